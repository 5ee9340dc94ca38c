//! What a user can choose: the semantics, its base and the notation.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result};

/// Defines an option whose values are written as fixed words.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident, $what:literal, {
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal $(| $alias:literal)?,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// Every value.
            pub(crate) const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The word that names this value in flags, commands and files.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word.to_ascii_lowercase().as_str() {
                    $($word $(| $alias)? => Ok(Self::$variant),)+
                    _ => Err(Error::input(format!(
                        "unknown {} `{word}`; the known ones are {}",
                        $what,
                        [$($word),+].join(", ")
                    ))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let word = String::deserialize(deserializer)?;
                word.parse().map_err(|error: Error| serde::de::Error::custom(error.message()))
            }
        }
    };
}

named! {
    /// How a guess reduces a program, and which candidates are world views.
    ///
    /// ```
    /// assert_eq!("g91".parse::<worldviews::Semantics>().unwrap(), worldviews::Semantics::G94);
    /// ```
    Semantics, "semantics", {
        /// Shen and Eiter: the candidates with a maximal guess.
        Se16 = "se16",
        /// Gelfond 1991 and 1994, as in eclingo.
        G94 = "g94" | "g91",
        /// Gelfond 2011.
        G11 = "g11",
        /// Kahl.
        K15 = "k15",
        /// Zhang, Zhang and Shen: defaults and justified views.
        Esd = "esd" | "zz17",
        /// Cabalar, Fandinno and Fariñas del Cerro: the views of `g94` in which no knowledge rests on itself.
        Founded = "founded" | "faeel",
    }
}

named! {
    /// Which models of a reduct are its answer sets.
    ///
    /// ```
    /// assert_eq!(worldviews::Base::Flp.to_string(), "flp");
    /// ```
    Base, "base", {
        /// Faber, Leone and Pfeifer.
        Flp = "flp",
        /// Ferraris; clingo's semantics.
        Stable = "stable",
        /// Supported models.
        Supported = "supported",
        /// Minimal models.
        Minimal = "minimal",
        /// All models.
        Classical = "classical",
    }
}

named! {
    /// How rules are written. The two differ above all in the meaning of `not`.
    ///
    /// ```
    /// assert_eq!(worldviews::Notation::Asp.to_string(), "asp");
    /// ```
    Notation, "notation", {
        /// `not` is epistemic negation, and `!` is default negation.
        Paper = "paper",
        /// `not` is default negation, as in clingo, eclingo and ehex.
        Asp = "asp",
    }
}

/// Which candidates are world views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Every,
    Maximal,
    Justified,
    Founded,
}

impl Semantics {
    pub(crate) fn default_base(self) -> Base {
        match self {
            Self::Se16 => Base::Flp,
            _ => Base::Stable,
        }
    }

    pub(crate) fn has_one_base(self) -> bool {
        matches!(self, Self::Esd | Self::Founded)
    }

    /// Whether the reduct turns a `K F` that is guessed true into `F` rather than ⊤.
    pub(crate) fn keeps_formula(self, under_negation: bool) -> bool {
        match self {
            Self::Se16 | Self::K15 => true,
            Self::G11 | Self::Esd => !under_negation,
            Self::G94 | Self::Founded => false,
        }
    }

    pub(crate) fn selection(self) -> Selection {
        match self {
            Self::Se16 => Selection::Maximal,
            Self::Esd => Selection::Justified,
            Self::Founded => Selection::Founded,
            _ => Selection::Every,
        }
    }
}

/// A semantics on a base: all that decides the world views of a ground program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Logic {
    pub semantics: Semantics,
    pub base: Base,
}

/// An optimisation that can be switched off, to test that it changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Technique {
    /// Project `_` away before a join, and stop a condition at an instance that decides it
    Joins,
    /// Solve independent parts of the program apart
    Components,
    /// Solve each shape of component once
    Cache,
    /// Propagate what holds under every guess
    Simplify,
    /// Settle members by the consequences of a lower layer
    Layers,
    /// Tie a member to its formula when the guess decides that formula
    Fixed,
    /// Ask first for a guess that a three-valued copy proves
    Proofs,
    /// Generalise from the answer sets and cores that refute a guess
    Learning,
    /// Hand programs without positive loops to a SAT solver
    Clauses,
    /// Find interchangeable objects, and search one order of them
    Symmetry,
    /// Race a disjunctive program that asks for a guess and checks it in one search
    Saturation,
    /// Leave out of the components what only sums them up, and compute it on demand
    Top,
    /// Answer a query from the guess where it has the member, and search for many instances at once
    Hunt,
}

/// The techniques in use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    disabled: u16,
}

impl Techniques {
    pub fn without(disabled: &[Technique]) -> Self {
        let disabled = disabled.iter().fold(0, |mask, &each| mask | 1 << each as u16);
        Self { disabled }
    }

    pub fn uses(self, technique: Technique) -> bool {
        self.disabled & 1 << technique as u16 == 0
    }
}
