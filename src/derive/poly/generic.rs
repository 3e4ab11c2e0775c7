//! A user's own polytypic function: a module with its type at kind `*` and its cases.

use super::clauses::{Alternative, joined};
use super::signature::BaseType;
use super::{Environment, Operation, Positions, Specialisation, Specialiser, Stop};
use crate::derive::code::{CodeClause, CodeExpr, capitalised, word_for};
use crate::derive::known;
use crate::derive::refusal::{Hindrance, RefusalSite, Underivable, place_of_type};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{DeclKind, Name, Namespace, builtin};
use crate::types::{Binder, DataType, Kind, Substitution, Type, TypeDefinition, ValueDefinition, match_type};

const FORMAT: &str = "a polytypic function `name` needs `type Name a = ...`, and `nameUnit`, `nameSum` and \
                      `nameProduct` with their signatures";

pub struct Generic {
    pub prefix: Word,
    module: Word,
    pub(super) base_type: BaseType,
    /// What is applied to the name of each constructor and the term for its fields.
    on_constructor: Option<Name>,
    on_string: Option<Name>,
}

impl Generic {
    /// Every function that `module` defines: one for each synonym `Name` that has a `nameUnit`.
    pub fn all_in(project: &Project, module: &ProjectModule) -> Result<Vec<Generic>> {
        let mut found = Vec::new();
        for decl in &module.syntax().map_err(|error| error.in_file(&module.source.file))?.decls {
            if let DeclKind::Function(name, _) = &decl.kind
                && let Some(prefix) = name.base.strip_suffix("Unit")
                && !module.declarations_of(Namespace::Type, intern(&capitalised(prefix))).is_empty()
            {
                found.push(Generic::read(project, module, intern(prefix))?);
            }
        }
        if found.is_empty() || module.outline.name == "Main" {
            let problem = if found.is_empty() { "defines no polytypic function" } else { "needs a module header" };
            let message = format!("{} {problem}", module.source.file.path.display());
            let start = module.source.place(Span::default());
            return Err(Diagnostic::new(Code::NotDerivable, message).at_place(&start, "").help(FORMAT));
        }
        Ok(found)
    }

    fn read(project: &Project, module: &ProjectModule, prefix: Word) -> Result<Generic> {
        let synonym_name = module.name_of(intern(&capitalised(&prefix)));
        let error = |message: String| {
            let error = Diagnostic::new(Code::NotDerivable, message).help(FORMAT);
            place_of_type(project, synonym_name).iter().fold(error, |error, place| error.at_place(place, ""))
        };
        let TypeDefinition::Synonym(synonym) = project.type_definition(synonym_name)? else {
            return Err(error(format!("`{synonym_name}` must be a type synonym")));
        };
        let case = |word: &str| typed_case(project, module.key, prefix, word);
        let (mut context, mut at_unit) = (Vec::new(), Substitution::default());
        for (word, subject) in [("Unit", builtin::tuple(0)), ("Sum", known::either()), ("Product", builtin::tuple(2))] {
            let (name, ty) =
                case(word).ok_or_else(|| error(format!("`{prefix}{word}` or its signature is missing")))?;
            let (_, own_context, mut result) = ty.split_forall();
            for _ in project.kind_of(subject).parameters() {
                result = result.as_function().map_or(result, |(_, rest)| rest);
            }
            let mut found = Substitution::default();
            let fits = match_type(&synonym.body, result, &mut found);
            let arguments: Vec<_> = synonym.parameters.iter().map(|p| (p, found.get(p.name))).collect();
            let is_subject = |argument: &Option<&Type>| argument.is_some_and(|ty| ty.head_name() == Some(subject));
            if !fits || !arguments.iter().any(|(_, argument)| is_subject(argument)) {
                return Err(error(format!("the type of `{name}` does not end in `{synonym_name}` at `{subject}`")));
            }
            let to_parameters: Substitution = arguments
                .iter()
                .filter_map(|(parameter, argument)| match argument {
                    Some(Type::Var(variable)) => Some((*variable, parameter.to_type())),
                    _ => None,
                })
                .collect();
            for constraint in own_context.iter().map(|constraint| to_parameters.apply(constraint)) {
                if !context.contains(&constraint) {
                    context.push(constraint);
                }
            }
            if word == "Unit" {
                at_unit = found;
            }
        }
        // A parameter that the unit case leaves open is the same throughout, like the monad of `mapM`.
        let is_copy = |parameter: &&Binder| at_unit.get(parameter.name) == Some(&Type::tuple(Vec::new()));
        let written: Vec<&Binder> = synonym.parameters.iter().filter(is_copy).collect();
        let copies: Vec<Word> = (1..=written.len()).map(|number| intern(&format!("#{number}"))).collect();
        let body = Substitution::of(written, copies.iter().map(|&copy| Type::Var(copy))).apply(&synonym.body);
        let base_type = BaseType { index_sharing: vec![0; copies.len()], copies, context, leading: Vec::new(), body };
        let [on_constructor, on_string] = ["Constructor", "String"].map(|word| case(word).map(|(name, _)| name));
        Ok(Generic { prefix, module: module.key, base_type, on_constructor, on_string })
    }

    fn structural_case(&self, word: &str) -> CodeExpr {
        CodeExpr::global(Name { module: self.module, base: intern(&format!("{}{word}", self.prefix)) })
    }

    /// The case that the user wrote for a type constructor.
    pub(super) fn case_for(&self, project: &Project, subject: Name) -> Option<Name> {
        let word = match subject {
            _ if subject == known::either() => "Sum".to_owned(),
            _ if subject == builtin::tuple(2) => "Product".to_owned(),
            _ if subject == known::proof() => "Equality".to_owned(),
            _ => word_for(subject),
        };
        // The name alone could be meant for another type: `Sum` is also a newtype in base.
        let (case, ty) = typed_case(project, self.module, self.prefix, &word)?;
        ty.contains(&Type::Con(subject)).then_some(case)
    }

