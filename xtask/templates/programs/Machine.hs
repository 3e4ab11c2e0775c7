{-# LANGUAGE GADTs #-}
module M_SELF where

import qualified M_PARENT as Parent

infixr 5 :>

-- | Code that turns one stack into another.
data Code s t where
  Halt :: Code s s
  Push :: Int -> Code s (Int, s)
  Drop :: Code (a, s) s
  Copy :: Code (a, s) (a, (a, s))
  Apply :: Operator -> Code (Int, (Int, s)) (Int, s)
  IfZero :: Code s t -> Code s t -> Code (Int, s) t
  (:>) :: Code s u -> Code u t -> Code s t

data Operator = Plus | Minus | Times deriving (Eq, Show, Enum)

data Formula = Constant Int | Square Formula | Binary Operator Formula Formula

meaning :: Operator -> Int -> Int -> Int
meaning Plus = (+)
meaning Minus = (-)
meaning Times = (*)

execute :: Code s t -> s -> t
execute Halt stack = stack
execute (Push n) stack = (n, stack)
execute Drop (_, stack) = stack
execute Copy (x, stack) = (x, (x, stack))
execute (Apply operator) (y, (x, stack)) = (meaning operator x y, stack)
execute (IfZero yes no) (n, stack)
  | n == 0 = execute yes stack
  | otherwise = execute no stack
execute (first :> second) stack = execute second (execute first stack)

compile :: Formula -> Code s (Int, s)
compile (Constant n) = Push n
compile (Square x) = compile x :> Copy :> Apply Times
compile (Binary operator x y) = compile x :> compile y :> Apply operator

tidy :: Code s t -> Code s t
tidy (Halt :> rest) = tidy rest
tidy (first :> second) = tidy first :> tidy second
tidy (IfZero yes no) = IfZero (tidy yes) (tidy no)
tidy other = other

link :: Parent.Code s t -> Maybe (Code s t)
link Parent.Halt = Just Halt
link (Parent.Push n) = Just (Push n)
link (first Parent.:> second) = (:>) <$> link first <*> link second
link _ = Nothing
