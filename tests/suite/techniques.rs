//! No optimisation changes a result.

use fastrand::Rng;

use crate::generate::{Generator, Kind, any_small_case, pick};
use crate::programs::{planning_program, quantified_formula};
use crate::reference::{Formula, Program, Rule, SEMANTICS};
use crate::semantics::expected;
use crate::support::{Conversation, for_seeds, list};

const TECHNIQUES: [&str; 11] =
    ["components", "cache", "simplify", "layers", "fixed", "proofs", "learning", "clauses", "symmetry", "top", "hunt"];

/// Each technique alone, all of them, and a random selection.
fn selections(rng: &mut Rng) -> Vec<String> {
    let some: Vec<&str> = TECHNIQUES.into_iter().filter(|_| rng.bool()).chain(["cache"]).collect();
    TECHNIQUES.into_iter().map(String::from).chain([TECHNIQUES.join(","), some.join(",")]).collect()
}

fn all_agree(rng: &mut Rng, options: &[&str], program: &str) {
    let views = Conversation::with(options, program).views();
    for without in selections(rng) {
        let others = Conversation::with(&[options, &["--without", &without]].concat(), program).views();
        assert_eq!(others, views, "{options:?} without {without}\n{program}");
    }
}

#[test]
fn small_programs_match_the_reference_without_each() {
    for_seeds(250, |rng| {
        let (program, ground) = any_small_case(rng);
        let views = expected(&ground);
        for without in selections(rng) {
            let options = ["--semantics", ground.semantics, "--base", ground.base, "--without", &without];
            assert_eq!(Conversation::with(&options, &program.to_string()).views(), views, "{options:?}\n{program}");
        }
    });
}

/// Groups of rules on a few atoms each, which overlap, stack up or stand apart.
fn layered(rng: &mut Rng, semantics: &'static str) -> Program {
    let mut rules = Vec::new();
    for group in 0..rng.usize(3..6) {
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        let own: Vec<String> = ["p", "q", "r"].iter().map(|name| format!("{name}{group}")).collect();
        for _ in 0..3 {
            generator.atoms = own.clone();
            let mut rule = generator.rule();
            generator.atoms.extend((0..group).map(|lower| format!("p{lower}")));
            if generator.rng.u8(..3) == 0 {
                rule.body.push(generator.literal());
            }
            rules.push(rule);
        }
    }
    Program(rules)
}

#[test]
fn layered_programs() {
    for_seeds(150, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let program = layered(rng, semantics).to_string();
        all_agree(rng, &["--semantics", semantics], &program);
    });
}

#[test]
fn planning_problems() {
    for_seeds(25, |rng| {
        let (semantics, program) = (pick(rng, &SEMANTICS[..4]), planning_program(rng));
        all_agree(rng, &["--semantics", semantics, "--notation", "asp"], &program);
    });
}

#[test]
fn quantified_boolean_formulas() {
    let mut truths = Vec::new();
    for_seeds(60, |rng| {
        let (program, truth) = quantified_formula(rng, 5, 14);
        for without in ["cache", "learning", "proofs"] {
            let options = ["--semantics", "g94", "--notation", "asp", "--without", without];
            assert_eq!(Conversation::with(&options, &program).ask("?- w")["consistent"], truth, "{program}");
        }
        truths.push(truth);
    });
    assert!(truths.contains(&true) && truths.contains(&false));
}

#[test]
fn threads() {
    for_seeds(3, |rng| {
        let facts: String = (0..150).map(|key| format!("size({key},{}).", rng.usize(1..40))).collect();
        let program = format!("{facts} 1 {{ pick(K,1..N) }} 1 :- size(K,N). sure(K) :- size(K,_), K pick(K,1).");
        let views = ["1", "4"].map(|threads| {
            let mut knowledge =
                worldviews::KnowledgeBase::with_options(&["--threads", threads, "--answer-sets", "0"]).unwrap();
            knowledge.add(&program).unwrap();
            knowledge.world_views(None).unwrap()
        });
        assert_eq!(views[0], views[1]);
    });
}

/// With too many world views to be counted on the way, a query has to search.
#[test]
fn a_searching_query_matches_the_full_listing() {
    for_seeds(40, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        generator.atoms =
            (0..6).flat_map(|pair| [format!("a{pair}"), format!("b{pair}")]).chain(["p".into(), "q".into()]).collect();
        let mut program: String =
            (0..6).map(|pair| format!("a{pair} :- not b{pair}. b{pair} :- not a{pair}. link :- a{pair}.\n")).collect();
        for head in ["p", "q", "p", "link"] {
            program +=
                &Rule { head: Formula::Atom(head.into()), ..generator.rule() }.to_string().replace(['{', '}'], "");
        }
        let options = ["--semantics", semantics];
        let mut listed = Conversation::with(&options, &program);
        listed.views();
        for _ in 0..4 {
            let rare = (0..5)
                .map(|pair| Formula::Atom(format!("a{pair}")))
                .fold(generator.formula(2, 2), |all, atom| all.join("&", atom));
            let query = format!("?- {}", if generator.rng.bool() { rare.under("not") } else { rare });
            let (found, known) = (Conversation::with(&options, &program).ask(&query), listed.ask(&query));
            assert_eq!(
                (&found["some"], &found["all"]),
                (&known["some"], &known["all"]),
                "{semantics}\n{program}\n{query}"
            );
        }
    });
}

#[test]
fn queries_never_list_the_world_views() {
    let pairs = "d(1..300). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).";
    for extra in ["", "c(X) :- a(X), b(X+1).", "c(X) :- K a(X), K b(X+1), d(X). p :- M p. r :- p, c(1)."] {
        let mut conversation = Conversation::with(&[], &format!("{pairs} {extra}"));
        for (query, some, all) in
            [("a(7) | b(7)", true, true), ("a(7) & b(7)", false, false), ("forall X (d(X) -> b(X))", true, false)]
        {
            let answer = conversation.ask(&format!("?- {query}"));
            assert_eq!((&answer["some"], &answer["all"]), (&some.into(), &all.into()), "{extra} {query}");
        }
        assert_eq!(list(&conversation.ask("?- K a(X)")["bindings"]).len(), 300);
    }
}

/// Refuting nine pigeons in eight holes takes the search past its first budget of conflicts, to
/// other settings and, with threads, to a race.
#[test]
fn a_hard_search_finds_the_same_world_views() {
    let program = "a(X) :- X = 1..3, not b(X). b(X) :- X = 1..3, not a(X). x | y. x :- y, a(2). y :- x, a(2). z :- K x.
        1 { in(P,1..8) } 1 :- P = 1..9, a(1). :- in(P,H), in(Q,H), P < Q. #show a/1. #show z/0.";
    for (semantics, threads) in [("g94", "1"), ("g94", "3"), ("se16", "3")] {
        let mut knowledge =
            worldviews::KnowledgeBase::with_options(&["--semantics", semantics, "--threads", threads]).unwrap();
        knowledge.add(program).unwrap();
        let known: Vec<String> =
            knowledge.world_views(None).unwrap().views.iter().map(|view| view.known.join(" ")).collect();
        assert_eq!(known, ["a(2) a(3) z", "a(2) z", "a(3)", ""], "{semantics} on {threads}");
    }
}
