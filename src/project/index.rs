//! The names that a module's declarations define.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::source::{Extension, Source, TokenKind, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::{DataDecl, Decl, DeclKind, Expr, ExprKind, Fixity, Ident, Module, Namespace, Pat, PatKind, SPLICE};

#[derive(Default)]
pub(super) struct DeclarationIndex {
    positions: FxHashMap<(Namespace, Word), Vec<usize>>,
    pub defined: Vec<Defined>,
    pub fixities: FxHashMap<Word, Fixity>,
    /// The names of the local variables, anywhere in the module.
    pub locals: FxHashSet<Word>,
    /// The constructors that are written with `..`, anywhere in the module.
    pub wildcards: Vec<Ident>,
    /// The first splice that stands for declarations.
    pub splice: Option<Span>,
    /// By constructor and label: the first constructor of the same record with that label.
    owners: FxHashMap<(Word, Word), Word>,
    /// The labels that more than one thing in the module has, or may have.
    shared_labels: FxHashSet<Word>,
}

pub(super) struct Defined {
    pub namespace: Namespace,
    pub base: Word,
    /// The type or class that it belongs to, as written: a data family may be imported.
    pub parent: Option<Ident>,
    /// For a field, the first constructor that has it.
    pub owner: Option<Word>,
}

impl DeclarationIndex {
    pub fn of(module: &Module, source: &Source) -> Self {
        let mut index = Self::default();
        for (position, decl) in module.decls.iter().enumerate() {
            index.add(position, decl, None, source);
            for outermost in decl.members().iter().chain(decl.members().is_empty().then_some(decl)) {
                Node::Decl(outermost).visit_inside(&mut |node| {
                    index.locals.extend(node.binder().map(|name| name.base));
                    index.wildcards.extend(constructor_with_wildcard(node));
                });
            }
        }
        index
    }

    /// The first constructor of the record with this label, if the label alone does not say which field is meant.
    pub fn owner_of_shared(&self, constructor: Word, label: Word) -> Option<Word> {
        self.owners.get(&(constructor, label)).copied().filter(|_| self.shared_labels.contains(&label))
    }

    pub fn positions(&self, namespace: Namespace, base: Word) -> &[usize] {
        self.positions.get(&(namespace, base)).map_or(&[], Vec::as_slice)
    }

    fn define(&mut self, position: usize, namespace: Namespace, base: Word, parent: Option<Ident>) {
        let positions = self.positions.entry((namespace, base)).or_default();
        if positions.is_empty() {
            self.defined.push(Defined { namespace, base, parent, owner: None });
        }
        if positions.last() != Some(&position) {
            positions.push(position);
        }
    }

    fn add(&mut self, position: usize, decl: &Decl, class: Option<Ident>, source: &Source) {
        use Namespace::{Type, Value};
        let mut define = |namespace, name: &Ident| self.define(position, namespace, name.base, class);
        match &decl.kind {
            DeclKind::Signature(names, _) | DeclKind::PatternSignature(names, _) => {
                names.iter().for_each(|name| define(Value, name));
            }
            DeclKind::Function(..) | DeclKind::PatternBinding(..) if class.is_none() => {
                decl.binders().into_iter().for_each(|name| define(Value, name));
            }
            DeclKind::Foreign(name, _) => define(Value, name),
            DeclKind::PatternSynonym(synonym) => {
                let fields = synonym.parameters.iter().filter(|_| synonym.is_record);
                fields.chain([&synonym.name]).for_each(|name| define(Value, name));
            }
            DeclKind::Synonym(head, _) if class.is_none() => define(Type, &head.name),
            DeclKind::KindSignature(name, _) => define(Type, name),
            DeclKind::Family(family) => define(Type, &family.head.name),
            DeclKind::Data(data) => self.add_data(position, data, source),
            DeclKind::Class(declared) => {
                define(Type, &declared.head.name);
                declared.members.iter().for_each(|member| self.add(position, member, Some(declared.head.name), source));
            }
            DeclKind::Instance(instance) => {
                for member in &instance.members {
                    if let DeclKind::Data(data) = &member.kind {
                        self.add_data(position, data, source);
                    }
                }
            }
            DeclKind::Fixity(fixity, names) => self.fixities.extend(names.iter().map(|name| (name.base, *fixity))),
            DeclKind::Unsupported(SPLICE) => self.splice = self.splice.or(Some(decl.span)),
            // A guess at what it defines, so that a use of that name reports the syntax error.
            DeclKind::Unreadable(_) => {
                let mut tokens = source.tokens(decl.span);
                match tokens.next().map(|first| (first.kind, first.text)) {
                    Some((_, "data" | "newtype" | "type" | "class")) => {
                        if let Some(name) = tokens.find(|token| token.kind == TokenKind::Upper) {
                            self.define(position, Type, intern(name.base), None);
                        }
                    }
                    Some((TokenKind::Lower, name)) => self.define(position, Value, intern(name), None),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn add_data(&mut self, position: usize, data: &DataDecl, source: &Source) {
        if data.instance_of.is_none() {
            self.define(position, Namespace::Type, data.head.name.base, None);
        }
        let mut owners = FxHashMap::default();
        for constructor in &data.constructors {
            for name in &constructor.names {
                self.define(position, Namespace::Value, name.base, Some(data.head.name));
                for label in constructor.fields.iter().flat_map(|field| &field.names) {
                    let owner = *owners.entry(label.base).or_insert(name.base);
                    self.owners.insert((name.base, label.base), owner);
                    if owner == name.base {
                        self.define_field(position, label.base, owner, data.head.name, source);
                    }
                }
            }
        }
    }

    fn define_field(&mut self, position: usize, label: Word, owner: Word, record: Ident, source: &Source) {
        self.defined.push(Defined {
            namespace: Namespace::Value,
            base: label,
            parent: Some(record),
            owner: Some(owner),
        });
        // Without selectors, a function may have the name of a field.
        if !source.extensions.has(Extension::FieldSelectors) {
            self.shared_labels.insert(label);
            return;
        }
        let positions = self.positions.entry((Namespace::Value, label)).or_default();
        if !positions.is_empty() {
            self.shared_labels.insert(label);
        }
        if positions.last() != Some(&position) {
            positions.push(position);
        }
    }
}

fn constructor_with_wildcard(node: Node) -> Option<Ident> {
    match node {
        Node::Pat(Pat { kind: PatKind::Record(constructor, fields), .. }) => fields.wildcard.map(|_| *constructor),
        Node::Expr(Expr { kind: ExprKind::Record(head, fields), .. }) => {
            fields.wildcard.and(head.as_constructor().copied())
        }
        _ => None,
    }
}
