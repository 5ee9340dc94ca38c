//! Models of the kinds that users write, under the default semantics.

use std::fmt::Write;
use std::time::Duration;

use fastrand::Rng;
use serde_json::Value;

use crate::clingo;
use crate::means::median;
use crate::process::{Conversation, Measurement, measure, once, ours};
use crate::programs::{LARGE_FACTS, large_rule, pick};
use crate::ratios::{Part, Table, bomb};

pub const PARTS: [Part; 12] = [
    ("chances", crate::chances::rows),
    ("deciding", crate::deciding::rows),
    ("members", crate::members::rows),
    ("explaining", explaining),
    ("linked", linked),
    ("random", random),
    ("puzzles", puzzles),
    ("policy", policy),
    ("horizons", horizons),
    ("tables", crate::tables::rows),
    ("counting", crate::counting::rows),
    ("builds", crate::builds::rows),
];

const RANDOM_PROGRAMS: u64 = 1_500;

pub const BOARD: &str = "models/minesweeper.wv models/board-30.wv";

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
    for model in ["rota-by-m", "standby"] {
        let line = format!("models/{model}.wv");
        let solve = table.by_default(&["solve"], &line, has_view).map(|run| run.seconds);
        let has_case = |reply: &Value| reply["cases"][0][0] == "ill(4)";
        let seconds = table.last_input(&line, &["leave(2,3).", "leave(3,3).", ":conflict"], has_case);
        table.row(&format!("{model}, `:conflict` after two more days of leave"), "`solve`", [Some(seconds), solve]);
    }
}

fn linked(table: &mut Table) {
    for (model, query) in [("guards", "guarded(X)"), ("neighbours", "b(X)")] {
        for size in [24, 60, 200] {
            for call in [&["solve", "-n", "3"][..], &["query", query]] {
                let [easy, others @ ..] = ["g94", "se16", "k15"].map(|semantics| {
                    let line = format!("models/{model}.lp models/links-{size}.lp --semantics {semantics}");
                    table.by_default(call, &line, |reply| reply["kind"] != "error")
                });
                let slower = others.iter().try_fold(0.0, |most, run| Some(run.as_ref()?.seconds.max(most)));
                let work = format!("{model} {size}, `{}`, the slower of `se16` and `k15`", call.join(" "));
                table.row(&work, "`g94`", [slower, easy.map(|run| run.seconds)]);
            }
        }
    }
}

