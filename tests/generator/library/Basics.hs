-- | The ordinary types of generated programs.
module Basics where

data Tree a = Leaf | Node (Tree a) !Int a deriving Show

data Box a = Box { size :: Int, content :: a }

newtype Phantom a = Phantom Int
