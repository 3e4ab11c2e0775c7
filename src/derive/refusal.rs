//! Why a function cannot be generated, and where.

use super::poly::Positions;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::project::Project;
use crate::syntax::{DeclKind, Name, Namespace};
use crate::types::Type;

#[derive(Clone, Debug)]
pub struct Refusal {
    pub cause: Cause,
    /// The innermost constructor of the project that it arose in.
    pub site: Option<Site>,
    /// The constructors that it arose in, innermost first, each with the parameters that were to vary.
    pub trail: Vec<(Name, Positions)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub constructor: Name,
    pub field: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// An equation of a GADT constructor mentions this parameter.
    Refined(Type),
    /// This constraint would have to hold of the new type.
    Constrained(Type),
    /// The type is to the left of an arrow.
    Negative(Type),
    /// Nothing looks inside a value of this function type.
    Function(Type),
    /// Its constructors cannot be seen, and the class that would do instead has no instance.
    Abstract(Type, Option<Name>),
    /// An existential or a held variable, for which no argument is passed.
    Unknown(Type),
    Unsupported(String),
}

impl From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        Self { cause, site: None, trail: Vec::new() }
    }
}

impl Refusal {
    /// Blames `site`, unless something further in has the blame, or the user cannot see that constructor.
    pub fn within(mut self, project: &Project, site: Site) -> Self {
        if self.site.is_none() && project.home_of(site.constructor).is_some() {
            self.site = Some(site);
        }
        self
    }

    /// One clause that says what is in the way.
    pub fn reason(&self) -> String {
        match &self.cause {
            Cause::Refined(parameter) => format!("the index `{parameter}` is refined"),
            Cause::Constrained(constraint) => format!("the constraint `{constraint}` may not hold of another type"),
            Cause::Negative(ty) => format!("`{ty}` is in a negative position, to the left of an arrow"),
            Cause::Function(ty) => format!("a function, `{ty}`, cannot be looked into"),
            Cause::Abstract(ty, None) => format!("the constructors of `{ty}` are not visible"),
            Cause::Abstract(ty, Some(class)) => {
                format!("the constructors of `{ty}` are not visible, and no `{class}` instance reaches what is in it")
            }
            Cause::Unknown(ty) => format!("nothing is known about the type `{ty}`"),
            Cause::Unsupported(what) => what.clone(),
        }
    }

    /// `headline` says what was asked for. `fallback` is the place to show if no constructor is to blame.
    pub fn to_diagnostic(&self, project: &Project, code: Code, headline: &str, fallback: Option<Place>) -> Diagnostic {
        let blame = self.site.map(|site| format!(", in {}", site.describe(project))).unwrap_or_default();
        let mut diagnostic = Diagnostic::new(code, format!("{headline}: {}{blame}", self.reason()));
        if let Some(place) = self.site.and_then(|site| site.place(project)).or(fallback) {
            diagnostic = diagnostic.at_place(&place, "");
        }
        diagnostic
    }
}

impl Site {
    pub fn describe(self, project: &Project) -> String {
        let Some(position) = self.field else { return format!("the constructor `{}`", self.constructor) };
        let constructor = project.constructor(self.constructor);
        match constructor.and_then(|constructor| constructor.fields.get(position)?.label) {
            Some(label) => format!("the field `{label}` of `{}`", self.constructor),
            None => format!("field {} of `{}`", position + 1, self.constructor),
        }
    }

    pub fn place(self, project: &Project) -> Option<Place> {
        let home = project.home_of(self.constructor)?;
        let decls = &home.syntax().ok()?.decls;
        let mut written = home.declarations_of(Namespace::Value, self.constructor.base).iter().flat_map(|&at| {
            match &decls[at].kind {
                DeclKind::Data(data) => &data.constructors[..],
                _ => &[],
            }
        });
        let written = written.find(|written| written.names.iter().any(|name| name.base == self.constructor.base))?;
        let field = self.field.and_then(|position| written.each_field().nth(position));
        Some(home.source.place(field.map_or(written.span, |(_, field)| field.span)))
    }
}

/// Where the project declares the type `name`.
pub fn place_of_type(project: &Project, name: Name) -> Option<Place> {
    let home = project.home_of(name)?;
    let decl = &home.syntax().ok()?.decls[*home.declarations_of(Namespace::Type, name.base).last()?];
    Some(home.source.place(match &decl.kind {
        DeclKind::Data(data) => data.head.span,
        DeclKind::Synonym(head, _) => head.span,
        _ => decl.span,
    }))
}
