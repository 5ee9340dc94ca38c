//! Explanations of random programs pass the checker, and tampered ones do not.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::checker::Checker;
use crate::generate::{Generator, Kind, any_small_case, pick, small_case};
use crate::reference::{Formula, Ground, Program, Rule, parse};
use crate::support::{Conversation, answer_sets, folder_with, for_seeds, list, strings, transcript};

#[test]
fn why_and_why_not() {
    let mut reasons = BTreeSet::new();
    for_seeds(1200, |rng| {
        let (program, ground) = any_small_case(rng);
        let views = ground.world_views();
        let mut conversation = Conversation::like(&ground, &program);
        let checker = Checker { program: &program, ground: &ground };
        for shown in list(&conversation.ask(":views 2")["world_views"]) {
            conversation.ask(&format!(":view {}", shown["number"]));
            let mut generator = Generator::new(rng, Kind::Formulas, ground.semantics);
            generator.atoms = ground.atoms.iter().cloned().chain(["p".to_owned()]).collect();
            for formula in ground.atoms.iter().cloned().map(Formula::Atom).chain([generator.formula(2, 2)]) {
                let command = format!(":{} {formula}", pick(generator.rng, &["why", "why", "whynot"]));
                let explanation = conversation.ask(&command);
                let checks: Vec<_> = views
                    .iter()
                    .filter(|view| ground.listed(view) == answer_sets(shown))
                    .map(|view| checker.explanation(&explanation, view))
                    .collect();
                assert!(
                    checks.iter().any(Result::is_ok),
                    "{} {}\n{program}{command}\n{explanation}\n{checks:?}",
                    ground.semantics,
                    ground.base
                );
                reasons.extend(list(&explanation["steps"]).iter().map(|step| step["reason"].to_string()));
            }
        }
    });
    assert!(reasons.len() >= 22, "only these reasons came up: {reasons:?}");
}

#[test]
fn decisive_parts_and_alternatives() {
    let mut members = 0;
    let mut found = BTreeSet::new();
    for_seeds(1200, |rng| {
        let (program, ground) = small_case(rng, Kind::Literals);
        let verdicts = ground.verdicts();
        let mut conversation = Conversation::like(&ground, &program);
        let checker = Checker { program: &program, ground: &ground };
        for shown in list(&conversation.ask(":views 2")["world_views"]) {
            conversation.ask(&format!(":view {}", shown["number"]));
            let guess = checker.guess(&shown["guess"]).unwrap();
            let (view, _) = verdicts.iter().find(|(view, _)| view.guess == guess).unwrap();
            for formula in ground.atoms.iter().flat_map(|atom| [atom.clone(), format!("!{atom}")]) {
                let explanation = conversation.ask(&format!(":why {formula}"));
                let fail = |why| panic!("{} {}\n{program}{explanation}\n{why}", ground.semantics, ground.base);
                checker.explanation(&explanation, view).unwrap_or_else(fail);
                if explanation["holds"] == true {
                    checker.decisive(&explanation, view, &verdicts).unwrap_or_else(fail);
                    members += list(&explanation["decisive"]).len();
                }
                for alternative in list(&explanation["alternatives"]) {
                    checker.alternative(alternative, view).unwrap_or_else(fail);
                    found.insert((alternative["found"].to_string(), alternative["clash"][0].is_string()));
                }
            }
        }
    });
    assert!(members > 200 && found.len() == 3, "{members} decisive members, and {found:?}");
}

/// A member as a guess lists it.
fn written(member: &Formula) -> String {
    member.operand_of("K").map_or(member.to_string(), |operand| format!("not {operand}"))
}

