//! Small declarations that a module gets when no support function has the right kind or names the right type.

use super::Target;
use super::support::SupportModule::Equality;
use super::writer::ProofWriter;
use crate::diagnostic::{self, Diagnostic, Result};
use crate::emit::Code;
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, is_operator};
use crate::types::{Kind, Precedence, Type};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Lifts a proof to one place inside a type, given from the outside in.
    Lift(Vec<Frame>),
    /// Lifts proofs through a family with this many parameters.
    Family(Name, usize),
    /// A constructor that holds the dictionary of a class with this many parameters.
    Carrier(Name, usize),
}

/// An application `f hole x y`, by the kinds of its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub hole: Kind,
    pub following: Vec<Kind>,
}

impl ProofWriter<'_> {
    pub fn helper(&mut self, helper: Helper) -> Result<Code> {
        if let Some((name, _)) = self.helpers.get(&helper) {
            return Ok(Code::atom(name.as_str()));
        }
        let word = |name: &Name| match is_operator(&name.base) {
            true => "Operator".to_owned(),
            false => name.base.replace('#', ""),
        };
        // Names must also differ from those that imported modules are given, which are exported along with the rest.
        let own = self.imports.module_word();
        let stem = match &helper {
            Helper::Lift(_) => format!("{own}Position"),
            Helper::Family(family, _) => format!("{own}{}", word(family)),
            Helper::Carrier(class, _) => format!("{own}{}", word(class)),
        };
        let is_taken = |stem: Word| self.helpers.values().any(|(name, _)| name.ends_with(stem.as_str()));
        let stem = crate::types::unused_name(&stem, is_taken);
        let (function, newtype) = (
            self.imports.unused_top_level(&format!("cong{stem}")),
            self.imports.unused_top_level(&format!("Under{stem}")),
        );
        let (name, declaration) = match &helper {
            Helper::Lift(path) => (function, self.lift_declaration(&function, &newtype, path)?),
            Helper::Family(family, arity) => (function, self.family_declaration(&function, &newtype, *family, *arity)?),
            Helper::Carrier(class, arity) => {
                let name = self.imports.unused_top_level(&format!("Has{stem}"));
                (name, self.carrier_declaration(&name, *class, *arity)?)
            }
        };
        self.helpers.insert(helper, (name, declaration));
        Ok(Code::atom(name.as_str()))
    }

    /// The type of a Leibniz proof between two types, each written tightly enough for the target.
    pub fn equation(&mut self, left: &str, right: &str) -> String {
        let equality = self.equality_name();
        if self.target() == Target::Hugs {
            format!("{equality} {left} {right}")
        } else {
            format!("{left} {equality} {right}")
        }
    }

    fn lift_declaration(&mut self, function: &str, newtype: &str, path: &[Frame]) -> Result<String> {
        let mut variables: Vec<(String, Kind)> = Vec::new();
        let mut template = "a".to_owned();
        for (depth, frame) in path.iter().enumerate().rev() {
            let result = depth.checked_sub(1).map_or(Kind::Star, |outer| path[outer].hole.clone());
            let head = format!("f{}", variables.len());
            variables.push((
                head.clone(),
                Kind::function([frame.hole.clone()].into_iter().chain(frame.following.clone()), result),
            ));
            template = format!("({head} {template}");
            for kind in &frame.following {
                let variable = format!("x{}", variables.len());
                template = format!("{template} {variable}");
                variables.push((variable, kind.clone()));
            }
            template.push(')');
        }
        // Haskell 98 has no kind signatures, and would give these variables kind `*`.
        let uses = variables
            .iter()
            .map(|(variable, kind)| fully_applied(variable, kind))
            .collect::<Option<Vec<_>>>()
            .ok_or_else(|| {
            Diagnostic::new(diagnostic::Code::NotOnTarget, "a cast must go past a type whose kind is of third order")
                .help("that takes `--target ghc`, and PolyKinds turned on in this module")
        })?;
        let uses = uses.join(", ");
        let premise = format!("({})", self.equation("a", "b"));
        let conclusion = format!("({})", self.equation(&template, &template.replace('a', "b")));
        let parameters = variables.iter().map(|(variable, _)| variable.as_str()).collect::<Vec<_>>().join(" ");
        let (subst, refl) = (self.support(Equality, "subst"), self.support(Equality, "refl"));
        Ok([
            format!("-- | Lifts a proof to the place of @a@ in @{template}@."),
            format!("{function} :: {newtype}Kinds ({premise} -> {conclusion}) ({uses})"),
            format!("{function} p' = case {subst} p' ({newtype} {refl}) of {{ {newtype} q' -> q' }}\n"),
            format!(
                "newtype {newtype} t {parameters} a = {newtype} ({newtype}Kinds ({}) ({uses}))\n",
                self.equation("t", &template)
            ),
            format!(
                "-- | Its second argument only fixes the kinds of the variables in it.\ntype {newtype}Kinds a uses = a"
            ),
        ]
        .join("\n"))
    }

    /// Replaces one argument at a time. The type for each step holds the other proofs too, since
    /// an application of a family does not tell what its arguments are.
    fn family_declaration(&mut self, function: &str, wrapper: &str, family: Name, arity: usize) -> Result<String> {
        let variables = |prefix: &str| (1..=arity).map(|number| format!("{prefix}{number}")).collect::<Vec<_>>();
        let (lefts, rights, proofs) = (variables("a"), variables("b"), variables("p'"));
        let applied = |this: &Self, arguments: &[String]| {
            let ty = Type::family(family, arguments.iter().map(|name| Type::Var(intern(name))));
            this.imports.print(&ty, Precedence::Operand).map_err(not_in_scope)
        };
        let premises: Vec<String> =
            lefts.iter().zip(&rights).map(|(a, b)| format!("({})", self.equation(a, b))).collect();
        let conclusion = self.equation(&applied(self, &lefts)?, &applied(self, &rights)?);
        let (subst, refl) = (self.support(Equality, "subst"), self.support(Equality, "refl"));
        let mut lines = vec![
            format!("-- | Equal arguments give equal results of @{family}@."),
            format!("{function} :: {} -> ({conclusion})", premises.join(" -> ")),
            format!("{function} {} =", proofs.join(" ")),
        ];
        let mut wrappers = Vec::new();
        for position in 0..arity {
            let others = |items: &[String]| -> String {
                items.iter().enumerate().filter(|(at, _)| *at != position).map(|(_, item)| format!(" {item}")).collect()
            };
            let (step, before) = (position + 1, if position == 0 { refl.to_string() } else { format!("q'{position}") });
            let (name, ignored) = (format!("{wrapper}{step}"), " _".repeat(arity - 1));
            lines.push(format!(
                "  case {subst} p'{step} ({name}{} {before}) of {{ {name}{ignored} q'{step} ->",
                others(&proofs)
            ));
            let so_far = self.equation("t", &applied(self, &[&rights[..position], &lefts[position..]].concat())?);
            wrappers.push(format!(
                "\ndata {name} t{}{} a{step} = {name}{} ({so_far})",
                others(&lefts),
                others(&rights),
                others(&premises)
            ));
        }
        lines.push(format!("  q'{arity}{}", " }".repeat(arity)));
        Ok([lines, wrappers].concat().join("\n"))
    }

    fn carrier_declaration(&mut self, name: &str, class: Name, arity: usize) -> Result<String> {
        let parameters: Vec<Type> = (1..=arity).map(|number| Type::Var(intern(&format!("a{number}")))).collect();
        let head: String = parameters.iter().map(|parameter| format!(" {parameter}")).collect();
        let constraint =
            self.imports.print(&Type::Con(class).applied(parameters), Precedence::Operand).map_err(not_in_scope)?;
        self.extensions.insert(Extension::ExistentialQuantification);
        // Hugs allows a context only beside an existential that a field mentions.
        let constructor = match self.target() {
            Target::Ghc => format!("{constraint} => {name}"),
            Target::Hugs => format!("forall b. {constraint} => {name} b"),
        };
        Ok(format!("-- | Carries a dictionary of @{class}@ across an equation.\ndata {name}{head} = {constructor}"))
    }
}

/// A type of kind `*` that starts with `variable`.
fn fully_applied(variable: &str, kind: &Kind) -> Option<String> {
    kind.parameters().into_iter().try_fold(variable.to_owned(), |applied, parameter| {
        let own = parameter.parameters();
        own.iter().all(|kind| **kind == Kind::Star).then(|| match own.len() {
            1 => format!("{applied} []"),
            size => format!("{applied} {}", crate::syntax::builtin::tuple(size)),
        })
    })
}

pub fn not_in_scope(name: Name) -> Diagnostic {
    Diagnostic::new(diagnostic::Code::NotInScope, format!("a proof has to mention `{name}`, which is not in scope"))
        .help(format!("import `{name}` in this module"))
}
