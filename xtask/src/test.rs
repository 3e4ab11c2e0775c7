//! Runs the tests, which need the Haskell compilers that judge the output.

use std::process::{Command, Stdio};

use anyhow::{Result, bail, ensure};

use crate::{cargo, succeed};

#[derive(clap::Args)]
pub struct Args {
    /// Passed on to `cargo test`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    cargo_arguments: Vec<String>,
}

struct Tool {
    name: &'static str,
    debian_package: &'static str,
    /// A command that succeeds where the tool is installed.
    probe: &'static [&'static str],
}

const NEEDS_MTL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/templates/NeedsMtl.hs");

const TOOLS: [Tool; 5] = [
    Tool { name: "GHC", debian_package: "ghc", probe: &["ghc", "--version"] },
    Tool { name: "GHC's mtl library", debian_package: "libghc-mtl-dev", probe: &["ghc-pkg", "latest", "mtl"] },
    Tool { name: "Hugs", debian_package: "hugs", probe: &["hugs"] },
    Tool { name: "Hugs's mtl library", debian_package: "libhugs-mtl-bundled", probe: &["runhugs", "-98", NEEDS_MTL] },
    Tool { name: "cabal", debian_package: "cabal-install", probe: &["cabal", "--version"] },
];

pub fn run(args: &Args) -> Result<()> {
    install_missing_tools()?;
    succeed(cargo().args(["test", "--workspace"]).args(&args.cargo_arguments))
}

fn works(words: &[&str]) -> bool {
    let output = Command::new(words[0]).args(&words[1..]).stdin(Stdio::null()).output();
    output.is_ok_and(|output| output.status.success())
}

fn install_missing_tools() -> Result<()> {
    let missing: Vec<&Tool> = TOOLS.iter().filter(|tool| !works(tool.probe)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.iter().map(|tool| tool.name).collect::<Vec<_>>().join(", ");
    if !works(&["apt-get", "--version"]) {
        bail!("the tests need {names}; install what is missing, put it on the PATH, and run this again");
    }
    let packages: Vec<&str> = missing.iter().map(|tool| tool.debian_package).collect();
    eprintln!("The tests need {names}. Installing with apt-get: {}", packages.join(" "));
    succeed(apt_get().arg("update"))?;
    succeed(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(packages))?;
    ensure!(missing.iter().all(|tool| works(tool.probe)), "apt-get finished, but one of {names} still does not run");
    Ok(())
}

fn apt_get() -> Command {
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout.trim_ascii() == b"0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    command
}
