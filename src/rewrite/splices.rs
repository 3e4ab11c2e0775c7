//! Template Haskell that may build or match a rewritten constructor without the module naming it.

use rustc_hash::FxHashSet;

use super::opaque::{self, Opaque, ident_of};
use super::plan::Plan;
use super::problem::Problem;
use super::{Refusable, Refusal, gather};
use crate::diagnostic::Span;
use crate::parallel;
use crate::project::{ProjectModule, Scope};
use crate::source::{Extension, Token, intern};
use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind, Name, Namespace, QUOTE, SPLICE};

/// The functions that come by a name without a quote of it.
const FINDS_NAMES: &[&str] = &["mkName", "mkNameG_d", "lookupName", "lookupValueName"];

/// Those that read declarations, and so can come by constructors that are not in scope.
const READS_DECLARATIONS: &[&str] = &["reify", "reifyDatatype", "reifyInstances"];

/// Those that build or match a constructor, given its name.
const USES_CONSTRUCTORS: &[&str] = &[
    "ConE",
    "conE",
    "RecConE",
    "recConE",
    "ConP",
    "conP",
    "RecP",
    "recP",
    "InfixP",
    "infixP",
    "UInfixP",
    "uInfixP",
    "UnboundVarE",
    "unboundVarE",
];

/// Those that do both.
const WRITES_CONSTRUCTORS: &[&str] =
    &["dyn", "dataToExpQ", "dataToPatQ", "liftData", "parseExp", "parsePat", "parseDecs"];

/// Those that declare what needs the `GADTs` extension.
const DECLARES_GADTS: &[&str] =
    &["GadtC", "gadtC", "RecGadtC", "recGadtC", "ForallC", "forallC", "EqualityT", "equalityT"];

pub(super) fn refuse_those_in_reach(plan: &Plan) -> Refusable<()> {
    if plan.witnessed.is_empty() {
        return Ok(());
    }
    let is_checked = |module: &&ProjectModule| {
        can_splice(module)
            && !plan.exclusions.has_module(module)
            && plan.options.asks_for(module)
            && plan.project.reachable_from(module).iter().any(|home| !plan.gadts_of(home).is_empty())
    };
    let modules: Vec<&ProjectModule> = plan.project.modules.iter().filter(is_checked).collect();
    gather(parallel::map(modules, |module| refuse_in(plan, module))).map(drop)
}

fn can_splice(module: &ProjectModule) -> bool {
    [Extension::TemplateHaskell, Extension::QuasiQuotes].into_iter().any(|on| module.source.extensions.has(on))
}

fn refuse_in(plan: &Plan, module: &ProjectModule) -> Refusable<()> {
    let unreadable = |error| vec![Refusal::in_module(module, error, Vec::new())];
    let (decls, scope) =
        (plan.project.resolved(module).map_err(unreadable)?, plan.project.scope(module).map_err(unreadable)?);
    let homes: FxHashSet<_> = plan.project.reachable_from(module).into_iter().map(|home| home.key).collect();
    let mut imported: Vec<Name> = plan.witnessed.iter().copied().filter(|name| homes.contains(&name.module)).collect();
    imported.sort();
    let visible: Vec<Name> = imported.iter().copied().filter(|&name| scope.contains(Namespace::Value, name)).collect();
    let types = |names: &[Name]| names.iter().filter_map(|name| Some(plan.constructors.get(name)?.data_type)).collect();
    for splice in opaque::all_in(&module.source, decls).iter().filter(|opaque| opaque.what == SPLICE) {
        // `mkName "Lit"`
        for token in &splice.tokens {
            let is_spelled = |name: &&Name| token.text.trim_matches('"') == name.base.as_str();
            if let Some(name) = visible.iter().find(is_spelled) {
                let token = Token { text: name.base.as_str(), ..*token };
                return Err(vec![Refusal::in_module(module, splice.refusal(&token), types(&[*name]))]);
            }
        }
        let code = CompileTimeCode::of(plan, module, scope, splice);
        let uses_constructors = code.has_any(USES_CONSTRUCTORS);
        let in_reach = if code.has_any(READS_DECLARATIONS) && (uses_constructors || code.has_any(DECLARES_GADTS)) {
            &imported[..]
        } else if code.has_any(WRITES_CONSTRUCTORS) || code.has_any(FINDS_NAMES) && uses_constructors {
            &visible[..]
        } else {
            &[]
        };
        if let Some(first) = in_reach.first() {
            let error = Problem::SpliceFindsConstructors { first: *first, at: splice.span }.worded();
            return Err(vec![Refusal::in_module(module, error, types(in_reach))]);
        }
    }
    Ok(())
}

