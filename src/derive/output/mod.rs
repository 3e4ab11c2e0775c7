//! Puts the text of one generated module together.

mod declarations;
mod imports;

use std::collections::BTreeSet;

pub use imports::Exporters;
use imports::Imports;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Declaration, Expr, Reference};
use super::poly::{Specialisation, Specialiser};
use super::spelling::{Speller, Spelling};
use crate::diagnostic::{Code, Diagnostic, Place, Result};
use crate::hs::{Hs, hs};
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};

/// The first line of every generated module. A module without it is never replaced.
pub const BANNER: &str = "-- Written by gadtless derive. Changes are lost when it runs again.";

/// A module `M.Derived` in the making.
pub struct DerivedModule<'p> {
    pub home: &'p ProjectModule,
    pub name: Word,
    /// What it exports. The functions that these need besides are added when it is printed.
    pub declarations: Vec<Declaration>,
}

pub struct ModuleText {
    pub code: Hs,
    pub imported: Vec<Word>,
}

struct Names<'p> {
    imports: Imports<'p>,
    specialisations: FxHashMap<Specialisation, Name>,
}

impl Spelling for Names<'_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> Word {
        self.imports.spell(namespace, name)
    }

    fn specialisation(&mut self, specialisation: &Specialisation) -> Word {
        match self.specialisations.get(specialisation) {
            Some(&name) => self.imports.spell(Namespace::Value, name),
            None => intern(&specialisation.suggested_name()),
        }
    }
}

impl DerivedModule<'_> {
    /// `public` names the specialisations that some generated module exports.
    pub fn print(
        mut self,
        project: &Project,
        exporters: &Exporters,
        specialiser: &Specialiser,
        public: &FxHashMap<Specialisation, Name>,
    ) -> Result<ModuleText> {
        let mut specialisations = public.clone();
        let (mut defined, mut exports) = (FxHashSet::default(), Vec::new());
        for declaration in &self.declarations {
            let names = self.names_defined_by(declaration, public);
            if let Some((_, name)) = names.iter().find(|entry| !defined.insert(**entry)) {
                let message = format!("two declarations in `{}` would both be named `{name}`", self.name);
                return Err(self.error(message).help("rename one of the types, or derive less for it"));
            }
            exports.extend(names.first().map(|(namespace, name)| match namespace {
                Namespace::Type if names.len() > 1 => Hs::from(name.base).with_all_children(),
                _ => name.base.into(),
            }));
        }
        self.add_helpers(specialiser, &mut specialisations, &mut defined);

        let extensions: BTreeSet<&str> =
            self.declarations.iter().flat_map(|declaration| declarations::extensions(project, declaration)).collect();
        let has_poly_kinds = extensions.contains("PolyKinds");
        let mut names = Names { imports: Imports::new(exporters, defined), specialisations };
        let mut speller = Speller(&mut names);
        let body: Vec<Hs> =
            self.declarations.iter().map(|declaration| speller.declaration(declaration, has_poly_kinds)).collect();
        if let Some(&name) = names.imports.unreachable.first() {
            let message = format!("`{}` needs `{name}`, which `{}` does not export", self.name, name.module);
            let error = Diagnostic::new(Code::NotDerivable, message).help("add it to the export list");
            return Err(error.at_place(&header_of(project.home_of(name).unwrap_or(self.home)), ""));
        }
        let pragmas = extensions.into_iter().map(|extension| Hs::pragma("LANGUAGE", extension.into()));
        let summary = format!("Functions that follow from the types of \"{}\".", self.home.outline.name);
        let header = hs!["module ", self.name, " ", Hs::listed(exports), " where"].documented(&summary);
        let head = [Hs::lines([BANNER.into()].into_iter().chain(pragmas)), header];
        let imports = Some(Hs::lines(names.imports.declarations())).filter(|imports| !imports.is_empty());
        let code = Hs::paragraphs(head.into_iter().chain(imports).chain(body));
        Ok(ModuleText { code, imported: names.imports.modules().collect() })
    }

    /// Adds a private copy of each specialisation that is called here and exported nowhere.
    fn add_helpers(
        &mut self,
        specialiser: &Specialiser,
        specialisations: &mut FxHashMap<Specialisation, Name>,
        defined: &mut FxHashSet<(Namespace, Name)>,
    ) {
        let functions: FxHashMap<_, _> = specialiser.functions().collect();
        let mut next = 0;
        while let Some(declaration) = self.declarations.get(next) {
            next += 1;
            let Declaration::Function(function) = declaration else { continue };
            let mut helpers = Vec::new();
            function.visit(&mut |part| {
                if let Expr::Name(Reference::Specialised(specialisation)) = part
                    && !specialisations.contains_key(specialisation)
                {
                    let mut name = Name::new(&self.name, &specialisation.suggested_name());
                    while !defined.insert((Namespace::Value, name)) {
                        name.base = format!("{name}'").into();
                    }
                    specialisations.insert(specialisation.clone(), name);
                    helpers.extend(functions.get(specialisation).map(|&helper| Declaration::Function(helper.clone())));
                }
            });
            self.declarations.extend(helpers);
        }
    }

    /// The first is the one to export.
    fn names_defined_by(
        &self,
        declaration: &Declaration,
        public: &FxHashMap<Specialisation, Name>,
    ) -> Vec<(Namespace, Name)> {
        match declaration {
            Declaration::Function(function) => match &function.name {
                Reference::Global(name) => vec![(Namespace::Value, *name)],
                Reference::Specialised(specialisation) => {
                    Vec::from_iter(public.get(specialisation).map(|name| (Namespace::Value, *name)))
                }
                _ => Vec::new(),
            },
            Declaration::Data(data) => {
                let constructors = data.constructors.iter().map(|constructor| (Namespace::Value, constructor.name));
                [(Namespace::Type, data.name)].into_iter().chain(constructors).collect()
            }
            Declaration::Equality => {
                vec![(Namespace::Type, Name::new(&self.name, "Eql")), (Namespace::Value, Name::new(&self.name, "Refl"))]
            }
            Declaration::Fusion(_) => Vec::new(),
        }
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::new(Code::NotDerivable, message).at_place(&header_of(self.home), "")
    }
}

pub fn header_of(module: &ProjectModule) -> Place {
    module.source.place(module.syntax().ok().and_then(|syntax| syntax.header).unwrap_or_default())
}
