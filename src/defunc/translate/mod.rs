//! Translates one module. It ends with the type of its closures, and the function that dispatches on them.

mod block;
mod call;
mod convert;
mod deriving;
mod dispatch;
mod expr;
mod lifted;
mod method;
mod moved;
mod pattern;
mod polymorphic;
mod pragmas;
mod specialise;
mod spelling;
mod value;
mod written;

use std::collections::BTreeMap;

use self::lifted::Lifted;
use self::specialise::{Copies, CopyChanges};
use super::Refusable;
use super::border::Shape;
use super::closures::Closures;
use super::common::{Common, Exported, Placement};
use super::lifting::Lifting;
use super::names::uncapitalised;
use super::program::Program;
use crate::diagnostic::{Code, Diagnostic, Result, Span, unsupported};
use crate::emit::{Edits, Imports, append_declarations, edit_extensions, insert_imports};
use crate::hs::{Hs, ImportForm};
use crate::infer::{Typed, Typing};
use crate::project::{Converter, ProjectModule, Scope};
use crate::source::{Extension, Source, Word};
use crate::syntax::{BinderId, Decl, DeclKind, Expr, Ident, Name, Namespace, NodeId};

/// A module whose edits are complete but for its export list.
pub struct EditedModule<'p> {
    pub module: &'p ProjectModule,
    pub edits: Edits,
    /// Whether a function is a value anywhere in it, if only on its way to a library.
    pub has_functions: bool,
    pub uses_arrow: bool,
    /// The top-level functions that put a dictionary into a closure.
    pub dictionary_holders: Vec<Name>,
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
    common: &'a mut Common<'p>,
    imports: Imports<'p>,
    /// The edits to the module, or to the code that is being lifted.
    edits: Edits,
    closures: Closures,
    copies: Copies<'p>,
    binding: Binding<'p>,
    /// The declarations that are to follow the current top-level one.
    lifted: Vec<Hs>,
    /// The newtypes for polymorphic arguments that this module is the first to need.
    wrappers: Vec<Hs>,
    warnings: Vec<Diagnostic>,
    dictionary_holders: Vec<Name>,
    has_functions: bool,
    uses_arrow: bool,
    needs_rank_n_types: bool,
}

/// The top-level binding or method that is being translated.
#[derive(Default)]
struct Binding<'p> {
    span: Span,
    /// Starts the name of everything that is lifted out of it.
    stem: String,
    /// Whether it goes to the top level itself, as some methods do.
    is_lifted: bool,
    /// Whether it has put a dictionary into a closure so far.
    holds_dictionary: bool,
    lifting: Lifting<'p>,
    lifted: BTreeMap<BinderId, Lifted<'p>>,
    renamed: BTreeMap<BinderId, Word>,
    /// The variables that hold what a library has handed over, real functions and all.
    real: BTreeMap<BinderId, Shape>,
    /// The variables that stand for operands and invariants, in the code that is being written.
    operands: BTreeMap<NodeId, Word>,
    /// What each invariant is called, wherever it has a name.
    invariants: BTreeMap<NodeId, Word>,
    /// The closure that is its whole body, if callers know that by name.
    worker: Option<Lifted<'p>>,
    own_method: Option<method::LiftedMethod<'p>>,
    copy: CopyChanges<'p>,
    /// The pragmas that cannot stay, since their functions do not.
    stranded: Vec<pragmas::Stranded>,
}

impl Binding<'_> {
    fn named(stem: &str) -> Self {
        Self { stem: stem.to_owned(), ..Self::default() }
    }
}

pub fn module<'p>(
    program: &Program<'p>,
    module: &'p ProjectModule,
    common: &mut Common<'p>,
) -> Refusable<EditedModule<'p>> {
    let placed = |error: Diagnostic| vec![error.in_file(&module.source.file)];
    let mut translator = Translator::new(program, module, common).map_err(placed)?;
    let decls = program.decls(module);
    decls.iter().for_each(|decl| translator.name_worker(decl));
    translator.allow_copies();
    let refusals: Vec<_> = decls.iter().filter_map(|decl| translator.top_level(decl).err()).flat_map(placed).collect();
    if refusals.is_empty() { translator.finish().map_err(placed) } else { Err(refusals) }
}

impl<'a, 'p> Translator<'a, 'p> {
    fn new(program: &'a Program<'p>, module: &'p ProjectModule, common: &'a mut Common<'p>) -> Result<Self> {
        let scope = program.project.scope(module)?;
        Ok(Self {
            program,
            module,
            source: &module.source,
            scope,
            converter: program.project.converter(module)?,
            typing: program.typing(module).ok_or_else(|| unsupported("this module", Span::default()))?,
            common,
            imports: Imports::new(module, scope),
            edits: Edits::default(),
            closures: Closures::default(),
            copies: Copies::default(),
            binding: Binding::default(),
            lifted: Vec::new(),
            wrappers: Vec::new(),
            warnings: Vec::new(),
            dictionary_holders: Vec::new(),
            has_functions: false,
            uses_arrow: false,
            needs_rank_n_types: false,
        })
    }

