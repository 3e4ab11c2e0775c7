-- Written by gadtless. Every component of the project depends on this package, so the step runs before any is built.
import Distribution.Simple (defaultMainWithHooks, preBuild, simpleUserHooks)
import System.Process (callProcess)

main :: IO ()
main = defaultMainWithHooks simpleUserHooks { preBuild = translateFirst }
  where
    translateFirst arguments flags = do
      callProcess "gadtless" ["pre-build"]
      preBuild simpleUserHooks arguments flags
