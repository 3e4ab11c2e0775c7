//! The declarations that stand at the top level, in a class or in an instance.

use super::binding::{binding, rhs, signature};
use super::build::{self, FOREIGN_EXPORT, ROLE_ANNOTATION, group_clauses, head_of};
use super::data::{data, strategy};
use super::{GrammarNode, LexemeKind, Lowered, NodeField, NodeKind, each, expr, pattern, ty};
use crate::source::{Extension, Word, intern};
use crate::syntax::*;

pub fn top_level(node: GrammarNode) -> Lowered<DeclKind> {
    Ok(match node.form() {
        NodeKind::DataType | NodeKind::Newtype => data(node, false)?,
        NodeKind::TypeSynonym => DeclKind::Synonym(type_head(node)?, ty::kinded(node.last_child()?)?),
        NodeKind::KindSignature => DeclKind::KindSignature(type_head(node)?.name, ty::ty(node.last_child()?)?),
        NodeKind::RoleAnnotation => DeclKind::Unsupported(ROLE_ANNOTATION),
        NodeKind::Class => DeclKind::Class(Box::new(ClassDecl {
            context: ty::context(node)?,
            head: type_head(node)?,
            dependencies: node.items(NodeField::Fundeps).map(dependency).collect::<Lowered<_>>()?,
            members: members(node)?,
        })),
        NodeKind::Instance | NodeKind::DerivingInstance => instance(node)?,
        NodeKind::DefaultTypes => DeclKind::Default(each(node.children(), ty::ty)?),
        NodeKind::ForeignImport | NodeKind::ForeignExport => foreign(node)?,
        NodeKind::PatternSynonym => pattern_synonym(node.first_child()?)?,
        // A clause cannot define `pattern` where that is a keyword.
        _ if node.has(Extension::PatternSynonyms) && node.first_word() == "pattern" => return Err(node.declined()),
        NodeKind::TopSplice => {
            node.require(node.has(Extension::TemplateHaskell) || node.has(Extension::QuasiQuotes))?;
            expr::chain(node.first_child()?).map(|_| DeclKind::Unsupported(SPLICE))?
        }
        _ => member(node)?,
    })
}

fn type_head(node: GrammarNode) -> Lowered<TypeHead> {
    Ok(head_of(ty::head(node)?)?)
}

fn members(node: GrammarNode) -> Lowered<Vec<Decl>> {
    each(node.items(NodeField::Declarations), |decl| decl.decl(member)).map(group_clauses)
}

/// The grammar knows which of these a class, an instance and the top level may have.
fn member(node: GrammarNode) -> Lowered<DeclKind> {
    Ok(match node.form() {
        NodeKind::TypeFamily | NodeKind::DataFamily => family(node)?,
        NodeKind::TypeInstance => DeclKind::FamilyInstance(Box::new(family_equation(node)?)),
        NodeKind::DataInstance => data(node.first_child()?, true)?,
        NodeKind::DefaultSignature => {
            let (names, ty) = signature(node.first_child()?, GrammarNode::variable)?;
            DeclKind::DefaultSignature(names, ty)
        }
        _ => binding(node)?,
    })
}

fn dependency(node: GrammarNode) -> Lowered<(Vec<Word>, Vec<Word>)> {
    Ok((words(node, NodeField::Matched)?, words(node, NodeField::Determined)?))
}

fn words(node: GrammarNode, role: NodeField) -> Lowered<Vec<Word>> {
    each(node.all(role), |variable| variable.name().map(|_| intern(variable.text())))
}

fn instance(node: GrammarNode) -> Lowered<DeclKind> {
    let mut ty = ty::head(node)?;
    if let Some(context) = ty::context(node)? {
        ty = TypeExpr { span: context.span.to(ty.span), kind: TypeKind::Qualified(Box::new(context), Box::new(ty)) };
    }
    if let Some(forall) = node.optional(NodeField::Forall) {
        forall.require(forall.form() == NodeKind::Forall)?;
        ty = TypeExpr { span: forall.span().to(ty.span), kind: TypeKind::Forall(ty::binders(forall)?, Box::new(ty)) };
    }
    let is_derived = node.form() == NodeKind::DerivingInstance;
    Ok(DeclKind::Instance(Box::new(InstanceDecl {
        ty,
        members: members(node)?,
        is_derived,
        strategy: strategy(node)?,
    })))
}

fn family(node: GrammarNode) -> Lowered<DeclKind> {
    let part = |form| node.children().find(|child| child.form() == form);
    let kind = match part(NodeKind::TypeFamilyResult) {
        Some(result) => build::kind_of_result(&ty::atom(result.first_child()?)?),
        None => node.lower(NodeField::Kind, ty::ty)?,
    };
    let injective = part(NodeKind::TypeFamilyInjectivity).map(|rule| {
        rule.first_child()?.variable()?;
        words(rule, NodeField::Determined)
    });
    let is_closed = node.own_token(LexemeKind::Where).is_some();
    // A boot file leaves the equations out.
    node.lower(NodeField::ClosedFamily, |block| block.require(block.form() == NodeKind::Equations))?;
    Ok(DeclKind::Family(Box::new(FamilyDecl {
        head: type_head(node)?,
        is_data: node.form() == NodeKind::DataFamily,
        kind,
        injective: injective.transpose()?.unwrap_or_default(),
        equations: is_closed.then(|| each(node.items(NodeField::ClosedFamily), family_equation)).transpose()?,
    })))
}

fn family_equation(node: GrammarNode) -> Lowered<FamilyEquation> {
    node.lower(NodeField::Forall, ty::binders)?;
    Ok(FamilyEquation { left: ty::head(node)?, right: ty::ty(node.last_child()?)? })
}

fn foreign(node: GrammarNode) -> Lowered<DeclKind> {
    let (names, ty) = signature(node.child(NodeField::Signature)?, GrammarNode::variable)?;
    match (node.form(), names.as_slice()) {
        (NodeKind::ForeignImport, &[name]) => Ok(DeclKind::Foreign(name, ty)),
        (_, [_]) => Ok(DeclKind::Unsupported(FOREIGN_EXPORT)),
        _ => Err(node.declined()),
    }
}

fn pattern_synonym(node: GrammarNode) -> Lowered<DeclKind> {
    if node.form() == NodeKind::Signature {
        return signature(node, GrammarNode::constructor).map(|(names, ty)| DeclKind::PatternSignature(names, ty));
    }
    let (head, body) = (pattern::chain(node.child(NodeField::Synonym)?)?, node.child(NodeField::Pattern)?);
    let is_implicitly_bidirectional = body.token_before()?.kind == LexemeKind::Equals;
    let clause = |clause: GrammarNode| Ok((pattern::chain(clause.first_child()?)?, rhs(clause)?));
    let builder = each(node.items(NodeField::Constructors), clause)?;
    Ok(build::pattern_synonym(&head, pattern::pattern(body)?, is_implicitly_bidirectional, builder)?)
}
