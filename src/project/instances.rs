//! Finds the instances of classes and of open type families.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Converter, Project, ProjectModule};
use crate::diagnostic::Span;
use crate::source::{Extension, Source, TokenKind, Word, intern};
use crate::syntax::{DataDecl, Decl, DeclKind, Name, Namespace, TypeExpr, TypeKind};
use crate::types::*;

impl Project {
    /// The instances that may match `constraint` in `user`.
    pub fn instances(&self, user: &ProjectModule, constraint: &Type) -> impl Iterator<Item = Arc<[Instance]>> {
        let class = constraint.head_name();
        let homes = class.map(|class| self.possible_homes(user, class, std::slice::from_ref(constraint)));
        homes.into_iter().flatten().filter_map(move |module| {
            let class = class?;
            Some(self.definitions.instances.get_or_compute((module, class), || self.instances_in(module, class).into()))
        })
    }

    /// The instances of a class in all the modules of the project that `user` reaches, whatever types they are for.
    pub fn instances_in_reach(&self, user: &ProjectModule, class: Name) -> Vec<Arc<[Instance]>> {
        let reachable = self.reachable_from(user);
        let homes = reachable.iter().filter(|module| module.outline.words.contains(&class.base));
        let of = |module| {
            self.definitions.instances.get_or_compute((module, class), || self.instances_in(module, class).into())
        };
        homes.map(|module| of(module.key)).collect()
    }

    /// The families as `user` sees them.
    pub fn families<'p>(&'p self, user: &'p ProjectModule) -> impl Families + 'p {
        FamiliesIn { project: self, user }
    }

    /// The modules that define `owner` or a part of the types, then those that may hold orphans.
    fn possible_homes(&self, user: &ProjectModule, owner: Name, types: &[Type]) -> impl Iterator<Item = Word> {
        let (mut homes, mut first_constructor) = (vec![owner.module], None);
        for ty in types {
            ty.visit(|part| match part {
                Type::Con(name) | Type::Promoted(name) if *name != owner => {
                    first_constructor.get_or_insert(*name);
                    homes.extend((!homes.contains(&name.module)).then_some(name.module));
                }
                _ => {}
            });
        }
        // An instance that is for no type constructor in particular is taken not to be an orphan.
        let near = homes.clone();
        let orphans =
            first_constructor.into_iter().flat_map(move |constructor| self.orphan_homes(user, owner, constructor));
        homes.into_iter().chain(orphans.filter(move |module| !near.contains(module)))
    }

    fn orphan_homes(&self, user: &ProjectModule, owner: Name, constructor: Name) -> Vec<Word> {
        let caches = &self.definitions;
        // A type of the project could only be hidden behind a synonym; a library's often is, as `String` hides `[]`.
        let mut words = vec![intern("instance"), owner.base];
        words.extend(self.home_of(constructor).map(|_| constructor.base));
        let candidates = caches.modules_with.get_or_compute(words.clone(), || {
            let has_all = |module: &&ProjectModule| words.iter().all(|word| module.outline.words.contains(word));
            self.modules.iter().filter(has_all).map(|module| module.index).collect()
        });
        let reachable = std::cell::LazyCell::new(|| {
            self.reachable_from(user).iter().map(|module| module.index).collect::<FxHashSet<_>>()
        });
        let visible = candidates
            .iter()
            .filter(|&&index| caches.reaches.get_or_compute((user.index, index), || reachable.contains(&index)));
        let of_libraries = caches.library_orphans.get_or_compute(user.index, || {
            let imports = user.outline.imports.iter().map(|import| import.name).chain([intern("Prelude")]);
            let libraries = imports
                .filter(|name| !user.imported.contains_key(name))
                .filter_map(|name| Some((name, self.library.module(name)?)));
            let all = libraries.flat_map(|(name, library)| [&[name], library.orphans()].concat());
            all.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        });
        let is_for_libraries = self.home_of(owner).is_none() && self.home_of(constructor).is_none();
        visible
            .map(|&index| self.modules[index].key)
            .chain(of_libraries.iter().copied().filter(|_| is_for_libraries))
            .collect()
    }

    /// A module's converter and declarations, if it is the project's and can be read.
    fn readable(&self, module: Word) -> Option<(Converter<'_>, &[Decl])> {
        let module = &self.modules[*self.by_key.get(&module)?];
        Some((self.converter(module).ok()?, &module.interface_syntax().ok()?.decls))
    }

