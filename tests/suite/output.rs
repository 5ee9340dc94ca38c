//! What programs and files are given: shares in digits, tables with nothing around them, and the page that was asked for.

use serde_json::json;

use crate::support::{folder_with, run, run_in};

/// `k(rare)` holds in one of 2^n answer sets.
fn lottery(n: u32) -> String {
    format!("{{ c(1..{n}) }}. k(rare) :- {n} {{ c(X) }}. k(usual) :- !k(rare).")
}

#[test]
fn a_share_has_significant_digits() {
    for (n, ratios, percentages) in [
        (1, ["0.500000", "0.500000"], ["50.0%", "50.0%"]),
        (5, ["0.968750", "0.031250"], ["96.9%", "3.1%"]),
        (10, ["0.999023438", "0.000976563"], ["99.902%", "0.098%"]),
        (21, ["0.999999523163", "0.000000476837"], ["99.999952%", "0.000048%"]),
        (40, ["0.999999999999091", "9.09495e-13"], [">99.99999999%", "9.1e-11%"]),
        (200, ["0.999999999999999", "6.22302e-61"], [">99.99999999%", "6.2e-59%"]),
    ] {
        let table = run(&["query", "--csv", "--share", "k(X)", "-"], lottery(n)).out;
        assert_eq!(table.lines().skip(1).map(|row| row.split(',').nth(1).unwrap()).collect::<Vec<_>>(), ratios);
        for (value, percentage) in ["usual", "rare"].into_iter().zip(percentages) {
            let text = run(&["query", "--share", &format!("k({value})"), "-"], lottery(n)).out;
            assert!(text.starts_with(&format!("{percentage}: ")), "{text}");
        }
    }
    let rows = run(&["query", "--share", "k(X)", "-"], lottery(21)).out;
    assert!(rows.ends_with("\n  99.999952%  usual\n   0.000048%  rare\n"), "{rows}");
    for (formula, ratio, percentage) in [("a", "1.000000,", "100%: "), ("!a", "0.000000,", "0%: ")] {
        assert!(run(&["query", "--csv", "--share", formula, "-"], "a. {b}.").out.contains(ratio));
        assert!(run(&["query", "--share", formula, "-"], "a. {b}.").out.starts_with(percentage));
    }
}

#[test]
fn each_ratio_is_within_its_last_digit() {
    let program = "1 { d(1..997) } 1. below(N) :- d(X), N = (2; 11; 100; 101; 499; 900; 990; 997), X < N.";
    let table = run(&["query", "--csv", "--share", "below(N)", "-"], program).out;
    assert_eq!(table.lines().count(), 9, "{table}");
    for row in table.lines().skip(1) {
        let cells: Vec<f64> = row.split(',').take(2).map(|cell| cell.parse().unwrap()).collect();
        let exact = (cells[0] - 1.0) / 997.0;
        assert!((cells[1] - exact).abs() <= 5e-6 * exact.min(1.0 - exact), "{row}");
    }
}

/// It has a world view from n = 2 on.
const HORIZON: &str = "#const n = 1. #const top = n + 0. p(1..top). :- !p(2).";

#[test]
fn with_least_a_table_stands_alone() {
    for (flags, table) in [
        (&["--least", "n=1..3"][..], "X,all\n1,true\n2,true\n"),
        (&["--least", "n=1..3", "--view", "1"], "X,all\n1,true\n2,true\n"),
        (&["--least", "n=1..3", "--share"], "X,share,holding,total,exact\n1,1.000000,1,1,true\n2,1.000000,1,1,true\n"),
        (&["--least", "n=0..1"], "X,all\n"),
    ] {
        let run = run(&[&["query", "--csv", "p(X)", "-"], flags].concat(), HORIZON);
        assert_eq!((run.status, &*run.out), (0, table));
        assert!(run.err.contains("no world view"), "{}", run.err);
    }
    let endless = "q(0). q(X+1) :- q(X), n > 1. :- n < 2.";
    let stopped = run(&["query", "--csv", "--least", "n=1..3", "--ground-limit", "100", "q(X)", "-"], endless);
    assert_eq!((stopped.status, &*stopped.out), (3, ""));
    assert!(stopped.err.contains("n = 1 has no world view") && stopped.err.contains("limit"), "{}", stopped.err);
}

#[test]
fn with_least_every_answer_has_the_constants() {
    for call in [&["solve"][..], &["query", "p(X)"], &["query", "--share", "p(X)"], &["query", "--share", "p(1)"]] {
        let objects = run(&[call, &["-", "--json", "--least", "n=1..3"]].concat(), HORIZON).objects();
        assert_eq!((objects.len(), &objects[0]["constants"]), (1, &json!({"n": "2"})), "{call:?}");
    }
    assert!(run(&["query", "--json", "--share", "p(1)", "-"], "p(1).").objects()[0].get("constants").is_none());
}

#[test]
fn a_constant_that_no_rule_has_is_named() {
    let folder = folder_with(&[("h.wv", &format!("{HORIZON} #const m = 1. m."))]);
    for call in [&["solve"][..], &["check"], &["query", "p(X)"], &["query", "--csv", "--share", "p(X)"], &[]] {
        let run = run_in(folder.path(), &[call, &["h.wv", "--least", "m=1..3"]].concat(), "");
        assert!(run.status == 1 && run.err.contains("`m` is unused") && run.err.contains("n, top"), "{}", run.err);
    }
    assert!(run_in(folder.path(), &["h.wv"], ":least m=1..3\n").err.contains("`m` is unused"));
    let set = run_in(folder.path(), &["solve", "h.wv", "-c", "m=2", "-c", "n=2"], "");
    assert!(set.status == 0 && set.err.matches("is unused").count() == 1 && set.err.contains("`m`"), "{}", set.err);
    assert_eq!(run_in(folder.path(), &["query", "p(m)", "h.wv", "-c", "m=2", "-c", "n=2"], "").err, "");
    for user in [":~ a. [m]", "#show m : a.", "b :- m { a }.", "#require m > 0.", "#const k = f(m). b(k)."] {
        assert_eq!(run(&["solve", "--least", "m=1..2", "-"], format!("a. {user}")).status, 0, "{user}");
    }
}

#[test]
fn an_export_is_of_the_last_reply_and_says_which() {
    let folder = folder_with(&[("k.wv", "p :- M p. q(1) :- p.")]);
    let script = ":why p\n:step\n:compare\n:export c.html\n:export c.dot\n:step\n:export s.html\n\
                  :why p\n?- q(X)\n:views\n:export w.html\n:export q.csv\n";
    let run = run_in(folder.path(), &["k.wv"], script);
    for said in [
        "wrote c.html: the comparison of the semantics",
        "wrote s.html: the steps to world view #1",
        "wrote w.html: the explanation of p",
        "wrote 1 row to q.csv: the answer to q(X)",
    ] {
        assert!(run.out.contains(said), "{}{}", run.out, run.err);
    }
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for name in ["se16", "g94", "g11", "k15", "founded", "esd"] {
        assert!(read("c.html").contains(name) && read("c.dot").contains(name), "{name}");
    }
    assert!(
        read("c.html").contains("main.worldviews { font: 14px/1.45 ui-monospace") && !read("s.html").contains("g94")
    );
}
