//! What is to be derived for which type, and where it goes.

use super::output::Exporters;
use super::poly::{Operation, Relation};
use super::refusal::place_of_type;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::project::{Project, ProjectModule};
use crate::source::intern;
use crate::syntax::{DeclKind, Name, Namespace};

/// One word of `--with`, or one function of a `--generic` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Derivable {
    Fold,
    Functor,
    Nested,
    Hmap,
    Polykinded(Operation),
}

impl Derivable {
    pub(super) fn built_in() -> impl Iterator<Item = Derivable> {
        use Operation::*;
        let indexed = [Relation::Eq, Relation::Ord, Relation::Show].map(Indexed);
        let operations = [Map, MapM, Iso, Equal, Zip, Reduce, Size, Flatten].into_iter().chain(indexed);
        [Derivable::Fold, Derivable::Functor, Derivable::Nested, Derivable::Hmap]
            .into_iter()
            .chain(operations.map(Derivable::Polykinded))
    }

    pub(super) fn word(self) -> &'static str {
        match self {
            Derivable::Fold => "fold",
            Derivable::Functor => "functor",
            Derivable::Nested => "nested",
            Derivable::Hmap => "hmap",
            Derivable::Polykinded(Operation::Indexed(Relation::Show)) => "gshow",
            Derivable::Polykinded(operation) => operation.prefix(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub subject: Name,
    /// The index of the module that declares it.
    pub home: usize,
    pub package: Derivable,
    pub origin: OrderOrigin,
    pub destination: Destination,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderOrigin {
    /// By `--type`. The run fails if it cannot be met.
    Named,
    /// By leaving `--type` out.
    AllTypes,
    EarlierRun,
    /// Another type's function calls this one.
    Dependency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Destination {
    /// A module of its own, which imports the type's.
    Beside,
    /// The type's module.
    Inside,
}

/// Why an attempt at a list of orders did not end well. It holds a position in that list.
pub enum OrderSetback {
    Refused(usize, Diagnostic),
    /// It needs a name that the type's module keeps to itself.
    MustGoInside(usize),
}

impl Order {
    pub fn new(
        exporters: &Exporters,
        (subject, home): (Name, &ProjectModule),
        package: Derivable,
        origin: OrderOrigin,
    ) -> Self {
        let is_open = home.outline.name != "Main"
            && exporters.is_public(Namespace::Type, subject)
            && exporters.project.data_type(subject).is_none_or(|data| exporters.has_constructors_of(&data));
        let destination = if is_open { Destination::Beside } else { Destination::Inside };
        Self { subject, home: home.index, package, origin, destination }
    }

    pub fn asks_as(&self, other: &Order) -> bool {
        (self.subject, self.package) == (other.subject, other.package)
    }

    pub fn headline(&self) -> String {
        format!("cannot derive `{}` for `{}`", self.package.word(), self.subject)
    }

    /// An error at the declaration of its type.
    pub fn error(&self, project: &Project, code: Code, reason: &str) -> Diagnostic {
        let error = Diagnostic::new(code, format!("{}: {reason}", self.headline()));
        place_of_type(project, self.subject).iter().fold(error, |error, place| error.at_place(place, ""))
    }
}

/// The data types and newtypes that a module declares.
pub fn data_types_of(module: &ProjectModule) -> Result<Vec<Name>> {
    let decls = &module.syntax().map_err(|error| error.in_file(&module.source.file))?.decls;
    let data = decls.iter().filter(|decl| matches!(decl.kind, DeclKind::Data(_)));
    Ok(data.filter_map(|decl| Some(module.name_of(decl.declared_type()?.base))).collect())
}

/// `written` is `T` or `M.T`.
pub fn find_type<'p>(
    project: &Project,
    among: &[&'p ProjectModule],
    written: &str,
) -> Result<(Name, &'p ProjectModule)> {
    let bare = |text: &str| intern(text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text));
    let mut found = Vec::new();
    for &module in among {
        let qualified = written.strip_prefix(module.outline.name.as_str()).and_then(|rest| rest.strip_prefix('.'));
        let base = bare(qualified.unwrap_or(written));
        if module.outline.words.contains(&base) {
            module.syntax().map_err(|error| error.in_file(&module.source.file))?;
            if !module.declarations_of(Namespace::Type, base).is_empty() {
                found.push((module.name_of(base), module));
            }
        }
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(Diagnostic::new(Code::Usage, format!("no module that was read declares a type `{written}`"))),
        [(name, home), ..] => {
            let error = Diagnostic::new(Code::Usage, format!("{} modules declare a type `{name}`", found.len()))
                .help(format!("say which, as in `--type {}.{name}`", home.outline.name));
            let places = found.iter().filter_map(|(name, _)| place_of_type(project, *name));
            Err(places.fold(error, |error, place| error.at_place(&place, "")))
        }
    }
}
