//! Validates explanations against the reference, from their JSON and their text alone.
//!
//! Here is what is said of guesses. `argument` checks that the steps are true and whole, by the `local` reasoning of each, and `text` that
//! a reader sees them so.

mod argument;
mod local;
mod text;

pub use text::whole_text;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::reference::{Formula, Ground, Interpretation, Program, Rule, Verdict, View, parse};
use crate::support::{list, strings};

pub type Check = Result<(), String>;

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(otherwise()) }
}

type Pair = (Interpretation, Interpretation);

pub struct Checker<'a> {
    pub program: &'a Program,
    pub ground: &'a Ground,
}

impl Checker<'_> {
    pub fn formula(&self, text: &Value) -> Result<Formula, String> {
        let parsed = text.as_str().and_then(parse).ok_or(format!("{text} is no formula"))?;
        Ok(parsed.primitive(&self.ground.constants))
    }

    fn set(&self, excerpt: &Value) -> Result<Interpretation, String> {
        let bit = |atom: &String| {
            Some(self.ground.bit(atom)).filter(|&bit| bit != 0).ok_or(format!("{atom} is no atom of the program"))
        };
        strings(&excerpt["atoms"]).iter().map(bit).sum()
    }

    fn witness(&self, excerpt: &Value, view: &View) -> Result<Vec<Pair>, String> {
        let set = self.set(excerpt)?;
        let pairs: Vec<Pair> = view.pairs.iter().copied().filter(|pair| pair.0 == set).collect();
        require(!pairs.is_empty(), || format!("{excerpt} is no answer set of the reduct")).map(|()| pairs)
    }

    /// The instances of the rule that a step cites, for its bindings.
    pub fn instances(&self, step: &Value) -> Result<Vec<Rule>, String> {
        if step["rule"] == "r0" {
            let atoms = step["text"].as_str().unwrap_or_default().trim_matches([':', '.']).trim_start_matches("- ");
            let body = atoms.split(", ").filter_map(parse).collect::<Vec<_>>();
            require(matches!(&body[..], [one, other] if are_complementary(one, other)), || {
                format!("{step} is not built in")
            })?;
            return Ok(vec![Rule { head: Formula::Truth(false), choice: false, body }]);
        }
        let number = rule_number(step).ok_or("a rule is not named")?;
        let mut rule = self.program.0.get(number.wrapping_sub(1)).ok_or(format!("there is no rule {number}"))?.clone();
        require(step["text"] == rule.to_string().trim(), || format!("{} is not the text of its rule", step["text"]))?;
        for (variable, value) in step["bindings"].as_object().ok_or("bindings are missing")? {
            let constant = value
                .as_str()
                .and_then(|value| value.parse().ok())
                .filter(|constant| self.ground.constants.contains(constant));
            let constant = constant.ok_or(format!("{value} is no constant"))?;
            rule = rule.map(|formula| formula.substitute(variable.parse().unwrap_or('?'), constant));
        }
        Ok(rule.read_under(self.ground.base).instances(&self.ground.constants))
    }

    fn is_constraint(&self, rule: &Rule) -> bool {
        rule.read_under(self.ground.base).head == Formula::Truth(false)
    }

    /// The program with no other constraints than these.
    pub fn with_only(&self, constraints: Vec<Rule>) -> Ground {
        let others = self.ground.rules.iter().filter(|rule| !self.is_constraint(rule)).cloned();
        Ground { rules: others.chain(constraints).collect(), ..self.ground.clone() }
    }

    /// Under each guess that agrees with the decisive part, the formula holds throughout; and no member is spare.
    pub fn decisive(&self, explanation: &Value, view: &View, verdicts: &[(View, Verdict)]) -> Check {
        let formula = self.formula(&explanation["formula"])?;
        let mut part = Vec::new();
        for each in list(&explanation["decisive"]) {
            let member = self.member(&each["member"])?;
            require(each["guessed"] == view.guess.contains(&member), || format!("{each} is not as in the guess"))?;
            part.push(member);
        }
        let suffices = |part: &[Formula]| {
            let agrees = |other: &&(View, Verdict)| {
                part.iter().all(|member| other.0.guess.contains(member) == view.guess.contains(member))
            };
            verdicts.iter().filter(agrees).all(|(other, _)| self.ground.holds(&formula, other))
        };
        require(suffices(&part), || "the decisive part does not suffice".into())?;
        let has_spare = (0..part.len()).any(|spare| suffices(&[&part[..spare], &part[spare + 1..]].concat()));
        require(!has_spare && explanation["decisive_minimal"] == true, || "the decisive part is not minimal".into())
    }

    /// The constraints of a clash leave no world view that passes `counts`, and each is needed for that.
    pub fn clash(&self, clash: &Value, counts: &dyn Fn(&Ground, &View) -> bool) -> Check {
        let has_view = |kept: &[String]| {
            let is_kept = |&(index, rule): &(usize, &Rule)| {
                !self.is_constraint(rule) || kept.contains(&format!("r{}", index + 1))
            };
            let rules = self.program.0.iter().enumerate().filter(is_kept).map(|(_, rule)| rule.clone());
            let ground = Ground::new(&Program(rules.collect()), self.ground.semantics, self.ground.base);
            ground.world_views().iter().any(|view| counts(&ground, view))
        };
        let rules = strings(&clash["clash"]);
        require(!has_view(&rules), || "the clash has a world view".into())?;
        require(rules.is_empty() != has_view(&[]), || {
            "a clash is empty exactly if the constraints are not to blame".into()
        })?;
        let is_needed = |index: usize| has_view(&[&rules[..index], &rules[index + 1..]].concat());
        require((0..rules.len()).all(is_needed), || "a constraint of the clash is spare".into())?;
        require(clash["near_miss"].is_null() || rules.iter().any(|rule| clash["near_miss"]["rule"] == *rule), || {
            "the near miss breaks no constraint of the clash".into()
        })
    }

    pub fn alternative(&self, alternative: &Value, view: &View) -> Check {
        let member = self.member(&alternative["member"])?;
        require(alternative["guessed"] == view.guess.contains(&member), || "the member has another value".into())?;
        self.neighbour(alternative, view)?;
        if alternative["found"] == "view" {
            let adds = self.guess(&alternative["adds"])?;
            let drops = self.guess(&alternative["drops"])?;
            let rival = &(&view.guess | &adds) - &drops;
            let exists = self.ground.world_views().iter().any(|other| other.guess == rival);
            return require(exists && (adds.contains(&member) || drops.contains(&member)), || {
                "the rival is none".into()
            });
        }
        let differs =
            |ground: &Ground, other: &View| ground.should_guess(&member, other) != view.guess.contains(&member);
        self.clash(alternative, &differs)
    }

    /// What is said of the guess in which the member has changed: alone, or along with those that follow.
    fn neighbour(&self, alternative: &Value, view: &View) -> Check {
        let mut guess = view.guess.clone();
        for changed in list(&alternative["follow"]).iter().chain([alternative]) {
            guess = &guess ^ &BTreeSet::from([self.member(&changed["member"])?]);
        }
        for broken in list(&alternative["breaks"]).iter().filter(|each| each["rule"] != "r0") {
            let alone = self.with_only(self.instances(broken)?).view(guess.clone());
            require(alone.pairs.is_empty(), || format!("the changed guess does not break {broken}"))?;
        }
        let Some(nearest) = alternative.get("nearest") else { return Ok(()) };
        // It is judged within its component.
        let own = self.guess(&nearest["guess"])?;
        require(own.is_subset(&guess), || format!("{nearest} is not the changed guess"))?;
        let changed = self.ground.view(guess);
        let is_sound = match nearest["verdict"].as_str() {
            Some("no-answer-set") => changed.pairs.is_empty(),
            Some("disagrees") => {
                let member = self.member(&nearest["member"])?;
                nearest["guessed"] == changed.guess.contains(&member)
                    && nearest["guessed"] != self.ground.should_guess(&member, &changed)
            }
            _ => self
                .ground
                .members
                .iter()
                .all(|member| changed.guess.contains(member) == self.ground.should_guess(member, &changed)),
        };
        require(is_sound, || format!("the changed guess has another fate than {nearest}"))
    }

    pub fn member(&self, text: &Value) -> Result<Formula, String> {
        Ok(self.guess(&Value::from(vec![text.clone()]))?.pop_first().expect("one member was read"))
    }

    /// The members of the reference that a list of members stands for.
    pub fn guess(&self, members: &Value) -> Result<BTreeSet<Formula>, String> {
        let member = |text: &Value| {
            let parsed = text.as_str().and_then(parse).ok_or(format!("{text} is no formula"))?;
            let formula =
                parsed.operand_of("not").map_or(parsed.clone(), |operand| operand.clone().under("K")).primitive(&[]);
            self.ground.members.contains(&formula).then_some(formula).ok_or(format!("{text} is no member"))
        };
        list(members).iter().map(member).collect()
    }

    pub fn judgement(&self, judgement: &Value, verdicts: &[(View, Verdict)]) -> Check {
        let fate = |members: &Value| {
            self.guess(members)
                .map(|guess| verdicts.iter().find(|(view, _)| view.guess == guess).expect("every guess is listed"))
        };
        let (view, verdict) = fate(&judgement["guess"])?;
        require(judgement["verdict"] == *verdict, || format!("the verdict is {verdict}, not as in {judgement}"))?;
        let is_sound = match *verdict {
            "disagrees" => {
                self.witness(&judgement["witness"], view)?;
                let member = self.guess(&Value::from(vec![judgement["member"].clone()]))?;
                member.iter().all(|member| view.guess.contains(member) != self.ground.should_guess(member, view))
            }
            "no-answer-set" => {
                let cited = list(&judgement["constraints"]).iter().filter(|each| each["rule"] != "r0");
                let cited = cited.map(|each| self.instances(each)).collect::<Result<Vec<_>, _>>()?.concat();
                self.with_only(cited).view(view.guess.clone()).pairs.is_empty()
            }
            "not-maximal" => {
                let (larger, verdict) = fate(&judgement["larger"])?;
                matches!(*verdict, "world-view" | "not-maximal")
                    && larger.guess.len() > view.guess.len()
                    && larger.guess.is_superset(&view.guess)
            }
            "unjustified" => {
                let circle = list(&judgement["circle"])
                    .iter()
                    .map(|possible| self.formula(possible))
                    .collect::<Result<Vec<_>, _>>()?;
                !circle.is_empty()
                    && self
                        .ground
                        .is_circle(view, &circle.iter().map(|possible| possible.parts()[0]).collect::<Vec<_>>())
            }
            _ => true,
        };
        require(is_sound, || format!("the evidence does not bear out {judgement}"))
    }

    pub fn walk(&self, walk: &Value, verdicts: &[(View, Verdict)]) -> Check {
        let guess = self.guess(&walk["guess"])?;
        let (view, verdict) = verdicts.iter().find(|(view, _)| view.guess == guess).expect("every guess is listed");
        require(self.guess(&walk["members"])?.len() == self.ground.members.len(), || "a member is missing".into())?;
        match walk.get("failure") {
            Some(failure) => self.judgement(failure, verdicts)?,
            None => require(*verdict == "world-view", || "the guess is wrong".into())?,
        }
        for part in list(&walk["parts"]) {
            for rival in list(&part["rivals"]) {
                self.alternative(rival, view)?;
            }
            for set in list(&part["answer_sets"]) {
                self.witness(set, view).map(drop)?;
            }
            for agreement in list(&part["agreement"]) {
                let member = self.guess(&Value::from(vec![agreement["member"].clone()]))?;
                let pairs = self.witness(&agreement["witness"], view)?;
                let member = member.first().expect("one member was read");
                let refutes = member
                    .operand_of("K")
                    .is_none_or(|operand| pairs.iter().any(|&pair| !self.ground.truth_at(operand, pair, view)));
                let is_borne_out = self.ground.should_guess(member, view);
                require(
                    agreement["guessed"] == guess.contains(member)
                        && agreement["agrees"] == (is_borne_out == guess.contains(member))
                        && (refutes || !is_borne_out),
                    || format!("{agreement} is wrong"),
                )?;
            }
            if part["whole"] == true {
                for judgement in list(&part["table"]).iter().chain(list(&part["larger"])) {
                    self.judgement(judgement, verdicts)?;
                }
                for beaten in list(&part["beaten"]) {
                    let beaten = self.guess(beaten)?;
                    require(
                        verdicts.iter().any(|(view, verdict)| view.guess == beaten && *verdict == "not-maximal"),
                        || "a rival is none".into(),
                    )?;
                }
            }
        }
        Ok(())
    }
}

fn rule_number(step: &Value) -> Option<usize> {
    step["rule"].as_str()?[1..].parse().ok()
}

fn are_complementary(one: &Formula, other: &Formula) -> bool {
    format!("-{one}") == other.to_string() || format!("-{other}") == one.to_string()
}
