//! The declaration of a flattened record, and its selector functions.

use super::{Editor, Label, labelled};
use crate::diagnostic::{Result, Span};
use crate::emit::{LocalNames, append_declarations};
use crate::hs::{Hs, hs};
use crate::rewrite::gadt::Gadt;
use crate::rewrite::prepare::literals::RecordError;
use crate::source::Word;
use crate::syntax::*;
use crate::types::{Constructor, Type};

impl Editor<'_, '_> {
    pub(super) fn declaration(&mut self, gadt: &Gadt) -> Result<()> {
        let (records, subject) = (self.records, self.subject);
        gadt.decl.constructors.iter().for_each(|written| self.drop_labels(written));
        let mut selectors = Vec::new();
        for (name, label) in records.fields_of(gadt) {
            if let Some(&function) = records.functions.get(&name) {
                selectors.push(self.selector_function(name.base, label, function)?);
            }
        }
        let whole = subject.decls().iter().map(|decl| decl.span).find(|span| span.contains(gadt.span));
        append_declarations(self.edits, subject.source, subject.syntax, whole, &selectors);
        Ok(())
    }

    fn selector_function(&mut self, base: Word, label: &Label, function: Word) -> Result<Hs> {
        let variable = LocalNames::new(self.subject.module, self.subject.scope, Span::default()).take(&["x"]);
        let field_type = label.constructor.refined(label.ty);
        let (_, context, body) = field_type.split_forall();
        let selector = Type::function(label.constructor.refined_result(), body.clone());
        let clause = |pattern: Hs, body: Hs| Hs::clause(Hs::from(function).applied_to([pattern]), body);
        let ty = self.written_type(&Type::forall(Vec::new(), context.to_vec(), selector))?;
        let mut lines = vec![Hs::signature(function, ty)];
        let constructors = &label.gadt.data.constructors;
        for constructor in constructors.iter().filter(|constructor| labelled(constructor).any(|(own, _)| own == base)) {
            let arguments =
                labelled(constructor).map(|(own, _)| if own == base { variable.into() } else { Hs::wildcard() });
            lines.push(clause(Hs::from(constructor.name.base).applied_to(arguments), variable.into()));
        }
        if constructors.iter().any(|other| other.field_index(base).is_none() && may_share_type(label, other)) {
            let error = RecordError::Selection { label: &base }.thrown(self.subject.source, self.imports);
            lines.push(clause(Hs::wildcard(), error));
        }
        Ok(Hs::lines(lines))
    }

    fn drop_labels(&mut self, written: &ConstructorDecl) {
        let source = self.subject.source;
        let Some(braces) = written.braces.filter(|_| !written.fields.is_empty()) else { return };
        let (mut flat, mut done) = (Hs::default(), braces.start);
        for (position, (_, field)) in written.each_field().enumerate() {
            let gap = Span::new(done, field.span.start);
            let has_comments = source.lex(gap).any(|token| token.is_trivia());
            let arrow = if written.result.is_some() && position > 0 { " ->" } else { "" };
            let separator =
                if has_comments { Hs::separator_for(source, gap, 0) } else { hs![if position > 0 { " " } else { "" }] };
            let is_loose = written.result.is_none() || !matches!(field.ty.kind, TypeKind::App(..));
            flat.push(hs![arrow, separator, Hs::from(field.span).parenthesised_if(is_loose && !field.ty.is_atomic())]);
            done = field.span.end;
        }
        self.edits.replace(braces, flat.then(Hs::closed_comments_in(source, Span::new(done, braces.end), 0)));
    }
}

/// False only if no value that `other` builds can be given to the field's selector.
fn may_share_type(label: &Label, other: &Constructor) -> bool {
    !differ(&label.constructor.refined_result(), &other.refined_result())
}

fn differ(this: &Type, that: &Type) -> bool {
    let ((this, these), (that, those)) = (this.spine(), that.spine());
    match (this, that) {
        (Type::Con(a), Type::Con(b)) | (Type::Promoted(a), Type::Promoted(b)) => {
            a != b || these.into_iter().zip(those).any(|(this, that)| differ(this, that))
        }
        _ => false,
    }
}
