{-# LANGUAGE TypeOperators #-}

-- | For programs with both kinds of proof. Written by gadtless; changes to it will be lost.
module Gadtless.Mixed (pairOf) where

import Prelude ()

import Gadtless.Equality ((:=:), from, to)
import Gadtless.Pair (EQ)

-- | A Leibniz proof gives a pair. There is no way back.
pairOf :: (a :=: b) -> EQ a b
pairOf p = (to p, from p)
