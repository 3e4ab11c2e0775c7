//! Turns declarations as GHC prints them into Haskell that the parser reads.

use crate::source::{Source, Token, TokenKind, is_symbol_char};
use crate::syntax::{Decl, parse_declarations};

const PRAGMA: &str = "{-# LANGUAGE MagicHash, UnboxedTuples, PatternSynonyms, ImplicitParams, LinearTypes #-}\n";

/// GHC prints these without their module, wherever they are used.
const NEVER_QUALIFIED: [(&str, &str); 2] = [("TYPE", "GHC.Prim"), ("FUN", "GHC.Prim")];

fn source_of(text: &str) -> Source {
    Source::generated("<interface>", format!("{PRAGMA}{text}"))
}

pub fn parse(text: &str) -> Vec<Decl> {
    parse_declarations(&source_of(text))
}

/// The module and base of a name such as `GHC.Base..`, with any `package:` in front dropped.
pub fn split_qualified(name: &str) -> (Option<&str>, &str) {
    let name = if name.contains(':') { &name[package_prefix(name)..] } else { name };
    let mut base = name;
    while let Some((part, rest)) = base.split_once('.')
        && part.starts_with(char::is_uppercase)
        && !rest.is_empty()
    {
        base = rest;
    }
    (name[..name.len() - base.len()].strip_suffix('.'), base)
}

/// The length of the `text-1.2.5.0:` with which GHC marks a module that the user could not import.
fn package_prefix(text: &str) -> usize {
    let length = text.find(|c: char| !(c.is_ascii_alphanumeric() || matches!(c, '-' | '.' | '_'))).unwrap_or(0);
    let is_package = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text[..length].ends_with(|c: char| c.is_ascii_alphanumeric())
        && text[length..].strip_prefix(':').is_some_and(|module| module.starts_with(char::is_uppercase));
    if is_package { length + 1 } else { 0 }
}

pub fn without_packages(text: &str) -> String {
    let words = text.split_inclusive([' ', '(', '[', '!', '\'', '}', '`']);
    words.map(|word| &word[package_prefix(word)..]).collect()
}

/// Rewrites each token for which `change` has a new text.
pub fn map_tokens(line: &str, mut change: impl FnMut(&Token) -> Option<String>) -> String {
    let source = source_of(line);
    let (mut out, mut copied) = (String::new(), PRAGMA.len());
    for token in source.lex(source.span()).skip(1) {
        if let Some(text) = change(&token) {
            out.extend([&source.text()[copied..token.span.start], &text]);
            copied = token.span.end;
        }
    }
    out + &source.text()[copied..]
}

/// The repairs that any line may need. `is_own` knows the names that its module defines.
pub fn line(line: &str, is_own: impl Fn(&str) -> bool) -> String {
    let line = strictness(&without_packages(line)).replace("TypeError ...", "GHC.TypeLits.TypeError _");
    // In parentheses, the kind of types would be read as an operator.
    let declares_star = ["(*)", "type (*)", "type family (*)"].iter().any(|head| line.trim_start().starts_with(head));
    let line = if declares_star { line } else { line.replace("(*)", "GHC.Types.Type") };
    map_tokens(&line, |token| match NEVER_QUALIFIED.iter().find(|(name, _)| *name == token.text) {
        Some((name, home)) if !is_own(name) => Some(format!("{home}.{name}")),
        _ if token.kind == TokenKind::Pragma => Some(String::new()),
        _ => None,
    })
}

/// An unpacked field is printed as `{-# UNPACK #-}T`, or as `! {-# UNPACK #-}(coercion)T` for a newtype.
fn strictness(line: &str) -> String {
    let mut parts = line.split("! {-# UNPACK #-}");
    let mut line = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        line.extend(["!", find_outside_brackets(part, ")").map_or(part, |close| &part[close + 1..])]);
    }
    line.replace("{-# UNPACK #-}!", "!").replace("{-# UNPACK #-}", "!")
}

