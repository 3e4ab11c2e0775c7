//! Chooses types for the unknowns that nothing determines, as in `show (2 + 2)`.

use indexmap::IndexMap;

use super::{Givens, Solver};
use crate::source::Extension;
use crate::syntax::{DeclKind, Name, builtin};
use crate::types::{Equations, MetaId, Metas, Type};

const NUMERIC: [&str; 7] = ["Num", "Real", "Integral", "Fractional", "Floating", "RealFrac", "RealFloat"];
const INTERACTIVE: [&str; 5] = ["Show", "Eq", "Ord", "Foldable", "Traversable"];
/// With the two lists above, the classes of the Haskell report, as GHC counts them.
const OTHER_STANDARD: [&str; 11] = [
    "Enum",
    "Ix",
    "Bounded",
    "Read",
    "Functor",
    "Monad",
    "MonadPlus",
    "Semigroup",
    "Monoid",
    "Applicative",
    "Alternative",
];

impl Solver<'_> {
    /// The default for each unknown of these stuck constraints that has one. Nothing is solved.
    pub fn defaults(&self, stuck: &[Type], metas: &mut Metas) -> Vec<(MetaId, Type)> {
        let is_extended = self.has(Extension::ExtendedDefaultRules);
        let (mut classes, mut in_others) = (IndexMap::<MetaId, Vec<Name>>::new(), Vec::new());
        for constraint in stuck.iter().map(|constraint| metas.zonk(constraint)) {
            match (constraint.head(), &constraint.spine().1[..]) {
                (Type::Con(class), [Type::Meta(meta)]) => classes.entry(*meta).or_default().push(*class),
                _ => in_others.extend(metas.unsolved_in(&constraint)),
            }
        }
        classes.retain(|meta, classes| self.may_default(classes) && (is_extended || !in_others.contains(meta)));
        if classes.is_empty() {
            return Vec::new();
        }
        let (candidates, families) = (self.default_types(), self.project.families(self.module));
        let givens = Givens::new(Equations::new(&families));
        let mut chosen = Vec::new();
        for (meta, classes) in classes {
            let mut holds = |class: Name, ty: &Type| {
                self.solve(&Type::app(Type::Con(class), ty.clone()), &givens, metas, usize::MAX).is_solved()
            };
            if let Some(ty) = candidates.iter().find(|ty| classes.iter().all(|&class| holds(class, ty))) {
                chosen.push((meta, ty.clone()));
            }
        }
        chosen
    }

    fn has(&self, extension: Extension) -> bool {
        self.module.source.extensions.has(extension)
    }

    fn may_default(&self, classes: &[Name]) -> bool {
        let is_among = |class: &Name, names: &[&str]| {
            let is_of_base = class.module.starts_with("GHC.") || class.module.starts_with("Data.");
            is_of_base && self.project.home_of(*class).is_none() && names.contains(&class.base.as_str())
        };
        let is_numeric = |class: &Name| {
            is_among(class, &NUMERIC) || self.has(Extension::OverloadedStrings) && is_among(class, &["IsString"])
        };
        let is_interactive = |class: &Name| is_numeric(class) || is_among(class, &INTERACTIVE);
        if self.has(Extension::ExtendedDefaultRules) {
            return classes.iter().any(is_interactive);
        }
        classes.iter().any(is_numeric)
            && classes.iter().all(|class| is_interactive(class) || is_among(class, &OTHER_STANDARD))
    }

    fn default_types(&self) -> Vec<Type> {
        if let (Ok(syntax), Ok(converter)) = (self.module.syntax(), self.project.converter(self.module)) {
            for decl in &syntax.decls {
                if let DeclKind::Default(types) = &decl.kind {
                    return types.iter().map_while(|ty| converter.ty(ty).ok()).collect();
                }
            }
        }
        let mut types = Vec::new();
        if self.has(Extension::ExtendedDefaultRules) {
            types.extend([Type::tuple(Vec::new()), Type::Con(builtin::list())]);
        }
        types.extend([Name::new("GHC.Num.Integer", "Integer"), Name::new("GHC.Types", "Double")].map(Type::Con));
        if self.has(Extension::ExtendedDefaultRules) && self.has(Extension::OverloadedStrings) {
            types.push(Type::list(Type::Con(Name::new("GHC.Types", "Char"))));
        }
        types
    }
}
