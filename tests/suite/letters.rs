//! `K` and `M` before an aggregate: the operator, or a variable that bounds it.

use crate::support::{Conversation, folder_with, run, run_in, solved, strings};

const FREE: &str = "{ p(1..3) }. n(2).";

/// Every subset of the three atoms is an answer set, so the count takes each value from 0 to 3.
#[test]
fn in_a_query_a_lone_letter_is_the_operator() {
    let mut conversation = Conversation::with(&[], FREE);
    for (query, holds) in [
        ("M #count{X : p(X)} >= 2", true),
        ("K #count{X : p(X)} >= 0", true),
        ("K #count{X : p(X)} >= 1", false),
        ("M #count{X : p(X)} >= 4", false),
        ("M #sum{X : p(X)} = 6", true),
        ("M #max{X : p(X)} = 2, M #min{X : p(X)} = 3", true),
        ("M{p(X) : p(X)} 0", true),
        ("M %* at best *% { p(1); p(2) } = 2", true),
        ("M #count{M : p(M)} = 3", true),
        ("K M #count{X : p(X)} = 3", true),
        ("not M #count{X : p(X)} = 4", true),
        ("!K #count{X : p(X)} = 3", true),
        ("-M #count{X : p(X)} > 3", true),
        ("K -M #count{X : p(X)} > 3", true),
        ("(M #count{X : p(X)} = 3) & K #count{X : p(X)} <= 3", true),
        ("forall X (n(X) -> M #count{Y : p(Y)} = X)", true),
        ("exists M (n(M)), M #count{X : p(X)} = 3", true),
    ] {
        let answer = conversation.ask(&format!("?- {query}"));
        assert_eq!((&answer["all"], answer.get("bindings")), (&holds.into(), None), "{query}");
        assert_eq!(conversation.ask(&format!("?- {}", answer["query"].as_str().unwrap()))["all"], holds, "{query}");
    }
    assert_eq!(conversation.ask(":share M #count{X : p(X)} >= 2")["holding"], "8");
    assert_eq!(conversation.ask(":count M #count{X : p(X)} >= 2")["holding"], "1");
    assert_eq!(conversation.ask(":why M #count{X : p(X)} >= 2")["holds"], true);
}

/// Each rule, and the same in words that leave no doubt.
const RULES: [(&str, &str); 13] = [
    ("a :- M #count{X : p(X)} >= 3.", "a :- M (#count{X : p(X)} >= 3)."),
    ("a :- K #count{X : p(X)} >= 1.", "a :- K (#count{X : p(X)} >= 1)."),
    ("a :- n(N), M #count{X : p(X)} = N.", "a :- n(N), M (#count{X : p(X)} = N)."),
    ("a :- n(K), M #count{X : p(X)} = K.", "a :- n(K), M (#count{X : p(X)} = K)."),
    ("a :- K {p(1)} <= 1, K {p(2)} <= 1.", "a :- K ({p(1)} <= 1), K ({p(2)} <= 1)."),
    ("#require M #count{X : p(X)} >= 3.", "#require M (#count{X : p(X)} >= 3)."),
    (":~ M #count{X : p(X)} >= 3. [5]", ":~ M (#count{X : p(X)} >= 3). [5]"),
    ("a :- n(M), M #count{X : p(X)}.", "a :- n(M), M <= #count{X : p(X)}."),
    ("a :- K #count{X : p(X)}, K = 2.", "a :- K <= #count{X : p(X)}, K = 2."),
    ("a(K) :- K #count{X : p(X)}.", "a(K) :- K <= #count{X : p(X)}."),
    ("a :- exists K (n(K) & K #count{X : p(X)}).", "a :- exists K (n(K) & K <= #count{X : p(X)})."),
    ("K { a; b; c } K :- n(K).", "K <= { a; b; c } <= K :- n(K)."),
    (":~ n(M), M #count{X : p(X)}. [-M]", ":~ n(M), M <= #count{X : p(X)}. [-M]"),
];

#[test]
fn a_rule_means_the_same_typed_saved_and_exported() {
    for (rule, plain) in RULES {
        let folder = folder_with(&[]);
        let views = |arguments: &[&str], script: &str| {
            let run = run_in(folder.path(), &[&["--json", "--answer-sets", "all"], arguments].concat(), script);
            assert_eq!(run.status, 0, "{rule}: {}", run.out);
            let view = run.objects().pop().unwrap()["world_views"][0].take();
            (view["answer_sets"].clone(), view["cost"].clone())
        };
        let expected = views(&[], &format!("{FREE} {plain}\n:views\n"));
        assert!(expected.0.is_array(), "{plain}");
        assert_eq!(views(&[], &format!("{FREE} {rule}\n:save k\n:export k.wv\n:views\n")), expected, "{rule}");
        for file in ["k.ron", "k.wv"] {
            assert_eq!(views(&[file], ":views\n"), expected, "{rule} in {file}");
        }
        if run_in(folder.path(), &["k.ron"], ":export k.lp\n").status == 0 {
            assert_eq!(views(&["k.lp"], ":export back.wv\n:views\n"), expected, "{rule} in asp");
            assert_eq!(views(&["back.wv"], ":views\n"), expected, "{rule} through asp");
        }
    }
}

#[test]
fn in_asp_the_letter_is_a_bound() {
    assert_eq!(solved(&["--notation", "asp"], "n(1). p. a :- n(K), K { p }."), "{a n(1) p}");
    assert!(run(&["check", "--notation", "asp", "-"], "p. a :- K { p } 1.").err.contains("`K` is unsafe"));
}

#[test]
fn slips_are_named() {
    let head = run(&["check", "-"], "M { a; b }.");
    assert!(head.status == 1 && head.err.contains("`M` is the operator here"), "{}", head.err);
    let query = run(&["query", "K{ a }", "-"], "{ a }.");
    assert!(query.err.contains("always holds; write `K a`"), "{}", query.err);
}

/// Format 1 was also written where every such letter was a bound that ranged over the constants.
#[test]
fn a_saved_rule_opens_as_a_bound_where_the_operator_is_refused() {
    for (semantics, rule, opened, known) in [
        ("se16", "K { a; b }.", "K <= { a; b }.", "a b n(2)"),
        ("founded", "a :- M #count{X : n(X)} >= 0.", "a :- M <= #count{X : n(X)} >= 0.", "a n(2)"),
        ("k15", "a :- K (n(2) & M { n(2) }).", "a :- K (n(2) & M <= { n(2) }).", "n(2)"),
        ("se16", "a :- M #count{X : n(X)} >= 1.", "a :- M #count{X : n(X)} >= 1.", "a n(2)"),
    ] {
        let rules =
            format!(r#"(number: 1, notation: "paper", text: "n(2)."), (number: 2, notation: "paper", text: "{rule}")"#);
        let saved =
            format!(r#"(format: 1, semantics: "{semantics}", notation: "paper", next_rule: 3, rules: [{rules}])"#);
        let run = run_in(folder_with(&[("k.ron", &saved)]).path(), &["--json", "k.ron"], ":list\n:views\n");
        let replies = run.objects();
        assert_eq!(replies[0]["rules"][1]["text"], opened, "{}", run.out);
        assert_eq!(strings(&replies[1]["world_views"][0]["known"]).join(" "), known, "{rule}");
    }
}
