//! Requirements, costs, founded world views and counts.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::checker::Checker;
use crate::generate::{Generator, Kind, any_small_case, pick};
use crate::programs::{plain_program, planning_program};
use crate::reference::{Choosing, Formula, Ground, Program, Rule, SEMANTICS};
use crate::semantics::expected;
use crate::support::{Conversation, counting_seeds, folder_with, for_seeds, list, run, run_in, solved, transcript};
use crate::techniques::{all_agree, layered, selections};

/// A generator on the atoms of a program.
fn over<'a>(rng: &'a mut Rng, ground: &Ground) -> Generator<'a> {
    let kind = if ground.constants.is_empty() { Kind::Formulas } else { Kind::FirstOrder };
    Generator::new(rng, kind, ground.semantics)
}

/// Rules that give a program several world views to choose among.
fn with_rivals(rng: &mut Rng, program: &mut Program, ground: &Ground) {
    for _ in 0..rng.usize(..3).min(6usize.saturating_sub(ground.members.len()) / 2) {
        let own = over(rng, ground).atom();
        let other = over(rng, ground).atom();
        let rule = |head: &Formula, body| Rule { head: head.clone(), choice: false, body: vec![body] };
        program.0.extend(match rng.u8(..3) {
            0 => vec![rule(&own, other.clone().under("not")), rule(&other, own.under("not"))],
            1 => vec![rule(&own, own.clone().under("M"))],
            _ => vec![rule(&own, other.clone().under("K")), rule(&other, own.under("K"))],
        });
    }
}

fn case(rng: &mut Rng) -> (Program, Vec<Choosing>, Ground) {
    loop {
        let (mut program, ground) = any_small_case(rng);
        with_rivals(rng, &mut program, &ground);
        let statements: Vec<Choosing> = (0..rng.usize(..4)).map(|_| over(rng, &ground).choosing()).collect();
        let ground = Ground::new(&program, ground.semantics, ground.base).with(&statements);
        if ground.members.len() <= 7 && ground.atoms.len() <= 6 {
            return (program, statements, ground);
        }
    }
}

fn text(program: &Program, statements: &[Choosing]) -> String {
    statements.iter().fold(program.to_string(), |text, statement| format!("{text}{statement}\n"))
}

#[test]
fn world_views_and_their_cost_match_the_reference() {
    for_seeds(1500, |rng| {
        let (program, statements, ground) = case(rng);
        let text = text(&program, &statements);
        let without = selections(rng);
        let options = ["--semantics", ground.semantics, "--base", ground.base, "--without", &pick(rng, &without)];
        let mut conversation = Conversation::with(&options[..if rng.bool() { 4 } else { 6 }], &text);
        assert_eq!(conversation.views(), expected(&ground), "{options:?}\n{text}");
        if let Some(view) = ground.world_views().first() {
            let cost = &conversation.ask(":views 1")["world_views"][0]["cost"];
            assert_eq!(
                ["1", "0"].map(|level| cost[level].as_i64().unwrap_or(0)),
                ground.cost(view),
                "{options:?}\n{text}"
            );
        }
    });
}

/// Loops through negation whose rules the guess switches on and off, and members that watch them.
fn switched_loops(rng: &mut Rng) -> Program {
    let atom = |name: &str| Formula::Atom(name.to_owned());
    let rule = |head, body| Rule { head: atom(head), choice: false, body };
    let mut rules = vec![rule("s", vec![atom("s").under("M")])];
    for (head, other) in [("p", "q"), ("q", "p"), ("r", "t"), ("t", "r")] {
        rules.push(rule(head, vec![atom(other).under("!")]));
    }
    for _ in 0..rng.usize(2..6) {
        let name = pick(rng, &["p", "q", "r", "t", "s", "s"]);
        let literal = if rng.bool() { atom(name) } else { atom(name).under("!") };
        let condition = if rng.bool() { literal } else { literal.under(pick(rng, &["K", "not"])) };
        let position = rng.usize(1..rules.len());
        match rng.u8(..3) {
            0 => rules.push(rule(pick(rng, &["p", "q", "r", "t", "u"]), vec![condition])),
            _ => rules[position].body.push(condition),
        }
    }
    Program(rules)
}

