//! Chances, against their definition: each outcome makes a plain program, whose answer sets are found by trying all sets.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;
use worldviews::KnowledgeBase;

use crate::generate::pick;
use crate::support::{Conversation, counting_seeds, list, transcript};

const ATOMS: usize = 6;

/// A set of atoms, as bits.
type Set = u32;

#[derive(Clone)]
enum Head {
    None,
    Atom(usize),
    Choice(usize),
    /// Each with its chance, in tenths.
    Draw(Vec<(u32, usize)>),
}

#[derive(Clone)]
struct Rule {
    head: Head,
    positive: Set,
    negative: Set,
}

fn atoms(set: Set) -> impl Iterator<Item = usize> {
    (0..ATOMS).filter(move |atom| set >> atom & 1 == 1)
}

impl Rule {
    fn any(rng: &mut Rng) -> Self {
        let atom = |rng: &mut Rng| rng.usize(..ATOMS);
        let head = match rng.u8(..12) {
            0 => Head::None,
            1 => Head::Choice(atom(rng)),
            2..=4 => Head::Draw(vec![(pick(rng, &[0, 1, 3, 5, 8, 10]), atom(rng))]),
            5 | 6 => Head::Draw(
                pick(rng, &[&[2, 3][..], &[5, 5], &[1, 0, 9], &[2, 2, 2]])
                    .iter()
                    .map(|&own| (own, atom(rng)))
                    .collect(),
            ),
            _ => Head::Atom(atom(rng)),
        };
        let mut some = |most| (0..rng.u8(..=most)).fold(0, |set, _| set | 1 << rng.usize(..ATOMS));
        let (positive, negative) =
            if matches!(head, Head::Draw(_)) { (some(1), some(1) & some(3)) } else { (some(2), some(1)) };
        Self { head, positive, negative }
    }

    fn text(&self) -> String {
        let head = match &self.head {
            Head::None => String::new(),
            Head::Atom(atom) => format!("a({atom})"),
            Head::Choice(atom) => format!("{{ a({atom}) }}"),
            Head::Draw(heads) => {
                heads.iter().map(|(tenths, atom)| format!("{tenths}/10::a({atom})")).collect::<Vec<_>>().join("; ")
            }
        };
        let body = atoms(self.positive)
            .map(|atom| format!("a({atom})"))
            .chain(atoms(self.negative).map(|atom| format!("!a({atom})")));
        format!("{head} :- {}.\n", body.chain(["#true".to_owned()]).collect::<Vec<_>>().join(", "))
    }
}

fn is_answer_set(rules: &[Rule], set: Set) -> bool {
    let applies = |rule: &Rule, derived: Set| rule.positive & !derived == 0 && rule.negative & set == 0;
    let mut derived = 0;
    for _ in 0..ATOMS {
        for rule in rules {
            match rule.head {
                Head::Atom(atom) if applies(rule, derived) => derived |= 1 << atom,
                Head::Choice(atom) if applies(rule, derived) => derived |= set & 1 << atom,
                _ => {}
            }
        }
    }
    derived == set && !rules.iter().any(|rule| matches!(rule.head, Head::None) && applies(rule, set))
}

/// For each set, the weight of the outcomes that have it as an answer set.
fn weights(rules: &[Rule]) -> Vec<f64> {
    let Some((at, heads)) = rules
        .iter()
        .enumerate()
        .find_map(|(at, rule)| if let Head::Draw(heads) = &rule.head { Some((at, heads)) } else { None })
    else {
        return (0..1 << ATOMS).map(|set| f64::from(is_answer_set(rules, set))).collect();
    };
    let rest = 10 - heads.iter().map(|head| head.0).sum::<u32>();
    let mut sums = vec![0.0; 1 << ATOMS];
    for (tenths, atom) in heads.iter().map(|&(tenths, atom)| (tenths, Some(atom))).chain([(rest, None)]) {
        let mut plain = rules.to_vec();
        match atom {
            Some(atom) => plain[at].head = Head::Atom(atom),
            None => drop(plain.remove(at)),
        }
        sums.iter_mut().zip(weights(&plain)).for_each(|(sum, weight)| *sum += weight * f64::from(tenths) / 10.0);
    }
    sums
}

