//! Spells the declarations of a draft.

use crate::derive::code::{ClassInstance, Data, DataConstructor, Declaration, Fusion};
use crate::derive::spelling::Speller;
use crate::hs::{DataKeyword, Hs, Precedence, hs};
use crate::syntax::{Name, Namespace};
use crate::types::Type;

/// The entry of an export list for a declaration that defines these names.
pub fn export_of(names: &[(Namespace, Name)]) -> Option<Hs> {
    let exported = Hs::from(names.first()?.1.base);
    Some(if names.len() > 1 { exported.with_all_children() } else { exported })
}

impl Speller<'_> {
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Option<Hs> {
        match declaration {
            Declaration::Function(function) => Some(self.function(function)),
            Declaration::Data(data) => Some(self.data(data)),
            Declaration::Fusion(fusion) => Some(self.fusion(fusion)),
            Declaration::Instance(instance) => Some(self.instance(instance)),
            Declaration::Equality => None,
        }
    }

    fn data(&mut self, data: &Data) -> Hs {
        let head = Hs::from(data.name.base).applied_to(data.parameters.iter().map(|binder| self.binder(binder)));
        let keyword = if data.is_newtype { DataKeyword::Newtype } else { DataKeyword::Data };
        let constructors = data.constructors.iter().map(|constructor| self.constructor(constructor)).collect();
        Hs::data(keyword, head, constructors).documented(&data.summary)
    }

    fn instance(&mut self, ClassInstance { context, head, method, clauses }: &ClassInstance) -> Hs {
        // A method can be defined only if it is in scope, though under any qualifier.
        self.0.name(Namespace::Value, *method);
        let head = self.ty(&Type::forall(Vec::new(), context.clone(), head.clone()));
        Hs::instance(head, self.clauses(&method.base.into(), clauses))
    }

    fn constructor(&mut self, constructor: &DataConstructor) -> Hs {
        let quantifier = Hs::quantifier(constructor.existentials.iter().map(|binder| self.binder(binder)));
        let context = Hs::context(constructor.context.iter().map(|constraint| self.ty(constraint)).collect());
        let fields = constructor.fields.iter().map(|field| match field.is_strict {
            true => self.ty(&field.ty).strict(),
            false => self.ty(&field.ty),
        });
        hs![quantifier, context, Hs::from(constructor.name.base).applied_to(fields)]
    }

    /// Neither function may be inlined before the rule has had the early phases to itself.
    fn fusion(&mut self, Fusion { fold, build, variables, left, right, ty }: &Fusion) -> Hs {
        let binders = variables.iter().map(|(variable, ty)| match ty {
            Some(ty) => self.expr(variable).annotated(self.ty(ty)),
            None => self.expr(variable),
        });
        let binders = hs![Hs::from("forall").applied_to(binders), "."];
        let (left, mut right) = (self.expr(left), self.expr(right));
        if let Some(ty) = ty {
            right = Hs::signature(right.at(Precedence::Operand), self.ty(ty));
        }
        let title = Hs::string(&format!("{fold}/{build}"));
        Hs::lines([
            Hs::pragma("NOINLINE [0]", fold.base.into()),
            Hs::pragma("INLINE [1]", build.base.into()),
            hs!["{-# RULES ", title, Hs::block(2, [binders, Hs::clause(left, right), "#-}".into()])],
        ])
    }
}
