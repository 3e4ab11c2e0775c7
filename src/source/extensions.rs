//! Which language extensions a module has on.

use std::hash::Hash;

use strum::{Display, EnumString};

use super::lexer::{Lexer, TokenKind};
use crate::diagnostic::Span;

/// The extensions that change what the tool does. Others are passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumString)]
pub enum Extension {
    ApplicativeDo,
    Arrows,
    BangPatterns,
    BlockArguments,
    #[strum(to_string = "CPP")]
    Cpp,
    ConstraintKinds,
    DataKinds,
    DatatypeContexts,
    DeriveAnyClass,
    DefaultSignatures,
    DuplicateRecordFields,
    EmptyCase,
    ExistentialQuantification,
    ExplicitForAll,
    ExtendedDefaultRules,
    FieldSelectors,
    FlexibleContexts,
    FlexibleInstances,
    FunctionalDependencies,
    #[strum(to_string = "GADTSyntax")]
    GadtSyntax,
    #[strum(to_string = "GADTs")]
    Gadts,
    #[strum(to_string = "GHC2021")]
    Ghc2021,
    #[strum(to_string = "GHC2024")]
    Ghc2024,
    Haskell2010,
    Haskell98,
    HexFloatLiterals,
    ImplicitParams,
    ImplicitPrelude,
    ImpredicativeTypes,
    IncoherentInstances,
    InstanceSigs,
    KindSignatures,
    LambdaCase,
    LiberalTypeSynonyms,
    LinearTypes,
    MagicHash,
    MonadComprehensions,
    MonoLocalBinds,
    MonomorphismRestriction,
    MultiParamTypeClasses,
    MultiWayIf,
    #[strum(to_string = "NamedFieldPuns", serialize = "RecordPuns")]
    NamedFieldPuns,
    NegativeLiterals,
    NPlusKPatterns,
    OverlappingInstances,
    OverloadedLabels,
    OverloadedLists,
    OverloadedRecordDot,
    OverloadedStrings,
    PatternSynonyms,
    PolyKinds,
    QualifiedDo,
    QuantifiedConstraints,
    QuasiQuotes,
    #[strum(to_string = "RankNTypes", serialize = "Rank2Types", serialize = "PolymorphicComponents")]
    RankNTypes,
    RebindableSyntax,
    RecordWildCards,
    RecursiveDo,
    #[strum(to_string = "ScopedTypeVariables", serialize = "PatternSignatures")]
    ScopedTypeVariables,
    StandaloneDeriving,
    StandaloneKindSignatures,
    StarIsType,
    Strict,
    StrictData,
    TemplateHaskell,
    TemplateHaskellQuotes,
    TransformListComp,
    TupleSections,
    TypeApplications,
    TypeFamilies,
    TypeFamilyDependencies,
    TypeInType,
    TypeOperators,
    UnboxedSums,
    UnboxedTuples,
    UndecidableInstances,
    UnliftedNewtypes,
    ViewPatterns,
}

impl Extension {
    fn bit(self) -> u128 {
        1 << self as u32
    }

    fn is_edition(self) -> bool {
        matches!(self, Self::Haskell98 | Self::Haskell2010 | Self::Ghc2021 | Self::Ghc2024)
    }

    /// The bits of the extension and of all that it implies.
    fn closure(self) -> u128 {
        self.implies().iter().fold(self.bit(), |bits, implied| bits | implied.closure())
    }

    fn implies(self) -> &'static [Extension] {
        use Extension::*;
        match self {
            Gadts => &[GadtSyntax, MonoLocalBinds],
            TypeFamilies => &[KindSignatures, MonoLocalBinds],
            TypeFamilyDependencies => &[TypeFamilies],
            TypeInType => &[DataKinds, PolyKinds],
            PolyKinds => &[KindSignatures],
            TemplateHaskell => &[TemplateHaskellQuotes],
            Strict => &[StrictData],
            FunctionalDependencies => &[MultiParamTypeClasses],
            ImpredicativeTypes => &[RankNTypes],
            ExistentialQuantification
            | LiberalTypeSynonyms
            | QuantifiedConstraints
            | RankNTypes
            | ScopedTypeVariables => &[ExplicitForAll],
            Ghc2021 => &[
                BangPatterns,
                ConstraintKinds,
                EmptyCase,
                ExistentialQuantification,
                FlexibleContexts,
                FlexibleInstances,
                GadtSyntax,
                HexFloatLiterals,
                InstanceSigs,
                MultiParamTypeClasses,
                NamedFieldPuns,
                PolyKinds,
                RankNTypes,
                ScopedTypeVariables,
                StandaloneDeriving,
                StandaloneKindSignatures,
                TupleSections,
                TypeApplications,
                TypeOperators,
            ],
            Ghc2024 => &[Ghc2021, DataKinds, Gadts, LambdaCase],
            _ => &[],
        }
    }
}

/// A set, with a bit for each extension: the lexer and the parser ask at every turn.
///
/// As in GHC, the last edition counts, and what is switched on or off by name holds under any edition.
#[derive(Clone, Debug, Eq)]
pub struct Extensions {
    on: u128,
    named: u128,
    /// From GHC 9.4, `~` and a match on a constructor with an equation need no extension.
    pub has_free_equalities: bool,
}

