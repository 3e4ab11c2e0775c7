//! Bytes to parseable text, and text back to bytes.

mod cpp;
mod encoding;
mod extensions;
mod lexer;
mod lines;
mod literate;
mod outline;
mod pasted;
mod word;

use std::borrow::Cow;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub use cpp::{
    Branch, Condition, CppEnvironment, Include, Macro, MacroUse, Preprocessor, evaluate as evaluate_condition,
};
pub use encoding::{decode as decode_text, encode as encode_text};
pub use extensions::{Extension, ExtensionPragma, Extensions};
pub use lexer::{Token, TokenKind, is_capital, is_symbol_char};
pub use outline::Outline;
pub use word::{Word, intern};
use xxhash_rust::xxh3::Xxh3;

use crate::diagnostic::{Diagnostic, File, OffsetMap, Place, Result, Span};

/// One Haskell file. Every span in the tool is a range of its text.
#[derive(Debug)]
pub struct Source {
    pub file: Arc<File>,
    /// The text with all that is not Haskell blanked out, so that offsets are the same in both.
    /// `None` if there is nothing to blank out.
    code: Option<String>,
    pub extensions: Extensions,
    /// Whether each line of code starts with `>`.
    pub bird_tracks: bool,
    preprocessed: cpp::Findings,
    dialect: Dialect,
    lines: OnceLock<lines::Lines>,
}

/// What is set for a file from outside it.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// The extensions that are on before the file's own pragmas.
    pub extensions: Extensions,
    pub preprocessor: Preprocessor,
    pub parser: ParserChoice,
}

/// What reads a module that is parsed in full. The tree is the same either way.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum ParserChoice {
    /// The tree-sitter grammar, and the built-in parser for each declaration that it cannot read
    #[default]
    TreeSitter,
    /// The built-in parser throughout, which is faster
    Builtin,
}

impl Dialect {
    /// For text that the tool wrote. It has to be checked, and the grammar accepts invalid Haskell.
    fn of_output(&self) -> Self {
        Self { parser: ParserChoice::Builtin, ..self.clone() }
    }
}

impl Source {
    pub fn decode(path: PathBuf, bytes: &[u8], dialect: &Dialect) -> Result<Self> {
        let text = encoding::decode(&path, bytes)?;
        match Self::read(File { path, text, origin: None }, dialect) {
            (_, Some(error)) => Err(error),
            (source, None) => Ok(source),
        }
    }

    /// A source that the tool itself wrote.
    pub fn generated(path: impl Into<PathBuf>, text: String) -> Self {
        Self::new(File { path: path.into(), text, origin: None }, &Dialect::default().of_output())
    }

    /// A new file that is compiled with the same settings as this one.
    pub fn sibling(&self, path: impl Into<PathBuf>, text: String) -> Self {
        Self::new(File { path: path.into(), text, origin: None }, &self.dialect)
    }

    /// The result of editing this source. Messages about it still point into the original.
    pub fn edited(&self, text: String, map: OffsetMap) -> Self {
        let origin = Some((self.file.clone(), map));
        Self::new(File { path: self.file.path.clone(), text, origin }, &self.dialect.of_output())
    }

    /// The same text, with the CPP branches that these conditions choose.
    pub fn assuming(&self, conditions: &[Condition]) -> Self {
        let mut dialect = self.dialect.clone();
        dialect.preprocessor.assumed = conditions.to_vec();
        let File { path, text, origin } = &*self.file;
        Self::new(File { path: path.clone(), text: text.clone(), origin: origin.clone() }, &dialect)
    }

    /// Directives that make no sense stay in the code, where the parser finds them.
    pub fn new(file: File, dialect: &Dialect) -> Self {
        Self::read(file, dialect).0
    }

    fn read(file: File, dialect: &Dialect) -> (Self, Option<Diagnostic>) {
        let file = Arc::new(file);
        let is_literate = is_literate(&file);
        let (mut code, bird_tracks) = literate::code_of(&file.text, is_literate, false);
        let mut extensions = dialect.extensions.with_pragmas_of(&code);
        let (mut preprocessed, mut error) = (cpp::Findings::default(), None);
        if extensions.has(Extension::Cpp) {
            match dialect.preprocessor.run(&file.path, &literate::code_of(&file.text, is_literate, true).0) {
                Ok((active, findings)) => (code, preprocessed) = (active.into(), findings),
                Err(found) => error = Some(found.in_file(&file)),
            }
            extensions = dialect.extensions.with_pragmas_of(&code);
        }
        let code = match code {
            Cow::Owned(code) => Some(code),
            Cow::Borrowed(_) => None,
        };
        (
            Self {
                file,
                code,
                extensions,
                bird_tracks,
                preprocessed,
                dialect: dialect.clone(),
                lines: OnceLock::new(),
            },
            error,
        )
    }

