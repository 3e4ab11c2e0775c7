//! Removes GADTs: finds them, infers where their equations are used, and turns that into edits.
//!
//! Start with `driver`, which names the stages.

mod analysis;
mod body;
mod branches;
mod builders;
mod decisions;
mod declaration;
mod driver;
mod edit;
mod encoding;
mod exclusions;
mod gadt;
mod hugs;
mod kinds;
mod leftovers;
mod leibniz;
mod linear;
mod memory;
mod mentions;
mod module;
mod opaque;
mod options;
mod outcome;
mod pairs;
mod plan;
mod prepare;
mod problem;
mod refusal;
mod result;
mod rules;
mod splices;
mod support;
pub mod ties;
mod warnings;
mod writer;

pub use driver::rewrite;
pub use options::{Encoding, Options};
pub use outcome::{GadtReport, Outcome, Verdict};
use refusal::{Refusable, Refusal, gather};
pub use support::{safe_support_modules, support_modules};