/// The first splice for declarations that may need the `GADTs` extension.
pub(super) fn first_that_may_need_gadts(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Option<Span> {
    let scope = plan.project.scope(module).ok().filter(|_| can_splice(module))?;
    let mut splices = decls.iter().filter(|decl| matches!(decl.kind, DeclKind::Unsupported(SPLICE)));
    let may_need_them = |decl: &&Decl| {
        let Some(splice) = opaque::all_in(&module.source, std::slice::from_ref(decl)).into_iter().next() else {
            return false;
        };
        let code = CompileTimeCode::of(plan, module, scope, &splice);
        code.is_partly_unknown
            || code.has_any(DECLARES_GADTS)
            || declares_gadt(&splice.tokens)
            || code.modules.iter().any(|home| quotes_gadt(plan, home))
    };
    splices.find(may_need_them).map(|decl| decl.span)
}

fn declares_gadt(tokens: &[Token]) -> bool {
    let mut after_keyword = tokens.iter().skip_while(|token| !matches!(token.text, "data" | "newtype"));
    after_keyword.any(|token| matches!(token.text, "where" | "forall" | "=>")) || tokens.iter().any(|t| t.text == "~")
}

fn quotes_gadt(plan: &Plan, module: &ProjectModule) -> bool {
    let decls = plan.project.resolved(module).unwrap_or_default();
    let nodes = decls.iter().flat_map(|decl| Node::Decl(decl).descendants());
    let mut quotes = nodes.filter(|&node| opaque::unsupported_part(node) == Some(QUOTE));
    quotes.any(|quote| declares_gadt(&module.source.tokens_within(quote.span())))
}

/// What runs for one splice.
struct CompileTimeCode<'a> {
    splice: &'a Opaque<'a>,
    /// The modules of the project that it may call, and that import Template Haskell.
    modules: Vec<&'a ProjectModule>,
    /// Whether it calls a library that builds on Template Haskell.
    is_partly_unknown: bool,
}

impl<'a> CompileTimeCode<'a> {
    fn of(plan: &Plan<'a>, module: &ProjectModule, scope: &Scope, splice: &'a Opaque<'a>) -> Self {
        let mut homes = FxHashSet::default();
        // The function of `makeLenses ''T` or `$(f x)`, or the quoter, comes first.
        let first = splice.tokens.iter().find(|token| token.text.starts_with(char::is_alphabetic));
        let is_partly_unknown = first.is_some_and(|token| match scope.lookup(Namespace::Value, &ident_of(token)) {
            Some(name) => plan.project.home_of(name).is_none() && !is_part_of_ghc(name),
            None => scope.has_unread_imports(),
        });
        for token in splice.tokens.iter().filter(|token| token.is_name()) {
            let home = scope.lookup(Namespace::Value, &ident_of(token)).and_then(|name| plan.project.home_of(name));
            homes.extend(home.map(|home| home.index).filter(|&home| home != module.index));
        }
        let uses_template_haskell = |home: &&ProjectModule| {
            home.source.extensions.has(Extension::TemplateHaskellQuotes)
                || home.outline.imports.iter().any(|import| import.name.starts_with("Language.Haskell"))
        };
        let reached = homes.into_iter().flat_map(|home| plan.project.reachable_from(&plan.project.modules[home]));
        Self { splice, modules: reached.filter(uses_template_haskell).collect(), is_partly_unknown }
    }

    fn has_any(&self, words: &[&str]) -> bool {
        self.splice.tokens.iter().any(|token| words.contains(&token.base))
            || self.modules.iter().any(|home| words.iter().any(|word| home.outline.words.contains(&intern(word))))
    }
}

fn is_part_of_ghc(name: Name) -> bool {
    ["GHC.", "Data.Foldable", "Data.Traversable", "Data.Functor", "Control.Monad", "Language.Haskell.TH"]
        .iter()
        .any(|prefix| name.module.starts_with(prefix))
}
