//! Expressions and patterns.

use super::{ChainItem, Decl, Ident, Stmt, StmtKind, TypeExpr};
use crate::diagnostic::Span;
use crate::source::Source;

/// What an `Unsupported` node says of a splice or a quasi-quote.
pub const SPLICE: &str = "a Template Haskell splice";
pub const QUOTE: &str = "a Template Haskell quote";

/// Tells apart the expressions and patterns of one module. Name resolution hands them out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub usize);

#[derive(Clone, Debug)]
pub struct Expr {
    pub id: NodeId,
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A variable or a constructor.
    Name(Ident),
    Literal(Literal),
    App(Box<Expr>, Box<Expr>),
    TypeApp(Box<Expr>, Box<TypeExpr>),
    /// Name resolution turns every chain into `Infix` and `Negate`.
    Chain(Vec<ChainItem<Expr, Expr>>),
    Infix {
        left: Box<Expr>,
        operator: Box<Expr>,
        right: Box<Expr>,
    },
    Negate(Box<Expr>),
    LeftSection {
        left: Box<Expr>,
        operator: Box<Expr>,
    },
    RightSection {
        operator: Box<Expr>,
        right: Box<Expr>,
    },
    Lambda(Box<Clause>),
    LambdaCase(Clauses),
    Let(Vec<Decl>, Box<Expr>),
    If(Box<[Expr; 3]>),
    MultiIf(Vec<Guarded>),
    Case(Box<Expr>, Clauses),
    Do(Vec<Stmt>),
    /// A missing component makes it a section.
    Tuple(Vec<Option<Expr>>),
    List(Vec<Expr>),
    /// `[a ..]`, `[a, b .. c]` and the like, by the elements that are written.
    Sequence(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Stmt>),
    Paren(Box<Expr>),
    Typed(Box<Expr>, Box<TypeExpr>),
    /// A construction if the head is a constructor, and otherwise an update.
    Record(Box<Expr>, Box<Fields<Expr>>),
    /// `record.label`. Only the record's type says which field that is, so the label is never resolved.
    Projection(Box<Expr>, Box<Ident>),
    /// `(.outer.inner)`
    ProjectionSection(Vec<Ident>),
    /// `proc pattern -> command`. A command has the form of an expression.
    Proc(Box<Clause>),
    Feed(Box<Feed>),
    Unsupported(&'static str),
}

/// The command `arrow -< input`, either way round.
#[derive(Clone, Debug)]
pub struct Feed {
    pub arrow: Expr,
    pub input: Expr,
    /// `-<<`
    pub is_higher_order: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Integer,
    Fraction,
    Char,
    String,
}

/// The braces of a record expression or pattern.
#[derive(Clone, Debug)]
pub struct Fields<T> {
    pub span: Span,
    pub fields: Vec<FieldBinding<T>>,
    /// `..`; name resolution adds the fields that it stands for.
    pub wildcard: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct FieldBinding<T> {
    pub name: Ident,
    pub value: T,
    pub form: FieldForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldForm {
    Explicit,
    Pun,
    Wildcard,
}

/// The clauses of a function, or the alternatives of a `case`.
pub type Clauses = Vec<Clause>;

#[derive(Clone, Debug)]
pub struct Clause {
    pub span: Span,
    pub patterns: Vec<Pat>,
    /// Whether the first two patterns stand on either side of the function's name.
    pub is_infix: bool,
    pub rhs: Rhs,
}

#[derive(Clone, Debug)]
pub struct Rhs {
    /// From the first `=`, `->` or `|` to the end of the `where`.
    pub span: Span,
    pub branches: Vec<Guarded>,
    pub bindings: Vec<Decl>,
}

#[derive(Clone, Debug)]
pub struct Guarded {
    pub guards: Vec<Stmt>,
    /// The `=` or `->`.
    pub arrow: Span,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pat {
    pub id: NodeId,
    pub span: Span,
    pub kind: PatKind,
}

#[derive(Clone, Debug)]
pub enum PatKind {
    Var(Ident),
    Wildcard,
    Literal(Literal),
    Con {
        constructor: Ident,
        /// The `@t` of `C @t x`. Their variables are new ones.
        type_arguments: Box<[TypeExpr]>,
        arguments: Vec<Pat>,
        is_infix: bool,
    },
    /// Name resolution turns every chain into `Con`.
    Chain(Vec<ChainItem<Pat, Ident>>),
    Record(Ident, Box<Fields<Pat>>),
    Tuple(Vec<Pat>),
    List(Vec<Pat>),
    Paren(Box<Pat>),
    As(Ident, Box<Pat>),
    Lazy(Box<Pat>),
    Bang(Box<Pat>),
    Typed(Box<Pat>, Box<TypeExpr>),
    View(Box<Expr>, Box<Pat>),
    Unsupported(&'static str),
}

impl Clause {
    /// Stands for the left side of a pattern synonym's builder, which binds witnesses as a pattern does.
    pub fn builder_id(&self) -> NodeId {
        self.rhs.branches.first().map_or_else(NodeId::default, |branch| branch.body.id)
    }
}

impl Rhs {
    /// Whether some branch has no guard that can fail.
    pub fn always_succeeds(&self) -> bool {
        let is_true = |name: super::Name| name.is("GHC.Base", "otherwise") || name.is("GHC.Types", "True");
        self.branches.iter().any(|branch| {
            branch.guards.iter().all(|guard| match &guard.kind {
                StmtKind::Let(_) => true,
                StmtKind::Group(..) => false,
                StmtKind::Bind(pattern, _) => pattern.matches_anything(),
                StmtKind::Expr(condition) => condition.as_name().and_then(Ident::global).is_some_and(is_true),
            })
        })
    }
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> Self {
        Self { id: NodeId::default(), span, kind }
    }

    pub fn without_parens(&self) -> &Expr {
        match &self.kind {
            ExprKind::Paren(inner) => inner.without_parens(),
            _ => self,
        }
    }

    pub fn as_name(&self) -> Option<&Ident> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_constructor(&self) -> Option<&Ident> {
        self.as_name().filter(|name| name.is_constructor())
    }

    /// What is applied to types, and those types; for `f @a @b`, `f` and `[a, b]`.
    pub fn type_applications(&self) -> (&Expr, Vec<&TypeExpr>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let ExprKind::TypeApp(function, argument) = &head.kind {
            arguments.insert(0, &**argument);
            head = function;
        }
        (head, arguments)
    }

    /// The labels that record dot syntax selects here, from the left.
    pub fn projected_labels(&self) -> &[Ident] {
        match &self.kind {
            ExprKind::Projection(_, label) => std::slice::from_ref(label),
            ExprKind::ProjectionSection(labels) => labels,
            _ => &[],
        }
    }

    /// Whether it may end inside a layout block.
    pub fn ends_in_block(&self) -> bool {
        use ExprKind::*;
        match &self.kind {
            Case(..) | LambdaCase(_) | Do(_) | MultiIf(_) => true,
            App(_, last) | Infix { right: last, .. } | Negate(last) | Let(_, last) => last.ends_in_block(),
            If(parts) => parts[2].ends_in_block(),
            Feed(_) => true,
            Lambda(clause) | Proc(clause) => clause.rhs.branches.iter().any(|branch| branch.body.ends_in_block()),
            _ => false,
        }
    }

    pub fn is_empty_case(&self) -> bool {
        matches!(&self.kind, ExprKind::Case(_, clauses) | ExprKind::LambdaCase(clauses) if clauses.is_empty())
    }

    /// Whether it can be an argument without parentheses.
    pub fn is_atomic(&self) -> bool {
        use ExprKind::*;
        matches!(
            self.kind,
            Name(_)
                | Literal(_)
                | LeftSection { .. }
                | RightSection { .. }
                | Tuple(_)
                | List(_)
                | Sequence(_)
                | Comprehension(..)
                | Paren(_)
                | Projection(..)
                | ProjectionSection(_)
        )
    }
}

impl PatKind {
    /// A constructor in front of its arguments.
    pub fn prefix(constructor: Ident, arguments: Vec<Pat>) -> Self {
        Self::Con { constructor, type_arguments: Box::default(), arguments, is_infix: false }
    }
}

impl Pat {
    pub fn new(span: Span, kind: PatKind) -> Self {
        Self { id: NodeId::default(), span, kind }
    }

    pub fn without_parens(&self) -> &Pat {
        match &self.kind {
            PatKind::Paren(inner) => inner.without_parens(),
            _ => self,
        }
    }

    /// Whether it can be an argument without parentheses.
    pub fn is_atomic(&self) -> bool {
        match &self.kind {
            PatKind::Con { type_arguments, arguments, .. } => type_arguments.is_empty() && arguments.is_empty(),
            PatKind::Chain(_) | PatKind::Typed(..) | PatKind::View(..) => false,
            _ => true,
        }
    }

    /// Whether it can be an argument without parentheses, which a negative literal cannot.
    pub fn can_be_argument(&self, source: &Source) -> bool {
        self.is_atomic() && !source.slice(self.span).starts_with('-')
    }

    /// The patterns directly inside, in the order in which they are matched.
    pub fn children(&self) -> Vec<&Pat> {
        let mut children = Vec::new();
        self.for_each_child(|child| children.push(child));
        children
    }

    pub fn for_each_child<'p>(&'p self, mut visit: impl FnMut(&'p Pat)) {
        use PatKind::*;
        match &self.kind {
            Var(_) | Wildcard | Literal(_) | Unsupported(_) => {}
            Con { arguments: parts, .. } | Tuple(parts) | List(parts) => parts.iter().for_each(visit),
            Record(_, fields) => fields.fields.iter().for_each(|field| visit(&field.value)),
            Paren(inner) | As(_, inner) | Lazy(inner) | Bang(inner) | Typed(inner, _) | View(_, inner) => visit(inner),
            Chain(items) => items.iter().for_each(|item| {
                if let ChainItem::Operand(part) = item {
                    visit(part);
                }
            }),
        }
    }

    /// This pattern and all inside it, in the order in which they are matched.
    pub fn descendants(&self) -> Vec<&Pat> {
        fn collect<'p>(pattern: &'p Pat, found: &mut Vec<&'p Pat>) {
            found.push(pattern);
            pattern.for_each_child(|child| collect(child, found));
        }
        let mut found = Vec::with_capacity(8);
        collect(self, &mut found);
        found
    }

    /// Whether it can only be written in parentheses.
    pub fn needs_parentheses(&self) -> bool {
        matches!(self.kind, PatKind::Typed(..) | PatKind::View(..))
    }

    /// Whether it matches without looking at the value.
    pub fn matches_anything(&self) -> bool {
        matches!(self.without_parens().kind, PatKind::Var(_) | PatKind::Wildcard | PatKind::Lazy(_))
    }

    pub fn binder(&self) -> Option<&Ident> {
        match &self.kind {
            PatKind::Var(name) | PatKind::As(name, _) => Some(name),
            _ => None,
        }
    }

    /// The variables that it binds, from the left.
    pub fn binders(&self) -> Vec<&Ident> {
        self.descendants().into_iter().filter_map(Pat::binder).collect()
    }

    pub fn type_arguments(&self) -> &[TypeExpr] {
        if let PatKind::Con { type_arguments, .. } = &self.kind { type_arguments } else { &[] }
    }

    pub fn constructor(&self) -> Option<&Ident> {
        match &self.kind {
            PatKind::Con { constructor, .. } | PatKind::Record(constructor, _) => Some(constructor),
            _ => None,
        }
    }
}
