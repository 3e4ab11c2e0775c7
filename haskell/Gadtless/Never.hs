-- | For a branch that the type equations rule out, and whose type no variable can stand for.
-- Written by gadtless; changes to it will be lost.
module Gadtless.Never (never) where

import Data.Void (Void)
import Prelude ()

-- | An empty @case@ on this can have a polymorphic or an unlifted type.
never :: Void -> Void
never x = x