    fn top_level(&mut self, decl: &'p Decl) -> Result<()> {
        match &decl.kind {
            DeclKind::Function(..) | DeclKind::PatternBinding(..) => {
                let stem = decl.binders().first().map_or("pattern".to_owned(), |name| uncapitalised(&name.base));
                self.enter(decl, Binding::named(&stem))?;
                self.binding.worker = self.worker_of(decl)?;
                self.local_declaration(decl)?;
                if self.binding.holds_dictionary {
                    self.dictionary_holders.extend(decl.binders().into_iter().filter_map(Ident::global));
                }
            }
            DeclKind::Class(class) => self.class(class)?,
            DeclKind::Instance(instance) => self.instance(instance)?,
            _ => self.type_declaration(decl)?,
        }
        let lifted = std::mem::take(&mut self.lifted);
        append_declarations(&mut self.edits, self.source, self.module.syntax()?, Some(decl.span), &lifted);
        Ok(())
    }

    fn enter(&mut self, decl: &'p Decl, binding: Binding<'p>) -> Result<()> {
        let Self { program, module, .. } = *self;
        let arity_of = |binder| program.local_arity(module, binder);
        let lifting = Lifting::of(decl, arity_of, |lifting| program.invariants(module, decl, lifting));
        self.binding = Binding { span: decl.span, lifting, ..binding };
        self.name_invariants();
        for (binder, name) in self.binding.lifting.hidden(decl) {
            self.binding.renamed.insert(binder, self.common.names.fresh_primed(&uncapitalised(&name.base)));
        }
        self.find_real_variables(decl)?;
        self.binding.stranded = self.stranded_pragmas(decl);
        self.remove_stranded_pragmas();
        self.name_lifted_functions()
    }

    fn finish(mut self) -> Result<EditedModule<'p>> {
        let (source, syntax) = (self.source, self.module.syntax()?);
        self.binding = Binding::default();
        self.pragmas_with_code();
        if self.declares_gadt() {
            self.sign_restricted_bindings()?;
        }
        let declarations = self.dispatch()?;
        append_declarations(&mut self.edits, source, syntax, None, &declarations);
        let mut imports = self.imports.declarations();
        if self.uses_arrow && self.common.plan.placement == Placement::Apart {
            imports.push(Hs::import(self.common.names.module, false, None, ImportForm::All));
        }
        insert_imports(&mut self.edits, source, syntax, imports);
        let extensions = self.new_extensions();
        edit_extensions(&mut self.edits, source, &[], &extensions);

        let is_code =
            |span: &&Span| !source.directives().contains(span) && !source.text()[span.range()].trim().is_empty();
        if let Some(&inactive) = source.inactive().iter().find(is_code).filter(|_| !self.edits.is_empty()) {
            let warning = Diagnostic::new(Code::Preprocessor, "only the branches that are taken are translated");
            self.warnings.push(warning.at_place(&source.place(inactive), "this one is not").into_warning());
        }
        let Self { module, edits, has_functions, uses_arrow, dictionary_holders, warnings, .. } = self;
        Ok(EditedModule {
            module,
            edits,
            has_functions: has_functions || uses_arrow,
            uses_arrow,
            dictionary_holders,
            warnings,
        })
    }

    fn new_extensions(&self) -> Vec<String> {
        let mut added = Vec::new();
        if self.declares_gadt() && !self.has(Extension::Gadts) {
            added.push("GADTs".to_owned());
            // Local bindings must generalise as they did.
            if !self.has(Extension::MonoLocalBinds) {
                added.push("NoMonoLocalBinds".to_owned());
            }
        }
        if self.needs_rank_n_types && !self.has(Extension::RankNTypes) {
            added.push("RankNTypes".to_owned());
        }
        added
    }

    /// The type at which a top-level name is used.
    fn used(&self, name: &Expr) -> Option<Typed> {
        self.typing.uses.get(&name.id).map(|used| self.binding.copy.typed(used))
    }

    fn has(&self, extension: Extension) -> bool {
        self.source.extensions.has(extension)
    }

    /// A parameter that the translation adds. It must not force its argument.
    fn lazy_parameter(&self, variable: Hs) -> Hs {
        variable.lazy_if(self.has(Extension::Strict))
    }

    fn arrow(&mut self) -> Word {
        self.uses_arrow = true;
        self.common.names.arrow
    }

    fn applier(&mut self, arguments: usize) -> Hs {
        self.uses_arrow = true;
        self.common.longest_application = self.common.longest_application.max(arguments);
        self.common.names.applier(arguments).into()
    }

    /// How to write something of the program's that its module may have to start exporting.
    fn import_own(&mut self, namespace: Namespace, name: Name, parent: Option<Word>) -> Word {
        let Some(home) = self.program.project.home_of(name).filter(|home| home.index != self.module.index) else {
            return name.base;
        };
        if !self.program.project.is_exported(home, namespace, name) {
            let needed = if parent.is_some() { Exported::WithChildren } else { Exported::Alone };
            let list = self.common.exports.entry(home.index).or_default();
            let listed = list.entry(parent.unwrap_or(name.base)).or_insert(needed);
            *listed = needed.max(*listed);
        }
        self.imports.name(namespace, name, &home.outline.name, parent.map(|parent| parent.as_str()))
    }
}
