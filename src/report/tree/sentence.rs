//! What one step of an explanation says.

use crate::explain::{Application, Explanation, Question, Reason, Step, StepId, Turning};
use crate::report::markup::{Line, Style, plain};
use crate::report::phrases::{cite, cite_by_facts, described, turning};
use crate::syntax::{Printed, Wording};

/// The characters of a formula that are shown.
const LONG_FORMULA: usize = 300;
/// The atoms of an unfounded set that are named.
const CIRCLE: usize = 12;

/// A formula in the user's words, cut short if a quantifier has made it very long.
pub(super) fn subject(wording: &Wording, formula: &str) -> Line {
    match formula.char_indices().nth(LONG_FORMULA) {
        Some((at, _)) => Line::default().formula(format!("{}…", wording.formula(&formula[..at]))),
        None if wording.is_alone => described(wording, formula),
        None => described(wording, &wording.formula(formula)),
    }
}

fn headless(atom: &str) -> Line {
    plain("no rule has ").formula(atom).plain(" in its head")
}

/// The atom that an absence is about. A larger formula, such as `!p | q`, has none.
pub(super) fn absent_atom(step: &Step) -> Option<&str> {
    step.formula.strip_prefix('!').filter(|atom| Printed::atom(atom).is_some())
}

/// That an atom is in all answer sets of the scope of a step, or in none.
fn standing(explanation: &Explanation, step: &Step, atom: &str, is_present: bool) -> Line {
    let scope = &explanation.argument.scopes[step.scope];
    let place = match (&scope.answer_set, scope.case.is_empty(), is_present) {
        (.., true) if scope.supposed => " is in",
        (.., false) if scope.supposed => " is out",
        (Some(_), _, true) => " is in this answer set",
        (Some(_), _, false) => " is not in this answer set",
        (None, true, true) => " is in every answer set",
        (None, true, false) => " is in no answer set",
        (None, false, true) => " is in every answer set of this case",
        (None, false, false) => " is in no answer set of this case",
    };
    let sentence = explanation.wording.description(atom, is_present).map(|sentence| format!(" (“{sentence}”)"));
    Line::default().formula(atom).plain(place).plain(sentence.unwrap_or_default())
}

/// What a step claims, without the reason.
pub(super) fn claim(explanation: &Explanation, step: &Step) -> Line {
    let wording = &explanation.wording;
    match (absent_atom(step), &step.words, &step.reason) {
        _ if wording.is_alone => plain(wording.prose(&step.formula, step.holds)),
        (Some(atom), _, Reason::Absent { .. } | Reason::Cases { .. } | Reason::Picked) => {
            standing(explanation, step, atom, false)
        }
        (_, Some(words), reason)
            if !reason.is_obstacle() && (*words != step.formula || !words.starts_with("not !(")) =>
        {
            described(wording, words)
        }
        _ => subject(wording, &step.formula),
    }
}

/// What the formula of an explanation turns on, if it is merely possible.
pub(super) fn root_turning(explanation: &Explanation) -> Option<&Turning> {
    explanation.argument.turns_on.first().filter(|first| !explanation.holds && first.formula == explanation.formula)
}

pub(super) fn heading(explanation: &Explanation) -> Line {
    let wording = &explanation.wording;
    if wording.is_alone {
        let formula = &explanation.formula;
        let said = match (explanation.holds, explanation.is_possible && explanation.objective) {
            (false, true) => format!("it is possible but not certain that {}", wording.prose(formula, true)),
            (holds, _) => wording.prose(formula, holds),
        };
        return Line::of(Style::Heading, said).faint(format!(", in world view #{}", explanation.view));
    }
    let line = subject(wording, &explanation.formula);
    let view = format!("#{}", explanation.view);
    let set = explanation.argument.scopes[explanation.argument.steps[0].scope].answer_set.as_ref();
    let example = |verb: &str| match (set, root_turning(explanation)) {
        (Some(set), None) => format!("; it {verb} in {set}"),
        _ => String::new(),
    };
    match (explanation.question, explanation.holds, explanation.objective) {
        (Question::Why, true, true) => line.plain(" is known in world view ").label(view),
        (Question::Why, true, false) => line.plain(" holds in world view ").label(view),
        (Question::Why, false, _) => {
            line.plain(" is possible but not known in world view ").label(view).plain(example("holds"))
        }
        (Question::WhyNot, _, true) if !explanation.is_possible => {
            line.plain(" holds in no answer set of world view ").label(view)
        }
        (Question::WhyNot, _, true) => line.plain(" is not known in world view ").label(view).plain(example("fails")),
        (Question::WhyNot, _, false) => line.plain(" fails in world view ").label(view),
    }
}

