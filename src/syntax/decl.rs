//! Declarations.

use std::sync::Arc;

use super::{Clauses, Fixity, Ident, Pat, Rhs, TypeBinder, TypeExpr, TypeKind};
use crate::diagnostic::Span;
use crate::source::Word;

#[derive(Clone, Debug)]
pub struct Decl {
    pub span: Span,
    pub kind: DeclKind,
}

#[derive(Clone, Debug)]
pub enum DeclKind {
    Signature(Vec<Ident>, TypeExpr),
    /// All the clauses of a function. A variable binding has one clause and no patterns.
    Function(Ident, Clauses),
    PatternBinding(Pat, Rhs),
    /// `?name = value`, which is neither recursive nor a variable.
    ImplicitBinding(Word, Rhs),
    Fixity(Fixity, Vec<Ident>),
    Data(Arc<DataDecl>),
    Synonym(TypeHead, TypeExpr),
    KindSignature(Ident, TypeExpr),
    Class(Box<ClassDecl>),
    /// `default m :: t` in a class.
    DefaultSignature(Vec<Ident>, TypeExpr),
    Instance(Box<InstanceDecl>),
    Default(Vec<TypeExpr>),
    Foreign(Ident, TypeExpr),
    Family(Box<FamilyDecl>),
    FamilyInstance(Box<FamilyEquation>),
    PatternSignature(Vec<Ident>, TypeExpr),
    PatternSynonym(Box<PatternSynonym>),
    /// Something that is passed through, as long as it mentions nothing that is rewritten.
    Unsupported(&'static str),
    /// The parser gave up at this place.
    Unreadable(Span),
}

/// The name and parameters on the left of a type or class declaration.
#[derive(Clone, Debug)]
pub struct TypeHead {
    pub span: Span,
    pub name: Ident,
    pub parameters: Vec<TypeBinder>,
}

#[derive(Clone, Debug)]
pub struct DataDecl {
    pub is_newtype: bool,
    /// What stands before the head, as in `data Eq a => Set a`.
    pub context: Option<TypeExpr>,
    pub head: TypeHead,
    /// For `data instance`: the family applied to its arguments. The head only names the family.
    pub instance_of: Option<TypeExpr>,
    pub kind: Option<TypeExpr>,
    /// The `where` of a declaration in GADT syntax.
    pub gadt_where: Option<Span>,
    pub constructors: Vec<ConstructorDecl>,
    pub deriving: Vec<Derived>,
    pub deriving_span: Option<Span>,
}

/// One class of a `deriving` clause.
#[derive(Clone, Debug)]
pub struct Derived {
    /// The class, with all its arguments but the last.
    pub class: TypeExpr,
    pub strategy: Option<Strategy>,
}

#[derive(Clone, Debug)]
pub enum Strategy {
    Stock,
    Newtype,
    Anyclass,
    Via(TypeExpr),
}

#[derive(Clone, Debug)]
pub struct ConstructorDecl {
    pub span: Span,
    /// More than one for `A, B :: ...`.
    pub names: Vec<Ident>,
    pub forall: Option<Vec<TypeBinder>>,
    pub context: Option<TypeExpr>,
    pub fields: Vec<FieldDecl>,
    /// The braces of a record.
    pub braces: Option<Span>,
    pub is_infix: bool,
    /// Written in GADT syntax only.
    pub result: Option<TypeExpr>,
}

#[derive(Clone, Debug)]
pub struct FieldDecl {
    /// Empty unless the constructor is a record; more than one for `x, y :: t`.
    pub names: Vec<Ident>,
    /// The type with its `!` or `~`.
    pub span: Span,
    pub is_strict: bool,
    pub ty: TypeExpr,
}

#[derive(Clone, Debug)]
pub struct ClassDecl {
    pub context: Option<TypeExpr>,
    pub head: TypeHead,
    pub dependencies: Vec<(Vec<Word>, Vec<Word>)>,
    pub members: Vec<Decl>,
}

#[derive(Clone, Debug)]
pub struct InstanceDecl {
    /// The whole type after `instance`, with its `forall` and context.
    pub ty: TypeExpr,
    pub members: Vec<Decl>,
    /// `deriving instance`
    pub is_derived: bool,
    pub strategy: Option<Strategy>,
}

#[derive(Clone, Debug)]
pub struct FamilyDecl {
    pub head: TypeHead,
    pub is_data: bool,
    pub kind: Option<TypeExpr>,
    /// The parameters that the result determines.
    pub injective: Vec<Word>,
    /// The equations of a closed family.
    pub equations: Option<Vec<FamilyEquation>>,
}

#[derive(Clone, Debug)]
pub struct FamilyEquation {
    pub left: TypeExpr,
    pub right: TypeExpr,
}

#[derive(Clone, Debug)]
pub struct PatternSynonym {
    pub name: Ident,
    /// From the name to the last parameter.
    pub head: Span,
    pub parameters: Vec<Ident>,
    pub is_record: bool,
    pub pattern: Pat,
    /// Written with `=`, so that the pattern also builds.
    pub is_implicitly_bidirectional: bool,
    /// The clauses after `where`.
    pub builder: Clauses,
    /// The synonym's name in each of those clauses.
    pub builder_names: Vec<Ident>,
}

impl Decl {
    /// The variables that a binding defines.
    pub fn binders(&self) -> Vec<&Ident> {
        match &self.kind {
            DeclKind::Function(name, _) => vec![name],
            DeclKind::PatternBinding(pattern, _) => pattern.binders(),
            _ => Vec::new(),
        }
    }

