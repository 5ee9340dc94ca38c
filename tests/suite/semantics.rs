//! World views and answers, against the reference under every semantics and base.

use crate::generate::{Generator, Kind, any_small_case, pick, small_case};
use crate::reference::{Formula, Ground, parse};
use crate::support::{AnswerSets, Conversation, answer_sets, counting_seeds, for_seeds, list, solved, strings};

pub fn expected(ground: &Ground) -> Vec<AnswerSets> {
    let mut views: Vec<_> = ground.world_views().iter().map(|view| ground.listed(view)).collect();
    views.sort();
    views
}

fn agrees_with_the_reference(kind: Kind, cases: u64) {
    for_seeds(cases, |rng| {
        let (program, ground) = small_case(rng, kind);
        assert_eq!(
            Conversation::like(&ground, &program).views(),
            expected(&ground),
            "{} {}\n{program}",
            ground.semantics,
            ground.base
        );
    });
}

#[test]
fn programs_of_literals() {
    agrees_with_the_reference(Kind::Literals, 1500);
}

#[test]
fn programs_of_formulas() {
    agrees_with_the_reference(Kind::Formulas, 1500);
}

#[test]
fn first_order_programs() {
    agrees_with_the_reference(Kind::FirstOrder, 800);
}

#[test]
fn tangled_programs() {
    agrees_with_the_reference(Kind::Tangled, 800);
}

#[test]
fn brackets_group_nothing_in_a_head_or_a_body() {
    for semantics in ["founded", "esd"] {
        let program = "(a | b) | c. :- a. :- b. d :- (c & (!a & !b)).";
        assert_eq!(solved(&["--semantics", semantics], program), "{c d}");
    }
}

/// By the definitions, such a rule has no instance, so its atoms and members are no part of the ground program.
#[test]
fn without_constants_a_rule_with_variables_says_nothing() {
    assert_eq!(solved(&["--base", "classical"], "q(X) | s."), "{}");
    assert_eq!(solved(&["--base", "classical"], "forall X (q(X) | s)."), "{}");
    assert_eq!(solved(&["--base", "classical"], "q(X) | s. :- q(a)."), "{s}");
    assert_eq!(solved(&[], "p :- M p. s :- K p, r(X)."), "{p}");
    assert_eq!(solved(&[], "p :- M p. s :- K p, r(X). c(a)."), "{c(a)} / {c(a) p}");
}

#[test]
fn guesses_and_consequences_match_the_answer_sets() {
    counting_seeds(400, 300, |rng| {
        let mut checked = 0;
        let (program, ground) = any_small_case(rng);
        let views = ground.world_views();
        for view in list(&Conversation::like(&ground, &program).ask(":views all")["world_views"]) {
            checked += 1;
            let sets = answer_sets(view);
            let count = |atom: &String| sets.iter().filter(|set| set.contains(atom)).count();
            let with = |test: &dyn Fn(usize) -> bool| {
                ground.atoms.iter().filter(|atom| test(count(atom))).cloned().collect::<Vec<_>>()
            };
            assert_eq!(strings(&view["known"]), with(&|count| count == sets.len()), "{program}");
            assert_eq!(strings(&view["possible"]), with(&|count| 0 < count && count < sets.len()), "{program}");
            let guess: Vec<Formula> =
                strings(&view["guess"]).iter().map(|member| parse(member).unwrap().primitive(&[])).collect();
            assert!(
                views
                    .iter()
                    .any(|own| ground.listed(own) == sets && guess.iter().all(|member| ground.holds(member, own))),
                "{program}"
            );
        }
        checked
    });
}

#[test]
fn queries() {
    counting_seeds(800, 2000, |rng| {
        let mut checked = 0;
        let (program, ground) = any_small_case(rng);
        let views = ground.world_views();
        let mut conversation = Conversation::like(&ground, &program);
        let kind = if ground.constants.is_empty() { Kind::Formulas } else { Kind::FirstOrder };
        for round in 0..3 {
            let mut generator = Generator::new(rng, kind, ground.semantics);
            let query = if round == 0 { generator.literal() } else { generator.formula(3, 3) }.substitute('Y', 'b');
            let permits_strangers = query.all().iter().any(|part| matches!(part, Formula::Prefix("C" | "A", _)))
                && (kind == Kind::FirstOrder
                    || query.all().iter().any(|part| matches!(part, Formula::Atom(atom) if ground.bit(atom) == 0)));
            if permits_strangers {
                continue;
            }
            checked += 1;
            let answer = conversation.ask(&format!("?- {query}"));
            let context = format!("{} {}\n{program}?- {query}\n{answer}", ground.semantics, ground.base);
            let holds = |constant: char, view| {
                ground.holds(&query.substitute('X', constant).primitive(&ground.constants), view)
            };
            let truths: Vec<bool> = views.iter().map(|view| holds('a', view) || holds('b', view)).collect();
            assert_eq!(answer["consistent"], !views.is_empty(), "{context}");
            assert_eq!(answer["some"], truths.contains(&true), "{context}");
            assert_eq!(answer["all"], !views.is_empty() && !truths.contains(&false), "{context}");
            assert_eq!(
                list(&answer["evidence"]).len(),
                [true, false].iter().filter(|truth| truths.contains(truth)).count(),
                "{context}"
            );
            for evidence in list(&answer["evidence"]) {
                let shows = |(view, truth): (_, &bool)| {
                    evidence["holds"] == *truth && ground.listed(view).contains(&strings(&evidence["witness"]))
                };
                assert!(views.iter().zip(&truths).any(shows), "{context}");
            }
            if query.terms().contains(&'X') {
                let binding = |constant: char| serde_json::json!({"values": {"X": constant}, "all": views.iter().all(|view| holds(constant, view))});
                let bindings: Vec<_> = ['a', 'b']
                    .into_iter()
                    .filter(|&constant| views.iter().any(|view| holds(constant, view)))
                    .map(binding)
                    .collect();
                assert_eq!(list(&answer["bindings"]), bindings, "{context}");
            }
        }
        checked
    });
}

