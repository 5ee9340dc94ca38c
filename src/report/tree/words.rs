//! What one step of an explanation says in the sentences of `#describe` alone.

use indexmap::IndexSet;

use super::sentence::Saying;
use crate::explain::{Reason, Step};
use crate::report::markup::{Line, plain};

impl Saying<'_> {
    /// The line of a cause, as it goes on from the claim. In words, the rows under a blocked rule say it all.
    pub fn link(&self, cause: &Step, line: Line) -> Line {
        if self.explanation.wording.is_alone && self.goes_on && matches!(cause.reason, Reason::Blocked { .. }) {
            plain(", because")
        } else {
            plain(", as ").and(line)
        }
    }

    /// What some steps say, all for the reason of the first. A rule is named by its number alone.
    pub fn in_words(&self, steps: &[&Step]) -> Line {
        let wording = &self.explanation.wording;
        let step = steps[0];
        let own = joined(steps.iter().map(|step| wording.prose(&step.formula, step.holds)));
        let applications = || steps.iter().flat_map(|step| step.reason.applications());
        let facts = joined(applications().flat_map(|each| &each.evidence).map(|fact| wording.prose(&fact.text, true)));
        let rules = joined(applications().map(|each| each.rule.to_string()));
        let because = if self.goes_on { ", because" } else { "" };
        let grounds = match (facts.is_empty(), self.goes_on) {
            (true, _) => format!(", by {rules}{because}"),
            (false, false) => format!(", because {facts}"),
            (false, true) => format!(", because {facts}, and"),
        };
        let line = plain(match &step.reason {
            Reason::Fact(_) => format!("{own}, as given"),
            Reason::Rule(_) if self.is_root => format!("by {rules}{because}"),
            Reason::Choice(_) => format!("{own}, by choice{because}"),
            Reason::Absent { derivable: false } | Reason::Underived if !self.goes_on => {
                if own.contains("nothing") {
                    own
                } else {
                    format!("{own}: nothing says otherwise")
                }
            }
            Reason::Known { is_chosen: true, .. } => format!("{own}, by choice"),
            Reason::Rule(_)
            | Reason::Comparison
            | Reason::Absent { .. }
            | Reason::Present
            | Reason::Unknown { .. }
            | Reason::Known { .. }
            | Reason::Permitted
            | Reason::Parts
            | Reason::Aggregate
            | Reason::Forced
            | Reason::Checked
            | Reason::Underived => {
                if step.turning.is_some() && self.is_turning_new {
                    own
                } else {
                    format!("{own}{because}")
                }
            }
            Reason::Cases { .. } => format!("{own}, either way"),
            Reason::Assumed => format!("{own}, as assumed"),
            Reason::Circular { is_absence: false, .. } => format!("{own}, which rests on itself"),
            Reason::Circular { .. } => "that could only rest on itself".to_owned(),
            Reason::Blocked { .. } if self.goes_on => format!("{rules} does not apply, because"),
            Reason::Blocked { literal, .. } => format!("{rules} would take that {}", wording.prose(literal, true)),
            Reason::Inner { literal, .. } => {
                format!("{rules} would take, in turn, that {}", wording.prose(literal, true))
            }
            Reason::Unfounded { .. } => "it could only rest on itself".to_owned(),
            Reason::Unchosen { is_free: true, .. } if self.is_named => format!("{rules} leaves a choice"),
            Reason::Unchosen { is_free: true, .. } => format!("{rules} leaves a choice, and {own}"),
            Reason::Unchosen { .. } => format!("{rules} is met without that{because}"),
            Reason::Decided => format!("{own}, as decided"),
            Reason::Picked => format!("{own}, by choice"),
            Reason::Preferred { .. } => format!("{own}, as {rules} asks"),
            Reason::Displaced { .. } if !step.is_cause => format!("{rules} does not permit all this"),
            Reason::Forbidden(_) | Reason::Required { .. } | Reason::Together { .. } | Reason::Displaced { .. } => {
                format!("{own}{grounds}")
            }
            Reason::Sole { atom, .. } => format!("{own}, as there is no other way that {}", wording.prose(atom, true)),
            Reason::Dearer { cost: Some(cost), least } => {
                format!("{own}: otherwise the cost would be {cost}, against {least}")
            }
            Reason::Dearer { cost: None, least } => format!("{own}: otherwise the cost would be more than {least}"),
            Reason::Supposed => {
                let supposed = joined(self.supposed(step).iter().map(|part| wording.prose(part, true)));
                if self.is_root {
                    format!("suppose that {supposed}:")
                } else {
                    format!("{own}, for suppose that {supposed}:")
                }
            }
            Reason::Violated(_) if facts.is_empty() => format!("{rules} is broken{because}"),
            Reason::Violated(_) => format!("it cannot be that {facts}{because}"),
            Reason::Contradiction | Reason::Contradictory { .. } => format!("there is a contradiction{because}"),
        });
        self.turning(step).into_iter().fold(line, |line, found| line.plain(": ").and(found))
    }
}

/// Clauses with commas between them, and "and" before the last. Each stands once.
fn joined(clauses: impl Iterator<Item = String>) -> String {
    let mut clauses: IndexSet<String> = clauses.collect();
    let last = clauses.pop().unwrap_or_default();
    if clauses.is_empty() { last } else { format!("{} and {last}", Vec::from_iter(clauses).join(", ")) }
}
