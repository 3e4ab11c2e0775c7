-- Runs only where mtl is installed.
import Control.Monad.State

main :: IO ()
main = evalStateT (put ()) ()
