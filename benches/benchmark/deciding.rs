//! Decisions and recursion, each beside the encoding that it should be compared with.

use serde_json::Value;

use crate::clingo;
use crate::models::has_view;
use crate::ratios::{Table, reply};

pub fn rows(table: &mut Table) {
    patches(table);
    rotas(table);
    hedging(table);
    plans(table);
}

fn patches(table: &mut Table) {
    for size in [150, 300] {
        let network = format!("models/network-{size}.lp");
        let twin = clingo::solve(&table.arguments(&format!("models/patches.twin.lp {network}")), table.options);
        let is_cheapest = |own: &Value| twin.iter().all(|twin| own["world_views"][0]["cost"]["0"] == reply(twin)[0]);
        for model in ["patches-decided.wv", "patches.wv"] {
            let run = table.by_default(&["solve"], &format!("models/{model} {network}"), is_cheapest);
            table.timed_row(&format!("{model} on {size} hosts"), "clingo with all links open", [&run, &twin]);
        }
    }
}

/// The changes that turn `head :- body, M head.` into a `#decide`.
fn decided(rules: &[(&str, &str)]) -> Vec<(String, String)> {
    let changes = |&(head, start): &(&str, &str)| {
        [
            (format!("{head} :- {start}"), format!("#decide {{ {head} }} :- {start}")),
            (format!(", M {head}."), ".".to_owned()),
        ]
    };
    rules.iter().flat_map(changes).collect()
}

fn rotas(table: &mut Table) {
    let runs =
        ["", "--semantics g94"].map(|flag| table.by_default(&["solve"], &format!("models/rota.wv {flag}"), has_view));
    table.timed_row("rota.wv", "`g94`", runs.each_ref());
    let changes = decided(&[("work(P,D,S)", "person"), ("cover(Q,P,D)", "person")]);
    let changes: Vec<(&str, &str)> = changes.iter().map(|(old, new)| (old.as_str(), new.as_str())).collect();
    for (work, model) in [("the rota", "rota-by-m"), ("the standby plan", "standby")] {
        let line = |semantics| format!("models/{model}.wv --semantics {semantics}");
        let run = table.time(&["solve"], &table.changed(&line("se16"), &changes), has_view);
        let others = ["se16", "g94"].map(|semantics| table.solve(&line(semantics), true));
        let best = others.into_iter().flatten().map(|run| run.seconds).reduce(f64::min);
        table.row(
            &format!("{work} with `#decide`"),
            "with `M`, the faster of `se16` and `g94`",
            [run.map(|run| run.seconds), best],
        );
    }
}

fn hedging(table: &mut Table) {
    for size in [60, 200] {
        let line = |flag| format!("models/hedging.lp models/links-{size}.lp {flag}");
        let runs = ["", "--semantics g94"]
            .map(|flag| table.by_default(&["solve", "-n", "3"], &line(flag), |reply| reply["kind"] == "views"));
        table.timed_row(&format!("hedging {size}, `solve -n 3`"), "`g94`", runs.each_ref());
    }
}

fn plans(table: &mut Table) {
    let ring = [
        (
            "occurs(A,T) :- action(A), time(T), not &k{ not occurs(A,T) }.",
            "#decide 1 { occurs(A,T) : action(A) } 1 :- time(T).",
        ),
        (":- time(T), #count{ A : occurs(A,T) } != 1.", ""),
        (":- not &k{ goal }.", "#require K goal."),
    ];
    let robot = [
        ("do(A,T) :- act(A), step(T), M do(A,T).", "#decide { do(A,T) : dir(A,_,_) } 1 :- step(T)."),
        (":- do(A,T), do(B,T), A < B.", ""),
        (":~ M do(A,T), A != stop.", ":~ do(A,T)."),
    ];
    for (work, line, changes) in [
        ("ring 8", "hard/ring.lp", &ring),
        ("ring 10", "hard/ring.lp -c n=10 -c h=29", &ring),
        ("the robot on 5 × 5 cells", "models/robot.wv -c n=5 -c len=11", &robot),
        ("the robot on 6 × 6 cells", "models/robot.wv -c n=6 -c len=14", &robot),
    ] {
        let run = table.time(&["solve"], &table.changed(&format!("{line} --semantics se16"), changes), has_view);
        table.timed_row(&format!("{work} with `#decide`"), "with `M`, under `g94`", [&run, &table.solve(line, true)]);
    }
}
