//! `data` and `newtype`, in both syntaxes.

use std::sync::Arc;

use super::binding::names;
use super::{GrammarNode, LexemeKind, Lowered, NodeField, NodeKind, Prefix, build, each, ty};
use crate::syntax::{ConstructorDecl, DataDecl, DeclKind, Derived, FieldDecl, Strategy, TypeExpr};

pub fn data(node: GrammarNode, is_instance: bool) -> Lowered<DeclKind> {
    node.lower(NodeField::Forall, ty::binders)?;
    let (head, instance_of) = build::data_head(ty::head(node)?, is_instance)?;
    let gadt_where = node.own_token(LexemeKind::Where).map(|keyword| keyword.span());
    let constructors = match (gadt_where, node.optional(NodeField::Constructor)) {
        (Some(_), _) => each(node.items(NodeField::Constructors), gadt_constructor)?,
        (None, Some(only)) => vec![newtype_constructor(only)?],
        (None, None) => each(node.items(NodeField::Constructors), constructor)?,
    };
    Ok(DeclKind::Data(Arc::new(DataDecl {
        is_newtype: node.form() == NodeKind::Newtype,
        context: ty::context(node)?,
        head,
        instance_of,
        kind: node.lower(NodeField::Kind, ty::ty)?,
        gadt_where,
        constructors,
        deriving: each(node.all(NodeField::Deriving), deriving_clause)?.concat(),
        deriving_span: node.optional(NodeField::Deriving).map(|first| node.span_from(first.span())),
    })))
}

fn deriving_clause(node: GrammarNode) -> Lowered<Vec<Derived>> {
    Ok(build::derived(&ty::atom(node.child(NodeField::Classes)?)?, strategy(node)?).collect())
}

/// That of a `deriving` clause or declaration.
pub fn strategy(node: GrammarNode) -> Lowered<Option<Strategy>> {
    let via = node.lower(NodeField::Via, |via| ty::ty(via.first_child()?))?;
    Ok(via.map(Strategy::Via).or_else(|| build::strategy(node.optional(NodeField::Strategy)?.text())))
}

/// A constructor with its `forall` and context, and nothing else yet.
fn quantified(node: GrammarNode) -> Lowered<ConstructorDecl> {
    Ok(build::bare_constructor(node.span(), node.lower(NodeField::Forall, ty::binders)?, ty::context(node)?))
}

fn constructor(node: GrammarNode) -> Lowered<ConstructorDecl> {
    let (mut constructor, body) = (quantified(node)?, node.child(NodeField::Constructor)?);
    if body.form() == NodeKind::Infix {
        let [left, operator, right] = body.parts()?;
        let fields = vec![field(left, ty::application)?, field(right, ty::application)?];
        return Ok(ConstructorDecl { names: vec![operator.constructor()?], fields, is_infix: true, ..constructor });
    }
    constructor.names = vec![body.child(NodeField::Name)?.constructor()?];
    match body.optional(NodeField::Fields) {
        Some(braces) => record(braces, &mut constructor)?,
        None => constructor.fields = each(body.all(NodeField::Field), |written| field(written, ty::atom))?,
    }
    Ok(constructor)
}

fn newtype_constructor(node: GrammarNode) -> Lowered<ConstructorDecl> {
    let [name, inside] = node.parts()?;
    let mut constructor = ConstructorDecl { names: vec![name.constructor()?], ..quantified(node)? };
    match inside.form() {
        NodeKind::Record => record(inside, &mut constructor)?,
        _ => constructor.fields = vec![field(inside.first_child()?, ty::atom)?],
    }
    Ok(constructor)
}

fn gadt_constructor(node: GrammarNode) -> Lowered<ConstructorDecl> {
    let mut constructor =
        ConstructorDecl { names: names(node.first_child()?, GrammarNode::constructor)?, ..quantified(node)? };
    let body = node.child(NodeField::Type)?;
    body.lower(NodeField::Fields, |braces| record(braces, &mut constructor))?;
    let mut rest = body.child(NodeField::Type)?;
    while rest.form() == NodeKind::Function {
        let [parameter, result] = rest.parts()?;
        constructor.fields.push(field(parameter, ty::chain)?);
        rest = result;
    }
    Ok(build::with_result(constructor, ty::chain(rest)?))
}

fn record(braces: GrammarNode, constructor: &mut ConstructorDecl) -> Lowered<()> {
    braces.refuse_trailing_comma()?;
    constructor.braces = Some(braces.span());
    constructor.fields = each(braces.children(), |labelled| {
        let names = each(labelled.all(NodeField::Name), GrammarNode::variable)?;
        Ok(FieldDecl { names, ..field(labelled.last_child()?, ty::ty)? })
    })?;
    Ok(())
}

/// `unmarked` lowers a type with no `!` or `~`. A mark goes on an atom.
fn field(node: GrammarNode, unmarked: fn(GrammarNode) -> Lowered<TypeExpr>) -> Lowered<FieldDecl> {
    let ty = match (node.form(), node.first_token().kind) {
        (NodeKind::StrictField, _) | (NodeKind::LazyField, LexemeKind::Prefix(Prefix::Lazy)) => {
            ty::atom(node.first_child()?)?
        }
        _ => unmarked(node)?,
    };
    Ok(FieldDecl { names: Vec::new(), span: node.span(), is_strict: node.form() == NodeKind::StrictField, ty })
}