#[test]
fn guesses_and_walks() {
    let mut seen = BTreeSet::new();
    for_seeds(500, |rng| {
        let (program, ground) = small_case(rng, Kind::Literals);
        let verdicts = ground.verdicts();
        let mut conversation = Conversation::like(&ground, &program);
        let checker = Checker { program: &program, ground: &ground };
        let context = format!("{} {}\n{program}", ground.semantics, ground.base);
        for (view, verdict) in verdicts
            .iter()
            .filter(|(_, verdict)| !matches!(*verdict, "disagrees" | "no-answer-set") || rng.u8(..8) == 0)
        {
            let guess = view.guess.iter().map(written).collect::<Vec<_>>().join(", ");
            let walk = conversation.ask(&format!(":step {{{guess}}}"));
            assert_eq!(walk["failure"]["verdict"].as_str().unwrap_or("world-view"), *verdict, "{context}{walk}");
            checker.walk(&walk, &verdicts).unwrap_or_else(|why| panic!("{context}{walk}\n{why}"));
            let judgement = conversation.ask(&format!(":guess {{{guess}}}"));
            assert_eq!(judgement["verdict"], *verdict, "{context}{judgement}");
            checker.judgement(&judgement, &verdicts).unwrap_or_else(|why| panic!("{context}{why}"));
            seen.insert(*verdict);
        }
        let walk = conversation.ask(":step");
        assert_eq!(walk.get("failure").is_none(), verdicts.iter().any(|(_, verdict)| *verdict == "world-view"));
        checker.walk(&walk, &verdicts).unwrap_or_else(|why| panic!("{context}{walk}\n{why}"));
    });
    assert_eq!(seen.len(), 6);
}

#[test]
fn conflicts_are_minimal_and_repairs_complete() {
    let mut conflicts = 0;
    for_seeds(500, |rng| {
        let (program, ground) = any_small_case(rng);
        let conflict = Conversation::like(&ground, &program).ask(":conflict");
        let context = format!("{} {}\n{program}{conflict}", ground.semantics, ground.base);
        let is_consistent = |keep: &dyn Fn(String) -> bool| {
            let rules = program.0.iter().enumerate().filter(|(index, _)| keep(format!("r{}", index + 1)));
            !Ground::new(&Program(rules.map(|(_, rule)| rule.clone()).collect()), ground.semantics, ground.base)
                .world_views()
                .is_empty()
        };
        assert_eq!(conflict["consistent"], is_consistent(&|_| true), "{context}");
        if conflict["consistent"] == false {
            let checker = Checker { program: &program, ground: &ground };
            checker.clash(&conflict, &|_, _| true).unwrap_or_else(|why| panic!("{context}\n{why}"));
            let core = strings(&conflict["rules"]);
            assert!(!is_consistent(&|rule| core.contains(&rule)), "{context}");
            assert!(
                core.iter().all(|dropped| is_consistent(&|rule| core.contains(&rule) && rule != *dropped)),
                "{context}"
            );
            let repairs: Vec<String> = (1..=program.0.len())
                .map(|number| format!("r{number}"))
                .filter(|dropped| is_consistent(&|rule| rule != *dropped))
                .collect();
            assert_eq!(strings(&conflict["repairs"]), repairs, "{context}");
            assert!(list(&conflict["guesses"]).iter().all(|guess| guess["verdict"] != "world-view"), "{context}");
            conflicts += 1;
        }
    });
    assert!(conflicts > 40);
}

#[test]
fn tampering_is_caught() {
    let rule = |head: &str, body: &[&str]| Rule {
        head: parse(head).unwrap(),
        choice: false,
        body: body.iter().map(|part| parse(part).unwrap()).collect(),
    };
    let program = Program(vec![rule("p | q", &[]), rule("r", &["p", "not q"]), rule("r", &["q"]), rule("s", &["r"])]);
    let ground = Ground::new(&program, "se16", "flp");
    let view = &ground.world_views()[0];
    let checker = Checker { program: &program, ground: &ground };
    let mut conversation = Conversation::like(&ground, &program);
    let honest = conversation.ask(":why s");
    assert_eq!(checker.explanation(&honest, view), Ok(()));
    let step_with = |reason: &str| list(&honest["steps"]).iter().position(|step| step["reason"] == reason).unwrap();
    let changes: [(usize, &str, Value); 9] = [
        (0, "rule", json!("r3")),
        (0, "rule", json!("r9")),
        (0, "children", json!([])),
        (0, "children", json!([0])),
        (0, "reason", json!("forced")),
        (step_with("cases"), "children", json!([step_with("cases") + 1])),
        (step_with("unknown"), "witness", json!({"atoms": ["q", "r", "s"]})),
        (step_with("unknown"), "witness", json!({"atoms": ["p"]})),
        (step_with("assumed"), "scope", json!(0)),
    ];
    for (step, field, value) in changes {
        let mut tampered = honest.clone();
        tampered["steps"][step][field] = value;
        assert!(checker.explanation(&tampered, view).is_err(), "{field} of step {step} in {tampered}");
    }
    let mut judgement = conversation.ask(":guess {not q}");
    assert_eq!(checker.judgement(&judgement, &ground.verdicts()), Ok(()));
    judgement["verdict"] = json!("not-maximal");
    assert!(checker.judgement(&judgement, &ground.verdicts()).is_err());
}

