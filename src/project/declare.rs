//! Looks a name up in the module that defines it, whether that is the project's or a library's.

use std::borrow::Cow;
use std::cell::RefCell;
use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::instances::InstanceSites;
use super::kinds::{KindScheme, VariableKinds};
use super::{Converter, Project, notation};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::Word;
use crate::syntax::*;
use crate::types::*;

/// Threads may compute one entry twice rather than wait: definitions refer to each other.
pub(super) struct DefinitionMemo<K, V>(RwLock<FxHashMap<K, V>>);

impl<K, V> Default for DefinitionMemo<K, V> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Eq + Hash, V: Clone> DefinitionMemo<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    pub fn get_or_compute(&self, key: K, compute: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = compute();
            self.0.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(value).clone()
        })
    }
}

/// Those of one class in one module.
type Instances = Arc<[Instance]>;

#[derive(Default)]
pub(super) struct Caches {
    abbreviations: DefinitionMemo<Name, Result<Abbreviation>>,
    types: DefinitionMemo<Name, Result<TypeDefinition>>,
    values: DefinitionMemo<Name, Result<ValueDefinition>>,
    pub kinds: DefinitionMemo<Name, KindScheme>,
    pub variable_kinds: DefinitionMemo<Name, Option<Arc<VariableKinds>>>,
    pub instance_sites: DefinitionMemo<Word, Arc<InstanceSites>>,
    /// By module and class.
    pub instances: DefinitionMemo<(Word, Name), Instances>,
    /// By user and class.
    pub instances_in_reach: DefinitionMemo<(usize, Name), Arc<[Instances]>>,
    /// By module and family.
    pub family_rules: DefinitionMemo<(Word, Name), Arc<[FamilyRule]>>,
    /// The simplified contexts of derived instances, by module and head.
    pub derived_contexts: DefinitionMemo<(Word, Type), Arc<[Type]>>,
    /// By module: the modules whose instances it sees, the project's and those of libraries that may hold orphans.
    pub in_reach: DefinitionMemo<usize, Arc<[Word]>>,
    /// By module and class or family: those of them that hold an orphan for it.
    pub orphan_homes: DefinitionMemo<(usize, Name), Arc<[Word]>>,
    /// By module and class or family.
    pub has_orphans: DefinitionMemo<(Word, Name), bool>,
}

/// Whether a type name stands for something else. Unlike its definition, this is never recursive.
#[derive(Clone)]
pub(super) enum Abbreviation {
    Synonym(Arc<Synonym>),
    /// With the number of its parameters.
    Family(usize),
    None,
}

thread_local! {
    static EXPANDING: RefCell<Vec<Name>> = const { RefCell::new(Vec::new()) };
}

impl Project {
    pub fn type_definition(&self, name: Name) -> Result<TypeDefinition> {
        self.definitions.types.get_or_compute(name, || {
            match built_in_type(name).or_else(|| notation::data_type(name)) {
                Some(data) => Ok(TypeDefinition::Data(Arc::new(data))),
                None => self.read(Namespace::Type, name, |converter, decl| converter.type_definition(name, decl)),
            }
        })
    }

    pub fn data_type(&self, name: Name) -> Option<Arc<DataType>> {
        match self.type_definition(name) {
            Ok(TypeDefinition::Data(data)) => Some(data),
            _ => None,
        }
    }

    pub fn class(&self, name: Name) -> Option<Arc<Class>> {
        match self.type_definition(name) {
            Ok(TypeDefinition::Class(class)) => Some(class),
            _ => None,
        }
    }

    pub fn value(&self, name: Name) -> Result<ValueDefinition> {
        self.definitions.values.get_or_compute(name, || {
            if let Some(ValueDefinition::Constructor(owner)) =
                name.owner().map(|owner| self.value(owner)).transpose()?
            {
                return Ok(ValueDefinition::Field(owner));
            }
            let owner = if name == builtin::cons() { builtin::list() } else { name };
            match built_in_type(owner).and_then(|data| data.member(name.base)).or_else(|| notation::value(name)) {
                Some(constructor) => Ok(constructor),
                None => self.read(Namespace::Value, name, |converter, decl| converter.value_definition(name, decl)),
            }
        })
    }

    pub fn constructor(&self, name: Name) -> Option<Arc<Constructor>> {
        match self.value(name) {
            Ok(ValueDefinition::Constructor(constructor)) => Some(constructor),
            _ => None,
        }
    }

