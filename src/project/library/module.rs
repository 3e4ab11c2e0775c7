//! One module's interface, read from the text that `trim` writes.
//!
//! ```text
//! module NAME
//! orphans MODULE...
//! exports types|values PARENT|_ NAME...
//! infixl|infixr|infix PRECEDENCE NAME
//! declare TYPE... ; VALUE...     followed by indented Haskell
//! value SIGNATURE
//! instance CLASS [OVERLAPPABLE|OVERLAPPING|OVERLAPS|INCOHERENT] TYPE
//! equation FAMILY LEFT = RIGHT
//! ```
//!
//! A qualified name is an original name, and an unqualified one belongs to the module itself.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::normalise::{parse, split_qualified};
use crate::source::{Word, intern};
use crate::syntax::{Associativity, Decl, DeclKind, FamilyEquation, Fixity, Name, Namespace, TypeExpr};
use crate::types::Overlap;

/// Something that a module exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entity {
    pub namespace: Namespace,
    pub name: Name,
    /// The type or class of a constructor, field, method or associated type.
    pub parent: Option<Name>,
}

#[derive(Debug, Default)]
pub struct LibraryModule {
    text: Cow<'static, str>,
    exports: Vec<Entity>,
    orphans: Vec<Word>,
    fixities: FxHashMap<Word, Fixity>,
    declarations: FxHashMap<(Namespace, Word), Range<usize>>,
    instances: FxHashMap<Name, Vec<(Range<usize>, Overlap)>>,
    equations: FxHashMap<Name, Vec<Range<usize>>>,
}

impl LibraryModule {
    /// Indexes the text, and parses none of it. A line that makes no sense is passed over.
    pub(super) fn read(text: Cow<'static, str>) -> Self {
        let mut module = Self::default();
        let own = intern(text.split_whitespace().nth(1).unwrap_or_default());
        let mut lines = text.split_inclusive('\n').peekable();
        let mut end = 0;
        while let Some(line) = lines.next() {
            end += line.len();
            let body_start = end;
            while let Some(indented) = lines.next_if(|line| line.starts_with(' ')) {
                end += indented.len();
            }
            module.index(own, line, body_start..end);
        }
        Self { text, ..module }
    }

    /// `body` is the indented text that follows `line`.
    fn index(&mut self, own: Word, line: &str, body: Range<usize>) -> Option<()> {
        let name = |text| {
            let (module, base) = split_qualified(text);
            Name { module: module.map_or(own, intern), base: intern(base) }
        };
        let place_of = |tail: &str| body.start - tail.len()..body.start;
        let (keyword, rest) = line.split_once(' ')?;
        let mut words = rest.split_whitespace();
        match keyword {
            "orphans" => self.orphans.extend(words.map(intern)),
            "exports" => {
                let namespace = if words.next()? == "types" { Namespace::Type } else { Namespace::Value };
                let parent = words.next().filter(|&parent| parent != "_").map(name);
                self.exports.extend(words.map(|word| Entity { namespace, name: name(word), parent }));
            }
            "infixl" | "infixr" | "infix" => {
                let associativity = match keyword {
                    "infixl" => Associativity::Left,
                    "infixr" => Associativity::Right,
                    _ => Associativity::None,
                };
                let fixity = Fixity { associativity, precedence: words.next()?.parse().ok()? };
                self.fixities.insert(intern(words.next()?), fixity);
            }
            "declare" => {
                let (types, values) = rest.split_once(';')?;
                for (namespace, names) in [(Namespace::Type, types), (Namespace::Value, values)] {
                    let entries = names.split_whitespace().map(|base| ((namespace, intern(base)), body.clone()));
                    self.declarations.extend(entries);
                }
            }
            "value" => {
                let base = words.next()?.trim_matches(['(', ')']);
                self.declarations.insert((Namespace::Value, intern(base)), place_of(rest));
            }
            "instance" => {
                let (class, text) = rest.split_once(' ')?;
                let flagged = text.split_once(' ').and_then(|(flag, ty)| Some((Overlap::named(flag)?, ty)));
                let (overlap, ty) = flagged.unwrap_or((Overlap::None, text));
                self.instances.entry(name(class)).or_default().push((place_of(ty), overlap));
            }
            "equation" => {
                let (family, text) = rest.split_once(' ')?;
                self.equations.entry(name(family)).or_default().push(place_of(text));
            }
            _ => {}
        }
        Some(())
    }

    pub fn exports(&self) -> &[Entity] {
        &self.exports
    }

    /// The declared fixity of something that is defined here.
    pub fn fixity(&self, base: Word) -> Option<Fixity> {
        self.fixities.get(&base).copied()
    }

    /// The modules with orphan instances that this one depends on.
    pub fn orphans(&self) -> &[Word] {
        &self.orphans
    }

    /// For a type, its kind signature if it has one and then its declaration. For a value, its
    /// signature, or the declaration of its type or class. Empty if the name is unknown.
    pub fn declarations(&self, namespace: Namespace, base: Word) -> Vec<Decl> {
        let mut decls =
            self.declarations.get(&(namespace, base)).map_or(Vec::new(), |at| parse(&self.text[at.clone()]));
        if namespace == Namespace::Value {
            decls.retain(|decl| !matches!(decl.kind, DeclKind::KindSignature(..)));
        }
        decls
    }

    /// The instances that are declared here, each as `forall a. Context => Class (T a)`.
    pub fn instances(&self, class: Name) -> Vec<(TypeExpr, Overlap)> {
        let listed = self.instances.get(&class).map_or(&[][..], Vec::as_slice);
        let signatures = self.parse_each("x :: ", listed.iter().map(|(at, _)| at));
        let instances = signatures.zip(listed).filter_map(|(decl, (_, overlap))| match decl {
            DeclKind::Signature(_, ty) => Some((ty, *overlap)),
            _ => None,
        });
        instances.collect()
    }

    /// The instances of an open type family that are declared here.
    pub fn family_equations(&self, family: Name) -> Vec<FamilyEquation> {
        let decls = self.parse_each("type instance ", self.equations.get(&family).into_iter().flatten());
        decls
            .filter_map(|decl| if let DeclKind::FamilyInstance(equation) = decl { Some(*equation) } else { None })
            .collect()
    }

    fn parse_each<'a>(
        &self,
        prefix: &str,
        places: impl Iterator<Item = &'a Range<usize>>,
    ) -> impl Iterator<Item = DeclKind> {
        let text: String = places.flat_map(|at| [prefix, &self.text[at.clone()]]).collect();
        let decls = if text.is_empty() { Vec::new() } else { parse(&text) };
        decls.into_iter().map(|decl| decl.kind)
    }

    /// Each text of this module that the parser does not read in full.
    #[cfg(test)]
    pub(super) fn unreadable(&self) -> Vec<&str> {
        let declarations = self.declarations.values().map(|at| ("", at));
        let instances = self.instances.values().flatten().map(|(at, _)| ("x :: ", at));
        let equations = self.equations.values().flatten().map(|at| ("type instance ", at));
        let all = declarations.chain(instances).chain(equations);
        let texts: std::collections::BTreeSet<_> = all.map(|(prefix, at)| (prefix, &self.text[at.clone()])).collect();
        let fails = |decls: Vec<Decl>| {
            decls.is_empty() || decls.iter().any(|decl| matches!(decl.kind, DeclKind::Unreadable(_)))
        };
        texts
            .into_iter()
            .filter(|(prefix, text)| fails(parse(&format!("{prefix}{text}"))))
            .map(|(_, text)| text)
            .collect()
    }
}
