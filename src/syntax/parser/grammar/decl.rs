//! The declarations that stand at the top level, in a class or in an instance.

use super::binding::{binding, rhs, signature};
use super::build::{self, FOREIGN_EXPORT, ROLE_ANNOTATION, group_clauses, head_of};
use super::data::{data, strategy};
use super::{Form, Kind, Lowered, Node, Role, each, expr, pattern, ty};
use crate::source::{Extension, Word, intern};
use crate::syntax::*;

pub fn top_level(node: Node) -> Lowered<DeclKind> {
    Ok(match node.form() {
        Form::DataType | Form::Newtype => data(node, false)?,
        Form::TypeSynonym => DeclKind::Synonym(type_head(node)?, ty::kinded(node.last_child()?)?),
        Form::KindSignature => DeclKind::KindSignature(type_head(node)?.name, ty::ty(node.last_child()?)?),
        Form::RoleAnnotation => DeclKind::Unsupported(ROLE_ANNOTATION),
        Form::Class => DeclKind::Class(Box::new(ClassDecl {
            context: ty::context(node)?,
            head: type_head(node)?,
            dependencies: node.items(Role::Fundeps).map(dependency).collect::<Lowered<_>>()?,
            members: members(node)?,
        })),
        Form::Instance | Form::DerivingInstance => instance(node)?,
        Form::DefaultTypes => DeclKind::Default(each(node.children(), ty::ty)?),
        Form::ForeignImport | Form::ForeignExport => foreign(node)?,
        Form::PatternSynonym => pattern_synonym(node.first_child()?)?,
        // A clause cannot define `pattern` where that is a keyword.
        _ if node.has(Extension::PatternSynonyms) && node.first_word() == "pattern" => return Err(node.declined()),
        Form::TopSplice => {
            node.require(node.has(Extension::TemplateHaskell) || node.has(Extension::QuasiQuotes))?;
            expr::chain(node.first_child()?).map(|_| DeclKind::Unsupported(SPLICE))?
        }
        _ => member(node)?,
    })
}

fn type_head(node: Node) -> Lowered<TypeHead> {
    Ok(head_of(ty::head(node)?)?)
}

fn members(node: Node) -> Lowered<Vec<Decl>> {
    each(node.items(Role::Declarations), |decl| decl.decl(member)).map(group_clauses)
}

/// The grammar knows which of these a class, an instance and the top level may have.
fn member(node: Node) -> Lowered<DeclKind> {
    Ok(match node.form() {
        Form::TypeFamily | Form::DataFamily => family(node)?,
        Form::TypeInstance => DeclKind::FamilyInstance(Box::new(family_equation(node)?)),
        Form::DataInstance => data(node.first_child()?, true)?,
        Form::DefaultSignature => {
            let (names, ty) = signature(node.first_child()?, Node::variable)?;
            DeclKind::DefaultSignature(names, ty)
        }
        _ => binding(node)?,
    })
}

fn dependency(node: Node) -> Lowered<(Vec<Word>, Vec<Word>)> {
    Ok((words(node, Role::Matched)?, words(node, Role::Determined)?))
}

fn words(node: Node, role: Role) -> Lowered<Vec<Word>> {
    each(node.all(role), |variable| variable.name().map(|_| intern(variable.text())))
}

fn instance(node: Node) -> Lowered<DeclKind> {
    let mut ty = ty::head(node)?;
    if let Some(context) = ty::context(node)? {
        ty = TypeExpr { span: context.span.to(ty.span), kind: TypeKind::Qualified(Box::new(context), Box::new(ty)) };
    }
    if let Some(forall) = node.optional(Role::Forall) {
        forall.require(forall.form() == Form::Forall)?;
        ty = TypeExpr { span: forall.span().to(ty.span), kind: TypeKind::Forall(ty::binders(forall)?, Box::new(ty)) };
    }
    let is_derived = node.form() == Form::DerivingInstance;
    Ok(DeclKind::Instance(Box::new(InstanceDecl {
        ty,
        members: members(node)?,
        is_derived,
        strategy: strategy(node)?,
    })))
}

fn family(node: Node) -> Lowered<DeclKind> {
    let part = |form| node.children().find(|child| child.form() == form);
    let kind = match part(Form::TypeFamilyResult) {
        Some(result) => build::kind_of_result(&ty::atom(result.first_child()?)?),
        None => node.lower(Role::Kind, ty::ty)?,
    };
    let injective = part(Form::TypeFamilyInjectivity).map(|rule| {
        rule.first_child()?.variable()?;
        words(rule, Role::Determined)
    });
    let is_closed = node.own_token(Kind::Where).is_some();
    // A boot file leaves the equations out.
    node.lower(Role::ClosedFamily, |block| block.require(block.form() == Form::Equations))?;
    Ok(DeclKind::Family(Box::new(FamilyDecl {
        head: type_head(node)?,
        is_data: node.form() == Form::DataFamily,
        kind,
        injective: injective.transpose()?.unwrap_or_default(),
        equations: is_closed.then(|| each(node.items(Role::ClosedFamily), family_equation)).transpose()?,
    })))
}

fn family_equation(node: Node) -> Lowered<FamilyEquation> {
    node.lower(Role::Forall, ty::binders)?;
    Ok(FamilyEquation { left: ty::head(node)?, right: ty::ty(node.last_child()?)? })
}

fn foreign(node: Node) -> Lowered<DeclKind> {
    let (names, ty) = signature(node.child(Role::Signature)?, Node::variable)?;
    match (node.form(), names.as_slice()) {
        (Form::ForeignImport, &[name]) => Ok(DeclKind::Foreign(name, ty)),
        (_, [_]) => Ok(DeclKind::Unsupported(FOREIGN_EXPORT)),
        _ => Err(node.declined()),
    }
}

fn pattern_synonym(node: Node) -> Lowered<DeclKind> {
    if node.form() == Form::Signature {
        return signature(node, Node::constructor).map(|(names, ty)| DeclKind::PatternSignature(names, ty));
    }
    let (head, body) = (pattern::chain(node.child(Role::Synonym)?)?, node.child(Role::Pattern)?);
    let is_implicitly_bidirectional = body.token_before()?.kind == Kind::Equals;
    let clause = |clause: Node| Ok((pattern::chain(clause.first_child()?)?, rhs(clause)?));
    let builder = each(node.items(Role::Constructors), clause)?;
    Ok(build::pattern_synonym(&head, pattern::pattern(body)?, is_implicitly_bidirectional, builder)?)
}
