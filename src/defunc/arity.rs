//! How many arguments a function takes before it does any work.
//!
//! Up to that number, arguments can be collected and passed at once. Beyond it, that would repeat the work:
//!
//! ```haskell
//! between low high = \x -> low <= x && x <= high                   -- takes three
//! member xs = let set = Set.fromList xs in \x -> Set.member x set  -- takes one
//! ```

use rustc_hash::FxHashMap;

use super::lifting::patterns;
use super::program::Program;
use super::signature::CallSignature;
use super::spine::{Spine, applications_in};
use crate::project::ProjectModule;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::Type;

/// What differs from the number of patterns, or of arrows for a method.
#[derive(Default)]
pub struct Arities {
    /// Every local function, by its module.
    locals: FxHashMap<(usize, BinderId), usize>,
    /// The top-level functions whose types are free to say what they take, and methods that do work midway.
    pub direct: FxHashMap<Name, usize>,
    /// The other top-level functions that take more than their patterns. Only their workers take it all at once.
    pub with_worker: FxHashMap<Name, usize>,
}

/// Each round looks through one more definition. What is found by then is right, if not all there is.
const MAX_ROUNDS: usize = 8;

impl<'p> Program<'p> {
    pub(super) fn find_arities(&mut self) {
        let modules = self.modules();
        for &module in &modules {
            for (name, clauses) in self.functions_of(module).filter(|(_, clauses)| patterns(clauses) > 0) {
                self.arities.locals.extend(name.local().map(|binder| ((module.index, binder), patterns(clauses))));
            }
        }
        while self.lower_methods(&modules) {}
        for module in modules {
            let _ = (0..MAX_ROUNDS).all(|_| self.raise_functions(module));
        }
    }

    /// The functions and constants at every depth, but for methods.
    fn functions_of(&self, module: &'p ProjectModule) -> impl Iterator<Item = (&'p Ident, &'p [Clause])> + use<'p> {
        self.decls(module).iter().flat_map(|top| {
            Node::Decl(top).descendants().filter_map(Node::as_decl).filter_map(move |decl| match &decl.kind {
                DeclKind::Function(name, clauses) if decl.span == top.span || name.local().is_some() => {
                    Some((name, &clauses[..]))
                }
                _ => None,
            })
        })
    }

    /// A method that is ever left short of arguments takes no more than its most hasty instance.
    fn lower_methods(&mut self, modules: &[&'p ProjectModule]) -> bool {
        let mut fewest_given = FxHashMap::default();
        for decl in modules.iter().flat_map(|module| self.decls(module)) {
            for (name, given) in applications_in(Node::Decl(decl)) {
                let fewest = fewest_given.entry(name.target).or_insert(given);
                *fewest = given.min(*fewest);
            }
        }
        let mut has_changed = false;
        for &module in modules {
            for member in self.decls(module).iter().flat_map(Decl::members) {
                let DeclKind::Function(name, clauses) = &member.kind else { continue };
                let Some((method, arity)) = name.global().and_then(|name| Some((name, self.arity(name)?))) else {
                    continue;
                };
                // What comes before the first argument is done once for each dictionary.
                let taken = clauses.iter().map(|clause| self.taken_before_work(module, clause)).min().unwrap_or(0);
                if taken.max(1) < arity && fewest_given.get(&name.target).is_some_and(|&given| given < arity) {
                    self.arities.direct.insert(method, taken.max(1));
                    has_changed = true;
                }
            }
        }
        has_changed
    }

    fn raise_functions(&mut self, module: &'p ProjectModule) -> bool {
        let mut has_changed = false;
        for (name, clauses) in self.functions_of(module) {
            let taken = self.taken_by(module, clauses);
            if taken == patterns(clauses) {
                continue;
            }
            let before = match name.target {
                Referent::Local(binder) => self.arities.locals.insert((module.index, binder), taken),
                Referent::Global(name) if self.keeps_closure_type(module, name, clauses) => {
                    self.arities.with_worker.insert(name, taken)
                }
                Referent::Global(name) => self.arities.direct.insert(name, taken),
                Referent::Unknown => continue,
            };
            has_changed |= before != Some(taken);
        }
        has_changed
    }

    /// Code outside the program can tell from a definition's patterns what type it gets. A lambda is always a closure.
    fn keeps_closure_type(&self, module: &ProjectModule, name: Name, clauses: &[Clause]) -> bool {
        self.bare_body(module, clauses).is_some_and(|body| lambda_clauses(body).is_some())
            || module.outline.name != "Main" && self.project.is_exported(module, Namespace::Value, name)
    }

    /// `None` for a variable that is no local function.
    pub fn local_arity(&self, module: &ProjectModule, binder: BinderId) -> Option<usize> {
        self.arities.locals.get(&(module.index, binder)).copied()
    }

    pub fn taken_by(&self, module: &ProjectModule, clauses: &[Clause]) -> usize {
        match clauses {
            [only] if self.bare_body(module, clauses).is_some() => self.taken_before_work(module, only),
            _ => patterns(clauses),
        }
    }

    fn taken_before_work(&self, module: &ProjectModule, clause: &Clause) -> usize {
        let has_view = clause.patterns.iter().flat_map(Pat::descendants).any(|p| matches!(p.kind, PatKind::View(..)));
        let body = self.plain_body(module, &clause.rhs).filter(|body| !has_view && self.is_cheap(module, body));
        clause.patterns.len() + body.map_or(0, |body| self.lacks(module, body))
    }

    /// The body of a function that gets there without evaluating anything.
    pub fn bare_body<'e>(&self, module: &ProjectModule, clauses: &'e [Clause]) -> Option<&'e Expr> {
        let [clause] = clauses else { return None };
        let is_lazy = |pattern: &Pat| {
            matches!(pattern.kind, PatKind::Var(_) | PatKind::Wildcard)
                && !module.source.extensions.has(Extension::Strict)
        };
        self.plain_body(module, &clause.rhs).filter(|_| clause.patterns.iter().all(is_lazy))
    }

