//! Which declarations are rewritten, and which constructors come to hold witnesses.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::exclusions::Exclusions;
use super::gadt::{Gadt, declared_gadts};
use super::problem::Problem;
use super::{Options, Refusable, Refusal, gather};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::infer::synonym_type;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::proof::{Proof, View};
use crate::source::{Extension, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Constructor, ValueDefinition, unused_name};

pub struct Plan<'p> {
    pub project: &'p Project,
    pub options: &'p Options,
    pub exclusions: &'p Exclusions,
    pub gadts: Vec<Gadt<'p>>,
    /// Where each excluded GADT is declared.
    pub excluded: Vec<(Name, Place)>,
    /// The constructors of `gadts`, and the pattern synonyms that provide equations.
    pub constructors: FxHashMap<Name, Arc<Constructor>>,
    synonyms: Vec<Arc<Constructor>>,
    /// The pattern synonyms that take equations from a GADT that stays, and so pass them on as they did.
    pub(super) kept_synonyms: FxHashSet<Name>,
    /// Those of `constructors` that have equations.
    pub witnessed: FxHashSet<Name>,
    /// For a record constructor, the labels of its witnesses.
    pub witness_labels: FxHashMap<Name, Vec<Word>>,
    /// The names, without qualifiers, of `constructors` and their types.
    pub words: FxHashSet<Word>,
    /// The modules that may have to change.
    pub affected: Vec<&'p ProjectModule>,
}

/// A type is looked up by its name, which would find the other declaration.
fn refuse_second_declaration(module: &ProjectModule, gadt: &DataDecl) -> Result<()> {
    let name = &gadt.head.name;
    let mut others = module.interface_declarations(Namespace::Type, name.base)?.filter_map(Decl::declared_type);
    let Some(other) = others.find(|other| other.span != name.span && gadt.instance_of.is_none()) else { return Ok(()) };
    Err(Problem::DeclaredTwice { name, other: other.span }.into())
}

impl<'p> Plan<'p> {
    pub(super) fn new(project: &'p Project, options: &'p Options, exclusions: &'p Exclusions) -> Refusable<Self> {
        let mut plan = Self {
            project,
            options,
            exclusions,
            gadts: Vec::new(),
            excluded: Vec::new(),
            constructors: FxHashMap::default(),
            synonyms: Vec::new(),
            kept_synonyms: FxHashSet::default(),
            witnessed: FxHashSet::default(),
            witness_labels: FxHashMap::default(),
            words: FxHashSet::default(),
            affected: Vec::new(),
        };
        let visible = match options.only {
            Some(only) => project.reachable_from(&project.modules[only]),
            None => project.modules.iter().collect(),
        };
        project.load_imports(
            &visible.iter().copied().filter(|module| module.outline.may_declare_gadt).collect::<Vec<_>>(),
        );
        for (gadts, excluded) in gather(parallel::map(&visible, |module| plan.gadts_in(module)))? {
            plan.gadts.extend(gadts);
            plan.excluded.extend(excluded);
        }
        plan.gadts.sort_by_key(|gadt| gadt.module.index);
        let declared = plan.gadts.iter().flat_map(|gadt| gadt.data.constructors.iter().cloned());
        plan.constructors = declared.map(|constructor| (constructor.name, constructor)).collect();
        plan.witnessed =
            plan.constructors.values().filter(|constructor| constructor.refines()).map(|c| c.name).collect();
        visible.iter().for_each(|module| plan.add_synonyms(module));
        plan.keep_synonyms_of_excluded_gadts();
        plan.words = plan
            .constructors
            .values()
            .flat_map(|constructor| [constructor.name.base, constructor.data_type.base])
            .collect();
        plan.witness_labels = plan.choose_witness_labels();
        plan.affected = plan.find_affected_modules();
        Ok(plan)
    }

