//! Looks for what the rewrite would miss: uses of a rewritten name in places that it cannot edit.

use super::plan::Plan;
use super::{Refusable, Refusal, gather};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::project::{ProjectModule, Scope};
use crate::source::{Source, Token, TokenKind, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;

/// A use that cannot be rewritten, and the GADT to blame for it, if there is one.
type Miss = (Diagnostic, Option<Name>);

/// Returns warnings about the code that is passed through unread.
pub(super) fn check(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Refusable<Vec<Diagnostic>> {
    let source = &*module.source;
    let Ok(scope) = plan.project.scope(module) else { return Ok(Vec::new()) };
    let mentions = Mentions { plan, scope, source };
    let misses = decls
        .iter()
        .filter_map(|decl| mentions.in_declaration(decl))
        .chain(mentions.in_rules())
        .chain(mentions.in_macros());
    let refusal = |(error, gadt): Miss| Refusal::in_module(module, error, gadt.into_iter().collect());
    gather(misses.map(|miss| Err::<(), _>(vec![refusal(miss)])))?;
    let unread = module.syntax().into_iter().flat_map(|syntax| syntax.syntax_errors(source));
    let unread = unread.map(|(_, error)| {
        error.into_warning().note("the declaration uses no rewritten constructor, and is left as it is")
    });
    Ok(unread.chain(inactive_branches(plan, source)).collect())
}

/// An unreadable declaration is passed through if an extension could explain it: the parser may lag
/// behind GHC. In plain Haskell it is a syntax error.
fn is_harmless(source: &Source, decl: Span) -> bool {
    let words: Vec<&str> = source.tokens(decl).map(|token| token.text).collect();
    let may_be_gadt = matches!(words.first(), Some(&("data" | "newtype"))) && words.contains(&"where");
    source.may_extend_syntax() && !may_be_gadt
}

fn hidden_in(what: &str, token: &Token) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("`{}` is used in {what}, which cannot be rewritten", token.text))
        .at(token.span, "")
        .help("move this use into an ordinary definition, or leave the type as it is with `--skip`")
}

fn opaque_part(node: Node) -> Option<&'static str> {
    match node {
        Node::Decl(Decl { kind: DeclKind::Unsupported(what), .. })
        | Node::Expr(Expr { kind: ExprKind::Unsupported(what), .. })
        | Node::Pat(Pat { kind: PatKind::Unsupported(what), .. }) => {
            Some(what).filter(|what| !what.contains("role")).copied()
        }
        _ => None,
    }
}

/// The constructors that the node itself names, as values.
fn names_in<'a>(node: Node<'a>) -> Box<dyn Iterator<Item = &'a Ident> + 'a> {
    match node {
        Node::Expr(expr) => Box::new(expr.as_name().into_iter()),
        Node::Pat(pattern) => Box::new(pattern.constructor().into_iter()),
        Node::Decl(decl) => match &decl.kind {
            DeclKind::Data(data) => Box::new(data.constructors.iter().flat_map(|constructor| &constructor.names)),
            DeclKind::Fixity(_, names) | DeclKind::PatternSignature(names, _) => Box::new(names.iter()),
            DeclKind::PatternSynonym(synonym) => Box::new(synonym.builder_names.iter().chain([&synonym.name])),
            _ => Box::new(std::iter::empty()),
        },
    }
}

fn ident_of(token: &Token) -> Ident {
    let qualifier = token.qualifier().map(intern);
    Ident { qualifier, base: token.name(), span: token.span, target: Target::Unknown }
}

struct Mentions<'a> {
    plan: &'a Plan<'a>,
    scope: &'a Scope,
    source: &'a Source,
}

