//! The algorithm itself. Pairs and sums are data types like any other here, so one case serves for all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::Specification;
use super::bounded::{LEVEL, too_large, unify};
use super::class::{ConstructorShape, check_results, check_specification};
use super::term::{Term, TermForm};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::project::Project;
use crate::source::{Word, intern};
use crate::types::{MAX_TYPE_SIZE, Metas, Substitution, Type};

/// What a run has found. Function variables are the unknowns of `solution`.
pub struct Run<'t> {
    /// One for each argument of the specification.
    pub functions: Vec<Type>,
    /// In the order in which they were made.
    pub calls: Vec<Call<'t>>,
    /// The parts of the term that a call was made on.
    pub essential: FxHashSet<usize>,
    /// The function expression for each other part that is a field of one of those, unless its type is closed.
    pub incidental: FxHashMap<usize, Type>,
    /// What the trace calls each function variable.
    pub names: FxHashMap<Type, Word>,
    pub solution: Metas,
}

/// `adm term functions specification`
pub struct Call<'t> {
    /// The position of the call that made this one.
    pub caller: Option<usize>,
    pub term: &'t Term,
    /// Whether the type of the term has other constructors than the term's.
    pub has_alternatives: bool,
    pub functions: Vec<Type>,
    pub specification: Type,
    /// Each argument of the specification against the constructor's index, peeled until one side is a variable.
    pub assignments: Vec<(Type, Type)>,
    /// Function expressions that must be equal.
    pub constraints: Vec<(Type, Type)>,
}

pub fn run<'t>(project: &Project, term: &'t Term, specification: &Specification) -> Result<Run<'t>> {
    check_specification(project, specification)?;
    let (functions, calls, essential, incidental, names, solution) = Default::default();
    let mut run = Run { functions, calls, essential, incidental, names, solution };
    let count = specification.ty.spine().1.len();
    for number in 1..=count {
        let function = run.function_variable(if count == 1 { "f".to_owned() } else { format!("f_{number}") });
        run.functions.push(function);
    }
    run.adm(project, None, term, run.functions.clone(), specification.ty.clone())?;
    for call in &run.calls {
        for (left, right) in &call.constraints {
            // The term's own type solves them all, so they can only clash if the typing is wrong.
            if !unify(&mut run.solution, left, right)? {
                let error = Diagnostic::new(Code::SelfCheck, "the constraints have no solution");
                return Err(error.at_place(&call.term.place, ""));
            }
        }
    }
    Ok(run)
}

impl<'t> Run<'t> {
    fn function_variable(&mut self, name: String) -> Type {
        let variable = self.solution.fresh(LEVEL);
        self.names.insert(variable.clone(), intern(&name));
        variable
    }

    /// A fresh function variable for each of these type variables, named after the call.
    fn functions_for(&mut self, variables: &[Word], stem: &str, call: usize) -> Substitution {
        let numbered = variables.iter().zip(1..);
        numbered
            .map(|(&variable, number)| (variable, self.function_variable(format!("{stem}{call}_{number}"))))
            .collect()
    }

    fn adm(
        &mut self,
        project: &Project,
        caller: Option<usize>,
        term: &'t Term,
        functions: Vec<Type>,
        specification: Type,
    ) -> Result<()> {
        let TermForm::Constructed(constructor, arguments) = &term.form else {
            let message = format!("the shape of this part, as an element of `{specification}`, cannot be seen");
            return Err(Diagnostic::new(Code::NotMappable, message)
                .at_place(&term.place, "this is not an application of a constructor")
                .help("write it out with constructors, or choose a shallower specification"));
        };
        let signature = ConstructorShape::of(project, constructor, &term.place)?;
        let (position, number) = (self.calls.len(), self.calls.len() + 1);

        // The functions must be the lifting of the specification's arguments.
        let outer = specification.free_variables();
        let mut lifting = self.functions_for(&outer, "g", number);
        let mut constraints: Vec<(Type, Type)> =
            specification.spine().1.into_iter().zip(&functions).map(|(ty, f)| (lifting.apply(ty), f.clone())).collect();

        // The `#` keeps the constructor's variables apart from any that the user wrote.
        let own: Vec<Word> = (1..=signature.variables.len()).map(|each| intern(&format!("c{number}#{each}"))).collect();
        let renaming: Substitution =
            signature.variables.iter().copied().zip(own.iter().map(|&c| Type::Var(c))).collect();
        let mut assignments = Vec::new();
        peel(&specification, &renaming.apply(&signature.result), &mut assignments);
        lifting.extend(self.functions_for(&own, "h", number));

        // A variable of the constructor stands for the first part of the specification that it meets.
        let mut known = Substitution::default();
        for (part, index) in &assignments {
            if let Type::Var(variable) = index {
                match known.get(*variable) {
                    Some(first) => constraints.push((lifting.apply(part), lifting.apply(first))),
                    None => known.insert(*variable, part.clone()),
                }
            }
        }
        // Going through `known` matters where a variable is in two indices, as in `T a [a]`: the paper
        // leaves its two functions unrelated, and the result would not be well typed.
        for (part, index) in assignments.iter().filter(|(_, index)| !matches!(index, Type::Var(_))) {
            constraints.push((lifting.apply(&known.apply(index)), lifting.apply(part)));
        }

        self.essential.insert(term.id);
        let has_alternatives = project.data_type(constructor.data_type).is_none_or(|data| data.constructors.len() > 1);
        self.calls.push(Call { caller, term, has_alternatives, functions, specification, assignments, constraints });
        for (field, argument) in signature.fields.iter().zip(arguments) {
            let inner = known.apply(&renaming.apply(field));
            if inner.is_larger_than(MAX_TYPE_SIZE) {
                return Err(too_large());
            }
            if inner.free_variables().is_empty() {
                continue;
            }
            if matches!(inner, Type::Var(_)) || inner.as_function().is_some() {
                check_results(project, &inner, &argument.place)?;
                self.incidental.insert(argument.id, lifting.apply(&inner));
            } else {
                let functions = inner.spine().1.into_iter().map(|ty| lifting.apply(ty)).collect();
                self.adm(project, Some(position), argument, functions, inner)?;
            }
        }
        Ok(())
    }
}

/// Takes the same type constructors off both sides. They agree, as both generalise the term's type.
fn peel(specification: &Type, index: &Type, assignments: &mut Vec<(Type, Type)>) {
    match (specification, index) {
        (Type::Var(_), _) | (_, Type::Var(_)) => assignments.push((specification.clone(), index.clone())),
        (Type::App(f, a), Type::App(g, b)) => {
            peel(f, g, assignments);
            peel(a, b, assignments);
        }
        _ => {}
    }
}
