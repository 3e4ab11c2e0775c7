//! The grammar's node kinds and fields. Their numbers are looked up once.

use std::num::NonZeroU16;
use std::str::FromStr;
use std::sync::LazyLock;

use strum::EnumString;
use tree_sitter::Language;

/// The kind of a node. One name can serve expressions, patterns and types alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString)]
#[cfg_attr(test, derive(strum::EnumIter))]
#[strum(serialize_all = "snake_case")]
pub enum NodeKind {
    AllNames,
    Alternative,
    Alternatives,
    Annotated,
    Apply,
    ArithmeticSequence,
    As,
    AssociatedType,
    Bind,
    BindingList,
    Boolean,
    Case,
    Class,
    ClassDeclarations,
    Conditional,
    Constructor,
    ConstructorSynonyms,
    Context,
    DataConstructors,
    DataFamily,
    DataInstance,
    DataType,
    DefaultSignature,
    DefaultTypes,
    DerivingInstance,
    Do,
    EmptyList,
    Equation,
    Equations,
    Exp,
    Field,
    Fields,
    Fixity,
    Forall,
    ForallRequired,
    ForeignExport,
    ForeignImport,
    Function,
    FunctionHeadParens,
    GadtConstructors,
    Generator,
    Header,
    ImplicitParameter,
    Import,
    Inferred,
    Infix,
    Instance,
    InstanceDeclarations,
    Irrefutable,
    KindApplication,
    KindSignature,
    Lambda,
    LambdaCase,
    LazyField,
    LeftSection,
    Let,
    LetIn,
    List,
    ListComprehension,
    Literal,
    LocalBinds,
    ModuleExport,
    MultiWayIf,
    Name,
    Negation,
    Newtype,
    Parens,
    PatternGuard,
    PatternSynonym,
    Prefix,
    PrefixId,
    PrefixList,
    PrefixTuple,
    Promoted,
    Record,
    RightSection,
    RoleAnnotation,
    Signature,
    Splice,
    Star,
    Strict,
    StrictField,
    ThQuotedName,
    TopSplice,
    Tuple,
    TypeApplication,
    TypeFamily,
    TypeFamilyInjectivity,
    TypeFamilyResult,
    TypeInstance,
    TypeSynonym,
    Unit,
    Variable,
    ViewPattern,
    Wildcard,
    /// A kind that the lowering never asks for.
    #[strum(disabled)]
    Other,
}

/// The field in which a node's parent holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString)]
#[cfg_attr(test, derive(strum::EnumIter))]
#[strum(serialize_all = "snake_case")]
pub enum NodeField {
    Alias,
    Alternatives,
    Argument,
    Binds,
    Children,
    Classes,
    ClosedFamily,
    Constructor,
    Constructors,
    Context,
    Declarations,
    Deriving,
    Determined,
    Exports,
    Expression,
    Field,
    Fields,
    Forall,
    Function,
    Fundeps,
    Guards,
    Kind,
    LeftOperand,
    Match,
    Matched,
    Module,
    Name,
    Names,
    Namespace,
    Operator,
    Parens,
    Pattern,
    Patterns,
    Precedence,
    RightOperand,
    Signature,
    Strategy,
    Synonym,
    Type,
    Variables,
    Via,
}

pub struct Ids {
    /// `None` for a keyword or a punctuation mark.
    forms: Vec<Option<NodeKind>>,
    roles: Vec<Option<NodeField>>,
}

pub static IDS: LazyLock<Ids> = LazyLock::new(|| {
    let language = Language::from(tree_sitter_haskell::LANGUAGE);
    let form = |id| {
        let name = language.node_kind_for_id(id).filter(|_| language.node_kind_is_named(id))?;
        Some(NodeKind::from_str(name).unwrap_or(NodeKind::Other))
    };
    let role = |id| NodeField::from_str(language.field_name_for_id(id)?).ok();
    Ids {
        forms: (0..=u16::MAX).take(language.node_kind_count()).map(form).collect(),
        roles: (0..=u16::MAX).take(language.field_count() + 1).map(role).collect(),
    }
});

impl Ids {
    pub fn form(&self, kind: u16) -> Option<NodeKind> {
        *self.forms.get(usize::from(kind))?
    }

    pub fn role(&self, field: Option<NonZeroU16>) -> Option<NodeField> {
        *self.roles.get(usize::from(field?.get()))?
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn the_grammar_has_every_kind_and_field() {
        NodeKind::iter().for_each(|form| assert!(IDS.forms.contains(&Some(form)), "{form:?}"));
        NodeField::iter().for_each(|role| assert!(IDS.roles.contains(&Some(role)), "{role:?}"));
    }
}
