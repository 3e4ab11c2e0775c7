use super::component::Component;
use super::*;
use crate::project::library::Version;

fn parse(text: &str) -> Result<Package> {
    parse_as("p.cabal", text)
}

fn parse_as(name: &str, text: &str) -> Result<Package> {
    let file = File { path: name.into(), text: text.into(), origin: None };
    Package::parse(file, &|_| Default::default(), &|| Version::parse("9.4.7").unwrap())
}

fn extensions(component: &Component) -> Vec<&str> {
    component.language_words().map(|(name, _)| name.as_str()).collect()
}

const PACKAGE: &str = "\
Name: shapes
description: A field can hold
  library
    lines: like these
flag Fast
  default: False
common shared
  default-extensions: GADTs,
  -- Arrows,
    LambdaCase
  cpp-options: -DA=1 \"-DB=two words\" -DC -UC
executable demo
  main-is: Demo.hs
  hs-source-dirs: app
  ghc-options: -Wall -XBangPatterns
Library
  import: shared
  Default-Language: GHC2021
  hs-source-dirs: ./gen, \"more src\"
  exposed-modules: Shape.Circle
  build-depends: base >=4 && <5, text-short^>=0.1
";

#[test]
fn fields_common_stanzas_and_options_are_read() {
    let package = parse(&PACKAGE.replace('\n', "\r\n")).unwrap();
    let [library, demo] = &package.components[..] else { panic!("{package:?}") };
    assert_eq!(package.name, "shapes");
    assert_eq!(extensions(library), ["GHC2021", "GADTs", "LambdaCase"]);
    assert_eq!(extensions(demo), ["BangPatterns"]);
    assert_eq!(Vec::from_iter(&library.macros), ["A=1", "B=two words"]);
    assert_eq!(Vec::from_iter(&library.source_dirs), [Path::new("gen"), Path::new("more src")]);
    let dependencies = library.dependencies.iter().map(|it| (it.package.as_str(), it.range.as_str()));
    assert_eq!(Vec::from_iter(dependencies), [("base", ">=4 && <5"), ("text-short", "^>=0.1")]);
    assert_eq!(package.file.text[library.extensions[0].1.range()], *"GADTs");
}

#[test]
fn conditionals_take_one_branch() {
    for condition in [
        "!flag(fast) && true",
        "impl(ghc >= 9.2 && < 9.10) && !impl(ghcjs)",
        "impl(ghc ^>= 9.4.1) && impl(GHC == 9.4.*) && !impl(ghc == 9.4)",
        "!os(plan9) && !(arch(vax) || False)",
    ] {
        let branches = format!(
            "  if false\n    extensions: A\n  elif {condition}\n    extensions: B\n  else\n    extensions: C\n"
        );
        let package = parse(&format!("flag Fast\n  default: False\nlibrary\n{branches}")).unwrap();
        assert_eq!(extensions(&package.components[0]), ["B"], "{condition}");
    }
}

#[test]
fn braces_and_the_sectionless_format_are_read() {
    let text = "library {\n  if false {\n    extensions: A\n  } else {\n    extensions: B\n  }\n  if true { extensions: C }\n}\n";
    assert_eq!(extensions(&parse(text).unwrap().components[0]), ["B", "C"]);
    assert_eq!(extensions(&parse("name: old\nextensions: CPP\n").unwrap().components[0]), ["CPP"]);
    let flush =
        parse("library\n{\nextensions: A,\n B\nif true {\nextensions: { C\nD }\n}\n}\nexecutable e { extensions: E }")
            .unwrap();
    assert_eq!(flush.components.iter().map(extensions).collect::<Vec<_>>(), [vec!["A", "B", "C", "D"], vec!["E"]]);
}

#[test]
fn a_branch_that_would_bring_sources_gives_a_dormant_component() {
    let text =
        "library\n  hs-source-dirs: src\n  if false\n    extensions: A\n    if false\n      hs-source-dirs: more\n";
    let [active, dormant] = &parse(text).unwrap().components[..] else { panic!() };
    assert!(!active.is_dormant && dormant.is_dormant && extensions(active).is_empty());
    assert_eq!((extensions(dormant), dormant.source_dirs.len()), (vec!["A"], 2));
}

