//! Finds the instances of classes and of open type families.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::declare::Abbreviation;
use super::{Converter, Project, ProjectModule};
use crate::diagnostic::Span;
use crate::source::{Extension, Source, TokenKind, Word, intern};
use crate::syntax::{Decl, DeclKind, Name, Namespace, TypeExpr, TypeKind};
use crate::types::*;

pub(super) type InstanceSites = FxHashMap<Name, BTreeSet<usize>>;

/// What has instances.
#[derive(Clone, Copy)]
enum Owner {
    Class(Name),
    Family(Name),
}

impl Owner {
    fn name(self) -> Name {
        let (Owner::Class(name) | Owner::Family(name)) = self;
        name
    }
}

impl Project {
    /// The instances that may match `constraint` in `user`.
    pub fn instances(&self, user: &ProjectModule, constraint: &Type) -> impl Iterator<Item = Arc<[Instance]>> {
        constraint.head_name().into_iter().flat_map(move |class| {
            let homes = self.possible_homes(user, Owner::Class(class), std::slice::from_ref(constraint));
            homes.into_iter().map(move |module| self.instances_in(module, class))
        })
    }

    /// The instances of a class in all the modules that `user` reaches, whatever types they are for.
    pub fn instances_in_reach(&self, user: &ProjectModule, class: Name) -> Arc<[Arc<[Instance]>]> {
        self.definitions.instances_in_reach.get_or_compute((user.index, class), || {
            let reached = self.in_reach(user);
            let homes = reached.iter().filter(|&&module| self.may_name(module, class));
            homes.map(|&module| self.instances_in(module, class)).filter(|all| !all.is_empty()).collect()
        })
    }

    /// The families as `user` sees them.
    pub fn families<'p>(&'p self, user: &'p ProjectModule) -> impl Families + 'p {
        FamiliesIn { project: self, user }
    }

    /// The module that `key` stands for in a [`Name`], unless it is a library's.
    pub fn module_with_key(&self, key: Word) -> Option<&ProjectModule> {
        self.by_key.get(&key).map(|&index| &self.modules[index])
    }

    /// The context of the instance with this head that `module` derives, if the solver has worked it out.
    pub fn derived_context(&self, module: Word, head: &Type) -> Option<Arc<[Type]>> {
        self.definitions.derived_contexts.get(&(module, head.clone()))
    }

    pub fn remember_derived_context(&self, module: Word, head: Type, context: Vec<Type>) {
        self.definitions.derived_contexts.get_or_compute((module, head), || context.into());
    }

    /// The modules that define `owner` or a part of the types, then those that hold orphans.
    fn possible_homes(&self, user: &ProjectModule, owner: Owner, types: &[Type]) -> Vec<Word> {
        let mut homes = vec![owner.name().module];
        let mut add = |module: Word| {
            if !homes.contains(&module) {
                homes.push(module);
            }
        };
        for ty in types {
            ty.visit(|part| {
                if let Type::Con(name) | Type::Promoted(name) = part {
                    add(name.module);
                }
            });
        }
        let with_orphans = self.definitions.orphan_homes.get_or_compute((user.index, owner.name()), || {
            self.in_reach(user).iter().copied().filter(|&module| self.has_orphans(module, owner)).collect()
        });
        with_orphans.iter().copied().for_each(add);
        homes
    }

    /// An instance is seen through any chain of imports, whatever their lists say.
    fn in_reach(&self, user: &ProjectModule) -> Arc<[Word]> {
        self.definitions.in_reach.get_or_compute(user.index, || {
            let reachable = self.reachable_from(user);
            let mut libraries = IndexSet::<_, FxBuildHasher>::from_iter([intern("Prelude")]);
            for module in &reachable {
                let imports = module.outline.imports.iter().map(|import| import.name);
                let outside = imports.filter(|name| !module.imported.contains_key(name));
                libraries.extend(outside.map(|name| self.library_name(module, name)));
            }
            let mut all: IndexSet<Word, FxBuildHasher> = reachable.iter().map(|module| module.key).collect();
            for name in libraries {
                if let Some(library) = self.library.module(name) {
                    all.insert(name);
                    all.extend(library.orphans());
                }
            }
            all.into_iter().collect()
        })
    }

