//! Decides where a line that is too long breaks.
//!
//! It goes by tokens, so it serves generated code and the user's alike. The loosest separator breaks first, and what
//! it separates is treated in the same way. Each new line is further in than the item that it continues, so the
//! layout rule sees nothing new.

mod parts;

use pretty::RcDoc;

use self::parts::Part;
pub use self::parts::opens_block;
use crate::source::{Source, Token, TokenKind};

type Doc = RcDoc<'static, ()>;

const INDENT: isize = 2;

/// Operators from the loosest to the tightest. Any other comes between the last two groups.
const OPERATORS: [&[&str]; 7] = [
    &["$", "$!"],
    &[">>=", ">>", "=<<"],
    &["||"],
    &["&&"],
    &["==", "/=", "<", "<=", ">", ">=", "<$>", "<*>", "<$"],
    &[":", "++", "<>"],
    &["*", "/", "."],
];

/// A token that is to start a line.
#[derive(Debug, PartialEq, Eq)]
pub struct Break {
    /// Its position among the tokens.
    pub token: usize,
    pub column: usize,
}

/// The breaks that make these tokens, which are one line of the source, fit as far as any can.
pub fn breaks(source: &Source, tokens: &[Token], width: usize) -> Vec<Break> {
    let line = Line::new(source, tokens);
    let Some(&(margin, _)) = line.extents.first() else { return Vec::new() };
    let is_data = matches!(tokens[0].text, "data" | "newtype");
    let parts = parts::parts(tokens, &source.extensions);
    let doc = if is_data { line.data(&parts) } else { line.item(&parts) };
    let laid_out = Doc::text(" ".repeat(margin)).append(aligned(doc)).pretty(width).to_string();

    let mut found = Vec::new();
    let mut rest = laid_out.as_str();
    for (token, (start, end)) in line.extents.iter().enumerate() {
        let (gap, text) = rest.split_at(rest.len() - rest.trim_start().len());
        found.extend(gap.rsplit_once('\n').map(|(_, indentation)| Break { token, column: indentation.len() }));
        rest = &text[end - start..];
    }
    found
}

/// On which side of a separator the line breaks.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    After,
}

struct Line<'a> {
    tokens: &'a [Token<'a>],
    /// The columns at which each token starts and ends.
    extents: Vec<(usize, usize)>,
}

