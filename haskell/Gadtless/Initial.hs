{-# LANGUAGE PolyKinds, RankNTypes #-}
-- | One fold and one build for every 'HFunctor'. They are apart from that class because Hugs has
-- no types of rank 3.
module Gadtless.Initial (hfold, hbuild) where

import Gadtless.HFunctor (HFunctor (hfmap), Mu (In), Nat)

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