    /// A test that needs no parse. No library knows a class of the project.
    fn may_name(&self, module: Word, name: Name) -> bool {
        match self.module_with_key(module) {
            Some(module) => module.outline.words.contains(&name.base),
            None => self.home_of(name).is_none(),
        }
    }

    /// Whether the module has an instance that the types of a constraint would not lead to.
    fn has_orphans(&self, module: Word, owner: Owner) -> bool {
        let is_from_here = |ty: &Type| {
            ty.any(&mut |part| matches!(part, Type::Con(name) | Type::Promoted(name) if name.module == module))
        };
        let is_ruled_out = match (self.module_with_key(module), owner) {
            (_, Owner::Class(class)) => !self.may_name(module, class),
            (own, Owner::Family(_)) => own.is_some_and(|own| !own.outline.words.contains(&intern("instance"))),
        };
        let look = || match owner {
            Owner::Class(class) => {
                let has_instances =
                    self.module_with_key(module).is_none_or(|own| own.outline.words.contains(&intern("instance")));
                // The type that would lead here may be the very one that a dependency is to determine.
                let has_dependencies = self.class(class).is_some_and(|class| !class.dependencies.is_empty());
                let is_orphan = |instance: &Instance| has_dependencies || !is_from_here(&instance.head);
                (has_instances || has_dependencies) && self.instances_in(module, class).iter().any(is_orphan)
            }
            Owner::Family(family) => {
                let is_orphan =
                    |rule: &FamilyRule| !rule.arguments.iter().any(is_from_here) || self.is_injective(family);
                self.family_rules_in(module, family).iter().any(is_orphan)
            }
        };
        !is_ruled_out && self.definitions.has_orphans.get_or_compute((module, owner.name()), look)
    }

    fn is_injective(&self, family: Name) -> bool {
        matches!(self.type_definition(family), Ok(TypeDefinition::Family(family)) if !family.injective.is_empty())
    }

    /// A module's converter and declarations, if it is the project's and can be read.
    fn readable(&self, module: Word) -> Option<(Converter<'_>, &[Decl])> {
        let module = self.module_with_key(module)?;
        Some((self.converter(module).ok()?, &module.interface_syntax().ok()?.decls))
    }

    /// For each class, the positions of the declarations that write or derive an instance of it.
    fn instance_sites(&self, converter: &Converter, decls: &[Decl]) -> Arc<InstanceSites> {
        self.definitions.instance_sites.get_or_compute(converter.module, || {
            let mut sites = InstanceSites::default();
            for (position, decl) in decls.iter().enumerate() {
                let mut add = |written: &TypeExpr| {
                    if let Some(class) = converter.head_of(written) {
                        sites.entry(class).or_default().insert(position);
                    }
                };
                for part in decl.with_members() {
                    match &part.kind {
                        DeclKind::Instance(instance) => add(&instance.ty),
                        DeclKind::Data(data) => data.deriving.iter().for_each(|clause| add(&clause.class)),
                        _ => {}
                    }
                }
            }
            Arc::new(sites)
        })
    }

    pub fn instances_in(&self, module: Word, class: Name) -> Arc<[Instance]> {
        self.definitions.instances.get_or_compute((module, class), || self.read_instances(module, class).into())
    }

