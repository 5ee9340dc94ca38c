//! After any edits, a session answers as a fresh one does, and redoes only what changed.

use fastrand::Rng;
use serde_json::Value;

use crate::generate::{Generator, Kind, pick};
use crate::programs::epistemic_rule;
use crate::reference::{BASES, SEMANTICS};
use crate::support::{Conversation, counting_seeds, folder_with, list};

/// All that a session says of its world views, but for their order and the samples it draws.
fn observed(conversation: &mut Conversation, queries: &[&str]) -> Vec<String> {
    let views = conversation.ask(":views 200");
    let complete = views["complete"] == true;
    let describe = |view: &Value| format!("{} {} {}", view["guess"], view["known"], view["possible"]);
    let mut seen: Vec<String> =
        if complete { list(&views["world_views"]).iter().map(describe).collect() } else { Vec::new() };
    seen.sort();
    for query in queries {
        let answer = conversation.ask(query);
        seen.push(format!(
            "{query}: {} {} {} {}",
            answer["consistent"], answer["some"], answer["all"], answer["bindings"]
        ));
    }
    seen
}

/// Tells how often it has compared the two.
fn edits_match_a_fresh_session(
    rng: &mut Rng,
    (notation, base): (&str, &str),
    queries: &[&str],
    mut rule: impl FnMut(&mut Rng) -> String,
) -> usize {
    let mut compared = 0;
    let new = |options: &[&str]| {
        Conversation(
            worldviews::KnowledgeBase::with_options(&[&["--json", "--notation", notation], options].concat()).unwrap(),
        )
    };
    let mut session = new(&[]);
    let mut log = format!(":base {base}\n");
    session.ask(&log);
    for _ in 0..25 {
        let rules = session.ask(":list");
        let input = match rng.u8(..20) {
            0..=3 if !list(&rules["rules"]).is_empty() => {
                format!(":retract {}", pick(rng, list(&rules["rules"]))["rule"].as_str().unwrap())
            }
            4..=5 => ":undo".to_owned(),
            6 => ":redo".to_owned(),
            7 => format!(":semantics {}", pick(rng, &SEMANTICS)),
            8 => format!(":base {}", pick(rng, &BASES)),
            9 => format!("{} {}", rule(rng), rule(rng)),
            _ => rule(rng),
        };
        log += &format!("{input}\n");
        session.try_ask(&input);
        if rng.u8(..3) == 0 {
            let texts: Vec<String> = list(&session.ask(":list")["rules"])
                .iter()
                .map(|rule| rule["text"].as_str().unwrap().to_owned())
                .collect();
            let logic = session.ask(":views 1");
            let mut fresh =
                new(&["--semantics", logic["semantics"].as_str().unwrap(), "--base", logic["base"].as_str().unwrap()]);
            fresh.0.add(&texts.join("\n")).unwrap();
            assert_eq!(observed(&mut session, queries), observed(&mut fresh, queries), "\n{log}");
            log += "% compared\n";
            compared += 1;
        }
    }
    compared
}

#[test]
fn edits_to_programs_with_aggregates_and_recursion() {
    counting_seeds(120, 800, |rng| {
        edits_match_a_fresh_session(
            rng,
            ("asp", "default"),
            &["?- K p(X)", "?- M q(1) & not s", "?- not r(X)"],
            epistemic_rule,
        )
    });
}

#[test]
fn edits_to_programs_that_range_over_constants() {
    counting_seeds(120, 800, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        edits_match_a_fresh_session(
            rng,
            ("paper", "default"),
            &["?- K p(X)", "?- not q(X)", "?- exists X (p(X))"],
            |rng| match rng.u8(..4) {
                0 => format!("{}({}).", pick(rng, &["p", "q", "d"]), pick(rng, &["a", "b", "c"])),
                _ => Generator::new(rng, Kind::FirstOrder, semantics).rule().to_string(),
            },
        )
    });
}

#[test]
fn edits_to_aggregates_under_every_base() {
    const RULES: [&str; 14] = [
        "f(1).",
        "f(2).",
        "f(1) | f(3).",
        "g(1).",
        "{ g(2) }.",
        "f(X) :- g(X).",
        "n(N) :- N = #count{ X : f(X) }.",
        "m(N) :- N = #sum{ X : n(X) }.",
        "s :- 2 { f(X) }.",
        "s :- not f(_).",
        "t :- g(X) : f(X).",
        "t :- #max{ X : g(X), not f(X) } > 1.",
        "1 { h(X) : f(X) } 1.",
        "u :- not &k{n(1)}.",
    ];
    for base in BASES {
        counting_seeds(40, 250, |rng| {
            edits_match_a_fresh_session(rng, ("asp", base), &["?- K n(X)", "?- M f(X)", "?- M s"], |rng| {
                pick(rng, &RULES).to_owned()
            })
        });
    }
}

