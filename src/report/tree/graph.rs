//! Explanations as Graphviz graphs that fit a screen.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::rows::{Row, Rows};
use super::sentence::{Saying, claim, heading};
use crate::common::semantics::Logic;
use crate::explain::{Explanation, Reason, StepId};
use crate::report::markup::{Item, Line, harmless};
use crate::report::phrases::{decisive_in, rule_text};
use crate::syntax::RuleId;

const OPENING: &str = "digraph explanation {\n  rankdir=LR; nodesep=0.12; ranksep=0.25; size=\"16,10\"; \
    fontname=\"Helvetica\"; fontsize=11; labeljust=l;\n  edge [arrowsize=0.6, fontname=\"Helvetica\", fontsize=10];\n  \
    node [shape=box, style=rounded, fontname=\"Helvetica\", fontsize=11, height=0.2, margin=\"0.08,0.04\"];\n";
const GUESS: &str = ", style=\"bold,filled\", fillcolor=\"#ffe08a\"";
const FACT: &str = ", shape=note, style=filled, fillcolor=\"#e4e4e4\"";
const ABSENCE: &str = ", style=\"rounded,dashed\"";
const KEY: &str =
    "yellow: guessed    grey: facts    solid: derived by a rule    dashed: absent or failing    …: has more below it";

/// The columns that the label of a step, of another item and of the whole graph are wrapped at.
const STEP_WIDTH: usize = 26;
const ITEM_WIDTH: usize = 70;
const CAPTION_WIDTH: usize = 150;

fn label(text: &str, width: usize) -> String {
    let options = textwrap::Options::new(width).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let text = textwrap::fill(&harmless(text), options);
    // Graphviz reads backslashes and HTML entities even in plain labels.
    format!("\"{}\\l\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\l"))
}

struct Graph<'a> {
    explanation: &'a Explanation,
    rows: Rows<'a>,
    on_screen: FxHashSet<StepId>,
    drawn: FxHashSet<StepId>,
    rules: BTreeMap<RuleId, String>,
    text: String,
}

/// One node for each step that a screen shows, so that a shared step has several edges into it.
pub(crate) fn argument_graph(explanation: &Explanation) -> String {
    let rows = Rows(&explanation.argument.steps);
    let root = StepId::new(0);
    let on_screen = rows.screen(root);
    let drawn = FxHashSet::default();
    let rules = BTreeMap::new();
    let mut graph = Graph { explanation, rows, on_screen, drawn, rules, text: OPENING.to_owned() };
    graph.node(root);
    let Logic { semantics, base } = explanation.logic;
    let mut caption = vec![String::new(), format!("{}, under {semantics} on {base}", heading(explanation).text())];
    for part in explanation.decisive.iter().filter(|part| !part.members.is_empty()) {
        caption.push(decisive_in(&explanation.wording, part, Some(ITEM_WIDTH)).text());
    }
    caption.extend(graph.rules.iter().map(|(rule, text)| format!("{rule}  {text}")).chain([KEY.to_owned()]));
    format!("{}  label={};\n}}\n", graph.text, label(&caption.join("\n"), CAPTION_WIDTH))
}

