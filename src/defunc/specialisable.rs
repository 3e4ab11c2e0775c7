//! Which functions are worth a copy: for a call that passes a function by name, or for one at known types.
//!
//! ```haskell
//! count p (x : xs) = fromEnum (p x) + count p xs   -- `p` is worth it: the copy calls it without `apply`
//! eval (Neg e) k = eval e (\v -> k (negate v))     -- `k` is not: each level has another
//! token t = Parser (\(x : xs) -> x == t)           -- its type is: the copy's closure holds no dictionary
//! ```

use rustc_hash::FxHashSet;

use super::lifting::patterns;
use super::program::Program;
use super::signature::CallSignature;
use super::spine::Spine;
use crate::project::ProjectModule;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{Clause, Decl, DeclKind, Ident, Name, Namespace, Pat, PatKind};

pub struct Specialisable<'p> {
    pub name: Name,
    pub decl: &'p Decl,
    pub clauses: &'p [Clause],
    pub positions: Vec<usize>,
    /// The number of its expressions, patterns and declarations.
    pub size: usize,
    /// Whether it can call itself, through others or not.
    pub is_recursive: bool,
}

impl<'p> Program<'p> {
    pub fn specialisable(&self, module: &'p ProjectModule, decl: &'p Decl) -> Option<Specialisable<'p>> {
        let DeclKind::Function(written, clauses) = &decl.kind else { return None };
        let name = written.global()?;
        let signature = CallSignature::split(&self.scheme(name).ok()??, self.arity(name)?);
        let is_function = |&at: &usize| signature.parameters.get(at).is_some_and(|ty| ty.as_function().is_some());
        let is_fixed = |&at: &usize| clauses.iter().all(|clause| keeps_parameter(written, clause, at));
        let positions: Vec<usize> = (0..patterns(clauses)).filter(is_function).filter(is_fixed).collect();
        // One that builds closures would only put the function into them.
        let is_worth_it = !positions.is_empty() && !self.holds_functions(&signature.result);
        is_worth_it.then(|| self.copiable(module, decl, positions))?
    }

    /// The overloaded functions among the `builders` of closures that hold a dictionary, and among their callers.
    pub fn overloaded_builders(&self, module: &'p ProjectModule, builders: &FxHashSet<Name>) -> Vec<Specialisable<'p>> {
        // A copy of a constant would be computed once and kept, which the constant is not.
        let is_overloaded = |decl: &&Decl| match &decl.kind {
            DeclKind::Function(name, _) => {
                self.is_overloaded(module, name) && name.global().and_then(|name| self.arity(name)) > Some(0)
            }
            _ => false,
        };
        let overloaded = self.decls(module).iter().filter(is_overloaded);
        let mut others: Vec<_> = overloaded.filter_map(|decl| self.copiable(module, decl, Vec::new())).collect();
        let mut found: Vec<_> = others.extract_if(.., |function| builders.contains(&function.name)).collect();
        let mut done = 0;
        while let Some(callee) = found.get(done).map(|function| function.name) {
            let calls_it =
                |other: &mut Specialisable| Node::Decl(other.decl).uses().any(|n| n.global() == Some(callee));
            found.extend(others.extract_if(.., calls_it));
            done += 1;
        }
        found
    }

    fn copiable(&self, module: &'p ProjectModule, decl: &'p Decl, positions: Vec<usize>) -> Option<Specialisable<'p>> {
        let DeclKind::Function(name, clauses) = &decl.kind else { return None };
        let name = name.global().filter(|_| self.can_be_copied(module, decl))?;
        let size = Node::Decl(decl).descendants().count();
        Some(Specialisable { name, decl, clauses, positions, size, is_recursive: self.reaches_itself(module, name) })
    }

    /// A copy has narrower types, to which neither a scoped type variable nor a match on a GADT would adapt.
    fn can_be_copied(&self, module: &ProjectModule, decl: &Decl) -> bool {
        let (root, source) = (Node::Decl(decl), &module.source);
        let refines = |name: Name| self.project.constructor(name).is_some_and(|constructor| constructor.refines());
        source.directives().iter().all(|directive| !decl.span.contains(*directive))
            && !root.patterns().filter_map(Pat::constructor).filter_map(Ident::global).any(refines)
            && !may_mention_scoped_types(module, root)
    }

    fn reaches_itself(&self, module: &'p ProjectModule, start: Name) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(name) = pending.pop() {
            for &position in module.declarations_of(Namespace::Value, name.base) {
                let used = Node::Decl(&self.decls(module)[position]).uses().filter_map(Ident::global);
                pending.extend(used.filter(|used| used.module == module.key && seen.insert(*used)));
            }
        }
        seen.contains(&start)
    }
}

pub fn may_mention_scoped_types(module: &ProjectModule, code: Node) -> bool {
    let has_type_variables = |node: Node| node.types().iter().any(|ty| !ty.free_variables().is_empty());
    module.source.extensions.has(Extension::ScopedTypeVariables) && code.any(&has_type_variables)
}

/// Whether the clause only names the parameter, and passes it on unchanged wherever it calls its own function.
fn keeps_parameter(function: &Ident, clause: &Clause, position: usize) -> bool {
    let own = match clause.patterns.get(position).map(|pattern| &pattern.without_parens().kind) {
        Some(PatKind::Var(name)) => Some(name.target),
        Some(PatKind::Wildcard) => None,
        _ => return false,
    };
    Node::of_clause(clause).into_iter().flat_map(Node::descendants).all(|node| {
        let Node::Expr(expr) = node else { return true };
        let spine = Spine::of(expr);
        let is_recursive = spine.name().is_some_and(|(_, name)| name.target == function.target);
        let passed = spine.arguments.get(position).filter(|_| is_recursive);
        passed.is_none_or(|passed| passed.expr.without_parens().as_name().is_some_and(|name| Some(name.target) == own))
    })
}
