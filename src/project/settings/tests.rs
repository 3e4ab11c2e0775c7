use super::*;

fn parse(text: &str) -> Result<Package> {
    Package::parse(File { path: "p.cabal".into(), text: text.into(), origin: None }, &|| "9.4.7".into())
}

fn extensions(component: &Component) -> Vec<&str> {
    component.extensions.iter().map(|(name, _)| name.as_str()).collect()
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
    assert_eq!(Vec::from_iter(&library.dependencies), ["base", "text-short"]);
    assert_eq!(package.file.text[library.extensions[1].1.range()], *"GADTs");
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
}

#[test]
fn mistakes_are_refused_at_their_place() {
    assert_eq!(parse("library\n  import: lost\n").unwrap_err().place().unwrap().to_string(), "p.cabal:2:11");
    assert_eq!(parse("library\n  if flag(lost)\n").unwrap_err().place().unwrap().to_string(), "p.cabal:2:6");
}

#[test]
fn a_file_finds_its_component() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.cabal"), PACKAGE).unwrap();
    let settings = Settings::new(Flags::default(), Arc::new(Library::embedded()));
    let place_of = |file: &str| {
        let file = folder.path().join(file);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        let membership = settings.membership(&file).unwrap().unwrap();
        (membership.component, membership.depth)
    };
    assert_eq!(place_of("gen/Shape/Circle.hs"), (Some(0), 2));
    assert_eq!(place_of("src/Shape/Circle.hs"), (Some(0), 2));
    assert_eq!(place_of("app/Unlisted.hs"), (Some(1), 1));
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
