{-# LANGUAGE GADTs #-}
module M_SELF where

import Data.List (intercalate)
import qualified M_PARENT as Parent

data Term a where
  Number :: Int -> Term Int
  Truth :: Bool -> Term Bool
  Add :: Term Int -> Term Int -> Term Int
  Less :: Term Int -> Term Int -> Term Bool
  If :: Term Bool -> Term a -> Term a -> Term a
  Both :: Term a -> Term b -> Term (a, b)
  First :: Term (a, b) -> Term a
  Many :: [Term a] -> Term [a]

value :: Term a -> a
value (Number n) = n
value (Truth b) = b
value (Add x y) = value x + value y
value (Less x y) = value x < value y
value (If c yes no) = if value c then value yes else value no
value (Both x y) = (value x, value y)
value (First xy) = fst (value xy)
value (Many xs) = map value xs

render :: Term a -> String
render term = case term of
  Number n -> show n
  Truth b -> show b
  Add x y -> binary "+" x y
  Less x y -> binary "<" x y
  If c yes no -> unwords ["if", render c, "then", render yes, "else", render no]
  Both x y -> binary "," x y
  First xy -> "fst " ++ render xy
  Many xs -> "[" ++ intercalate ", " (map render xs) ++ "]"

binary :: String -> Term a -> Term b -> String
binary operator x y = "(" ++ render x ++ operator ++ render y ++ ")"

adopt :: Parent.Term a -> Term a
adopt (Parent.Number n) = Number n
adopt (Parent.Truth b) = Truth b
adopt (Parent.Add x y) = Add (adopt x) (adopt y)
adopt (Parent.Less x y) = Less (adopt x) (adopt y)
adopt (Parent.If c yes no) = If (adopt c) (adopt yes) (adopt no)
adopt (Parent.Both x y) = Both (adopt x) (adopt y)
adopt (Parent.First xy) = First (adopt xy)
adopt (Parent.Many xs) = Many (map adopt xs)
