//! Makes a proof shorter without changing what it proves.

use super::{Proof, Rule};

impl Proof {
    /// Applies the groupoid laws, and takes a lifting apart where it is decomposed:
    ///
    /// ```haskell
    /// trans p (symm p)     = refl
    /// cong1 refl           = refl
    /// injective (cong1 p)  = p
    /// ```
    pub fn simplified(&self) -> Proof {
        match &*self.rule {
            Rule::Refl | Rule::Pinned(_) | Rule::Given(_) | Rule::Absurd => self.clone(),
            // Only its arguments say which application of the family is meant, and `refl` would not.
            Rule::Family(..) => self.clone(),
            Rule::Symm(inner) => inner.simplified().symm(),
            Rule::App(function, argument) => Proof::app(function.simplified(), argument.simplified()),
            Rule::Trans(..) => self.simplified_chain(),
            Rule::Argument(whole) => self.part_of(whole.simplified(), Rule::Argument, |_, argument| argument),
            Rule::Function(whole) => self.part_of(whole.simplified(), Rule::Function, |function, _| function),
        }
    }

    fn part_of(
        &self,
        whole: Proof,
        rule: fn(Proof) -> Rule,
        select: for<'p> fn(&'p Proof, &'p Proof) -> &'p Proof,
    ) -> Proof {
        match &*whole.rule {
            Rule::Refl => Proof::refl(self.left.clone()),
            Rule::App(function, argument) => select(function, argument).clone(),
            _ => Proof::new(self.left.clone(), self.right.clone(), rule(whole)),
        }
    }

    fn simplified_chain(&self) -> Proof {
        let mut links: Vec<Proof> = Vec::new();
        for link in self.links().into_iter().map(Proof::simplified).filter(|link| !link.is_refl()) {
            if links.pop_if(|last| last.is_inverse_of(&link)).is_none() {
                links.push(link);
            }
        }
        links.iter().fold(Proof::refl(self.left.clone()), |so_far, link| so_far.trans(link))
    }

    fn links(&self) -> Vec<&Proof> {
        match &*self.rule {
            Rule::Trans(first, second) => [first.links(), second.links()].concat(),
            _ => vec![self],
        }
    }

    fn is_inverse_of(&self, other: &Proof) -> bool {
        let names_type = self.steps().any(|step| matches!(*step.rule, Rule::Pinned(_) | Rule::Family(..)));
        !names_type && (self.symm().is_same(other) || self.reversed().is_same(other))
    }

    /// Whether the two make the same steps between the same types.
    pub fn is_same(&self, other: &Proof) -> bool {
        let is_same_rule = match (&*self.rule, &*other.rule) {
            (Rule::Given(this), Rule::Given(that)) => this == that,
            (Rule::Family(this, _), Rule::Family(that, _)) => this == that,
            (Rule::Pinned(_), _) => false,
            (this, that) => std::mem::discriminant(this) == std::mem::discriminant(that),
        };
        is_same_rule
            && self.left == other.left
            && self.right == other.right
            && self.children().zip(other.children()).all(|(this, that)| this.is_same(that))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::Witness;
    use crate::source::intern;
    use crate::syntax::{Name, NodeId};
    use crate::types::Type;

    fn variable(name: &str) -> Type {
        Type::Var(intern(name))
    }

    fn given(index: usize, left: &str, right: &str) -> Proof {
        let witness = Witness { pattern: NodeId(0), index, constructor: Name::new("M", "C"), span: Default::default() };
        Proof::new(variable(left), variable(right), Rule::Given(witness))
    }

    fn trans(first: &Proof, second: &Proof) -> Proof {
        Proof::new(first.left.clone(), second.right.clone(), Rule::Trans(first.clone(), second.clone()))
    }

    fn symm(proof: &Proof) -> Proof {
        Proof::new(proof.right.clone(), proof.left.clone(), Rule::Symm(proof.clone()))
    }

    fn cong(proof: &Proof) -> Proof {
        let [left, right] = [&proof.left, &proof.right].map(|side| Type::app(variable("f"), side.clone()));
        Proof::new(left, right, Rule::App(Proof::refl(variable("f")), proof.clone()))
    }

    #[test]
    fn the_groupoid_laws_apply_at_any_depth() {
        let (p, q) = (given(0, "a", "b"), given(1, "a", "c"));
        assert!(symm(&symm(&p)).simplified().is_same(&p));
        assert!(trans(&Proof::refl(variable("a")), &p).simplified().is_same(&p));
        assert!(trans(&p, &trans(&symm(&p), &q)).simplified().is_same(&q));
        assert!(cong(&trans(&p, &symm(&p))).simplified().is_refl());
        assert!(trans(&cong(&p), &cong(&symm(&p))).simplified().is_refl());
    }

    #[test]
    fn a_lifting_and_its_decomposition_cancel() {
        let p = given(0, "a", "b");
        assert!(Proof::new(variable("a"), variable("b"), Rule::Argument(cong(&p))).simplified().is_same(&p));
        assert!(Proof::new(variable("f"), variable("f"), Rule::Function(cong(&p))).simplified().is_refl());
    }

    #[test]
    fn two_witnesses_of_one_equation_do_not_cancel() {
        let detour = trans(&given(0, "a", "b"), &symm(&given(1, "a", "b")));
        assert!(detour.simplified().is_same(&detour));
    }
}
