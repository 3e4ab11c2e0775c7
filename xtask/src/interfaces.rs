//! Regenerates the files under `interfaces/`.

use std::path::PathBuf;

use anyhow::{Error, Result};
use gadtless::development::{Ghc, generate};

#[derive(clap::Args)]
pub struct Args {
    /// The compiler whose libraries are read
    #[arg(long, default_value = "ghc")]
    ghc: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let ghc = Ghc::at(args.ghc);
    for (package, text) in generate::embedded_packages(&ghc).map_err(Error::msg)? {
        println!("{package}: {} kB", text.len() / 1000);
        std::fs::write(crate::repository().join(format!("interfaces/{package}.txt")), text)?;
    }
    Ok(())
}
