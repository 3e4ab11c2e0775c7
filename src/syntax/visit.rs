//! One traversal of the tree, for the passes that only look for something.

use super::*;

/// A part of the tree that can hold an expression or a pattern.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Decl(&'a Decl),
    Expr(&'a Expr),
    Pat(&'a Pat),
}

impl<'a> Node<'a> {
    pub fn span(self) -> crate::diagnostic::Span {
        match self {
            Node::Decl(decl) => decl.span,
            Node::Expr(expr) => expr.span,
            Node::Pat(pattern) => pattern.span,
        }
    }

    pub fn of_clause(clause: &'a Clause) -> Vec<Node<'a>> {
        let mut children = Vec::new();
        Children(|child| children.push(child)).clauses(std::slice::from_ref(clause));
        children
    }

    pub fn of_statement(stmt: &'a Stmt) -> Vec<Node<'a>> {
        let mut children = Vec::new();
        Children(|child| children.push(child)).stmts(std::slice::from_ref(stmt));
        children
    }

    /// The types that are written in the node itself, other than those of constructors.
    pub fn types(self) -> Vec<&'a TypeExpr> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Typed(_, ty) | ExprKind::TypeApp(_, ty), .. })
            | Node::Pat(Pat { kind: PatKind::Typed(_, ty), .. }) => vec![ty],
            Node::Pat(pattern) => pattern.type_arguments().iter().collect(),
            Node::Decl(decl) => match &decl.kind {
                DeclKind::Signature(_, ty)
                | DeclKind::DefaultSignature(_, ty)
                | DeclKind::PatternSignature(_, ty)
                | DeclKind::Synonym(_, ty) => vec![ty],
                DeclKind::Class(class) => class.context.iter().collect(),
                DeclKind::Instance(instance) => vec![&instance.ty],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// Every type and kind that is written in the node itself.
    pub fn all_types(self) -> Vec<&'a TypeExpr> {
        let kinds = |binders: &'a [TypeBinder]| binders.iter().filter_map(|binder| binder.kind.as_ref());
        let sides = |equation: &'a FamilyEquation| [&equation.left, &equation.right];
        let mut types = self.types();
        match self.as_decl().map(|decl| &decl.kind) {
            Some(DeclKind::Data(data)) => {
                types.extend(kinds(&data.head.parameters).chain(&data.instance_of).chain(&data.kind));
                types.extend(data.deriving.iter().map(|derived| &derived.class));
                for constructor in &data.constructors {
                    types.extend(kinds(constructor.forall.as_deref().unwrap_or_default()).chain(&constructor.context));
                    types.extend(constructor.fields.iter().map(|field| &field.ty).chain(&constructor.result));
                }
            }
            Some(DeclKind::Synonym(head, _)) => types.extend(kinds(&head.parameters)),
            Some(DeclKind::Class(class)) => types.extend(kinds(&class.head.parameters)),
            Some(DeclKind::Family(family)) => {
                types.extend(kinds(&family.head.parameters).chain(&family.kind));
                types.extend(family.equations.iter().flatten().flat_map(sides));
            }
            Some(DeclKind::FamilyInstance(equation)) => types.extend(sides(equation)),
            Some(DeclKind::KindSignature(_, ty) | DeclKind::Foreign(_, ty)) => types.push(ty),
            Some(DeclKind::Default(defaults)) => types.extend(defaults),
            _ => {}
        }
        types
    }

    /// The blocks of `let` and `where` that belong to the node itself.
    pub fn local_declarations(self) -> Vec<&'a [Decl]> {
        let of_clauses = |clauses: &'a [Clause]| clauses.iter().map(|clause| &clause.rhs.bindings[..]).collect();
        match self {
            Node::Decl(Decl { kind: DeclKind::Function(_, clauses), .. })
            | Node::Expr(Expr { kind: ExprKind::Case(_, clauses) | ExprKind::LambdaCase(clauses), .. }) => {
                of_clauses(clauses)
            }
            Node::Decl(Decl { kind: DeclKind::PatternBinding(_, Rhs { bindings: decls, .. }), .. })
            | Node::Expr(Expr { kind: ExprKind::Let(decls, _), .. }) => vec![decls],
            Node::Expr(Expr { kind: ExprKind::Do(stmts) | ExprKind::Comprehension(_, stmts), .. }) => {
                stmts.iter().flat_map(Stmt::local_declarations).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn as_decl(self) -> Option<&'a Decl> {
        match self {
            Node::Decl(decl) => Some(decl),
            _ => None,
        }
    }

    /// The variable that the node itself binds.
    pub fn binder(self) -> Option<&'a Ident> {
        match self {
            Node::Decl(Decl { kind: DeclKind::Function(name, _), .. }) => Some(name),
            Node::Pat(pattern) => pattern.binder(),
            _ => None,
        }
    }

    /// The variables that are bound anywhere inside it.
    pub fn binders(self) -> impl Iterator<Item = &'a Ident> {
        self.descendants().filter_map(Node::binder)
    }

    pub fn for_each_child(self, visit: impl FnMut(Node<'a>)) {
        let mut children = Children(visit);
        match self {
            Node::Decl(decl) => children.of_decl(decl),
            Node::Expr(expr) => children.of_expr(expr),
            Node::Pat(pattern) => {
                if let PatKind::View(view, _) = &pattern.kind {
                    children.exprs([&**view]);
                }
                pattern.for_each_child(|child| children.0(Node::Pat(child)));
            }
        }
    }

    /// This node and all inside it, outermost first.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = Vec::with_capacity(32);
        pending.push(self);
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let waiting = pending.len();
            next.for_each_child(|child| pending.push(child));
            pending[waiting..].reverse();
            Some(next)
        })
    }

    /// Calls `action` with all that is inside this node, outermost first.
    pub fn visit_inside(self, action: &mut impl FnMut(Node<'a>)) {
        self.for_each_child(|child| {
            action(child);
            child.visit_inside(action);
        });
    }

    /// Whether this node or one inside it passes the test. It is quicker than `descendants`.
    pub fn any(self, test: &impl Fn(Node<'a>) -> bool) -> bool {
        let mut is_found = test(self);
        self.for_each_child(|child| is_found = is_found || child.any(test));
        is_found
    }

    /// The variables and constructors that the expressions inside it use.
    pub fn uses(self) -> impl Iterator<Item = &'a Ident> {
        self.descendants().filter_map(|node| match node {
            Node::Expr(expr) => expr.as_name(),
            _ => None,
        })
    }

    pub fn patterns(self) -> impl Iterator<Item = &'a Pat> {
        self.descendants().filter_map(|node| match node {
            Node::Pat(pattern) => Some(pattern),
            _ => None,
        })
    }
}

