//! The Haskell modules that rewritten code imports.

use std::collections::BTreeSet;
use std::sync::Arc;

use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

use super::Target;
use crate::diagnostic::Result;
use crate::emit::{Edits, Text, edit_extensions, text};
use crate::source::{Extension, Outline, Source, Word};
use crate::syntax::{ChainItem, Decl, DeclKind, TypeExpr, TypeKind, parse_declarations};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, IntoStaticStr)]
#[strum(prefix = "Gadtless.")]
pub enum SupportModule {
    Equality,
    Pair,
    Mixed,
    Match,
    Naming,
    HigherKinded,
    Bridge,
    Injectivity,
}

/// Which form the support modules take.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub target: Target,
    /// Whether proofs can be about types of any kind. That takes `PolyKinds`, so it is avoided where it can be.
    pub poly_kinded: bool,
    /// Whether the package may turn on, for every module, an extension that would change what these mean.
    pub resets_extensions: bool,
}

/// The extensions under which the same code means something else.
pub const CHANGE_MEANING: [Extension; 5] = [
    Extension::Strict,
    Extension::StrictData,
    Extension::RebindableSyntax,
    Extension::OverloadedStrings,
    Extension::OverloadedLists,
];

const OPERATOR: &str = ":=:";
const PREFIX_NAME: &str = "Equal";

impl Dialect {
    /// The name of the type of Leibniz proofs.
    pub fn equality(self) -> &'static str {
        if self.target == Target::Hugs { PREFIX_NAME } else { OPERATOR }
    }
}

impl SupportModule {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn named(name: Word) -> Option<Self> {
        Self::iter().find(|module| module.name() == name.as_str())
    }

    fn source(self, dialect: Dialect) -> Result<Source> {
        let text = match self {
            Self::Equality => include_str!("../../haskell/Gadtless/Equality.hs"),
            Self::Pair => include_str!("../../haskell/Gadtless/Pair.hs"),
            Self::Mixed => include_str!("../../haskell/Gadtless/Mixed.hs"),
            Self::Match => include_str!("../../haskell/Gadtless/Match.hs"),
            Self::Naming => include_str!("../../haskell/Gadtless/Naming.hs"),
            Self::HigherKinded => include_str!("../../haskell/Gadtless/HigherKinded.hs"),
            Self::Bridge => include_str!("../../haskell/Gadtless/Bridge.hs"),
            Self::Injectivity if dialect.target == Target::Hugs => include_str!("../../haskell/hugs/Injectivity.hs"),
            Self::Injectivity => include_str!("../../haskell/Gadtless/Injectivity.hs"),
        };
        let path = format!("{}.hs", self.name().replace('.', "/"));
        let source = Source::generated(&path, text.to_owned());
        let mut edits = Edits::default();
        if dialect.target == Target::Hugs {
            without_type_operators(&source, &mut edits);
        } else {
            let mut added = Vec::new();
            if dialect.poly_kinded && ![Self::Match, Self::Pair, Self::Mixed].contains(&self) {
                added.push("PolyKinds".to_owned());
            }
            if dialect.resets_extensions {
                added.extend(CHANGE_MEANING.map(|extension| format!("No{extension}")));
            }
            edit_extensions(&mut edits, &source, &[], &added);
        }
        Ok(Source::generated(path, edits.apply(&source)?.text().to_owned()))
    }
}

/// The given modules and those that they import.
pub fn sources(mut modules: BTreeSet<SupportModule>, dialect: Dialect) -> Result<Vec<Arc<Source>>> {
    for module in modules.clone() {
        let imports = Outline::of(&module.source(dialect)?).imports;
        modules.extend(imports.iter().filter_map(|import| SupportModule::named(import.name)));
    }
    modules.into_iter().map(|module| module.source(dialect).map(Arc::new)).collect()
}

/// Writes `a :=: b` as `Equal a b`, for Hugs.
fn without_type_operators(source: &Source, edits: &mut Edits) {
    edit_extensions(edits, source, &["TypeOperators"], &[]);
    let tokens: Vec<_> = source.tokens(source.span()).collect();
    for listed in
        tokens.windows(3).filter(|three| [three[0].text, three[1].text, three[2].text] == ["(", OPERATOR, ")"])
    {
        edits.replace(listed[0].span.to(listed[2].span), PREFIX_NAME);
    }
    for Decl { kind, .. } in parse_declarations(source) {
        match kind {
            DeclKind::Signature(_, ty) => to_prefix(&ty, edits),
            DeclKind::Data(data) => {
                if let ([left, right], true) = (&data.head.parameters[..], data.head.name.base == OPERATOR) {
                    edits.replace(data.head.span, text![PREFIX_NAME, " ", left.span, " ", right.span]);
                }
                data.constructors
                    .iter()
                    .flat_map(|constructor| &constructor.fields)
                    .for_each(|field| to_prefix(&field.ty, edits));
            }
            _ => {}
        }
    }
}

fn to_prefix(ty: &TypeExpr, edits: &mut Edits) {
    if let TypeKind::Chain(items) = &ty.kind
        && let [ChainItem::Operand(left), _, ChainItem::Operand(right)] = &items[..]
    {
        let argument = |side: &TypeExpr| Text::from(side.span).parenthesised_if(!side.is_atomic());
        edits.replace(ty.span, text![PREFIX_NAME, " ", argument(left), " ", argument(right)]);
    }
    // Beside an arrow, an application needs no parentheses.
    if let TypeKind::Function(parameter, result) = &ty.kind {
        for side in
            [parameter, result].into_iter().filter(|side| matches!(side.without_parens().kind, TypeKind::Chain(_)))
        {
            edits.replace(side.span, side.without_parens().span);
        }
    }
    ty.children().into_iter().for_each(|child| to_prefix(child, edits));
}
