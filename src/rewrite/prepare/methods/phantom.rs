//! Where the last parameter is a phantom, GHC derives methods that do not look at the value at all.

use super::{Methods, method_clause};
use crate::diagnostic::Result;
use crate::hs::Hs;
use crate::project::Project;
use crate::source::intern;
use crate::syntax::{DeclKind, Name};
use crate::types::{DataType, Type};

impl Methods<'_, '_> {
    pub(super) fn is_last_parameter_phantom(&self) -> bool {
        let data = &self.gadt.data;
        let mut roles = Roles { project: self.project, assumed: Vec::new() };
        self.gadt.decl.instance_of.is_none()
            && data.parameters.len().checked_sub(1).is_some_and(|last| roles.is_phantom(data, last))
    }

    pub(super) fn phantom_fold(&mut self) -> Result<Vec<Hs>> {
        self.base("foldMap");
        Ok(vec![method_clause("foldMap", vec![Hs::wildcard(); 2], self.call("mempty", []))])
    }

    pub(super) fn phantom_traversal(&mut self) -> Result<Vec<Hs>> {
        self.base("traverse");
        let value = self.variable("x");
        // There is no element, so the function is never called.
        let never = Hs::lambda(vec![Hs::wildcard()], self.call("undefined", []));
        let retyped = self.call("fmap", [never, value.clone()]);
        Ok(vec![method_clause("traverse", vec![Hs::wildcard(), value], self.call("pure", [retyped]))])
    }
}

struct Roles<'p> {
    project: &'p Project,
    /// The parameters that are being looked at. A type may pass them on to itself.
    assumed: Vec<(Name, usize)>,
}

impl Roles<'_> {
    fn is_phantom(&mut self, data: &DataType, position: usize) -> bool {
        if self.assumed.contains(&(data.name, position)) {
            return true;
        }
        let Some(parameter) = data.parameters.get(position).map(|binder| binder.to_type()) else { return false };
        if let Some(is_phantom) = self.declared(data.name, position) {
            return is_phantom;
        }
        self.assumed.push((data.name, position));
        data.constructors.iter().all(|constructor| {
            let sides = constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
            !sides.chain(&constructor.context).any(|ty| ty.contains(&parameter))
                && constructor.fields.iter().all(|field| self.is_unused_in(&field.ty, &parameter))
        })
    }

    /// What a role annotation says. Those of a library are not known, but for its two phantom types.
    fn declared(&self, name: Name, position: usize) -> Option<bool> {
        let Some(home) = self.project.home_of(name) else {
            return Some(name.is("Data.Proxy", "Proxy") || name.is("Data.Functor.Const", "Const") && position == 1);
        };
        let syntax = home.interface_syntax().ok().filter(|_| home.outline.words.contains(&intern("role")))?;
        let mut annotations = syntax.decls.iter().filter(|decl| matches!(decl.kind, DeclKind::Unsupported(_)));
        annotations.find_map(|decl| {
            let words: Vec<&str> = home.source.tokens(decl.span).filter(|t| t.is_name()).map(|t| t.text).collect();
            match words[..] {
                ["type", "role", subject, ref roles @ ..] if subject == name.base.as_str() => {
                    roles.get(position).filter(|role| **role != "_").map(|role| *role == "phantom")
                }
                _ => None,
            }
        })
    }

    fn is_unused_in(&mut self, ty: &Type, parameter: &Type) -> bool {
        if !ty.contains(parameter) {
            return true;
        }
        let (head, arguments) = ty.split_forall().2.spine();
        let Type::Con(name) = head else { return false };
        let data = self.project.data_type(*name);
        arguments.into_iter().enumerate().all(|(position, argument)| {
            self.is_unused_in(argument, parameter) || data.as_ref().is_some_and(|data| self.is_phantom(data, position))
        })
    }
}
