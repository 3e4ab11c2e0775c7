//! From what the user asks for to the modules that hold it.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::earlier::{self, EarlierText, is_generated};
use super::generate::{Generated, generate};
use super::order::{Derivable, Destination, Order, OrderOrigin, OrderSetback, data_types_of, find_type};
use super::output::{Draft, Exporters, Visibility, header_of, with_support, write};
use super::poly::{Generic, Operation};
use super::support;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::{Translation, Width};
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};

/// The `gadtless mappable` command to try on a type.
pub type Example<'e> = &'e dyn Fn(&Project, Name) -> Option<String>;

pub struct Request<'r> {
    pub subjects: Subjects<'r>,
    pub packages: Vec<Derivable>,
    /// The modules that define polytypic functions, by index.
    pub generic_modules: Vec<usize>,
    /// The modules that only give the types of what others import, by index. Nothing is derived for them.
    pub dependencies: Vec<usize>,
    pub visibility: Visibility<'r>,
    /// What the output folder holds, if there is one.
    pub earlier: Vec<EarlierText>,
    pub example: Example<'r>,
    pub width: Width,
}

impl Request<'_> {
    fn can_write(&self, module: usize) -> bool {
        !self.dependencies.contains(&module)
    }
}

pub enum Subjects<'s> {
    /// Each as `T` or `M.T`.
    Named(&'s [String]),
    /// The data types of the modules with these indices.
    AllIn(Vec<usize>),
}

pub struct Derivation {
    pub translation: Translation,
    /// What was left out, among the things that nobody named.
    pub remarks: Vec<Diagnostic>,
}

struct Plan<'p> {
    project: &'p Project,
    exporters: Exporters<'p>,
    generics: Vec<Generic>,
    orders: Vec<Order>,
    /// Those that were tried and cannot be met.
    dropped: Vec<Order>,
    remarks: Vec<Diagnostic>,
}

pub fn derive(original: &Project, request: &Request) -> std::result::Result<Derivation, Vec<Diagnostic>> {
    let mut stripped = BTreeMap::new();
    for module in original.modules.iter().filter(|module| request.can_write(module.index)) {
        stripped.extend(
            earlier::without_generated_part(module).map_err(|error| vec![error])?.map(|source| (module.index, source)),
        );
    }
    let project = with_support(original, stripped.clone()).map_err(|error| vec![error])?;
    let (generics, orders, dropped, remarks) = Default::default();
    let mut plan = Plan {
        project: &project,
        exporters: Exporters::new(&project, request.visibility),
        generics,
        orders,
        dropped,
        remarks,
    };
    plan.take_orders(original, request).map_err(|error| vec![error])?;
    let mut translation = plan.carry_out(request)?;
    stripped.append(&mut translation.changed);
    Ok(Derivation { translation: Translation { changed: stripped, ..translation }, remarks: plan.remarks })
}

impl<'p> Plan<'p> {
    fn take_orders(&mut self, original: &Project, request: &Request) -> Result<()> {
        let project = self.project;
        for &index in request.generic_modules.iter().collect::<IndexSet<_>>() {
            self.add_generics(&project.modules[index])?;
        }
        let own = self.generics.iter().map(|generic| Derivable::Polykinded(Operation::Generic(generic.prefix)));
        let packages: Vec<Derivable> = request.packages.iter().copied().chain(own).collect();
        for earlier in texts_in(original).iter().chain(&request.earlier).filter(|text| request.can_write(text.home)) {
            self.keep(earlier)?;
        }

        let mut candidates: Vec<&ProjectModule> = project.modules.iter().collect();
        candidates.retain(|module| {
            !module.is_boot()
                && !is_generated(module)
                && !support::is_support(&module.outline.name)
                && request.can_write(module.index)
        });
        let mut subjects = Vec::new();
        let origin = match &request.subjects {
            Subjects::Named(types) => {
                subjects =
                    types.iter().map(|written| find_type(project, &candidates, written)).collect::<Result<_>>()?;
                OrderOrigin::Named
            }
            Subjects::AllIn(indices) => {
                candidates.retain(|module| {
                    indices.contains(&module.index) && !request.generic_modules.contains(&module.index)
                });
                for module in candidates {
                    match data_types_of(module) {
                        Ok(names) => subjects.extend(names.into_iter().map(|name| (name, module))),
                        Err(error) => self.remarks.push(error.into_warning()),
                    }
                }
                OrderOrigin::AllTypes
            }
        };
        for subject in subjects {
            packages.iter().for_each(|&package| _ = self.add(Order::new(&self.exporters, subject, package, origin)));
        }
        Ok(())
    }

    fn add_generics(&mut self, module: &ProjectModule) -> Result<()> {
        for generic in Generic::all_in(self.project, module)? {
            if self.generics.iter().any(|earlier| earlier.prefix == generic.prefix) {
                let message = format!("two polytypic functions are named `{}`", generic.prefix);
                return Err(Diagnostic::new(Code::Usage, message).at_place(&header_of(module), ""));
            }
            self.generics.push(generic);
        }
        Ok(())
    }

