//! Gives a name to a proof that is used twice or is long, as far out as its witnesses are in scope.
//!
//! ```haskell
//! pick (Pair p1 x y) (Pair p2 _ _) = (to eq1 x, to eq1 y)
//!   where eq1 = injective (trans p1 (symm p2))
//! ```

use super::BodyRewriter;
use super::clauses::MatchForm;
use crate::diagnostic::{Result, Span};
use crate::emit::end_of_line_with_comments;
use crate::hs::{Hs, Precedence, hs};
use crate::infer::Cast;
use crate::proof::{Proof, Rule};
use crate::rewrite::encoding::Encoder;
use crate::rewrite::writer::{SharedProof, Slot};
use crate::source::Extension;
use crate::syntax::{Clause, Expr};
use crate::types::{Kind, Type};

/// A name would hide more than it saves for `symm p` or `cong1 p`.
const FEWEST_STEPS: usize = 3;

struct Candidate<'a> {
    proof: &'a Proof,
    cast: &'a Cast,
    encoder: &'static dyn Encoder,
    uses: usize,
    /// Whether it is all of some proof, and not only a part.
    is_whole: bool,
}

impl<'a> BodyRewriter<'a, '_> {
    /// Names the proofs in a `where` of the clause, if its layout has room for one.
    pub(super) fn share_in_where(&mut self, clause: &'a Clause, form: MatchForm) -> Result<()> {
        let source = self.source;
        let is_laid_out = |span: Span| !source.code()[..span.start].trim_end().ends_with(['{', ';']);
        let is_followed = self
            .next_token(clause.span.end)
            .is_some_and(|(next, is_on_line)| is_on_line || matches!(next, ";" | "}" | "where"));
        let has_directives = source.directives().iter().any(|&line| clause.span.contains(line));
        if matches!(form, MatchForm::Lambda) || is_followed || has_directives || !source.starts_line(clause.span.start)
        {
            return Ok(());
        }
        if let Some(first) = clause.rhs.bindings.first() {
            let follows_keyword = source.code()[..first.span.start].trim_end().ends_with("where");
            if follows_keyword && let bindings @ [_, ..] = &self.bindings_for(clause.rhs.span)?[..] {
                self.edits.wrap(hs![Hs::lines(bindings.to_vec()), Hs::line(0)], first.span, "");
            }
            return Ok(());
        }
        // The keyword must close every block of the body, and stay inside the block of the clause.
        let margin = source.column(clause.span.start);
        let lines = source.tokens(clause.span).skip(1).filter(|token| source.starts_line(token.span.start));
        let indent = lines.map(|token| source.column(token.span.start).saturating_sub(margin)).fold(2, usize::min);
        let has_empty_where = source.slice(clause.span).ends_with("where") || source.slice(clause.span).ends_with('}');
        let has_comment = end_of_line_with_comments(source, clause.span.end) != Some(clause.span.end);
        if indent == 0 || has_empty_where || has_comment || !is_laid_out(clause.span) {
            return Ok(());
        }
        let bindings = self.bindings_for(clause.rhs.span)?;
        if !bindings.is_empty() {
            self.edits.wrap("", clause.span, hs![Hs::line(indent), "where ", Hs::lines(bindings).aligned()]);
        }
        Ok(())
    }

    /// Names the proofs in a `let` around the body. Returns the position that the body then stands in.
    pub(super) fn share_in_let(&mut self, body: &'a Expr, position: Precedence) -> Result<Precedence> {
        let bindings = self.bindings_for(body.span)?;
        if bindings.is_empty() {
            return Ok(position);
        }
        self.edits.replace(body.span, hs!["let ", Hs::separated(bindings, "; "), " in ", body.span].at(position));
        Ok(Precedence::Top)
    }

    /// The proofs inside the span use the names from then on.
    fn bindings_for(&mut self, span: Span) -> Result<Vec<Hs>> {
        let start = self.proofs.partition_point(|(cast, _)| cast.span.start < span.start);
        let mut candidates = Vec::new();
        for &(cast, holder) in self.proofs[start..].iter().take_while(|(cast, _)| cast.span.start < span.end) {
            let (encoder, proof) = match (holder, &*cast.proof.rule) {
                (Some(holder), _) => (self.writer.choice.encoder_of(holder), &cast.proof),
                (None, Rule::Symm(reversed)) => (self.writer.choice.encoder_for(reversed), reversed),
                (None, _) => (self.writer.choice.encoder_for(&cast.proof), &cast.proof),
            };
            if span.contains(cast.span) && !self.facts.is_for_constraint(cast) {
                self.count(Candidate { proof, cast, encoder, uses: 1, is_whole: true }, &mut candidates);
            }
        }
        let mut bindings = Vec::new();
        for Candidate { proof, cast, encoder, uses, is_whole } in candidates {
            if uses == 1 && !is_whole || !self.can_stand_apart(proof, cast, encoder) {
                continue;
            }
            // An error is reported where the proof is used.
            let Ok(written) = encoder.proof(self.writer, proof, cast) else { continue };
            if uses > 1 || written.to_string().len() > self.plan.options.width.0 / 2 {
                let name = self.names.take_numbered("eq");
                self.writer.shared.push(SharedProof { proof: proof.clone(), encoding: encoder.encoding(), name });
                bindings.push(Hs::clause(name.into(), written));
            }
        }
        Ok(bindings)
    }

    /// Adds the candidate after its parts. A second use adds no uses of its parts.
    fn count(&self, new: Candidate<'a>, candidates: &mut Vec<Candidate<'a>>) {
        let encoding = new.encoder.encoding();
        let size = new.proof.steps().filter(|step| !step.is_refl()).count();
        if size < FEWEST_STEPS || self.writer.name_of(new.proof, encoding).is_some() {
            return;
        }
        let is_same = |known: &&mut Candidate| known.encoder.encoding() == encoding && known.proof.is_same(new.proof);
        if let Some(known) = candidates.iter_mut().find(is_same) {
            known.uses += 1;
            return;
        }
        for proof in new.encoder.parts(self.writer, new.proof) {
            self.count(Candidate { proof, is_whole: false, ..new }, candidates);
        }
        candidates.push(new);
    }

    /// Whether a binding here would have the type that the proof has where it is used.
    fn can_stand_apart(&self, proof: &Proof, cast: &Cast, encoder: &dyn Encoder) -> bool {
        let is_in_scope = |step: &Proof| Slot::of(step).is_none_or(|slot| self.writer.slot_names.contains_key(&slot));
        let depends_on_place = |step: &Proof| matches!(*step.rule, Rule::Pinned(_) | Rule::Absurd | Rule::Family(..));
        if !proof.steps().all(is_in_scope) || proof.steps().any(depends_on_place) {
            return false;
        }
        // The types that a lifting passes by are open in the binding, and come from its uses.
        let mut passed = proof.steps().filter(|step| step.is_refl()).peekable();
        if passed.peek().is_none() {
            return true;
        }
        let mut innermost = 0;
        for given in proof.steps().filter(|step| matches!(*step.rule, Rule::Given(_))) {
            for side in [&given.left, &given.right] {
                side.visit(|part| {
                    if let Type::Skolem(skolem) = part {
                        innermost = innermost.max(skolem.level);
                    }
                });
            }
        }
        let is_bound_further_in = |ty: &Type| {
            ty.any(&mut |part| match part {
                Type::Skolem(skolem) => skolem.level > innermost,
                _ => matches!(part, Type::Meta(_) | Type::Var(_) | Type::Forall(_) | Type::Family(..)),
            })
        };
        !passed.any(|step| is_bound_further_in(&step.left))
            && (cast.givens.is_empty() || !encoder.lifts_by_classes())
            && (self.keeps_open_kinds() || proof.steps().all(|step| self.has_default_kinds(step)))
    }

    /// Otherwise a kind that is open in a local binding becomes `*`.
    fn keeps_open_kinds(&self) -> bool {
        let has = |extension| self.source.extensions.has(extension);
        has(Extension::PolyKinds) || has(Extension::TypeFamilies) && has(Extension::MonoLocalBinds)
    }

    fn has_default_kinds(&self, step: &Proof) -> bool {
        let is_star = |part: &Proof| *self.facts.kind_of(&part.left) == Kind::Star;
        let (head, arguments) = step.spine();
        let result = self.facts.kind_of(&step.left).result();
        arguments.is_empty()
            || head.is_refl()
                && *result == Kind::Star
                && arguments.into_iter().all(|part| !part.is_refl() || is_star(part))
    }
}
