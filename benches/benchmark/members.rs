//! Programs with many members that cannot matter, and aggregates over what is known.

use serde_json::Value;

use crate::models::has_view;
use crate::process::{measure, ours};
use crate::ratios::Table;

pub fn rows(table: &mut Table) {
    implications(table);
    counts(table);
    texts(table);
}

fn implications(table: &mut Table) {
    let is_checked = |reply: &Value| reply["kind"] == "warnings";
    let line = "models/antibiotics.wv --semantics se16";
    let patients = table.arguments("models/antibiotics.wv")[0].replace("antibiotics.wv", "patients.csv");
    let helper = "K spared(P,F,D).
        spared(P,F,D) :- has(P,F), line(D,_).  spared(P,F,D) :- patient(P), flag(F), line(D,_), !unsafe(P,D).";
    let helped = table.changed(line, &[("K (!has(P,F) -> !unsafe(P,D)).", helper), ("patients.csv", &patients)]);
    let runs = [table.arguments(line), helped].map(|arguments| table.time(&["check"], &arguments, is_checked));
    table.timed_row("antibiotics.wv, `check`", "the same with a helper atom", runs.each_ref());

    let recipe = "p(1..n). d(x). {has(P)} :- p(P). ask(P,D) :- p(P), d(D), K (has(P) -> bad(P,D)).";
    let file = table.write("recipe.wv", recipe);
    let runs = [20_000, 2_000].map(|size| table.by_default(&["solve"], &format!("{file} -c n={size}"), has_view));
    table.timed_row("`K (has(P) -> bad(P,D))` on 20,000 objects", "2,000", runs.each_ref());
}

fn counts(table: &mut Table) {
    let rules = r"p(1..2000). { ok(P) } :- p(P). ok(P) :- p(P), P \ 4 = 0. ask(P) :- p(P), not ok(P).";
    let plain = table.write("asked.wv", rules);
    let solved = table.by_default(&["solve"], &plain, has_view);
    for condition in ["K ask(P)", "ask(P)"] {
        let count = format!("N = #count{{P : {condition}}}");
        let file = table.write("counted.wv", &format!("{rules} n(N) :- {count}."));
        let has_count = |reply: &Value| reply["world_views"][0]["known"].to_string().contains("n(1500)");
        let run = table.by_default(&["solve"], &file, has_count);
        table.timed_row(&format!("`{count}` over 2,000 objects, in a rule"), "`solve` without it", [&run, &solved]);
        let run = table.by_default(&["query", &count], &plain, |reply| reply["bindings"][0]["values"]["N"] == "1500");
        table.timed_row("the same in a query", "`solve` without it", [&run, &solved]);
    }
}

fn texts(table: &mut Table) {
    for (name, flags, query) in [
        ("russian-cards.wv", "", "ann -> b_knows"),
        ("dining.wv", "-c n=6", "forall I (c(I) & someone -> knows_someone(I))"),
    ] {
        let line = format!("models/{name} {flags}");
        let text = measure(&ours(&["query", query], &table.arguments(&line)), table.options);
        assert!(text.iter().all(|run| run.output.starts_with("yes")), "{query} has a wrong result");
        let json = table.by_default(&["query", query], &line, |reply| reply["all"] == true);
        table.timed_row(&format!("a query on {name}, as text"), "its JSON", [&text, &json]);
    }
}
