//! Keeps the meaning of record syntax on a GADT.
//!
//! The variable in `C :: { x :: a } -> T [a]` becomes an existential, and a field that mentions one has
//! no selector and cannot be updated. Hugs allows no fields at all beside an existential. Such a record
//! is flattened: it becomes an ordinary constructor and selector functions.

mod declaration;
mod dots;
mod indices;
mod lists;
mod patterns;
mod uses;
mod values;

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use self::uses::Uses;
use super::{Changes, Subject, edit_modules};
use crate::check::Checked;
use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, Imports, edit_extensions};
use crate::hs::Hs;
use crate::project::{Project, ProjectModule, Scope};
use crate::rewrite::gadt::Gadt;
use crate::rewrite::plan::Plan;
use crate::rewrite::{Refusable, warnings};
use crate::source::{Extension, Token, Word};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Constructor, Type, unused_name};

/// A field of a GADT.
struct Label<'p> {
    gadt: &'p Gadt<'p>,
    /// The first constructor that has it.
    constructor: &'p Constructor,
    ty: &'p Type,
}

struct Records<'p> {
    project: &'p Project,
    /// Asked only which record a dot selects from.
    checked: Checked<'p>,
    labels: IndexMap<Name, Label<'p>>,
    flattened: Vec<&'p Gadt<'p>>,
    /// The function that stands for a field of a flattened record, if one is needed.
    functions: IndexMap<Name, Word>,
}

/// The edits to one module.
struct Editor<'a, 'i> {
    records: &'a Records<'a>,
    subject: &'a Subject<'a>,
    imports: &'a mut Imports<'i>,
    edits: &'a mut Edits,
    extensions: BTreeSet<Extension>,
    /// Those that turn off a warning which the edits would draw.
    flags: BTreeSet<&'static str>,
    /// How many variables the patterns of the current declaration have been given.
    variables: usize,
}

fn labelled(constructor: &Constructor) -> impl Iterator<Item = (Word, &Type)> {
    constructor.fields.iter().filter_map(|field| Some((field.label?, &field.ty)))
}

impl Label<'_> {
    /// Whether the field had a selector: its type must follow from the type of the record.
    fn had_selector(&self) -> bool {
        let result = self.constructor.refined_result();
        self.constructor.refined(self.ty).free_variables().into_iter().all(|name| result.contains(&Type::Var(name)))
    }

    fn loses_selector(&self) -> bool {
        self.had_selector() && self.constructor.mentions_existential(self.ty)
    }
}

pub(super) fn preserve(plan: &Plan) -> Refusable<Changes> {
    let (project, labels) = (plan.project, labels_of(plan));
    if labels.is_empty() {
        return Ok(Changes::new());
    }
    let checked = Checked::new(project);
    let mut records = Records { project, checked, labels, flattened: Vec::new(), functions: IndexMap::new() };
    let words: FxHashSet<Word> = records.words().collect();
    let is_concerned = |module: &&ProjectModule| words.iter().any(|word| module.outline.words.contains(word));
    let modules: Vec<&ProjectModule> = plan.project.modules.iter().filter(is_concerned).collect();
    records.decide(plan, &Uses::in_modules(plan, &records, &modules));
    edit_modules(plan, modules, |subject, imports, edits| {
        let (extensions, flags) = Default::default();
        let mut editor = Editor { records: &records, subject, imports, edits, extensions, flags, variables: 0 };
        editor.module().map_err(|error| subject.refusal(error, records.mentioned_in(subject.module)))
    })
}

fn labels_of<'p>(plan: &'p Plan<'p>) -> IndexMap<Name, Label<'p>> {
    let mut labels = IndexMap::new();
    for gadt in plan.gadts.iter().filter(|gadt| plan.lacks(Ability::ExistentialRecords) || gadt.data.refines()) {
        for constructor in &gadt.data.constructors {
            for (label, ty) in labelled(constructor) {
                labels.entry(plan.project.field(constructor.name, label)).or_insert(Label { gadt, constructor, ty });
            }
        }
    }
    labels
}

