{-# LANGUAGE DataKinds, KindSignatures #-}

-- | A promoted kind, and an ordinary type that has a parameter of it.
module Kinds where

data Nat = Zero | Succ Nat

newtype Sized (n :: Nat) a = Sized a
