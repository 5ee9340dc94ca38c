//! Costs, requirements and counts, each beside the work that it should be compared with.

use fastrand::Rng;
use serde_json::Value;

use crate::clingo;
use crate::process::Measurement;
use crate::ratios::{Part, Table, bomb, is_program, reply};

pub const PARTS: [Part; 4] =
    [("optimising", optimising), ("requiring", requiring), ("shortening", shortening), ("counting", counting)];

impl Table<'_> {
    /// Like [`Table::arguments`], with each file replaced by a copy in which some texts are changed.
    pub fn changed(&self, line: &str, changes: &[(&str, &str)]) -> Vec<String> {
        let mut arguments = self.arguments(line);
        for (index, file) in arguments.iter_mut().filter(|word| is_program(word)).enumerate() {
            let text = std::fs::read_to_string(&file).expect("the file is readable");
            *file = self.write(
                &format!("changed{index}{}", &file[file.len() - ".lp".len()..]),
                &changes.iter().fold(text, |text, (old, new)| text.replace(old, new)),
            );
        }
        arguments
    }
}

fn edges(rng: &mut Rng, nodes: usize, count: usize) -> String {
    let edge = |_| {
        let from = rng.usize(1..nodes);
        format!("edge({from},{},{}). ", rng.usize(from + 1..=nodes), rng.u8(1..30))
    };
    format!("node(1..{nodes}). {}\n", (0..count).map(edge).collect::<String>())
}

fn optimising(table: &mut Table) {
    let rng = &mut Rng::with_seed(1);
    let distances: String = (1..=13)
        .flat_map(|from| (1..=13).map(move |to| (from, to)))
        .map(|(from, to)| format!("way({from},{to},{}). ", rng.u8(1..100)))
        .collect();
    let items: String = (1..=24).map(|item| format!("item({item},{},{}). ", rng.u8(10..60), rng.u8(10..90))).collect();
    let programs = [
        (
            "a tour of 13 towns",
            distances
                + "town(X) :- way(X,_,_). { go(X,Y) : town(Y), Y != X } = 1 :- town(X). :- town(Y), #count{ X : go(X,Y) } != 1. \
            seen(Y) :- go(1,Y). seen(Y) :- seen(X), go(X,Y). :- town(X), not seen(X). :~ go(X,Y), way(X,Y,D). [D,X]",
        ),
        (
            "a knapsack of 24 items",
            items
                + "{ take(I) } :- item(I,_,_). :- #sum{ W,I : take(I), item(I,W,_) } > 400. #maximize{ V,I : take(I), item(I,_,V) }.",
        ),
        (
            "a vertex cover of 60 nodes",
            edges(rng, 60, 200)
                + "{ in(X) } :- node(X). :- edge(X,Y,_), not in(X), not in(Y). #minimize{ 1,X : in(X) }.",
        ),
        (
            "a heaviest cut of 28 nodes",
            edges(rng, 28, 100)
                + "{ left(X) } :- node(X). :~ edge(X,Y,W), left(X), left(Y). [W,X,Y] :~ edge(X,Y,W), not left(X), not left(Y). [W,X,Y]",
        ),
        (
            "fewest colours for 80 nodes",
            edges(rng, 80, 600)
                + "{ has(X,1..12) } = 1 :- node(X). :- edge(X,Y,_), has(X,C), has(Y,C). :~ has(_,C). [1@C]",
        ),
    ];
    for (work, program) in programs {
        let file = [table.write("costs.lp", &program)];
        let other = clingo::solve(&file, table.options);
        let agrees = |own: &Value| {
            let mut cost: Vec<(i32, Value)> = own["world_views"][0]["cost"]
                .as_object()
                .into_iter()
                .flatten()
                .map(|(level, sum)| (level.parse().expect("a level"), sum.clone()))
                .collect();
            cost.sort_by_key(|(level, _)| -level);
            other.as_ref().is_none_or(|other| reply(other) == cost.into_iter().map(|(_, sum)| sum).collect::<Value>())
        };
        let run = table.time(&["solve", "--no-consequences"], &file, agrees);
        table.timed_row(work, "clingo", [&run, &other]);
    }
    table.mean("optimisation");
}

const REQUIRED: (&str, &str) = (":- not &k{ goal }.", "#require K goal.");

fn requiring(table: &mut Table) {
    let rings =
        [6, 8].map(|rooms| (format!("ring {rooms}"), format!("hard/ring.lp -c n={rooms} -c h={}", 3 * rooms - 1)));
    let bombs = ["bt", "btc", "bmtc"].map(|family| (format!("{family} 50"), bomb(family, 50)));
    for (name, line) in rings.into_iter().chain(bombs) {
        let required = table.changed(&format!("{line} --semantics se16"), &[REQUIRED]);
        let run = table.time(&["solve"], &required, |reply| reply["world_views"][0].is_object());
        table.timed_row(
            &format!("{name}, `#require K goal` under `se16`"),
            "the constraint",
            [&run, &table.solve(&line, true)],
        );
    }
}

/// The plans may leave steps empty, and each action costs 1.
fn shortening(table: &mut Table) {
    let changes = [("} != 1.", "} > 1."), ("max_length(L-1) ", "max_length(h) ")];
    let cost = table.write("cost.lp", ":~ occurs(A,T). [1,T]");
    for (name, line, length) in [
        ("ring 6", "hard/ring.lp -c n=6".to_owned(), 17),
        ("btc 20", bomb("btc", 20), 19),
        ("btc 50", bomb("btc", 50), 49),
    ] {
        let within = |steps: i64| table.changed(&format!("{line} -c h={steps}"), &changes);
        let time = |steps| {
            table.time(&["solve"], &within(steps), |reply| reply["world_views"][0].is_object() == (steps == length))
        };
        let both = time(length).zip(time(length - 1)).map(|(found, refuted)| found.seconds + refuted.seconds);
        let arguments = [vec![cost.clone()], within(length + 3)].concat();
        let run: Option<Measurement> =
            table.time(&["solve"], &arguments, |reply| reply["world_views"][0]["cost"]["0"] == length);
        table.row(
            &format!("{name}, the shortest plan with 3 steps of slack"),
            "find and refute",
            [run.map(|run| run.seconds), both],
        );
    }
}

fn counting(table: &mut Table) {
    let students = "student(1..2500). fair(X) | high(X) :- student(X). ok(X) :- high(X). ask(X) :- student(X), not ok(X), not pass(X). pass(X) :- student(X), not ask(X).";
    let file = [table.write("students.wv", students)];
    let solve = table.time(&["solve"], &file, |reply| reply["world_views"][0].is_object());
    for command in [":count", ":count ask(X)"] {
        let script = table.write("count.txt", command);
        let call =
            format!("exec '{}' --json --semantics g94 '{}' < '{script}'", env!("CARGO_BIN_EXE_worldviews"), file[0]);
        let run = crate::process::measure(&["sh".to_owned(), "-c".to_owned(), call], table.options);
        assert!(
            run.iter()
                .all(|run| reply(run)["exact"] == true && reply(run)["total"].as_str().map(str::len) == Some(753))
        );
        table.timed_row(&format!("2,500 students, `{command}`"), "`solve`", [&run, &solve]);
    }
}
