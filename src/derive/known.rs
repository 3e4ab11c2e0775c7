//! The library names that generated code uses.

use crate::syntax::Name;

macro_rules! names {
    ($($function:ident = $module:literal $base:literal;)*) => {
        $(pub fn $function() -> Name {
            Name::new($module, $base)
        })*

        #[cfg(test)]
        fn all() -> Vec<Name> {
            vec![$($function()),*]
        }
    };
}

names! {
    and = "GHC.Classes" "&&";
    append = "GHC.Base" "++";
    bool = "GHC.Types" "Bool";
    char = "GHC.Types" "Char";
    compose = "GHC.Base" ".";
    concat_map = "Data.Foldable" "concatMap";
    constant = "GHC.Base" "const";
    either = "Data.Either" "Either";
    eq = "GHC.Classes" "Eq";
    eq1 = "Data.Functor.Classes" "Eq1";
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
    lift_eq = "Data.Functor.Classes" "liftEq";
    map_m = "Data.Traversable" "mapM";
    maybe = "GHC.Maybe" "Maybe";
    monad = "GHC.Base" "Monad";
    nothing = "GHC.Maybe" "Nothing";
    plus = "GHC.Num" "+";
    return_value = "GHC.Base" "return";
    right = "Data.Either" "Right";
    seq = "GHC.Prim" "seq";
    snd = "Data.Tuple" "snd";
    star = "GHC.Types" "Type";
    traversable = "Data.Traversable" "Traversable";
    true_value = "GHC.Types" "True";
    undefined = "GHC.Err" "undefined";
}

/// The one function of `haskell/Gadtless/Zip.hs`.
pub fn zip_traversable() -> Name {
    Name::new("Gadtless.Zip", "zipTraversable")
}

#[cfg(test)]
mod tests {
    use crate::project::library::Library;

    #[test]
    fn each_name_is_the_original_of_a_public_one() {
        let library = Library::embedded();
        let public = ["Prelude", "Data.Functor.Classes", "Data.Kind"].map(|name| library.module(name.into()).unwrap());
        for name in super::all() {
            assert!(public.iter().flat_map(|module| module.exports()).any(|entity| entity.name == name), "{name:?}");
        }
    }
}
