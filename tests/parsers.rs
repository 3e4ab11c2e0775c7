//! The choice of parser changes no byte, message or exit code.

mod common;

use common::{Scratch, files_in, gadtless, repository, subfolders};

#[test]
fn both_parsers_give_the_same_results() {
    let groups = ["portable", "ghc", "errors"].map(|group| subfolders(repository("fixtures").join(group)));
    for fixture in groups.concat() {
        let [default, builtin] = ["tree-sitter", "builtin"].map(|parser| {
            let out = Scratch::new();
            let folder = out.path().to_str().unwrap();
            let run = gadtless(&fixture, ["rewrite", ".", "--parser", parser, "--out", folder]);
            (run.code, run.stdout.replace(folder, ""), run.stderr.replace(folder, ""), files_in(out.path()))
        });
        assert!(matches!(default.0, Some(0 | 1)), "{}: {default:?}", fixture.display());
        assert_eq!(default, builtin, "{}", fixture.display());
    }
}
