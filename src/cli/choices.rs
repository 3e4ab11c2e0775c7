//! The settings that decide what the translation looks like. Each is a flag, and a key of `gadtless.toml`.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::config::Config;
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Width;
use crate::rewrite::{Encoding, Options};
use crate::target::Target;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TargetArg {
    #[default]
    Ghc,
    Hugs,
}

impl From<TargetArg> for Target {
    fn from(target: TargetArg) -> Self {
        match target {
            TargetArg::Ghc => Target::Ghc,
            TargetArg::Hugs => Target::Hugs,
        }
    }
}

#[derive(Clone, Copy, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum EncodingArg {
    /// Leibniz proofs where they are enough, and pairs elsewhere
    Auto,
    /// Leibniz proofs, which cannot take a type apart
    Leibniz,
    /// A function in each direction
    Pairs,
}

#[derive(Default, clap::Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct ChoiceArgs {
    /// The compiler that is to accept the result [default: ghc]
    #[arg(long, value_enum)]
    pub target: Option<TargetArg>,
    /// How a constructor holds its type equations [default: auto]
    #[arg(long, value_enum)]
    encoding: Option<EncodingArg>,
    /// Allow the lemma that `T a = T b` gives `a = b`, which is outside Haskell 98
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    assume_injective: Option<bool>,
    /// Leave this GADT as it is
    #[arg(long, value_name = "TYPE")]
    skip: Option<Vec<String>>,
    #[command(flatten)]
    #[serde(skip)]
    pub style: StyleArgs,
}

/// The flags that `defunc` has too.
#[derive(Default, clap::Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct StyleArgs {
    #[command(flatten)]
    #[serde(skip)]
    pub width: WidthArg,
    /// Make the casts of the support modules coercions, which cost nothing; no other module changes
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    erase_proofs: Option<bool>,
}

/// The flag that `derive` has too.
#[derive(Default, clap::Args, Serialize, Deserialize)]
pub struct WidthArg {
    /// Break the lines that are written or lengthened at this many columns [default: 100]
    #[arg(long, value_name = "N", value_parser = |text: &str| Columns::parse(text))]
    width: Option<Columns>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "u16")]
struct Columns(u16);

impl Columns {
    const FEWEST: u16 = 20;

    fn parse(text: &str) -> Result<Self, String> {
        text.parse::<u16>().map_err(|error| error.to_string())?.try_into()
    }
}

impl TryFrom<u16> for Columns {
    type Error = String;

    fn try_from(count: u16) -> Result<Self, String> {
        if count < Self::FEWEST { Err(format!("the least width is {}", Self::FEWEST)) } else { Ok(Self(count)) }
    }
}

impl WidthArg {
    pub fn or_key_of(&self, config: &Config) -> Width {
        self.width.or(config.choices.style.width.width).map_or_else(Width::default, |columns| Width(columns.0.into()))
    }
}

impl StyleArgs {
    pub fn options(&self, config: &Config) -> Options {
        let erase_proofs = self.erase_proofs.or(config.choices.style.erase_proofs).unwrap_or_default();
        Options { width: self.width.or_key_of(config), erase_proofs, ..Options::default() }
    }
}

impl ChoiceArgs {
    /// The flags, and for each that is not given, its key in the file.
    pub fn options(&self, config: &Config) -> Options {
        let file = &config.choices;
        Options {
            target: self.target.or(file.target).unwrap_or_default().into(),
            encoding: match self.encoding.or(file.encoding) {
                None | Some(EncodingArg::Auto) => Encoding::Auto,
                Some(EncodingArg::Leibniz) => Encoding::Leibniz,
                Some(EncodingArg::Pairs) => Encoding::Pairs,
            },
            assume_injective: self.assume_injective.or(file.assume_injective).unwrap_or_default(),
            skip: self.skip.clone().or(file.skip.clone()).unwrap_or_default(),
            skips_beyond_project: self.skip.is_none(),
            ..self.style.options(config)
        }
    }

    /// GHC would not compile a module again when a later one changed the choice of encoding.
    pub fn options_for_preprocessor(&self, config: &Config) -> Result<Options, Diagnostic> {
        match self.encoding.or(config.choices.encoding) {
            None => Ok(Options { encoding: Encoding::Leibniz, ..self.options(config) }),
            Some(EncodingArg::Auto) => {
                let message = "`--encoding auto` needs the whole project, and GHC gives one module";
                let help = "choose `leibniz` or `pairs`, or use `gadtless init --route pre-build`";
                Err(Diagnostic::new(Code::Usage, message).help(help))
            }
            Some(_) => Ok(self.options(config)),
        }
    }
}
