//! Makes a base functor an `HFunctor`, so that the one fold and build of the support modules serve it.
//!
//! That class has one carrier with one index. A group of any other shape is first indexed by its own types:
//!
//! ```haskell
//! newtype AtExpr r v t = AtExpr (r (Expr v t))
//! data ExprH r i = forall v t. ExprH (Eql (Expr v t) i) (ExprF (AtExpr r) v t)
//! ```

use super::{RecursiveGroup, types_of};
use crate::derive::code::{
    ClassInstance, CodeClause, CodeExpr, Data, DataConstructor, Declaration, Function, Reference,
};
use crate::derive::support;
use crate::syntax::Name;
use crate::types::{Binder, Kind, Type};

impl RecursiveGroup<'_> {
    pub(super) fn hfunctor(&self) -> Vec<Declaration> {
        let parameters = self.parameters(0);
        match &parameters[self.fixed..] {
            [index] if self.members.len() == 1 && !self.context.iter().any(|each| each.contains(&index.to_type())) => {
                self.directly(&parameters)
            }
            _ => Tagged::of(self).declarations(),
        }
    }

    fn directly(&self, parameters: &[Binder]) -> Vec<Declaration> {
        let name = |prefix: &str| self.name(prefix, self.members[0].name, "");
        let (arguments, [x, change]) = (types_of(parameters), ["x", "onR"].map(CodeExpr::local));
        let (fixed, index) = arguments.split_at(self.fixed);
        let layer = Type::Con(self.name("", self.members[0].name, "F")).applied(fixed.to_vec());
        let whole = Type::Con(self.members[0].name).applied(arguments.clone());
        let mu = Type::app(Type::Con(support::mu()), layer.clone()).applied(index.to_vec());
        let inside = |prefix, layer: CodeExpr| CodeExpr::call(name("hfmap"), [CodeExpr::global(name(prefix)), layer]);
        let wrapped = |layer: CodeExpr| CodeExpr::call(support::mu_constructor(), [layer]);
        let instance = ClassInstance {
            context: self.context.clone(),
            head: Type::app(Type::Con(support::hfunctor()), layer),
            method: support::hfmap(),
            // Hugs wants a function of rank 2 to have its polymorphic arguments.
            clauses: vec![CodeClause { patterns: vec![change.clone()], body: CodeExpr::call(name("hfmap"), [change]) }],
        };
        let to = Function::simple(
            name("toMu"),
            self.summary_of_to(0),
            self.constrained(&arguments, Type::function(whole.clone(), mu.clone())),
            vec![x.clone()],
            wrapped(inside("toMu", CodeExpr::call(name("unroll"), [x.clone()]))),
        );
        let from = Function::simple(
            name("fromMu"),
            format!("The inverse of '{}'.", name("toMu")),
            self.constrained(&arguments, Type::function(mu, whole)),
            vec![wrapped(x.clone())],
            CodeExpr::call(name("roll"), [inside("fromMu", x)]),
        );
        vec![Declaration::Instance(instance), Declaration::Function(to), Declaration::Function(from)]
    }

    fn summary_of_to(&self, member: usize) -> String {
        format!("Prepares @{}@ for the fold that every @HFunctor@ has.", Type::Con(self.members[member].name))
    }
}

/// A group that is indexed by its own types.
struct Tagged<'g> {
    group: &'g RecursiveGroup<'g>,
    /// The type that has a constructor for each member.
    name: Name,
    fixed: Vec<Binder>,
    carrier: Binder,
    index: Binder,
}

impl<'g> Tagged<'g> {
    fn of(group: &'g RecursiveGroup<'g>) -> Self {
        let (mut variables, unary) = (group.variables(), Kind::arrow(Kind::Star, Kind::Star));
        Self {
            group,
            name: group.name("", group.members[0].name, "H"),
            fixed: group.parameters(0)[..group.fixed].to_vec(),
            carrier: Binder::of_kind(variables.fresh("r", &unary), unary),
            index: Binder::of_kind(variables.fresh("i", &Kind::Star), Kind::Star),
        }
    }

    fn of_member(&self, prefix: &str, member: usize, suffix: &str) -> Name {
        self.group.name(prefix, self.group.members[member].name, suffix)
    }

    fn members(&self) -> std::ops::Range<usize> {
        0..self.group.members.len()
    }

    /// The indices of a member, named apart from the first member's parameters, and the member at them.
    fn at_indices(&self, member: usize) -> (Vec<Binder>, Type) {
        let indices = match member {
            0 => self.group.parameters(0).split_off(self.fixed.len()),
            _ => self.group.indices(&mut self.group.variables(), member),
        };
        let whole = Type::Con(self.group.members[member].name).applied(types_of(&[&self.fixed[..], &indices].concat()));
        (indices, whole)
    }

    fn layer(&self) -> Type {
        Type::Con(self.name).applied(types_of(&self.fixed))
    }

    fn mu(&self, index: Type) -> Type {
        Type::Con(support::mu()).applied([self.layer(), index])
    }

