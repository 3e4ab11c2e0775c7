//! New top-level names. Each is unlike every name that any module uses or can see.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::project::Project;
use crate::source::{Word, intern};
use crate::syntax::{Namespace, is_operator};
use crate::types::{Type, unused_name};

#[derive(Clone)]
pub struct Names<'p> {
    project: &'p Project,
    taken: FxHashSet<Word>,
    pub arrow: Word,
    pub opaque: Word,
    pub apply: Word,
    /// `Closures`, with the class of each module's closures and its method.
    pub module: Word,
    pub class: Word,
    pub enter: Word,
    /// `apply`, `apply2` and so on, by the number of arguments.
    appliers: BTreeMap<usize, Word>,
}

impl<'p> Names<'p> {
    pub fn new(project: &'p Project) -> Self {
        let taken = project.modules.iter().flat_map(|module| &module.outline.words).copied().collect();
        let mut names = Self {
            project,
            taken,
            arrow: intern(""),
            opaque: intern(""),
            apply: intern(""),
            module: unused_name("Closures", |name| project.modules.iter().any(|module| module.outline.name == name)),
            class: intern(""),
            enter: intern(""),
            appliers: BTreeMap::new(),
        };
        names.arrow = names.fresh_primed("Arrow");
        names.opaque = names.fresh_primed("Opaque");
        names.apply = names.applier(1);
        names.class = names.fresh_primed("Closure");
        names.enter = names.fresh_primed("enter");
        names
    }

    fn is_taken(&self, name: Word) -> bool {
        let mut scopes = self.project.modules.iter().filter_map(|module| self.project.scope(module).ok());
        self.taken.contains(&name)
            || scopes.any(|scope| scope.has(Namespace::Value, name) || scope.has(Namespace::Type, name))
    }

    /// A prime keeps `apply'` apart from `apply2`.
    pub fn fresh_primed(&mut self, stem: &str) -> Word {
        let mut name = intern(stem);
        while self.is_taken(name) {
            name = intern(&format!("{name}'"));
        }
        self.taken.insert(name);
        name
    }

    pub fn fresh(&mut self, stem: &str) -> Word {
        self.fresh_family(stem, &[String::new()])[0]
    }

    /// One name for each suffix, all from the same stem.
    pub fn fresh_family(&mut self, stem: &str, suffixes: &[String]) -> Vec<Word> {
        let with = |number: &str| suffixes.iter().map(|suffix| intern(&format!("{stem}{number}{suffix}"))).collect();
        let (mut family, mut number): (Vec<Word>, _) = (with(""), 1);
        while family.iter().any(|&name| self.is_taken(name)) {
            number += 1;
            family = with(&number.to_string());
        }
        self.taken.extend(&family);
        family
    }

    /// The function that applies a closure to this many arguments.
    pub fn applier(&mut self, arguments: usize) -> Word {
        if let Some(&name) = self.appliers.get(&arguments) {
            return name;
        }
        let name = self.fresh_primed(&if arguments == 1 { "apply".to_owned() } else { format!("apply{arguments}") });
        self.appliers.insert(arguments, name);
        name
    }
}

/// A name or an operator as letters, starting with a capital.
pub fn capitalised(name: &str) -> String {
    if is_operator(name) || name.starts_with('(') {
        return match name {
            "." => "Compose".to_owned(),
            ":" => "Cons".to_owned(),
            "++" => "Append".to_owned(),
            "==" => "Equal".to_owned(),
            "/=" => "Unequal".to_owned(),
            ">>=" => "Bind".to_owned(),
            "<*>" => "Ap".to_owned(),
            _ if name.starts_with('(') => "Tuple".to_owned(),
            _ => name.chars().map(symbol_name).collect(),
        };
    }
    let mut letters = name.trim_start_matches('_').trim_end_matches('#').chars();
    let word: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    if word.starts_with(char::is_uppercase) { word } else { format!("Function{word}") }
}

/// The outermost part of a type, as letters for the end of a name.
pub fn type_word(ty: &Type) -> String {
    match ty.head_name().as_ref().map(|name| name.base.as_str()) {
        None => "Instance".to_owned(),
        Some("[]") => "List".to_owned(),
        Some("->") => "Function".to_owned(),
        Some(base) => capitalised(base),
    }
}

/// A name or an operator as letters that can start the name of a variable.
pub fn uncapitalised(name: &str) -> String {
    if !is_operator(name) && !name.starts_with(char::is_uppercase) {
        return name.trim_end_matches('#').to_owned();
    }
    let word = capitalised(name);
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

fn symbol_name(symbol: char) -> &'static str {
    match symbol {
        '+' => "Plus",
        '-' => "Minus",
        '*' => "Times",
        '/' => "Slash",
        '\\' => "Backslash",
        '<' => "Less",
        '>' => "Greater",
        '=' => "Equal",
        '&' => "And",
        '|' => "Bar",
        '!' => "Bang",
        '$' => "Dollar",
        '%' => "Percent",
        '^' => "Caret",
        '.' => "Dot",
        ':' => "Colon",
        '?' => "Query",
        '@' => "At",
        '#' => "Hash",
        '~' => "Tilde",
        _ => "Symbol",
    }
}
