//! Explanations are whole: those of random programs by the checker, and some of each kind as a person reads them.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;
use worldviews::KnowledgeBase;

use crate::checker::{Checker, whole_text};
use crate::generate::{Generator, Kind, case_under, pick};
use crate::printed::constrained;
use crate::reference::{Choosing, Formula, Ground, Program, Rule, SEMANTICS};
use crate::support::{Conversation, answer_sets, counting_seeds, list, rendered, strings, transcript};

fn case(rng: &mut Rng) -> (Program, Ground) {
    let kind =
        pick(rng, &[Kind::Literals, Kind::Literals, Kind::Formulas, Kind::FirstOrder, Kind::Tangled, Kind::Relations]);
    let semantics = pick(rng, &SEMANTICS);
    loop {
        let (program, ground) =
            if rng.u8(..6) == 0 { constrained(rng) } else { case_under(rng, kind, semantics, &["flp", "stable"]) };
        if matches!(ground.base, "flp" | "stable") {
            return (program, ground);
        }
    }
}

/// The reply to a command, and its text with all steps opened.
pub fn opened(conversation: &mut Conversation, command: &str) -> (Value, String) {
    let replies = conversation.0.execute_cell("asking", &format!("{command}\n:all"));
    let reply = replies.last().expect("there is a reply");
    (serde_json::from_str(&reply.to_json().expect("it is data")).expect("it is JSON"), rendered(reply))
}

#[test]
fn arguments_are_whole() {
    counting_seeds(900, 3000, |rng| {
        let (program, ground) = case(rng);
        let views = ground.world_views();
        let mut conversation = Conversation::like(&ground, &program);
        let checker = Checker { program: &program, ground: &ground };
        let mut checked = 0;
        for shown in list(&conversation.ask(":views 2")["world_views"]) {
            conversation.ask(&format!(":view {}", shown["number"]));
            let mut generator = Generator::new(rng, Kind::Formulas, ground.semantics);
            generator.atoms = ground.atoms.iter().cloned().chain(["p".to_owned()]).collect();
            for formula in ground.atoms.iter().cloned().map(Formula::Atom).chain([generator.formula(2, 2)]) {
                let command = format!(":{} {formula}", pick(generator.rng, &["why", "whynot"]));
                let (explanation, text) = opened(&mut conversation, &command);
                let alike = views.iter().filter(|view| ground.listed(view) == answer_sets(shown));
                let check = alike.map(|view| checker.explanation(&explanation, view)).reduce(Result::or);
                if let Err(flaw) =
                    check.unwrap_or(Err("no such world view".into())).and_then(|()| whole_text(&explanation, &text))
                {
                    panic!("{} {}\n{program}{command}\n{text}{flaw}", ground.semantics, ground.base);
                }
                checked += 1;
            }
        }
        checked
    });
}

/// The numbers of the rules that a conflict shows as its cause.
fn shown_rules(text: &str) -> BTreeSet<usize> {
    let lines = text.lines().take_while(|line| !["A near miss", "Retracting"].iter().any(|end| line.starts_with(end)));
    lines.filter_map(|line| line.strip_prefix("  r")?.split(' ').next()?.parse().ok()).collect()
}

#[test]
fn conflicts_are_whole() {
    counting_seeds(1200, 150, |rng| {
        let (mut program, ground) = case(rng);
        let fact = Formula::Atom(pick(rng, &[&ground.atoms[..], &["p".to_owned()]].concat()));
        program.0.push(Rule { head: fact, choice: false, body: Vec::new() });
        let has_view =
            |program: &Program| !Ground::new(program, ground.semantics, ground.base).world_views().is_empty();
        if has_view(&program) {
            return 0;
        }
        let (_, text) = opened(&mut Conversation::like(&ground, &program), ":conflict");
        let shown = Program(shown_rules(&text).into_iter().map(|number| program.0[number - 1].clone()).collect());
        assert!(!has_view(&shown), "{} {}\n{program}{text}", ground.semantics, ground.base);
        1
    });
}

