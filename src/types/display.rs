//! Types in Haskell's syntax.

use std::fmt;

use super::{Binder, Type};
use crate::hs::{Hs, Precedence, hs};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace, Notation, builtin, is_operator};

type Spell<'s> = &'s mut dyn FnMut(Namespace, Name) -> Word;

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.unqualified().fmt(f)
    }
}

impl Type {
    /// With every name as it is declared, whether or not that is in scope.
    pub fn unqualified(&self) -> Hs {
        self.to_hs(&mut |_, name| name.base)
    }

    /// `spell` gives the way to write each declared name, with its qualifier if it needs one.
    pub fn to_hs(&self, spell: Spell) -> Hs {
        self.written(spell, &mut |binder, _| binder.name.into())
    }

    /// As [`Type::to_hs`], and each bound variable has its kind, if that is known.
    pub fn to_hs_with_kinds(&self, spell: Spell) -> Hs {
        self.written(spell, &mut |binder, spell| binder.to_hs(spell))
    }

    fn written(&self, spell: Spell, bind: &mut dyn FnMut(&Binder, Spell) -> Hs) -> Hs {
        if let Some((parameter, result)) = self.as_function() {
            return Hs::function_type([parameter.written(spell, bind)], result.written(spell, bind));
        }
        let (head, mut arguments) = self.spine();
        if let Type::Family(_, own) = head {
            arguments.splice(0..0, own.iter());
        }
        let mut arguments: Vec<Hs> = arguments.into_iter().map(|argument| argument.written(spell, bind)).collect();
        let (namespace, name) = match head {
            Type::Con(name) | Type::Family(name, _) => (Namespace::Type, *name),
            Type::Promoted(name) => (Namespace::Value, *name),
            Type::Literal(text) | Type::Var(text) => return Hs::from(text.as_str()).applied_to(arguments),
            Type::Skolem(skolem) => return Hs::from(skolem.name.as_str()).applied_to(arguments),
            Type::Meta(_) | Type::App(..) => return Hs::wildcard().applied_to(arguments),
            Type::Forall(scheme) => {
                let quantifier = Hs::quantifier(scheme.binders.iter().map(|binder| bind(binder, spell)));
                let context =
                    Hs::context(scheme.context.iter().map(|constraint| constraint.written(spell, bind)).collect());
                return hs![quantifier, context, scheme.body.written(spell, bind)];
            }
        };
        let spelled = if name.module == builtin::MODULE { name.base } else { spell(namespace, name) };
        let tick = if namespace == Namespace::Value { "'" } else { "" };
        let ticked = |atom: Hs| hs![tick, atom].with_precedence(Precedence::Argument);
        match Notation::of(name) {
            Some(Notation::UnboxedTuple(size)) if size == arguments.len() => return Hs::unboxed(arguments, ", "),
            Some(Notation::UnboxedSum(size)) if size == arguments.len() => return Hs::unboxed(arguments, " | "),
            _ => {}
        }
        match arguments.len() {
            0 if spelled == "*" && head.is_star() => "*".into(),
            1 if name == builtin::list() => arguments.swap_remove(0).bracketed(),
            size if builtin::tuple_size(name) == Some(size) => ticked(Hs::listed(arguments)),
            2 if is_operator(&name.base) => Hs::infix(intern(&[tick, &spelled].concat()), arguments),
            _ => ticked(spelled.into()).applied_to(arguments),
        }
    }
}

impl Binder {
    pub fn to_hs(&self, spell: Spell) -> Hs {
        match &self.kind {
            Some(kind) => Hs::from(self.name).annotated(kind.to_type().to_hs(spell)),
            None => self.name.into(),
        }
    }
}
