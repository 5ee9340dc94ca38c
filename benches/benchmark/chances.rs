//! Probabilities, and counts through positive loops and several sums.

use serde_json::Value;

use crate::models::has_view;
use crate::ratios::Table;

pub fn rows(table: &mut Table) {
    let is_known = |share: &Value| share["exact"] == true || share.to_string().contains("estimate");
    for (line, query) in [
        ("chances/grid.wv", "far"),
        ("chances/grid.wv -c n=6", "far"),
        ("chances/grid.wv -c n=7", "far"),
        ("chances/one-way-grid.wv", "far"),
        ("chances/one-way-grid.wv -c n=12", "far"),
        ("chances/smokers-15.wv", "smokes(0)"),
        ("chances/smokers-20.wv", "smokes(0)"),
        ("chances/bayes-100.wv", "x(99)"),
        ("chances/bayes-400.wv", "x(399)"),
        ("models/clue.wv models/clue-turn-7.wv", "envelope(C)"),
        ("models/exposure.wv models/network-150.lp", "reach(H)"),
        ("models/exposure.wv models/network-300.lp", "reach(H)"),
    ] {
        let shared = table.by_default(&["query", "--share", query], line, is_known);
        let solved = table.by_default(&["solve"], line, has_view);
        let mark = if shared.as_ref().is_some_and(|run| run.output.contains("estimate")) { ", estimated" } else { "" };
        let name = line.replace("chances/", "").replace("models/", "");
        table.timed_row(&format!("{name}, `:share {query}`{mark}"), "`solve`", [&shared, &solved]);
        if query == "envelope(C)" {
            table.row("the same, MB", "the same", [shared, solved].map(|run| run.map(|run| run.megabytes)));
        }
    }
    let line = "models/exposure.wv models/network-150.lp";
    let runs = ["--next", "--share"].map(|flag| table.by_default(&["query", flag, "reach(150)"], line, is_known));
    table.timed_row("network-150, `:next reach(150)`", "`:share`", runs.each_ref());
}
