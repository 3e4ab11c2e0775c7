//! Finds the programs in a folder, with what each needs to be built and run.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

pub struct Program {
    /// Its folder, from the one that was searched, and its file unless that is `Main`.
    pub name: String,
    pub folder: PathBuf,
    /// Relative to the folder.
    pub main: PathBuf,
    /// Those that choose the language.
    pub ghc_flags: Vec<String>,
    pub arguments: Vec<String>,
    pub input: Option<PathBuf>,
}

pub fn all_in(root: &Path) -> Result<Vec<Program>> {
    let root = root.canonicalize()?;
    let mut programs = Vec::new();
    for file in files_in(&root)? {
        let is_source = file.extension().is_some_and(|extension| extension == "hs" || extension == "lhs");
        if is_source && fs::read(&file).is_ok_and(|bytes| is_program(&String::from_utf8_lossy(&bytes))) {
            programs.push(Program::at(&file, root.parent().unwrap_or(&root)));
        }
    }
    Ok(programs)
}

/// At any depth, in order.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            files.extend(files_in(&entry.path())?);
        } else {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

fn is_program(text: &str) -> bool {
    let first_words = |line: &'_ str| {
        let words = line.trim_start_matches('>').split(|c: char| !c.is_alphanumeric() && !"._'-".contains(c));
        words.filter(|word| !word.is_empty()).take(2).map(str::to_owned).collect::<Vec<_>>()
    };
    let lines: Vec<Vec<String>> = text.lines().map(first_words).collect();
    let is_header = |words: &&Vec<String>| matches!(&words[..], [keyword, name] if keyword == "module" && name.starts_with(char::is_uppercase));
    lines.iter().find(is_header).is_none_or(|header| header[1] == "Main")
        && lines.iter().any(|words| words.first().is_some_and(|word| word == "main"))
}

impl Program {
    fn at(file: &Path, base: &Path) -> Self {
        let folder = file.parent().unwrap_or(base).to_owned();
        let named =
            if file.file_stem().is_some_and(|stem| stem == "Main") { folder.clone() } else { file.with_extension("") };
        let makefile = fs::read_to_string(folder.join("Makefile")).unwrap_or_default();
        let is_about_language =
            |flag: &String| ["-X", "-D", "-cpp", "-fglasgow-exts"].iter().any(|f| flag.starts_with(f));
        let own_name = folder.file_name().unwrap_or_default().display();
        let inputs = ["stdin".to_owned(), format!("{own_name}.faststdin"), format!("{own_name}.stdin")];
        Self {
            name: named.strip_prefix(base).unwrap_or(&named).display().to_string(),
            main: file.file_name().unwrap_or_default().into(),
            ghc_flags: words_of(&makefile, &["SRC_HC_OPTS", "HC_OPTS"]).filter(is_about_language).collect(),
            arguments: match fs::read_to_string(folder.join("arguments")) {
                Ok(text) => text.split_whitespace().map(str::to_owned).collect(),
                Err(_) => words_of(&makefile, &["FAST_OPTS"]).collect(),
            },
            input: inputs.iter().map(|name| folder.join(name)).find(|path| path.is_file()),
            folder,
        }
    }

    /// Its GHC flags as gadtless takes them.
    pub fn tool_flags(&self) -> impl Iterator<Item = &str> {
        self.ghc_flags.iter().flat_map(|flag| match flag.as_str() {
            "-cpp" => vec!["-XCPP"],
            "-fglasgow-exts" => vec![
                "-XExistentialQuantification",
                "-XFlexibleContexts",
                "-XFlexibleInstances",
                "-XFunctionalDependencies",
                "-XMagicHash",
                "-XRankNTypes",
                "-XScopedTypeVariables",
            ],
            other => vec![other],
        })
    }
}

/// What a makefile sets or adds to these variables.
fn words_of(makefile: &str, variables: &[&str]) -> impl Iterator<Item = String> {
    let settings = makefile.lines().filter_map(|line| line.split_once('='));
    let values = settings.filter(|(name, _)| variables.contains(&name.trim_end_matches([' ', '\t', '+'])));
    values.flat_map(|(_, value)| value.split_whitespace()).map(str::to_owned)
}
