//! What a generated program uses besides GADTs.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Functions and phantoms in indices, which pairs cannot decompose.
    WildTypes,
    /// Overlapping and incoherent instances.
    Overlap,
    Transformers,
    /// Local bindings without signatures, and defaulting.
    Locals,
    Records,
    PromotedIndices,
    Families,
    Modules,
}

/// Programs are translated together only with their like, since one that needs `PolyKinds` changes the proofs of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    /// Hugs can run the translation.
    Portable,
    Overlapping,
    RichKinds,
}

pub struct Features(Vec<Feature>);

impl Features {
    const ALL: [Feature; 8] = [
        Feature::WildTypes,
        Feature::Overlap,
        Feature::Transformers,
        Feature::Locals,
        Feature::Records,
        Feature::PromotedIndices,
        Feature::Families,
        Feature::Modules,
    ];

    /// Any eight seeds in a row have every feature among them.
    pub fn choose(seed: u64, rng: &mut Rng) -> Self {
        let certain = Self::ALL[usize::try_from(seed).unwrap() % Self::ALL.len()];
        let percent = |feature| match feature {
            Feature::Overlap | Feature::PromotedIndices | Feature::Families => 8,
            Feature::Locals => 45,
            _ => 20,
        };
        Self(Self::ALL.into_iter().filter(|&feature| feature == certain || rng.u8(..100) < percent(feature)).collect())
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.0.contains(&feature)
    }

    pub fn language(&self) -> Language {
        if self.has(Feature::PromotedIndices) || self.has(Feature::Families) {
            Language::RichKinds
        } else if self.has(Feature::Overlap) {
            Language::Overlapping
        } else {
            Language::Portable
        }
    }

    /// The extensions other than `GADTs`.
    pub fn extensions(&self) -> Vec<&'static str> {
        if self.has(Feature::PromotedIndices) { vec!["DataKinds", "KindSignatures"] } else { Vec::new() }
    }

    pub fn imports(&self) -> Vec<&'static str> {
        let optional = [
            (Feature::Transformers, "Control.Monad.Reader"),
            (Feature::Transformers, "Control.Monad.State"),
            (Feature::Overlap, "Classes"),
            (Feature::PromotedIndices, "Kinds"),
            (Feature::Families, "Families"),
        ];
        let needed = optional.into_iter().filter(|(feature, _)| self.has(*feature)).map(|(_, module)| module);
        needed.chain(["Basics"]).collect()
    }
}

impl Language {
    /// The modules that such programs may import, with their texts.
    pub fn library(self) -> &'static [(&'static str, &'static str)] {
        const ALL: [(&str, &str); 4] = [
            ("Basics", include_str!("library/Basics.hs")),
            ("Classes", include_str!("library/Classes.hs")),
            ("Kinds", include_str!("library/Kinds.hs")),
            ("Families", include_str!("library/Families.hs")),
        ];
        match self {
            Language::Portable => &ALL[..1],
            Language::Overlapping => &ALL[..2],
            Language::RichKinds => &ALL,
        }
    }
}
