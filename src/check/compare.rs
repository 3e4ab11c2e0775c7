//! Holds the report on a translated module against the report on its original.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::closures::Correspondence;
use super::fault::{Fault, FaultKind};
use super::kinds::{KindChange, change_of_kind};
use super::report::{CheckedUnit, MetConstraint, Need, Report};
use super::{Checked, Finding};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::project::{Project, ProjectModule};
use crate::source::{Source, Token};
use crate::syntax::{DeclKind, Name, Namespace};
use crate::types::{Substitution, Type, match_type};

/// One version of the module.
struct Version<'a> {
    project: &'a Project,
    module: &'a ProjectModule,
    report: &'a Report,
}

struct Comparison<'a> {
    before: Version<'a>,
    after: Version<'a>,
    /// The units of the original, by their tokens, if there is a fault to judge.
    by_tokens: FxHashMap<u64, &'a CheckedUnit>,
    /// The dictionaries of the original, by their place and class.
    dictionaries: FxHashMap<(Span, Name), Vec<&'a MetConstraint>>,
    closures: Option<Correspondence>,
    /// Whether a token names something that builds proofs or casts, other than `refl`.
    is_proof_code: &'a dyn Fn(&Token) -> bool,
}

/// What stands against the module at this index, which both projects have.
pub(super) fn compare(
    before: &Checked,
    after: &Checked,
    index: usize,
    is_proof_code: &dyn Fn(&Token) -> bool,
) -> Vec<Finding> {
    let closures = after.closures;
    let (old, new) = (&before.project.modules[index], &after.project.modules[index]);
    let after = Version { project: after.project, module: new, report: after.report(new) };
    let has_faults = after.report.units.iter().any(|unit| unit.fault.is_some());
    let report = if has_faults { before.report(old) } else { before.report_on_types(old) };
    let before = Version { project: before.project, module: old, report };
    let by_tokens = report.units.iter().filter(|_| has_faults).map(|unit| (before.fingerprint(unit), unit)).collect();
    let mut dictionaries: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for dictionary in before.report.units.iter().flat_map(|unit| &unit.dictionaries) {
        dictionaries.entry((before.original(dictionary.span), dictionary.class)).or_default().push(dictionary);
    }
    let comparison = Comparison { before, after, by_tokens, dictionaries, closures, is_proof_code };
    let finding = |unit: &CheckedUnit| {
        let diagnostic = match &unit.fault {
            Some(fault) if !comparison.needs_only_what_original_needs(unit) => comparison.judge_fault(unit, fault),
            _ => comparison
                .changed_instance(unit)
                .or_else(|| comparison.changed_type(unit))
                .or_else(|| comparison.changed_kind(unit)),
        }?;
        let original = comparison.counterpart(unit).map(|own| comparison.before.original(own.span));
        Some(Finding { diagnostic, module: index, original: original.unwrap_or(comparison.after.original(unit.span)) })
    };
    comparison.after.report.units.iter().filter_map(finding).collect()
}

impl Version<'_> {
    fn source(&self) -> &Source {
        &self.module.source
    }

    fn original(&self, span: Span) -> Span {
        self.source().place(span).original().span
    }

    fn fingerprint(&self, unit: &CheckedUnit) -> u64 {
        let mut hasher = FxBuildHasher.build_hasher();
        self.source().tokens(unit.span).for_each(|token| token.text.hash(&mut hasher));
        hasher.finish()
    }
}

