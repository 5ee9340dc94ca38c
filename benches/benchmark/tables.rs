//! Loading and reloading a table, beside the same facts in a program.

use crate::means::median;
use crate::models::{has_view, staff, staff_facts};
use crate::process::{Conversation, Measurement};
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

pub fn rows(table: &mut Table) {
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
