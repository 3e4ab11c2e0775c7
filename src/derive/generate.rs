//! Makes the declarations that a list of orders asks for.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::algebra::RecursiveGroup;
use super::code::{ClassInstance, CodeClause, CodeExpr, Declaration};
use super::earlier::is_generated;
use super::entailment::modules_with_instance;
use super::hmap::{Hmap, hmap};
use super::naming::Namer;
use super::order::{Derivable, Destination, Order, OrderOrigin, OrderSetback};
use super::output::{Draft, Exporters, Public, Viewpoint};
use super::plan::Example;
use super::poly::{Generic, Operation, Positions, Relation, Specialisation, Specialiser};
use super::refusal::{Hindrance, RefusalSite, Underivable, place_of_type};
use crate::diagnostic::{Code, Diagnostic};
use crate::project::Project;
use crate::syntax::Name;
use crate::types::{Binder, Kind, Type, TypeDefinition};

#[derive(Default)]
pub struct Generated<'p> {
    pub drafts: Vec<Draft<'p>>,
    /// What was asked for is also exported for the project's other types that turn out to need it.
    pub dependencies: Vec<Order>,
    /// About the types that the user named, and about the others.
    pub warnings: Vec<Diagnostic>,
    pub remarks: Vec<Diagnostic>,
    pub setbacks: Vec<OrderSetback>,
}

/// Serves the orders whose code can see the same constructors.
struct Generator<'g, 'p> {
    project: &'p Project,
    specialiser: Specialiser<'g>,
    example: Example<'g>,
    /// By the index of the module that declares the types.
    drafts: IndexMap<usize, Draft<'p>>,
    public: Public,
    /// The members of groups that have had a package.
    done: FxHashSet<(Derivable, Name)>,
    generated: &'g mut Generated<'p>,
}

pub fn generate<'p>(
    exporters: &Exporters<'p>,
    generics: &[Generic],
    orders: &[Order],
    example: Example,
) -> Generated<'p> {
    let (project, mut generated) = (exporters.project, Generated::default());
    let mut by_viewpoint: IndexMap<Option<usize>, Vec<(usize, &Order)>> = IndexMap::new();
    for (position, order) in orders.iter().enumerate() {
        let inside = (order.destination == Destination::Inside).then_some(order.home);
        by_viewpoint.entry(inside).or_default().push((position, order));
    }
    for (inside, orders) in by_viewpoint {
        let viewpoint = Viewpoint { exporters, inside: inside.map(|index| &project.modules[index]) };
        let specialiser = Specialiser::widest(project, &project.modules[orders[0].1.home], &viewpoint, generics);
        let (drafts, public, done) = Default::default();
        let mut generator =
            Generator { project, specialiser, example, drafts, public, done, generated: &mut generated };
        for &(position, order) in &orders {
            generator.serve(position, order, &orders);
        }
        if inside.is_none() {
            generator.find_dependencies(exporters, &orders);
        }
        for mut draft in generator.drafts.into_values() {
            draft.add_helpers(exporters, &generator.specialiser, &generator.public);
            generator.generated.drafts.push(draft);
        }
    }
    generated
}

impl Generator<'_, '_> {
    fn serve(&mut self, position: usize, order: &Order, all: &[(usize, &Order)]) {
        let home = &self.project.modules[order.home];
        self.specialiser.user = home;
        let draft = self.drafts.entry(order.home).or_insert_with(|| {
            let own = all.iter().map(|(_, order)| *order).filter(|other| other.home == order.home);
            Draft::for_orders(home, order.destination, own)
        });
        let scope = self.project.scope(home).ok().filter(|_| order.destination == Destination::Inside);
        let namer = Namer::new(draft.name, scope);
        match self.declarations(order, &namer) {
            Ok(declarations) => {
                declarations.into_iter().for_each(|each| self.drafts[&order.home].add(position, each));
                for (usual, used) in namer.into_replaced() {
                    let message =
                        format!("`{used}` has a prime, since `{}` has a `{usual}` already", home.outline.name);
                    let place = place_of_type(self.project, order.subject);
                    let warning = Diagnostic::new(Code::NotDerivable, message);
                    self.warn(order, place.iter().fold(warning, |warning, place| warning.at_place(place, "")));
                }
            }
            Err(Underivable { cause: Hindrance::Abstract(ty, _), .. })
                if order.destination == Destination::Beside
                    && ty.head_name().is_some_and(|name| name.module == home.key) =>
            {
                self.generated.setbacks.push(OrderSetback::MustGoInside(position));
            }
            Err(refusal) => {
                let error = self.explain(order, &refusal, &order.headline());
                self.generated.setbacks.push(OrderSetback::Refused(position, error));
            }
        }
    }

