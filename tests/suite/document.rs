//! The knowledge base as a text that an editor keeps open, and what else a prompt of another program needs.

use std::sync::{Arc, OnceLock};

use fastrand::Rng;
use worldviews::{Canceller, ErrorKind, KnowledgeBase, Options, Reply};

use crate::generate::pick;
use crate::support::{counting_seeds, folder_with, trace};

fn said(replies: &[Reply]) -> String {
    replies.iter().map(Reply::to_string).collect()
}

fn text(knowledge: &mut KnowledgeBase) -> String {
    knowledge.document().unwrap().text
}

fn after(program: &str, input: &str) -> String {
    let mut knowledge = KnowledgeBase::new();
    let replies = [knowledge.rewrite(program), knowledge.execute(input)].concat();
    assert!(replies.iter().all(|reply| reply.error().is_none()), "{}", said(&replies));
    text(&mut knowledge)
}

/// What a saved file says of the rules with their comments, the notes and the logic, but for numbers and order.
fn content(knowledge: &KnowledgeBase) -> Vec<String> {
    let ron = knowledge.to_ron();
    let (head, rest) = ron.split_once("    rules: [").unwrap();
    let (rules, notes) = rest.rsplit_once("],\n").unwrap();
    let without_number = |rule: &str| rule.split_once(',').unwrap().1.trim_end_matches([' ', '\n', '(']).to_owned();
    let mut content: Vec<String> = rules.split("number: ").skip(1).map(without_number).collect();
    content.sort();
    content.extend(head.lines().filter(|line| line.contains("semantics") || line.contains("base")).map(str::to_owned));
    content.push(notes.to_owned());
    content
}

const RULES: [&str; 8] =
    ["a.", "a.", "b :- a.", "c ; d.", "e :- not c.", ":- d,\n   e.", "f(\"é %\").", "#require M a."];

fn commented(rng: &mut Rng, statement: &str) -> String {
    let above = pick(rng, &["", "", "", "% One.\n", "%* Two. *% ", "% Three.\n\n"]);
    let beside = pick(rng, &["", "", "", "  % four\n", " %* five *%"]);
    format!("{above}{statement}{beside}")
}

fn program(rng: &mut Rng) -> String {
    const OTHERS: [&str; 7] = [
        "#semantics g94.",
        "#base stable.",
        "#notation asp.",
        "#notation paper.",
        "?- a.",
        "#program x.",
        "#program base.",
    ];
    let mut text = String::new();
    for _ in 0..rng.usize(..7) {
        let statement = if rng.u8(..4) == 0 { pick(rng, &OTHERS) } else { pick(rng, &RULES) };
        text += &commented(rng, statement);
        text += pick(rng, &["\n", "\n", " ", "\n\n", "\n  "]);
    }
    text + pick(rng, &["", "", "% The end.", "% The end.\n"])
}

fn input(rng: &mut Rng, knowledge: &KnowledgeBase) -> String {
    let rules = knowledge.rules();
    let rule = pick(rng, &RULES);
    match rng.u8(..10) {
        0 | 1 if !rules.is_empty() => format!(":retract r{}", pick(rng, &rules).number),
        2 if !rules.is_empty() => format!(":edit r{} {}", pick(rng, &rules).number, rule.replace('\n', "")),
        3 | 4 => pick(rng, &[":undo", ":undo", ":redo"]).to_string(),
        5 => pick(
            rng,
            &[
                ":semantics k15",
                ":semantics se16",
                ":base default",
                ":base flp",
                ":notation asp",
                ":clear",
                ":load murphy",
            ],
        )
        .to_string(),
        _ => commented(rng, rule),
    }
}

/// After any edits from either side, the text is a program for the same knowledge base, and has each rule in its place.
#[test]
fn the_text_says_what_the_knowledge_base_has() {
    counting_seeds(150, 2_000, |rng| {
        let mut knowledge = KnowledgeBase::new();
        let mut log = String::new();
        for _ in 0..16 {
            if rng.u8(..4) == 0 {
                let program = program(rng);
                log += &format!("rewrite {program:?}\n");
                let replies = knowledge.rewrite(&program);
                assert!(replies.iter().all(|reply| reply.error().is_none()), "{log}{}", said(&replies));
                assert_eq!(text(&mut knowledge), program, "{log}");
            } else {
                let input = input(rng, &knowledge);
                log += &format!("execute {input:?}\n");
                knowledge.execute(&input);
            }
            let document = knowledge.document().unwrap();
            let mut placed: Vec<_> =
                document.rules.iter().map(|(number, bytes)| (*number, &document.text[bytes.clone()])).collect();
            placed.sort_unstable();
            let rules = knowledge.rules();
            assert_eq!(placed, rules.iter().map(|rule| (rule.number, &*rule.text)).collect::<Vec<_>>(), "{log}");
            let mut fresh = KnowledgeBase::new();
            fresh.rewrite(&document.text);
            assert_eq!(content(&fresh), content(&knowledge), "{log}{}", document.text);
            let mut resumed = KnowledgeBase::resume(&knowledge.to_ron(), &document.text, Options::default()).unwrap();
            assert_eq!((text(&mut resumed), resumed.to_ron()), (document.text, knowledge.to_ron()), "{log}");
        }
        trace(&log);
        16
    });
}

