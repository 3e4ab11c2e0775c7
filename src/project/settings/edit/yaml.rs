//! Edits in hpack's and Stack's files, where a list is a sequence, a mapping or a single value.

use super::{Edit, List, Listing, Position, Splice, deletion_of_lines, insertion, line_end, line_start, margin};
use crate::diagnostic::{Result, Span};
use crate::project::settings::component::folder_path;
use crate::project::settings::hpack;
use crate::project::settings::yaml::{self, Value, YamlNode};

type Pair = (YamlNode, YamlNode);

pub fn next_splice(text: &str, edit: &Edit) -> Result<Option<Splice>> {
    let document = yaml::parse(text)?;
    let (Edit::Add(listing) | Edit::Remove(listing)) = edit;
    let (owner_key, owner) = match &listing.position {
        Position::In(name) => match hpack::components(&document).into_iter().find(|(found, _)| found == name) {
            Some((_, (key, component))) => (Some(key), component),
            None => return Ok(None),
        },
        _ => (None, &document),
    };
    let key = hpack::key_for(listing.list.into());
    let everywhere = || lists_within(owner, key).into_iter();
    Ok(match (edit, &listing.position, owner.get(key)) {
        (Edit::Remove(_), ..) => everywhere().find_map(|pair| removal(text, pair, listing)),
        (_, Position::Before(other), _) => everywhere().find_map(|(_, list)| {
            let next = find(list, other).filter(|_| find(list, &listing.entry).is_none())?;
            addition(text, list, &listing.entry, Some(next))
        }),
        (_, _, Some(list)) => {
            find(list, &listing.entry).is_none().then(|| addition(text, list, &listing.entry, None)).flatten()
        }
        // hpack finds the modules by itself, and a list would stop it.
        _ if matches!(listing.list, List::ExposedModules | List::OtherModules) => None,
        _ => Some(new_pair(text, owner_key, owner, &format!("{key}: {}", written(&listing.entry)))),
    })
}

fn lists_within<'a>(node: &'a YamlNode, key: &str) -> Vec<&'a Pair> {
    match &*node.value {
        Value::Scalar(_) => Vec::new(),
        Value::Sequence(elements) => elements.iter().flat_map(|element| lists_within(element, key)).collect(),
        Value::Mapping(pairs) => {
            pairs.iter().flat_map(|pair| if pair.0.is(key) { vec![pair] } else { lists_within(&pair.1, key) }).collect()
        }
    }
}

/// Each entry, with all that is written for it.
fn entries(list: &YamlNode) -> Vec<(&YamlNode, Span)> {
    match &*list.value {
        Value::Mapping(pairs) => pairs.iter().map(|(key, value)| (key, Span::new(key.span.start, value.end))).collect(),
        _ => list.elements().iter().map(|element| (element, element.span)).collect(),
    }
}

fn find(list: &YamlNode, entry: &str) -> Option<Span> {
    let is_same = |text: &str| {
        let name = text.split(['<', '>', '=', '^']).next().unwrap_or(text).trim_end();
        folder_path(name) == folder_path(entry)
    };
    entries(list).into_iter().find(|(node, _)| node.scalar().is_some_and(|it| is_same(it.text))).map(|(_, span)| span)
}

fn is_flow(text: &str, node: &YamlNode) -> bool {
    text[node.span.range()].starts_with(['[', '{'])
}

fn written(entry: &str) -> String {
    let is_plain = entry.chars().all(|c| c.is_alphanumeric() || " -_./<=^".contains(c));
    if is_plain { entry.to_owned() } else { serde_json::json!(entry).to_string() }
}

fn addition(text: &str, list: &YamlNode, entry: &str, before: Option<Span>) -> Option<Splice> {
    let entry = written(entry);
    Some(match (&*list.value, before) {
        (Value::Mapping(_), _) => new_pair(text, None, list, &format!("{entry}: \">= 0\"")),
        (Value::Scalar(_), _) if list.scalar().is_none() => {
            (list.span, if list.span.is_empty() { format!(" {entry}") } else { entry })
        }
        (Value::Scalar(value), _) => {
            let old = &text[list.span.range()];
            let is_safe =
                old.starts_with(['"', '\'']) || old == value && !old.contains([',', '[', ']', '{', '}', '\n']);
            let old = if is_safe { old.to_owned() } else { written(value) };
            (list.span, if before.is_some() { format!("[{entry}, {old}]") } else { format!("[{old}, {entry}]") })
        }
        (Value::Sequence(_), Some(next)) if is_flow(text, list) => insertion(next.start, format!("{entry}, ")),
        (Value::Sequence(elements), None) if is_flow(text, list) => match elements.last() {
            Some(last) => insertion(last.end, format!(", {entry}")),
            None => insertion(list.span.start + 1, entry),
        },
        (Value::Sequence(_), Some(next)) => insertion(next.start, format!("{entry}\n{}- ", dash_margin(text, list)?)),
        (Value::Sequence(_), None) => {
            insertion(line_end(text, list.span.end), format!("\n{}- {entry}", dash_margin(text, list)?))
        }
    })
}

/// The indentation of a sequence that has an entry a line.
fn dash_margin(text: &str, list: &YamlNode) -> Option<String> {
    let line = line_start(text, list.span.start);
    Some(margin(text, line + text[line..].find('-')?))
}

fn new_pair(text: &str, key: Option<&YamlNode>, mapping: &YamlNode, pair: &str) -> Splice {
    match &*mapping.value {
        Value::Mapping(pairs) if is_flow(text, mapping) => match pairs.last() {
            Some((_, last)) => insertion(last.end, format!(", {pair}")),
            None => insertion(mapping.span.start + 1, pair.to_owned()),
        },
        Value::Mapping(pairs) => {
            let indentation = pairs.first().map(|(key, _)| margin(text, key.span.start)).unwrap_or_default();
            insertion(line_end(text, mapping.span.end), format!("\n{indentation}{pair}"))
        }
        _ => (mapping.span, format!("\n{}  {pair}", key.map(|key| margin(text, key.span.start)).unwrap_or_default())),
    }
}

fn removal(text: &str, (key, list): &Pair, listing: &Listing) -> Option<Splice> {
    let entry = find(list, &listing.entry)?;
    let all: Vec<Span> = entries(list).into_iter().map(|(_, span)| span).collect();
    let index = all.iter().position(|span| *span == entry)?;
    let pair = Span::new(key.span.start, list.end);
    Some(match (index.checked_sub(1).map(|previous| all[previous]), all.get(index + 1)) {
        (None, None) if super::starts_line(text, pair.start) => deletion_of_lines(text, pair),
        (None, None) => (list.span, "[]".to_owned()),
        _ if !is_flow(text, list) => deletion_of_lines(text, entry),
        (Some(previous), _) => (Span::new(previous.end, entry.end), String::new()),
        (None, Some(next)) => (Span::new(entry.start, next.start), String::new()),
    })
}
