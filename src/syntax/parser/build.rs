//! The parts of the tree that take more than copying. Both parsers build them here, and so build them alike.

use super::{Parsed, Unreadable};
use crate::diagnostic::Span;
use crate::source::{intern, is_capital};
use crate::syntax::*;

pub const FOREIGN_EXPORT: &str = "a foreign export";
pub const ROLE_ANNOTATION: &str = "a role annotation";

/// Joins the consecutive clauses of each function.
pub fn group_clauses(mut decls: Vec<Decl>) -> Vec<Decl> {
    decls.dedup_by(|next, kept| match (&mut kept.kind, &mut next.kind) {
        (DeclKind::Function(name, clauses), DeclKind::Function(next_name, more)) if name.base == next_name.base => {
            clauses.append(more);
            kept.span = kept.span.to(next.span);
            true
        }
        _ => false,
    });
    decls.shrink_to_fit();
    decls
}

/// The left side of a clause.
pub struct ClauseHead {
    pub name: Ident,
    pub patterns: Vec<Pat>,
    pub is_infix: bool,
}

impl ClauseHead {
    pub fn with_rhs(self, span: Span, rhs: Rhs) -> DeclKind {
        DeclKind::Function(self.name, vec![Clause { span, patterns: self.patterns, is_infix: self.is_infix, rhs }])
    }
}

pub fn lambda(span: Span, patterns: Vec<Pat>, arrow: Span, body: Expr) -> ExprKind {
    ExprKind::Lambda(abstraction(span, patterns, arrow, body))
}

pub fn abstraction(span: Span, patterns: Vec<Pat>, arrow: Span, body: Expr) -> Box<Clause> {
    let from_arrow = arrow.to(body.span);
    let rhs =
        Rhs { span: from_arrow, branches: vec![Guarded { guards: Vec::new(), arrow, body }], bindings: Vec::new() };
    Box::new(Clause { span, patterns, is_infix: false, rhs })
}

pub fn comprehension(head: Expr, mut branches: Vec<Vec<Stmt>>) -> ExprKind {
    let qualifiers = match branches.len() {
        1 => branches.remove(0),
        _ => branches.into_iter().filter_map(|branch| group(Grouping::Branch, branch)).collect(),
    };
    ExprKind::Comprehension(Box::new(head), qualifiers)
}

/// `None` if there are no statements.
pub fn group(grouping: Grouping, stmts: Vec<Stmt>) -> Option<Stmt> {
    Some(Stmt::new(stmts.first()?.span.to(stmts.last()?.span), StmtKind::Group(grouping, stmts)))
}

/// A field with no value stands for the variable of its name, which `pun` makes an expression or a pattern of.
pub fn field<T>(name: Ident, value: Option<T>, pun: fn(Ident) -> T) -> FieldBinding<T> {
    match value {
        Some(value) => FieldBinding { name, value, form: FieldForm::Explicit },
        None => FieldBinding { name, value: pun(Ident { qualifier: None, ..name }), form: FieldForm::Pun },
    }
}

/// A name that is written as brackets: `[]`, `(,)` and so on.
pub fn built_in_name(base: &str, span: Span) -> Ident {
    Ident { qualifier: None, base: intern(base), span, target: Referent::Unknown }
}

pub fn associativity(keyword: &str) -> Associativity {
    match keyword {
        "infixl" => Associativity::Left,
        "infixr" => Associativity::Right,
        _ => Associativity::None,
    }
}

pub fn is_star(text: &str) -> bool {
    matches!(text, "*" | "★")
}

pub fn named(name: Ident) -> TypeKind {
    let is_variable = name.base.starts_with(|c: char| c.is_alphabetic() && !is_capital(c) || c == '_');
    if is_variable { TypeKind::Var(name.base) } else { TypeKind::Con(name) }
}

/// `T a b`, `a :+: b` or `(f :+: g) a`.
pub fn head_of(written: TypeExpr) -> Parsed<TypeHead> {
    let (name, arguments) = written.spine();
    let name = match name.kind {
        TypeKind::Con(name) => name,
        // No kind can be declared, so this is multiplication.
        TypeKind::Star => Ident { qualifier: None, base: intern("*"), span: name.span, target: Referent::Unknown },
        _ => return Err(Unreadable::At(name.span)),
    };
    let parameters = arguments.into_iter().map(|argument| binder_of(argument.clone()));
    Ok(TypeHead { span: written.span, name, parameters: parameters.collect::<Parsed<_>>()? })
}

pub fn binder_of(written: TypeExpr) -> Parsed<TypeBinder> {
    let span = written.span;
    match written.kind {
        TypeKind::Var(name) => Ok(TypeBinder { span, name, kind: None, inferred: false }),
        TypeKind::Wildcard => Ok(TypeBinder { span, name: intern("_"), kind: None, inferred: false }),
        TypeKind::Paren(inner) => Ok(TypeBinder { span, ..binder_of(*inner)? }),
        TypeKind::Kinded(inner, kind) => Ok(TypeBinder { span, kind: Some(*kind), ..binder_of(*inner)? }),
        _ => Err(Unreadable::At(span)),
    }
}

