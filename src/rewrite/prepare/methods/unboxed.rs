//! An unboxed field has no instances, so it is shown and compared in its box.

use super::Methods;
use crate::diagnostic::Result;
use crate::hs::Hs;
use crate::rewrite::problem::Problem;
use crate::source::Extension;
use crate::syntax::Name;
use crate::types::Type;

/// A field as a value that has instances.
pub(super) struct Boxed {
    pub value: Hs,
    /// What follows a literal of its type, if it is unboxed.
    pub suffix: Option<&'static str>,
}

impl Methods<'_, '_> {
    pub(super) fn boxed(&mut self, ty: &Type, value: Hs) -> Result<Boxed> {
        let Some(name) = ty.head_name().filter(|name| name.module == "GHC.Prim" && name.base.ends_with('#')) else {
            return Ok(Boxed { value, suffix: None });
        };

        let (constructor, suffix) = match name.base.as_str() {
            "Int#" => (Name::new("GHC.Types", "I#"), "#"),
            "Char#" => (Name::new("GHC.Types", "C#"), "#"),
            "Float#" => (Name::new("GHC.Types", "F#"), "#"),
            "Word#" => (Name::new("GHC.Types", "W#"), "##"),
            "Double#" => (Name::new("GHC.Types", "D#"), "##"),
            "Addr#" => (Name::new("GHC.Ptr", "Ptr"), ""),
            _ => return Err(Problem::UnboxedField { ty, needs_magic_hash: false }.into()),
        };
        if !self.source.extensions.has(Extension::MagicHash) {
            return Err(Problem::UnboxedField { ty, needs_magic_hash: true }.into());
        }
        let spelled = self.imports.in_scope_or_qualified(constructor, "GHC.Exts");
        Ok(Boxed { value: Hs::from(spelled).applied_to([value]), suffix: Some(suffix) })
    }
}
