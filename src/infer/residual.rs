//! Sees each wanted constraint through to its end: a dictionary, a default, or a refusal.

use super::checker::{Checker, Wanted};
use super::classes::{Asked, MAX_IMPROVEMENTS};
use super::forms::Forms;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::solver::Answer;
use crate::types::Type;

impl<'a> Checker<'a, '_> {
    pub fn forms<'c>(&'c mut self, asked: &'c Asked<'a>) -> Forms<'c, 'a> {
        Forms::new(self.solver(), &mut self.metas, &asked.known, asked.wanted.context.level)
    }

    /// Whether the rewrite can have a bearing on the constraint.
    pub fn is_at_stake(&self, asked: &Asked) -> bool {
        let constraint = self.metas.zonk(&asked.wanted.constraint);
        let is_refined = |given: &Type| asked.known.equations.all.normalise(given) != *given;
        !asked.known.equations.witnesses.is_empty()
            && (constraint.any(&mut |part| matches!(part, Type::Skolem(_) | Type::Family(..)))
                || asked.known.output.dictionaries().any(is_refined))
    }

    /// Carries in the dictionaries that the constraint needs, and keeps the parts of it that cannot be decided yet.
    pub fn discharge(&mut self, asked: &Asked<'a>) -> Result<()> {
        let (wanted, constraint) = (&asked.wanted, self.metas.zonk(&asked.wanted.constraint));
        let open = if constraint.as_equality().is_some() {
            let mut open = self.simplified(&constraint, &asked.known.output, wanted.context.level);
            open.retain(|part| !self.supply(asked, part));
            open
        } else if self.is_at_stake(asked) {
            let provision = match self.forms(asked).provision(&constraint) {
                Ok(provision) => provision,
                Err(part) if self.supply(asked, &part) => return Ok(()),
                Err(part) => return Err(self.unprovided(asked, &part)),
            };
            self.carry_dictionaries(asked, &provision.carried)?;
            provision.open
        } else if constraint.has_metas() {
            let parts = self.simplified(&constraint, &asked.known.output, wanted.context.level);
            parts.into_iter().filter(Type::has_metas).collect()
        } else {
            Vec::new()
        };
        self.residual.extend(open.into_iter().map(|constraint| Wanted { constraint, ..wanted.clone() }));
        Ok(())
    }

    /// Returns whether the constraint is an equality that the witnesses now give.
    fn supply(&mut self, Asked { wanted, known }: &Asked<'a>, constraint: &Type) -> bool {
        constraint.as_equality().is_some_and(|(left, right)| {
            self.supply_equality(left, right, wanted.context.outermost, wanted.span, &known.equations)
        })
    }

    /// Goes on with the constraints that waited for unknowns, and gives defaults to those that nothing determines.
    pub fn settle(&mut self) -> Result<()> {
        for _ in 0..MAX_IMPROVEMENTS {
            let (start, waiting) = (self.metas.snapshot(), std::mem::take(&mut self.residual));
            let waiting = self.with_what_is_known(waiting);
            self.improve(&mut waiting.iter().map(|asked| (asked.wanted.constraint.clone(), asked)).collect());
            waiting.iter().try_for_each(|asked| self.discharge(asked))?;
            if !self.metas.changed_since(start) && !self.apply_defaults() {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether there were any. An unknown of another top-level binding may be determined elsewhere,
    /// unless the whole module is being typed.
    fn apply_defaults(&mut self) -> bool {
        let stuck: Vec<Type> = self.residual.iter().map(|wanted| wanted.constraint.clone()).collect();
        let mut defaults = self.solver().defaults(&stuck, &mut self.metas);
        defaults.retain(|(meta, _)| self.trace.is_some() || self.metas.level(*meta) > 0);
        let has_any = !defaults.is_empty();
        defaults.into_iter().for_each(|(meta, ty)| self.metas.set(meta, ty));
        has_any
    }

    /// An equality that is left may hide the need for a cast, and so may a constraint that a witness bears on.
    pub fn refuse_what_is_left(&mut self) -> Result<()> {
        let left = std::mem::take(&mut self.residual);
        for asked in self.with_what_is_known(left) {
            let constraint = self.metas.zonk(&asked.wanted.constraint);
            if let Some((left, right)) = constraint.as_equality() {
                return Err(Diagnostic::new(Code::Type, format!("`{left}` cannot be shown to equal `{right}`"))
                    .at(asked.wanted.span, "")
                    .help("check that the module compiles; if it does, a type signature here may help"));
            }
            if self.is_at_stake(&asked) && !self.forms(&asked).holds(&constraint) {
                return Err(self.unprovided(&asked, &constraint));
            }
        }
        Ok(())
    }

    fn unprovided(&mut self, asked: &Asked, constraint: &Type) -> Diagnostic {
        let error = match self.probe(constraint, &asked.known.original) {
            Answer::GaveUp => {
                Diagnostic::new(Code::Limit, format!("the search for an instance `{constraint}` does not end"))
            }
            _ => {
                let message = format!("`{constraint}` cannot be given the dictionary that it has under this match");
                Diagnostic::new(Code::NotLiftable, message)
            }
        };
        error
            .at(asked.wanted.span, "it is needed here")
            .help("move this use into a function whose signature has the refined type")
    }
}
