//! Writes the `Functor` instances that are derived through a function. The compiler cannot see into a closure.
//!
//! ```haskell
//! newtype Cont r a = Cont ((a -> r) -> r) deriving Functor
//! instance Functor (Cont r) where
//!   fmap f (Cont x1) = Cont (\x2 -> x1 (\x3 -> x2 (f x3)))
//! ```

use indexmap::IndexSet;

use crate::defunc::common::FunctionClass;
use crate::defunc::signature::has_functions;
use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, Imports, LocalNames, append_declarations, insert_imports};
use crate::hs::{Hs, hs};
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Source};
use crate::syntax::{DataDecl, DeclKind, Name, Namespace, Strategy, TypeExpr, builtin};
use crate::types::{Binder, Constructor, DataType, Type};

pub fn written_out(project: &Project, module: &ProjectModule) -> Result<Option<Source>> {
    if !module.outline.words.contains(&FunctionClass::Functor.name().base) {
        return Ok(None);
    }
    let (source, syntax, converter) = (&*module.source, module.syntax()?, project.converter(module)?);
    let (mut edits, mut imports) = (Edits::default(), Imports::new(module, project.scope(module)?));
    let is_functor = |class: &TypeExpr, strategy: &Option<Strategy>| {
        converter.ty(class).is_ok_and(|class| class.head_name() == Some(FunctionClass::Functor.name()))
            && !matches!(strategy, Some(Strategy::Anyclass | Strategy::Via(_)))
    };
    let with_functions = |name: Name| {
        let holds_one = |constructor: &Constructor| constructor.fields.iter().any(|field| has_functions(&field.ty));
        project.data_type(name).filter(|data| data.constructors.iter().any(|constructor| holds_one(constructor)))
    };
    for decl in &syntax.decls {
        let mut writer = || -> Result<Writer> {
            Ok(Writer {
                fmap: imports.name(Namespace::Value, Name::new("GHC.Base", "fmap"), "Prelude", None).into(),
                names: LocalNames::new(module, project.scope(module)?, decl.span),
                is_strict: source.extensions.has(Extension::Strict),
                functors: IndexSet::new(),
            })
        };
        match &decl.kind {
            DeclKind::Data(declared) => {
                let derived = declared.deriving.iter().find(|derived| is_functor(&derived.class, &derived.strategy));
                let Some((derived, data)) = derived.zip(with_functions(module.name_of(declared.head.name.base))) else {
                    continue;
                };
                let mut writer = writer()?;
                let (clauses, class) = (writer.clauses(&data), Hs::copy_of_type(&derived.class, source));
                let subject =
                    Type::Con(data.name).applied(data.parameters.iter().rev().skip(1).rev().map(Binder::to_type));
                let of = |ty: &Type| class.clone().applied_to([imports.ty(ty).unwrap_or_else(|_| ty.unqualified())]);
                let head = hs![Hs::context(writer.functors.iter().map(of).collect()), of(&subject)];
                unlist(&mut edits, source, declared, derived.class.span);
                append_declarations(&mut edits, source, syntax, Some(decl.span), &[Hs::instance(head, clauses)]);
            }
            DeclKind::Instance(instance) if instance.is_derived && is_functor(instance.head(), &instance.strategy) => {
                let head = converter.ty(instance.head())?;
                if let Some(data) = head.spine().1.last().and_then(|subject| with_functions(subject.head_name()?)) {
                    edits.replace(decl.span, Hs::instance(instance.ty.span.into(), writer()?.clauses(&data)));
                }
            }
            _ => {}
        }
    }
    if edits.is_empty() {
        return Ok(None);
    }
    insert_imports(&mut edits, source, syntax, imports.declarations());
    edits.apply_keeping_comments(source).map(Some)
}

