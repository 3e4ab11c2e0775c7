//! Which functions can be mapped over a term of a GADT: the `adm` algorithm of "How Functorial Are (Deep)
//! GADTs?" by Patricia Johann and Pierre Cagne.
//!
//! A function expression is held as a type: `f1 *** map id` is `(f1, [Int])`. So one unifier serves both
//! to type the term and to solve the constraints.

mod adm;
mod answer;
mod arguments;
mod bounded;
mod class;
mod elaborate;
mod emit;
mod example;
mod report;
mod term;

pub use example::example_command;
pub use report::MappableReport;

use self::answer::Mapping;
use self::elaborate::Elaborator;
use self::report::Naming;
use crate::derive::{Visibility, module_with_function};
use crate::diagnostic::Result;
use crate::project::{Project, ProjectModule};
use crate::source::intern;

pub struct Question<'q> {
    /// Both are Haskell, read in the scope of the module.
    pub term: &'q str,
    pub specification: &'q str,
    /// If the map is to be written too, what it can import.
    pub emits: Option<Visibility<'q>>,
}

pub fn mappable(project: &Project, module: &ProjectModule, question: &Question) -> Result<MappableReport> {
    let (source, expression) = arguments::term(project, module, question.term)?;
    let specification = arguments::specification(project, module, question.specification)?;
    let mut elaborator = Elaborator::new(project, module);
    let term = elaborator.term(&source, &expression)?;
    elaborator.fit(&term, &specification)?;
    let types = elaborator.finish()?;
    let run = adm::run(project, &term, &specification)?;
    let answer = Mapping::new(Naming::default().apply(&bounded::resolve(&types, &term.ty)?), &run)?;
    let mut report = MappableReport::new(&term, &specification.ty, &answer, &run);
    if let Some(visibility) = question.emits {
        let name = intern(&format!("{}.Mapped", module.outline.name));
        let source = module_with_function(project, module, name, visibility, |specialiser| {
            emit::function(specialiser, name, &term, &run, &answer)
        })?;
        report.module = Some(source.text().to_owned());
    }
    Ok(report)
}