    fn read_instances(&self, module: Word, class: Name) -> Vec<Instance> {
        let (Some((converter, decls)), Some(own)) = (self.readable(module), self.module_with_key(module)) else {
            let written = self.library.module(module).map(|library| library.instances(class)).unwrap_or_default();
            let converter = self.library_converter(module);
            return written.iter().filter_map(|(ty, overlap)| converter.instance(ty, *overlap)).collect();
        };
        let (mut instances, sites) = (Vec::new(), self.instance_sites(&converter, decls));
        for decl in sites.get(&class).into_iter().flatten().flat_map(|&position| decls[position].with_members()) {
            match &decl.kind {
                DeclKind::Instance(written) if converter.head_of(&written.ty) == Some(class) => {
                    let overlap = overlap(&own.source, Span::new(decl.span.start, written.ty.span.start));
                    instances.extend(match converter.inferred_standalone(written) {
                        Some(derivation) => Some(converter.derived_instance(&derivation, overlap)),
                        None => converter.instance(&written.ty, overlap),
                    });
                }
                // The compiler makes up every instance of `Typeable`, and passes over a clause that asks for one.
                DeclKind::Data(data) if !class.is("Data.Typeable.Internal", "Typeable") => {
                    for clause in data.deriving.iter().filter(|clause| converter.head_of(&clause.class) == Some(class))
                    {
                        let overlap = overlap(&own.source, Span::default());
                        let derivation = converter.derivation(data, clause);
                        instances.extend(derivation.map(|derivation| converter.derived_instance(&derivation, overlap)));
                    }
                }
                _ => {}
            }
        }
        instances
    }

    fn family_rules_in(&self, module: Word, family: Name) -> Arc<[FamilyRule]> {
        self.definitions.family_rules.get_or_compute((module, family), || self.read_rules(module, family).into())
    }

    fn read_rules(&self, module: Word, family: Name) -> Vec<FamilyRule> {
        let Some((converter, decls)) = self.readable(module) else {
            let written = self.library.module(module).map(|library| library.family_equations(family));
            let converter = self.library_converter(module);
            return written.iter().flatten().filter_map(|rule| converter.family_rule(rule).ok()).collect();
        };
        let may_have_implicit =
            self.instance_sites(&converter, decls).keys().any(|class| class.module == family.module);
        let mut rules = Vec::new();
        for decl in decls.iter().filter(|decl| !matches!(decl.kind, DeclKind::Class(_))).flat_map(Decl::with_members) {
            match &decl.kind {
                DeclKind::FamilyInstance(rule) if converter.is_equation_of(rule, family) => {
                    rules.extend(converter.family_rule(rule).ok());
                }
                _ if may_have_implicit => rules.extend(converter.implicit_rules(decl, family)),
                _ => {}
            }
        }
        rules
    }
}

/// Reads the pragma among the keywords of an instance.
fn overlap(source: &Source, keywords: Span) -> Overlap {
    let pragma = source.lex(keywords).find(|token| token.kind == TokenKind::Pragma);
    let word = pragma.map(|token| token.text.trim_matches(|c: char| !c.is_alphabetic()).to_ascii_uppercase());
    match word.as_deref().and_then(Overlap::named) {
        Some(overlap) => overlap,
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
            return (project.rules_at_kinds(rules.clone(), arguments, true), true);
        }
        let homes = project.possible_homes(self.user, Owner::Family(family), arguments);
        let rules = homes.into_iter().flat_map(|module| project.family_rules_in(module, family).to_vec());
        (project.rules_at_kinds(rules.collect(), arguments, false), false)
    }
}

impl Converter<'_> {
    /// The class or family that the type applies.
    pub(super) fn head_of(&self, ty: &TypeExpr) -> Option<Name> {
        let name = match &ty.spine().0.kind {
            TypeKind::Con(head) => self.lookup(Namespace::Type, head)?,
            TypeKind::Forall(_, inner) | TypeKind::Qualified(_, inner) => return self.head_of(inner),
            _ => return self.ty(ty).ok()?.head_name(),
        };
        match self.project.abbreviation(name) {
            Ok(Abbreviation::Synonym(synonym)) => synonym.body.head_name(),
            _ => Some(name),
        }
    }

    pub fn instance(&self, written: &TypeExpr, overlap: Overlap) -> Option<Instance> {
        let mut instance = Instance {
            context: Vec::new(),
            head: self.ty(written).ok()?,
            kinds: self.annotated_variables(written),
            overlap,
            inferred_in: None,
        };
        while let Type::Forall(scheme) = instance.head.clone() {
            instance.context.extend(scheme.context.iter().cloned());
            instance.head = scheme.body.clone();
        }
        Some(instance)
    }
}