    pub(super) fn abbreviation(&self, name: Name) -> Result<Abbreviation> {
        if EXPANDING.with_borrow(|names| names.contains(&name)) {
            let message = format!("the synonym `{name}` is defined in terms of itself");
            return Err(Diagnostic::new(Code::Type, message).help("make it a newtype"));
        }
        self.definitions.abbreviations.get_or_compute(name, || {
            // Without a declaration that can be read, it is taken for an abstract type.
            let Ok((converter, decls)) = self.declarations(Namespace::Type, name) else {
                return Ok(Abbreviation::None);
            };
            for decl in decls.iter().flat_map(|decl| decl.with_members()) {
                match &decl.kind {
                    DeclKind::Family(family) if family.head.name.base == name.base && !family.is_data => {
                        return Ok(Abbreviation::Family(family.head.parameters.len()));
                    }
                    DeclKind::Synonym(head, body) if head.name.base == name.base && !Type::Con(name).is_star() => {
                        EXPANDING.with_borrow_mut(|names| names.push(name));
                        let body = converter.ty(body).map_err(|error| self.placed(name, error));
                        EXPANDING.with_borrow_mut(Vec::pop);
                        let parameters = converter.binders(&head.parameters);
                        return Ok(Abbreviation::Synonym(Arc::new(Synonym { parameters, body: body? })));
                    }
                    _ => {}
                }
            }
            Ok(Abbreviation::None)
        })
    }

    /// The declarations about `name`, signatures first, and the means to read their types.
    pub fn declarations(&self, namespace: Namespace, name: Name) -> Result<(Converter<'_>, Vec<Cow<'_, Decl>>)> {
        let Some(module) = self.home_of(name) else {
            let decls = self.library.module(name.module).map(|module| module.declarations(namespace, name.base));
            return Ok((self.library_converter(name.module), decls.into_iter().flatten().map(Cow::Owned).collect()));
        };
        let mut decls: Vec<_> = module.interface_declarations(namespace, name.base)?.collect();
        decls.sort_by_key(|decl| !matches!(decl.kind, DeclKind::Signature(..) | DeclKind::PatternSignature(..)));
        Ok((self.converter(module)?, decls.into_iter().map(Cow::Borrowed).collect()))
    }

    fn read<T>(
        &self,
        namespace: Namespace,
        name: Name,
        definition_in: impl Fn(&Converter, &Decl) -> Result<Option<T>>,
    ) -> Result<T> {
        let (converter, decls) = self.declarations(namespace, name)?;
        for decl in &decls {
            if let (DeclKind::Unreadable(at), Some(module)) = (&decl.kind, self.home_of(name)) {
                return Err(syntax_error(&module.source, *at));
            }
            if let Some(found) = definition_in(&converter, decl).map_err(|error| self.placed(name, error))? {
                return Ok(found);
            }
        }
        Err(unreadable_definition(name))
    }

    /// Puts an error that arose in the definition of `name` in that definition's file.
    fn placed(&self, name: Name, error: Diagnostic) -> Diagnostic {
        match self.home_of(name) {
            Some(module) => error.in_file(&module.source.file),
            None => unreadable_definition(name).note(&error.message),
        }
    }
}

fn unreadable_definition(name: Name) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("the definition of `{name}` in `{}` cannot be read", name.module))
}

