use std::fmt;

use crate::diagnostic::Span;
use crate::source::{Word, intern, is_capital, is_symbol_char};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// Types and classes.
    Type,
    /// Variables, constructors and fields.
    Value,
}

/// A top-level thing, named by the module that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    pub module: Word,
    pub base: Word,
}

const UNKNOWN_MODULE: &str = "<unknown>";

impl Name {
    pub fn new(module: &str, base: &str) -> Self {
        Self { module: intern(module), base: intern(base) }
    }

    /// Stands for something from a module that cannot be read.
    pub fn unknown(base: Word) -> Self {
        Self { module: intern(UNKNOWN_MODULE), base }
    }

    pub fn is_unknown(self) -> bool {
        self.module == UNKNOWN_MODULE
    }

    /// A field that its module and label do not identify, since another record there has that label too.
    /// `constructor` is the first of its record to have it.
    pub fn field_of(constructor: Name, label: Word) -> Self {
        Self { module: intern(&format!("{} {}", constructor.module, constructor.base)), base: label }
    }

    /// The constructor that [`Name::field_of`] was given.
    pub fn owner(self) -> Option<Name> {
        self.module.split_once(' ').map(|(module, constructor)| Self::new(module, constructor))
    }

    pub fn is(self, module: &str, base: &str) -> bool {
        self.base == base && self.module == module
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.base.fmt(f)
    }
}

/// Tells apart the local variables of one module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BinderId(pub usize);

/// What a name in an expression or a pattern refers to, or binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// Names have not been resolved yet, or this one comes from a module that cannot be read.
    Unknown,
    Local(BinderId),
    Global(Name),
}

/// A name as it is written. The span includes its parentheses or backquotes.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub qualifier: Option<Word>,
    pub base: Word,
    pub span: Span,
    pub target: Referent,
}

impl Ident {
    pub fn global(&self) -> Option<Name> {
        match self.target {
            Referent::Global(name) => Some(name),
            _ => None,
        }
    }

    pub fn local(&self) -> Option<BinderId> {
        match self.target {
            Referent::Local(binder) => Some(binder),
            _ => None,
        }
    }

    pub fn is_constructor(&self) -> bool {
        use super::Notation::{self, ImplicitParameter, Label};
        if self.base.starts_with('(') {
            return !matches!(builtin::named(&self.base).and_then(Notation::of), Some(ImplicitParameter(_) | Label(_)));
        }
        self.base.starts_with(|c: char| is_capital(c) || matches!(c, ':' | '['))
    }

    /// With its qualifier, and without parentheses or backquotes.
    pub fn spelling(&self) -> Word {
        intern(&self.to_string())
    }

    /// The name as it is written where it is applied: `f`, `M.f` or `(+)`.
    pub fn prefix_form(&self) -> String {
        prefix_form(&self.to_string())
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.qualifier {
            Some(qualifier) => write!(f, "{qualifier}.{}", self.base),
            None => self.base.fmt(f),
        }
    }
}

/// A name, perhaps qualified, as it is written where it is applied.
pub fn prefix_form(name: &str) -> String {
    let is_magic = name.trim_end_matches('#').ends_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '\''));
    if name.ends_with(is_symbol_char) && !is_magic { format!("({name})") } else { name.to_owned() }
}

pub fn is_operator(base: &str) -> bool {
    base.starts_with(is_symbol_char)
}

/// The types and constructors that have syntax of their own, and no declaration.
pub mod builtin {
    use std::sync::LazyLock;

    use crate::syntax::{Associativity, Fixity, Name};

    pub const MODULE: &str = "<built-in>";

    pub fn arrow() -> Name {
        static ARROW: LazyLock<Name> = LazyLock::new(|| Name::new(MODULE, "->"));
        *ARROW
    }

    /// The list type, and the empty list.
    pub fn list() -> Name {
        static LIST: LazyLock<Name> = LazyLock::new(|| Name::new(MODULE, "[]"));
        *LIST
    }

    pub fn cons() -> Name {
        static CONS: LazyLock<Name> = LazyLock::new(|| Name::new(MODULE, ":"));
        *CONS
    }

    pub fn equality() -> Name {
        static EQUALITY: LazyLock<Name> = LazyLock::new(|| Name::new(MODULE, "~"));
        *EQUALITY
    }

    /// The tuple type or constructor; the unit for no components.
    pub fn tuple(components: usize) -> Name {
        match components {
            0 => Name::new(MODULE, "()"),
            2 => Name::new(MODULE, "(,)"),
            _ => Name::new(MODULE, &format!("({})", ",".repeat(components - 1))),
        }
    }

    pub fn tuple_size(name: Name) -> Option<usize> {
        let inner = name.base.strip_prefix('(')?.strip_suffix(')').filter(|_| name.module == MODULE)?;
        let commas = inner.bytes().all(|byte| byte == b',').then_some(inner.len())?;
        Some(if commas == 0 { 0 } else { commas + 1 })
    }

    pub fn fixity(name: Name) -> Option<Fixity> {
        match name.base.as_str() {
            ":" => Some(Fixity { associativity: Associativity::Right, precedence: 5 }),
            "~" => Some(Fixity { associativity: Associativity::None, precedence: 4 }),
            _ => None,
        }
    }

    pub fn named(base: &str) -> Option<Name> {
        (base.starts_with('(') || matches!(base, "->" | "[]" | ":")).then(|| Name::new(MODULE, base))
    }
}
