//! The kinds in a module: those of the types that it writes, and of the types at which it uses each name.

use super::Checked;
use super::fault::{Fault, FaultKind};
use super::report::{CheckedUnit, Report};
use crate::diagnostic::Span;
use crate::project::{KindInference, Kinding, Project, ProjectModule};
use crate::source::{Extension, Word};
use crate::syntax::{Decl, Name};
use crate::types::{Kind, Metas, Substitution, Type, match_type};

/// What the type checker has put in the place of the variables of top-level names, by where each name stands.
#[derive(Default)]
pub struct Instantiations(std::collections::BTreeMap<Span, (Name, Vec<(Word, Type)>)>);

impl Instantiations {
    pub fn open(&mut self, value: Name, span: Span) {
        self.0.insert(span, (value, Vec::new()));
    }

    /// A later variable of the same name belongs to a `forall` further in.
    pub fn record(&mut self, span: Span, variables: impl IntoIterator<Item = Word>, types: &Substitution) {
        let Some((_, known)) = self.0.get_mut(&span) else { return };
        for name in variables {
            if let Some(ty) = types.get(name).filter(|_| known.iter().all(|(earlier, _)| *earlier != name)) {
                known.push((name, ty.clone()));
            }
        }
    }

    /// A type whose kind cannot be found has the one at which it is used: that is all that the compiler asks here.
    fn fault_in(&self, project: &Project, unit: &CheckedUnit, metas: &Metas) -> Option<Fault> {
        let mut inference = KindInference::new(project);
        let from_start = self.0.range(Span::new(unit.span.start, unit.span.start)..);
        for (span, (value, types)) in from_start.take_while(|(span, _)| span.start < unit.span.end) {
            let types: Vec<(Word, Type)> = types.iter().map(|(name, ty)| (*name, metas.zonk(ty))).collect();
            inference.observe_use(*value, &types, *span);
        }
        match inference.verdict() {
            Kinding::Ill(finding) => Some(FaultKind::IllKinded(finding.message).at(finding.span)),
            _ => None,
        }
    }
}

/// Gives a fault to each unit that has none yet and is not well kinded.
pub fn check<'p>(
    checked: &Checked<'p>,
    module: &'p ProjectModule,
    (instantiations, metas): (&Instantiations, &Metas),
    report: &mut Report,
) {
    let project = checked.project;
    for (position, decl) in project.resolved(module).unwrap_or_default().iter().enumerate() {
        let Some(fault) = written_fault(checked, module, decl, &mut report.unstated_extensions) else { continue };
        let mut own: Vec<&mut CheckedUnit> =
            report.units.iter_mut().filter(|unit| unit.decl == Some(position)).collect();
        let at = own.iter().position(|unit| unit.span.contains(fault.span)).unwrap_or_default();
        if let Some(unit) = own.get_mut(at) {
            unit.add_fault(fault);
        }
    }
    for unit in report.units.iter_mut().filter(|unit| unit.is_typed()) {
        if let Some(fault) = instantiations.fault_in(project, unit, metas) {
            unit.add_fault(fault);
        }
    }
}

/// The original is taken to compile. So an extension that it needs is on, whether the tool was told or not, and
/// what cannot be followed in its own text is well kinded.
fn written_fault(
    checked: &Checked,
    module: &ProjectModule,
    decl: &Decl,
    unstated: &mut Vec<Extension>,
) -> Option<Fault> {
    let needs = |original: &Checked, extension| {
        let before = original.project.modules.get(module.index);
        before.is_some_and(|before| original.report(before).unstated_extensions.contains(&extension))
    };
    loop {
        return match checked.project.check_kinds(module, decl, unstated) {
            Kinding::Well => None,
            Kinding::Lacks(extension, _) if checked.original.is_none_or(|original| needs(original, extension)) => {
                unstated.push(extension);
                continue;
            }
            Kinding::Lacks(_, finding) | Kinding::Ill(finding) => {
                Some(FaultKind::IllKinded(finding.message).at(finding.span))
            }
            Kinding::Undecided(finding) => {
                let is_added = module.source.place(finding.span).original().span.is_empty();
                is_added.then(|| FaultKind::KindNotKnown(finding.message).at(finding.span))
            }
        };
    }
}

/// How the kind of a type differs between two projects.
pub enum KindChange {
    /// One is an instance of the other, so that each use which is still well kinded means what it did.
    InGenerality(Kind, Kind),
    Other(Kind, Kind),
}

pub fn change_of_kind(before: &Project, after: &Project, name: Name) -> Option<KindChange> {
    let (old, new) = (before.kind_of(name), after.kind_of(name));
    let covers = |this: &Kind, that: &Kind| match_type(&this.to_type(), &that.to_type(), &mut Substitution::default());
    match (covers(&old, &new), covers(&new, &old)) {
        (true, true) => None,
        (false, false) => Some(KindChange::Other(old, new)),
        _ => Some(KindChange::InGenerality(old, new)),
    }
}
