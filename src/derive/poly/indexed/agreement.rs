//! Which variables of a constructor stand for the same type in two values that it has built.

use crate::source::Word;
use crate::types::{Equation, Type};

#[derive(Clone, Default)]
pub struct Agreement {
    equations: Vec<Equation>,
    agreed: Vec<Word>,
}

impl Agreement {
    pub fn new(equations: &[Equation], shared: impl IntoIterator<Item = Word>) -> Self {
        let mut agreement = Self { equations: equations.to_vec(), agreed: Vec::new() };
        agreement.learn(&Type::tuple(shared.into_iter().map(Type::Var).collect()));
        agreement
    }

    /// Notes that `ty` is the same in both, and all that follows from that.
    pub fn learn(&mut self, ty: &Type) {
        let mut waiting = determined_by(ty);
        loop {
            self.agreed.append(&mut waiting);
            let sides = self.equations.iter().flat_map(|each| [(&each.left, &each.right), (&each.right, &each.left)]);
            let known = sides.filter(|(side, _)| self.first_open(side).is_none());
            waiting = known.flat_map(|(_, other)| determined_by(other)).filter(|name| !self.has(*name)).collect();
            if waiting.is_empty() {
                return;
            }
        }
    }

    pub fn has(&self, variable: Word) -> bool {
        self.agreed.contains(&variable)
    }

    /// A variable of `ty` that may differ.
    pub fn first_open(&self, ty: &Type) -> Option<Word> {
        ty.free_variables().into_iter().find(|&name| !self.has(name))
    }

    /// Whether it would settle `variable` to learn that `ty` is the same in both.
    pub fn is_settled_by(&self, variable: Word, ty: &Type) -> bool {
        let mut extended = self.clone();
        extended.learn(ty);
        extended.has(variable)
    }
}

/// The variables outside families, which are not injective.
fn determined_by(ty: &Type) -> Vec<Word> {
    ty.replace(&mut |part| matches!(part, Type::Family(..)).then(|| Type::tuple(Vec::new()))).free_variables()
}
