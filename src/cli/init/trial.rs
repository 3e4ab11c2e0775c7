//! Translates the project as its build will, so that `init` never sets up a build that fails.

use super::Route;
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::{Input, own_preprocessor};
use crate::cli::outsiders;
use crate::cli::rewrite::translate;
use crate::cli::walk::is_haskell;
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Translation;
use crate::project::settings::is_gadtless_pp;
use crate::rewrite::{self, Encoding, Options, Outcome, Verdict};
use crate::target::Target;

pub fn translation(input: &Input, options: &Options, route: Route, console: &Console) -> Result<Translation> {
    if options.target != Target::Ghc {
        return Err(Diagnostic::new(Code::Usage, "cabal builds with GHC, so the target cannot be Hugs").into());
    }
    let outcome = attempt(input, options, route, console).map_err(|failure| {
        let help =
            "build the dependencies first: `cabal build all --only-dependencies --enable-tests --enable-benchmarks`";
        let Failure(mut refusals) = failure.with_help_for(Code::UnknownImport, help);
        let summary = Diagnostic::new(Code::Package, "the project does not translate, so nothing was written");
        refusals.push(remedy(input, options, route, console).into_iter().fold(summary, Diagnostic::help));
        Failure(refusals)
    })?;
    console.diagnostics(&outcome.translation.warnings);
    match route {
        Route::Preprocessor => refuse_other_preprocessors(input, &outcome.translation)?,
        Route::PreBuild => refuse_generated_users(input, &outcome)?,
    }
    Ok(outcome.translation)
}

fn attempt(input: &Input, options: &Options, route: Route, console: &Console) -> Result<Outcome> {
    let outcome = translate(input, options, console)?;
    if route == Route::Preprocessor {
        // A preprocessor can do less, since it must not change a module for the sake of one that imports it.
        let changed = &outcome.translation.changed;
        let (project, progress) = (input.project()?, console.progress("Checking", Some(changed.len())));
        for &index in changed.keys() {
            rewrite::rewrite(&project, &Options { only: Some(index), ..options.clone() })?;
            progress.inc(1);
        }
    }
    Ok(outcome)
}

/// The flags with which it would translate.
fn remedy(input: &Input, options: &Options, route: Route, console: &Console) -> Option<String> {
    let works = |options: &Options, route| attempt(input, options, route, console).is_ok();
    let with_lemma = Options { assume_injective: true, ..options.clone() };
    let mut ways = Vec::new();
    if works(&with_lemma, route) {
        ways.push("--assume-injective".to_owned());
    }
    if route == Route::Preprocessor && works(&Options { encoding: Encoding::Auto, ..options.clone() }, Route::PreBuild)
    {
        ways.push("--route pre-build".to_owned());
    }
    if ways.is_empty() {
        let with_skips = [("", options), ("--assume-injective ", &with_lemma)].map(|(flag, options)| {
            let skip = blocked(input, options, console)?;
            let flags: Vec<String> = skip.iter().map(|name| format!("--skip {name}")).collect();
            works(&Options { skip, ..options.clone() }, route)
                .then(|| (flags.len(), format!("{flag}{}", flags.join(" "))))
        });
        ways.extend(with_skips.into_iter().flatten().min_by_key(|(skipped, _)| *skipped).map(|(_, flags)| flags));
    }
    let commands: Vec<String> = ways.iter().map(|flags| format!("`gadtless init {flags}`")).collect();
    (!commands.is_empty()).then(|| format!("it does with {}", commands.join(", or with ")))
}

/// The GADTs that have to stay, with those that are skipped already.
fn blocked(input: &Input, options: &Options, console: &Console) -> Option<Vec<String>> {
    let gadts = translate(input, &Options { keep_going: true, ..options.clone() }, console).ok()?.gadts;
    let staying = gadts.iter().filter(|gadt| matches!(gadt.verdict, Verdict::Blocked(_) | Verdict::Skipped));
    // A module that shares its name is known by that name and a number.
    let module = |key: &str| key.split('#').next().unwrap_or(key).to_owned();
    Some(staying.map(|gadt| format!("{}.{}", module(&gadt.name.module), gadt.name.base)).collect())
}

/// Cabal runs happy, alex and hsc2hs after the step, so what they write is never translated.
fn refuse_generated_users(input: &Input, outcome: &Outcome) -> Result<()> {
    let mentions = outsiders::mentions(input, &outsiders::rewritten(input, outcome), None)?;
    let Some(mention) = mentions.iter().find(|mention| !is_haskell(&mention.place.file.path)) else { return Ok(()) };
    let message =
        format!("the pre-build step cannot translate a generated module, and this one names `{}`", mention.name);
    let error = Diagnostic::new(Code::Package, message).at_place(&mention.place, "");
    Err(error.help("use `gadtless init --route preprocessor`, which translates what the generator writes").into())
}

/// GHC runs one preprocessor on a module.
fn refuse_other_preprocessors(input: &Input, translation: &Translation) -> Result<()> {
    let of_modules = translation.changed.keys().filter_map(|&index| {
        let source = &input.sources[index];
        own_preprocessor(source).map(|(program, span)| (program, source.place(span)))
    });
    let of_components = input.entries.iter().filter_map(|entry| {
        let unit = entry.unit()?;
        Some((unit.preprocessor.as_deref()?, unit.place()))
    });
    let Some((program, place)) = of_components.chain(of_modules).find(|(program, _)| !is_gadtless_pp(program)) else {
        return Ok(());
    };
    let error = Diagnostic::new(Code::Package, format!("`{program}` is the preprocessor here, and GHC runs only one"));
    Err(error.at_place(&place, "").help("use `gadtless init --route pre-build`").into())
}