impl Converter<'_> {
    fn type_definition(&self, name: Name, decl: &Decl) -> Result<Option<TypeDefinition>> {
        Ok(Some(match &decl.kind {
            DeclKind::Data(data) => TypeDefinition::Data(Arc::new(self.data_type(data)?)),
            DeclKind::Synonym(head, body) => TypeDefinition::Synonym(Arc::new(Synonym {
                parameters: self.binders(&head.parameters),
                body: self.ty(body)?,
            })),
            DeclKind::Class(class) if class.head.name.base == name.base => {
                TypeDefinition::Class(Arc::new(self.class(class)?))
            }
            DeclKind::Class(class) => {
                return class
                    .members
                    .iter()
                    .find_map(|member| self.type_definition(name, member).transpose())
                    .transpose();
            }
            DeclKind::Family(family) if family.head.name.base == name.base => {
                let rules =
                    family.equations.as_ref().map(|all| all.iter().map(|rule| self.family_rule(rule)).collect());
                let position = |name: &Word| family.head.parameters.iter().position(|binder| binder.name == *name);
                TypeDefinition::Family(Arc::new(Family {
                    injective: family.injective.iter().filter_map(position).collect(),
                    rules: rules.transpose()?,
                }))
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn family_rule(&self, equation: &FamilyEquation) -> Result<FamilyRule> {
        let arguments = equation.left.spine().1.into_iter().map(|argument| self.ty(argument));
        Ok(FamilyRule {
            arguments: arguments.collect::<Result<_>>()?,
            result: self.ty(&equation.right)?,
            kinds: self.annotated_variables(&equation.left),
        })
    }

    fn class(&self, class: &ClassDecl) -> Result<Class> {
        let parameters = self.binders(&class.head.parameters);
        let position = |name: &Word| parameters.iter().position(|parameter| parameter.name == *name);
        let positions = |names: &[Word]| names.iter().filter_map(position).collect();
        let mut methods = Vec::new();
        for member in &class.members {
            // A method whose type cannot be read is reported only where it is used.
            if let DeclKind::Signature(names, ty) = &member.kind
                && let Ok(ty) = self.signature(ty, |name| position(&name).is_some())
            {
                methods.extend(names.iter().map(|name| (name.base, ty.clone())));
            }
        }
        let dependencies = class.dependencies.iter().map(|(from, to)| (positions(from), positions(to))).collect();
        Ok(Class { superclasses: self.context(class.context.as_ref())?, dependencies, methods, parameters })
    }

    fn value_definition(&self, name: Name, decl: &Decl) -> Result<Option<ValueDefinition>> {
        Ok(match &decl.kind {
            DeclKind::Signature(_, ty) | DeclKind::Foreign(_, ty) => {
                Some(ValueDefinition::Typed(self.signature(ty, |_| false)?))
            }
            DeclKind::Function(..) | DeclKind::PatternBinding(..) => Some(ValueDefinition::Unsigned),
            DeclKind::PatternSignature(_, ty) => {
                Some(ValueDefinition::PatternSynonym(Some(self.signature(ty, |_| false)?)))
            }
            DeclKind::PatternSynonym(synonym) if synonym.name.base == name.base => {
                Some(ValueDefinition::PatternSynonym(None))
            }
            DeclKind::PatternSynonym(synonym) if synonym.is_record => self.synonym_selector(name, synonym)?,
            DeclKind::Data(data) if data.instance_of.is_some() => self.data_type(data)?.member(name.base),
            DeclKind::Data(data) => match self.project.type_definition(Name { base: data.head.name.base, ..name })? {
                TypeDefinition::Data(data) => data.member(name.base),
                _ => None,
            },
            DeclKind::Instance(instance) => {
                let mut data = instance.members.iter().filter(|member| matches!(member.kind, DeclKind::Data(_)));
                data.find_map(|member| self.value_definition(name, member).transpose()).transpose()?
            }
            DeclKind::Class(class) => self.method(name, class)?.map(ValueDefinition::Typed),
            _ => None,
        })
    }

    /// From `pattern P :: required => provided => a -> b -> T`, the type `required => T -> b` of a field.
    fn synonym_selector(&self, name: Name, synonym: &PatternSynonym) -> Result<Option<ValueDefinition>> {
        let owner = Name { base: synonym.name.base, ..name };
        let ValueDefinition::PatternSynonym(Some(ty)) = self.project.value(owner)? else { return Ok(None) };
        let (binders, required, mut result) = ty.split_forall();
        let mut selected = None;
        for parameter in &synonym.parameters {
            // One that provides a context has an inner quantifier, and is not read.
            let Some((field, rest)) = result.as_function() else { return Ok(None) };
            selected = selected.or((parameter.base == name.base).then_some(field));
            result = rest;
        }
        let selector = selected.map(|field| Type::function(result.clone(), field.clone()));
        Ok(selector.map(|selector| ValueDefinition::Typed(Type::forall(binders.to_vec(), required.to_vec(), selector))))
    }

    fn method(&self, name: Name, class: &ClassDecl) -> Result<Option<Type>> {
        let parameters = self.binders(&class.head.parameters);
        for member in &class.members {
            if let DeclKind::Signature(names, ty) = &member.kind
                && names.iter().any(|method| method.base == name.base)
            {
                let ty = self.signature(ty, |variable| parameters.iter().any(|p| p.name == variable))?;
                let owner = Type::Con(Name { base: class.head.name.base, ..name });
                let constraint = owner.applied(parameters.iter().map(Binder::to_type));
                return Ok(Some(Type::forall(parameters, vec![constraint], ty)));
            }
        }
        Ok(None)
    }
}

/// Lists and tuples.
fn built_in_type(name: Name) -> Option<DataType> {
    if name == builtin::list() {
        let constructors = |element: &[Type], list: &Type| {
            vec![(name, Vec::new()), (builtin::cons(), vec![element[0].clone(), list.clone()])]
        };
        return Some(notation::plain_data_type(name, 1, constructors));
    }
    Some(notation::plain_data_type(name, builtin::tuple_size(name)?, |parts, _| vec![(name, parts.to_vec())]))
}
