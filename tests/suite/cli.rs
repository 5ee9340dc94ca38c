//! The command line: its JSON, its scripts and its exit codes.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use crate::support::{folder_with, list, program_in, run, run_in, solved};

const PAIR: &str = "p | q.\np :- not q.\nq :- not p.\n";

#[test]
fn solve_prints_one_object() {
    let mut views = run(&["solve", "--json", "-n", "0", "--answer-sets", "all", "-"], PAIR).objects().remove(0);
    assert!(views["ms"].take().is_number());
    let view = |number: u8, guess: &str, atom: &str| json!({"number": number, "guess": [guess], "known": [atom], "possible": [], "answer_sets": [[atom]], "answer_sets_complete": true});
    let world_views = [view(1, "not q", "p"), view(2, "not p", "q")];
    assert_eq!(
        views,
        json!({"kind": "views", "semantics": "se16", "base": "flp", "complete": true, "world_views": world_views, "ms": null})
    );
}

#[test]
fn partial_listings_say_so() {
    let views = &run(&["solve", "--json", "--answer-sets", "3", "-"], format!("{PAIR} {{a;b}}.")).objects()[0];
    assert_eq!((&views["complete"], list(&views["world_views"]).len()), (&json!(false), 1));
    assert_eq!(
        (&views["world_views"][0]["answer_sets_complete"], list(&views["world_views"][0]["answer_sets"]).len()),
        (&json!(false), 3)
    );
    let views = &run(&["solve", "--json", "-"], "{a;b}.").objects()[0];
    assert_eq!((&views["complete"], &views["world_views"][0]["answer_sets"]), (&json!(true), &json!([])));
}

#[test]
fn exit_codes() {
    let endless = "p(0). p(X+1) :- p(X).";
    let calls: [(&[&str], &str, i32); 10] = [
        (&["solve", "-"], "p.", 0),
        (&["solve", "-"], "p. :- p.", 0),
        (&["solve", "-"], "p :- ,", 1),
        (&["solve", "missing.lp"], "", 1),
        (&["query", "p &", "-"], "p.", 1),
        (&["solve"], "", 2),
        (&["solve", "-c", "n", "-"], "", 2),
        (&["--semantics", "esd", "--base", "flp"], "", 2),
        (&["solve", "--ground-limit", "1000", "-"], endless, 3),
        (&["solve", "--time-limit", "0.1", "-"], endless, 3),
    ];
    for (arguments, input, status) in calls {
        assert_eq!(run(arguments, input).status, status, "{arguments:?}");
    }
    let unknown = run(&["solve", "--semantics", "g99", "-"], "");
    assert!(unknown.status == 2 && unknown.err.contains("se16, g94, g11, k15, esd"), "{}", unknown.err);
    let greedy = run(&["solve", "--memory-limit", "100", "-"], endless);
    assert!(greedy.status == 3 && greedy.err.contains("memory limit of 100 MB"), "{}", greedy.err);
}

