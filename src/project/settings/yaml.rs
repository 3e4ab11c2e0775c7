//! A YAML document as a tree that knows where its parts are written.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Parser, StrInput};

use super::layout::{Excerpt, MAX_DEPTH};
use crate::diagnostic::{Code, Diagnostic, Result, Span};

/// Aliases can double a document at each step.
const MAX_NODES: usize = 100_000;

#[derive(Clone)]
pub struct YamlNode {
    /// Where the value is written. For an alias, that is at its anchor.
    pub span: Span,
    /// Where its text ends here, alias or not.
    pub end: usize,
    pub value: Rc<Value>,
}

pub enum Value {
    Scalar(String),
    Sequence(Vec<YamlNode>),
    Mapping(Vec<(YamlNode, YamlNode)>),
}

impl YamlNode {
    /// `None` for anything else, and for null.
    pub fn scalar(&self) -> Option<Excerpt<'_>> {
        let Value::Scalar(text) = &*self.value else { return None };
        let is_quoted = self.span.range().len() == text.len() + 2;
        let piece = Excerpt { text, start: self.span.start + usize::from(is_quoted) };
        Some(piece).filter(|_| !matches!(text.as_str(), "" | "~" | "null"))
    }

    pub fn is(&self, text: &str) -> bool {
        self.scalar().is_some_and(|piece| piece.text == text)
    }

    /// A value that is no sequence stands for a sequence of one.
    pub fn elements(&self) -> &[YamlNode] {
        if let Value::Sequence(elements) = &*self.value { elements } else { std::slice::from_ref(self) }
    }

    /// The keys and values of a mapping, with those that `<<` merges into it.
    pub fn pairs(&self) -> Vec<&(YamlNode, YamlNode)> {
        let Value::Mapping(pairs) = &*self.value else { return Vec::new() };
        let (merges, mut all): (Vec<_>, Vec<_>) = pairs.iter().partition(|(key, _)| key.is("<<"));
        for pair in merges.into_iter().flat_map(|(_, merged)| merged.elements()).flat_map(YamlNode::pairs) {
            if !all.iter().any(|(key, _)| pair.0.scalar().is_some_and(|name| key.is(name.text))) {
                all.push(pair);
            }
        }
        all
    }

    pub fn get(&self, name: &str) -> Option<&YamlNode> {
        self.pairs().into_iter().find(|(key, _)| key.is(name)).map(|(_, value)| value)
    }
}

pub fn parse(text: &str) -> Result<YamlNode> {
    let body = text.trim_start_matches('\u{feff}');
    let offsets = body.char_indices().map(|(offset, _)| offset + text.len() - body.len()).collect();
    let mut reader =
        Reader { text, events: Parser::new_from_str(body), offsets, anchors: Default::default(), nodes: 0 };
    let empty = YamlNode { span: Span::default(), end: 0, value: Rc::new(Value::Mapping(Vec::new())) };
    Ok(reader.node(0, 0)?.unwrap_or(empty))
}

struct Reader<'a> {
    text: &'a str,
    events: Parser<'a, StrInput<'a>>,
    /// The byte offset of each character, since the parser counts characters.
    offsets: Vec<usize>,
    /// Each with its number of nodes.
    anchors: FxHashMap<usize, (YamlNode, usize)>,
    nodes: usize,
}

impl Reader<'_> {
    fn offset(&self, index: usize) -> usize {
        self.offsets.get(index).copied().unwrap_or(self.text.len())
    }

    /// `None` at the end of a sequence, a mapping or the document. The text before ends at `previous_end`.
    fn node(&mut self, depth: usize, previous_end: usize) -> Result<Option<YamlNode>> {
        let (event, marks) = match self.events.next() {
            Some(Ok(next)) => next,
            Some(Err(error)) => {
                return Err(malformed(error.info(), Span::empty_at(self.offset(error.marker().index()))));
            }
            None => return Ok(None),
        };
        let mut span = Span::new(self.offset(marks.start.index()), self.offset(marks.end.index()));
        if let Event::Scalar(_, _, 1.., _) | Event::SequenceStart(1.., _) | Event::MappingStart(1.., _) = event {
            span.start = span.end - after_anchor(&self.text[span.range()]).len();
        }
        let nodes_before = self.nodes;
        self.nodes += 1;
        if depth > MAX_DEPTH || self.nodes > MAX_NODES {
            return Err(malformed("it is too large, or nested too deeply", span));
        }
        let (value, anchor) = match event {
            Event::StreamStart | Event::DocumentStart(_) | Event::Nothing => return self.node(depth, previous_end),
            Event::StreamEnd | Event::DocumentEnd | Event::SequenceEnd | Event::MappingEnd => return Ok(None),
            Event::Alias(anchor) => {
                let (node, size) = self.anchors.get(&anchor).ok_or_else(|| malformed("an alias holds itself", span))?;
                self.nodes += size;
                return Ok(Some(YamlNode { end: span.end, ..node.clone() }));
            }
            Event::Scalar(_, _, _, Some(tag)) if !tag.is_yaml_core_schema() => {
                let error = Diagnostic::new(Code::Package, format!("`!{}` is not supported", tag.suffix)).at(span, "");
                return Err(error.help("write the value out"));
            }
            Event::Scalar(text, _, anchor, _) => {
                span = self.extent_of_scalar(&text, span, previous_end);
                (Value::Scalar(text.into_owned()), anchor)
            }
            Event::SequenceStart(anchor, _) => (Value::Sequence(self.children(depth, &mut span)?), anchor),
            Event::MappingStart(anchor, _) => {
                let mut children = self.children(depth, &mut span)?.into_iter();
                (Value::Mapping(std::iter::from_fn(|| children.next().zip(children.next())).collect()), anchor)
            }
        };
        let node = YamlNode { span, end: span.end, value: Rc::new(value) };
        self.anchors.insert(anchor, (node.clone(), self.nodes - nodes_before));
        Ok(Some(node))
    }

    /// The parser's span can run on over white space and a comment, and is nowhere in particular for a missing value.
    fn extent_of_scalar(&self, value: &str, span: Span, previous_end: usize) -> Span {
        let written = &self.text[span.range()];
        if matches!(value, "" | "~") && !written.starts_with(['~', '"', '\'']) {
            return Span::empty_at(previous_end + usize::from(self.text[previous_end..].starts_with(':')));
        }
        let quote = written.chars().next().filter(|first| "\"'".contains(*first));
        let last_quote = quote.and_then(|quote| written.match_indices(quote).nth(1 + value.matches(quote).count()));
        let length = last_quote.map_or(written.trim_end().len(), |(at, _)| at + 1);
        Span::new(span.start, span.start + length)
    }

    /// Widens `span` from the start of a sequence or mapping to all of it.
    fn children(&mut self, depth: usize, span: &mut Span) -> Result<Vec<YamlNode>> {
        let is_flow = self.text[span.start..].starts_with(['[', '{']);
        let mut children = Vec::new();
        while let Some(child) = self.node(depth + 1, span.end)? {
            span.end = child.end.max(span.start);
            children.push(child);
        }
        if is_flow {
            span.end = self.text[span.end..].find([']', '}']).map_or(span.end, |close| span.end + close + 1);
        }
        Ok(children)
    }
}

/// The parser's span for a node starts at its `&anchor`, after which a comment can end the line.
fn after_anchor(written: &str) -> &str {
    let mut rest = written.trim_start_matches(|c: char| !c.is_whitespace()).trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, later)| later.trim_start());
    }
    rest
}

fn malformed(reason: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Package, format!("this YAML cannot be read: {reason}")).at(span, "")
}