    #[expect(clippy::type_complexity, reason = "the two lists are only passed on")]
    fn gadts_in(&self, module: &'p ProjectModule) -> Refusable<(Vec<Gadt<'p>>, Vec<(Name, Place)>)> {
        let refusal = |error: Diagnostic, gadts| vec![Refusal::in_module(module, error, gadts)];
        let declared = match declared_gadts(self.project, module) {
            Err(_) if self.exclusions.has_module(module) => Vec::new(),
            declared => declared.map_err(|error| refusal(error, Vec::new()))?,
        };
        let (excluded, included): (Vec<_>, Vec<_>) =
            declared.into_iter().partition(|(name, ..)| self.exclusions.gadts.contains_key(name));
        let gadts = included.into_iter().map(|(name, span, decl)| {
            refuse_second_declaration(module, decl).map_err(|error| refusal(error, Vec::new()))?;
            let read = || self.project.converter(module).and_then(|converter| converter.data_type(decl)).map(Arc::new);
            let data = self
                .project
                .data_type(name)
                .filter(|_| decl.instance_of.is_none() && !module.is_boot())
                .map_or_else(read, Ok);
            Ok(Gadt { module, span, decl, data: data.map_err(|error| refusal(error, vec![name]))? })
        });
        let excluded = excluded.into_iter().map(|(name, _, decl)| (name, module.source.place(decl.head.name.span)));
        Ok((gather(gadts)?, excluded.collect()))
    }

    /// A synonym that provides equations holds witnesses.
    fn add_synonyms(&mut self, module: &'p ProjectModule) {
        let may_have_some = module.source.extensions.has(Extension::PatternSynonyms)
            && ["pattern", "~"].iter().all(|word| module.outline.words.contains(&intern(word)));
        if !may_have_some || self.exclusions.has_module(module) {
            return;
        }
        for decl in module.interface_syntax().into_iter().flat_map(|syntax| &syntax.decls) {
            let DeclKind::PatternSynonym(synonym) = &decl.kind else { continue };
            let name = module.name_of(synonym.name.base);
            let Ok(ValueDefinition::PatternSynonym(Some(ty))) = self.project.value(name) else { continue };
            let constructor = synonym_type(self.project, name, &ty).constructor;
            if constructor.refines() && !self.exclusions.gadts.contains_key(&name) {
                self.witnessed.insert(name);
                let constructor = Arc::new(constructor);
                self.synonyms.push(constructor.clone());
                self.constructors.insert(name, constructor);
            }
        }
    }

    fn keep_synonyms_of_excluded_gadts(&mut self) {
        if self.exclusions.gadts.is_empty() {
            return;
        }
        while let Some(at) = self.synonyms.iter().position(|synonym| self.matches_what_stays(synonym.name)) {
            let name = self.synonyms.remove(at).name;
            self.witnessed.remove(&name);
            self.constructors.remove(&name);
            self.kept_synonyms.insert(name);
        }
    }

    fn matches_what_stays(&self, synonym: Name) -> bool {
        let stays = |name: Name| {
            let data_type = self.project.constructor(name).filter(|found| found.refines()).map(|found| found.data_type);
            self.stays(data_type.unwrap_or(name))
        };
        let decls = self.project.home_of(synonym).and_then(|home| self.project.resolved(home).ok()).unwrap_or_default();
        decls
            .iter()
            .filter(|decl| matches!(&decl.kind, DeclKind::PatternSynonym(found) if found.name.base == synonym.base))
            .flat_map(|decl| Node::Decl(decl).patterns())
            .filter_map(|pattern| pattern.constructor()?.global())
            .any(stays)
    }

    /// Whether a GADT or a pattern synonym of the project is left as it is.
    pub(super) fn stays(&self, name: Name) -> bool {
        self.exclusions.gadts.contains_key(&name) || self.kept_synonyms.contains(&name)
    }

    fn choose_witness_labels(&self) -> FxHashMap<Name, Vec<Word>> {
        let (mut labels, mut chosen) = (FxHashMap::default(), FxHashSet::default());
        for gadt in &self.gadts {
            let is_record =
                |constructor: &&Arc<Constructor>| constructor.fields.iter().any(|field| field.label.is_some());
            for constructor in
                gadt.data.constructors.iter().filter(is_record).filter(|constructor| constructor.refines())
            {
                let mut letters = constructor.name.base.chars().filter(|c| c.is_alphanumeric());
                let stem: String = letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
                let mark = if self.may_be_unused(gadt.module, constructor.name) { "_" } else { "" };
                let stem = if stem.is_empty() { format!("{mark}proof") } else { format!("{mark}{stem}Proof") };
                // The choice must not depend on importers when modules are translated one by one.
                let rivals =
                    if self.options.only.is_some() { std::slice::from_ref(gadt.module) } else { &self.project.modules };
                let label = |_| {
                    let is_word = |name: Word| rivals.iter().any(|module| module.outline.words.contains(&name));
                    let label = unused_name(&stem, |name| is_word(name) || chosen.contains(&(gadt.module.index, name)));
                    chosen.insert((gadt.module.index, label));
                    label
                };
                labels.insert(constructor.name, constructor.equations.iter().map(label).collect());
            }
        }
        labels
    }

