//! Why a function cannot be generated, and where.

use super::poly::Positions;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::project::{KindObstacle, Project, ProjectModule};
use crate::source::Word;
use crate::syntax::{ConstructorDecl, DeclKind, FieldDecl, Name, Namespace};
use crate::types::{Kind, Type};

#[derive(Clone, Debug)]
pub struct Underivable {
    pub cause: Hindrance,
    /// The innermost constructor of the project that it arose in.
    pub site: Option<RefusalSite>,
    /// The constructors that it arose in, innermost first, each with the parameters that were to vary.
    pub trail: Vec<(Name, Positions)>,
    /// A constraint on the variables in scope that would have done.
    pub lacks: Option<Box<Type>>,
}

#[derive(Clone, Copy, Debug)]
pub struct RefusalSite {
    pub constructor: Name,
    pub field: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Hindrance {
    /// An equation of a GADT constructor mentions this parameter.
    Refined(Type),
    /// This type, of a promoted kind, mentions what was to vary.
    Index(Type),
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
    /// Nothing proves that this variable is the same type in both values.
    MayDiffer(Type),
    NoInstance(Type),
    Polymorphic(Type),
    /// No function can take it where a type variable stands.
    Unlifted(Type),
    Linear,
    CallStack,
    Family(Name),
    Class,
    Synonym,
    /// The reader's own words.
    Unreadable(String),
    /// No use of the constructor could say what one of its variables is.
    Ambiguous,
    Kinds(KindObstacle),
    /// A poly-kinded type at another kind than its function is for.
    OtherKind(Type, Box<Kind>),
    /// The kind has no parameter of the sort that the function is about.
    NoValues(Kind),
    NoFunctor(Kind),
    NoIndex,
    /// A parameter of this kind would have to be mapped under.
    NotAFunctor(Kind),
    /// `site` describes the field of another type that is in the way.
    PassesThrough {
        occurrence: Box<Type>,
        site: String,
        cause: Box<Hindrance>,
    },
    UnderUnknown {
        occurrence: Box<Type>,
        variable: Type,
    },
    /// What a user's polytypic function lacks.
    MissingCase {
        module: Word,
        case: String,
        subject: Box<Type>,
    },
    NoConstructors(Name),
    /// A user's polytypic function of this type cannot open a constructor that hides something.
    NotAConsumer(Word),
}

impl Hindrance {
    /// For a type that only `class` could have looked into.
    pub(super) fn out_of_reach(ty: &Type, class: Name) -> Self {
        match ty.head() {
            Type::Con(_) => Hindrance::Abstract(ty.clone(), Some(class)),
            head => Hindrance::Unknown(head.clone()),
        }
    }