    fn instances_in(&self, module: Word, class: Name) -> Vec<Instance> {
        let Some((converter, decls)) = self.readable(module) else {
            let written = self.library.module(module).map(|library| library.instances(class)).unwrap_or_default();
            return written
                .iter()
                .filter_map(|ty| self.library_converter(module).instance(ty, Overlap::None))
                .collect();
        };
        let source = &self.modules[self.by_key[&module]].source;
        let mut instances = Vec::new();
        for decl in decls.iter().flat_map(Decl::with_members) {
            match &decl.kind {
                DeclKind::Instance(instance) if converter.is_headed_by(instance.head(), class) => {
                    let before_type = Span::new(decl.span.start, instance.ty.span.start);
                    instances.extend(converter.instance(&instance.ty, overlap(source, before_type)));
                }
                DeclKind::Data(data) => {
                    let clauses = data.deriving.iter().filter(|clause| converter.is_headed_by(clause, class));
                    instances.extend(clauses.filter_map(|clause| converter.derived_instance(data, clause)));
                }
                _ => {}
            }
        }
        instances
    }

    fn family_rules_in(&self, module: Word, family: Name) -> Vec<FamilyRule> {
        let Some((converter, decls)) = self.readable(module) else {
            let written = self.library.module(module).map(|library| library.family_equations(family));
            let converter = self.library_converter(module);
            return written.iter().flatten().filter_map(|rule| converter.family_rule(rule).ok()).collect();
        };
        let in_instances =
            decls.iter().filter(|decl| matches!(decl.kind, DeclKind::Instance(_))).flat_map(Decl::members);
        let rules = decls.iter().chain(in_instances).filter_map(|decl| match &decl.kind {
            DeclKind::FamilyInstance(rule) if converter.is_headed_by(&rule.left, family) => {
                converter.family_rule(rule).ok()
            }
            _ => None,
        });
        rules.collect()
    }
}

/// Reads the pragma among the keywords of an instance.
fn overlap(source: &Source, keywords: Span) -> Overlap {
    let pragma = source.lex(keywords).find(|token| token.kind == TokenKind::Pragma);
    let word = pragma.map(|token| token.text.trim_matches(|c: char| !c.is_alphabetic()).to_ascii_uppercase());
    match word.as_deref() {
        Some("OVERLAPPABLE") => Overlap::Overlappable,
        Some("OVERLAPPING") => Overlap::Overlapping,
        Some("OVERLAPS") => Overlap::Overlaps,
        Some("INCOHERENT") => Overlap::Incoherent,
        _ if source.extensions.has(Extension::IncoherentInstances) => Overlap::Incoherent,
        _ if source.extensions.has(Extension::OverlappingInstances) => Overlap::Overlaps,
        _ => Overlap::None,
    }
}

struct FamiliesIn<'p> {
    project: &'p Project,
    user: &'p ProjectModule,
}

impl Families for FamiliesIn<'_> {
    fn rules(&self, family: Name, arguments: &[Type]) -> (Vec<FamilyRule>, bool) {
        let project = self.project;
        if let Ok(TypeDefinition::Family(declared)) = project.type_definition(family)
            && let Some(rules) = &declared.rules
        {
            return (rules.clone(), true);
        }
        let rules = project.possible_homes(self.user, family, arguments).flat_map(|module| {
            let load = || project.family_rules_in(module, family).into();
            project.definitions.family_rules.get_or_compute((module, family), load).to_vec()
        });
        (rules.collect(), false)
    }
}

impl Converter<'_> {
    fn is_headed_by(&self, ty: &TypeExpr, name: Name) -> bool {
        matches!(&ty.spine().0.kind, TypeKind::Con(head) if self.lookup(Namespace::Type, head) == Some(name))
    }

    pub fn instance(&self, written: &TypeExpr, overlap: Overlap) -> Option<Instance> {
        let mut instance = Instance { context: Vec::new(), head: self.ty(written).ok()?, overlap };
        while let Type::Forall(scheme) = instance.head.clone() {
            instance.context.extend(scheme.context.iter().cloned());
            instance.head = scheme.body.clone();
        }
        Some(instance)
    }

    /// The context is approximated: the class is asked of each parameter that a field mentions.
    fn derived_instance(&self, data: &DataDecl, clause: &TypeExpr) -> Option<Instance> {
        let (class, data) = (self.ty(clause).ok()?, self.data_type(data).ok()?);
        let class_kind = self.project.kind_of(class.head_name()?);
        let dropped = class_kind.parameters().last().map_or(0, |kind| kind.parameters().len());
        let mut subject = data.constructors.first().map_or_else(
            || Type::Con(data.name).applied(data.parameters.iter().map(Binder::to_type)),
            |constructor| constructor.result.clone(),
        );
        for _ in 0..dropped {
            let Type::App(function, _) = subject else { return None };
            subject = (*function).clone();
        }
        let kind = self.project.kind_of(data.name);
        let fields = || data.constructors.iter().flat_map(|constructor| &constructor.fields);
        let constrained = data.parameters.iter().zip(kind.parameters()).filter(|(parameter, kind)| {
            let variable = parameter.to_type();
            let is_used = subject.contains(&variable) && fields().any(|field| field.ty.contains(&variable));
            is_used && kind.parameters().len() == dropped
        });
        let context = constrained.map(|(parameter, _)| Type::app(class.clone(), parameter.to_type())).collect();
        Some(Instance { context, head: Type::app(class, subject), overlap: Overlap::None })
    }
}
