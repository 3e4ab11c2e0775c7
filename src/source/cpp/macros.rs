//! The macros that a file, GHC and Cabal define, and their expansion in a condition.

use std::env::consts::{ARCH, OS};

use rustc_hash::FxHashMap;

use super::CppEnvironment;
use super::condition::{evaluate, is_word_char, tokens};

/// Macros can double at each step. Real conditions take a few hundred tokens.
const MAX_TOKENS: usize = 20_000;
const MAX_DEPTH: usize = 100;

#[derive(Debug)]
pub struct Macro {
    pub parameters: Option<Vec<String>>,
    pub body: String,
}

pub struct Macros<'a> {
    /// `None` is an `#undef`, which hides a predefined macro too.
    defined: FxHashMap<String, Option<Macro>>,
    environment: Option<&'a dyn CppEnvironment>,
}

struct Expansion<'a> {
    /// The macros that are being expanded, and so stand for nothing inside themselves.
    open: Vec<String>,
    budget: usize,
    guesses: &'a mut Vec<String>,
}

impl<'a> Macros<'a> {
    pub fn new(environment: Option<&'a dyn CppEnvironment>) -> Self {
        Self { defined: FxHashMap::default(), environment }
    }

    /// `definition` is what follows `#define`.
    pub fn define(&mut self, definition: &str) {
        let definition = definition.trim();
        let (name, rest) = definition.split_at(definition.find(|c| !is_word_char(c)).unwrap_or(definition.len()));
        let (parameters, body) = match rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            Some((parameters, body)) => (Some(parameters.split(',').map(|p| p.trim().to_owned()).collect()), body),
            None => (None, rest),
        };
        self.defined.insert(name.to_owned(), Some(Macro { parameters, body: body.to_owned() }));
    }

    /// The macros that are defined now, other than the predefined ones.
    pub fn into_defined(self) -> FxHashMap<String, Macro> {
        self.defined.into_iter().filter_map(|(name, definition)| Some((name, definition?))).collect()
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.insert(name.to_owned(), None);
    }

    pub fn get(&self, name: &str) -> Option<&Macro> {
        self.defined.get(name)?.as_ref()
    }

    pub fn is_defined(&self, name: &str) -> bool {
        match self.defined.get(name) {
            Some(definition) => definition.is_some(),
            None => {
                let versioned = name.strip_prefix("MIN_").unwrap_or(name).strip_prefix("VERSION_");
                self.predefined(name).is_some() || versioned.is_some_and(|subject| self.version_of(subject).is_some())
            }
        }
    }

    /// The version of `GLASGOW_HASKELL`, or of a package whose dashes are written as underscores.
    fn version_of(&self, subject: &str) -> Option<Vec<i64>> {
        let version = match subject {
            "GLASGOW_HASKELL" => self.environment?.compiler_version(),
            package => self.environment?.package_version(&package.replace('_', "-"))?,
        };
        version.split('.').map(|part| part.parse().ok()).collect()
    }

    pub fn predefined(&self, name: &str) -> Option<i64> {
        let compiler = |part: usize| self.version_of("GLASGOW_HASKELL")?.get(part).copied();
        let os = match OS {
            "macos" => "darwin",
            "windows" => "mingw32",
            other => other,
        };
        match name {
            "__GLASGOW_HASKELL__" => Some(compiler(0)?.saturating_mul(100).saturating_add(compiler(1)?)),
            "__GLASGOW_HASKELL_PATCHLEVEL1__" => compiler(2),
            "__GLASGOW_HASKELL_TH__" | "__IO_MANAGER_MIO__" => Some(1),
            // It comes from `MachDeps.h`, which lies inside GHC's installation.
            "WORD_SIZE_IN_BITS" => Some(usize::BITS.into()),
            _ if name.strip_suffix("_HOST_OS") == Some(os) || name.strip_suffix("_HOST_ARCH") == Some(ARCH) => Some(1),
            // Only names of these shapes are worth starting the compiler for. Some stand for no number.
            _ if name.starts_with('_') || name.contains("_HOST_") || name.contains("_BUILD_") => {
                self.environment?.compiler_macro(name).map(|body| evaluate(&body).unwrap_or(1))
            }
            _ => None,
        }
    }

    /// The condition with a number for each name. `guesses` receives what had to be assumed.
    pub fn expand(&self, condition: &str, guesses: &mut Vec<String>) -> Option<String> {
        self.expand_tokens(&tokens(condition), &mut Expansion { open: Vec::new(), budget: MAX_TOKENS, guesses })
    }

    fn expand_tokens(&self, mut rest: &[&str], state: &mut Expansion) -> Option<String> {
        state.budget = state.budget.checked_sub(rest.len()).filter(|_| state.open.len() < MAX_DEPTH)?;
        let mut out = Vec::new();
        while let Some(&token) = rest.split_off_first() {
            out.push(match (token, rest) {
                ("defined", ["(", name, ")", after @ ..] | [name, after @ ..]) => {
                    rest = after;
                    u8::from(self.is_defined(name)).to_string()
                }
                _ if token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') => {
                    self.expand_name(token, &mut rest, state)?
                }
                _ => token.to_owned(),
            });
        }
        Some(out.join(" "))
    }

    fn expand_name(&self, name: &str, rest: &mut &[&str], state: &mut Expansion) -> Option<String> {
        let definition = self.defined.get(name).filter(|_| !state.open.iter().any(|open| open == name));
        let takes_arguments = !matches!(definition, Some(Some(Macro { parameters: None, .. })));
        let arguments = if takes_arguments && rest.first() == Some(&"(") { Some(arguments(rest)?) } else { None };
        let mut expand_inside = |blocked: &str, tokens: &[&str]| {
            state.open.push(blocked.to_owned());
            self.expand_tokens(tokens, state).inspect(|_| _ = state.open.pop())
        };
        let arguments: Option<Vec<String>> = match arguments {
            Some(arguments) => Some(arguments.iter().map(|tokens| expand_inside("", tokens)).collect::<Option<_>>()?),
            None => None,
        };
        Some(match (definition, arguments) {
            (Some(Some(Macro { parameters, body })), arguments) if parameters.is_some() == arguments.is_some() => {
                let bound: FxHashMap<&str, &String> =
                    parameters.iter().flatten().map(String::as_str).zip(arguments.iter().flatten()).collect();
                let substituted = tokens(body)
                    .into_iter()
                    .flat_map(|token| bound.get(token).map_or(vec![token], |value| tokens(value)));
                expand_inside(name, &substituted.take(MAX_TOKENS + 1).collect::<Vec<_>>())?
            }
            (None, None) => self.predefined(name).unwrap_or_default().to_string(),
            (_, None) => "0".to_owned(),
            (_, Some(arguments)) => u8::from(self.version_test(name, &arguments, state.guesses)?).to_string(),
        })
    }

    /// A call of a macro that has no definition: only `MIN_VERSION_*` means something.
    fn version_test(&self, name: &str, arguments: &[String], guesses: &mut Vec<String>) -> Option<bool> {
        let Some(subject) = name.strip_prefix("MIN_VERSION_") else {
            guesses.push(format!("the macro `{name}` is not defined, and is taken to be 0"));
            return Some(false);
        };
        let wanted = arguments.iter().map(|argument| evaluate(argument)).collect::<Option<Vec<i64>>>()?;
        let Some(mut version) = self.version_of(subject) else {
            guesses.push(format!("the version of `{subject}` is not known, and is taken to be new enough"));
            return Some(true);
        };
        version.resize(wanted.len(), 0);
        Some(version >= wanted)
    }
}

/// Takes `(a, b)` from the front of `rest`.
fn arguments<'t, 's>(rest: &mut &'t [&'s str]) -> Option<Vec<&'t [&'s str]>> {
    let (all, mut arguments) = (*rest, Vec::new());
    let (mut depth, mut start) = (0, 1);
    for (index, &token) in all.iter().enumerate() {
        depth += i32::from(token == "(") - i32::from(token == ")");
        if depth == 0 || depth == 1 && token == "," {
            arguments.push(&all[start..index]);
            start = index + 1;
        }
        if depth == 0 {
            *rest = &all[start..];
            return Some(arguments);
        }
    }
    None
}
