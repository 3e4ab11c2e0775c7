//! What `rewrite` leaves of a package builds, and every module is found where the build finds it.

#![cfg(test)]

mod common;

use common::packages::{MAIN, SETTING, USUAL, description, module_using};
use common::{Run, Scratch, files_in};

const PREPROCESSED: &str = "ghc-options: -F -pgmF gadtless-pp";

/// The folders that have a copy of the support module.
fn copies(project: &Scratch) -> Vec<String> {
    let files = files_in(project.path()).into_keys();
    files.filter_map(|path| Some(path.strip_suffix("/Gadtless/Equality.hs")?.to_owned())).collect()
}

/// A package with one library, in a folder of its name.
fn add_library(project: &Scratch, name: &str, (module, text): (&str, &str), fields: &str) {
    let library = format!("library; hs-source-dirs: src; exposed-modules: {module}; {fields}");
    project.write(format!("{name}/{name}.cabal"), description(name, &[&library]));
    project.write(format!("{name}/src/{module}.hs"), text);
}

fn ghc_version() -> String {
    Run::of(Scratch::new().command("ghc").arg("--numeric-version")).succeeds().stdout.trim().to_owned()
}

#[test]
fn fields_inside_braces_need_no_indentation() {
    let text = "cabal-version: 2.4\nname: p\nversion: 1\nlibrary {\nexposed-modules: Setting\nhs-source-dirs: lib\n}\n";
    let package = Scratch::with(&[("p.cabal", text), ("lib/Setting.hs", SETTING)]);
    package.gadtless("rewrite . --in-place --no-verify").succeeds().says("`--edit-cabal` makes this edit");
    assert_eq!((copies(&package), package.read("p.cabal").as_str()), (vec!["lib".to_owned()], text));
    package.gadtless("rewrite . --in-place --no-verify --edit-cabal").succeeds();
    assert_eq!(package.read("p.cabal"), text.replace("Setting", "Setting, Gadtless.Equality"));
}

#[test]
fn the_support_module_goes_to_the_library_that_the_others_depend_on() {
    let package = Scratch::with(&[("upper/Usual.hs", USUAL), ("wide/Setting.hs", SETTING)]);
    let upper = "library; hs-source-dirs: upper; exposed-modules: Usual; build-depends: inner";
    package
        .write("p.cabal", description("p", &[upper, "library inner; hs-source-dirs: wide; exposed-modules: Setting"]));
    package.gadtless("rewrite . --in-place --edit-cabal").succeeds();
    assert_eq!(copies(&package), ["wide"]);
    package.cabal("build all").succeeds();
}

#[test]
fn programs_that_share_no_library_each_get_a_copy() {
    let package = Scratch::new();
    let section = |name: &str| {
        package
            .write(format!("{name}/Main.hs"), module_using("Main", "Prelude", "1") + "main = print (fromMain Main)\n");
        format!("executable {name}; hs-source-dirs: {name}; main-is: Main.hs")
    };
    package.write("p.cabal", description("p", &[&section("left"), &section("right")]));
    assert_eq!(package.gadtless("rewrite . --diff").succeeds().stderr.matches("add to `other-modules`").count(), 2);
    package.gadtless("rewrite . --in-place --edit-cabal").succeeds();
    assert_eq!(copies(&package), ["left", "right"]);
    package.cabal("build all").succeeds();
}

#[test]
fn packages_that_meet_in_a_third_share_a_support_package() {
    let project = Scratch::with(&[("cabal.project", "packages: */*.cabal\n")]);
    add_library(&project, "east", ("East", &module_using("East", "Prelude", "1")), "");
    add_library(&project, "west", ("West", &module_using("West", "Prelude", "2")), "");
    let both = "module Both where\nimport East\nimport West\nboth :: Int\nboth = fromEast East + fromWest West\n";
    add_library(&project, "both", ("Both", both), "build-depends: east, west");
    project.gadtless("rewrite . --in-place --edit-cabal").succeeds();
    assert_eq!(copies(&project), ["gadtless-support/src"]);
    project.cabal("build all").succeeds();
    project.gadtless("rewrite . --check --edit-cabal").succeeds();
}

