//! Models of the kinds that users write, under the default semantics.

use serde_json::Value;

use crate::median;
use crate::process::{Conversation, Measurement};
use crate::ratios::{Part, Table};

pub const PARTS: [Part; 1] = [("explaining", explaining)];

const BOARD: &str = "models/minesweeper.wv models/board-30.wv";

impl Table<'_> {
    /// Times a call under the default semantics, unless the line names another.
    pub fn by_default(&self, call: &[&str], line: &str, check: impl Fn(&Value) -> bool) -> Option<Measurement> {
        let semantics = if line.contains("--semantics") { "" } else { "--semantics se16" };
        self.time(call, &self.arguments(&format!("{line} {semantics}")), check)
    }

    /// The seconds that the last of some inputs takes at a fresh prompt.
    pub fn last_input(&self, line: &str, inputs: &[&str], check: impl Fn(&Value) -> bool) -> f64 {
        let (last, before) = inputs.split_last().expect("there is an input");
        let once = |_| {
            let mut conversation = Conversation::start(&self.arguments(line));
            for input in before {
                conversation.say(&[input]);
            }
            let (seconds, reply) = conversation.say(&[last]);
            assert!(check(&reply), "{last} on {line} has a wrong result");
            seconds
        };
        median((0..self.options.runs).map(once).collect())
    }
}

pub fn has_view(reply: &Value) -> bool {
    reply["world_views"][0].is_object()
}

fn explaining(table: &mut Table) {
    let solve = table.by_default(&["solve"], BOARD, has_view).map(|run| run.seconds);
    let has_premises = |reply: &Value| reply["premises"][0].is_object() && reply["premises_minimal"] == true;
    for (work, inputs) in [
        ("`:why` a mine", &[":why mine(X,Y)"][..]),
        ("`:why` a safe cell", &[":why safe(X,Y)"]),
        ("`:conflict`", &["seen(21,7,3).", ":conflict"]),
    ] {
        let seconds = table.last_input(BOARD, inputs, has_premises);
        table.row(&format!("board-30, {work}"), "`solve`", [Some(seconds), solve]);
    }
    let seconds = table.last_input(BOARD, &[":why M mine(1,1)"], |reply| reply["turns_on"][0].is_object());
    table.row("board-30, `:why` a mine is possible", "`solve`", [Some(seconds), solve]);
}