impl Comparison<'_> {
    /// The unit of the original that this one was made from, unless the tool added it.
    fn counterpart(&self, unit: &CheckedUnit) -> Option<&CheckedUnit> {
        let tokens = self.after.source().tokens(unit.span);
        let copied = tokens.map(|token| self.after.original(token.span)).find(|span| !span.is_empty())?;
        let holds_it = |own: &&CheckedUnit| self.before.original(own.span).contains(copied);
        self.before.report.units.iter().filter(holds_it).min_by_key(|own| own.span.range().len())
    }

    /// The compiler has proved for the original what the check cannot, and can do so again.
    fn needs_only_what_original_needs(&self, unit: &CheckedUnit) -> bool {
        let were_needed = self.counterpart(unit).and_then(|own| own.unproved.as_ref());
        let both = unit.unproved.as_ref().zip(were_needed);
        both.is_some_and(|(needed, were_needed)| needed.iter().all(|constraint| were_needed.contains(constraint)))
    }

    fn judge_fault(&self, unit: &CheckedUnit, fault: &Fault) -> Option<Diagnostic> {
        let unchanged = self.by_tokens.get(&self.after.fingerprint(unit)).copied();
        let counterpart = self.counterpart(unit).or(unchanged);
        // The original is taken to compile. Where the check says otherwise, it is the check that falls short.
        // A missing instance is reported last, so any other fault is new beside it.
        let lacks_instance = |fault: &Fault| matches!(*fault.kind, FaultKind::NoInstance(_)) && !fault.is_undecided();
        let was_free_of_it =
            |own: &CheckedUnit| own.fault.as_ref().is_none_or(|old| lacks_instance(old) && !lacks_instance(fault));
        let is_decided = !fault.is_undecided() && counterpart.is_none_or(was_free_of_it);
        let (place, what) = (self.after.source().place(fault.span), describe(unit));
        if is_decided {
            let message = format!("the translation of {what} would not compile, which is a fault in gadtless");
            let error = Diagnostic::new(Code::SelfCheck, message).at_place(&place, fault.to_string());
            return Some(error.help("a type signature here may get round it; please report it"));
        }
        let is_new_doubt = counterpart.is_some_and(|own| own.fault.is_none());
        // Closures change the types of the names that even untouched code uses.
        let is_old_doubt =
            !is_new_doubt && (self.closures.is_none_or(Correspondence::are_absent) || self.is_annotation(unit));
        // A list of names holds no types to get wrong.
        if unit.decl.is_none() || unchanged.is_some() && is_old_doubt {
            return None;
        }
        if counterpart.is_some_and(|own| is_old_doubt && self.only_gains_witnesses(own, unit)) {
            let warning = Diagnostic::new(Code::Unchecked, format!("the translation of {what} is not checked"));
            let warning = warning.at_place(&place, fault.to_string()).note("it only gains `refl` or `_`");
            return Some(warning.into_warning());
        }
        let error = Diagnostic::new(Code::Unchecked, format!("the translation of {what} cannot be checked"));
        let help = match &*fault.kind {
            FaultKind::Unreadable(_) | FaultKind::TypeNotKnown(_) => "move that part to a function with a signature",
            _ => "check that the original compiles; if it does, a type signature here may help",
        };
        Some(error.at_place(&place, fault.to_string()).help(help))
    }

    /// A pragma or a role annotation. `defunc` refuses every other declaration that the tree has no form for.
    fn is_annotation(&self, unit: &CheckedUnit) -> bool {
        let decls = self.after.project.resolved(self.after.module).unwrap_or_default();
        unit.decl
            .and_then(|position| decls.get(position))
            .is_some_and(|decl| matches!(decl.kind, DeclKind::Unsupported(_)))
    }

    /// Whether the new text casts nothing, and moves no match.
    fn only_gains_witnesses(&self, before: &CheckedUnit, after: &CheckedUnit) -> bool {
        let is_structure = |token: &Token| matches!(token.text, "case" | "let" | "where" | "|" | "::");
        let count = |version: &Version, unit: &CheckedUnit| {
            let tokens = version.source().tokens(unit.span);
            tokens.filter(|token| is_structure(token) || (self.is_proof_code)(token)).count()
        };
        count(&self.after, after) <= count(&self.before, before)
    }

    fn changed_type(&self, unit: &CheckedUnit) -> Option<Diagnostic> {
        let name = unit.name?;
        let (old, new) = (self.before.report.inferred.get(&name)?, self.after.report.inferred.get(&name)?);
        if self.closures.is_some_and(|closures| closures.may_narrow_types()) {
            return None;
        }
        let new = &self.as_in_original(new);
        if old.has_metas() || new.has_metas() || is_same_scheme(old, new) {
            return None;
        }
        let label = format!("its type was `{old}`, and would be `{new}`");
        if !is_more_general(new, old) {
            return Some(self.changed_meaning(unit, unit.span, label));
        }
        // Every use keeps its type, unless it leant on this one to fix an unknown. In the project that is checked.
        let warning =
            Diagnostic::new(Code::ChangedMeaning, format!("the type of {} grows more general", describe(unit)));
        let warning = warning.at_place(&self.after.source().place(unit.span), label);
        Some(warning.help("give it a signature, if other packages use it").into_warning())
    }

    fn changed_kind(&self, unit: &CheckedUnit) -> Option<Diagnostic> {
        let declared = self.after.project.resolved(self.after.module).ok()?.get(unit.decl?)?.declared_type()?;
        let was_declared = !self.before.module.declarations_of(Namespace::Type, declared.base).is_empty();
        let name = self.after.module.name_of(unit.name.filter(|name| *name == declared.base && was_declared)?);
        let label = |old, new| format!("its kind was `{old}`, and would be `{new}`");
        Some(match change_of_kind(self.before.project, self.after.project, name)? {
            KindChange::Other(old, new) => self.changed_meaning(unit, declared.span, label(old, new)),
            // Nobody can write kinds into a support module, and all that uses it is checked.
            KindChange::InGenerality(..) if name.module.starts_with("Gadtless.") => return None,
            KindChange::InGenerality(old, new) => {
                let warning = Diagnostic::new(Code::ChangedMeaning, format!("the kind of `{name}` changes"));
                let warning = warning.at_place(&self.after.source().place(declared.span), label(old, new));
                warning.help("write the kinds of its parameters, if other packages use it").into_warning()
            }
        })
    }

    fn changed_instance(&self, unit: &CheckedUnit) -> Option<Diagnostic> {
        for new in &unit.dictionaries {
            let old = self.dictionaries.get(&(self.after.original(new.span), new.class));
            let Some(old) = old.filter(|_| self.is_copied(new.span)) else { continue };
            if let Need::Closed(constraint) = &new.need
                && let Some(Need::Closed(was) | Need::Rigid(was)) = old.first().map(|old| &old.need)
                && !old
                    .iter()
                    .any(|old| old.need == Need::Closed(self.as_in_original(constraint)) || old.need == Need::Open)
            {
                let label = format!("this used `{was}`, and would use `{constraint}`");
                return Some(self.changed_meaning(unit, new.span, label));
            }
            // A binding that is generalised on one side only leaves the choice to its callers.
            if new.need == Need::Open && new.contested.is_empty() || old.iter().any(|old| old.need == Need::Open) {
                continue;
            }
            let differences: Option<Vec<String>> = old.iter().map(|old| self.other_choice(unit, old, new)).collect();
            if let Some(label) = differences.and_then(|labels| labels.into_iter().next()) {
                return Some(self.changed_meaning(unit, new.span, label));
            }
        }
        None
    }

    /// How the choices among overlapping instances differ at one place, if they do.
    fn other_choice(&self, unit: &CheckedUnit, old: &MetConstraint, new: &MetConstraint) -> Option<String> {
        let mut not_chosen: Vec<&Type> = old.contested.iter().collect();
        for head in &new.contested {
            match not_chosen.iter().position(|old| is_same_head(old, &self.as_in_original(head))) {
                Some(position) => _ = not_chosen.swap_remove(position),
                None => return Some(format!("this would use the overlapping instance `{head}`, which it did not")),
            }
        }
        // A dictionary that is carried across a proof is chosen in code that the tool has added.
        let is_carried = |head: &Type| {
            let mut choosers =
                unit.dictionaries.iter().filter(|each| each.contested.iter().any(|own| is_same_head(head, own)));
            choosers.any(|each| !self.is_copied(each.span))
        };
        let lost = not_chosen.into_iter().find(|head| !is_carried(head))?;
        Some(format!("this used the overlapping instance `{lost}`, and would not"))
    }

    fn as_in_original(&self, ty: &Type) -> Type {
        self.closures.map_or_else(|| ty.clone(), |closures| closures.as_functions(ty))
    }

    fn is_copied(&self, span: Span) -> bool {
        let original = self.after.original(span);
        // A constructor may have given its place to the function that builds it.
        original.range().len() == span.range().len()
            || !original.is_empty() && self.after.source().tokens(span).nth(1).is_none()
    }

    fn changed_meaning(&self, unit: &CheckedUnit, span: Span, label: String) -> Diagnostic {
        let message = format!("the translation of {} would change its meaning", describe(unit));
        let error = Diagnostic::new(Code::ChangedMeaning, message).at_place(&self.after.source().place(span), label);
        error.help("say which type is meant, with a signature or an annotation")
    }
}

fn describe(unit: &CheckedUnit) -> String {
    match (unit.name, unit.decl) {
        (Some(name), _) => format!("`{name}`"),
        (None, Some(_)) => "this declaration".to_owned(),
        (None, None) => "this module's imports and exports".to_owned(),
    }
}

fn is_same_head(this: &Type, that: &Type) -> bool {
    match_type(this, that, &mut Default::default()) && match_type(that, this, &mut Default::default())
}

/// Inference names variables by their position, and leaves out constraints that others imply. Only their order is free.
fn is_same_scheme(this: &Type, that: &Type) -> bool {
    let ((_, these, this), (_, those, that)) = (this.split_forall(), that.split_forall());
    this == that && these.len() == those.len() && these.iter().all(|constraint| those.contains(constraint))
}

/// Whether `general` takes no more dictionaries than `specific`, and has it as an instance.
fn is_more_general(general: &Type, specific: &Type) -> bool {
    let ((_, needs, general), (_, needed, specific)) = (general.split_forall(), specific.split_forall());
    let mut types = Substitution::default();
    match_type(general, specific, &mut types)
        && needs.iter().all(|constraint| needed.contains(&types.apply(constraint)))
}
