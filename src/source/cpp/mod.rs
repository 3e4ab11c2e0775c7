//! The C preprocessor's conditionals. Directives and the branches that are not taken are blanked
//! out, so that offsets stay the same. Macros are expanded in conditions, and in code only on request.

mod branch;
mod condition;
mod macros;
mod uses;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use branch::{Branch, Condition};
pub use condition::evaluate;
pub use macros::Macro;
use macros::Macros;
pub use uses::MacroUse;

use super::literate::blank;
use crate::diagnostic::{Code, Diagnostic, Result, Span};

/// Headers without guards can include each other without end.
const MAX_INCLUDES: usize = 200;

/// What the preprocessor asks about the world outside the file.
pub trait CppEnvironment: Send + Sync {
    fn compiler_version(&self) -> String;
    fn package_version(&self, package: &str) -> Option<String>;
    /// The body of a macro that the compiler defines.
    fn compiler_macro(&self, name: &str) -> Option<String>;
    fn read_header(&self, path: &Path) -> Option<String>;
}

#[derive(Clone, Default)]
pub struct Preprocessor {
    /// `NAME` or `NAME=VALUE`, as after `-D`.
    pub macros: Vec<String>,
    pub include_dirs: Vec<PathBuf>,
    pub environment: Option<Arc<dyn CppEnvironment>>,
    /// These are taken to be so, whatever the macros say.
    pub assumed: Vec<Condition>,
}

impl std::fmt::Debug for Preprocessor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Preprocessor").field("macros", &self.macros).finish_non_exhaustive()
    }
}

/// What preprocessing found in a file, apart from its code.
#[derive(Debug, Default)]
pub struct Findings {
    pub directives: Vec<Span>,
    pub branches: Vec<Branch>,
    /// The branches that are not taken, and the bodies of macros: code that no pass sees.
    pub inactive: Vec<Span>,
    pub includes: Vec<Include>,
    /// The macros that are defined at the end of the file.
    pub macros: rustc_hash::FxHashMap<String, Macro>,
    /// Only if they were asked for.
    pub uses: Vec<MacroUse>,
    /// Guesses that had to be made.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct Include {
    pub directive: Span,
    /// As it is written, with no quotes or angle brackets.
    pub name: String,
    is_in_angle_brackets: bool,
    /// `None` if the file, or one that it includes, cannot be read.
    pub contents: Option<Included>,
}

#[derive(Debug)]
pub struct Included {
    /// The file's text, with the files that it includes in the place of their directives.
    pub text: String,
    /// What of that reaches the compiler.
    pub code: String,
}

impl Include {
    /// Whether it comes with the compiler or the system, and so holds macros that know nothing of the project.
    pub fn is_system_header(&self) -> bool {
        let is_of_ghc = ["MachDeps.h", "cabal_macros.h", "CTypes.h", "HsFFI.h", "Rts.h"].contains(&self.name.as_str())
            || self.name.starts_with("ghc") && self.name.ends_with(".h")
            || self.name.starts_with("Hs") && self.name.ends_with("Config.h");
        self.is_in_angle_brackets || is_of_ghc
    }
}

impl Included {
    fn new(mut text: String, mut code: String, nested: &[Include]) -> Option<Self> {
        for include in nested.iter().rev() {
            match &include.contents {
                Some(inner) => {
                    text.replace_range(include.directive.range(), inner.text.trim_end());
                    code.replace_range(include.directive.range(), inner.code.trim_end());
                }
                None if include.is_system_header() => {}
                None => return None,
            }
        }
        Some(Self { text, code })
    }
}

/// One `#if` that is open.
struct Conditional {
    opened: Span,
    is_active: bool,
    /// Whether no later branch can be taken.
    is_settled: bool,
    /// Those of the branches so far, as they are in the last one.
    conditions: Vec<Condition>,
}

struct Run<'a> {
    settings: &'a Preprocessor,
    macros: Macros<'a>,
    includes: usize,
    finds_uses: bool,
}

impl Preprocessor {
    pub(super) fn run(&self, path: &Path, text: &str) -> Result<(String, Findings)> {
        self.run_finding(path, text, false)
    }

