//! Decides whether the target compiler is asked about a translation, and what its answer means.

use super::OutputArgs;
use super::compiler::{Batch, CompilerVerdict, ScratchTree, batches};
use crate::cli::console::Console;
use crate::cli::failure::Result;
use crate::cli::input::Input;
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Translation;
use crate::target::Target;

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// Type-check the result with the target compiler before anything is written
    #[arg(long, overrides_with = "no_verify")]
    verify: bool,
    /// Do not let `--in-place` type-check the result with the target compiler
    #[arg(long, overrides_with = "verify")]
    no_verify: bool,
}

/// What the compiler says of a translation, in the light of what it says of the original.
enum Verdict {
    Sound,
    /// With the compiler's report.
    Broken(String),
    RejectsOriginal,
}

impl VerifyArgs {
    pub fn is_required(&self) -> bool {
        self.verify
    }

    /// An error means that the translation must not be written.
    pub fn run(
        &self,
        input: &Input,
        translation: &Translation,
        target: Target,
        output: &OutputArgs,
        console: &Console,
    ) -> Result<()> {
        if self.verify {
            let _progress = console.progress("Verifying", None);
            return require_acceptance(input, translation, target);
        }
        if self.no_verify || !output.in_place || translation.changed.is_empty() {
            return Ok(());
        }
        let progress = console.progress("Verifying", None);
        let verdict = compare_with_original(input, translation, target);
        drop(progress);
        let reason = match verdict {
            Ok(Verdict::Sound) => return Ok(()),
            Ok(Verdict::Broken(report)) => return Err(rejected(target, &report).into()),
            Ok(Verdict::RejectsOriginal) => format!("{} does not accept the original", name_of(target)),
            Err(failure) => failure.0.iter().map(|error| error.message.as_str()).collect::<Vec<_>>().join("; "),
        };
        let message = format!("the result was not compiled: {reason}");
        console.diagnostics([&Diagnostic::new(Code::Verify, message).into_warning()]);
        Ok(())
    }
}

fn require_acceptance(input: &Input, translation: &Translation, target: Target) -> Result<()> {
    let draft = ScratchTree::of(input, translation, target)?;
    for (batch, sources) in batches(input) {
        if let CompilerVerdict::Rejects(report) = draft.compile(&batch, &sources)? {
            return Err(rejected(target, &report).into());
        }
    }
    Ok(())
}

fn compare_with_original(input: &Input, translation: &Translation, target: Target) -> Result<Verdict> {
    let (after, before) =
        (ScratchTree::of(input, translation, target)?, ScratchTree::of(input, &Translation::default(), target)?);
    let compare = |batch: &Batch, sources: &[usize]| -> Result<Verdict> {
        let CompilerVerdict::Rejects(report) = after.compile(batch, sources)? else { return Ok(Verdict::Sound) };
        Ok(match before.compile(batch, sources)? {
            CompilerVerdict::Accepts => Verdict::Broken(report),
            CompilerVerdict::Rejects(_) => Verdict::RejectsOriginal,
        })
    };
    let mut verdict = Verdict::Sound;
    for (batch, sources) in batches(input) {
        match compare(&batch, &sources)? {
            Verdict::Sound => continue,
            Verdict::RejectsOriginal => verdict = Verdict::RejectsOriginal,
            broken => return Ok(broken),
        }
        // A script or a test that lacks its libraries must not hide a fault in the modules that change.
        let changed: Vec<usize> =
            sources.iter().copied().filter(|index| translation.changed.contains_key(index)).collect();
        if !changed.is_empty()
            && changed != sources
            && let Verdict::Broken(report) = compare(&batch, &changed)?
        {
            return Ok(Verdict::Broken(report));
        }
    }
    Ok(verdict)
}

fn name_of(target: Target) -> &'static str {
    match target {
        Target::Ghc => "GHC",
        Target::Hugs => "Hugs",
    }
}

fn rejected(target: Target, report: &str) -> Diagnostic {
    Diagnostic::new(Code::Verify, format!("{} rejects the translation, so nothing was written", name_of(target)))
        .note(report.trim())
        .help("the places are those of the translated files; `--out` without `--verify` writes them")
}
