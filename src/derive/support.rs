//! The modules that generated code imports, and their names.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::hs::Hs;
use crate::project::Project;
use crate::source::{Extension, Extensions, Source, intern};
use crate::syntax::{Name, Namespace};

const HFUNCTOR: &str = "Gadtless.HFunctor";
const INDEXED: &str = "Gadtless.Indexed";
const ZIP: &str = "Gadtless.Zip";

pub struct SupportFile {
    pub name: &'static str,
    /// It is written if generated code imports this one.
    pub comes_with: &'static str,
    text: &'static str,
}

pub const FILES: [SupportFile; 4] = [
    SupportFile { name: HFUNCTOR, comes_with: HFUNCTOR, text: include_str!("../../haskell/Gadtless/HFunctor.hs") },
    SupportFile {
        name: "Gadtless.Initial",
        comes_with: HFUNCTOR,
        text: include_str!("../../haskell/Gadtless/Initial.hs"),
    },
    SupportFile { name: INDEXED, comes_with: INDEXED, text: include_str!("../../haskell/Gadtless/Indexed.hs") },
    SupportFile { name: ZIP, comes_with: ZIP, text: include_str!("../../haskell/Gadtless/Zip.hs") },
];

impl SupportFile {
    /// It may be compiled with the settings of any of the project's packages.
    pub fn source(&self, project: &Project) -> Arc<Source> {
        let undone = project.modules.iter().flat_map(|module| plain_haskell(module.source.default_extensions()));
        let pragmas = undone.collect::<BTreeSet<_>>().into_iter().map(|word| Hs::pragma("LANGUAGE", word.into()));
        let text = Hs::lines(pragmas.chain([Hs::verbatim(self.text.to_owned())])).to_string();
        Arc::new(Source::generated(path_of(self.name), text))
    }
}

/// Undoes those settings of a package that would change what the code means.
pub fn plain_haskell(defaults: &Extensions) -> impl Iterator<Item = &'static str> {
    let undone = [
        (Extension::RebindableSyntax, "NoRebindableSyntax"),
        (Extension::OverloadedLists, "NoOverloadedLists"),
        (Extension::ApplicativeDo, "NoApplicativeDo"),
        (Extension::Strict, "NoStrict"),
        (Extension::StrictData, "NoStrictData"),
    ];
    let prelude = (!defaults.has(Extension::ImplicitPrelude)).then_some("ImplicitPrelude");
    undone.into_iter().filter(|(extension, _)| defaults.has(*extension)).map(|(_, word)| word).chain(prelude)
}

pub fn is_support(module: &str) -> bool {
    FILES.iter().any(|file| module == file.name)
}

/// Relative to the source root.
pub fn path_of(module: &str) -> String {
    module.replace('.', "/") + ".hs"
}

super::known::names! {
    eql = HFUNCTOR "Eql";
    hfmap = HFUNCTOR "hfmap";
    hfmap2 = HFUNCTOR "hfmap2";
    hfunctor = HFUNCTOR "HFunctor";
    hfunctor2 = HFUNCTOR "HFunctor2";
    lan = HFUNCTOR "Lan";
    mu = HFUNCTOR "Mu";
    mu_constructor = HFUNCTOR "In";
    refl = HFUNCTOR "Refl";
    same_type_as = INDEXED "sameTypeAs";
    shows_application = INDEXED "showsApplication";
    shows_inside = INDEXED "showsInside";
    shows_inside_both = INDEXED "showsInsideBoth";
    type_precedes = INDEXED "typePrecedes";
    zip_traversable = ZIP "zipTraversable";
}

/// The class and its method, for one index and for two.
pub fn hfunctors() -> [(Name, Name); 2] {
    [(hfunctor(), hfmap()), (hfunctor2(), hfmap2())]
}

/// A name that `module` of the package `some` exports: that very one if the project imports the module, and otherwise
/// its namesake here.
pub fn from_some(project: &Project, module: &str, namespace: Namespace, base: &str) -> Name {
    let mut imports = project.modules.iter().flat_map(|each| &each.outline.imports);
    let import = imports.find(|import| import.name == module);
    let exported = import.and_then(|import| project.export_of(import.name, namespace, intern(base)));
    exported.unwrap_or(Name::new(INDEXED, base))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_exported_by_its_module() {
        let library = Arc::new(crate::project::library::Library::embedded());
        let empty = Project::new(Vec::new(), library.clone()).unwrap();
        let project = Project::new(FILES.iter().map(|file| file.source(&empty)).collect(), library).unwrap();
        for name in all() {
            let is_exported = |namespace| project.export_of(name.module, namespace, name.base) == Some(name);
            assert!(is_exported(Namespace::Type) || is_exported(Namespace::Value), "{name:?}");
        }
    }
}
