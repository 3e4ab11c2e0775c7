{-# LANGUAGE TypeOperators #-}

-- | Forms of 'refl' that say which type they are about, for where the compiler cannot tell.
-- Written by gadtless; changes to it will be lost.
module Gadtless.Naming (typeOf, withOwnType, leftOf, argumentOf, firstArgumentOf) where

import Prelude ()

import Gadtless.Equality ((:=:), refl)

typeOf :: a -> (a :=: a)
typeOf _ = refl

-- | Lets an expression refer to the type that it is to have.
withOwnType :: ((a :=: a) -> a) -> a
withOwnType expression = expression refl

leftOf :: (a :=: b) -> (a :=: a)
leftOf _ = refl

argumentOf :: (f a :=: f a) -> (a :=: a)
argumentOf _ = refl

firstArgumentOf :: (f a b :=: f a b) -> (a :=: a)
firstArgumentOf _ = refl
