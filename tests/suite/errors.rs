//! Bad input gets a clear error, and never costs the knowledge base.

use fastrand::Rng;
use worldviews::{ErrorKind, KnowledgeBase};

use crate::generate::{any_small_case, pick};
use crate::programs::plain_program;
use crate::support::{Conversation, folder_with, for_seeds, list, run_in, solved, transcript};

#[test]
fn messages() {
    let paper = [
        "p :- q",
        "p :- q\nr :- s.",
        "p :- q r.",
        "p(a :- q.",
        "p :- .. q.",
        "name(“Ann”).",
        "name('Ann').",
        "name(\"Ann).",
        "Student(ann).",
        "p :- Kq.",
        "p :- Kq(a).",
        "p :- \\+ q.",
        "p, q.",
        "p :- q; r.",
        "p :- &k{q}.",
        "p(1000000000000000000).",
        "p(2147483647**2).",
        "café.",
        "p :- 1 + 2.",
        "p :- C q.",
        "p :- K (q | M r).",
        "#edge (a,b) : p.",
        ":~ p. [1]",
        "#script (python)",
        "#edge (a,b).",
        "#include <incmode>.",
        "p(@f(1)).",
        "&show.",
        "p :- &diff{ x } < 1.",
        "#shw p/1.",
        "#const a = b. #const b = a.",
        "#semantics g99.",
        "%* open",
        "?- K",
        "?- p &",
        ":qit",
        ":retract r99",
        ":view 0",
        ":why",
        ":guess {not zebra}",
        ":load scholarshp",
        ":save",
        ":export rules.txt",
    ];
    let asp = [
        ":notation asp",
        "p(X) :- not q(X).",
        "p :- #count{ Y : q(Z) } > 0.",
        "p :- !q.",
        "p :- q | r.",
        ":semantics esd",
        "{p}.",
    ];
    insta::assert_snapshot!(transcript(&mut KnowledgeBase::new(), paper.iter().chain(&asp)));
}

#[test]
fn a_failed_input_changes_nothing() {
    let mut knowledge = KnowledgeBase::with_options(&["--ground-limit", "10000"]).unwrap();
    assert_eq!(knowledge.add("n(0). c :- !d.").unwrap(), [1, 2]);
    let before = knowledge.world_views(None).unwrap();
    for bad in [
        "a. b :- ,",
        "n(X+1) :- n(X).",
        "m(999999999999999999 + X) :- n(Y), X = Y+1.",
        "t(f(X)) :- t(X). t(0).",
        "a. #include \"missing.lp\".",
    ] {
        let error = knowledge.add(bad).unwrap_err();
        assert!(error.position().is_some(), "{error}");
        assert_eq!(knowledge.world_views(None).unwrap(), before, "{bad}");
    }
    assert_eq!(knowledge.add("e.").unwrap(), [3]);
}

#[test]
fn a_semantics_that_refuses_a_rule_is_not_switched_to() {
    let mut conversation = Conversation::with(&["--semantics", "esd"], "p :- C p.");
    assert_eq!(conversation.try_ask(":semantics g94")["hint"], "nothing has changed; retract r1 first");
    assert_eq!(conversation.ask(":views")["semantics"], "esd");
}

#[test]
fn extreme_input_is_refused_by_name() {
    let many = |text: &str| text.repeat(100_000);
    let inputs = [
        format!("p :- {}q{}.", many("("), many(")")),
        format!("p({}1{}).", many("f("), many(")")),
        format!("p :- {}q.", many("!")),
        format!("p :- {}q.", many("not ")),
        format!("p({}1).", many("-")),
        format!("p({}1{}).", many("|"), many("|")),
        format!("p :- {}q.", many("q -> ")),
        format!("p({}2).", many("2**")),
        format!("p :- {}q.", many("forall X ")),
        format!("p :- {}q{}.", "-(a <-> ".repeat(60), ")".repeat(60)),
        format!("p({}0).", "(1;2),".repeat(60)),
        "n(N) :- N = #count{X : X=1..2000000000}.".to_owned(),
        "p(0). p(f(X,X)) :- p(X).".to_owned(),
        many("p :- q, 12345678901234567890") + ".",
    ];
    let mut knowledge = KnowledgeBase::with_options(&["--ground-limit", "100000", "--json"]).unwrap();
    for input in inputs {
        let error = knowledge.add(&input).expect_err(&input[..20]);
        assert!(
            error.kind() == ErrorKind::Limit && error.message().contains("limit") && error.position().is_some(),
            "{}: {error}",
            &input[..20]
        );
    }
}

