//! What is parsed from one source. It depends on the text alone, and so outlasts changes to other modules.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::index::DeclarationIndex;
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Source;
use crate::syntax::{Decl, Module, parse_again, parse_interface, parse_module};

#[derive(Default)]
pub(super) struct Trees {
    whole: OnceLock<Result<Parsed>>,
    interface: OnceLock<Result<Parsed>>,
    /// The declarations of `whole` with their clauses, until name resolution takes them.
    code: Mutex<Option<Vec<Decl>>>,
}

/// Its functions have no clauses. Those take most of the memory, so only the resolved tree has them.
pub(super) type Parsed = (Module, DeclarationIndex);

impl Trees {
    pub fn whole(&self, source: &Source) -> Result<&Parsed> {
        let parse = || {
            let (parsed, code) = split(parse_module(source)?, source);
            *self.code.lock().unwrap_or_else(PoisonError::into_inner) = Some(code);
            Ok(parsed)
        };
        self.whole.get_or_init(parse).as_ref().map_err(Diagnostic::clone)
    }

    pub fn interface(&self, source: &Source) -> Result<&Parsed> {
        self.interface.get_or_init(|| Ok(split(parse_interface(source)?, source).0)).as_ref().map_err(Diagnostic::clone)
    }

    /// Every declaration, in full. For a second caller the source is parsed again.
    pub fn take_code(&self, source: &Source) -> Result<Vec<Decl>> {
        self.whole(source)?;
        let code = self.code.lock().unwrap_or_else(PoisonError::into_inner).take();
        code.map_or_else(|| Ok(parse_again(source)?.decls), Ok)
    }
}

fn split(mut module: Module, source: &Source) -> (Parsed, Vec<Decl>) {
    let index = DeclarationIndex::of(&module, source);
    let heads = module.decls.iter().map(Decl::without_clauses).collect();
    let code = std::mem::replace(&mut module.decls, heads);
    ((module, index), code)
}
