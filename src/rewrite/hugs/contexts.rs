//! Hugs applies instances to the constraints under a pattern only if its constructor has a context.
//! Without one, `Show (Term b)` is left over and the existential `b` is said to escape. Any context
//! will do, so such a constructor gets `Eq ()`.

use rustc_hash::FxHashSet;

use crate::emit::{Edits, Imports};
use crate::hs::Hs;
use crate::rewrite::Refusal;
use crate::rewrite::analysis::Analysis;
use crate::rewrite::plan::Plan;
use crate::rewrite::problem::Problem;
use crate::syntax::{DeclKind, Name, Namespace};
use crate::target::Ability;

/// The constructors that need such a context.
pub fn stuck_constructors(plan: &Plan, analyses: &[Analysis]) -> FxHashSet<Name> {
    let analyses = analyses.iter().filter(|_| plan.lacks(Ability::SolvingUnderPatterns));
    analyses.flat_map(|analysis| analysis.facts.constrained_existentials.iter().copied()).collect()
}

pub fn trivial_context(imports: &mut Imports) -> Hs {
    let class = imports.name(Namespace::Type, Name::new("GHC.Classes", "Eq"), "Data.Eq", None);
    Hs::context(vec![Hs::from(class).applied_to([Hs::listed([])])])
}

/// Gives that context to the existential constructors that are not otherwise rewritten.
pub fn add_contexts(analysis: &Analysis, stuck: &FxHashSet<Name>, imports: &mut Imports, edits: &mut Edits) {
    for decl in analysis.decls {
        let DeclKind::Data(data) = &decl.kind else { continue };
        for written in data.constructors.iter().filter(|written| written.result.is_none() && written.context.is_none())
        {
            let parts =
                written.names.iter().map(|name| name.span).chain(written.fields.first().map(|field| field.span));
            if let (Some(first), true) = (parts.min(), stuck.contains(&analysis.module.name_of(written.names[0].base)))
            {
                edits.wrap(trivial_context(imports), first, "");
            }
        }
    }
}

/// For a constructor whose context solves a part of some constraint, and cannot be moved to an existential.
pub fn partial_context(plan: &Plan, constructor: Name) -> Vec<Refusal> {
    let holders = plan.gadts.iter().filter(|gadt| gadt.data.constructors.iter().any(|own| own.name == constructor));
    let refusals = holders.map(|gadt| {
        let error = Problem::PartialContext { constructor, at: gadt.decl.head.span }.worded();
        Refusal::in_module(gadt.module, error, vec![gadt.data.name])
    });
    refusals.collect()
}
