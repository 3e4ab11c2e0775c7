//! A source tree as the tool sees it, for the development tasks. It is no stable interface.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;

use super::GlobalArgs;
use super::console::Console;
use super::failure::Failure;
use super::input::{Input, InputArgs, source_root};
use crate::check::{self, Checked};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::emit::Edits;
use crate::hs::Hs;
use crate::source::{ExtensionPragma, Outline, Source};
use crate::syntax::{DeclKind, compare_parsers, first_new_error, parse_module};
use crate::target::Target;

#[derive(Parser)]
struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    global: GlobalArgs,
}

pub struct Module {
    pub name: String,
    pub path: PathBuf,
    /// The folder that its imports are found in.
    pub root: PathBuf,
    pub imports: Vec<String>,
    /// What its package and `flags` tell GHC.
    pub ghc_arguments: Vec<OsString>,
    source: Arc<Source>,
}

/// What the two parsers make of a module.
pub struct Parses {
    /// The number of its top-level items: its header, imports and declarations, a function clause by clause.
    pub items: usize,
    /// A line for each item that neither parser can read.
    pub unreadable: Vec<String>,
    pub fallbacks: Vec<Fallback>,
    /// Where the two trees first differ.
    pub difference: Option<String>,
}

/// An item that tree-sitter leaves to the built-in parser.
pub struct Fallback {
    pub reason: String,
    pub line: String,
}

/// What the check of results says about code that nothing has changed.
#[derive(Default)]
pub struct Verdicts {
    /// The number of top-level declarations that pass.
    pub accepted: usize,
    /// A line for each declaration.
    pub rejected: Vec<String>,
    pub undecided: Vec<String>,
}

/// The verdicts on each module under `folder`, in the order of [`modules`].
pub fn type_check(folder: &Path, flags: &[OsString]) -> Result<Vec<Verdicts>, String> {
    let project = read(folder, flags)?.project().map_err(lines)?;
    let checked = Checked::new(&project);
    let verdicts_on = |module| {
        let mut verdicts = Verdicts::default();
        for fault in checked.report(module).by_declaration() {
            let Some(fault) = fault else {
                verdicts.accepted += 1;
                continue;
            };
            let lines = if fault.is_undecided() { &mut verdicts.undecided } else { &mut verdicts.rejected };
            lines.push(format!("{}: {fault}", module.source.place(fault.span)));
        }
        verdicts
    };
    Ok(crate::parallel::map(&project.modules, verdicts_on))
}

/// A module with one piece of its text replaced, and what the check of results says against that change.
pub struct Mutant {
    pub text: String,
    pub errors: Vec<String>,
}

/// Makes each change on its own to the module `name` under `folder`.
pub fn mutants(folder: &Path, name: &str, changes: &[(Range<usize>, String)]) -> Result<Vec<Mutant>, String> {
    let project = read(folder, &[])?.project().map_err(lines)?;
    let module = project.modules.iter().find(|module| module.outline.name == name).ok_or("no such module")?;
    let mutant = |(range, new): &(Range<usize>, String)| {
        let mut edits = Edits::default();
        edits.replace(Span::new(range.start, range.end), Hs::verbatim(new.clone()));
        let source = Arc::new(edits.apply(&module.source)?);
        let text = source.text().to_owned();
        if let Err(error) = first_new_error(&source, &module.source, module.syntax()?) {
            return Ok(Mutant { text, errors: vec![one_line(&error)] });
        }
        let changed = project.with_sources(&[(module.index, source)].into(), &[])?;
        let findings = check::findings(&project, &changed, &[module.index], Target::Ghc, &|_| true);
        let errors = findings.iter().map(|finding| &finding.diagnostic).filter(|each| each.severity == Severity::Error);
        Ok(Mutant { text, errors: errors.map(|error| format!("{} {}", error.code, one_line(error))).collect() })
    };
    changes.iter().map(mutant).collect::<Result<_, Diagnostic>>().map_err(|error| one_line(&error))
}

/// `flags` are those of the command line that concern reading.
fn read(folder: &Path, flags: &[OsString]) -> Result<Input, String> {
    let args = Args::try_parse_from([&["survey".into()], flags].concat()).map_err(|error| error.to_string())?;
    let input = args.input.read(&[folder.to_owned()], None, &Console::new(&args.global.console));
    input.map_err(lines)
}

fn lines(failure: Failure) -> String {
    failure.0.iter().map(one_line).collect::<Vec<_>>().join("\n")
}

/// The modules under `folder`.
pub fn modules(folder: &Path, flags: &[OsString]) -> Result<Vec<Module>, String> {
    let input = read(folder, flags)?;
    let modules = input.entries.iter().zip(&input.sources).map(|(entry, source)| Module {
        name: Outline::name_of(source).to_string(),
        path: entry.path(),
        root: source_root(&entry.path(), source).to_owned(),
        imports: Outline::imports_of(source).iter().map(|import| import.name.to_string()).collect(),
        ghc_arguments: input.settings.flags(entry.membership.as_ref()).ghc_arguments(),
        source: source.clone(),
    });
    Ok(modules.collect())
}

fn one_line(diagnostic: &Diagnostic) -> String {
    match diagnostic.place() {
        Some(place) => format!("{place}: {}: {}", diagnostic.message, place.source_line().trim()),
        None => diagnostic.message.clone(),
    }
}

impl Module {
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// Whether it has a declaration in GADT syntax.
    pub fn declares_gadt(&self) -> bool {
        let Ok(module) = parse_module(&self.source) else { return Outline::of(&self.source).may_declare_gadt };
        let mut decls = module.decls.iter().flat_map(|decl| decl.with_members());
        decls.any(|decl| matches!(&decl.kind, DeclKind::Data(data) if data.gadt_where.is_some()))
    }

    /// How many data types and newtypes it declares.
    pub fn data_types(&self) -> usize {
        let decls = parse_module(&self.source).map(|module| module.decls).unwrap_or_default();
        decls.iter().filter(|decl| matches!(&decl.kind, DeclKind::Data(data) if data.instance_of.is_none())).count()
    }

    /// Whether one of its own pragmas turns GADTs on.
    pub fn asks_for_gadts(&self) -> bool {
        let pragmas = ExtensionPragma::all_in(self.source.code());
        pragmas.iter().flat_map(|pragma| &pragma.entries).any(|(word, _)| matches!(*word, "GADTs" | "GADTSyntax"))
    }

    /// Reads it with both parsers.
    pub fn parses(&self) -> Parses {
        let comparison = compare_parsers(&self.source);
        let line = |span| {
            let place = self.source.place(span);
            format!("{place}: {}", place.source_line().trim())
        };
        let (items, unreadable) = match &comparison.module {
            Ok(module) => {
                let errors = module.syntax_errors(&self.source).map(|(_, error)| one_line(&error));
                (module.header.iter().len() + module.imports.len() + module.items.len(), errors.collect())
            }
            Err(error) => (1, vec![one_line(error)]),
        };
        let fallbacks =
            comparison.fallbacks.iter().map(|each| Fallback { reason: each.gap.to_string(), line: line(each.at) });
        let difference = comparison.difference.map(|found| {
            format!("{}\n  builtin:     {}\n  tree-sitter: {}", line(found.item), found.builtin, found.tree_sitter)
        });
        Parses { items, unreadable, fallbacks: fallbacks.collect(), difference }
    }
}
