//! The interfaces that ship inside the binary. `cargo xtask interfaces` writes them.

use std::sync::LazyLock;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::Version;

macro_rules! packages {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../interfaces/", $name, ".txt")))),*] };
}

/// Each text starts with the line `package NAME VERSION ghc VERSION`.
pub static PACKAGES: [(&str, &str); 7] =
    packages!["base", "ghc-prim", "ghc-bignum", "containers", "mtl", "transformers", "array"];

/// The packages that cannot be replaced without replacing GHC, which has parts of them wired in.
pub const COMPILERS_OWN: [&str; 3] = ["base", "ghc-prim", "ghc-bignum"];

#[derive(Clone, Copy)]
pub struct Embedded {
    pub package: &'static str,
    pub text: &'static str,
}

pub static MODULES: LazyLock<FxHashMap<&str, Embedded>> = LazyLock::new(|| {
    let mut modules = FxHashMap::default();
    for (package, all) in PACKAGES {
        let mut starts = memmem::find_iter(all.as_bytes(), "\nmodule ").map(|newline| newline + 1).peekable();
        while let Some(start) = starts.next() {
            let text = &all[start..starts.peek().copied().unwrap_or(all.len())];
            modules.extend(text.split_whitespace().nth(1).map(|name| (name, Embedded { package, text })));
        }
    }
    modules
});

pub fn module(name: &str) -> Option<Embedded> {
    MODULES.get(name).copied()
}

pub fn package_version(package: &str) -> Option<Version> {
    Version::parse(PACKAGES.iter().find(|(name, _)| *name == package)?.1.split_whitespace().nth(2)?)
}

pub fn compiler_version() -> Version {
    PACKAGES[0].1.split_whitespace().nth(4).and_then(Version::parse).unwrap_or_default()
}
