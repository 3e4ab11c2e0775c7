//! Asks an installed GHC about itself, its packages and their interface files.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use super::database::{self, InstalledPackage};
use super::trim::Trimmed;
use super::{Version, cache, places};

/// One declaration a line, with every quantifier written out.
pub(super) const PRINTING_FLAGS: [&str; 2] = ["-dppr-cols=100000", "-fprint-explicit-foralls"];

#[derive(Clone, Debug)]
pub struct Ghc {
    pub program: PathBuf,
    /// For a program that is not the usual wrapper script: the folder of GHC's own files, which that gives with `-B`.
    pub library_dir: Option<PathBuf>,
    /// Searched before GHC's own databases, the last one first.
    pub package_dbs: Vec<PathBuf>,
}

impl Default for Ghc {
    fn default() -> Self {
        Self::at("ghc".into())
    }
}

impl Ghc {
    pub fn at(program: PathBuf) -> Self {
        Self { program, library_dir: None, package_dbs: Vec::new() }
    }

    /// GHC with its package databases chosen. It prints UTF-8 whatever the user's locale.
    pub fn command(&self) -> Command {
        let mut command = self.without_databases();
        for database in &self.package_dbs {
            command.arg("-package-db").arg(database);
        }
        command
    }

    /// An environment file is for gadtless to find: it can name packages that are not built yet.
    pub(super) fn without_databases(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(self.library_dir.iter().map(|folder| format!("-B{}", folder.display())));
        command.env("LC_ALL", "C.UTF-8").env("GHC_ENVIRONMENT", "-").stdin(Stdio::null());
        command
    }

    /// Most installations link `ghc` to `ghc-VERSION`, which spares starting it.
    pub(crate) fn version(&self) -> Result<Version, String> {
        let in_name = |file: PathBuf| Version::parse(file.file_name()?.to_str()?.strip_prefix("ghc-")?);
        if let Some(version) = real_program(&self.program).and_then(in_name).filter(|it| it.parts() >= 3) {
            return Ok(version);
        }
        let ask = || output_of(self.without_databases().arg("--numeric-version"));
        // Anything but the compiler itself may be a shim, which stays the same while its target changes.
        let printed =
            if self.library_dir.is_some() { cache::remembered("version", &self.program, ask)? } else { ask()? };
        Version::parse(&printed).ok_or_else(|| format!("`{}` printed no version", self.program.display()))
    }

    /// A line `#define NAME VALUE` for each macro that a module starts with.
    pub(super) fn predefined_macros(&self, version: &Version) -> Result<String, String> {
        self.remembered("macros", version, || {
            let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
            let (empty, listing) = (folder.path().join("Empty.hs"), folder.path().join("macros"));
            fs::write(&empty, "").map_err(|error| error.to_string())?;
            let flags = ["-E", "-cpp", "-optP-dM", "-hide-all-packages", "-o"];
            output_of(self.without_databases().args(flags).args([&listing, &empty]))?;
            fs::read_to_string(listing).map_err(|error| error.to_string())
        })
    }

    /// The packages of each database, the one that is searched first in front.
    pub(super) fn databases(&self) -> Result<Vec<Vec<InstalledPackage>>, String> {
        let further = self.package_dbs.iter().rev().map(|folder| database::read(folder));
        Ok(further.chain([self.own_packages()?]).collect())
    }

    /// Those that GHC sees with no flag.
    pub(super) fn own_packages(&self) -> Result<Vec<InstalledPackage>, String> {
        let version = self.version()?;
        let mut folders: Vec<PathBuf> =
            env::split_paths(&env::var_os("GHC_PACKAGE_PATH").unwrap_or_default()).collect();
        // The variable replaces the usual databases, unless it ends in a separator.
        if folders.pop_if(|last| last.as_os_str().is_empty()).is_some() || folders.is_empty() {
            folders.extend(places::of_ghc_user(&version, "package.conf.d"));
            folders.push(self.global_database(&version)?);
        }
        Ok(folders.iter().flat_map(|folder| database::read(folder)).collect())
    }

    fn global_database(&self, version: &Version) -> Result<PathBuf, String> {
        if let Some(folder) = &self.library_dir {
            return Ok(folder.join("package.conf.d"));
        }
        let ask = || output_of(self.without_databases().arg("--print-global-package-db"));
        Ok(self.remembered("database", version, ask)?.trim_end().into())
    }

    /// An answer that holds until the compiler is installed anew.
    fn remembered(
        &self,
        subject: &str,
        version: &Version,
        ask: impl FnOnce() -> Result<String, String>,
    ) -> Result<String, String> {
        let program = real_program(&self.program).ok_or(format!("`{}` was not found", self.program.display()))?;
        cache::remembered(&format!("{subject}-{version}"), &program, ask)
    }

    pub(super) fn interface(&self, module: &str, file: &Path) -> Result<Trimmed, String> {
        let show = |extra: &[&str]| {
            output_of(self.without_databases().arg("--show-iface").arg(file).args(PRINTING_FLAGS).args(extra))
        };
        // Not rayon: a thread that waits there takes on other work, which may ask for this very module.
        let (plain, debug) = std::thread::scope(|scope| {
            let debug = scope.spawn(|| show(&["-dppr-debug", "-dsuppress-unfoldings"]));
            (show(&[]), debug.join().unwrap_or_else(|_| Err(format!("{} could not be read", file.display()))))
        });
        Ok(Trimmed::of(module, &plain?, &debug?))
    }
}

/// The file that runs under this name, with links followed.
pub fn real_program(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return fs::canonicalize(program).ok();
    }
    let name = [program.as_os_str(), env::consts::EXE_SUFFIX.as_ref()].join("".as_ref());
    let mut candidates = env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&name)).collect::<Vec<_>>();
    candidates.retain(|file| file.is_file());
    fs::canonicalize(candidates.first()?).ok()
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
