//! A part of a project, in the place of the whole.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Project, ProjectModule};
use crate::diagnostic::Result;
use crate::source::{Outline, Source};

impl Project {
    /// The project in which only the modules of `kept` have code or imports. They must import no others. The rest
    /// keep their index, their name and their words, so that new names avoid what they avoid in the whole.
    pub fn narrowed_to(&self, kept: &BTreeSet<usize>) -> Result<Self> {
        let modules = self.modules.iter().map(|module| {
            let ProjectModule { index, source, outline, trees, .. } = module;
            if kept.contains(index) {
                return ProjectModule::with_trees(*index, source.clone(), outline.clone(), trees.clone());
            }
            let blank = Source::generated(&source.file.path, String::new());
            let outline = Outline { name: outline.name, words: outline.words.clone(), ..Outline::of(&blank) };
            ProjectModule::with_trees(*index, Arc::new(blank), Arc::new(outline), Arc::default())
        });
        Self::of_modules(modules.collect(), self.links.clone(), self.library.clone())
    }
}
