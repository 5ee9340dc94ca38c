//! The techniques for recursion and for decisions in disguise: `extremes`, `loops` and `rigid`.

use fastrand::Rng;

use crate::generate::pick;
use crate::reference::{Choosing, Decide, Formula, Ground, Program, Rule, Weak, listed, parse};
use crate::semantics::expected;
use crate::support::{Conversation, counting_seeds, for_seeds};
use crate::techniques::logged;

fn rule(head: &str, body: &[&str]) -> Rule {
    let choice = head.starts_with('{');
    let head = parse(head.trim_matches(['{', '}'])).unwrap();
    Rule { head, choice, body: body.iter().map(|part| parse(part).unwrap()).collect() }
}

/// Reachability over links that the world chooses, and that the decision may cut or lay.
fn network(rng: &mut Rng, nodes: usize, links: usize) -> (Program, Vec<Choosing>, Decide) {
    let mut rules = vec![rule("r(0)", &[])];
    let atoms: Vec<String> = (1..nodes).map(|node| format!("d({node})")).collect();
    let sign = pick(rng, &["!", "!", ""]);
    for link in 0..links {
        let (from, to) = (rng.usize(..nodes), rng.usize(1..nodes));
        let open = format!("o({link})");
        rules.push(match rng.u8(..8) {
            0 => rule(&format!("{open} | c({})", if rng.bool() { link } else { 0 }), &[]),
            1 => rule(&format!("{{{open}}}"), &[&format!("r({from})")]),
            _ => rule(&format!("{{{open}}}"), &[]),
        });
        let open = format!("{}{open}", pick(rng, &["", "", "", "", "!"]));
        let body = [format!("r({from})"), open, format!("{sign}d({})", pick(rng, &[to, to, 1]))];
        rules.push(rule(
            &format!("r({to})"),
            &body.iter().map(String::as_str).collect::<Vec<_>>()[..rng.usize(2..4).max(rng.usize(2..4))],
        ));
    }
    let [one, other] = [0, 1].map(|_| format!("{}o({})", pick(rng, &["", "!"]), rng.usize(..links)));
    rules.extend(rng.bool().then(|| rule("#false", &[&one, &other])));
    let goal = |rng: &mut Rng| {
        parse(&format!("{} r({})", pick(rng, &["!M", "!M", "K", "M", "not"]), rng.usize(1..nodes))).unwrap()
    };
    let mut choosing: Vec<Choosing> = (0..rng.usize(1..3)).map(|_| Choosing::Require(goal(rng))).collect();
    for (atom, term) in atoms.iter().zip('a'..).filter(|_| links.is_multiple_of(2)) {
        choosing.push(Choosing::Weak(Weak {
            body: vec![Formula::Atom(atom.clone())],
            weight: rng.i64(1..4),
            level: 0,
            term,
        }));
    }
    (Program(rules), choosing, Decide { most: atoms.len() as u32, least: 0, atoms })
}

fn text(program: &Program, choosing: &[Choosing], decide: &Decide) -> String {
    choosing.iter().fold(format!("{program}{decide}\n"), |text, statement| format!("{text}{statement}\n"))
}

#[test]
fn small_networks_match_the_reference() {
    for_seeds(300, |rng| {
        let links = rng.usize(3..5);
        let (program, choosing, decide) = network(rng, 3, links);
        let like = Ground::new(&program, pick(rng, &["se16", "g94"]), "stable");
        let text = text(&program, &choosing, &decide);
        let views = listed(&decide.world_views(&program, &choosing, &like));
        for without in ["cache", "extremes,proofs"] {
            assert_eq!(
                Conversation::with(&["--semantics", like.semantics, "--without", without], &text).views(),
                views,
                "{text}"
            );
        }
    });
}

#[test]
fn larger_networks_have_the_same_decisions_without_each() {
    counting_seeds(100, 60, |rng| {
        let links = rng.usize(8..14);
        let (program, choosing, decide) = network(rng, 6, links);
        let text = text(&program, &choosing, &decide) + "#show d/1.";
        let [all, others @ ..] = ["cache", "extremes,proofs", "extremes,loops,fixed"]
            .map(|without| Conversation::with(&["--without", without], &text).views());
        assert!(others.iter().all(|other| *other == all), "{text}");
        let log = logged(&["solve", "--notation", "paper", "--without", "proofs"], &text);
        ["extremes", "loops"].iter().filter(|name| log.contains(&format!("technique={name:?}"))).count()
    });
}

/// Rules among a few atoms that are mostly of `not` and positive atoms, with loops that may need their own heads.
fn disguised(rng: &mut Rng) -> Program {
    let atom = |rng: &mut Rng| pick(rng, &["p", "q", "r", "s"]);
    let rules = (0..rng.usize(3..7)).map(|_| {
        let literal = |rng: &mut Rng| {
            format!("{}{}", pick(rng, &["not ", "not ", "not ", "", "", "", "K ", "M ", "M ", "!", "!"]), atom(rng))
        };
        let body: Vec<String> = (0..rng.usize(1..3)).map(|_| literal(rng)).collect();
        let head = match rng.u8(..12) {
            0 => format!("{} | {}", atom(rng), atom(rng)),
            1 => format!("{{{}}}", atom(rng)),
            2 => "#false".to_owned(),
            _ => atom(rng).to_owned(),
        };
        rule(&head, &body.iter().map(String::as_str).collect::<Vec<_>>())
    });
    Program(rules.collect())
}

#[test]
fn rigid_atoms_and_idle_loops_match_the_reference() {
    for_seeds(1500, |rng| {
        let program = disguised(rng);
        let ground = Ground::new(&program, pick(rng, &["se16", "se16", "k15"]), pick(rng, &["flp", "stable"]));
        assert_eq!(
            Conversation::like(&ground, &program).views(),
            expected(&ground),
            "{} {}\n{program}",
            ground.semantics,
            ground.base
        );
    });
}
