//! Brings the constructors of a data declaration, in either syntax, into equation form.

use std::sync::Arc;

use super::Converter;
use super::kinds::{ConstructorKinds, HeadKinds};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::{Extension, Word, intern};
use crate::syntax::{ConstructorDecl, DataDecl, DeclKind, Name, Namespace, TypeExpr, TypeKind};
use crate::types::*;

/// The left side of a declaration.
struct Head {
    name: Name,
    parameters: Vec<Binder>,
    kind_variables: Vec<Word>,
    /// Those of them that a type application fills.
    specified: Vec<Word>,
    ty: Type,
}

impl Converter<'_> {
    pub fn data_type(&self, data: &DataDecl) -> Result<DataType> {
        let kinds = if self.has_poly_kinds() { self.head_kinds(data) } else { HeadKinds::default() };
        let head = self.data_head(data, &kinds)?;
        let mut constructors = Vec::new();
        for (position, written) in data.constructors.iter().enumerate() {
            let kinds = kinds.constructors.get(position);
            for name in &written.names {
                let name = Name { module: self.module, base: name.base };
                constructors.push(Arc::new(self.constructor(name, written, &head, kinds)?));
            }
        }
        Ok(DataType::new(head.name, head.parameters, data.is_newtype, constructors))
    }

    fn has_poly_kinds(&self) -> bool {
        let module = self.project.module_with_key(self.module);
        module.is_some_and(|module| module.source.extensions.has(Extension::PolyKinds))
    }

    fn data_head(&self, data: &DataDecl, kinds: &HeadKinds) -> Result<Head> {
        let own_name = Name { module: self.module, base: data.head.name.base };
        let (mut parameters, ty) = match &data.instance_of {
            Some(applied) => {
                let ty = self.ty(applied)?;
                (ty.free_variables().into_iter().map(Binder::named).collect(), ty)
            }
            None => {
                let parameters = self.binders(&data.head.parameters);
                let ty = Type::Con(own_name).applied(parameters.iter().map(Binder::to_type));
                (parameters, ty)
            }
        };
        let written = parameters.len();
        let kind = data.kind.as_ref().map_or(Kind::Star, |kind| self.kind(kind));
        let (implied, kind_variables) =
            (data.implied_parameters(), [data.kind_variables(), kinds.variables.clone()].concat());
        let reserved = [kind_variables.clone(), data.parameter_names()].concat();
        for (offset, kind) in kind.parameters().into_iter().enumerate() {
            let name = implied.get(offset).and_then(|(name, _)| *name);
            let name =
                name.unwrap_or_else(|| parameter_name(data, ty.spine().1.len() + offset, &parameters, &reserved));
            parameters.push(Binder { name, kind: Some(kind.clone()), inferred: false });
        }
        if data.instance_of.is_none() {
            self.apply_kind_signature(own_name, &mut parameters);
        }
        let ty = ty.applied(parameters[written..].iter().map(Binder::to_type));
        let specified = kinds.specified.clone();
        Ok(Head { name: ty.head_name().unwrap_or(own_name), parameters, kind_variables, specified, ty })
    }

    fn apply_kind_signature(&self, name: Name, parameters: &mut [Binder]) {
        let decls = self.project.declarations(Namespace::Type, name).map(|(_, decls)| decls).unwrap_or_default();
        for decl in decls {
            if let DeclKind::KindSignature(_, written) = &decl.kind {
                for (parameter, kind) in parameters.iter_mut().zip(self.kind(written).parameters()) {
                    parameter.kind = Some(kind.clone());
                }
            }
        }
    }

    fn constructor(
        &self,
        name: Name,
        written: &ConstructorDecl,
        head: &Head,
        kinds: Option<&ConstructorKinds>,
    ) -> Result<Constructor> {
        let explicit = self.binders(written.forall.as_deref().unwrap_or_default());
        let (variables, indices) = match &written.result {
            None => {
                let is_hidden = |parameter: &Binder| explicit.iter().any(|binder| binder.name == parameter.name);
                let indices = head.parameters.iter().map(|p| (!is_hidden(p)).then(|| p.to_type())).collect();
                (head.parameters.iter().filter(|p| !is_hidden(p)).chain(&explicit).cloned().collect(), indices)
            }
            Some(result) => (signature_variables(written, explicit, kinds), self.indices(result, head)?),
        };

        // The first variable to stand alone as an index is that parameter; any other index is an equation.
        let mut renaming: Vec<(Word, Word)> = Vec::new();
        let mut refined = Vec::new();
        for (position, index) in indices.into_iter().enumerate() {
            match index {
                Some(Type::Var(variable)) if renaming.iter().all(|(from, _)| *from != variable) => {
                    renaming.push((variable, head.parameters[position].name));
                }
                Some(index) => refined.push((position, index)),
                None => {}
            }
        }
        let mut existentials: Vec<Binder> = variables.clone();
        existentials.retain(|binder| renaming.iter().all(|(from, _)| *from != binder.name));
        let is_in_types =
            |name| written_types(written).flat_map(|ty| self.ty(ty)).any(|ty| ty.free_variables().contains(&name));
        let mut universals = head.parameters.clone();
        let of_head: Vec<(Word, Word)> = match (kinds, &written.result) {
            (Some(kinds), Some(_)) => kinds.of_head.clone(),
            (Some(_), None) => {
                let is_visible = |name: &&Word| variables.iter().all(|binder| binder.name != **name);
                head.kind_variables.iter().filter(is_visible).map(|&name| (name, name)).collect()
            }
            // An interface uses the head's names.
            (None, _) => {
                head.kind_variables.iter().filter(|&&name| !is_in_types(name)).map(|&name| (name, name)).collect()
            }
        };
        for (own, name) in of_head {
            if renaming.iter().all(|(from, _)| *from != own) {
                renaming.push((own, name));
                existentials.retain(|binder| binder.name != own);
                if is_in_types(own) && universals.iter().all(|binder| binder.name != name) {
                    universals.push(Binder::named(name));
                }
            }
        }
        let is_of_head = |name: Word| renaming.iter().any(|(from, _)| *from == name);
        existentials.retain(|binder| !is_only_in_kinds_of(binder.name, is_of_head, written));
        let names = existential_names(&existentials, head, written);
        for (binder, name) in existentials.iter_mut().zip(names) {
            renaming.push((std::mem::replace(&mut binder.name, name), name));
        }
        let rename: Substitution = renaming.iter().map(|(from, to)| (*from, Type::Var(*to))).collect();

        let equation = |(position, index): (usize, Type)| Equation {
            left: rename.apply(&index),
            right: head.parameters[position].to_type(),
            origin: EquationOrigin::Index(position),
        };
        let mut equations: Vec<Equation> = refined.into_iter().map(equation).collect();
        let mut context = Vec::new();
        for (position, constraint) in written.context.iter().flat_map(TypeExpr::constraints).enumerate() {
            // An equality behind a synonym has no text of its own that a witness could replace.
            let is_written = constraint.as_equality().is_some();
            for constraint in self.context(Some(constraint))?.iter().map(|constraint| rename.apply(constraint)) {
                let origin = EquationOrigin::Context(position);
                match constraint.as_equality().filter(|_| is_written) {
                    Some((left, right)) => {
                        equations.push(Equation { left: left.clone(), right: right.clone(), origin })
                    }
                    None => context.push(constraint),
                }
            }
        }
        let fields = written.each_field().map(|(label, field)| {
            let ty = rename.apply(&self.ty(&field.ty)?);
            Ok(Field { label: label.map(|label| label.base), ty, is_strict: field.is_strict })
        });
        let renamed = |name: Word| renaming.iter().find(|(from, _)| *from == name).copied();
        for binder in &mut existentials {
            binder.kind = binder.kind.as_ref().map(|kind| Kind::of(&rename.apply(&kind.to_type())));
        }
        let in_kinds = kinds.iter().flat_map(|kinds| &kinds.in_kinds).filter_map(|&name| Some(renamed(name)?.1));
        let in_kinds = in_kinds.filter(|name| existentials.iter().any(|binder| binder.name == *name));
        let implicit = head.specified.iter().filter(|_| written.result.is_none()).map(|&name| (name, name));
        Ok(Constructor {
            name,
            data_type: head.name,
            universals,
            kind_variables: head.specified.iter().copied().chain(in_kinds).collect(),
            existentials,
            equations,
            context,
            fields: fields.collect::<Result<_>>()?,
            result: head.ty.clone(),
            written_variables: implicit.chain(variables.iter().filter_map(|binder| renamed(binder.name))).collect(),
        })
    }

    /// What the result type of a constructor has in the place of each parameter.
    fn indices(&self, result: &TypeExpr, head: &Head) -> Result<Vec<Option<Type>>> {
        let mut found = Substitution::default();
        if !match_type(&head.ty, &self.ty(result)?, &mut found) {
            let message = format!("a constructor of `{}` must return a type of the form `{}`", head.name, head.ty);
            return Err(Diagnostic::new(Code::Type, message).at(result.span, "this is not one"));
        }
        Ok(head.parameters.iter().map(|parameter| found.get(parameter.name).cloned()).collect())
    }
}

