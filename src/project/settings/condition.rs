//! The conditions of a `.cabal` file. Each test becomes 0 or 1, and what is left reads as C.

use std::env::consts::{ARCH, OS};

use rustc_hash::FxHashMap;

use crate::source::evaluate_condition;

pub struct Facts<'a> {
    /// Each flag, in lower case, with its default.
    pub flags: FxHashMap<String, bool>,
    pub compiler_version: &'a dyn Fn() -> String,
}

impl Facts<'_> {
    pub fn holds(&self, condition: &str) -> Option<bool> {
        with_tests_replaced(&condition.to_lowercase(), |text| {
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
        let version = numbers(&(self.compiler_version)())?;
        with_tests_replaced(range, |text| {
            let operator =
                ["^>=", ">=", "<=", "==", ">", "<"].into_iter().find(|operator| text.starts_with(operator))?;
            let rest = text[operator.len()..].trim_start();
            let (written, rest) = rest.split_at(rest.find(|c: char| !"0123456789.*".contains(c)).unwrap_or(rest.len()));
            let bound = numbers(written.trim_end_matches(".*"))?;
            let value = match operator {
                "==" if written.ends_with('*') => version.starts_with(&bound),
                "==" => version == bound,
                "^>=" => version >= bound && version.starts_with(&bound[..bound.len().min(2)]),
                ">=" => version >= bound,
                "<=" => version <= bound,
                ">" => version > bound,
                _ => version < bound,
            };
            Some((value, rest))
        })
    }
}

/// `test` takes one test from the front of a text, and gives its value and what follows it.
fn with_tests_replaced(mut text: &str, test: impl Fn(&str) -> Option<(bool, &str)>) -> Option<bool> {
    let mut expression = String::new();
    while let Some(first) = text.chars().next() {
        if first.is_whitespace() || "()!&|".contains(first) {
            expression.push(first);
            text = &text[first.len_utf8()..];
        } else {
            let (value, rest) = test(text)?;
            expression.push_str(if value { " 1 " } else { " 0 " });
            text = rest;
        }
    }
    Some(evaluate_condition(&expression)? != 0)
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

fn numbers(version: &str) -> Option<Vec<u64>> {
    version.split('.').map(|part| part.parse().ok()).collect()
}