fn weight(weights: &[f64], test: impl Fn(&dyn Fn(usize) -> bool) -> bool) -> f64 {
    weights.iter().enumerate().filter(|(set, _)| test(&|atom| set >> atom & 1 == 1)).map(|(_, weight)| weight).sum()
}

fn assert_near(found: &Value, expected: f64, what: &str) {
    assert!(found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-10), "{found} is not {expected}\n{what}");
}

fn check(conversation: &mut Conversation, rules: &[Rule], [f, g, h]: [usize; 3]) -> usize {
    let text: String = rules.iter().map(Rule::text).collect();
    let all = weights(rules);
    let names = |set: usize| atoms(set as Set).map(|atom| format!("a({atom})")).collect::<Vec<_>>();
    let sets: BTreeSet<_> = (0..all.len()).filter(|&set| all[set] > 0.0).map(names).collect();
    assert_eq!(conversation.views().concat(), Vec::from_iter(sets), "{text}");
    let total = weight(&all, |_| true);
    if total == 0.0 {
        return 0;
    }
    let shares = conversation.ask(":share a(X)");
    for atom in 0..ATOMS {
        let own = list(&shares["bindings"]).iter().find(|each| each["values"]["X"] == atom.to_string().as_str());
        assert_near(own.map_or(&0.into(), |own| &own["probability"]), weight(&all, |has| has(atom)) / total, &text);
    }
    let formula = format!("a({f}) | !a({g})");
    let holds = |has: &dyn Fn(usize) -> bool| has(f) || !has(g);
    let given = |truth: bool| {
        let own = weight(&all, |has| has(h) == truth);
        (own / total, weight(&all, |has| holds(has) && has(h) == truth) / own)
    };
    let ((likely, if_true), (_, if_false)) = (given(true), given(false));
    let conditional = conversation.try_ask(&format!(":share {formula} given a({h})"));
    if likely == 0.0 {
        assert_eq!(conditional["kind"], "error");
    } else {
        assert_near(&conditional["probability"], if_true, &format!("{text}{formula} given {h}"));
    }
    let entropy = |share: f64| {
        [share, 1.0 - share].iter().filter(|&&side| side > 0.0).map(|side| -side * side.log2()).sum::<f64>()
    };
    let bits = entropy(weight(&all, holds) / total) - likely * entropy(if_true) - (1.0 - likely) * entropy(if_false);
    let next = conversation.ask(&format!(":next {formula} among a({h})"));
    assert_eq!(list(&next["questions"]).len(), usize::from(bits > 1e-10), "{text}{formula} among {h}");
    for question in list(&next["questions"]) {
        for (field, expected) in [("bits", bits), ("probability", likely), ("if_true", if_true), ("if_false", if_false)]
        {
            assert_near(&question[field], expected, &text);
        }
    }
    1
}

#[test]
fn shares_are_those_of_the_definition_through_edits_and_by_each_method() {
    counting_seeds(500, 600, |rng| {
        let mut rules: Vec<Rule> = (0..rng.usize(3..10)).map(|_| Rule::any(rng)).collect();
        let without = pick(rng, &["sweep", "counting", "counting", "counting,sweep", "components"]);
        let options = ["--semantics", pick(rng, &["se16", "g94", "founded"]), "--without", without];
        let mut conversation = Conversation::with(&options, &rules.iter().map(Rule::text).collect::<String>());
        let asked = [(); 3].map(|()| rng.usize(..ATOMS));
        let mut checked = check(&mut conversation, &rules, asked);
        conversation.ask(":retract r1");
        rules.remove(0);
        rules.push(Rule::any(rng));
        conversation.ask(&rules[rules.len() - 1].text());
        checked += check(&mut conversation, &rules, asked);
        if checked == 2 {
            assert_eq!(conversation.ask(":verify")["confirmed"], true);
            let why = conversation.ask(&format!(":why a({})", asked[0]));
            assert!(!why.to_string().contains("draw"), "{why}");
        }
        checked
    });
}

