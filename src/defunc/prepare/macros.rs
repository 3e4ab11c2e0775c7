//! Does to code what the C preprocessor would. Directives other than `#include` stay.

use crate::defunc::obstacle::Obstacle;
use crate::diagnostic::{OffsetMap, Result, Span};
use crate::source::Source;

pub fn with_includes(source: &Source) -> Result<Option<Source>> {
    let mut pastes = Vec::new();
    for include in source.includes() {
        match &include.contents {
            Some(contents) => {
                let code = Source::generated("", contents.code.clone());
                if code.tokens(code.span()).next().is_some() {
                    let text = contents.text.trim_end().replace("\r\n", "\n").replace('\n', source.line_ending());
                    pastes.push((include.directive, text));
                }
            }
            None if include.is_system_header() => {}
            None => return Err(Obstacle::UnreadableInclude { file: include.name.clone() }.at(include.directive)),
        }
    }
    Ok(spliced(source, pastes))
}

pub fn expanded(source: &Source) -> Result<Option<Source>> {
    let mut expansions = Vec::new();
    for used in source.macro_uses()? {
        expansions.push((used.span, used.expansion.ok_or_else(|| Obstacle::UnexpandedMacro.at(used.span))?));
    }
    Ok(spliced(source, expansions))
}

/// Unlike an edit, this leaves the layout to mean whatever it comes to mean, as the preprocessor does.
fn spliced(source: &Source, replacements: Vec<(Span, String)>) -> Option<Source> {
    if replacements.is_empty() {
        return None;
    }
    let (mut text, mut map, mut done) = (String::new(), OffsetMap::default(), 0);
    for (span, new) in replacements.into_iter().chain([(Span::empty_at(source.text().len()), String::new())]) {
        map.record(text.len(), Span::new(done, span.start));
        text.push_str(&source.text()[done..span.start]);
        text.push_str(&new);
        done = span.end;
    }
    Some(source.edited(text, map))
}
