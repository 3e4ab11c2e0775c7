//! The conditions of a `.cabal` file or of `cabal.project`.

use std::env::consts::{ARCH, OS};

use rustc_hash::FxHashMap;

use super::layout::{CabalItem, Section};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::project::library::{Version, evaluate_tests};

pub struct BuildFacts<'a> {
    /// Each flag, in lower case, with its value.
    pub flags: FxHashMap<String, bool>,
    pub compiler_version: &'a dyn Fn() -> Version,
}

impl BuildFacts<'_> {
    fn holds(&self, condition: &str) -> Option<bool> {
        evaluate_tests(&condition.to_lowercase(), |text| {
            let (test, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
            if let "true" | "false" = test {
                return Some((test == "true", rest));
            }
            let (argument, rest) = bracketed(rest.trim_start())?;
            let value = match test {
                "flag" => *self.flags.get(argument)?,
                "os" => {
                    argument == OS
                        || matches!((argument, OS), ("osx" | "darwin", "macos") | ("mingw32" | "win32", "windows"))
                }
                "arch" => argument == ARCH || matches!((argument, ARCH), ("amd64", "x86_64") | ("i386", "x86")),
                "impl" => self.is_compiler(argument)?,
                _ => return None,
            };
            Some((value, rest))
        })
    }

    fn is_compiler(&self, description: &str) -> Option<bool> {
        let (name, range) =
            description.split_at(description.find(|c: char| !c.is_alphabetic()).unwrap_or(description.len()));
        if name != "ghc" || range.trim().is_empty() {
            return Some(name == "ghc");
        }
        (self.compiler_version)().is_within(range)
    }

    /// Each `if`, `elif` and `else` among the items, in order, and whether it is taken.
    pub fn branches<'i, 't>(&self, items: &'i [CabalItem<'t>]) -> Result<Vec<(&'i Section<'t>, bool)>> {
        let (mut branches, mut is_settled) = (Vec::new(), true);
        for section in items.iter().filter_map(CabalItem::as_section) {
            is_settled &= section.keyword != "if";
            let is_taken = match section.keyword.as_str() {
                "if" | "elif" if !is_settled => self.holds(section.argument.text).ok_or_else(|| {
                    Diagnostic::new(Code::Package, "this condition cannot be evaluated")
                        .at(section.argument.span(), "it is malformed, or names a flag that is not declared")
                })?,
                "elif" | "else" => !is_settled,
                _ => continue,
            };
            is_settled |= is_taken;
            branches.push((section, is_taken));
        }
        Ok(branches)
    }
}

/// What is inside the parentheses that start `text`, and what follows them.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.strip_prefix('(')?, 1);
    let close = inside.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    Some((inside[..close].trim(), &inside[close + 1..]))
}
