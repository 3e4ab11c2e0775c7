{-# LANGUAGE TypeOperators #-}

-- | Proofs about type constructors that still lack arguments.
-- Written by gadtless; changes to it will be lost.
module Gadtless.HigherKinded (apply, functionOf) where

import Prelude ()

import Gadtless.Equality ((:=:), cong1, refl, subst)

newtype Applied t a f = Applied (t :=: f a)

apply :: (f :=: g) -> (a :=: b) -> (f a :=: g b)
apply p q = case subst p (Applied (cong1 q)) of Applied r -> r

functionOf :: (f a :=: f a) -> (f :=: f)
functionOf _ = refl
