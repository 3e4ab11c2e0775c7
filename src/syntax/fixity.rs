//! Turns a flat chain of operators into a tree, once their fixities are known.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: i8,
}

impl Fixity {
    pub const DEFAULT: Self = Self { associativity: Associativity::Left, precedence: 9 };
    pub const NEGATION: Self = Self { associativity: Associativity::Left, precedence: 6 };

    /// Whether this operator takes the operand between it and `next`.
    fn binds_before(self, next: Fixity) -> bool {
        self.precedence > next.precedence
            || self.precedence == next.precedence && self.associativity != Associativity::Right
    }
}

#[derive(Clone, Debug)]
pub enum ChainItem<T, Op> {
    Operand(T),
    Operator(Op),
    /// A prefix minus that starts at this offset.
    Minus(usize),
}

pub trait Operators<T, Op> {
    fn fixity(&self, operator: &Op) -> Fixity;
    fn apply(&mut self, left: T, operator: Op, right: T) -> T;

    /// Only expressions have a prefix minus.
    fn negate(&mut self, _start: usize, operand: T) -> T {
        operand
    }
}

enum Pending<T, Op> {
    Infix(T, Op),
    Minus(usize),
}

/// `None` if the chain does not end in an operand. No recursion, so any length will do.
pub fn resolve_chain<T, Op>(items: Vec<ChainItem<T, Op>>, operators: &mut impl Operators<T, Op>) -> Option<T> {
    let mut pending = Vec::new();
    let mut operand = None;
    let finish = |operators: &mut dyn Operators<T, Op>, waiting, right| match waiting {
        Pending::Infix(left, operator) => operators.apply(left, operator, right),
        Pending::Minus(start) => operators.negate(start, right),
    };
    for item in items {
        match item {
            ChainItem::Operand(next) => operand = Some(next),
            ChainItem::Minus(start) => pending.push((Fixity::NEGATION, Pending::Minus(start))),
            ChainItem::Operator(operator) => {
                let fixity = operators.fixity(&operator);
                let mut left = operand.take()?;
                while let Some((_, waiting)) = pending.pop_if(|(earlier, _)| earlier.binds_before(fixity)) {
                    left = finish(operators, waiting, left);
                }
                pending.push((fixity, Pending::Infix(left, operator)));
            }
        }
    }
    Some(pending.into_iter().rev().fold(operand?, |right, (_, waiting)| finish(operators, waiting, right)))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Brackets;

    impl Operators<String, char> for Brackets {
        fn fixity(&self, operator: &char) -> Fixity {
            match operator {
                '+' => Fixity::NEGATION,
                '*' => Fixity { associativity: Associativity::Left, precedence: 7 },
                _ => Fixity { associativity: Associativity::Right, precedence: 5 },
            }
        }

        fn apply(&mut self, left: String, operator: char, right: String) -> String {
            format!("({left}{operator}{right})")
        }

        fn negate(&mut self, _: usize, operand: String) -> String {
            format!("(-{operand})")
        }
    }

    #[test]
    fn precedence_associativity_and_negation() {
        let items = "-a*b+c+d:e:f".chars().map(|c| match c {
            '-' => ChainItem::Minus(0),
            'a'..='z' => ChainItem::Operand(c.to_string()),
            _ => ChainItem::Operator(c),
        });
        assert_eq!(resolve_chain(items.collect(), &mut Brackets).unwrap(), "((((-(a*b))+c)+d):(e:f))");
    }
}
