//! Small declarations that a module gets when no support function has the right kind or names the right type.

use super::Target;
use super::support::SupportModule::Equality;
use super::writer::ProofWriter;
use crate::diagnostic::{self, Diagnostic, Result};
use crate::emit::Code;
use crate::infer::{Cast, Dictionary};
use crate::proof::Proof;
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, is_operator};
use crate::types::{Kind, Precedence, Type};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Lifts a proof to one place inside a type, given from the outside in.
    Lift(Vec<Frame>),
    /// Lifts proofs through a family.
    Family(Name, Parameters),
    /// A constructor that holds the dictionary of a class.
    Carrier(Name, Parameters),
    /// A constructor that holds the dictionary of any constraint.
    AnyCarrier,
    /// A type that is there only to have this kind.
    OfKind(Kind),
    /// A synonym for its first argument, whose second fixes the kinds of the variables in it.
    KindsOf,
}

/// For each parameter of a family or a class, its kind if the compiler would not infer that.
pub type Parameters = Vec<Option<Kind>>;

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
        // What it needs comes first, and may take the name that would be next.
        let uses = match &helper {
            Helper::OfKind(kind) => {
                let names: Vec<String> = (1..=kind.parameters().len()).map(|number| format!("a{number}")).collect();
                self.uses_at_kinds(names.iter().map(String::as_str).zip(kind.parameters()))?
            }
            _ => String::new(),
        };
        // Names must also differ from those that imported modules are given, which are exported along with the rest.
        let own = self.imports.module_word();
        let stem = match &helper {
            Helper::Lift(_) => format!("{own}Position"),
            Helper::Family(family, _) => format!("{own}{}", word(family)),
            Helper::Carrier(class, _) => format!("{own}{}", word(class)),
            Helper::AnyCarrier => format!("{own}Constraint"),
            Helper::OfKind(_) => format!("{own}OfKind"),
            Helper::KindsOf => format!("{own}KindsOf"),
        };
        let is_taken = |stem: Word| self.helpers.values().any(|(name, _)| name.ends_with(stem.as_str()));
        let stem = crate::types::unused_name(&stem, is_taken);
        let (function, newtype) = (
            self.imports.unused_top_level(&format!("cong{stem}")),
            self.imports.unused_top_level(&format!("Under{stem}")),
        );
        let (name, declaration) = match &helper {
            Helper::Lift(path) => (function, self.lift_declaration(&function, &newtype, path)?),
            Helper::Family(family, kinds) => (function, self.family_declaration(&function, &newtype, *family, kinds)?),
            Helper::OfKind(kind) => {
                let name = self.imports.unused_top_level(&stem);
                let parameters: String = (1..=kind.parameters().len()).map(|number| format!(" a{number}")).collect();
                (name, format!("-- | A type of kind @{kind}@.\ndata {name}{parameters} = {name} {uses}"))
            }
            Helper::AnyCarrier => {
                let name = self.imports.unused_top_level(&format!("Has{stem}"));
                self.extensions.extend([Extension::ConstraintKinds, Extension::ExistentialQuantification]);
                (name, format!("-- | Carries a dictionary across an equation.\ndata {name} c = c => {name}"))
            }
            Helper::KindsOf => {
                let name = self.imports.unused_top_level(&stem);
                (name, kinds_synonym(&name))
            }
            Helper::Carrier(class, kinds) => {
                let name = self.imports.unused_top_level(&format!("Has{stem}"));
                (name, self.carrier_declaration(&name, *class, kinds)?)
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
        let uses = self.uses_at_kinds(variables.iter().map(|(variable, kind)| (variable.as_str(), kind)))?;
        let premise = format!("({})", self.equation("a", "b"));
        let conclusion = format!("({})", self.equation(&template, &template.replace('a', "b")));
        let parameters = variables.iter().map(|(variable, _)| variable.as_str()).collect::<Vec<_>>().join(" ");
        let (subst, refl) = (self.support(Equality, "subst"), self.support(Equality, "refl"));
        Ok([
            format!("-- | Lifts a proof to the place of @a@ in @{template}@."),
            format!("{function} :: {newtype}Kinds ({premise} -> {conclusion}) {uses}"),
            format!("{function} p' = case {subst} p' ({newtype} {refl}) of {{ {newtype} q' -> q' }}\n"),
            format!(
                "newtype {newtype} t {parameters} a = {newtype} ({newtype}Kinds ({}) {uses})\n",
                self.equation("t", &template)
            ),
            kinds_synonym(&format!("{newtype}Kinds")),
        ]
        .join("\n"))
    }

    /// Replaces one argument at a time. The type for each step holds the other proofs too, since
    /// an application of a family does not tell what its arguments are.
    fn family_declaration(
        &mut self,
        function: &str,
        wrapper: &str,
        family: Name,
        kinds: &Parameters,
    ) -> Result<String> {
        let arity = kinds.len();
        let variables = |prefix: &str| (1..=arity).map(|number| format!("{prefix}{number}")).collect::<Vec<_>>();
        let (lefts, rights, proofs) = (variables("a"), variables("b"), variables("p'"));
        let applied = |this: &Self, arguments: &[String]| {
            let ty = Type::family(family, arguments.iter().map(|name| Type::Var(intern(name))));
            this.imports.print(&ty, Precedence::Operand).map_err(not_in_scope)
        };
        let annotated = self.annotated(&lefts, kinds)?;
        let premises: Vec<String> =
            annotated.iter().zip(&rights).map(|(a, b)| format!("({})", self.equation(a, b))).collect();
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
                "\ndata {name} t{}{} {} = {name}{} ({so_far})",
                others(&lefts),
                others(&rights),
                annotated[position],
                others(&premises)
            ));
        }
        lines.push(format!("  q'{arity}{}", " }".repeat(arity)));
        Ok([lines, wrappers].concat().join("\n"))
    }

    /// The constructor that carries a dictionary, and the cast to apply to it.
    pub fn carrier(&mut self, dictionary: &Dictionary) -> Result<(Code, Cast)> {
        let Cast { proof, .. } = &dictionary.cast;
        if proof.left.head_name() == Some(dictionary.class) && proof.right.head_name() == Some(dictionary.class) {
            let parameters = self.parameters_at(dictionary.class, proof.left.spine().1);
            return Ok((self.helper(Helper::Carrier(dictionary.class, parameters))?, dictionary.cast.clone()));
        }
        // The class itself is an index, as in `data Which c where { IsShow :: Which Show }`.
        let carrier = self.helper(Helper::AnyCarrier)?;
        let proof = Proof::app(Proof::refl(Type::Var(intern("carrier"))), proof.clone());
        Ok((carrier, Cast { proof, ..dictionary.cast.clone() }))
    }

    /// Without `PolyKinds`, a helper for a family or a class of any kind would be one for `*`.
    pub fn parameters_at<'t>(&self, owner: Name, arguments: impl IntoIterator<Item = &'t Type>) -> Parameters {
        let declared = self.plan.project.kind_of(owner);
        let is_generalised = self.imports.module().source.extensions.has(Extension::PolyKinds);
        let is_open =
            |position: usize| declared.parameters().get(position).is_some_and(|kind| !kind.to_type().is_closed());
        let kind = |(position, argument): (usize, &Type)| {
            let kind = self.facts.kind_of(argument);
            let can_be_written = self.target() == Target::Ghc && kind.to_type().is_closed();
            (is_open(position) && !is_generalised && can_be_written && *kind != Kind::Star).then(|| kind.clone())
        };
        arguments.into_iter().enumerate().map(kind).collect()
    }

    fn annotated(&mut self, variables: &[String], kinds: &Parameters) -> Result<Vec<String>> {
        let annotated = variables.iter().zip(kinds).map(|(variable, kind)| match kind {
            Some(kind) => Ok(format!("({variable} :: {})", self.written_kind(kind)?)),
            None => Ok(variable.clone()),
        });
        annotated.collect()
    }

    fn carrier_declaration(&mut self, name: &str, class: Name, kinds: &Parameters) -> Result<String> {
        let variables: Vec<String> = (1..=kinds.len()).map(|number| format!("a{number}")).collect();
        let parameters = variables.iter().map(|variable| Type::Var(intern(variable)));
        let head: String = self.annotated(&variables, kinds)?.iter().map(|parameter| format!(" {parameter}")).collect();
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

fn kinds_synonym(name: &str) -> String {
    format!("-- | Its second argument only fixes the kinds of the variables in it.\ntype {name} a uses = a")
}

pub fn not_in_scope(name: Name) -> Diagnostic {
    Diagnostic::new(diagnostic::Code::NotInScope, format!("a proof has to mention `{name}`, which is not in scope"))
        .help(format!("import `{name}` in this module"))
}
