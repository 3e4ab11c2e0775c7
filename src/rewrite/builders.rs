//! Smart constructors, so that code which only builds values hardly changes:
//!
//! ```haskell
//! mkLit :: Int -> Expr Int
//! mkLit = Lit refl
//! ```
//!
//! One is in scope only where its constructor is, under the same qualifiers, and no two constructors of different
//! names get the same name. So it is ambiguous nowhere that the constructor was not.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::gadt::Gadt;
use super::plan::Plan;
use super::writer::ProofWriter;
use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, append_declarations};
use crate::hs::{Hs, hs};
use crate::parallel;
use crate::project::ProjectModule;
use crate::source::{Extension, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::{Constructor, EquationOrigin, Type};

/// Up to this many uses, `refl` at each is less to read than a new function.
const FEW_USES: usize = 3;

#[derive(Default)]
pub struct Builders {
    names: FxHashMap<Name, Word>,
    /// By module, the uses of constructors that a builder takes the place of.
    uses: FxHashMap<usize, FxHashMap<NodeId, Word>>,
    /// By module, the entries of its import and export lists that get builders after them.
    listed: FxHashMap<usize, IndexMap<Span, Vec<Word>>>,
}

/// A use of a constructor whose witnesses are all reflexivity.
struct Use<'p> {
    constructor: Name,
    module: &'p ProjectModule,
    expr: NodeId,
    is_infix: bool,
    /// The entry of an import list that brings the constructor, if it comes through one.
    entry: Option<Span>,
}

impl Builders {
    pub fn choose(plan: &Plan, analyses: &[Analysis]) -> Self {
        let mut builders = Self::default();
        // A preprocessor cannot know whether an import has been given builders.
        if plan.options.only.is_some() {
            return builders;
        }
        let mut by_constructor: FxHashMap<Name, Vec<Use>> = FxHashMap::default();
        for found in parallel::map(analyses, |analysis| uses_in(plan, analysis)).into_iter().flatten() {
            by_constructor.entry(found.constructor).or_default().push(found);
        }
        let obstacles = std::cell::LazyCell::new(|| Obstacles::of(plan));
        for gadt in &plan.gadts {
            for (written, constructor) in constructors_of(gadt) {
                let Some(uses) = by_constructor.get(&constructor.name) else { continue };
                let is_worth_it = uses.len() > FEW_USES || uses.iter().any(|found| found.is_infix);
                if is_worth_it && has_plain_signature(gadt, written, constructor) && !obstacles.hides(constructor) {
                    builders.add(plan, gadt.module, constructor, uses, &obstacles);
                }
            }
        }
        builders
    }

    fn add(
        &mut self,
        plan: &Plan,
        home: &ProjectModule,
        constructor: &Constructor,
        uses: &[Use],
        obstacles: &Obstacles,
    ) {
        let is_free = |name: &Word| {
            let has_it = |module| {
                plan.project
                    .scope(module)
                    .map_or(true, |scope| scope.has(Namespace::Value, *name) || scope.has_unknown_names())
            };
            !obstacles.words.contains(name) && !has_it(home) && !uses.iter().any(|found| has_it(found.module))
        };
        let Some(name) = names_for(constructor.name.base, &obstacles.words).into_iter().find(is_free) else { return };
        if uses.iter().any(|found| found.module.index != home.index) {
            match exported_by(home, constructor) {
                Listing::Implied => {}
                Listing::Entry(entry) => self.list(home, entry, name),
                Listing::Other => return,
            }
        }
        self.names.insert(constructor.name, name);
        for found in uses {
            self.uses.entry(found.module.index).or_default().insert(found.expr, name);
            if let Some(entry) = found.entry {
                self.list(found.module, entry, name);
            }
        }
    }

    fn list(&mut self, module: &ProjectModule, entry: Span, name: Word) {
        let names = self.listed.entry(module.index).or_default().entry(entry).or_default();
        if !names.contains(&name) {
            names.push(name);
        }
    }

    pub fn at(&self, module: &ProjectModule, constructor: NodeId) -> Option<Word> {
        self.uses.get(&module.index)?.get(&constructor).copied()
    }

    /// Declares the module's own builders beside their types, and adds builders to its lists.
    pub fn write(&self, analysis: &Analysis, writer: &mut ProofWriter, edits: &mut Edits) -> Result<()> {
        let (module, plan) = (analysis.module, writer.plan);
        for (&entry, names) in self.listed.get(&module.index).into_iter().flatten() {
            edits.wrap("", entry, Hs::each_after(", ", names.iter().map(|&name| name.into())));
        }
        for gadt in plan.gadts_of(module) {
            let mut declarations = Vec::new();
            for (written, constructor) in constructors_of(gadt) {
                if let Some(&name) = self.names.get(&constructor.name) {
                    declarations.push(declaration(name, gadt, written, constructor, writer)?);
                }
            }
            let whole = analysis.decls.iter().map(|decl| decl.span).find(|span| span.contains(gadt.span));
            append_declarations(edits, &module.source, module.syntax()?, whole, &declarations);
        }
        Ok(())
    }
}

