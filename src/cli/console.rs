//! Results go to stdout and messages to stderr, as text or as JSON.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use super::failure::{Result, cannot};
use crate::diagnostic::{Diagnostic, Severity};

#[derive(clap::Args)]
pub struct ConsoleArgs {
    /// How results and messages are printed
    #[arg(long, global = true, value_enum, default_value_t)]
    format: Format,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN")]
    color: clap::ColorChoice,
    /// Print only results and errors
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    #[default]
    Human,
    Json,
}

pub struct Console {
    format: Format,
    color: ColorChoice,
    quiet: bool,
    /// GHC takes any line of a preprocessor's with `file:line:` in it for an error.
    is_read_by_ghc: bool,
}

/// A step that is over sooner than this shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

impl Console {
    pub fn new(args: &ConsoleArgs) -> Self {
        let color = match args.color {
            clap::ColorChoice::Auto => ColorChoice::Auto,
            clap::ColorChoice::Always => ColorChoice::Always,
            clap::ColorChoice::Never => ColorChoice::Never,
        };
        Self { format: args.format, color, quiet: args.quiet, is_read_by_ghc: false }
    }

    pub fn for_preprocessor(args: &ConsoleArgs) -> Self {
        Self { is_read_by_ghc: true, ..Self::new(args) }
    }

    pub fn wants_json(&self) -> bool {
        self.format == Format::Json
    }

    pub fn colors_results(&self) -> bool {
        AutoStream::new(io::stdout(), self.color).current_choice() != ColorChoice::Never
    }

    /// Prints the bytes as they are. A reader that has seen enough and gone is no error.
    pub fn result(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(cannot("write", Path::new("stdout"))(error).into())
            }
            _ => Ok(()),
        }
    }

    pub fn json(&self, value: &Value) -> Result<()> {
        self.result(format!("{value}\n"))
    }

    pub fn diagnostics<'a>(&self, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
        for diagnostic in diagnostics.into_iter().filter(|d| !self.quiet || d.severity == Severity::Error) {
            match self.format {
                Format::Human if self.is_read_by_ghc && diagnostic.severity == Severity::Warning => {
                    self.message(&format!("{}\n", diagnostic.summary()))
                }
                Format::Human => self.message(&format!("{}\n", diagnostic.render())),
                Format::Json => self.message(&diagnostic.to_json().to_string()),
            }
        }
    }

    /// Warnings that take one line each.
    pub fn remarks(&self, warnings: &[Diagnostic]) {
        match self.format {
            Format::Human => warnings.iter().for_each(|warning| self.status(&warning.to_line())),
            Format::Json => self.diagnostics(warnings),
        }
    }

    /// A line that says what was done.
    pub fn status(&self, text: &str) {
        if self.is_chatty() {
            self.message(text);
        }
    }

    fn is_chatty(&self) -> bool {
        !self.quiet && self.format == Format::Human
    }

    fn message(&self, text: &str) {
        // With stderr gone, there is nowhere to say so.
        let _ = writeln!(AutoStream::new(io::stderr().lock(), self.color), "{text}");
    }

    /// A bar of `steps` steps, or a spinner, that shows on a terminal until it is dropped.
    pub fn progress(&self, doing: &'static str, steps: Option<usize>) -> ProgressBar {
        let bar = ProgressBar::hidden().with_message(doing).with_finish(ProgressFinish::AndClear);
        if self.is_chatty() && io::stderr().is_terminal() {
            let template = if steps.is_some() { "{msg} [{bar:30}] {pos}/{len}" } else { "{msg} {spinner} {elapsed}" };
            bar.set_style(
                ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()).progress_chars("=> "),
            );
            bar.set_length(steps.unwrap_or_default() as u64);
            let pending = bar.downgrade();
            let _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(PROGRESS_DELAY);
                if let Some(bar) = pending.upgrade() {
                    bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
        }
        bar
    }
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
