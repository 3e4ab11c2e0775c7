//! Confirms that each block and each greedy form of the grammar's tree ends where the layout rule ends it.
//!
//! The grammar's scanner ends a block wherever the parse would otherwise fail, and lets some lines start too far
//! to the left. Here columns come from the source.

use super::{Declined, Gap, GrammarNode, Lexeme, LexemeKind, Lowered, NodeKind};

/// `lexemes` start with those of `item`, and go on to the end of the paragraph.
pub fn confirm(item: GrammarNode, lexemes: &[Lexeme], margin: u32) -> Lowered<()> {
    item.require(item.range().start == 0)?;
    Walk { lexemes, at: 0, item_start: 0 }.node(item, margin)
}

struct Walk<'a> {
    lexemes: &'a [Lexeme],
    /// The first token that has not been confirmed.
    at: usize,
    /// The first token of the current item, which may stand at the margin.
    item_start: usize,
}

impl Walk<'_> {
    /// `margin` is the column of the innermost block, or 0 in braces.
    fn node(&mut self, node: GrammarNode, margin: u32) -> Lowered<()> {
        use NodeKind::*;
        match node.form() {
            Alternatives | LocalBinds | ClassDeclarations | InstanceDeclarations => self.block(node, margin),
            GadtConstructors | Equations | ConstructorSynonyms => self.block(node, margin),
            Do => {
                self.tokens(self.at + 1, margin)?;
                // The statements may stand in the column of the block around them.
                self.block(node, margin.saturating_sub(1))
            }
            MultiWayIf => {
                // The bars may stand in one column, and none of them ends an item.
                let first = node.first_child()?;
                self.tokens(first.range().start + 1, margin)?;
                let margin = first.first_token().column(node.source()) - 1;
                self.contents(node, margin)?;
                self.require_next(|next| next.indent <= margin || ends_block(next.kind))
            }
            Lambda | LetIn | Conditional | Signature => {
                self.contents(node, margin)?;
                self.require_next(|next| next.indent <= margin || ends_greedy_form(node.form(), next.kind))
            }
            _ => self.contents(node, margin),
        }
    }

    fn contents(&mut self, node: GrammarNode, mut margin: u32) -> Lowered<()> {
        for child in node.children() {
            margin = self.tokens(child.range().start, margin)?;
            self.node(child, margin)?;
        }
        let end_of_children = self.at;
        margin = self.tokens(node.range().end, margin)?;
        // A node that ends in its own `where` or `of` has an empty block.
        let is_open = self.at > end_of_children && self.lexemes[self.at - 1].kind.may_open_block();
        self.require_next(|next| !is_open || next.indent <= margin || !next.kind.starts_item())
    }

    /// Confirms the tokens before `end`, and gives the margin for the rest of their node.
    fn tokens(&mut self, end: usize, mut margin: u32) -> Lowered<u32> {
        while self.at < end {
            let Lexeme { kind, indent, .. } = self.lexemes[self.at];
            let is_branch = matches!(kind, LexemeKind::Then | LexemeKind::Else) && indent == margin;
            self.require_next(|_| indent > margin || self.at == self.item_start || is_branch)?;
            self.at += 1;
            if kind == LexemeKind::OpenBrace {
                margin = 0;
            }
        }
        Ok(margin)
    }

    /// The rest of `node` is a block, which unless it is in braces must start to the right of `column`.
    fn block(&mut self, node: GrammarNode, column: u32) -> Lowered<()> {
        let first = self.lexemes.get(self.at).ok_or_else(|| node.declined())?;
        let in_braces = first.kind == LexemeKind::OpenBrace;
        let margin = if in_braces { 0 } else { first.column(node.source()) };
        self.require_next(|_| in_braces || margin > column)?;
        let block_start = self.at + usize::from(in_braces);
        for item in node.children() {
            self.separators(item.range().start, margin)?;
            let is_separated = self.at == block_start || self.lexemes[self.at - 1].kind == LexemeKind::Semicolon;
            self.require_next(|first| first.indent == margin || is_separated && first.indent > margin)?;
            self.require_next(|first| first.kind.starts_item())?;
            self.item_start = self.at;
            self.node(item, margin)?;
        }
        self.separators(node.range().end, margin)?;
        self.require_next(|next| match next.kind {
            _ if in_braces || next.indent < margin => true,
            kind if next.indent == margin => !kind.starts_item(),
            LexemeKind::Where => node.form() == NodeKind::Do,
            LexemeKind::Deriving => node.form() == NodeKind::GadtConstructors,
            kind => ends_block(kind),
        })
    }

    /// The braces and semicolons of a block.
    fn separators(&mut self, end: usize, margin: u32) -> Lowered<()> {
        while self.at < end {
            self.require_next(|separator| separator.indent >= margin)?;
            self.at += 1;
        }
        Ok(())
    }

    /// Holds at the end of the text.
    fn require_next(&self, condition: impl FnOnce(&Lexeme) -> bool) -> Lowered<()> {
        match self.lexemes.get(self.at) {
            Some(next) if !condition(next) => Err(Declined { gap: Gap::Layout, at: next.span() }),
            _ => Ok(()),
        }
    }
}

/// Whether no item of any block could go on with it.
fn ends_block(kind: LexemeKind) -> bool {
    kind.closes_bracket()
        || matches!(kind, LexemeKind::Comma | LexemeKind::Then | LexemeKind::Else | LexemeKind::Of | LexemeKind::In)
}

/// Whether it stops a form that runs as far to the right as it can.
fn ends_greedy_form(form: NodeKind, kind: LexemeKind) -> bool {
    use LexemeKind::*;
    ends_block(kind)
        || matches!(kind, Semicolon | Where | Bar | Equals | DotDot | LeftArrow)
        || kind == Arrow && form != NodeKind::Signature
}