/// A counterexample to one guess must rule out no other guess under which its loops or its cost turn out differently.
#[test]
fn lemmas_from_counterexamples_lose_no_world_view() {
    for_seeds(1500, |rng| {
        let program = switched_loops(rng);
        let semantics = pick(rng, &["g94", "g11", "k15", "se16"]);
        let ground = Ground::new(&program, semantics, "stable");
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        generator.atoms = ground.atoms.clone();
        let statements: Vec<Choosing> = (0..generator.rng.usize(..3)).map(|_| generator.choosing()).collect();
        let text = text(&program, &statements);
        let options = ["--semantics", semantics, "--base", "stable", "--without", "components,simplify,layers,proofs"];
        let views = Conversation::with(&options, &text).views();
        assert_eq!(views, expected(&ground.with(&statements)), "{semantics}\n{text}");
    });
}

#[test]
fn queries_and_counts_match_the_reference() {
    for_seeds(700, |rng| {
        let (program, statements, ground) = case(rng);
        let text = text(&program, &statements);
        let views = ground.world_views();
        let mut conversation = Conversation::like(&ground, &text);
        for _ in 0..3 {
            let query = over(rng, &ground).formula(3, 2).substitute('X', 'a').substitute('Y', 'b');
            let holding = views.iter().filter(|view| ground.holds(&query.primitive(&ground.constants), view)).count();
            let answer = conversation.ask(&format!("?- {query}"));
            let count = conversation.ask(&format!(":count {query}"));
            assert_eq!(
                json!([answer["some"], answer["all"], count["total"], count["holding"], count["exact"]]),
                json!([
                    holding > 0,
                    holding > 0 && holding == views.len(),
                    views.len().to_string(),
                    holding.to_string(),
                    true
                ]),
                "{} {}\n{text}?- {query}",
                ground.semantics,
                ground.base
            );
        }
    });
}

#[test]
fn each_guess_gets_its_verdict_and_each_question_a_reply() {
    counting_seeds(400, 100, |rng| {
        let mut checked = 0;
        let (program, statements, ground) = case(rng);
        let text = text(&program, &statements);
        let mut conversation = Conversation::like(&ground, &text);
        let is_plain = ground.constants.is_empty()
            && !text.contains("<->")
            && ground.members.iter().all(|member| member.operand_of("K").is_some());
        let verdicts =
            ground.verdicts().into_iter().filter(|(_, verdict)| !["disagrees", "no-answer-set"].contains(verdict));
        for (view, verdict) in is_plain.then_some(verdicts).into_iter().flatten() {
            let members: Vec<String> = view.guess.iter().map(|member| format!("!{member}")).collect();
            let reply = conversation.ask(&format!(":guess {{{}}}", members.join(", ")));
            checked += 1;
            assert_eq!(reply["verdict"], verdict, "{} {}\n{text}{members:?}", ground.semantics, ground.base);
        }
        if ground.world_views().is_empty() {
            assert_eq!(conversation.ask(":conflict")["consistent"], false, "{text}");
            return checked;
        }
        conversation.ask(":step");
        for atom in &ground.atoms {
            conversation.ask(&format!(":why {atom}"));
            conversation.ask(&format!(":whynot {atom}"));
        }
        checked
    });
}

#[test]
fn edits_match_the_reference() {
    for_seeds(300, |rng| {
        let (mut program, _, ground) = case(rng);
        let mut conversation = Conversation::like(&ground, &program);
        let mut statements = Vec::new();
        for _ in 0..8 {
            match rng.u8(..5) {
                0 if !statements.is_empty() => {
                    conversation.ask(&format!(":retract {}", statements.swap_remove(rng.usize(..statements.len()))));
                }
                1 if ground.constants.is_empty() && program.0.len() > 1 => {
                    conversation.ask(&format!(":retract {}", program.0.swap_remove(rng.usize(..program.0.len()))));
                }
                2 if ground.constants.is_empty() => {
                    program.0.push(Rule { head: over(rng, &ground).atom(), choice: false, body: Vec::new() });
                    conversation.ask(&program.0[program.0.len() - 1].to_string());
                }
                _ => {
                    statements.push(over(rng, &ground).choosing());
                    conversation.ask(&statements[statements.len() - 1].to_string());
                }
            }
            let now = Ground::new(&program, ground.semantics, ground.base).with(&statements);
            assert_eq!(
                conversation.views(),
                expected(&now),
                "{} {}\n{}",
                now.semantics,
                now.base,
                text(&program, &statements)
            );
        }
    });
}

