//! Which functions can be mapped over a term of a GADT: the `adm` algorithm of "How Functorial Are (Deep)
//! GADTs?" by Patricia Johann and Pierre Cagne.
//!
//! A function expression is held as a type: `f1 *** map id` is `(f1, [Int])`. So one unifier serves both
//! to type the term and to solve the constraints.

mod adm;
mod arguments;
mod bounded;
mod class;
mod elaborate;
mod report;
mod term;

pub use report::Report;

use self::elaborate::Elaborator;
use crate::diagnostic::Result;
use crate::project::{Project, ProjectModule};

/// `term` and `specification` are Haskell, read in the scope of `module`.
pub fn mappable(project: &Project, module: &ProjectModule, term: &str, specification: &str) -> Result<Report> {
    let (source, expression) = arguments::term(project, module, term)?;
    let specification = arguments::specification(project, module, specification)?;
    let mut elaborator = Elaborator::new(project, module);
    let term = elaborator.term(&source, &expression)?;
    elaborator.fit(&term, &specification)?;
    let types = elaborator.finish()?;
    let run = adm::run(project, &term, &specification)?;
    Report::new(&term, &specification.ty, &types, &run)
}
