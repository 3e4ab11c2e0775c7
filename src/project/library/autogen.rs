//! `Paths_*` and `PackageInfo_*`, which Cabal writes during a build. Their interfaces are fixed.

const VERSION: &str = "Data.Version.Version";
const STRING: &str = "GHC.Base.String";
const FOLDER: &str = "GHC.Types.IO GHC.IO.FilePath";

const PATHS: [(&str, &str); 8] = [
    ("version", VERSION),
    ("getBinDir", FOLDER),
    ("getLibDir", FOLDER),
    ("getDynLibDir", FOLDER),
    ("getDataDir", FOLDER),
    ("getLibexecDir", FOLDER),
    ("getSysconfDir", FOLDER),
    ("getDataFileName", "GHC.IO.FilePath -> GHC.Types.IO GHC.IO.FilePath"),
];

const PACKAGE_INFO: [(&str, &str); 5] =
    [("version", VERSION), ("name", STRING), ("synopsis", STRING), ("copyright", STRING), ("homepage", STRING)];

fn signatures(module: &str) -> Option<&'static [(&'static str, &'static str)]> {
    match module.split_once('_')? {
        ("Paths", _) => Some(&PATHS),
        ("PackageInfo", _) => Some(&PACKAGE_INFO),
        _ => None,
    }
}

pub fn interface(module: &str) -> Option<String> {
    let entries =
        signatures(module)?.iter().map(|(name, ty)| format!("exports values _ {name}\nvalue {name} :: {ty}\n"));
    Some(format!("module {module}\n{}", entries.collect::<String>()))
}

/// A module that a compiler can check importers against.
pub fn stand_in(module: &str) -> Option<String> {
    let imports =
        [("Data.Version", "Data.Version"), ("Prelude", "GHC.Base"), ("Prelude", "GHC.Types"), ("Prelude", "GHC.IO")];
    let imports: String = imports.map(|(name, alias)| format!("import qualified {name} as {alias}\n")).concat();
    let definitions = signatures(module)?.iter().map(|(name, ty)| format!("{name} :: {ty}\n{name} = {name}\n"));
    Some(format!("module {module} where\n{imports}{}", definitions.collect::<String>()))
}