impl<'p> Records<'p> {
    /// The names of the fields, and of their constructors and types.
    fn words(&self) -> impl Iterator<Item = Word> {
        self.labels.iter().flat_map(|(name, label)| {
            let constructors = label.gadt.data.constructors.iter().map(|constructor| constructor.name.base);
            constructors.chain([name.base, label.gadt.data.name.base])
        })
    }

    fn mentioned_in(&self, module: &ProjectModule) -> Vec<Name> {
        let has = |word: Word| module.outline.words.contains(&word);
        let is_mentioned = |(name, label): &(&Name, &Label)| has(name.base) || has(label.constructor.name.base);
        self.labels.iter().filter(is_mentioned).map(|(_, label)| label.gadt.data.name).collect()
    }

    fn decide(&mut self, plan: &Plan, uses: &Uses) {
        // A module that is translated alone cannot know what its importers use.
        let is_alone = plan.options.only.is_some();
        for (name, label) in &self.labels {
            let is_flattened = if plan.has(Ability::ExistentialRecords) {
                label.loses_selector() && (is_alone || uses.is_used(*name))
            } else {
                label.gadt.data.constructors.iter().any(is_existential_record)
            };
            if is_flattened && !self.is_flattened(label.gadt) {
                self.flattened.push(label.gadt);
            }
        }
        for (&name, label) in &self.labels {
            let home = label.gadt.module;
            // A selector that needs no cast costs nothing to keep, if it is exported.
            let is_free = !label.loses_selector()
                && home.outline.name != "Main"
                && plan.project.is_exported(home, Namespace::Value, name);
            let is_wanted = is_alone || is_free || uses.is_selected(name);
            let was_there = label.had_selector() && home.source.extensions.has(Extension::FieldSelectors);
            if self.is_flattened(label.gadt) && was_there && is_wanted {
                self.functions.insert(name, self.function_name(plan, name, label));
            }
        }
    }

    /// Fields may share a name under `DuplicateRecordFields`, but a function may not share it with them.
    fn function_name(&self, plan: &Plan, name: Name, label: &Label) -> Word {
        let modules = match plan.options.only {
            Some(_) => std::slice::from_ref(label.gadt.module),
            None => &plan.project.modules,
        };
        let sharing = modules.iter().filter(|module| module.source.extensions.has(Extension::DuplicateRecordFields));
        let scopes: Vec<_> = sharing.filter_map(|module| plan.project.scope(module).ok()).collect();
        let is_shared =
            |scope: &&Scope| scope.contains(Namespace::Value, name) && scope.has_namesake(Namespace::Value, name);
        if !scopes.iter().any(is_shared) {
            return name.base;
        }
        let letters = |word: Word| word.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect::<String>();
        let field = if is_operator(&name.base) { "field".to_owned() } else { letters(name.base) };
        unused_name(&format!("{field}Of{}", letters(label.gadt.data.name.base)), |candidate| {
            modules.iter().any(|module| module.outline.words.contains(&candidate))
                || scopes.iter().any(|scope| scope.has(Namespace::Value, candidate))
                || self.functions.values().any(|&function| function == candidate)
        })
    }

    fn is_flattened(&self, gadt: &Gadt) -> bool {
        self.flattened.iter().any(|flattened| std::ptr::eq(*flattened, gadt))
    }

    /// The constructor, if it is a record that is flattened.
    fn flat_record(&self, name: Option<Name>) -> Option<&'p Arc<Constructor>> {
        let mut constructors = self.flattened.iter().flat_map(|gadt| &gadt.data.constructors);
        constructors.find(|constructor| Some(constructor.name) == name && labelled(constructor).next().is_some())
    }

    /// The fields of a GADT, in order.
    fn fields_of(&self, gadt: &Gadt) -> impl Iterator<Item = (Name, &Label<'p>)> {
        self.labels.iter().filter(move |(_, label)| std::ptr::eq(label.gadt, gadt)).map(|(name, label)| (*name, label))
    }
}

