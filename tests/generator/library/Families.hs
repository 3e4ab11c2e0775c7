{-# LANGUAGE TypeFamilies #-}

-- | Type families that reduce once the head of their argument is known.
module Families where

type family Part a where
  Part [a] = a
  Part (Maybe a) = [a]
  Part (a, b) = b
  Part Int = Bool
  Part a = Char

type family Key a

type instance Key Int = Char
type instance Key Bool = Int
type instance Key Char = [Bool]
type instance Key [a] = Maybe (Key a)
type instance Key (a, b) = (Key a, b)
