//! What an earlier run has derived. Each run says so in comments above its code, for the next to read.

use std::sync::Arc;

use indexmap::IndexMap;

use super::code::word_for;
use super::order::{Derivable, Destination, Order, data_types_of};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::Edits;
use crate::project::{Project, ProjectModule};
use crate::source::{Source, Word, intern};

/// The first line of every generated module, and of the generated part of any other. A module without it is never
/// replaced.
pub const BANNER: &str = "Written by gadtless derive. Changes are lost when it runs again.";
/// It is no line comment, since a closing brace may follow.
pub const END: &str = "{- End of what gadtless derive wrote. -}";
const RECORD: &str = "Derived for ";

/// The text of a module that may hold generated code.
pub struct EarlierText {
    /// The index of the module that declares the types.
    pub home: usize,
    pub destination: Destination,
    pub text: String,
}

pub fn is_generated(module: &ProjectModule) -> bool {
    module.source.text().strip_prefix("-- ").is_some_and(|rest| rest.starts_with(BANNER))
}

/// The module `M` that a module such as `M.Derived` is about. Of several with that name, it is the nearest.
pub fn home_beside<'p>(project: &'p Project, module: &ProjectModule) -> Option<&'p ProjectModule> {
    let (name, _) = module.outline.name.rsplit_once('.')?;
    let nearness = |other: &&ProjectModule| {
        let (here, there) = (&module.source.file.path, &other.source.file.path);
        here.components().zip(there.components()).take_while(|(a, b)| a == b).count()
    };
    project.modules.iter().filter(|other| other.outline.name == name && !other.is_boot()).max_by_key(nearness)
}

/// The module `name` that is about `home`, if there is one.
pub fn module_beside<'p>(project: &'p Project, home: &ProjectModule, name: Word) -> Option<&'p ProjectModule> {
    let is_about_it = |module: &ProjectModule| home_beside(project, module).is_some_and(|it| it.index == home.index);
    project.modules.iter().find(|module| module.outline.name == name && is_about_it(module))
}

/// The comments for the orders of one module.
pub fn record<'o>(orders: impl Iterator<Item = &'o Order>) -> Vec<String> {
    let mut words: IndexMap<Word, Vec<&str>> = IndexMap::new();
    orders.for_each(|order| words.entry(order.subject.base).or_default().push(order.package.word()));
    let lines = words.iter().map(|(subject, words)| format!("{RECORD}{subject} with {}", words.join(",")));
    [BANNER.to_owned()].into_iter().chain(lines).collect()
}

impl EarlierText {
    /// Each type with the word for a package.
    pub(super) fn entries(&self, home: &ProjectModule) -> Vec<(Word, Word)> {
        let Some((_, generated)) = self.text.split_once(BANNER) else { return Vec::new() };
        let records =
            generated.lines().skip(1).map_while(|line| line.split_once(RECORD)?.1.trim_end().split_once(" with "));
        let entries = records.flat_map(|(subject, words)| words.split(',').map(|word| (intern(subject), intern(word))));
        let entries: Vec<_> = entries.collect();
        if entries.is_empty() { self.entries_by_signature(home) } else { entries }
    }

    /// For a module that has no record.
    fn entries_by_signature(&self, home: &ProjectModule) -> Vec<(Word, Word)> {
        let mut entries = Vec::new();
        for subject in data_types_of(home).unwrap_or_default() {
            let own = self.text.lines().filter_map(|line| line.strip_prefix("-- | The polytypic @")?.split_once('@'));
            let prefixes =
                Derivable::built_in().map(Derivable::word).chain(own.map(|(prefix, _)| intern(prefix).as_str()));
            let is_defined = |word: &&str| {
                let prefix = if *word == Derivable::Functor.word() { "hfmap" } else { word };
                self.text.contains(&format!("\n{prefix}{} ::", word_for(subject)))
            };
            entries.extend(prefixes.filter(is_defined).map(|word| (subject.base, intern(word))));
        }
        entries
    }
}

/// The source without its generated part, if it has one.
pub fn without_generated_part(module: &ProjectModule) -> Result<Option<Arc<Source>>> {
    let source = &module.source;
    if !source.text().contains(BANNER) || is_generated(module) {
        return Ok(None);
    }
    let mut comments = source.lex(source.span()).filter(|token| token.is_trivia());
    let Some(first) = comments.find(|token| token.text.trim_end().strip_prefix("-- ") == Some(BANNER)) else {
        return Ok(None);
    };
    let Some(last) = comments.find(|token| token.text == END) else {
        let error = Diagnostic::new(Code::NotDerivable, "the code that an earlier run wrote here has no end");
        return Err(error
            .at_place(&source.place(first.span), "")
            .help(format!("put `{END}` back after it, or delete it")));
    };
    let start = source.text()[..source.line_start(first.span.start)].trim_end().len();
    let mut edits = Edits::default();
    edits.delete(Span::new(start, last.span.end));
    Ok(Some(Arc::new(edits.apply(source)?)))
}