fn random(table: &mut Table) {
    for semantics in ["se16", "g94", "g11", "k15", "esd", "founded"] {
        let mut seconds = Vec::new();
        for seed in 0..RANDOM_PROGRAMS {
            let mut rng = Rng::with_seed(seed);
            let rules: Vec<String> = (0..rng.usize(3..10)).map(|_| large_rule(&mut rng)).collect();
            let file = table.write("random.lp", &format!("{LARGE_FACTS}\n{}", rules.join("\n")));
            let timeout = Duration::from_secs(table.options.timeout);
            match once(&ours(&["solve", "--json", "--semantics", semantics], &[file]), timeout) {
                Some(run) if run.output.contains(r#""kind":"error""#) => {}
                run => seconds.push(run.map_or(timeout.as_secs_f64(), |run| run.seconds)),
            }
        }
        let usual = median(seconds.clone());
        let slow = seconds.iter().filter(|&&each| each > 100.0 * usual).count();
        let work = format!("the slowest of {} random programs, `{semantics}`; {slow} over 100×", seconds.len());
        table.row(&work, "their median", [seconds.into_iter().reduce(f64::max), Some(usual)]);
    }
}

fn puzzles(table: &mut Table) {
    let check = |table: &Table, file: &str| table.by_default(&["check"], file, |reply| reply["kind"] == "warnings");
    for (file, known) in [("models/sum-product.wv", "answer(4,13)"), ("models/muddy.wv", "lasts(0)")] {
        let is_right = |reply: &Value| reply["complete"] == true && reply["world_views"][0]["known"][0] == known;
        let runs = [table.by_default(&["solve", "-n", "0"], file, is_right), check(table, file)];
        table.timed_row(&format!("{}, all world views", &file["models/".len()..]), "`check`", runs.each_ref());
    }
    let runs = ["models/muddy.wv", "models/muddy.lp"].map(|file| check(table, file));
    table.timed_row("muddy.wv, `check`", "muddy.lp", runs.each_ref());
    table.row("muddy.wv, `check`, MB", "muddy.lp", runs.map(|run| run.map(|run| run.megabytes)));
    let adder = "models/diagnosis-subset.wv models/adder-40.wv";
    let asked = table.by_default(&["query", "ab(G)"], adder, |answer| answer["some"] == true);
    let solved = table.by_default(&["solve"], adder, has_view);
    table.timed_row("diagnosis-subset, `ab(G)`", "`solve`", [&asked, &solved]);
}

/// The cells of a staff table, of which one in eight is missing.
pub fn staff(rows: usize) -> Vec<[(&'static str, Option<String>); 4]> {
    let mut rng = Rng::with_seed(1);
    let row = |_| {
        [
            ("dept", pick(&mut rng, &["\"HR\"", "\"R&D\"", "\"Sales\"", "\"Legal\""]).to_owned()),
            ("clearance", rng.u8(1..=4).to_string()),
            ("age", rng.u8(16..=70).to_string()),
            ("country", pick(&mut rng, &["\"DE\"", "\"FR\"", "\"US\"", "\"CN\""]).to_owned()),
        ]
        .map(|(column, value)| (column, (rng.u8(..8) > 0).then_some(value)))
    };
    (0..rows).map(row).collect()
}

/// A file with such a table as facts.
pub fn staff_facts(table: &Table, rows: usize) -> String {
    let mut text = String::new();
    for (id, row) in staff(rows).into_iter().enumerate() {
        writeln!(text, "person({id}).").expect("a string grows");
        for (column, value) in row {
            text.extend(value.map(|value| format!("rec({id},{column},{value}).\n")));
        }
    }
    table.write(&format!("staff-{rows}.lp"), &text)
}

fn policy(table: &mut Table) {
    let text = std::fs::read_to_string(&table.arguments("models/policy.wv")[0]).expect("the policy is readable");
    let is_plain = |line: &&str| !["K ", "M ", "#show"].iter().any(|mark| line.contains(mark));
    let twin =
        table.write("plain.lp", &text.lines().filter(is_plain).collect::<Vec<_>>().join("\n").replace('!', "not "));
    let facts = staff_facts(table, 50_000);
    let runs = [
        table.by_default(&["solve"], &format!("models/policy.wv {facts}"), has_view),
        clingo::floor(&[twin, facts], table.options),
    ];
    table.timed_row("the policy on 50,000 rows", "the floor without modal rules", runs.each_ref());
    table.row("the same, MB", "the same", runs.map(|run| run.map(|run| run.megabytes)));
    let line = format!("models/policy.wv {}", staff_facts(table, 5_000));
    let verified = measure(&ours(&["solve", "--verify", "--json"], &table.arguments(&line)), table.options);
    assert!(verified.as_ref().is_none_or(|run| run.output.contains(r#""confirmed":true"#)), "clingo disagrees");
    let solved = table.by_default(&["solve"], &line, has_view);
    table.timed_row("the policy on 5,000 rows, `--verify`", "`solve`", [&verified, &solved]);
}

fn horizons(table: &mut Table) {
    let easy = table.solve(&bomb("bt", 100), true);
    if let Some(checkout) = &table.options.eclingo {
        let folder = checkout.join("bomb_problems").display().to_string();
        for (work, family, instance) in [
            ("btuc 140", "btuc", "instances/bomb_0140"),
            ("bmtuc 150, four toilets", "bmtuc", "instances_many/bomb_0150_04"),
        ] {
            let run = table.solve(&format!("{folder}/bt_base.lp {folder}/{family}.lp {folder}/{instance}.lp"), true);
            table.timed_row(work, "bt 100", [&run, &easy]);
        }
    }
    for (work, line) in [
        ("the robot on 6 × 6 cells", "models/robot.wv -c n=6 -c len=14"),
        ("the robot on 8 × 8 cells", "models/robot.wv"),
    ] {
        let run = table.by_default(&["solve"], line, has_view);
        table.timed_row(&format!("{work}, the shortest plan"), "bt 100", [&run, &easy]);
    }
    for (work, line, name, least) in
        [("ring 6", "hard/ring.lp -c n=6", "h", 17), ("sorter 5", "hard/sorter.lp -c w=5", "n", 9)]
    {
        let is_least = |reply: &Value| reply["constants"][name] == least.to_string().as_str();
        let sought = table.time(&["solve", "--least", &format!("{name}=1..50")], &table.arguments(line), is_least);
        let both = [least, least - 1].map(|value| table.solve(&format!("{line} -c {name}={value}"), value == least));
        let both = both.into_iter().map(|run| run.map(|run| run.seconds)).sum();
        table.row(&format!("{work}, `--least`"), "find and refute", [sought.map(|run| run.seconds), both]);
    }
}