#[test]
fn large_but_ordinary_input_works() {
    assert_eq!(solved(&[], &format!("p({}1).", "1+".repeat(49_999))), "{p(50000)}");
    assert_eq!(solved(&[], &format!("q. p :- {}q{}.", "(".repeat(900), ")".repeat(900))), "{p q}");
    assert_eq!(solved(&[], &format!("p :- {}q.", "!".repeat(901))), "{p}");
    assert_eq!(solved(&[], "p(-2147483648). q(-2147483648 \\ -1)."), "{p(-2147483648) q(0)}");
    let mut chain = Conversation::with(&[], "n(0) | m. n(X+1) :- n(X), X < 20000.");
    let explanation = chain.ask(":why n(5000)");
    assert_eq!((list(&explanation["steps"]).len(), &explanation["complete"]), (10_003, &true.into()));
    assert_eq!(chain.ask(":why n(20000)")["formula"], "n(20000)");
}

#[test]
fn an_include_cycle_reads_each_file_once() {
    let folder =
        folder_with(&[("a.lp", "a. #include \"sub dir/b.lp\"."), ("sub dir/b.lp", "b. #include \"../a.lp\".")]);
    let run = run_in(folder.path(), &["query", "a, b", "a.lp"], "");
    assert!(run.out.starts_with("yes") && run.err.contains("more than once"), "{}", run.err);
}

fn mutated(rng: &mut Rng, text: &str) -> Vec<u8> {
    let pieces = [
        "(",
        ")",
        "{",
        "}",
        ".",
        ",",
        ";",
        ":",
        ":-",
        "\"",
        "%*",
        "%",
        "\\",
        "-",
        "not ",
        "K ",
        "|",
        "&",
        "_",
        "X",
        "9999999999",
        "\n",
        "é",
        "\0",
        "#",
        "..",
        "=",
        "?- ",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(..4));
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.u8(..)),
            2 => drop(bytes.drain(at..end)),
            _ => drop(bytes.splice(at..end.min(at + 1), pick(rng, &pieces).bytes())),
        }
    }
    bytes
}

#[test]
fn mutated_programs_never_panic() {
    let mut refused = 0;
    for_seeds(2000, |rng| {
        let (notation, program) =
            if rng.bool() { ("asp", plain_program(rng)) } else { ("paper", any_small_case(rng).0.to_string()) };
        let mut knowledge =
            KnowledgeBase::with_options(&["--notation", notation, "--semantics", "g94", "--ground-limit", "2000"])
                .unwrap();
        for reply in knowledge.execute(&String::from_utf8_lossy(&mutated(rng, &program))) {
            refused += usize::from(reply.error().is_some());
            assert!(
                reply
                    .error()
                    .is_none_or(|error| reply.to_string().starts_with("error: ") && !error.message().is_empty())
            );
        }
    });
    assert!(refused > 1000);
}

#[test]
fn mutated_knowledge_bases_load_whole_or_not_at_all() {
    let folder = folder_with(&[]);
    let path = folder.path().join("mutated.ron");
    for_seeds(600, |rng| {
        std::fs::write(&path, mutated(rng, include_str!("../fixtures/format-1.ron"))).unwrap();
        let mut conversation = Conversation::with(&["--ground-limit", "2000"], "kept.");
        let failed = conversation.try_ask(&format!(":load {}", path.display()))["kind"] == "error";
        assert_eq!(conversation.ask(":list")["rules"][0]["text"] == "kept.", failed);
    });
}
