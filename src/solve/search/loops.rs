//! Opens positive loops that derive nothing, as that of `down :- threat. threat :- link, down.` does.

use super::analysis::{Analysis, restrict};
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Program, Rule};

/// How many rules deep, and through how many rules in all, a body is followed back to the head.
const DEPTH: usize = 4;
const MOST_RULES: usize = 256;

/// The program without the rules whose body needs their head. Such a rule is satisfied in each answer set of the others, and supports
/// nothing in its own. `None` if there is none.
pub(super) fn without_idle_loops(program: &Program, analysis: &Analysis, watch: &Watch) -> Result<Option<Program>> {
    let is_idle = |rule: Rule| match rule.head {
        &[head] if analysis.traits(head).cyclic => {
            Way { program, analysis, head, left: MOST_RULES }.is_needed_by(rule, DEPTH)
        }
        _ => false,
    };
    watch.spend(program.size())?;
    if program.rules().any(is_idle) { restrict(program, watch, |rule| !is_idle(rule)).map(Some) } else { Ok(None) }
}

/// The search for the head of a rule beneath its body.
struct Way<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    head: Lit,
    left: usize,
}

impl Way<'_> {
    fn is_needed_by(&mut self, rule: Rule, depth: usize) -> bool {
        let Self { program, analysis, head, .. } = *self;
        if matches!(rule.kind, Kind::Weighted { .. }) || self.left == 0 {
            return false;
        }
        self.left -= 1;
        let is_on_loop =
            |part: &&Lit| part.is_positive() && analysis.sccs.of[part.atom()] == analysis.sccs.of[head.atom()];
        rule.body.contains(&head)
            || (depth > 0
                && (rule.body.iter().filter(is_on_loop))
                    .any(|part| analysis.rules_of(program, part.atom()).all(|own| self.is_needed_by(own, depth - 1))))
    }
}