impl Mentions<'_> {
    fn in_declaration(&self, decl: &Decl) -> Option<Miss> {
        if let DeclKind::Unreadable(at) = decl.kind {
            let error = syntax_error(self.source, at);
            return match self.first_constructor(self.source.tokens(decl.span)) {
                Some((token, gadt)) => Some((error.at(token.span, "this use has to be rewritten"), Some(gadt))),
                None => (!is_harmless(self.source, decl.span)).then_some((error, None)),
            };
        }
        // Plain code has no place for a name but its expressions and patterns.
        let is_more_than_code = |node: Node| match node {
            Node::Decl(decl) => !matches!(decl.kind, DeclKind::Function(..) | DeclKind::PatternBinding(..)),
            _ => opaque_part(node).is_some() || !node.types().is_empty(),
        };
        if !Node::Decl(decl).any(&is_more_than_code) {
            return None;
        }
        let (mut understood, mut opaque) = (Vec::new(), Vec::new());
        for node in Node::Decl(decl).descendants() {
            understood.extend(names_in(node).map(|name| name.span));
            opaque.extend(opaque_part(node).map(|what| (node.span(), what)));
        }
        understood.sort();
        let is_understood = |token: Span| {
            understood
                .get(understood.partition_point(|name| name.end < token.end))
                .is_some_and(|name| name.contains(token))
        };
        let mut previous = "";
        self.source.tokens(decl.span).find_map(|token| {
            let is_ticked = std::mem::replace(&mut previous, token.text) == "'";
            if let Some((_, what)) = opaque.iter().find(|(span, _)| span.contains(token.span)) {
                // A splice that is given the type can do anything with its constructors.
                let gadt = self
                    .constructor(&token)
                    .or_else(|| self.gadt(&token).filter(|_| what.contains("Template Haskell")))?;
                return Some((hidden_in(what, &token), Some(gadt)));
            }
            if is_understood(token.span) {
                return None;
            }
            let gadt = self.constructor(&token)?;
            let message =
                format!("`{}` is used as a type, and a constructor with a witness cannot be promoted", token.text);
            let error = Diagnostic::new(Code::Unsupported, message)
                .at(token.span, "")
                .help(format!("leave its type as it is, with `--skip {gadt}`"));
            (is_ticked || self.scope.lookup(Namespace::Type, &ident_of(&token)).is_none())
                .then_some((error, Some(gadt)))
        })
    }

    fn in_rules(&self) -> Option<Miss> {
        let source = self.source;
        let all = source.code().contains("RULES").then(|| source.lex(source.span())).into_iter().flatten();
        all.filter(|token| token.kind == TokenKind::Pragma && token.text.contains("RULES")).find_map(|rules| {
            let inside = Span::new(rules.span.start + "{-#".len(), rules.span.end - "#-}".len());
            let (token, gadt) = self.first_constructor(outside_annotations(source.tokens(inside)))?;
            Some((hidden_in("a RULES pragma", &token), Some(gadt)))
        })
    }

    fn in_macros(&self) -> Option<Miss> {
        let source = self.source;
        source.tokens(source.span()).take_while(|_| !source.macros().is_empty()).find_map(|used| {
            let body = Source::generated("", source.macros().get(used.text)?.body.clone());
            let (token, gadt) = self.first_constructor(body.tokens(body.span()))?;
            Some((hidden_in(&format!("the macro `{}`", used.text), &Token { span: used.span, ..token }), Some(gadt)))
        })
    }

    fn first_constructor<'t>(&self, mut tokens: impl Iterator<Item = Token<'t>>) -> Option<(Token<'t>, Name)> {
        tokens.find_map(|token| Some((token, self.constructor(&token)?)))
    }

    fn lookup(&self, namespace: Namespace, token: &Token) -> Option<Name> {
        let is_candidate =
            matches!(token.kind, TokenKind::Upper | TokenKind::Operator) && self.plan.words.contains(&token.name());
        is_candidate.then(|| self.scope.lookup(namespace, &ident_of(token)))?
    }

    /// If the token can be a constructor with witnesses, its type.
    fn constructor(&self, token: &Token) -> Option<Name> {
        let constructor = self.plan.constructors.get(&self.lookup(Namespace::Value, token)?)?;
        constructor.refines().then_some(constructor.data_type)
    }

    fn gadt(&self, token: &Token) -> Option<Name> {
        self.lookup(Namespace::Type, token)
            .filter(|name| self.plan.gadts.iter().any(|gadt| gadt.data.name == *name && gadt.data.refines()))
    }
}

/// One warning for each branch that CPP leaves out and that names a constructor with witnesses.
fn inactive_branches(plan: &Plan, source: &Source) -> Vec<Diagnostic> {
    let mut found = source.inactive_mentions(|word| {
        plan.words.contains(&intern(word)) && plan.witnessed.iter().any(|name| name.base == word)
    });
    found.dedup_by_key(|(_, at)| source.inactive().iter().position(|branch| branch.contains(*at)));
    let warning = |(name, at): (&str, Span)| {
        Diagnostic::new(
            Code::Unsupported,
            format!("`{name}` is used in code that CPP leaves out or brings in, which is not translated"),
        )
        .at_place(&source.place(at), "")
        .help("to translate another branch instead, set its macros with `-D`")
        .into_warning()
    };
    found.into_iter().map(warning).collect()
}

/// Refuses a `~` that the rewrite does not remove, in a module that is about to lose the right to it.
pub(super) fn refuse_equality_constraints(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Result<()> {
    if !module.outline.words.contains(&intern("~")) {
        return Ok(());
    }
    let nodes = decls.iter().flat_map(|decl| Node::Decl(decl).descendants());
    let types = nodes.flat_map(|node| match node {
        Node::Decl(Decl { kind: DeclKind::PatternSignature(names, _), .. })
            if names.iter().all(|name| plan.witnessed.contains(&module.name_of(name.base))) =>
        {
            Vec::new()
        }
        Node::Decl(Decl { kind: DeclKind::Data(data), .. }) => {
            data.constructors.iter().flat_map(|c| &c.fields).map(|field| &field.ty).collect()
        }
        _ => node.types(),
    });
    match types.flat_map(TypeExpr::descendants).find(|ty| ty.as_equality().is_some()) {
        Some(equality) => Err(Diagnostic::new(Code::Unsupported, "this equality constraint needs the GADTs extension")
            .at(equality.span, "it cannot be solved by substitution")
            .help("turn on TypeFamilies in this module, which also allows `~`, or take a proof as an argument")),
        None => Ok(()),
    }
}

/// Leaves out the type in each `(x :: type)`, where a name like `Int` is not the constructor.
fn outside_annotations<'s>(tokens: impl Iterator<Item = Token<'s>>) -> impl Iterator<Item = Token<'s>> {
    let (mut depth, mut annotation) = (0_isize, None);
    tokens.filter(move |token| {
        match token.text {
            "(" => depth += 1,
            ")" => depth -= 1,
            "::" if depth > 0 => annotation = annotation.or(Some(depth)),
            _ => {}
        }
        annotation = annotation.filter(|&start| depth >= start);
        annotation.is_none()
    })
}
