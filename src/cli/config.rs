//! `gadtless.toml`. Its keys are the fields of the groups of flags that [`Config`] holds.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml_edit::{Document, DocumentMut};

use super::choices::{ChoiceArgs, StyleArgs, WidthArg};
use super::failure::cannot;
use super::input::InputArgs;
use crate::diagnostic::{Code, Diagnostic, File, Result, Span};
use crate::project::settings::read_file;

pub const FILE_NAME: &str = "gadtless.toml";

#[derive(Default)]
pub struct Config {
    /// The real path of the file, if there is one.
    pub path: Option<PathBuf>,
    pub choices: ChoiceArgs,
    pub reading: InputArgs,
}

impl Config {
    /// The nearest file at or above a real folder.
    pub fn find(folder: &Path) -> Option<PathBuf> {
        folder.ancestors().map(|above| above.join(FILE_NAME)).find(|path| path.is_file())
    }

    pub fn above(folder: &Path) -> Result<Self> {
        let Some(path) = Self::find(folder) else { return Ok(Self::default()) };
        let path = fs::canonicalize(&path).map_err(cannot("read", &path))?;
        let file = Arc::new(read_file(&path)?);
        let config = Self::parse(&file).map_err(|error| error.in_file(&file))?;
        let reading = config.reading.with_paths(|written| path.with_file_name(written));
        Ok(Self { path: Some(path), reading, ..config })
    }

    fn parse(file: &File) -> Result<Self> {
        let document = Document::parse(&file.text).map_err(|error| mistake(error.message(), error.span()))?;
        let known =
            [keys_of::<ChoiceArgs>(), keys_of::<StyleArgs>(), keys_of::<WidthArg>(), keys_of::<InputArgs>()].concat();
        if let Some((name, _)) = document.iter().find(|(name, _)| !known.iter().any(|key| key == name)) {
            let error = mistake(&format!("there is no key `{name}`"), document.key(name).and_then(|key| key.span()));
            return Err(error.help(format!("the keys are {}", known.join(", "))));
        }
        // Each group is read on its own, since serde loses the place of an error in a flattened one.
        let mut choices: ChoiceArgs = group(&file.text)?;
        choices.style = group(&file.text)?;
        choices.style.width = group(&file.text)?;
        Ok(Self { path: None, choices, reading: group(&file.text)? })
    }
}

/// The text of a file, with a key set for each of the flags that is given. Comments are kept.
pub fn with_flags(text: &str, choices: &ChoiceArgs, reading: &InputArgs) -> Result<String> {
    let text = with_group(text, choices)?;
    let text = with_group(&text, &choices.style)?;
    let text = with_group(&text, &choices.style.width)?;
    with_group(&text, reading)
}

fn with_group(text: &str, flags: &impl Serialize) -> Result<String> {
    let failed = |error: &dyn std::fmt::Display| mistake(&error.to_string(), None);
    let given = toml_edit::ser::to_document(flags).map_err(|error| failed(&error))?;
    let mut document: DocumentMut = text.parse().map_err(|error| failed(&error))?;
    let mut added = String::new();
    for (key, value) in given.iter().filter_map(|(key, item)| Some((key, item.as_value()?))) {
        match document.get_mut(key).and_then(|item| item.as_value_mut()) {
            Some(old) => {
                let comments = old.decor().clone();
                *old = value.clone();
                *old.decor_mut() = comments;
            }
            None => added += &format!("{key} = {}\n", value.to_string().trim()),
        }
    }
    let kept = if given.iter().any(|(key, _)| document.contains_key(key)) { document.to_string() } else { text.into() };
    let line_break = if added.is_empty() || kept.is_empty() || kept.ends_with('\n') { "" } else { "\n" };
    Ok([&kept, line_break, &added].concat())
}

fn keys_of<Group: Default + Serialize>() -> Vec<String> {
    let fields = serde_json::to_value(Group::default()).unwrap_or_default();
    fields.as_object().into_iter().flat_map(|fields| fields.keys().cloned()).collect()
}

fn group<Group: DeserializeOwned>(text: &str) -> Result<Group> {
    toml_edit::de::from_str(text).map_err(|error| mistake(error.message(), error.span()))
}

fn mistake(reason: &str, place: Option<Range<usize>>) -> Diagnostic {
    let error = Diagnostic::new(Code::Usage, format!("{FILE_NAME} cannot be used: {}", reason.trim_end()));
    place.into_iter().fold(error, |error, place| error.at(Span::new(place.start, place.end), ""))
}
