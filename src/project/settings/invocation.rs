//! The command line of the GHC that has started `gadtless-pp`. GHC passes none of its flags on, but Linux shows them.

use std::fs;
use std::path::{Path, PathBuf};

use super::component::Component;
use super::layout::Excerpt;
use crate::project::library::Ghc;

#[derive(Debug, Default)]
pub struct Invocation {
    /// The extensions, macros and folders that the flags amount to. Folders are relative to the current one.
    pub component: Component,
    /// Where the command line shows how to start it again.
    pub(super) ghc: Option<Ghc>,
    pub(super) package_dbs: Vec<PathBuf>,
    pub(super) units: Vec<String>,
}

impl Invocation {
    #[cfg(unix)]
    pub fn of_parent() -> Option<Self> {
        let bytes = fs::read(format!("/proc/{}/cmdline", std::os::unix::process::parent_id())).ok()?;
        Self::read(String::from_utf8_lossy(&bytes).split('\0').flat_map(expanded).collect())
    }

    #[cfg(not(unix))]
    pub fn of_parent() -> Option<Self> {
        None
    }

    /// `None` for another program, such as an editor's, or for a GHC that has its flags from elsewhere.
    pub(super) fn read(arguments: Vec<String>) -> Option<Self> {
        let (program, flags) = arguments.split_first()?;
        let name = Path::new(program).file_name()?.to_str()?;
        if !(name == "ghc" || name.starts_with("ghc-")) || !flags.iter().any(|flag| flag.starts_with("-pgmF")) {
            return None;
        }
        let mut invocation = Self::default();
        invocation.component.read_options(&flags.iter().map(|text| Excerpt { text, start: 0 }).collect::<Vec<_>>());
        invocation.component.source_dirs.insert(".".into());
        for (index, flag) in flags.iter().enumerate() {
            let value_of = |name: &str| match flag.strip_prefix(name)? {
                "" => flags.get(index + 1).cloned(),
                attached => Some(attached.trim_start_matches('=').to_owned()),
            };
            invocation.package_dbs.extend(value_of("-package-db").map(PathBuf::from));
            // A renaming can follow the id.
            invocation.units.extend(value_of("-package-id").and_then(|it| Some(it.split(' ').next()?.to_owned())));
            match flag.split_at_checked(2) {
                Some(("-B", folder)) => {
                    invocation.ghc = Some(Ghc { library_dir: Some(folder.into()), ..Ghc::at(program.into()) })
                }
                Some(("-i", "")) => invocation.component.source_dirs.clear(),
                Some(("-i", folders)) => invocation.component.source_dirs.extend(folders.split(':').map(PathBuf::from)),
                _ => {}
            }
        }
        Some(invocation)
    }
}

/// `@FILE` stands for the lines of that file, in which a backslash protects the next character.
fn expanded(argument: &str) -> Vec<String> {
    let Some(Ok(text)) = argument.strip_prefix('@').map(fs::read_to_string) else { return vec![argument.to_owned()] };
    let unescaped = |line: &str| line.split("\\\\").map(|part| part.replace('\\', "")).collect::<Vec<_>>().join("\\");
    text.lines().map(unescaped).collect()
}
