{-# LANGUAGE GADTs, PolyKinds, TypeOperators #-}
-- | Comparing and showing values whose indices may differ, for the code that @gadtless derive@
-- writes. The classes and 'GOrdering' have the names and types that the package @some@ gives them.
module Gadtless.Indexed
  (GEq (..), GCompare (..), GOrdering (..), GShow (..), sameTypeAs, typePrecedes, showsApplication,
   showsInside, showsInsideBoth) where

import Data.Functor.Classes (Show1 (liftShowsPrec), Show2 (liftShowsPrec2))
import Data.Type.Equality (testEquality, (:~:) (Refl))
import Text.Show (showListWith)
import Type.Reflection (SomeTypeRep (SomeTypeRep), TypeRep, Typeable, typeOf)

-- | Where two values are equal, so are their indices.
class GEq t where
  geq :: t a -> t b -> Maybe (a :~: b)

-- | An 'Ordering' that proves the indices equal where the values are.
data GOrdering a b where
  GLT :: GOrdering a b
  GEQ :: GOrdering a a
  GGT :: GOrdering a b

-- | A total order across all indices.
class GEq t => GCompare t where
  gcompare :: t a -> t b -> GOrdering a b

-- | 'Show' at every index.
class GShow t where
  gshowsPrec :: Int -> t a -> ShowS

instance GEq TypeRep where
  geq = testEquality

instance GCompare TypeRep where
  gcompare x y = case testEquality x y of
    Just Refl -> GEQ
    Nothing -> if SomeTypeRep x < SomeTypeRep y then GLT else GGT

instance GShow TypeRep where
  gshowsPrec = showsPrec

-- | Whether two values have one type. It looks at neither.
sameTypeAs :: (Typeable a, Typeable b) => a -> b -> Maybe (a :~: b)
sameTypeAs x y = testEquality (typeOf x) (typeOf y)

-- | Orders two values by their types alone.
typePrecedes :: (Typeable a, Typeable b) => a -> b -> Bool
typePrecedes x y = SomeTypeRep (typeOf x) < SomeTypeRep (typeOf y)

-- | A constructor before its fields, at a precedence.
showsApplication :: Int -> String -> [ShowS] -> ShowS
showsApplication precedence name fields =
  showParen (precedence > 10 && not (null fields))
    (showString name . foldr (\field rest -> showChar ' ' . field . rest) id fields)

-- | Shows a container, given how to show an element.
showsInside :: Show1 t => (Int -> a -> ShowS) -> Int -> t a -> ShowS
showsInside element = liftShowsPrec element (showListWith (element 0))

-- | The same for a container with two sorts of element.
showsInsideBoth :: Show2 t => (Int -> a -> ShowS) -> (Int -> b -> ShowS) -> Int -> t a b -> ShowS
showsInsideBoth left right =
  liftShowsPrec2 left (showListWith (left 0)) right (showListWith (right 0))
