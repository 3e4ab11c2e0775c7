//! Compares and shows values of GADTs, whose fields have types that only the value itself reveals.
//!
//! ```haskell
//! data Value = forall a. Value (Rep a) a
//! equalValue (Value x1 x2) (Value y1 y2) = case geqRep x1 y1 of   -- proves that `x2` and `y2` have one type
//!   Just Refl -> equalAtRep x1 x2 y2                              -- and `x1` says which
//!   Nothing -> False
//! ```

mod agreement;
mod clauses;
mod relation;
mod steps;
mod term;

pub(super) use agreement::Agreement;
pub use relation::Relation;
