//! Turns a record into an ordinary constructor and selector functions, where a record will not do.
//!
//! The variable in `C :: { x :: a } -> T [a]` becomes an existential, and a field that mentions one has
//! no selector and cannot be updated. Hugs allows no fields at all beside an existential.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Changes, Subject, edit_modules};
use crate::diagnostic::{Result, Span, unsupported};
use crate::emit::{Code, Edits, Imports, LocalNames, Text, append_declarations, text};
use crate::project::ProjectModule;
use crate::rewrite::plan::{Gadt, Plan};
use crate::rewrite::shapes::not_in_scope;
use crate::rewrite::{Refusable, Target};
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::{Constructor, Precedence, Type};

struct Records<'p> {
    gadts: Vec<&'p Gadt<'p>>,
    /// Each field of those, with its type, and whether it becomes a function.
    fields: FxHashMap<Name, (&'p Gadt<'p>, bool)>,
}

fn labels(constructor: &Constructor) -> impl Iterator<Item = (Name, &Type)> {
    constructor.fields.iter().filter_map(|field| Some((Name { base: field.label?, ..constructor.name }, &field.ty)))
}

/// Whether the field had a selector: its type must follow from the type of the record.
fn had_selector(constructor: &Constructor, field: &Type) -> bool {
    let result = constructor.refined_result();
    field.free_variables().into_iter().all(|variable| result.contains(&Type::Var(variable)))
}

pub(super) fn flatten(plan: &Plan) -> Refusable<Changes> {
    let is_hugs = plan.options.target == Target::Hugs;
    let is_existential_record = |constructor: &Arc<Constructor>| {
        labels(constructor).next().is_some() && !constructor.used_existentials().is_empty()
    };
    let mut gadts: Vec<&Gadt> =
        plan.gadts.iter().filter(|gadt| gadt.data.constructors.iter().any(is_existential_record)).collect();
    let constructors = || gadts.iter().flat_map(|gadt| &gadt.data.constructors);
    let words: FxHashSet<Word> = constructors()
        .flat_map(|c| labels(c).map(|(label, _)| label.base).chain([c.name.base, c.data_type.base]))
        .collect();
    let modules: Vec<&ProjectModule> = plan
        .project
        .modules
        .iter()
        .filter(|module| words.iter().any(|word| module.outline.words.contains(word)))
        .collect();
    let uses: Vec<(Name, bool)> = modules
        .par_iter()
        .flat_map_iter(|module| uses_of_fields(plan, module))
        .filter(|(name, _)| words.contains(&name.base))
        .collect();
    let is_used = |label: Name| plan.options.only.is_some() || uses.iter().any(|(name, _)| *name == label);
    let is_selected = |label: Name| plan.options.only.is_some() || uses.contains(&(label, false));
    let loses_selector = |c: &Arc<Constructor>| {
        labels(c).any(|(label, ty)| c.mentions_existential(ty) && had_selector(c, ty) && is_used(label))
    };
    gadts.retain(|gadt| is_hugs || gadt.data.constructors.iter().any(loses_selector));
    let mut fields = FxHashMap::default();
    for (gadt, constructor) in
        gadts.iter().flat_map(|&gadt| gadt.data.constructors.iter().map(move |constructor| (gadt, constructor)))
    {
        // A selector that needs no cast costs nothing to keep, if it is exported.
        let is_free = |label, ty| {
            !constructor.mentions_existential(ty)
                && gadt.module.outline.name != "Main"
                && plan.project.is_exported(gadt.module, Namespace::Value, label)
        };
        fields.extend(labels(constructor).map(|(label, ty)| {
            (label, (gadt, had_selector(constructor, ty) && (is_selected(label) || is_free(label, ty))))
        }));
    }
    let records = Records { gadts, fields };
    if records.gadts.is_empty() {
        return Ok(Changes::new());
    }
    edit_modules(plan, modules, |subject, imports, edits| {
        records
            .edit(subject, imports, edits)
            .map_err(|error| subject.refusal(error, records.gadts.iter().map(|gadt| gadt.data.name).collect()))
    })
}

/// The global names that are used as values or listed on their own (`false`), or updated as fields (`true`).
fn uses_of_fields(plan: &Plan, module: &ProjectModule) -> Vec<(Name, bool)> {
    let mut found = Vec::new();
    for node in plan.project.resolved(module).unwrap_or_default().iter().flat_map(|decl| Node::Decl(decl).descendants())
    {
        match node {
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => {
                found.extend(name.global().map(|name| (name, false)))
            }
            Node::Expr(Expr { kind: ExprKind::Record(head, fields), .. }) if head.as_constructor().is_none() => {
                found.extend(fields.fields.iter().filter_map(|field| Some((field.name.global()?, true))));
            }
            _ => {}
        }
    }
    if let (Ok(syntax), Ok(scope)) = (module.syntax(), plan.project.scope(module)) {
        let listed = syntax
            .listed_items()
            .filter_map(|listed| scope.lookup(Namespace::Value, &listed.qualify(&listed.item.name)));
        found.extend(listed.map(|name| (name, false)));
    }
    found
}

