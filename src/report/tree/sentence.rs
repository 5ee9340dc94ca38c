//! What one step of an explanation says.

use crate::explain::{Application, Argument, Explanation, Question, Reason, Step};
use crate::report::markup::{Line, Style, plain};
use crate::report::phrases::{cite, described};
use crate::syntax::{Printed, Wording};

/// The characters of a formula that are shown.
const LONG_FORMULA: usize = 300;

/// A formula in the user's words, cut short if a quantifier has made it very long.
pub(super) fn subject(wording: &Wording, formula: &str) -> Line {
    match formula.char_indices().nth(LONG_FORMULA) {
        Some((at, _)) => Line::default().formula(format!("{}…", wording.formula(&formula[..at]))),
        None => described(wording, &wording.formula(formula)),
    }
}

/// The atom that an absence is about. A larger formula, such as `!p | q`, has none.
pub(super) fn absent_atom(step: &Step) -> Option<&str> {
    step.formula.strip_prefix('!').filter(|atom| Printed::atom(atom).is_some())
}

/// What a step claims, without the reason.
pub(super) fn claim(explanation: &Explanation, step: &Step) -> Line {
    let wording = &explanation.wording;
    let scope = &explanation.argument.scopes[step.scope];
    let nowhere = match (&scope.answer_set, scope.case.is_empty()) {
        (Some(_), _) => " is not in this answer set",
        (None, true) => " is in no answer set",
        (None, false) => " is in no answer set of this case",
    };
    match (absent_atom(step), &step.words, &step.reason) {
        (Some(atom), _, Reason::Absent { .. } | Reason::Cases { .. }) => subject(wording, atom).plain(nowhere),
        (_, Some(words), reason) if !matches!(reason, Reason::Blocked { .. }) => described(wording, words),
        _ => subject(wording, &step.formula),
    }
}

pub(super) fn heading(explanation: &Explanation) -> Line {
    let line = subject(&explanation.wording, &explanation.formula);
    let view = format!("#{}", explanation.view);
    let set = explanation.argument.scopes.get(1).and_then(|scope| scope.answer_set.as_ref());
    let set = set.map(ToString::to_string).unwrap_or_default();
    match (explanation.question, explanation.holds, explanation.objective) {
        (Question::Why, true, true) => line.plain(" is known in world view ").label(view),
        (Question::Why, true, false) => line.plain(" holds in world view ").label(view),
        (Question::Why, false, _) => {
            line.plain(" is possible but not known in world view ").label(view).plain(format!("; it holds in {set}"))
        }
        (Question::WhyNot, _, true) if !explanation.is_possible => {
            line.plain(" holds in no answer set of world view ").label(view)
        }
        (Question::WhyNot, _, true) => {
            line.plain(" is not known in world view ").label(view).plain(format!("; it fails in {set}"))
        }
        (Question::WhyNot, _, false) => line.plain(" fails in world view ").label(view),
    }
}

/// What must be added for it to be true that a constraint forces something.
pub(super) fn proviso(explanation: &Explanation, step: &Step) -> String {
    let Argument { scopes, steps, .. } = &explanation.argument;
    let case = if scopes[step.scope].case.is_empty() { "" } else { " in this case" };
    let has_grounds = step.children.iter().any(|&child| !steps[child].is_minor());
    format!("{case}{}", if has_grounds { ", given" } else { "" })
}

