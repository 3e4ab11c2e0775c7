//! Has the target compiler type-check a translation, in a temporary copy of the tree.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{MANIFEST, folder, package, tree};
use crate::cli::failure::{Result, cannot};
use crate::cli::input::{Input, source_root};
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Translation;
use crate::project::settings::Flags;
use crate::rewrite::Target;
use crate::source::Outline;

/// Files that one run of the compiler can take: one root, one set of flags, and no name twice.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Batch<'a> {
    root: &'a Path,
    flags: Flags,
    namesakes_before: usize,
}

pub fn verify(input: &Input, translation: &Translation, target: Target) -> Result<()> {
    let scratch = tempfile::tempdir().map_err(cannot("create a folder in", &std::env::temp_dir()))?;
    let mut tree = tree(input, translation)?;
    // Of the other files, only a header can matter to the compiler, and it has a name of any kind.
    let uses_headers = input.sources.iter().any(|source| !source.directives().is_empty());
    tree.retain(|_, content| content.text.is_some() || uses_headers);
    folder::write(scratch.path(), MANIFEST, &tree)?;

    let (mut batches, mut namesakes) = (BTreeMap::<Batch, Vec<PathBuf>>::new(), FxHashMap::default());
    for (entry, source) in input.entries.iter().zip(&input.sources) {
        if entry.relative.extension().is_some_and(|suffix| suffix == "hs" || suffix == "lhs") {
            let root = source_root(&entry.relative, source);
            let mut flags = input.settings.flags(entry.membership.as_ref());
            flags.include_dirs.push(entry.root.join(root));
            let count: &mut usize = namesakes.entry((root, Outline::name_of(source))).or_default();
            batches.entry(Batch { root, flags, namesakes_before: *count }).or_default().push(entry.relative.clone());
            *count += 1;
        }
    }
    let added = package::added_files(input, translation);
    let support_roots = added.iter().map(|(entry, source)| source_root(&entry.relative, source));
    let all_roots: IndexSet<&Path> = support_roots.chain(batches.keys().map(|batch| batch.root)).collect();
    for (batch, files) in &batches {
        // With `./` in front, no file's name can be taken for a flag.
        let local = |path: &Path| Path::new(".").join(path).into_os_string();
        let roots: Vec<OsString> = [batch.root].iter().chain(&all_roots).map(|root| local(root)).collect();
        let (roots, files) = (roots.join(":".as_ref()), files.iter().map(|file| local(file)));
        match target {
            Target::Ghc => {
                let mut ghc = input.ghc.command();
                ghc.args(["--make", "-fno-code", "-v0", "-w", "-i"])
                    .arg([OsString::from("-i"), roots].join("".as_ref()));
                let output = run(ghc.args(batch.flags.ghc_arguments()).args(files), scratch.path())?;
                if !output.status.success() {
                    return Err(rejected("GHC", &String::from_utf8_lossy(&output.stderr)).into());
                }
            }
            Target::Hugs => {
                let path: OsString = ["-P".into(), roots, ":".into()].join("".as_ref());
                for file in files {
                    // Hugs loads the file, finds no command to run, and exits with 0 whatever it saw.
                    let output = run(Command::new("hugs").arg("-98").arg(&path).arg(file), scratch.path())?;
                    let printed = String::from_utf8_lossy(&output.stdout);
                    if let Some(start) = printed.find("ERROR").or((!output.status.success()).then_some(0)) {
                        let report: Vec<_> =
                            printed[start..].lines().take_while(|line| !line.contains("[Leaving Hugs]")).collect();
                        return Err(rejected("Hugs", &report.join("\n")).into());
                    }
                }
            }
        }
    }
    Ok(())
}

fn run(command: &mut Command, folder: &Path) -> Result<Output> {
    let program = PathBuf::from(command.get_program());
    let output = command.current_dir(folder).stdin(Stdio::null()).output().map_err(cannot("run", &program));
    Ok(output.map_err(|error| error.help("`--verify` needs the target compiler"))?)
}

fn rejected(compiler: &str, report: &str) -> Diagnostic {
    Diagnostic::new(Code::Verify, format!("{compiler} rejects the translation, so nothing was written"))
        .note(report.trim())
        .help("the places are those of the translated files; `--out` without `--verify` writes them")
}
