//! Generates well-typed programs with GADTs. Each exports `results :: [String]`, which runs every clause.

mod declaration;
mod expression;
mod features;
mod locals;
mod pattern;
mod render;
mod scope;
mod types;

use fastrand::Rng;

use self::declaration::{Constructor, Signature};
pub use self::features::Language;
use self::features::{Feature, Features};
use self::types::{Head, Kind, Type, Variable};

pub struct Program {
    pub seed: u64,
    pub language: Language,
    /// Names and texts. Each name starts with that of the last module, which has the results.
    pub modules: Vec<(String, String)>,
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let mut generator = Generator::new(seed);
        let (types, describers): (String, String) =
            generator.gadts.clone().into_iter().map(|head| generator.gadt(head)).unzip();
        let mut calls = Vec::new();
        let functions: String =
            (0..generator.rng.usize(2..=3)).map(|number| generator.function(number, &mut calls)).collect();
        let results = format!("\nresults :: [String]\nresults =\n  [ {}\n  ]\n", calls.join("\n  , "));

        let (name, features) = (format!("P{seed}"), &generator.features);
        let module = |name: &str, has_gadts: bool, own_imports: &[&str], body: &str| {
            let extensions: Vec<&str> = has_gadts.then_some("GADTs").into_iter().chain(features.extensions()).collect();
            let mut text = if extensions.is_empty() {
                String::new()
            } else {
                format!("{{-# LANGUAGE {} #-}}\n", extensions.join(", "))
            };
            text += &format!("module {name} where\n\n");
            text.extend(features.imports().iter().chain(own_imports).map(|module| format!("import {module}\n")));
            (name.to_owned(), text + body)
        };
        let modules = if features.has(Feature::Modules) {
            let (declaring, matching) = (format!("{name}Types"), format!("{name}Code"));
            vec![
                module(&declaring, true, &[], &types),
                module(&matching, true, &[&declaring], &(describers + &functions)),
                module(&name, false, &[&declaring, &matching], &results),
            ]
        } else {
            vec![module(&name, true, &[], &[types, describers, functions, results].concat())]
        };
        Self { seed, language: features.language(), modules }
    }

    pub fn name(&self) -> String {
        format!("P{}", self.seed)
    }
}

struct Generator {
    rng: Rng,
    features: Features,
    gadts: Vec<Head>,
    constructors: Vec<Constructor>,
    functions: Vec<Signature>,
    /// Numbers variables of types and of terms.
    counter: usize,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let features = Features::choose(seed, &mut rng);
        let is_sized = |number| number == 0 && features.has(Feature::PromotedIndices);
        let gadts = (0..rng.usize(1..=2)).map(|number| Head::Gadt { number, is_sized: is_sized(number) }).collect();
        Self { rng, features, gadts, constructors: Vec::new(), functions: Vec::new(), counter: 0 }
    }

    fn next(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// A chance that only programs with the feature have.
    fn uses(&mut self, feature: Feature, percent: u8) -> bool {
        self.features.has(feature) && self.chance(percent)
    }

    fn new_variable(&mut self, kind: Kind) -> Variable {
        Variable { number: self.next(), kind }
    }

    fn ground_type(&mut self, kind: Kind) -> Type {
        match kind {
            Kind::Star => Type::base(self.rng.choice(Head::BASE).unwrap()),
            Kind::Nat if self.chance(50) => Type::base(Head::Zero),
            Kind::Nat => Type::Con(Head::Succ, vec![Type::base(Head::Zero)]),
        }
    }

    fn any_variable(&mut self, kind: Kind, variables: &[Variable]) -> Option<Type> {
        let fitting: Vec<&Variable> = variables.iter().filter(|variable| variable.kind == kind).collect();
        self.rng.choice(fitting).map(|variable| Type::Var(*variable))
    }

    /// A type with neither a GADT nor a family in it.
    fn ty(&mut self, kind: Kind, variables: &[Variable], depth: usize) -> Type {
        if depth == 0 || self.chance(35) {
            let variable = self.any_variable(kind, variables).filter(|_| self.chance(85));
            return variable.unwrap_or_else(|| self.ground_type(kind));
        }
        let heads: &[Head] = match kind {
            Kind::Nat => &[Head::Succ],
            _ if self.uses(Feature::WildTypes, 35) => &[Head::Function, Head::Phantom],
            _ if self.uses(Feature::Transformers, 35) => &[Head::StateT, Head::Reader],
            _ if self.uses(Feature::Records, 20) => &[Head::Box],
            _ if self.uses(Feature::PromotedIndices, 25) => &[Head::Sized],
            _ => &Head::DECOMPOSABLE,
        };
        let head = *self.rng.choice(heads).unwrap();
        self.applied(head, variables, depth - 1)
    }

    fn applied(&mut self, head: Head, variables: &[Variable], depth: usize) -> Type {
        Type::Con(head, head.parameters().iter().map(|&kind| self.ty(kind, variables, depth)).collect())
    }

    fn any_gadt(&mut self, variables: &[Variable], depth: usize) -> Type {
        let head = *self.rng.choice(&self.gadts).unwrap();
        self.applied(head, variables, depth)
    }

    /// Now and then, a family of one of the variables, which something else must determine.
    fn any_family(&mut self, variables: &[Variable], percent: u8) -> Option<Type> {
        let argument = self.any_variable(Kind::Star, variables).filter(|_| self.uses(Feature::Families, percent))?;
        let family = Type::Con(self.rng.choice(Head::FAMILIES)?, vec![argument]);
        Some(if self.chance(25) { Type::list(family) } else { family })
    }
}