/// Takes a class out of a `deriving` clause.
fn unlist(edits: &mut Edits, source: &Source, data: &DataDecl, class: Span) {
    let Some(clause) = data.deriving_span else { return };
    let before = source.tokens(Span::new(clause.start, class.start)).last();
    let mut after = source.tokens(Span::new(class.end, clause.end));
    match (before, after.next(), after.next()) {
        _ if data.deriving.len() == 1 => {
            let previous = source.tokens(Span::new(data.head.span.start, clause.start)).last();
            edits.delete(Span::new(previous.map_or(clause.start, |token| token.span.end), clause.end));
        }
        (Some(comma), ..) if comma.text == "," => edits.delete(comma.span.to(class)),
        (_, Some(comma), Some(next)) if comma.text == "," => edits.delete(Span::new(class.start, next.span.start)),
        (Some(opening), ..) if opening.text == "(" => edits.delete(class),
        _ => drop(edits.replace(class, "()")),
    }
}

struct Writer<'p> {
    fmap: Hs,
    names: LocalNames<'p>,
    is_strict: bool,
    /// The type variables that have to be functors themselves.
    functors: IndexSet<Type>,
}

/// The last parameter of the type, and the function to apply to its values.
struct Element {
    variable: Type,
    function: Hs,
}

impl Writer<'_> {
    fn clauses(&mut self, data: &DataType) -> Vec<Hs> {
        let function = Hs::from(self.names.take(&["f"]));
        data.constructors.iter().map(|constructor| self.clause(constructor, &function)).collect()
    }

    fn clause(&mut self, constructor: &Constructor, function: &Hs) -> Hs {
        let variable = constructor.refined_result().spine().1.pop().cloned().unwrap_or_else(|| Type::tuple(Vec::new()));
        let (element, mark) = (Element { variable, function: function.clone() }, self.names.mark());
        let types: Vec<Type> = constructor.fields.iter().map(|field| constructor.refined(&field.ty)).collect();
        let (fields, mapped) = self.each_mapped(&element, types.iter().collect());
        self.names.release(mark);
        let name = Hs::from(constructor.name.base);
        let left =
            Hs::named("fmap").applied_to([function.clone().lazy_if(self.is_strict), name.clone().applied_to(fields)]);
        Hs::clause(left, name.applied_to(mapped))
    }

    /// A variable for each type, and what becomes of it.
    fn each_mapped(&mut self, element: &Element, types: Vec<&Type>) -> (Vec<Hs>, Vec<Hs>) {
        let variables: Vec<Hs> = types.iter().map(|_| self.variable()).collect();
        let mapped = types.into_iter().zip(&variables).map(|(ty, value)| self.mapped(element, ty, value.clone()));
        let mapped = mapped.collect();
        (variables, mapped)
    }

    fn mapped(&mut self, element: &Element, ty: &Type, value: Hs) -> Hs {
        match (ty, ty.as_function()) {
            _ if !ty.contains(&element.variable) => value,
            (Type::Forall(scheme), _) => self.mapped(element, &scheme.body, value),
            (_, Some((parameter, result))) => self.lambda(|this, argument| {
                let call = value.applied_to([this.mapped(element, parameter, argument)]);
                this.mapped(element, result, call)
            }),
            _ if ty.head_name().and_then(builtin::tuple_size).is_some() => {
                let (components, mapped) = self.each_mapped(element, ty.spine().1);
                Hs::case(value, vec![(Hs::listed(components), Hs::listed(mapped))]).parenthesised()
            }
            (Type::App(functor, inner), _) => {
                if functor.head_name().is_none() {
                    self.functors.insert(Type::clone(functor));
                }
                let each = match **inner == element.variable {
                    true => element.function.clone(),
                    false => self.lambda(|this, argument| this.mapped(element, inner, argument)),
                };
                self.fmap.clone().applied_to([each, value])
            }
            _ => element.function.clone().applied_to([value]),
        }
    }

    fn lambda(&mut self, body: impl FnOnce(&mut Self, Hs) -> Hs) -> Hs {
        let parameter = self.variable();
        let pattern = parameter.clone().lazy_if(self.is_strict).parenthesised_if(self.is_strict);
        Hs::lambda(vec![pattern], body(self, parameter))
    }

    fn variable(&mut self) -> Hs {
        self.names.take_numbered("x").into()
    }
}
