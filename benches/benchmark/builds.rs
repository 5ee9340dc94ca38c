//! Another build of the program beside this one, on work for the grounder and for each of the three solvers.

use std::time::Duration;

use crate::means::median;
use crate::process::{BINARY, once};
use crate::ratios::{Table, bomb};

/// A listing for clingo's solver. Its searches for one model take other paths with another C++ library, by mere luck.
const TOURS: &str = "town(1..10). 1 { next(X,Y) : town(Y) } 1 :- town(X). 1 { next(X,Y) : town(X) } 1 :- town(Y).
    reached(Y) :- next(1,Y). reached(Y) :- reached(X), next(X,Y). :- town(X), !reached(X).";

/// The seconds of each of two programs, which take turns so that a busy moment hits both.
fn in_turns(table: &Table, programs: [&str; 2], arguments: &[String]) -> [Option<f64>; 2] {
    let timeout = Duration::from_secs(table.options.timeout);
    let mut seconds = [Vec::new(), Vec::new()];
    for _ in 0..table.options.runs {
        for (program, seconds) in programs.iter().zip(&mut seconds) {
            let Some(run) = once(&[&[program.to_string()], arguments].concat(), timeout) else { return [None; 2] };
            assert!(!run.output.is_empty() && !run.output.contains(r#""kind":"error""#), "{arguments:?} fails");
            seconds.push(run.seconds);
        }
    }
    seconds.map(|seconds| Some(median(seconds)))
}

pub fn rows(table: &mut Table) {
    let Some(other) = &table.options.other else { return };
    let programs = [other.as_str(), BINARY];
    let starts = in_turns(table, programs, &["--version".into()]);
    let policy = format!("solve models/policy.wv {}", crate::models::staff_facts(table, 50_000));
    let planning = |line: &str| format!("solve {line} --semantics g94");
    for (work, line) in [
        ("the policy on 50,000 rows", policy),
        ("muddy children", "solve models/muddy.wv".to_owned()),
        ("sum and product", "solve models/sum-product.wv".to_owned()),
        ("the robot on 6 × 6 cells", "solve models/robot.wv -c n=6 -c len=14".to_owned()),
        ("bt 100", planning(&bomb("bt", 100))),
        ("bmtc 100", planning(&bomb("bmtc", 100))),
        ("ring 8", planning("hard/ring.lp -c n=8 -c h=23")),
        ("sorter 5/8", planning("hard/sorter.lp -c w=5 -c n=8")),
        ("∃∀ 40-260", planning("hard/exists-forall-40-260.lp")),
        ("all tours of 10 towns", format!("query --share next(1,Y) {}", table.write("tours.wv", TOURS))),
    ] {
        let times = in_turns(table, programs, &table.arguments(&format!("{line} --json --threads 1")));
        let net = |side: usize| Some(times[side]? - starts[side]?);
        table.row(&format!("{work}, by the other build"), "this build", [net(0), net(1)]);
    }
    table.mean("the other build");
    table.row("its start, which the rows above leave out", "this build", starts);
}
