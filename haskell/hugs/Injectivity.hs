-- | Equal applications have equal arguments. That is true, but Haskell 98 cannot prove it, so it
-- is assumed. Written by gadtless; changes to it will be lost.
module Gadtless.Injectivity (injective, injective2, injective3) where

import Hugs.IOExts (unsafeCoerce)
import Prelude ()

import Gadtless.Equality (Equal)

-- | At run time every proof is the same identity function.
assumed :: Equal s t -> Equal a b
assumed = unsafeCoerce

injective :: Equal (f a) (g b) -> Equal a b
injective = assumed

-- | The second argument from the end.
injective2 :: Equal (f a x) (g b y) -> Equal a b
injective2 = assumed

-- | The third argument from the end.
injective3 :: Equal (f a x x') (g b y y') -> Equal a b
injective3 = assumed
