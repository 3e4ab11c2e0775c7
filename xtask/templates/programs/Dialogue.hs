{-# LANGUAGE GADTs #-}
module M_SELF where

import Control.Monad (ap, liftM, unless)
import qualified M_PARENT as Parent

data Request a where
  Ask :: String -> Request String
  Say :: String -> Request ()
  Roll :: Int -> Request Int

data Dialogue a = Return a | forall b. Then (Request b) (b -> Dialogue a)

instance Functor Dialogue where
  fmap = liftM

instance Applicative Dialogue where
  pure = Return
  (<*>) = ap

instance Monad Dialogue where
  Return x >>= next = next x
  Then request rest >>= next = Then request (\answer -> rest answer >>= next)

send :: Request a -> Dialogue a
send request = Then request Return

perform :: Request a -> IO a
perform (Ask question) = do
  putStr question
  getLine
perform (Say line) = putStrLn line
perform (Roll sides) = return (sides `div` 2)

replay :: [String] -> Dialogue a -> ([String], Maybe a)
replay _ (Return x) = ([], Just x)
replay answers (Then request rest) = case request of
  Ask _ | answer : later <- answers -> replay later (rest answer)
        | otherwise -> ([], Nothing)
  Say line -> let (said, result) = replay answers (rest ()) in (line : said, result)
  Roll sides -> replay answers (rest (length answers `mod` sides))

guess :: Dialogue ()
guess = do
  secret <- send (Roll 6)
  answer <- send (Ask "Your guess? ")
  unless (answer == show secret) $ do
    send (Say "No.")
    guess

forward :: Parent.Request a -> Dialogue a
forward (Parent.Ask question) = send (Ask question)
forward (Parent.Say line) = mapM_ (send . Say) (lines line)
forward (Parent.Roll sides) = fmap (+ 1) (send (Roll sides))
