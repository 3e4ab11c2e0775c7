//! Expressions and statements.

use super::*;
use crate::syntax::{Clause, Clauses, Expr, ExprKind, Guarded, Rhs, Stmt, StmtKind};

impl Lower<'_> {
    pub(super) fn expr(&self, node: Node) -> Lowered<Expr> {
        if let Some(inside) = self.refilled(node, deep::AS_EXPRESSION, |lower, node| lower.expr(node)) {
            return inside;
        }
        self.nested(node, || Ok(Expr::new(self.span(node), self.expr_kind(node)?)))
    }

    fn expr_kind(&self, node: Node) -> Lowered<ExprKind> {
        let part = |name| self.expr(self.field(node, name)?);
        let boxed = |name| part(name).map(Box::new);
        let all = || each(named_children(node), |child| self.expr(child));
        let stmts = |nodes| each(nodes, |stmt| self.stmt(stmt));
        Ok(match node.kind() {
            "variable" | "constructor" | "qualified" | "prefix_id" | "prefix_tuple" => ExprKind::Name(self.ident(node)),
            "literal" => ExprKind::Literal(self.literal(self.only_child(node)?)),
            "apply" => match self.field(node, "argument")? {
                ty if ty.kind() == "type_application" => {
                    ExprKind::TypeApp(boxed("function")?, self.ty(self.only_child(ty)?)?)
                }
                _ => ExprKind::App(boxed("function")?, boxed("argument")?),
            },
            "negation" if optional(node, "expression").is_none() => {
                let number = self.last_child(node)?;
                ExprKind::Negate(Box::new(Expr::new(self.span(number), ExprKind::Literal(self.literal(number)))))
            }
            "infix" | "negation" => ExprKind::Chain(self.chain(
                node,
                |operand| self.expr(operand),
                |operator| Ok(self.operator(operator)),
            )?),
            "left_section" | "right_section" => self.section(node)?,
            "lambda" if self.text(node).starts_with("proc") => ExprKind::Unsupported("arrow notation"),
            "lambda" => ExprKind::Lambda(Box::new(self.lambda(node)?)),
            "lambda_case" | "lambda_cases" => ExprKind::LambdaCase(self.alternatives(node)?),
            "let_in" => ExprKind::Let(self.decls_in(node, "binds")?, boxed("expression")?),
            "conditional" => ExprKind::If(Box::new([part("if")?, part("then")?, part("else")?])),
            "multi_way_if" => ExprKind::MultiIf(self.branches(node)?),
            "case" => ExprKind::Case(Box::new(self.expr(self.only_child(node)?)?), self.alternatives(node)?),
            "do" if child_of_kind(node, "do").is_none() => ExprKind::Unsupported("a recursive or qualified `do`"),
            "do" => ExprKind::Do(stmts(fields(node, "statement"))?),
            "unit" => ExprKind::Tuple(Vec::new()),
            "tuple" => self.tuple(node)?,
            "list" => ExprKind::List(all()?),
            "arithmetic_sequence" => ExprKind::Sequence(all()?),
            // The branches of a parallel comprehension are typed as if they came one after the other.
            "list_comprehension" => {
                let qualifiers = fields(node, "qualifiers").into_iter().flat_map(named_children).collect();
                ExprKind::Comprehension(boxed("expression")?, stmts(qualifiers)?)
            }
            "parens" => ExprKind::Paren(boxed("expression")?),
            "signature" => ExprKind::Typed(boxed("expression")?, self.ty(self.last_child(node)?)?),
            "record" => {
                let fields =
                    self.record(node, "expression", Self::expr, |name| Expr::new(name.span, ExprKind::Name(name)))?;
                ExprKind::Record(boxed("expression")?, fields)
            }
            "splice" | "quasiquote" => ExprKind::Unsupported("a Template Haskell splice"),
            "quote" | "typed_quote" | "th_quoted_name" => ExprKind::Unsupported("a Template Haskell quote"),
            "implicit_variable" => ExprKind::Unsupported("an implicit parameter"),
            "label" => ExprKind::Unsupported("an overloaded label"),
            "projection" | "projection_selector" => ExprKind::Unsupported("record dot syntax"),
            "rec" => ExprKind::Unsupported("a `rec` block"),
            "transform" | "group" => ExprKind::Unsupported("a transforming comprehension"),
            _ => ExprKind::Unsupported("an unboxed tuple or sum"),
        })
    }

    fn operator(&self, node: Node) -> Expr {
        Expr::new(self.span(node), ExprKind::Name(self.ident(node)))
    }

    fn section(&self, node: Node) -> Lowered<ExprKind> {
        let [_, first, second, _] = children(node).try_into().map_err(|_| self.unreadable(node))?;
        Ok(match node.kind() {
            "left_section" => {
                ExprKind::LeftSection { left: Box::new(self.expr(first)?), operator: Box::new(self.operator(second)) }
            }
            _ => {
                ExprKind::RightSection { operator: Box::new(self.operator(first)), right: Box::new(self.expr(second)?) }
            }
        })
    }

    fn tuple(&self, node: Node) -> Lowered<ExprKind> {
        let parts = children(node);
        let components = parts
            .split(|part| part.kind() == ",")
            .map(|component| component.iter().find(|part| part.is_named()).map(|&part| self.expr(part)).transpose());
        components.collect::<Lowered<_>>().map(ExprKind::Tuple)
    }

    fn lambda(&self, node: Node) -> Lowered<Clause> {
        let body = self.field(node, "expression")?;
        let branch = Guarded { guards: Vec::new(), arrow: self.token_before(node, body)?, body: self.expr(body)? };
        let rhs = Rhs { span: branch.arrow.to(branch.body.span), branches: vec![branch], bindings: Vec::new() };
        let patterns = each(items_in(node, "patterns"), |pattern| self.pattern(pattern))?;
        Ok(Clause { span: self.span(node), patterns, is_infix: false, rhs })
    }

    fn alternatives(&self, node: Node) -> Lowered<Clauses> {
        each(items_in(node, "alternatives"), |alternative| {
            let mut patterns = items_in(alternative, "patterns");
            patterns.extend(optional(alternative, "pattern"));
            let patterns = each(patterns, |pattern| self.pattern(pattern))?;
            Ok(Clause { span: self.span(alternative), patterns, is_infix: false, rhs: self.rhs(alternative)? })
        })
    }

    pub(super) fn stmt(&self, node: Node) -> Lowered<Stmt> {
        let kind = match node.kind() {
            "bind" | "generator" | "pattern_guard" => {
                StmtKind::Bind(self.pattern(self.field(node, "pattern")?)?, self.expr(self.field(node, "expression")?)?)
            }
            "let" => StmtKind::Let(self.decls_in(node, "binds")?),
            "exp" | "boolean" => StmtKind::Expr(self.expr(self.only_child(node)?)?),
            _ => StmtKind::Expr(self.expr(node)?),
        };
        Ok(Stmt { span: self.span(node), kind })
    }
}
