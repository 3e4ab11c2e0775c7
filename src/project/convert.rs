//! From types as they are written to types as inference sees them.

use super::{Project, ProjectModule, Scope};
use crate::diagnostic::{Code, Diagnostic, Result, Span, unsupported};
use crate::source::{Word, intern};
use crate::syntax::*;
use crate::types::{Binder, Kind, MAX_TYPE_SIZE, Substitution, Type};

/// Reads the types of one module.
#[derive(Clone, Copy)]
pub struct Converter<'p> {
    pub(super) project: &'p Project,
    /// The `Name::module` of what the module defines.
    pub(super) module: Word,
    /// A library's interface has none: each name in it is qualified by the module that defines it.
    scope: Option<&'p Scope>,
}

/// Instantiating a type takes time in the cube of this.
const MAX_FORALL_DEPTH: usize = 100;

/// What is made of an operand before its arguments are known: synonyms need them all.
struct Spine {
    head: Type,
    arguments: Vec<Type>,
    span: Span,
}

impl Project {
    pub fn converter<'p>(&'p self, module: &'p ProjectModule) -> Result<Converter<'p>> {
        Ok(Converter { project: self, module: module.key, scope: Some(self.scope(module)?) })
    }

    pub(super) fn library_converter(&self, module: Word) -> Converter<'_> {
        Converter { project: self, module, scope: None }
    }
}