/// One block of a type or class declaration, with the indentation of its first line removed.
pub fn type_declaration(lines: &[String]) -> Vec<String> {
    let in_closed_family = lines.iter().any(|line| line.starts_with("type family "));
    let rewritten = lines.iter().enumerate().filter_map(|(at, line)| {
        let text = line.trim();
        let indent = if line.starts_with(' ') { "  " } else { "" };
        let dropped = ["type role ", "axiom ", "C type:", "Kind:", "RecFlag:"];
        let text = if text.is_empty() || dropped.iter().any(|start| text.starts_with(start)) {
            return None;
        } else if let Some(default) = text.strip_prefix("Default: ") {
            default_equation(lines[..at].last()?.trim(), without_forall(default))?
        } else if text.starts_with("type family ") || text.starts_with("data family ") {
            family_head(text)
        } else if in_closed_family && !indent.is_empty() {
            without_forall(text).to_owned()
        } else if text.starts_with("type ") && !is_kind_signature(text) {
            synonym(text)
        } else {
            text.to_owned()
        };
        Some(format!("{indent}{text}"))
    });
    rewritten.collect()
}

pub fn is_kind_signature(line: &str) -> bool {
    matches!(line.split_whitespace().take(3).collect::<Vec<_>>()[..], ["type", _, "::"])
}

/// Drops the word `open`, and moves the injectivity annotation, which GHC prints after `where`.
fn family_head(line: &str) -> String {
    let line = line.strip_suffix(" open").unwrap_or(line);
    let (head, annotation) = line.split_at(line.find(" = ").unwrap_or(line.len()));
    match head.strip_suffix(" where") {
        Some(head) => format!("{head}{annotation} where"),
        None => format!("{}{annotation}", head.strip_suffix(" where ..").unwrap_or(head)),
    }
}

/// Of an associated type's default, GHC prints only the right side, under the line that declares the family.
fn default_equation(family: &str, default: &str) -> Option<String> {
    let head = family.strip_prefix("type family ")?;
    let end = [" :: ", " = ", " open"].iter().filter_map(|after| find_outside_brackets(head, after)).min();
    Some(format!("type instance {} = {default}", &head[..end.unwrap_or(head.len())]))
}

/// Drops the kind that GHC prints after the right side.
fn synonym(line: &str) -> String {
    let line = find_outside_brackets(line, " :: ").map_or(line, |kind| &line[..kind]);
    match line.split_once(" = ?") {
        Some((head, parameter)) => format!("{head} = (?{parameter})"),
        None => line.to_owned(),
    }
}

/// An equation of the open family `family`, from the text after `axiom NAME ::`.
pub fn axiom(family: &str, text: &str) -> String {
    let equation = without_forall(text.trim());
    match equation.strip_prefix(family) {
        Some(rest) if split_qualified(family).1.starts_with(is_symbol_char) => format!("({family}){rest}"),
        _ => equation.to_owned(),
    }
}

fn without_forall(text: &str) -> &str {
    match find_outside_brackets(text, ". ") {
        Some(dot) if text.starts_with("forall ") => &text[dot + ". ".len()..],
        _ => text,
    }
}

fn find_outside_brackets(text: &str, needle: &str) -> Option<usize> {
    let mut depth = 0_isize;
    let found = text.char_indices().find(|&(offset, c)| {
        depth += isize::from("([{".contains(c)) - isize::from(")]}".contains(c));
        depth == 0 && text[offset..].starts_with(needle)
    });
    found.map(|(offset, _)| offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn qualified_operators_split_at_their_module() {
        assert_eq!(split_qualified("GHC.Base.."), (Some("GHC.Base"), "."));
        assert_eq!(split_qualified("Data.Bits..&."), (Some("Data.Bits"), ".&."));
        assert_eq!(split_qualified("text-1.2.5.0:Data.Text.Show.unpack"), (Some("Data.Text.Show"), "unpack"));
        assert_eq!(split_qualified("GHC.Base.:|"), (Some("GHC.Base"), ":|"));
        assert_eq!(split_qualified(".:"), (None, ".:"));
    }

    #[test]
    fn a_modules_own_name_is_not_taken_for_a_primitive() {
        assert_eq!(line("data T = FUN | THUNK", |name| name == "FUN"), "data T = FUN | THUNK");
    }

    #[test]
    fn a_family_keeps_its_injectivity_and_its_default() {
        assert_eq!(family_head("type family G a where = r | r -> a"), "type family G a = r | r -> a where");
        let class = ["class C a where", "  type family F (a :: k) = r | r -> a open", "    Default: [a]"];
        let members = ["  type family F (a :: k) = r | r -> a", "  type instance F (a :: k) = [a]"];
        assert_eq!(type_declaration(&class.map(String::from))[1..], members);
    }

    #[test]
    fn unpacked_fields_are_strict() {
        assert_eq!(line("data T = T {-# UNPACK #-}p-1.0:A.B (TYPE r)", |_| false), "data T = T !A.B (GHC.Prim.TYPE r)");
    }
}
