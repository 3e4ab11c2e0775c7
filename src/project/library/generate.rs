//! Writes the texts that are embedded. Only `cargo xtask interfaces` runs this.

use rayon::prelude::*;

use super::embedded::PACKAGES;
use super::ghc::Ghc;
use super::wired::whole_interface;

/// The name and text of each embedded package, as `ghc` has it installed.
pub fn embedded_packages(ghc: &Ghc) -> Result<Vec<(&'static str, String)>, String> {
    let (installed, compiler) = (ghc.own_packages()?, ghc.version()?);
    let generate = |name: &'static str| {
        let package =
            installed.iter().find(|package| package.name == name).ok_or(format!("{name} is not installed"))?;
        let mut modules: Vec<_> = package.exposed_modules.iter().chain(&package.hidden_modules).collect();
        modules.sort();
        modules.dedup();
        let texts: Result<Vec<_>, String> =
            modules.par_iter().map(|module| whole_interface(ghc, package, module)).collect();
        let texts: Vec<_> = texts?.into_iter().flatten().collect();
        Ok((name, format!("package {name} {} ghc {compiler}\n\n{}", package.version, texts.join("\n"))))
    };
    PACKAGES.iter().map(|(name, _)| generate(name)).collect()
}
