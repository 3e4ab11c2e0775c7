{-# LANGUAGE GADTs #-}
module M_SELF where

import Data.Char (ord)
import qualified M_PARENT as Parent

data Rep a where
  Unit :: Rep ()
  Int :: Rep Int
  Char :: Rep Char
  Pair :: Rep a -> Rep b -> Rep (a, b)
  Sum :: Rep a -> Rep b -> Rep (Either a b)
  List :: Rep a -> Rep [a]

class Typed a where
  rep :: Rep a

instance Typed Int where rep = Int
instance Typed Char where rep = Char
instance (Typed a, Typed b) => Typed (a, b) where rep = Pair rep rep
instance Typed a => Typed [a] where rep = List rep

encode :: Rep a -> a -> [Int]
encode Unit _ = []
encode Int n = [n]
encode Char c = [ord c]
encode (Pair a b) xy = encode a (fst xy) ++ encode b (snd xy)
encode (Sum a b) x = either ((0 :) . encode a) ((1 :) . encode b) x
encode (List a) xs = length xs : concat [encode a x | x <- xs]

equal :: Rep a -> a -> a -> Bool
equal Unit _ _ = True
equal Int m n = m == n
equal Char c d = c == d
equal (List a) xs ys = length xs == length ys && and (zipWith (equal a) xs ys)
equal other x y = encode other x == encode other y

samples :: Int -> Rep a -> [a]
samples _ Unit = [()]
samples size Int = [0 .. size]
samples size Char = take size ['a' ..]
samples size (Pair a b) = [(x, y) | x <- samples size a, y <- samples size b]
samples size (Sum a b) = map Left (samples size a) ++ map Right (samples size b)
samples size (List a) = let smaller = samples (size `div` 2) a in [take n smaller | n <- [0 .. size]]

weight :: Parent.Rep a -> a -> Int
weight Parent.Int n = abs n
weight (Parent.Pair a b) xy = weight a (fst xy) + weight b (snd xy)
weight (Parent.List a) xs = sum (map (weight a) xs)
weight _ _ = 1
