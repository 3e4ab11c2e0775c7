//! Reads a `package.yaml` as the `.cabal` file that hpack would make of it.

use super::component::{ComponentKind, ComponentName};
use super::layout::{CabalField, CabalItem, Excerpt, Section};
use super::yaml::{Value, YamlNode};
use crate::diagnostic::{Code, Diagnostic, Result};

pub const FILE_NAME: &str = "package.yaml";

/// The keys that hold a mapping from names to components.
const NAMED_COMPONENTS: [(&str, ComponentKind); 4] = [
    ("internal-libraries", ComponentKind::Library),
    ("executables", ComponentKind::Executable),
    ("tests", ComponentKind::TestSuite),
    ("benchmarks", ComponentKind::Benchmark),
];

/// The keys that go by another name in a `.cabal` file.
const RENAMED: [(&str, &str); 4] = [
    ("source-dirs", "hs-source-dirs"),
    ("dependencies", "build-depends"),
    ("language", "default-language"),
    ("main", "main-is"),
];

/// The key for a field of a `.cabal` file.
pub fn key_for(field: &str) -> &str {
    RENAMED.iter().find(|(_, in_cabal)| *in_cabal == field).map_or(field, |(key, _)| key)
}

/// Each component, with its key and its mapping.
pub fn components(document: &YamlNode) -> Vec<(ComponentName, &(YamlNode, YamlNode))> {
    let name_in = |node: &YamlNode| node.scalar().map(|name| name.text.to_owned()).unwrap_or_default();
    let mut components = Vec::new();
    for pair @ (key, value) in document.pairs() {
        if key.is("library") {
            components.push((ComponentName::MAIN_LIBRARY, pair));
        } else if key.is("executable") {
            let name = document.get("name").map(name_in).unwrap_or_default();
            components.push((ComponentName { kind: ComponentKind::Executable, name }, pair));
        } else if let Some(&(_, kind)) = NAMED_COMPONENTS.iter().find(|(name, _)| key.is(name)) {
            components
                .extend(value.pairs().into_iter().map(|pair| (ComponentName { kind, name: name_in(&pair.0) }, pair)));
        }
    }
    components
}

pub fn items(document: &YamlNode) -> Result<Vec<CabalItem<'_>>> {
    let mut items = fields(document)?;
    let shared = items.clone();
    for (key, flag) in document.get("flags").map(YamlNode::pairs).unwrap_or_default() {
        items.push(section("flag", key, key.scalar(), fields(flag)?));
    }
    for (name, (key, component)) in components(document) {
        let argument =
            if key.is("executable") { document.get("name").and_then(YamlNode::scalar) } else { key.scalar() };
        let argument = argument.filter(|_| name != ComponentName::MAIN_LIBRARY);
        items.push(section(name.kind.into(), key, argument, [shared.clone(), fields(component)?].concat()));
    }
    Ok(items)
}

fn section<'a>(
    keyword: &str,
    key: &YamlNode,
    argument: Option<Excerpt<'a>>,
    items: Vec<CabalItem<'a>>,
) -> CabalItem<'a> {
    let argument = argument.unwrap_or_default();
    CabalItem::Section(Section { keyword: keyword.to_owned(), heading: key.span, argument, items, closing_brace: None })
}

fn fields(mapping: &YamlNode) -> Result<Vec<CabalItem<'_>>> {
    let mut items = Vec::new();
    for (key, value) in mapping.pairs() {
        let written = key.scalar().unwrap_or_default().text;
        let name = RENAMED.iter().find(|(key, _)| *key == written).map_or(written, |(_, in_cabal)| in_cabal);
        let field = |name: &str, value| CabalItem::Field(CabalField { name: name.to_owned(), span: key.span, value });
        match written {
            "defaults" => {
                let error = Diagnostic::new(Code::Package, "the `defaults` of a package.yaml are not read");
                return Err(error.at(key.span, "").help("run `hpack` first; the .cabal file that it writes is read"));
            }
            "when" => {
                for conditional in value.elements() {
                    items.extend(branches(conditional)?);
                }
            }
            "dependencies" => {
                for (package, details) in dependencies(value) {
                    let range = details.map(|it| it.get("version").unwrap_or(it));
                    items.push(field(
                        name,
                        package.scalar().into_iter().chain(range.and_then(YamlNode::scalar)).collect(),
                    ));
                    for mixin in details.and_then(|it| it.get("mixin")).map(YamlNode::elements).unwrap_or_default() {
                        items.push(field("mixins", package.scalar().into_iter().chain(mixin.scalar()).collect()));
                    }
                }
            }
            _ => {
                items.extend(value.elements().iter().filter_map(YamlNode::scalar).map(|entry| field(name, vec![entry])))
            }
        }
    }
    Ok(items)
}

/// Each is `NAME RANGE`, `{name: NAME, ...}` or `NAME: DETAILS`.
fn dependencies(list: &YamlNode) -> Vec<(&YamlNode, Option<&YamlNode>)> {
    if let Value::Mapping(_) = &*list.value {
        return list.pairs().into_iter().map(|(name, details)| (name, Some(details))).collect();
    }
    list.elements().iter().map(|entry| entry.get("name").map_or((entry, None), |name| (name, Some(entry)))).collect()
}

fn branches(conditional: &YamlNode) -> Result<Vec<CabalItem<'_>>> {
    let condition = conditional.get("condition").and_then(YamlNode::scalar);
    let mut items =
        vec![section("if", conditional, condition, fields(conditional.get("then").unwrap_or(conditional))?)];
    if let Some(otherwise) = conditional.get("else") {
        items.push(section("else", otherwise, None, fields(otherwise)?));
    }
    Ok(items)
}