#[test]
fn an_explanation_names_only_the_guess_it_rests_on() {
    let mut conversation = Conversation::with(&[], "student(1..200). interview(X) :- student(X), not eligible(X).");
    assert_eq!(strings(&conversation.ask(":why interview(7)")["guess"]), ["not eligible(7)"]);
}

#[test]
fn circular_support_is_called_so() {
    for (options, program) in [(["--semantics", "g94"], "p :- K p. :- !p."), (["--base", "supported"], "p :- p.")] {
        let explanation = Conversation::with(&options, program).ask(":why p");
        assert_eq!(list(&explanation["steps"]).last().unwrap()["reason"], "circular");
    }
}

#[test]
fn an_argument_does_not_circle_through_a_case_distinction() {
    let program = "s | t. {r} :- t. p :- not (!s | !p & !r).";
    let explanation = Conversation::with(&["--semantics", "k15", "--base", "flp"], program).ask(":whynot p");
    let distinctions = list(&explanation["steps"]).iter().filter(|step| step["reason"] == "cases");
    assert!(distinctions.count() <= 1 && explanation["complete"] == true, "{explanation}");
}

#[test]
fn a_formula_that_starts_with_a_negation_is_no_absence() {
    let mut knowledge = worldviews::KnowledgeBase::new();
    knowledge.add("s | t. r :- s. p :- K (!s | r).").unwrap();
    let text = transcript(&mut knowledge, [":why p"]);
    assert!(text.contains("─ !s | r holds, for suppose s, !r:"), "{text}");
}

#[test]
fn exports_keep_strings_as_text() {
    let folder = folder_with(&[]);
    let mut conversation = Conversation::with(&[], "says(\"<script>\\\"&amp;\u{1b}[2J\\\\N\"). heard :- says(X).");
    conversation.ask(":why heard");
    let exported = |conversation: &mut Conversation, name: &str| {
        conversation.ask(&format!(":export {}", folder.path().join(name).display()));
        std::fs::read_to_string(folder.path().join(name)).unwrap()
    };
    let page = exported(&mut conversation, "why.html");
    let graph = exported(&mut conversation, "why.dot");
    assert!(
        page.contains(r"&lt;script&gt;\&quot;&amp;amp;\u{1b}[2J")
            && page.contains("<details")
            && !page.contains("<script"),
        "{page}"
    );
    assert!(graph.contains(r#"<script>\\\"&amp;amp;\\u{1b}[2J\\\\N"#) && graph.contains("n0 -> n1"), "{graph}");
    for input in [":why heard", ":list", ":views", "?- says(X)", "says(\"\u{1b}\u{9b}\") :- ("] {
        for reply in conversation.0.execute(input) {
            assert!(
                !format!("{reply}{}", reply.to_json().unwrap_or_default()).contains(['\u{1b}', '\u{9b}']),
                "{input}"
            );
        }
    }
}

#[test]
fn a_witness_of_a_large_program_shows_the_atoms_near_the_formula() {
    let program = "student(1..400). eligible(7) | away(7). interview(X) :- student(X), !eligible(X).";
    let mut knowledge = Conversation::with(&[], program).0;
    let shown = transcript(&mut knowledge, ["?- interview(7)"]);
    assert!(shown.contains("interview(7) is missing from {eligible(7), …}"), "{shown}");
}

#[test]
fn a_quantifier_with_one_instance_is_explained_as_that() {
    let program = "q(a) | q(b). s :- exists Y (!q(b)), forall Y (not q(a)).";
    let explanation = Conversation::with(&[], program).ask(":why s");
    let steps = list(&explanation["steps"]);
    let claim = |child: &Value| steps[child.as_u64().unwrap() as usize]["formula"].as_str().unwrap();
    assert_eq!(list(&steps[0]["children"]).iter().map(claim).collect::<Vec<_>>(), ["!q(b)", "not q(a)"]);
}
