//! Why an attempt at a rewrite ends early, and what the next one does differently.

use std::collections::BTreeSet;

use super::exclusions::Exclusions;
use super::pairs::Detachments;
use super::{Options, Refusal};
use crate::diagnostic::{Code, Diagnostic};
use crate::project::Project;

pub enum Setback {
    /// A stage met something that it cannot translate.
    Refused(Vec<Refusal>),
    /// The check does not accept the result.
    Rejected(Vec<Refusal>),
    /// Declaring some constructors in another form may get past these refusals.
    NeedsDetaching { constructors: Detachments, otherwise: Vec<Refusal> },
}

impl From<Vec<Refusal>> for Setback {
    fn from(refusals: Vec<Refusal>) -> Self {
        Self::Refused(refusals)
    }
}

/// All that differs between two attempts.
pub struct Decisions {
    pub exclusions: Exclusions,
    pub detachments: Detachments,
    /// What the last detaching was meant to get past.
    avoided: Option<Vec<Refusal>>,
}

impl Decisions {
    pub fn new(project: &Project, options: &Options) -> Result<Self, Diagnostic> {
        Ok(Self { exclusions: Exclusions::of(project, options)?, detachments: Detachments::default(), avoided: None })
    }

    /// Fails if nothing is left to try. Each success detaches or excludes something new, so the attempts end.
    pub fn revise(&mut self, setback: Setback, project: &Project, options: &Options) -> Result<(), Vec<Diagnostic>> {
        let refusals = match setback {
            Setback::NeedsDetaching { constructors, otherwise } => {
                // A preprocessor must not change a declaration for the sake of a module that imports it.
                if options.only.is_none() && self.detachments.extend(constructors) {
                    tracing::info!("trying again with constructors detached from their indices");
                    self.avoided = Some(otherwise);
                    return Ok(());
                }
                otherwise
            }
            // It may come from the detached declarations, which the user did not write.
            Setback::Refused(refusals) if !refusals.iter().all(is_about_pairs) => {
                refusals.iter().for_each(|refusal| tracing::debug!("refused: {}", refusal.diagnostic.message));
                self.avoided.take().unwrap_or(refusals)
            }
            Setback::Refused(refusals) | Setback::Rejected(refusals) => refusals,
        };
        if options.keep_going && self.exclusions.add(project, &refusals) {
            tracing::info!(refusals = refusals.len(), "trying again without the GADTs that are to blame");
            (self.detachments, self.avoided) = Default::default();
            return Ok(());
        }
        let mut seen = BTreeSet::new();
        let diagnostics = refusals.into_iter().map(|refusal| refusal.diagnostic.with_cause_told());
        Err(diagnostics.filter(|diagnostic| seen.insert(diagnostic.render())).collect())
    }
}

fn is_about_pairs(refusal: &Refusal) -> bool {
    matches!(refusal.diagnostic.code, Code::NotDecomposable | Code::NotLiftable)
}
