//! `gadtless init`, which has Cabal run the translation as a part of every build.

mod record;
mod setup;
mod step;
mod trial;

use std::path::Path;

use clap::ValueEnum;
use record::SetupRecord;
use setup::Setup;
pub use step::refuse_if_outdated;

use super::choices::ChoiceArgs;
use super::config::{self, Config};
use super::console::{Console, count};
use super::failure::Result;
use super::input::{InputArgs, real_folder_of, relative_to};
use super::output::{Revision, WriteMode, clear_folder, deliver_changes, in_place};
use super::pre_build::write_overlays;
use crate::diagnostic::{Code, Diagnostic};
use crate::project::library::real_program;
use crate::project::settings::{Workspace, from_here, overlay};

const EXAMPLES: &str = "\
Examples:
  gadtless init --diff               Show what would change
  gadtless init                      Have GHC translate each module as it compiles it
  gadtless init --route pre-build    Have cabal translate the whole project first
  gadtless init --assume-injective   Also put that setting in gadtless.toml
  gadtless init --undo               Take it all out again";

const NEW_SETTINGS: &str = "\
# The settings of gadtless. The next build notices a change. For example:
#
# encoding = \"pairs\"
# assume-injective = true
# skip = [\"Module.Type\"]
";

/// Set up the Cabal project in this folder so that its builds compile no GADT
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// When the translation runs [default: as it is set up, or preprocessor]
    #[arg(long, value_enum)]
    route: Option<Route>,
    /// Print the changes as a patch, and make none
    #[arg(long)]
    diff: bool,
    /// Take out what `init` has put in
    #[arg(long, conflicts_with_all = ["route", "target", "encoding", "assume_injective", "skip", "width", "erase_proofs"])]
    undo: bool,
    #[command(flatten)]
    choices: ChoiceArgs,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Route {
    /// GHC runs gadtless-pp on each module
    Preprocessor,
    /// Cabal has the whole project translated before it builds any of it
    PreBuild,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let here = real_folder_of(Path::new("."));
    let mode = if args.diff { WriteMode::Diff } else { WriteMode::InPlace };
    if args.diff {
        in_place::refuse_if_interrupted(&here)?
    } else {
        in_place::resume(&here, console)?
    }
    if args.undo { undo(&here, mode, console) } else { set_up(args, &here, mode, console) }
}

fn set_up(args: &Args, here: &Path, mode: WriteMode, console: &Console) -> Result<()> {
    let mut input = args.input.start(here, None)?;
    let (workspace, packages) = input.workspace(here)?;
    let mut components = packages.iter().flat_map(|package| &package.components);
    let present = if components.any(|component| component.has_overlay) { Route::PreBuild } else { Route::Preprocessor };
    let route = args.route.unwrap_or(present);
    let options = match route {
        Route::Preprocessor => args.choices.options_for_preprocessor(&input.config)?,
        Route::PreBuild => args.choices.options(&input.config),
    };
    input.read_packages(&packages, console)?;
    let translation = trial::translation(&input, &options, route, console)?;

    let mut record = SetupRecord::read(&workspace.root)?;
    let mut revision = Revision::default();
    write_settings(args, &input.config, &workspace, &mut revision)?;
    let (input, translation) = (&input, &translation);
    let setup = Setup { input, workspace: &workspace, packages: &packages, route, options: &options, translation };
    setup.revise(&mut revision, &record)?;
    console.diagnostics(&revision.hpack_warnings());
    record.note(&mut revision)?;
    let changes = revision.into_changes();
    deliver_changes(&workspace.root, &changes, mode, console)?;
    if mode == WriteMode::Diff {
        return Ok(());
    }
    match route {
        Route::PreBuild => drop(write_overlays(input, &packages, translation)?),
        Route::Preprocessor => packages.iter().try_for_each(|it| clear_folder(&it.folder().join(overlay::FOLDER)))?,
    }
    console.status(&format!("The build of {} compiles no GADT from now on.", count(packages.len(), "package")));
    console.diagnostics(&programs_out_of_reach(route));
    Ok(())
}

/// The flags become keys, since the build has no other way to learn of them.
fn write_settings(args: &Args, config: &Config, workspace: &Workspace, revision: &mut Revision) -> Result<()> {
    let path = workspace.root.join(config::FILE_NAME);
    if let Some(other) = config.path.as_ref().filter(|other| path.canonicalize().ok().as_ref() != Some(other)) {
        let message = format!("{} is not at the root of the project", other.display());
        return Err(Diagnostic::new(Code::Usage, message).help(format!("move it to {}", path.display())).into());
    }
    let path = from_here(&path);
    let text = revision.text(&path)?.unwrap_or(NEW_SETTINGS).to_owned();
    let from_root = |written: &Path| {
        let whole = std::path::absolute(written).unwrap_or(written.to_owned());
        if written.is_absolute() { whole } else { Path::new(".").join(relative_to(&workspace.root, &whole)) }
    };
    let text = config::with_flags(&text, &args.choices, &args.input.with_paths(from_root))?;
    Ok(revision.set(&path, text)?)
}

fn programs_out_of_reach(route: Route) -> Vec<Diagnostic> {
    let needed: &[&str] = if route == Route::PreBuild { &["gadtless", "gadtless-pp"] } else { &["gadtless-pp"] };
    let missing = needed.iter().filter(|program| real_program(Path::new(program)).is_none());
    let warning =
        |program| Diagnostic::new(Code::Package, format!("the build runs `{program}`, which is not on the PATH"));
    missing.map(|program| warning(program).into_warning()).collect()
}

/// It needs nothing but the record, so that it works on a project that no longer builds.
fn undo(here: &Path, mode: WriteMode, console: &Console) -> Result<()> {
    let Some(root) = here.ancestors().find(|folder| folder.join(record::FILE_NAME).is_file()) else {
        let message = format!("there is nothing to undo: no {} is here or above", record::FILE_NAME);
        return Err(Diagnostic::new(Code::Usage, message).into());
    };
    let record = SetupRecord::read(root)?;
    let mut revision = Revision::default();
    console.diagnostics(&record.undo(&mut revision)?);
    if mode == WriteMode::InPlace {
        record.edited_folders().try_for_each(|folder| clear_folder(&folder.join(overlay::FOLDER)))?;
    }
    deliver_changes(root, &revision.into_changes(), mode, console)
}
