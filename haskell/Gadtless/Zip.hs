-- | Support for the code that @gadtless derive@ writes.
module Gadtless.Zip (zipTraversable) where

import Data.Functor.Classes (Eq1, liftEq)
import Data.Foldable (toList)
import Data.Traversable (mapAccumL)

-- | Combines two containers whose constructors cannot be seen, if they have one shape.
zipTraversable :: (Eq1 t, Traversable t) => (a -> b -> Maybe c) -> t a -> t b -> Maybe (t c)
zipTraversable combine xs ys
  | liftEq (\_ _ -> True) xs ys = sequence (snd (mapAccumL step (toList ys) xs))
  | otherwise = Nothing
  where
    step (y : rest) x = (rest, combine x y)
    step [] _ = ([], Nothing)