/// `function @kind`. Kinds are inferred, whether they are written or not, so the argument is
/// kept only where `T @k` would otherwise pass for an atom.
pub fn kind_application(mut function: TypeExpr, kind: TypeExpr, has_later_argument: bool) -> TypeExpr {
    function.span = function.span.to(kind.span);
    if has_later_argument || !function.is_atomic() {
        return function;
    }
    TypeExpr { span: function.span, kind: TypeKind::Kinded(Box::new(function), Box::new(kind)) }
}

/// The kind in `type family F a = (r :: k)`.
pub fn kind_of_result(result: &TypeExpr) -> Option<TypeExpr> {
    match &result.without_parens().kind {
        TypeKind::Kinded(_, kind) => Some(TypeExpr::clone(kind)),
        _ => None,
    }
}

/// The head of a `data` declaration, and for an instance the family applied to its arguments.
pub fn data_head(written: TypeExpr, is_instance: bool) -> Parsed<(TypeHead, Option<TypeExpr>)> {
    match written.spine().0 {
        _ if !is_instance => Ok((head_of(written)?, None)),
        &TypeExpr { kind: TypeKind::Con(name), .. } => {
            Ok((TypeHead { span: written.span, name, parameters: Vec::new() }, Some(written)))
        }
        other => Err(Unreadable::At(other.span)),
    }
}

pub fn bare_constructor(span: Span, forall: Option<Vec<TypeBinder>>, context: Option<TypeExpr>) -> ConstructorDecl {
    let (names, fields) = Default::default();
    ConstructorDecl { span, names, forall, context, fields, braces: None, is_infix: false, result: None }
}

/// Completes a constructor in GADT syntax. `A -> (B -> T)` has two fields.
pub fn with_result(mut constructor: ConstructorDecl, mut result: TypeExpr) -> ConstructorDecl {
    while let TypeKind::Function(parameter, rest) = &result.without_parens().kind {
        let ty = TypeExpr::clone(parameter);
        constructor.fields.push(FieldDecl { names: Vec::new(), span: ty.span, is_strict: false, ty });
        result = TypeExpr::clone(rest);
    }
    constructor.fields.shrink_to_fit();
    ConstructorDecl { result: Some(result), ..constructor }
}

pub fn strategy(keyword: &str) -> Option<Strategy> {
    match keyword {
        "stock" => Some(Strategy::Stock),
        "newtype" => Some(Strategy::Newtype),
        "anyclass" => Some(Strategy::Anyclass),
        _ => None,
    }
}

pub fn derived(classes: &TypeExpr, strategy: Option<Strategy>) -> impl Iterator<Item = Derived> {
    classes.constraints().into_iter().map(move |class| Derived { class: class.clone(), strategy: strategy.clone() })
}

/// `builder` holds the two sides of each clause after `where`.
pub fn pattern_synonym(
    head: &Pat,
    pattern: Pat,
    is_implicitly_bidirectional: bool,
    builder: Vec<(Pat, Rhs)>,
) -> Parsed<DeclKind> {
    let builder_names = builder.iter().map(|(left, _)| synonym_name(left)).collect::<Parsed<_>>()?;
    let clause = |(left, rhs): (Pat, Rhs)| Clause {
        span: left.span.to(rhs.span),
        patterns: left.children().into_iter().cloned().collect(),
        is_infix: matches!(left.kind, PatKind::Chain(_)),
        rhs,
    };
    Ok(DeclKind::PatternSynonym(Box::new(PatternSynonym {
        name: synonym_name(head)?,
        head: head.span,
        parameters: head.binders().into_iter().copied().collect(),
        is_record: matches!(head.kind, PatKind::Record(..)),
        pattern,
        is_implicitly_bidirectional,
        builder: builder.into_iter().map(clause).collect(),
        builder_names,
    })))
}

fn synonym_name(head: &Pat) -> Parsed<Ident> {
    let name = match &head.kind {
        PatKind::Chain(items) => match items.as_slice() {
            [_, ChainItem::Operator(name), _] => Some(name),
            _ => None,
        },
        _ => head.constructor(),
    };
    name.copied().ok_or(Unreadable::At(head.span))
}

/// An entry of an export or import list. Among its `children`, `None` is `..`.
pub fn list_item(span: Span, keyword: Option<Namespace>, name: Ident, children: Option<Vec<Option<Ident>>>) -> Item {
    let is_type = name.is_constructor() || children.is_some();
    let namespace = keyword.unwrap_or(if is_type { Namespace::Type } else { Namespace::Value });
    let children = children.unwrap_or_default();
    let all_children = children.iter().any(Option::is_none);
    Item { span, namespace, name, all_children, children: children.into_iter().flatten().collect() }
}
