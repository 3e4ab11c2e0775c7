//! Types, with synonyms expanded. A constraint is a type too: a class applied to its arguments.

use std::sync::Arc;

use super::Kind;
use crate::source::Word;
use crate::syntax::{Name, builtin};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Con(Name),
    /// A data constructor used as a type.
    Promoted(Name),
    Literal(Word),
    /// Bound by a `forall` or by the head of a declaration.
    Var(Word),
    Skolem(Skolem),
    /// An unknown that inference solves.
    Meta(MetaId),
    App(Arc<Type>, Arc<Type>),
    /// A saturated type family, which unlike `App` cannot be taken apart.
    /// A slice would need a wider pointer, and make every type a quarter larger.
    Family(Name, Arc<Vec<Type>>),
    Forall(Arc<Scheme>),
}

/// A type variable as it is seen from inside its scope: equal only to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Skolem {
    pub id: usize,
    pub name: Word,
    /// How deeply its binder is nested. No unknown from further out may be solved with it.
    pub level: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MetaId(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    pub binders: Vec<Binder>,
    pub context: Vec<Type>,
    pub body: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub name: Word,
    /// The kind, if it is written.
    pub kind: Option<Kind>,
    /// Type applications skip it.
    pub inferred: bool,
}

impl Binder {
    pub fn named(name: Word) -> Self {
        Self { name, kind: None, inferred: false }
    }

    pub fn of_kind(name: Word, kind: Kind) -> Self {
        Self { kind: Some(kind), ..Self::named(name) }
    }

    pub fn to_type(&self) -> Type {
        Type::Var(self.name)
    }
}

impl Type {
    /// The constraint that `record.label` needs.
    pub fn has_field(label: Word, record: Type, field: Type) -> Type {
        let arguments = [Type::Literal(crate::source::intern(&format!("\"{label}\""))), record, field];
        arguments.into_iter().fold(Type::Con(Name::new("GHC.Records", "HasField")), Type::app)
    }

    pub fn app(function: Type, argument: Type) -> Self {
        Type::App(Arc::new(function), Arc::new(argument))
    }

    pub fn applied(self, arguments: impl IntoIterator<Item = Type>) -> Self {
        arguments.into_iter().fold(self, Type::app)
    }

    pub fn function(parameter: Type, result: Type) -> Self {
        thread_local!(static ARROW: Arc<Type> = Arc::new(Type::Con(builtin::arrow())));
        Type::app(Type::App(ARROW.with(Arc::clone), Arc::new(parameter)), result)
    }

    pub fn curried(parameters: impl DoubleEndedIterator<Item = Type>, result: Type) -> Self {
        parameters.rfold(result, |result, parameter| Type::function(parameter, result))
    }

    pub fn family(name: Name, arguments: impl IntoIterator<Item = Type>) -> Self {
        Type::Family(name, Arc::new(arguments.into_iter().collect()))
    }

    pub fn list(element: Type) -> Self {
        Type::app(Type::Con(builtin::list()), element)
    }

    pub fn tuple(components: Vec<Type>) -> Self {
        Type::Con(builtin::tuple(components.len())).applied(components)
    }

    pub fn equality(left: Type, right: Type) -> Self {
        Type::Con(builtin::equality()).applied([left, right])
    }

    pub fn forall(binders: Vec<Binder>, context: Vec<Type>, body: Type) -> Self {
        if binders.is_empty() && context.is_empty() {
            return body;
        }
        Type::Forall(Arc::new(Scheme { binders, context, body }))
    }