    pub(super) fn case_for_string(&self, ty: &Type) -> Option<Name> {
        self.on_string.filter(|_| *ty == Type::list(Type::Con(known::char())))
    }

    /// For a field whose type is an existential or a refined index.
    pub(super) fn case_for_unknown(&self, project: &Project, ty: &Type) -> std::result::Result<Name, Hindrance> {
        self.required_case(project, "Unknown", ty.clone())
    }

    fn required_case(&self, project: &Project, word: &str, subject: Type) -> std::result::Result<Name, Hindrance> {
        let case = typed_case(project, self.module, self.prefix, word).map(|(name, _)| name);
        case.ok_or(Hindrance::MissingCase {
            module: self.module,
            case: format!("{}{word}", self.prefix),
            subject: Box::new(subject),
        })
    }

    pub(super) fn missing_case(&self, subject: Name) -> Hindrance {
        let case = format!("{}{}", self.prefix, word_for(subject));
        Hindrance::MissingCase { module: self.module, case, subject: Box::new(Type::Con(subject)) }
    }

    /// If the function only takes one value apart, how many arguments come before that value.
    fn consumed_position(&self) -> Option<usize> {
        let [copy] = self.base_type.copies[..] else { return None };
        let (copy, mut rest, mut position) = (Type::Var(copy), &self.base_type.body, 0);
        loop {
            let (parameter, result) = rest.as_function()?;
            if parameter.contains(&copy) {
                return (*parameter == copy && !result.contains(&copy)).then_some(position);
            }
            (rest, position) = (result, position + 1);
        }
    }
}

fn typed_case(project: &Project, module: Word, prefix: Word, word: &str) -> Option<(Name, Type)> {
    let name = Name { module, base: intern(&format!("{prefix}{word}")) };
    match project.value(name) {
        Ok(ValueDefinition::Typed(ty)) => Some((name, ty)),
        _ => None,
    }
}

impl<'p> Specialiser<'p> {
    pub(super) fn generic(&self, operation: Operation) -> Option<&'p Generic> {
        self.generics.iter().find(|generic| operation == Operation::Generic(generic.prefix))
    }

    /// The user's cases give the function at a sum of products. A map over the function's own type
    /// then carries it to `data`.
    pub(super) fn generic_clause(
        &mut self,
        generic: &Generic,
        data: &DataType,
        alternatives: Vec<Alternative>,
    ) -> std::result::Result<CodeClause, Stop> {
        if alternatives.is_empty() {
            return Err(Hindrance::NoConstructors(data.name).into());
        }
        let [unit, sum, product] = ["Unit", "Sum", "Product"].map(|word| generic.structural_case(word));
        let mut summands = Vec::new();
        for (Alternative { terms, .. }, constructor) in alternatives.into_iter().zip(&data.constructors) {
            let proofs = constructor.equations.iter().map(|equation| {
                let case = generic.required_case(self.project, "Equality", super::sums::proof_of(equation));
                case.map(CodeExpr::global)
                    .map_err(|cause| Stop::from(cause).within(self.project, RefusalSite::whole(constructor.name)))
            });
            let fields = joined(
                proofs.chain(terms.into_iter().map(Ok)).collect::<std::result::Result<_, _>>()?,
                &product,
                unit.clone(),
            );
            let name = CodeExpr::string(&constructor.name.base);
            summands.push(match generic.on_constructor {
                Some(case) => CodeExpr::call(case, [name, fields]),
                None => fields,
            });
        }
        let at_sum = joined(summands, &sum, unit);

        let conversion = |operation| Specialisation::new(operation, data.name, Positions::new());
        if let Some(hiding) = data.constructors.iter().find(|c| !c.existentials.is_empty() || !c.context.is_empty()) {
            let refusal = Underivable::from(Hindrance::NotAConsumer(generic.prefix))
                .within(self.project, RefusalSite::whole(hiding.name));
            let (earlier, x) =
                (CodeExpr::locals("y", generic.consumed_position().ok_or(refusal)?), CodeExpr::local("x"));
            let open = CodeExpr::specialised(self.specialise(conversion(Operation::OpenSum))?);
            let body = open.applied([x.clone(), at_sum.applied(earlier.clone())]);
            return Ok(CodeClause { patterns: [earlier, vec![x]].concat(), body });
        }
        let from = CodeExpr::specialised(self.specialise(conversion(Operation::FromSum))?);
        let to = CodeExpr::specialised(self.specialise(conversion(Operation::ToSum))?);
        let (mut one_way, mut both_ways) = (Environment::default(), Environment::default());
        let BaseType { copies, context, body, .. } = &generic.base_type;
        (one_way.givens, both_ways.givens) = (context.clone(), context.clone());
        for &copy in copies {
            one_way.bind_invertible(Type::Var(copy), from.clone(), to.clone());
            both_ways.bind(Type::Var(copy), Kind::Star, CodeExpr::tupled(vec![from.clone(), to.clone()]));
        }
        // A map reads better, but cannot pass through a data type that has the subject on both sides.
        let carry = match self.term(Operation::Map, body, &Kind::Star, &one_way) {
            Ok(map) => map,
            Err(_) => CodeExpr::call(known::fst(), [self.term(Operation::Iso, body, &Kind::Star, &both_ways)?]),
        };
        Ok(match carry.apply(at_sum) {
            CodeExpr::Lambda(patterns, body) => CodeClause { patterns, body: *body },
            body => CodeClause { patterns: Vec::new(), body },
        })
    }
}
