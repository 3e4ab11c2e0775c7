//! Types, binders, and the heads of type declarations.

use super::*;
use crate::syntax::{TypeBinder, TypeExpr, TypeHead, TypeKind};

impl Lower<'_> {
    pub(super) fn ty(&self, node: Node) -> Lowered<TypeExpr> {
        if let Some(inside) = self.refilled(node, deep::AS_TYPE, |lower, node| lower.ty(node)) {
            return inside;
        }
        self.nested(node, || Ok(TypeExpr { span: self.span(node), kind: self.type_kind(node)? }))
    }

    fn type_kind(&self, node: Node) -> Lowered<TypeKind> {
        let part = |name| self.ty(self.field(node, name)?).map(Box::new);
        let last = || self.ty(self.last_child(node)?).map(Box::new);
        let first = || self.ty(self.only_child(node)?).map(Box::new);
        let all = |node| each(named_children(node), |child| self.ty(child));
        Ok(match node.kind() {
            "variable" => TypeKind::Var(ustr(self.text(node))),
            "literal" => TypeKind::Literal(ustr(self.text(node))),
            "name"
            | "qualified"
            | "prefix_id"
            | "prefix_list"
            | "prefix_tuple"
            | "operator"
            | "constructor_operator"
            | "infix_id" => {
                let name = self.ident(node);
                let is_variable = name.base.starts_with(|c: char| c.is_lowercase() || c == '_');
                if is_variable { TypeKind::Var(name.base) } else { TypeKind::Con(name) }
            }
            "promoted" => {
                let inner = self.only_child(node)?;
                match inner.kind() {
                    "list" | "empty_list" => TypeKind::PromotedList(all(inner)?),
                    "tuple" | "unit" => TypeKind::PromotedTuple(all(inner)?),
                    _ => TypeKind::Promoted(self.ident(inner)),
                }
            }
            "apply" if self.field(node, "argument")?.kind() == "kind_application" => part("constructor")?.kind,
            "apply" => TypeKind::App(part("constructor")?, part("argument")?),
            "function" | "linear_function" => TypeKind::Function(part("parameter")?, part("result")?),
            "infix" => TypeKind::Chain(self.chain(node, |operand| self.ty(operand), |operator| self.ty(operator))?),
            "list" if node.named_child_count() == 1 => TypeKind::List(last()?),
            "list" => TypeKind::PromotedList(all(node)?),
            "tuple" | "unit" => TypeKind::Tuple(all(node)?),
            "forall" => TypeKind::Forall(self.forall(node)?, last()?),
            "context" => TypeKind::Qualified(first()?, last()?),
            "parens" => TypeKind::Paren(last()?),
            "signature" | "annotated" => TypeKind::Kinded(first()?, last()?),
            "star" => TypeKind::Star,
            "wildcard" => TypeKind::Wildcard,
            // An implicit parameter says nothing about types that a cast could depend on.
            "implicit_parameter" => TypeKind::Tuple(Vec::new()),
            "splice" | "quasiquote" => TypeKind::Unsupported("a Template Haskell splice"),
            kind if kind.contains("unboxed") => TypeKind::Unsupported("an unboxed tuple or sum"),
            _ => TypeKind::Unsupported("this form of type"),
        })
    }

    pub(super) fn forall(&self, node: Node) -> Lowered<Vec<TypeBinder>> {
        each(items_in(node, "variables"), |binder| self.type_binder(binder))
    }

    /// The context in a declaration's `context` field.
    pub(super) fn context(&self, declaration: Node) -> Lowered<Option<TypeExpr>> {
        optional(declaration, "context").map(|context| self.ty(self.only_child(context)?)).transpose()
    }

    fn type_binder(&self, node: Node) -> Lowered<TypeBinder> {
        let span = self.span(node);
        match node.kind() {
            "variable" | "wildcard" => {
                Ok(TypeBinder { span, name: ustr(self.text(node)), kind: None, inferred: false })
            }
            "annotated" => {
                let kind = Some(self.ty(self.last_child(node)?)?);
                Ok(TypeBinder { span, kind, ..self.type_binder(self.only_child(node)?)? })
            }
            kind => Ok(TypeBinder { span, inferred: kind == "inferred", ..self.type_binder(self.only_child(node)?)? }),
        }
    }

    /// The parts of a declaration that make up its head, such as `T a b` or `(f :+: g) a`.
    fn head_parts<'t>(&self, declaration: Node<'t>) -> Lowered<(Node<'t>, Vec<Node<'t>>)> {
        let head = optional(declaration, "name")
            .or_else(|| children(declaration).into_iter().find(|child| matches!(child.kind(), "infix" | "parens")));
        Ok((head.ok_or_else(|| self.unreadable(declaration))?, items_in(declaration, "patterns")))
    }

    pub(super) fn type_head(&self, declaration: Node) -> Lowered<TypeHead> {
        let (first, rest) = self.head_parts(declaration)?;
        let mut head = match first.kind() {
            "parens" => self.type_head(first)?,
            "infix" => {
                let [left, name, right] = self.infix_parts(first)?;
                let parameters = vec![self.type_binder(left)?, self.type_binder(right)?];
                TypeHead { span: Span::default(), name: self.ident(name), parameters }
            }
            _ => TypeHead { span: Span::default(), name: self.ident(first), parameters: Vec::new() },
        };
        head.span = self.span(first).to(self.span(*rest.last().unwrap_or(&first)));
        head.parameters.extend(each(rest, |binder| self.type_binder(binder))?);
        Ok(head)
    }

    /// The head of an instance, whose arguments are types.
    pub(super) fn applied_head(&self, declaration: Node) -> Lowered<TypeExpr> {
        let (first, rest) = self.head_parts(declaration)?;
        // The grammar is shown a head, with no text, in front of an infix one.
        if let ([bracketed], true) = (rest.as_slice(), self.span(first).is_empty()) {
            return self.ty(self.last_child(*bracketed)?);
        }
        let head = match first.kind() {
            "parens" if optional(first, "name").is_some() => self.applied_head(first)?,
            _ => self.ty(first)?,
        };
        rest.into_iter().filter(|argument| argument.kind() != "kind_application").try_fold(
            head,
            |function, argument| {
                let argument = self.ty(argument)?;
                let span = function.span.to(argument.span);
                Ok(TypeExpr { span, kind: TypeKind::App(Box::new(function), Box::new(argument)) })
            },
        )
    }
}
