//! Where GHC and cabal keep the files of one user.

use std::env;
use std::path::PathBuf;

use super::Version;

/// An empty variable counts as unset.
pub fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn in_home(folder: &str) -> Option<PathBuf> {
    Some(env::home_dir()?.join(folder))
}

/// A compiler as GHC names it in paths, such as `x86_64-linux-9.6.6`.
pub fn compiler_tag(version: &Version) -> String {
    let os = match env::consts::OS {
        "macos" => "darwin",
        "windows" => "mingw32",
        other => other,
    };
    format!("{}-{os}-{version}", env::consts::ARCH)
}

/// A file or folder that GHC keeps for the user, in its old place or in that of newer versions.
pub fn of_ghc_user(version: &Version, name: &str) -> Option<PathBuf> {
    let newer = variable("XDG_DATA_HOME").or(in_home(".local/share")).or(variable("APPDATA"));
    let homes = [in_home(".ghc"), newer.map(|folder| folder.join("ghc"))];
    homes.into_iter().flatten().map(|home| home.join(compiler_tag(version)).join(name)).find(|path| path.exists())
}
