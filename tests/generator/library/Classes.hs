{-# LANGUAGE FlexibleInstances #-}

-- | Classes whose methods print which instance was chosen.
module Classes where

-- | A type must be known well enough to choose among these.
class Named a where
  name :: a -> String

instance Named Int where name _ = "int"
instance Named Bool where name _ = "bool"
instance Named Char where name _ = "char"
instance Named [a] where name _ = "list"
instance {-# OVERLAPPING #-} Named [Char] where name _ = "string"
instance Named a => Named (Maybe a) where name m = "maybe " ++ name (maybe undefined id m)
instance {-# OVERLAPPABLE #-} Named (a, b) where name _ = "pair"
instance Named b => Named (Int, b) where name p = "numbered " ++ name (snd p)

-- | Every type has an instance, which depends on how much is known about it.
class Guessed a where
  guess :: a -> String

instance Guessed a where guess _ = "anything"
instance {-# INCOHERENT #-} Guessed Int where guess _ = "an int"
instance {-# INCOHERENT #-} Guessed Bool where guess _ = "a bool"
instance {-# INCOHERENT #-} Guessed a => Guessed [a] where guess xs = "many of " ++ guess (head xs)