impl Records<'_> {
    fn record(&self, name: &Ident) -> Option<&Arc<Constructor>> {
        let mut constructors = self.gadts.iter().flat_map(|gadt| &gadt.data.constructors);
        constructors.find(|constructor| Some(constructor.name) == name.global() && labels(constructor).next().is_some())
    }

    fn edit(&self, subject: &Subject, imports: &mut Imports, edits: &mut Edits) -> Result<()> {
        for gadt in self.gadts.iter().filter(|gadt| gadt.module.index == subject.module.index) {
            gadt.decl.constructors.iter().for_each(|written| declaration(subject, written, edits));
            let selectors = self.selectors(subject, gadt, imports).map_err(|error| error.or_at(gadt.decl.head.span))?;
            let whole = subject.decls().iter().map(|decl| decl.span).find(|span| span.contains(gadt.span));
            append_declarations(edits, subject.source, subject.syntax, whole, &selectors);
        }
        for decl in subject.decls() {
            for node in Node::Decl(decl).descendants() {
                self.usage(subject, decl, node, imports, edits).map_err(|error| error.or_at(node.span()))?;
            }
        }
        self.lists(subject, edits);
        Ok(())
    }

    fn selectors(&self, subject: &Subject, gadt: &Gadt, imports: &Imports) -> Result<Vec<String>> {
        let variable = LocalNames::new(subject.module, subject.scope, Span::default()).take(&["x"]);
        let mut selectors = indexmap::IndexMap::<Name, String>::new();
        for constructor in &gadt.data.constructors {
            for (label, ty) in labels(constructor)
                .filter(|(label, _)| self.fields.get(label).is_some_and(|(_, is_function)| *is_function))
            {
                let (binders, context, body) = ty.split_forall();
                let function = Type::function(constructor.refined_result(), body.clone());
                let signature =
                    Type::forall(Vec::new(), if binders.is_empty() { Vec::new() } else { context.to_vec() }, function);
                let (name, signature) =
                    (prefix_form(&label.base), imports.print(&signature, Precedence::Top).map_err(not_in_scope)?);
                let arguments = constructor
                    .fields
                    .iter()
                    .map(|field| Code::atom(if field.label == Some(label.base) { variable.as_str() } else { "_" }));
                let pattern = Code::atom(prefix_form(&constructor.name.base)).applied_to(arguments);
                let selector = selectors.entry(label).or_insert_with(|| format!("{name} :: {signature}"));
                selector.push_str(&format!("\n{name} {} = {variable}", pattern.as_argument()));
            }
        }
        Ok(selectors.into_values().collect())
    }

    fn usage(
        &self,
        subject: &Subject,
        decl: &Decl,
        node: Node,
        imports: &mut Imports,
        edits: &mut Edits,
    ) -> Result<()> {
        let comments = |braces: Span, values: Vec<Span>| {
            let starts = [braces.start].into_iter().chain(values.iter().map(|value| value.end));
            let gaps = starts.zip(values.iter().map(|value| value.start).chain([braces.end]));
            let found = gaps.map(|(start, end)| Text::comments_in(subject.source, Span::new(start, end), 2));
            Text::separated(
                found.map(|(comments, ends_line)| {
                    comments.then(if ends_line { Text::line(2) } else { Text::default() })
                }),
                "",
            )
        };
        // A record in a field is atomic only until it has become an application itself.
        let as_argument = |value: Span, is_atomic: bool, record: Option<&Ident>| {
            let is_bare = record.is_some_and(|name| self.record(name).is_some()) && !needs_parentheses(subject, value);
            text![value].parenthesised_if(!is_atomic || is_bare)
        };
        match node {
            Node::Pat(Pat { kind: PatKind::Record(name, fields), span, .. }) => {
                let Some(constructor) = self.record(name) else { return Ok(()) };
                Self::refuse_dependence_on_later_field(subject, constructor, fields)?;
                let argument = |label: Name| match fields.fields.iter().find(|field| field.name.base == label.base) {
                    Some(field) if field.form == FieldForm::Explicit => {
                        let inner = matches!(field.value.kind, PatKind::Record(..)).then(|| field.value.constructor());
                        text![
                            " ",
                            as_argument(field.value.span, field.value.can_be_argument(subject.source), inner.flatten())
                        ]
                    }
                    Some(field)
                        if Node::Decl(decl)
                            .uses()
                            .any(|used| Some(used.target) == field.value.binder().map(|name| name.target)) =>
                    {
                        text![" ", prefix_form(&label.base)]
                    }
                    _ => text![" _"],
                };
                let arguments = Text::separated(labels(constructor).map(|(label, _)| argument(label)), "");
                edits.replace(
                    *span,
                    text![name.span, arguments, comments(fields.span, explicit(fields, |value| value.span))]
                        .parenthesised_if(needs_parentheses(subject, *span)),
                );
            }
            Node::Expr(Expr { kind: ExprKind::Record(head, fields), span, .. }) => {
                let given = |label: Name| {
                    fields.fields.iter().find(|field| field.name.base == label.base).map(|field| match field.form {
                        FieldForm::Explicit => {
                            let inner = match &field.value.kind {
                                ExprKind::Record(head, _) => head.as_constructor(),
                                _ => None,
                            };
                            as_argument(field.value.span, field.value.is_atomic(), inner)
                        }
                        _ => text![prefix_form(&label.base)],
                    })
                };
                let comments = comments(fields.span, explicit(fields, |value| value.span));
                if let Some(constructor) = head.as_constructor().and_then(|name| self.record(name)) {
                    let mut undefined =
                        || imports.name(Namespace::Value, Name::new("GHC.Err", "undefined"), "Prelude", None).into();
                    let arguments =
                        labels(constructor).map(|(label, _)| text![" ", given(label).unwrap_or_else(&mut undefined)]);
                    edits.replace(
                        *span,
                        text![head.span, Text::separated(arguments, ""), comments]
                            .parenthesised_if(needs_parentheses(subject, *span)),
                    );
                } else if let Some((gadt, _)) =
                    fields.fields.first().and_then(|field| self.fields.get(&field.name.global()?))
                {
                    let has_all = |c: &&Arc<Constructor>| {
                        fields.fields.iter().all(|field| c.field_index(field.name.base).is_some())
                    };
                    let constructors = || gadt.data.constructors.iter().filter(has_all);
                    let mut names = LocalNames::new(subject.module, subject.scope, decl.span);
                    let record = constructors().any(|c| hides_own_type(c, fields)).then(|| names.take(&["record"]));
                    // There the new values stay outside the match, whose equation would get in the way of their types.
                    let mut outside = indexmap::IndexMap::<Name, (Text, Word)>::new();
                    for (label, ty) in constructors().filter(|_| record.is_some()).flat_map(|c| labels(c)) {
                        if let Some(value) = given(label).filter(|_| !matches!(ty, Type::Forall(_))) {
                            outside.entry(label).or_insert_with(|| (value, names.take(&["new"])));
                        }
                    }
                    let given = |label| outside.get(&label).map(|(_, name)| name.as_str().into()).or(given(label));
                    let mut alternatives = Vec::new();
                    for constructor in constructors() {
                        let name = subject
                            .scope
                            .spell(Namespace::Value, constructor.name)
                            .ok_or_else(|| not_in_scope(constructor.name))?;
                        let mark = names.mark();
                        let (mut pattern, mut built) = (text![prefix_form(&name)], text![prefix_form(&name)]);
                        for (label, _) in labels(constructor) {
                            let kept = given(label).is_none().then(|| names.take(&["x", "y", "z"]).as_str());
                            pattern.push(text![" ", kept.unwrap_or("_")]);
                            built.push(text![" ", given(label).unwrap_or_else(|| kept.unwrap_or_default().into())]);
                        }
                        names.release(mark);
                        alternatives.push(text![pattern, " -> ", built]);
                    }
                    let alternatives = text![" of { ", Text::separated(alternatives, "; "), comments, " })"];
                    let update = if let Some(record) = record {
                        let same = imports.name(Namespace::Value, Name::new("GHC.Base", "asTypeOf"), "Prelude", None);
                        let (mut values, mut variables) = (text![head.span], text![record.as_str()]);
                        for (value, name) in outside.values() {
                            values.push(text![", ", value.clone()]);
                            variables.push(format!(", {name}"));
                        }
                        let inner = text![format!("{same} (case {record}"), alternatives, format!(" {record}")];
                        text!["(case (", values, ") of { (", variables, ") -> ", inner, " })"]
                    } else {
                        text!["(case ", head.span, alternatives]
                    };
                    edits.replace(*span, update);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Arguments are matched in the order of the declaration, where fields were matched as they are written.
    fn refuse_dependence_on_later_field(subject: &Subject, record: &Constructor, fields: &Fields<Pat>) -> Result<()> {
        let index = |field: &Field<Pat>| record.field_index(field.name.base);
        for (position, field) in fields.fields.iter().enumerate() {
            let is_opaque = index(field)
                .map(|at| &record.fields[at].ty)
                .is_some_and(|ty| matches!(ty, Type::Var(_)) && record.mentions_existential(ty));
            let needs_type = is_opaque
                && !field.value.matches_anything()
                && !matches!(field.value.kind, PatKind::Literal(_) | PatKind::View(..));
            let refines = |earlier: &Field<Pat>| !subject.plan.used_in(Node::Pat(&earlier.value)).is_empty();
            let earlier = &fields.fields[..position];
            if needs_type
                && earlier.iter().any(refines)
                && earlier.iter().filter(|earlier| refines(earlier)).all(|earlier| index(earlier) > index(field))
            {
                let what = "a pattern whose type is known only from a field that is declared after it";
                return Err(unsupported(what, field.value.span)
                    .help("declare the fields in the order in which they are matched"));
            }
        }
        Ok(())
    }

    /// In an import or export list, a selector no longer comes with its type.
    fn lists(&self, subject: &Subject, edits: &mut Edits) {
        for listed in subject.syntax.listed_items() {
            let item = listed.item;
            let is_meant = |gadt: &&&Gadt| {
                let meant = subject.scope.lookup(Namespace::Type, &listed.qualify(&item.name));
                meant.map_or(listed.is_hidden && gadt.data.name.base == item.name.base, |name| name == gadt.data.name)
            };
            let Some(gadt) = self.gadts.iter().find(is_meant).filter(|_| item.namespace == Namespace::Type) else {
                continue;
            };
            let all: indexmap::IndexSet<Name> =
                gadt.data.constructors.iter().flat_map(|c| labels(c).map(|(label, _)| label)).collect();
            let is_field = |child: &Ident| all.iter().any(|label| label.base == child.base);
            let selectors = all.iter().filter(|label| {
                let is_listed = match item.all_children {
                    true => listed.is_hidden || subject.scope.spell(Namespace::Value, **label).is_some(),
                    false => item.children.iter().any(|child| child.base == label.base),
                };
                let is_wanted =
                    listed.is_passed_on || listed.is_hidden || subject.module.outline.words.contains(&label.base);
                is_listed && is_wanted && self.fields.get(label).is_some_and(|(_, is_function)| *is_function)
            });
            let added: String =
                selectors.map(|label| format!(", {}", Ident { base: label.base, ..item.name }.prefix_form())).collect();
            if item.children.iter().any(is_field) {
                let kept = item.children.iter().filter(|child| !is_field(child)).map(|child| text![child.span]);
                edits.replace(item.span, text![item.name.span, " (", Text::separated(kept, ", "), ")", added]);
            } else if !added.is_empty() {
                edits.wrap("", item.span, added);
            }
        }
    }
}

/// Whether an update keeps the record's type, which the rebuilt value can only name by an existential.
fn hides_own_type(constructor: &Constructor, updated: &Fields<Expr>) -> bool {
    let is_updated = |label: Name| updated.fields.iter().any(|field| field.name.base == label.base);
    let mut variables =
        labels(constructor).filter(|(label, _)| is_updated(*label)).flat_map(|(_, ty)| ty.free_variables());
    constructor.mentions_existential(&constructor.refined_result())
        && variables.all(|variable| constructor.mentions_existential(&Type::Var(variable)))
}

/// Whether an application in the place of a record would join up with what is beside it.
fn needs_parentheses(subject: &Subject, record: Span) -> bool {
    let code = subject.source.code();
    let starts_expression = ["(", "[", ",", " =", " ->", " <-", " $"]
        .iter()
        .any(|before| code[..record.start].trim_end_matches(' ').ends_with(before));
    !starts_expression || code[record.end..].trim_start().starts_with('{')
}

fn explicit<T>(fields: &Fields<T>, span_of: impl Fn(&T) -> Span) -> Vec<Span> {
    fields.fields.iter().filter(|field| field.form == FieldForm::Explicit).map(|field| span_of(&field.value)).collect()
}

fn declaration(subject: &Subject, written: &ConstructorDecl, edits: &mut Edits) {
    let Some(braces) = written.braces.filter(|_| !written.fields.is_empty()) else { return };
    let (mut flat, mut done) = (Text::default(), braces.start);
    for (position, (_, field)) in written.each_field().enumerate() {
        let gap = Span::new(done, field.span.start);
        let has_comments = subject.source.lex(gap).any(|token| token.is_trivia());
        let arrow = if written.result.is_some() && position > 0 { " ->" } else { "" };
        let separator = if has_comments {
            Text::separator_for(subject.source, gap, 0)
        } else {
            text![if position > 0 { " " } else { "" }]
        };
        let is_loose = if written.result.is_some() { !matches!(field.ty.kind, TypeKind::App(..)) } else { true };
        flat.push(text![arrow, separator, text![field.span].parenthesised_if(is_loose && !field.ty.is_atomic())]);
        done = field.span.end;
    }
    let (comments, ends_line) = Text::comments_in(subject.source, Span::new(done, braces.end), 0);
    edits.replace(braces, text![flat, comments, if ends_line { Text::line(0) } else { Text::default() }]);
}
