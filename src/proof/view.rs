//! Which declarations the code that is added to a module can use.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::project::{Project, ProjectModule};
use crate::source::{Token, Word, intern};
use crate::syntax::{Ident, Name, Namespace, Referent, builtin};
use crate::types::{Binder, DataType, Substitution, Synonym, Type, TypeDefinition, match_type};

/// The modules whose types are declared otherwise in Hugs's libraries than in GHC's.
const UNPORTABLE: [&str; 2] = ["Control.Monad.Trans.", "Data.Complex"];

#[derive(Clone, Copy)]
pub struct View<'p> {
    pub project: &'p Project,
    pub module: &'p ProjectModule,
    /// The constructors whose equations become fields.
    pub witnessed: &'p FxHashSet<Name>,
    /// Whether the code must also suit Hugs.
    pub is_portable: bool,
}

impl View<'_> {
    /// How the module writes `name`, if it has it in scope.
    pub fn spell(&self, namespace: Namespace, name: Name) -> Option<Word> {
        self.project.scope(self.module).ok()?.spell(namespace, name)
    }

    /// A module to import `name` from. Of a library, only modules that are in use already count,
    /// so that internal ones stay out.
    pub fn exporter(&self, namespace: Namespace, name: Name) -> Option<Word> {
        if let Some(home) = self.project.home_of(name) {
            return self.project.is_exported(home, namespace, name).then_some(home.outline.name);
        }
        let exports_it = |module: &Word| {
            self.project.library.module(*module).is_some_and(|found| {
                found.exports().iter().any(|entity| entity.namespace == namespace && entity.name == name)
            })
        };
        let imported = self.project.reachable_from(self.module).into_iter().flat_map(|module| {
            module.outline.imports.iter().map(|import| import.name).filter(|name| !module.imported.contains_key(name))
        });
        [intern("Prelude")].into_iter().chain(imported).find(exports_it)
    }

    pub fn reaches(&self, namespace: Namespace, name: Name) -> bool {
        self.spell(namespace, name).is_some() || self.exporter(namespace, name).is_some()
    }

    /// Whether a signature can mention `ty`, once its variables are named.
    pub fn can_write(&self, ty: &Type) -> bool {
        !ty.any(&mut |part| match part {
            Type::Con(name) => !self.reaches(Namespace::Type, *name) || self.is_unportable(*name),
            Type::Promoted(_) | Type::Literal(_) | Type::Family(..) | Type::Forall(_) => true,
            _ => false,
        })
    }

    /// The type, with a synonym of the module for each part that could not be written without it. `Reader r` is
    /// `ReaderT r Identity`, but `Identity` need not be in scope, and on Hugs the two differ.
    pub fn with_synonyms(&self, ty: &Type) -> Type {
        let is_awkward = |ty: &Type| {
            ty.any(&mut |part| {
                matches!(part, Type::Con(name) if self.spell(Namespace::Type, *name).is_none() || self.is_unportable(*name))
            })
        };
        if !is_awkward(ty) {
            return ty.clone();
        }
        let mut synonyms = self.mentioned_synonyms();
        synonyms.retain(|(_, synonym)| is_awkward(&synonym.body));
        ty.replace(&mut |part| {
            synonyms.iter().find_map(|(name, synonym)| {
                let mut found = Substitution::default();
                match_type(&synonym.body, part, &mut found).then_some(())?;
                let argument = |parameter: &Binder| Some(self.with_synonyms(found.get(parameter.name)?));
                Some(Type::Con(*name).applied(synonym.parameters.iter().map(argument).collect::<Option<Vec<_>>>()?))
            })
        })
    }

    /// In the order of their first mention.
    fn mentioned_synonyms(&self) -> Vec<(Name, Arc<Synonym>)> {
        let (source, Ok(scope)) = (&self.module.source, self.project.scope(self.module)) else { return Vec::new() };
        let tokens = source.tokens(source.span()).filter(|token| token.base.starts_with(char::is_uppercase));
        let ident = |token: Token| {
            let qualifier = token.text.strip_suffix(token.base).and_then(|prefix| prefix.strip_suffix('.')).map(intern);
            Ident { qualifier, base: intern(token.base), span: token.span, target: Referent::Unknown }
        };
        let names: IndexSet<Name> = tokens.filter_map(|token| scope.lookup(Namespace::Type, &ident(token))).collect();
        let synonym = |name| match self.project.type_definition(name) {
            Ok(TypeDefinition::Synonym(synonym)) if synonym.body.head_name().is_some() => Some((name, synonym)),
            _ => None,
        };
        names.into_iter().filter_map(synonym).collect()
    }

    /// Whether code can match and apply all the constructors of `data`.
    pub fn sees_constructors(&self, data: &DataType) -> bool {
        if data.name.module == builtin::MODULE {
            return true;
        }
        let is_primitive = |part: &Type| matches!(part, Type::Con(name) if name.base.ends_with('#'));
        let mut fields = data.constructors.iter().flat_map(|constructor| &constructor.fields);
        // The compiler's own types are declared without constructors, or wrap such types.
        let is_built_in = self.project.home_of(data.name).is_none()
            && (data.name.module == "GHC.Prim" || fields.any(|field| field.ty.any(&mut |part| is_primitive(part))));
        !is_built_in
            && self.can_write(&Type::Con(data.name))
            && data.constructors.iter().all(|constructor| self.reaches(Namespace::Value, constructor.name))
    }

    fn is_unportable(&self, name: Name) -> bool {
        self.is_portable
            && self.project.home_of(name).is_none()
            && UNPORTABLE.iter().any(|prefix| name.module.starts_with(prefix))
    }
}
