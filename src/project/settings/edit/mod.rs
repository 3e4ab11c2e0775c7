//! Adds entries to the lists in a `.cabal` file, `cabal.project`, `package.yaml` or `stack.yaml`, and takes them out.
//! All other text is kept.

mod cabal;
mod yaml;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::ComponentName;
use crate::diagnostic::{File, Result, Span};

/// A field that holds a list, by its name in Cabal's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, Serialize, Deserialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
pub enum List {
    BuildDepends,
    DefaultExtensions,
    ExposedModules,
    ExtraSourceFiles,
    GhcOptions,
    HsSourceDirs,
    OtherModules,
    Packages,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Position {
    /// Last in the list that is outside every section.
    Top,
    /// Last in the list that the component has under no condition.
    In(ComponentName),
    /// In every list, before this entry.
    Before(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Listing {
    pub list: List,
    pub position: Position,
    pub entry: String,
}

/// To add what is there, or to remove what is not, changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edit {
    Add(Listing),
    /// From anywhere in the component, or for another position from anywhere in the file.
    Remove(Listing),
}

/// A span, and the text that takes its place.
type Splice = (Span, String);

impl Listing {
    pub fn new(list: List, position: Position, entry: impl Into<String>) -> Self {
        Self { list, position, entry: entry.into() }
    }
}

impl Edit {
    pub fn inverse(&self) -> Self {
        match self.clone() {
            Self::Add(listing) => Self::Remove(listing),
            Self::Remove(listing) => Self::Add(listing),
        }
    }

    /// The new text. Each place is changed in turn, with the file read again in between.
    pub fn apply(&self, file: &File) -> Result<String> {
        let is_yaml = file.path.extension().is_some_and(|suffix| suffix == "yaml");
        let next_splice = if is_yaml { yaml::next_splice } else { cabal::next_splice };
        let mut text = file.text.clone();
        // No file has more places than lines and commas, and the bound ends an edit that does not take.
        for _ in 0..=file.text.matches(['\n', ',']).count() {
            let in_text = || Arc::new(File { path: file.path.clone(), text: text.clone(), origin: None });
            let Some((span, new)) = next_splice(&text, self).map_err(|error| error.in_file(&in_text()))? else { break };
            let new = if file.text.contains("\r\n") { new.replace('\n', "\r\n") } else { new };
            text.replace_range(span.range(), &new);
        }
        Ok(text)
    }
}

fn insertion(offset: usize, text: String) -> Splice {
    (Span::empty_at(offset), text)
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(text.len() - text.trim_start_matches('\u{feff}').len(), |newline| newline + 1)
}

/// Before the line ending.
fn line_end(text: &str, offset: usize) -> usize {
    offset + text[offset..].lines().next().unwrap_or_default().len()
}

/// White space that reaches the column of `offset`.
fn margin(text: &str, offset: usize) -> String {
    text[line_start(text, offset).min(offset)..offset].chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
}

fn starts_line(text: &str, offset: usize) -> bool {
    text[line_start(text, offset).min(offset)..offset].trim().is_empty()
}

/// Removes the lines that `span` lies on, with one line ending.
fn deletion_of_lines(text: &str, span: Span) -> Splice {
    let (start, end) = (line_start(text, span.start), line_end(text, span.end));
    let lines = match text[end..].find('\n') {
        Some(newline) => Span::new(start, end + newline + 1),
        None => Span::new(text[..start].strip_suffix('\n').map_or(start, |it| it.trim_end_matches('\r').len()), end),
    };
    (lines, String::new())
}

#[cfg(test)]
mod tests;
