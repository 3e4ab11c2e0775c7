//! Turns off the compiler's warnings about patterns that were complete only by equations and that
//! have no place for one more clause. With `-Werror` they would stop the build.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::plan::Plan;
use crate::emit::Edits;
use crate::hs::{Hs, Piece, hs};
use crate::infer::is_exhaustive;
use crate::project::ProjectModule;
use crate::source::Source;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Instance, Substitution, Type, ValueDefinition, match_type};

const UNI_PATTERNS: &str = "-Wno-incomplete-uni-patterns";
const PATTERNS: &str = "-Wno-incomplete-patterns";
const RECORD_UPDATES: &str = "-Wno-incomplete-record-updates";

pub fn silence(plan: &Plan, analysis: &Analysis, edits: &mut Edits) {
    if plan.lacks(Ability::Pragmas) {
        return;
    }
    let source = &*analysis.module.source;
    let finder = Finder { plan, analysis, fails_on_warnings: sets_flag(source, "-Werror") };
    let mut flags = BTreeSet::new();
    for decl in
        analysis.decls.iter().filter(|_| finder.fails_on_warnings || !analysis.facts.complete_matches.is_empty())
    {
        flags.extend(Node::Decl(decl).descendants().filter_map(|node| finder.flag_for(node)));
    }
    add_flags(source, flags, edits);
}

/// Adds a pragma with those of the flags that the module does not have yet.
pub fn add_flags(source: &Source, mut flags: BTreeSet<&'static str>, edits: &mut Edits) {
    flags.retain(|flag| !sets_flag(source, flag));
    if flags.is_empty() {
        return;
    }
    let pragma = Hs::pragma("OPTIONS_GHC", Hs::separated(flags.into_iter().map(Hs::from), " "));
    // Of two flags, the later one counts.
    let header = source.lex(source.span()).take_while(|token| token.is_trivia());
    let header = header.filter(|token| token.text.starts_with("{-#") && !source.is_conditional(token.span.start));
    match header.last() {
        Some(last) => edits.insert(last.span.end, hs![Piece::LineAt(2 * usize::from(source.bird_tracks)), pragma]),
        None => {
            let first = source.lex(source.span()).next().map_or(0, |first| first.span.start);
            edits.insert(first, hs![pragma, Hs::line(0)]);
        }
    }
}

/// Whether a signature has a constraint such as `Show [a]`, of which GHC warns unless `MonoLocalBinds` is on.
pub fn has_simplifiable_context(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> bool {
    let Ok(converter) = plan.project.converter(module) else { return false };
    let has_instance = |constraint: &Type| {
        let fits = |instance: &Instance| match_type(&instance.head, constraint, &mut Substitution::default());
        constraint.spine().1.iter().any(|argument| argument.head_name().is_some())
            && plan.project.instances(module, constraint).any(|instances| instances.iter().any(fits))
    };
    let is_simplifiable = |ty: &TypeExpr| match &ty.kind {
        TypeKind::Qualified(context, _) => {
            converter.context(Some(context)).is_ok_and(|all| all.iter().any(has_instance))
        }
        _ => false,
    };
    let nodes = decls.iter().flat_map(|decl| Node::Decl(decl).descendants());
    let signed = nodes.filter(|node| !matches!(node, Node::Decl(Decl { kind: DeclKind::Instance(_), .. })));
    signed.flat_map(Node::types).flat_map(TypeExpr::descendants).any(is_simplifiable)
}

fn sets_flag(source: &Source, flag: &str) -> bool {
    let header = source.lex(source.span()).take_while(|token| token.is_trivia());
    let is_options = |text: &str| text.starts_with("{-#") && text.to_uppercase().contains("OPTIONS");
    header.filter(|token| is_options(token.text)).any(|token| token.text.contains(flag))
}

struct Finder<'a> {
    plan: &'a Plan<'a>,
    analysis: &'a Analysis<'a>,
    /// Then a pattern that compiled was complete, or its warning is off anyway.
    fails_on_warnings: bool,
}

impl Finder<'_> {
    fn flag_for(&self, node: Node) -> Option<&'static str> {
        match node {
            Node::Expr(Expr { kind: ExprKind::Lambda(clause), .. }) => {
                let was_complete =
                    self.fails_on_warnings || self.analysis.facts.complete_matches.contains(&clause.span);
                (was_complete && self.looks_partial(&clause.patterns)).then_some(UNI_PATTERNS)
            }
            _ if !self.fails_on_warnings => None,
            Node::Decl(Decl { kind: DeclKind::PatternBinding(pattern, _), .. }) => {
                self.looks_partial(std::slice::from_ref(pattern)).then_some(UNI_PATTERNS)
            }
            Node::Pat(Pat { kind: PatKind::Lazy(pattern), .. }) => {
                self.looks_partial(std::slice::from_ref(pattern)).then_some(UNI_PATTERNS)
            }
            Node::Pat(Pat { kind: PatKind::View(_, pattern), .. }) => {
                self.looks_partial(std::slice::from_ref(pattern)).then_some(PATTERNS)
            }
            Node::Expr(Expr { kind: ExprKind::Record(head, fields), .. }) if head.as_constructor().is_none() => {
                fields.fields.iter().any(|field| self.is_field_of_gadt(&field.name)).then_some(RECORD_UPDATES)
            }
            Node::Expr(Expr { kind: ExprKind::MultiIf(branches), .. }) => self.flag_for_guards(branches),
            Node::Decl(Decl { kind: DeclKind::Function(_, clauses), .. })
            | Node::Expr(Expr { kind: ExprKind::Case(_, clauses) | ExprKind::LambdaCase(clauses), .. }) => {
                clauses.iter().find_map(|clause| self.flag_for_guards(&clause.rhs.branches))
            }
            _ => None,
        }
    }

    fn flag_for_guards(&self, branches: &[Guarded]) -> Option<&'static str> {
        let looks_partial = |guard: &Stmt| match &guard.kind {
            StmtKind::Bind(pattern, _) => self.looks_partial(std::slice::from_ref(pattern)),
            _ => false,
        };
        branches.last().is_some_and(|branch| branch.guards.iter().any(looks_partial)).then_some(PATTERNS)
    }

    /// Whether the patterns match on a rewritten GADT, and leave out some case once its equations are gone.
    fn looks_partial(&self, patterns: &[Pat]) -> bool {
        let mut constructors = patterns.iter().flat_map(Pat::descendants).filter_map(Pat::constructor);
        constructors.any(|name| name.global().is_some_and(|name| self.is_of_gadt(name)))
            && !is_exhaustive(self.plan.project, &[patterns.iter().collect()], &FxHashSet::default())
    }

    fn is_of_gadt(&self, constructor: Name) -> bool {
        let data =
            self.plan.constructors.get(&constructor).and_then(|found| self.plan.project.data_type(found.data_type));
        data.is_some_and(|data| data.refines())
    }

    fn is_field_of_gadt(&self, label: &Ident) -> bool {
        match label.global().map(|name| self.plan.project.value(name)) {
            Some(Ok(ValueDefinition::Field(constructor))) => self.is_of_gadt(constructor.name),
            _ => false,
        }
    }
}
