//! Runs the binaries, and the Haskell compilers that judge what they write.

// Each test file uses its own share of these, and a helper that fails should stop the test.
#![allow(dead_code, clippy::unwrap_used, clippy::panic)]

pub mod packages;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A path inside the repository.
pub fn repository(relative: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The folders directly inside `folder`, sorted.
pub fn subfolders(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut found: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    found.retain(|path| path.is_dir());
    found.sort();
    found
}

/// The text of each file under `folder` that is not hidden, by its relative path.
pub fn files_in(folder: impl AsRef<Path>) -> BTreeMap<String, String> {
    let folder = folder.as_ref();
    let visible =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
    let entries = walkdir::WalkDir::new(folder).into_iter().filter_entry(visible).flatten();
    let read = |path: &Path| {
        let name = path.strip_prefix(folder).unwrap().to_string_lossy().into_owned();
        (name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned())
    };
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| read(entry.path())).collect()
}

/// What a finished program left behind.
#[derive(Debug)]
pub struct Run {
    command: String,
    /// None if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// A program that is not installed fails the test.
    pub fn of(command: &mut Command) -> Self {
        let output = command.stdin(Stdio::null()).output().unwrap_or_else(|error| {
            panic!("{command:?} could not be run ({error}); `cargo xtask test` installs what the tests need")
        });
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Self { command: format!("{command:?}"), code: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}{}", self.command, self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn says(self, message: &str) -> Self {
        assert!(self.stderr.contains(message), "{} did not say {message:?}:\n{}", self.command, self.stderr);
        self
    }

    /// It succeeds, and this is the last line of its output.
    #[track_caller]
    pub fn prints(self, line: &str) {
        assert_eq!(self.succeeds().stdout.lines().last(), Some(line));
    }
}

/// `gadtless` in `folder`, with no colour and a cache of the tests' own.
pub fn gadtless_command(folder: impl AsRef<Path>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gadtless"));
    isolate(&mut command).current_dir(folder);
    command
}

/// Shields a command that runs gadtless from the user's settings.
pub fn isolate(command: &mut Command) -> &mut Command {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    command.env("GADTLESS_CACHE", cache).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR")
}

pub fn gadtless<S: AsRef<OsStr>>(folder: impl AsRef<Path>, arguments: impl IntoIterator<Item = S>) -> Run {
    Run::of(gadtless_command(folder).args(arguments))
}

fn main_file(tree: &Path) -> &'static str {
    if tree.join("Main.lhs").exists() { "Main.lhs" } else { "Main.hs" }
}

/// Runs the `Main` module of `tree`. Flags for GHC are written as they are for `ghc`.
pub fn run_ghc_with(tree: impl AsRef<Path>, flags: &[&str]) -> Run {
    let flags = flags.iter().map(|flag| format!("--ghc-arg={flag}"));
    let mut command = Command::new("runghc");
    Run::of(command.current_dir(&tree).env("LC_ALL", "C.UTF-8").args(flags).arg(main_file(tree.as_ref())))
}

pub fn run_ghc(tree: impl AsRef<Path>) -> Run {
    run_ghc_with(tree, &[])
}

pub fn run_hugs(tree: impl AsRef<Path>) -> Run {
    Run::of(Command::new("runhugs").current_dir(&tree).args(["-98", "-P.:", main_file(tree.as_ref())]))
}

/// A temporary folder.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One that holds these paths with these texts.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(path, text)| scratch.write(path, text));
        scratch
    }

    pub fn copy_of(folder: impl AsRef<Path>) -> Self {
        let scratch = Self::new();
        files_in(&folder).keys().for_each(|name| scratch.write(name, fs::read(folder.as_ref().join(name)).unwrap()));
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn join(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.path().join(relative)
    }

    pub fn write(&self, relative: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.join(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, relative: impl AsRef<Path>) -> String {
        String::from_utf8_lossy(&fs::read(self.join(relative)).unwrap()).into_owned()
    }

    /// Runs `gadtless` here. The arguments are split at spaces.
    pub fn gadtless(&self, arguments: &str) -> Run {
        gadtless(self.path(), arguments.split_whitespace())
    }

    /// A program that runs here, with both binaries on its PATH, and a cabal folder of its own.
    pub fn command(&self, program: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_gadtless-pp")).parent().unwrap().to_owned();
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&inherited))).unwrap();
        // With no repository, cabal uses only what is installed.
        self.write(".cabal/config", "-- No repositories.\n");
        let mut command = Command::new(program);
        isolate(&mut command).current_dir(self.path()).env("PATH", path).env("LC_ALL", "C.UTF-8");
        command.env("CABAL_DIR", self.join(".cabal")).env("CABAL_CONFIG", self.join(".cabal/config"));
        command
    }

    /// Runs `cabal` here, without optimisation. The arguments are split at spaces.
    pub fn cabal(&self, arguments: &str) -> Run {
        Run::of(self.command("cabal").args(arguments.split_whitespace()).args(["--offline", "-O0"]))
    }

    /// Replaces a piece of a file's text, which has to be there.
    #[track_caller]
    pub fn edit(&self, relative: &str, old: &str, new: &str) {
        let text = self.read(relative);
        assert!(text.contains(old), "{relative} lacks {old:?}:\n{text}");
        self.write(relative, text.replacen(old, new, 1));
    }

    /// Writes a shell script that can be run.
    #[cfg(unix)]
    pub fn write_script(&self, relative: &str, commands: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(relative, format!("#!/bin/sh\n{commands}\n"));
        fs::set_permissions(self.join(relative), fs::Permissions::from_mode(0o755)).unwrap();
    }
}

pub fn name_of(fixture: &Path) -> &str {
    fixture.file_stem().unwrap().to_str().unwrap()
}

pub fn translate(tree: &Path, flags: &str) -> Scratch {
    let out = Scratch::new();
    let arguments = ["rewrite", ".", "--out", out.path().to_str().unwrap()];
    gadtless(tree, arguments.into_iter().chain(flags.split_whitespace())).succeeds();
    out
}

/// The user's modules, one after the other.
pub fn listing(tree: &Path) -> String {
    let own = files_in(tree).into_iter().filter(|(path, _)| !path.starts_with("Gadtless/") && path != "expected.txt");
    own.map(|(path, text)| format!("==> {path}\n{text}")).collect()
}
