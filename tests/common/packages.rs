//! Parts to put small Cabal projects together from.

/// The module `Setting`, with a GADT.
pub const SETTING: &str = "{-# LANGUAGE GADTs #-}\nmodule Setting where\n\n\
                           data Setting a where\n  Depth :: Setting Int\n  Title :: Setting String\n";

/// The module `Usual`, which matches on it.
pub const USUAL: &str = "{-# LANGUAGE GADTs #-}\nmodule Usual where\nimport Setting\n\n\
                         usual :: Setting a -> a\nusual Depth = 3\nusual Title = \"none\"\n";

/// A `Main` that uses both, and prints 3.
pub const MAIN: &str = "import Setting\nimport Usual\n\nmain :: IO ()\nmain = print (usual Depth)\n";

/// A module with a GADT of its own, and a match whose `Int` is `code`.
pub fn module_using(name: &str, import: &str, code: &str) -> String {
    format!(
        "{{-# LANGUAGE GADTs #-}}\nmodule {name} where\nimport {import}\n\n\
         data {name} a where\n  {name} :: {name} Int\n\nfrom{name} :: {name} a -> a\nfrom{name} {name} = {code}\n"
    )
}

/// The text of a `.cabal` file. Each section is its heading and then its fields, with `;` between them.
pub fn description(name: &str, sections: &[&str]) -> String {
    let section = |text: &&str| {
        let shared = if text.starts_with("flag") { "" } else { "  import: shared\n" };
        let (heading, fields) = text.split_once("; ").unwrap_or((text, ""));
        format!("\n{heading}\n{shared}  {}\n", fields.replace("; ", "\n  "))
    };
    let sections: String = sections.iter().map(section).collect();
    format!(
        "cabal-version: 2.4\nname: {name}\nversion: 1\n\n\
         common shared\n  default-language: Haskell2010\n  build-depends: base\n{sections}"
    )
}
