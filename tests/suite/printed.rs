//! What is printed is true, line by line: sentences are read back from the text, and checked against the reference.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Map, Value, json};
use worldviews::KnowledgeBase;

use crate::checker::{Check, Checker, require};
use crate::generate::{Generator, Kind, pick, small_case};
use crate::reference::{Formula, Ground, Program, Rule, View, parse};
use crate::support::{Conversation, for_seeds, list, rendered, transcript};

fn for_people(ground: &Ground, program: &str) -> KnowledgeBase {
    let options = ["--threads", "1", "--semantics", ground.semantics, "--base", ground.base];
    let mut knowledge = KnowledgeBase::with_options(&options).unwrap();
    knowledge.add(program).unwrap();
    knowledge
}

/// The text of the last reply, with nothing folded.
fn unfolded(knowledge: &mut KnowledgeBase, input: &str) -> String {
    rendered(knowledge.execute_cell("asking", &format!("{input}\n:all")).last().unwrap())
}

/// Choices under constraints, of which it often takes several to force something.
pub fn constrained(rng: &mut Rng) -> (Program, Ground) {
    loop {
        let kind = pick(rng, &[Kind::Literals, Kind::Literals, Kind::FirstOrder]);
        let (mut program, ground) = small_case(rng, kind);
        let mut generator = Generator::new(rng, kind, ground.semantics);
        for _ in 0..3 {
            program.0.push(Rule { head: generator.atom(), choice: true, body: Vec::new() });
        }
        for _ in 0..generator.rng.usize(2..5) {
            let literal = |_| if generator.rng.bool() { generator.atom() } else { generator.atom().under("!") };
            program.0.push(Rule { head: Formula::Truth(false), choice: false, body: (0..2).map(literal).collect() });
        }
        let ground = Ground::new(&program, ground.semantics, ground.base);
        if ground.members.len() <= 6 && ground.atoms.len() <= 6 {
            return (program, ground);
        }
    }
}

/// The reference's first world view of a session.
pub fn first_view(checker: &Checker, conversation: &mut Conversation) -> Option<View> {
    let listed = conversation.ask(":views 1");
    let shown = list(&listed["world_views"]).first()?;
    let views = checker.ground.world_views();
    let mut alike = views.into_iter().filter(|view| checker.ground.listed(view) == crate::support::answer_sets(shown));
    Some(alike.next().expect("the reference has that world view"))
}

/// The instances that a text such as `r2  :- p(X).  with X=a` cites.
fn cited(checker: &Checker, text: &str) -> Result<Vec<Rule>, String> {
    let rule = text.split_whitespace().next().unwrap_or_default();
    let number: usize = rule[1..].parse().map_err(|_| format!("{text} cites no rule"))?;
    let values = text.split_once("with ").map_or("", |(_, values)| values).split([',', ' ']);
    // An instance that is cited by its facts is among all instances of its rule.
    let bindings: Map<String, Value> =
        values.filter_map(|pair| pair.split_once('=')).map(|(name, value)| (name.to_owned(), json!(value))).collect();
    checker.instances(
        &json!({ "rule": rule, "text": checker.program.0[number - 1].to_string().trim(), "bindings": bindings }),
    )
}

/// Checks a line that says without any proviso that constraints rule an atom out or need it; `below` are the next lines.
fn forcing(checker: &Checker, view: &View, line: &str, below: &[&str]) -> Option<Check> {
    let verbs = [(" rules out ", false), (" rule out ", false), (" needs ", true), (" need ", true)];
    let (subject, atom, is_in) =
        verbs.iter().find_map(|&(verb, is_in)| line.split_once(verb).map(|(subject, atom)| (subject, atom, is_in)))?;
    let bit = Some(checker.ground.bit(atom)).filter(|&bit| bit != 0)?;
    if subject.starts_with("then ") || subject.contains(" can only come from ") {
        return None;
    }
    let citations = match subject.strip_prefix("these ") {
        Some(rest) => below[..rest.split(' ').next()?.parse().ok()?].to_vec(),
        None if subject.starts_with("this constraint") => below[..1].to_vec(),
        None => vec![subject],
    };
    let written = citations.into_iter().filter(|text| !text.starts_with("the rule of strong negation"));
    Some(written.map(|text| cited(checker, text)).collect::<Result<Vec<_>, _>>().and_then(|instances| {
        let relaxed = checker.with_only(instances.concat()).view(view.guess.clone());
        require(relaxed.sets().iter().all(|set| (set & bit != 0) == is_in), || format!("this is false: {line}"))
    }))
}

