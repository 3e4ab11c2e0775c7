{-# LANGUAGE TypeFamilies, TypeOperators #-}

-- | Equal applications have equal parts. Haskell 98 cannot prove that, but a closed type
-- family can. Written by gadtless; changes to it will be lost.
module Gadtless.Injectivity (injective, injective2, injective3, injectiveHead) where

import Prelude ()

import Gadtless.Equality ((:=:), refl, subst)

type family Argument (t :: j) :: k where
  Argument (f a) = a

type family Head (t :: j) :: k -> j where
  Head (f a) = f

newtype HasArgument a t = HasArgument (a :=: Argument t)

newtype HasHead (f :: k -> j) (t :: j) = HasHead (f :=: Head t)

injective :: (f a :=: g b) -> (a :=: b)
injective p = case subst p (HasArgument refl) of HasArgument q -> q

injectiveHead :: (f a :=: g b) -> (f :=: g)
injectiveHead p = case subst p (HasHead refl) of HasHead q -> q

-- | The second argument from the end.
injective2 :: (f a (x :: k) :=: g b (y :: k)) -> (a :=: b)
injective2 p = injective (injectiveHead p)

-- | The third argument from the end.
injective3 :: (f a (x :: k) (x' :: l) :=: g b (y :: k) (y' :: l)) -> (a :=: b)
injective3 p = injective2 (injectiveHead p)
