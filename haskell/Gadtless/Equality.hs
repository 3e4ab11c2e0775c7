{-# LANGUAGE RankNTypes, TypeOperators #-}

-- | Proofs that two types are equal. Written by gadtless; changes to it will be lost.
--
-- Two types are equal if one can stand for the other in any context. The only total function of
-- that type is the identity, so a cast never changes or evaluates a value.
module Gadtless.Equality
  ( (:=:) (Proof)
  , refl, symm, trans
  , to, from, subst
  , cong1, cong2, cong3
  ) where

import Prelude ()

newtype a :=: b = Proof (forall f. f a -> f b)

subst :: (a :=: b) -> f a -> f b
subst (Proof replace) = replace

refl :: a :=: a
refl = Proof (\x -> x)

newtype EqualTo b a = EqualTo (a :=: b)

symm :: (a :=: b) -> (b :=: a)
symm p = case subst p (EqualTo refl) of EqualTo q -> q

trans :: (a :=: b) -> (b :=: c) -> (a :=: c)
trans p q = subst q p

newtype Value a = Value a

-- A cast must not @seq@ its value: a tail call under it would then take stack.

-- | Casts from the left side of an equation to its right side.
to :: (a :=: b) -> a -> b
to p x = case subst p (Value x) of Value y -> y

newtype Into b a = Into (a -> b)

-- | Casts from the right side of an equation to its left side.
from :: (a :=: b) -> b -> a
from p = case subst p (Into (\x -> x)) of Into f -> f

newtype Last t f a = Last (t :=: f a)

newtype SecondLast t f b a = SecondLast (t :=: f a b)

newtype ThirdLast t f b c a = ThirdLast (t :=: f a b c)

-- | Equal arguments give equal types.
cong1 :: (a :=: a') -> (f a :=: f a')
cong1 p = case subst p (Last refl) of Last q -> q

cong2 :: (a :=: a') -> (b :=: b') -> (f a b :=: f a' b')
cong2 p q = case subst p (SecondLast (cong1 q)) of SecondLast r -> r

cong3 :: (a :=: a') -> (b :=: b') -> (c :=: c') -> (f a b c :=: f a' b' c')
cong3 p q r = case subst p (ThirdLast (cong2 q r)) of ThirdLast s -> s
