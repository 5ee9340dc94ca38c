//! `:range`, against the value in each answer set of a listing.

use std::collections::BTreeSet;

use fastrand::Rng;
use worldviews::KnowledgeBase;

use crate::decimals::decimal;
use crate::generate::pick;
use crate::support::{Conversation, answer_sets, counting_seeds, folder_with, list, run_in, strings, transcript};

/// Choices in parts that constraints may link. With many atoms, they are one part.
fn program(rng: &mut Rng, atoms: usize) -> String {
    let choice = if atoms > 8 { format!("{{ a(1..{atoms}) }} 2.") } else { format!("{{ a(X) }} :- X = 1..{atoms}.") };
    let mut text = format!("b :- not c. c :- not b. {choice}\n");
    for _ in 0..rng.usize(..4) {
        let [x, y] = [(); 2].map(|()| rng.usize(1..=atoms));
        text += &[
            format!(":- a({x}), a({y}).\n"),
            format!("a({x}) :- b, !a({y}).\n"),
            format!("a({x}) :- a({y}).\n"),
            format!("a({x}) | a({y}) :- c.\n"),
            format!(":~ a({x}). [1]\n"),
        ][rng.usize(..5)];
    }
    text
}

#[test]
fn ends_are_those_of_the_listed_answer_sets() {
    counting_seeds(250, 300, |rng| {
        let atoms = pick(rng, &[3, 6, 8, 14]);
        let program = program(rng, atoms);
        let tuples: Vec<(i64, usize, bool)> = (0..rng.usize(..3 * atoms))
            .map(|_| (rng.i64(-9..20) * 25, rng.usize(1..=atoms), rng.u8(..4) > 0))
            .collect();
        let function = pick(rng, &["#sum", "#sum+", "#count", "#min", "#max"]);
        let given = rng.bool().then(|| format!("a({})", rng.usize(1..=atoms)));
        let element = |(at, &(weight, atom, sign)): (usize, &(i64, usize, bool))| {
            format!("{},{at} : {}a({atom})", decimal(weight), if sign { "" } else { "!" })
        };
        let elements: Vec<String> = tuples.iter().enumerate().map(element).collect();
        let condition = given.as_ref().map(|atom| format!("{atom}, ")).unwrap_or_default();
        let total = format!("{condition}{function}{{ {} }}", elements.join("; "));
        let value = |set: &[String]| {
            let counted = tuples.iter().filter(|(_, atom, sign)| set.contains(&format!("a({atom})")) == *sign);
            let weights = counted.map(|tuple| tuple.0);
            match function {
                "#sum" => weights.sum(),
                "#sum+" => weights.filter(|&weight| weight > 0).sum(),
                "#count" => 100 * weights.count() as i64,
                "#min" => weights.min().unwrap_or(i64::MAX),
                _ => weights.max().unwrap_or(i64::MIN),
            }
        };
        let term = |&value: &i64| match value {
            i64::MAX => "#sup".to_owned(),
            i64::MIN => "#inf".to_owned(),
            value => decimal(value),
        };
        let mut conversation = Conversation::with(&[], &program);
        let views = conversation.ask(":views all");
        for view in list(&views["world_views"]) {
            let mut sets = answer_sets(view);
            sets.retain(|set| given.as_ref().is_none_or(|atom| set.contains(atom)));
            let values: BTreeSet<i64> = sets.iter().map(|set| value(set)).collect();
            conversation.ask(&format!(":view {}", view["number"]));
            let range = conversation.ask(&format!(":range {total}"));
            assert_eq!(range["exact"], true);
            for (end, expected) in [("least", values.first()), ("greatest", values.last())] {
                assert_eq!(range[end].as_str(), expected.map(term).as_deref(), "{program}{total}");
                let Some(&expected) = expected else { continue };
                let shown = strings(&range["answer_sets"][end]);
                let mut like = sets.iter().filter(|set| shown.iter().all(|atom| set.contains(atom)));
                assert!(like.any(|set| value(set) == expected), "{program}{total}\n{range}");
            }
        }
        list(&views["world_views"]).len()
    });
}

const STAFF: &str = "team(ada,lab; bo,lab; cy,shop). size(lab,9; shop,2; yard,1). pay(ada,10.5; cy,3). \
                     1 { pay(bo,(7; 8.25)) } 1.";

#[test]
fn a_variable_is_free_beside_the_aggregate_or_where_a_blank_would_do() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(STAFF).unwrap();
    let mut ends = |total| {
        let each = knowledge.range(total, 1).unwrap().ends.into_iter();
        let line = |ends: worldviews::Ends| {
            let values: String = ends.bindings.iter().map(|(name, value)| format!("{name}={value} ")).collect();
            format!("{values}{} {}", ends.least, ends.greatest)
        };
        each.map(line).collect::<Vec<_>>()
    };
    assert_eq!(ends("#sum{ W,P : pay(P,W), team(P,T) }"), ["T=lab 17.5 18.75", "T=shop 3 3"]);
    assert_eq!(ends("size(T,_), #sum{ W,P : pay(P,W), team(P,T) }"), ["T=lab 17.5 18.75", "T=shop 3 3", "T=yard 0 0"]);
    assert_eq!(ends("S = #sum{ W,P : pay(P,W), team(P,T) }"), ["20.5 21.75"]);
    assert_eq!(ends("#count{ P : pay(P,W), W > 8 }"), ["1 2"]);
    assert_eq!(ends("#count{ P : team(P,_), K pay(P,_), not pay(P,7) }"), ["3 3"]);
    assert_eq!(ends("pay(bo,W), #max{ V : pay(_,V), V < 10 }"), ["W=7 7 7", "W=8.25 8.25 8.25"]);
}

#[test]
fn ranges_as_a_person_reads_them() {
    let inputs = [
        STAFF,
        ":range #sum{ W,P : pay(P,W) }",
        ":range #min{ W : pay(P,W), team(P,T) }",
        ":range pay(cy,4), #count{ P : pay(P,_) }",
        ":range #sum{ P : pay(P,_) }",
        ":range pay(bo,W)",
        ":range #count{ P : pay(P,_) } > 2",
    ];
    insta::assert_snapshot!(transcript(&mut KnowledgeBase::new(), inputs));
}

#[test]
fn the_command_gives_a_table_and_offers_the_range() {
    let wide = "{ p(1..40) }. t(T) :- T = #sum{ 2**(X/2),X : p(X) }. :- t(3).";
    let folder = folder_with(&[("staff.wv", STAFF), ("wide.wv", wide)]);
    let run = |arguments: &[&str]| run_in(folder.path(), arguments, "");
    let table = run(&["query", "--range", "--csv", "#sum{ W,P : pay(P,W), team(P,T) }", "staff.wv"]).out;
    assert_eq!(table, "T,least,greatest,exact\nlab,17.5,18.75,true\nshop,3,3,true\n");
    assert!(run(&["solve", "--ground-limit", "5000", "wide.wv"]).err.contains(":range"));
}
