//! The Haskell modules that rewritten code imports.

use std::collections::BTreeSet;
use std::sync::Arc;

use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

use super::Options;
use crate::diagnostic::Result;
use crate::emit::{Edits, Width, edit_extensions, insert_imports, new_module};
use crate::hs::{Hs, ImportForm, hs};
use crate::source::{Extension, Outline, Source, Word, intern};
use crate::syntax::{ChainItem, Decl, DeclKind, TypeExpr, TypeKind, parse_declarations, parse_module};
use crate::target::{Ability, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, IntoStaticStr)]
#[strum(prefix = "Gadtless.")]
pub enum SupportModule {
    Equality,
    Pair,
    Mixed,
    Match,
    Never,
    Naming,
    HigherKinded,
    Bridge,
    Injectivity,
}

/// Which form the support modules take.
#[derive(Clone, Copy)]
pub struct SupportForm {
    pub target: Target,
    /// Whether proofs can be about types of any kind. That takes `PolyKinds`, so it is avoided where it can be.
    pub poly_kinded: bool,
    /// Whether the package may turn on, for every module, an extension that would change what these mean.
    pub resets_extensions: bool,
    /// Whether they say that they are `Safe`. GHC 9.0 fails a `Safe` importer under `-Winferred-safe-imports` otherwise.
    pub is_safe: bool,
    /// Whether casts are coercions, which never look at their proofs.
    pub is_erased: bool,
    pub width: Width,
}

/// The extensions under which the same code means something else.
pub const CHANGE_MEANING: [Extension; 5] = [
    Extension::Strict,
    Extension::StrictData,
    Extension::RebindableSyntax,
    Extension::OverloadedStrings,
    Extension::OverloadedLists,
];

const OPERATOR: &str = ":=:";
const PREFIX_NAME: &str = "Equal";

impl SupportForm {
    /// The name of the type of Leibniz proofs.
    pub fn equality(self) -> &'static str {
        if self.target.has(Ability::TypeOperators) { OPERATOR } else { PREFIX_NAME }
    }
}

impl SupportModule {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn named(name: Word) -> Option<Self> {
        Self::iter().find(|module| module.name() == name.as_str())
    }

    fn path(self) -> String {
        format!("{}.hs", self.name().replace('.', "/"))
    }

    fn source(self, dialect: SupportForm) -> Result<Source> {
        let text = match self {
            Self::Equality => include_str!("../../haskell/Gadtless/Equality.hs"),
            Self::Pair => include_str!("../../haskell/Gadtless/Pair.hs"),
            Self::Mixed => include_str!("../../haskell/Gadtless/Mixed.hs"),
            Self::Match => include_str!("../../haskell/Gadtless/Match.hs"),
            Self::Never => include_str!("../../haskell/Gadtless/Never.hs"),
            Self::Naming => include_str!("../../haskell/Gadtless/Naming.hs"),
            Self::HigherKinded => include_str!("../../haskell/Gadtless/HigherKinded.hs"),
            Self::Bridge => include_str!("../../haskell/Gadtless/Bridge.hs"),
            Self::Injectivity if dialect.target.lacks(Ability::TypeFamilies) => {
                include_str!("../../haskell/hugs/Injectivity.hs")
            }
            Self::Injectivity => include_str!("../../haskell/Gadtless/Injectivity.hs"),
        };
        let path = self.path();
        let source = Source::generated(&path, text.to_owned());
        let mut edits = Edits::default();
        let is_erased = dialect.is_erased && erase_casts(&source, dialect.target, &mut edits)?;
        if dialect.target.lacks(Ability::TypeOperators) {
            without_type_operators(&source, &mut edits);
        } else {
            let mut added = Vec::new();
            // A module that is `Safe` can then still import it.
            if is_erased {
                added.push("Trustworthy".to_owned());
            } else if dialect.is_safe {
                // GHC2021 has that extension, and GHC warns of it in a `Safe` module.
                added.extend(["Safe", "NoGeneralizedNewtypeDeriving"].map(str::to_owned));
            }
            if dialect.poly_kinded && ![Self::Match, Self::Never, Self::Pair, Self::Mixed].contains(&self) {
                added.push("PolyKinds".to_owned());
            }
            if dialect.resets_extensions {
                added.extend(CHANGE_MEANING.map(|extension| format!("No{extension}")));
            }
            edit_extensions(&mut edits, &source, &[], &added);
        }
        Ok(new_module(path, &Hs::verbatim(edits.apply(&source)?.text().trim_end().to_owned()), dialect.width))
    }
}

pub fn is_support(source: &Source) -> bool {
    SupportModule::iter().any(|module| source.file.path.ends_with(module.path()))
}

