//! An explanation as a tree for people: repeats are referred to, and deep parts continue below.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::markup::{Item, Line, Style, plain};
use crate::explain::{Application, Explanation, Question, Reason, Step, StepId};
use crate::syntax::RuleId;
use crate::words::counted;

/// How much of a tree is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Shallow parts, and only so many.
    Screen,
    /// Shallow parts, all of them.
    Text,
    /// A page folds by itself.
    Page,
}

/// The lines after which a terminal gets no further part.
const SCREEN_LINES: usize = 120;
/// The parts of one step that a terminal shows.
const SCREEN_CHILDREN: usize = 24;

/// The characters of a formula that are shown.
const LONG_FORMULA: usize = 300;

struct Drawing<'a> {
    explanation: &'a Explanation,
    depth: Depth,
    drawn: FxHashSet<StepId>,
    /// The rules whose text has been shown.
    quoted: FxHashSet<RuleId>,
    /// The steps that continue below, in the order of their marks.
    continued: Vec<StepId>,
    waiting: VecDeque<StepId>,
    lines: usize,
}

pub(super) fn outline(explanation: &Explanation, depth: Depth) -> Vec<Item> {
    let (drawn, quoted, continued, waiting) = Default::default();
    let mut drawing = Drawing { explanation, depth, drawn, quoted, continued, waiting, lines: 0 };
    let root = drawing.item(StepId::new(0), 0, true);
    let is_bare = matches!(
        explanation.steps[0].reason,
        Reason::Underived | Reason::Parts | Reason::Known { .. } | Reason::Cases { .. }
    );
    let mut items =
        vec![heading(explanation).tree(if is_bare && !root.children.is_empty() { root.children } else { vec![root] })];
    while let Some(step) = drawing.waiting.pop_front() {
        if depth == Depth::Screen && drawing.lines > SCREEN_LINES {
            let marks = drawing.waiting.len() + 1;
            items.push(
                Line::of(
                    Style::Faint,
                    format!("{marks} of the marked parts are folded; :all shows them, and :why takes any atom"),
                )
                .into(),
            );
            break;
        }
        let (mark, item) = (drawing.mark(step), drawing.item(step, 0, false));
        items.push(Item { line: Line::default().label(format!("{mark} ")).and(item.line), ..item });
    }
    if !explanation.complete {
        items.push(Line::of(Style::Faint, "the argument is long, and parts of it are left out").into());
    }
    items
}

fn heading(explanation: &Explanation) -> Line {
    let (line, view) = (Line::default().formula(abridged(&explanation.formula)), format!("#{}", explanation.view));
    let set = explanation
        .scopes
        .get(1)
        .and_then(|scope| scope.answer_set.as_ref())
        .map(ToString::to_string)
        .unwrap_or_default();
    match (explanation.question, explanation.holds, explanation.objective) {
        (Question::Why, true, true) => line.plain(" is known in world view ").label(view),
        (Question::Why, true, false) => line.plain(" holds in world view ").label(view),
        (Question::Why, false, _) => {
            line.plain(" is possible but not known in world view ").label(view).plain(format!("; it holds in {set}"))
        }
        (Question::WhyNot, _, true) => {
            line.plain(" is not known in world view ").label(view).plain(format!("; it fails in {set}"))
        }
        (Question::WhyNot, _, false) => line.plain(" fails in world view ").label(view),
    }
}

/// A formula, cut short if a quantifier has made it very long.
fn abridged(formula: &str) -> String {
    formula.char_indices().nth(LONG_FORMULA).map_or(formula.to_owned(), |(at, _)| format!("{}…", &formula[..at]))
}

/// A rule by its number and bindings, and by its text if `quoted`.
fn cite(application: &Application, quoted: bool) -> Line {
    let text = application.text.lines().map(str::trim).collect::<Vec<_>>().join(if application.text.contains('%') {
        "\n"
    } else {
        " "
    });
    let line = Line::default().label(application.rule);
    let line = if quoted { line.plain("  ").then(Style::Code, text) } else { line };
    let values: Vec<String> = application.bindings.iter().map(|(name, value)| format!("{name}={value}")).collect();
    line.faint(if values.is_empty() {
        String::new()
    } else {
        format!("{}with {}", if quoted { "  " } else { " " }, values.join(", "))
    })
}

