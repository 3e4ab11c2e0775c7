//! Cuts what `ghc --show-iface` prints down to the format that `module` describes.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::normalise::{self, is_kind_signature, split_qualified};
use crate::syntax::{Decl, DeclKind, Namespace};

/// An interface on its way from GHC's format to ours.
pub struct Trimmed {
    module: String,
    orphans: String,
    /// Names by whether they are values, and by their parent.
    exports: BTreeMap<(bool, String), Vec<String>>,
    /// What is defined and exported here, and has no declaration yet.
    undeclared: FxHashSet<(Namespace, String)>,
    body: Vec<String>,
}

impl Trimmed {
    pub fn new(module: &str) -> Self {
        let (orphans, exports, undeclared, body) = Default::default();
        Self { module: module.to_owned(), orphans, exports, undeclared, body }
    }

    /// Only the `debug` form, printed with `-dppr-debug`, tells an exported type from a pattern synonym.
    pub fn of(module: &str, plain: &str, debug: &str) -> Self {
        let mut trimmed = Self::new(module);
        let exports = debug.lines().skip_while(|line| *line != "exports:").skip(1);
        exports.take_while(|line| line.starts_with(' ')).for_each(|line| trimmed.read_export(line.trim()));

        let lines: Vec<&str> = plain.lines().take_while(|line| *line != "module header:").collect();
        let mut owners = FxHashMap::default();
        for line in &lines {
            if let Some(orphans) = line.strip_prefix("orphans: ") {
                trimmed.orphans = normalise::without_packages(orphans);
            } else if let Some(fixities) = line.strip_prefix("fixities ") {
                fixities.split(", ").for_each(|fixity| trimmed.add_fixity(fixity));
            } else {
                owners.extend(owner_of_instance(line));
            }
        }
        let is_hash = |line: &&str| line.len() == 32 && line.bytes().all(|byte| byte.is_ascii_hexdigit());
        for block in lines.split(is_hash).skip(1) {
            let block: Vec<&str> = block.iter().map_while(|line| line.strip_prefix("  ")).collect();
            trimmed.read_block(&block, &owners);
        }
        trimmed
    }

    /// Reads `M.f{v r1}`, `M.T{tc r2}{M.A{d r3} field}`, or `M.T{tc r2}|{...}` where `T` is not exported.
    fn read_export(&mut self, line: &str) {
        let Some((name, namespace, rest)) = tagged_name(line) else { return };
        if !rest.starts_with('|') {
            self.add_export(namespace, name, None);
        }
        let mut children = rest.trim_start_matches(['|', '{']);
        // A field has neither tag nor module. It is defined where the constructors before it are.
        let mut home = split_qualified(name).0.unwrap_or_default();
        while let Some(end) = children.find(['{', ' ', '}']).filter(|&end| end > 0) {
            let rest = match tagged_name(children).filter(|_| children[end..].starts_with('{')) {
                Some((child, namespace, rest)) => {
                    home = split_qualified(child).0.unwrap_or(home);
                    self.add_export(namespace, child, Some(name));
                    rest
                }
                None => {
                    self.add_export(Namespace::Value, &format!("{home}.{}", &children[..end]), Some(name));
                    &children[end..]
                }
            };
            children = rest.trim_start();
        }
    }

    fn shorten(&self, name: &str) -> String {
        match split_qualified(name) {
            (Some(module), base) if module != self.module => format!("{module}.{base}"),
            (_, base) => base.to_owned(),
        }
    }

    pub fn add_export(&mut self, namespace: Namespace, name: &str, parent: Option<&str>) {
        // Tuples and lists are syntax, and never in scope by name.
        if split_qualified(name).1.starts_with(['(', '[']) {
            return;
        }
        let name = self.shorten(name);
        if split_qualified(&name).0.is_none() {
            self.undeclared.insert((namespace, name.clone()));
        }
        let parent = parent.map_or("_".to_owned(), |parent| self.shorten(parent));
        self.exports.entry((namespace == Namespace::Value, parent)).or_default().push(name);
    }

    pub fn add_fixity(&mut self, declaration: &str) {
        self.body.push(declaration.to_owned());
    }

    fn read_block(&mut self, block: &[&str], owners: &FxHashMap<&str, Owner>) {
        let Some(first) = block.first() else { return };
        let (name, after_name) = first.split_once(" ::").unwrap_or((first, ""));
        let clean = |text: &str| self.normalised(text.trim());
        if let Some(axiom) = name.strip_prefix("axiom ") {
            let text = if after_name.is_empty() { block.get(1).unwrap_or(&"") } else { after_name };
            // The instance of a data family has a declaration of its own.
            if let Some(family) = owners.get(axiom).filter(|_| !text.contains(" = R:")) {
                let family = self.shorten(family.name);
                self.body.push(format!("equation {family} {}", normalise::axiom(&family, &clean(text))));
            }
        } else if let Some(class) = owners.get(name) {
            self.body.push(format!("instance {} {}{}", self.shorten(class.name), class.overlap, clean(after_name)));
        } else {
            self.add_declaration(block);
        }
    }

