//! Rewrites Haskell that uses GADTs into Haskell 98 that behaves the same.
//!
//! The command line is the interface. The other modules are internal, and not stable.

mod cli;
mod defunc;
#[doc(hidden)]
pub mod derive;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod emit;
mod infer;
#[doc(hidden)]
pub mod mappable;
#[doc(hidden)]
pub mod project;
mod proof;
#[doc(hidden)]
pub mod rewrite;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod types;

#[cfg(test)]
mod mutate;

pub use cli::{main, preprocessor_main};

/// What `cargo xtask` needs. It is not stable.
#[doc(hidden)]
pub mod development {
    pub use crate::cli::survey;
    pub use crate::project::library::{Ghc, generate};
}