/// What one step says. The `root` leaves out a formula that the heading has.
pub(super) fn statement(explanation: &Explanation, step: &Step, root: bool, quoted: bool) -> Line {
    let subject = Line::default().formula(abridged(&step.formula));
    let lead = |words: &str| if root { plain(words) } else { subject.clone().plain(format!(", {words}")) };
    let scope = &explanation.scopes[step.scope];
    let nowhere = match (&scope.answer_set, scope.case.is_empty()) {
        (Some(_), _) => "not in this answer set",
        (None, true) => "in no answer set",
        (None, false) => "in no answer set of this case",
    };
    match &step.reason {
        Reason::Fact(rule) if root => plain("by the fact ").and(cite(rule, true)),
        Reason::Fact(rule) => subject.plain(" is a fact, ").label(rule.rule),
        Reason::Rule(rule) => lead("by ").and(cite(rule, quoted)),
        Reason::Choice(rule) => lead("chosen under ").and(cite(rule, quoted)),
        Reason::Comparison => subject.plain(if step.holds { " is true" } else { " is false" }),
        Reason::Absent { derivable } => {
            match step.formula.strip_prefix('!').filter(|atom| !atom.starts_with(['(', '!'])) {
                Some(atom) if *derivable => Line::default().formula(atom).plain(format!(" is {nowhere}")),
                Some(atom) => plain("no rule can derive ").formula(atom),
                None => subject.plain(" holds"),
            }
        }
        Reason::Unknown { member: true, finding, .. }
            if finding.is_atom && finding.present && finding.witness.brief.is_some() =>
        {
            Line::default()
                .formula(format!("M {}", finding.subject))
                .plain(" is guessed, and an answer set confirms it")
        }
        Reason::Unknown { member: true, finding, .. } => {
            subject.plain(format!(" is guessed, and the guess is confirmed: {finding}"))
        }
        Reason::Unknown { finding, .. } => subject.plain(format!(" holds: {finding}")),
        Reason::Known { member: true } => subject.plain(" is guessed, and the guess is confirmed in every answer set"),
        Reason::Known { .. } => subject.plain(" holds, as every answer set agrees"),
        Reason::Permitted if !step.holds => subject.plain(" fails: that is not permitted"),
        Reason::Permitted if step.formula.starts_with('!') => subject.plain(" holds: the rules do not permit that"),
        Reason::Permitted => subject.plain(" holds: the rules permit that"),
        Reason::Parts | Reason::Aggregate => subject.plain(if step.holds { " holds" } else { " fails" }),
        Reason::Cases { .. } => lead("by cases"),
        Reason::Assumed => subject.plain(" holds in this case"),
        Reason::Circular if !step.holds => subject.plain(" is what it would derive, and cannot support itself"),
        Reason::Circular => subject
            .plain(" again: ")
            .then(Style::Warning, "the support is circular")
            .plain(", which this semantics allows"),
        Reason::Forced => subject.plain(" is derived by no rule; this base lets the answer sets hold it all the same"),
        Reason::Checked => subject.plain(" holds here too, as the solver confirms; the argument is left out"),
        Reason::Underived if step.children.is_empty() => plain("no rule has ").and(subject).plain(" in its head"),
        Reason::Underived => subject.plain(" is not derived"),
        Reason::Blocked { application, literal, detail } => {
            let cause = detail.as_ref().map(|detail| format!(", as {detail}")).unwrap_or_default();
            cite(application, quoted).plain("  is blocked: ").formula(literal).plain(" fails").plain(cause)
        }
        Reason::Unchosen(rule) => {
            cite(rule, quoted).plain("  applies, but this answer set does not choose ").and(subject)
        }
        Reason::Forbidden(rule) => cite(rule, quoted).plain("  forbids it in every answer set"),
        Reason::Contradictory { atom } => {
            plain("with it, an answer set would hold both ").formula(atom).plain(" and ").formula(format!("-{atom}"))
        }
    }
}

fn rule_of(step: &Step) -> Option<RuleId> {
    match &step.reason {
        Reason::Rule(rule)
        | Reason::Choice(rule)
        | Reason::Unchosen(rule)
        | Reason::Forbidden(rule)
        | Reason::Blocked { application: rule, .. } => Some(rule.rule),
        _ => None,
    }
}

