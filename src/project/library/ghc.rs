//! Asks an installed GHC about its packages and their interface files.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::trim::Trimmed;

/// One declaration a line, with every quantifier written out.
pub(super) const PRINTING_FLAGS: [&str; 2] = ["-dppr-cols=100000", "-fprint-explicit-foralls"];

#[derive(Clone, Debug)]
pub struct Ghc {
    pub program: PathBuf,
    /// Searched before GHC's own databases, the last one first.
    pub package_dbs: Vec<PathBuf>,
}

impl Default for Ghc {
    fn default() -> Self {
        Self { program: "ghc".into(), package_dbs: Vec::new() }
    }
}

#[derive(Debug, Default)]
pub(super) struct Package {
    pub name: String,
    pub version: String,
    pub is_exposed: bool,
    pub exposed_modules: Vec<String>,
    pub hidden_modules: Vec<String>,
    import_dirs: Vec<PathBuf>,
}

impl Package {
    fn read(description: &str) -> Self {
        let mut package = Self::default();
        let mut field = "";
        for line in description.lines() {
            let value = match line.split_once(':').filter(|_| !line.starts_with(' ')) {
                Some((name, value)) => {
                    field = name;
                    value.trim()
                }
                None => line.trim(),
            };
            // `M from package:M` is listed by the package that it comes from too.
            let modules =
                || value.split([' ', ',']).filter(|word| word.starts_with(char::is_uppercase)).map(String::from);
            match field {
                _ if value.is_empty() => {}
                "name" => package.name = value.to_owned(),
                "version" => package.version = value.to_owned(),
                "exposed" => package.is_exposed = value == "True",
                "exposed-modules" => package.exposed_modules.extend(modules()),
                "hidden-modules" => package.hidden_modules.extend(modules()),
                "import-dirs" => package.import_dirs.push(value.trim_matches('"').into()),
                _ => {}
            }
        }
        package
    }

    pub fn interface_file(&self, module: &str) -> Option<PathBuf> {
        let relative = module.replace('.', "/");
        let candidates =
            self.import_dirs.iter().flat_map(|dir| ["hi", "dyn_hi"].map(|e| dir.join(&relative).with_extension(e)));
        candidates.into_iter().find(|file| file.is_file())
    }
}

impl Ghc {
    /// GHC with its package databases chosen. It prints UTF-8 whatever the user's locale.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env("LC_ALL", "C.UTF-8").stdin(Stdio::null());
        for database in &self.package_dbs {
            command.arg("-package-db").arg(database);
        }
        command
    }

    pub(super) fn version(&self) -> Result<String, String> {
        Ok(output_of(self.command().arg("--numeric-version"))?.trim().to_owned())
    }

    /// Every installed package, those of the database that is searched first in front.
    pub(super) fn packages(&self) -> Result<Vec<Package>, String> {
        let name = self.program.file_name().unwrap_or_default().to_string_lossy().replacen("ghc", "ghc-pkg", 1);
        let mut packages = Vec::new();
        for database in self.package_dbs.iter().rev().map(Some).chain([None]) {
            let mut command = Command::new(self.program.with_file_name(&name));
            command.args(["dump", "--expand-pkgroot"]).stdin(Stdio::null());
            if let Some(database) = database {
                command.arg("--package-db").arg(database);
            }
            packages.extend(output_of(&mut command)?.replace('\r', "").split("\n---\n").map(Package::read));
        }
        Ok(packages)
    }

    pub(super) fn interface(&self, module: &str, file: &Path) -> Result<Trimmed, String> {
        let show =
            |extra: &[&str]| output_of(self.command().arg("--show-iface").arg(file).args(PRINTING_FLAGS).args(extra));
        // Not rayon: a thread that waits there takes on other work, which may ask for this very module.
        let (plain, debug) = std::thread::scope(|scope| {
            let debug = scope.spawn(|| show(&["-dppr-debug", "-dsuppress-unfoldings"]));
            (show(&[]), debug.join().unwrap_or_else(|_| Err(format!("{} could not be read", file.display()))))
        });
        Ok(Trimmed::of(module, &plain?, &debug?))
    }
}

pub(super) fn output_of(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("`{program}` could not be run: {error}"))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(format!("`{program}` failed: {}", String::from_utf8_lossy(&output.stderr).trim()))
    }
}