/// Links and bounds on ten nodes, with loops that have one or two premises.
fn network(rng: &mut Rng) -> String {
    let mut text = format!("{}\n", pick(rng, &["r(0).", "0.3::r(0;5).", "{ r(0) }. r(3) | r(7)."]));
    for link in 0..rng.usize(6..12) {
        let [from, to, other] = [(); 3].map(|()| rng.u8(..8));
        text += &format!("{}\n", pick(rng, &["0.4::e(L).", "0.9::e(L).", "{ e(L) }."]).replace('L', &link.to_string()));
        text += &match rng.u8(..8) {
            0 | 1 => format!("r({to}) :- r({from}), r({other}), e({link}).\n"),
            2 => format!("r({to}) :- r({from}), !e({link}). r({other}) :- r({to}).\n"),
            3 | 4 => format!("r({to}) :- r({from}), e({link}).\n"),
            _ => format!("r({to}) :- r({from}), e({link}). r({from}) :- r({to}), e({link}).\n"),
        };
    }
    text + pick(
        rng,
        &["", ":- !r(4), !r(6).", ":- #count{ L : e(L) } > 4. :- #sum{ X : r(X) } = 7.", "r(9) :- 3 { e(0..6) } 4."],
    )
}

fn probabilities(conversation: &mut Conversation) -> Vec<(String, Value)> {
    let shares = conversation.try_ask(":share r(X)");
    let mut each: Vec<_> = shares["bindings"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|own| (own["values"].to_string(), own["probability"].clone()))
        .collect();
    each.sort_by(|left, right| left.0.cmp(&right.0));
    each
}

#[test]
fn the_sweep_agrees_with_listing() {
    counting_seeds(300, 900, |rng| {
        let program = network(rng);
        let [swept, listed] = ["counting", "counting,sweep"]
            .map(|without| probabilities(&mut Conversation::with(&["--without", without], &program)));
        assert_eq!(swept.len(), listed.len(), "{program}");
        swept.iter().zip(&listed).map(|(own, other)| assert_near(&own.1, other.1.as_f64().unwrap(), &program)).count()
    });
}

#[test]
fn many_observations_do_not_underflow() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add("0.5::bent. toss(1..10000). 0.5::head(T) :- toss(T), !bent. 0.6::head(T) :- toss(T), bent.").unwrap();
    knowledge.add(":- toss(T), T <= 5503, !head(T). :- toss(T), T > 5503, head(T).").unwrap();
    let odds = (5503.0 * 1.2f64.ln() + 4497.0 * 0.8f64.ln()).exp();
    let found = knowledge.share(Some("bent"), 1).unwrap().probabilities()[0].unwrap();
    assert!((found - odds / (1.0 + odds)).abs() < 1e-10, "{found}");
}

#[test]
fn chances_as_a_person_reads_them() {
    let inputs = [
        "0.2::rain. P::sprinkler :- rate(P). rate(0.5). wet :- rain. wet :- sprinkler.",
        ":share rain given wet",
        ":next wet",
        ":- !wet. :- sprinkler.",
        ":why rain",
        "1/3::door(1); 1/3::door(2); 1/3::door(3). :- door(1).",
        ":share door(D)",
        ":why door(2) | door(3)",
        ":whynot door(2) & door(3)",
        "0::never. { umbrella } :- door(2).",
        ":whynot never",
        ":share",
        ":share door(D) given door(1)",
        ":next door(D)",
        "P::a(X); 0.5::b(X) :- w(X,P). w(1,0.5; 2,0.75).",
        "1.5::c.",
        "0.5::d(1..2); 0.5::e.",
        ":semantics esd",
    ];
    insta::assert_snapshot!(transcript(&mut KnowledgeBase::new(), inputs));
}
