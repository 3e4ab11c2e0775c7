//! Kind inference. The input is taken to be well kinded, so a clash is passed over.

use rustc_hash::FxHashMap;

use super::Project;
use crate::source::Extension;
use crate::syntax::{Name, builtin};
use crate::types::{Binder, Kind, Type, TypeDefinition};

/// A kind that is being inferred: an index into [`KindInference::nodes`].
type Node = usize;

#[derive(Clone, Copy)]
enum Shape {
    Unknown,
    SameAs(Node),
    Star,
    Named,
    /// Declared with a kind variable.
    Poly,
    Arrow(Node, Node),
}

pub struct KindInference<'p> {
    project: &'p Project,
    nodes: Vec<Shape>,
    /// Variables and skolems, and the type constructors whose kinds are not settled yet.
    assumed: FxHashMap<Type, Node>,
    /// Whether a kind that nothing constrains is a variable rather than `*`.
    poly_kinds: bool,
    /// Whether it is inside a declaration. Then it must not ask the project, as declarations can be cyclic.
    is_defining: bool,
}

impl Project {
    pub fn kind_of(&self, name: Name) -> Kind {
        self.definitions.kinds.get_or_compute(name, || {
            let poly_kinds = self.home_of(name).is_some_and(|home| home.source.extensions.has(Extension::PolyKinds));
            KindInference { poly_kinds, is_defining: true, ..KindInference::new(self) }.kind_of(&Type::Con(name))
        })
    }
}

