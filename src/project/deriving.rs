//! What a derived instance is for, and what its code needs.

use std::sync::Arc;

use super::Converter;
use crate::source::Extension;
use crate::syntax::{DataDecl, DeclKind, Derived, InstanceDecl, Name, Namespace, Strategy, builtin};
use crate::types::*;

pub(super) struct DerivedInstance {
    /// The class and all its arguments.
    pub head: Type,
    pub method: DerivingMethod,
}

/// Where the code of a derived instance comes from.
pub(super) enum DerivingMethod {
    /// The compiler writes it from the constructors. The substitution gives the type's parameters.
    Stock(Arc<DataType>, Substitution),
    /// It is that of the instance for this type: what a newtype holds, or what follows `via`.
    Coerced(Type),
    /// It is the defaults of the class.
    Defaults,
}

/// The classes that the compiler can write from the constructors, by what they ask of the fields.
#[derive(Clone, Copy, PartialEq)]
enum Stock {
    /// The class itself, of each field.
    OfFields,
    /// The same, and of the type's parameters.
    Data,
    /// The class itself, of each type that is applied to something with the last parameter in it.
    OfContainers,
    Generic,
    Generic1,
}

impl Stock {
    fn of(class: Name) -> Option<Self> {
        Some(match (class.module.as_str(), class.base.as_str()) {
            ("GHC.Classes", "Eq" | "Ord")
            | ("GHC.Enum", "Enum" | "Bounded")
            | ("GHC.Ix" | "GHC.Arr", "Ix")
            | ("GHC.Show", "Show")
            | ("GHC.Read", "Read")
            | ("Language.Haskell.TH.Syntax", "Lift") => Stock::OfFields,
            ("Data.Data", "Data") => Stock::Data,
            ("GHC.Base", "Functor") | ("Data.Foldable", "Foldable") | ("Data.Traversable", "Traversable") => {
                Stock::OfContainers
            }
            ("GHC.Generics", "Generic") => Stock::Generic,
            ("GHC.Generics", "Generic1") => Stock::Generic1,
            _ => return None,
        })
    }
}