#[test]
fn constraints_do_what_a_line_says() {
    let mut subjects = BTreeSet::new();
    for_seeds(500, |rng| {
        let (program, ground) = constrained(rng);
        let checker = Checker { program: &program, ground: &ground };
        let Some(view) = first_view(&checker, &mut Conversation::like(&ground, &program)) else { return };
        let mut knowledge = for_people(&ground, &program.to_string());
        for atom in &ground.atoms {
            let text = unfolded(&mut knowledge, &format!(":{} {atom}", pick(rng, &["why", "whynot"])));
            let lines: Vec<&str> =
                text.lines().map(|line| line.trim_start_matches([' ', '│', '├', '└', '─'])).collect();
            for (index, line) in lines.iter().enumerate() {
                if let Some(check) = forcing(&checker, &view, line, &lines[index + 1..]) {
                    check.unwrap_or_else(|why| panic!("{} {}\n{program}{text}{why}", ground.semantics, ground.base));
                    subjects.insert(line.chars().next());
                }
            }
        }
    });
    assert!(subjects.contains(&Some('r')), "no line named a constraint");
}

/// Each world view that agrees with what an answer says it is "decided by" gives the query that truth.
#[test]
fn an_answer_is_decided_by_what_it_says() {
    // These members make the guess too long to be shown whole.
    const PADDING: &str = "z :- not z1, not z2, not z3, not z4, not z5, not z6, not z7.";
    let mut checked = 0;
    for_seeds(600, |rng| {
        let (mut program, ground) = small_case(rng, Kind::FirstOrder);
        for (head, other) in [("p(X)", "q(X)"), ("q(X)", "p(X)")] {
            let body = vec![Formula::Atom(other.into()).under("not")];
            program.0.push(Rule { head: Formula::Atom(head.into()), choice: false, body });
        }
        let ground = Ground::new(&program, ground.semantics, ground.base);
        if ground.members.len() > 7 {
            return;
        }
        let views = ground.world_views();
        let mut knowledge = for_people(&ground, &format!("{program}{PADDING}"));
        for query in ["p(X)", "K q(X)", "not p(X)", "M q(b)", "p(a)"] {
            let instances =
                Rule { head: parse(query).unwrap(), choice: false, body: Vec::new() }.instances(&ground.constants);
            let text = transcript(&mut knowledge, [format!("?- {query}")]);
            for line in text.lines().map(str::trim_start) {
                let part =
                    line.split_once("decided by {").and_then(|(_, rest)| rest.split_once('}')).map(|(part, _)| part);
                let Some(part) = part.or(line.contains("whatever the guess").then_some("")) else { continue };
                let members = part.split(", ").filter(|member| !member.is_empty());
                let Some(members) = members.map(parse).collect::<Option<Vec<_>>>() else { continue };
                for view in views.iter().filter(|view| {
                    members.iter().all(|member| ground.holds(&member.primitive(&ground.constants), view))
                }) {
                    let holds = instances.iter().any(|instance| ground.holds(&instance.head, view));
                    assert_eq!(
                        holds,
                        line.starts_with("holds"),
                        "{} {}\n{program}{text}",
                        ground.semantics,
                        ground.base
                    );
                }
                checked += 1;
            }
        }
    });
    assert!(checked > 300, "{checked} lines were checked");
}

fn said(inputs: &[&str]) -> String {
    transcript(&mut KnowledgeBase::new(), inputs)
}

#[test]
fn a_member_that_is_changed_alone_is_changed_alone() {
    let text = said(&["a | b | c. :- a. sa :- M a. sb :- M b. sc :- M c.", ":why sb", ":guess {M c}"]);
    assert!(!text.contains("M a is guessed") && text.contains("M b is left out"), "{text}");
}

#[test]
fn two_constraints_that_work_together_are_not_told_apart() {
    let text = said(&["{a;b;c}. :- !1{a;b}1. :- !1{a;b;c}1.", ":whynot c"]);
    assert!(!text.contains("rules out c") && text.contains("r2") && text.contains("r3"), "{text}");
}

#[test]
fn one_instance_does_not_decide_that_all_fail() {
    let text = said(&["d(1..7). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).", "?- a(X)"]);
    let line = text.lines().find(|line| line.contains("fails in")).unwrap();
    assert!(!line.contains("decided by"), "{line}");
}

#[test]
fn what_the_cost_settles_needs_no_guess() {
    let why = Conversation::with(&[], "a :- not b. b :- not a. {x}. :~ x. [1] g :- a. g :- !x.").ask(":why g");
    assert_eq!((&why["decisive"], &why["decisive_minimal"]), (&json!([]), &json!(true)));
}

#[test]
fn answer_sets_that_look_alike_are_listed_once_and_numbers_in_order() {
    let text = said(&["{ x(1..5) }. do(a,10). do(a,7) :- x(5), x(4). #show do/2.", ":views"]);
    assert!(text.contains("look like these 2") && text.contains("{do(a,7), do(a,10)}"), "{text}");
}
