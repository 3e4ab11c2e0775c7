//! Rewrites Haskell that uses GADTs into Haskell 98 that behaves the same.
//!
//! The command line is the interface. The modules behind it are private.

mod check;
mod cli;
mod defunc;
mod derive;
mod diagnostic;
mod emit;
mod hs;
mod infer;
mod mappable;
mod parallel;
mod project;
mod proof;
mod rewrite;
mod solver;
mod source;
mod syntax;
mod target;
mod types;

#[cfg(test)]
mod mutate;

pub use cli::{main, preprocessor_main};

/// What `cargo xtask` needs. It is not stable.
#[doc(hidden)]
pub mod development {
    pub use crate::cli::survey;
    pub use crate::project::library::{Ghc, generate};
}
