//! The fold, the build, their fusion rule, and the Church encoding.

use super::{Occurrence, RecursiveGroup, types_of};
use crate::derive::code::{CodeClause, CodeExpr, Data, Declaration, Function, Fusion, Reference, or_absurd, word_for};
use crate::derive::known;
use crate::derive::poly::{Environment, Operation, Specialiser};
use crate::derive::refusal::{RefusalSite, Underivable};
use crate::project::ProjectModule;
use crate::solver::Solver;
use crate::source::Word;
use crate::types::{Binder, Constructor, DataType, Kind, Substitution, Type, unused_name};

/// What the folds of one group have in common.
struct Algebra<'g> {
    group: &'g RecursiveGroup<'g>,
    user: &'g ProjectModule,
    /// If nothing is refined or nested, a carrier is a plain type and `build` takes no seed.
    is_regular: bool,
    carriers: Vec<Binder>,
    handlers: Vec<CodeExpr>,
    handler_types: Vec<Type>,
}

impl RecursiveGroup<'_> {
    pub fn fold_package(&mut self, specialiser: &mut Specialiser) -> Result<Vec<Declaration>, Underivable> {
        let arity = self.members.iter().map(|member| member.parameters.len()).max().unwrap_or(0);
        let is_regular = (0..arity).all(|at| self.is_uniform(at)) && self.constructors().all(|c| !c.refines());
        if is_regular {
            self.fixed = arity;
        }
        self.with_context(|group| group.folds(specialiser, is_regular))
    }

    fn folds(&self, specialiser: &mut Specialiser, is_regular: bool) -> Result<Vec<Declaration>, Underivable> {
        let mut handlers: Vec<CodeExpr> = Vec::new();
        for constructor in self.constructors() {
            let name = format!("on{}", word_for(constructor.name));
            let name = unused_name(&name, |name| handlers.contains(&CodeExpr::local(&name)));
            handlers.push(CodeExpr::local(&name));
        }
        let mut algebra = Algebra {
            group: self,
            user: specialiser.user,
            is_regular,
            carriers: self.carriers(&mut self.variables(), "r"),
            handlers,
            handler_types: Vec::new(),
        };
        let mut clauses = vec![Vec::new(); self.members.len()];
        for (member, data) in self.members.iter().enumerate() {
            for constructor in &data.constructors {
                clauses[member].push(algebra.add_handler(specialiser, member, constructor)?);
            }
        }
        Ok(clauses.into_iter().enumerate().flat_map(|(member, own)| algebra.declarations(member, own)).collect())
    }
}