impl Drawing<'_> {
    fn mark(&self, step: StepId) -> String {
        format!("[{}]", self.continued.iter().position(|&other| other == step).map_or(0, |index| index + 1))
    }

    /// The one step that a rule step rests on, apart from facts, absences and comparisons.
    fn sole_premise(&self, step: StepId) -> Option<StepId> {
        let steps = &self.explanation.steps;
        let is_minor = |child: &StepId| {
            matches!(steps[*child].reason, Reason::Fact(_) | Reason::Absent { .. } | Reason::Comparison)
        };
        let mut premises = steps[step].children.iter().copied().filter(|child| !is_minor(child));
        premises.next().filter(|_| premises.next().is_none() && matches!(steps[step].reason, Reason::Rule(_)))
    }

    /// Where a chain of applications of one rule starts, and its length, if it is worth shortening.
    fn chain(&self, step: StepId) -> Option<(StepId, usize)> {
        let steps = &self.explanation.steps;
        let continues = |&other: &StepId| {
            rule_of(&steps[other]) == rule_of(&steps[step]) && (other == step || !self.drawn.contains(&other))
        };
        let links = std::iter::successors(Some(step), |link| self.sole_premise(*link).filter(|_| continues(link)));
        links
            .enumerate()
            .last()
            .map(|(length, start)| (start, length))
            .filter(|&(_, length)| length > 1 && self.depth != Depth::Page)
    }

    fn item(&mut self, index: StepId, level: usize, root: bool) -> Item {
        let explanation = self.explanation;
        let step = &explanation.steps[index];
        self.lines += 1;
        let subject = || Line::default().formula(&step.formula);
        if level > 0 && !step.children.is_empty() {
            if self.continued.contains(&index) {
                return subject().plain(", see ").label(self.mark(index)).into();
            }
            if self.drawn.contains(&index) {
                return subject().faint(if step.holds { ", as shown above" } else { " fails, as shown above" }).into();
            }
            let is_deep = level > if self.depth == Depth::Page { 40 } else { 3 } && step.holds;
            if is_deep && step.children.iter().any(|&child| !explanation.steps[child].children.is_empty()) {
                self.continued.push(index);
                self.waiting.push_back(index);
                return subject().plain(", see ").label(self.mark(index)).into();
            }
        }
        self.drawn.insert(index);
        let quoted = rule_of(step).is_some_and(|rule| self.quoted.insert(rule)) || self.depth == Depth::Page;
        let line = statement(explanation, step, root, quoted);
        if let Reason::Cases { on } = &step.reason {
            let case = |(word, &child): (&str, &StepId)| {
                let item = self.item(child, level + 1, false);
                Item { line: plain(word).formula(on).plain(": ").and(item.line), ..item }
            };
            return line.tree(["with ", "without "].into_iter().zip(&step.children).map(case).collect());
        }
        if let Some((start, length)) = self.chain(index) {
            let item = self.item(start, level + 1, false);
            return line
                .plain(format!(", and {} before that in the same way, from", counted(length - 1, "step")))
                .tree(vec![item]);
        }
        line.tree(self.children(step, level))
    }

    fn children(&mut self, step: &Step, level: usize) -> Vec<Item> {
        let steps = &self.explanation.steps;
        let fact = |child: &StepId| match &steps[*child].reason {
            Reason::Fact(rule) => Some(format!("{} ({})", steps[*child].formula, rule.rule)),
            _ => None,
        };
        let facts: Vec<String> = step.children.iter().filter_map(fact).collect();
        let most = (self.depth == Depth::Screen).then_some(SCREEN_CHILDREN);
        let others: Vec<StepId> =
            step.children.iter().copied().filter(|child| facts.len() < 2 || fact(child).is_none()).collect();
        let mut items = Vec::new();
        for &child in others.iter().take(most.unwrap_or(usize::MAX)) {
            // That a blocking literal fails has just been said.
            let item = self.item(child, level + 1, false);
            let repeats = matches!(
                (&step.reason, &steps[child].reason),
                (Reason::Blocked { .. }, Reason::Parts | Reason::Underived)
            );
            items.extend(if repeats && !item.children.is_empty() { item.children } else { vec![item] });
        }
        items.extend(
            most.and_then(|most| others.len().checked_sub(most + 1))
                .map(|more| Line::of(Style::Faint, format!("and {} more", more + 1)).into()),
        );
        if facts.len() >= 2 {
            items.push(plain("facts: ").list(facts, most).into());
        }
        items
    }
}
