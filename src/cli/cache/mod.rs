//! Keeps the last translation in the output folder, so that `rewrite --out` redoes only what an edit can reach.
//!
//! It stands above `rewrite`, and only chooses which modules that is shown. Whatever is in doubt is translated anew.

mod file;
mod partial;
mod record;

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use self::record::{CacheRecord, Key};
use super::console::{Console, count};
use super::failure::Result;
use super::input::Input;
use super::outsiders::{self, WitnessedTypes};
use super::rewrite::{translate, translate_project};
use crate::diagnostic::Diagnostic;
use crate::emit::Translation;
use crate::rewrite::{GadtReport, Options, Outcome, Verdict};

/// What `rewrite` shows and writes.
pub struct Product {
    pub translation: Translation,
    /// A warning for each GADT that `--keep-going` leaves.
    pub blocked: Vec<Diagnostic>,
    pub rewritten: WitnessedTypes,
}

impl Product {
    fn of(input: &Input, outcome: Outcome) -> Self {
        let rewritten = outsiders::rewritten(input, &outcome);
        let warning = |gadt: GadtReport| {
            let Verdict::Blocked(reason) = gadt.verdict else { return None };
            Some(reason.note(format!("`{}` is left as it is ({})", gadt.name, gadt.place)).into_warning())
        };
        Self {
            translation: outcome.translation,
            blocked: outcome.gadts.into_iter().filter_map(warning).collect(),
            rewritten,
        }
    }
}

pub struct Cache {
    file: Option<PathBuf>,
    unsaved: Option<CacheRecord>,
}

impl Cache {
    /// With no folder, nothing is kept.
    pub fn in_folder(folder: Option<&Path>) -> Self {
        Self { file: folder.map(|folder| folder.join(file::NAME)), unsaved: None }
    }

    pub fn translate(&mut self, input: &Input, options: &Options, console: &Console) -> Result<Product> {
        let Some((file, key)) = self.file.as_ref().and_then(|file| Some((file, Key::of(input, options)?))) else {
            return translate(input, options, console).map(|outcome| Product::of(input, outcome));
        };
        let report = |redone: usize| {
            let all = input.sources.len();
            console.status(&format!("Reused the last result for {} of {}.", all - redone, count(all, "module")));
        };
        let last = file::read(file).filter(|last| last.has_setting_of(&key, &input.settings.library));
        if let Some(last) = last.as_ref().filter(|last| last.key == key) {
            report(0);
            return Ok(last.product(input));
        }

        let progress = console.progress("Translating", None);
        // The process is about to end, which frees all this at once.
        let project = ManuallyDrop::new(input.project()?);
        if let Some((record, redone)) =
            last.and_then(|last| partial::update(last, key.clone(), input, &project, options))
        {
            drop(progress);
            report(redone);
            return Ok(self.unsaved.insert(record).product(input));
        }
        let (product, record) =
            CacheRecord::beside(translate_project(input, &project, options)?, key, input, &project, options);
        self.unsaved = record;
        Ok(product)
    }

    /// To be called once the folder has been written, since that may be refused.
    pub fn save(self) {
        if let Some((path, record)) = self.file.zip(self.unsaved) {
            // A cache that cannot be written only costs time.
            let _ = file::write(&path, &record);
        }
    }
}
