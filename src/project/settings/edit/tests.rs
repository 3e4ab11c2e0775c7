use super::*;

fn apply(name: &str, text: &str, edit: &Edit) -> String {
    edit.apply(&File { path: name.into(), text: text.into(), origin: None }).unwrap()
}

/// What is added is in `«»`. To add it again changes nothing, and to remove it gives the original.
#[track_caller]
fn adds(name: &str, listing: &Listing, marked: &str) {
    for marked in [marked.to_owned(), marked.replace('\n', "\r\n")] {
        let before: String = marked.split(['«', '»']).step_by(2).collect();
        let (after, edit) = (marked.replace(['«', '»'], ""), Edit::Add(listing.clone()));
        assert_eq!(apply(name, &before, &edit), after);
        assert_eq!(apply(name, &after, &edit), after);
        assert_eq!(apply(name, &after, &edit.inverse()), before);
    }
}

fn dependency() -> Listing {
    Listing::new(List::BuildDepends, Position::In(ComponentName::MAIN_LIBRARY), "new")
}

#[test]
fn an_entry_follows_the_style_of_its_list() {
    for marked in [
        "library\n  build-depends: base >= 4«, new»\n",
        "library\n  build-depends:\n      base\n    -- why\n    , text«\n    , new»\n  -- next\n",
        "library\n  build-depends: base,\n                 text«,\n                 new»,\n",
        "library {\nbuild-depends: base«, new»\n}\n",
        "library\n  «build-depends: new\n  »if true { build-depends: x }\nexecutable e\n  build-depends: y\n",
        "library\n\tHs-Source-Dirs:   src«\n\tbuild-depends:    new»\n\tif true\n\t\tbuild-depends: x",
        "name: old«\nbuild-depends: new»\n",
    ] {
        adds("p.cabal", &dependency(), marked);
    }
    let options = Listing::new(List::GhcOptions, Position::In(ComponentName::MAIN_LIBRARY), "-F -pgmF x");
    adds("p.cabal", &options, "library\n  ghc-options: -optl-Wl,-s« -F -pgmF x»\n");
    adds("cabal.project", &Listing::new(List::Packages, Position::Top, "s"), "packages: a b« s»\ntests: true\n");
}

#[test]
fn an_entry_goes_before_another_under_every_condition() {
    let overlay = Listing::new(List::HsSourceDirs, Position::Before("src".into()), "gen");
    adds(
        "p.cabal",
        &overlay,
        "common c\n  hs-source-dirs: «gen, »./src/\nlibrary\n  if false\n    hs-source-dirs: a «gen »src\n",
    );
    adds(
        "package.yaml",
        &overlay,
        "library:\n  source-dirs:\n  - «gen\n  - »src\ntests:\n  t:\n    source-dirs: [a, «gen, »src]\n",
    );
}

#[test]
fn yaml_keeps_its_comments_and_its_style() {
    for marked in [
        "# é\nlibrary:\n  dependencies:\n    - base # why«\n    - new»\n  # next\nname: p\n",
        "library:\n  dependencies:\n  - name: base\n    version: '>= 4' # it's old«\n  - new»\n",
        "library:\n  dependencies: [\"base\"«, new»]\n",
        "library:\n  dependencies:\n    base:«\n    new: \">= 0\"»\n",
        "library:\n  source-dirs: src«\n  dependencies: new»\n\ntests: {}\n",
        "library:«\n  dependencies: new»\nname: p\n",
        "x: &deps [base«, new»]\nlibrary:\n  dependencies: *deps\n",
        "x: &my-deps # a-z\n  - &first base«\n  - new»\nlibrary:\n  dependencies: *my-deps\n",
    ] {
        adds("package.yaml", &dependency(), marked);
    }
    let added = apply("package.yaml", "library:\n  dependencies: base == {1, 2}\n", &Edit::Add(dependency()));
    assert_eq!(added, "library:\n  dependencies: [\"base == {1, 2}\", new]\n");
}

#[test]
fn an_entry_is_removed_after_the_user_has_moved_it() {
    let removed = |text| apply("p.cabal", text, &Edit::Remove(dependency()));
    assert_eq!(removed("library\n  build-depends: new >= 1, base\n"), "library\n  build-depends: base\n");
    assert_eq!(
        removed("library\n  build-depends: a\n    -- why\n    , new\n"),
        "library\n  build-depends: a\n    -- why\n"
    );
}

#[test]
fn mutated_files_are_edited_or_refused() {
    let yaml =
        "name: p\nlibrary:\n  source-dirs: [src, 'é']\n  dependencies:\n  - &a base\n  when: {condition: true}\n";
    let overlay = Listing::new(List::HsSourceDirs, Position::Before("src".into()), "gen");
    for (name, seeds) in [("p.cabal", crate::mutate::fixtures(&[".cabal"])), ("package.yaml", vec![yaml.into()])] {
        crate::mutate::fuzz(&seeds, |bytes| {
            let file = File { path: name.into(), text: String::from_utf8_lossy(bytes).into_owned(), origin: None };
            for edit in [
                Edit::Add(dependency()),
                Edit::Add(overlay.clone()),
                Edit::Remove(Listing { entry: "base".into(), ..dependency() }),
            ] {
                assert!(edit.apply(&file).err().is_none_or(|error| error.render().contains(name)));
            }
        });
    }
}