impl Converter<'_> {
    pub(super) fn derivation(&self, written: &DataDecl, clause: &Derived) -> Option<DerivedInstance> {
        let class = self.ty(&clause.class).ok()?.split_forall().2.clone();
        let data = Arc::new(self.data_type(written).ok()?);
        let whole = match (data.constructors.first(), &written.instance_of) {
            (Some(constructor), _) => constructor.result.clone(),
            (None, Some(applied)) => self.ty(applied).ok()?,
            (None, None) => Type::Con(data.name).applied(data.parameters.iter().map(Binder::to_type)),
        };
        let class_kind = self.project.kind_of(class.head_name()?);
        let dropped = class_kind.parameters().get(class.spine().1.len()).map_or(0, |kind| kind.parameters().len());
        let head = Type::app(class, without_arguments(&whole, dropped)?);
        self.with_method(head, Some(data), clause.strategy.as_ref())
    }

    /// `None` unless it is a `deriving instance`.
    pub(super) fn standalone(&self, written: &InstanceDecl) -> Option<DerivedInstance> {
        let head = written.is_derived.then(|| self.instance(&written.ty, Overlap::None))??.head;
        let data = head.spine().1.last()?.head_name().and_then(|name| self.project.data_type(name));
        self.with_method(head, data, written.strategy.as_ref())
    }

    /// `None` unless it is a `deriving instance _ =>`.
    pub(super) fn inferred_standalone(&self, written: &InstanceDecl) -> Option<DerivedInstance> {
        let context = written.is_derived.then(|| self.instance(&written.ty, Overlap::None))??.context;
        let is_wildcard = matches!(context[..], [Type::Var(name)] if name.starts_with('_'));
        is_wildcard.then(|| self.standalone(written))?
    }

    fn with_method(
        &self,
        head: Type,
        data: Option<Arc<DataType>>,
        strategy: Option<&Strategy>,
    ) -> Option<DerivedInstance> {
        let module = self.project.module_with_key(self.module)?;
        let by_default = match &data {
            // Where GHC coerces a newtype's `Eq` or `Functor` instead, that needs the same.
            _ if Stock::of(head.head_name()?).is_some() => Strategy::Stock,
            Some(data) if data.is_newtype && !module.source.extensions.has(Extension::DeriveAnyClass) => {
                Strategy::Newtype
            }
            _ => Strategy::Anyclass,
        };
        let subject = *head.spine().1.last()?;
        let method = match strategy.unwrap_or(&by_default) {
            Strategy::Anyclass => DerivingMethod::Defaults,
            Strategy::Via(other) => DerivingMethod::Coerced(self.ty(other).ok()?.split_forall().2.clone()),
            Strategy::Stock => {
                let data = data?;
                let parameters = parameters_at(&data, subject).map(|(parameters, _)| parameters);
                DerivingMethod::Stock(data, parameters.unwrap_or_default())
            }
            Strategy::Newtype => {
                let data = data?;
                let (parameters, dropped) = parameters_at(&data, subject)?;
                let inside = &data.constructors.first()?.fields.first()?.ty;
                DerivingMethod::Coerced(parameters.apply(&without_arguments(inside, dropped)?))
            }
        };
        Some(DerivedInstance { head, method })
    }

    pub(super) fn derived_instance(&self, derivation: &DerivedInstance, overlap: Overlap) -> Instance {
        let head = derivation.head.clone();
        let mut context = self.needs_of(derivation).unwrap_or_default();
        // What is about a variable of one method or constructor has to follow from the context of that.
        let variables = head.free_variables();
        context.retain(|constraint| constraint.free_variables().iter().all(|name| variables.contains(name)));
        Instance { context, head, kinds: Vec::new(), overlap, inferred_in: Some(self.module) }
    }

    fn needs_of(&self, DerivedInstance { head, method }: &DerivedInstance) -> Option<Vec<Type>> {
        let (Type::App(applied, subject), Some(name)) = (head, head.head_name()) else { return None };
        let of = |ty: Type| Type::app(Type::clone(applied), ty);
        let class = self.project.class(name);
        let mut needs = match method {
            DerivingMethod::Coerced(_) if class.as_ref().is_some_and(|class| class.methods.is_empty()) => Vec::new(),
            DerivingMethod::Coerced(other) => vec![of(other.clone())],
            DerivingMethod::Defaults => self.needs_of_defaults(name, head).unwrap_or_default(),
            DerivingMethod::Stock(data, parameters) => {
                let needs = self.stock_needs(Stock::of(name)?, applied, data, subject);
                needs.iter().map(|constraint| parameters.apply(constraint)).collect()
            }
        };
        if let Some(class) = class {
            let arguments = Substitution::of(&class.parameters, head.spine().1.into_iter().cloned());
            needs.extend(class.superclasses.iter().map(|superclass| arguments.apply(superclass)));
        }
        Some(needs)
    }

    /// Over the parameters of the data type.
    fn stock_needs(&self, stock: Stock, class: &Type, data: &DataType, subject: &Type) -> Vec<Type> {
        let fields = data.constructors.iter().flat_map(|constructor| &constructor.fields).map(|field| &field.ty);
        let last = data.constructors.first().and_then(|first| first.result.spine().1.last().copied());
        let (mut class, mut types) = (class.clone(), Vec::new());
        match (stock, last) {
            (Stock::OfFields | Stock::Data, _) => {
                let is_lifted = |ty: &&Type| ty.head_name().is_none_or(|name| name.module != "GHC.Prim");
                types.extend(fields.filter(is_lifted).cloned());
            }
            (Stock::OfContainers, Some(last)) => fields.for_each(|field| containers(field, last, &mut types)),
            (Stock::Generic1, Some(last)) => {
                class = Type::Con(Name::new("GHC.Base", "Functor"));
                fields.for_each(|field| composed(field, last, &mut types));
            }
            _ => {}
        }
        if stock == Stock::Data && subject.head_name().is_some_and(|name| self.takes_only_types(name)) {
            types.extend(data.parameters.iter().map(Binder::to_type));
        }
        types.into_iter().map(|ty| Type::app(class.clone(), ty)).collect()
    }

    fn takes_only_types(&self, name: Name) -> bool {
        self.project.kind_of(name).parameters().into_iter().all(|kind| *kind == Kind::Star)
    }

    /// The contexts of the default signatures of the class.
    fn needs_of_defaults(&self, name: Name, head: &Type) -> Option<Vec<Type>> {
        let class = self.project.class(name)?;
        let arguments = Substitution::of(&class.parameters, head.spine().1.into_iter().cloned());
        let (converter, decls) = self.project.declarations(Namespace::Type, name).ok()?;
        let mut needs = Vec::new();
        for member in decls.iter().flat_map(|decl| decl.members()) {
            if let DeclKind::DefaultSignature(_, written) = &member.kind {
                let ty = converter.signature(written, |variable| arguments.get(variable).is_some()).ok()?;
                let (own, context, _) = ty.split_forall();
                let is_about_class = |constraint: &&Type| own.iter().all(|own| !constraint.contains(&own.to_type()));
                needs.extend(context.iter().filter(is_about_class).map(|constraint| arguments.apply(constraint)));
            }
        }
        Some(needs)
    }
}

/// What `subject` has for the parameters of its type, and how many of the last it lacks.
fn parameters_at(data: &DataType, subject: &Type) -> Option<(Substitution, usize)> {
    let whole = &data.constructors.first()?.result;
    let dropped = whole.spine().1.len().checked_sub(subject.spine().1.len())?;
    let mut parameters = Substitution::default();
    match_type(&without_arguments(whole, dropped)?, subject, &mut parameters).then_some((parameters, dropped))
}

fn without_arguments(ty: &Type, count: usize) -> Option<Type> {
    match (count, ty) {
        (0, _) => Some(ty.clone()),
        (_, Type::App(function, _)) => without_arguments(function, count - 1),
        _ => None,
    }
}

/// The types that a derived `fmap` has to map through. It takes functions and tuples apart by itself.
fn containers(ty: &Type, element: &Type, found: &mut Vec<Type>) {
    let is_structural = ty.as_function().is_some() || ty.head_name().and_then(builtin::tuple_size).is_some();
    match ty {
        _ if is_structural => ty.spine().1.into_iter().for_each(|part| containers(part, element, found)),
        Type::Forall(scheme) => containers(&scheme.body, element, found),
        Type::App(container, inside) if inside.contains(element) => {
            found.push(Type::clone(container));
            containers(inside, element, found);
        }
        _ => {}
    }
}

/// The outer types of each composition, such as `f` in `f (g a)`.
fn composed(ty: &Type, element: &Type, found: &mut Vec<Type>) {
    if let Type::App(outer, inside) = ty
        && **inside != *element
        && inside.contains(element)
    {
        found.push(Type::clone(outer));
        composed(inside, element, found);
    }
}
