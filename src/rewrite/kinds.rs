//! The kinds that a witness can relate, and how generated code states a kind.

use super::gadt::Gadt;
use super::leibniz::Helper;
use super::problem::Problem;
use super::writer::ProofWriter;
use crate::diagnostic::Result;
use crate::hs::Hs;
use crate::project::{HeadKinds, KindInference, Project};
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, Namespace, builtin};
use crate::target::Ability;
use crate::types::{DataType, Equation, Kind, Type};

/// The kind of the two sides of each equation.
pub fn equation_kinds<'d>(project: &'d Project, data: &'d DataType) -> impl Iterator<Item = (&'d Equation, Kind)> {
    data.constructors.iter().filter(|constructor| constructor.refines()).flat_map(move |constructor| {
        let mut kinds = KindInference::new(project);
        constructor.variables().for_each(|binder| kinds.observe(&binder.to_type(), binder.kind.as_ref()));
        kinds.observe_value(&constructor.result);
        constructor.fields.iter().for_each(|field| kinds.observe_value(&field.ty));
        constructor.context.iter().for_each(|constraint| kinds.observe(constraint, None));
        constructor.equations.iter().for_each(|equation| kinds.observe_equal(&equation.left, &equation.right));
        constructor.equations.iter().map(move |equation| (equation, kinds.general_kind_of(&equation.right)))
    })
}

/// The kinds of the equations that a proof about `*` alone could not hold. One that only `PolyKinds` has made a
/// variable becomes `*`, as it would be without that extension.
pub fn kinds_other_than_star<'g>(project: &'g Project, gadt: &'g Gadt) -> impl Iterator<Item = Kind> {
    let is_open = |kind: &Kind| !kind.to_type().is_closed();
    let writes_variable = gadt.data.parameters.iter().filter_map(|binder| binder.kind.as_ref()).any(is_open);
    let kinds = equation_kinds(project, &gadt.data).map(|(_, kind)| kind);
    kinds.filter(move |kind| *kind != Kind::Star && (writes_variable || !matches!(kind, Kind::Variable(_))))
}

/// Refuses a declaration that says something about kinds which the output could not say.
pub fn refuse(gadt: &Gadt, kinds: &HeadKinds, writer: &ProofWriter) -> Result<()> {
    let name = gadt.data.name;

    if let Some(found) = kinds.constructors.iter().find_map(|constructor| constructor.refinement.as_ref()) {
        return Err(Problem::RefinesKind { gadt: name, at: found.span, how: &found.message }.into());
    }
    if let (Some(written), Some(result)) = (&gadt.decl.kind, &kinds.result)
        && result.is_unlifted()
        && !gadt.decl.is_newtype
    {
        return Err(Problem::Unlifted { gadt: name, kind: written.span }.into());
    }
    if writer.plan.lacks(Ability::Kinds) {
        let mut kinds = equation_kinds(writer.plan.project, &gadt.data).map(|(_, kind)| kind);
        if let Some(kind) = kinds.find(|kind| !matches!(kind, Kind::Star | Kind::Variable(_))) {
            return Err(Problem::IndexOfOtherKind { gadt: name, kind: &kind, at: gadt.decl.head.span }.into());
        }
    }
    Ok(())
}

impl ProofWriter<'_> {
    /// A kind for a signature, with the imports and extensions that it needs.
    pub fn written_kind(&mut self, kind: &Kind) -> Result<Hs> {
        let (project, module) = (self.plan.project, self.imports.module());
        let ty = kind.to_type();
        self.extensions.insert(Extension::KindSignatures);
        let is_promoted = |part: &Type| match part {
            Type::Con(name) => *name != builtin::arrow() && !part.is_star() && *part != Kind::constraint().to_type(),
            _ => matches!(part, Type::Promoted(_) | Type::Literal(_)),
        };
        if ty.any(&mut { is_promoted }) {
            self.extensions.insert(Extension::DataKinds);
        }
        // From GHC 9.4, `-Wall` warns of `*`.
        let writes_star = module.source.extensions.has(Extension::StarIsType)
            && !project.library.compiler_version().is_at_least(&[9, 4]);
        let mut missing = None;
        let scope = project.scope(module).ok();
        let text = ty.to_hs(&mut |namespace, name| {
            let is_star = Type::Con(name).is_star() && writes_star;
            match (scope.and_then(|scope| scope.spell(namespace, name)), exporter_of_kind(project, namespace, name)) {
                (Some(spelled), _) => spelled,
                (None, _) if is_star => intern("*"),
                (None, Some(exporter)) => self.imports.name(namespace, name, exporter.as_str(), None),
                (None, None) => missing.get_or_insert(name).base,
            }
        });
        missing.map_or(Ok(text), |name| Err(Problem::KindNotInScope(name).into()))
    }

    /// A type of kind `*` from which a compiler without kind signatures infers the kinds of these variables.
    pub fn uses_at_kinds<'k>(&mut self, variables: impl IntoIterator<Item = (Hs, &'k Kind)>) -> Result<Hs> {
        let mut uses = Vec::new();
        for (variable, kind) in variables {
            if !kind.is_haskell98() {
                return Err(Problem::KindBeyondHaskell98(kind).into());
            }
            let arguments = kind.parameters().into_iter().map(|parameter| self.type_of_kind(parameter));
            uses.push(variable.applied_to(arguments.collect::<Result<Vec<_>>>()?));
        }
        Ok(Hs::listed(uses))
    }

    fn type_of_kind(&mut self, kind: &Kind) -> Result<Hs> {
        let parameters = kind.parameters();
        Ok(match parameters.len() {
            _ if parameters.iter().any(|parameter| **parameter != Kind::Star) => {
                self.helper(Helper::OfKind(kind.clone()))?
            }
            1 => builtin::list().base.into(),
            size => builtin::tuple(size).base.into(),
        })
    }
}

/// A module that a user's package can import the type from.
fn exporter_of_kind(project: &Project, namespace: Namespace, name: Name) -> Option<Word> {
    if namespace == Namespace::Value {
        return None;
    }
    match project.home_of(name) {
        Some(home) => project.is_exported(home, namespace, name).then_some(home.outline.name),
        None => ["Data.Kind", "Prelude", "GHC.TypeLits", "GHC.Exts"].map(Word::from).into_iter().find(|&module| {
            let exports = |library: std::sync::Arc<crate::project::library::LibraryModule>| {
                library.exports().iter().any(|entity| entity.namespace == namespace && entity.name == name)
            };
            project.library.module(module).is_some_and(exports)
        }),
    }
}