/// With the cases as its only choices, a program has no world view; and it has one without any of them.
#[test]
fn no_guess_serves_the_cases() {
    let mut several = 0;
    counting_seeds(400, 60, |rng| {
        let rule = |head: Formula, body: Vec<Formula>| Rule { head, choice: false, body };
        let atom = |name: &str| Formula::Atom(name.to_owned());
        let mut rules = Vec::from(["u", "v"].map(|name| Rule { choice: true, ..rule(atom(name), Vec::new()) }));
        rules.extend(["p", "q"].map(|name| rule(atom(name), vec![atom(name).under("M")])));
        for _ in 0..rng.usize(2..6) {
            let literal = |rng: &mut Rng, names| {
                if rng.bool() { atom(pick(rng, names)) } else { atom(pick(rng, names)).under("!") }
            };
            rules.push(rule(atom("g"), vec![literal(rng, &["u", "v"]), literal(rng, &["p", "q"])]));
        }
        let semantics = pick(rng, &["g94", "g11", "founded"]);
        let requirement = [Choosing::Require(atom("g").under("K"))];
        let has_view = |rules: &[Rule]| {
            !Ground::new(&Program(rules.to_vec()), semantics, "stable").with(&requirement).world_views().is_empty()
        };
        let program = format!("{}#require K g.", Program(rules.clone()));
        let conflict = Conversation::with(&["--semantics", semantics], &program).ask(":conflict");
        assert_eq!(conflict["cases"].is_null(), has_view(&rules), "{program}\n{conflict}");
        let Some(cases) = conflict["cases"].as_array() else { return 0 };
        let serves = |cases: &[Value]| {
            let literal = |case: &Value, name: &str| {
                if list(case).contains(&name.into()) { atom(name) } else { atom(name).under("!") }
            };
            let allowing = cases.iter().map(|case| rule(atom("a"), vec![literal(case, "u"), literal(case, "v")]));
            let only = rule(Formula::Truth(false), vec![atom("a").under("!")]);
            has_view(&rules.iter().cloned().chain(allowing).chain([only]).collect::<Vec<_>>())
        };
        let is_needed = |at: usize| cases.len() == 1 || serves(&[&cases[..at], &cases[at + 1..]].concat());
        assert!(!serves(cases) && (0..cases.len()).all(is_needed), "{semantics}\n{program}\n{conflict}");
        several += usize::from(cases.len() > 1);
        1
    });
    assert!(several > 5, "only {several} conflicts took several cases");
}

/// What a person reads, in a knowledge base of its own.
fn read(options: &[&str], program: &str, inputs: &[&str]) -> String {
    let mut knowledge = KnowledgeBase::with_options(options).unwrap();
    knowledge.add(program).unwrap();
    format!("{options:?} {program}\n{}\n", transcript(&mut knowledge, inputs))
}

const DRUGS: &str = "drug(a;b). bad(a). {bad(b)}. safe(D) :- drug(D), !M bad(D). refer :- !safe(_).
#describe safe(D) \"{D} is safe\". #describe bad(D) \"{D} is harmful\". #describe refer \"we refer\".";

/// Three rounds of a night watch, of which a captain must be in each. One guard may oversleep.
const WATCH: &str = "night(1..3). guard(1..5). captain(1..3). away(1,(1;2)). away(2,2). away(4,3).
on(G,N) :- guard(G), night(N), !away(G,N), M on(G,N).
{ asleep(G) : guard(G) } 1.
led(N) :- on(G,N), captain(G), !asleep(G).
#require forall N (night(N) -> K led(N)).";

/// No current is spare while line 1 or 6 is on. Three readings show the first, and one that it is either.
const METERS: &str = "{ on(1..6) }.
:- equal(A,B), on(A), !on(B). :- equal(A,B), on(B), !on(A).
:- lit(A), !on(A).
{ spare }. :- spare, on(1). :- spare, on(6).
:- either(A,B), !on(A), !on(B).
lit(3). equal(3,2). equal(2,1). either(1,6).";

