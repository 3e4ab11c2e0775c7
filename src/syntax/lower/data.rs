//! `data` and `newtype`, in both syntaxes.

use super::*;
use crate::syntax::{ConstructorDecl, DataDecl, FieldDecl, TypeHead, TypeKind};

impl Lower<'_> {
    pub(super) fn data(&self, node: Node, is_instance: bool) -> Lowered<DataDecl> {
        let instance_of = is_instance.then(|| self.applied_head(node)).transpose()?;
        let head = match &instance_of {
            Some(applied) => match applied.spine().0.kind {
                TypeKind::Con(name) => TypeHead { span: applied.span, name, parameters: Vec::new() },
                _ => return Err(self.unreadable(node)),
            },
            None => self.type_head(node)?,
        };
        let mut constructors = items_in(node, "constructors");
        constructors.extend(optional(node, "constructor"));
        let clauses = fields(node, "deriving");
        let classes = each(clauses.clone(), |clause| self.ty(self.field(clause, "classes")?))?;
        Ok(DataDecl {
            is_newtype: node.kind() == "newtype",
            head,
            instance_of,
            kind: optional(node, "kind").map(|kind| self.ty(kind)).transpose()?,
            gadt_where: child_of_kind(node, "where").map(|keyword| self.span(keyword)),
            constructors: each(constructors, |constructor| self.constructor(constructor))?,
            deriving: classes.iter().flat_map(|list| list.constraints()).cloned().collect(),
            deriving_span: clauses.into_iter().map(|clause| self.span(clause)).reduce(Span::to),
        })
    }

    fn constructor(&self, node: Node) -> Lowered<ConstructorDecl> {
        let mut constructor = ConstructorDecl {
            span: self.span(node),
            names: self.names(node),
            forall: optional(node, "forall").map(|forall| self.forall(forall)).transpose()?,
            context: self.context(node)?,
            fields: Vec::new(),
            braces: None,
            is_infix: false,
            result: None,
        };
        match node.kind() {
            "gadt_constructor" => self.gadt_signature(self.field(node, "type")?, &mut constructor)?,
            "newtype_constructor" => match self.field(node, "field")? {
                record if record.kind() == "record" => self.record_fields(record, &mut constructor)?,
                field => constructor.fields.push(self.field_decl(self.only_child(field)?)?),
            },
            _ => self.plain_constructor(self.field(node, "constructor")?, &mut constructor)?,
        }
        if constructor.names.is_empty() { Err(self.unreadable(node)) } else { Ok(constructor) }
    }

    fn plain_constructor(&self, node: Node, constructor: &mut ConstructorDecl) -> Lowered<()> {
        constructor.names = self.names(node);
        match node.kind() {
            "record" => self.record_fields(self.field(node, "fields")?, constructor)?,
            "infix" => {
                let [left, name, right] = self.infix_parts(node)?;
                constructor.names = vec![self.ident(name)];
                constructor.fields = vec![self.field_decl(left)?, self.field_decl(right)?];
                constructor.is_infix = true;
            }
            _ => constructor.fields = each(fields(node, "field"), |field| self.field_decl(field))?,
        }
        Ok(())
    }

    fn gadt_signature(&self, node: Node, constructor: &mut ConstructorDecl) -> Lowered<()> {
        if let Some(braces) = optional(node, "fields") {
            self.record_fields(braces, constructor)?;
        }
        let mut rest = self.field(node, "type")?;
        loop {
            let is_function = |node: Node| matches!(node.kind(), "function" | "linear_function");
            if is_function(rest) {
                constructor.fields.push(self.field_decl(self.field(rest, "parameter")?)?);
                rest = self.field(rest, "result")?;
            } else if rest.kind() == "parens" && is_function(self.last_child(rest)?) {
                rest = self.last_child(rest)?;
            } else {
                constructor.result = Some(self.ty(rest)?);
                return Ok(());
            }
        }
    }

    fn record_fields(&self, braces: Node, constructor: &mut ConstructorDecl) -> Lowered<()> {
        constructor.braces = Some(self.span(braces));
        constructor.fields = each(named_children(braces), |field| {
            let names = fields(field, "name").into_iter().map(|name| self.ident(name)).collect();
            Ok(FieldDecl { names, ..self.field_decl(self.last_child(field)?)? })
        })?;
        Ok(())
    }

    fn field_decl(&self, node: Node) -> Lowered<FieldDecl> {
        let is_strict = node.kind() == "strict_field";
        let ty = if is_strict || node.kind() == "lazy_field" { self.only_child(node)? } else { node };
        Ok(FieldDecl { names: Vec::new(), span: self.span(node), is_strict, ty: self.ty(ty)? })
    }
}
