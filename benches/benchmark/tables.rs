//! Loading and reloading a table, beside the same facts in a program.

use fastrand::Rng;
use serde_json::Value;

use crate::means::median;
use crate::models::{has_view, staff, staff_facts};
use crate::process::{Conversation, Measurement};
use crate::programs::pick;
use crate::ratios::Table;

const TEMPLATES: &str =
    "person(Id), rec(Id,dept,Dept), rec(Id,clearance,Clearance), rec(Id,age,Age), rec(Id,country,Country)";

/// The text of a table, and a program that reads it from `staff.csv`.
fn written(table: &Table, rows: usize) -> (String, String) {
    let mut text = "id,dept,clearance,age,country\n".to_owned();
    for (id, row) in staff(rows).into_iter().enumerate() {
        text += &format!("{id},{}\n", row.map(|(_, value)| value.unwrap_or_default()).join(","));
    }
    table.write("staff.csv", &text);
    (text, table.write("table.wv", &format!("#table \"staff.csv\" : {TEMPLATES}.")))
}

fn load(table: &Table, file: &str) -> Option<Measurement> {
    table.by_default(&["solve", "--no-consequences"], file, has_view)
}

/// A program that gives a fact for each cell of a table of 54 rows.
fn wide(table: &Table, columns: usize) -> String {
    let line = |cell: &dyn Fn(usize) -> String| (0..columns).map(cell).collect::<Vec<_>>().join(",");
    let rows = (0..54).map(|row| line(&|column| (row * (column + 1)).to_string()));
    let lines: Vec<String> = [line(&|column| format!("c{column}"))].into_iter().chain(rows).collect();
    table.write("wide.csv", &lines.join("\n"));
    table.write("wide.wv", &format!("#table \"wide.csv\" : {}.", line(&|column| format!("c{column}(C0,C{column})"))))
}

/// A ledger with money, dates and flags, read with types and without.
fn typed(table: &mut Table) {
    let mut rng = Rng::with_seed(1);
    let mut text = "id,amount,day,paid\n".to_owned();
    for id in 0..500_000 {
        let amount = format!("\"${},{:03}.{:02}\"", rng.u8(1..99), rng.u16(..1000), rng.u8(..100));
        let day = format!("{}/{}/{}", rng.u8(1..=28), rng.u8(1..=12), rng.u16(2000..2025));
        text += &format!("{id},{amount},{day},{}\n", pick(&mut rng, &["yes", "no", "NA"]));
    }
    table.write("ledger.csv", &text);
    let runs =
        [["#number(Amount)", "#date(Day)", "#flag(Paid)"], ["Amount", "Day", "Paid"]].map(|[amount, day, paid]| {
            let statement = format!("#table \"ledger.csv\" : amount(Id,{amount}), day(Id,{day}), paid(Id,{paid}).");
            load(table, &table.write("ledger.wv", &statement))
        });
    table.timed_row("500,000 rows of money, dates and flags, typed", "bare variables", runs.each_ref());
}

fn range(table: &mut Table) {
    let teams = table.write("teams.wv", "team(P,P\\20) :- person(P).");
    let line = format!("models/policy.wv {} {teams}", staff_facts(table, 5_000));
    let has_all =
        |reply: &Value| reply["exact"] == true && reply["bindings"].as_array().is_some_and(|all| all.len() == 20);
    let ranges =
        table.by_default(&["query", "--range", "#sum{ A,P : val(P,age,A), may(P), team(P,T) }"], &line, has_all);
    let solved = table.by_default(&["solve"], &line, has_view);
    table.timed_row("the policy on 5,000 rows, `:range` of a sum for each of 20 teams", "`solve`", [&ranges, &solved]);
}

pub fn rows(table: &mut Table) {
    typed(table);
    range(table);
    let [narrow, usual, widest] = [80, 800, 8_000].map(|columns| load(table, &wide(table, columns)));
    table.timed_row("a table of 800 columns and 54 rows", "80 columns", [&usual, &narrow]);
    table.timed_row("8,000 columns", "800", [&widest, &usual]);
    let small = load(table, &written(table, 50_000).1);
    let (text, program) = written(table, 500_000);
    let large = load(table, &program);
    table.timed_row("a table of 500,000 rows", "50,000", [&large, &small]);
    let facts = load(table, &staff_facts(table, 500_000));
    table.timed_row("the same", "its facts in a program", [&large, &facts]);
    table.row("the same, MB", "the same", [&large, &facts].map(|run| run.as_ref().map(|run| run.megabytes)));
    let mut conversation = Conversation::start(&[program, "--witness=near".into()]);
    let reload = |run: usize| {
        let id = 600_000 + run;
        table.write("staff.csv", &text.replace("\n250000,", &format!("\n{id},")));
        let (seconds, answer) = conversation.say(&[":reload", &format!("?- person({id})")]);
        assert!(answer["all"] == true, "the changed row is missing");
        seconds
    };
    let seconds = median((0..table.options.runs).map(reload).collect());
    table.row(
        "the same, `:reload` with one changed row and a query",
        "the first load",
        [Some(seconds), large.map(|run| run.seconds)],
    );
}