    /// The head of an application and its arguments.
    pub fn spine(&self) -> (&Type, Vec<&Type>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Type::App(function, argument) = head {
            arguments.push(&**argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// What is applied, if this is an application, and otherwise the type itself.
    pub fn head(&self) -> &Type {
        let mut head = self;
        while let Type::App(function, _) = head {
            head = function;
        }
        head
    }

    /// The type constructor or class at the head.
    pub fn head_name(&self) -> Option<Name> {
        match self.head() {
            Type::Con(name) => Some(*name),
            _ => None,
        }
    }

    /// The two arguments, if that is what `operator` is applied to.
    pub fn as_binary(&self, operator: Name) -> Option<(&Type, &Type)> {
        let Type::App(partial, right) = self else { return None };
        let Type::App(head, left) = &**partial else { return None };
        matches!(**head, Type::Con(name) if name == operator).then_some((left, right))
    }

    pub fn as_function(&self) -> Option<(&Type, &Type)> {
        self.as_binary(builtin::arrow())
    }

    pub fn as_equality(&self) -> Option<(&Type, &Type)> {
        self.as_binary(builtin::equality())
    }

    /// The binders, context and body; the first two are empty if there is no `forall`.
    pub fn split_forall(&self) -> (&[Binder], &[Type], &Type) {
        match self {
            Type::Forall(scheme) => (&scheme.binders, &scheme.context, &scheme.body),
            _ => (&[], &[], self),
        }
    }

    /// Whether this type or one inside it passes the test. Parts are tried from the left.
    pub fn any(&self, test: &mut impl FnMut(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::App(function, argument) => function.any(test) || argument.any(test),
                Type::Family(_, arguments) => arguments.iter().any(|argument| argument.any(test)),
                Type::Forall(scheme) => scheme.context.iter().any(|part| part.any(test)) || scheme.body.any(test),
                _ => false,
            }
    }

    pub fn visit(&self, mut action: impl FnMut(&Type)) {
        self.any(&mut |part| {
            action(part);
            false
        });
    }

    pub fn contains(&self, wanted: &Type) -> bool {
        self.any(&mut |part| part == wanted)
    }

    pub fn has_metas(&self) -> bool {
        self.any(&mut |part| matches!(part, Type::Meta(_)))
    }

    pub fn has_families(&self) -> bool {
        self.any(&mut |part| matches!(part, Type::Family(..)))
    }

    /// Rebuilds the type from the results for the types directly inside it.
    pub fn map_children(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        self.change_children(|child| Some(change(child))).unwrap_or_else(|| self.clone())
    }

    /// As `map_children`, where `None` stands for no change. What does not change is shared, not copied.
    pub fn change_children(&self, mut change: impl FnMut(&Type) -> Option<Type>) -> Option<Type> {
        let shared = |new: Option<Type>, old: &Arc<Type>| new.map_or_else(|| old.clone(), Arc::new);
        match self {
            Type::App(function, argument) => match (change(function), change(argument)) {
                (None, None) => None,
                (new_function, new_argument) => {
                    Some(Type::App(shared(new_function, function), shared(new_argument, argument)))
                }
            },
            Type::Family(name, arguments) => {
                Some(Type::family(*name, arguments.iter().map(|old| change(old).unwrap_or_else(|| old.clone()))))
            }
            Type::Forall(scheme) => {
                let mut changed = |old: &Type| change(old).unwrap_or_else(|| old.clone());
                let context = scheme.context.iter().map(&mut changed).collect();
                Some(Type::forall(scheme.binders.clone(), context, changed(&scheme.body)))
            }
            _ => None,
        }
    }

    /// Replaces the outermost parts for which there is a replacement.
    pub fn replace(&self, replacement: &mut impl FnMut(&Type) -> Option<Type>) -> Type {
        self.replaced(replacement).unwrap_or_else(|| self.clone())
    }

    fn replaced(&self, replacement: &mut impl FnMut(&Type) -> Option<Type>) -> Option<Type> {
        replacement(self).or_else(|| self.change_children(|child| child.replaced(replacement)))
    }

    /// The variables that no `forall` inside binds, once each, from the left.
    pub fn free_variables(&self) -> Vec<Word> {
        fn collect(ty: &Type, bound: &mut Vec<Word>, found: &mut Vec<Word>) {
            match ty {
                Type::Var(name) if !bound.contains(name) && !found.contains(name) => found.push(*name),
                Type::App(function, argument) => {
                    [function, argument].into_iter().for_each(|t| collect(t, bound, found))
                }
                Type::Family(_, arguments) => arguments.iter().for_each(|t| collect(t, bound, found)),
                Type::Forall(scheme) => {
                    let outer = bound.len();
                    bound.extend(scheme.binders.iter().map(|binder| binder.name));
                    scheme.context.iter().chain([&scheme.body]).for_each(|t| collect(t, bound, found));
                    bound.truncate(outer);
                }
                _ => {}
            }
        }
        let mut found = Vec::new();
        collect(self, &mut Vec::new(), &mut found);
        found
    }

    /// Whether it has no free variable.
    pub fn is_closed(&self) -> bool {
        let binders = self.split_forall().0;
        let is_from_elsewhere =
            |part: &Type| matches!(part, Type::Var(name) if binders.iter().all(|binder| binder.name != *name));
        !self.any(&mut { is_from_elsewhere }) || self.free_variables().is_empty()
    }

    /// The most `forall`s and contexts that lie inside one another.
    pub fn forall_depth(&self) -> usize {
        let mut deepest = 0;
        self.change_children(|child| {
            deepest = deepest.max(child.forall_depth());
            None
        });
        deepest + usize::from(matches!(self, Type::Forall(_)))
    }

    /// Whether it has more than `limit` parts. It takes no longer than counting that many.
    pub fn is_larger_than(&self, limit: usize) -> bool {
        let mut size = 0;
        self.any(&mut |_| {
            size += 1;
            size > limit
        })
    }
}

/// The most parts that one type may have. Synonyms and families can double a type at each step.
pub const MAX_TYPE_SIZE: usize = 100_000;

/// Types in the order in which they were added, once each.
pub type TypeSet = indexmap::IndexSet<Type, rustc_hash::FxBuildHasher>;
