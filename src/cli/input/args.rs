//! The settings that say how sources are read. Each is a flag, and a key of `gadtless.toml`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::cli::failure::cannot;
use crate::diagnostic::Result;
use crate::project::settings::{Choices, Flags, Invocation, Settings};
use crate::source::ParserChoice;

#[derive(Clone, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Reading Haskell")]
#[serde(rename_all = "kebab-case")]
pub struct InputArgs {
    /// Turn a language extension on in every module, or off with No in front
    #[arg(short = 'X', value_name = "EXTENSION")]
    extensions: Option<Vec<String>>,
    /// Define a macro for modules that use CPP
    #[arg(short = 'D', value_name = "MACRO[=VALUE]")]
    macros: Option<Vec<String>>,
    /// Look here for the files that #include names
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Option<Vec<PathBuf>>,
    /// The compiler that decides the language and knows the packages [default: the project's, or ghc]
    #[arg(long, value_name = "PATH")]
    ghc: Option<PathBuf>,
    /// A further package database of that compiler
    #[arg(long = "package-db", value_name = "DIR")]
    package_dbs: Option<Vec<PathBuf>>,
    /// What parses the modules; the results are the same [default: tree-sitter]
    #[arg(long, value_enum)]
    parser: Option<ParserChoice>,
}

impl InputArgs {
    /// With each path changed. A program's bare name is no path.
    pub fn with_paths(&self, change: impl Fn(&Path) -> PathBuf) -> Self {
        let each = |paths: &Option<Vec<PathBuf>>| Some(paths.as_ref()?.iter().map(|path| change(path)).collect());
        let ghc = self.ghc.as_ref().map(|ghc| if ghc.components().count() > 1 { change(ghc) } else { ghc.clone() });
        Self { include_dirs: each(&self.include_dirs), ghc, package_dbs: each(&self.package_dbs), ..self.clone() }
    }

    /// By the flags, and for each that is not given, by its key in `file`.
    pub(super) fn settings(&self, file: &Self, folder: &Path, running: Option<&Invocation>) -> Result<Settings> {
        let flags = Flags {
            extensions: self.extensions.clone().or(file.extensions.clone()).unwrap_or_default(),
            macros: self.macros.clone().or(file.macros.clone()).unwrap_or_default(),
            include_dirs: self.include_dirs.clone().or(file.include_dirs.clone()).unwrap_or_default(),
            parser: self.parser.or(file.parser).unwrap_or_default(),
        };
        // `--verify` runs the compiler in another folder.
        let anchored = self.with_paths(|path| std::path::absolute(path).unwrap_or(path.to_owned()));
        let choices = Choices {
            ghc: anchored.ghc.or(file.ghc.clone()),
            package_dbs: anchored.package_dbs.or(file.package_dbs.clone()).unwrap_or_default(),
        };
        for database in self.package_dbs.as_ref().or(file.package_dbs.as_ref()).into_iter().flatten() {
            fs::read_dir(database).map_err(cannot("read the package database", database))?;
        }
        Settings::for_build(folder, flags, &choices, running)
    }
}
