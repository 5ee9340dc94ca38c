//! An explanation as a tree: the decisive part of the guess, the argument, and the alternatives.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::rows::{MOST_CONSEQUENCES, Row, Rows};
use super::sentence::{Saying, claim, heading, root_turning};
use crate::common::semantics::Logic;
use crate::common::words::counted;
use crate::explain::{Alternative, Explanation, Otherwise, Question, Reason, Step, StepId};
use crate::report::guesses::{alternatives, surcharge};
use crate::report::markup::{Item, Line, Style, plain};
use crate::report::phrases::{cite_by_facts, decisive_in, guess_or_decision, members, turning, values};
use crate::report::terminal::Look;
use crate::solve::Names;
use crate::syntax::RuleId;

/// On a terminal: the members and the facts of one line.
const LISTED: usize = 60;
/// The members that the page shows without a click.
const OPEN_MEMBERS: usize = 12;
/// The members that a like case is traced to.
const GROUNDS: usize = 3;
/// The depth at which a whole tree goes on further down.
const DEEPEST: usize = 24;

/// How much of a tree is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// What fits, with a mark on each step that has more.
    Screen,
    All,
    /// All, with what a screen leaves out folded.
    Page,
}

struct Drawing<'a> {
    explanation: &'a Explanation,
    rows: Rows<'a>,
    extent: Extent,
    root: StepId,
    on_screen: FxHashSet<StepId>,
    /// The steps that have been drawn, each with whether that was within a fold of the page.
    drawn: FxHashSet<(StepId, bool)>,
    is_within_fold: bool,
    /// The rules whose text has been shown.
    quoted: FxHashSet<RuleId>,
    /// The steps that go on further down.
    waiting: VecDeque<StepId>,
    has_marks: bool,
    /// The facts that have been named as those of a constraint.
    named: FxHashSet<&'a str>,
    /// The places of the turning points that have been told.
    turnings: FxHashSet<usize>,
}

pub(crate) fn outline(explanation: &Explanation, extent: Extent, look: Look) -> Vec<Item> {
    let root = StepId::new(0);
    let wording = &explanation.wording;
    let mut drawing = Drawing::new(explanation, root, extent);
    let mut branches = Vec::new();
    if let Some(found) = root_turning(explanation) {
        drawing.turnings.insert(0);
        branches.extend(turning(wording, found, explanation.question == Question::Why).map(Item::from));
    }
    let first = drawing.item(&[root], 0);
    if extent == Extent::Page && !wording.is_alone {
        branches.push(setting(explanation));
    }
    if let Some(part) = explanation.decisive.as_ref().filter(|part| !part.members.is_empty() && !wording.is_alone) {
        branches.push(decisive_in(wording, part, look.most(LISTED)).into());
    }
    let step = &explanation.argument.steps[root];
    let is_bare = drawing.rows.speaker(root) == root
        && matches!(
            step.reason,
            Reason::Underived
                | Reason::Absent { .. }
                | Reason::Present
                | Reason::Parts
                | Reason::Aggregate
                | Reason::Permitted
                | Reason::Known { .. }
                | Reason::Cases { .. }
        );
    branches.extend(if is_bare && !first.children.is_empty() { first.children } else { vec![first] });

    branches.extend(drawing.further_facts());
    let mut items = vec![heading(explanation).tree(branches)];
    while let Some(step) = drawing.waiting.pop_front() {
        let item = drawing.item(&[step], 0);
        items.push(Item { line: mark(step).plain(" ").and(item.line), ..item });
    }
    if !wording.is_alone
        && let Some(found) = &explanation.surcharge
    {
        let other = if explanation.holds { "without" } else { "with" };
        let line = plain(format!("the cheapest answer set {other} it ")).and(surcharge(found));
        items.push(Line::of(Style::Heading, "Only the cheapest answer sets count:").over([line]));
    }
    // Of a member that is only read off the rules below it, the argument has said all.
    let is_telling = |each: &&Alternative| {
        !wording.is_alone
            && (each.is_choice || matches!(each.otherwise, Otherwise::View { .. } | Otherwise::Dearer { .. }))
    };
    let rivals = alternatives(wording, explanation.alternatives.iter().filter(is_telling), look);
    if !rivals.is_empty() {
        let whole =
            guess_or_decision(explanation.alternatives.iter().filter(is_telling).map(|each| each.own.member.as_str()));
        items.push(Line::of(Style::Heading, format!("Could the {whole} be otherwise?")).over(rivals));
    }
    if !explanation.premises.is_minimal
        && explanation.argument.steps.iter().any(|step| matches!(step.reason, Reason::Together { .. }))
    {
        items.push(Line::of(Style::Faint, "the search was cut short, so these premises may not be minimal").into());
    }
    if !explanation.argument.complete {
        items.push(Line::of(Style::Faint, "the argument is long, and parts of it are left out").into());
    }
    items.extend(drawing.footer());
    items
}

