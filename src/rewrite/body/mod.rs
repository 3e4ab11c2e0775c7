//! Rewrites code: gives constructors their witnesses, and puts casts where the facts ask for them.

mod clauses;
mod dependent;
mod expr;
mod merge;
mod monomorphic;
mod moves;
mod pattern;
mod sharing;
mod synonym;
mod views;
mod witness_names;

use rustc_hash::{FxHashMap, FxHashSet};

use self::witness_names::WitnessScheme;
use super::analysis::Analysis;
use super::builders::Builders;
use super::plan::Plan;
use super::writer::{ProofWriter, Slot};
use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, LocalNames};
use crate::hs::{Hs, Precedence};
use crate::infer::{Cast, Facts, is_base_refl};
use crate::project::Scope;
use crate::source::{Source, Word};
use crate::syntax::visit::Node;
use crate::syntax::*;

pub struct BodyRewriter<'a, 'w> {
    plan: &'w Plan<'w>,
    analysis: &'a Analysis<'a>,
    facts: &'a Facts,
    source: &'a Source,
    scope: &'a Scope,
    writer: &'a mut ProofWriter<'w>,
    edits: &'a mut Edits,
    names: LocalNames<'a>,
    /// The witnesses and wildcards that some proof uses. The others are matched by `_`.
    used: FxHashSet<Slot>,
    scheme: WitnessScheme,
    /// Every proof of the module in the order of the text, with the constructor that is to hold it.
    proofs: Vec<(&'a Cast, Option<Name>)>,
    builders: &'a Builders,
    /// For a pattern synonym: a view pattern to match a witness against as well.
    slot_suffixes: FxHashMap<Slot, Hs>,
    /// For a local binding that must stay monomorphic, the variable whose type its uses take.
    ties: FxHashMap<Referent, Word>,
    /// The record constructors whose witnesses are referred to by label.
    pub labelled: FxHashSet<Name>,
}

impl<'a, 'w> BodyRewriter<'a, 'w> {
    pub fn new(
        analysis: &'a Analysis<'a>,
        scope: &'a Scope,
        builders: &'a Builders,
        writer: &'a mut ProofWriter<'w>,
        edits: &'a mut Edits,
    ) -> Self {
        let proofs = analysis.facts.proofs();
        Self {
            plan: writer.plan,
            analysis,
            facts: &analysis.facts,
            source: &analysis.module.source,
            scope,
            writer,
            edits,
            names: LocalNames::new(analysis.module, scope, Span::default()),
            used: proofs.iter().flat_map(|(cast, _)| cast.proof.steps()).filter_map(Slot::of).collect(),
            scheme: WitnessScheme::default(),
            proofs,
            builders,
            slot_suffixes: Default::default(),
            ties: FxHashMap::default(),
            labelled: FxHashSet::default(),
        }
    }

    pub fn top_level(&mut self, decl: &'a Decl) -> Result<()> {
        let is_rewritten = |name: &Ident| {
            name.global().is_some_and(|name| self.plan.constructors.contains_key(&name) || is_base_refl(name))
        };
        let has_work = Node::Decl(decl).any(&|node| match node {
            _ if node.binder().is_some_and(|name| self.monomorphic_type(name).is_some()) => true,
            Node::Expr(expr) if self.facts.dependent_expressions.contains_key(&expr.id) => true,
            Node::Expr(expr) => expr.as_name().is_some_and(is_rewritten) || expr.is_empty_case(),
            Node::Pat(pattern) => pattern.constructor().is_some_and(is_rewritten),
            Node::Decl(decl) => matches!(decl.kind, DeclKind::PatternSignature(..) | DeclKind::PatternSynonym(_)),
        });
        if !has_work {
            return Ok(());
        }
        self.names = LocalNames::new(self.analysis.module, self.scope, decl.span);
        self.scheme = self.scheme_for([Node::Decl(decl)]);
        self.decl(decl)
    }

    fn decls(&mut self, decls: &'a [Decl]) -> Result<()> {
        decls.iter().try_for_each(|decl| self.decl(decl))
    }

    fn decl(&mut self, decl: &'a Decl) -> Result<()> {
        if !self.analysis.monomorphic_locals.is_empty() {
            self.sign(decl);
        }
        match &decl.kind {
            DeclKind::Function(name, clauses) => self.clauses(clauses, clauses::MatchForm::Function(name)),
            DeclKind::PatternBinding(pattern, rhs) => {
                self.refuse_ties(decl, rhs)?;
                self.pattern(pattern, false)?;
                self.rhs(rhs)
            }
            DeclKind::ImplicitBinding(_, rhs) => self.rhs(rhs),
            DeclKind::PatternSignature(names, ty) => self.synonym_signature(names, ty),
            DeclKind::PatternSynonym(synonym) => self.synonym(synonym),
            _ => self.decls(decl.members()),
        }
    }

    fn rhs(&mut self, rhs: &'a Rhs) -> Result<()> {
        self.branches(&rhs.branches, |_| Precedence::Top)?;
        self.decls(&rhs.bindings)
    }

    fn branches(&mut self, branches: &'a [Guarded], position: impl Fn(&Expr) -> Precedence) -> Result<()> {
        for branch in branches {
            let mark = self.names.mark();
            self.stmts(&branch.guards, moves::BlockKind::Guards)?;
            let shared = self.writer.shared.len();
            let position = self.share_in_let(&branch.body, position(&branch.body))?;
            self.expr(&branch.body, position)?;
            self.writer.shared.truncate(shared);
            self.names.release(mark);
        }
        Ok(())
    }

    /// The token that follows `offset`, and whether it is on the same line.
    fn next_token(&self, offset: usize) -> Option<(&'a str, bool)> {
        let token = self.source.tokens(Span::new(offset, self.source.code().len())).next()?;
        Some((token.text, !self.source.slice(Span::new(offset, token.span.start)).contains('\n')))
    }
}
