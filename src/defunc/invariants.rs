//! The costly parts of lifted code that do not depend on its parameters.
//!
//! An optimising compiler computes them once, outside the function. It cannot once that is at the top level:
//!
//! ```haskell
//! centre xs = map (\x -> x - mean xs) xs   -- becomes `map (centreLambda (mean xs)) xs`
//! ```

use indexmap::IndexSet;

use super::arity::lambda_clauses;
use super::lifting::{Invariant, Lifting};
use super::program::Program;
use super::signature::{CallSignature, variables};
use super::specialisable::may_mention_scoped_types;
use super::spine::Spine;
use crate::project::ProjectModule;
use crate::syntax::visit::Node;
use crate::syntax::{Clause, Decl, DeclKind, Expr, ExprKind, Ident, Name, Pat, builtin};
use crate::target::Ability;
use crate::types::{Type, ValueDefinition};

/// Library functions that take a container and look at one place in it.
const CONSTANT_TIME: [&str; 6] = ["head", "tail", "null", "!", "bounds", "size"];

/// Library types that hold at most one value.
const SMALL: [&str; 4] = ["Maybe", "Either", "Ratio", "Complex"];

/// Library types whose values are functions underneath.
const ACTIONS: [&str; 3] = ["IO", "ST", "STM"];

/// Each round looks through one more definition. A function that is not found quick by then counts as costly.
const MAX_ROUNDS: usize = 4;

/// What a piece of code may have to do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    Constant,
    /// A library goes through a container.
    Traversal,
    Unknown,
}

impl<'p> Program<'p> {
    pub(super) fn find_quick_functions(&mut self) {
        for _ in 0..MAX_ROUNDS {
            for module in self.modules() {
                for decl in self.decls(module) {
                    if let DeclKind::Function(name, _) = &decl.kind
                        && self.work(module, Node::Decl(decl)) == Work::Constant
                    {
                        self.quick_functions.extend(name.global());
                    }
                }
            }
        }
    }

