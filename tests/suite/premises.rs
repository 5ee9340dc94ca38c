//! Premises, turning points and the causes of differences between semantics, against the reference.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::checker::{Check, Checker, require};
use crate::generate::{Generator, Kind, any_small_case, pick};
use crate::printed::{constrained, first_view};
use crate::reference::{Choosing, Formula, Ground, Interpretation, Program, Rule, SEMANTICS, View, subsets};
use crate::support::{Conversation, for_seeds, list, strings};

/// A head such as `!#true` makes a constraint too, which the reference does not lift.
fn has_plain_constraints(ground: &Ground) -> bool {
    let has_atom = |rule: &Rule| rule.head.all().iter().any(|part| matches!(part, Formula::Atom(_)));
    ground.rules.iter().all(|rule| rule.head == Formula::Truth(false) || has_atom(rule))
}

fn case(rng: &mut Rng) -> (Program, Ground) {
    loop {
        let (program, ground) = if rng.u8(..4) == 0 { any_small_case(rng) } else { constrained(rng) };
        if has_plain_constraints(&ground) {
            return (program, ground);
        }
    }
}

impl Checker<'_> {
    /// The program with the constraints of some premises alone.
    fn with_premises(&self, premises: &[&Value]) -> Ground {
        let instances = premises
            .iter()
            .filter(|premise| premise["cost"].is_null())
            .flat_map(|premise| self.instances(premise).unwrap());
        self.with_only(instances.collect())
    }

    /// The premises make a formula hold in the reduct, and no proper subset of them does.
    fn premises(&self, reply: &Value, known: &Formula, view: &View) -> Check {
        let premises = list(&reply["premises"]);
        let least = self.ground.cost_of_set(view.pairs[0].0);
        let suffice = |subset: &u32| {
            let kept: Vec<&Value> =
                premises.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1).map(|pair| pair.1).collect();
            let is_bounded = kept.iter().any(|premise| !premise["cost"].is_null());
            let relaxed = Ground { choosing: Vec::new(), ..self.with_premises(&kept) }.view(view.guess.clone());
            let mut counting =
                relaxed.pairs.iter().filter(|pair| !is_bounded || self.ground.cost_of_set(pair.0) <= least);
            counting.all(|&pair| self.ground.truth_at(known, pair, view))
        };
        let all = (1 << premises.len()) - 1;
        require(suffice(&all), || "the premises do not suffice".into())?;
        require(reply["premises_minimal"] == true && !(0..all).any(|subset| suffice(&subset)), || {
            "fewer premises do".into()
        })
    }

    /// Two answer sets differ just as a turning point says, and no two differ in less.
    fn turning(&self, turning: &Value, view: &View) -> Check {
        let formula = self.formula(&turning["formula"])?;
        let [with, without] = ["with", "without"]
            .map(|side| strings(&turning[side]).iter().map(|atom| self.ground.bit(atom)).sum::<Interpretation>());
        let (holding, failing): (Vec<_>, Vec<_>) =
            view.pairs.iter().partition(|&&pair| self.ground.truth_at(&formula, pair, view));
        let pairs: Vec<(Interpretation, Interpretation)> = holding
            .iter()
            .flat_map(|one: &&(u32, u32)| failing.iter().map(|other: &&(u32, u32)| (one.0, other.0)))
            .collect();
        let is_nearest = |among: Interpretation| {
            let exists =
                pairs.iter().any(|&(one, other)| one & !other & among == with && other & !one & among == without);
            let is_nearer = |&(one, other): &(u32, u32)| {
                (one ^ other) & among & !(with | without) == 0 && (one ^ other) & among != with | without
            };
            exists && !pairs.iter().any(is_nearer)
        };
        // An instance that can never fire may be left out, and with it its claim to make a choice.
        let choosing: Vec<&Rule> = self
            .ground
            .rules
            .iter()
            .filter(|rule| rule.choice || matches!(rule.head, Formula::Infix("|", ..)))
            .collect();
        let chosen = |rule: &Rule| {
            rule.head.all().iter().map(|part| self.ground.bit(&part.to_string())).fold(0, |all, bit| all | bit)
        };
        let sure = choosing
            .iter()
            .filter(|rule| {
                rule.body.is_empty() && !rule.head.all().iter().any(|part| matches!(part, Formula::Prefix(..)))
            })
            .fold(0, |all, rule| all | chosen(rule));
        let doubtful = choosing.iter().fold(0, |all, rule| all | chosen(rule)) & !sure;
        let is_sound = subsets(doubtful).map(|more| sure | more).any(|choices| {
            let tell_apart = (with | without) & choices != 0;
            if tell_apart { is_nearest(choices) } else { is_nearest(self.ground.everything()) }
        });
        require(is_sound && turning["minimal"] == true, || format!("{turning} is no nearest pair"))
    }
}

