//! Versions of packages and compilers, and the ranges that Cabal writes over them.

use std::fmt;

use crate::source::evaluate_condition;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(Vec<u64>);

impl Version {
    pub fn parse(text: &str) -> Option<Self> {
        text.trim().split('.').map(|part| part.parse().ok()).collect::<Option<_>>().map(Self)
    }

    pub fn parts(&self) -> usize {
        self.0.len()
    }

    pub fn is_at_least(&self, bound: &[u64]) -> bool {
        self.0.as_slice() >= bound
    }

    /// For a range such as `>= 1.2 && < 2`, or an empty one. `None` if it is malformed.
    pub fn is_within(&self, range: &str) -> Option<bool> {
        if range.trim().is_empty() {
            return Some(true);
        }
        evaluate_tests(range, |text| {
            for (word, value) in [("-any", true), ("-none", false)] {
                if let Some(rest) = text.strip_prefix(word) {
                    return Some((value, rest));
                }
            }
            let operator = ["^>=", ">=", "<=", "==", ">", "<"].into_iter().find(|it| text.starts_with(it))?;
            let rest = text[operator.len()..].trim_start();
            let (bounds, rest) = match rest.strip_prefix('{') {
                Some(set) => set.split_once('}')?,
                None => rest.split_at(rest.find(|c: char| !"0123456789.*".contains(c)).unwrap_or(rest.len())),
            };
            let answers: Option<Vec<bool>> = bounds.split(',').map(|it| self.compare(operator, it.trim())).collect();
            Some((answers?.contains(&true), rest))
        })
    }

    fn compare(&self, operator: &str, written: &str) -> Option<bool> {
        let bound = Self::parse(written.trim_end_matches(".*"))?;
        let major = |version: &Self| [0, 1].map(|part| version.0.get(part).copied().unwrap_or_default());
        Some(match operator {
            "==" if written.ends_with('*') => self.0.starts_with(&bound.0),
            "==" => *self == bound,
            "^>=" => *self >= bound && major(self) == major(&bound),
            ">=" => *self >= bound,
            "<=" => *self <= bound,
            ">" => *self > bound,
            _ => *self < bound,
        })
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u64::to_string).collect::<Vec<_>>().join("."))
    }
}

/// Evaluates tests that `!`, `&&`, `||` and parentheses join. Each becomes 0 or 1, and what is left reads as C.
///
/// `test` takes one test from the front of a text, and gives its value and what follows it.
pub fn evaluate_tests(mut text: &str, test: impl Fn(&str) -> Option<(bool, &str)>) -> Option<bool> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_range_is_read() {
        let version = Version::parse("1.2.3").unwrap();
        for range in ["", "-any", ">=1 && <2", "== 1.2.*", "^>= { 0.9, 1.2.1 }", "<1 || (>1.2 && <=1.2.3)"] {
            assert_eq!(version.is_within(range), Some(true), "{range}");
        }
        for range in ["-none", "== 1.2", "^>= 1", "== {1, 2}"] {
            assert_eq!(version.is_within(range), Some(false), "{range}");
        }
        assert_eq!(version.is_within("newest"), None);
    }
}