    /// The type or class that it introduces.
    pub fn declared_type(&self) -> Option<&Ident> {
        match &self.kind {
            DeclKind::Data(data) if data.instance_of.is_none() => Some(&data.head.name),
            DeclKind::Synonym(head, _) => Some(&head.name),
            DeclKind::Class(class) => Some(&class.head.name),
            DeclKind::Family(family) => Some(&family.head.name),
            _ => None,
        }
    }

    /// The labels that it gives to the constructor or pattern synonym of this name.
    pub fn labels_of(&self, constructor: Word) -> Vec<&Ident> {
        match &self.kind {
            DeclKind::Data(data) => {
                let own = data.constructors.iter().filter(|c| c.names.iter().any(|name| name.base == constructor));
                own.flat_map(|own| &own.fields).flat_map(|field| &field.names).collect()
            }
            DeclKind::PatternSynonym(synonym) if synonym.is_record && synonym.name.base == constructor => {
                synonym.parameters.iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// A copy in which functions and methods have no clauses.
    pub fn without_clauses(&self) -> Decl {
        let members = self.members().iter().map(Decl::without_clauses).collect();
        let kind = match &self.kind {
            DeclKind::Function(name, _) => DeclKind::Function(*name, Vec::new()),
            DeclKind::Class(class) => DeclKind::Class(Box::new(ClassDecl {
                context: class.context.clone(),
                head: class.head.clone(),
                dependencies: class.dependencies.clone(),
                members,
            })),
            DeclKind::Instance(instance) => DeclKind::Instance(Box::new(InstanceDecl {
                ty: instance.ty.clone(),
                members,
                is_derived: instance.is_derived,
                strategy: instance.strategy.clone(),
            })),
            other => other.clone(),
        };
        Decl { span: self.span, kind }
    }

    /// Its members, and then itself.
    pub fn with_members(&self) -> impl Iterator<Item = &Decl> {
        self.members().iter().chain([self])
    }

    /// The declarations inside a class or an instance.
    pub fn members(&self) -> &[Decl] {
        match &self.kind {
            DeclKind::Class(class) => &class.members,
            DeclKind::Instance(instance) => &instance.members,
            _ => &[],
        }
    }
}

impl DataDecl {
    /// The variables in the kinds that its head writes.
    pub fn kind_variables(&self) -> Vec<Word> {
        let kinds = self.head.parameters.iter().filter_map(|parameter| parameter.kind.as_ref()).chain(&self.kind);
        kinds.flat_map(TypeExpr::free_variables).map(|(name, _)| name).collect()
    }

    /// The parameters that its kind signature adds, as far as that shows them: the name, if the rest of the
    /// kind depends on one, and the kind, if that is written.
    pub fn implied_parameters(&self) -> Vec<(Option<Word>, Option<&TypeExpr>)> {
        let (mut parameters, mut rest) = (Vec::new(), self.kind.as_ref());
        while let Some(kind) = rest {
            rest = match &kind.without_parens().kind {
                TypeKind::Function(parameter, result) => {
                    parameters.push((None, Some(&**parameter)));
                    Some(result)
                }
                TypeKind::VisibleForall(binders, body) => {
                    parameters.extend(binders.iter().map(|binder| (Some(binder.name), binder.kind.as_ref())));
                    Some(body)
                }
                TypeKind::Forall(_, body) => Some(body),
                _ => None,
            };
        }
        parameters
    }

    /// The parameters that its head or its kind signature names.
    pub fn parameter_names(&self) -> Vec<Word> {
        let implied = self.implied_parameters().into_iter().filter_map(|(name, _)| name);
        self.head.parameters.iter().map(|binder| binder.name).chain(implied).collect()
    }

    /// Whether it is in GADT syntax, or has an equation in the context of a constructor.
    pub fn is_gadt(&self) -> bool {
        let mut constraints =
            self.constructors.iter().flat_map(|constructor| &constructor.context).flat_map(TypeExpr::constraints);
        self.gadt_where.is_some() || constraints.any(|constraint| constraint.as_equality().is_some())
    }
}

impl InstanceDecl {
    /// The class and its arguments.
    pub fn head(&self) -> &TypeExpr {
        let mut ty = &self.ty;
        while let TypeKind::Forall(_, inner) | TypeKind::Qualified(_, inner) = &ty.kind {
            ty = inner;
        }
        ty
    }
}

impl ConstructorDecl {
    /// Each field on its own, with its label if it has one.
    pub fn each_field(&self) -> impl Iterator<Item = (Option<&Ident>, &FieldDecl)> {
        self.fields.iter().flat_map(|field| (0..field.names.len().max(1)).map(move |i| (field.names.get(i), field)))
    }
}