impl Graph<'_> {
    fn node(&mut self, id: StepId) {
        if !self.drawn.insert(id) {
            return;
        }
        let step = &self.rows.0[id];
        let speaker = &self.rows.0[self.rows.speaker(id)];
        let rows = self.rows.under(id);
        let mut text = claim(self.explanation, step).text();
        let style = match &step.reason {
            Reason::Known { is_chosen: true, .. } => {
                let saying = Saying {
                    explanation: self.explanation,
                    is_root: false,
                    is_named: false,
                    is_quoted: false,
                    goes_on: false,
                    is_turning_new: false,
                };
                text = saying.statement(&[step]).text();
                GUESS
            }
            Reason::Unknown { member: true, .. } | Reason::Known { member: true, .. } | Reason::Decided => GUESS,
            Reason::Fact(_) => FACT,
            _ if step.is_absence() || !step.holds => ABSENCE,
            _ => "",
        };
        if let Some(application) = speaker.reason.application() {
            self.rules.insert(application.rule, rule_text(application));
            let verb = match speaker.reason {
                Reason::Blocked { .. } => "is blocked",
                Reason::Choice(_) => "chooses it",
                Reason::Unchosen { is_free: true, .. } => "does not choose it",
                Reason::Unchosen { .. } => "does not need it",
                Reason::Inner { .. } => "goes in a circle",
                Reason::Displaced { .. } => "does not permit it",
                Reason::Forbidden(_) => "rules it out",
                Reason::Required { .. } => "needs it",
                Reason::Violated(_) => "is violated",
                _ => "",
            };
            text += &format!("\n{} {verb}", application.rule);
            for fact in &application.evidence {
                text += &format!("\n{}", fact.text);
            }
        }
        match speaker.reason {
            Reason::Supposed => text += "\nsuppose otherwise",
            Reason::Unfounded { .. } => text += "\nno support from outside",
            Reason::Dearer { .. } => text += "\nby the cost",
            _ => {}
        }
        if let Reason::Together { constraints } = &speaker.reason {
            self.rules.extend(constraints.iter().map(|each| (each.rule, rule_text(each))));
            text += &format!(
                "\n{} constraints together {}",
                constraints.len(),
                if speaker.holds { "need it" } else { "rule it out" }
            );
        }
        let is_open = self.on_screen.contains(&id);
        if let (true, [Row::Chain(links, _)]) = (is_open, &rows[..]) {
            text += &format!(" {} times", links.len() + 1);
        }
        text += if is_open || rows.is_empty() { "" } else { " …" };
        self.text += &format!("  n{} [label={}{style}];\n", id.index(), label(&text, STEP_WIDTH));
        if is_open {
            for (position, row) in rows.into_iter().enumerate() {
                self.row(id, position, row);
            }
        }
    }

    fn row(&mut self, parent: StepId, position: usize, row: Row) {
        let claims = |steps: &[StepId]| {
            Line::default()
                .list(steps.iter().map(|&id| claim(self.explanation, &self.rows.0[id]).text()), Some(12))
                .text()
        };
        let (text, style) = match row {
            Row::Aside(_) | Row::Facts(_) if self.rows.is_large() && parent.index() > 0 => return,
            Row::Several(steps) => {
                for step in steps {
                    self.row(parent, position, Row::Step(step));
                }
                return;
            }
            Row::Step(step) | Row::Aside(step) | Row::Chain(_, step) => {
                self.node(step);
                let case = match &self.rows.0[parent].reason {
                    Reason::Cases { on } => {
                        format!(" [label={}]", label(&format!("{} {on}", ["with", "without"][position]), STEP_WIDTH))
                    }
                    _ => String::new(),
                };
                return self.text += &format!("  n{} -> n{}{case};\n", parent.index(), step.index());
            }
            Row::Facts(facts) => (claims(&facts), FACT),
            Row::Alike(steps) => {
                match &steps.iter().flat_map(|&step| self.rows.grounds(step)).collect::<Vec<_>>()[..] {
                    [] => (format!("{} more alike", steps.len()), ""),
                    grounds => (format!("{} more alike, from {}", steps.len(), claims(grounds)), GUESS),
                }
            }
        };
        let name = format!("n{}_{position}", parent.index());
        self.text +=
            &format!("  {name} [label={}{style}];\n  n{} -> {name};\n", label(&text, 2 * STEP_WIDTH), parent.index());
    }
}

/// The first item is the root, and the others hang from it.
pub(crate) fn outline_graph(items: &[Item]) -> String {
    let mut graph = OPENING.to_owned();
    let mut open: Vec<(Option<usize>, &Item)> =
        items.iter().enumerate().map(|(at, item)| ((at > 0).then_some(0), item)).rev().collect();
    let mut index = 0;
    while let Some((parent, item)) = open.pop() {
        graph += &format!("  n{index} [label={}];\n", label(&item.line.text(), ITEM_WIDTH));
        graph.extend(parent.map(|parent| format!("  n{parent} -> n{index};\n")));
        open.extend(item.children.iter().rev().map(|child| (Some(index), child)));
        index += 1;
    }
    graph + "}\n"
}