/// What the project as a whole has that could get in a builder's way.
struct Obstacles {
    words: FxHashSet<Word>,
    /// The names that boot files declare.
    in_boot_files: FxHashSet<Word>,
    /// By module, the names that its importers have in `hiding` lists, which would not hide a builder.
    hidden: FxHashSet<(Word, Word)>,
}

impl Obstacles {
    fn of(plan: &Plan) -> Self {
        let (mut words, mut in_boot_files, mut hidden) =
            (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        for module in &plan.project.modules {
            words.extend(module.outline.words.iter().chain(&module.outline.pasted_words));
            if module.is_boot() {
                in_boot_files.extend(&module.outline.words);
            } else if module.outline.words.contains(&intern("hiding")) && !module.outline.words.is_disjoint(&plan.words)
            {
                let entries = module.interface_syntax().into_iter().flat_map(Module::listed_items);
                let names = entries.filter(|listed| listed.is_hidden).map(|listed| listed.item.name.base);
                for name in names.filter(|name| plan.words.contains(name)) {
                    hidden.extend(plan.project.reachable_from(module).iter().map(|home| (home.key, name)));
                }
            }
        }
        Self { words, in_boot_files, hidden }
    }

    fn hides(&self, constructor: &Constructor) -> bool {
        let is_hidden =
            |base| self.in_boot_files.contains(&base) || self.hidden.contains(&(constructor.name.module, base));
        is_hidden(constructor.name.base) || is_hidden(constructor.data_type.base)
    }
}

/// `mkLit` for `Lit`, `.+` for `:+` and `.+.` for `:+:`, and then the second choices.
fn names_for(constructor: Word, words: &FxHashSet<Word>) -> Vec<Word> {
    let Some(symbols) = constructor.strip_prefix(':') else {
        return ["mk", "make", "build"].map(|verb| intern(&[verb, &constructor].concat())).to_vec();
    };
    let with = |mark: &str| {
        let symmetric = symbols.strip_suffix(':').map(|inner| [inner, mark].concat());
        let rest = symmetric.filter(|rest| !words.contains(&intern(&[":", rest].concat())));
        intern(&[mark, rest.as_deref().unwrap_or(symbols)].concat())
    };
    [".", "%", "^"].map(with).into_iter().filter(|name| *name != "..").collect()
}

fn constructors_of<'g>(gadt: &'g Gadt) -> impl Iterator<Item = (&'g ConstructorDecl, &'g Constructor)> {
    let written = gadt.decl.constructors.iter().flat_map(|written| written.names.iter().map(move |_| written));
    written.zip(gadt.data.constructors.iter().map(|constructor| &**constructor))
}

/// Whether a function can have the constructor's signature as it is written, with no new extension.
fn has_plain_signature(gadt: &Gadt, written: &ConstructorDecl, constructor: &Constructor) -> bool {
    let source = &gadt.module.source;
    let whole = constructor
        .refined(&Type::curried(constructor.fields.iter().map(|f| f.ty.clone()), constructor.result.clone()));
    let is_plain_constraint = |constraint: &Type| {
        let refined = constructor.refined(constraint);
        matches!(refined.spine(), (Type::Con(_), arguments)
            if matches!(arguments[..], [variable @ Type::Var(_)] if whole.contains(variable)))
    };
    let states_kinds = source.tokens(written.span).filter(|token| token.text == "::").count() > 1
        && written.braces.is_none()
        || written.forall.iter().flatten().any(|binder| binder.kind.is_some());
    written.result.is_some()
        && !states_kinds
        && source.directives().is_empty()
        && !source.extensions.has(Extension::LinearTypes)
        && constructor.equations.iter().all(|equation| matches!(equation.origin, EquationOrigin::Index(_)))
        && written.context.iter().flat_map(TypeExpr::constraints).all(|constraint| constraint.as_equality().is_none())
        && constructor.context.iter().all(is_plain_constraint)
        && !whole.any(&mut |part| matches!(part, Type::Forall(_) | Type::Family(..)))
}