#[test]
fn no_technique_changes_a_larger_choice() {
    for_seeds(100, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let program = layered(rng, semantics);
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        generator.atoms = ["p0", "q0", "p1", "r1", "q2", "r2"].map(String::from).into();
        let statements: Vec<Choosing> = (0..3).map(|_| generator.choosing()).collect();
        all_agree(rng, &["--semantics", semantics], &text(&program, &statements));
    });
    for_seeds(15, |rng| {
        let costs =
            [":~ occurs(A,T). [1,A,T]", ":~ &m{occurs(A,T)}. [T]", ":~ holds(F,T). [1,F,T]", ":~ occurs(A,T). [-1@T]"];
        let program = format!("{}\n{}", planning_program(rng), pick(rng, &costs));
        let semantics = pick(rng, &SEMANTICS[..5]);
        all_agree(rng, &["--semantics", semantics, "--notation", "asp"], &program);
    });
}

#[test]
fn counts_over_many_components_match_the_listed_views() {
    for_seeds(200, |rng| {
        let mut text = "d(1..4). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X). c(X) | e(X) :- a(X).".to_owned();
        text += pick(rng, &["", "c(X) :- b(X), X < 3.", ":- K a(1), K a(2).", "any :- c(X)."]);
        let mut whole = Conversation::with(&["--without", "components"], &text);
        let mut split = Conversation::with(&[], &text);
        let mut generator = Generator::new(rng, Kind::Formulas, "g94");
        generator.atoms = [
            "a(1)",
            "b(2)",
            "c(1)",
            "c(2)",
            "c(3)",
            "e(3)",
            "c(4)",
            "any",
            "(#count{X : K a(X)} = 2)",
            "(#sum{X : c(X)} > 4)",
        ]
        .map(String::from)
        .into();
        let query = format!(":count {}", generator.formula(3, 2));
        let [whole, split] = [&mut whole, &mut split].map(|conversation| conversation.try_ask(&query));
        assert_eq!((&whole["holding"], &whole["exact"]), (&split["holding"], &split["exact"]), "{text}\n{query}");
    });
}

#[test]
fn clingo_confirms_the_cheapest_answer_sets() {
    let mut confirmed = 0;
    for_seeds(400, |rng| {
        let costs = [
            ":~ p(X). [X,X]",
            "#maximize{ 1@X : q(X); 2,X : p(X), not q(X) }.",
            "#minimize{ X-1@1 : r(X,_); 1,a : not p(1) }.",
            ":~ q(X;1), #count{ Y : p(Y) } > 1. [2]",
        ];
        let program = format!("{}\n{{ p(1..3) }}.\n{}\n{}", plain_program(rng), pick(rng, &costs), pick(rng, &costs));
        let folder = folder_with(&[("plain.lp", &program)]);
        let mut conversation = Conversation::new(&[]);
        if !program.contains("X > X..") && conversation.0.load(folder.path().join("plain.lp")).is_ok() {
            let reply = conversation.try_ask(":verify");
            assert!(reply["differences"].as_array().is_none_or(Vec::is_empty), "{program}\n{reply}");
            confirmed += usize::from(reply["confirmed"] == true);
        }
    });
    assert!(confirmed > 100, "only {confirmed} were confirmed");
}

#[test]
fn heavy_weights_are_added_in_binary() {
    for_seeds(20, |rng| {
        let weights: Vec<i64> = (0..8).map(|_| rng.i64(1_000_000..9_000_000)).collect();
        let facts: String = weights.iter().enumerate().map(|(item, weight)| format!("w({item},{weight}). ")).collect();
        let program = facts + "in(X) :- w(X,_), M in(X). :- #count{ X : in(X) } < 3. :~ in(X), w(X,W). [W,X]";
        let mut sorted = weights;
        sorted.sort_unstable();
        let views = Conversation::with(&["--semantics", "g94"], &program).ask(":views all");
        assert_eq!(views["world_views"][0]["cost"]["0"], sorted[..3].iter().sum::<i64>());
    });
}

#[test]
fn a_count_is_exact_at_any_size() {
    let mut conversation = Conversation::with(&[], "d(1..100). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).");
    let mut holding = |query: &str| {
        conversation.ask(&format!(":count {query}"))["holding"].as_str().unwrap().parse::<u128>().unwrap()
    };
    assert_eq!(holding("K a(1) & K b(7)"), 1 << 98);
    assert_eq!(holding("a(X)"), (1 << 100) - 1);
    assert_eq!(holding("#count{ X : K a(X) } = 2"), 4950);
}