impl Converter<'_> {
    /// Each `_` becomes a variable of its own, whose name starts with `_`.
    pub fn ty(&self, written: &TypeExpr) -> Result<Type> {
        self.finish(self.spine(written)?)
    }

    /// A signature's type, quantified over the variables for which `is_bound` does not hold.
    pub fn signature(&self, written: &TypeExpr, is_bound: impl Fn(Word) -> bool) -> Result<Type> {
        let ty = self.ty(written)?;
        let mut implicit: Vec<Binder> = Vec::new();
        for name in written.free_variables().into_iter().map(|(name, _)| name) {
            if !is_bound(name) && implicit.iter().all(|binder| binder.name != name) {
                implicit.push(Binder::named(name));
            }
        }
        Ok(quantified(implicit, ty))
    }

    pub fn context(&self, written: Option<&TypeExpr>) -> Result<Vec<Type>> {
        let mut constraints = Vec::new();
        if let Some(written) = written {
            flatten_constraint(self.ty(written)?, &mut constraints);
        }
        Ok(constraints)
    }

    pub fn binders(&self, written: &[TypeBinder]) -> Vec<Binder> {
        let kind = |binder: &TypeBinder| binder.kind.as_ref().map(|kind| self.kind(kind));
        written
            .iter()
            .map(|binder| Binder { name: binder.name, kind: kind(binder), inferred: binder.inferred })
            .collect()
    }

    /// One that cannot be read is a variable.
    pub fn kind(&self, written: &TypeExpr) -> Kind {
        let unknown = || Kind::Variable(intern(&format!("_{}", written.span.start)));
        match &written.without_parens().kind {
            TypeKind::Function(parameter, result) => Kind::arrow(self.kind(parameter), self.kind(result)),
            TypeKind::Forall(_, body) => self.kind(body),
            TypeKind::VisibleForall(binders, body) => {
                let parameters = self.binders(binders).into_iter().map(|binder| binder.kind.unwrap_or_else(unknown));
                Kind::function(parameters, self.kind(body))
            }
            _ => self.ty(written).map_or_else(|_| unknown(), |ty| Kind::of(&ty)),
        }
    }

    pub fn lookup(&self, namespace: Namespace, ident: &Ident) -> Option<Name> {
        match (builtin::named(&ident.base), self.scope) {
            (Some(name), _) => Some(name),
            _ if matches!(ident.base.as_str(), "~" | "~~") => Some(builtin::equality()),
            (_, Some(scope)) => scope.lookup(namespace, ident),
            (_, None) => Some(Name { module: ident.qualifier.unwrap_or(self.module), base: ident.base }),
        }
    }

    pub(super) fn head(&self, ident: &Ident, is_ticked: bool) -> Result<Type> {
        let as_type = self.lookup(Namespace::Type, ident).filter(|name| !is_ticked && *name != builtin::cons());
        let found = as_type.map(Type::Con).or_else(|| self.lookup(Namespace::Value, ident).map(Type::Promoted));
        match (found, self.scope) {
            (Some(Type::Promoted(_)) | None, _) if matches!(ident.base.as_str(), "*" | "★") => Ok(star()),
            (Some(head), _) => Ok(head),
            (None, Some(scope)) => match scope.not_found(ident) {
                // It is taken for an abstract type; nothing is lifted through it.
                error if error.code == Code::UnknownImport => Ok(Type::Con(Name::unknown(ident.base))),
                error => Err(error),
            },
            (None, None) => Err(unsupported("this type", ident.span)),
        }
    }

    fn spine(&self, written: &TypeExpr) -> Result<Spine> {
        let all = |parts: &[TypeExpr]| parts.iter().map(|part| self.ty(part)).collect::<Result<Vec<_>>>();
        let head = match &written.kind {
            TypeKind::Paren(inner) | TypeKind::Kinded(inner, _) => return self.spine(inner),
            TypeKind::App(function, argument) => {
                let mut spine = self.spine(function)?;
                // An interface leaves out the message of a `TypeError`, and that makes it no variable.
                let is_message = matches!(argument.kind, TypeKind::Wildcard)
                    && spine.head.head_name().is_some_and(|name| name.is("GHC.TypeLits", "TypeError"));
                spine.arguments.push(if is_message { Type::Literal(intern("\"\"")) } else { self.ty(argument)? });
                return Ok(spine);
            }
            TypeKind::Chain(items) => return self.chain(items, written.span),
            TypeKind::Var(name) => Type::Var(*name),
            TypeKind::Con(ident) => self.head(ident, false)?,
            TypeKind::Promoted(ident) => self.head(ident, true)?,
            TypeKind::Function(parameter, result) => Type::function(self.ty(parameter)?, self.ty(result)?),
            TypeKind::List(element) => Type::list(self.ty(element)?),
            TypeKind::Tuple(parts) => Type::tuple(all(parts)?),
            TypeKind::PromotedTuple(parts) => Type::Promoted(builtin::tuple(parts.len())).applied(all(parts)?),
            TypeKind::PromotedList(parts) => {
                all(parts)?.into_iter().rfold(Type::Promoted(builtin::list()), |rest, first| {
                    Type::Promoted(builtin::cons()).applied([first, rest])
                })
            }
            TypeKind::Forall(binders, body) => quantified(self.binders(binders), self.under_forall(body)?),
            TypeKind::Qualified(context, body) => {
                Type::forall(Vec::new(), self.context(Some(context))?, self.under_forall(body)?)
            }
            // The compiler provides a call stack wherever none is given.
            TypeKind::ImplicitParameter(name, _) if *name == "callStack" => Type::tuple(Vec::new()),
            TypeKind::ImplicitParameter(name, ty) => {
                let name = Type::Literal(intern(&format!("\"{name}\"")));
                Type::Con(Name::new("GHC.Classes", "IP")).applied([name, self.ty(ty)?])
            }
            TypeKind::Literal(text) => Type::Literal(*text),
            TypeKind::Star => star(),
            TypeKind::Wildcard => Type::Var(intern(&format!("_{}", written.span.start))),
            TypeKind::VisibleForall(..) => return Err(unsupported("a `forall` with an arrow", written.span)),
            TypeKind::Unsupported(what) => return Err(unsupported(what, written.span)),
        };
        Ok(Spine { head, arguments: Vec::new(), span: written.span })
    }

    fn under_forall(&self, body: &TypeExpr) -> Result<Type> {
        let ty = self.ty(body)?;
        if ty.forall_depth() >= MAX_FORALL_DEPTH {
            let message = format!("this type has more than {MAX_FORALL_DEPTH} `forall`s inside one another");
            return Err(Diagnostic::new(Code::Limit, message)
                .at(body.span, "")
                .help("make one of its parts a newtype"));
        }
        Ok(ty)
    }

    fn chain(&self, items: &[ChainItem<TypeExpr, TypeExpr>], span: Span) -> Result<Spine> {
        let mut converted = Vec::new();
        for item in items {
            match item {
                ChainItem::Operand(operand) => converted.push(ChainItem::Operand(self.spine(operand))),
                ChainItem::Operator(operator) => converted.push(ChainItem::Operator(self.spine(operator)?)),
                ChainItem::Minus(_) => {}
            }
        }
        resolve_chain(converted, &mut { *self }).unwrap_or_else(|| Err(unsupported("this use of operators", span)))
    }

    fn finish(&self, Spine { head, mut arguments, span }: Spine) -> Result<Type> {
        use super::declare::Abbreviation;
        let Type::Con(name) = head else { return Ok(head.applied(arguments)) };
        // From GHC 9.4 a bound such as `1 <= n` is written with this. It asks for what it did before.
        if let ([condition, _], true) = (&arguments[..], name.is("GHC.TypeError", "Assert")) {
            return Ok(Type::equality(condition.clone(), Type::Promoted(Name::new("GHC.Types", "True"))));
        }
        let head = match self.project.abbreviation(name).map_err(|error| error.or_at(span))? {
            Abbreviation::Synonym(synonym) if synonym.parameters.len() <= arguments.len() => {
                let own = arguments.drain(..synonym.parameters.len());
                let expanded = Substitution::of(&synonym.parameters, own).apply(&synonym.body);
                if expanded.is_larger_than(MAX_TYPE_SIZE) {
                    let message = format!("the synonym `{name}` expands to more than {MAX_TYPE_SIZE} parts");
                    return Err(Diagnostic::new(Code::Limit, message)
                        .at(span, "")
                        .help("make one of its parts a newtype"));
                }
                expanded
            }
            Abbreviation::Family(arity) if arity <= arguments.len() => Type::family(name, arguments.drain(..arity)),
            _ => head,
        };
        Ok(head.applied(arguments))
    }
}

impl Operators<Result<Spine>, Spine> for Converter<'_> {
    fn fixity(&self, operator: &Spine) -> Fixity {
        match operator.head {
            Type::Con(name) | Type::Promoted(name) => self.project.fixity(name),
            _ => Fixity::DEFAULT,
        }
    }

    fn apply(&mut self, left: Result<Spine>, operator: Spine, right: Result<Spine>) -> Result<Spine> {
        Ok(Spine { arguments: vec![self.finish(left?)?, self.finish(right?)?], ..operator })
    }
}

/// A context right under the `forall` becomes part of it.
fn quantified(binders: Vec<Binder>, ty: Type) -> Type {
    match ty.split_forall() {
        ([], context, body) => Type::forall(binders, context.to_vec(), body.clone()),
        _ => Type::forall(binders, Vec::new(), ty),
    }
}

fn star() -> Type {
    Type::Con(Name::new(builtin::MODULE, "*"))
}

/// A constraint synonym can stand for a tuple of constraints.
fn flatten_constraint(constraint: Type, into: &mut Vec<Type>) {
    match constraint.head_name().and_then(builtin::tuple_size) {
        Some(_) => constraint.spine().1.into_iter().for_each(|part| flatten_constraint(part.clone(), into)),
        None => into.push(constraint),
    }
}
