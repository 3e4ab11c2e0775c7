//! The whole program with its types, and how many arguments each of its top-level names takes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusable;
use super::arity::Arities;
use super::border::signature_at;
use super::lifting::patterns;
use super::signature::CallSignature;
use crate::diagnostic::{Diagnostic, Place, Result, unsupported};
use crate::infer::{Inference, Typing};
use crate::project::library::Library;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Source};
use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind, Ident, Name, Namespace, TypeExpr, TypeKind, builtin};
use crate::target::Target;
use crate::types::{Type, ValueDefinition};

pub struct Program<'p> {
    pub project: &'p Project,
    pub target: Target,
    typings: FxHashMap<usize, Typing>,
    pub arities: Arities,
    /// The functions that neither loop nor call one that may.
    pub quick_functions: FxHashSet<Name>,
    /// The classes that the program itself gives an instance for functions.
    function_instances: FxHashSet<Name>,
    /// An `fmap` that is defined by `<*>`. The border cannot then map over the arguments of `<*>`.
    pub circular_fmap: Option<Place>,
}

impl<'p> Program<'p> {
    pub fn new(project: &'p Project, target: Target) -> Refusable<Self> {
        let no_witnesses = FxHashSet::default();
        let inference = Inference::new(project, &no_witnesses);
        let mut program = Self {
            project,
            target,
            typings: FxHashMap::default(),
            arities: Arities::default(),
            quick_functions: FxHashSet::default(),
            function_instances: FxHashSet::default(),
            circular_fmap: None,
        };
        let mut refusals: Vec<Diagnostic> = Vec::new();
        for module in program.modules() {
            match refuse_unreadable(project, module).and_then(|()| inference.typing(module)) {
                Ok(typing) => drop(program.typings.insert(module.index, typing)),
                Err(error) => refusals.push(error.in_file(&module.source.file)),
            }
            let members = program.decls(module).iter().flat_map(Decl::members);
            let circular =
                members.filter(|member| is_circular_fmap(member)).map(|m| module.source.place(m.span)).next();
            program.circular_fmap = program.circular_fmap.or(circular);
            program.function_instances.extend(program.function_instances_in(module));
        }
        if !refusals.is_empty() {
            return Err(refusals);
        }
        program.find_arities();
        program.find_quick_functions();
        Ok(program)
    }

    fn function_instances_in(&self, module: &'p ProjectModule) -> Vec<Name> {
        let class = |decl: &Decl| {
            let DeclKind::Instance(instance) = &decl.kind else { return None };
            let head = self.project.converter(module).ok()?.ty(instance.head()).ok()?;
            let is_function = |argument: &&Type| argument.head_name() == Some(builtin::arrow());
            head.head_name().filter(|_| head.spine().1.iter().any(is_function))
        };
        self.decls(module).iter().filter_map(class).collect()
    }

    pub fn has_own_function_instance(&self, class: Name) -> bool {
        self.function_instances.contains(&class)
    }

    /// With those, code may get another instance once more is known of its types.
    pub fn has_incoherent_instances(&self) -> bool {
        self.project.modules.iter().any(|module| {
            module.source.extensions.has(Extension::IncoherentInstances) || module.source.text().contains("INCOHERENT")
        })
    }

