//! No optimisation changes a result.

use std::sync::LazyLock;

use fastrand::Rng;

use crate::generate::{Generator, Kind, any_small_case, pick, small_case};
use crate::models::{announcements, linked};
use crate::programs::{planning_program, quantified_formula};
use crate::reference::{Formula, Ground, Program, Rule, SEMANTICS};
use crate::semantics::expected;
use crate::support::{Conversation, answer_sets, counting_seeds, folder_with, for_seeds, list, program_in, strings};

/// The variants of the enum, as `--without` lists them when it refuses a word.
static TECHNIQUES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let refusal = worldviews::KnowledgeBase::with_options(&["--without", "?"]).err().unwrap().to_string();
    let (_, listed) = refusal.split_once("[possible values: ").unwrap();
    listed.trim_end_matches(']').split(", ").map(String::from).collect()
});

/// Each technique alone, all of them, and a random selection.
pub fn selections(rng: &mut Rng) -> Vec<String> {
    let some: Vec<&str> = TECHNIQUES.iter().map(String::as_str).filter(|_| rng.bool()).chain(["cache"]).collect();
    TECHNIQUES.iter().cloned().chain([TECHNIQUES.join(","), some.join(",")]).collect()
}

pub fn all_agree(rng: &mut Rng, options: &[&str], program: &str) {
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
pub fn layered(rng: &mut Rng, semantics: &'static str) -> Program {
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
        let semantics = pick(rng, &SEMANTICS[..4]);
        let program = planning_program(rng);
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
            let found = Conversation::with(&options, &program).ask(&query);
            let known = listed.ask(&query);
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

/// What a query comes to, without the samples that it draws.
fn verdict(conversation: &mut Conversation, input: &str) -> String {
    let answer = conversation.ask(input);
    format!("{} {} {} {}", answer["consistent"], answer["some"], answer["all"], answer["bindings"])
}

#[test]
fn rules_over_all_objects_match_the_reference() {
    for_seeds(300, |rng| {
        let (mut program, ground) = small_case(rng, Kind::FirstOrder);
        let mut generator = Generator::new(rng, Kind::FirstOrder, ground.semantics);
        for (head, lower) in [("t", "p(X)"), ("t", "q(Y)"), ("u", "t")] {
            let other = if generator.rng.bool() { generator.atom() } else { generator.atom().under("!") };
            let body = vec![Formula::Atom(lower.into()), other];
            program.0.push(Rule { head: Formula::Atom(head.into()), choice: false, body });
        }
        let ground = Ground::new(&program, ground.semantics, ground.base);
        let views = ground.world_views();
        let mut conversation = Conversation::like(&ground, &program);
        generator.atoms = ["t", "u", "t", "p(a)", "q(b)"].map(String::from).into();
        generator.kind = Kind::Formulas;
        for _ in 0..3 {
            let query = generator.formula(2, 1);
            let holding = views.iter().filter(|view| ground.holds(&query.primitive(&ground.constants), view)).count();
            let answer = conversation.ask(&format!("?- {query}"));
            let truths = [holding > 0, holding > 0 && holding == views.len()];
            assert_eq!([&answer["some"], &answer["all"]], truths, "{}\n{program}{query}", ground.semantics);
        }
        assert_eq!(conversation.views(), expected(&ground), "{} {}\n{program}", ground.semantics, ground.base);
    });
}

#[test]
fn ladders() {
    for_seeds(80, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let mut program = String::from("p0.\n");
        for rung in 1..7 {
            let mut generator = Generator::new(rng, Kind::Literals, semantics);
            generator.atoms = ["p", "q", "r"].map(|name| format!("{name}{rung}")).into();
            program += &format!("q{rung} | r{rung}.\n");
            for side in ["q", "r"] {
                let below = pick(generator.rng, &["K", "K", "K", "M", "not", "!M"]);
                program += &format!("p{rung} :- {side}{rung}, {below} p{}.\n", rung - 1);
            }
            if generator.rng.u8(..4) == 0 {
                program += &generator.rule().to_string();
            }
        }
        all_agree(rng, &["--semantics", semantics], &program);
    });
}

/// Plans over interchangeable lamps, of which some rules single one out.
fn lamps(rng: &mut Rng) -> String {
    let count = rng.usize(3..6);
    let slack = rng.usize(..3);
    let extras = ["", "", ":- off(1,1).", ":- off(L,T), off(L,T+1).", "{ on(2,0) }.", "early :- off(L,1), L < 3."];
    format!(
        "lamp(1..{count}). step(1..{steps}). 1 {{ on(L,0) : lamp(L) }} 1.
         off(L,T) :- lamp(L), step(T), &m{{off(L,T)}}.  :- step(T), 2 {{ off(L,T) : lamp(L) }}.
         on(L,T) :- on(L,T-1), step(T), not off(L,T).  lit :- on(L,{steps}).  :- not &k{{not lit}}. {} {}",
        pick(rng, &extras),
        pick(rng, &extras),
        steps = count + slack - 1,
    )
}

#[test]
fn queries_on_interchangeable_objects() {
    for_seeds(40, |rng| {
        let program = lamps(rng);
        let semantics = pick(rng, &["g94", "g94", "g11", "k15"]);
        let queries =
            ["off(L,T)", "M on(L,T)", "off(1,T) | off(2,T)", "K off(L,1), not off(L,2)", "off(2,1)", "K !lit"];
        let answers = |without: &str| {
            let options = ["--semantics", semantics, "--notation", "asp", "--without", without];
            queries.map(|query| verdict(&mut Conversation::with(&options, &program), &format!("?- {query}")))
        };
        assert_eq!(answers("cache"), answers("symmetry,hunt"), "{semantics}\n{program}");
    });
}

#[test]
fn a_query_on_one_world_view_matches_the_reference() {
    counting_seeds(300, 200, |rng| {
        let mut checked = 0;
        let (program, ground) = small_case(rng, Kind::Literals);
        let options = ["--semantics", ground.semantics, "--base", ground.base, "--witness", "near"];
        let views = ground.world_views();
        let mut conversation = Conversation::with(&options, &program.to_string());
        let query = Generator::new(rng, Kind::Formulas, "g94").formula(2, 2);
        for shown in list(&conversation.ask(":views all")["world_views"]) {
            conversation.ask(&format!(":view {}", shown["number"]));
            checked += 1;
            let answer = conversation.ask(&format!(":here {query}"));
            let mut same = views.iter().filter(|view| ground.listed(view) == answer_sets(shown));
            assert!(same.any(|view| answer["all"] == ground.holds(&query.primitive(&[]), view)), "{program}{query}");
            // Near evidence is a part of the whole.
            let [guess, witness] = ["guess", "witness"].map(|field| strings(&answer["evidence"][0][field]));
            assert!(guess.iter().all(|member| strings(&shown["guess"]).contains(member)), "{program}{answer}");
            assert!(answer_sets(shown).iter().any(|set| witness.iter().all(|atom| set.contains(atom))));
        }
        checked
    });
}

#[test]
fn projected_atoms_and_decided_conditions_stay_small() {
    let options = ["--notation", "asp", "--ground-limit", "40000"];
    let mut conversation = Conversation::with(&options, "e(1..60,1..60). v(X) :- e(X,_), e(_,X).");
    assert_eq!(list(&conversation.ask("?- v(X)")["bindings"]).len(), 60);
    assert_eq!(conversation.ask(":why v(7)")["steps"][1]["formula"], "e(7,_)");
    conversation.ask("w(I*3) :- I = 1..100. next(X,Y) :- w(X), w(Y), X < Y, #false : w(Z), X < Z, Z < Y.");
    assert_eq!(list(&conversation.ask("?- next(X,Y)")["bindings"]).len(), 99);
    conversation.ask("w(4).");
    assert_eq!(conversation.ask("?- next(3,4), next(4,6), !next(3,6)")["all"], true);
    conversation.ask(":undo");
    assert_eq!(conversation.ask("?- next(3,6)")["all"], true);
}

/// Without learning, so many guesses fail that the saturated program decides.
#[test]
fn saturation_decides_as_the_search_does() {
    for_seeds(120, |rng| {
        let (program, semantics) = match rng.u8(..3) {
            0 => (planning_program(rng), pick(rng, &SEMANTICS[..4])),
            1 => (lamps(rng), "g94"),
            _ => (quantified_formula(rng, 7, 22).0, "g94"),
        };
        let is_consistent = |without: &str| {
            let options = ["--semantics", semantics, "--notation", "asp", "--without", without];
            Conversation::with(&options, &program).ask("?- #true")["consistent"].take()
        };
        assert_eq!(is_consistent("learning,proofs,symmetry"), is_consistent("saturation"), "{semantics}\n{program}");
    });
}

/// Nine pigeons take the SAT solver past the conflicts after which CaDiCaL has the call.
#[test]
fn hard_calls_find_the_same_consequences() {
    let program = "h(1..8). { spare }. 1 { in(P,H) : h(H); in(P,0) : spare } 1 :- P = 1..9.
        :- in(P,H), in(Q,H), P < Q. { x }. :- x, in(_,0). #show spare/0. #show x/0.";
    for threads in [1, 3] {
        let mut knowledge = worldviews::KnowledgeBase::with(worldviews::Options::default().threads(threads)).unwrap();
        knowledge.add(program).unwrap();
        let view = knowledge.world_views(None).unwrap().views.remove(0);
        assert_eq!((view.known, view.possible), (vec!["spare".to_owned()], vec![]));
    }
}

/// What the log says of a run on one thread.
pub fn logged(arguments: &[&str], program: &str) -> String {
    let folder = folder_with(&[("program.lp", program)]);
    let mut command = program_in(folder.path());
    let output =
        command.env("WORLDVIEWS_LOG", "debug").args(arguments).args(["--threads", "1", "program.lp"]).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

const PIGEONS: &str = "1 { in(P,1..8) } 1 :- P = 1..9. :- in(P,H), in(Q,H), P < Q.";

#[test]
fn the_log_tells_which_solver_ran() {
    for (without, expected) in [("top", r#"solver="cadical""#), ("clauses", r#"solver="clasp""#)] {
        let log = logged(&["solve", "--semantics", "g94", "--without", without], PIGEONS);
        assert!(
            log.contains(expected) && log.contains("component{shape=") && log.contains("time.busy"),
            "{expected}\n{log}"
        );
    }
}

/// A call, and a program on which a technique has work to do, for some seeds.
fn occasion(technique: &str, seed: u64) -> (&'static str, String) {
    let rng = &mut Rng::with_seed(seed);
    let pairs = "d(1..12). a(X) :- d(X), not &k{b(X)}. b(X) :- d(X), not &k{a(X)}.";
    let guessed = "in(P,H) :- P = 1..9, H = 1..8, &m{in(P,H)}. :- P = 1..9, not in(P,_). :- in(P,H), in(Q,H), P < Q.";
    match technique {
        "joins" => ("solve", "e(1,2). v(X) :- e(X,_), e(_,X).".into()),
        "components" | "cache" | "simplify" | "fixed" | "clauses" => ("solve --semantics g94", pairs.into()),
        "top" => ("solve", format!("{pairs} some :- a(X).")),
        "hunt" => ("query a(1)&a(3)&a(5)&b(7)&b(9)", format!("{pairs} :- a(X), a(X+1), b(X+2).")),
        "values" => ("solve", "d(1..20). a(X) | b(X) :- d(X). n(N) :- N = #count{ X : d(X), &k{a(X)} }.".into()),
        "rigid" => ("solve", pairs.into()),
        "loops" => ("solve", "up | down. down :- &m{threat}. threat :- down, link. { link }.".into()),
        "extremes" => ("solve", "#decide { shut }. { open }. in :- open, not shut. #require !M in.".into()),
        "layers" => ("solve", "p | q. r :- p. r :- q. s :- &k{r}.".into()),
        "counting" => ("query --share p(1)", "{ p(1..3) }. :- p(1), p(2).".into()),
        "sweep" => ("query --share p", "{ a; b }. p :- a. p :- q, b. q :- p.".into()),
        "symmetry" => ("solve --semantics g94", guessed.into()),
        "proofs" => ("solve --semantics g94", quantified_formula(rng, 9, 12).0),
        "learning" => ("solve --semantics g94 --without proofs", quantified_formula(rng, 9, 12).0),
        "saturation" => ("solve --semantics g94 --without learning,proofs", quantified_formula(rng, 9, 12).0),
        "bitmap" => ("solve --semantics g94", announcements(rng)),
        "patches" => ("solve -n 0 --notation paper", linked(rng, 10).to_string()),
        _ => panic!("no program shows `{technique}` at work"),
    }
}

#[test]
fn each_technique_tells_the_log_that_it_ran_unless_it_is_off() {
    assert!(TECHNIQUES.len() >= 16, "{:?}", *TECHNIQUES);
    let has_run = |technique: &str, seed: u64, flags: &[&str]| {
        let (call, program) = occasion(technique, seed);
        let arguments: Vec<&str> = call.split(' ').chain(flags.iter().copied()).collect();
        logged(&arguments, &program).contains(&format!("technique={technique:?}"))
    };
    for technique in TECHNIQUES.iter() {
        let seed =
            (1..20).find(|&seed| has_run(technique, seed, &[])).unwrap_or_else(|| panic!("{technique} never ran"));
        assert!(!has_run(technique, seed, &["--without", technique]), "{technique} ran though it was off");
    }
}
