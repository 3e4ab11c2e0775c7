//! How each problem is told to the user.

use super::Problem;
use crate::diagnostic::{Cause, Code, Diagnostic, unsupported};
use crate::syntax::Name;

const USE_GHC: &str = "use `--target ghc`";
const BY_HAND: &str = "write this instance by hand";

impl From<Problem<'_>> for Diagnostic {
    fn from(problem: Problem) -> Self {
        problem.worded()
    }
}

fn limit(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, message)
}

fn beyond_haskell_98(message: impl Into<String>) -> Diagnostic {
    limit(message).because_of(Cause::Haskell98)
}

fn not_on_target(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::NotOnTarget, message)
}

fn to_import(name: Name, message: String) -> Diagnostic {
    Diagnostic::new(Code::NotInScope, message).help(format!("import `{name}` in this module")).because_of(Cause::Tool)
}

impl Problem<'_> {
    pub fn worded(self) -> Diagnostic {
        use Problem::*;
        match self {
            UnknownSkip { written } => {
                Diagnostic::new(Code::Usage, format!("`--skip {written}` names no GADT of the project"))
                    .help("`gadtless check` lists them; write `Type` or `Module.Type`")
            }
            DeclaredTwice { name, other } => Diagnostic::new(Code::Type, format!("`{name}` is declared twice"))
                .at(name.span, "")
                .at(other, "the other declaration")
                .because_of(Cause::Program)
                .help("rename one of them"),
            RefinesKind { gadt, at, how } => beyond_haskell_98(format!("a constructor of `{gadt}` refines a kind"))
                .at(at, how)
                .note("a witness relates two types of one kind")
                .help(format!("leave it as it is, with `--skip {gadt}`")),
            Unlifted { gadt, kind } => beyond_haskell_98(format!("`{gadt}` is unlifted"))
                .at(kind, "only GADT syntax has a place for this kind")
                .help(format!("leave it as it is, with `--skip {gadt}`")),
            UnderivableClass { class, at } => {
                limit(format!("deriving `{class}` for a GADT is not supported")).at(at, "").help(BY_HAND)
            }
            WildcardContext { instance } => limit("this instance has to be written out, and its context is `_`")
                .at(instance, "")
                .help("write the context"),
            UnderivableField { ty } => {
                Diagnostic::new(Code::Type, format!("the instance cannot be derived for a field of type `{ty}`"))
            }
            UnboxedField { ty, needs_magic_hash } => {
                let why = if needs_magic_hash { " without `MagicHash`" } else { "" };
                limit(format!("the instance cannot be written for a field of type `{ty}`{why}")).help(BY_HAND)
            }
            Unsupported { construct, at } => unsupported(construct, at),

            UsedOutOfSight { name, inside, at } => {
                limit(format!("`{name}` is used in {inside}, which cannot be rewritten"))
                    .at(at, "")
                    .help("move this use into an ordinary definition, or leave the type as it is with `--skip`")
            }
            Promoted { constructor, gadt, at } => beyond_haskell_98(format!(
                "`{constructor}` is used as a type, and a constructor with a witness cannot be promoted"
            ))
            .at(at, "")
            .help(format!("leave its type as it is, with `--skip {gadt}`")),
            RuleLeftOut { constructor, at } => {
                limit(format!("this rule matches `{constructor}`, and is kept as a comment"))
                    .at_place(&at, "")
                    .note("a rule cannot match a witness; the program means the same without it")
                    .into_warning()
            }
            RuleNotChecked { name, at } => {
                Diagnostic::new(Code::Unchecked, format!("the translation of the rule {name} is not checked"))
                    .at_place(&at, "")
                    .note("it only gains `refl`")
                    .into_warning()
            }
            LeftOutByCpp { constructor, at } => {
                limit(format!("`{constructor}` is used in code that CPP leaves out, which is not translated"))
                    .at_place(&at, "")
                    .note("under its own conditions it cannot be read, or does not fit the translation around it")
                    .help("to translate that branch instead, set its macros with `-D`")
                    .into_warning()
            }
            UnreadableInclude { file, at } => {
                let message = format!("`{file}` cannot be read, and may hold code that has to be rewritten");
                Diagnostic::new(Code::Preprocessor, message).at(at, "").help("add the folder that holds it with `-I`")
            }
            SpliceFindsConstructors { first, at } => {
                limit(format!("this splice comes by constructors without naming them, and so may use `{first}`"))
                    .at(at, "what it stands for cannot be rewritten")
                    .help(
                        "move it to a module that cannot see the constructor, or leave the type as it is with `--skip`",
                    )
            }
            MayBeLinear { constructor, gadt } => {
                beyond_haskell_98(format!("`{constructor}` is matched in code that may be linear"))
                    .at(constructor.span, "")
                    .note("without GADT syntax every field is linear, and a linear function could not drop or copy it")
                    .help(format!("leave its type as it is, with `--skip {gadt}`"))
            }

            ForeignGadt { constructor, gadt } => {
                let home = gadt.module;
                beyond_haskell_98(format!("`{constructor}` is a constructor of `{gadt}`, a GADT of another package"))
                    .at(constructor.span, "this match needs the GADTs extension")
                    .help(format!("add the sources of `{home}` to the paths, or use `--target ghc`"))
            }
            EqualityNeedsGadts { at } => beyond_haskell_98("this equality constraint needs the GADTs extension")
                .at(at, "it cannot be solved by substitution")
                .help("take a proof as an argument, or use `--target ghc`"),
            MayBeMatched { constructor, inside, at } => {
                limit(format!("`{constructor}` is a constructor of a GADT, and may be matched in {inside}")).at(at, "")
            }
            SpliceMayNeedGadts { at } => limit("this splice may declare or match a GADT").at(at, ""),
            GainsTypeFamilies { module, at } => limit(format!("`{module}` gains `TypeFamilies` in place of `GADTs`"))
                .at_place(&at, "")
                .note("it has an equality of its own, or matches a GADT of another package; those stay as they are")
                .into_warning(),

            TypeNotInScope(name) => to_import(name, format!("a proof has to mention `{name}`, which is not in scope")),
            KindNotInScope(name) => {
                to_import(name, format!("the kind `{name}` has to be written, and is not in scope"))
            }
            ConstructorNotInScope(name) => {
                Diagnostic::new(Code::NotInScope, format!("the constructor `{name}` is not in scope"))
            }
            UpdatedNotInScope(name) => {
                to_import(name, format!("this update has to build `{name}`, which is not in scope"))
            }
            FieldTypeNotExported(name) => {
                let message = format!("the type of this field has to be written, and `{name}` is not exported");
                Diagnostic::new(Code::NotInScope, message)
                    .help(format!("export `{name}` from `{}`", name.module))
                    .because_of(Cause::Tool)
            }
            UnderUnknownType(name) => {
                let message = format!("a cast must go under `{name}`, which comes from a module that was not found");
                Diagnostic::new(Code::UnknownImport, message).help("add that module's folder to the paths")
            }
            NothingHasType(ty) => Diagnostic::new(Code::NotLiftable, format!("nothing in scope has the type `{ty}`")),

            SelectorLosesType { at } => {
                limit("the type of this selector cannot be kept").at(at, "").help("apply it to its record")
            }
            LosesHasField { field, at } => {
                limit(format!("`{field}` has to become a function, and then has no instance of `HasField`"))
                    .at(at, "this may need that instance")
                    .help(format!("write `{field} record`, or leave the type as it is with `--skip`"))
            }
            FieldsOutOfOrder { at, is_for_its_type } => {
                let what = if is_for_its_type {
                    "a pattern whose type is known only from a field that is declared after it"
                } else {
                    "a pattern that waits for a field that is declared after it"
                };
                unsupported(what, at).help("match the fields in the order in which they are declared")
            }

            IndexOfOtherKind { gadt, kind, at } => not_on_target(format!(
                "`{gadt}` refines an index of kind `{kind}`, and Hugs has proofs only at kind `*`"
            ))
            .at(at, "")
            .help(USE_GHC),
            KindBeyondHaskell98(kind) => {
                not_on_target(format!("the kind `{kind}` is needed, and Haskell 98 has only `*` and `->`"))
                    .help(USE_GHC)
            }
            HigherKindedEquation { left, right } => {
                not_on_target(format!("`{left} = {right}` involves a type whose kind is not `*`")).help(USE_GHC)
            }
            WouldGeneralise(name) => not_on_target(format!("Hugs would generalise `{name}`, which GHC does not"))
                .at(name.span, "its uses must have one type")
                .help("give it a signature, or a `let` of its own"),
            HiddenDependency { constraint, cast } => {
                not_on_target(format!("Hugs cannot solve `{constraint}` under a match that hides a part of it"))
                    .at(cast, "only what is around this cast says which type that is")
                    .help("move the code into a function with a signature, or use `--target ghc`")
            }
            PartialContext { constructor, at } => {
                let message = format!(
                    "Hugs cannot solve one constraint with the context of `{constructor}` and another together"
                );
                not_on_target(message)
                    .at(at, "")
                    .help("use the class on each part by itself, or do not match the constructor lazily")
            }
            PlainMonad { monad, left, right, cast } => {
                let message =
                    format!("a cast must change the `{monad}` monad itself, which Hugs declares otherwise than GHC");
                not_on_target(message)
                    .at(cast, format!("`{left}` is used as `{right}` here"))
                    .help(format!("write `{monad}T` over `Identity`, or use `--target ghc`"))
            }
            WantedEquality { at } => {
                not_on_target("this needs an equality constraint, and Hugs has none").at(at, "").help(USE_GHC)
            }
            NeedsDataKind { at } => not_on_target("Hugs has no `Data.Kind`")
                .at(at, "this still needs it")
                .help("name kinds only in the heads of GADTs, or use `--target ghc`"),
        }
    }
}