    /// Whether the compiler could find a witness field of this record neither used nor exported.
    fn may_be_unused(&self, module: &ProjectModule, constructor: Name) -> bool {
        let nodes =
            self.project.resolved(module).unwrap_or_default().iter().flat_map(|decl| Node::Decl(decl).descendants());
        let builds_it = |node: Node| match node {
            Node::Expr(Expr { kind: ExprKind::Record(head, _), .. }) => {
                head.as_name().and_then(Ident::global) == Some(constructor)
            }
            _ => false,
        };
        !self.project.is_exported(module, Namespace::Value, constructor) && !nodes.into_iter().any(builds_it)
    }

    fn find_affected_modules(&self) -> Vec<&'p ProjectModule> {
        let is_affected = |module: &&ProjectModule| {
            let extensions = &module.source.extensions;
            let mentions = |constructor: &Arc<Constructor>| {
                let has = |base| module.outline.words.contains(&base);
                has(constructor.name.base)
                    || has(constructor.data_type.base)
                        && (has(intern("deriving"))
                            || has(intern("case")) && has(intern("of")) && extensions.has(Extension::EmptyCase)
                            || extensions.has(Extension::TemplateHaskell))
            };
            let may_mention = module.outline.words.iter().any(|word| self.words.contains(word));
            module.relies_on_gadts
                || self.options.only.is_some() && extensions.has(Extension::Gadts)
                || may_mention && {
                    let visible = self.project.visible_from(module, &self.words);
                    let declared =
                        visible.iter().flat_map(|home| self.gadts_of(home)).flat_map(|gadt| &gadt.data.constructors);
                    declared.chain(&self.synonyms).any(mentions)
                }
        };
        let candidates = parallel::each(&self.project.modules).filter(|module| self.options.asks_for(module));
        let affected: Vec<_> =
            candidates.filter(|module| !self.exclusions.has_module(module)).filter(is_affected).collect();
        self.project.load_imports(&affected);
        affected
    }

    pub fn has(&self, ability: Ability) -> bool {
        self.options.target.has(ability)
    }

    pub fn lacks(&self, ability: Ability) -> bool {
        self.options.target.lacks(ability)
    }

    /// The GADTs and pattern synonyms whose witnesses a proof uses.
    pub fn types_used_by<'a>(&'a self, proof: &'a Proof) -> impl Iterator<Item = Name> + use<'a, 'p> {
        proof.witnesses().filter_map(|witness| Some(self.constructors.get(&witness.constructor)?.data_type))
    }

    pub fn view<'a>(&'a self, module: &'a ProjectModule) -> View<'a> {
        let is_portable = self.lacks(Ability::CurrentLibraries);
        View { project: self.project, module, witnessed: &self.witnessed, is_portable }
    }

    pub fn gadts_of(&self, module: &ProjectModule) -> &[Gadt<'p>] {
        let before = |index| self.gadts.partition_point(|gadt| gadt.module.index < index);
        &self.gadts[before(module.index)..before(module.index + 1)]
    }

    pub fn witnessed_constructor(&self, ident: &Ident) -> Option<&Arc<Constructor>> {
        self.constructors.get(&ident.global()?).filter(|constructor| constructor.refines())
    }

    /// The GADTs and synonyms with witnesses that the code builds or matches.
    pub fn used_in(&self, node: Node) -> Vec<Name> {
        let names = node.patterns().filter_map(Pat::constructor).chain(node.uses());
        let mut used: Vec<Name> = names.filter_map(|name| Some(self.witnessed_constructor(name)?.data_type)).collect();
        if let Node::Decl(Decl { kind: DeclKind::PatternSynonym(synonym), .. }) = node {
            used.extend(self.witnessed_constructor(&synonym.name).map(|constructor| constructor.data_type));
        }
        used
    }

    /// Those that the code matches, or else those that it builds: what a failure inside it is blamed on.
    pub(super) fn refusal(&self, module: &ProjectModule, decl: &Decl, error: Diagnostic) -> Vec<Refusal> {
        let matched = Node::Decl(decl)
            .patterns()
            .filter_map(|pattern| Some(self.witnessed_constructor(pattern.constructor()?)?.data_type));
        let mut gadts: Vec<Name> = matched.collect();
        if gadts.is_empty() || matches!(decl.kind, DeclKind::PatternSynonym(_)) {
            gadts = self.used_in(Node::Decl(decl));
        }
        vec![Refusal::in_module(module, error.or_at(decl.span), gadts)]
    }
}