#[test]
fn premises_and_turning_points() {
    let mut seen = BTreeSet::new();
    for_seeds(900, |rng| {
        let (program, ground) = case(rng);
        let checker = Checker { program: &program, ground: &ground };
        let mut conversation = Conversation::like(&ground, &program);
        let Some(view) = first_view(&checker, &mut conversation) else { return };
        let mut generator = Generator::new(rng, Kind::Formulas, ground.semantics);
        generator.atoms = ground.atoms.iter().cloned().chain(["p".to_owned()]).collect();
        for formula in
            ground.atoms.iter().cloned().map(Formula::Atom).chain([generator.formula(2, 0), generator.formula(2, 1)])
        {
            let reply = conversation.ask(&format!(":{} {formula}", pick(generator.rng, &["why", "whynot"])));
            let fail = |why| panic!("{} {}\n{program}{reply}\n{why}", ground.semantics, ground.base);
            checker.explanation(&reply, &view).unwrap_or_else(fail);
            let formula = checker.formula(&reply["formula"]).unwrap();
            let is_objective = !formula.all().iter().any(|part| matches!(part, Formula::Prefix("K" | "C" | "A", _)));
            match [formula.clone(), formula.under("!")].iter().find(|known| ground.holds(known, &view)) {
                Some(known) if is_objective => checker.premises(&reply, known, &view).unwrap_or_else(fail),
                _ => assert!(!is_objective || reply["turns_on"][0].is_object(), "{program}{reply}"),
            }
            for turning in list(&reply["turns_on"]) {
                checker.turning(turning, &view).unwrap_or_else(fail);
                seen.insert(("turning", ground.semantics));
            }
            seen.extend((list(&reply["premises"]).len() > 1).then_some(("premises", ground.semantics)));
        }
    });
    assert_eq!(seen.len(), 2 * SEMANTICS.len(), "{seen:?}");
}

#[test]
fn the_bound_on_the_cost_is_a_premise() {
    let mut bounds = 0;
    for_seeds(500, |rng| {
        let (program, ground) = case(rng);
        let mut generator = Generator::new(
            rng,
            if ground.constants.is_empty() { Kind::Literals } else { Kind::FirstOrder },
            ground.semantics,
        );
        let statements: Vec<Choosing> = (0..3).map(|_| generator.choosing()).collect();
        let ground = ground.with(&statements);
        let text = statements.iter().fold(program.to_string(), |text, statement| format!("{text}{statement}\n"));
        let checker = Checker { program: &program, ground: &ground };
        let mut conversation = Conversation::like(&ground, &text);
        let Some(view) = first_view(&checker, &mut conversation) else { return };
        let dearer = Ground { choosing: Vec::new(), ..ground.clone() }.view(view.guess.clone());
        for atom in ground.atoms.iter().cloned().map(Formula::Atom) {
            let Some(known) =
                [atom.clone(), atom.clone().under("!")].into_iter().find(|known| ground.holds(known, &view))
            else {
                continue;
            };
            let reply = conversation.ask(&format!(":why {atom}"));
            let context = format!("{} {}\n{text}{reply}", ground.semantics, ground.base);
            checker.premises(&reply, &known, &view).unwrap_or_else(|why| panic!("{context}\n{why}"));
            for step in list(&reply["steps"]).iter().filter(|step| step["reason"] == "dearer") {
                let bit = ground.bit(step["formula"].as_str().unwrap());
                let others = dearer.pairs.iter().filter(|pair| (pair.0 & bit != 0) != (step["holds"] == true));
                let cheapest = others.map(|pair| ground.cost_of_set(pair.0)).min().expect(&context);
                let least = ground.cost_of_set(view.pairs[0].0);
                let excess = ["1", "0"].map(|level| {
                    step["cost"][level].as_i64().unwrap_or(0) - step["least"][level].as_i64().unwrap_or(0)
                });
                assert_eq!(excess, [cheapest[0] - least[0], cheapest[1] - least[1]], "{context}");
                bounds += 1;
            }
        }
    });
    assert!(bounds > 50, "{bounds} steps rest on the cost");
}

