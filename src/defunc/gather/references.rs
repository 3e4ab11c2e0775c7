//! The top-level names that a declaration mentions and defines.

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::project::Scope;
use crate::source::{Source, TokenKind, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;

pub struct Reference {
    pub namespace: Namespace,
    pub name: Name,
    /// Of the name and its qualifier, without parentheses or backquotes.
    pub span: Span,
}

pub fn references(decl: &Decl, source: &Source, scope: &Scope) -> Vec<Reference> {
    let mut values: Vec<&Ident> = Node::Decl(decl).uses().collect();
    for node in Node::Decl(decl).descendants() {
        match node {
            Node::Expr(Expr { kind: ExprKind::Record(_, braces), .. }) => values.extend(labels(braces)),
            Node::Pat(pattern) => {
                values.extend(pattern.constructor());
                if let PatKind::Record(_, braces) = &pattern.kind {
                    values.extend(labels(braces));
                }
            }
            _ => {}
        }
    }
    let token_of = |ident: &Ident| source.tokens(ident.span).find(|token| token.is_name()).map(|token| token.span);
    let value =
        |ident: &&Ident| Some(Reference { namespace: Namespace::Value, name: ident.global()?, span: token_of(ident)? });
    let mut found: Vec<Reference> = values.iter().filter_map(value).collect();

    // Any other capitalised name is a type, a class or a promoted constructor.
    let defined = definitions(decl).into_iter().map(|(_, name)| name);
    let known: FxHashSet<Span> = values.into_iter().chain(defined).filter_map(token_of).collect();
    for token in source.tokens(decl.span).filter(|token| !known.contains(&token.span)) {
        if token.kind == TokenKind::Upper || token.kind == TokenKind::Operator && token.base.starts_with(':') {
            let qualifier = token.qualifier().map(intern);
            let ident = Ident { qualifier, base: intern(token.base), span: token.span, target: Target::Unknown };
            let meaning =
                |namespace| Some(Reference { namespace, name: scope.lookup(namespace, &ident)?, span: token.span });
            found.extend(meaning(Namespace::Type).or_else(|| meaning(Namespace::Value)));
        }
    }
    found.retain(|reference| reference.name.module != builtin::MODULE);
    found
}

fn labels<T>(braces: &Fields<T>) -> impl Iterator<Item = &Ident> {
    braces.fields.iter().filter(|field| field.form != FieldForm::Wildcard).map(|field| &field.name)
}

pub fn definitions(decl: &Decl) -> Vec<(Namespace, &Ident)> {
    let value = |name| (Namespace::Value, name);
    match &decl.kind {
        DeclKind::Data(data) => {
            let constructors = data.constructors.iter();
            let members =
                constructors.flat_map(|c| c.names.iter().chain(c.fields.iter().flat_map(|field| &field.names)));
            let own = data.instance_of.is_none().then_some((Namespace::Type, &data.head.name));
            own.into_iter().chain(members.map(value)).collect()
        }
        DeclKind::Class(class) => {
            let methods = class.members.iter().flat_map(described);
            [(Namespace::Type, &class.head.name)].into_iter().chain(methods.map(value)).collect()
        }
        DeclKind::Synonym(head, _) => vec![(Namespace::Type, &head.name)],
        DeclKind::Family(family) => vec![(Namespace::Type, &family.head.name)],
        DeclKind::Foreign(name, _) => vec![value(name)],
        _ => decl.binders().into_iter().map(value).collect(),
    }
}

/// The names that a signature or a fixity declaration is about. It has to be in their module.
pub fn described(decl: &Decl) -> &[Ident] {
    match &decl.kind {
        DeclKind::Signature(names, _) | DeclKind::Fixity(_, names) => names,
        DeclKind::KindSignature(name, _) => std::slice::from_ref(name),
        _ => &[],
    }
}
