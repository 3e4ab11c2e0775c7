//! The interfaces that ship inside the binary. `cargo xtask interfaces` writes them.

use std::sync::LazyLock;

use memchr::memmem;
use rustc_hash::FxHashMap;

macro_rules! packages {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../interfaces/", $name, ".txt")))),*] };
}

/// Each text starts with the line `package NAME VERSION ghc VERSION`.
pub static PACKAGES: [(&str, &str); 7] =
    packages!["base", "ghc-prim", "ghc-bignum", "containers", "mtl", "transformers", "array"];

pub static MODULES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let mut modules = FxHashMap::default();
    for (_, package) in PACKAGES {
        let mut starts = memmem::find_iter(package.as_bytes(), "\nmodule ").map(|newline| newline + 1).peekable();
        while let Some(start) = starts.next() {
            let text = &package[start..starts.peek().copied().unwrap_or(package.len())];
            modules.extend(text.split_whitespace().nth(1).map(|name| (name, text)));
        }
    }
    modules
});

pub fn module(name: &str) -> Option<&'static str> {
    MODULES.get(name).copied()
}

pub fn package_version(package: &str) -> Option<&'static str> {
    PACKAGES.iter().find(|(name, _)| *name == package)?.1.split_whitespace().nth(2)
}

pub fn compiler_version() -> &'static str {
    PACKAGES[0].1.split_whitespace().nth(4).unwrap_or_default()
}
