//! `gadtless explain`

use serde_json::json;

use super::console::Console;
use super::failure::Result;
use crate::diagnostic::{Code, Diagnostic};

/// A section `## G001: title` for each code.
const PAGE: &str = include_str!("../../docs/errors.md");

/// Say what an error code means, and what to do about it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  gadtless explain G040    One code in full\n  gadtless explain         The list of codes"
)]
pub struct Args {
    /// A code such as G040
    code: Option<String>,
}

struct Explanation {
    code: &'static str,
    title: &'static str,
    text: &'static str,
}

fn explanations() -> impl Iterator<Item = Explanation> {
    PAGE.split("\n## ").skip(1).filter_map(|section| {
        let (heading, text) = section.split_once('\n')?;
        let (code, title) = heading.split_once(": ")?;
        Some(Explanation { code, title: title.trim(), text: text.trim() })
    })
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let to_json = |entry: Explanation| json!({ "code": entry.code, "title": entry.title, "text": entry.text });
    let Some(asked) = &args.code else {
        if console.wants_json() {
            return console.json(&explanations().map(to_json).collect());
        }
        return console
            .result(explanations().map(|entry| format!("{}  {}\n", entry.code, entry.title)).collect::<String>());
    };
    let number = |code: &str| code.trim_start_matches(['G', 'g']).parse::<u16>().ok();
    let entry = explanations().find(|entry| number(entry.code) == number(asked)).ok_or_else(|| {
        Diagnostic::new(Code::Usage, format!("there is no code `{asked}`")).help("`gadtless explain` lists the codes")
    })?;
    if console.wants_json() {
        return console.json(&to_json(entry));
    }
    console.result(format!("{}: {}\n\n{}\n", entry.code, entry.title, entry.text))
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn docs_errors_md_has_a_section_for_each_code_and_no_other() {
        let mut codes: Vec<String> = Code::iter().map(|code| code.to_string()).collect();
        codes.sort();
        assert_eq!(explanations().map(|entry| entry.code).collect::<Vec<_>>(), codes);
    }
}
