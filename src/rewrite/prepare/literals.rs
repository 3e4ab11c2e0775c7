//! Literals and exceptions that mean the same whatever the module's extensions rebind.

use crate::diagnostic::Span;
use crate::emit::Imports;
use crate::hs::Hs;
use crate::source::{Extension, Source, advance_column};
use crate::syntax::{Name, Namespace, builtin};

pub(super) fn int(source: &Source, imports: &mut Imports, value: usize) -> Hs {
    if !source.extensions.has(Extension::RebindableSyntax) {
        return Hs::number(value);
    }
    // Characters are the only literals that cannot be rebound.
    let ord = imports.name(Namespace::Value, Name::new("GHC.Base", "ord"), "Data.Char", None);
    Hs::from(ord).applied_to([Hs::character_with_code(value)])
}

pub(super) fn string(source: &Source, imports: &mut Imports, text: &str) -> Hs {
    let has = |extension| source.extensions.has(extension);
    if !(has(Extension::RebindableSyntax) && has(Extension::OverloadedStrings)) {
        return Hs::string(text);
    }
    let end = imports.name(Namespace::Value, Name::new("GHC.Base", "mempty"), "Data.Monoid", None);
    Hs::infix(builtin::cons().base, text.chars().map(Hs::character).chain([end.into()]))
}

/// What GHC's own code throws where a record lacks a field.
pub(super) enum RecordError<'a> {
    Selection {
        label: &'a str,
    },
    /// The label is empty for a constructor that is no record.
    Construction {
        label: &'a str,
        at: Span,
    },
    Update {
        at: Span,
    },
}

impl RecordError<'_> {
    pub fn thrown(&self, source: &Source, imports: &mut Imports) -> Hs {
        let (constructor, message) = match *self {
            Self::Selection { label } => ("RecSelError", format!("No match in record selector {label}")),
            Self::Construction { label, at } => {
                ("RecConError", format!("{}: Missing field in record construction {label}\n", location(source, at)))
            }
            Self::Update { at } => {
                ("PatternMatchFail", format!("{}: Non-exhaustive patterns in record update\n", location(source, at)))
            }
        };
        // Hugs has these constructors under another type, so no import list suits both compilers.
        let [throw, constructor] =
            [Name::new("GHC.Exception", "throw"), Name::new("Control.Exception.Base", constructor)]
                .map(|name| Hs::from(imports.in_scope_or_qualified(name, "Control.Exception")));
        throw.applied_to([constructor.applied_to([string(source, imports, &message)])])
    }
}

/// A span of the user's file, as GHC writes it.
fn location(source: &Source, at: Span) -> String {
    let place = source.place(at).original();
    let position = |offset: usize| {
        let before = &place.file.text[..offset];
        (before.matches('\n').count() + 1, advance_column(0, before.rsplit('\n').next().unwrap_or_default()))
    };
    let ((first_line, before), (last_line, end)) = (position(place.span.start), position(place.span.end));
    let (file, start) = (place.file.path.file_name().unwrap_or_default().to_string_lossy(), before + 1);
    if first_line == last_line {
        format!("{file}:{first_line}:{start}-{end}")
    } else {
        format!("{file}:({first_line},{start})-({last_line},{end})")
    }
}