#[test]
fn a_module_behind_a_flag_is_translated() {
    let package = Scratch::with(&[("src/Setting.hs", SETTING), ("optional/Usual.hs", USUAL)]);
    let library = "library; hs-source-dirs: src; exposed-modules: Setting; if flag(usual);   hs-source-dirs: optional;   exposed-modules: Usual";
    package.write("p.cabal", description("p", &["flag usual; default: False", library]));
    package.gadtless("rewrite . --in-place --edit-cabal").succeeds();
    assert!(!package.read("optional/Usual.hs").contains("GADTs"));
    package.cabal("build -fusual").succeeds();
}

#[test]
fn a_user_of_a_constructor_outside_the_paths_is_named() {
    let package = Scratch::with(&[("src/Setting.hs", SETTING), ("src/Usual.hs", USUAL), ("app/Main.hs", MAIN)]);
    let program = "executable app; hs-source-dirs: app; main-is: Main.hs; build-depends: p";
    package.write(
        "p.cabal",
        description("p", &["library; hs-source-dirs: gen; exposed-modules: Setting, Usual", program]),
    );
    package.gadtless("rewrite src --out gen").succeeds().says("app/Main.hs names `Depth`, and is not translated");
}

#[test]
fn a_module_that_is_spelled_like_a_constructor_is_no_use_of_it() {
    let main = "import Usual ()\nimport Tree.Depth ()\nmain = pure ()\n";
    let package = Scratch::with(&[("src/Setting.hs", SETTING), ("src/Usual.hs", USUAL), ("app/Main.hs", main)]);
    let program = "executable app; hs-source-dirs: app; main-is: Main.hs; build-depends: p";
    package.write(
        "p.cabal",
        description("p", &["library; hs-source-dirs: gen; exposed-modules: Setting, Usual", program]),
    );
    let run = package.gadtless("rewrite src --out gen").succeeds();
    assert!(!run.stderr.contains("is not translated"), "{}", run.stderr);
}

#[test]
fn the_support_module_goes_to_the_source_folder_above_the_one_that_is_named() {
    for is_package in [true, false] {
        let project = Scratch::with(&[("src/Tool/Setting.hs", &SETTING.replace("module ", "module Tool."))]);
        if is_package {
            project
                .write("p.cabal", description("p", &["library; hs-source-dirs: src; exposed-modules: Tool.Setting"]));
        }
        project.gadtless("rewrite src/Tool --in-place --verify").succeeds();
        assert_eq!(copies(&project), ["src"]);
    }
}

#[test]
fn a_match_on_a_sibling_that_stays_as_it_is_keeps_its_pragma() {
    let project = Scratch::with(&[("cabal.project", "packages: low high\n")]);
    add_library(&project, "low", ("Setting", SETTING), "");
    add_library(&project, "high", ("Usual", USUAL), "build-depends: low");
    let before = files_in(project.path());
    project.gadtless("rewrite high --in-place").succeeds();
    assert_eq!(files_in(project.path()), before);
}

#[test]
fn the_preprocessor_reads_siblings_with_the_macros_of_the_build() {
    let with_cpp = |text: &str, more: &str| text.replace("GADTs", "CPP, GADTs") + more;
    let project = Scratch::with(&[("cabal.project", "packages: low high\n")]);
    let setting = with_cpp(
        SETTING,
        "#ifdef WIDE\n  Width :: Setting Int\n#endif\n#ifdef TALL\n  Height :: Setting Int\n#endif\n",
    );
    let usual = with_cpp(USUAL, "#ifdef WIDE\nusual Width = 80\n#endif\n#ifdef TALL\nusual Height = 24\n#endif\n");
    let fields = format!("{PREPROCESSED}; if flag(wide);   cpp-options: -DWIDE");
    add_library(&project, "low", ("Setting", &setting), &format!("exposed-modules: Gadtless.Equality; {fields}"));
    add_library(&project, "high", ("Usual", &usual), &format!("build-depends: low; {fields}"));
    for file in ["low/low.cabal", "high/high.cabal"] {
        project.edit(file, "\nlibrary", "\nflag wide\n  default: False\n\nlibrary");
    }
    project.gadtless("support --out low/src").succeeds();
    project.cabal("build all -fwide --ghc-options=-DTALL").succeeds();
}

