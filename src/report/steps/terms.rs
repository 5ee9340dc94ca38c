//! The words of the paper that a semantics comes from.

use crate::common::semantics::{Reduction, Selection};
use crate::common::settings::Base;
use crate::explain::Walk;
use crate::syntax::Prefix;

pub(super) struct Terms {
    /// Whether a guess is told as Shen and Eiter's set Φ, or else as a truth for each modal formula.
    pub has_phi: bool,
    pub member: &'static str,
    pub reduct: &'static str,
    pub answer_set: &'static str,
    pub selection: &'static str,
    /// What else the paper calls a world view.
    pub world_view: Option<&'static str>,
}

impl Terms {
    pub fn of(walk: &Walk) -> Self {
        let definition = walk.semantics.definition();
        let has_phi = definition.selection == Selection::Maximal;
        let (member, reduct) = match definition.reduction {
            _ if has_phi => ("epistemic negation", "epistemic reduct"),
            Reduction::True => ("modal atom", "epistemic reduct"),
            Reduction::Formula | Reduction::FormulaUnlessNegated => ("subjective literal", "modal reduct"),
        };
        let has_defaults =
            walk.operators.iter().any(|prefix| matches!(prefix, Prefix::Permitted | Prefix::PermittedSomewhere));
        let is_truszczynski = definition.reduction == Reduction::True && definition.selection == Selection::Every;
        let (answer_set, world_view) = match walk.base {
            _ if has_defaults => ("default stable model", None),
            Base::Stable if is_truszczynski => ("stable model", Some("an epistemic stable model")),
            Base::Supported => ("supported model", is_truszczynski.then_some("an epistemic supported model")),
            Base::Classical => ("model", is_truszczynski.then_some("an epistemic model")),
            Base::Minimal => ("minimal model", None),
            Base::Flp | Base::Stable => ("answer set", None),
        };
        let selection = match definition.selection {
            Selection::Every => "the world view",
            Selection::Maximal => "maximality",
            Selection::Justified => "the justification",
            Selection::Founded => "foundedness",
        };
        Self { has_phi, member, reduct, answer_set, selection, world_view }
    }

    /// How the operators of the program come down to the one that the paper has.
    pub fn abbreviations(&self, walk: &Walk) -> Vec<String> {
        let is_on_k = walk.semantics.definition().reduction == Reduction::True;
        let short = [
            (Prefix::Known, self.has_phi.then_some("K F is short for ¬not F")),
            (
                Prefix::Possible,
                if self.has_phi {
                    Some("M F is short for not ¬F")
                } else {
                    is_on_k.then_some("M F is short for ¬K ¬F")
                },
            ),
            (Prefix::Epistemic, (!self.has_phi).then_some("not F is short for ¬K F")),
        ];
        let used = short.into_iter().filter(|(prefix, _)| walk.operators.contains(prefix));
        used.filter_map(|(_, sentence)| Some(format!("{}.", sentence?))).collect()
    }

    /// What the reduct does, for each operator of the program.
    pub fn replacements(&self, walk: &Walk) -> Vec<String> {
        let reduction = walk.semantics.definition().reduction;
        if reduction == Reduction::True {
            return vec!["Each modal atom becomes true or false, as it was guessed.".to_owned()];
        }
        // What `not F` and `M F` become where the `K` in them is true.
        let [unknown, impossible] = if reduction == Reduction::Formula { ["¬F", "¬¬F"] } else { ["false"; 2] };
        let rows = [
            (Prefix::Epistemic, "not F", "true", unknown),
            (Prefix::Known, "K F", "F", "false"),
            (Prefix::Possible, "M F", "true", impossible),
            (Prefix::PermittedSomewhere, "A e", "true", "C e"),
        ];
        let sentence = |(prefix, literal, when_true, when_false)| match prefix {
            Prefix::Known if self.has_phi => {
                format!("{literal} becomes {when_false} if not F is in Φ, and else {when_true}.")
            }
            _ if self.has_phi => format!("{literal} becomes {when_true} if it is in Φ, and else {when_false}."),
            _ => format!("{literal} becomes {when_true} if it is guessed true, and else {when_false}."),
        };
        rows.into_iter().filter(|row| walk.operators.contains(&row.0)).map(sentence).collect()
    }
}
