//! Lambdas, local functions and methods as top-level functions, with what they capture as parameters.

use super::{Translator, refusal};
use crate::defunc::border::Shape;
use crate::defunc::closures::Known;
use crate::defunc::lifting::{arity, local};
use crate::defunc::margin::to_margin;
use crate::defunc::names::capitalised;
use crate::defunc::signature::{Signature, first_order};
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::Hs;
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::{Clause, Decl, DeclKind, Expr, TypeExpr};
use crate::types::{Binder, Type};

#[derive(Clone)]
pub(super) struct Lifted {
    pub known: Known,
    /// The captured variables, as they are written.
    pub captured: Vec<Word>,
    /// Whether the code mentions type variables that its new signature has to bring into scope.
    has_scoped_types: bool,
}

impl<'p> Translator<'_, 'p> {
    /// A function can be used before its definition is reached.
    pub(super) fn name_lifted_functions(&mut self) -> Result<()> {
        for binder in self.binding.lifting.lifted.keys().copied().collect::<Vec<_>>() {
            let (decl, clauses) = self.binding.lifting.functions[&binder];
            let lifted = self.lifted_head(&capitalised(&decl.binders()[0].base), Node::Decl(decl), clauses)?;
            self.binding.lifted.insert(binder, lifted);
        }
        Ok(())
    }

    pub(super) fn lambda(&mut self, expr: &'p Expr, clauses: &'p [Clause]) -> Result<Hs> {
        let lifted = self.lifted_head("Lambda", Node::Expr(expr), clauses)?;
        self.declare(&lifted, clauses, &[expr.span])?;
        let constructor = self.constructor(lifted.known, 0, expr.span);
        Ok(Hs::from(constructor).applied_to(lifted.captured.into_iter().map(Hs::from)))
    }

    /// `extents` cover the function and its signature, with their comments.
    pub(super) fn lift_function(&mut self, decl: &'p Decl, extents: &[Span]) -> Result<()> {
        let DeclKind::Function(name, clauses) = &decl.kind else { return Ok(()) };
        let lifted = local(name).and_then(|binder| self.binding.lifted.get(&binder)).cloned();
        lifted.map_or(Ok(()), |lifted| self.declare(&lifted, clauses, extents))
    }

    /// The name and the signature that the code gets at the top level.
    pub(super) fn lifted_head(&mut self, suffix: &str, code: Node<'p>, clauses: &[Clause]) -> Result<Lifted> {
        let span = code.span();
        if self.source.directives().iter().any(|directive| span.contains(*directive)) {
            return Err(unsupported("a CPP directive inside a closure", span));
        }
        let untyped = || unsupported("this form of function", span);
        let typed = clauses.first().and_then(|first| self.typing.functions.get(&first.span)).ok_or_else(untyped)?;
        let mut signature = Signature::split(&typed.ty, arity(clauses));
        let mut captured = Vec::new();
        for (position, (binder, name)) in self.binding.lifting.captured_by(code).into_iter().enumerate() {
            let ty = self.typing.local(binder, span).ok_or_else(untyped)?;
            signature.parameters.insert(position, typed.surroundings.refine(ty));
            captured.push(self.binding.renamed.get(&binder).copied().unwrap_or(name.base));
        }
        let signature = self.for_target(self.given(signature.map(first_order), &typed.surroundings));

        let written = code.descendants().flat_map(Node::types).flat_map(TypeExpr::free_variables);
        let (mut scoped, mut mentioned) = (Vec::new(), Vec::new());
        for (name, at) in written {
            mentioned.push(name);
            match typed.surroundings.type_variables.iter().find(|(bound, _)| *bound == name) {
                Some((_, ty @ Type::Skolem(_))) if signature.body().contains(ty) => scoped.push((name, ty.clone())),
                Some(_) => {
                    let message =
                        format!("the closure mentions `{name}`, which neither it nor what it captures determines");
                    return Err(refusal(message, at, "bind the annotated part to a variable outside the closure"));
                }
                None => {}
            }
        }
        let signature = signature.generalised(&scoped, if scoped.is_empty() { &[] } else { &mentioned });
        let base = self.names.fresh(&format!("{}{suffix}", self.binding.stem));
        let known = Known { spelling: base, base, signature, captured: Some(captured.len()) };
        Ok(Lifted { known, captured, has_scoped_types: !scoped.is_empty() })
    }

    pub(super) fn declare(&mut self, lifted: &Lifted, clauses: &'p [Clause], extents: &[Span]) -> Result<()> {
        let Some((first, last)) = clauses.first().zip(clauses.last()) else { return Ok(()) };
        // What is lifted out of this code comes after it.
        let slot = self.lifted.len();
        self.lifted.push(Hs::default());
        let signature = &lifted.known.signature;
        let scoped = if lifted.has_scoped_types { signature.to_type().free_variables() } else { Vec::new() };
        let ty =
            Type::forall(scoped.into_iter().map(Binder::named).collect(), signature.context.clone(), signature.body());
        let outside = self.comments_outside(extents, clauses);
        let comments = |from: usize, to: usize| {
            outside.iter().filter(move |(span, _)| (from..to).contains(&span.start)).map(|(_, text)| text.clone())
        };
        let mut lines: Vec<Hs> = comments(0, first.span.start).chain(comments(last.span.end, usize::MAX)).collect();
        lines.push(Hs::signature(lifted.known.base, self.spelled(&ty, first.span)?));
        let head = Hs::from(lifted.known.base).applied_to(lifted.captured.iter().copied().map(Hs::from));
        let mut done = first.span.start;
        for clause in clauses {
            lines.extend(comments(done, clause.span.start));
            lines.push(self.lifted_clause(&head, clause)?);
            done = clause.span.end;
        }
        if let Some(declaration) = self.lifted.get_mut(slot) {
            *declaration = Hs::lines(lines);
        }
        Ok(())
    }

    fn comments_outside(&self, extents: &[Span], clauses: &[Clause]) -> Vec<(Span, Hs)> {
        let comments = extents.iter().flat_map(|&extent| self.source.lex(extent)).filter(|token| token.is_trivia());
        let is_comment = |text: &str| !text.starts_with("{-#");
        comments
            .filter(|comment| is_comment(comment.text) && !clauses.iter().any(|c| c.span.contains(comment.span)))
            .map(|comment| (comment.span, Hs::verbatim(comment.text.to_owned())))
            .collect()
    }

    fn lifted_clause(&mut self, head: &Hs, clause: &'p Clause) -> Result<Hs> {
        let outer = std::mem::take(&mut self.edits);
        let left = head.clone().applied_to(clause.patterns.iter().map(|pattern| Hs::of_pattern(pattern, self.source)));
        let before_rhs = self.source.tokens(Span::new(clause.span.start, clause.rhs.span.start)).last();
        let end = before_rhs.map_or(clause.rhs.span.start, |token| token.span.end);
        let gap = if end == clause.rhs.span.start { " " } else { "" };
        self.edits.replace(Span::new(clause.span.start, end), left.then(gap));
        for branch in &clause.rhs.branches {
            self.edits.replace(branch.arrow, if branch.arrow.end == branch.body.span.start { "= " } else { "=" });
        }
        let translated = self.clause(clause, &Shape::Plain);
        let text = std::mem::replace(&mut self.edits, outer).excerpt(self.source, clause.span)?;
        translated?;
        Ok(Hs::verbatim(to_margin(&text, self.source.column(clause.span.start), self.source.bird_tracks)))
    }
}
