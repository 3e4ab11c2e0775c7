//! Declarations other than data types and bindings.

use super::*;
use crate::source::Extension;
use crate::syntax::*;

impl Lower<'_> {
    pub(super) fn decls_in(&self, node: Node, field: &str) -> Lowered<Vec<Decl>> {
        each(items_in(node, field), |decl| self.decl(decl)).map(group_clauses)
    }

    pub(super) fn decl(&self, node: Node) -> Lowered<Decl> {
        self.nested(node, || Ok(Decl { span: self.span(node), kind: self.decl_kind(node)? }))
    }

    fn decl_kind(&self, node: Node) -> Lowered<DeclKind> {
        let last_type = |node| self.ty(self.last_child(node)?);
        Ok(match node.kind() {
            "signature" => DeclKind::Signature(self.names(node), last_type(node)?),
            "function" | "bind" => self.binding(node)?,
            "fixity" => self.fixity(node),
            "data_type" | "newtype" => DeclKind::Data(Box::new(self.data(node, false)?)),
            "data_instance" => DeclKind::Data(Box::new(self.data(self.only_child(node)?, true)?)),
            "type_synonym" => DeclKind::Synonym(self.type_head(node)?, last_type(node)?),
            "kind_signature" => DeclKind::KindSignature(self.type_head(node)?.name, last_type(node)?),
            "class" => DeclKind::Class(Box::new(self.class(node)?)),
            "default_signature" => {
                let signature = self.field(node, "signature")?;
                DeclKind::DefaultSignature(self.names(signature), last_type(signature)?)
            }
            "instance" | "deriving_instance" => DeclKind::Instance(Box::new(self.instance(node)?)),
            "default_types" => DeclKind::Default(each(named_children(node), |ty| self.ty(ty))?),
            "foreign_import" => {
                let signature = self.field(node, "signature")?;
                DeclKind::Foreign(self.ident(self.field(signature, "name")?), last_type(signature)?)
            }
            "type_family" | "data_family" => DeclKind::Family(Box::new(self.family(node)?)),
            "type_instance" => DeclKind::FamilyInstance(Box::new(self.family_equation(node)?)),
            "pattern_synonym" => self.pattern_synonym(self.only_child(node)?)?,
            "foreign_export" => DeclKind::Unsupported("a foreign export"),
            "role_annotation" => DeclKind::Unsupported("a role annotation"),
            "top_splice"
                if [Extension::TemplateHaskell, Extension::QuasiQuotes]
                    .iter()
                    .any(|&e| self.source.extensions.has(e)) =>
            {
                DeclKind::Unsupported("a Template Haskell splice")
            }
            // An equation with no right side, among others, parses as a splice.
            _ => return Err(self.unreadable(node)),
        })
    }

    fn fixity(&self, node: Node) -> DeclKind {
        let associativity = match optional(node, "associativity").map(|keyword| keyword.kind()) {
            Some("infixl") => Associativity::Left,
            Some("infixr") => Associativity::Right,
            _ => Associativity::None,
        };
        let precedence = optional(node, "precedence").and_then(|digit| self.text(digit).parse().ok());
        let fixity = Fixity { associativity, precedence: precedence.unwrap_or(Fixity::DEFAULT.precedence) };
        DeclKind::Fixity(fixity, fields(node, "operator").into_iter().map(|name| self.ident(name)).collect())
    }

    fn class(&self, node: Node) -> Lowered<ClassDecl> {
        // The grammar is shown a variable, with no text, on an empty side.
        let side = |dependency, name| {
            fields(dependency, name).into_iter().map(|v| ustr(self.text(v))).filter(|v| !v.is_empty()).collect()
        };
        let dependencies = items_in(node, "fundeps").into_iter().map(|d| (side(d, "matched"), side(d, "determined")));
        Ok(ClassDecl {
            context: self.context(node)?,
            head: self.type_head(node)?,
            dependencies: dependencies.collect(),
            members: self.decls_in(node, "declarations")?,
        })
    }

    fn instance(&self, node: Node) -> Lowered<InstanceDecl> {
        let mut ty = self.applied_head(node)?;
        if let Some(context) = self.context(node)? {
            ty =
                TypeExpr { span: context.span.to(ty.span), kind: TypeKind::Qualified(Box::new(context), Box::new(ty)) };
        }
        if let Some(forall) = optional(node, "forall") {
            let span = self.span(forall).to(ty.span);
            ty = TypeExpr { span, kind: TypeKind::Forall(self.forall(forall)?, Box::new(ty)) };
        }
        let members = self.decls_in(node, "declarations")?;
        Ok(InstanceDecl { ty, members, is_derived: node.kind() == "deriving_instance" })
    }

    fn family(&self, node: Node) -> Lowered<FamilyDecl> {
        let is_closed = child_of_kind(node, "where").is_some();
        let equations = each(items_in(node, "closed_family"), |equation| self.family_equation(equation))?;
        let is_data = node.kind() == "data_family";
        let kind = optional(node, "kind").map(|kind| self.ty(kind)).transpose()?;
        Ok(FamilyDecl { head: self.type_head(node)?, is_data, kind, equations: is_closed.then_some(equations) })
    }

    fn family_equation(&self, node: Node) -> Lowered<FamilyEquation> {
        Ok(FamilyEquation { left: self.applied_head(node)?, right: self.ty(self.last_child(node)?)? })
    }

    fn pattern_synonym(&self, node: Node) -> Lowered<DeclKind> {
        let synonym = self.field(node, "synonym")?;
        if node.kind() == "signature" {
            let names = if synonym.kind() == "binding_list" { named_children(synonym) } else { vec![synonym] };
            let names = names.into_iter().map(|name| self.ident(name)).collect();
            return Ok(DeclKind::PatternSignature(names, self.ty(self.last_child(node)?)?));
        }
        let head = self.pattern(synonym)?;
        let (name, _) = self.synonym_head(synonym, head.clone())?;
        let mut builder_names = Vec::new();
        let builder = each(items_in(node, "constructors"), |clause| {
            let left = self.field(clause, "pattern")?;
            let (name, patterns) = self.synonym_head(left, self.pattern(left)?)?;
            builder_names.push(name);
            Ok(Clause { span: self.span(clause), patterns, is_infix: left.kind() == "infix", rhs: self.rhs(clause)? })
        })?;
        Ok(DeclKind::PatternSynonym(Box::new(PatternSynonym {
            name,
            head: head.span,
            parameters: head.binders().into_iter().copied().collect(),
            is_record: synonym.kind() == "record",
            pattern: self.pattern(self.field(node, "pattern")?)?,
            is_implicitly_bidirectional: child_of_kind(node, "=").is_some(),
            builder,
            builder_names,
        })))
    }

    fn synonym_head(&self, node: Node, head: Pat) -> Lowered<(Ident, Vec<Pat>)> {
        let arguments = head.children().into_iter().cloned().collect();
        match &head.kind {
            PatKind::Chain(items) => match items.as_slice() {
                [_, ChainItem::Operator(name), _] => Ok((*name, arguments)),
                _ => Err(self.unreadable(node)),
            },
            _ => Ok((*head.constructor().ok_or_else(|| self.unreadable(node))?, arguments)),
        }
    }
}
