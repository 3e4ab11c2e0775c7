//! Function clauses, pattern bindings and their right-hand sides.

use super::*;
use crate::syntax::{Clause, Decl, DeclKind, Guarded, Pat, PatKind, Rhs};

/// Joins the consecutive clauses of each function.
pub fn group_clauses(decls: Vec<Decl>) -> Vec<Decl> {
    let mut grouped: Vec<Decl> = Vec::new();
    for decl in decls {
        match (grouped.last_mut(), decl.kind) {
            (Some(Decl { span, kind: DeclKind::Function(name, clauses) }), DeclKind::Function(next, more))
                if name.base == next.base =>
            {
                *span = span.to(decl.span);
                clauses.extend(more);
            }
            (_, kind) => grouped.push(Decl { span: decl.span, kind }),
        }
    }
    grouped
}

impl Lower<'_> {
    pub(super) fn binding(&self, node: Node) -> Lowered<DeclKind> {
        if optional(node, "implicit").is_some() {
            return Ok(DeclKind::Unsupported("an implicit parameter"));
        }
        let rhs = self.rhs(node)?;
        if let Some(pattern) = optional(node, "pattern") {
            return Ok(DeclKind::PatternBinding(self.pattern(pattern)?, rhs));
        }
        let (name, patterns, is_infix) = self.function_head(node)?;
        Ok(DeclKind::Function(name, vec![Clause { span: self.span(node), patterns, is_infix, rhs }]))
    }

    fn function_head(&self, node: Node) -> Lowered<(Ident, Vec<Pat>, bool)> {
        let (name, mut patterns, is_infix) = if let Some(name) = optional(node, "name") {
            (self.ident(name), Vec::new(), false)
        } else if let Some(inner) = child_of_kind(node, "function_head_parens") {
            self.function_head(inner)?
        } else {
            self.infix_head(child_of_kind(node, "infix").ok_or_else(|| self.unreadable(node))?)?
        };
        patterns.extend(each(items_in(node, "patterns"), |pattern| self.pattern(pattern))?);
        Ok((name, patterns, is_infix))
    }

    /// The operator that is being defined is the one that is not a constructor.
    fn infix_head(&self, node: Node) -> Lowered<(Ident, Vec<Pat>, bool)> {
        let mut left = self.pattern_chain(node)?;
        let defined = left.iter().enumerate().find_map(|(index, item)| match item {
            ChainItem::Operator(name) if !name.is_constructor() => Some((index, *name)),
            _ => None,
        });
        let (index, name) = defined.ok_or_else(|| self.unreadable(node))?;
        let right = left.split_off(index + 1);
        left.pop();
        let side = |items: Vec<ChainItem<Pat, Ident>>| match items.as_slice() {
            [ChainItem::Operand(only)] => Ok(only.clone()),
            [ChainItem::Operand(first), .., ChainItem::Operand(last)] => {
                Ok(Pat::new(first.span.to(last.span), PatKind::Chain(items)))
            }
            _ => Err(self.unreadable(node)),
        };
        Ok((name, vec![side(left)?, side(right)?], true))
    }

    pub(super) fn rhs(&self, node: Node) -> Lowered<Rhs> {
        let span = Span::new(self.span(self.field(node, "match")?).start, self.span(node).end);
        Ok(Rhs { span, branches: self.branches(node)?, bindings: self.decls_in(node, "binds")? })
    }

    pub(super) fn branches(&self, node: Node) -> Lowered<Vec<Guarded>> {
        each(fields(node, "match"), |branch| {
            let body = self.field(branch, "expression")?;
            Ok(Guarded {
                guards: each(items_in(branch, "guards"), |guard| self.stmt(guard))?,
                arrow: self.token_before(branch, body)?,
                body: self.expr(body)?,
            })
        })
    }

    pub(super) fn token_before(&self, parent: Node, child: Node) -> Lowered<Span> {
        let before = children(parent).into_iter().take_while(|other| *other != child).last();
        before.map(|token| self.span(token)).ok_or_else(|| self.unreadable(parent))
    }
}
