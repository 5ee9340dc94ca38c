//! clingo, with its own grounder, confirms world views that are far beyond brute force.

use serde_json::{Value, json};

use crate::generate::{Kind, pick, small_case};
use crate::programs::{LARGE_FACTS, large_rule, planning_program};
use crate::support::{Conversation, for_seeds, list, run};

/// Verifies the first world views, and returns them.
fn confirmed(conversation: &mut Conversation, context: &str) -> Vec<Value> {
    let views = list(&conversation.ask(":views 2")["world_views"]).to_vec();
    for view in &views {
        let verification = conversation.ask(&format!(":verify {}", view["number"]));
        assert_eq!(verification["confirmed"], true, "{context}\n{verification}");
    }
    views
}

fn conversation(semantics: &str, base: &str) -> Conversation {
    let options = ["--json", "--notation", "asp", "--semantics", semantics, "--base", base];
    Conversation(worldviews::KnowledgeBase::with_options(&options).unwrap())
}

#[test]
fn large_programs_through_edits() {
    let mut verified = 0;
    let mut atoms = 0;
    for_seeds(40, |rng| {
        let semantics = pick(rng, &["se16", "g94", "g11", "k15"]);
        let base = pick(rng, &["stable", "flp"]);
        let mut conversation = conversation(semantics, base);
        let mut log = format!("{semantics} {base}\n");
        conversation.ask(LARGE_FACTS);
        for edit in 0..12 {
            let input = match rng.u8(..6) {
                0 if edit > 4 => format!(":retract r{}", rng.usize(4..4 + edit)),
                1 if edit > 4 => ":undo".to_owned(),
                _ => large_rule(rng),
            };
            log += &format!("{input}\n");
            conversation.try_ask(&input);
            for view in if edit % 3 == 2 { confirmed(&mut conversation, &log) } else { Vec::new() } {
                verified += 1;
                atoms += list(&view["known"]).len() + list(&view["possible"]).len();
            }
        }
    });
    assert!(verified > 100 && atoms > 250 * verified, "{verified} world views with {atoms} atoms");
}

#[test]
fn plans() {
    let mut verified = 0;
    for_seeds(60, |rng| {
        let program = planning_program(rng);
        let mut conversation = conversation(pick(rng, &["se16", "g94"]), "stable");
        conversation.0.add(&program).unwrap();
        verified += confirmed(&mut conversation, &program).len();
    });
    assert!(verified > 20);
}

/// The reference vouches for these world views, so clingo must confirm them or name an obstacle.
#[test]
fn small_programs_are_confirmed_or_have_an_obstacle() {
    let mut verified = 0;
    for_seeds(600, |rng| {
        let kind = pick(rng, &[Kind::Literals, Kind::Literals, Kind::FirstOrder]);
        let (program, ground) = small_case(rng, kind);
        let verification = Conversation::like(&ground, &program).try_ask(":verify");
        if verification["kind"] == "verification" {
            let reason = verification["obstacle"]["reason"].as_str();
            let is_excused = reason.is_some_and(|reason| reason.contains("cannot express") || reason.contains("base"));
            assert!(
                verification["confirmed"] == true || is_excused,
                "{} {}\n{program}{verification}",
                ground.semantics,
                ground.base
            );
            verified += usize::from(!is_excused);
        }
    });
    assert!(verified > 100, "{verified}");
}

#[test]
fn a_rule_in_the_way_is_named() {
    let obstacle = |options: &[&str], program| Conversation::with(options, program).ask(":verify")["obstacle"].take();
    assert_eq!(
        obstacle(&[], "p | q. r :- K (p | q)."),
        json!({"reason": "clingo cannot express it, as it has a modal operator on more than a literal", "rule": "r2", "text": "r :- K (p | q)."})
    );
    assert_eq!(obstacle(&["--notation", "asp"], "d(1). p(X) :- d(Y), d(X+Y). q.")["rule"], "r2");
}

/// clingo counts the negative weights of a `#sum+` in a head.
#[test]
fn a_difference_is_reported() {
    let objects =
        run(&["solve", "--json", "--verify", "--notation", "asp", "-"], "#sum+{ -1 : a; 1 : b } <= 0.").objects();
    assert_eq!((&objects[0]["kind"], &objects[1]["confirmed"]), (&json!("views"), &json!(false)));
    assert_eq!(objects[1]["differences"], json!(["b is in no answer set here, and in some answer sets for clingo"]));
    assert_eq!(objects[1]["unchecked"], json!(["maximality"]));
}

/// clingo divides the least integer by -1 with the processor's trap.
#[test]
fn a_crash_inside_clingo_costs_nothing() {
    let objects =
        run(&["--json", "--notation", "asp"], "d(-1). p((-2147483647-1)/X) :- d(X).\n:verify\n?- d(-1)").objects();
    assert_eq!(objects[2]["obstacle"]["reason"], "clingo crashed, or ran out of memory");
    assert_eq!(objects[3]["all"], true);
}

/// The grounder builds no instance that a fact blocks, and so has no member for that fact.
#[test]
fn modal_literals_on_facts_and_on_absent_atoms() {
    for semantics in ["se16", "g94", "g11", "k15", "esd", "founded"] {
        for operator in ["not", "K", "M", "!M", "K !", "M !", "not !"] {
            for atom in ["e", "-e"] {
                let program = format!("s(1..3).  {atom}(1).  {atom}(2) | f.  i(X) :- s(X), {operator} {atom}(X).");
                assert_eq!(
                    confirmed(&mut Conversation::with(&["--semantics", semantics], &program), &program).len(),
                    1
                );
            }
        }
    }
}

#[test]
fn no_example_is_disputed() {
    let mut confirmations = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sessions")).unwrap() {
        let path = file.unwrap().path();
        let mut conversation = Conversation::new(&[]);
        conversation.0.load(&path).unwrap();
        let verification = conversation.ask(":verify");
        assert_eq!(verification["differences"], json!([]), "{}", path.display());
        confirmations += usize::from(verification["confirmed"] == true);
    }
    assert!(confirmations >= 8, "{confirmations}");
}
