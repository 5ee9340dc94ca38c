//! Models of the kinds that users write: linked objects, puzzles about knowledge, tables, and plans of unknown length.

use fastrand::Rng;
use serde_json::json;
use worldviews::KnowledgeBase;

use crate::generate::{Generator, Kind, pick};
use crate::reference::{Formula, Ground, Program, Rule, SEMANTICS};
use crate::semantics::expected;
use crate::support::{Conversation, folder_with, for_seeds, list, run, run_in, transcript};
use crate::techniques::logged;

fn atom(text: impl Into<String>) -> Formula {
    Formula::Atom(text.into())
}

fn rule(head: Formula, body: impl IntoIterator<Item = Formula>) -> Rule {
    Rule { head, choice: false, body: body.into_iter().collect() }
}

/// Choices at some objects, which what is possible or known at their neighbours settles.
pub fn linked(rng: &mut Rng, objects: usize) -> Program {
    let modal = pick(rng, &["M", "M", "K", "not"]);
    let blocks = rng.bool();
    let mut rules = Vec::new();
    for object in 0..objects {
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| atom(format!("{name}{object}")));
        rules.push(rule(a.join("|", b.clone()), blocks.then(|| d.clone().under("!"))));
        rules.push(rule(if blocks { d } else { b }, [c.clone().under(modal)]));
        for _ in 0..rng.usize(1..3) {
            rules.push(rule(c.clone(), [atom(format!("{}{}", pick(rng, &["a", "a", "b"]), rng.usize(..objects)))]));
        }
    }
    Program(rules)
}

#[test]
fn few_linked_objects_match_the_reference() {
    for_seeds(60, |rng| {
        let program = linked(rng, 3);
        let ground = Ground::new(&program, pick(rng, &["se16", "k15", "g94"]), "stable");
        assert_eq!(Conversation::like(&ground, &program).views(), expected(&ground), "{}\n{program}", ground.semantics);
    });
}

