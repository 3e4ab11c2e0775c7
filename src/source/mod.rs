//! Bytes to parseable text, and text back to bytes.

mod encoding;
mod extensions;
mod lexer;
mod literate;
mod outline;
mod repair;
mod top_level;

use std::path::PathBuf;
use std::sync::Arc;

pub use extensions::{Extension, ExtensionPragma, Extensions};
pub use lexer::{Token, TokenKind, is_symbol_char};
pub use outline::Outline;
pub use repair::Parseable;
pub use top_level::TopLevel;

use crate::diagnostic::{File, OffsetMap, Place, Result, Span};

/// One Haskell file. Every span in the tool is a range of its text.
#[derive(Debug)]
pub struct Source {
    pub file: Arc<File>,
    /// The text with all that is not Haskell blanked out, so that offsets are the same in both.
    code: String,
    pub extensions: Extensions,
    /// Whether each line of code starts with `>`.
    pub bird_tracks: bool,
    /// The extensions that were on before the file's own pragmas.
    defaults: Extensions,
}

impl Source {
    pub fn decode(path: PathBuf, bytes: &[u8], defaults: &Extensions) -> Result<Self> {
        let text = encoding::decode(&path, bytes)?;
        Ok(Self::new(File { path, text, origin: None }, defaults))
    }

    /// A source that the tool itself wrote.
    pub fn generated(path: impl Into<PathBuf>, text: String) -> Self {
        Self::new(File { path: path.into(), text, origin: None }, &Extensions::default())
    }

    /// The result of editing this source. Messages about it still point into the original.
    pub fn edited(&self, text: String, map: OffsetMap) -> Self {
        let origin = Some((self.file.clone(), map));
        Self::new(File { path: self.file.path.clone(), text, origin }, &self.defaults)
    }

    fn new(file: File, defaults: &Extensions) -> Self {
        let is_literate = file.path.extension().is_some_and(|e| e == "lhs" || e == "lhs-boot");
        let (code, bird_tracks) = literate::code_of(&file.text, is_literate);
        let extensions = defaults.with_pragmas_of(&code);
        Self { file: Arc::new(file), code, extensions, bird_tracks, defaults: defaults.clone() }
    }

    pub fn text(&self) -> &str {
        &self.file.text
    }

    pub fn code(&self) -> &str {
        &self.code
    }

    pub fn slice(&self, span: Span) -> &str {
        self.code.get(span.range()).unwrap_or_default()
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

    pub fn line_start(&self, offset: usize) -> usize {
        match self.text()[..offset].rfind('\n') {
            Some(newline) => newline + 1,
            None if self.text().starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len_utf8().min(offset),
            None => 0,
        }
    }

    /// Where the line's text ends, before its line ending.
    pub fn line_end(&self, offset: usize) -> usize {
        self.text()[offset..].find(['\r', '\n']).map_or(self.text().len(), |found| offset + found)
    }

    /// The column as layout sees it, counted from zero.
    pub fn column(&self, offset: usize) -> usize {
        advance_column(0, &self.text()[self.line_start(offset)..offset])
    }

    /// Whether only indentation precedes `offset` on its line.
    pub fn starts_line(&self, offset: usize) -> bool {
        self.code[self.line_start(offset)..offset].trim_start().is_empty()
    }

    /// The tokens in `span`, comments included. The span must start between tokens.
    pub fn lex(&self, span: Span) -> impl Iterator<Item = Token<'_>> {
        lexer::Lexer::new(&self.code[..span.end], span.start, &self.extensions)
    }

    /// The tokens in `span`, without comments and pragmas.
    pub fn tokens(&self, span: Span) -> impl Iterator<Item = Token<'_>> {
        self.lex(span).filter(|token| !token.is_trivia())
    }

    pub fn span(&self) -> Span {
        Span::new(0, self.code.len())
    }
}

const BYTE_ORDER_MARK: char = '\u{feff}';
const TAB_STOP: usize = 8;

/// The column that is reached by writing `text`, which has no line break, from `column`.
pub fn advance_column(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, c| match c {
        '\t' => (column / TAB_STOP + 1) * TAB_STOP,
        BYTE_ORDER_MARK => column,
        _ => column + 1,
    })
}
