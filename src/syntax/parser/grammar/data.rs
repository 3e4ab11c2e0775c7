//! `data` and `newtype`, in both syntaxes.

use std::sync::Arc;

use super::binding::names;
use super::{Form, Kind, Lowered, Node, Prefix, Role, build, each, ty};
use crate::syntax::{ConstructorDecl, DataDecl, DeclKind, Derived, FieldDecl, Strategy, TypeExpr};

pub fn data(node: Node, is_instance: bool) -> Lowered<DeclKind> {
    node.lower(Role::Forall, ty::binders)?;
    let (head, instance_of) = build::data_head(ty::head(node)?, is_instance)?;
    let gadt_where = node.own_token(Kind::Where).map(|keyword| keyword.span());
    let constructors = match (gadt_where, node.optional(Role::Constructor)) {
        (Some(_), _) => each(node.items(Role::Constructors), gadt_constructor)?,
        (None, Some(only)) => vec![newtype_constructor(only)?],
        (None, None) => each(node.items(Role::Constructors), constructor)?,
    };
    Ok(DeclKind::Data(Arc::new(DataDecl {
        is_newtype: node.form() == Form::Newtype,
        context: ty::context(node)?,
        head,
        instance_of,
        kind: node.lower(Role::Kind, ty::ty)?,
        gadt_where,
        constructors,
        deriving: each(node.all(Role::Deriving), deriving_clause)?.concat(),
        deriving_span: node.optional(Role::Deriving).map(|first| node.span_from(first.span())),
    })))
}

fn deriving_clause(node: Node) -> Lowered<Vec<Derived>> {
    Ok(build::derived(&ty::atom(node.child(Role::Classes)?)?, strategy(node)?).collect())
}

/// That of a `deriving` clause or declaration.
pub fn strategy(node: Node) -> Lowered<Option<Strategy>> {
    let via = node.lower(Role::Via, |via| ty::ty(via.first_child()?))?;
    Ok(via.map(Strategy::Via).or_else(|| build::strategy(node.optional(Role::Strategy)?.text())))
}

/// A constructor with its `forall` and context, and nothing else yet.
fn quantified(node: Node) -> Lowered<ConstructorDecl> {
    Ok(build::bare_constructor(node.span(), node.lower(Role::Forall, ty::binders)?, ty::context(node)?))
}

fn constructor(node: Node) -> Lowered<ConstructorDecl> {
    let (mut constructor, body) = (quantified(node)?, node.child(Role::Constructor)?);
    if body.form() == Form::Infix {
        let [left, operator, right] = body.parts()?;
        let fields = vec![field(left, ty::application)?, field(right, ty::application)?];
        return Ok(ConstructorDecl { names: vec![operator.constructor()?], fields, is_infix: true, ..constructor });
    }
    constructor.names = vec![body.child(Role::Name)?.constructor()?];
    match body.optional(Role::Fields) {
        Some(braces) => record(braces, &mut constructor)?,
        None => constructor.fields = each(body.all(Role::Field), |written| field(written, ty::atom))?,
    }
    Ok(constructor)
}

fn newtype_constructor(node: Node) -> Lowered<ConstructorDecl> {
    let [name, inside] = node.parts()?;
    let mut constructor = ConstructorDecl { names: vec![name.constructor()?], ..quantified(node)? };
    match inside.form() {
        Form::Record => record(inside, &mut constructor)?,
        _ => constructor.fields = vec![field(inside.first_child()?, ty::atom)?],
    }
    Ok(constructor)
}

fn gadt_constructor(node: Node) -> Lowered<ConstructorDecl> {
    let mut constructor =
        ConstructorDecl { names: names(node.first_child()?, Node::constructor)?, ..quantified(node)? };
    let body = node.child(Role::Type)?;
    body.lower(Role::Fields, |braces| record(braces, &mut constructor))?;
    let mut rest = body.child(Role::Type)?;
    while rest.form() == Form::Function {
        let [parameter, result] = rest.parts()?;
        constructor.fields.push(field(parameter, ty::chain)?);
        rest = result;
    }
    Ok(build::with_result(constructor, ty::chain(rest)?))
}

fn record(braces: Node, constructor: &mut ConstructorDecl) -> Lowered<()> {
    braces.refuse_trailing_comma()?;
    constructor.braces = Some(braces.span());
    constructor.fields = each(braces.children(), |labelled| {
        let names = each(labelled.all(Role::Name), Node::variable)?;
        Ok(FieldDecl { names, ..field(labelled.last_child()?, ty::ty)? })
    })?;
    Ok(())
}

/// `unmarked` lowers a type with no `!` or `~`. A mark goes on an atom.
fn field(node: Node, unmarked: fn(Node) -> Lowered<TypeExpr>) -> Lowered<FieldDecl> {
    let ty = match (node.form(), node.first_token().kind) {
        (Form::StrictField, _) | (Form::LazyField, Kind::Prefix(Prefix::Lazy)) => ty::atom(node.first_child()?)?,
        _ => unmarked(node)?,
    };
    Ok(FieldDecl { names: Vec::new(), span: node.span(), is_strict: node.form() == Form::StrictField, ty })
}