    /// Maps over one layer of `member`, with what `inside` makes of each member's wrapper and a value below it.
    fn mapped(
        &self,
        member: usize,
        inside: impl Fn(usize, CodeExpr, CodeExpr) -> (CodeExpr, CodeExpr),
        layer: CodeExpr,
    ) -> CodeExpr {
        let transformations = self.members().map(|each| {
            let (pattern, body) = inside(each, CodeExpr::global(self.of_member("At", each, "")), CodeExpr::local("y"));
            CodeExpr::abstraction(pattern, body)
        });
        CodeExpr::call(self.of_member("hfmap", member, ""), transformations).apply(layer)
    }

    fn declarations(&self) -> Vec<Declaration> {
        let sum = Data {
            name: self.name,
            summary: "The same layers, indexed by the types that they are layers of.".to_owned(),
            is_newtype: false,
            parameters: [&self.fixed[..], &[self.carrier.clone(), self.index.clone()]].concat(),
            constructors: self.members().map(|member| self.constructor(member)).collect(),
        };
        let types = self.members().map(|member| self.wrapper(member)).chain([sum]).map(Declaration::Data);
        let functions = self.members().map(|member| self.embedding(member)).chain([self.projection()]);
        types.chain([Declaration::Instance(self.instance())]).chain(functions.map(Declaration::Function)).collect()
    }

    fn wrapper(&self, member: usize) -> Data {
        let (indices, whole) = self.at_indices(member);
        Data::newtype(
            self.of_member("At", member, ""),
            format!("A carrier of '{}', at @{}@.", self.name, Type::Con(self.group.members[member].name)),
            &[&self.fixed[..], std::slice::from_ref(&self.carrier), &indices].concat(),
            Type::app(self.carrier.to_type(), whole),
        )
    }

    fn constructor(&self, member: usize) -> DataConstructor {
        let (indices, whole) = self.at_indices(member);
        let arguments: Vec<Type> = whole.spine().1.into_iter().cloned().collect();
        let wrapper = |each| Type::Con(self.of_member("At", each, "")).applied(types_of(&self.fixed));
        let carriers = self.members().map(|each| Type::app(wrapper(each), self.carrier.to_type()));
        let layer = self.group.base(member, carriers, &arguments);
        let kinds_in = |binders: &[Binder]| {
            Type::tuple(binders.iter().flat_map(|binder| &binder.kind).map(Kind::to_type).collect()).free_variables()
        };
        let hidden = kinds_in(&indices).into_iter().filter(|name| !kinds_in(&self.fixed).contains(name));
        DataConstructor::lazy(
            self.of_member("", member, "H"),
            hidden.map(Binder::named).chain(indices.clone()).collect(),
            self.group.context_at(&arguments),
            [Type::Con(support::eql()).applied([whole, self.index.to_type()]), layer],
        )
    }

    fn instance(&self) -> ClassInstance {
        let [change, proof, x] = ["onR", "p", "x"].map(CodeExpr::local);
        let rewrap = |_, at: CodeExpr, y: CodeExpr| (at.clone().apply(y.clone()), at.apply(change.clone().apply(y)));
        let clause = |member| {
            let built = |layer: CodeExpr| CodeExpr::call(self.of_member("", member, "H"), [proof.clone(), layer]);
            CodeClause {
                patterns: vec![change.clone(), built(x.clone())],
                body: built(self.mapped(member, rewrap, x.clone())),
            }
        };
        ClassInstance {
            context: Vec::new(),
            head: Type::app(Type::Con(support::hfunctor()), self.layer()),
            method: support::hfmap(),
            clauses: self.members().map(clause).collect(),
        }
    }

    fn tagged(&self, member: usize, layer: CodeExpr) -> CodeExpr {
        let tagged = CodeExpr::call(self.of_member("", member, "H"), [CodeExpr::global(support::refl()), layer]);
        CodeExpr::call(support::mu_constructor(), [tagged])
    }

    fn embedding(&self, member: usize) -> Function {
        let (x, whole) = (CodeExpr::local("x"), self.at_indices(member).1);
        let arguments: Vec<Type> = whole.spine().1.into_iter().cloned().collect();
        let wrap = |each, at: CodeExpr, y: CodeExpr| {
            (y.clone(), at.apply(CodeExpr::call(self.of_member("toMu", each, ""), [y])))
        };
        let layer = self.mapped(member, wrap, CodeExpr::call(self.of_member("unroll", member, ""), [x.clone()]));
        Function::simple(
            self.of_member("toMu", member, ""),
            self.group.summary_of_to(member),
            self.group.constrained(&arguments, Type::function(whole.clone(), self.mu(whole))),
            vec![x],
            self.tagged(member, layer),
        )
    }

    /// One function serves every member, and needs no equation to be taken apart.
    fn projection(&self) -> Function {
        let (name, x) = (self.of_member("fromMu", 0, ""), CodeExpr::local("x"));
        let unwrap = |_, at: CodeExpr, y: CodeExpr| (at.apply(y.clone()), CodeExpr::call(name, [y]));
        let clause = |member| CodeClause {
            patterns: vec![self.tagged(member, x.clone())],
            body: CodeExpr::call(self.of_member("roll", member, ""), [self.mapped(member, unwrap, x.clone())]),
        };
        Function {
            name: Reference::Global(name),
            summary: format!("The inverse of '{}', and of its like.", self.of_member("toMu", 0, "")),
            ty: Type::function(self.mu(self.index.to_type()), self.index.to_type()),
            clauses: self.members().map(clause).collect(),
        }
    }
}