    /// The extensions that are on before the file's own pragmas.
    pub fn default_extensions(&self) -> &Extensions {
        &self.dialect.extensions
    }

    pub fn parser(&self) -> ParserChoice {
        self.dialect.parser
    }

    /// Each CPP directive, in order. It has to keep its line to itself, from the margin.
    pub fn directives(&self) -> &[Span] {
        &self.preprocessed.directives
    }

    pub fn branches(&self) -> &[Branch] {
        &self.preprocessed.branches
    }

    /// What lies between the directive of one of those and the next.
    pub fn branch_text(&self, index: usize) -> Span {
        let end = self.branches().get(index + 1).map_or(self.text().len(), |next| next.directive.start);
        Span::new(self.branches().get(index).map_or(end, |branch| branch.directive.end), end)
    }

    pub fn macros(&self) -> &rustc_hash::FxHashMap<String, Macro> {
        &self.preprocessed.macros
    }

    /// Each use of a macro in the code, outside comments. This runs the preprocessor again.
    pub fn macro_uses(&self) -> Result<Vec<MacroUse>> {
        if !self.extensions.has(Extension::Cpp) {
            return Ok(Vec::new());
        }
        let code = literate::code_of(self.text(), is_literate(&self.file), true).0;
        let mut uses = self.dialect.preprocessor.macro_uses(&self.file.path, &code)?;
        let comments = self.lex(self.span()).filter(|token| token.kind == TokenKind::Comment);
        let comments: Vec<Span> = comments.map(|comment| comment.span).collect();
        uses.retain(|used| comments.iter().all(|comment| !comment.range().contains(&used.span.start)));
        Ok(uses)
    }

    /// Whether `offset` lies inside an `#if`.
    pub fn is_conditional(&self, offset: usize) -> bool {
        let before = self.directives().iter().take_while(|directive| directive.start < offset);
        let keywords: Vec<&str> =
            before.map(|directive| self.text()[directive.range()].trim_start_matches(['#', ' ', '\t'])).collect();
        let count = |start| keywords.iter().filter(|keyword| keyword.starts_with(start)).count();
        count("if") > count("endif")
    }

    /// Whether an extension is on that could bring syntax which the parser does not know.
    pub fn may_extend_syntax(&self) -> bool {
        let is_well_known = |name: &str| {
            let about_types =
                ["GADTs", "GADTSyntax", "KindSignatures", "ExistentialQuantification", "RankNTypes", "Rank2Types"];
            let about_classes =
                ["MultiParamTypeClasses", "FlexibleInstances", "FlexibleContexts", "StandaloneDeriving"];
            name.starts_with('-')
                || name == "ScopedTypeVariables"
                || about_types.contains(&name)
                || about_classes.contains(&name)
        };
        let pragmas = ExtensionPragma::all_in(self.code());
        *self.default_extensions() != Extensions::default()
            || !pragmas.iter().flat_map(|pragma| &pragma.entries).all(|(name, _)| is_well_known(name))
    }

    /// Whether a pragma of the file itself names the extension.
    pub fn names_extension(&self, name: &str) -> bool {
        ExtensionPragma::all_in(self.code()).iter().any(|pragma| pragma.entries.iter().any(|(entry, _)| *entry == name))
    }

    /// The CPP branches that are not taken, and macro definitions. They are blank in the code.
    pub fn inactive(&self) -> &[Span] {
        &self.preprocessed.inactive
    }

    /// The wanted names, without qualifiers, in inactive text.
    pub fn inactive_mentions(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<(&str, Span)> {
        let lex = |span: &Span| lexer::Lexer::new(&self.text()[..span.end], span.start, &self.extensions);
        let tokens = self.inactive().iter().flat_map(lex).filter(|token| token.is_name() && is_wanted(token.base));
        tokens.map(|token| (token.base, token.span)).collect()
    }

    /// Each `#include` in a branch that is taken.
    pub fn includes(&self) -> &[Include] {
        &self.preprocessed.includes
    }

    /// What had to be guessed to choose the CPP branches.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.preprocessed.warnings.iter().map(|warning| warning.clone().in_file(&self.file))
    }