    pub fn invariants(&self, module: &ProjectModule, binding: &'p Decl, lifting: &Lifting<'p>) -> Vec<Invariant<'p>> {
        let mut found = Vec::new();
        if self.target.lacks(Ability::FullLaziness) || module.source.text().contains("-fno-full-laziness") {
            return found;
        }
        for home in self.homes(module, binding, lifting) {
            // Outside, a part would lack what such a pattern brings, and the type that an annotation gave it.
            let brings_evidence = |name: Name| {
                let constructor = self.project.constructor(name);
                constructor.is_some_and(|constructor| constructor.refines() || !constructor.context.is_empty())
            };
            if !home.patterns().filter_map(Pat::constructor).filter_map(Ident::global).any(brings_evidence)
                && !may_mention_scoped_types(module, home)
            {
                home.for_each_child(|part| self.search(module, lifting, home, part, &mut found));
            }
        }
        found
    }

    /// The lifted code that something can be taken out of, the outermost first.
    fn homes(&self, module: &ProjectModule, binding: &'p Decl, lifting: &Lifting<'p>) -> Vec<Node<'p>> {
        let (mut homes, mut excluded) = (Vec::new(), Vec::new());
        for node in Node::Decl(binding).descendants() {
            let clauses: &[Clause] = match node {
                Node::Expr(expr) => lambda_clauses(expr).unwrap_or_default(),
                Node::Decl(Decl { kind: DeclKind::Function(name, clauses), .. }) => match name.local() {
                    Some(binder) if !lifting.lifted.contains_key(&binder) => continue,
                    _ => clauses,
                },
                _ => continue,
            };
            // Nothing goes between two lambdas that follow each other, and a worker sees nothing but parameters.
            excluded.extend(self.bare_body(module, clauses).map(|body| body.span));
            if node.span() == binding.span {
                let mut names = binding.binders().into_iter().filter_map(Ident::global);
                if names.any(|name| self.arities.with_worker.contains_key(&name)) {
                    excluded.extend(clauses.iter().flat_map(|clause| &clause.rhs.bindings).map(|decl| decl.span));
                }
            } else if !clauses.is_empty() && !excluded.contains(&node.span()) {
                homes.push(node);
            }
        }
        homes
    }

    fn search(
        &self,
        module: &ProjectModule,
        lifting: &Lifting<'p>,
        home: Node<'p>,
        part: Node<'p>,
        found: &mut Vec<Invariant<'p>>,
    ) {
        if let Node::Expr(expr) = part {
            let head = Spine::of(expr).name().and_then(|(_, name)| name.global());
            if found.iter().any(|outer| outer.expr.id == expr.id) || head.is_some_and(|name| name.module == "GHC.Err") {
                return;
            }
            if self.is_worth_sharing(module, lifting, home, expr) {
                return found.push(Invariant { expr, home: home.span() });
            }
        }
        part.for_each_child(|child| self.search(module, lifting, home, child, found));
    }

    fn is_worth_sharing(&self, module: &ProjectModule, lifting: &Lifting, home: Node, expr: &Expr) -> bool {
        let Some(typing) = self.typing(module) else { return false };
        let Some(ty) = typing.expected.get(&expr.id) else { return false };
        if matches!(expr.kind, ExprKind::Name(_) | ExprKind::Paren(_)) || ty.as_function().is_some() {
            return false;
        }
        // What has no variables at all is still moved by the compiler.
        let free: Vec<&Ident> = lifting.binders_outside(Node::Expr(expr)).collect();
        if free.is_empty() || free.iter().any(|binder| home.span().contains(binder.span)) {
            return false;
        }
        let outer_types = free.iter().filter_map(|binder| typing.local(binder.local()?, home.span()));
        let outer: IndexSet<Type> = outer_types.flat_map(variables).collect();
        let uses = Node::Expr(expr).descendants().filter_map(|node| match node {
            Node::Expr(part) => typing.uses.get(&part.id),
            _ => None,
        });
        let (mut used, mut constrained) = (variables(ty), IndexSet::new());
        for typed in uses {
            used.extend(variables(&typed.ty).into_iter().filter(|variable| !matches!(variable, Type::Meta(_))));
            constrained.extend(typed.surroundings.givens.iter().flat_map(variables));
        }
        // Text is put together to be printed once, and a bare variable may stand for an action.
        let is_text = *ty == Type::list(Type::Con(Name::new("GHC.Types", "Char")));
        let least = if is_text { Work::Unknown } else { Work::Traversal };
        used.is_subset(&outer)
            && (ty.head_name().is_some() || constrained.contains(ty))
            && self.is_data(ty)
            && self.work(module, Node::Expr(expr)) >= least
    }

    /// A function or an action is quick to build, and to keep one is to keep all that it unfolds to.
    fn is_data(&self, ty: &Type) -> bool {
        let is_code = |name: &Name| *name == builtin::arrow() || ACTIONS.contains(&name.base.as_str());
        let is_unlifted = ty.head_name().is_some_and(|name| name.base.ends_with('#'));
        !self.types_inside(ty, |_| true).iter().any(is_code) && !is_unlifted && ty.forall_depth() == 0
    }

    fn work(&self, module: &ProjectModule, code: Node) -> Work {
        let of_node = |node: Node| match node {
            Node::Expr(Expr { kind: ExprKind::Comprehension(..) | ExprKind::Do(_), .. }) => Work::Traversal,
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => self.work_of_name(module, name),
            _ => Work::Constant,
        };
        code.descendants().map(of_node).max().unwrap_or(Work::Constant)
    }

    fn work_of_name(&self, module: &ProjectModule, written: &Ident) -> Work {
        let ty = match (written.local(), written.global()) {
            (Some(binder), _) => self.typing(module).and_then(|typing| typing.local(binder, written.span)).cloned(),
            (_, Some(name)) if !written.is_constructor() && !self.quick_functions.contains(&name) => {
                let is_field = matches!(self.project.value(name), Ok(ValueDefinition::Field(_)));
                self.scheme(name).ok().flatten().filter(|_| !is_field)
            }
            _ => None,
        };
        let parameters = ty.map(|ty| CallSignature::split(&ty, usize::MAX).parameters).unwrap_or_default();
        match written.global().filter(|name| self.is_library(*name)) {
            _ if parameters.is_empty() => Work::Constant,
            None => Work::Unknown,
            Some(name) if CONSTANT_TIME.contains(&name.base.as_str()) => Work::Constant,
            Some(_) if parameters.iter().any(may_be_large) => Work::Traversal,
            Some(_) => Work::Constant,
        }
    }
}

/// For the parameter of a library's function.
fn may_be_large(ty: &Type) -> bool {
    match (ty, ty.head_name()) {
        (Type::Var(_), _) => false,
        (Type::Con(name), _) => !name.module.starts_with("GHC."),
        (_, Some(head)) => {
            head != builtin::arrow() && builtin::tuple_size(head).is_none() && !SMALL.contains(&head.base.as_str())
        }
        (_, None) => true,
    }
}