/// Calls its function with each child.
struct Children<F>(F);

impl<'a, F: FnMut(Node<'a>)> Children<F> {
    fn of_decl(&mut self, decl: &'a Decl) {
        match &decl.kind {
            DeclKind::Function(_, clauses) => self.clauses(clauses),
            DeclKind::PatternBinding(pattern, rhs) => {
                self.0(Node::Pat(pattern));
                self.rhs(rhs);
            }
            DeclKind::ImplicitBinding(_, rhs) => self.rhs(rhs),
            DeclKind::PatternSynonym(synonym) => {
                self.0(Node::Pat(&synonym.pattern));
                self.clauses(&synonym.builder);
            }
            _ => self.decls(decl.members()),
        }
    }

    fn of_expr(&mut self, expr: &'a Expr) {
        use ExprKind::*;
        match &expr.kind {
            Name(_) | Literal(_) | ProjectionSection(_) | Unsupported(_) => {}
            App(a, b) | LeftSection { left: a, operator: b } | RightSection { operator: a, right: b } => {
                self.exprs([&**a, b]);
            }
            TypeApp(inner, _) | Negate(inner) | Paren(inner) | Typed(inner, _) | Projection(inner, _) => {
                self.exprs([&**inner])
            }
            Chain(items) => self.exprs(items.iter().filter_map(|item| match item {
                ChainItem::Operand(part) | ChainItem::Operator(part) => Some(part),
                ChainItem::Minus(_) => None,
            })),
            Infix { left, operator, right } => self.exprs([&**left, operator, right]),
            Feed(feed) => self.exprs([&feed.arrow, &feed.input]),
            Lambda(clause) | Proc(clause) => self.clauses(std::slice::from_ref(clause)),
            LambdaCase(clauses) => self.clauses(clauses),
            Let(decls, body) => {
                self.decls(decls);
                self.exprs([&**body]);
            }
            If(parts) => self.exprs(parts.iter()),
            MultiIf(branches) => self.branches(branches),
            Case(scrutinee, clauses) => {
                self.exprs([&**scrutinee]);
                self.clauses(clauses);
            }
            Do(stmts) => self.stmts(stmts),
            Tuple(parts) => self.exprs(parts.iter().flatten()),
            List(parts) | Sequence(parts) => self.exprs(parts),
            Comprehension(head, stmts) => {
                self.stmts(stmts);
                self.exprs([&**head]);
            }
            Record(head, fields) => self.exprs([&**head].into_iter().chain(fields.fields.iter().map(|f| &f.value))),
        }
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().map(Node::Expr).for_each(&mut self.0);
    }

    fn decls(&mut self, decls: &'a [Decl]) {
        decls.iter().map(Node::Decl).for_each(&mut self.0);
    }

    fn clauses(&mut self, clauses: &'a [Clause]) {
        for clause in clauses {
            clause.patterns.iter().map(Node::Pat).for_each(&mut self.0);
            self.rhs(&clause.rhs);
        }
    }

    fn rhs(&mut self, rhs: &'a Rhs) {
        self.branches(&rhs.branches);
        self.decls(&rhs.bindings);
    }

    fn branches(&mut self, branches: &'a [Guarded]) {
        for branch in branches {
            self.stmts(&branch.guards);
            self.exprs([&branch.body]);
        }
    }

    fn stmts(&mut self, stmts: &'a [Stmt]) {
        for stmt in stmts {
            match &stmt.kind {
                StmtKind::Bind(pattern, value) => {
                    [Node::Expr(value), Node::Pat(pattern)].into_iter().for_each(&mut self.0)
                }
                StmtKind::Let(decls) => self.decls(decls),
                StmtKind::Expr(expr) => self.exprs([expr]),
                StmtKind::Group(grouping, inner) => {
                    self.stmts(inner);
                    if let Grouping::Transformed(transform) = grouping {
                        self.exprs([&transform.using].into_iter().chain(&transform.key));
                    }
                }
            }
            self.exprs(stmt.rebound.iter().flat_map(|rebound| [&rebound.operator, &rebound.fail]));
        }
    }
}
