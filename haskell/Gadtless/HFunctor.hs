{-# LANGUAGE GADTs, PolyKinds, RankNTypes #-}
-- | Higher-order functors and left Kan extensions, after "Foundations for Structured Programming
-- with GADTs" by Patricia Johann and Neil Ghani. The code that @gadtless derive@ writes uses them.
module Gadtless.HFunctor
  (HFunctor (..), HFunctor2 (..), Mu (..), Eql (..), Lan (..), toLan, fromLan) where

-- | One layer of an indexed type, with a parameter for what lies below it.
class HFunctor layer where
  hfmap :: (forall j. source j -> target j) -> layer source i -> layer target i

-- | The same with two indices, as an arrow or a type-aligned sequence has.
class HFunctor2 layer where
  hfmap2 :: (forall m n. source m n -> target m n) -> layer source i j -> layer target i j

-- | Layer upon layer. "Gadtless.Initial" has its fold and its build.
newtype Mu layer i = In (layer (Mu layer) i)

-- | Evidence that two types are one. It is the only GADT that a base functor needs.
data Eql a b where
  Refl :: Eql a a

-- It holds its equation itself: @gadtless rewrite@ may turn an 'Eql' into a pair of conversions,
-- and 'toLan' could not use those.

-- | Contents at some index, filed under the image of that index.
data Lan along contents i where
  Lan :: contents j -> Lan along contents (along j)

instance HFunctor (Lan along) where
  hfmap change (Lan contents) = Lan (change contents)

-- | Lets a function that refines its index take any index. Its inverse is 'fromLan'.
toLan :: (forall j. contents j -> result (along j)) -> Lan along contents i -> result i
toLan refining (Lan contents) = refining contents

-- | Lets a function on the extension refine its index. Its inverse is 'toLan'.
fromLan :: (forall i. Lan along contents i -> result i) -> contents j -> result (along j)
fromLan uniform contents = uniform (Lan contents)
