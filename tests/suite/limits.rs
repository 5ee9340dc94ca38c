//! What a limit leaves, and that optional work does not depend on the clock.

use crate::support::{BINARY, folder_with, list, program_in, run, run_in};

/// One world view for each way to place up to ten rooks, all in one component.
const ROOKS: &str = "n(1..10). put(X,Y) :- n(X), n(Y), M put(X,Y).
    :- put(X,Y), put(X,Z), Y < Z.  :- put(X,Y), put(Z,Y), X < Z.";

#[test]
fn a_bounded_search_gives_the_same_output_on_every_run() {
    // What is known here takes a pigeonhole proof, so the text stops with atoms undecided.
    let folder = folder_with(&[(
        "hard.lp",
        "n(1..13). {go}. 1 { in(P,H) : n(H), H < 13 } 1 :- n(P), go. :- in(P,H), in(Q,H), P < Q.",
    )]);
    for without in ["symmetry", "clauses"] {
        let solve = || run_in(folder.path(), &["solve", "--threads", "1", "--without", without, "hard.lp"], "").out;
        let outputs =
            std::thread::scope(|scope| [scope.spawn(solve), scope.spawn(solve)].map(|run| run.join().unwrap()));
        assert!(outputs[0] == outputs[1] && outputs[0].contains("undecided"), "{outputs:?}");
    }
}

#[test]
fn a_stopped_listing_has_the_world_views_that_were_found() {
    let stopped = run(&["solve", "-n", "0", "--json", "--semantics", "g94", "--time-limit", "1", "-"], ROOKS);
    let partial = &stopped.objects()[0]["partial"];
    assert_eq!((stopped.status, &partial["complete"]), (3, &false.into()));
    assert!(!list(&partial["world_views"]).is_empty());
}

#[test]
fn a_stopped_count_has_a_lower_bound() {
    let program = format!("{ROOKS} a | b. c :- a, put(1,1). :- put(2,2), not c.\n:count\n");
    let stopped = run(&["--json", "--semantics", "g94", "--time-limit", "1"], program);
    let objects = stopped.objects();
    let partial = &objects.last().unwrap()["partial"];
    assert_eq!((stopped.status, &partial["exact"]), (3, &false.into()));
    assert!(partial["total"].as_str().unwrap().parse::<u64>().unwrap() > 0);
}

#[test]
fn all_work_shares_the_threads() {
    let pigeons = |number| format!("1 {{ in({number},P,1..{number}) }} 1 :- P = 0..{number}. ");
    let program = (12..16).map(pigeons).collect::<String>() + ":- in(N,P,H), in(N,Q,H), P < Q.";
    let folder = folder_with(&[("hard.lp", &program)]);
    let arguments = ["solve", "--threads", "3", "--time-limit", "2", "--json", "hard.lp"];
    let mut child = program_in(folder.path()).args(arguments).stdout(std::process::Stdio::null()).spawn().unwrap();
    let mut counts = Vec::new();
    while child.try_wait().unwrap().is_none() {
        counts.extend(std::fs::read_dir(format!("/proc/{}/task", child.id())).map(Iterator::count));
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    // One more watches the limits. A thread that has ended may be listed for a moment.
    counts.sort_unstable();
    assert_eq!(counts[counts.len() * 9 / 10], 4, "{counts:?}");
}

#[test]
fn a_hard_search_reports_a_lack_of_memory() {
    let folder = folder_with(&[("hard.lp", "1 { in(P,1..90) } 1 :- P = 1..91. :- in(P,H), in(Q,H), P < Q.")]);
    let script = format!("ulimit -v 330000; exec {BINARY} solve --threads 1 hard.lp");
    let output = std::process::Command::new("sh").args(["-c", &script]).current_dir(folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("memory limit of the system"));
}

#[test]
fn an_aggregate_over_many_members_stops_at_the_time_limit() {
    let program = "p(1..2000). {has(P)} :- p(P). ask(P) :- p(P), M has(P). on(P) :- p(P), M on(P).
        asked(N) :- N = #count{P : K ask(P), on(P)}. :- asked(N), K on(N), !on(N+1).";
    assert_eq!(run(&["solve", "-n", "0", "--time-limit", "1", "-"], program).status, 3);
}

#[test]
fn the_budget_of_a_count_ends_it() {
    let count = run(&["--json", "--threads", "1"], format!("{ROOKS}\n:count\n")).objects().pop().unwrap();
    assert_eq!((&count["kind"], &count["exact"]), (&"count".into(), &false.into()));
}
