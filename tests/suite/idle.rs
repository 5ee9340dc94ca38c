//! What cannot matter is not grounded: idle members, and the values that no candidate gives an aggregate.
//!
//! The reference keeps all of Ep(Π), and all values.

use fastrand::Rng;

use crate::generate::{Generator, Kind, pick};
use crate::reference::{Formula, Ground, Program, Rule, parse};
use crate::semantics::expected;
use crate::support::{Conversation, counting_seeds, for_seeds, list, strings};

const SEMANTICS: [&str; 6] = ["se16", "se16", "se16", "g94", "g11", "k15"];

fn rule(head: &str, body: &[&str]) -> Rule {
    Rule { head: parse(head).unwrap(), choice: false, body: body.iter().map(|part| parse(part).unwrap()).collect() }
}

/// A rule with a modal literal, of which few instances can fire, or none.
fn guarded(rng: &mut Rng) -> Rule {
    let operand = pick(rng, &["p(X)", "q(X)", "s", "(p(X) | q(Y))", "(d(X) -> q(X))", "(p(X) & !d(Y))", "(q(Y) -> s)"]);
    let literal = format!("{} {operand}", pick(rng, &["K", "M", "M", "not"]));
    rule(pick(rng, &["t", "t", "p(X)", "q(X)", "s", "#false"]), &[pick(rng, &["d(X)", "d(X)", "e(X)"]), &literal])
}

/// A rule that makes a part cyclic, or lets a guess drop its answer sets.
fn cyclic(rng: &mut Rng) -> Rule {
    let (head, body) = pick(
        rng,
        &[("p(b)", "M p(b)"), ("q(b)", "M q(b)"), ("s", "not q(b)"), ("q(b)", "not s"), ("#false", "t"), ("p(b)", "t")],
    );
    rule(head, &[body])
}

#[test]
fn world_views_are_those_of_all_members_through_edits() {
    counting_seeds(250, 1500, |rng| {
        let mut semantics = pick(rng, &SEMANTICS);
        let mut program = Program(vec![rule("d(a)", &[]), rule(pick(rng, &["p(a) | q(b)", "p(b) | q(a)"]), &[])]);
        let mut conversation = Conversation::with(&["--semantics", semantics], &program.to_string());
        let mut log = format!("% {semantics}\n{program}");
        let mut checked = 0;
        for _ in 0..10 {
            let input = match rng.u8(..10) {
                0..=2 if program.0.len() > 2 => {
                    let index = rng.usize(2..program.0.len());
                    program.0.remove(index);
                    format!(":retract {}", conversation.ask(":list")["rules"][index]["rule"].as_str().unwrap())
                }
                3 => {
                    semantics = pick(rng, &SEMANTICS);
                    format!(":semantics {semantics}")
                }
                kind => {
                    let added = match kind {
                        4..=6 => cyclic(rng),
                        7 if rng.bool() => rule(pick(rng, &["d(b)", "e(a)"]), &[]),
                        _ => guarded(rng),
                    };
                    if program.0.contains(&added) {
                        continue;
                    }
                    program.0.push(added.clone());
                    added.to_string()
                }
            };
            log += &format!("{input}\n");
            conversation.ask(&input);
            let ground = Ground::new(&program, semantics, if semantics == "se16" { "flp" } else { "stable" });
            if ground.members.len() <= 7 && ground.atoms.len() <= 10 {
                assert_eq!(conversation.views(), expected(&ground), "\n{log}");
                checked += 1;
            }
        }
        checked
    });
}

#[test]
fn a_guess_names_only_what_can_matter() {
    let program = "m(a). 1 {c(a,r); c(a,w)} 1. k :- c(a,A), K (m(a) -> c(a,A)).";
    let views = Conversation::with(&[], program).ask(":views");
    assert_eq!(strings(&views["world_views"][0]["guess"]), ["not (m(a) -> c(a,r))", "not (m(a) -> c(a,w))"]);
}

