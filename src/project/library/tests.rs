use rayon::prelude::*;

use super::*;
use crate::source::intern;
use crate::syntax::{Associativity, DeclKind, Fixity, Name, Namespace};

fn module(name: &str) -> Arc<LibraryModule> {
    Library::embedded().module(intern(name)).unwrap()
}

#[test]
fn every_embedded_declaration_parses() {
    let names: Vec<&str> = embedded::MODULES.keys().copied().collect();
    assert!(names.len() > 300);
    let unreadable: String = names.par_iter().map(|name| module(name).unreadable().concat()).collect();
    assert!(unreadable.is_empty(), "{unreadable}");
}

#[test]
fn every_embedded_export_has_a_declaration() {
    let library = Library::embedded();
    let mut entities = rustc_hash::FxHashSet::default();
    for name in embedded::MODULES.keys() {
        entities.extend(library.module(intern(name)).unwrap().exports().iter().map(|e| (e.namespace, e.name)));
    }
    let is_declared = |&(namespace, name): &(Namespace, Name)| {
        library.module(name.module).is_some_and(|home| !home.declarations(namespace, name.base).is_empty())
    };
    let missing: Vec<_> = entities.par_iter().filter(|entity| !is_declared(entity)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn exports_have_their_namespace_home_and_parent() {
    let has =
        |exporter, namespace, name, parent| module(exporter).exports().contains(&Entity { namespace, name, parent });
    let (value, ty) = (Namespace::Value, Namespace::Type);
    assert!(has("Prelude", value, Name::new("GHC.Maybe", "Just"), Some(Name::new("GHC.Maybe", "Maybe"))));
    assert!(has("Prelude", value, Name::new("GHC.Base", "."), None));
    assert!(has("Prelude", value, Name::new("GHC.Prim", "seq"), None));
    assert!(has("GHC.Exts", value, Name::new("Data.Ord", "getDown"), Some(Name::new("Data.Ord", "Down"))));
    assert!(has("GHC.Exts", ty, Name::new("GHC.Exts", "Item"), Some(Name::new("GHC.Exts", "IsList"))));
    assert!(has("GHC.TypeLits", ty, Name::new("GHC.TypeNats", "+"), None));
    assert!(has("Type.Reflection", value, Name::new("Data.Typeable.Internal", "App"), None));
}

#[test]
fn a_type_has_its_kind_and_a_constructor_has_its_type() {
    let decls = module("GHC.Maybe").declarations(Namespace::Type, intern("Maybe"));
    assert!(matches!([&decls[0].kind, &decls[1].kind], [DeclKind::KindSignature(..), DeclKind::Data(_)]));
    let decls = module("GHC.Maybe").declarations(Namespace::Value, intern("Just"));
    assert!(matches!(&decls[0].kind, DeclKind::Data(data) if data.constructors.len() == 2));
}

#[test]
fn fixities_instances_equations_and_orphans_are_found() {
    let loosest = Fixity { associativity: Associativity::Right, precedence: 0 };
    assert_eq!(module("GHC.Base").fixity(intern("$")), Some(loosest));
    assert_eq!(module("GHC.Prim").fixity(intern("seq")), Some(loosest));
    assert_eq!(module("Data.Either").instances(Name::new("GHC.Base", "Monad")).len(), 1);
    assert_eq!(module("GHC.Exts").family_equations(Name::new("GHC.Exts", "Item")).len(), 5);
    assert!(module("Prelude").orphans().contains(&intern("GHC.Float")));
}

#[test]
fn other_packages_are_read_from_ghc() {
    assert!(Library::embedded().module(intern("Control.DeepSeq")).is_none());
    let library = Library::with(Toolchain::default());
    let deepseq = library.module(intern("Control.DeepSeq")).unwrap();
    assert!(matches!(deepseq.declarations(Namespace::Value, intern("rnf"))[0].kind, DeclKind::Class(_)));
    assert_eq!(deepseq.unreadable(), Vec::<&str>::new());
    assert!(library.package_version("deepseq").is_some());
}

#[test]
fn without_ghc_the_missing_module_is_named() {
    let library = Library::with(Toolchain { ghc: Ghc::at("/no/such/ghc".into()), ..Toolchain::default() });
    assert!(library.module(intern("Data.Text")).is_none());
    let reason = library.why_missing(intern("Data.Text"));
    assert!(reason.contains("`Data.Text`") && reason.contains("could not be run"), "{reason}");
}

/// Reads all that the text offers, and counts it.
fn read_everything(text: String) -> usize {
    let module = LibraryModule::read(text.into());
    module.unreadable().len() + module.exports().len()
}

#[test]
fn a_damaged_cache_entry_is_read_as_far_as_it_goes() {
    let samples =
        ["Data.Type.Equality", "Control.Monad.State.Class"].map(|name| embedded::module(name).unwrap().text.into());
    crate::mutate::fuzz(&samples, |bytes| {
        assert!(read_everything(String::from_utf8_lossy(bytes).into()) <= bytes.len())
    });
}

#[test]
fn strange_output_of_ghc_is_trimmed_as_far_as_it_goes() {
    let ghc = Ghc::default();
    let file =
        ghc.own_packages().unwrap().iter().find_map(|package| package.interface_file("Data.Type.Equality")).unwrap();
    let show = |flags: &[&str]| ghc::output_of(ghc.command().arg("--show-iface").arg(&file).args(flags)).unwrap();
    let (plain, debug) = (show(&ghc::PRINTING_FLAGS), show(&["-dppr-debug", ghc::PRINTING_FLAGS[0]]));
    let exports = debug.split("module dependencies").next().unwrap();
    let declarations =
        plain.lines().filter(|line| !line.starts_with("  [") && !line.starts_with("  $t") && !line.contains("_$"));
    let sample = [exports].into_iter().chain(declarations).collect::<Vec<_>>().join("\n");
    crate::mutate::fuzz(&[sample.into()], |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let trimmed = trim::Trimmed::of("M", &text, &text).finish();
        assert!(trimmed.starts_with("module M\n") && read_everything(trimmed) <= bytes.len());
    });
}