impl Algebra<'_> {
    fn carrier(&self, member: usize, arguments: &[Type]) -> Type {
        self.group.carried(&self.carriers[member], arguments)
    }

    fn fold_of(&self, member: usize) -> CodeExpr {
        CodeExpr::call(self.group.name("fold", self.group.members[member].name, ""), self.handlers.clone())
    }

    /// Works out the type of the constructor's handler, and gives the clause that calls it.
    fn add_handler(
        &mut self,
        specialiser: &mut Specialiser,
        member: usize,
        constructor: &Constructor,
    ) -> Result<CodeClause, Underivable> {
        let environment = self.group.environment(constructor);
        let values = CodeExpr::locals("x", constructor.fields.len());
        let (mut fields, mut body) = (Vec::new(), self.handlers[self.handler_types.len()].clone());
        for (position, (field, value)) in constructor.fields.iter().zip(&values).enumerate() {
            let site = RefusalSite::field(constructor.name, position);
            let (ty, term) = self.folded(specialiser, site, &field.ty, &environment)?;
            fields.push(ty);
            body = body.apply(term.apply(value.clone()));
        }
        let result =
            self.carrier(member, &types_of(&constructor.universals[..self.group.members[member].parameters.len()]));
        self.handler_types.push(self.quantified(constructor, Type::curried(fields.into_iter(), result)));
        Ok(CodeClause {
            patterns: [self.handlers.clone(), vec![CodeExpr::call(constructor.name, values)]].concat(),
            body,
        })
    }

    /// The type with carriers in the place of the recursive occurrences, and the function that gets there.
    fn folded(
        &self,
        specialiser: &mut Specialiser,
        site: RefusalSite,
        ty: &Type,
        environment: &Environment,
    ) -> Result<(Type, CodeExpr), Underivable> {
        let (holes, occurrences) = self.group.holes(ty);
        let (mut fillings, mut terms) = (Vec::new(), Vec::new());
        for occurrence in occurrences {
            let (member, fold) = (occurrence.member, self.fold_of(occurrence.member));
            let (arguments, term) = match self.folded_inside(specialiser, site, &occurrence, environment) {
                Some((arguments, inner)) => (arguments, CodeExpr::call(known::compose(), [fold, inner])),
                None => (occurrence.arguments, fold),
            };
            fillings.push(self.carrier(member, &arguments));
            terms.push((term, occurrence.missing));
        }
        Ok((holes.filled(&fillings), self.group.map_field(specialiser, site, (&holes, terms), environment)?))
    }

    /// In `Bush (Bush a)` the inner bushes are folded first. Where the outer type has no map to reach them
    /// with, they are only an index, and stay.
    fn folded_inside(
        &self,
        specialiser: &mut Specialiser,
        site: RefusalSite,
        occurrence: &Occurrence,
        environment: &Environment,
    ) -> Option<(Vec<Type>, CodeExpr)> {
        if occurrence.missing > 0 || !occurrence.arguments.iter().any(|argument| self.group.mentions_member(argument)) {
            return None;
        }
        let (mut arguments, mut inner) = (occurrence.arguments.clone(), environment.clone());
        let mut shape = Type::Con(self.group.members[occurrence.member].name);
        for (position, argument) in arguments.iter_mut().enumerate() {
            if self.group.mentions_member(argument) {
                let hole = Type::Var(format!("#{position}").into());
                let (folded, term) = self.folded(specialiser, site, argument, environment).ok()?;
                inner.bind(hole.clone(), Kind::Star, term);
                (*argument, shape) = (folded, Type::app(shape, hole));
            } else {
                shape = Type::app(shape, argument.clone());
            }
        }
        let map = specialiser.term(Operation::Map, &shape, &Kind::Star, &inner).ok()?;
        Some((arguments, map))
    }

    /// Closes the type of a handler over the variables that are not the fold's own.
    fn quantified(&self, constructor: &Constructor, ty: Type) -> Type {
        let group = self.group;
        let closed = match self.is_regular {
            true => Type::forall(constructor.existentials.clone(), constructor.context.clone(), ty),
            false => constructor.close(ty),
        };
        let (bound, context, body) = closed.split_forall();
        let (fixed, kinded) = (&constructor.universals[..group.fixed], &group.kinds.constructors[&constructor.name]);
        let mut binders: Vec<Binder> = Vec::new();
        for binder in bound.iter().filter(|binder| fixed.iter().all(|outer| outer.name != binder.name)) {
            bind_after_its_kind(binder.name, kinded, &mut binders);
        }
        let shared = Substitution::of(fixed, types_of(&group.members[0].parameters));
        shared.apply(&Type::forall(binders, context.to_vec(), body.clone()))
    }

    fn declarations(&self, member: usize, clauses: Vec<CodeClause>) -> Vec<Declaration> {
        let (group, data) = (self.group, &self.group.members[member]);
        let subject = Type::Con(data.name);
        let [fold, build] = ["fold", "build"].map(|prefix| group.name(prefix, data.name, ""));
        let mut variables = group.variables();
        group.carriers(&mut variables, "r");
        let parameters = [&group.parameters(0)[..group.fixed], &group.indices(&mut variables, member)].concat();
        let arguments = types_of(&parameters);
        let whole = subject.clone().applied(arguments.clone());
        let with_handlers = |rest: Type| Type::curried(self.handler_types.iter().cloned(), rest);
        let result = self.carrier(member, &arguments);
        let mut declarations = vec![Declaration::Function(Function {
            name: Reference::Global(fold),
            summary: format!("Replaces each constructor of @{subject}@ by its handler."),
            ty: group.constrained(&arguments, with_handlers(Type::function(whole.clone(), result.clone()))),
            clauses: or_absurd(clauses, self.handlers.clone()),
        })];

        let (producer, mut seeds) = (CodeExpr::local("g"), Vec::new());
        let (mut produced, mut built, mut bound) = (result.clone(), whole.clone(), self.carriers.clone());
        if !self.is_regular {
            let seed = Type::Var(variables.fresh("c", &group.project.kind_of(data.name)));
            let own = group.indices(&mut variables, member);
            let own_result = self.carriers[member].to_type().applied(types_of(&own));
            produced = Type::function(seed.clone().applied(types_of(&own)), own_result);
            built = Type::function(seed.applied(arguments[group.fixed..].to_vec()), built);
            bound.extend(own);
            seeds.push(CodeExpr::local("seed"));
        }
        let producer_type = Type::forall(bound, Vec::new(), with_handlers(produced));
        let build_arguments = [vec![producer.clone()], seeds.clone()].concat();
        // GHC unpacks and repacks an equality as it passes a handler on, and so would never match the rule.
        let contexts = || self.handler_types.iter().flat_map(|ty| ty.split_forall().1);
        let can_fuse = contexts().all(|constraint| constraint.as_equality().is_none());
        let fuses = if can_fuse { format!(" Under @-O@ it fuses with '{fold}'.") } else { String::new() };
        declarations.push(Declaration::Function(Function::simple(
            build,
            format!("Runs a producer with the constructors of @{subject}@.{fuses}"),
            Type::function(producer_type.clone(), built.clone()),
            build_arguments.clone(),
            producer.clone().applied(self.constructors()).applied(seeds.clone()),
        )));

        // In the rule the producer's own carriers are in the scope of the fold's, so those are renamed.
        let others = Substitution::of(&self.carriers, types_of(&group.carriers(&mut variables, "s")));
        let annotation = |ty: &Type| ty.any(&mut |part| matches!(part, Type::Forall(_))).then(|| others.apply(ty));
        let handlers = self.handlers.iter().cloned().zip(self.handler_types.iter().map(annotation));
        // Under a constraint that may be an equality, GHC will not unify a carrier from outside.
        let solver = Solver::new(group.project, self.user);
        let is_open = |constraint: &Type| constraint.head_name().is_none() || constraint.as_equality().is_some();
        let is_pinned = solver.with_superclasses(contexts().cloned()).iter().any(is_open);
        let seed_type = built.as_function().map(|(seed, _)| seed.clone()).filter(|_| is_pinned);
        let typed_seeds = seeds.iter().map(|seed| (seed.clone(), seed_type.clone()));
        let rest = [(producer.clone(), Some(producer_type))].into_iter().chain(typed_seeds);
        let fusion = Declaration::Fusion(Box::new(Fusion {
            fold,
            build,
            variables: handlers.chain(rest).collect(),
            left: self.fold_of(member).apply(CodeExpr::call(build, build_arguments)),
            right: producer.applied(self.handlers.clone()).applied(seeds),
            ty: is_pinned.then(|| others.apply(&result)),
        }));
        declarations.extend(can_fuse.then_some(fusion));
        let encoded = Type::forall(self.carriers.clone(), Vec::new(), with_handlers(result));
        declarations.extend(self.church_encoding(member, data, &parameters, encoded));
        declarations
    }

    fn constructors(&self) -> impl Iterator<Item = CodeExpr> {
        self.group.constructors().map(|constructor| CodeExpr::global(constructor.name))
    }

    fn church_encoding(
        &self,
        member: usize,
        data: &DataType,
        parameters: &[Binder],
        encoded: Type,
    ) -> [Declaration; 3] {
        let (group, subject, arguments) = (self.group, Type::Con(data.name), types_of(parameters));
        let [name, to, from] = ["Church", "toChurch", "fromChurch"].map(|prefix| group.name(prefix, data.name, ""));
        let [whole, church] = [data.name, name].map(|head| Type::Con(head).applied(arguments.clone()));
        let [x, g] = ["x", "g"].map(CodeExpr::local);
        let folded = self.fold_of(member).apply(x.clone());
        let abstracted =
            self.handlers.iter().rfold(folded, |body, handler| CodeExpr::abstraction(handler.clone(), body));
        [
            Declaration::Data(Data::newtype(
                name,
                format!("The Church encoding of @{subject}@: a value as its own fold."),
                parameters,
                encoded,
            )),
            Declaration::Function(Function::simple(
                to,
                format!("Encodes a value of @{subject}@. Its inverse is '{from}'."),
                group.constrained(&arguments, Type::function(whole.clone(), church.clone())),
                vec![x],
                CodeExpr::call(name, [abstracted]),
            )),
            Declaration::Function(Function::simple(
                from,
                format!("Decodes a value of @{subject}@. Its inverse is '{to}'."),
                Type::function(church, whole),
                vec![CodeExpr::call(name, [g.clone()])],
                g.applied(self.constructors()),
            )),
        ]
    }
}

/// Adds the variable's binder from `kinded`, if it has one there, after those of the variables in its kind.
fn bind_after_its_kind(variable: Word, kinded: &[Binder], binders: &mut Vec<Binder>) {
    let Some(binder) = kinded.iter().find(|binder| binder.name == variable) else { return };
    if !binders.contains(binder) {
        for inner in binder.kind.iter().flat_map(|kind| kind.to_type().free_variables()) {
            bind_after_its_kind(inner, kinded, binders);
        }
        binders.push(binder.clone());
    }
}