#[test]
fn a_known_implication_takes_one_instance_for_each_object() {
    let program = "p(1..300). d(x). {has(P)} :- p(P). bad(7,x). ask(P,D) :- p(P), d(D), K (has(P) -> bad(P,D)).";
    let mut conversation = Conversation::with(&["--ground-limit", "3000"], program);
    assert_eq!(list(&conversation.ask("?- ask(P,D)")["bindings"]).len(), 1);
}

/// Each tuple is there twenty times, which makes the aggregate a large one.
#[test]
fn a_large_aggregate_has_the_values_of_the_reference() {
    counting_seeds(200, 100, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        let mut program = Program(vec![rule("p | q", &[]), rule("r", &[pick(generator.rng, &["K p", "M p", "q"])])]);
        let mut conversation = Conversation::with(&["--semantics", semantics], &program.to_string());
        let condition = pick(generator.rng, &["K x(I,J)", "M x(I,J)", "x(I,J)"]);
        let aggregate = format!("N = #count{{ I,J : i(I), j(J), {condition} }}");
        conversation.ask("i(1..20). j(1..3). x(I,1) :- i(I), p. x(I,2) :- i(I), q. x(I,3) :- i(I), r.");
        let query = if generator.rng.bool() && semantics == "g94" { &aggregate } else { "n(N)" };
        if semantics == "g94" || !condition.starts_with('K') {
            conversation.ask(&format!("n(N) :- {aggregate}."));
        } else {
            conversation.ask("k(I,J) :- i(I), j(J), K x(I,J). n(N) :- N = #count{ I,J : k(I,J) }.");
        }
        let mut checked = 0;
        for _ in 0..3 {
            let ground = Ground::new(&program, semantics, if semantics == "se16" { "flp" } else { "stable" });
            // The members of the aggregate take part in maximality, and those of the reference do not.
            if ground.members.len() <= 6 && (semantics != "se16" || condition == "x(I,J)") {
                let mut values = Vec::new();
                for view in ground.world_views() {
                    let counted = |atom: &str| match condition.split_once(' ') {
                        Some((operator, _)) => parse(&format!("{operator} {atom}")).unwrap().primitive(&[]),
                        None => Formula::Atom(atom.into()),
                    };
                    for &pair in &view.pairs {
                        let holds = |atom: &&str| ground.truth_at(&counted(atom), pair, &view);
                        values.push((20 * ["p", "q", "r"].into_iter().filter(holds).count()).to_string());
                    }
                }
                values.sort();
                values.dedup();
                let asked = if query == "n(N)" { "?- M n(N)".into() } else { format!("?- N = 0..60, M ({query})") };
                let answer = conversation.ask(&asked);
                let mut found: Vec<String> =
                    list(&answer["bindings"]).iter().map(|each| each["values"]["N"].as_str().unwrap().into()).collect();
                found.sort();
                assert_eq!(found, values, "{semantics} {condition}\n{program}{answer}");
                checked += 1;
            }
            let added = generator.rule();
            conversation.ask(&added.to_string());
            program.0.push(added);
        }
        checked
    });
}

#[test]
fn a_count_of_what_is_known_stays_small() {
    for_seeds(4, |rng| {
        let every = rng.usize(2..9);
        let program =
            format!("p(1..400). {{ask(P)}} :- p(P). ask(P) :- p(P), P \\ {every} = 0. sure(P) :- p(P), K ask(P).");
        for condition in ["p(P), K ask(P)", "sure(P)"] {
            let mut conversation = Conversation::with(&["--ground-limit", "20000"], &program);
            conversation.ask(&format!("n(N) :- N = #count{{ P : {condition} }}."));
            for query in ["?- n(N)".to_owned(), format!("?- N = #count{{ P : {condition} }}")] {
                let answer = conversation.ask(&query);
                let [only] = list(&answer["bindings"]) else { panic!("{answer}") };
                assert_eq!(only["values"]["N"], (400 / every).to_string());
            }
        }
    });
}