fn declaration(
    name: Word,
    gadt: &Gadt,
    written: &ConstructorDecl,
    constructor: &Constructor,
    writer: &mut ProofWriter,
) -> Result<Hs> {
    let copy = |ty: &TypeExpr| Hs::copy_of_type(ty.without_parens(), &gadt.module.source);
    let context = Hs::context(written.context.iter().flat_map(TypeExpr::constraints).map(copy).collect());
    let fields = written.each_field().map(|(_, field)| copy(&field.ty));
    let ty = hs![context, Hs::function_type(fields, written.result.as_ref().map(copy).unwrap_or_default())];
    // An import may bring the same name.
    let spelled = writer.plan.project.scope(gadt.module)?.spell(Namespace::Value, constructor.name);
    let witnesses = constructor.equations.iter().map(|_| writer.witness(constructor.name, None));
    let body = Hs::from(spelled.unwrap_or(constructor.name.base)).applied_to(witnesses.collect::<Result<Vec<_>>>()?);
    let mut lines = vec![Hs::signature(name, ty), Hs::clause(name.into(), body)];
    if gadt.module.declares_fixity(constructor.name.base) {
        lines.push(Hs::fixity(writer.plan.project.fixity(constructor.name), name));
    }
    Ok(Hs::lines(lines))
}

/// How an import or export list passes a constructor on.
enum Listing {
    /// With all that its module defines.
    Implied,
    Entry(Span),
    Other,
}

fn exported_by(home: &ProjectModule, constructor: &Constructor) -> Listing {
    let Ok(syntax) = home.syntax() else { return Listing::Other };
    let Some(exports) = &syntax.exports else { return Listing::Implied };
    let listing = exports.iter().find_map(|export| match export {
        Export::Module(name) => (*name == home.outline.name).then_some(Listing::Implied),
        Export::Item(item) => {
            let has_it = item.all_children || item.children.iter().any(|child| child.base == constructor.name.base);
            (item.name.base == constructor.data_type.base && has_it).then_some(Listing::Entry(item.span))
        }
    });
    listing.unwrap_or(Listing::Other)
}

fn imported_by(analysis: &Analysis, written: &Ident, constructor: &Constructor, home: &ProjectModule) -> Listing {
    let (module, source) = (analysis.module, &analysis.module.source);
    let Ok(syntax) = module.syntax() else { return Listing::Other };
    let serves_it = |import: &&Import| {
        module.imported.get(&import.module) == Some(&home.index)
            && !source.is_conditional(import.span.start)
            && written
                .qualifier
                .map_or(!import.qualified, |qualifier| import.alias.unwrap_or(import.module) == qualifier)
    };
    let mut imports = syntax.imports.iter().filter(serves_it);
    let (Some(import), None) = (imports.next(), imports.next()) else { return Listing::Other };
    let Some(items) = import.items.as_ref().filter(|_| !import.hiding) else { return Listing::Implied };
    // An entry that nothing used any more would draw a warning.
    let data_type = constructor.data_type.base;
    let names_type = || {
        let mut types = analysis.decls.iter().filter(|decl| matches!(decl.kind, DeclKind::Signature(..)));
        types.any(|decl| source.tokens(decl.span).any(|token| token.base == data_type.as_str()))
    };
    match items.iter().find(|item| item.name.base == data_type && item.all_children) {
        Some(item) if names_type() => Listing::Entry(item.span),
        _ => Listing::Other,
    }
}

fn uses_in<'p>(plan: &Plan<'p>, analysis: &Analysis<'p>) -> Vec<Use<'p>> {
    let (module, facts) = (analysis.module, &analysis.facts);
    let (mut uses, mut operators, mut special) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let mut entries: FxHashMap<(Name, Option<Word>), Listing> = FxHashMap::default();
    for node in analysis.decls.iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        let Node::Expr(expr) = node else { continue };
        match &expr.kind {
            // Only a constructor has labels, and its type variables in that order.
            ExprKind::Record(head, _) | ExprKind::TypeApp(head, _) => drop(special.insert(head.id)),
            ExprKind::Infix { operator, .. }
            | ExprKind::LeftSection { operator, .. }
            | ExprKind::RightSection { operator, .. } => {
                operators.insert(operator.id);
            }
            ExprKind::Name(written) if !special.contains(&expr.id) => {
                let Some(constructor) = plan.witnessed_constructor(written) else { continue };
                let Some(home) = plan.project.home_of(constructor.name) else { continue };
                let is_infix = operators.contains(&expr.id);
                let has_proof =
                    (0..constructor.equations.len()).any(|index| facts.witnesses.contains_key(&(expr.id, index)));
                if has_proof || is_infix && facts.casts.contains_key(&expr.id) {
                    continue;
                }
                let listing = entries.entry((constructor.name, written.qualifier)).or_insert_with(|| {
                    if home.index == module.index {
                        Listing::Implied
                    } else {
                        imported_by(analysis, written, constructor, home)
                    }
                });
                let entry = match *listing {
                    Listing::Implied => None,
                    Listing::Entry(entry) => Some(entry),
                    Listing::Other => continue,
                };
                uses.push(Use { constructor: constructor.name, module, expr: expr.id, is_infix, entry });
            }
            _ => {}
        }
    }
    uses
}