#[test]
fn the_premises_of_a_conflict_are_a_clash_of_instances() {
    let mut conflicts = 0;
    for_seeds(900, |rng| {
        let (program, ground) = case(rng);
        let conflict = Conversation::like(&ground, &program).ask(":conflict");
        let checker = Checker { program: &program, ground: &ground };
        let context = format!("{} {}\n{program}{conflict}", ground.semantics, ground.base);
        let premises: Vec<&Value> = list(&conflict["premises"]).iter().collect();
        assert_eq!(premises.is_empty(), list(&conflict["clash"]).is_empty(), "{context}");
        let has_view = |kept: &[&Value]| !checker.with_premises(kept).world_views().is_empty();
        if !premises.is_empty() {
            assert!(!has_view(&premises) && conflict["premises_minimal"] == true, "{context}");
            assert!(
                (0..premises.len()).all(|spare| has_view(&[&premises[..spare], &premises[spare + 1..]].concat())),
                "{context}"
            );
            conflicts += 1;
        }
    });
    assert!(conflicts > 200, "{conflicts} conflicts");
}

/// Many facts, of which the premises have few: retracting one of the others must not be said to help, nor be left out if it does.
#[test]
fn the_repairs_among_many_facts_are_complete() {
    let mut conflicts = 0;
    for_seeds(150, |rng| {
        let mut rules: Vec<String> = [
            "{ on(1..4) }.",
            "lit(X) :- on(X), !off(X), wired(X).",
            ":- seen(X,1), !lit(X).",
            ":- seen(X,0), lit(X).",
            ":- same(X,Y), on(X), !on(Y).",
            ":- off(_), on(1).",
        ]
        .map(String::from)
        .into();
        for _ in 0..10 {
            let [one, other] = [(); 2].map(|()| rng.u8(1..5));
            rules.push(pick(
                rng,
                &[
                    format!("seen({one},{}).", other % 2),
                    format!("same({one},{other})."),
                    format!("wired({one})."),
                    format!("wired({other})."),
                    format!("off({one})."),
                ],
            ));
        }
        let ask = |rules: &[String], input| {
            Conversation::with(&["--notation", "paper", "--semantics", "g94"], &rules.join("\n")).ask(input)
        };
        let conflict = ask(&rules, ":conflict");
        if conflict["consistent"] == false {
            let repairs = (0..rules.len())
                .filter(|&at| ask(&[&rules[..at], &rules[at + 1..]].concat(), "?- #true")["consistent"] == true);
            assert_eq!(
                strings(&conflict["repairs"]).into_iter().collect::<BTreeSet<_>>(),
                repairs.map(|at| format!("r{}", at + 1)).collect(),
                "{rules:?}"
            );
            conflicts += 1;
        }
    });
    assert!(conflicts > 30, "{conflicts} conflicts");
}

/// Where the semantics are said to agree as the program is stratified, they do; where they differ on one base, a cause is named.
#[test]
fn semantics_differ_only_for_a_cause() {
    let mut seen = BTreeSet::new();
    for_seeds(600, |rng| {
        let (program, ground) = crate::generate::small_case(rng, Kind::Literals);
        if ground.semantics == "esd" {
            return;
        }
        let comparison = Conversation::with(&["--base", "stable"], &program.to_string()).ask(":compare");
        let views = ["se16", "g94", "g11", "k15"]
            .map(|semantics| crate::semantics::expected(&Ground::new(&program, semantics, "stable")));
        let agree = views.iter().all(|each| *each == views[0]);
        assert!(
            agree || (comparison["stratified"] == false && comparison["causes"][0].is_object()),
            "{program}{comparison}"
        );
        seen.extend(list(&comparison["causes"]).iter().map(|cause| cause["kind"].to_string()));
        seen.extend((comparison["stratified"] == true).then(|| "stratified".to_owned()));
    });
    assert_eq!(seen.len(), 3, "{seen:?}");
}
