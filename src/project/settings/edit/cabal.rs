//! Edits in the format of Cabal's own files. A new entry follows the style of its list.

use super::{Edit, List, Listing, Position, Splice, deletion_of_lines, insertion, line_end, margin, starts_line};
use crate::diagnostic::{Result, Span};
use crate::project::settings::ComponentName;
use crate::project::settings::component::folder_path;
use crate::project::settings::layout::{self, CabalField, CabalItem, Excerpt, Section};

pub fn next_splice(text: &str, edit: &Edit) -> Result<Option<Splice>> {
    let top = Section { items: layout::parse(text)?, ..Section::default() };
    let (Edit::Add(listing) | Edit::Remove(listing)) = edit;
    let sections = || top.items.iter().filter_map(CabalItem::as_section);
    let section = match &listing.position {
        Position::In(name) => match sections().find(|it| ComponentName::of(it).as_ref() == Some(name)) {
            Some(section) => section,
            // The oldest format describes its library with no section.
            None if sections().all(|it| ComponentName::of(it).is_none()) => &top,
            None => return Ok(None),
        },
        _ => &top,
    };
    let everywhere = || lists_within(section, listing.list).into_iter();
    Ok(match (edit, &listing.position) {
        (Edit::Remove(_), _) => everywhere().find_map(|field| removal(text, field, listing)),
        (_, Position::Before(other)) => everywhere().find_map(|field| addition_before(text, field, listing, other)),
        _ => addition(text, section, listing),
    })
}

fn is_list(field: &CabalField, list: List) -> bool {
    let older_name = match list {
        List::HsSourceDirs => "hs-source-dir",
        List::DefaultExtensions => "extensions",
        _ => list.into(),
    };
    [list.into(), older_name].contains(&field.name.as_str())
}

fn lists_within<'i, 'a>(section: &'i Section<'a>, list: List) -> Vec<&'i CabalField<'a>> {
    let within = |item: &'i CabalItem<'a>| match item {
        CabalItem::Field(field) => Vec::from_iter(Some(field).filter(|field| is_list(field, list))),
        CabalItem::Section(inner) => lists_within(inner, list),
    };
    section.items.iter().flat_map(within).collect()
}

/// Where an entry is written, with its quotes, and for a dependency with its range.
fn find(text: &str, field: &CabalField, list: List, entry: &str) -> Option<Span> {
    let words = field.list();
    let wanted: Vec<&str> = if list == List::GhcOptions { entry.split(' ').collect() } else { vec![entry] };
    let is_same = |(word, wanted): (&Excerpt, &&str)| match list {
        List::BuildDepends => word.text.split(['<', '>', '=', '^']).next() == Some(wanted),
        _ => folder_path(word.text) == folder_path(wanted),
    };
    let found = words.windows(wanted.len()).find(|window| window.iter().zip(&wanted).all(is_same))?;
    let span = found.first()?.span().to(found.last()?.span());
    Some(match list {
        _ if text[..span.start].ends_with('"') && text[span.end..].starts_with('"') => {
            Span::new(span.start - 1, span.end + 1)
        }
        List::BuildDepends => {
            let rest = text[span.end..field.span.end.max(span.end)].split([',', '\n']).next()?;
            Span::new(span.start, span.end + rest.trim_end().len())
        }
        _ => span,
    })
}

fn written(listing: &Listing) -> String {
    let needs_quotes = listing.list != List::GhcOptions && listing.entry.contains([' ', ',']);
    if needs_quotes { format!("\"{}\"", listing.entry) } else { listing.entry.clone() }
}

/// Cabal wants commas between all the entries of a list, or between none.
fn has_commas(field: &CabalField, list: List) -> bool {
    let is_written = field.value.iter().any(|line| line.text.contains(','));
    list == List::BuildDepends || list != List::GhcOptions && is_written
}

fn separator_on_line(field: &CabalField, list: List) -> &'static str {
    let is_free_choice = field.list().len() == 1 && list != List::GhcOptions;
    if has_commas(field, list) || is_free_choice { ", " } else { " " }
}