    pub(super) fn macro_uses(&self, path: &Path, text: &str) -> Result<Vec<MacroUse>> {
        Ok(self.run_finding(path, text, true)?.1.uses)
    }

    fn run_finding(&self, path: &Path, text: &str, finds_uses: bool) -> Result<(String, Findings)> {
        let mut macros = Macros::new(self.environment.as_deref());
        for definition in &self.macros {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            macros.define(&format!("{name} {value}"));
        }
        let mut run = Run { settings: self, macros, includes: 0, finds_uses };
        let (code, findings) = run.file(path, text)?;
        Ok((code, Findings { macros: run.macros.into_defined(), ..findings }))
    }
}

impl Run<'_> {
    fn file(&mut self, path: &Path, text: &str) -> Result<(String, Findings)> {
        let (mut code, mut findings) = (String::with_capacity(text.len()), Findings::default());
        let mut open: Vec<Conditional> = Vec::new();
        while code.len() < text.len() {
            let rest = &text[code.len()..];
            let (line, is_active) = (logical_line(rest), open.last().is_none_or(|inner| inner.is_active));
            let span = Span::new(code.len(), code.len() + line.trim_end().len());
            if let Some((name, argument)) = directive(&line) {
                let argument = argument.replace("\\\r\n", " ").replace("\\\n", " ");
                self.find_uses(&code, &mut findings);
                findings.directives.push(span);
                if name == "define" {
                    findings.inactive.push(span);
                }
                match name {
                    "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif" => {
                        self.conditional(name, &argument, span, &mut open, &mut findings)?;
                        let is_taken = open.last().is_none_or(|inner| inner.is_active);
                        let conditions = open.iter().flat_map(|each| each.conditions.clone()).collect();
                        findings.branches.push(Branch { directive: span, is_taken, conditions });
                    }
                    _ if !is_active => {}
                    "define" => self.macros.define(&argument),
                    "undef" => self.macros.undefine(argument.trim()),
                    "include" => self.include(path, argument.trim(), span, &mut findings),
                    _ => {}
                }
                blank(&mut code, &line);
            } else if is_active {
                code.push_str(&line);
            } else {
                match findings.inactive.last_mut() {
                    Some(last) if findings.directives.last().is_none_or(|d| d.end <= last.start) => {
                        *last = last.to(span)
                    }
                    _ => findings.inactive.push(span),
                }
                blank(&mut code, &line);
            }
        }
        self.find_uses(&code, &mut findings);
        match open.last() {
            Some(unclosed) => Err(error("this conditional has no `#endif`", unclosed.opened)),
            None => Ok((code, findings)),
        }
    }

    /// In the code since the last directive, where no macro has changed.
    fn find_uses(&self, code: &str, findings: &mut Findings) {
        if self.finds_uses {
            let start = findings.directives.last().map_or(0, |directive| directive.end);
            findings.uses.extend(uses::uses_in(code, start, &self.macros));
        }
    }

    fn conditional(
        &mut self,
        name: &str,
        argument: &str,
        span: Span,
        open: &mut Vec<Conditional>,
        findings: &mut Findings,
    ) -> Result<()> {
        if name.starts_with("if") {
            let is_settled = open.last().is_some_and(|outer| !outer.is_active);
            open.push(Conditional { opened: span, is_active: false, is_settled, conditions: Vec::new() });
        }
        let current = open.last_mut().ok_or_else(|| error(format!("this `#{name}` has no `#if`"), span))?;
        let macro_name = argument.split_whitespace().next().unwrap_or_default();
        if let Some(previous) = current.conditions.last_mut() {
            previous.holds = !previous.holds;
        }
        let own = Condition::of(name, argument);
        let assumed = own.as_ref().and_then(|own| self.settings.assumed.iter().find(|it| it.test == own.test));
        current.conditions.extend(own.clone());
        current.is_active = match name {
            "endif" => {
                open.pop();
                return Ok(());
            }
            _ if current.is_settled => false,
            _ if assumed.is_some() => assumed == own.as_ref(),
            "else" => true,
            "ifdef" => self.macros.is_defined(macro_name),
            "ifndef" => !self.macros.is_defined(macro_name),
            _ => {
                let mut guesses = Vec::new();
                let value = self.macros.expand(argument, &mut guesses).and_then(|expanded| evaluate(&expanded));
                findings.warnings.extend(guesses.into_iter().map(|guess| guess_warning(guess, span)));
                value.ok_or_else(|| error("this condition cannot be evaluated", span))? != 0
            }
        };
        current.is_settled |= current.is_active;
        Ok(())
    }

    fn include(&mut self, from: &Path, argument: &str, span: Span, findings: &mut Findings) {
        let name = argument.trim_matches(['"', '<', '>']);
        let beside = from.parent().filter(|_| argument.starts_with('"'));
        let folders = beside.into_iter().chain(self.settings.include_dirs.iter().map(PathBuf::as_path));
        let read = |path: PathBuf| Some((self.settings.environment.as_ref()?.read_header(&path)?, path));
        self.includes += 1;
        let file = folders.map(|folder| folder.join(name)).filter(|_| self.includes <= MAX_INCLUDES).find_map(read);
        let contents = match file {
            None if self.includes > MAX_INCLUDES => {
                Err(format!("is not read, since {MAX_INCLUDES} files have been included"))
            }
            None => Err("is not found, so its macros count as undefined".to_owned()),
            Some((text, path)) => match self.file(&path, &text) {
                Ok((code, inner)) => Ok(Included::new(text, code, &inner.includes)),
                Err(error) => Err(format!("is read only in part: {}", error.message)),
            },
        };
        let contents = contents.unwrap_or_else(|problem| {
            findings.warnings.push(guess_warning(format!("`{name}` {problem}"), span));
            None
        });
        let is_in_angle_brackets = argument.starts_with('<');
        findings.includes.push(Include { directive: span, name: name.to_owned(), is_in_angle_brackets, contents });
    }
}