fn written_types(written: &ConstructorDecl) -> impl Iterator<Item = &TypeExpr> {
    written.context.iter().chain(written.fields.iter().map(|field| &field.ty)).chain(&written.result)
}

/// The variables of a signature in GADT syntax, whether a `forall` lists them or not.
fn signature_variables(
    written: &ConstructorDecl,
    mut variables: Vec<Binder>,
    kinds: Option<&ConstructorKinds>,
) -> Vec<Binder> {
    if let (Some(kinds), None) = (kinds, &written.forall) {
        return kinds.variables.iter().copied().map(Binder::named).collect();
    }
    for (name, _) in written_types(written).flat_map(TypeExpr::free_variables) {
        if variables.iter().all(|binder| binder.name != name) {
            variables.push(Binder::named(name));
        }
    }
    variables
}

/// A name for a parameter that only a kind signature implies: the one that a constructor uses, if any does.
fn parameter_name(data: &DataDecl, position: usize, earlier: &[Binder], reserved: &[Word]) -> Word {
    let is_taken = |name: Word| reserved.contains(&name) || earlier.iter().any(|binder| binder.name == name);
    let results = || data.constructors.iter().filter_map(|constructor| constructor.result.as_ref());
    let used = results().filter_map(|result| match result.spine().1.get(position)?.without_parens().kind {
        TypeKind::Var(name) => Some(name),
        _ => None,
    });
    let in_results: Vec<Word> = results().flat_map(TypeExpr::free_variables).map(|(name, _)| name).collect();
    let unused = letters_from('a').filter(|letter| !in_results.contains(letter));
    used.chain(unused).find(|&name| !is_taken(name)).unwrap_or_else(|| unused_name("a", is_taken))
}

