//! An application as one function and its arguments, however it is written.

use indexmap::IndexMap;

use crate::syntax::visit::Node;
use crate::syntax::{Expr, ExprKind, Ident};

pub struct Spine<'e> {
    pub head: &'e Expr,
    pub arguments: Vec<Argument<'e>>,
}

pub struct Argument<'e> {
    pub expr: &'e Expr,
    /// The application that ends with this argument. The left operand of an operator has none.
    pub application: Option<&'e Expr>,
    pub is_operand: bool,
}

impl<'e> Spine<'e> {
    pub fn of(expr: &'e Expr) -> Self {
        let argument = |of: &'e Expr, is_last: bool, is_operand| Argument {
            expr: of,
            application: is_last.then_some(expr),
            is_operand,
        };
        let (function, arguments) = match &expr.kind {
            ExprKind::App(function, last) => (function, vec![argument(last, true, false)]),
            ExprKind::Infix { left, operator, right } if is_dollar(operator) => {
                (left, vec![argument(right, true, true)])
            }
            ExprKind::Infix { left, operator, right } => {
                (operator, vec![argument(left, false, true), argument(right, true, true)])
            }
            ExprKind::LeftSection { left, operator } => (operator, vec![argument(left, true, true)]),
            _ => return Self { head: expr, arguments: Vec::new() },
        };
        let mut spine = Self::of(function.without_parens());
        spine.arguments.extend(arguments);
        spine
    }

    /// The name at the head, under any type arguments.
    pub fn name(&self) -> Option<(&'e Expr, &'e Ident)> {
        let head = self.head.type_applications().0;
        Some((head, head.as_name()?))
    }
}

/// Each use of a name, with the number of arguments that it is given there.
pub fn applications_in(root: Node<'_>) -> impl Iterator<Item = (&Ident, usize)> {
    let mut found = IndexMap::new();
    // The outermost application of each head comes first.
    for node in root.descendants() {
        let Node::Expr(expr) = node else { continue };
        let spine = Spine::of(expr);
        if let Some((head, name)) = spine.name() {
            found.entry(head.id).or_insert((name, spine.arguments.len()));
        }
    }
    found.into_values()
}

fn is_dollar(operator: &Expr) -> bool {
    operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$"))
}