impl<'a> Line<'a> {
    fn new(source: &Source, tokens: &'a [Token<'a>]) -> Self {
        let extent = |token: &Token| {
            let start = source.column(token.span.start);
            (start, start + token.text.lines().next().unwrap_or_default().chars().count().max(1))
        };
        Self { tokens, extents: tokens.iter().map(extent).collect() }
    }

    /// Only its width matters.
    fn token(&self, token: usize) -> Doc {
        let (start, end) = self.extents[token];
        Doc::text("x".repeat(end - start))
    }

    fn spaces_before(&self, token: usize) -> usize {
        token.checked_sub(1).map_or(0, |last| self.extents[token].0.saturating_sub(self.extents[last].1))
    }

    /// The gap before a token, which stays as it is.
    fn space(&self, token: usize) -> Doc {
        Doc::text(" ".repeat(self.spaces_before(token)))
    }

    /// The gap before a token, as a place to break. Tokens that touch may mean something else apart.
    fn opportunity(&self, token: usize) -> Doc {
        let is_separator = |token: usize| matches!(self.tokens[token].text, "," | ";");
        if token + 1 == self.tokens.len() && matches!(self.tokens[token].text, "=" | "->" | "<-" | "$" | "of" | "do") {
            return self.space(token);
        }
        let can_break = self.spaces_before(token) > 0 || is_separator(token) || token > 0 && is_separator(token - 1);
        if can_break { Doc::hardline().flat_alt(self.space(token)) } else { Doc::nil() }
    }

    fn text(&self, part: &Part) -> &'a str {
        match part {
            Part::Token(token) => self.tokens[*token].text,
            _ => "",
        }
    }

    /// The positions of these separators, other than at the very start or end.
    fn separators(&self, parts: &[Part], texts: &[&str]) -> Vec<usize> {
        (1..parts.len().saturating_sub(1)).filter(|&at| texts.contains(&self.text(&parts[at]))).collect()
    }

    /// The first of the pieces between the separators, and each later one with the gap before it.
    fn pieces(&self, parts: &[Part], at: &[usize], side: Side, piece: &dyn Fn(&[Part]) -> Doc) -> (Doc, Vec<Doc>) {
        let starts = [0].into_iter().chain(at.iter().map(|at| at + 1));
        let ends = at.iter().copied().chain([parts.len()]);
        let mut docs = starts.zip(ends).map(|(start, end)| {
            let (own, token) = (&parts[start..end], |at: usize| parts[at].first_token());
            match side {
                Side::Before if start == 0 => piece(own),
                Side::Before => {
                    let separator = self.opportunity(token(start - 1)).append(self.part(&parts[start - 1]));
                    separator
                        .append(own.first().map(|first| self.space(first.first_token()).append(aligned(piece(own)))))
                }
                Side::After => {
                    let gap = own.first().filter(|_| start > 0).map(|first| self.opportunity(first.first_token()));
                    let separator = parts.get(end).map(|next| self.space(token(end)).append(self.part(next)));
                    Doc::nil().append(gap).append(piece(own)).append(separator)
                }
            }
        });
        (docs.next().unwrap_or_else(Doc::nil), docs.collect())
    }

    /// All on one line, or else each piece on its own.
    fn stacked(&self, parts: &[Part], at: &[usize], side: Side, indent: isize, piece: &dyn Fn(&[Part]) -> Doc) -> Doc {
        let (first, later) = self.pieces(parts, at, side, piece);
        first.append(Doc::concat(later).nest(indent)).group()
    }

    fn data(&self, parts: &[Part]) -> Doc {
        let at = self.separators(parts, &["=", "|", "deriving"]);
        self.stacked(parts, &at, Side::Before, INDENT, &|piece| self.ty(piece))
    }

    /// A clause, a statement or an alternative, or several of them.
    fn item(&self, parts: &[Part]) -> Doc {
        for (separator, side) in [(";", Side::After), ("where", Side::Before), ("|", Side::Before)] {
            let at = self.separators(parts, &[separator]);
            if !at.is_empty() {
                return self.stacked(parts, &at, side, INDENT, &|piece| self.item(piece));
            }
        }
        match parts {
            [Part::Token(lead), rest @ ..] if !rest.is_empty() && is_lead(&self.tokens[*lead]) => {
                self.token(*lead).append(self.space(rest[0].first_token())).append(aligned(self.phrase(rest)))
            }
            _ => self.phrase(parts),
        }
    }

    /// Whichever comes first of a binding, an annotation and a keyword governs the rest.
    fn phrase(&self, parts: &[Part]) -> Doc {
        let governs = |part: &Part| matches!(self.text(part), "=" | "<-" | "->" | "::" | "if" | "let" | "case");
        let Some(at) = parts.iter().position(governs) else { return self.operators(parts) };
        let is_inside = at > 0 && at + 1 < parts.len();
        match self.text(&parts[at]) {
            "::" if is_inside => self.hanging(parts, at, self.ty(&parts[at + 1..])),
            "=" | "<-" | "->" if is_inside => self.hanging(parts, at, self.phrase(&parts[at + 1..])),
            "if" | "let" | "case" if at > 0 => {
                self.operators(&[&parts[..at], &[Part::Phrase(parts[at..].to_vec())]].concat())
            }
            "if" | "let" => {
                let at = self.separators(parts, &["then", "else", "in"]);
                let piece = |piece: &[Part]| match piece.first().map(|first| self.text(first)) {
                    Some("if" | "let") => self.keyword(piece),
                    _ => self.phrase(piece),
                };
                self.stacked(parts, &at, Side::Before, INDENT, &piece)
            }
            "case" => match self.separators(parts, &["of"]).first() {
                Some(&of) => self.hanging_from(self.keyword(&parts[..of]), parts, of, self.operators(&parts[of + 1..])),
                None => self.keyword(parts),
            },
            _ => self.operators(parts),
        }
    }

    /// A keyword, which keeps what follows it on its line.
    fn keyword(&self, parts: &[Part]) -> Doc {
        let rest = parts.get(1).map(|next| self.space(next.first_token()).append(aligned(self.phrase(&parts[1..]))));
        self.part(&parts[0]).append(rest)
    }

    /// `right` after the separator at this position, or else under what is before it.
    fn hanging(&self, parts: &[Part], at: usize, right: Doc) -> Doc {
        self.hanging_from(self.operators(&parts[..at]).nest(INDENT), parts, at, right)
    }

    fn hanging_from(&self, left: Doc, parts: &[Part], at: usize, right: Doc) -> Doc {
        let separator = self.space(parts[at].first_token()).append(self.part(&parts[at]));
        let right = self.opportunity(parts[at + 1].first_token()).append(right).nest(INDENT);
        left.append(separator).append(right.group())
    }

    fn ty(&self, parts: &[Part]) -> Doc {
        let is_quantified = parts.first().is_some_and(|first| self.text(first) == "forall");
        let mut at = self.separators(parts, &["->", "=>"]);
        let indent = if at.is_empty() { INDENT } else { 0 };
        at.extend(self.separators(parts, &["."]).first().filter(|_| is_quantified));
        at.sort_unstable();
        self.stacked(parts, &at, Side::After, indent, &|piece| self.operators(piece))
    }

    fn operators(&self, parts: &[Part]) -> Doc {
        let commas = self.separators(parts, &[","]);
        if !commas.is_empty() {
            return self.stacked(parts, &commas, Side::After, INDENT, &|piece| self.operators(piece));
        }
        let ranked = (1..parts.len().saturating_sub(1)).filter_map(|at| Some((self.rank(&parts[at])?, at)));
        let Some((loosest, _)) = ranked.clone().min() else { return self.application(parts) };
        let at: Vec<usize> = ranked.filter(|(rank, _)| *rank == loosest).map(|(_, at)| at).collect();
        let side = if loosest == 0 { Side::After } else { Side::Before };
        self.stacked(parts, &at, side, INDENT, &|piece| self.operators(piece))
    }

    /// How tightly the part binds, if it is an operator with a space after it.
    fn rank(&self, part: &Part) -> Option<usize> {
        let Part::Token(at) = *part else { return None };
        let token = &self.tokens[at];
        if token.kind != TokenKind::Operator || token.text == "\\" || self.spaces_before(at + 1) == 0 {
            return None;
        }
        // The end of a `forall` or of a context.
        if self.spaces_before(at) == 0 || token.text == "=>" {
            return Some(0);
        }
        let known = OPERATORS.iter().position(|group| group.contains(&token.base));
        Some(known.map_or(2 * OPERATORS.len() - 3, |group| 2 * group))
    }

    /// As many arguments to a line as fit.
    fn application(&self, parts: &[Part]) -> Doc {
        let mut words = parts.chunk_by(|_, next| self.spaces_before(next.first_token()) == 0);
        let word = |word: &[Part]| Doc::concat(word.iter().map(|part| self.part(part)));
        let head = words.next().map_or_else(Doc::nil, word);
        let arguments =
            words.map(|argument| self.opportunity(argument[0].first_token()).append(word(argument)).group());
        head.append(Doc::concat(arguments).nest(INDENT))
    }

    fn part(&self, part: &Part) -> Doc {
        match part {
            Part::Token(token) => self.token(*token),
            Part::Block(items) => aligned(self.item(items)),
            Part::Phrase(parts) => aligned(self.phrase(parts)),
            Part::Bracket { open, inner, close } => {
                let opening = inner.first().map(|first| self.space(first.first_token()));
                let closing = close.map(|close| self.space(close).append(self.token(close)));
                aligned(self.token(*open).append(opening).append(self.inside(*open, inner)).append(closing))
            }
        }
    }

    /// Separators line up with a bracket that has a space after it, and otherwise end their lines.
    fn inside(&self, open: usize, inner: &[Part]) -> Doc {
        let is_spaced = inner.first().is_some_and(|first| self.spaces_before(first.first_token()) > 0);
        let is_comprehension = self.tokens[open].text == "[" && !self.separators(inner, &["|"]).is_empty();
        let semicolons = self.separators(inner, &[";"]);
        let at = if semicolons.is_empty() { self.separators(inner, &[","]) } else { semicolons };
        let piece = |piece: &[Part]| match piece.first().map(|first| self.text(first)) {
            Some("forall") => aligned(self.ty(piece)),
            _ => aligned(self.item(piece)),
        };
        if is_comprehension {
            let at = self.separators(inner, &["|", ","]);
            return self.stacked(inner, &at, Side::Before, 0, &piece);
        }
        if is_spaced {
            return self.stacked(inner, &at, Side::Before, 0, &piece);
        }
        let (first, later) = self.pieces(inner, &at, Side::After, &piece);
        aligned(first.append(Doc::concat(later.into_iter().map(Doc::group))))
    }
}

/// Whether a line that starts with this token continues the line before.
fn is_lead(token: &Token) -> bool {
    matches!(token.text, "=" | "|" | "," | ";" | "->" | "=>" | "::" | "then" | "else" | "in")
}

/// The document, with its new lines measured from the column at which it starts.
fn aligned(doc: Doc) -> Doc {
    Doc::column(move |column| {
        let doc = doc.clone();
        Doc::nesting(move |nesting| doc.clone().nest(column.cast_signed() - nesting.cast_signed()))
    })
}
