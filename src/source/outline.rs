//! What the tokens alone say about a module. It decides which modules are worth parsing.

use rustc_hash::FxHashSet;

use super::{Extension, Source, TokenKind, Word, has_line_break, intern};
use crate::diagnostic::Span;

#[derive(Debug)]
pub struct Outline {
    pub name: Word,
    pub imports: Vec<ImportedModule>,
    /// Every identifier and operator, without its qualifier.
    pub words: FxHashSet<Word>,
    /// Those of `words` that are macros, or come from macros, included files and quasi-quotes.
    pub pasted_words: FxHashSet<Word>,
    /// The words of the export list, the keyword `module` among them.
    pub export_words: FxHashSet<Word>,
    /// Whether a `data` or `newtype` declaration has a `where` or a `~` in it.
    pub may_declare_gadt: bool,
    /// Whether such a declaration has a `forall` or a context in it.
    pub may_declare_existential: bool,
}

#[derive(Debug)]
pub struct ImportedModule {
    pub name: Word,
    pub span: Span,
    /// `{-# SOURCE #-}`: the import reads the module's boot file.
    pub boot: bool,
}

impl Outline {
    /// Whether the module may have to change once `GADTs` is off, whatever it imports.
    pub fn relies_on_gadts(&self, source: &Source) -> bool {
        let has = |extension| source.extensions.has(extension);
        // `TypeFamilies` allows all that `GADTs` does but for the declarations.
        let is_needed =
            !has(Extension::TypeFamilies) || self.may_declare_existential && !has(Extension::ExistentialQuantification);
        self.may_declare_gadt
            || has(Extension::Gadts) && is_needed
            || source.names_extension("GADTs")
            || source.names_extension("GADTSyntax")
    }

    pub fn of(source: &Source) -> Self {
        let mut outline = Self::up_to(source, |_| false);
        outline.pasted_words = source.pasted_words();
        outline.words.extend(&outline.pasted_words);
        outline
    }

    /// The module's name, for the cost of its first tokens.
    pub fn name_of(source: &Source) -> Word {
        Self::up_to(source, |token| matches!(token, "where" | "(" | "import" | "=")).name
    }

    /// The imports, for the cost of the module's head.
    pub fn imports_of(source: &Source) -> Vec<ImportedModule> {
        Self::up_to(source, |token| matches!(token, "=" | "::" | "class" | "instance" | "newtype")).imports
    }

    fn up_to(source: &Source, is_end: impl Fn(&str) -> bool) -> Self {
        let mut outline = Self {
            name: intern("Main"),
            imports: Vec::new(),
            words: FxHashSet::default(),
            pasted_words: FxHashSet::default(),
            export_words: FxHashSet::default(),
            may_declare_gadt: false,
            may_declare_existential: false,
        };
        let (mut in_header, mut previous_end) = (false, 0);
        let (mut awaited, mut boot, mut data_column) = (None, false, None);
        for token in source.lex(source.span()).take_while(|token| !is_end(token.text)) {
            boot |= token.kind == TokenKind::Pragma && token.text.contains("SOURCE");
            if token.is_trivia() {
                continue;
            }
            if in_header && token.is_name() {
                outline.export_words.insert(token.name());
            }
            in_header =
                if in_header { token.text != "where" } else { token.text == "module" && outline.words.is_empty() };
            let column = || source.column(token.span.start);
            let starts_line = |_: &usize| has_line_break(&source.code().as_bytes()[previous_end..token.span.start]);
            data_column = data_column.filter(|data| !starts_line(data) || column() > *data);
            previous_end = token.span.end;
            match (token.text, awaited) {
                ("module", _) if outline.words.is_empty() => awaited = Some("module"),
                ("import", None) => (awaited, boot) = (Some("import"), false),
                ("foreign", _) => awaited = Some("foreign"),
                ("::", Some("foreign")) => awaited = None,
                ("data" | "newtype", _) => data_column = Some(column()),
                ("forall" | "∀" | "=>" | "⇒", _) => outline.may_declare_existential |= data_column.is_some(),
                ("where" | "~", _) => outline.may_declare_gadt |= data_column.is_some(),
                (name, Some("module")) if token.kind == TokenKind::Upper => {
                    (outline.name, awaited) = (intern(name), None)
                }
                (name, Some("import")) if token.kind == TokenKind::Upper => {
                    outline.imports.push(ImportedModule { name: intern(name), span: token.span, boot });
                    awaited = None;
                }
                _ => {}
            }
            if token.is_name() {
                outline.words.insert(token.name());
            }
        }
        outline
    }
}
