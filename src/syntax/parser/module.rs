//! A whole module. It is read one top-level item at a time, so that an error stays inside its item.

use super::binding::group_clauses;
use super::lexeme::{Lexeme, lexemes, pair_brackets};
use super::{Kind, Parsed, Parser, Unreadable, syntax_error};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::Source;
use crate::syntax::{Decl, DeclKind, Module};

/// The tokens from one line that starts at the margin to the next; of a body in braces, all. None is empty.
pub type Paragraph<'t> = &'t mut [Lexeme];

fn span_of(paragraph: &[Lexeme]) -> Span {
    paragraph[0].span().to(paragraph[paragraph.len() - 1].span())
}

/// Reads the header, and those paragraphs that `select` keeps.
pub fn parse(source: &Source, select: impl FnOnce(&mut Vec<Paragraph>)) -> Result<Module> {
    let mut lexemes = lexemes(source)?;
    let (mut module, mut paragraphs) = read_header(source, &mut lexemes)?;
    select(&mut paragraphs);
    for paragraph in paragraphs {
        read_paragraph(source, paragraph, &mut module).map_err(|error| diagnostic(source, error))?;
    }
    module.items = module.decls.iter().map(|decl| decl.span).collect();
    module.decls = group_clauses(module.decls);
    Ok(module)
}

/// The first syntax error in the header or in a selected item. No tree is kept.
pub fn check(source: &Source, is_selected: impl Fn(Span) -> bool) -> Result<()> {
    let mut lexemes = lexemes(source)?;
    let (mut module, paragraphs) = read_header(source, &mut lexemes)?;
    for paragraph in paragraphs.into_iter().filter(|paragraph| is_selected(span_of(paragraph))) {
        match read_paragraph(source, paragraph, &mut module) {
            // A long chain of operators can become as many nested applications, which no pass has to read again.
            Err(Unreadable::TooDeep(_)) => {}
            read => read.map_err(|error| diagnostic(source, error))?,
        }
        module.syntax_errors(source).find(|&(span, _)| is_selected(span)).map_or(Ok(()), |(_, error)| Err(error))?;
        module.decls.clear();
    }
    Ok(())
}

/// A module with no items yet, and the paragraphs that hold them.
fn read_header<'t>(source: &Source, lexemes: &'t mut [Lexeme]) -> Result<(Module, Vec<Paragraph<'t>>)> {
    let mut module = Module::default();
    let header_length = match lexemes.first() {
        Some(first) if first.kind == Kind::Module => {
            lexemes.iter().position(|lexeme| lexeme.kind == Kind::Where).map_or(lexemes.len(), |at| at + 1)
        }
        _ => 0,
    };
    let (header, body) = lexemes.split_at_mut(header_length);
    if !header.is_empty() {
        module.header = Some(span_of(header));
        let exports = pair_brackets(header).map_err(Unreadable::At).and_then(|()| Parser::new(source, header).header());
        module.exports = exports.map_err(|error| diagnostic(source, error))?;
    }
    module.in_braces =
        matches!(body, [open, .., close] if open.kind == Kind::OpenBrace && close.kind == Kind::CloseBrace);
    let paragraphs = match (module.in_braces, body) {
        (true, [_, inside @ .., _]) => Vec::from_iter((!inside.is_empty()).then_some(inside)),
        (_, body) => paragraphs(source, body),
    };
    Ok((module, paragraphs))
}

fn diagnostic(source: &Source, error: Unreadable) -> Diagnostic {
    match error {
        Unreadable::At(at) => syntax_error(source, at),
        Unreadable::TooDeep(at) => Diagnostic::new(Code::Limit, "the code is nested too deeply")
            .at(at, "")
            .help("name some of its parts")
            .in_file(&source.file),
    }
}

fn paragraphs<'t>(source: &Source, body: &'t mut [Lexeme]) -> Vec<Paragraph<'t>> {
    let margin = Parser::new(source, body).column();
    let mut open_braces = 0_usize;
    let paragraphs = body.chunk_by_mut(|this, next| {
        open_braces += usize::from(this.kind == Kind::OpenBrace);
        open_braces = open_braces.saturating_sub(usize::from(this.kind == Kind::CloseBrace));
        let opens_block =
            next.kind == Kind::OpenBrace && matches!(this.kind, Kind::Where | Kind::Of | Kind::Do | Kind::Let);
        next.indent > margin || open_braces > 0 || opens_block
    });
    paragraphs.collect()
}

/// Fails only on an import, without which nothing can be resolved, and at the nesting limit.
fn read_paragraph(source: &Source, paragraph: Paragraph, module: &mut Module) -> Parsed<()> {
    if let Err(stray) = pair_brackets(paragraph) {
        return pass_over(paragraph, stray, module);
    }
    let mut parser = Parser::new(source, paragraph);
    if !module.in_braces {
        parser.margin = parser.column();
    }
    while parser.at < paragraph.len() {
        let before = parser;
        match parser.item(module) {
            Err(Unreadable::At(at)) => {
                // Layout says nothing about where a broken item ends, so a semicolon counts only in braces.
                let is_end = |&index: &usize| {
                    paragraph.get(index).is_none_or(|lexeme| {
                        module.in_braces && lexeme.kind == Kind::Semicolon && lexeme.span().start >= at.start
                    })
                };
                let mut outermost =
                    std::iter::successors(Some(before.after(before.at)), |&index| Some(before.after(index)));
                parser = before;
                parser.at = outermost.find(is_end).unwrap_or(paragraph.len());
                pass_over(&paragraph[before.at..parser.at], at, module)?;
            }
            read => read?,
        }
    }
    Ok(())
}

fn pass_over(item: &[Lexeme], error: Span, module: &mut Module) -> Parsed<()> {
    if matches!(item[0].kind, Kind::Import | Kind::Module) {
        return Err(Unreadable::At(error));
    }
    module.decls.push(Decl { span: span_of(item), kind: DeclKind::Unreadable(error) });
    Ok(())
}

impl Parser<'_> {
    /// Adds the import or declaration here to `module`, or passes a semicolon.
    fn item(&mut self, module: &mut Module) -> Parsed<()> {
        let ended = |this: &Self| if this.is_between_items() { Ok(()) } else { Err(this.unexpected()) };
        match self.peek() {
            Kind::Semicolon => self.at += 1,
            Kind::Import => {
                let import = self.import()?;
                ended(self).map(|()| module.imports.push(import))?;
            }
            _ => {
                let decl = self.decl(Self::top_level)?;
                ended(self).map(|()| module.decls.push(decl))?;
            }
        }
        Ok(())
    }

    /// Whether a top-level item can end here.
    pub(super) fn is_between_items(&self) -> bool {
        self.lexemes.get(self.at).is_none_or(|next| next.kind == Kind::Semicolon)
    }
}
