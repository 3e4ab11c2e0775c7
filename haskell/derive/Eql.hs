-- | Evidence that two types are one. It is the only GADT that a base functor needs.
data Eql a b where
  Refl :: Eql a a
