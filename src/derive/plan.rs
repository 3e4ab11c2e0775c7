//! From what the user asks for to the modules that hold it.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::Group;
use super::code::Declaration;
use super::hmap::{Hmap, hmap};
use super::known;
use super::output::{BANNER, DerivedModule, Exporters, header_of};
use super::poly::{Generic, Host, Operation, Specialisation, Specialiser};
use super::refusal::{Cause, Refusal, place_of_type};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::{Translation, Width, new_module};
use crate::project::{Project, ProjectModule};
use crate::source::{Source, Word, intern};
use crate::syntax::{Name, Namespace};
use crate::types::{DataType, Kind, TypeDefinition};

const ZIP_SUPPORT: &str = include_str!("../../haskell/Gadtless/Zip.hs");

/// One word of `--with`, or one function of a `--generic` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Package {
    Fold,
    Functor,
    Hmap,
    Polykinded(Operation),
}

pub struct Request<'r> {
    /// Each as `T` or `M.T`.
    pub types: &'r [String],
    pub packages: Vec<Package>,
    /// The modules that define polytypic functions, by index.
    pub generic_modules: Vec<usize>,
    pub width: Width,
}

impl Host for Exporters<'_> {
    fn sees_constructors(&self, data: &DataType) -> bool {
        // An interface shows no constructors for a primitive type, which is not to say that it is empty.
        (self.is_in_project(data.name) || !data.constructors.is_empty())
            && data.constructors.iter().all(|constructor| self.of(Namespace::Value, constructor.name).is_some())
    }
}

struct Plan<'p> {
    project: &'p Project,
    exporters: &'p Exporters<'p>,
    specialiser: Specialiser<'p>,
    /// By the index of the module that each stands beside.
    modules: IndexMap<usize, DerivedModule<'p>>,
    public: FxHashMap<Specialisation, Name>,
    /// The types whose groups have had their fold or base functor.
    done: FxHashSet<(Package, Name)>,
    warnings: Vec<Diagnostic>,
}

pub fn derive(project: &Project, request: &Request) -> std::result::Result<Translation, Vec<Diagnostic>> {
    let generics = generics(project, request).map_err(|error| vec![error])?;
    let own = generics.iter().map(|generic| Package::Polykinded(Operation::Generic(generic.prefix)));
    let packages: IndexSet<Package> = request.packages.iter().copied().chain(own).collect();
    let subjects = request.types.iter().map(|written| find_type(project, written));
    let subjects = subjects.collect::<Result<Vec<_>>>().map_err(|error| vec![error])?;
    let Some(&(_, first_home)) = subjects.first() else { return Ok(Translation::default()) };

    let exporters = Exporters::new(project);
    let mut plan = Plan {
        project,
        exporters: &exporters,
        specialiser: Specialiser::widest(project, first_home, &exporters, &generics),
        modules: IndexMap::new(),
        public: FxHashMap::default(),
        done: FxHashSet::default(),
        warnings: Vec::new(),
    };
    let mut errors = Vec::new();
    for &(subject, home) in &subjects {
        plan.specialiser.user = home;
        match plan.check_visible(subject, home) {
            Ok(()) => errors.extend(packages.iter().filter_map(|&package| plan.add(package, subject, home).err())),
            Err(error) => errors.push(error),
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    plan.export_dependencies(&packages);
    plan.finish(request.width).map_err(|error| vec![error])
}

fn generics(project: &Project, request: &Request) -> Result<Vec<Generic>> {
    let mut all: Vec<Generic> = Vec::new();
    for &index in request.generic_modules.iter().collect::<IndexSet<_>>() {
        for generic in Generic::all_in(project, &project.modules[index])? {
            if all.iter().any(|earlier| earlier.prefix == generic.prefix) {
                let message = format!("two polytypic functions are named `{}`", generic.prefix);
                return Err(Diagnostic::new(Code::Usage, message).at_place(&header_of(&project.modules[index]), ""));
            }
            all.push(generic);
        }
    }
    Ok(all)
}

fn find_type<'p>(project: &'p Project, written: &str) -> Result<(Name, &'p ProjectModule)> {
    let bare = |text: &str| intern(text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text));
    let mut found = Vec::new();
    for module in project.modules.iter().filter(|module| !module.is_boot() && !is_generated(module)) {
        let qualified = written.strip_prefix(module.outline.name.as_str()).and_then(|rest| rest.strip_prefix('.'));
        let base = bare(qualified.unwrap_or(written));
        if module.outline.words.contains(&base) {
            module.syntax().map_err(|error| error.in_file(&module.source.file))?;
            if !module.declarations_of(Namespace::Type, base).is_empty() {
                found.push((module.name_of(base), module));
            }
        }
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(Diagnostic::new(Code::Usage, format!("no module that was read declares a type `{written}`"))),
        [(name, home), ..] => {
            let error = Diagnostic::new(Code::Usage, format!("{} modules declare a type `{name}`", found.len()))
                .help(format!("say which, as in `--type {}.{name}`", home.outline.name));
            let places = found.iter().filter_map(|(name, _)| place_of_type(project, *name));
            Err(places.fold(error, |error, place| error.at_place(&place, "")))
        }
    }
}