#[test]
fn a_rule_that_never_fires_still_counts_for_maximality() {
    let pair = "a :- M b, !b. b :- M a, !a. c(1) :- !a, !b.";
    assert_eq!(solved(&[], pair), "{a} {b}");
    for idle in ["x :- never, M c(1).", "x :- never(X), M c(X).", "x :- X = 2, M c(X).", "x :- never(X), M c(X+5)."] {
        assert_eq!(solved(&[], &format!("{pair} {idle}")), "{a} {b} / {c(1)}", "{idle}");
    }
}

#[test]
fn negations_in_front_of_a_modal_formula_alternate() {
    let g94 = ["--semantics", "g94"];
    assert_eq!(solved(&g94, "r :- !not r."), "{} / {r}");
    assert_eq!(solved(&g94, "r :- !!not r."), "");
    assert_eq!(solved(&g94, "r :- not !not r."), "");
    for semantics in ["se16", "k15", "g11", "esd"] {
        assert_eq!(solved(&["--semantics", semantics], "r :- !not r."), "{}", "{semantics}");
    }
    for semantics in ["g11", "esd"] {
        assert_eq!(solved(&["--semantics", semantics], "p :- !M q. q :- !p."), "{q}", "{semantics}");
    }
}

#[test]
fn a_positive_loop_stands_under_supported() {
    let supported = ["--base", "supported"];
    assert_eq!(solved(&supported, "p :- p."), "{} {p}");
    assert_eq!(solved(&supported, "p(a) :- exists X (p(X))."), "{} {p(a)}");
    assert_eq!(solved(&supported, "d(a). p(X) :- q(X). q(X) :- p(X)."), "{d(a)} {d(a) p(a) q(a)}");
}

#[test]
fn a_modal_literal_can_end_a_recursion() {
    assert_eq!(solved(&[], "n(0). stop(2). n(X+1) :- n(X), not stop(X)."), "{n(0) n(1) n(2) stop(2)}");
    assert_eq!(solved(&[], "n(0). go(0). n(X+1) :- n(X), K go(X)."), "{go(0) n(0) n(1)}");
}

#[test]
fn long_formulas_stay_small() {
    for (inner, outer) in [(" | ", " & "), (" & ", " | ")] {
        for negation in ["", "!"] {
            let parts: Vec<String> = (0..40).map(|index| format!("(a({index}){inner}{negation}b({index}))")).collect();
            let program = format!("a(0..39) :- s. b(0..39) :- goal, t. s | t. goal :- {}.", parts.join(outer));
            let mut conversation = Conversation::with(&[], &program);
            let expected = inner == " | " || negation == "!";
            assert_eq!(conversation.ask("?- M (s & goal)")["all"], expected, "{program}");
        }
    }
}

#[test]
fn many_birds_fly_by_default() {
    let birds =
        "bird(1..1000). penguin(X) :- bird(X), X \\ 10 = 0. flies(X) :- bird(X), C flies(X). :- penguin(X), flies(X).";
    let answer = Conversation::with(&["--semantics", "esd"], birds).ask("?- flies(X)");
    assert_eq!(list(&answer["bindings"]).len(), 900);
}

#[test]
fn chains_of_negations_lose_no_answer_set() {
    let program = "p(X) :- (q(X) -> (s | K p(X))). s :- p(X). q(a). q(b).";
    let views = solved(&["--semantics", "k15", "--base", "supported"], program);
    assert_eq!(views, "{p(a) p(b) q(a) q(b) s} {q(a) q(b)}");
}

/// A positive `K` or `M` offers compound terms, so a program means the same with one in the place of a constant.
#[test]
fn a_compound_term_does_as_a_constant() {
    const FACTS: [&str; 4] = ["v(c,0) | v(c,1).", "v(c,0).", "{ v(c,1) }. v(d,1).", "v(c,1) | v(d,0) | u(c)."];
    const BINDERS: [&str; 6] = ["M v(W,0)", "K v(W,0)", "M v(W,1)", "not !u(W)", "M (v(W,1) & !u(W))", "K v(W,N)"];
    for_seeds(200, |rng| {
        let options = ["--semantics", pick(rng, &["se16", "g94", "g11", "k15"])];
        let mut program = format!("{} {}", pick(rng, &FACTS), pick(rng, &FACTS));
        for head in ["p(W)", "q(W) | r(W)"] {
            program += &format!(
                " {head} :- {}, {}.",
                pick(rng, &BINDERS),
                pick(rng, &[&BINDERS[..], &["not u(W)", "not r(W)"]].concat())
            );
        }
        let compound = solved(&options, &program.replace('c', "c(9)"));
        assert_eq!(compound.replace("c(9)", "c"), solved(&options, &program), "{program}");
    });
    assert!(solved(&[], "v(w(1),0) | v(w(1),1). probe(W) :- M v(W,0), M v(W,1).").contains("probe(w(1))"));
}

#[test]
fn esd_takes_negation_in_heads_and_choices() {
    for program in ["p | !p.", "{p}.", "#notation asp. p | not p."] {
        assert_eq!(solved(&["--semantics", "esd"], program), "{} {p}");
    }
    assert_eq!(solved(&["--semantics", "esd", "--notation", "asp"], "p :- &c{p}."), "{p}");
}