fn error(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Preprocessor, message).at(span, "")
}

fn guess_warning(message: String, span: Span) -> Diagnostic {
    error(message, span).help("`-D` defines a macro, and `-I` adds a folder of headers").into_warning()
}

pub fn is_directive(line: &str) -> bool {
    directive(line).is_some()
}

/// The name and argument of a directive. Other lines that start with `#`, like `#-}`, are code.
fn directive(line: &str) -> Option<(&str, &str)> {
    let rest = line.strip_prefix('#')?.trim_start_matches([' ', '\t']);
    let (name, argument) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len()));
    let known = ["if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "include"];
    let ignored = ["error", "warning", "line", "pragma"];
    let is_line_marker = name.starts_with(|c: char| c.is_ascii_digit()) || rest.trim().is_empty();
    (known.contains(&name) || ignored.contains(&name) || is_line_marker).then_some((name, argument))
}

/// The first line of `text`, continued past C comments and a directive's backslashes, with those
/// comments blanked out. As in GHC's traditional mode, a quote hides comments to the line's end.
fn logical_line(text: &str) -> String {
    let (mut line, mut quote) = (String::new(), None);
    while let Some(c) = text[line.len()..].chars().next() {
        let rest = &text[line.len()..];
        match c {
            '/' if quote.is_none()
                && let Some(length) = rest.strip_prefix("/*").map(|comment| comment.find("*/")) =>
            {
                match length {
                    Some(length) => blank(&mut line, &rest[..length + "/**/".len()]),
                    // cpp would refuse the file; keeping the text loses nothing.
                    None => line.push_str(rest),
                }
                continue;
            }
            '\\' if quote.is_some() && rest[1..].starts_with(['"', '\'', '\\']) => {
                line.push_str(&rest[..2]);
                continue;
            }
            '"' | '\'' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        let is_continued = c == '\n' && text.starts_with('#') && (line.ends_with('\\') || line.ends_with("\\\r"));
        line.push(c);
        if c == '\n' && !is_continued {
            break;
        }
    }
    line
}

#[cfg(test)]
mod tests;