#[test]
fn package_yaml_is_read_as_hpack_would() {
    let text = "name: p\nflags: {fast: {default: false, manual: true}}\n_shared: &shared\n  ghc-options: -XA -Wall\n\
                default-extensions: B\ndependencies:\n  base: '>= 4'\nexecutable:\n  <<: *shared\n  language: GHC2021\n  \
                when:\n  - condition: flag(fast)\n    then: {default-extensions: [C]}\n    else: {default-extensions: [D]}\n";
    let [program] = &parse_as("package.yaml", text).unwrap().components[..] else { panic!() };
    assert_eq!((program.name.name.as_str(), extensions(program)), ("p", vec!["GHC2021", "B", "A", "D"]));
    assert_eq!(program.dependencies[0].range, ">= 4");
    assert_eq!(parse_as("package.yaml", "é: [1\nname: }").unwrap_err().place().unwrap().line_and_column().0, 2);
}

#[test]
fn the_flags_of_a_running_ghc_are_read() {
    let words = |line: &str| line.split(' ').map(String::from).collect();
    let ghc = "/lib/ghc -B/lib -i -isrc:gen -optP-DBIG -XCPP -package-id text-2 -package-db db -F -pgmF gadtless-pp";
    let invocation = Invocation::read(words(ghc)).unwrap();
    assert_eq!(Vec::from_iter(&invocation.component.source_dirs), [Path::new("src"), Path::new("gen")]);
    assert_eq!(
        (Vec::from_iter(&invocation.component.macros), extensions(&invocation.component)),
        (vec![&"BIG".into()], vec!["CPP"])
    );
    assert_eq!((invocation.units, invocation.package_dbs), (vec!["text-2".to_owned()], vec!["db".into()]));
    assert!(Invocation::read(words("editor -XCPP -pgmF gadtless-pp")).is_none());
}

#[test]
fn mistakes_are_refused_at_their_place() {
    assert_eq!(parse("library\n  import: lost\n").unwrap_err().place().unwrap().to_string(), "p.cabal:2:11");
    assert_eq!(parse("library\n  if flag(lost)\n").unwrap_err().place().unwrap().to_string(), "p.cabal:2:6");
    assert_eq!(parse("library {\nname: p\n").unwrap_err().place().unwrap().to_string(), "p.cabal:1:9");
}

#[test]
fn a_file_finds_its_component() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.cabal"), PACKAGE).unwrap();
    ["gen/Shape", "src/Shape", "app"].iter().for_each(|inner| fs::create_dir_all(folder.path().join(inner)).unwrap());
    let settings = Settings::new(Flags::default(), Arc::new(Library::embedded()));
    let place_of = |file: &str| {
        let membership = settings.membership(&folder.path().join(file)).unwrap().unwrap();
        (membership.unit.map(|unit| unit.is_library()), membership.depth)
    };
    assert_eq!(place_of("gen/Shape/Circle.hs"), (Some(true), 2));
    assert_eq!(place_of("src/Shape/Circle.hs"), (Some(true), 2));
    assert_eq!(place_of("app/Unlisted.hs"), (Some(false), 1));
    assert_eq!(place_of("Setup.hs").0, None);
}

#[test]
fn mutated_files_are_read_or_refused_with_a_place() {
    crate::mutate::fuzz(&[crate::mutate::fixtures(&[".cabal"]), vec![PACKAGE.into()]].concat(), |bytes| {
        match parse(&String::from_utf8_lossy(bytes)) {
            Ok(package) => {
                let mut extensions = package.components.iter().flat_map(|component| &component.extensions);
                assert!(extensions.all(|(_, span)| package.file.text.get(span.range()).is_some()));
            }
            Err(error) => assert!(error.render().contains("p.cabal")),
        }
    });
}
