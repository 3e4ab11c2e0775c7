//! Rewrites Haskell that uses GADTs into Haskell 98 that behaves the same.
//!
//! The modules are internal: they are not a stable interface.

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod project;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod types;
