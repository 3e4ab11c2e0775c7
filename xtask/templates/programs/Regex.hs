{-# LANGUAGE GADTs #-}
module M_SELF where

import Data.Char (isDigit)
import qualified Data.Map as Map
import qualified M_PARENT as Parent

data Regex a where
  Empty :: Regex ()
  Satisfy :: (Char -> Bool) -> Regex Char
  Sequence :: Regex a -> Regex b -> Regex (a, b)
  Choice :: Regex a -> Regex a -> Regex a
  Optional :: Regex a -> Regex (Maybe a)
  Star :: Regex a -> Regex [a]
  Mapped :: (a -> b) -> Regex a -> Regex b

instance Functor Regex where
  fmap = Mapped

matches :: Regex a -> String -> [(a, String)]
matches Empty input = [((), input)]
matches (Satisfy wanted) input = [(c, rest) | c : rest <- [input], wanted c]
matches (Sequence first second) input = do
  (x, rest) <- matches first input
  (y, end) <- matches second rest
  return ((x, y), end)
matches (Choice left right) input = matches left input ++ matches right input
matches (Optional inner) input = [(Just x, rest) | (x, rest) <- matches inner input] ++ [(Nothing, input)]
matches (Star inner) input = repeated input
  where
    repeated text =
      [(x : xs, end) | (x, rest) <- matches inner text, length rest < length text, (xs, end) <- repeated rest]
        ++ [([], text)]
matches (Mapped f inner) input = map (\(x, rest) -> (f x, rest)) (matches inner input)

number :: Regex Int
number = fmap (read . uncurry (:)) (Sequence digit (Star digit))
  where digit = Satisfy isDigit

histogram :: String -> Map.Map Int Int
histogram text = Map.fromListWith (+) [(n, 1) | word <- words text, (n, "") <- matches number word]

onEmpty :: Parent.Regex a -> Maybe a
onEmpty Parent.Empty = Just ()
onEmpty (Parent.Satisfy _) = Nothing
onEmpty (Parent.Sequence first second) = (,) <$> onEmpty first <*> onEmpty second
onEmpty (Parent.Choice left right) = maybe (onEmpty right) Just (onEmpty left)
onEmpty (Parent.Optional inner) = Just (onEmpty inner)
onEmpty (Parent.Star _) = Just []
onEmpty (Parent.Mapped f inner) = fmap f (onEmpty inner)
