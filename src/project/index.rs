//! The names that a module's declarations define.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Source, TokenKind, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::{DataDecl, Decl, DeclKind, Fixity, Ident, Module, Namespace};

#[derive(Default)]
pub(super) struct DeclarationIndex {
    positions: FxHashMap<(Namespace, Word), Vec<usize>>,
    pub defined: Vec<Defined>,
    pub fixities: FxHashMap<Word, Fixity>,
    /// The names of the local variables, anywhere in the module.
    pub locals: FxHashSet<Word>,
}

pub(super) struct Defined {
    pub namespace: Namespace,
    pub base: Word,
    /// The type or class that it belongs to, as written: a data family may be imported.
    pub parent: Option<Ident>,
}

impl DeclarationIndex {
    pub fn of(module: &Module, source: &Source) -> Self {
        let mut index = Self::default();
        for (position, decl) in module.decls.iter().enumerate() {
            index.add(position, decl, None, source);
            for outermost in decl.members().iter().chain(decl.members().is_empty().then_some(decl)) {
                Node::Decl(outermost)
                    .visit_inside(&mut |node| index.locals.extend(node.binder().map(|name| name.base)));
            }
        }
        index
    }

    pub fn positions(&self, namespace: Namespace, base: Word) -> &[usize] {
        self.positions.get(&(namespace, base)).map_or(&[], Vec::as_slice)
    }

    fn define(&mut self, position: usize, namespace: Namespace, base: Word, parent: Option<Ident>) {
        let positions = self.positions.entry((namespace, base)).or_default();
        if positions.is_empty() {
            self.defined.push(Defined { namespace, base, parent });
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
            DeclKind::Data(data) => self.add_data(position, data),
            DeclKind::Class(declared) => {
                define(Type, &declared.head.name);
                declared.members.iter().for_each(|member| self.add(position, member, Some(declared.head.name), source));
            }
            DeclKind::Instance(instance) => {
                for member in &instance.members {
                    if let DeclKind::Data(data) = &member.kind {
                        self.add_data(position, data);
                    }
                }
            }
            DeclKind::Fixity(fixity, names) => self.fixities.extend(names.iter().map(|name| (name.base, *fixity))),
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

    fn add_data(&mut self, position: usize, data: &DataDecl) {
        if data.instance_of.is_none() {
            self.define(position, Namespace::Type, data.head.name.base, None);
        }
        for constructor in &data.constructors {
            for name in constructor.names.iter().chain(constructor.fields.iter().flat_map(|field| &field.names)) {
                self.define(position, Namespace::Value, name.base, Some(data.head.name));
            }
        }
    }
}
