//! What each compiler that is to accept the output can do. The stages ask for an ability, never for a compiler.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Ghc,
    Hugs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ability {
    /// It obeys `LANGUAGE` and `OPTIONS_GHC`, so it has view patterns, `MonoLocalBinds`, `Strict` and unlifted types.
    Pragmas,
    /// `a :=: b`
    TypeOperators,
    /// Kind signatures, and proofs at kinds other than `*`.
    Kinds,
    /// They prove the injectivity lemma, and allow `~`.
    TypeFamilies,
    /// `forall b. C { field :: b }`, and `C {}` as a pattern for it.
    ExistentialRecords,
    /// `Show a => C a`, with no `forall`.
    BareContexts,
    /// `deriving instance`
    StandaloneDeriving,
    /// Under an existential pattern it applies instances and dependencies, and combines contexts, as it does elsewhere.
    SolvingUnderPatterns,
    /// Today's base and mtl: `Foldable` in the Prelude, `<$`, `Data.Kind`, and `State` as a `StateT`.
    CurrentLibraries,
    /// When it optimises, it computes what does not depend on a function's parameters once for all calls.
    FullLaziness,
}

struct Description {
    lacks: &'static [Ability],
    /// The extensions that are on whatever the pragmas say.
    built_in_extensions: &'static [&'static str],
}

const GHC: Description = Description { lacks: &[], built_in_extensions: &[] };

/// As `hugs -98`.
const HUGS: Description = Description {
    lacks: &[
        Ability::Pragmas,
        Ability::TypeOperators,
        Ability::Kinds,
        Ability::TypeFamilies,
        Ability::ExistentialRecords,
        Ability::BareContexts,
        Ability::StandaloneDeriving,
        Ability::SolvingUnderPatterns,
        Ability::CurrentLibraries,
        Ability::FullLaziness,
    ],
    built_in_extensions: &[
        "ExistentialQuantification",
        "FlexibleContexts",
        "FlexibleInstances",
        "FunctionalDependencies",
        "RankNTypes",
        "ScopedTypeVariables",
    ],
};

impl Target {
    fn description(self) -> &'static Description {
        match self {
            Target::Ghc => &GHC,
            Target::Hugs => &HUGS,
        }
    }

    pub fn has(self, ability: Ability) -> bool {
        !self.lacks(ability)
    }

    pub fn lacks(self, ability: Ability) -> bool {
        self.description().lacks.contains(&ability)
    }

    pub fn built_in_extensions(self) -> &'static [&'static str] {
        self.description().built_in_extensions
    }
}
