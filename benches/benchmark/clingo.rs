//! The linked clingo as a process of its own, to be timed beside ours.

use std::io::Write;

use crate::options::Options;
use crate::process::{Measurement, measure};

/// Lets clingo read the modal literals as theory atoms.
const THEORY: &str = "#theory modal { literal { - : 2, unary; ~ : 1, unary; not : 1, unary }; &k/0 : literal, body; &m/0 : literal, body }.";

/// Runs clingo on files, which options may follow, and prints whether it found an answer set and its cost.
/// With `--print`, each answer set comes before that.
pub fn serve(arguments: &[String]) {
    let (files, flags) =
        arguments.split_at(arguments.iter().position(|argument| argument.starts_with('-')).unwrap_or(arguments.len()));
    let prints = flags.iter().any(|flag| flag == "--print");
    let flags = flags.iter().filter(|flag| *flag != "--print").cloned().chain(["--warn=none".to_owned()]);
    let mut control = clingo::control(flags.collect()).expect("clingo starts");
    let texts = files.iter().map(|file| std::fs::read_to_string(file).expect("the file is readable"));
    for text in texts.chain([THEORY.to_owned()]) {
        control.add("base", &[], &text).expect("clingo reads the program");
    }
    control.ground(&[clingo::Part::new("base", Vec::new()).expect("a part")]).expect("clingo grounds the program");
    let mut handle = control.solve(clingo::SolveMode::YIELD, &[]).expect("clingo solves");
    let mut cost = None;
    let mut out = std::io::BufWriter::new(std::io::stdout());
    while let Some(model) = handle.model().expect("clingo solves") {
        cost = Some(model.cost().expect("a model has a cost"));
        if prints {
            for symbol in model.symbols(clingo::ShowType::SHOWN).expect("a model has symbols") {
                write!(out, "{symbol} ").expect("the output is open");
            }
            writeln!(out).expect("the output is open");
        }
        handle.resume().expect("clingo goes on");
    }
    drop(out);
    println!("{}", serde_json::json!(cost));
    std::process::exit(0);
}

/// The output is `null` without an answer set, and else the list of its costs.
pub fn solve(arguments: &[String], options: &Options) -> Option<Measurement> {
    let own = std::env::current_exe().expect("the benchmark has a path").display().to_string();
    measure(&[&[own, "--clingo".to_owned()], arguments].concat(), options).filter(|run| !run.output.is_empty())
}

/// The floor: clingo grounds the same text and loads it into its solver, and searches nothing.
pub fn floor(arguments: &[String], options: &Options) -> Option<Measurement> {
    solve(&[arguments, &["--solve-limit=0".to_owned()]].concat(), options)
}