#[test]
fn variables_range_over_what_matters() {
    let views = |statement: &str| {
        solved(&["--semantics", "g94"], &format!("p(f(1)). q(X) :- p(X), M q(X). #show q/1. {statement}"))
    };
    assert_eq!(views("#require p(X) -> q(X)."), "{q(f(1))}");
    assert_eq!(views("#require !M q(X)."), "{}");
    assert_eq!(views(":~ M q(X). [-1,X]"), "{q(f(1))}");
    assert_eq!(views("#notation asp. #minimize{ 1,X : &m{q(X)} }. #require not q(X) | p(X)."), "{}");
}

#[test]
fn a_limit_gives_the_best_so_far() {
    let pigeons = "{ in(P,1..13) } 1 :- P = 1..14. :- in(P,H), in(Q,H), P < Q. out(P) :- P = 1..14, not in(P,_). :~ out(P). [1,P]";
    let folder = folder_with(&[("pigeons.lp", pigeons)]);
    let stopped = run_in(folder.path(), &["solve", "--json", "--time-limit", "1", "pigeons.lp"], "");
    let partial = &stopped.objects()[0]["partial"];
    assert_eq!((stopped.status, &partial["optimal"]), (3, &Value::Bool(false)));
    let best = &partial["world_views"][0];
    let outside = list(&best["answer_sets"][0]).iter().filter(|atom| atom.as_str().unwrap().starts_with("out")).count();
    assert_eq!(best["cost"]["0"], outside);
    assert!(run_in(folder.path(), &["solve", "--time-limit", "1", "pigeons.lp"], "").out.contains("not proven"));
}

#[test]
fn replies_as_a_person_reads_them() {
    let mut knowledge = worldviews::KnowledgeBase::with_options(&["--threads", "1"]).unwrap();
    insta::assert_snapshot!(transcript(
        &mut knowledge,
        [
            "a :- not b. b :- not a. risk | calm :- b.",
            ":~ a. [2,x]",
            ":~ M risk. [5,y]",
            ":views",
            ":guess {not a}",
            ":whynot b",
            ":step",
            "#require M risk.",
            ":guess {not b}",
            ":why b",
            "#require K calm.",
            ":conflict",
            ":clear",
            "1 { bus; taxi } 1. :~ bus. [2] :~ taxi. [9]",
            ":whynot taxi",
            ":why bus",
            ":~ a [1].",
            ":~ bus. [2147483647,big]",
            ":~ bus. [many]",
            ":clear",
            ":semantics founded",
            "p | q. p :- K q. q :- K p.",
            ":compare",
            ":guess {}",
            ":- not p.",
            ":conflict",
            "r :- (p -> q).",
            "s :- #count{ 1 : s; 2 : p } > 0.",
            ":clear",
            "d(1..1300). x(X) :- d(X), not y(X). y(X) :- d(X), not x(X).",
            "?- x(1), x(2), x(3), x(4), x(5)",
            "?- x(X), X > 1298",
            ":clear",
        ]
    ));
    assert_eq!(run(&["--semantics", "founded", "--base", "flp"], "").status, 2);
}

#[test]
fn decisive_parts_under_costs() {
    let mut members = 0;
    for_seeds(600, |rng| {
        let (mut program, ground) = crate::generate::small_case(rng, Kind::Literals);
        with_rivals(rng, &mut program, &ground);
        let statements: Vec<Choosing> = (0..3).map(|_| over(rng, &ground).choosing()).collect();
        let ground = Ground::new(&program, ground.semantics, ground.base).with(&statements);
        let checker = Checker { program: &program, ground: &ground };
        let mut conversation = Conversation::like(&ground, &text(&program, &statements));
        let listed = conversation.ask(":views 1");
        let Some(shown) = list(&listed["world_views"]).first().filter(|_| ground.members.len() <= 7) else { return };
        let verdicts = ground.verdicts();
        let view = ground.view(checker.guess(&shown["guess"]).unwrap());
        for formula in ground.atoms.iter().flat_map(|atom| [atom.clone(), format!("!{atom}")]) {
            let why = conversation.ask(&format!(":why {formula}"));
            if why["holds"] == true {
                let fail = |cause| {
                    panic!("{} {}\n{}{why}\n{cause}", ground.semantics, ground.base, text(&program, &statements))
                };
                checker.decisive(&why, &view, &verdicts).unwrap_or_else(fail);
                members += list(&why["decisive"]).len();
            }
        }
    });
    assert!(members > 100, "{members} decisive members");
}