    /// It changes with the file, and with all that the preprocessor or a setting adds to it.
    pub fn fingerprint(&self) -> u128 {
        let (mut hasher, settings) = (Xxh3::new(), (&self.extensions, self.default_extensions(), &self.preprocessed));
        (self.text(), &self.code, format!("{settings:?}")).hash(&mut hasher);
        hasher.digest128()
    }

    pub fn text(&self) -> &str {
        &self.file.text
    }

    pub fn code(&self) -> &str {
        self.code.as_ref().unwrap_or(&self.file.text)
    }

    pub fn slice(&self, span: Span) -> &str {
        self.code().get(span.range()).unwrap_or_default()
    }

    pub fn place(&self, span: Span) -> Place {
        Place { file: self.file.clone(), span }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encoding::encode(self.text())
    }

    pub fn line_ending(&self) -> &'static str {
        let first_line = self.text().split_inclusive('\n').next().unwrap_or_default();
        if first_line.ends_with("\r\n") { "\r\n" } else { "\n" }
    }

    fn line(&self, offset: usize) -> lines::Line {
        self.lines.get_or_init(|| lines::Lines::of(self.text())).at(offset)
    }

    pub fn line_start(&self, offset: usize) -> usize {
        self.line(offset).start.min(offset)
    }

    /// Where the line's text ends, before its line ending.
    pub fn line_end(&self, offset: usize) -> usize {
        self.line(offset).end.max(offset)
    }

    /// The column as layout sees it, counted from zero.
    pub fn column(&self, offset: usize) -> usize {
        // Most callers ask about the first token of a line, which needs no table of lines.
        let before = &self.text().as_bytes()[..offset];
        let indent = before.iter().rev().take_while(|&&byte| byte == b' ').count();
        if matches!(before[..offset - indent], [] | [.., b'\n']) {
            return indent;
        }
        let line = self.line(offset);
        let plain_end = line.plain_end.min(offset);
        advance_column(plain_end.saturating_sub(line.start), &self.text()[plain_end..offset])
    }

    /// Whether only indentation precedes `offset` on its line.
    pub fn starts_line(&self, offset: usize) -> bool {
        self.code()[self.line_start(offset)..offset].trim_end().is_empty()
    }

    /// The whole lines in a gap between tokens, from the line ending before them, if they hold
    /// text that is not code: literate prose, or CPP directives and the branches that are not taken.
    pub fn hidden_lines(&self, gap: Span) -> Option<Span> {
        let last_line = self.line_start(gap.end).checked_sub(1).filter(|&newline| newline >= gap.start)?;
        let lines = Span::new(self.line_end(gap.start), self.line_end(self.line_start(last_line)));
        self.text().get(lines.range())?.contains(|c: char| !c.is_whitespace() && c != '>').then_some(lines)
    }

    /// The tokens in `span`, comments included. The span must start between tokens.
    pub fn lex(&self, span: Span) -> impl Iterator<Item = Token<'_>> {
        lexer::Lexer::new(&self.code()[..span.end], span.start, &self.extensions)
    }

    /// The tokens in `span`, without comments and pragmas.
    pub fn tokens(&self, span: Span) -> impl Iterator<Item = Token<'_>> {
        self.lex(span).filter(|token| !token.is_trivia())
    }

    pub fn span(&self) -> Span {
        Span::new(0, self.code().len())
    }
}

fn is_literate(file: &File) -> bool {
    file.path.extension().is_some_and(|extension| extension == "lhs" || extension == "lhs-boot")
}

const BYTE_ORDER_MARK: char = '\u{feff}';
const TAB_STOP: usize = 8;

/// For the gap between two tokens, which is nearly always too short to be worth a search.
#[inline]
pub fn has_line_break(gap: &[u8]) -> bool {
    !matches!(gap, [] | [b' ']) && gap.contains(&b'\n')
}

/// The column that is reached by writing `text` from `column`.
pub fn advance_column(column: usize, text: &str) -> usize {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return column + text.len();
    }
    let (column, last_line) = text.rsplit_once('\n').map_or((column, text), |(_, last_line)| (0, last_line));
    last_line.chars().fold(column, |column, c| match c {
        '\t' => (column / TAB_STOP + 1) * TAB_STOP,
        BYTE_ORDER_MARK => column,
        _ => column + 1,
    })
}