#[test]
fn an_aggregate_does_not_keep_what_it_counts_alive() {
    for base in BASES {
        let mut conversation = Conversation::with(&["--base", base], "n(N) :- N = #count{X : f(X)}.");
        conversation.ask("f(1).");
        conversation.ask(":undo");
        assert_eq!(conversation.ask("?- K n(0)")["all"], true, "{base}");
    }
}

const STUDENTS: &str = "student(1..500). fair(X) | high(X) :- student(X), X \\ 2 = 0. eligible(X) :- high(X).
    load(X,N) :- student(X), N = #count{ C : takes(X,C) }. interview(X) :- student(X), not eligible(X).";

/// The instances grounded and the components solved for an edit and a query.
fn cost(conversation: &mut Conversation, edit: &str) -> (u64, u64) {
    conversation.ask(edit);
    conversation.ask("?- K interview(2)");
    let stats = conversation.ask(":stats");
    assert_eq!(stats["solved"].as_u64().unwrap() + stats["reused"].as_u64().unwrap(), stats["components"]);
    (stats["grounded"].as_u64().unwrap(), stats["solved"].as_u64().unwrap())
}

#[test]
fn an_edit_costs_what_it_changes() {
    let mut conversation = Conversation::with(&[], STUDENTS);
    assert_eq!(cost(&mut conversation, ":list").1, 2, "five hundred students come to two shapes");
    for (edit, most_solved) in [
        ("student(502).", 0),
        ("high(2).", 0),
        ("takes(4,logic).", 0),
        ("eligible(X) :- fair(X), X = 6.", 1),
        ("rain :- not sun.", 0),
    ] {
        let (grounded, solved) = cost(&mut conversation, edit);
        assert!(grounded < 12 && solved <= most_solved, "{edit}: {grounded} grounded, {solved} solved");
    }
    for again in [":undo", ":undo", ":redo", ":clear", ":undo"] {
        assert_eq!(cost(&mut conversation, again).1, 0, "{again}");
    }
    assert_eq!(cost(&mut conversation, ":semantics g94").1, 3);
    assert_eq!(cost(&mut conversation, ":undo"), (0, 0));
}

#[test]
fn what_edits_leave_behind_is_bounded() {
    let mut conversation = Conversation::with(&[], "interview(X) :- student(X), not eligible(X).");
    let mut largest = 0;
    for student in 0..10_000 {
        conversation.ask(&format!("student({student})."));
        conversation.ask(":undo");
        largest = largest.max(conversation.ask(":stats")["instances"].as_u64().unwrap());
    }
    assert!(largest < 10_000, "{largest} instances were kept");
}

#[test]
fn a_new_constant_reaches_the_rules_over_constants() {
    let mut conversation = Conversation::with(&[], "innocent(X) :- not guilty(X). person(ann).");
    conversation.ask("owns(bob,car).");
    assert_eq!(list(&conversation.ask("?- innocent(X)")["bindings"]).len(), 3);
    conversation.ask(":retract owns(bob,car)");
    assert_eq!(list(&conversation.ask("?- innocent(X)")["bindings"]).len(), 1);
}

#[test]
fn a_retracted_disjunction_supports_no_loop() {
    let mut conversation = Conversation::with(&[], "d(a). q(X) :- q(X). p(X) :- d(X), q(X).");
    for input in ["p(b) | q(b).", "?- q(b)", ":undo"] {
        conversation.ask(input);
    }
    assert_eq!(list(&conversation.ask("?- not q(X)")["bindings"]).len(), 1);
}

#[test]
fn reload_applies_the_difference() {
    let folder = folder_with(&[("main.wv", "a.\nb :- a.\n#include \"more.wv\".\n"), ("more.wv", "c.")]);
    let mut conversation = Conversation::new(&[]);
    conversation.ask(&format!(":load {}", folder.path().join("main.wv").display()));
    conversation.ask("typed.");
    std::fs::write(folder.path().join("main.wv"), "% now with a comment\nb :- a.\nd.\n").unwrap();
    assert_eq!(
        conversation.ask(":reload")["message"],
        "reloaded 1 file: 1 rule added, 2 rules removed\n  removed r1  a.\n  removed r3  c.\n  added   r5  d."
    );
    let numbers = |conversation: &mut Conversation| {
        list(&conversation.ask(":list")["rules"]).iter().map(|rule| rule["rule"].to_string()).collect::<String>()
    };
    assert_eq!(numbers(&mut conversation), r#""r2""r4""r5""#);
    std::fs::write(folder.path().join("main.wv"), "b :- .. a.").unwrap();
    assert_eq!(conversation.try_ask(":reload")["kind"], "error");
    conversation.ask(":undo");
    assert_eq!(numbers(&mut conversation), r#""r1""r2""r3""r4""#);
}
