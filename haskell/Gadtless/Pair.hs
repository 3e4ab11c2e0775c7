-- | Proofs that two types are equal, as a conversion in each direction.
-- Written by gadtless; changes to it will be lost.
--
-- The type alone does not make the conversions identities. They are, on partial and infinite
-- values too, because every pair starts as 'reflEQ' and is changed only by functions that
-- keep it so.
module Gadtless.Pair
  ( EQ
  , reflEQ, symmEQ, transEQ
  , toEQ, fromEQ
  , isoEQ, isoFunction, isoFunctor, isoMonad
  ) where

import Prelude (Functor (fmap), Monad (return, (>>=)), seq)

type EQ a b = (a -> b, b -> a)

-- | Casts from the left side of an equation to its right side.
toEQ :: EQ a b -> a -> b
toEQ (f, _) = f

-- | Casts from the right side of an equation to its left side.
fromEQ :: EQ a b -> b -> a
fromEQ (_, g) = g

reflEQ :: EQ a a
reflEQ = (\x -> x, \x -> x)

symmEQ :: EQ a b -> EQ b a
symmEQ p = (fromEQ p, toEQ p)

transEQ :: EQ a b -> EQ b c -> EQ a c
transEQ p q = (\x -> toEQ q (toEQ p x), \x -> fromEQ p (fromEQ q x))

-- | Lifts proofs to the two sides of a witness.
isoEQ :: EQ a a' -> EQ b b' -> EQ (EQ a b) (EQ a' b')
isoEQ p q = (\r -> transEQ (symmEQ p) (transEQ r q), \r -> transEQ p (transEQ r (symmEQ q)))

-- | Lifts proofs to functions. The 'seq' keeps an undefined function undefined.
isoFunction :: EQ a a' -> EQ b b' -> EQ (a -> b) (a' -> b')
isoFunction p q =
  ( \f -> f `seq` \x -> toEQ q (f (fromEQ p x))
  , \f -> f `seq` \x -> fromEQ q (f (toEQ p x))
  )

-- | Lifts a proof through a type whose constructors are hidden. It relies on @fmap id = id@.
isoFunctor :: Functor f => EQ a b -> EQ (f a) (f b)
isoFunctor p = (\x -> x `seq` fmap (toEQ p) x, \x -> x `seq` fmap (fromEQ p) x)

-- | The same for Haskell 98, where a monad need not be a functor. It relies on @m >>= return = m@.
isoMonad :: Monad m => EQ a b -> EQ (m a) (m b)
isoMonad p =
  ( \m -> m `seq` (m >>= \x -> return (toEQ p x))
  , \m -> m `seq` (m >>= \x -> return (fromEQ p x))
  )
