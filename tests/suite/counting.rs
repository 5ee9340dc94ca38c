//! Shares of answer sets, and counts of world views that are not listed.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigUint;
use serde_json::Value;
use worldviews::KnowledgeBase;

use crate::generate::{Generator, Kind, any_small_case, pick, small_case};
use crate::programs::{plain_program, summing_program};
use crate::reference::{BASES, Ground};
use crate::semantics::expected;
use crate::support::{Conversation, answer_sets, counting_seeds, for_seeds, list, strings, transcript};
use crate::techniques::logged;

fn number(value: &Value) -> usize {
    value.as_str().expect("a count is a string").parse().unwrap()
}

#[test]
fn shares_match_the_reference_after_each_edit() {
    counting_seeds(300, 400, |rng| {
        let mut checked = 0;
        let (mut program, ground) = any_small_case(rng);
        let mut conversation = Conversation::like(&ground, &program);
        let mut generator = Generator::new(rng, Kind::Formulas, "g94");
        for _ in 0..2 {
            let ground = Ground::new(&program, ground.semantics, ground.base);
            let views = ground.world_views();
            let query = generator.formula(2, 1);
            let formula = query.primitive(&ground.constants);
            for shown in list(&conversation.ask(":views all")["world_views"]) {
                conversation.ask(&format!(":view {}", shown["number"]));
                checked += 1;
                let share = conversation.ask(&format!(":share {query}"));
                let found = (number(&share["holding"]), number(&share["total"]));
                let mut same = views.iter().filter(|view| ground.listed(view) == answer_sets(shown));
                assert!(
                    share["exact"] == true && same.any(|view| ground.share(&formula, view) == found),
                    "{} {}\n{program}{query}\n{share}",
                    ground.semantics,
                    ground.base
                );
            }
            if program.0.len() > 1 && program.0.pop().is_some() {
                conversation.ask(&format!(":retract r{}", program.0.len() + 1));
            }
        }
        checked
    });
}

/// Checks the shares of some queries in each world view against the listing of its answer sets. Tells how many answer sets that were.
fn check_against_the_listing(conversation: &mut Conversation, queries: &[&str], program: &str) -> usize {
    let mut checked = 0;
    for shown in list(&conversation.ask(":views all")["world_views"]) {
        let sets = answer_sets(shown);
        assert_eq!(BTreeSet::from_iter(&sets).len(), sets.len(), "an answer set is listed twice\n{program}");
        conversation.ask(&format!(":view {}", shown["number"]));
        for query in queries {
            let share = conversation.ask(&format!(":share {query}"));
            assert_eq!((number(&share["total"]), &share["exact"]), (sets.len(), &true.into()), "{program}");
            let having = |atom: String| sets.iter().filter(|set| set.contains(&atom)).count();
            match share["bindings"].as_array() {
                None => assert_eq!(number(&share["holding"]), having(query.to_string()), "{query}\n{program}"),
                Some(bindings) => {
                    for binding in bindings {
                        let atom = query.replace('X', binding["values"]["X"].as_str().unwrap());
                        assert_eq!(number(&binding["holding"]), having(atom), "{query}\n{program}");
                    }
                }
            }
        }
        checked += sets.len();
    }
    checked
}

#[test]
fn shares_of_tangled_programs_match_the_listing_and_the_reference() {
    let mut checked = 0;
    for_seeds(2_000, |rng| {
        let (program, ground) = small_case(rng, Kind::Tangled);
        let mut conversation = Conversation::like(&ground, &program);
        let described = format!("{} {}\n{program}", ground.semantics, ground.base);
        assert_eq!(conversation.views(), expected(&ground), "{described}");
        checked += check_against_the_listing(&mut conversation, &["p", "s"], &described);
    });
    assert!(checked > 4_000, "{checked}");
}

#[test]
fn shares_of_plain_programs_match_their_listing_under_every_base() {
    let mut checked = 0;
    for_seeds(600, |rng| {
        let base = pick(rng, &BASES);
        let program = if rng.u8(..3) == 0 && base != "classical" { plain_program(rng) } else { summing_program(rng) };
        let mut conversation = Conversation::new(&["--notation", "asp", "--base", base, "--ground-limit", "100000"]);
        let is_refused = conversation.0.add(&program).is_err();
        let total = &conversation.try_ask(":share")["total"];
        if !is_refused && total.as_str().is_some_and(|total| total.len() <= 3) {
            check_against_the_listing(&mut conversation, &["p(X)"], &format!("{base}\n{program}"));
            checked += 1;
        }
    });
    assert!(checked > 300, "{checked}");
}

#[test]
fn no_answer_set_counts_twice() {
    let share = |options: &[&str], program: &str, query: &str| {
        let share = Conversation::with(options, program).ask(query);
        (number(&share["holding"]), number(&share["total"]))
    };
    assert_eq!(share(&[], "a | c | b. c | a. :- a. b | c :- d, !a. {d} :- c.", ":share d"), (1, 2));
    let program = "d(1..3). b(X) | b(X+1) :- d(X), d(X+1). :~ d(X), b(X). [X@1,X]
        s(S) :- S = #sum+{2*X : d(X), b(X); -2,X : d(X), c(X); 1000*X,X,2 : d(X), -a(X)}.";
    assert_eq!(share(&["--base", "minimal"], program, ":share b(2)"), (1, 1));
}