/// How one line is to be said.
pub(super) struct Saying<'a> {
    pub explanation: &'a Explanation,
    /// Whether the heading has just named its formula.
    pub is_root: bool,
    /// Whether the line has just named the atom.
    pub is_named: bool,
    /// Whether its rule is given by its text too.
    pub is_quoted: bool,
    /// Whether rows follow under it.
    pub goes_on: bool,
    /// Whether what it turns on has not been told yet.
    pub is_turning_new: bool,
}

impl<'a> Saying<'a> {
    /// What the step under a supposition takes to be so.
    pub fn supposed(&self, step: &Step) -> &'a [String] {
        let argument = &self.explanation.argument;
        let outer = argument.scopes[step.scope].case.len();
        step.children.first().map_or(&[], |&child| &argument.scopes[argument.steps[child].scope].case[outer..])
    }

    /// What a step turns on, unless that has been told.
    pub fn turning(&self, step: &Step) -> Option<Line> {
        if !self.is_turning_new {
            return None;
        }
        let (place, holds) = step.turning?;
        turning(&self.explanation.wording, &self.explanation.argument.turns_on[place], holds)
    }

    /// The member that a circle goes through, as a rule that needs it has it.
    pub fn through(&self, member: &str, is_absence: bool) -> String {
        let wording = &self.explanation.wording;
        match member.strip_prefix("K ") {
            _ if !is_absence => wording.formula(member),
            Some(operand) => wording.member(&format!("not {operand}"), true),
            None => wording.member(member, false),
        }
    }

    /// The literal of an obstacle, in the words of its rule.
    fn literal(&self, step: &Step, literal: &str) -> String {
        let words = step
            .words
            .clone()
            .filter(|words| words != literal)
            .unwrap_or_else(|| self.explanation.wording.formula(literal));
        words.char_indices().nth(LONG_FORMULA).map_or(words.clone(), |(at, _)| format!("{}…", &words[..at]))
    }

    /// What must be added for it to be true that a constraint forces something.
    fn proviso(&self, step: &Step) -> String {
        let scope = &self.explanation.argument.scopes[step.scope];
        let case = if scope.case.is_empty() || scope.supposed { "" } else { " in this case" };
        format!("{case}{}", if self.goes_on { ", given" } else { "" })
    }

    /// What some steps say, all for the reason of the first.
    pub fn statement(&self, steps: &[&Step]) -> Line {
        let Self { explanation, is_root, is_quoted, .. } = *self;
        let wording = &explanation.wording;
        let step = steps[0];
        let own = claim(explanation, step);
        let atoms = || match steps {
            [_] if self.is_named => plain("it"),
            [only] if !is_root && only.holds => subject(wording, &only.formula),
            _ => Line::default().list(steps.iter().map(|step| &step.formula), None),
        };
        let lead = |words: &str| if is_root { plain(words) } else { own.clone().plain(format!(", {words}")) };
        let gap = if is_quoted { "  " } else { " " };
        let cited = |rule: &Application| cite(rule, is_quoted).plain(gap);
        let by_facts = || {
            cite_by_facts(
                wording,
                &steps.iter().filter_map(|step| step.reason.application()).collect::<Vec<_>>(),
                is_quoted,
            )
            .plain(gap)
        };
        let verb =
            |rule: &Application, verb: &str| if rule.is_bounds { verb.replacen('s', "", 1) } else { verb.to_owned() };
        let proviso = self.proviso(step);
        let then = if step.is_supposed { "then " } else { "" };
        match &step.reason {
            Reason::Fact(Application { rule, row: Some(row), .. }) => {
                (if is_root { plain("by ") } else { own.plain(" is a fact, ") }).label(rule).plain(format!(": {row}"))
            }
            Reason::Fact(rule) if is_root => plain("by the fact ").and(cite(rule, true)),
            Reason::Fact(rule) => own.plain(" is a fact, ").label(rule.rule),
            Reason::Rule(rule) => lead("by ").and(cite(rule, is_quoted)),
            Reason::Choice(rule) => lead("chosen under ").and(cite(rule, is_quoted)),
            Reason::Comparison => own.plain(if step.holds { " is true" } else { " is false" }),
            Reason::Absent { derivable } => match absent_atom(step) {
                Some(atom) if step.children.is_empty() && explanation.argument.complete => headless(atom),
                Some(_) if *derivable => own,
                Some(atom) => plain("no rule can derive ").formula(atom),
                None => own.plain(" holds"),
            },
            Reason::Present => standing(explanation, step, &step.formula, true),
            Reason::Unknown { member, .. } if step.turning.is_some() => {
                let line = own.plain(if *member { " is guessed, and confirmed" } else { " holds" });
                self.turning(step).into_iter().fold(line, |line, found| line.plain(": ").and(found))
            }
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
            Reason::Known { member: true, .. } => {
                own.plain(" is guessed, and the guess is confirmed in every answer set")
            }
            Reason::Known { .. } => own.plain(" holds, as every answer set agrees"),
            Reason::Decided => {
                let is_decided = step.holds && absent_atom(step).is_none();
                let atom = absent_atom(step).unwrap_or(&step.formula);
                if is_decided {
                    own.plain(" is decided")
                } else {
                    Line::default().formula(atom).plain(" is not decided")
                }
            }
            Reason::Permitted if step.member.is_some() => {
                let member = Line::default().formula(step.formula.trim_start_matches('!'));
                let is_guessed = step.holds != step.formula.starts_with('!');
                member.plain(if is_guessed {
                    " is guessed: some answer set permits that"
                } else {
                    " is not guessed: no answer set permits that"
                })
            }
            Reason::Permitted if !step.holds => own.plain(" fails: that is not permitted"),
            Reason::Permitted if step.formula.starts_with('!') => own.plain(" holds: the rules do not permit that"),
            Reason::Permitted => own.plain(" holds: the rules permit that"),
            Reason::Displaced { application, constraints } => {
                let others = constraints.iter().map(|each| cite(each, false).text());
                let line = cite_by_facts(wording, &[application], is_quoted);
                let line = if constraints.is_empty() {
                    line.plain(gap)
                } else {
                    line.plain(", beside ").list(others, None).plain(", ")
                };
                line.plain(match (step.is_cause, self.goes_on) {
                    (true, true) => "does not permit it beside what takes its place:",
                    (true, false) => "does not permit it",
                    (false, _) => "does not permit all this",
                })
            }
            Reason::Preferred { application, fires } => own
                .plain(" holds: ")
                .and(cited(application))
                .plain(if *fires { "asks for it" } else { "does not fire, and yet asks for it" }),
            Reason::Picked => {
                let line = match Printed::atom(&step.formula) {
                    Some(_) => standing(explanation, step, &step.formula, step.holds),
                    None if absent_atom(step).is_some() => own,
                    None => own.plain(if step.holds { " holds here" } else { " fails here" }),
                };
                line.plain(", by choice: other answer sets differ in that")
            }
            Reason::Parts | Reason::Aggregate => {
                let line = own.plain(if step.holds { " holds" } else { " fails" });
                self.turning(step).into_iter().fold(line, |line, found| line.plain(": ").and(found))
            }
            Reason::Cases { .. } => lead("by cases"),
            Reason::Assumed => match absent_atom(step) {
                Some(atom) => Line::default().formula(atom).plain(" is absent in this case"),
                None => own.plain(" holds in this case"),
            },
            Reason::Circular { through: Some(member), is_absence: true } => {
                let line = if step.holds { plain("that") } else { own };
                line.plain(" could only support itself, through ").formula(self.through(member, true))
            }
            Reason::Circular { .. } => own
                .plain(" again: ")
                .then(Style::Warning, "the support is circular")
                .plain(", which this semantics allows"),
            Reason::Forced => own.plain(" is derived by no rule; this base lets the answer sets hold it all the same"),
            Reason::Checked if step.is_cause || is_root => plain("the solver confirms this; the argument is left out"),
            Reason::Checked => own.plain(" holds here too, as the solver confirms; the argument is left out"),
            Reason::Underived if step.children.is_empty() && explanation.argument.complete => headless(&step.formula),
            Reason::Underived => Line::default().formula(&step.formula).plain(" is not derived"),
            Reason::Blocked { application, literal, detail } => {
                let cause = detail.as_ref().map(|detail| format!(", as {detail}")).unwrap_or_default();
                let literal = self.literal(step, literal);
                cited(application).plain(format!("is {then}blocked: ")).formula(literal).plain(" fails").plain(cause)
            }
            Reason::Inner { application, literal } => cited(application)
                .plain("only goes in a circle, through ")
                .formula(self.literal(step, literal))
                .plain(if self.goes_on { ", given" } else { "" }),
            Reason::Unfounded { atoms } => Line::default()
                .list(atoms, Some(CIRCLE))
                .plain(" have no support but each other, so a minimal answer set does without them"),
            Reason::Unchosen { application, is_free: true, .. } if self.is_named => {
                cited(application).plain("leaves that to choice")
            }
            Reason::Unchosen { application, is_free: true, .. } => {
                cited(application).plain("applies, but this answer set does not choose ").and(atoms())
            }
            Reason::Unchosen { application, is_plain, .. } => {
                let (how, proviso) = match step.children[..] {
                    [other] if *is_plain => (plain("by ").formula(&explanation.argument.steps[other].formula), ""),
                    _ => (plain("in another way"), if self.goes_on { ", given" } else { "" }),
                };
                let line = cited(application).plain(format!("is {then}met ")).and(how);
                line.plain(", so a minimal answer set does without ").and(atoms()).plain(proviso)
            }
            Reason::Forbidden(rule) => by_facts().plain(verb(rule, "rules out ")).and(atoms()).plain(proviso),
            Reason::Required { is_only: true, .. } => {
                by_facts().plain("need an atom, and ").and(atoms()).plain(" is the only one").plain(proviso)
            }
            Reason::Required { application, .. } => {
                by_facts().plain(verb(application, "needs ")).and(atoms()).plain(proviso)
            }
            Reason::Sole { application, atom } => {
                let line = Line::default().formula(atom).plain(" can only come from ").and(cited(application));
                line.plain(if step.holds { "which needs " } else { "which rules out " }).and(atoms()).plain(proviso)
            }
            Reason::Together { constraints } if constraints.len() == 1 => {
                let verb = if step.holds { "need" } else { "rule out" };
                plain(format!("this constraint and the rules together {verb} ")).and(atoms()).plain(proviso)
            }
            Reason::Together { constraints } => {
                let verb = if step.holds { "need" } else { "rule out" };
                plain(format!("these {} constraints together {verb} ", constraints.len())).and(atoms()).plain(proviso)
            }
            Reason::Dearer { cost, least } => {
                let line = plain(if step.holds { "without " } else { "with " })
                    .plain(if steps.len() > 1 { "any of " } else { "" })
                    .and(atoms());
                line.plain(match cost {
                    Some(cost) => format!(", the cheapest answer set would cost {cost}, against {least}"),
                    None => format!(", an answer set would cost more than {least}"),
                })
            }
            Reason::Supposed => {
                let line = match Printed::atom(&step.formula) {
                    _ if is_root => plain("suppose "),
                    Some(_) => standing(explanation, step, &step.formula, step.holds).plain(", for suppose "),
                    None => own.plain(" holds, for suppose "),
                };
                line.list(self.supposed(step).iter().map(|part| wording.formula(part)), None).plain(":")
            }
            Reason::Violated(rule) => {
                by_facts().plain(if rule.is_bounds { "are violated" } else { "is violated" }).plain(proviso)
            }
            Reason::Contradiction => {
                let steps = &explanation.argument.steps;
                let atom = |child: StepId| absent_atom(&steps[child]).unwrap_or(&steps[child].formula);
                match step.children[..] {
                    [first, second] if atom(first) == atom(second) => {
                        Line::default().formula(atom(first)).plain(" is both in and out")
                    }
                    _ => plain("what was supposed fails").plain(proviso),
                }
            }
            Reason::Contradictory { atom } => plain("otherwise, an answer set would hold both ")
                .formula(atom)
                .plain(" and ")
                .formula(format!("-{atom}")),
        }
    }
}