#[test]
fn a_sibling_is_read_before_it_is_built_under_any_name_that_it_gives_a_module() {
    let project = Scratch::with(&[("cabal.project", "packages: {low,high}/\n")]);
    let tools = "module Tools where\ntwice :: Int -> Int\ntwice = (* 2)\n";
    add_library(&project, "low", ("Tools", tools), "build-depends: containers; reexported-modules: Data.Set as Bag");
    let user = module_using("User", "Tools\nimport qualified Bag", "twice (Bag.size Bag.empty)");
    add_library(&project, "high", ("User", &user), "build-depends: low");
    project.gadtless("rewrite high --diff --verify").succeeds();
}

#[test]
fn the_modules_that_cabal_writes_are_known() {
    let user = module_using("User", "Data.Version\nimport Paths_my_app", "sum (versionBranch version)");
    let package = Scratch::with(&[("User.hs", &user)]);
    package
        .write("my-app.cabal", description("my-app", &["library; exposed-modules: User; other-modules: Paths_my_app"]));
    assert!(package.gadtless("rewrite . --diff --verify").succeeds().stdout.contains("+fromUser (User p) = to p"));
}

#[test]
fn package_yaml_gives_the_language() {
    let usual = USUAL.replace("{-# LANGUAGE GADTs #-}\n", "");
    let package = Scratch::with(&[("lib/Setting.hs", SETTING), ("lib/Usual.hs", &usual)]);
    package.write(
        "package.yaml",
        "name: p\ndefault-extensions:\n  - GADTs\n  - CPP\nlibrary: {source-dirs: lib, cpp-options: -DUSUAL}\n",
    );
    package.edit("lib/Usual.hs", "usual Depth = 3", "#ifdef USUAL\nusual Depth = 3\n#endif");
    let run = package.gadtless("rewrite lib --diff").succeeds().says("package.yaml:3:5");
    assert!(run.stdout.contains("+usual (Depth p) = to p 3"), "{}", run.stdout);
}

/// A project whose `app` uses a name that only the older of two installed versions of `tools` has.
fn with_two_versions_installed() -> Scratch {
    let project = Scratch::new();
    add_library(&project, "app", ("User", &module_using("User", "Tools", "name1")), "build-depends: tools");
    Run::of(project.command("ghc-pkg").args(["init", "db"])).succeeds();
    for version in [1, 2] {
        let folder = format!("tools-{version}");
        project.write(
            format!("{folder}/Tools.hs"),
            format!("module Tools where\nname{version} :: Int\nname{version} = 0\n"),
        );
        Run::of(project.command("ghc").current_dir(project.join(&folder)).args([
            "-c",
            "Tools.hs",
            "-this-unit-id",
            &folder,
        ]))
        .succeeds();
        let fields = format!(
            "exposed: True\nexposed-modules: Tools, Kit from {folder}:Tools\nimport-dirs: {}",
            project.join(&folder).display()
        );
        project.write(
            format!("db/{folder}.conf"),
            format!("name: tools\nversion: {version}\nid: {folder}\nkey: {folder}\n{fields}\n"),
        );
    }
    Run::of(project.command("ghc-pkg").args(["recache", "--package-db", "db"])).succeeds();
    project
}

#[test]
fn the_version_that_the_build_uses_is_read() {
    let project = with_two_versions_installed();
    let check = || project.gadtless("check app --package-db db");
    check().exits(1).says("`name1` is not in scope");

    let plan = serde_json::json!({ "compiler-id": format!("ghc-{}", ghc_version()), "install-plan": [
        { "id": "app-1-inplace", "pkg-name": "app", "pkg-version": "1", "style": "local", "depends": ["tools-1"] },
        { "id": "tools-1", "pkg-name": "tools", "pkg-version": "1" },
    ]});
    let choices = [
        ("app/dist-newstyle/cache/plan.json", plan.to_string()),
        ("app/cabal.project.freeze", "constraints: any.tools ==1\n".to_owned()),
        ("app/app.cabal", project.read("app/app.cabal").replace("tools", "tools < 2")),
    ];
    for (file, text) in choices {
        project.write(file, text);
        check().succeeds();
        if !file.ends_with(".cabal") {
            std::fs::remove_file(project.join(file)).unwrap();
        }
    }
    project.edit("app/src/User.hs", "import Tools", "import Kit");
    check().succeeds();
}

