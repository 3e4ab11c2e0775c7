//! Small declarations that a module gets when no support function has the right kind or names the right type.

use crate::diagnostic::{Diagnostic, Result};
use crate::hs::{DataKeyword, Hs, hs};
use crate::infer::{Cast, Dictionary};
use crate::proof::Proof;
use crate::rewrite::problem::Problem;
use crate::rewrite::support::SupportModule::Equality;
use crate::rewrite::writer::ProofWriter;
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, is_operator};
use crate::target::Ability;
use crate::types::{Kind, Type, unused_name};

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
    pub fn helper(&mut self, helper: Helper) -> Result<Hs> {
        if let Some((name, _)) = self.helpers.get(&helper) {
            return Ok((*name).into());
        }
        let (name, declaration) = match &helper {
            Helper::Lift(path) => {
                let stem = self.stem("Position");
                let function = self.new_name("cong", stem);
                (function, self.lift_declaration(function, self.new_name("Under", stem), path)?)
            }
            Helper::Family(family, kinds) => {
                let stem = self.stem(&word(*family));
                let function = self.new_name("cong", stem);
                (function, self.family_declaration(function, self.new_name("Under", stem), *family, kinds)?)
            }
            Helper::OfKind(kind) => {
                // What it needs comes first, and may take the name that would be next.
                let parameters = Hs::numbered("a", kind.parameters().len());
                let uses = self.uses_at_kinds(parameters.iter().cloned().zip(kind.parameters()))?;
                let name = self.new_name("", self.stem("OfKind"));
                let [head, constructor] = [parameters, vec![uses]].map(|parts| Hs::from(name).applied_to(parts));
                (
                    name,
                    Hs::data(DataKeyword::Data, head, vec![constructor])
                        .documented(&format!("A type of kind @{kind}@.")),
                )
            }
            Helper::AnyCarrier => {
                let (name, c) = (self.new_name("Has", self.stem("Constraint")), Hs::named("c"));
                self.extensions.extend([Extension::ConstraintKinds, Extension::ExistentialQuantification]);
                let head = Hs::from(name).applied_to([c.clone()]);
                let data = Hs::data(DataKeyword::Data, head, vec![Hs::context(vec![c]).then(name)]);
                (name, data.documented("Carries a dictionary across an equation."))
            }
            Helper::KindsOf => {
                let name = self.new_name("", self.stem("KindsOf"));
                (name, kinds_synonym(name))
            }
            Helper::Carrier(class, kinds) => {
                let name = self.new_name("Has", self.stem(&word(*class)));
                (name, self.carrier_declaration(name, *class, kinds)?)
            }
        };
        self.helpers.insert(helper, (name, declaration));
        Ok(name.into())
    }

    /// Names must also differ from those that imported modules are given, which are exported along with the rest.
    fn stem(&self, subject: &str) -> Word {
        let is_taken = |stem: Word| self.helpers.values().any(|(name, _)| name.ends_with(stem.as_str()));
        unused_name(&(self.imports.module_word() + subject), is_taken)
    }

    fn new_name(&self, prefix: &str, stem: Word) -> Word {
        self.imports.unused_top_level(&[prefix, &stem].concat())
    }

    /// The proof so far is wrapped in a newtype whose last parameter is the place to change:
    ///
    /// ```haskell
    /// newtype Under t f x a = Under (t :=: f a x)
    /// cong :: (a :=: b) -> (f a x :=: f b x)
    /// cong p = case subst p (Under refl) of Under q -> q
    /// ```
    fn lift_declaration(&mut self, function: Word, newtype: Word, path: &[Frame]) -> Result<Hs> {
        let [a, b, t, p, q] = ["a", "b", "t", "p'", "q'"].map(Hs::named);
        let mut variables: Vec<(Hs, Kind)> = Vec::new();
        let mut new_variable = |stem: &str, kind: Kind| {
            let variable = Hs::named(&format!("{stem}{}", variables.len()));
            variables.push((variable.clone(), kind));
            variable
        };
        let mut sides = [a.clone(), b.clone()];
        for (depth, frame) in path.iter().enumerate().rev() {
            let result = depth.checked_sub(1).map_or(Kind::Star, |outer| path[outer].hole.clone());
            let parameters = [frame.hole.clone()].into_iter().chain(frame.following.clone());
            let head = new_variable("f", Kind::function(parameters, result));
            let following: Vec<Hs> = frame.following.iter().map(|kind| new_variable("x", kind.clone())).collect();
            sides = sides.map(|inner| head.clone().applied_to([inner]).applied_to(following.clone()));
        }
        let [left, right] = sides;

        // Haskell 98 has no kind signatures, and would give these variables kind `*`.
        let uses = self.uses_at_kinds(variables.iter().map(|(variable, kind)| (variable.clone(), kind)))?;
        let synonym = intern(&format!("{newtype}Kinds"));
        let with_kinds = |ty: Hs| Hs::from(synonym).applied_to([ty, uses.clone()]);
        let wrapped = |inner: Hs| Hs::from(newtype).applied_to([inner]);

        let ty = Hs::function_type([self.equation(a.clone(), b)], self.equation(left.clone(), right).parenthesised());
        let substituted =
            self.support(Equality, "subst").applied_to([p.clone(), wrapped(self.support(Equality, "refl"))]);
        let body = Hs::case(substituted, vec![(wrapped(q.clone()), q)]);
        let definition =
            [Hs::signature(function, with_kinds(ty)), Hs::clause(Hs::from(function).applied_to([p]), body)];
        let head = wrapped(t.clone()).applied_to(variables.into_iter().map(|(variable, _)| variable).chain([a]));
        Ok(Hs::paragraphs([
            Hs::lines(definition).documented(&format!("Lifts a proof to the place of @a@ in @{left}@.")),
            Hs::data(DataKeyword::Newtype, head, vec![wrapped(with_kinds(self.equation(t, left)))]),
            kinds_synonym(synonym),
        ]))
    }

    /// Replaces one argument at a time. The type for each step holds the other proofs too, since
    /// an application of a family does not tell what its arguments are:
    ///
    /// ```haskell
    /// data Under1 t a2 b2 a1 = Under1 (a2 :=: b2) (t :=: Plus a1 a2)
    /// data Under2 t a1 b1 a2 = Under2 (a1 :=: b1) (t :=: Plus b1 a2)
    /// ```
    fn family_declaration(&mut self, function: Word, wrapper: Word, family: Name, kinds: &Parameters) -> Result<Hs> {
        let arity = kinds.len();
        let [lefts, rights, proofs, results] = ["a", "b", "p'", "q'"].map(|stem| Hs::numbered(stem, arity));
        // The family, once this many of its arguments have been replaced.
        let after = |this: &Self, replaced: usize| {
            let variable =
                |at: usize| Type::Var(intern(&format!("{}{}", if at < replaced { 'b' } else { 'a' }, at + 1)));
            this.imports.ty(&Type::family(family, (0..arity).map(variable))).map_err(not_in_scope)
        };
        let annotated = self.annotated(&lefts, kinds)?;
        let premises: Vec<Hs> =
            annotated.iter().zip(&rights).map(|(a, b)| self.equation(a.clone(), b.clone())).collect();
        let conclusion = self.equation(after(self, 0)?, after(self, arity)?).parenthesised();
        let (subst, refl) = (self.support(Equality, "subst"), self.support(Equality, "refl"));

        let (mut body, mut declarations) = (results.last().unwrap_or(&refl).clone(), Vec::new());
        for position in (0..arity).rev() {
            let others = |items: &[Hs]| [&items[..position], &items[position + 1..]].concat();
            let (name, t) = (Hs::named(&format!("{wrapper}{}", position + 1)), Hs::named("t"));
            let wrapped = |others: Vec<Hs>, last: Hs| name.clone().applied_to(others).applied_to([last]);
            let before = position.checked_sub(1).map_or(&refl, |earlier| &results[earlier]).clone();
            let substituted = subst.clone().applied_to([proofs[position].clone(), wrapped(others(&proofs), before)]);
            let pattern = wrapped(vec![Hs::wildcard(); arity - 1], results[position].clone());
            body = Hs::case(substituted, vec![(pattern, body)]);

            let head =
                wrapped([vec![t.clone()], others(&lefts), others(&rights)].concat(), annotated[position].clone());
            let constructor = wrapped(others(&premises), self.equation(t, after(self, position)?));
            declarations.insert(0, Hs::data(DataKeyword::Data, head, vec![constructor]));
        }
        let definition = Hs::lines([
            Hs::signature(function, Hs::function_type(premises, conclusion)),
            Hs::clause(Hs::from(function).applied_to(proofs), body),
        ]);
        declarations.insert(0, definition.documented(&format!("Equal arguments give equal results of @{family}@.")));
        Ok(Hs::paragraphs(declarations))
    }

    /// The constructor that carries a dictionary, and the cast to apply to it.
    pub fn carrier(&mut self, dictionary: &Dictionary) -> Result<(Hs, Cast)> {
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
            let can_be_written = self.plan.has(Ability::Kinds) && kind.to_type().is_closed();
            (is_open(position) && !is_generalised && can_be_written && *kind != Kind::Star).then(|| kind.clone())
        };
        arguments.into_iter().enumerate().map(kind).collect()
    }

    fn annotated(&mut self, variables: &[Hs], kinds: &Parameters) -> Result<Vec<Hs>> {
        let annotated = variables.iter().cloned().zip(kinds).map(|(variable, kind)| match kind {
            Some(kind) => Ok(variable.annotated(self.written_kind(kind)?)),
            None => Ok(variable),
        });
        annotated.collect()
    }

    fn carrier_declaration(&mut self, name: Word, class: Name, kinds: &Parameters) -> Result<Hs> {
        let head = Hs::from(name).applied_to(self.annotated(&Hs::numbered("a", kinds.len()), kinds)?);
        let parameters = (1..=kinds.len()).map(|number| Type::Var(intern(&format!("a{number}"))));
        let constraint = self.imports.ty(&Type::Con(class).applied(parameters)).map_err(not_in_scope)?;
        self.extensions.insert(Extension::ExistentialQuantification);
        // Hugs allows a context only beside an existential that a field mentions.
        let hidden = if self.plan.has(Ability::BareContexts) { Vec::new() } else { vec![Hs::named("b")] };
        let constructor =
            hs![Hs::quantifier(hidden.clone()), Hs::context(vec![constraint]), Hs::from(name).applied_to(hidden)];
        let summary = format!("Carries a dictionary of @{class}@ across an equation.");
        Ok(Hs::data(DataKeyword::Data, head, vec![constructor]).documented(&summary))
    }
}

/// A family or a class as a part of a name.
fn word(name: Name) -> String {
    if is_operator(&name.base) { "Operator".to_owned() } else { name.base.replace('#', "") }
}

fn kinds_synonym(name: Word) -> Hs {
    hs!["type ", name, " a uses = a"].documented("Its second argument only fixes the kinds of the variables in it.")
}

pub fn not_in_scope(name: Name) -> Diagnostic {
    Problem::TypeNotInScope(name).into()
}