    fn declarations(&mut self, order: &Order, namer: &Namer) -> Result<Vec<Declaration>, Underivable> {
        let (project, subject) = (self.project, order.subject);
        let data =
            match project.type_definition(subject).map_err(|error| Hindrance::Unreadable(error.message.clone()))? {
                TypeDefinition::Class(_) => return Err(Hindrance::Class.into()),
                TypeDefinition::Family(_) => return Err(Hindrance::Family(subject).into()),
                TypeDefinition::Synonym(_) => Err(Hindrance::Synonym),
                TypeDefinition::Data(data) => Ok(data),
            };
        let builds = !matches!(order.package, Derivable::Polykinded(operation) if !operation.rebuilds());
        for constructor in data.iter().flat_map(|data| &data.constructors).filter(|_| builds) {
            if self.specialiser.entailment().is_ambiguous(&constructor.signature()) {
                return Err(
                    Underivable::from(Hindrance::Ambiguous).within(project, RefusalSite::whole(constructor.name))
                );
            }
        }
        let package = match order.package {
            Derivable::Polykinded(Operation::Indexed(relation)) => return self.indexed(relation, data?.name, namer),
            Derivable::Polykinded(operation) => return self.polykinded(order, operation, namer),
            Derivable::Hmap => {
                return Ok(match hmap(project, &mut self.specialiser, subject, namer)? {
                    Hmap::Direct(specialisation) => Vec::from_iter(self.export(specialisation, namer)),
                    Hmap::ThroughMap(function) => vec![Declaration::Function(function)],
                });
            }
            _ if self.done.contains(&(order.package, subject)) => return Ok(Vec::new()),
            Derivable::Fold => RecursiveGroup::fold_package,
            Derivable::Functor => RecursiveGroup::functor_package,
            Derivable::Nested => RecursiveGroup::nested_package,
        };
        let mut group = RecursiveGroup::of(project, data?.name, namer)?;
        let declarations = package(&mut group, &mut self.specialiser)?;
        self.done.extend(group.members.iter().map(|member| (order.package, member.name)));
        Ok(declarations)
    }

    fn warn(&mut self, order: &Order, warning: Diagnostic) {
        match order.origin {
            OrderOrigin::Named => self.generated.warnings.push(warning.into_warning()),
            OrderOrigin::AllTypes => self.generated.remarks.push(warning.into_warning()),
            OrderOrigin::EarlierRun | OrderOrigin::Dependency => {}
        }
    }

    fn explain(&self, order: &Order, refusal: &Underivable, headline: &str) -> Diagnostic {
        let place = place_of_type(self.project, order.subject);
        let error = refusal.to_diagnostic(self.project, Code::NotDerivable, headline, place);
        let is_map = order.package == Derivable::Polykinded(Operation::Map) && order.origin == OrderOrigin::Named;
        if !is_map || !matches!(refusal.cause, Hindrance::Refined(_)) {
            return error;
        }
        let error = error.note("which functions can be mapped over a refined index depends on the term");
        match (self.example)(self.project, order.subject) {
            Some(command) => error.help(format!("try `{command}`")),
            None => error,
        }
    }