#[cfg(target_os = "linux")]
#[test]
fn every_kind_of_database_is_found_with_no_flag() {
    let (project, version) = (with_two_versions_installed(), ghc_version());
    project.edit("app/app.cabal", "tools", "tools == 1");
    let compiler = format!("{}-linux-{version}", std::env::consts::ARCH);
    let check = |variables: &[(&str, &str)]| {
        let mut command = project.command("gadtless");
        command.env("HOME", project.join("home")).env_remove("STACK_ROOT").envs(variables.iter().copied());
        Run::of(command.args(["check", "app"]))
    };
    check(&[]).exits(1).says("G020");
    check(&[("GHC_PACKAGE_PATH", "db:")]).succeeds();

    project.write(format!("app/.stack-work/install/linux/hash/{version}/pkgdb/.keep"), "");
    let places = [
        format!("app/dist-newstyle/packagedb/ghc-{version}"),
        format!(".cabal/store/ghc-{version}/package.db"),
        format!(".cabal/store/ghc-{version}-abi/package.db"),
        format!("home/.ghc/{compiler}/package.conf.d"),
        format!("home/.stack/snapshots/linux/hash/{version}/pkgdb"),
        format!("app/.stack-work/install/linux/other/{version}/pkgdb"),
    ];
    for place in places {
        let place = project.join(place);
        std::fs::create_dir_all(place.parent().unwrap()).unwrap();
        std::fs::rename(project.join("db"), &place).unwrap();
        // Of Stack's folders, the one that was last written counts.
        std::fs::write(place.join(".keep"), "").unwrap();
        check(&[]).succeeds();
        std::fs::rename(&place, project.join("db")).unwrap();
    }

    check(&[]).exits(1).says("G020");
    project.write(format!(".ghc.environment.{compiler}"), "global-package-db\npackage-db db\npackage-id tools-1\n");
    check(&[]).succeeds();
    check(&[("GHC_ENVIRONMENT", "-")]).exits(1).says("G020");
}

#[cfg(unix)]
#[test]
fn a_second_run_does_not_start_the_compiler() {
    let project = Scratch::with(&[("src/User.hs", &module_using("User", "Control.DeepSeq", "force 1"))]);
    let program = format!("bin/ghc-{}", ghc_version());
    project.write_script(&program, &format!("touch {}\nexec ghc \"$@\"", project.join("started").display()));
    project.gadtless(&format!("check src --ghc {program}")).succeeds();
    std::fs::remove_file(project.join("started")).unwrap();
    project.gadtless(&format!("check src --ghc {program}")).succeeds();
    assert!(!project.join("started").exists());
}

#[test]
fn a_pattern_synonym_of_an_installed_package_provides_its_equation() {
    let library = "{-# LANGUAGE GADTs, PatternSynonyms #-}\nmodule Tags (Tag, pattern Whole) where\n\
                   data Tag a where\n  Tag :: Tag Int\npattern Whole :: () => a ~ Int => Tag a\npattern Whole = Tag\n";
    let user = "{-# LANGUAGE GADTs #-}\nmodule User where\nimport Tags\n\
                data Shown a where\n  Shown :: Shown String\n\
                render :: Tag a -> Shown b -> a -> b\nrender Whole Shown n = show (n + 1)\n";
    let project = Scratch::with(&[("tags/Tags.hs", library), ("src/User.hs", user)]);
    let unit = ["-c", "Tags.hs", "-this-unit-id", "tags-1"];
    Run::of(project.command("ghc").current_dir(project.join("tags")).args(unit)).succeeds();
    Run::of(project.command("ghc-pkg").args(["init", "db"])).succeeds();
    let fields = format!("exposed: True\nexposed-modules: Tags\nimport-dirs: {}", project.join("tags").display());
    project.write("db/tags.conf", format!("name: tags\nversion: 1\nid: tags-1\nkey: tags-1\n{fields}\n"));
    Run::of(project.command("ghc-pkg").args(["recache", "--package-db", "db"])).succeeds();
    project.gadtless("rewrite src --out out --package-db db --verify").succeeds();
    assert!(project.read("out/User.hs").contains("render Whole (Shown p) n = to p"));
}
