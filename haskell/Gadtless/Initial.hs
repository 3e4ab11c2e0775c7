{-# LANGUAGE PolyKinds, RankNTypes #-}
-- | One fold and one build for every 'HFunctor', and all of "Gadtless.HFunctor". Generated code
-- imports only that, because Hugs has no types of rank 3 and no @forall@ in a synonym.
module Gadtless.Initial (module Gadtless.HFunctor, Nat, hfold, hbuild) where

import Gadtless.HFunctor

-- | A function that keeps the index, whatever that is.
type Nat source target = forall i. source i -> target i

-- | Replaces each layer by what the algebra makes of it, from the inside out.
hfold :: HFunctor layer => Nat (layer r) r -> Mu layer i -> r i
hfold algebra (In layer) = algebra (hfmap (hfold algebra) layer)
{-# NOINLINE [0] hfold #-}

-- | Runs a producer that is abstracted over its algebra. Under @-O@ it fuses with 'hfold'.
hbuild :: (forall r. Nat (layer r) r -> seed i -> r i) -> seed i -> Mu layer i
hbuild producer seed = producer In seed
{-# INLINE [1] hbuild #-}

{-# RULES "hfold/hbuild"
  forall (algebra :: forall j. layer s j -> s j)
    (producer :: forall r. (forall j. layer r j -> r j) -> seed i -> r i) seed.
  hfold algebra (hbuild producer seed) = producer algebra seed
  #-}
