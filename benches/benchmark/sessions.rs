//! Single queries, and edits in a running session.

use std::path::Path;

use serde_json::Value;

use crate::instances::{graphs, quantified, students, write};
use crate::means::median;
use crate::options::Options;
use crate::process::{Conversation, measure, ours};

/// The repetitions of each edit, whose median counts.
const EDITS: usize = 15;

pub fn queries(options: &Options, scratch: &Path) {
    println!("\n| Query, as a whole process | ms |\n|---|--:|");
    let time = |arguments: &[&str], file: String, check: &dyn Fn(&Value) -> bool| {
        let run =
            measure(&ours(&[&["query", "--json"], arguments].concat(), &[file]), options).expect("an answer in time");
        assert!(
            check(&serde_json::from_str(&run.output).expect("the reply is JSON")),
            "{arguments:?} has a wrong answer"
        );
        run.seconds * 1000.0
    };
    let small = write(scratch, "small.wv", "p | q. p :- not q. q :- not p.");
    println!(
        "| three rules, `K p` | {:.0} |",
        time(&["K p"], small, &|answer| answer["some"] == true && answer["all"] == false)
    );

    let pairs = "d(1..300). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).";
    for (name, links) in [
        ("apart", ""),
        ("chained by rules", "c(X) :- a(X), b(X+1)."),
        ("chained by constraints", ":- a(X), a(X+1), a(X+2)."),
    ] {
        let file = write(scratch, "pairs.wv", &format!("{pairs} {links}"));
        let cases = [
            ("K a(150)", true, false),
            ("a(7) | b(7)", true, true),
            ("a(9) & b(9)", false, false),
            ("K a(X)", true, false),
        ];
        let times = cases.map(|(query, some, all)| {
            time(&[query], file.clone(), &|answer| answer["some"] == some && answer["all"] == all)
        });
        println!(
            "| 300 pairs {name}, slowest of 3 closed queries | {:.0} |",
            times[..3].iter().copied().fold(0.0, f64::max)
        );
        println!("| 300 pairs {name}, `K a(X)` | {:.0} |", times[3]);
    }

    let mut times = [Vec::new(), Vec::new()];
    for seed in 0..20 {
        let (program, truth) = quantified(seed, 14, 60 + 5 * seed as usize);
        times[usize::from(truth)].push(time(
            &["--semantics", "g94", "w"],
            write(scratch, "formula.lp", &program),
            &|answer| answer["consistent"] == truth,
        ));
    }
    for (truth, times) in ["false", "true"].iter().zip(times) {
        println!(
            "| ∃∀ with 14 + 14 variables, slowest of {} {truth} formulas | {:.0} |",
            times.len(),
            times.iter().copied().fold(0.0, f64::max)
        );
    }
}

/// A knowledge base, and how to edit it; `#` stands for the number of a new or an old object.
struct Workload {
    name: &'static str,
    /// Files and flags.
    files: Vec<String>,
    object: &'static str,
    fact: &'static str,
    query: &'static str,
}

pub fn edits(options: &Options, scratch: &Path) {
    let files = match &options.folder {
        Some(folder) => ["eligible.lp", "students-9968.lp"]
            .map(|file| folder.join("eligible").join(file).display().to_string())
            .into(),
        None => vec![write(scratch, "students.lp", &students(10_000))],
    };
    let with = |files: &[String], flags: &str| {
        files.iter().cloned().chain(format!("--semantics g94 {flags}").split_whitespace().map(String::from)).collect()
    };
    let school = |name, flags| Workload {
        name,
        files: with(&files, flags),
        object: "student(s#).",
        fact: "fairGPA(s#) | highGPA(s#).",
        query: "interview(s#)",
    };
    let graphs = Workload {
        name: "graphs",
        files: with(&[write(scratch, "graphs.wv", &graphs(5_000))], ""),
        object: "graph(#).",
        fact: "edge(#,1,5) | edge(#,1,4).",
        query: "doubtful(#)",
    };
    let mut workloads = vec![school("students", ""), school("students, near", "--witness near"), graphs];
    workloads.extend(options.folder.as_ref().map(|folder| Workload {
        name: "joined students",
        files: with(&[folder.join("hard/joined-students-10000.lp").display().to_string()], ""),
        object: "student(#).",
        fact: "fair(#) | high(#).",
        query: "interview(#)",
    }));
    println!(
        "\n| Knowledge base | Input, then a query | ms | Share of a cold solve | Most solved |\n|---|---|--:|--:|--:|"
    );
    for workload in workloads {
        let cold = measure(&ours(&["solve", "--json"], &workload.files), options).expect("an answer in time").seconds;
        println!("| {} | cold `solve --json` | {:.0} | | |", workload.name, cold * 1000.0);
        let mut conversation = Conversation::start(&workload.files);
        let mut rows: [(&str, Vec<f64>, u64); 7] = [
            "a new object",
            "a fact about it",
            "that fact retracted",
            "an unrelated rule",
            "nothing",
            "`:undo`",
            "`:why` instead of a query",
        ]
        .map(|name| (name, Vec::new(), 0));
        for round in 0..EDITS {
            let filled = |template: &str| template.replace('#', &(20_000 + round).to_string());
            let query = filled(&format!("?- K {}", workload.query));
            let why = filled(&format!(":why {}", workload.query));
            let object = filled(workload.object);
            let fact = filled(workload.fact);
            let retraction = filled(&format!(":retract {}", workload.fact));
            let unrelated = filled("rain# :- not sun#.");
            let inputs: [&[&str]; 7] = [
                &[&object, &query],
                &[&fact, &query],
                &[&retraction, &query],
                &[&unrelated, &query],
                &[&query],
                &[":undo", &query],
                &[&why],
            ];
            for (row, input) in rows.iter_mut().zip(inputs) {
                let (seconds, reply) = conversation.say(input);
                assert!(reply["all"] == true || reply["holds"] == true, "{input:?} has a wrong answer");
                row.1.push(seconds);
                row.2 = row.2.max(conversation.say(&[":stats"]).1["solved"].as_u64().expect("a count"));
            }
        }
        for (name, times, solved) in rows {
            let seconds = median(times);
            println!("| {} | {name} | {:.2} | 1/{:.0} | {solved} |", workload.name, seconds * 1000.0, cold / seconds);
        }
    }

    let mut conversation = Conversation::start(&[write(scratch, "few.lp", &students(100))]);
    println!("\n| Edits that add and retract | Resident MB |\n|--:|--:|");
    for edit in (2..=20_000).step_by(2) {
        let student = format!("student(new{edit}).");
        let query = format!("?- K interview(new{edit})");
        conversation.say(&[&student, &query, &format!(":retract {student}")]);
        if [1_000, 5_000, 10_000, 20_000].contains(&edit) {
            println!("| {edit} | {:.0} |", conversation.megabytes().unwrap_or(f64::NAN));
        }
    }
}
