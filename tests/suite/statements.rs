//! What replies say is true, in the places where it is easy to say something false.

use worldviews::KnowledgeBase;

use crate::checker::Checker;
use crate::reference::{Ground, Program, Rule, parse};
use crate::support::{Conversation, folder_with, list, program_in, transcript};

fn said(inputs: &[&str]) -> String {
    transcript(&mut KnowledgeBase::with_options(&["--threads", "1"]).unwrap(), inputs)
}

#[test]
fn why_not_finds_the_rule_behind_any_head() {
    insta::assert_snapshot!(said(&[
        "w(1..2). n(N) :- N = #count{X : w(X)}. b(X) : w(X). h(X*X) :- w(X). i(X) :- not w(X).",
        ":whynot n(3)",
        ":whynot b(3)",
        ":whynot h(3)",
        ":whynot w(5)",
        ":whynot i(zed)",
        "{ v(1..2) }. :- !v(1). m(N) :- N = #count{X : v(X)}. low(N) :- N = #min{X : w(X)}. c(X) : w(X), !h(X) | z.",
        ":whynot m(0)",
        ":whynot low(2)",
        ":whynot c(1)",
        ":whynot nothing",
    ]));
}

#[test]
fn hiding_and_showing_change_no_standing() {
    insta::assert_snapshot!(said(&[
        "a(1). b(X) :- a(X).",
        "#show b/1.",
        "a(2).",
        "#show f(X) : a(X).",
        ":undo",
        ":retract r3"
    ]));
}

#[test]
fn members_and_queries_keep_their_text() {
    insta::assert_snapshot!(said(&[
        "p(1..2). e(2,7). q(X) :- p(X), not e(X,_). r :- not 3 { p(X) }, not exists Y (s(Y)).",
        ":views",
        ":why q(1)",
        ":guess {not e(1,_), not 3 { p(X) }, not exists Y (s(Y))}",
        ":whynot e(1,_)",
        ":why M !e(1,_)",
        "?- p(X), X > 1",
        "?- 2 < 1",
    ]));
}

#[test]
fn an_undefined_term_is_pointed_at() {
    insta::assert_snapshot!(said(&[
        "{ on(1..2) } = n-1.",
        "step(0..last).",
        "d(0..1). q(X) :- d(X), { d(1/X) } 5.",
        ":notation asp",
        "big(2147483647+1).",
    ]));
}

#[test]
fn a_comparison_claims_agreement_only_among_those_that_finished() {
    assert!(
        said(&["{a} 1.", ":compare"]).contains("se16, g94, g11, k15, founded give the same world view.\nThey agree")
    );
    let many = said(&["d(1..5). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).", ":compare"]);
    assert!(many.contains("agree on what is known and possible.") && !many.contains("the same"), "{many}");
}

#[test]
fn an_export_is_of_the_last_explanation_that_still_holds() {
    let folder = folder_with(&[]);
    let mut conversation = Conversation::with(&[], "one.");
    let export = format!(":export {}", folder.path().join("c.html").display());
    conversation.ask(":why one");
    conversation.ask(":- one.");
    assert_eq!(conversation.try_ask(&export)["kind"], "error");
    conversation.ask(":conflict");
    conversation.ask(&export);
    let page = std::fs::read_to_string(folder.path().join("c.html")).unwrap();
    assert!(page.contains("This fact cannot hold") && !page.contains("is known"), "{page}");
}

#[test]
fn a_false_default_that_becomes_its_literal_gives_a_derivation() {
    let rule = |head: &str, body: &[&str]| Rule {
        head: parse(head).unwrap(),
        choice: false,
        body: body.iter().map(|part| parse(part).unwrap()).collect(),
    };
    let program = Program(vec![rule("p", &["C !q"]), rule("q | r", &["C q"]), rule("#false", &["!r"])]);
    let ground = Ground::new(&program, "esd", "stable");
    let explanation = Conversation::like(&ground, &program).ask(":why p");
    assert_eq!(
        Checker { program: &program, ground: &ground }.explanation(&explanation, &ground.world_views()[0]),
        Ok(())
    );
    assert!(list(&explanation["steps"]).iter().all(|step| step["reason"] != "forced"), "{explanation}");
}

#[test]
fn a_lack_of_memory_is_a_limit() {
    let folder = folder_with(&[("small.wv", "p | q."), ("large.wv", "{ p(1..9000000) }.")]);
    for (kilobytes, file) in [(60_000, "small.wv"), (200_000, "small.wv"), (400_000, "large.wv")] {
        let program = program_in(folder.path());
        let call = format!("ulimit -v {kilobytes}; exec '{}' solve {file}", program.get_program().display());
        let output = std::process::Command::new("sh").current_dir(folder.path()).args(["-c", &call]).output().unwrap();
        let status = output.status.code();
        let said = String::from_utf8_lossy(&output.stderr);
        let is_solved = status == Some(0) && file == "small.wv";
        assert!(is_solved || (status == Some(3) && said.contains("memory limit")), "{call}: {status:?} {said}");
    }
}

#[test]
fn the_memory_of_a_host_stops_no_library_call() {
    let host = vec![1u8; 400 << 20];
    let mut knowledge = KnowledgeBase::with_options(&["--memory-limit", "380"]).unwrap();
    knowledge.add("{ p(1..30000) }.").unwrap();
    assert!(knowledge.query("M p(7)").unwrap().all);
    std::hint::black_box(host);
}

#[test]
fn a_clash_may_have_the_only_default() {
    let conflict = Conversation::with(&["--semantics", "esd"], "q. :- C !r, !r. r :- K r.").ask(":conflict");
    assert_eq!(conflict["clash"], serde_json::json!(["r2"]));
}
