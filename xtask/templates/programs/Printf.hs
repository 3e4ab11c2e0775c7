{-# LANGUAGE GADTs #-}
module M_SELF where

import Data.Char (toUpper)
import qualified M_PARENT as Parent

-- | The first index is the type of the printer, and the second what it finally gives.
data Format f r where
  Done :: Format r r
  Text :: String -> Format f r -> Format f r
  Decimal :: Format f r -> Format (Int -> f) r
  Word :: Alignment -> Format f r -> Format (String -> f) r
  Shown :: Show a => Format f r -> Format (a -> f) r

data Alignment = Alignment { width :: Int, shouts :: Bool }
  deriving (Eq, Show)

align :: Alignment -> String -> String
align alignment text
  | shouts alignment = map toUpper padded
  | otherwise = padded
  where
    padded = replicate (width alignment - length text) ' ' ++ text

run :: Format f r -> (String -> r) -> f
run Done k = k ""
run (Text text rest) k = run rest (k . (text ++))
run (Decimal rest) k = \n -> run rest (\after -> k (show n ++ after))
run (Word alignment rest) k = \word -> run rest (k . (align alignment word ++))
run (Shown rest) k = \x -> run rest (k . shows x)

holes :: Format f r -> Int
holes format = case format of
  Done -> 0
  Text _ rest -> holes rest
  Decimal rest -> 1 + holes rest
  Word _ rest -> 1 + holes rest
  Shown rest -> 1 + holes rest

receipt :: String -> Int -> String
receipt = run (Word (Alignment { width = 12, shouts = True }) (Text " x " (Decimal Done))) id

adopt :: Parent.Format f r -> Format f r
adopt Parent.Done = Done
adopt (Parent.Text text rest) = Text text (adopt rest)
adopt (Parent.Decimal rest) = Decimal (adopt rest)
adopt (Parent.Word old rest) = Word (Alignment (Parent.width old) False) (adopt rest)
adopt (Parent.Shown rest) = Shown (adopt rest)
