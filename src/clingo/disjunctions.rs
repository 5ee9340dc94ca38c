//! Rewrites a disjunctive program into a form that the bundled solver (5.6.2) gets right.
//!
//! - Rules with the same disjunction share one node there, which can be freed while a body still
//!   points to it. So each disjunction gets one body, an atom that stands for all of its own. The
//!   disjunctions come first, before any fact could shorten one to another.
//! - A disjunction across several loops is split into one for each. Their numbers run into those of
//!   later disjunctions, whose removal takes away their support. So a wide disjunction is preceded
//!   by idle ones, which use up as many numbers as it could need.
//! - Choices beside disjunctions can lose answer sets. So each becomes an even loop.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::plain::{Kind, Lit, Program};

/// A program whose answer sets are those of `program`, each with some fresh atoms.
pub(super) fn guarded(program: &Program) -> Cow<'_, Program> {
    let mut out = Program::after(program.atoms());
    let mut triggers = FxHashMap::default();
    let mut bodies = Vec::new();
    for rule in program.rules().filter(|rule| rule.head.len() > 1) {
        let mut head = SmallVec::<[Lit; 4]>::from_slice(rule.head);
        head.sort_unstable();
        let trigger = *triggers.entry(head).or_insert_with(|| {
            for _ in 1..rule.head.len() / 2 {
                let [left, right, never] = [(); 3].map(|()| out.fresh());
                out.rule(&[left, right], &[never]);
            }
            let trigger = out.fresh();
            out.rule(rule.head, &[trigger]);
            trigger
        });
        bodies.push((trigger, rule.body));
    }
    if bodies.is_empty() {
        return Cow::Borrowed(program);
    }
    for (trigger, body) in bodies {
        out.rule(&[trigger], body);
    }
    for rule in program.rules().filter(|rule| rule.head.len() <= 1) {
        if let Kind::Choice = rule.kind {
            let absent = out.fresh();
            out.rule(&[absent], &[!rule.head[0]]);
            out.rule(rule.head, &[rule.body, &[!absent]].concat());
        } else {
            out.take_over(rule);
        }
    }
    out.inputs.clone_from(&program.inputs);
    Cow::Owned(out)
}