/// The semantics and the guess, for a reader who does not see the prompt.
fn setting(explanation: &Explanation) -> Item {
    let Logic { semantics, base } = explanation.logic;
    let guess = &explanation.view_guess;
    let line = plain(format!("Semantics {semantics}, base {base}"));
    if guess.is_empty() {
        return line.plain(". No member of the guess bears on this.").into();
    }
    let members = members(&explanation.wording, guess.in_order().map(|member| (member, true)), None);
    let line = line.plain(format!(". {} of the guess in this part:", counted(guess.len(), "member")));
    Item { is_folded: guess.len() > OPEN_MEMBERS, ..line.over([members]) }
}

/// A step that was folded, with all its rows.
pub(crate) fn opened(explanation: &Explanation, step: StepId) -> Vec<Item> {
    let mut drawing = Drawing::new(explanation, step, Extent::Screen);
    let item = drawing.item(&[step], 0);
    [Item { line: mark(step).plain(" ").and(item.line), ..item }].into_iter().chain(drawing.footer()).collect()
}

fn mark(step: StepId) -> Line {
    Line::default().label(format!("[{}]", step.index()))
}

impl<'a> Drawing<'a> {
    fn new(explanation: &'a Explanation, root: StepId, extent: Extent) -> Self {
        let rows = Rows(&explanation.argument.steps);

        let on_screen = rows.screen(root);
        Self {
            explanation,
            rows,
            extent,
            root,
            on_screen,
            drawn: FxHashSet::default(),
            is_within_fold: false,
            quoted: FxHashSet::default(),
            waiting: VecDeque::new(),
            has_marks: false,
            named: FxHashSet::default(),
            turnings: FxHashSet::default(),
        }
    }

    /// The facts of the constraints in folded steps, which are never left out.
    fn further_facts(&self) -> Option<Item> {
        let applications = self.rows.0.iter().flat_map(|step| step.reason.applications());
        let facts: IndexSet<&str> = applications
            .flat_map(|each| &each.evidence)
            .map(|fact| fact.text.as_str())
            .filter(|fact| !self.named.contains(fact))
            .collect();
        let wording = &self.explanation.wording;
        let named: Names = facts.iter().collect();
        let listed =
            named.in_order().map(|fact| if wording.is_alone { wording.prose(fact, true) } else { fact.to_owned() });
        (!facts.is_empty()).then(|| plain("the folded steps rest on: ").list(listed, None).into())
    }

    fn footer(&self) -> Option<Item> {
        let line = Line::default()
            .label(":open N")
            .faint(" opens the step marked [N], and ")
            .label(":all")
            .faint(" all steps");
        self.has_marks.then(|| line.into())
    }

    fn marked(&mut self, line: Line, id: StepId) -> Line {
        self.has_marks = true;
        line.plain(" ").and(mark(id))
    }

    /// The line of a step, and of those that go with it. If it `goes_on`, it has rows of its own.
    fn line(&mut self, ids: &[StepId], quotes: bool, goes_on: bool) -> Line {
        let explanation = self.explanation;
        let id = ids[0];
        let steps: Vec<&'a Step> = ids.iter().map(|&id| &self.rows.0[self.rows.speaker(id)]).collect();
        let speaker = steps[0];
        self.named.extend(
            steps
                .iter()
                .flat_map(|step| step.reason.applications())
                .flat_map(|each| &each.evidence)
                .map(|fact| fact.text.as_str()),
        );
        let is_root =
            id.index() == 0 || (self.rows.0[0].children == [id] && speaker.is_cause && self.rows.speaker(id) == id);
        let is_named = !is_root && self.rows.speaker(id) != id && !speaker.reason.is_forcing();
        let saying = Saying {
            explanation,
            is_root,
            is_named,
            is_quoted: self.extent == Extent::Page
                || (quotes && self.rows.rule(id).is_some_and(|rule| self.quoted.insert(rule))),
            goes_on,
            is_turning_new: speaker.turning.is_some_and(|(place, _)| self.turnings.insert(place)),
        };
        let say = if explanation.wording.is_alone { Saying::in_words } else { Saying::statement };
        let line = say(&saying, &steps);
        let line = if is_named { claim(explanation, &self.rows.0[id]).and(saying.link(speaker, line)) } else { line };
        if self.rows.0[id].is_supposed && self.rows.is_consequence(id) { plain("then ").and(line) } else { line }
    }