/// What one step says. The `root` leaves out a formula that the heading has.
pub(super) fn statement(explanation: &Explanation, step: &Step, root: bool, quoted: bool) -> Line {
    let wording = &explanation.wording;
    let own = claim(explanation, step);
    let lead = |words: &str| if root { plain(words) } else { own.clone().plain(format!(", {words}")) };
    let cited = |rule: &Application| cite(rule, quoted).plain(if quoted { "  " } else { " " });
    match &step.reason {
        Reason::Fact(rule) if root => plain("by the fact ").and(cite(rule, true)),
        Reason::Fact(rule) => own.plain(" is a fact, ").label(rule.rule),
        Reason::Rule(rule) => lead("by ").and(cite(rule, quoted)),
        Reason::Choice(rule) => lead("chosen under ").and(cite(rule, quoted)),
        Reason::Comparison => own.plain(if step.holds { " is true" } else { " is false" }),
        Reason::Absent { derivable } => match absent_atom(step) {
            Some(_) if *derivable => own,
            Some(atom) => plain("no rule can derive ").and(subject(wording, atom)),
            None => own.plain(" holds"),
        },
        Reason::Unknown { member: true, finding, .. }
            if finding.is_atom && finding.present && finding.witness.brief.is_some() =>
        {
            own.plain(" is guessed, and an answer set confirms it")
        }
        Reason::Unknown { member: true, finding, .. } => {
            own.plain(format!(" is guessed, and the guess is confirmed: {finding}"))
        }
        Reason::Unknown { finding, .. } => own.plain(format!(" holds: {finding}")),
        Reason::Known { is_chosen: true, .. } => {
            subject(wording, &step.formula.replacen("K ", "not ", 1)).plain(" is not guessed")
        }
        Reason::Known { member: true, .. } => own.plain(" is guessed, and the guess is confirmed in every answer set"),
        Reason::Known { .. } => own.plain(" holds, as every answer set agrees"),
        Reason::Permitted if !step.holds => own.plain(" fails: that is not permitted"),
        Reason::Permitted if step.formula.starts_with('!') => own.plain(" holds: the rules do not permit that"),
        Reason::Permitted => own.plain(" holds: the rules permit that"),
        Reason::Parts | Reason::Aggregate => own.plain(if step.holds { " holds" } else { " fails" }),
        Reason::Cases { .. } => lead("by cases"),
        Reason::Assumed => match absent_atom(step) {
            Some(atom) => subject(wording, atom).plain(" is absent in this case"),
            None => own.plain(" holds in this case"),
        },
        Reason::Circular if !step.holds => own.plain(" is what it would derive, and cannot support itself"),
        Reason::Circular => {
            own.plain(" again: ").then(Style::Warning, "the support is circular").plain(", which this semantics allows")
        }
        Reason::Forced => own.plain(" is derived by no rule; this base lets the answer sets hold it all the same"),
        Reason::Checked => own.plain(" holds here too, as the solver confirms; the argument is left out"),
        Reason::Underived if step.children.is_empty() => plain("no rule has ").and(own).plain(" in its head"),
        Reason::Underived => own.plain(" is not derived"),
        Reason::Blocked { application, literal, detail } => {
            let cause = detail.as_ref().map(|detail| format!(", as {detail}")).unwrap_or_default();
            let literal = step.words.clone().unwrap_or_else(|| wording.formula(literal));
            cited(application).plain("is blocked: ").and(described(wording, &literal)).plain(" fails").plain(cause)
        }
        Reason::Unchosen(rule) if step.children.is_empty() => {
            cited(rule).plain("applies, but this answer set does not choose ").and(own)
        }
        Reason::Unchosen(rule) => cited(rule).plain("applies, but is met without ").and(own),
        Reason::Forbidden(rule) => cited(rule)
            .plain(if rule.is_bounds { "rule out " } else { "rules out " })
            .and(own)
            .plain(proviso(explanation, step)),
        Reason::Required { application, is_only: true } => cited(application)
            .plain("need an atom, and ")
            .and(own)
            .plain(" is the only one")
            .plain(proviso(explanation, step)),
        Reason::Required { application, .. } => cited(application)
            .plain(if application.is_bounds { "need " } else { "needs " })
            .and(own)
            .plain(proviso(explanation, step)),
        Reason::Together { constraints } => {
            let verb = if step.holds { "need" } else { "rule out" };
            plain(format!("these {} constraints together {verb} ", constraints.len()))
                .and(own)
                .plain(proviso(explanation, step))
        }
        Reason::Contradictory { atom } => {
            plain("otherwise, an answer set would hold both ").formula(atom).plain(" and ").formula(format!("-{atom}"))
        }
    }
}
