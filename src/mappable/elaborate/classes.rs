//! Checks the class constraints of a term, and defaults the types of its numbers.

use super::{Elaborator, ill_typed};
use crate::diagnostic::{Code, Diagnostic, Place, Result};
use crate::mappable::bounded::{LEVEL, resolve};
use crate::mappable::report::Naming;
use crate::solver::{Answer, Givens, Solver};
use crate::syntax::Name;
use crate::types::{Equations, Type, TypeSet};

impl Elaborator<'_> {
    pub(super) fn solve_constraints(&mut self) -> Result<()> {
        self.wanted = self.simplified()?;
        let stuck: Vec<Type> = self.wanted.iter().map(|(constraint, _)| constraint.clone()).collect();
        for (unknown, ty) in Solver::new(self.project, self.module).defaults(&stuck, &mut self.metas) {
            self.metas.set(unknown, ty);
        }
        self.simplified().map(drop)
    }

    /// Uses instances until each constraint waits for an unknown.
    pub(super) fn simplified(&mut self) -> Result<Vec<(Type, Place)>> {
        let (solver, families) = (Solver::new(self.project, self.module), self.project.families(self.module));
        let givens = Givens::new(Equations::new(&families));
        let (mut open, mut seen) = (Vec::new(), TypeSet::default());
        for (constraint, place) in std::mem::take(&mut self.wanted) {
            let constraint = resolve(&self.metas, &constraint)?;
            let evidence = match solver.solve(&constraint, &givens, &mut self.metas, LEVEL) {
                Answer::Solved(evidence) | Answer::Stuck(evidence) => evidence,
                Answer::GaveUp => {
                    let constraint = Naming::default().apply(&constraint);
                    let message = format!("the search for an instance `{constraint}` does not end");
                    return Err(Diagnostic::new(Code::Limit, message).at_place(&place, "it is needed here"));
                }
            };
            for part in evidence.pending() {
                if !solver.may_hold_later(part) {
                    let part = Naming::default().apply(part);
                    return Err(ill_typed(&place, format!("this needs an instance `{part}`, and there is none")));
                }
                if seen.insert(part.clone()) {
                    open.push((part.clone(), place.clone()));
                }
            }
        }
        Ok(open)
    }
}

pub(super) fn num() -> Name {
    Name::new("GHC.Num", "Num")
}