    /// A step by its claim alone.
    fn brief(&self, id: StepId) -> Line {
        let step = &self.rows.0[id];
        claim(self.explanation, step).plain(if step.holds || self.explanation.wording.is_alone { "" } else { " fails" })
    }

    /// A step, along with any that are forced on the same grounds.
    fn item(&mut self, ids: &[StepId], level: usize) -> Item {
        let id = ids[0];
        let wording = &self.explanation.wording;
        let step = &self.rows.0[id];
        if let (true, Reason::Known { .. }, &[content]) =
            (wording.is_alone && level > 0, &step.reason, &step.children[..])
        {
            // In words, "it is certain that" would only stand before the same again.
            return self.item(&[content], level);
        }
        // A step that is opened by its mark shows all that it has.
        let is_whole = self.extent != Extent::Screen || (id == self.root && id != StepId::new(0));
        let mut rows = self.rows.under(id);
        if is_whole && !wording.is_alone {
            let unnamed: IndexSet<StepId> = ids.iter().flat_map(|&id| self.rows.unnamed(id)).collect();
            rows.extend(unnamed.into_iter().map(Row::Aside));
        }
        if wording.is_alone && step.turning.is_some() {
            // What it turns on says as much as the answer set that has it so.
            rows.clear();
        }
        let is_plain =
            |row: &Row| matches!(row, Row::Aside(step) | Row::Step(step) if self.rows.is_plain_to_see(*step));
        let says_more = !rows.iter().all(is_plain) || matches!(self.rows.0[id].reason, Reason::Choice(_));
        if says_more && (!is_whole || wording.is_alone) {
            rows.retain(|row| !is_plain(row));
        }
        let is_on_screen = self.on_screen.contains(&id);
        if let Reason::Together { constraints } = &self.rows.0[self.rows.speaker(id)].reason {
            let shown = if wording.is_alone { [].iter() } else { constraints.iter() };
            let lines: Vec<Line> =
                shown.map(|each| cite_by_facts(wording, &[each], self.quoted.insert(each.rule))).collect();
            return self.line(ids, true, false).over(lines);
        }
        if rows.is_empty() {
            return self.line(ids, true, false).into();
        }
        if level > 0
            && ids.len() == 1
            && [false, self.is_within_fold].iter().any(|&within| self.drawn.contains(&(self.rows.speaker(id), within)))
        {
            return self.brief(id).faint(", as shown above").into();
        }
        if self.extent == Extent::Screen && !is_on_screen {
            let is_bare = self.rows.0[id].is_absence()
                && !self.rows.0[id].is_supposed
                && self.rows.0[self.rows.speaker(id)].reason.application().is_none_or(|own| own.evidence.is_empty());
            let line = if is_bare && ids.len() == 1 { self.brief(id) } else { self.line(ids, false, true) };
            return self.marked(line, id).into();
        }
        self.drawn.insert((self.rows.speaker(id), self.is_within_fold));
        if level > DEEPEST {
            self.waiting.push_back(id);
            return self.brief(id).plain(", see ").and(mark(id)).into();
        }
        let mut line = self.line(ids, true, true);
        let mut children = Vec::new();
        let mut has_more = false;
        let is_long = !is_whole
            && rows.len() > MOST_CONSEQUENCES
            && matches!(self.rows.0[self.rows.speaker(id)].reason, Reason::Supposed);
        let skipped = if is_long { MOST_CONSEQUENCES / 2..rows.len() - MOST_CONSEQUENCES / 2 + 1 } else { 0..0 };
        let hides_asides = !is_whole && self.rows.is_large() && id != self.root;
        let was_within_fold = self.is_within_fold;
        self.is_within_fold |= self.extent == Extent::Page && !is_on_screen;
        for (position, row) in rows.into_iter().enumerate() {
            match row {
                _ if skipped.contains(&position) && position > skipped.start => {}
                _ if skipped.contains(&position) => children.push(
                    self.marked(
                        Line::of(Style::Faint, format!("and so on for {}", counted(skipped.len(), "step"))),
                        id,
                    )
                    .into(),
                ),
                Row::Several(steps) => children.push(self.item(&steps, level + 1)),
                Row::Aside(_) | Row::Facts(_) if hides_asides => has_more = true,
                Row::Step(step) | Row::Aside(step) => children.push(self.item(&[step], level + 1)),
                Row::Facts(facts) => children.push(self.facts(&facts, is_whole).into()),
                Row::Alike(steps) if self.extent != Extent::Screen => {
                    children.extend(steps.iter().map(|&step| self.item(&[step], level + 1)))
                }
                Row::Alike(steps) => {
                    let named = if is_whole { &steps } else { self.rows.named(&steps) };
                    let mut lines: Vec<Line> = named.iter().map(|&step| self.like_case(step)).collect();
                    // Instances may differ only in what `_` stands for.
                    lines.dedup_by_key(|line| line.text());
                    children.extend(lines.into_iter().map(Item::from));
                    if named.len() < steps.len() {
                        children.push(
                            self.marked(
                                Line::of(Style::Faint, format!("and {} more alike", steps.len() - named.len())),
                                id,
                            )
                            .into(),
                        );
                    }
                }
                Row::Chain(links, start) => {
                    line = line.plain(format!(", and so on for {}", counted(links.len(), "step")));
                    line = if is_whole { line } else { self.marked(line, id) }.plain(", back to");
                    if is_whole {
                        children.push(self.links(id, &links, start, level));
                    }
                    children.push(self.item(&[start], level + 1));
                }
            }
        }
        self.is_within_fold = was_within_fold;
        self.introduce(id, &mut children);
        Item { is_folded: !is_on_screen, ..if has_more { self.marked(line, id) } else { line }.tree(children) }
    }