#[test]
fn the_reason_that_a_person_would_give() {
    type Words<'a> = &'a [&'a str];
    let cases: [(Words, &str, Words, Words); 14] = [
        (&[], "p :- K p.", &[":whynot p"], &["p could only support itself, through K p"]),
        (&[], "a | b. a :- M b.", &[":whynot b"], &["then a, by r2", "minimal"]),
        (
            &["--semantics", "g94"],
            "r :- M p. p :- r. !r | p.",
            &[":whynot r"],
            &["r could only support itself, through M p"],
        ),
        (
            &["--semantics", "k15"],
            "a | b. c :- K a. :- !c.",
            &[":whynot b"],
            &["r2  c :- K a.", "r3  :- !c.", "K a is guessed"],
        ),
        (&[], "{c}. a :- b. b :- a. a :- c. :- c.", &[":whynot a"], &["a, b have no support but each other"]),
        (&[], "a :- !b. b :- !a.", &[":why a"], &["b is not in this answer set, by choice"]),
        (
            &[],
            "link(a,b). link(c,d). reach(a). reach(Y) :- reach(X), link(X,Y).",
            &[":whynot reach(d)"],
            &["reach(c) fails"],
        ),
        (&[], "full(T+1) :- full(T).", &[":whynot full(1)"], &["nothing starts the count that low"]),
        (
            &[],
            DRUGS,
            &[":why refer", ":words on", ":why refer"],
            &["safe(a) is in no", "safe(b) is in no", "nothing is safe"],
        ),
        (
            &["--semantics", "esd"],
            "at(a,0). at(X,1) :- at(X,0), C at(X,1). :- at(a,1), at(b,1).",
            &[":whynot at(a,1)"],
            &["r2 with X=b does not fire, and yet asks for it"],
        ),
        (&[], "p | q.", &["?- p", ":why p"], &["not known, but possible", "p is a choice, with q as the alternative"]),
        (
            &[],
            "{a;b}. z :- banned, a, !z. :- wanted, !a, !b. :- tired, b. banned. wanted. tired.",
            &[":conflict"],
            &["r5  banned", "r2  z :- banned, a, !z."],
        ),
        (&[], "a | b :- open. :- a. :- b, late. open. late. early.", &[":conflict"], &["r4  open", "r5  late"]),
        (&[], WATCH, &[":conflict"], &["this case\n  asleep(3)\n", "away(1,2)", "away(2,2)"]),
    ];
    let mut all = String::new();
    for (options, program, inputs, phrases) in cases {
        let text = read(options, program, inputs);
        assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{phrases:?} in {text}");
        all += &text;
    }
    insta::assert_snapshot!(all);
}

#[test]
fn one_observation_is_cited_rather_than_three() {
    let explanation = Conversation::with(&[], METERS).ask(":why !spare");
    let facts: Vec<String> =
        list(&explanation["premises"]).iter().flat_map(|premise| strings(&premise["facts"])).collect();
    assert_eq!(facts, ["either(1,6)"]);
}

#[test]
fn in_words_no_variable_is_left() {
    let program = "pet(rex). toy(ball;rope). #defined fits/2. {has(P,T)} :- pet(P), toy(T), fits(P,T).
bored(P) :- pet(P), !has(P,_), #count{ T : toy(T), !has(P,T) } >= 2, forall T (toy(T) -> !has(P,T)).
#describe has(P,T) \"{P} has {T}\". #describe fits(P,T) \"{T} fits {P}\". #describe bored(P) \"{P} is bored\".";
    let text = read(&["--words"], program, &[":why bored(rex)"]);
    let (_, reply) = text.split_once("> :why").unwrap();
    assert!(reply.contains("rex has nothing") && !reply.contains(['T', 'P', '_']), "{reply}");
}