fn is_existential_record(constructor: &Arc<Constructor>) -> bool {
    labelled(constructor).next().is_some() && !constructor.used_existentials().is_empty()
}

impl Editor<'_, '_> {
    fn module(&mut self) -> Result<()> {
        let subject = self.subject;
        self.refuse_uses_out_of_sight()?;
        for gadt in self.records.flattened.iter().filter(|gadt| gadt.module.index == subject.module.index) {
            self.declaration(gadt).map_err(|error| error.or_at(gadt.decl.head.span))?;
        }
        for decl in subject.decls() {
            for node in Node::Decl(decl).descendants() {
                self.node(decl, node).map_err(|error| error.or_at(node.span()))?;
            }
            self.fix_indices(decl)?;
            self.variables = 0;
        }
        self.lists();
        self.extensions.retain(|&extension| !subject.source.extensions.has(extension));
        let added: Vec<String> = self.extensions.iter().map(Extension::to_string).collect();
        edit_extensions(self.edits, subject.source, &[], &added);
        warnings::add_flags(subject.source, std::mem::take(&mut self.flags), self.edits);
        Ok(())
    }

    fn node(&mut self, decl: &Decl, node: Node) -> Result<()> {
        match node {
            Node::Pat(Pat { kind: PatKind::Record(name, fields), span, .. }) => self.pattern(decl, *span, name, fields),
            Node::Expr(Expr { kind: ExprKind::Record(head, fields), span, .. }) => match head.as_constructor() {
                Some(name) => self.construction(*span, name, fields),
                None => self.update(decl, *span, head, fields),
            },
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => self.selector(name),
            Node::Expr(whole @ Expr { kind: ExprKind::Projection(record, label), .. }) => {
                self.projection(whole, record, label)
            }
            Node::Expr(whole @ Expr { kind: ExprKind::ProjectionSection(labels), .. }) => {
                self.projection_section(decl, whole, labels)
            }
            _ => Ok(()),
        }
    }

    /// The comments between the braces, other than those inside the values of the fields.
    fn comments<T>(&self, fields: &Fields<T>, span_of: impl Fn(&T) -> Span) -> Hs {
        let explicit = fields.fields.iter().filter(|field| field.form == FieldForm::Explicit);
        let values: Vec<Span> = explicit.map(|field| span_of(&field.value)).collect();
        let starts = [fields.span.start].into_iter().chain(values.iter().map(|value| value.end));
        let mut all = Hs::default();
        for (start, end) in starts.zip(values.iter().map(|value| value.start).chain([fields.span.end])) {
            all.push(Hs::closed_comments_in(self.subject.source, Span::new(start, end), 2));
        }
        all
    }

    /// A record in a field is atomic only until it has become an application itself.
    fn as_argument(&self, value: Span, is_atomic: bool, record: Option<&Ident>) -> Hs {
        let is_flat = record.is_some_and(|name| self.records.flat_record(name.global()).is_some());
        Hs::from(value).parenthesised_if(!is_atomic || is_flat && !self.needs_parentheses(value))
    }

    /// Whether an application in the place of a record would join up with what is beside it.
    fn needs_parentheses(&self, record: Span) -> bool {
        let source = self.subject.source;
        let before = source.code()[..record.start].trim_end_matches(' ');
        let starts_expression = ["(", "[", ",", " =", " ->", " <-", " $"].iter().any(|opener| before.ends_with(opener));
        let next = source.tokens(Span::new(record.end, source.code().len())).next();
        let binds_tighter = |next: Token| next.text == "{" || next.text == "." && next.span.start == record.end;
        !starts_expression || next.is_some_and(binds_tighter)
    }
}
