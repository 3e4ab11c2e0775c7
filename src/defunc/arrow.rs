//! The declarations that depend on no closure of the program: the appliers, the instances, and the module `Closures`.

use super::common::{Common, FunctionClass};
use crate::emit::{Width, new_module};
use crate::hs::{DataKeyword, Hs, ImportForm, hs};
use crate::project::Project;
use crate::source::{Extension, Source, Word, intern};
use crate::syntax::{Name, Namespace};

pub const ARROW_SUMMARY: &str = "The function values of the program.";

/// The extensions that would change the meaning of `Closures`, if a package had them on for all its modules.
const UNWANTED: [(Extension, &str); 3] = [
    (Extension::Strict, "NoStrict"),
    (Extension::StrictData, "NoStrictData"),
    (Extension::RebindableSyntax, "NoRebindableSyntax"),
];

/// How to write a name of the Prelude.
type Spell<'a> = &'a mut dyn FnMut(Namespace, Name) -> Word;

/// `apply :: Arrow a b -> a -> b`
pub fn dispatch_signature(function: Word, closure: Word) -> Hs {
    Hs::signature(function, hs![closure, " a b -> a -> b"])
}

pub fn opaque_clause(common: &Common, is_strict: bool) -> Hs {
    let left = hs![common.names.apply, " (", common.names.opaque, " f) ", Hs::named("x").lazy_if(is_strict)];
    Hs::clause(left, "f x".into())
}

/// What follows `apply`, wherever that is. `is_strict` says whether the module has `Strict`.
pub fn companions(common: &mut Common, is_strict: bool, spell: Spell) -> Vec<Hs> {
    let mut all: Vec<Hs> = (2..=common.longest_application).map(|count| applier(common, count, is_strict)).collect();
    all.extend(common.plan.instances.iter().map(|&class| instance(common, class, is_strict, spell)));
    all
}

/// It takes one argument at a time, so that the work for the first is shared among all the seconds.
fn applier(common: &mut Common, count: usize, is_strict: bool) -> Hs {
    let [name, for_the_rest, apply] = [count, count - 1, 1].map(|count| Hs::from(common.names.applier(count)));
    let (parameters, [b, f, x]) = (Hs::numbered("a", count), ["b", "f", "x"].map(Hs::named));
    let arrow = Hs::from(common.names.arrow);
    let closure = parameters.iter().rfold(b.clone(), |rest, next| arrow.clone().applied_to([next.clone(), rest]));
    let ty = Hs::function_type([closure].into_iter().chain(parameters), b);
    let left = name.clone().applied_to([f.clone(), x.clone()].map(|variable| variable.lazy_if(is_strict)));
    Hs::lines([Hs::signature(name, ty), Hs::clause(left, for_the_rest.applied_to([apply.applied_to([f, x])]))])
}

/// Each method is that of real functions.
fn instance(common: &Common, class: FunctionClass, is_strict: bool, spell: Spell) -> Hs {
    let mut prelude = |base: &str| Hs::from(spell(Namespace::Value, Name::new("GHC.Base", base)));
    let ([f, g], apply) = (["f", "g"].map(Hs::named), Hs::from(common.names.apply));
    let [real_f, real_g] = [&f, &g].map(|closure| apply.clone().applied_to([closure.clone()]));
    let (method, arguments) = match class {
        FunctionClass::Semigroup => ("<>", vec![real_f, real_g]),
        FunctionClass::Monoid => ("mempty", Vec::new()),
        FunctionClass::Functor => ("fmap", vec![f.clone(), real_g]),
        FunctionClass::Applicative => ("<*>", vec![real_f, real_g]),
        FunctionClass::Monad => (">>=", vec![real_f, prelude("fmap").applied_to([apply, g.clone()])]),
    };
    let mut clause = |method: &str, arguments: Vec<Hs>| {
        let parameters = [&f, &g].into_iter().take(arguments.len()).map(|name| name.clone().lazy_if(is_strict));
        let real = prelude(method).applied_to(arguments);
        Hs::clause(Hs::named(method).applied_to(parameters), Hs::from(common.names.opaque).applied_to([real]))
    };
    let mut clauses = vec![clause(method, arguments)];
    if class == FunctionClass::Applicative {
        clauses.push(clause("pure", vec![f.clone()]));
    }
    let (name, arrow) = (spell(Namespace::Type, class.name()), common.names.arrow);
    let head = match class {
        FunctionClass::Semigroup | FunctionClass::Monoid => hs![name, " b => ", name, " (", arrow, " a b)"],
        _ => hs![name, " (", arrow, " a)"],
    };
    Hs::instance(head, clauses)
}

/// `Closures`, which every module can import because it knows of none.
pub fn own_module(project: &Project, common: &mut Common, width: Width) -> Source {
    let names = &common.names;
    let (name, arrow, apply, class, enter) = (names.module, names.arrow, names.apply, names.class, names.enter);
    let is_on = |extension| project.modules.iter().any(|module| module.source.default_extensions().has(extension));
    let turned_off = UNWANTED.into_iter().filter(|(extension, _)| is_on(*extension)).map(|(_, off)| off);
    let extensions = ["ExistentialQuantification"].into_iter().chain(turned_off).map(Hs::named);
    let prelude = if common.plan.instances.is_empty() { ImportForm::Only(Vec::new()) } else { ImportForm::All };

    let mut constructors = vec![hs!["forall closure. ", class, " closure => ", arrow, " (closure a b)"]];
    let mut dispatch = vec![
        dispatch_signature(apply, arrow),
        Hs::clause(hs![apply, " (", arrow, " closure) x"], hs![enter, " closure x"]),
    ];
    if common.has_opaque {
        constructors.push(hs![names.opaque, " (a -> b)"]);
        dispatch.push(opaque_clause(common, false));
    }
    let method = dispatch_signature(enter, intern("closure"));
    let mut paragraphs = vec![
        Hs::pragma("LANGUAGE", Hs::separated(extensions, ", ")),
        hs!["module ", name, " where"].documented("Function values as data. Each module has a type for its own."),
        Hs::import(intern("Prelude"), false, None, prelude),
        Hs::data(DataKeyword::Data, hs![arrow, " a b"], constructors).documented(ARROW_SUMMARY),
        hs!["class ", class, " closure where", Hs::block(2, [method])].documented("The closures of one module."),
        Hs::lines(dispatch),
    ];
    paragraphs.extend(companions(common, false, &mut |_, name| name.base));
    new_module(format!("{name}.hs"), &Hs::paragraphs(paragraphs), width)
}
