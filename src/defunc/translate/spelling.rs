//! Writes inferred types so that this module, and the target's libraries, can read them.

use super::Translator;
use crate::defunc::signature::{CallSignature, arrow, has_functions};
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::Hs;
use crate::infer::Surroundings;
use crate::source::{Word, intern};
use crate::syntax::{self, Ident, Name, Namespace, builtin};
use crate::target::Ability;
use crate::types::{Substitution, Type, TypeDefinition, match_type};

/// Public homes of types that a program can have without importing them.
const USUAL_EXPORTERS: [&str; 4] = ["Prelude", "Data.Ratio", "Control.Monad.Identity", "System.IO"];

impl Translator<'_, '_> {
    pub(super) fn given(&self, signature: CallSignature, surroundings: &Surroundings) -> CallSignature {
        let class = |given: &Type| given.head_name().and_then(|name| self.program.project.class(name));
        signature.given(&surroundings.givens, |given| class(given).is_some_and(|class| !class.dependencies.is_empty()))
    }

    /// Inference reads GHC's libraries. Where those ask for a container or an applicative, Hugs's have lists and monads.
    pub(super) fn for_target(&self, signature: CallSignature) -> CallSignature {
        if self.program.target.has(Ability::CurrentLibraries) {
            return signature;
        }
        let is_inferred = |class: &str, constraint: &Type| {
            constraint.head_name().is_some_and(|name| name.base == class)
                && !self.module.outline.words.contains(&intern(class))
        };
        let is_container = |constraint: &Type| ["Foldable", "Traversable"].iter().any(|c| is_inferred(c, constraint));
        let mut containers = Vec::new();
        signature.to_type().visit(|part| {
            if let (true, Type::App(_, container)) = (is_container(part), part) {
                containers.push((**container).clone());
            }
        });
        fn change(ty: &Type, is_dropped: &dyn Fn(&Type) -> bool, replacement: &dyn Fn(&Type) -> Option<Type>) -> Type {
            let inside = |child: &Type| change(child, is_dropped, replacement);
            match ty {
                Type::Forall(scheme) => {
                    let context = scheme.context.iter().filter(|part| !is_dropped(part)).map(inside).collect();
                    Type::forall(scheme.binders.clone(), context, inside(&scheme.body))
                }
                _ => replacement(ty).unwrap_or_else(|| ty.map_children(inside)),
            }
        }
        let is_on_list = |constraint: &Type| matches!(constraint, Type::App(_, of) if containers.contains(of));
        let replacement = |part: &Type| match part {
            Type::Con(_) if is_inferred("Applicative", part) => Some(Type::Con(Name::new("GHC.Base", "Monad"))),
            _ => containers.contains(part).then(|| Type::Con(builtin::list())),
        };
        let context = signature.context.iter().filter(|constraint| !is_on_list(constraint)).cloned().collect();
        CallSignature { context, ..signature }.map(|ty| change(ty, &is_on_list, &replacement))
    }

    pub(super) fn spelled(&mut self, ty: &Type, at: Span) -> Result<Hs> {
        let ty = &self.with_wrappers(ty, at)?;
        self.needs_rank_n_types |= ty.split_forall().2.forall_depth() > 0;
        let mut hidden = None;
        let written = self
            .with_synonyms(ty)
            .to_hs(&mut |_, name| self.spell(name).unwrap_or_else(|| hidden.get_or_insert(name).base));
        match hidden {
            None => Ok(written),
            Some(name) => Err(unsupported(format!("a closure whose type mentions the unknown `{name}`"), at)),
        }
    }

    /// Puts back `String`, and the library synonyms that the module writes: on Hugs, `State` is a type of its own.
    fn with_synonyms(&self, ty: &Type) -> Type {
        let mut words: Vec<Word> = self.module.outline.words.iter().copied().collect();
        words.retain(|word| word.starts_with(char::is_uppercase));
        words.sort();
        let synonym = |base: Word| {
            let written = Ident { qualifier: None, base, span: Span::default(), target: syntax::Referent::Unknown };
            let name = self.scope.lookup(Namespace::Type, &written).filter(|name| self.program.is_library(*name))?;
            let Ok(TypeDefinition::Synonym(synonym)) = self.program.project.type_definition(name) else { return None };
            let is_specific = matches!(synonym.body, Type::App(..)) && !has_functions(&synonym.body);
            is_specific.then_some((name, synonym))
        };
        let synonyms: Vec<_> = [intern("String")].into_iter().chain(words).filter_map(synonym).collect();
        fn fold(ty: &Type, synonyms: &[(Name, std::sync::Arc<crate::types::Synonym>)]) -> Type {
            ty.replace(&mut |part| {
                synonyms.iter().find_map(|(name, synonym)| {
                    let mut found = Substitution::default();
                    match_type(&synonym.body, part, &mut found).then_some(())?;
                    let arguments = synonym.parameters.iter().map(|p| Some(fold(found.get(p.name)?, synonyms)));
                    Some(Type::Con(*name).applied(arguments.collect::<Option<Vec<_>>>()?))
                })
            })
        }
        fold(ty, &synonyms)
    }

    fn spell(&mut self, name: Name) -> Option<Word> {
        if name == arrow() {
            return Some(self.arrow());
        }
        if let Some(spelled) =
            self.scope.spell(Namespace::Type, name).or_else(|| self.scope.spell(Namespace::Value, name))
        {
            return Some(spelled);
        }
        let project = self.program.project;
        if project.home_of(name).is_some() {
            return Some(self.import_own(Namespace::Type, name, None));
        }
        let importers = project.reachable_from(self.module);
        let imported = importers.iter().flat_map(|module| &module.outline.imports).map(|import| import.name);
        let exports_it = |module: &Word| {
            let library = project.library.module(*module);
            library.is_some_and(|library| library.exports().iter().any(|entity| entity.name == name))
        };
        let fallback = (!name.is_unknown()).then_some(name.module);
        let exporter = imported.chain(USUAL_EXPORTERS.map(intern)).find(exports_it).or(fallback)?;
        Some(self.imports.name(Namespace::Type, name, &exporter, None))
    }
}