impl Default for Extensions {
    fn default() -> Self {
        use Extension::*;
        Self {
            on: FieldSelectors.bit() | ImplicitPrelude.bit() | MonomorphismRestriction.bit() | StarIsType.bit(),
            named: 0,
            has_free_equalities: false,
        }
    }
}

impl PartialEq for Extensions {
    fn eq(&self, other: &Self) -> bool {
        (self.on ^ other.on) & !(Extension::Haskell98.bit() | Extension::Haskell2010.bit()) == 0
    }
}

impl Extensions {
    /// Whatever could make a text read differently, now or after a pragma.
    pub fn state(&self) -> impl Hash {
        (self.on, self.named, self.has_free_equalities)
    }

    /// Whether turning `GADTs` off forbids `~` and a match on a GADT, which `TypeFamilies` allows too.
    pub fn loses_equations(&self) -> bool {
        self.has(Extension::Gadts) && !self.has(Extension::TypeFamilies)
    }

    pub fn has(&self, extension: Extension) -> bool {
        self.on & extension.bit() != 0
    }

    /// Whether a module can write `~`, and match on a constructor with an equation.
    pub fn allows_equalities(&self) -> bool {
        self.has_free_equalities || self.has(Extension::Gadts) || self.has(Extension::TypeFamilies)
    }

    /// Applies one word of a pragma, such as `GADTs`, `NoImplicitPrelude` or `Haskell2010`.
    pub fn set(&mut self, word: &str) {
        match (word.parse::<Extension>(), word.strip_prefix("No").map(str::parse::<Extension>)) {
            (Ok(edition), _) if edition.is_edition() => {
                self.on = self.on & self.named | (Self::default().on | edition.closure()) & !self.named;
            }
            (Ok(extension), _) => {
                self.on |= extension.closure();
                self.named |= extension.closure();
                if extension == Extension::RebindableSyntax {
                    self.switch_off(Extension::ImplicitPrelude);
                }
            }
            (_, Some(Ok(extension))) => self.switch_off(extension),
            _ => {}
        }
    }

    fn switch_off(&mut self, extension: Extension) {
        self.on &= !extension.bit();
        self.named |= extension.bit();
    }

    pub(super) fn with_pragmas_of(&self, code: &str) -> Self {
        let mut extensions = self.clone();
        for pragma in ExtensionPragma::all_in(code) {
            pragma.entries.iter().for_each(|(word, _)| extensions.set(word));
        }
        extensions
    }
}

/// A `LANGUAGE` or `OPTIONS_GHC` pragma at the head of a file.
pub struct ExtensionPragma<'a> {
    pub span: Span,
    pub is_language: bool,
    /// Each extension's name or other flag, and where it is written (with its `-X`).
    pub entries: Vec<(&'a str, Span)>,
}

impl<'a> ExtensionPragma<'a> {
    pub fn all_in(code: &'a str) -> Vec<Self> {
        Lexer::new(code, 0, &Extensions::default())
            .take_while(|token| token.is_trivia())
            .filter(|token| token.kind == TokenKind::Pragma)
            .filter_map(|token| Self::read(code, token.span))
            .collect()
    }

    fn read(code: &'a str, span: Span) -> Option<Self> {
        let inside = code.get(..span.end.checked_sub("#-}".len())?)?;
        let mut tokens = Lexer::new(inside, span.start + "{-#".len(), &Extensions::default());
        let keyword = tokens.next()?;
        let is_language = keyword.text.eq_ignore_ascii_case("LANGUAGE");
        let entries = if is_language {
            tokens.filter(|token| token.kind == TokenKind::Upper).map(|token| (token.text, token.span)).collect()
        } else if keyword.text.to_ascii_uppercase().starts_with("OPTIONS") {
            flags(inside, keyword.span.end)
        } else {
            return None;
        };
        Some(Self { span, is_language, entries })
    }
}

fn flags(text: &str, mut offset: usize) -> Vec<(&str, Span)> {
    let mut flags = Vec::new();
    for word in text[offset..].split_inclusive(char::is_whitespace) {
        let flag = word.trim_end();
        if !flag.is_empty() {
            let name = if flag == "-cpp" { "CPP" } else { flag.strip_prefix("-X").unwrap_or(flag) };
            flags.push((name, Span::new(offset, offset + flag.len())));
        }
        offset += word.len();
    }
    flags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edition_replaces_the_one_before_and_nothing_else() {
        let mut extensions = Extensions::default();
        ["GHC2021", "RankNTypes", "NoStarIsType", "Haskell2010"].iter().for_each(|word| extensions.set(word));
        assert!(!extensions.has(Extension::TypeOperators) && !extensions.has(Extension::Ghc2021));
        assert!(extensions.has(Extension::RankNTypes) && !extensions.has(Extension::StarIsType));
    }

    #[test]
    fn pragmas_apply_in_order_and_only_at_the_head() {
        let code = "{-# OPTIONS_GHC -Wall -XGADTs #-}\n{-# language NoMonoLocalBinds #-}\nx = 1\n{-# LANGUAGE CPP #-}";
        let extensions = Extensions::default().with_pragmas_of(code);
        assert!(extensions.has(Extension::Gadts) && extensions.has(Extension::GadtSyntax));
        assert!(!extensions.has(Extension::MonoLocalBinds) && !extensions.has(Extension::Cpp));
    }
}