#[test]
fn patches_change_no_world_view() {
    let mut patched = 0;
    for_seeds(40, |rng| {
        let objects = rng.usize(6..11);
        let program = linked(rng, objects).to_string();
        let semantics = pick(rng, &["se16", "se16", "k15", "g11"]);
        let [with, without] = ["cache", "patches"]
            .map(|without| Conversation::with(&["--semantics", semantics, "--without", without], &program).views());
        assert_eq!(with, without, "{semantics}\n{program}");
        let log = logged(&["solve", "-n", "0", "--notation", "paper", "--semantics", semantics], &program);
        patched += usize::from(log.contains(r#"technique="patches""#));
    });
    assert!(patched > 10, "{patched}");
}

/// Rounds of announcements about a few hidden bits, each of which drops the worlds in which somebody knows something.
pub fn announcements(rng: &mut Rng) -> String {
    let mut text = String::from("{ bit(1..4) }. alive(0) :- bit(_).\n");
    for round in 0..4 {
        let modulus = rng.usize(7..12);
        let weights = rng.usize(1..4);
        text += &format!(
            "sees({round},S\\{modulus}) :- S = #sum {{ {weights}*B*B+{round},B : bit(B) }}.
             yes({round},S) :- alive({round}), sees({round},S), bit({bit}).
             no({round},S) :- alive({round}), sees({round},S), not bit({bit}).
             unsure({round},S) :- S = 0..{modulus}, {}&m{{yes({round},S)}}, {}.
             alive({round}+1) :- alive({round}), sees({round},S), {}unsure({round},S).\n",
            pick(rng, &["", "", "not "]),
            pick(rng, &["&m{no(R,S)}", "not &k{no(R,S)}", "&k{not no(R,S)}"]).replace('R', &round.to_string()),
            pick(rng, &["", "not "]),
            bit = rng.usize(1..=4),
        );
    }
    text + pick(rng, &["", "", ":- not &m{alive(2)}.", "done :- &k{not alive(4)}.", ":- bit(1), bit(2)."])
}

#[test]
fn a_bitmap_of_answer_sets_changes_no_world_view() {
    let mut evaluated = 0;
    for_seeds(60, |rng| {
        let program = announcements(rng);
        let semantics = pick(rng, &SEMANTICS[..4]);
        // `table` is an alias.
        let [with, without] = ["cache", "table"].map(|without| {
            let options = ["--semantics", semantics, "--notation", "asp", "--without", without];
            let mut conversation = Conversation::with(&options, &program);
            let listed = conversation.ask(":views 1")["world_views"][0].clone();
            (listed["known"].clone(), listed["possible"].clone(), conversation.views())
        });
        assert_eq!(with, without, "{semantics}\n{program}");
        evaluated +=
            usize::from(logged(&["solve", "--semantics", semantics], &program).contains(r#"technique="bitmap""#));
    });
    assert!(evaluated > 5, "{evaluated}");
}

#[test]
fn instances_that_a_fact_blocks_come_back_with_its_retraction() {
    let rules = "row(1..40). col(1..3). dom(1..4). val(R,C,V) :- rec(R,C,V).
        1 { val(R,C,V) : dom(V) } 1 :- row(R), col(C), not rec(R,C,_).
        gap(R,C,V) :- row(R), col(C), dom(V), not rec(R,C,_), not skip(R). high(R) :- row(R), &k{val(R,1,4)}.";
    for_seeds(8, |rng| {
        let mut facts: Vec<String> =
            (1..=40).flat_map(|row| (1..=3).map(move |col| format!("rec({row},{col},{}).", row % 4 + 1))).collect();
        let whole = |facts: &[String]| format!("{rules} {}", facts.join(" "));
        let mut edited = Conversation::with(&["--notation", "asp"], &whole(&facts));
        for _ in 0..6 {
            if rng.u8(..3) > 0 {
                edited.ask(&format!(":retract {}", facts.swap_remove(rng.usize(..facts.len()))));
            } else {
                let fact = pick(rng, &["skip(R).", "{ skip(R) }.", "{ rec(R,2,1) }."])
                    .replace('R', &rng.usize(25..=40).to_string());
                edited.ask(&fact);
                facts.push(fact);
            }
            let mut fresh = Conversation::with(&["--notation", "asp", "--without", "joins"], &whole(&facts));
            let [own, other] =
                [&mut edited, &mut fresh].map(|each| each.ask("?- M gap(R,C,V) | M val(R,C,V)")["bindings"].take());
            assert_eq!(own, other, "{facts:?}");
        }
    });
    let mut conversation = Conversation::with(&["--notation", "asp"], &format!("{rules} rec(1..40,1..3,1)."));
    assert!(conversation.ask(":whynot gap(40,3,4)").to_string().contains("rec(40,3,"));
}

#[test]
fn the_line_after_an_edit_searches_as_a_query_would() {
    let program =
        "d(1..60). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X). :- a(X), a(X+1). c(X) :- d(X), K a(X), K b(X+1).";
    let mut knowledge = KnowledgeBase::with_options(&["--semantics", "g94"]).unwrap();
    transcript(&mut knowledge, [program]);
    let said = transcript(&mut knowledge, [":- b(7)."]);
    assert!(said.contains("now known: a(7), b(6), b(8), c(7)"), "{said}");
    assert!(said.contains("no longer possible: a(6), a(8), b(7), c(6), c(8)"), "{said}");
}

const HOLES: &str = "1 { in(P,1..n) } 1 :- P = 1..4. :- in(P,H), in(Q,H), P < Q.";

#[test]
fn least_is_one_step_of_undo() {
    let mut knowledge = KnowledgeBase::with_options(&[]).unwrap();
    transcript(&mut knowledge, ["#const n=9. #show.", HOLES]);
    let inputs = [":least n=1..3", ":least n=1..8", ":undo", ":const", ":least n=5..8", ":least n=3..2", ":least n"];
    insta::assert_snapshot!(transcript(&mut knowledge, inputs));
}

#[test]
fn least_matches_trying_each_value() {
    for_seeds(40, |rng| {
        let semantics = pick(rng, &SEMANTICS);
        let mut generator = Generator::new(rng, Kind::Literals, semantics);
        let rules: Vec<String> = (0..6)
            .map(|index| {
                format!(
                    "{}",
                    Rule {
                        body: [generator.rule().body, vec![atom(format!("on({})", index % 3))]].concat(),
                        ..generator.rule()
                    }
                )
            })
            .collect();
        let program = format!("on(n\\3). :- n < {}. {}", rng.usize(..3), rules.concat());
        let call = |flags: &[&str]| {
            run(&[&["solve", "--json", "--semantics", semantics, "-"], flags].concat(), &*program).objects().remove(0)
        };
        let least = (0..4).find(|value| !list(&call(&["-c", &format!("n={value}")])["world_views"]).is_empty());
        let found = call(&["--least", "n=0..3"]);
        assert_eq!(found["constants"], least.map_or(json!({}), |least| json!({ "n": least.to_string() })), "{program}");
        assert_eq!(list(&found["world_views"]).is_empty(), least.is_none());
    });
}

#[test]
fn a_limit_keeps_what_least_has_ruled_out() {
    let folder = folder_with(&[("big.lp", ":- n < 3. p(1..n**6). #const n=0.")]);
    let stopped =
        run_in(folder.path(), &["query", "p(1)", "big.lp", "--json", "--least", "n=1..9", "--ground-limit", "200"], "");
    assert_eq!(
        (stopped.status, &stopped.objects()[0]["partial"]),
        (3, &json!({ "constant": "n", "ruled_out": [1, 2] }))
    );
    let found = run_in(folder.path(), &["big.lp", "--json", "--least", "n=1..9"], "?- p(1)\n");
    assert_eq!(found.objects()[0]["constants"], json!({ "n": "3" }));
}
