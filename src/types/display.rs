//! Types in Haskell's syntax.

use std::fmt;

use super::Type;
use crate::hs::{Hs, Precedence, hs};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace, Notation, builtin, is_operator};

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
    pub fn to_hs(&self, spell: &mut dyn FnMut(Namespace, Name) -> Word) -> Hs {
        if let Some((parameter, result)) = self.as_function() {
            return Hs::function_type([parameter.to_hs(spell)], result.to_hs(spell));
        }
        let (head, mut arguments) = self.spine();
        if let Type::Family(_, own) = head {
            arguments.splice(0..0, own.iter());
        }
        let mut arguments: Vec<Hs> = arguments.into_iter().map(|argument| argument.to_hs(spell)).collect();
        let (namespace, name) = match head {
            Type::Con(name) | Type::Family(name, _) => (Namespace::Type, *name),
            Type::Promoted(name) => (Namespace::Value, *name),
            Type::Literal(text) | Type::Var(text) => return Hs::from(text.as_str()).applied_to(arguments),
            Type::Skolem(skolem) => return Hs::from(skolem.name.as_str()).applied_to(arguments),
            Type::Meta(_) | Type::App(..) => return Hs::wildcard().applied_to(arguments),
            Type::Forall(scheme) => {
                let quantifier = Hs::quantifier(scheme.binders.iter().map(|binder| binder.name.into()));
                let context = Hs::context(scheme.context.iter().map(|constraint| constraint.to_hs(spell)).collect());
                return hs![quantifier, context, scheme.body.to_hs(spell)];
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