impl<'p> KindInference<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self { project, nodes: Vec::new(), assumed: FxHashMap::default(), poly_kinds: false, is_defining: false }
    }

    /// Learns the kinds of the variables in `ty` from how it uses them, and from its kind if that is known.
    pub fn observe(&mut self, ty: &Type, kind: Option<&Kind>) {
        let inferred = self.infer(ty);
        if let Some(kind) = kind {
            let known = self.import(kind);
            self.unify(inferred, known);
        }
    }

    pub fn observe_equal(&mut self, left: &Type, right: &Type) {
        let (left, right) = (self.infer(left), self.infer(right));
        self.unify(left, right);
    }

    pub fn kind_of(&mut self, ty: &Type) -> Kind {
        let node = self.infer(ty);
        self.export(node)
    }

    fn add(&mut self, shape: Shape) -> Node {
        self.nodes.push(shape);
        self.nodes.len() - 1
    }

    fn find(&self, mut node: Node) -> Node {
        while let Shape::SameAs(next) = self.nodes[node] {
            node = next;
        }
        node
    }

    fn import(&mut self, kind: &Kind) -> Node {
        let shape = match kind {
            Kind::Star => Shape::Star,
            Kind::Named => Shape::Named,
            Kind::Poly => Shape::Unknown,
            Kind::Arrow(parameter, result) => Shape::Arrow(self.import(parameter), self.import(result)),
        };
        self.add(shape)
    }

    fn export(&self, node: Node) -> Kind {
        match self.nodes[self.find(node)] {
            Shape::Arrow(parameter, result) => Kind::arrow(self.export(parameter), self.export(result)),
            Shape::Named => Kind::Named,
            Shape::Poly => Kind::Poly,
            Shape::Unknown if self.poly_kinds => Kind::Poly,
            _ => Kind::Star,
        }
    }

    fn occurs(&self, wanted: Node, node: Node) -> bool {
        let node = self.find(node);
        node == wanted
            || matches!(self.nodes[node], Shape::Arrow(a, b) if self.occurs(wanted, a) || self.occurs(wanted, b))
    }

    fn unify(&mut self, left: Node, right: Node) {
        let (left, right) = (self.find(left), self.find(right));
        match (self.nodes[left], self.nodes[right]) {
            (Shape::Poly, _) | (_, Shape::Poly) => {}
            (Shape::Unknown, _) if !self.occurs(left, right) => self.nodes[left] = Shape::SameAs(right),
            (_, Shape::Unknown) if !self.occurs(right, left) => self.nodes[right] = Shape::SameAs(left),
            (Shape::Arrow(a, b), Shape::Arrow(c, d)) if left != right => {
                self.unify(a, c);
                self.unify(b, d);
            }
            _ => {}
        }
    }

    fn apply(&mut self, function: Node, argument: &Type) -> Node {
        let (argument, result) = (self.infer(argument), self.add(Shape::Unknown));
        let wanted = self.add(Shape::Arrow(argument, result));
        self.unify(function, wanted);
        result
    }

    fn infer(&mut self, ty: &Type) -> Node {
        if !matches!(ty, Type::App(..))
            && let Some(&node) = self.assumed.get(ty)
        {
            return node;
        }
        match ty {
            Type::Con(name) => self.constructor(*name),
            Type::Promoted(_) => self.add(Shape::Unknown),
            Type::Literal(_) => self.add(Shape::Named),
            Type::Var(_) | Type::Skolem(_) | Type::Meta(_) => {
                let node = self.add(Shape::Unknown);
                self.assumed.insert(ty.clone(), node);
                node
            }
            Type::App(function, argument) => {
                let function = self.infer(function);
                let result = self.apply(function, argument);
                if matches!(ty.head(), Type::Promoted(_)) { self.add(Shape::Named) } else { result }
            }
            Type::Family(name, arguments) => {
                let family = self.infer(&Type::Con(*name));
                arguments.iter().fold(family, |function, argument| self.apply(function, argument))
            }
            Type::Forall(scheme) => self.binding(&scheme.binders, |this, _| {
                scheme.context.iter().for_each(|constraint| this.observe(constraint, None));
                this.infer(&scheme.body)
            }),
        }
    }

    fn binding<T>(&mut self, binders: &[Binder], inside: impl FnOnce(&mut Self, &[Node]) -> T) -> T {
        let nodes: Vec<Node> = binders.iter().map(|binder| self.declared(binder.kind.as_ref())).collect();
        let hidden: Vec<_> =
            binders.iter().zip(&nodes).map(|(b, &node)| self.assumed.insert(b.to_type(), node)).collect();
        let result = inside(self, &nodes);
        for (binder, outer) in binders.iter().zip(hidden) {
            match outer {
                Some(node) => self.assumed.insert(binder.to_type(), node),
                None => self.assumed.remove(&binder.to_type()),
            };
        }
        result
    }

    fn declared(&mut self, kind: Option<&Kind>) -> Node {
        let shape = match kind {
            None => Shape::Unknown,
            Some(Kind::Poly) => Shape::Poly,
            Some(Kind::Arrow(parameter, result)) => {
                Shape::Arrow(self.declared(Some(parameter)), self.declared(Some(result)))
            }
            Some(kind) => return self.import(kind),
        };
        self.add(shape)
    }

    fn constructor(&mut self, name: Name) -> Node {
        if name == builtin::arrow() || name == builtin::equality() {
            let side = self.add(if name == builtin::arrow() { Shape::Star } else { Shape::Unknown });
            let result = self.add(if name == builtin::arrow() { Shape::Star } else { Shape::Named });
            let partial = self.add(Shape::Arrow(side, result));
            return self.add(Shape::Arrow(side, partial));
        }
        let known =
            if self.is_defining { self.project.definitions.kinds.get(&name) } else { Some(self.project.kind_of(name)) };
        if let Some(kind) = known.filter(|_| self.project.type_definition(name).is_ok()) {
            return self.import(&kind);
        }
        let Ok(definition) = self.project.type_definition(name) else { return self.add(Shape::Unknown) };
        let (parameters, result) = match &definition {
            TypeDefinition::Data(data) => (&data.parameters, Some(Kind::Star)),
            TypeDefinition::Synonym(synonym) => (&synonym.parameters, None),
            TypeDefinition::Class(class) => (&class.parameters, Some(Kind::Named)),
            TypeDefinition::Family(family) => (&family.parameters, Some(family.result_kind.clone())),
        };
        self.binding(parameters, |this, nodes| {
            let result = this.declared(result.as_ref());
            let whole = nodes.iter().rfold(result, |result, &parameter| this.add(Shape::Arrow(parameter, result)));
            this.assumed.insert(Type::Con(name), whole);
            // An interface gives every kind, and reading its fields would load half the library.
            if parameters.iter().any(|parameter| parameter.kind.is_none())
                || matches!(definition, TypeDefinition::Synonym(_))
            {
                this.observe_definition(&definition, result);
            }
            whole
        })
    }

    fn observe_definition(&mut self, definition: &TypeDefinition, result: Node) {
        match definition {
            TypeDefinition::Data(data) => {
                for constructor in &data.constructors {
                    self.binding(&constructor.existentials, |this, _| {
                        constructor.fields.iter().for_each(|field| this.observe(&field.ty, Some(&Kind::Star)));
                        constructor.context.iter().for_each(|constraint| this.observe(constraint, Some(&Kind::Named)));
                        constructor
                            .equations
                            .iter()
                            .for_each(|equation| this.observe_equal(&equation.left, &equation.right));
                    });
                }
            }
            TypeDefinition::Synonym(synonym) => {
                let body = self.infer(&synonym.body);
                self.unify(body, result);
            }
            TypeDefinition::Class(class) => {
                class.methods.iter().for_each(|(_, ty)| self.observe(ty, Some(&Kind::Star)));
                class.superclasses.iter().for_each(|constraint| self.observe(constraint, None));
            }
            TypeDefinition::Family(_) => {}
        }
    }
}
