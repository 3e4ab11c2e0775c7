//! Translates one module. If anything in it changes, it ends with its own part of `Arrow` and `apply`.

mod apply;
mod block;
mod call;
mod convert;
mod expr;
mod lifted;
mod method;
mod pragmas;
mod spelling;
mod written;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use apply::{apply_signature, arrow_declaration};

use super::Refusable;
use super::closures::{Closures, Known};
use super::lifting::Lifting;
use super::names::{Names, uncapitalised};
use super::program::Program;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::reparsed;
use crate::emit::{Edits, Imports, append_declarations, edit_extensions, insert_imports};
use crate::hs::Hs;
use crate::infer::Typing;
use crate::project::{Converter, ProjectModule, Scope};
use crate::source::{Extension, Source, Word};
use crate::syntax::{BinderId, Decl, DeclKind};

pub struct Translated {
    pub source: Arc<Source>,
    /// Among them, one for each place at which a real function is held.
    pub warnings: Vec<Diagnostic>,
}

struct Translator<'a, 'p> {
    program: &'a Program<'p>,
    module: &'p ProjectModule,
    source: &'p Source,
    scope: &'p Scope,
    converter: Converter<'p>,
    typing: &'a Typing,
    names: &'a mut Names<'p>,
    imports: Imports<'p>,
    /// The edits to the module, or to the code that is being lifted.
    edits: Edits,
    closures: Closures,
    binding: Binding<'p>,
    /// The declarations that are to follow the current top-level one.
    lifted: Vec<Hs>,
    warnings: Vec<Diagnostic>,
    needs_rank_n_types: bool,
}

/// The top-level binding or method that is being translated.
#[derive(Default)]
struct Binding<'p> {
    /// Starts the name of everything that is lifted out of it.
    stem: String,
    lifting: Lifting<'p>,
    lifted: BTreeMap<BinderId, lifted::Lifted>,
    renamed: BTreeMap<BinderId, Word>,
    /// Whether it is a method of a library's class, and so may hold a real function.
    may_be_opaque: bool,
    own_method: Option<method::LiftedMethod>,
}

/// `None` if the module has no function values.
pub fn module<'p>(
    program: &Program<'p>,
    module: &'p ProjectModule,
    names: &mut Names<'p>,
) -> Refusable<Option<Translated>> {
    let placed = |error: Diagnostic| vec![error.in_file(&module.source.file)];
    let Some(typing) = program.typing(module) else { return Ok(None) };
    let scope = program.project.scope(module).map_err(placed)?;
    let mut translator = Translator {
        program,
        module,
        source: &module.source,
        scope,
        converter: program.project.converter(module).map_err(placed)?,
        typing,
        names,
        imports: Imports::new(module, scope),
        edits: Edits::default(),
        closures: Closures::default(),
        binding: Binding::default(),
        lifted: Vec::new(),
        warnings: Vec::new(),
        needs_rank_n_types: false,
    };
    let decls = program.project.resolved(module).map_err(placed)?;
    let refusals: Vec<_> = decls.iter().filter_map(|decl| translator.top_level(decl).err()).flat_map(placed).collect();
    if refusals.is_empty() { translator.finish().map_err(placed) } else { Err(refusals) }
}

impl<'p> Translator<'_, 'p> {
    fn top_level(&mut self, decl: &'p Decl) -> Result<()> {
        match &decl.kind {
            DeclKind::Function(..) | DeclKind::PatternBinding(..) => {
                let stem = decl.binders().first().map_or("pattern".to_owned(), |name| uncapitalised(&name.base));
                self.enter(decl, stem, false)?;
                self.local_declaration(decl)?;
            }
            DeclKind::Class(class) => self.class(class)?,
            DeclKind::Instance(instance) => self.instance(instance)?,
            _ => self.type_declaration(decl)?,
        }
        let lifted = std::mem::take(&mut self.lifted);
        append_declarations(&mut self.edits, self.source, self.module.syntax()?, Some(decl.span), &lifted);
        Ok(())
    }

    fn enter(&mut self, decl: &'p Decl, stem: String, may_be_opaque: bool) -> Result<()> {
        self.binding = Binding { stem, lifting: Lifting::of(decl), may_be_opaque, ..Binding::default() };
        for (binder, name) in self.binding.lifting.hidden(decl) {
            self.binding.renamed.insert(binder, self.names.fresh_primed(&uncapitalised(&name.base)));
        }
        self.refuse_stranded_pragmas(decl)?;
        self.name_lifted_functions()
    }

    fn finish(mut self) -> Result<Option<Translated>> {
        if self.edits.is_empty() {
            return Ok(None);
        }
        let (source, syntax) = (self.source, self.module.syntax()?);
        if let Some(&inactive) = source.inactive().iter().find(|span| !source.text()[span.range()].trim().is_empty()) {
            let warning = Diagnostic::new(Code::Preprocessor, "only the branches that are taken are translated");
            self.warnings.push(warning.at_place(&source.place(inactive), "this is left as it is").into_warning());
        }
        self.refuse_pragmas_with_code()?;
        let declarations = self.arrow_and_apply()?;
        append_declarations(&mut self.edits, source, syntax, None, &declarations);
        insert_imports(&mut self.edits, source, syntax, self.imports.declarations());
        let mut added = Vec::new();
        if !source.extensions.has(Extension::Gadts) {
            added.push("GADTs".to_owned());
            // Local bindings must generalise as they did.
            added.extend((!source.extensions.has(Extension::MonoLocalBinds)).then(|| "NoMonoLocalBinds".to_owned()));
        }
        if self.needs_rank_n_types && !["RankNTypes", "Rank2Types"].iter().any(|name| source.names_extension(name)) {
            added.push("RankNTypes".to_owned());
        }
        edit_extensions(&mut self.edits, source, &[], &added);
        Ok(Some(Translated { source: reparsed(source, syntax, self.edits.apply(source)?)?, warnings: self.warnings }))
    }

    fn constructor(&mut self, function: Known, held: usize, at: Span) -> Word {
        self.closures.constructor(function, held, at, self.names)
    }

    fn applier(&mut self, arguments: usize) -> Word {
        self.closures.applications.insert(arguments);
        self.names.applier(arguments)
    }
}

fn refusal(message: impl Into<String>, span: Span, help: &str) -> Diagnostic {
    Diagnostic::new(Code::NotFirstOrder, message).at(span, "").help(help)
}