/// Choices on a chain, with local constraints and perhaps a bound on a total, a cost or a loop.
fn chain(rng: &mut Rng, length: usize) -> String {
    let mut text = format!("n(1..{length}). {{ on(X) }} :- n(X). :- on(X), on(X+1).\n");
    for _ in 0..length / 3 {
        let at = rng.usize(1..length);
        text += &format!(":- not {} {{ on({at}..{at}+{}) }} 3.\n", rng.usize(..2), rng.usize(2..7));
    }
    let total = rng.usize(3..9);
    let extras = [
        String::new(),
        format!(":- not {total} {{ on(X) }} {total}."),
        format!(":- {total} {{ on(X) }}."),
        format!(":- not {total} {{ on(X) }}."),
        format!(":- not {total} #sum {{ X\\3+1,X : on(X) }} {total}+4."),
        format!("many :- {total} {{ on(X) }}. :- many, on(1)."),
        "#minimize { 1,X : on(X) }.".to_owned(),
        "far(X) :- on(X). far(X+1) :- far(X), n(X), not on(X+2). far(X) :- far(X+1), X\\4 = 1, n(X). :- not far(7)."
            .to_owned(),
    ];
    text + &pick(rng, &extras) + &pick(rng, &extras)
}

/// Without the technique, clingo's solver goes through the answer sets one by one.
#[test]
fn the_circuit_counts_as_listing_does() {
    let mut largest = 0;
    for_seeds(40, |rng| {
        let length = rng.usize(24..29);
        let program = chain(rng, length);
        let [circuit, listed] = ["cache", "counting"].map(|without| {
            let mut conversation = Conversation::with(&["--notation", "asp", "--without", without], &program);
            [":share on(X)", ":share on(X) | on(X+9)", ":share exists X (on(X) & on(X+2))"].map(|input| {
                let share = conversation.try_ask(input);
                ["kind", "exact", "total", "holding", "bindings"].map(|field| share[field].clone())
            })
        });
        assert_eq!(circuit, listed, "{program}");
        largest = largest.max(if circuit[0][1] == true { number(&circuit[0][2]) } else { 0 });
    });
    assert!(largest > 20_000, "{largest}");
}

#[test]
fn world_views_that_the_guess_decides_are_counted_and_listed_as_the_search_finds_them() {
    for_seeds(40, |rng| {
        let mut program =
            String::from("n(1..11). on(X) :- n(X), M on(X). :- on(X), on(X+1). link :- on(_). :- on(1), !link.\n");
        for _ in 0..2 {
            let extras = [
                "",
                "#require K on(A) | K on(B).",
                "x | y :- on(A). :- x, on(B). :- y, on(3).",
                "z :- K on(A), not on(B).",
                ":~ K on(A). [1]",
                "{ w } :- on(A). v :- M w.",
            ];
            program += &pick(rng, &extras)
                .replace("(A)", &format!("({})", rng.usize(1..12)))
                .replace("(B)", &format!("({})", rng.usize(1..12)));
        }
        let semantics = pick(rng, &["g94", "g94", "g11", "k15"]);
        let [counted, searched] = ["cache", "counting"].map(|without| {
            let mut conversation = Conversation::with(&["--semantics", semantics, "--without", without], &program);
            let counts = [":count", ":count on(2) | not on(5)", ":count K on(X), X > 8", ":count M x"].map(|input| {
                let count = conversation.ask(input);
                ["total", "holding", "exact"].map(|field| count[field].clone())
            });
            (counts, conversation.views())
        });
        assert_eq!(counted, searched, "{semantics}\n{program}");
    });
}

const RING: &str = "v(1..n). on(X) :- v(X), M on(X). :- on(X), on(X\\n+1).";

#[test]
fn the_independent_sets_of_a_cycle_are_a_lucas_number() {
    let lucas =
        std::iter::successors(Some((BigUint::from(2u8), BigUint::from(1u8))), |(a, b)| Some((b.clone(), a + b)));
    let expected = lucas.map(|pair| pair.0).nth(300).unwrap().to_string();
    let count = Conversation::with(&["--semantics", "g94", "-c", "n=300"], RING).ask(":count");
    assert_eq!((count["total"].as_str(), &count["exact"]), (Some(expected.as_str()), &true.into()));
    assert!(logged(&["query", "--share", "p(1)"], "{ p(1..3) }. :- p(1), p(2).").contains(r#"technique="counting""#));
}

#[test]
fn a_long_listing_has_each_world_view_once() {
    for (semantics, size, expected) in [("g94", "n=15", 1_364), ("se16", "n=25", 1_130)] {
        let options = ["--semantics", semantics, "-c", size, "--without", "counting", "--answer-sets", "0"];
        let mut knowledge = KnowledgeBase::with_options(&options).unwrap();
        knowledge.add(RING).unwrap();
        knowledge.world_views(Some(300)).unwrap();
        let listed = knowledge.execute(":views all").remove(0).to_json().unwrap();
        let listed: Value = serde_json::from_str(&listed).unwrap();
        let guesses: BTreeSet<_> = list(&listed["world_views"]).iter().map(|view| strings(&view["guess"])).collect();
        assert_eq!(
            (guesses.len(), list(&listed["world_views"]).len(), &listed["complete"]),
            (expected, expected, &true.into())
        );
    }
}

#[test]
fn shares_as_people_read_them() {
    let mut knowledge = KnowledgeBase::new();
    transcript(&mut knowledge, ["1 { die(D,1..6) } 1 :- D = 1..2. sum(A+B) :- die(1,A), die(2,B). #show."]);
    let inputs = [
        ":share",
        ":share sum(7)",
        ":share sum(S)",
        ":share sum(13)",
        ":share sum(S), S > 12",
        ":share K die(1,1)",
        "{ coin(1..70) }.",
        ":share forall X (coin(X) | X > 3 | X < 1)",
        ":- sum(_).",
        ":share",
    ];
    insta::assert_snapshot!(transcript(&mut knowledge, inputs));
}