#[test]
fn a_script_goes_on_past_errors() {
    let script = run(&["--json"], "a. b :-\n  a.\nc :- , a.\n% a comment\n?- b\n:lisst\nd :- b\n:list\n:quit\ne.\n");
    let objects = script.objects();
    let kinds: Vec<_> = objects.iter().map(|object| object["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["added", "added", "error", "answer", "error", "error", "list", "ok"]);
    assert_eq!((&objects[2]["line"], &objects[2]["column"], script.status), (&json!(3), &json!(6), 1));
    assert_eq!(objects[6]["rules"], json!([{"rule": "r1", "text": "a."}, {"rule": "r2", "text": "b :-\n  a."}]));
    assert!(objects.iter().all(|object| object["ms"].is_number()));
}

#[test]
fn a_program_can_converse() {
    let folder = folder_with(&[("pair.wv", PAIR)]);
    let mut child = program_in(folder.path())
        .args(["--json", "pair.wv"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    for (input, expected) in
        [("r.", r#""rule":"r4""#), ("?- K p", r#""some":true,"all":false"#), (":stats", r#""components":1"#)]
    {
        writeln!(child.stdin.as_mut().unwrap(), "{input}").unwrap();
        assert!(replies.next().unwrap().unwrap().contains(expected), "{input}");
    }
    assert!(std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder_with(&[("many.wv", "p(1..100000).")]);
    let mut child = program_in(folder.path())
        .args(["solve", "many.wv"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn flags_outrank_files() {
    let folder = folder_with(&[
        ("a.lp", "#semantics g94. #const n = 1. p(n) :- &k{p(n)}."),
        ("b.txt", "p :- not &k{q}."),
        ("c.lp", "#notation paper. p :- !q."),
    ]);
    let known = |arguments: &[&str]| {
        let views =
            run_in(folder.path(), &[&["solve", "--json", "-n", "0"], arguments].concat(), "").objects().remove(0);
        list(&views["world_views"]).iter().map(|view| view["known"].to_string()).collect::<String>()
    };
    assert_eq!(known(&["a.lp"]), r#"[]["p(1)"]"#);
    assert_eq!(known(&["a.lp", "-c", "n=f(2)"]), r#"[]["p(f(2))"]"#);
    assert_eq!(known(&["a.lp", "--semantics", "k15"]), "[]");
    assert_eq!(known(&["b.txt"]), r#"["p"]"#);
    assert_eq!(known(&["c.lp"]), r#"["p"]"#);
}

#[test]
fn notes_go_to_standard_error() {
    let folder = folder_with(&[("a.lp", "p :- not &k{q}."), ("b.lp", "p :- not not p.")]);
    let notes = |arguments: &[&str]| run_in(folder.path(), arguments, "p :- not q.\nr :- not q.\n?- pp(1)\n").err;
    assert!(notes(&["solve", "a.lp"]).contains("g94") && notes(&["solve", "--semantics", "se16", "a.lp"]).is_empty());
    assert!(
        notes(&["solve", "b.lp"]).contains("the base is now stable")
            && notes(&["solve", "--base", "stable", "b.lp"]).is_empty()
    );
    let script = notes(&["--json"]);
    assert!(
        script.matches("epistemic").count() == 1
            && script.contains("pp/1 occurs nowhere in the knowledge base; did you mean p/0?"),
        "{script}"
    );
}

#[test]
fn queries_in_files_are_answered() {
    let folder = folder_with(&[("a.wv", "p | q.\n?- K p\n?- M p,\n   M q.\n")]);
    let answers = &run_in(folder.path(), &["solve", "--json", "a.wv"], "").objects()[0]["answers"];
    assert_eq!((&answers[0]["some"], &answers[1]["some"]), (&json!(false), &json!(true)));
    assert!(run_in(folder.path(), &["a.wv"], "").out.contains("?- M p & M q\nyes"));
}

#[test]
fn query_can_explain() {
    let objects = run(&["query", "--json", "--why", "-p", "-"], "-p :- not q.").objects();
    assert_eq!((&objects[0]["all"], &objects[1]["guess"]), (&json!(true), &json!(["not q"])));
}

#[test]
fn colour_is_as_asked() {
    assert!(!run(&["solve", "-"], PAIR).out.contains('\u{1b}'));
    assert!(run(&["solve", "--color", "always", "-"], PAIR).out.contains('\u{1b}'));
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["completions", shell], "").out.contains("time-limit"), "{shell}");
    }
}

#[test]
fn other_solvers_notations() {
    let asp = ["--notation", "asp"];
    assert_eq!(
        solved(&asp, "p v ¬p. q ← M p, not K p. r :- not &k{~ q}, &m{ not -p }. ← not M r."),
        "{-p q r} {p q r}"
    );
    assert_eq!(
        solved(&asp, "a(1). b(X) :- K a(X). c :- a(X) & X > 0. d(K-1,M) :- a(K), a(M), K - 1 < M."),
        "{a(1) b(1) c d(0,1)}"
    );
    assert_eq!(
        solved(&[], "p ∨ q. r <- ∃X (d(X) ∧ X<-1) ⊃ ⊥. d(-2). s ← ¬r, (1+1)*2 = 4, ∼p → ⊤."),
        "{d(-2) p s} {d(-2) q s}"
    );
}

#[test]
fn a_limit_gives_what_was_established() {
    let call = ["query", "--json", "--semantics", "g94", "--time-limit", "2", "sure(X)", "-"];
    let stopped = run(&call, crate::programs::HARD_TO_RULE_OUT);
    let partial = &stopped.objects()[0]["partial"];
    assert_eq!((stopped.status, &partial["some"], &partial["all"]), (3, &true.into(), &true.into()));
    let open = serde_json::json!({"values": {"X": "2"}, "some": true, "all": null});
    assert_eq!(partial["bindings"][1], open);
    let within = run(&[&call[..], &["--view", "1"]].concat(), crate::programs::HARD_TO_RULE_OUT);
    assert_eq!((within.status, &within.objects()[0]["bindings"][1]["all"]), (0, &true.into()));
}

#[test]
fn solve_does_not_wait_for_hard_consequences() {
    let program =
        "h(1..14). { in(P,H) : h(H) } = 1 :- h(P). :- in(P,H), in(Q,H), P < Q. { x }. :- x, in(_,1). #show x/0.";
    let text = run(&["solve", "-"], program);
    assert!(text.status == 0 && text.out.contains("undecided x"), "{}", text.out);
    let view = &run(&["solve", "--json", "--no-consequences", "-"], program).objects()[0]["world_views"][0];
    assert!(view.get("known").is_none() && view["guess"].is_array());
}
