//! A whole module. It is read one top-level item at a time, so that an error stays inside its item, and so that
//! each item can have its own parser.

use super::build::group_clauses;
use super::grammar::{self, Declined};
use super::lexeme::{Lexeme, LexemeKind, lexemes, outermost, pair_brackets, span_of};
use super::{Parsed, Unreadable, descent, syntax_error};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::{ParserChoice, Source};
use crate::syntax::{Decl, DeclKind, Export, Import, Module};

/// The tokens from one line that starts at the margin to the next; of a body in braces, all. None is empty.
pub type Paragraph<'t> = &'t mut [Lexeme];

pub enum TopLevel {
    Import(Import),
    Decl(Decl),
}

pub struct Reader<'s> {
    source: &'s Source,
    parser: ParserChoice,
    module: Module,
    /// One for each item that the grammar left to the built-in parser.
    pub fallbacks: Vec<Declined>,
}

impl<'s> Reader<'s> {
    pub fn new(source: &'s Source, parser: ParserChoice) -> Self {
        Self { source, parser, module: Module::default(), fallbacks: Vec::new() }
    }

    /// Reads the header, and those paragraphs that `select` keeps.
    pub fn module(&mut self, select: impl FnOnce(&mut Vec<Paragraph>)) -> Result<Module> {
        let mut lexemes = lexemes(self.source)?;
        let mut paragraphs = self.up_to_body(&mut lexemes)?;
        select(&mut paragraphs);
        for paragraph in paragraphs {
            self.paragraph(paragraph).map_err(|error| self.diagnostic(error))?;
        }
        let mut module = std::mem::take(&mut self.module);
        module.items = module.decls.iter().map(|decl| decl.span).collect();
        module.decls = group_clauses(module.decls);
        Ok(module)
    }

    /// The first syntax error in the header or in a selected item. No tree is kept.
    pub fn check(mut self, is_selected: impl Fn(Span) -> bool) -> Result<()> {
        let mut lexemes = lexemes(self.source)?;
        let paragraphs = self.up_to_body(&mut lexemes)?;
        for paragraph in paragraphs.into_iter().filter(|paragraph| is_selected(span_of(paragraph))) {
            match self.paragraph(paragraph) {
                // A long chain of operators can become as many nested applications, which no pass has to read again.
                Err(Unreadable::TooDeep(_)) => {}
                read => read.map_err(|error| self.diagnostic(error))?,
            }
            if let Some((_, error)) = self.module.syntax_errors(self.source).find(|&(span, _)| is_selected(span)) {
                return Err(error);
            }
            self.module.decls.clear();
        }
        Ok(())
    }

    /// Reads the header, and gives the paragraphs that follow it.
    fn up_to_body<'t>(&mut self, lexemes: &'t mut [Lexeme]) -> Result<Vec<Paragraph<'t>>> {
        let header_length = match lexemes.first() {
            Some(first) if first.kind == LexemeKind::Module => {
                lexemes.iter().position(|lexeme| lexeme.kind == LexemeKind::Where).map_or(lexemes.len(), |at| at + 1)
            }
            _ => 0,
        };
        let (header, body) = lexemes.split_at_mut(header_length);
        if !header.is_empty() {
            self.module.header = Some(span_of(header));
            self.module.exports = self.header(header).map_err(|error| self.diagnostic(error))?;
        }
        self.module.in_braces = matches!(body, [open, .., close] if open.kind == LexemeKind::OpenBrace && close.kind == LexemeKind::CloseBrace);
        Ok(match (self.module.in_braces, body) {
            (true, [_, inside @ .., _]) => Vec::from_iter((!inside.is_empty()).then_some(inside)),
            (_, body) => paragraphs(self.source, body),
        })
    }

    fn header(&mut self, header: &mut [Lexeme]) -> Parsed<Option<Vec<Export>>> {
        pair_brackets(header).map_err(Unreadable::At)?;
        let by_grammar = self.ask_grammar(|source| grammar::header(source, header));
        by_grammar.map_or_else(|| descent::header(self.source, header), Ok)
    }

    /// Fails only on an import, without which nothing can be resolved, and at the nesting limit.
    fn paragraph(&mut self, paragraph: Paragraph) -> Parsed<()> {
        if let Err(stray) = pair_brackets(paragraph) {
            return self.pass_over(paragraph, stray);
        }
        let margin = if self.module.in_braces { 0 } else { paragraph[0].column(self.source) };
        let mut rest = &*paragraph;
        while let Some(first) = rest.first() {
            let length = if first.kind == LexemeKind::Semicolon { 1 } else { self.item(rest, margin)? };
            rest = &rest[length..];
        }
        Ok(())
    }

    /// Adds the item that `lexemes` start with to the module, and gives its number of tokens.
    fn item(&mut self, lexemes: &[Lexeme], margin: u32) -> Parsed<usize> {
        let by_grammar = self.ask_grammar(|source| grammar::item(source, lexemes, margin));
        match by_grammar.map_or_else(|| descent::item(self.source, lexemes, margin), Ok) {
            Ok((item, length)) => {
                match item {
                    TopLevel::Import(import) => self.module.imports.push(import),
                    TopLevel::Decl(decl) => self.module.decls.push(decl),
                }
                Ok(length)
            }
            Err(Unreadable::At(error)) => {
                // Layout says nothing about where a broken item ends, so a semicolon counts only in braces.
                let is_end = |lexeme: &Lexeme| {
                    self.module.in_braces && lexeme.kind == LexemeKind::Semicolon && lexeme.span().start >= error.start
                };
                let length = outermost(lexemes).find(|&index| is_end(&lexemes[index])).unwrap_or(lexemes.len());
                self.pass_over(&lexemes[..length], error).map(|()| length)
            }
            Err(too_deep) => Err(too_deep),
        }
    }

    fn ask_grammar<T>(&mut self, read: impl FnOnce(&Source) -> std::result::Result<T, Declined>) -> Option<T> {
        match self.parser {
            ParserChoice::TreeSitter => read(self.source).map_err(|declined| self.fallbacks.push(declined)).ok(),
            ParserChoice::Builtin => None,
        }
    }

    fn pass_over(&mut self, item: &[Lexeme], error: Span) -> Parsed<()> {
        if matches!(item[0].kind, LexemeKind::Import | LexemeKind::Module) {
            return Err(Unreadable::At(error));
        }
        self.module.decls.push(Decl { span: span_of(item), kind: DeclKind::Unreadable(error) });
        Ok(())
    }

    fn diagnostic(&self, error: Unreadable) -> Diagnostic {
        match error {
            Unreadable::At(at) => syntax_error(self.source, at),
            Unreadable::TooDeep(at) => Diagnostic::new(Code::Limit, "the code is nested too deeply")
                .at(at, "")
                .help("name some of its parts")
                .in_file(&self.source.file),
        }
    }
}

fn paragraphs<'t>(source: &Source, body: &'t mut [Lexeme]) -> Vec<Paragraph<'t>> {
    let margin = body.first().map_or(1, |first| first.column(source));
    let mut open_braces = 0_usize;
    let paragraphs = body.chunk_by_mut(|this, next| {
        open_braces += usize::from(this.kind == LexemeKind::OpenBrace);
        open_braces = open_braces.saturating_sub(usize::from(this.kind == LexemeKind::CloseBrace));
        let opens_block = next.kind == LexemeKind::OpenBrace
            && matches!(this.kind, LexemeKind::Where | LexemeKind::Of | LexemeKind::Do | LexemeKind::Let);
        next.indent > margin || open_braces > 0 || opens_block
    });
    paragraphs.collect()
}