    /// Orders again what an earlier run has derived.
    fn keep(&mut self, earlier: &EarlierText) -> Result<()> {
        let home = &self.project.modules[earlier.home];
        for (base, word) in earlier.entries(home) {
            if home.declarations_of(Namespace::Type, base).is_empty() {
                let message =
                    format!("`{word}` for `{base}` is dropped, as `{}` has no such type now", home.outline.name);
                self.remarks
                    .push(Diagnostic::new(Code::NotDerivable, message).at_place(&header_of(home), "").into_warning());
                continue;
            }
            let package = self.package_called(word, home)?;
            let mut order = Order::new(&self.exporters, (home.name_of(base), home), package, OrderOrigin::EarlierRun);
            if earlier.destination == Destination::Inside {
                order.destination = Destination::Inside;
            }
            self.add(order);
        }
        Ok(())
    }

    fn package_called(&mut self, word: Word, home: &ProjectModule) -> Result<Derivable> {
        let own = Derivable::Polykinded(Operation::Generic(word));
        if self.generics.iter().any(|generic| generic.prefix == word) {
            return Ok(own);
        }
        if let Some(package) = Derivable::built_in().find(|package| word == package.word()) {
            return Ok(package);
        }
        let unit = intern(&format!("{word}Unit"));
        let defines_it = |module: &&ProjectModule| {
            module.outline.words.contains(&unit) && !module.declarations_of(Namespace::Value, unit).is_empty()
        };
        let Some(module) = self.project.modules.iter().find(defines_it) else {
            let message =
                format!("an earlier run derived `{word}` for `{}`, and no module defines it now", home.outline.name);
            let help = "name its file with `--generic` again, or delete the word from the head of the generated code";
            return Err(Diagnostic::new(Code::NotDerivable, message).at_place(&header_of(home), "").help(help));
        };
        self.add_generics(module).map(|()| own)
    }

    /// Whether it is a new one.
    fn add(&mut self, order: Order) -> bool {
        if let Some(earlier) = self.orders.iter_mut().chain(&mut self.dropped).find(|earlier| earlier.asks_as(&order)) {
            if order.origin == OrderOrigin::Named {
                earlier.origin = OrderOrigin::Named;
            }
            return false;
        }
        self.orders.push(order);
        true
    }

    /// Each round that does not end it adds, moves or drops an order, and does each at most once to any one.
    fn carry_out(&mut self, request: &Request) -> std::result::Result<Translation, Vec<Diagnostic>> {
        loop {
            let Generated { mut drafts, dependencies, warnings, remarks, mut setbacks } =
                generate(&self.exporters, &self.generics, &self.orders, request.example);
            if setbacks.is_empty() {
                if dependencies.into_iter().filter(|&order| request.can_write(order.home) && self.add(order)).count()
                    > 0
                {
                    continue;
                }
                drafts.extend(self.emptied(&drafts, request));
                match write(&self.exporters, drafts, &self.orders, request.width).map_err(|error| vec![error])? {
                    Ok(translation) => {
                        self.remarks.extend(remarks);
                        return Ok(Translation { warnings, ..translation });
                    }
                    Err(found) => setbacks = found,
                }
            }
            self.give_way(setbacks)?;
        }
    }

    /// For each generated module among the sources of which nothing is left. Its code would no longer compile.
    fn emptied(&self, drafts: &[Draft<'p>], request: &Request) -> Vec<Draft<'p>> {
        let generated = self.project.modules.iter().filter(|module| is_generated(module));
        let homes = generated.filter_map(|module| earlier::home_beside(self.project, module));
        let has_draft = |home: &ProjectModule| {
            drafts.iter().any(|draft| (draft.home.index, draft.destination) == (home.index, Destination::Beside))
        };
        let left = homes.filter(|home| request.can_write(home.index) && !has_draft(home));
        left.map(|home| Draft::for_orders(home, Destination::Beside, std::iter::empty())).collect()
    }

    fn give_way(&mut self, setbacks: Vec<OrderSetback>) -> std::result::Result<(), Vec<Diagnostic>> {
        let mut refused = BTreeMap::new();
        for setback in setbacks {
            match setback {
                OrderSetback::MustGoInside(position) => self.orders[position].destination = Destination::Inside,
                OrderSetback::Refused(position, error) => _ = refused.entry(position).or_insert(error),
            }
        }
        let named = refused.iter().filter(|(position, _)| self.orders[**position].origin == OrderOrigin::Named);
        let errors: Vec<Diagnostic> = named.map(|(_, error)| error.clone()).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        for (removed, (position, error)) in refused.into_iter().enumerate() {
            let order = self.orders.remove(position - removed);
            if order.origin != OrderOrigin::Dependency {
                self.remarks.push(error.into_warning());
            }
            self.dropped.push(order);
        }
        Ok(())
    }
}

/// The generated code among the sources themselves.
fn texts_in(project: &Project) -> Vec<EarlierText> {
    let texts = project.modules.iter().filter(|module| module.source.text().contains(earlier::BANNER));
    let texts = texts.filter_map(|module| {
        let (home, destination) = match is_generated(module) {
            true => (earlier::home_beside(project, module)?, Destination::Beside),
            false => (module, Destination::Inside),
        };
        Some(EarlierText { home: home.index, destination, text: module.source.text().to_owned() })
    });
    texts.collect()
}