/// Every support module that output for these options can import, whatever the project.
pub fn support_modules(options: &Options) -> Result<Vec<Arc<Source>>> {
    all_for(options, false)
}

/// The same for a package of their own, where no setting of the user's can be at odds with `Safe`.
pub fn safe_support_modules(options: &Options) -> Result<Vec<Arc<Source>>> {
    all_for(options, true)
}

fn all_for(options: &Options, is_safe: bool) -> Result<Vec<Arc<Source>>> {
    let target = options.target;
    let modules = SupportModule::iter().filter(|module| match module {
        SupportModule::Injectivity => options.assume_injective,
        SupportModule::HigherKinded => target.has(Ability::Kinds),
        SupportModule::Bridge | SupportModule::Never => target.has(Ability::CurrentLibraries),
        _ => true,
    });
    let dialect = SupportForm {
        target,
        poly_kinded: target.has(Ability::Kinds),
        resets_extensions: target.has(Ability::Pragmas),
        is_safe,
        is_erased: options.erase_proofs,
        width: options.width,
    };
    sources(modules.collect(), dialect)
}

/// The given modules and those that they import.
pub fn sources(mut modules: BTreeSet<SupportModule>, dialect: SupportForm) -> Result<Vec<Arc<Source>>> {
    for module in modules.clone() {
        let imports = Outline::of(&module.source(dialect)?).imports;
        modules.extend(imports.iter().filter_map(|import| SupportModule::named(import.name)));
    }
    modules.into_iter().map(|module| module.source(dialect).map(Arc::new)).collect()
}

/// The only functions that apply a proof to a value.
const CASTS: [&str; 3] = ["subst", "toEQ", "fromEQ"];

/// Makes those ignore their proofs. Returns whether the module has any.
fn erase_casts(source: &Source, target: Target, edits: &mut Edits) -> Result<bool> {
    let (module, coerce) = (parse_module(source)?, Hs::named("unsafeCoerce"));
    let mut has_casts = false;
    for decl in &module.decls {
        if let DeclKind::Function(name, _) = &decl.kind
            && CASTS.contains(&name.base.as_str())
        {
            edits.replace(decl.span, Hs::clause(Hs::from(name).applied_to([Hs::wildcard()]), coerce.clone()));
            has_casts = true;
        }
    }
    if has_casts {
        let home = if target.has(Ability::CurrentLibraries) { "Unsafe.Coerce" } else { "Hugs.IOExts" };
        insert_imports(
            edits,
            source,
            &module,
            vec![Hs::import(intern(home), false, None, ImportForm::Only(vec![coerce]))],
        );
    }
    Ok(has_casts)
}

/// Writes `a :=: b` as `Equal a b`, for Hugs.
fn without_type_operators(source: &Source, edits: &mut Edits) {
    edit_extensions(edits, source, &["TypeOperators"], &[]);
    let tokens: Vec<_> = source.tokens(source.span()).collect();
    for listed in
        tokens.windows(3).filter(|three| [three[0].text, three[1].text, three[2].text] == ["(", OPERATOR, ")"])
    {
        edits.replace(listed[0].span.to(listed[2].span), PREFIX_NAME);
    }
    for Decl { kind, .. } in parse_declarations(source) {
        match kind {
            DeclKind::Signature(_, ty) => to_prefix(&ty, edits),
            DeclKind::Data(data) => {
                if let ([left, right], true) = (&data.head.parameters[..], data.head.name.base == OPERATOR) {
                    edits.replace(data.head.span, hs![PREFIX_NAME, " ", left.span, " ", right.span]);
                }
                data.constructors
                    .iter()
                    .flat_map(|constructor| &constructor.fields)
                    .for_each(|field| to_prefix(&field.ty, edits));
            }
            _ => {}
        }
    }
}

fn to_prefix(ty: &TypeExpr, edits: &mut Edits) {
    if let TypeKind::Chain(items) = &ty.kind
        && let [ChainItem::Operand(left), _, ChainItem::Operand(right)] = &items[..]
    {
        edits.replace(ty.span, Hs::from(PREFIX_NAME).applied_to([left, right].map(Hs::of_type)));
    }
    // Beside an arrow, an application needs no parentheses.
    if let TypeKind::Function(parameter, result) = &ty.kind {
        for side in
            [parameter, result].into_iter().filter(|side| matches!(side.without_parens().kind, TypeKind::Chain(_)))
        {
            edits.replace(side.span, side.without_parens().span);
        }
    }
    ty.children().into_iter().for_each(|child| to_prefix(child, edits));
}