    /// Says in front of each child which answer sets it speaks of, where those are others.
    fn introduce(&self, id: StepId, children: &mut [Item]) {
        let step = &self.rows.0[id];
        let wording = &self.explanation.wording;
        let leads = match (&step.reason, step.children.first()) {
            (Reason::Cases { on }, _) if wording.is_alone => {
                [true, false].map(|holds| plain(format!("if {}: ", wording.prose(on, holds)))).into()
            }
            _ if wording.is_alone => Vec::new(),
            (Reason::Cases { on }, _) => ["with ", "without "].map(|word| plain(word).formula(on).plain(": ")).into(),
            (Reason::Unknown { .. }, Some(&child)) if step.turning.is_some() => {
                let set = &self.explanation.argument.scopes[self.rows.0[child].scope].answer_set;
                set.iter().map(|set| plain(format!("take the answer set {set}: "))).collect()
            }
            _ => Vec::new(),
        };
        for (lead, child) in leads.into_iter().zip(children) {
            child.line = lead.and(std::mem::take(&mut child.line));
        }
    }

    fn facts(&self, facts: &[StepId], is_whole: bool) -> Line {
        let wording = &self.explanation.wording;
        if wording.is_alone {
            return plain("as given: ").list(
                facts.iter().map(|&id| wording.prose(&self.rows.0[id].formula, true)),
                (!is_whole).then_some(LISTED),
            );
        }
        let fact = |&id: &StepId| {
            let step = &self.rows.0[id];
            let application = step.reason.application()?;
            Some(format!(
                "{} ({})",
                step.formula,
                application.row.as_ref().map_or(application.rule.to_string(), ToString::to_string)
            ))
        };
        plain("facts: ").list(facts.iter().filter_map(fact), (!is_whole).then_some(LISTED))
    }

    fn like_case(&mut self, id: StepId) -> Line {
        let step = &self.rows.0[id];
        let grounds = self.rows.grounds(id);
        let line = match (step.holds, step.reason.application()) {
            (false, Some(_)) if self.explanation.wording.is_alone => self.line(&[id], false, false),
            (false, Some(application)) if !application.bindings.is_empty() => {
                plain("likewise with ").plain(values(application))
            }
            _ => plain("likewise ").and(self.brief(id)),
        };
        let words = grounds.iter().map(|&ground| claim(self.explanation, &self.rows.0[ground]).text());
        let line = if grounds.is_empty() {
            line
        } else {
            line.plain(if self.explanation.wording.is_alone { ", as " } else { ", from " }).list(words, Some(GROUNDS))
        };
        if self.rows.under(id).is_empty() { line } else { self.marked(line, id) }
    }

    /// The side conditions of the `first` application of a chain, and its further links, side by side.
    fn links(&mut self, first: StepId, links: &[StepId], start: StepId, level: usize) -> Item {
        let all = [&[first], links, &[start]].concat();
        let mut items = Vec::new();
        let was_within_fold = std::mem::replace(&mut self.is_within_fold, self.extent == Extent::Page);
        for pair in all.windows(2) {
            let mut asides = self.rows.premises(pair[0]);
            asides.retain(|&premise| premise != pair[1] && self.extent != Extent::Screen);
            let asides = asides.into_iter().map(|aside| self.item(&[aside], level + 3)).collect();
            items.push(Item { is_folded: true, ..self.line(&pair[..1], false, false).tree(asides) });
        }
        self.is_within_fold = was_within_fold;
        Item { is_folded: true, ..plain("step by step").tree(items) }
    }
}