fn is_generated(module: &ProjectModule) -> bool {
    module.source.text().starts_with(BANNER)
}

impl<'p> Plan<'p> {
    fn module(&mut self, home: &'p ProjectModule) -> &mut DerivedModule<'p> {
        let name = intern(&format!("{}.Derived", home.outline.name));
        self.modules.entry(home.index).or_insert(DerivedModule { home, name, declarations: Vec::new() })
    }

    /// Whether another module can take the type apart.
    fn check_visible(&self, subject: Name, home: &ProjectModule) -> Result<()> {
        let (problem, help) = match self.project.type_definition(subject)? {
            TypeDefinition::Class(_) => ("it is a class", "name a data type, a newtype or a synonym"),
            TypeDefinition::Family(_) => ("it is a family", "name a data type, a newtype or a synonym"),
            _ if home.outline.name == "Main" => ("`Main` cannot be imported", "move the type to a module of its own"),
            TypeDefinition::Data(data) if !self.exporters.sees_constructors(&data) => {
                ("its module does not export all its constructors", "add them to the export list")
            }
            _ => return Ok(()),
        };
        let error = Diagnostic::new(Code::NotDerivable, format!("cannot derive for `{subject}`: {problem}")).help(help);
        Err(place_of_type(self.project, subject).iter().fold(error, |error, place| error.at_place(place, "")))
    }

    fn add(&mut self, package: Package, subject: Name, home: &'p ProjectModule) -> Result<()> {
        if !self.done.insert((package, subject)) {
            return Ok(());
        }
        let module = self.module(home).name;
        let (word, declarations) = match package {
            Package::Fold => ("fold", self.algebra(package, subject, module)),
            Package::Functor => ("functor", self.algebra(package, subject, module)),
            Package::Hmap => {
                let declarations = hmap(self.project, &mut self.specialiser, subject, &module).map(|made| match made {
                    Hmap::Direct(specialisation) => Vec::from_iter(self.export(specialisation, home)),
                    Hmap::ThroughMap(function) => vec![Declaration::Function(function)],
                });
                ("hmap", declarations)
            }
            Package::Polykinded(operation) => (operation.prefix(), self.polykinded(operation, subject, home)),
        };
        let headline = format!("cannot derive `{word}` for `{subject}`");
        for declaration in declarations.map_err(|refusal| self.explain(&refusal, &headline, subject))? {
            let earlier = &mut self.module(home).declarations;
            let is_equality = |declaration: &Declaration| matches!(declaration, Declaration::Equality);
            if !is_equality(&declaration) || !earlier.iter().any(is_equality) {
                earlier.push(declaration);
            }
        }
        Ok(())
    }

    fn explain(&self, refusal: &Refusal, headline: &str, subject: Name) -> Diagnostic {
        let error =
            refusal.to_diagnostic(self.project, Code::NotDerivable, headline, place_of_type(self.project, subject));
        match refusal.cause {
            Cause::Refined(_) => error.help(
                "not every function can be mapped over a refined index; `gadtless mappable` says which can, for a given term",
            ),
            _ => error,
        }
    }

    fn algebra(
        &mut self,
        package: Package,
        subject: Name,
        module: Word,
    ) -> std::result::Result<Vec<Declaration>, Refusal> {
        let synonym = || Cause::Unsupported("a synonym has no constructors of its own".to_owned());
        let group = Group::of(self.project, &*self.project.data_type(subject).ok_or_else(synonym)?, module);
        self.done.extend(group.members.iter().map(|member| (package, member.name)));
        match package {
            Package::Fold => group.fold_package(&mut self.specialiser),
            _ => group.functor_package(&mut self.specialiser),
        }
    }

    /// A parameter that cannot vary is held fixed, with a warning, as long as the function is still of use.
    fn polykinded(
        &mut self,
        operation: Operation,
        subject: Name,
        home: &'p ProjectModule,
    ) -> std::result::Result<Vec<Declaration>, Refusal> {
        let (widest, held) = self.specialiser.widest_of(operation, subject);
        let kind = self.project.kind_of(subject);
        if widest.varying.is_empty() && kind != Kind::Star && operation != Operation::Equal {
            let none = || Cause::Unsupported(format!("its kind, `{kind}`, has no parameter that stands for values"));
            return Err(held.into_iter().next().map_or_else(|| none().into(), |(_, refusal)| refusal));
        }
        let specialisation = self.specialiser.specialise(widest)?;
        for (position, refusal) in held {
            let headline =
                format!("`{}` takes no argument for parameter {}", specialisation.suggested_name(), position + 1);
            self.warnings.push(self.explain(&refusal, &headline, subject).into_warning());
        }
        Ok(Vec::from_iter(self.export(specialisation, home)))
    }

    fn export(&mut self, specialisation: Specialisation, home: &'p ProjectModule) -> Option<Declaration> {
        let function = self.specialiser.functions().find(|(each, _)| **each == specialisation)?.1.clone();
        let name = Name::new(&self.module(home).name, &specialisation.suggested_name());
        self.public.insert(specialisation, name).is_none().then_some(Declaration::Function(function))
    }

    /// What was asked for is also exported for the project's other types that turned out to need it.
    fn export_dependencies(&mut self, packages: &IndexSet<Package>) {
        let specialisations: Vec<Specialisation> =
            self.specialiser.functions().map(|(specialisation, _)| specialisation.clone()).collect();
        for specialisation in specialisations {
            if let Some(home) = self.project.home_of(specialisation.subject)
                && packages.contains(&Package::Polykinded(specialisation.operation))
                && self.specialiser.widest_of(specialisation.operation, specialisation.subject).0 == specialisation
                && let Some(declaration) = self.export(specialisation, home)
            {
                self.module(home).declarations.push(declaration);
            }
        }
    }

    fn finish(self, width: Width) -> Result<Translation> {
        let (mut added, mut support) = (Vec::new(), None);
        for module in self.modules.into_values() {
            let name = module.name;
            let path = |module: &str| module.replace('.', "/") + ".hs";
            let is_in_the_way = |other: &&ProjectModule| other.outline.name == name && !is_generated(other);
            if let Some(other) = self.project.modules.iter().find(is_in_the_way) {
                let error = Diagnostic::new(Code::DuplicateModule, format!("there is a module `{name}` already"));
                return Err(error.at_place(&header_of(other), "this was not generated").help("rename it"));
            }
            let printed = module.print(self.project, self.exporters, &self.specialiser, &self.public)?;
            let zip = known::zip_traversable().module;
            if printed.imported.contains(&zip) {
                support.get_or_insert(Source::generated(path(&zip), ZIP_SUPPORT.to_owned()));
            }
            added.push(new_module(path(&name), &printed.code, width));
        }
        let added = added.into_iter().chain(support).map(Arc::new).collect();
        Ok(Translation { added, warnings: self.warnings, ..Translation::default() })
    }
}
