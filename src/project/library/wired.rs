//! Completes interfaces with what is wired into the compiler, and so is in no interface file. GHCi lists it.

use super::database::InstalledPackage;
use super::ghc::{Ghc, PRINTING_FLAGS, output_of};
use super::normalise::{is_kind_signature, map_tokens};
use super::trim::Trimmed;
use crate::syntax::Namespace;

/// GHCi prints these things of `GHC.Types` without their module.
const BARE_IN_GHCI: [&str; 4] = ["Constraint", "Coercible", "~", "~~"];

/// There is none for a module that the package only re-exports.
pub fn whole_interface(ghc: &Ghc, package: &InstalledPackage, module: &str) -> Result<Option<String>, String> {
    let mut trimmed = match package.interface_file(module) {
        Some(file) => ghc.interface(module, &file)?,
        None if module == "GHC.Prim" => primitives(ghc, package, module)?,
        None => return Ok(None),
    };
    if !trimmed.is_complete() && package.exposed_modules.iter().any(|exposed| exposed == module) {
        for (namespace, base, block) in browse(ghc, package, module)? {
            if trimmed.lacks(namespace, &base) {
                trimmed.add_declaration(&block.iter().map(String::as_str).collect::<Vec<_>>());
            }
        }
    }
    Ok(Some(trimmed.finish()))
}

/// The exports and fixities of the one module that has no interface file at all.
fn primitives(ghc: &Ghc, package: &InstalledPackage, module: &str) -> Result<Trimmed, String> {
    let mut trimmed = Trimmed::new(module);
    let mut query = ":info".to_owned();
    for (namespace, base, _) in browse(ghc, package, module)? {
        trimmed.add_export(namespace, &base, None);
        query += &format!(" {module}.{base}");
    }
    for line in ghci(ghc, package, module, &query)?.iter().filter(|line| line.starts_with("infix")) {
        trimmed.add_fixity(&line.replace('`', ""));
    }
    Ok(trimmed)
}

/// Each declaration that GHCi lists, with the name that it declares.
fn browse(
    ghc: &Ghc,
    package: &InstalledPackage,
    module: &str,
) -> Result<Vec<(Namespace, String, Vec<String>)>, String> {
    let mut blocks: Vec<(Namespace, String, Vec<String>)> = Vec::new();
    for line in ghci(ghc, package, module, &format!(":browse {module}"))? {
        let word = |index| line.split(' ').nth(index).unwrap_or_default().trim_matches(['(', ')']).to_owned();
        if is_kind_signature(&line) && !line.starts_with(' ') {
            blocks.push((Namespace::Type, word(1), vec![line]));
        } else if word(1) == "::" {
            blocks.push((Namespace::Value, word(0), vec![line]));
        } else if let Some((_, _, block)) = blocks.last_mut().filter(|_| word(1) != "role") {
            // The wired-in classes are shown as their own superclasses.
            let head = line.strip_prefix("class ").and_then(|rest| rest.split_once(" => "));
            block.push(head.map_or(line.clone(), |(_, head)| format!("class {head}")));
        }
    }
    Ok(blocks)
}

/// GHCi's answer, with names written as the interface file of `module` would write them.
fn ghci(ghc: &Ghc, package: &InstalledPackage, module: &str, query: &str) -> Result<Vec<String>, String> {
    let mut command = ghc.without_databases();
    command.args(["-ignore-dot-ghci", "-XMagicHash", "-XNoImplicitPrelude", "-package", &package.name]);
    let answer = output_of(command.args(PRINTING_FLAGS).args(["-e", ":module", "-e", query]))?;
    let requalify = |line| {
        map_tokens(line, |token| {
            let original = if BARE_IN_GHCI.contains(&token.text) {
                format!("GHC.Types.{}", token.text)
            } else {
                token.text.to_owned()
            };
            Some(if original == format!("{module}.{}", token.base) { token.base.to_owned() } else { original })
        })
    };
    Ok(answer.lines().map(requalify).collect())
}
