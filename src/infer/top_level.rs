//! Checks top-level declarations: bindings, and the methods of classes and instances.

use super::Facts;
use super::checker::{Checker, Variable};
use super::groups::{self, signatures};
use crate::diagnostic::{Code, Diagnostic, Result, unsupported};
use crate::project::KindInference;
use crate::proof::Rule;
use crate::source::{Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::{Binder, Substitution, Type, ValueDefinition};

/// Starts the name of a variable that the monomorphism restriction has kept from being quantified.
pub(super) const RESTRICTED: char = '?';

/// Which clauses of a binding with a signature have to be checked.
type Filter<'f> = &'f dyn Fn(&[Node]) -> bool;

impl<'p> Checker<'_, 'p> {
    pub fn top_level(&mut self, position: usize) -> Result<()> {
        let (witnessed, bridges_refl) = (self.inference.witnessed, self.mode.bridges_refl);
        let (project, checks_existentials) = (self.project, self.mode.checks_existentials);
        let is_existential = |name| project.constructor(name).is_some_and(|found| !found.existentials.is_empty());
        let checks_siblings = self.mode.checks_siblings;
        let has_witnessed_sibling = |name| {
            let data = project.constructor(name).and_then(|found| project.data_type(found.data_type));
            data.is_some_and(|data| data.constructors.iter().any(|sibling| witnessed.contains(&sibling.name)))
        };
        let is_witnessed = |name| {
            witnessed.contains(&name)
                || bridges_refl && super::is_base_refl(name)
                || checks_existentials && is_existential(name)
                || checks_siblings && has_witnessed_sibling(name)
        };
        let binds_witness = |node: Node| match node {
            Node::Pat(pattern) => pattern.constructor().and_then(Ident::global).is_some_and(is_witnessed),
            Node::Expr(expr) => expr.is_empty_case(),
            Node::Decl(_) => false,
        };
        self.declaration(position, &|nodes| nodes.iter().any(|node| node.any(&binds_witness)))?;
        self.solve_groups_from(0)?;
        self.settle()?;
        self.refuse_what_is_left()?;
        self.find_complete_matches();
        Ok(())
    }

    pub fn into_facts(mut self) -> Facts {
        self.record_primitive_operations();
        let proofs = self.facts.proofs();
        let steps = || proofs.iter().flat_map(|(cast, _)| cast.proof.steps());
        let may_be_unlifted = self.module.source.extensions.has(crate::source::Extension::MagicHash);
        if steps()
            .any(|step| may_be_unlifted || !matches!(*step.rule, Rule::Given(_) | Rule::Symm(_) | Rule::Trans(..)))
        {
            let mut kinds = KindInference::new(self.project);
            self.kinded.iter().for_each(|(ty, kind)| kinds.observe(&self.metas.zonk(ty), kind.as_ref()));
            self.facts.kinds = kinds.kinds_in(steps().map(|step| (&step.left, &step.right)));
        }
        self.facts.hides_instances |= self.has_dictionary_beyond_instances();
        self.facts
    }

    /// The types of the group of top-level bindings that defines `name`.
    pub fn infer_unsigned(&mut self, name: Name) -> Result<Vec<(Name, Variable)>> {
        let positions = self.module.declarations_of(Namespace::Value, name.base);
        let Some(&position) = positions.first() else { return Ok(Vec::new()) };
        let types = match &self.decls[position].kind {
            DeclKind::PatternSynonym(synonym) => self.infer_synonym(synonym)?,
            _ => self.unsigned_group(position)?,
        };
        self.solve_groups_from(0)?;
        let restricted = |ty: &Type| {
            self.metas.zonk(ty).replace(&mut |part| match part {
                Type::Meta(meta) => Some(Type::Var(intern(&format!("{RESTRICTED}{}", meta.0)))),
                _ => None,
            })
        };
        let is_closed = |name| self.variables.get(&Referent::Global(name)).is_none_or(|variable| variable.is_closed);
        Ok(types
            .iter()
            .map(|(name, ty)| (*name, Variable { ty: restricted(ty), is_closed: is_closed(*name) }))
            .collect())
    }

    pub fn unsigned_group(&mut self, position: usize) -> Result<Vec<(Name, Type)>> {
        let decls = self.decls;
        let groups = self.inference.unsigned_groups[self.module.index].get_or_init(|| {
            let groups = groups::unsigned_groups(decls, &signatures(decls));
            groups.iter().flat_map(|group| group.iter().map(move |&member| (member, group.clone()))).collect()
        });
        let group: Vec<&Decl> = groups.get(&position).into_iter().flatten().map(|&member| &decls[member]).collect();
        let names: Vec<&Ident> = group.iter().flat_map(|decl| decl.binders()).collect();
        let signatures: groups::WrittenSignatures =
            names.iter().filter_map(|name| Some((name.target, self.written_signature(name.base)?))).collect();
        for name in &names {
            if let Some(written) = signatures.get(&name.target) {
                let ty = self.signature(written)?;
                self.bind(name, ty, true);
            }
        }
        self.infer_group(&group, &signatures)?;
        Ok(names
            .iter()
            .filter_map(|name| Some((name.global()?, self.variables.get(&name.target)?.ty.clone())))
            .collect())
    }

    pub fn declaration(&mut self, position: usize, is_needed: Filter) -> Result<()> {
        let decl = &self.decls[position];
        if let DeclKind::PatternSynonym(synonym) = &decl.kind
            && (is_needed(&[Node::Decl(decl)]) || synonym.name.global().is_some_and(|name| self.is_witnessed(name)))
        {
            return self.check_synonym(synonym);
        }
        if !is_needed(&[Node::Decl(decl)]) {
            return Ok(());
        }
        match &decl.kind {
            DeclKind::Function(name, _) => match (self.definition(name)?.1, self.written_signature(name.base)) {
                (ValueDefinition::Typed(ty), written) => {
                    let ty = self.close(&ty);
                    self.method(decl, &ty, written, is_needed)
                }
                _ => self.unsigned_group(position).map(drop),
            },
            DeclKind::PatternBinding(..) => self.unsigned_group(position).map(drop),
            DeclKind::Class(class) => self.class(class, is_needed),
            DeclKind::Instance(instance) => self.instance(instance, is_needed),
            _ => Ok(()),
        }
    }

    pub fn written_signature(&self, base: Word) -> Option<&'p TypeExpr> {
        self.module.declarations_of(Namespace::Value, base).iter().find_map(|&position| {
            match &self.decls[position].kind {
                DeclKind::Signature(_, ty) | DeclKind::PatternSignature(_, ty) => Some(ty),
                _ => None,
            }
        })
    }

    fn method(&mut self, decl: &'p Decl, ty: &Type, written: Option<&TypeExpr>, is_needed: Filter) -> Result<()> {
        self.signed_function(decl, ty, written, |clause| is_needed(&Node::of_clause(clause)))
    }

    fn class(&mut self, class: &'p ClassDecl, is_needed: Filter) -> Result<()> {
        let parameters = self.converter.binders(&class.head.parameters);
        let head = Type::Con(self.module.name_of(class.head.name.base)).applied(parameters.iter().map(Binder::to_type));
        let names: Vec<Word> = parameters.iter().map(|parameter| parameter.name).collect();
        let head = self.skolemise_binding(&Type::forall(parameters, Vec::new(), head), &names);
        self.assume(vec![head.clone()], Vec::new());
        self.methods(&head, &class.members, is_needed)
    }

    fn instance(&mut self, instance: &'p InstanceDecl, is_needed: Filter) -> Result<()> {
        let ty = self.converter.signature(&instance.ty, |_| false)?;
        let names: Vec<Word> = ty.split_forall().0.iter().map(|binder| binder.name).collect();
        let head = self.skolemise_binding(&ty, &names);
        // The head is no given: a use at another form of it may choose another instance.
        self.make_opaque(&head);
        self.methods(&head, &instance.members, is_needed)
    }

    /// Checks the methods of a class or an instance.
    fn methods(&mut self, head: &Type, members: &'p [Decl], is_needed: Filter) -> Result<()> {
        let class = head.head_name().and_then(|name| self.project.class(name));
        for member in members.iter().filter(|member| is_needed(&[Node::Decl(member)])) {
            let (DeclKind::Function(name, _), Some(class)) = (&member.kind, &class) else {
                return Err(unsupported("this form of method", member.span));
            };
            let arguments = Substitution::of(&class.parameters, head.spine().1.into_iter().cloned());
            let declares = |names: &[Ident]| names.iter().any(|other| other.base == name.base);
            let written = members.iter().rev().find_map(|other| match &other.kind {
                DeclKind::Signature(names, ty) | DeclKind::DefaultSignature(names, ty) if declares(names) => {
                    Some((other, ty))
                }
                _ => None,
            });
            let ty = match (written, class.methods.iter().find(|(method, _)| *method == name.base)) {
                (Some((Decl { kind: DeclKind::DefaultSignature(..), .. }, ty)), _) => {
                    arguments.apply(&self.converter.signature(ty, |variable| arguments.get(variable).is_some())?)
                }
                (Some((_, ty)), _) if self.has(crate::source::Extension::ScopedTypeVariables) => self.signature(ty)?,
                (_, Some((_, ty))) => arguments.apply(ty),
                (_, None) => {
                    let message = format!("the type of the method `{name}` was not found in its class");
                    return Err(Diagnostic::new(Code::NotInScope, message).at(name.span, ""));
                }
            };
            self.method(member, &ty, written.map(|(_, ty)| ty), is_needed)?;
        }
        Ok(())
    }
}
