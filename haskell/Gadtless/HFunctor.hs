{-# LANGUAGE GADTs, PolyKinds, RankNTypes #-}
-- | Higher-order functors and left Kan extensions, after "Foundations for Structured Programming
-- with GADTs" by Patricia Johann and Neil Ghani. The code that @gadtless derive@ writes uses them.
module Gadtless.HFunctor
  (Nat, HFunctor (..), HFunctor2 (..), Mu (..), Eql (..), Lan (..), toLan, fromLan) where

-- | A function that keeps the index, whatever that is.
type Nat source target = forall i. source i -> target i

-- | One layer of an indexed type, with a parameter for what lies below it.
class HFunctor layer where
  hfmap :: Nat source target -> layer source i -> layer target i

-- | The same with two indices, as an arrow or a type-aligned sequence has.
class HFunctor2 layer where
  hfmap2 :: (forall m n. source m n -> target m n) -> layer source i j -> layer target i j

-- | Layer upon layer. "Gadtless.Initial" has its fold and its build.
newtype Mu layer i = In (layer (Mu layer) i)

-- | Evidence that two types are one. It is the only GADT that a base functor needs.
data Eql a b where
  Refl :: Eql a a

-- | Contents at some index, filed under the image of that index.
data Lan along contents i = forall j. Lan (Eql (along j) i) (contents j)

instance HFunctor (Lan along) where
  hfmap change (Lan proof contents) = Lan proof (change contents)

-- | Lets a function that refines its index take any index. Its inverse is 'fromLan'.
toLan :: (forall j. contents j -> result (along j)) -> Lan along contents i -> result i
toLan refining (Lan Refl contents) = refining contents

-- | Lets a function on the extension refine its index. Its inverse is 'toLan'.
fromLan :: Nat (Lan along contents) result -> contents j -> result (along j)
fromLan uniform contents = uniform (Lan Refl contents)
