-- | What a rewritten match needs. Written by gadtless; changes to it will be lost.
module Gadtless.Match (Outcome (..), matched, result, impossible, refute) where

import Prelude (Bool (..), error, seq)

-- | The part of a clause that has moved into a @case@ either gives a value or lets the next
-- clause try.
data Outcome a = Matched a | FallThrough

matched :: Outcome a -> Bool
matched (Matched _) = True
matched FallThrough = False

result :: Outcome a -> a
result (Matched x) = x
result FallThrough = impossible

-- | Stands in a branch that the type equations rule out.
impossible :: a
impossible = error "gadtless: reached a case that the types rule out"

-- | An empty @case@ on a value that the type equations rule out.
refute :: a -> b
refute x = x `seq` impossible
