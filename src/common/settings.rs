//! The base and the notation, and what all options with fixed words share.

use super::error::{Error, Result};

/// An option whose values are written as fixed words.
pub(crate) trait Named: Copy + strum::VariantArray {
    /// What a message calls the option.
    const OPTION: &'static str;

    /// The word for this value in flags, commands and files.
    fn name(self) -> &'static str;

    fn aliases(self) -> &'static [&'static str] {
        &[]
    }

    /// Its line in the long help of the command line.
    fn help(self) -> Option<&'static str> {
        None
    }

    fn names() -> Vec<&'static str> {
        Self::VARIANTS.iter().map(|value| value.name()).collect()
    }

    fn named(word: &str) -> Result<Self, Error> {
        let lower = word.to_ascii_lowercase();
        let found =
            Self::VARIANTS.iter().find(|value| value.name() == lower || value.aliases().contains(&lower.as_str()));
        found.copied().ok_or_else(|| {
            Error::input(format!("unknown {} `{word}`; the known ones are {}", Self::OPTION, Self::names().join(", ")))
        })
    }
}

/// Lets a [`Named`] option be parsed, printed and stored by its words.
macro_rules! by_name {
    ($option:ident) => {
        impl std::str::FromStr for $option {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                Self::named(word)
            }
        }

        impl std::fmt::Display for $option {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }

        impl serde::Serialize for $option {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> serde::Deserialize<'de> for $option {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let word = <String as serde::Deserialize>::deserialize(deserializer)?;
                Self::named(&word).map_err(|error| serde::de::Error::custom(error.message()))
            }
        }
    };
}

pub(super) use by_name;

/// Which models of a reduct are its answer sets.
///
/// ```
/// assert_eq!(worldviews::Base::Flp.to_string(), "flp");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantArray)]
#[non_exhaustive]
pub enum Base {
    /// Faber, Leone and Pfeifer.
    Flp,
    /// Ferraris; clingo's semantics.
    Stable,
    /// Supported models.
    Supported,
    /// Minimal models.
    Minimal,
    /// All models.
    Classical,
}

/// What the stages need to know of a base, apart from its translation in `solve/translate`.
pub(crate) struct BaseDefinition {
    pub name: &'static str,
    pub support: Support,
    /// Whether a negation is read in the smaller model too, so that a doubly negated atom needs support.
    pub negates_classically: bool,
    /// Whether a constraint only takes answer sets away.
    pub constraints_only_filter: bool,
}

/// What it takes for an atom to be in an answer set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Support {
    /// A derivation that does not rest on the atom.
    Founded,
    /// A rule whose body holds.
    Rule,
    /// That the rules cannot do without it, be it to falsify a body.
    Needed,
    Free,
}

impl Base {
    pub(crate) const fn definition(self) -> BaseDefinition {
        let (name, support, negates_classically, constraints_only_filter) = match self {
            Self::Flp => ("flp", Support::Founded, true, true),
            Self::Stable => ("stable", Support::Founded, false, true),
            Self::Supported => ("supported", Support::Rule, false, true),
            Self::Minimal => ("minimal", Support::Needed, true, false),
            Self::Classical => ("classical", Support::Free, true, true),
        };
        BaseDefinition { name, support, negates_classically, constraints_only_filter }
    }

    pub(crate) fn support(self) -> Support {
        self.definition().support
    }

    /// Whether each atom of an answer set has a rule whose body holds.
    pub(crate) fn needs_rules(self) -> bool {
        matches!(self.support(), Support::Founded | Support::Rule)
    }
}

impl Named for Base {
    const OPTION: &'static str = "base";

    fn name(self) -> &'static str {
        self.definition().name
    }
}

by_name!(Base);

/// How rules are written. The two differ above all in the meaning of `not`.
///
/// ```
/// assert_eq!(worldviews::Notation::Asp.to_string(), "asp");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantArray)]
#[non_exhaustive]
pub enum Notation {
    /// `not` is epistemic negation, and `!` is default negation.
    Paper,
    /// `not` is default negation, as in clingo, eclingo and ehex.
    Asp,
}

impl Named for Notation {
    const OPTION: &'static str = "notation";

    fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Asp => "asp",
        }
    }
}

by_name!(Notation);