    /// A parameter that cannot vary is held fixed, with a warning, as long as the function is still of use.
    fn polykinded(
        &mut self,
        order: &Order,
        operation: Operation,
        namer: &Namer,
    ) -> Result<Vec<Declaration>, Underivable> {
        let (mut wanted, held) = self.specialiser.widest_of(operation, order.subject);
        let kind = self.project.kind_of(order.subject);
        let is_refined = |refusal: &Underivable| matches!(refusal.cause, Hindrance::Refined(_));
        let needs_no_argument = match operation {
            Operation::Equal => true,
            Operation::Generic(_) => held.iter().all(|(_, refusal)| is_refined(refusal)),
            Operation::Zip => kind == Kind::Star,
            _ => kind == Kind::Star && order.origin != OrderOrigin::AllTypes,
        };
        if wanted.varying.is_empty() && !needs_no_argument {
            let refined = held.iter().filter(|(_, refusal)| is_refined(refusal)).map(|(position, _)| *position);
            let Some(over_indices) = self.specialiser.over_indices(&wanted, refined) else {
                return Err(held
                    .into_iter()
                    .next()
                    .map_or_else(|| Hindrance::NoValues(kind).into(), |(_, refusal)| refusal));
            };
            wanted = over_indices;
        }
        let found = self.specialiser.specialise(wanted)?;
        for (position, refusal) in held.iter().filter(|(position, _)| !found.varying.contains(position)) {
            let headline = format!("`{}` takes no argument for parameter {}", found.suggested_name(), position + 1);
            self.warn(order, self.explain(order, refusal, &headline));
        }
        Ok(Vec::from_iter(self.export(found, namer)))
    }

    /// The function, and unless there is one already the instance. `GCompare` brings its superclass with it.
    fn indexed(&mut self, relation: Relation, subject: Name, namer: &Namer) -> Result<Vec<Declaration>, Underivable> {
        let wanted = Specialisation::new(Operation::Indexed(relation), subject, Positions::new());
        let mut declarations = Vec::new();
        if relation == Relation::Ord {
            // Its own refusal goes before that of the superclass.
            self.specialiser.specialise(wanted.clone())?;
            declarations = self.indexed(Relation::Eq, subject, namer)?;
        }
        let found = self.specialiser.specialise(wanted)?;
        let Some(function) = self.export(found.clone(), namer) else { return Ok(declarations) };
        declarations.push(function);
        let parameters = self.project.data_type(subject).map(|data| data.parameters.clone()).unwrap_or_default();
        let family = Type::Con(subject).applied(parameters.iter().rev().skip(1).rev().map(Binder::to_type));
        let method = relation.indexed(self.project);
        let head = Type::app(Type::Con(method.class), family);
        if modules_with_instance(self.project, method.class, subject).all(is_generated) {
            let clauses = vec![CodeClause { patterns: Vec::new(), body: CodeExpr::specialised(found.clone()) }];
            declarations.push(Declaration::Instance(ClassInstance {
                context: found.context,
                head,
                method: method.name,
                clauses,
            }));
        }
        Ok(declarations)
    }

    fn export(&mut self, specialisation: Specialisation, namer: &Namer) -> Option<Declaration> {
        let function = self.specialiser.function_of(&specialisation)?.clone();
        let name = namer.name(&specialisation.suggested_name());
        self.public
            .insert(specialisation, (self.specialiser.user.index, name))
            .is_none()
            .then_some(Declaration::Function(function))
    }

    fn find_dependencies(&mut self, exporters: &Exporters, orders: &[(usize, &Order)]) {
        let made: Vec<Specialisation> = self.specialiser.functions().map(|(each, _)| each.clone()).collect();
        for each in made {
            let package = Derivable::Polykinded(each.operation);
            let is_asked_for = orders.iter().any(|(_, order)| order.package == package);
            let Some(home) = self.project.home_of(each.subject).filter(|_| is_asked_for) else { continue };
            let widest = match each.operation {
                Operation::Indexed(_) => each.clone(),
                operation => self.specialiser.widest_of(operation, each.subject).0,
            };
            let order = Order::new(exporters, (each.subject, home), package, OrderOrigin::Dependency);
            if order.destination == Destination::Beside
                && self.specialiser.specialise(widest).is_ok_and(|found| found == each)
            {
                self.generated.dependencies.push(order);
            }
        }
    }
}
