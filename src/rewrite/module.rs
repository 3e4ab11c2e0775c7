//! Rewrites one module: its declarations and code, then its imports, exports and pragmas.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::encoding::Choice;
use super::plan::Plan;
use super::support::SupportModule;
use super::writer::ProofWriter;
use super::{Refusable, Refusal, body, declaration, gather, hugs, rules, warnings};
use crate::diagnostic::{Diagnostic, Span};
use crate::emit::{Edits, Imports, append_declarations, checked, edit_extensions, insert_imports};
use crate::hs::Hs;
use crate::infer::is_base_refl;
use crate::project::Scope;
use crate::source::{Extension, Source};
use crate::syntax::visit::Node;
use crate::syntax::*;

pub struct Rewritten {
    /// `None` if nothing in the module changes.
    pub source: Option<Arc<Source>>,
    pub support: BTreeSet<SupportModule>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn rewrite(
    plan: &Plan,
    choice: &Choice,
    stuck: &FxHashSet<Name>,
    analysis: &Analysis,
) -> Refusable<Rewritten> {
    let (module, source) = (analysis.module, &*analysis.module.source);
    let refusal = |error: Diagnostic, gadts| vec![Refusal::in_module(module, error, gadts)];
    let (syntax, scope) = module
        .syntax()
        .and_then(|syntax| Ok((syntax, plan.project.scope(module)?)))
        .map_err(|error| refusal(error, Vec::new()))?;
    let view = plan.view(module);
    let mut writer = ProofWriter::new(plan, choice, &view, &analysis.facts, Imports::new(module, scope));
    let mut edits = Edits::default();

    let own = plan.gadts_of(module).iter();
    gather(own.map(|gadt| {
        declaration::rewrite(gadt, stuck, &mut writer, &mut edits)
            .map_err(|error| refusal(error.or_at(gadt.decl.head.span), vec![gadt.data.name]))
    }))?;
    choice.builders.write(analysis, &mut writer, &mut edits).map_err(|error| refusal(error, Vec::new()))?;
    hugs::add_contexts(analysis, stuck, &mut writer.imports, &mut edits);
    let mut rewriter = body::BodyRewriter::new(analysis, scope, &choice.builders, &mut writer, &mut edits);
    gather(
        analysis.decls.iter().map(|decl| rewriter.top_level(decl).map_err(|error| plan.refusal(module, decl, error))),
    )?;
    let labelled = rewriter.labelled;

    let warnings =
        rules::rewrite(source, scope, &mut writer, &mut edits).map_err(|error| refusal(error, Vec::new()))?;
    list_witness_labels(plan, syntax, scope, &labelled, &mut edits);
    unlist_bridged_refl(analysis, syntax, scope, &mut edits);
    let helpers = writer.declarations();
    append_declarations(&mut edits, source, syntax, None, &helpers);
    // In a module with no header both can go at the very top, and then the pragma must come first.
    update_extensions(plan, analysis, writer.extensions, &mut edits);
    warnings::silence(plan, analysis, &mut edits);
    insert_imports(&mut edits, source, syntax, writer.imports.declarations());

    let support = writer.imports.modules().filter_map(SupportModule::named).collect();
    let rewritten = (!edits.is_empty()).then(|| checked(source, syntax, edits)).transpose();
    let rewritten = rewritten.map_err(|error| refusal(error, Vec::new()))?;
    Ok(Rewritten { source: rewritten.filter(|new| new.text() != source.text()), support, warnings })
}

/// Where an import or export list names a record constructor, it must name the witness fields too.
fn list_witness_labels(plan: &Plan, module: &Module, scope: &Scope, labelled: &FxHashSet<Name>, edits: &mut Edits) {
    for listed in module.listed_items().filter(|listed| !listed.item.all_children && !listed.is_hidden) {
        for child in &listed.item.children {
            let name = scope.lookup(Namespace::Value, &listed.qualify(child));
            let name = name.filter(|name| listed.is_passed_on || labelled.contains(name));
            if let Some(labels) = name.and_then(|name| plan.witness_labels.get(&name)) {
                edits.wrap("", child.span, Hs::each_after(", ", labels.iter().map(|&label| label.into())));
            }
        }
    }
}

/// Once its matches are bridged, `Refl` may be imported for nothing, which `-Wall` reports.
fn unlist_bridged_refl(analysis: &Analysis, module: &Module, scope: &Scope, edits: &mut Edits) {
    let source = &*analysis.module.source;
    let is_refl = |name: &Ident| name.global().is_some_and(is_base_refl);
    let nodes = || analysis.decls.iter().map(Node::Decl);
    let is_only_matched = || {
        nodes().flat_map(Node::patterns).filter_map(Pat::constructor).any(is_refl)
            && !nodes().flat_map(Node::uses).any(is_refl)
    };
    let lists_type = |listed: &ListedItem| {
        !listed.is_passed_on
            && scope
                .lookup(Namespace::Type, &listed.qualify(&listed.item.name))
                .is_some_and(|name| name.is("Data.Type.Equality", ":~:"))
    };
    for item in module
        .listed_items()
        .filter(|listed| analysis.mode.bridges_refl && lists_type(listed) && is_only_matched())
        .map(|listed| listed.item)
    {
        let is_type_used = analysis.decls.iter().any(|decl| source.tokens(decl.span).any(|token| token.base == ":~:"));
        // An import list may have a comma with nothing after it, but not one with nothing before it.
        let comma = source.tokens(Span::new(item.span.end, source.code().len())).next().filter(|next| next.text == ",");
        match is_type_used {
            true => edits.delete(Span::new(item.name.span.end, item.span.end)),
            false => edits.delete(comma.map_or(item.span, |comma| item.span.to(comma.span))),
        }
    }
}

fn update_extensions(plan: &Plan, analysis: &Analysis, mut needed: BTreeSet<Extension>, edits: &mut Edits) {
    let source = &*analysis.module.source;
    let is_existential = |decl: &Decl| match &decl.kind {
        DeclKind::Data(data) if !data.is_gadt() => {
            data.constructors.iter().any(|c| c.forall.is_some() || c.context.is_some())
        }
        _ => false,
    };
    let own = plan.gadts_of(analysis.module).iter();
    let mut constructors = own.flat_map(|gadt| &gadt.data.constructors);
    if constructors.any(|constructor| !constructor.used_existentials().is_empty() || !constructor.context.is_empty())
        || analysis.decls.iter().flat_map(Decl::with_members).any(is_existential)
    {
        needed.insert(Extension::ExistentialQuantification);
    }
    needed.retain(|&extension| !source.extensions.has(extension));
    if analysis.needs_mono_local_binds && !source.names_extension("MonoLocalBinds") {
        needed.insert(Extension::MonoLocalBinds);
    }
    let mut added: Vec<String> = needed.iter().map(Extension::to_string).collect();
    let mut removed = if analysis.keeps_gadts { Vec::new() } else { vec!["GADTs", "GADTSyntax"] };
    // With nothing left that turns it on, there is no need to turn it off.
    let may_be_on = source.extensions.has(Extension::TypeFamilies)
        || source.extensions.has(Extension::Ghc2024)
        || source.default_extensions().has(Extension::MonoLocalBinds);
    if !analysis.keeps_gadts && source.names_extension("GADTs") && !may_be_on && plan.options.only.is_none() {
        removed.push("NoMonoLocalBinds");
    }
    // A preprocessor's pragmas add to those of the original file, and a language edition brings its own.
    let stays_on = plan.options.only.is_some() && source.extensions.has(Extension::GadtSyntax)
        || source.extensions.has(Extension::Ghc2021) && (!edits.is_empty() || source.extensions.has(Extension::Gadts));
    if stays_on && !analysis.keeps_gadts {
        added.extend(["NoGADTs".to_owned(), "NoGADTSyntax".to_owned()]);
    }
    edit_extensions(edits, source, &removed, &added);
}
