//! Decimal numbers. A program with decimals must agree with its twin in hundredths, which has integers alone.

use fastrand::Rng;
use serde_json::json;
use worldviews::{KnowledgeBase, Value};

use crate::generate::pick;
use crate::support::{Conversation, counting_seeds, folder_with, list, run_in, solved, strings, transcript};

/// So many hundredths as a term.
pub fn decimal(hundredths: i64) -> String {
    let sign = if hundredths < 0 { "-" } else { "" };
    let text = format!("{sign}{}.{:02}", hundredths.abs() / 100, hundredths.abs() % 100);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn value(term: &str) -> String {
    solved(&[], &format!("v({term})."))
}

#[test]
fn arithmetic_is_exact() {
    for (term, expected) in [
        ("0.1+0.2", "0.3"),
        ("12.0", "12"),
        ("12.50", "12.5"),
        ("-0.0", "0"),
        ("1.5*2", "3"),
        ("1.1*1.1", "1.21"),
        ("0.5-2", "-1.5"),
        ("7.5/2", "3"),
        ("-7.5/2", "-3"),
        ("1/0.25", "4"),
        ("7.5\\2", "1.5"),
        ("|-2.5|", "2.5"),
        ("1.5**2", "2.25"),
        ("0.5** -2", "4"),
        ("2**40", "1099511627776"),
        ("2147483647+1-1", "2147483647"),
        ("-2147483648 / -1", "2147483648"),
        ("999999999999999999-0", "999999999999999999"),
        ("(19.999*100/1)*0.01", "19.99"),
    ] {
        assert_eq!(value(term), format!("{{v({expected})}}"), "{term}");
    }
    assert_eq!(
        solved(&[], "p(1.5; 2; -0.5; a). q(X) :- p(X), X < 1.75, X > -1."),
        "{p(-0.5) p(1.5) p(2) p(a) q(-0.5) q(1.5)}"
    );
    assert_eq!(solved(&[], "p(1.0..3.0)."), "{p(1) p(2) p(3)}");
}

#[test]
fn digits_that_do_not_suffice_are_an_error() {
    for term in
        ["1.00000000000000001*0.99999999999999999", "100000000000000000+0.00000000000000001", "10**18", "0.5**200"]
    {
        let error = KnowledgeBase::new().add(&format!("v({term}).")).unwrap_err();
        assert!(error.message().contains("more than 18 digits"), "{term}: {error}");
    }
}

#[test]
fn a_variable_may_have_a_decimal_wherever_it_is_solved_for_or_bounded() {
    let mut conversation = Conversation::with(&[], "q(1.5; 1..9). a(X) :- p(2*X), q(X).");
    conversation.ask("p(3).");
    assert_eq!(conversation.ask("?- a(1.5)")["all"], true);
    let mut knowledge = KnowledgeBase::new();
    knowledge.add("p(3; 4). q(2.5). whole(X) :- p(2*X). half(X) :- p(X+0.5). net(X) :- p(1.5*X).").unwrap();
    knowledge.add("below(X) :- X = 0..9, q(Y), X < Y, Y < 3. twice(X) :- X = 0..9, q(Y), X = 2*Y, Y < 3.").unwrap();
    let mut values = |query| -> Vec<String> {
        knowledge.query(query).unwrap().bindings.iter().map(|each| each[0].1.clone()).collect()
    };
    assert_eq!(values("whole(X)"), ["2"]);
    assert_eq!(values("half(X)"), ["2.5", "3.5"]);
    assert_eq!(values("net(X)"), ["2"]);
    assert_eq!(values("below(X)"), ["0", "1", "2"]);
    assert_eq!(values("twice(X)"), ["5"]);
}

#[test]
fn a_point_between_digits_ends_no_statement() {
    assert_eq!(solved(&[], "q(0.2,1). p :- q(X,Y), X < 0.5 <= Y."), "{p q(0.2,1)}");
    assert_eq!(solved(&[], "#const r = 0.5. p(r*3).1{a}1."), "{a p(1.5)}");
    assert_eq!(solved(&["--notation", "asp"], "a :- 1 > 0.1 {b} 2."), "{a b}");
    assert_eq!(solved(&["-c", "r=0.25"], "p(r)."), "{p(0.25)}");
}

/// A program whose numbers `number` writes, given in hundredths.
fn summing(rng: &mut Rng, number: fn(i64) -> String) -> String {
    let amount = |rng: &mut Rng| number(rng.i64(-8..12) * pick(rng, &[1, 25, 50, 100]));
    let mut text = String::from("{ a(1..3) }. b(1) :- not b(2). b(2) :- not b(1).\n");
    for index in 0..rng.usize(1..4) {
        let literal = |rng: &mut Rng| pick(rng, &["a(1)", "a(2)", "!a(3)", "a(3)", "b(1)", "c(0)"]);
        let elements: Vec<String> = (0..3).map(|at| format!("{},{at} : {}", amount(rng), literal(rng))).collect();
        let aggregate =
            format!("{}{{ {} }}", pick(rng, &["#sum", "#sum", "#sum+", "#min", "#max"]), elements.join("; "));
        let comparator = pick(rng, &["=", "!=", "<", "<=", ">", ">="]);
        text += &match rng.u8(..5) {
            0 => format!("c({index}) :- T = {aggregate}, T {comparator} {}.\n", amount(rng)),
            1 => format!(":- {aggregate} {comparator} {}.\n", amount(rng)),
            _ => format!("c({index}) :- {aggregate} {comparator} {}.\n", amount(rng)),
        };
    }
    for index in 0..rng.usize(..4) {
        text += &format!(
            ":~ {}. [{}@{},{index}]\n",
            pick(rng, &["a(1)", "!a(2)", "c(0)", "b(2)"]),
            amount(rng),
            rng.u8(..2)
        );
    }
    text
}

#[test]
fn sums_and_costs_agree_with_their_twins_in_hundredths() {
    counting_seeds(400, 100, |rng| {
        let options = ["--semantics", pick(rng, &["se16", "g94", "k15"])];
        let whole = summing(&mut rng.clone(), |hundredths| hundredths.to_string());
        let program = summing(rng, decimal);
        let [mut twin, mut own] = [&whole, &program].map(|text| Conversation::with(&options, text));
        assert_eq!(own.views(), twin.views(), "{program}");
        let [twin, own] = [&mut twin, &mut own].map(|each| each.ask(":views")["world_views"][0]["cost"].clone());
        let levels = twin.as_object().into_iter().flatten();
        levels
            .map(|(level, sum)| assert_eq!(own[level].to_string(), decimal(sum.as_i64().unwrap()), "{program}"))
            .count()
    });
}

#[test]
fn results_keep_their_digits() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add("p(-12.5). a | b. :~ a. [0.1,x] :~ a. [0.2,y] :~ b. [0.31] :~ p(_). [2]").unwrap();
    let view = knowledge.world_view(1).unwrap().unwrap();
    assert_eq!((view.cost, view.exact_cost), (vec![(0, 2)], vec![(0, "2.3".to_owned())]));
    assert_eq!("p(-12.5)".parse::<Value>().unwrap().to_text().unwrap(), "p(-12.5)");
    assert!("12.50".parse::<Value>().is_err());

    let folder = folder_with(&[("p.wv", "p(-12.5; 3000000000). :~ p(X), X < 0. [X]")]);
    let run = |arguments: &[&str], input: &str| run_in(folder.path(), arguments, input);
    assert_eq!(run(&["query", "--csv", "p(X)", "p.wv"], "").out, "X,all\n-12.5,true\n3000000000,true\n");
    run(&["p.wv"], ":const r=0.5\n:save p.ron\n");
    assert!(std::fs::read_to_string(folder.path().join("p.ron")).unwrap().contains("format: 3"));
    let views = &run(&["solve", "--json", "p.ron"], "").objects()[0]["world_views"];
    assert_eq!(strings(&list(views)[0]["known"]), ["p(-12.5)", "p(3000000000)"]);
    assert_eq!(views[0]["cost"], json!({ "0": -12.5 }));
}

#[test]
fn what_takes_no_decimals_says_so() {
    let inputs = [
        "p(1.5).",
        "q(1..X) :- p(X).",
        "r((X&1)) :- p(X).",
        ":~ p(X). [1@X]",
        ":verify",
        ":export decimals.lp",
        "p(0.1234567890123456789).",
        "{ a; b }. :~ a. [21474836.47] :~ b. [0.01] :- a, b.",
        ":notation asp",
        "s(2.5).",
    ];
    insta::assert_snapshot!(transcript(&mut KnowledgeBase::new(), inputs));
}
