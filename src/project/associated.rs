//! The equations of associated types that an instance has without writing them.
//!
//! ```haskell
//! class Shop s where { type Range s; type Range s = () }
//! instance Shop Stall                        -- Range Stall = ()
//! newtype Branch s = Branch s deriving Shop  -- Range (Branch s) = Range s
//! ```

use super::Converter;
use super::deriving::{DerivedInstance, DerivingMethod};
use super::generic::representation;
use crate::source::intern;
use crate::syntax::{Decl, DeclKind, FamilyEquation, Name, Namespace, TypeKind};
use crate::types::*;

impl Converter<'_> {
    /// Inside an instance, the family is that of the class, even if its name is in scope only with a qualifier.
    pub(super) fn is_equation_of(&self, equation: &FamilyEquation, family: Name) -> bool {
        match &equation.left.spine().0.kind {
            TypeKind::Con(head) => {
                head.base == family.base && self.lookup(Namespace::Type, head).is_none_or(|name| name == family)
            }
            _ => false,
        }
    }

    pub(super) fn implicit_rules(&self, decl: &Decl, family: Name) -> Vec<FamilyRule> {
        let may_own_family = |class| self.head_of(class).is_some_and(|class| class.module == family.module);
        let is_equation =
            |member: &Decl| matches!(&member.kind, DeclKind::FamilyInstance(rule) if self.is_equation_of(rule, family));
        let derivations: Vec<DerivedInstance> = match &decl.kind {
            DeclKind::Data(data) => {
                let clauses = data.deriving.iter().filter(|clause| may_own_family(&clause.class));
                clauses.filter_map(|clause| self.derivation(data, clause)).collect()
            }
            DeclKind::Instance(instance) if may_own_family(&instance.ty) && instance.is_derived => {
                self.standalone(instance).into_iter().collect()
            }
            DeclKind::Instance(instance)
                if may_own_family(&instance.ty) && !instance.members.iter().any(is_equation) =>
            {
                let written = self.instance(&instance.ty, Overlap::None);
                written
                    .map(|instance| DerivedInstance { head: instance.head, method: DerivingMethod::Defaults })
                    .into_iter()
                    .collect()
            }
            _ => Vec::new(),
        };
        derivations.iter().filter_map(|derivation| self.implicit_rule(derivation, family)).collect()
    }

    fn implicit_rule(&self, DerivedInstance { head, method }: &DerivedInstance, family: Name) -> Option<FamilyRule> {
        let class = self.project.class(head.head_name()?)?;
        let (converter, decls) = self.project.declarations(Namespace::Type, head.head_name()?).ok()?;
        let members = || decls.iter().flat_map(|decl| decl.members());
        let declared = members().find_map(|member| match &member.kind {
            DeclKind::Family(declared) if declared.head.name.base == family.base => Some(declared),
            _ => None,
        })?;
        // A parameter that the class lacks stays a variable, under a name that the instance cannot have.
        let arguments_at = |types: &Substitution| -> Vec<Type> {
            let names = declared.head.parameters.iter().map(|parameter| parameter.name);
            names.map(|name| types.get(name).cloned().unwrap_or(Type::Var(intern(&format!("{name}#own"))))).collect()
        };
        let mut types = Substitution::of(&class.parameters, head.spine().1.into_iter().cloned());
        let arguments = arguments_at(&types);
        let result = match method {
            DerivingMethod::Stock(data, parameters) => {
                let module = self.project.home_of(data.name).map_or(data.name.module, |home| home.outline.name);
                parameters.apply(&representation(family, data, &module)?)
            }
            DerivingMethod::Coerced(other) => {
                types.insert(class.parameters.last()?.name, other.clone());
                Type::family(family, arguments_at(&types))
            }
            DerivingMethod::Defaults => {
                let default = members().find_map(|member| match &member.kind {
                    DeclKind::FamilyInstance(rule) if converter.is_equation_of(rule, family) => {
                        converter.family_rule(rule).ok()
                    }
                    _ => None,
                })?;
                let mut found = Substitution::default();
                let fits = default.arguments.iter().zip(&arguments).all(|(own, ty)| match_type(own, ty, &mut found));
                fits.then(|| found.apply(&default.result))?
            }
        };
        Some(FamilyRule { arguments, result, kinds: Vec::new() })
    }
}