    /// Adds a type, a class, or a value that is exported. Others are the optimiser's, or private.
    pub fn add_declaration(&mut self, block: &[&str]) {
        let Some(first) = block.first() else { return };
        let base_of = |word: &str| word.trim_matches(['(', ')']).to_owned();
        match first.split(' ').take(3).collect::<Vec<_>>()[..] {
            ["type" | "data" | "newtype" | "class", ..] => self.add_type(block),
            ["pattern", name, "::"] if self.undeclared.remove(&(Namespace::Value, base_of(name))) => {
                self.body.push(format!("declare ; {}\n  {}", base_of(name), self.normalised(first)));
            }
            [name, "::", _] if !is_selector(block) && self.undeclared.remove(&(Namespace::Value, base_of(name))) => {
                self.body.push(format!("value {}", self.normalised(first)));
            }
            _ => {}
        }
    }

    fn add_type(&mut self, block: &[&str]) {
        // Constraint tuples are syntax.
        if block.iter().any(|line| line.contains("(%")) {
            return;
        }
        let lines: Vec<String> = block.iter().map(|line| self.normalised(line)).collect();
        let mut lines = normalise::type_declaration(&lines);
        // An associated type's kind signature is no Haskell inside its class, so it gets an entry.
        while let Some(at) = lines.iter().position(|line| line.starts_with(' ') && is_kind_signature(line)) {
            let signature = lines.remove(at);
            let family = lines.get(at).map_or("", |line| line.trim());
            self.add_entry(&[signature.trim().to_owned(), family.to_owned()]);
        }
        self.add_entry(&lines);
    }

    fn add_entry(&mut self, lines: &[String]) {
        let (mut types, mut values) = (Vec::new(), Vec::new());
        normalise::parse(&lines.join("\n")).iter().for_each(|decl| defined_by(decl, &mut types, &mut values));
        types.dedup();
        let mut seen = FxHashSet::default();
        values.retain(|value| seen.insert(*value));
        for (namespace, names) in [(Namespace::Type, &types), (Namespace::Value, &values)] {
            names.iter().for_each(|name| _ = self.undeclared.remove(&(namespace, (*name).to_owned())));
        }
        let names = [&types[..], &[";"], &values[..]].concat().join(" ");
        self.body.push(format!("declare {names}\n  {}", lines.join("\n  ")));
    }

    fn normalised(&self, line: &str) -> String {
        normalise::line(line, |name| self.exports.values().flatten().any(|export| export == name))
    }

    pub fn lacks(&self, namespace: Namespace, base: &str) -> bool {
        self.undeclared.contains(&(namespace, base.to_owned()))
    }

    pub fn is_complete(&self) -> bool {
        self.undeclared.is_empty()
    }

    pub fn finish(self) -> String {
        let mut lines = vec![format!("module {}", self.module)];
        lines.extend((!self.orphans.is_empty()).then(|| format!("orphans {}", self.orphans)));
        for ((are_values, parent), names) in &self.exports {
            lines.push(format!(
                "exports {} {parent} {}",
                if *are_values { "values" } else { "types" },
                names.join(" ")
            ));
        }
        lines.extend(self.body);
        lines.join("\n") + "\n"
    }
}

/// A field's selector repeats what its data declaration says.
fn is_selector(block: &[&str]) -> bool {
    block.get(1).is_some_and(|line| line.starts_with("RecSel Left"))
}

/// The name, namespace and what follows, for a text that starts like `M.T{(w) tc 3q}`.
fn tagged_name(text: &str) -> Option<(&str, Namespace, &str)> {
    let (name, rest) = text.split_once('{')?;
    let (tag, rest) = rest.split_once('}')?;
    let is_type = tag.trim_start_matches("(w) ").starts_with("tc");
    Some((name, if is_type { Namespace::Type } else { Namespace::Value }, rest))
}

/// The class or family of an instance.
struct Owner<'t> {
    name: &'t str,
    /// The instance's flag with a space after it, or nothing.
    overlap: &'static str,
}

/// The dictionary and class of `instance [safe] C [T] = $fCT`, or the axiom and family of a `family instance`.
fn owner_of_instance(line: &str) -> Option<(&str, Owner<'_>)> {
    let mut rest = line.strip_prefix("family ").unwrap_or(line).strip_prefix("instance ")?;
    let mut overlap = "";
    while let Some(flagged) = rest.strip_prefix('[') {
        let (flag, after) = flagged.split_once("] ")?;
        overlap = match flag {
            "overlappable" => "OVERLAPPABLE ",
            "overlapping" => "OVERLAPPING ",
            "overlap ok" => "OVERLAPS ",
            "incoherent" => "INCOHERENT ",
            _ => overlap,
        };
        rest = after;
    }
    Some((rest.rsplit_once(" = ")?.1, Owner { name: rest.split(' ').next()?, overlap }))
}

fn defined_by(decl: &Decl, types: &mut Vec<&'static str>, values: &mut Vec<&'static str>) {
    match &decl.kind {
        DeclKind::KindSignature(name, _) => types.push(name.base.as_str()),
        DeclKind::Synonym(head, _) => types.push(head.name.base.as_str()),
        DeclKind::Family(family) => types.push(family.head.name.base.as_str()),
        DeclKind::Data(data) => {
            types.extend(data.instance_of.is_none().then_some(data.head.name.base.as_str()));
            for constructor in &data.constructors {
                let fields = constructor.fields.iter().flat_map(|field| &field.names);
                values.extend(constructor.names.iter().chain(fields).map(|name| name.base.as_str()));
            }
        }
        DeclKind::Class(class) => {
            types.push(class.head.name.base.as_str());
            for member in &class.members {
                if let DeclKind::Signature(names, _) = &member.kind {
                    values.extend(names.iter().map(|name| name.base.as_str()));
                }
            }
        }
        _ => {}
    }
}
