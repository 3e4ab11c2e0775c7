//! The `Rep` and `Rep1` of a derived `Generic` and `Generic1`.
//!
//! Some of the metadata depends on the build: the package, and how strict a field turns out. Those parts, and
//! fixities, are families that never reduce.

use crate::source::intern;
use crate::syntax::Name;
use crate::types::{Constructor, DataType, Field, Type};

const MODULE: &str = "GHC.Generics";

/// Over the parameters of the data type. `None` for another family, or a field that is unlifted.
pub(super) fn representation(family: Name, data: &DataType, module: &str) -> Option<Type> {
    let last = match family.base.as_str() {
        "Rep" if family.module == MODULE => None,
        "Rep1" if family.module == MODULE => data.constructors.first().and_then(|first| first.result.spine().1.pop()),
        _ => return None,
    };
    let constructors = data.constructors.iter().map(|constructor| of_constructor(constructor, last));
    let name = data.name.base;
    let about = [symbol(&name), symbol(module), undecided("PackageOf", module), boolean(data.is_newtype)];
    Some(described("D", "MetaData", about, balanced(":+:", "V1", &constructors.collect::<Option<Vec<_>>>()?)))
}

fn of_constructor(constructor: &Constructor, last: Option<&Type>) -> Option<Type> {
    let name = constructor.name.base;
    let of_field = |(position, field): (usize, &Field)| {
        let label = match field.label {
            Some(label) => Type::app(Type::Promoted(Name::new("GHC.Maybe", "Just")), symbol(&label)),
            None => Type::Promoted(Name::new("GHC.Maybe", "Nothing")),
        };
        let about = ["UnpackednessOf", "StrictnessOf", "DecidedStrictnessOf"];
        let about = about.map(|family| undecided(family, &format!("{name} {position}")));
        let is_lifted = field.ty.head_name().is_none_or(|name| name.module != "GHC.Prim");
        is_lifted.then(|| described("S", "MetaSel", [label].into_iter().chain(about), of_type(&field.ty, last)))
    };
    let fields: Vec<Type> = constructor.fields.iter().enumerate().map(of_field).collect::<Option<_>>()?;
    let is_record = constructor.fields.iter().any(|field| field.label.is_some());
    let about = [symbol(&name), undecided("FixityOf", &name), boolean(is_record)];
    Some(described("C", "MetaCons", about, balanced(":*:", "U1", &fields)))
}

fn of_type(ty: &Type, last: Option<&Type>) -> Type {
    match (ty, last) {
        (_, Some(last)) if ty == last => named("Par1"),
        (Type::App(outer, inside), Some(last)) if **inside == *last => Type::app(named("Rec1"), Type::clone(outer)),
        (Type::App(outer, inside), Some(element)) if inside.contains(element) => {
            named(":.:").applied([Type::clone(outer), of_type(inside, last)])
        }
        _ => named("K1").applied([named("R"), ty.clone()]),
    }
}

fn balanced(operator: &str, empty: &str, parts: &[Type]) -> Type {
    match parts {
        [] => named(empty),
        [only] => only.clone(),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            named(operator).applied([left, right].map(|half| balanced(operator, empty, half)))
        }
    }
}

fn described(tag: &str, meta: &str, about: impl IntoIterator<Item = Type>, inside: Type) -> Type {
    named("M1").applied([named(tag), Type::Promoted(Name::new(MODULE, meta)).applied(about), inside])
}

fn named(base: &str) -> Type {
    Type::Con(Name::new(MODULE, base))
}

fn undecided(family: &str, subject: &str) -> Type {
    Type::family(Name::new(MODULE, family), [symbol(subject)])
}

fn symbol(text: &str) -> Type {
    Type::Literal(intern(&format!("{text:?}")))
}

fn boolean(value: bool) -> Type {
    Type::Promoted(Name::new("GHC.Types", if value { "True" } else { "False" }))
}