/// Existentials keep their names unless one clashes with a parameter. Then the first few letters move
/// up together, so that `a` and `b` become `b` and `c` rather than `c` and `b`.
fn existential_names(existentials: &[Binder], head: &Head, written: &ConstructorDecl) -> Vec<Word> {
    let mut taken: Vec<Word> = head.parameters.iter().map(|parameter| parameter.name).collect();
    taken.extend(&head.kind_variables);
    written_types(written).for_each(|ty| bound_inside(ty, &mut taken));
    let mut names = Vec::new();
    for (position, binder) in existentials.iter().enumerate() {
        let letter = binder.name.parse::<char>().ok().filter(|letter| ('a'..='e').contains(letter));
        let next_letter = letter.and_then(|letter| letters_from(letter).find(|name| !taken.contains(name)));
        let is_later = |name| existentials[position + 1..].iter().any(|later| later.name == name);
        let name =
            next_letter.unwrap_or_else(|| unused_name(&binder.name, |name| taken.contains(&name) || is_later(name)));
        taken.push(name);
        names.push(name);
    }
    names
}

fn bound_inside(ty: &TypeExpr, names: &mut Vec<Word>) {
    if let TypeKind::Forall(binders, _) = &ty.kind {
        names.extend(binders.iter().map(|binder| binder.name));
    }
    ty.for_each_child(|child| bound_inside(child, names));
}

fn letters_from(first: char) -> impl Iterator<Item = Word> {
    (first..='z').map(|letter| intern(letter.encode_utf8(&mut [0; 4])))
}

/// Whether the variable only says which kinds some others have. If those are the head's, it hides nothing:
///
/// ```haskell
/// Wrap :: forall k (a :: k) (w :: Boxed a). Sing a -> Wrapped w
/// ```
fn is_only_in_kinds_of(name: Word, is_among_them: impl Fn(Word) -> bool, written: &ConstructorDecl) -> bool {
    let mentions = |ty: &TypeExpr| ty.free_variables().iter().any(|(variable, _)| *variable == name);
    let mut kinded = written.forall.iter().flatten().filter(|binder| binder.kind.iter().any(mentions)).peekable();
    kinded.peek().is_some() && kinded.all(|binder| is_among_them(binder.name)) && !written_types(written).any(mentions)
}
