//! Which declarations the code that is added to a module can use.

use rustc_hash::FxHashSet;

use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace, builtin};
use crate::types::{DataType, Type};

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
    pub fn spell(&self, namespace: Namespace, name: Name) -> Option<String> {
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
