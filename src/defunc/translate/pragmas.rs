//! Pragmas that are about code which moves, or whose types change. The parser reads none of them.

use super::Translator;
use super::lifted::{Body, Lifted};
use crate::defunc::arity::lambda_clauses;
use crate::defunc::signature::{CallSignature, first_order, has_functions};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::hs::{Hs, hs};
use crate::source::{Source, Token, TokenKind, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::{self, Decl, DeclKind, Ident, Namespace, parse_declarations};
use crate::types::TypeDefinition;

/// An `INLINE` or the like, for a local function that leaves the pragma's block.
pub(super) struct Stranded {
    span: Span,
    /// The function's declaration.
    subject: Span,
}

/// A pragma, and the tokens inside it.
struct Pragma<'s> {
    span: Span,
    /// In capitals.
    keyword: String,
    rest: Vec<Token<'s>>,
}

impl<'s> Pragma<'s> {
    fn read(source: &'s Source, span: Span) -> Option<Self> {
        source.slice(span).strip_prefix("{-#")?.strip_suffix("#-}")?;
        let mut tokens = source.tokens(Span::new(span.start + "{-#".len(), span.end - "#-}".len()));
        Some(Self { span, keyword: tokens.next()?.text.to_uppercase(), rest: tokens.collect() })
    }

    fn all_in(source: &'s Source, span: Span) -> impl Iterator<Item = Self> {
        let pragmas = source.lex(span).filter(|token| token.kind == TokenKind::Pragma);
        pragmas.filter_map(|pragma| Self::read(source, pragma.span))
    }

    fn is_about_inlining(&self) -> bool {
        self.keyword.contains("INLIN")
    }

    fn is_specialisation(&self) -> bool {
        self.keyword.starts_with("SPECIALI")
    }

    /// The function that it is about.
    fn subject(&self) -> Option<&Token<'s>> {
        let is_about_one = self.is_about_inlining() || self.is_specialisation() || self.keyword == "SCC";
        let is_function = |token: &&Token| token.is_name() && token.kind != TokenKind::Upper && token.text != "~";
        self.rest.iter().find(is_function).filter(|_| is_about_one)
    }

    /// What stands between the keyword and the function, such as a phase, for another function.
    fn for_function(&self, source: &Source, function: Word) -> Option<Hs> {
        let end = self.subject().filter(|_| self.is_about_inlining())?.span.start;
        let opening = source.slice(Span::new(self.span.start, end)).trim_end_matches('(').trim_end();
        Some(hs![Hs::verbatim(opening.to_owned()), " ", function, " #-}"])
    }
}

