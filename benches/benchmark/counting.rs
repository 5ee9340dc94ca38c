//! Shares of answer sets, and counts and listings of world views.

use std::time::Instant;

use serde_json::Value;

use crate::clingo;
use crate::means::median;
use crate::models::{BOARD, has_view, staff_facts};
use crate::process::Conversation;
use crate::ratios::Table;

pub fn rows(table: &mut Table) {
    let policy = format!("models/policy.wv {}", staff_facts(table, 5_000));
    for (work, line, query) in [
        ("board-30", BOARD, "mine(X,Y)"),
        ("the policy on 5,000 rows", policy.as_str(), "may(P)"),
        ("the adder", "models/diagnosis.wv models/adder-40.wv", "ab(G)"),
    ] {
        let shared = table.by_default(&["query", "--share", query], line, |share| share["exact"] == true);
        let solved = table.by_default(&["solve"], line, has_view);
        table.timed_row(&format!("{work}, `:share {query}`"), "`solve`", [&shared, &solved]);
    }
    let cycle = table.write("cycle.wv", "v(1..1000). on(X) :- v(X), M on(X). :- on(X), on(X\\1000+1).");
    let mut programs = vec![("the independent sets of a cycle of 1,000", cycle)];
    let tree = table.options.nestelp.as_ref().map(|checkout| checkout.join("qbf_instances/tree-exa10-30.qdimacs.elp"));
    programs.extend(tree.map(|file| ("tree-exa10-30", file.display().to_string())));
    for (work, file) in programs {
        let count = |_| {
            let started = Instant::now();
            let (_, count) = Conversation::start(&["--semantics=g94".into(), file.clone()]).say(&[":count"]);
            assert!(count["exact"] == true, "{work} has only a lower bound");
            started.elapsed().as_secs_f64()
        };
        let counted = median((0..table.options.runs).map(count).collect());
        let solved = table.solve(&file, true).map(|run| run.seconds);
        table.row(&format!("{work}, `:count` under `g94`"), "`solve`", [Some(counted), solved]);
    }
    let is_all = |reply: &Value| reply["complete"] == true && reply["world_views"][130_921].is_object();
    let listed = table.time(&["solve", "-n", "0", "--no-consequences"], &table.arguments("models/rooks.lp"), is_all);
    let twin = clingo::solve(&table.arguments("models/rooks.twin.lp --models=0 --print"), table.options);
    table.timed_row("all 130,922 world views of the rooks, under `g94`", "clingo", [&listed, &twin]);
}
