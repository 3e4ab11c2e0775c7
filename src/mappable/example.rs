//! A command that shows what the analysis can say about a type.

use super::bounded::{LEVEL, resolve, unify};
use super::{Question, mappable};
use crate::hs::Hs;
use crate::project::Project;
use crate::syntax::{Name, builtin};
use crate::types::{Binder, Constructor, Metas, Substitution, Type};

/// How many constructors may lie inside one another.
const MAX_DEPTH: usize = 3;

/// One that is known to succeed. Its term starts with a refining constructor if it can, and one with fields at that.
pub fn example_command(project: &Project, subject: Name) -> Option<String> {
    let (home, data) = (project.home_of(subject)?, project.data_type(subject)?);
    let specification = Type::Con(subject).applied(data.parameters.iter().map(Binder::to_type)).to_string();
    let mut constructors = data.constructors.clone();
    constructors.sort_by_key(|constructor| (!constructor.refines(), constructor.refined_result().is_closed()));
    let mut terms = constructors.iter().flat_map(|constructor| {
        (0..MAX_DEPTH).filter_map(|depth| {
            Some(Search { project, metas: Metas::default() }.applied(constructor, None, depth)?.to_string())
        })
    });
    let term = terms
        .find(|term| mappable(project, home, &Question { term, specification: &specification, emits: None }).is_ok())?;
    let file = home.source.file.path.display().to_string();
    Some(format!("gadtless mappable {} --term {} --spec {}", quoted(&file), quoted(&term), quoted(&specification)))
}

/// For a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

struct Search<'p> {
    project: &'p Project,
    metas: Metas,
}

impl Search<'_> {
    /// The constructor with a term for each field, as a value of the type `wanted`.
    fn applied(&mut self, constructor: &Constructor, wanted: Option<&Type>, depth: usize) -> Option<Hs> {
        let signature = constructor.signature();
        let (binders, _, mut rest) = signature.split_forall();
        let unknowns = Substitution::of(binders, std::iter::repeat_with(|| self.metas.fresh(LEVEL)));
        let mut fields = Vec::new();
        for _ in &constructor.fields {
            let (field, result) = rest.as_function()?;
            fields.push(field);
            rest = result;
        }
        if let Some(wanted) = wanted {
            unify(&mut self.metas, &unknowns.apply(rest), wanted).ok().filter(|&fits| fits)?;
        }
        let terms =
            fields.into_iter().map(|field| match field.head_name().and_then(|name| self.project.data_type(name)) {
                Some(data) if !field.is_closed() => data.constructors.iter().find_map(|inner| {
                    let (start, field) = (self.metas.snapshot(), resolve(&self.metas, &unknowns.apply(field)).ok()?);
                    let term = self.applied(inner, Some(&field), depth.checked_sub(1)?);
                    if term.is_none() {
                        self.metas.roll_back(start);
                    }
                    term
                }),
                _ => Some(Hs::named("undefined")),
            });
        let terms = terms.collect::<Option<Vec<_>>>()?;
        Some(match builtin::tuple_size(constructor.name) {
            Some(_) => Hs::listed(terms),
            None => Hs::from(constructor.name.base).applied_to(terms),
        })
    }
}
