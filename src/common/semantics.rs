//! The semantics. Each is one row of a table, which the engine, the reports, the flags and the help all read.

use super::error::Error;
use super::settings::{Base, Named, by_name};

/// How a guess reduces a program, and which candidates are world views.
///
/// ```
/// assert_eq!("g91".parse::<worldviews::Semantics>().unwrap(), worldviews::Semantics::G94);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantArray)]
#[non_exhaustive]
pub enum Semantics {
    /// Shen and Eiter: the candidates with a maximal guess.
    Se16,
    /// Gelfond 1991 and 1994, as in eclingo.
    G94,
    /// Gelfond 2011.
    G11,
    /// Kahl.
    K15,
    /// Zhang, Zhang and Shen: defaults and justified views.
    Esd,
    /// Cabalar, Fandinno and Fariñas del Cerro: the views of `g94` in which no knowledge rests on itself.
    Founded,
}

/// All that tells one semantics from another.
pub(crate) struct Definition {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// Its line in the help.
    pub summary: &'static str,
    pub reduction: Reduction,
    pub selection: Selection,
    pub language: Language,
    pub default_base: Base,
    pub leaning: Leaning,
}

/// What the reduct makes of a `K F` that is guessed true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    True,
    Formula,
    /// ⊤ under a negation, and else F.
    FormulaUnlessNegated,
}

/// Which candidates are world views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Every,
    Maximal,
    Justified,
    Founded,
}

/// The rules that have a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// Any formulas, with modal operators inside each other.
    Nested,
    /// Any formulas, with none inside another.
    Formulas,
    /// Literals, choices and aggregates, on the base `stable`.
    Literals,
    /// Literals with `C` and `A`, on the base `stable`.
    Defaults,
}

/// The guesses that a search tries first. This changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leaning {
    None,
    /// A large Φ is maximal after few steps, and avoids the choices that a true `K ¬F` opens.
    Large,
    /// A small Φ has few `M l` to justify.
    Small,
    /// Against each `K a` that could rest on itself.
    Uncircular,
}

impl Semantics {
    pub(crate) const DEFAULT: Self = Self::Se16;

    pub(crate) const fn definition(self) -> Definition {
        match self {
            Self::Se16 => Definition {
                name: "se16",
                aliases: &["s16"],
                summary: "Shen and Eiter: maximal guesses; the default",
                reduction: Reduction::Formula,
                selection: Selection::Maximal,
                language: Language::Formulas,
                default_base: Base::Flp,
                leaning: Leaning::Large,
            },
            Self::G94 => Definition {
                name: "g94",
                aliases: &["g91"],
                summary: "Gelfond 1994, as in eclingo",
                reduction: Reduction::True,
                selection: Selection::Every,
                language: Language::Nested,
                default_base: Base::Stable,
                leaning: Leaning::None,
            },
            Self::G11 => Definition {
                name: "g11",
                aliases: &[],
                summary: "Gelfond 2011",
                reduction: Reduction::FormulaUnlessNegated,
                selection: Selection::Every,
                language: Language::Formulas,
                default_base: Base::Stable,
                leaning: Leaning::None,
            },
            Self::K15 => Definition {
                name: "k15",
                aliases: &["k14"],
                summary: "Kahl",
                reduction: Reduction::Formula,
                selection: Selection::Every,
                language: Language::Formulas,
                default_base: Base::Stable,
                leaning: Leaning::Large,
            },
            Self::Esd => Definition {
                name: "esd",
                aliases: &["zz17"],
                summary: "Zhang, Zhang and Shen: justified views, and the defaults C and A",
                reduction: Reduction::FormulaUnlessNegated,
                selection: Selection::Justified,
                language: Language::Defaults,
                default_base: Base::Stable,
                leaning: Leaning::Small,
            },
            Self::Founded => Definition {
                name: "founded",
                aliases: &["faeel", "c19"],
                summary: "Cabalar, Fandinno and Fariñas del Cerro: g94 without knowledge that rests on itself",
                reduction: Reduction::True,
                selection: Selection::Founded,
                language: Language::Literals,
                default_base: Base::Stable,
                leaning: Leaning::Uncircular,
            },
        }
    }

    pub(crate) fn default_base(self) -> Base {
        self.definition().default_base
    }

    pub(crate) fn selection(self) -> Selection {
        self.definition().selection
    }

    pub(crate) fn has_one_base(self) -> bool {
        match self.definition().language {
            Language::Nested | Language::Formulas => false,
            Language::Literals | Language::Defaults => true,
        }
    }

    /// Whether the reduct turns a `K F` that is guessed true into `F` rather than ⊤.
    pub(crate) fn keeps_formula(self, under_negation: bool) -> bool {
        match self.definition().reduction {
            Reduction::True => false,
            Reduction::Formula => true,
            Reduction::FormulaUnlessNegated => !under_negation,
        }
    }
}

impl Named for Semantics {
    const OPTION: &'static str = "semantics";

    fn name(self) -> &'static str {
        self.definition().name
    }

    fn aliases(self) -> &'static [&'static str] {
        self.definition().aliases
    }
}

by_name!(Semantics);

/// A semantics on a base: all that decides the world views of a ground program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Logic {
    pub semantics: Semantics,
    pub base: Base,
}
