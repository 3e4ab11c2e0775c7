//! The types that the language gives to the parts of its notations.

use super::{Binder, Type};
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin};

const COMMAND: &str = "(command)";

impl Type {
    /// No value has this type. It tells a checker that what it meets is a command of the arrow.
    pub fn command(arrow: Type, output: Type) -> Type {
        Type::Con(Name::new(builtin::MODULE, COMMAND)).applied([arrow, output])
    }

    pub fn as_command(&self) -> Option<(&Type, &Type)> {
        let Type::App(partial, output) = self else { return None };
        let Type::App(head, arrow) = &**partial else { return None };
        matches!(**head, Type::Con(name) if name.is(builtin::MODULE, COMMAND)).then_some((arrow, output))
    }

    /// Of an operator between commands: `forall e. arrow (e, ()) a -> arrow (e, ()) b -> arrow (e, ()) c`
    pub fn control_operator(arrow: &Type, operands: &[Type], output: &Type) -> Type {
        let environment = Binder::named(intern("environment"));
        let input = Type::tuple(vec![environment.to_type(), Type::tuple(Vec::new())]);
        let giving = |output: &Type| arrow.clone().applied([input.clone(), output.clone()]);
        Type::forall(vec![environment], Vec::new(), Type::curried(operands.iter().map(giving), giving(output)))
    }

    /// Of the function after `then`: `forall row. (row -> key) -> monad row -> monad (group row)`
    pub fn transformer(monad: &Type, key: Option<&Type>, group: Option<&Type>) -> Type {
        let row = Binder::named(intern("row"));
        let key = key.map(|key| Type::function(row.to_type(), key.clone()));
        let result = group.map_or(row.to_type(), |group| Type::app(group.clone(), row.to_type()));
        let parameters: Vec<Type> = key.into_iter().chain([Type::app(monad.clone(), row.to_type())]).collect();
        Type::forall(vec![row], Vec::new(), Type::curried(parameters.into_iter(), Type::app(monad.clone(), result)))
    }

    /// `?name :: ty`
    pub fn implicit_parameter(name: Word, ty: Type) -> Type {
        Type::Con(Name::new("GHC.Classes", "IP")).applied([Type::Literal(intern(&format!("\"{name}\""))), ty])
    }

    pub fn is_implicit_parameter(&self) -> bool {
        self.head_name().is_some_and(|class| class.is("GHC.Classes", "IP"))
    }

    /// Whether both are constraints on one implicit parameter, of which the inner hides the outer.
    pub fn rebinds(&self, other: &Type) -> bool {
        matches!((self, other), (Type::App(own, _), Type::App(others, _)) if own == others && own.is_implicit_parameter())
    }
}
