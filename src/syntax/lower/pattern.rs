//! Patterns.

use super::*;
use crate::syntax::{Field, FieldForm, Fields, Literal, Pat, PatKind};

impl Lower<'_> {
    pub(super) fn pattern(&self, node: Node) -> Lowered<Pat> {
        if let Some(inside) = self.refilled(node, deep::AS_PATTERN, |lower, node| lower.pattern(node)) {
            return inside;
        }
        self.nested(node, || Ok(Pat::new(self.span(node), self.pattern_kind(node)?)))
    }

    fn pattern_kind(&self, node: Node) -> Lowered<PatKind> {
        let inner = || self.pattern(self.field(node, "pattern")?).map(Box::new);
        let all = || each(named_children(node), |child| self.pattern(child));
        Ok(match node.kind() {
            "variable" | "constructor" | "qualified" | "prefix_id" | "prefix_tuple" => match self.ident(node) {
                name if name.is_constructor() => {
                    PatKind::Con { constructor: name, arguments: Vec::new(), is_infix: false }
                }
                name => PatKind::Var(name),
            },
            "wildcard" => PatKind::Wildcard,
            "literal" => PatKind::Literal(self.literal(self.only_child(node)?)),
            "negation" => PatKind::Literal(self.literal(self.last_child(node)?)),
            "apply" => match (self.pattern(self.field(node, "function")?)?.kind, self.field(node, "argument")?) {
                (_, argument) if argument.kind() == "type_binder" => {
                    PatKind::Unsupported("a type application in a pattern")
                }
                (PatKind::Con { constructor, mut arguments, is_infix }, argument) => {
                    arguments.push(self.pattern(argument)?);
                    PatKind::Con { constructor, arguments, is_infix }
                }
                (unsupported @ PatKind::Unsupported(_), _) => unsupported,
                _ => return Err(self.unreadable(node)),
            },
            "infix" => PatKind::Chain(self.pattern_chain(node)?),
            "record" => {
                let fields =
                    self.record(node, "pattern", Self::pattern, |name| Pat::new(name.span, PatKind::Var(name)))?;
                PatKind::Record(self.ident(self.field(node, "constructor")?), fields)
            }
            "tuple" | "unit" => PatKind::Tuple(all()?),
            "list" => PatKind::List(all()?),
            "parens" => PatKind::Paren(Box::new(self.pattern(self.only_child(node)?)?)),
            "as" => PatKind::As(self.ident(self.field(node, "bind")?), inner()?),
            "irrefutable" => PatKind::Lazy(inner()?),
            "strict" => PatKind::Bang(inner()?),
            "signature" => PatKind::Typed(inner()?, self.ty(self.last_child(node)?)?),
            "view_pattern" => PatKind::View(Box::new(self.expr(self.field(node, "expression")?)?), inner()?),
            "splice" | "quasiquote" => PatKind::Unsupported("a Template Haskell splice"),
            _ => PatKind::Unsupported("an unboxed tuple or sum"),
        })
    }

    pub(super) fn pattern_chain(&self, node: Node) -> Lowered<Vec<ChainItem<Pat, Ident>>> {
        self.chain(node, |operand| self.pattern(operand), |operator| Ok(self.ident(operator)))
    }

    pub(super) fn literal(&self, node: Node) -> Literal {
        match node.kind() {
            "float" => Literal::Fraction,
            "char" => Literal::Char,
            "string" => Literal::String,
            _ => Literal::Integer,
        }
    }

    /// The braces of a record pattern or expression; `pun` makes the value of a lone field name.
    pub(super) fn record<T>(
        &self,
        node: Node,
        value_field: &str,
        value: impl Fn(&Self, Node) -> Lowered<T>,
        pun: impl Fn(Ident) -> T,
    ) -> Lowered<Fields<T>> {
        let open = child_of_kind(node, "{").ok_or_else(|| self.unreadable(node))?;
        let span = Span::new(self.span(open).start, self.span(node).end);
        let mut record = Fields { span, fields: Vec::new(), wildcard: None };
        for field in fields(node, "field") {
            let Some(name) = optional(field, "field").map(|name| self.ident(name)) else {
                record.wildcard = Some(self.span(field));
                continue;
            };
            record.fields.push(match optional(field, value_field) {
                Some(written) => Field { name, value: value(self, written)?, form: FieldForm::Explicit },
                None => Field { name, value: pun(Ident { qualifier: None, ..name }), form: FieldForm::Pun },
            });
        }
        Ok(record)
    }
}
