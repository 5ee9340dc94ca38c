//! Renders explanations as Graphviz graphs.

use super::markup::{Item, Line, harmless};
use super::tree::statement;
use crate::explain::{Explanation, Reason};

const OPENING: &str =
    "digraph explanation {\n  rankdir=LR;\n  node [shape=box, style=rounded, fontname=\"Helvetica\"];\n";
/// The columns that a label is wrapped at.
const WIDTH: usize = 60;

fn label(line: &Line) -> String {
    let text = textwrap::fill(&harmless(&line.text()), WIDTH);
    // Graphviz reads backslashes and HTML entities even in plain labels.
    format!("\"{}\\l\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\l"))
}

/// One node for each step, so that a shared step has several edges into it.
pub(super) fn argument(explanation: &Explanation) -> String {
    let mut graph = OPENING.to_owned();
    for (index, step) in explanation.steps.iter().enumerate() {
        graph += &format!("  n{index} [label={}];\n", label(&statement(explanation, step, false, true)));
        for (position, child) in step.children.iter().enumerate() {
            let case = match &step.reason {
                Reason::Cases { on } => {
                    format!(" [label={}]", label(&Line::default().plain(["with ", "without "][position]).plain(on)))
                }
                _ => String::new(),
            };
            graph += &format!("  n{index} -> n{}{case};\n", child.index());
        }
    }
    graph + "}\n"
}

/// The first item is the root, and the others hang from it.
pub(super) fn outline(items: &[Item]) -> String {
    let mut graph = OPENING.to_owned();
    let mut open: Vec<(Option<usize>, &Item)> =
        items.iter().enumerate().map(|(at, item)| ((at > 0).then_some(0), item)).rev().collect();
    let mut index = 0;
    while let Some((parent, item)) = open.pop() {
        graph += &format!("  n{index} [label={}];\n", label(&item.line));
        graph.extend(parent.map(|parent| format!("  n{parent} -> n{index};\n")));
        open.extend(item.children.iter().rev().map(|child| (Some(index), child)));
        index += 1;
    }
    graph + "}\n"
}
