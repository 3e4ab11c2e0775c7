//! Runs the grammar, and copies its tree into a table in one pass. A node there covers a range of the lexer's
//! tokens, and to look at it costs no call into C.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};

use tree_sitter::{ParseOptions, ParseState, Parser, TreeCursor};

use super::super::lexeme::span_of;
use super::ids::IDS;
use super::mask::Masked;
use super::{Declined, Gap, Lexeme, Lowered, NodeField, NodeKind, limits};
use crate::source::Source;

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        // Were the grammar's version refused, every item would be declined.
        let _ = parser.set_language(&tree_sitter_haskell::LANGUAGE.into());
        parser
    });
}

pub struct GrammarTree<'a> {
    pub source: &'a Source,
    pub lexemes: &'a [Lexeme],
    /// The named nodes that hold any token. Each comes right before its descendants.
    pub entries: Vec<NodeRow>,
}

pub struct NodeRow {
    pub form: NodeKind,
    pub role: Option<NodeField>,
    pub tokens: Range<usize>,
    pub descendants: usize,
}

impl<'a> GrammarTree<'a> {
    pub fn parse(source: &'a Source, lexemes: &'a [Lexeme]) -> Lowered<Self> {
        limits::confirm(source, lexemes)?;
        let masked = Masked::of(source, lexemes)?;
        let parsed =
            run(masked.text.as_bytes(), lexemes.len()).ok_or(Declined { gap: Gap::Error, at: span_of(lexemes) })?;
        let mut copier = Copier { tokens: &masked.tokens, next: 0, entries: Vec::with_capacity(2 * lexemes.len()) };
        if copier.copy(&mut parsed.walk()).is_none() || copier.next < lexemes.len() {
            let at = lexemes.get(copier.next).map_or(span_of(lexemes), Lexeme::span);
            return Err(Declined { gap: Gap::Tokens, at });
        }
        Ok(Self { source, lexemes, entries: copier.entries })
    }
}

/// The tree, if it has no error. To recover from one is slow and of no use, so the parse stops at the first.
fn run(text: &[u8], tokens: usize) -> Option<tree_sitter::Tree> {
    // A report comes every hundred steps, and a token takes about ten. More means that ambiguities are piling up.
    let mut reports_left = 10 + tokens;
    let mut on_progress = |state: &ParseState| {
        reports_left = reports_left.saturating_sub(1);
        if state.has_error() || reports_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut on_progress);
    PARSER.with_borrow_mut(|parser| {
        let tree = parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or_default(), None, Some(options));
        if tree.is_none() {
            // It would otherwise resume, on the next text.
            parser.reset();
        }
        tree.filter(|tree| !tree.root_node().has_error())
    })
}

struct Copier<'a> {
    /// Where each is in the text that the grammar read.
    tokens: &'a [Range<usize>],
    /// The first token that no leaf has been found for.
    next: usize,
    entries: Vec<NodeRow>,
}

impl Copier<'_> {
    /// Copies the node at the cursor. Fails at a leaf that is not exactly the next token.
    fn copy(&mut self, cursor: &mut TreeCursor) -> Option<()> {
        let node = cursor.node();
        let Some(form) = IDS.form(node.kind_id()) else { return self.leaf(node.end_byte()) };
        let (index, first) = (self.entries.len(), self.next);
        self.entries.push(NodeRow { form, role: IDS.role(cursor.field_id()), tokens: first..first, descendants: 0 });
        if cursor.goto_first_child() {
            self.copy(cursor)?;
            while cursor.goto_next_sibling() {
                self.copy(cursor)?;
            }
            cursor.goto_parent();
        } else {
            self.leaf(node.end_byte())?;
        }
        self.entries[index].tokens.end = self.next;
        self.entries[index].descendants = self.entries.len() - index - 1;
        if self.next == first {
            self.entries.truncate(index);
        }
        Some(())
    }

    /// The marks that the scanner makes for layout are leaves too, and hold no token.
    fn leaf(&mut self, end: usize) -> Option<()> {
        match self.tokens.get(self.next).filter(|token| token.start < end) {
            Some(token) => (token.end == end).then(|| self.next += 1),
            None => Some(()),
        }
    }
}
