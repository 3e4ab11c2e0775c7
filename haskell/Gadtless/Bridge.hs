{-# LANGUAGE TypeOperators #-}

-- | Uses base's equality without a match on 'Refl'.
-- Written by gadtless; changes to it will be lost.
module Gadtless.Bridge (fromRefl, toRefl) where

import Data.Type.Equality ((:~:) (Refl), apply, castWith)
import Prelude ()

import Gadtless.Equality ((:=:), refl, subst)

fromRefl :: (a :~: b) -> (a :=: b)
fromRefl r = castWith (apply Refl r) refl

toRefl :: (a :=: b) -> (a :~: b)
toRefl p = subst p Refl