impl<'p> Translator<'_, 'p> {
    pub(super) fn stranded_pragmas(&self, binding: &Decl) -> Vec<Stranded> {
        let (source, lifting) = (self.source, &self.binding.lifting);
        // A block's last pragma comes after its last token.
        let after = source.tokens(Span::new(binding.span.end, source.span().end)).next();
        let extent = Span::new(binding.span.start, after.map_or(source.span().end, |next| next.span.start));
        let is_local = |pragma: &Pragma| source.column(pragma.span.start) > source.column(binding.span.start);
        let stranded = |pragma: Pragma| {
            let name = pragma.subject()?.name();
            let distance = |decl: Span| decl.start.abs_diff(pragma.span.end).min(decl.end.abs_diff(pragma.span.start));
            let namesakes = lifting.functions.iter().filter(|(_, function)| function.name.base == name);
            let (binder, function) = namesakes.min_by_key(|(_, function)| distance(function.decl.span))?;
            let subject = function.decl.span;
            let leaves_it_behind = |code: Span| code.contains(subject) && !code.contains(pragma.span);
            let is_lambda = |node: &Node| matches!(node, Node::Expr(expr) if lambda_clauses(expr).is_some());
            let is_stranded = lifting.lifted.contains_key(binder)
                || lifting.lifted.keys().any(|other| leaves_it_behind(lifting.functions[other].decl.span))
                || Node::Decl(binding).descendants().filter(is_lambda).any(|lambda| leaves_it_behind(lambda.span()))
                || self.binding.is_lifted && leaves_it_behind(binding.span);
            is_stranded.then_some(Stranded { span: pragma.span, subject })
        };
        Pragma::all_in(source, extent).filter(is_local).filter_map(stranded).collect()
    }

    pub(super) fn remove_stranded_pragmas(&mut self) {
        for Stranded { span, .. } in &self.binding.stranded {
            let is_last = span.start >= self.binding.span.end;
            let start = if is_last { self.source.code()[..span.start].trim_end().len() } else { span.start };
            self.edits.delete(Span::new(start, span.end));
        }
    }

    /// Those of a local function, or of the function that it is the worker of.
    pub(super) fn inlining_pragmas(&self, lifted: &Lifted) -> Vec<Hs> {
        let (source, name) = (self.source, lifted.known.base);
        let worker_of = self.common.workers.iter().find(|(_, worker)| worker.base == name);
        let pragmas: Vec<Pragma> = match (lifted.body, worker_of) {
            (_, Some((function, _))) => self.top_level_pragmas(function.base).collect(),
            (Body::Clauses(Node::Decl(decl), _), None) => {
                let own = self.binding.stranded.iter().filter(|pragma| pragma.subject == decl.span);
                own.filter_map(|pragma| Pragma::read(source, pragma.span)).collect()
            }
            _ => Vec::new(),
        };
        pragmas.iter().filter_map(|pragma| pragma.for_function(source, name)).collect()
    }

    pub(super) fn forbids_inlining(&self, function: Word) -> bool {
        self.top_level_pragmas(function).any(|pragma| matches!(pragma.keyword.as_str(), "NOINLINE" | "NOTINLINE"))
    }

    fn top_level_pragmas(&self, function: Word) -> impl Iterator<Item = Pragma<'p>> {
        let is_about_it = move |pragma: &Pragma| pragma.subject().is_some_and(|name| name.name() == function);
        Pragma::all_in(self.source, self.source.span()).filter(is_about_it).filter(|pragma| self.is_top_level(pragma))
    }

    fn is_top_level(&self, pragma: &Pragma) -> bool {
        let (source, decls) = (self.source, self.program.decls(self.module));
        decls.iter().all(|decl| !decl.span.contains(pragma.span))
            && decls.first().is_some_and(|first| source.column(pragma.span.start) <= source.column(first.span.start))
    }

    /// A `SPECIALISE` gets its new type. What cannot be made to fit becomes a comment, which costs only speed.
    pub(super) fn pragmas_with_code(&mut self) {
        for pragma in Pragma::all_in(self.source, self.source.span()) {
            let fits = match pragma.keyword.as_str() {
                "RULES" => !pragma.rest.iter().any(|token| token.text == "\\" || self.changes(token)),
                _ if !pragma.is_specialisation() => true,
                _ if self.is_top_level(&pragma) && self.respecialise(&pragma).is_some() => true,
                _ => {
                    let may_differ = |token: &Token| self.has_functions && token.text == "->" || self.changes(token);
                    !pragma.rest.iter().any(may_differ)
                }
            };
            if !fits {
                let text = self.source.text()[pragma.span.range()].replacen("{-#", "{- #", 1);
                self.edits.replace(pragma.span, Hs::verbatim(text));
                let warning = Diagnostic::new(Code::NotFirstOrder, "this pragma becomes a comment");
                let warning = warning.at_place(&self.source.place(pragma.span), "it no longer fits the code");
                self.warnings.push(warning.into_warning());
            }
        }
    }

    /// Whether the token names a function or a synonym whose type has come to hold a closure.
    fn changes(&self, token: &Token) -> bool {
        let (qualifier, base) = (token.qualifier().map(intern), intern(token.base));
        let written = Ident { qualifier, base, span: token.span, target: syntax::Referent::Unknown };
        let own = |namespace| self.scope.lookup(namespace, &written).filter(|name| !self.program.is_library(*name));
        let signature = own(Namespace::Value)
            .and_then(|name| Some(CallSignature::split(&self.program.scheme(name).ok()??, self.program.arity(name)?)));
        let definition = own(Namespace::Type).and_then(|name| self.program.project.type_definition(name).ok());
        signature.is_some_and(|signature| signature.map(first_order) != signature)
            || matches!(definition, Some(TypeDefinition::Synonym(synonym)) if has_functions(&synonym.body))
    }

    /// `None` unless the pragma has the form `f :: t`.
    fn respecialise(&mut self, pragma: &Pragma) -> Option<()> {
        let colons = pragma.rest.iter().position(|token| token.text == "::")?;
        let written = pragma.rest.get(colons + 1)?.span.to(pragma.rest.last()?.span);
        let text = Hs::signature(Hs::named("f"), Hs::copy(self.source, written, |_| true)).to_string();
        let decls = parse_declarations(&Source::generated("", text));
        let [Decl { kind: DeclKind::Signature(_, ty), .. }] = &decls[..] else { return None };
        let arity = self.program.arity(self.module.name_of(pragma.subject()?.name()))?;
        let before = CallSignature::split(&self.converter.ty(ty).ok()?, arity);
        let after = before.map(first_order);
        if after != before {
            let ty = self.spelled(&after.to_type(), written).ok()?;
            self.edits.replace(written, ty);
        }
        Some(())
    }
}