#[test]
fn a_change_at_the_prompt_leaves_the_rest_of_the_layout() {
    let program = "% Facts.\na.  b.\n\n% Rules.\nc :- a,\n     b.  % both\nd :- c.\n\n?- d\n";
    for (input, from, to) in [
        (":retract r2", "a.  b.", "a."),
        (":retract r3", "% Rules.\nc :- a,\n     b.  % both\n", ""),
        (":edit r4 d :- a.", "d :- c.", "d :- a."),
        ("e.", "?- d\n", "?- d\ne.\n"),
        (":retract r3\n:undo", "", ""),
        (":semantics g94", "% Facts.", "#semantics g94.\n% Facts."),
        (":notation asp\ne :- not a.", "?- d\n", "?- d\n#notation asp.\ne :- not a.\n"),
    ] {
        assert_eq!(after(program, input), program.replacen(from, to, 1), "{input}");
    }
}

#[test]
fn an_edit_grounds_only_what_differs_and_answers_the_queries() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.rewrite("n(1..500).\nodd(X) :- n(X), X\\2 = 1.\np.\n");
    let replies = said(&knowledge.rewrite("q.\nn(1..500).\nodd(X) :- n(X), X\\2 = 1.\np.\n?- q"));
    assert!(replies.starts_with("1 rule added\n  added   r4  q.\n") && replies.contains("?- q\nyes"), "{replies}");
    assert!(said(&knowledge.execute(":stats")).contains("grounded 1 rule instance,"));
    assert_eq!(said(&knowledge.rewrite("q.  n(1..500).  odd(X) :- n(X), X\\2 = 1.  p.  % the same")), "");
}

#[test]
fn a_text_says_its_semantics_even_by_saying_none() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.rewrite("#semantics g94.  p :- K p.");
    assert_eq!(knowledge.count(None).unwrap().total, "2");
    assert!(said(&knowledge.rewrite("p :- K p.")).starts_with("semantics se16, base flp\n"));
    assert_eq!(knowledge.count(None).unwrap().total, "1");
}

#[test]
fn errors_and_warnings_have_their_places_in_the_text() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.rewrite("ok :- color(red).");
    let wrong = "é(.\nok.\nq :- ,.";
    let lines: Vec<_> =
        knowledge.rewrite(wrong).iter().map(|reply| reply.error().unwrap().position().unwrap().0).collect();
    assert_eq!((lines, text(&mut knowledge)), (vec![1, 3], "ok :- color(red).".to_owned()));

    knowledge.rewrite("% Später.\ncolour(red).\nok :- color(red).");
    let document = knowledge.document().unwrap();
    let [warning] = &document.warnings[..] else { panic!("{:?}", document.warnings) };
    assert_eq!((&document.text[warning.span().unwrap()], warning.position()), ("color(red)", Some((3, 7))));
}

#[test]
fn included_rules_are_written_out_once_the_prompt_changes_something() {
    let folder = folder_with(&[("part.wv", "a.\nb.\n")]);
    let program = format!("#include {:?}.\nc.", folder.path().join("part.wv"));
    assert_eq!(after(&program, "?- a"), program);
    assert_eq!(after(&program, ":retract r1"), "b.\nc.\n");
}

#[test]
fn a_resumed_knowledge_base_has_its_tables_and_nothing_to_undo() {
    let folder = folder_with(&[("t.csv", "name\nann\n")]);
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(&format!("#table {:?} : p(Name).", folder.path().join("t.csv"))).unwrap();
    std::fs::write(folder.path().join("t.csv"), "name\nbo\n").unwrap();
    let mut resumed = KnowledgeBase::resume(&knowledge.to_ron(), &text(&mut knowledge), Options::default()).unwrap();
    assert!(resumed.query("p(\"ann\")").unwrap().all && resumed.undo().is_err());
    resumed.execute(":reload");
    assert!(resumed.query("p(\"bo\")").unwrap().all);
    assert!(KnowledgeBase::resume("(format: 1", "", Options::default()).is_err());
}

#[test]
fn a_listener_hears_of_long_work_and_can_stop_it() {
    let canceller = Arc::new(OnceLock::<Canceller>::new());
    let own = canceller.clone();
    let mut knowledge = KnowledgeBase::with(Options::default().interactive(move |progress| {
        assert!(!progress.is_empty());
        own.get().inspect(|canceller| canceller.cancel());
    }))
    .unwrap();
    knowledge.add("n(1..3000).").unwrap();
    canceller.get_or_init(|| knowledge.canceller());
    let endless = "n(X), n(Y), n(Z), (X * Y + Z) \\ 7 = 9";
    assert_eq!(knowledge.query(endless).unwrap_err().kind(), ErrorKind::Interrupted);
}