    /// The body, if it has no guard and no local constant.
    fn plain_body<'e>(&self, module: &ProjectModule, rhs: &'e Rhs) -> Option<&'e Expr> {
        let is_function = |name: &Ident| name.local().and_then(|binder| self.local_arity(module, binder)).is_some();
        let has_constant = rhs.bindings.iter().any(|decl| match &decl.kind {
            DeclKind::Function(name, _) => !is_function(name),
            other => matches!(other, DeclKind::PatternBinding(..)),
        });
        match &rhs.branches[..] {
            [only] if only.guards.is_empty() && !has_constant => Some(only.body.without_parens()),
            _ => None,
        }
    }

    /// The arguments that a lambda, a section or a known function still waits for. Anything else lacks none.
    pub fn lacks(&self, module: &ProjectModule, expr: &Expr) -> usize {
        let expr = expr.without_parens();
        match &expr.kind {
            ExprKind::Lambda(clause) => self.taken_by(module, std::slice::from_ref(clause)),
            ExprKind::LambdaCase(clauses) => self.taken_by(module, clauses),
            ExprKind::RightSection { operator, .. } => self.lacks(module, operator).max(2) - 1,
            ExprKind::Typed(inner, _) => self.lacks(module, inner),
            ExprKind::Tuple(parts) => parts.iter().filter(|part| part.is_none()).count(),
            _ => {
                let spine = Spine::of(expr);
                let taken = spine.name().and_then(|(head, name)| match name.target {
                    Referent::Local(binder) => self.local_arity(module, binder),
                    Referent::Global(name) => self.taken_by_name(module, head, name),
                    Referent::Unknown => None,
                });
                taken.unwrap_or(0).saturating_sub(spine.arguments.len())
            }
        }
    }

    fn taken_by_name(&self, module: &ProjectModule, head: &Expr, name: Name) -> Option<usize> {
        self.arities.with_worker.get(&name).copied().or_else(|| self.arity(name)).or_else(|| {
            let used = self.typing(module)?.uses.get(&head.id)?;
            Some(self.library_signature(name, &self.scheme(name).ok()??, &used.ty).parameters.len())
        })
    }

    /// Whether evaluating it again and again loses nothing.
    pub fn is_cheap(&self, module: &ProjectModule, expr: &Expr) -> bool {
        let expr = expr.without_parens();
        match &expr.kind {
            _ if self.lacks(module, expr) > 0 => operands(expr).iter().all(|operand| self.is_cheap(module, operand)),
            ExprKind::Literal(_) => true,
            ExprKind::Negate(operand) => matches!(operand.kind, ExprKind::Literal(_)),
            ExprKind::Name(name) => !self.is_overloaded(module, name),
            _ => false,
        }
    }

    /// An overloaded constant is computed anew wherever it is given its dictionary.
    pub fn is_overloaded(&self, module: &ProjectModule, name: &Ident) -> bool {
        let ty = match name.target {
            Referent::Local(binder) => self.typing(module).and_then(|typing| typing.local(binder, name.span)).cloned(),
            Referent::Global(name) => self.scheme(name).ok().flatten(),
            Referent::Unknown => None,
        };
        ty.is_none_or(|ty| matches!(ty, Type::Forall(_)) && !CallSignature::split(&ty, 0).context.is_empty())
    }
}

pub fn lambda_clauses(expr: &Expr) -> Option<&[Clause]> {
    match &expr.kind {
        ExprKind::Lambda(clause) => Some(std::slice::from_ref(clause)),
        ExprKind::LambdaCase(clauses) => Some(clauses),
        _ => None,
    }
}

/// What a section or a partial application has been given so far.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::RightSection { operator, right } => vec![operator, right],
        ExprKind::Typed(inner, _) => operands(inner.without_parens()),
        ExprKind::Tuple(parts) => parts.iter().flatten().collect(),
        _ => Spine::of(expr).arguments.iter().map(|argument| argument.expr).collect(),
    }
}