    fn reason(&self) -> String {
        match self {
            Hindrance::Refined(parameter) => format!("the index `{parameter}` is refined"),
            Hindrance::Index(ty) => format!("`{ty}` is an index, and has no values to reach"),
            Hindrance::Constrained(constraint) => format!("the constraint `{constraint}` may not hold of another type"),
            Hindrance::Negative(ty) => format!("`{ty}` is in a negative position, to the left of an arrow"),
            Hindrance::Function(ty) => format!("a function, `{ty}`, cannot be looked into"),
            Hindrance::Abstract(ty, None) => format!("the constructors of `{ty}` are not visible"),
            Hindrance::Abstract(ty, Some(class)) => {
                format!("the constructors of `{ty}` are not visible, and no `{class}` instance reaches what is in it")
            }
            Hindrance::Unknown(ty) => format!("nothing is known about the type `{ty}`"),
            Hindrance::MayDiffer(ty) => format!("nothing says that `{ty}` is the same in two values"),
            Hindrance::NoInstance(constraint) => format!("nothing gives `{constraint}`"),
            Hindrance::Polymorphic(ty) => format!("`{ty}` is polymorphic"),
            Hindrance::Unlifted(ty) => format!("`{ty}` is unlifted"),
            Hindrance::Linear => "a linear function is not supported".to_owned(),
            Hindrance::CallStack => "a function that takes a call stack is not supported".to_owned(),
            Hindrance::Family(name) => format!("`{name}` is a family"),
            Hindrance::Class => "it is a class".to_owned(),
            Hindrance::Synonym => "a synonym has no constructors of its own".to_owned(),
            Hindrance::Unreadable(message) | Hindrance::Kinds(KindObstacle::Unknown(message)) => message.clone(),
            Hindrance::Ambiguous => "a type variable is ambiguous".to_owned(),
            Hindrance::Kinds(KindObstacle::Dependent(name)) => {
                format!("a parameter of `{name}` is the kind of another")
            }
            Hindrance::Kinds(KindObstacle::Refined(_)) => "a kind is refined".to_owned(),
            Hindrance::Kinds(KindObstacle::Recursive(_)) => "the recursion is at another kind".to_owned(),
            Hindrance::Kinds(KindObstacle::Loose(_, ty)) => format!("nothing around `{ty}` determines its kind"),
            Hindrance::OtherKind(ty, kind) => format!("`{ty}` is used at a kind other than `{kind}`"),
            Hindrance::NoValues(kind) => format!("its kind, `{kind}`, has no parameter that stands for values"),
            Hindrance::NoFunctor(kind) => format!("its kind, `{kind}`, has no parameter that is a functor"),
            Hindrance::NoIndex => "it has no parameter to be its index".to_owned(),
            Hindrance::NotAFunctor(kind) => {
                format!("it would have to map under a parameter of the kind `{kind}`, which is no `Functor`")
            }
            Hindrance::PassesThrough { occurrence, site, cause } => {
                format!("the recursion on `{occurrence}` passes through {site}, where {}", cause.reason())
            }
            Hindrance::UnderUnknown { occurrence, variable } => {
                format!("the recursion on `{occurrence}` is under `{variable}`, which has no known map")
            }
            Hindrance::MissingCase { module, case, subject } => {
                format!("`{module}` has no case `{case}`, with a signature, for `{subject}`")
            }
            Hindrance::NoConstructors(name) => format!("`{name}` has no constructors to make a sum of"),
            Hindrance::NotAConsumer(prefix) => {
                format!("`{prefix}` does not just take one value apart, so it cannot open an existential or a context")
            }
        }
    }
}

impl From<KindObstacle> for Underivable {
    fn from(obstacle: KindObstacle) -> Self {
        let site = match obstacle {
            KindObstacle::Refined(name) | KindObstacle::Recursive(name) | KindObstacle::Loose(name, _) => Some(name),
            KindObstacle::Dependent(_) | KindObstacle::Unknown(_) => None,
        };
        Self { site: site.map(RefusalSite::whole), ..Hindrance::Kinds(obstacle).into() }
    }
}

impl From<Hindrance> for Underivable {
    fn from(cause: Hindrance) -> Self {
        Self { cause, site: None, trail: Vec::new(), lacks: None }
    }
}

impl Underivable {
    /// Blames `site`, unless something further in has the blame, or the user cannot see that constructor.
    pub fn within(mut self, project: &Project, site: RefusalSite) -> Self {
        if self.site.is_none() && project.home_of(site.constructor).is_some() {
            self.site = Some(site);
        }
        self
    }

    /// One clause that says what is in the way.
    pub fn reason(&self) -> String {
        self.cause.reason()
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

impl RefusalSite {
    pub fn whole(constructor: Name) -> Self {
        Self { constructor, field: None }
    }

    pub fn field(constructor: Name, position: usize) -> Self {
        Self { constructor, field: Some(position) }
    }

    pub fn describe(self, project: &Project) -> String {
        let Some(position) = self.field else { return format!("the constructor `{}`", self.constructor) };
        let constructor = project.constructor(self.constructor);
        match constructor.and_then(|constructor| constructor.fields.get(position)?.label) {
            Some(label) => format!("the field `{label}` of `{}`", self.constructor),
            None => format!("field {} of `{}`", position + 1, self.constructor),
        }
    }

    pub fn place(self, project: &Project) -> Option<Place> {
        let (home, written) = self.constructor_decl(project)?;
        Some(home.source.place(self.field_decl(project).map_or(written.span, |(_, field)| field.span)))
    }

    pub fn field_decl(self, project: &Project) -> Option<(&ProjectModule, &FieldDecl)> {
        let (home, written) = self.constructor_decl(project)?;
        Some((home, written.each_field().nth(self.field?)?.1))
    }

    fn constructor_decl(self, project: &Project) -> Option<(&ProjectModule, &ConstructorDecl)> {
        let home = project.home_of(self.constructor)?;
        let decls = &home.syntax().ok()?.decls;
        let mut written = home.declarations_of(Namespace::Value, self.constructor.base).iter().flat_map(|&at| {
            match &decls[at].kind {
                DeclKind::Data(data) => &data.constructors[..],
                _ => &[],
            }
        });
        let written = written.find(|written| written.names.iter().any(|name| name.base == self.constructor.base))?;
        Some((home, written))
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
