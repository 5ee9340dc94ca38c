//! `solve` as a whole process, beside clingo's grounding alone and beside a peer.

use std::path::Path;

use serde_json::Value;

use crate::Options;
use crate::instances::{self, Instance};
use crate::process::{Measurement, measure, ours};

/// Lets clingo read the modal literals as theory atoms.
const THEORY: &str = "#theory modal { literal { - : 2, unary; ~ : 1, unary; not : 1, unary }; &k/0 : literal, body; &m/0 : literal, body }.";

/// The floor: clingo grounds the same text and loads it into its solver, and searches nothing.
pub fn ground_with_clingo(arguments: &[String]) {
    let (files, constants) =
        arguments.split_at(arguments.iter().position(|argument| argument == "-c").unwrap_or(arguments.len()));
    let mut control = clingo::control([constants, &["--warn=none".to_owned(), "--solve-limit=0".to_owned()]].concat())
        .expect("clingo starts");
    for text in
        files.iter().map(|file| std::fs::read_to_string(file).expect("the file is readable")).chain([THEORY.to_owned()])
    {
        control.add("base", &[], &text).expect("clingo reads the program");
    }
    control.ground(&[clingo::Part::new("base", Vec::new()).expect("a part")]).expect("clingo grounds the program");
    control.solve(clingo::SolveMode::YIELD, &[]).and_then(|mut handle| handle.get()).expect("clingo loads the program");
    println!("loaded");
    std::process::exit(0);
}

fn solve(instance: &Instance, semantics: &str, options: &Options) -> Option<Measurement> {
    let run = measure(&ours(&["solve", "--json", "--semantics", semantics], &instance.arguments), options)?;
    let reply: Value = serde_json::from_str(&run.output).expect("the reply is JSON");
    let known =
        reply["world_views"][0]["known"].as_array().map(|atoms| atoms.iter().filter_map(Value::as_str).collect());
    let is_right = match (known, instance.check) {
        (Some(known), Some(check)) => check(&known),
        (None, Some(_)) => false,
        // Another semantics may have a world view where g94 has none.
        (found, None) => reply["kind"] == "views" && (found.is_none() || semantics != "g94"),
    };
    assert!(is_right, "{} has a wrong result under {semantics}", instance.name);
    Some(run)
}

pub fn run(options: &Options, scratch: &Path) {
    let mut all = options.folder.as_deref().map_or_else(|| instances::generated(scratch), instances::public);
    all.retain(|instance| instance.name.contains(&options.only) || options.only == "batch");
    if all.is_empty() {
        return;
    }
    println!(
        "| Instance | g94, s | MB | se16, s | Floor, s | g94 / floor | Peer, s | Peer / g94 |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    let mut ratios = Vec::new();
    for instance in &all {
        let (g94, se16) = (solve(instance, "g94", options), solve(instance, "se16", options));
        let own = std::env::current_exe().expect("the benchmark has a path").display().to_string();
        let floor = measure(&[&[own, "--floor".to_owned()], &instance.arguments[..]].concat(), options)
            .filter(|floor| floor.output.trim() == "loaded");
        let peer = options.peer.as_ref().filter(|_| instance.headline || options.peer_on_all).and_then(|peer| {
            measure(&peer.split(' ').map(String::from).chain(instance.arguments.clone()).collect::<Vec<_>>(), options)
        });
        if let Some(peer) = &peer {
            let verdict = if instance.check.is_some() { "SATISFIABLE" } else { "UNSATISFIABLE" };
            assert!(peer.output.lines().any(|line| line == verdict), "the peer disagrees on {}", instance.name);
        }
        let seconds = |run: &Option<Measurement>| run.as_ref().map(|run| run.seconds);
        let ratio = |over, under| seconds(over).zip(seconds(under)).map(|(over, under)| over / under);
        let cell = |value: Option<f64>, digits| value.map_or("–".to_owned(), |value| format!("{value:.digits$}"));
        let cells = [
            cell(seconds(&g94), 3),
            cell(g94.as_ref().map(|run| run.megabytes), 0),
            cell(seconds(&se16), 3),
            cell(seconds(&floor), 3),
            cell(ratio(&g94, &floor), 1),
            cell(seconds(&peer), 1),
            cell(ratio(&peer, &g94), 0),
        ];
        println!("| {} | {} |", instance.name, cells.join(" | "));
        ratios.extend(ratio(&peer, &g94).filter(|_| instance.headline));
    }
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!("\nGeometric mean of peer / g94 over {} instances: {mean:.0}", ratios.len());
    }
}
