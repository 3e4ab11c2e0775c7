//! The library names that generated code uses.

use crate::syntax::Name;

macro_rules! names {
    ($($function:ident = $module:tt $base:literal;)*) => {
        $(pub fn $function() -> Name {
            crate::syntax::Name::new($module, $base)
        })*

        #[cfg(test)]
        fn all() -> Vec<Name> {
            vec![$($function()),*]
        }
    };
}
pub(super) use names;

names! {
    and = "GHC.Classes" "&&";
    append = "GHC.Base" "++";
    bool = "GHC.Types" "Bool";
    char = "GHC.Types" "Char";
    compare = "GHC.Classes" "compare";
    compose = "GHC.Base" ".";
    concat_map = "Data.Foldable" "concatMap";
    constant = "GHC.Base" "const";
    either = "Data.Either" "Either";
    eq = "GHC.Classes" "Eq";
    eq1 = "Data.Functor.Classes" "Eq1";
    eq2 = "Data.Functor.Classes" "Eq2";
    equals = "GHC.Classes" "==";
    false_value = "GHC.Types" "False";
    fmap = "GHC.Base" "fmap";
    foldable = "Data.Foldable" "Foldable";
    foldr = "Data.Foldable" "foldr";
    fst = "Data.Tuple" "fst";
    functor = "GHC.Base" "Functor";
    id = "GHC.Base" "id";
    int = "GHC.Types" "Int";
    just = "GHC.Maybe" "Just";
    left = "Data.Either" "Left";
    lift_compare = "Data.Functor.Classes" "liftCompare";
    lift_compare2 = "Data.Functor.Classes" "liftCompare2";
    lift_eq = "Data.Functor.Classes" "liftEq";
    lift_eq2 = "Data.Functor.Classes" "liftEq2";
    map_m = "Data.Traversable" "mapM";
    maybe = "GHC.Maybe" "Maybe";
    monad = "GHC.Base" "Monad";
    nothing = "GHC.Maybe" "Nothing";
    ord = "GHC.Classes" "Ord";
    ord1 = "Data.Functor.Classes" "Ord1";
    ord2 = "Data.Functor.Classes" "Ord2";
    ordering = "GHC.Types" "Ordering";
    plus = "GHC.Num" "+";
    proof = "Data.Type.Equality" ":~:";
    proof_value = "Data.Type.Equality" "Refl";
    return_value = "GHC.Base" "return";
    right = "Data.Either" "Right";
    seq = "GHC.Prim" "seq";
    show = "GHC.Show" "Show";
    show1 = "Data.Functor.Classes" "Show1";
    show2 = "Data.Functor.Classes" "Show2";
    shows = "GHC.Show" "ShowS";
    shows_prec = "GHC.Show" "showsPrec";
    snd = "Data.Tuple" "snd";
    traversable = "Data.Traversable" "Traversable";
    true_value = "GHC.Types" "True";
    typeable = "Data.Typeable.Internal" "Typeable";
    undefined = "GHC.Err" "undefined";
}

/// `LT`, `EQ` and `GT`.
pub fn orderings() -> [Name; 3] {
    ["LT", "EQ", "GT"].map(|base| Name::new("GHC.Types", base))
}

#[cfg(test)]
mod tests {
    use crate::project::library::Library;

    #[test]
    fn each_name_is_the_original_of_a_public_one() {
        let library = Library::embedded();
        let public = ["Prelude", "Data.Functor.Classes", "Data.Kind", "Data.Typeable"]
            .map(|name| library.module(name.into()).unwrap());
        for name in super::all() {
            assert!(public.iter().flat_map(|module| module.exports()).any(|entity| entity.name == name), "{name:?}");
        }
    }
}
