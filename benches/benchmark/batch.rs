//! `solve` as a whole process, beside clingo's grounding alone and beside a peer.

use std::path::Path;

use serde_json::Value;

use crate::instances::{self, Instance};
use crate::means::geometric_mean;
use crate::options::Options;
use crate::process::{Measurement, measure, ours};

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
        let g94 = solve(instance, "g94", options);
        let se16 = solve(instance, "se16", options);
        let floor = crate::clingo::floor(&instance.arguments, options);
        let peer = if instance.headline || options.peer_on_all { options.peer.as_ref() } else { None };
        let peer = peer.and_then(|peer| {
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
        if instance.headline {
            ratios.extend(ratio(&peer, &g94));
        }
    }
    if !ratios.is_empty() {
        let count = ratios.len();
        let lowest = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        println!(
            "\nPeer / g94 over {count} instances: geometric mean {:.0}, lowest {lowest:.0}",
            geometric_mean(&ratios)
        );
    }
}
