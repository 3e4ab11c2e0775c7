//! `gadtless check`

use std::path::PathBuf;

use serde_json::{Value, json};

use super::choices::ChoiceArgs;
use super::console::Console;
use super::failure::{Failure, Result};
use super::input::InputArgs;
use super::rewrite::translate;
use crate::diagnostic::{Diagnostic, Place};
use crate::rewrite::{GadtReport, Options, Verdict};

const EXAMPLES: &str = "\
Examples:
  gadtless check src                       A table of the GADTs under src
  gadtless check src --assume-injective    The same, with the injectivity lemma allowed
  gadtless check src --format json         The same, for a program to read";

/// Say what `rewrite` would do with each GADT, and why; write nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source folders, or files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    choices: ChoiceArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.input.read(&args.paths, None, console)?.with_dependencies()?;
    let outcome = translate(&input, &Options { keep_going: true, ..args.choices.options(&input.config) }, console)?;
    console.diagnostics(&outcome.translation.warnings);
    let rows: Vec<Row> = outcome.gadts.iter().map(Row::of).collect();
    if console.wants_json() {
        console.json(&json!({ "gadts": rows.iter().map(Row::to_json).collect::<Vec<_>>() }))?;
    } else if rows.is_empty() {
        console.result("No GADTs.\n")?;
    } else {
        console.result(table(&rows))?;
    }
    let mut blockers: Vec<Diagnostic> = rows.iter().filter_map(|row| row.blocker.cloned()).collect();
    // One match can block several types.
    let mut seen = rustc_hash::FxHashSet::default();
    blockers.retain(|blocker| seen.insert(blocker.to_json().to_string()));
    if blockers.is_empty() {
        return Ok(());
    }
    if !console.wants_json() {
        console.result(advice(&rows))?;
    }
    Err(Failure(blockers))
}

/// What would unblock the most: the lemma where only pairs are in the way, and otherwise skipping.
fn advice(rows: &[Row]) -> String {
    let is_for_lemma = |row: &&Row| {
        row.blocker.is_some_and(|blocker| blocker.advice().is_some_and(|help| help.contains("--assume-injective")))
    };
    let blocked: Vec<&Row> = rows.iter().filter(|row| row.blocker.is_some()).collect();
    let (for_lemma, others): (Vec<&Row>, Vec<&Row>) = blocked.iter().partition(|row| is_for_lemma(row));
    let mut advice = String::from("\n");
    if !for_lemma.is_empty() {
        let (helped, all) = (for_lemma.len(), blocked.len());
        advice += &format!("--assume-injective removes the obstacle of {helped} of the {all} blocked types.\n");
    }
    if !others.is_empty() {
        let flags: indexmap::IndexSet<String> = others.iter().map(|row| format!("--skip {}", row.gadt.name)).collect();
        advice += &format!("To translate the rest, pass {}.\n", Vec::from_iter(flags).join(" "));
    }
    advice
}

struct Row<'a> {
    gadt: &'a GadtReport,
    encoding: &'static str,
    casts: Option<usize>,
    reason: &'a str,
    cause: Option<Place>,
    blocker: Option<&'a Diagnostic>,
}

impl<'a> Row<'a> {
    fn of(gadt: &'a GadtReport) -> Self {
        let (encoding, casts, reason, cause) = match &gadt.verdict {
            Verdict::Plain => ("plain", Some(0), "it refines nothing", None),
            Verdict::Leibniz { casts, lemma: None } => ("leibniz", Some(*casts), "nothing forces pairs", None),
            Verdict::Leibniz { casts, lemma } => {
                ("leibniz", Some(*casts), "it uses the injectivity lemma", lemma.clone())
            }
            Verdict::Pairs { casts, forced_by: None } => ("pairs", Some(*casts), "--encoding asks for pairs", None),
            Verdict::Pairs { casts, forced_by } => {
                ("pairs", Some(*casts), "an equation is decomposed", forced_by.clone())
            }
            Verdict::Skipped => ("skipped", None, "--skip leaves it as it is", None),
            Verdict::Blocked(blocker) => ("blocked", None, blocker.message.as_str(), blocker.place()),
        };
        let blocker = if let Verdict::Blocked(blocker) = &gadt.verdict { Some(blocker) } else { None };
        Self { gadt, encoding, casts, reason, cause, blocker }
    }

    fn to_json(&self) -> Value {
        json!({
            "name": self.gadt.name.base.as_str(),
            "module": self.gadt.name.module.as_str(),
            "place": self.gadt.place.to_json(),
            "encoding": self.encoding,
            "casts": self.casts,
            "reason": self.reason,
            "cause": self.cause.as_ref().map(Place::to_json),
            "blocker": self.blocker.map(Diagnostic::to_json),
        })
    }

    fn cells(&self) -> [String; 5] {
        let casts = self.casts.map_or("-".to_owned(), |casts| casts.to_string());
        let reason = match &self.cause {
            Some(place) => format!("{} at {place}: {}", self.reason, place.original().source_line().trim()),
            None => self.reason.to_owned(),
        };
        [self.gadt.name.to_string(), self.gadt.place.to_string(), self.encoding.to_owned(), casts, reason]
    }
}

fn table(rows: &[Row]) -> String {
    let heading = ["GADT", "DECLARED", "ENCODING", "CASTS", "REASON"].map(String::from);
    let lines: Vec<[String; 5]> = [heading].into_iter().chain(rows.iter().map(Row::cells)).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or_default();
    let [w0, w1, w2, w3] = [0, 1, 2, 3].map(width);
    let show = |[name, place, encoding, casts, reason]: &[String; 5]| {
        format!("{name:w0$}  {place:w1$}  {encoding:w2$}  {casts:>w3$}  {reason}\n")
    };
    lines.iter().map(show).collect()
}