    pub fn decls(&self, module: &'p ProjectModule) -> &'p [Decl] {
        self.project.resolved(module).unwrap_or_default()
    }

    /// For a name whose definition stays as it is, where it is used at the type `instance`.
    pub fn library_signature(&self, name: Name, scheme: &Type, instance: &Type) -> CallSignature {
        let is_own = |constraint: &Type| constraint.head_name().is_some_and(|c| self.has_own_function_instance(c));
        let signature = signature_at(scheme, instance, is_own);
        if self.may_work_between_arguments(name) { CallSignature::split(&signature.to_type(), 1) } else { signature }
    }

    /// Outside the common libraries, a function may be like `memo`, whose table a closure for `memo f` would not keep.
    fn may_work_between_arguments(&self, name: Name) -> bool {
        self.project.home_of(name).is_none()
            && self.project.constructor(name).is_none()
            && !Library::is_embedded(name.module)
    }

    /// Whether a value of the type can have a closure in it.
    pub fn holds_functions(&self, ty: &Type) -> bool {
        self.types_inside(ty, |name| !self.is_library(name)).contains(&builtin::arrow())
    }

    /// The type constructors of a type, and of the fields of each of them that it `opens`, at any depth.
    pub fn types_inside(&self, ty: &Type, opens: impl Fn(Name) -> bool) -> FxHashSet<Name> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty.clone()]);
        while let Some(ty) = pending.pop() {
            ty.visit(|part| match part {
                Type::Con(name) if seen.insert(*name) && opens(*name) => {
                    let data = self.project.data_type(*name);
                    let fields = data.iter().flat_map(|data| &data.constructors).flat_map(|each| &each.fields);
                    pending.extend(fields.map(|field| field.ty.clone()));
                }
                _ => {}
            });
        }
        seen
    }

    /// The modules to translate, each after those that it imports.
    pub fn modules(&self) -> Vec<&'p ProjectModule> {
        let project = self.project;
        let mut modules: Vec<_> = project.modules.iter().filter(|module| !is_support(module)).collect();
        modules.sort_by_cached_key(|module| (project.reachable_from(module).len(), module.key.as_str()));
        modules
    }

    pub fn typing(&self, module: &ProjectModule) -> Option<&Typing> {
        self.typings.get(&module.index)
    }

    pub fn is_library(&self, name: Name) -> bool {
        self.project.home_of(name).is_none_or(is_support)
    }

    /// The number of arguments that a direct call passes. `None` for a name whose definition stays as it is.
    pub fn arity(&self, name: Name) -> Option<usize> {
        let home = self.project.home_of(name).filter(|home| !is_support(home))?;
        if let Some(&arity) = self.arities.direct.get(&name) {
            return Some(arity);
        }
        match self.project.value(name).ok()? {
            ValueDefinition::Constructor(constructor) => return Some(constructor.fields.len()),
            ValueDefinition::Field(_) => return Some(1),
            _ => {}
        }
        let decls = self.project.resolved(home).ok()?;
        let positions = home.declarations_of(Namespace::Value, name.base);
        positions.iter().find_map(|&position| match &decls[position].kind {
            DeclKind::Function(_, clauses) => Some(patterns(clauses)),
            DeclKind::PatternBinding(..) => Some(0),
            DeclKind::Class(class) => class.members.iter().find_map(|member| match &member.kind {
                DeclKind::Signature(names, ty) if names.iter().any(|n| n.base == name.base) => Some(written_arrows(ty)),
                _ => None,
            }),
            _ => None,
        })
    }

    pub fn scheme(&self, name: Name) -> Result<Option<Type>> {
        Ok(match self.project.value(name)? {
            ValueDefinition::Typed(ty) => Some(ty),
            ValueDefinition::Constructor(constructor) => {
                let fields = constructor.fields.iter().map(|field| field.ty.clone());
                let ty = Type::curried(fields, constructor.result.clone());
                Some(constructor.refined(&Type::forall(Vec::new(), constructor.context.clone(), ty)))
            }
            ValueDefinition::Field(constructor) => constructor.field_index(name.base).map(|at| {
                constructor.refined(&Type::function(constructor.result.clone(), constructor.fields[at].ty.clone()))
            }),
            ValueDefinition::Unsigned => {
                self.project.home_of(name).and_then(|home| self.typing(home)?.inferred.get(&name)).cloned()
            }
            ValueDefinition::PatternSynonym(ty) => ty,
        })
    }
}

/// An earlier run may have left its support modules among the sources.
fn is_support(module: &ProjectModule) -> bool {
    module.outline.name.starts_with("Gadtless.")
}

/// A method takes as many arguments as its signature shows.
fn written_arrows(ty: &TypeExpr) -> usize {
    match &ty.kind {
        TypeKind::Forall(_, inner) | TypeKind::Qualified(_, inner) => written_arrows(inner),
        TypeKind::Function(_, result) => 1 + written_arrows(result),
        _ => 0,
    }
}

/// Any part of the program may hold a function, so no part can be passed through unread.
fn refuse_unreadable(project: &Project, module: &ProjectModule) -> Result<()> {
    let source = &module.source;
    if module.is_boot() {
        return Err(unsupported(
            "a boot file",
            source.tokens(source.span()).next().map(|t| t.span).unwrap_or_default(),
        ));
    }
    if let Some((_, error)) = module.syntax()?.syntax_errors(source).next() {
        return Err(error);
    }
    for decl in project.resolved(module)?.iter().flat_map(Decl::with_members) {
        match &decl.kind {
            DeclKind::PatternSynonym(_) => return Err(unsupported("a pattern synonym", decl.span)),
            DeclKind::Unsupported(what)
                if !source.slice(decl.span).starts_with("{-#") && !is_role_annotation(source, decl) =>
            {
                return Err(unsupported(what, decl.span));
            }
            _ => {}
        }
    }
    Ok(())
}

pub fn is_role_annotation(source: &Source, decl: &Decl) -> bool {
    source.tokens(decl.span).map(|token| token.text).take(2).eq(["type", "role"])
}

fn is_circular_fmap(member: &Decl) -> bool {
    let is_ap = |name: Name| name.is("GHC.Base", "<*>") || name.is("GHC.Base", "liftA");
    matches!(&member.kind, DeclKind::Function(name, _) if name.base == "fmap")
        && Node::Decl(member).uses().filter_map(Ident::global).any(is_ap)
}