fn addition(text: &str, section: &Section, listing: &Listing) -> Option<Splice> {
    let own = section.items.iter().filter_map(CabalItem::as_field).filter(|field| is_list(field, listing.list));
    let own: Vec<&CabalField> = own.filter(|field| !field.list().is_empty()).collect();
    if own.iter().any(|field| find(text, field, listing.list, &listing.entry).is_some()) {
        return None;
    }
    let Some(field) = own.last() else { return Some(new_field(text, section, listing)) };
    let line = field.value.iter().rfind(|line| !line.trim(&[',']).text.is_empty())?;
    let entries = line.trim(&[',']);
    let separator = if !starts_line(text, line.start) {
        separator_on_line(field, listing.list).to_owned()
    } else if line.text.starts_with(',') {
        format!("\n{}{}", margin(text, line.start), &text[line.start..entries.start])
    } else {
        format!("{}\n{}", if has_commas(field, listing.list) { "," } else { "" }, margin(text, line.start))
    };
    Some(insertion(entries.span().end, separator + &written(listing)))
}

/// It goes after the fields that open the section, with its value under the last one's.
fn new_field(text: &str, section: &Section, listing: &Listing) -> Splice {
    let (name, entry): (&str, _) = (listing.list.into(), written(listing));
    let inside = format!("{}  ", margin(text, section.heading.start));
    let opening =
        section.items.iter().map_while(CabalItem::as_field).filter(|field| starts_line(text, field.span.start));
    match (opening.last(), section.items.first(), section.closing_brace) {
        (Some(last), ..) => {
            let value = last.value.first().filter(|value| !starts_line(text, value.start));
            let width = value.map_or(0, |value| value.start - last.span.start);
            let is_aligned = width > last.name.len() + ": ".len();
            let label = format!("{:width$}", format!("{name}: "), width = if is_aligned { width } else { 0 });
            insertion(line_end(text, last.span.end), format!("\n{}{label}{entry}", margin(text, last.span.start)))
        }
        (None, _, Some(brace)) => insertion(brace, format!("\n{inside}{name}: {entry}\n")),
        (None, Some(CabalItem::Section(first)), _) => {
            insertion(first.heading.start, format!("{name}: {entry}\n{}", margin(text, first.heading.start)))
        }
        _ if section.keyword.is_empty() => insertion(0, format!("{name}: {entry}\n")),
        _ => insertion(line_end(text, section.heading.end), format!("\n{inside}{name}: {entry}")),
    }
}

fn addition_before(text: &str, field: &CabalField, listing: &Listing, other: &str) -> Option<Splice> {
    let next =
        find(text, field, listing.list, other).filter(|_| find(text, field, listing.list, &listing.entry).is_none())?;
    Some(insertion(next.start, written(listing) + separator_on_line(field, listing.list)))
}

fn removal(text: &str, field: &CabalField, listing: &Listing) -> Option<Splice> {
    let entry = find(text, field, listing.list, &listing.entry)?;
    let is_separator = |c: char| c.is_whitespace() || c == ',';
    let value = field.value.first()?.span().to(field.value.last()?.span());
    let before = text[value.start..entry.start].trim_end_matches(is_separator);
    let after = text[entry.end..value.end.max(entry.end)].trim_start_matches(is_separator);
    let is_comment = |line: &str| line.trim_start().starts_with("--");
    let span = if before.is_empty() && after.is_empty() {
        return Some(if starts_line(text, field.span.start) {
            deletion_of_lines(text, field.span)
        } else {
            (field.span, String::new())
        });
    } else if !before.is_empty() && !before.lines().last().is_some_and(is_comment) {
        Span::new(value.start + before.len(), entry.end)
    } else if !after.is_empty() && !is_comment(after) {
        Span::new(entry.start, value.end - after.len())
    } else {
        // A comment is next to it. Cabal allows a comma to be left over at either end of a list.
        let comma = text[entry.end..].starts_with(',');
        let has_line = text[super::line_start(text, entry.start)..entry.start].trim_matches(is_separator).is_empty();
        let span = Span::new(entry.start, entry.end + usize::from(comma));
        return Some(if has_line { deletion_of_lines(text, span) } else { (span, String::new()) });
    };
    Some((span, String::new()))
}
