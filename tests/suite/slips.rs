//! Warnings, `check`, and messages that name their cause.

use serde_json::json;
use worldviews::KnowledgeBase;

use crate::support::{folder_with, list, run, run_in, transcript};

/// The transcript of each dialogue, in a knowledge base of its own.
fn dialogues(all: &[&[&str]]) -> String {
    let said = |inputs: &&[&str]| transcript(&mut KnowledgeBase::with_options(&["--threads", "1"]).unwrap(), *inputs);
    all.iter().map(said).collect::<Vec<_>>().join("\n")
}

#[test]
fn slips_get_a_warning() {
    insta::assert_snapshot!(dialogues(&[
        &["flavour(mint). cone(1). { scoop(N,F) : flavor(F) } = 1 :- cone(N).", ":conflict"],
        &["near(X) :- road(X).", "road(a,b).", "#show near/2."],
        &["cost(pen,2). total(S) :- S = #sum{ I,P : cost(I,P) }.", ":~ cost(I,P). [I]"],
        &["guest(eve). room(7). key(G,R) :- guest(Y), room(R)."],
        &["guest(Eve).", "one(1). n(X,N) :- N = #count{ X : one(X) }."],
        &["digit(D) :- 0 <= D < 10."],
        &["m(0). sure :- K{ rain }."],
        &["a.", "r1: b :- a."],
        &["heads | tails. win :- heads.", ":- not win.", "?- win", ":semantics k15"],
    ]));
}

#[test]
fn an_underived_predicate_is_mentioned_once_when_it_matters() {
    insta::assert_snapshot!(dialogues(&[
        &["wet(X) :- outside(X), rain. outside(dog). dry.", "?- dry", "?- wet(dog)", "?- wet(dog)"],
        &["done :- paid.", ":- !done.", ":conflict"],
        &["bird(tom). flies(X) :- bird(X), !abnormal(X), !inflies(X). -swims(X) :- bird(X), !swims(X).", "?- flies(X)"],
        &["#defined late/0. fine :- late.", "?- fine", ":semantics g94", "a | b. a :- b. :- not a.", ":semantics se16"],
    ]));
}

#[test]
fn messages_name_the_cause() {
    insta::assert_snapshot!(dialogues(&[
        &[
            ":notation asp",
            "n(Y,N) :- N = #count{ Y : p(Y) }.",
            "a(Y) :- b(Y,Z) : c(Z).",
            "a(Y) :- b(Y*Y).",
            "a(Y) :- not b(Y).",
            "a :- K{ b }.",
            "a :- &m{ b, c }.",
            "size(#sum{ Y : p(Y) }).",
            "a :- K$ b.",
            "a :- $not$ b.",
            "sorts #day = {mon}.",
            "#include <incmode>.",
            "r4  a :- b.",
        ],
        &["p. q.", ":list r2", ":edit r2", ":list r7", ":edit r7", ":edit p"],
        &[":load sentinel", ":clear", "{ a }."],
        &[
            "who(X)?",
            "n(N) :- N = count{ X : p(X) }.",
            "a :- p(T), T => 9.",
            "a :- p(T), T =< 9.",
            "a :- p(T), T \\= 9.",
            ":e r1"
        ],
    ]));
}

#[test]
fn an_opened_file_is_told_alone_and_a_reload_names_its_rules() {
    let folder = folder_with(&[("a.wv", "old. same.")]);
    let path = folder.path().join("a.wv");
    let mut knowledge = KnowledgeBase::new();
    knowledge.load(&path).unwrap();
    std::fs::write(&path, "same. new.").unwrap();
    let said = transcript(&mut knowledge, [":reload", ":load murphy"]);
    assert!(
        said.contains("  removed r1  old.\n  added   r3  new.\n") && said.ends_with("1 world view · known: wrong\n"),
        "{said}"
    );
}

#[test]
fn check_reports_without_solving() {
    let pigeons = "1 { in(P,1..30) } 1 :- P = 1..31. :- in(P,H), in(Q,H), P < Q.\nok :- in(1,1), absent.\nhalf(1/0).";
    let folder = folder_with(&[
        ("hard.lp", pigeons),
        ("bad.lp", "a :- .. b.\nfine.\nc(X) :- not d(X).\ne(."),
        ("good.lp", "a."),
    ]);
    let checked = run_in(folder.path(), &["check", "--json", "hard.lp"], "");
    let place = |each: &serde_json::Value| json!([each["rule"], each["file"], each["line"], each["column"]]);
    let places: Vec<_> = list(&checked.objects()[0]["warnings"]).iter().map(place).collect();
    assert_eq!((checked.status, places), (0, vec![json!(["r3", "hard.lp", 2, 16]), json!(["r4", "hard.lp", 3, 6])]));
    let failed = run_in(folder.path(), &["check", "--json", "bad.lp"], "");
    assert_eq!(
        (failed.status, failed.objects().iter().map(|error| error["line"].clone()).collect()),
        (1, json!([1, 3, 4]))
    );
    assert_eq!(run_in(folder.path(), &["check", "good.lp"], "").out, "no errors and no warnings\n");
}

#[test]
fn a_warning_changes_no_result_and_no_status() {
    let solved = run(&["solve", "--json", "-"], "colour(red). ok :- color(red).");
    assert!(solved.err.contains("did you mean `colour`?"));
    assert_eq!((solved.status, &solved.objects()[0]["world_views"][0]["known"]), (0, &json!(["colour(red)"])));
}

#[test]
fn no_example_gets_a_warning() {
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sessions")).unwrap() {
        let path = file.unwrap().path();
        let [checked, solved] = ["check", "solve"].map(|command| run(&[command, path.to_str().unwrap()], ""));
        assert_eq!((&*checked.out, &*solved.err), ("no errors and no warnings\n", ""), "{}", path.display());
    }
}

#[test]
fn habits_from_other_solvers() {
    let inputs = [
        ":const n=8",
        ":clear",
        "#const n=100.",
        ":const n=",
        ":const m=",
        "s(1).",
        ":~ s(1).",
        ":~ s(1). [1:2]",
        "#minimize[s(1)=2].",
        ":~ s(1). [1@hi]",
        "{ a(1..2) }. n(1). :- n(N), not N {a(X)} N.",
        ":notation asp",
        "#external e(X) : s(X). [V]",
    ];
    insta::assert_snapshot!(transcript(&mut worldviews::KnowledgeBase::new(), inputs));
}
