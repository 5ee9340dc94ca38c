//! Validates explanations against the reference, from their JSON alone.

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

    fn scope(&self, scope: &Value, view: &View) -> Result<Vec<Pair>, String> {
        let case = list(&scope["case"]).iter().map(|literal| self.formula(literal)).collect::<Result<Vec<_>, _>>()?;
        let mut pairs =
            if scope["answer_set"].is_null() { view.pairs.clone() } else { self.witness(&scope["answer_set"], view)? };
        pairs.retain(|&pair| case.iter().all(|literal| self.ground.truth_at(literal, pair, view)));
        require(!pairs.is_empty(), || format!("no answer set is in the scope {scope}")).map(|()| pairs)
    }

    /// The instances of the rule that a step cites, for its bindings.
    pub fn instances(&self, step: &Value) -> Result<Vec<Rule>, String> {
        let number: usize = step["rule"].as_str().and_then(|id| id[1..].parse().ok()).ok_or("a rule is not named")?;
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
        Ok(rule.instances(&self.ground.constants))
    }

    /// The instances of one constraint, or of those that work together.
    fn cited(&self, step: &Value) -> Result<Vec<Rule>, String> {
        let Some(several) = step["constraints"].as_array() else { return self.instances(step) };
        let written = several.iter().filter(|each| each["rule"] != "r0");
        Ok(written.map(|each| self.instances(each)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The program with no other constraints than these.
    pub fn with_only(&self, constraints: Vec<Rule>) -> Ground {
        let others = self.ground.rules.iter().filter(|rule| rule.head != Formula::Truth(false)).cloned();
        Ground { rules: others.chain(constraints).collect(), ..self.ground.clone() }
    }

    /// Whether the premises leave no interpretation that refutes the conclusion.
    fn entails(&self, premises: &[Formula], conclusion: &Formula, view: &View, scope: &[Pair]) -> bool {
        let mut pairs = (0..=self.ground.everything()).flat_map(|x| scope.iter().map(move |pair| (x, pair.1)));
        // Instances that can never fire may be left out, so atoms that no answer set has stay false.
        let possible = view.pairs.iter().fold(0, |all, pair| all | pair.0);
        pairs.all(|pair| {
            pair.0 & !possible != 0
                || !premises.iter().all(|premise| self.ground.truth_at(premise, pair, view))
                || self.ground.truth_at(conclusion, pair, view)
        })
    }

    pub fn explanation(&self, explanation: &Value, view: &View) -> Check {
        let steps = list(&explanation["steps"]);
        let root = self.formula(&explanation["formula"])?;
        require(explanation["holds"] == self.ground.holds(&root, view), || "the verdict is wrong".into())?;
        require(self.formula(&steps[0]["formula"])? == root, || "the root is about something else".into())?;
        require(steps[0]["holds"] == (explanation["question"] == "why"), || {
            "the root answers another question".into()
        })?;
        for member in list(&explanation["guess"]) {
            require(self.ground.holds(&self.formula(member)?, view), || format!("{member} is not in the guess"))?;
        }
        fn is_founded(steps: &[Value], step: usize, depth: usize) -> bool {
            depth <= steps.len()
                && list(&steps[step]["children"])
                    .iter()
                    .all(|child| is_founded(steps, child.as_u64().unwrap() as usize, depth + 1))
        }
        require(is_founded(steps, 0, 0), || "a step rests on itself".into())?;
        steps.iter().try_for_each(|step| self.step(step, explanation, view).map_err(|why| format!("{why}\nin {step}")))
    }

    fn step(&self, step: &Value, explanation: &Value, view: &View) -> Check {
        let ground = self.ground;
        let scope_of = |step: &Value| &explanation["scopes"][step["scope"].as_u64().unwrap() as usize];
        let claim_of = |step: &Value| {
            self.formula(&step["formula"])
                .map(|formula| if step["holds"] == true { formula } else { formula.under("!") })
        };
        let formula = self.formula(&step["formula"])?;
        let claim = claim_of(step)?;
        if scope_of(step)["supposed"] == true {
            return self.follows(step, explanation, view);
        }
        let mut pairs = self.scope(scope_of(step), view)?;
        // One answer set may come with several sets of what it permits, and any of them will do.
        let is_single = !scope_of(step)["answer_set"].is_null();
        let holds = |formula: &Formula, pairs: &[Pair]| {
            let mut truths = pairs.iter().map(|&pair| ground.truth_at(formula, pair, view));
            if is_single { truths.any(|truth| truth) } else { truths.all(|truth| truth) }
        };
        require(holds(&claim, &pairs), || "the claim is false".into())?;
        pairs.retain(|&pair| ground.truth_at(&claim, pair, view));
        let children: Vec<&Value> = list(&step["children"])
            .iter()
            .map(|child| &explanation["steps"][child.as_u64().unwrap() as usize])
            .collect();
        let premises = children.iter().map(|child| claim_of(child)).collect::<Result<Vec<_>, _>>()?;
        let derives = |rule: &Rule| rule.head.all().contains(&&formula);
        let conjunction =
            |rule: &Rule| rule.body.iter().cloned().fold(Formula::Truth(true), |all, part| all.join("&", part));
        // The default reduct turns a false `C e` or `A e` into e.
        let reduced = |rule: &Rule| {
            conjunction(&rule.map(|part| match part {
                Formula::Prefix("C" | "A", inner) => part.clone().join("|", *inner.clone()),
                _ => part.clone(),
            }))
        };
        // Besides `#false`, a head such as `!#true` makes a constraint.
        let is_constraint = |rule: &Rule| {
            let mut anywhere = (0..=ground.everything()).flat_map(|x| view.pairs.iter().map(move |pair| (x, pair.1)));
            !anywhere.any(|pair| ground.truth_at(&rule.head, pair, view))
        };
        let is_sound = match step["reason"].as_str().unwrap_or_default() {
            reason @ ("fact" | "rule" | "choice") => self.instances(step)?.iter().any(|rule| {
                let follows = reason == "choice"
                    || self.entails(
                        &[&premises[..], std::slice::from_ref(&rule.head)].concat(),
                        &formula,
                        view,
                        &pairs,
                    );
                let is_plain =
                    rule.head.all().iter().all(|part| matches!(part, Formula::Atom(_) | Formula::Infix("|", ..)));
                derives(rule)
                    && holds(&reduced(rule), &pairs)
                    && self.entails(&premises, &reduced(rule), view, &pairs)
                    && (follows || !is_plain)
            }),
            "parts" if formula.operand_of("K").is_some_and(|known| premises == [known.clone().under("!")]) => true,
            "parts" => self.entails(&premises, &claim, view, &pairs),
            "cases" => {
                let own = strings(&scope_of(step)["case"]);
                let case = |literal: String| [&own[..], &[literal]].concat();
                let on = step["on"].as_str().unwrap_or_default();
                let cases: Vec<_> = children.iter().map(|child| strings(&scope_of(child)["case"])).collect();
                cases == [case(on.to_owned()), case(format!("!{on}"))]
                    && premises.iter().all(|premise| self.entails(std::slice::from_ref(premise), &claim, view, &pairs))
            }
            "assumed" => list(&scope_of(step)["case"])
                .iter()
                .any(|literal| self.formula(literal).is_ok_and(|literal| literal == formula)),
            "unknown" => {
                // In `not not F`, the negations have cancelled.
                let known = formula.operand_of("!").cloned().unwrap_or_else(|| formula.clone().under("!"));
                let refuted = known.operand_of("K").unwrap_or(&known);
                self.witness(&step["witness"], view)?.iter().any(|&pair| !ground.truth_at(refuted, pair, view))
            }
            "known" => self.entails(&premises, formula.operand_of("K").unwrap_or(&formula), view, &view.pairs),
            "absent"
                if children.iter().any(|child| matches!(child["reason"].as_str(), Some("blocked" | "unchosen"))) =>
            {
                let atom = formula.operand_of("!").ok_or("only an atom is blocked")?;
                let is_met = |rule: &Rule| rule.head.all().iter().any(|part| *part != atom && holds(part, &pairs));
                let mut deriving = ground.rules.iter().filter(|rule| disjuncts(&rule.head).contains(&atom));
                deriving.all(|rule| holds(&reduced(rule).under("!"), &pairs) || is_met(rule))
            }
            "absent" if !children.is_empty() => return self.follows(step, explanation, view),
            "absent" => formula.operand_of("!").is_some() || self.entails(&[], &formula, view, &pairs),
            "comparison" => self.entails(&[], &claim, view, &pairs),
            "permitted" => ground.semantics == "esd",
            "circular" => {
                step["holds"] == false
                    || matches!(ground.semantics, "g94" | "g11" | "esd" | "founded")
                    || matches!(ground.base, "supported" | "minimal" | "classical")
                    || self.has_formulas()
            }
            "forced" => matches!(ground.base, "minimal" | "classical") || self.has_formulas(),
            "underived" => {
                let cited: BTreeSet<&str> = children.iter().filter_map(|child| child["rule"].as_str()).collect();
                let heads_it = |rule: &Rule| {
                    rule.instances(&ground.constants).iter().any(|rule| disjuncts(&rule.head).contains(&&formula))
                };
                self.program
                    .0
                    .iter()
                    .enumerate()
                    .all(|(index, rule)| !heads_it(rule) || cited.contains(format!("r{}", index + 1).as_str()))
            }
            "blocked" => {
                let literal = step["literal"].as_str().and_then(parse).ok_or("the literal is no formula")?;
                // A literal may keep variables, for all of whose values it fails.
                let literals = Rule { head: literal, choice: false, body: Vec::new() }.instances(&ground.constants);
                let is_shown = |literal: &Rule| {
                    premises.is_empty() || self.entails(&premises, &literal.head.clone().under("!"), view, &pairs)
                };
                literals.iter().all(|literal| holds(&literal.head.clone().under("!"), &pairs) && is_shown(literal))
                    && self
                        .instances(step)?
                        .iter()
                        .any(|rule| {
                            // The literal may be the condition of an implication in the head.
                            let is_condition = |part: &Formula| matches!(part, Formula::Infix("->", left, _) if holds(&left.clone().under("!"), &pairs));
                            derives(rule) && (holds(&conjunction(rule).under("!"), &pairs) || rule.head.all().into_iter().any(is_condition))
                        })
            }
            "unchosen" => self.instances(step)?.iter().any(|rule| {
                let is_met = premises.iter().any(|other| *other != formula && disjuncts(&rule.head).contains(&other));
                derives(rule) && (is_met || holds(&conjunction(rule), &pairs))
            }),
            "forbidden" | "required" | "sole" | "present" => return self.follows(step, explanation, view),
            "together" => self.cited(step)?.iter().all(is_constraint) && self.follows(step, explanation, view).is_ok(),
            "supposed" => {
                let own = list(&scope_of(step)["case"]);
                let [contradiction] = children[..] else { return Err("a supposition has one child".into()) };
                let (outer, supposed) = list(&scope_of(contradiction)["case"]).split_at(own.len());
                let supposed = supposed.iter().map(|part| self.formula(part)).collect::<Result<Vec<_>, _>>()?;
                let is_opposite = |part: &Formula| self.entails(&[claim.clone().under("!")], part, view, &pairs);
                outer == own && contradiction["formula"] == "#false" && supposed.iter().all(is_opposite)
            }
            "displaced" => {
                let permitted = ground.bit(&formula.parts()[0].to_string());
                let is_violated = |rule: &Rule, y| rule.body.iter().all(|part| ground.truth_at(part, (y, y), view));
                let is_built_in = step["rule"] == "r0";
                let instances = if is_built_in { Vec::new() } else { self.instances(step)? };
                let beside =
                    pairs.iter().filter(|&&pair| premises.iter().all(|premise| ground.truth_at(premise, pair, view)));
                instances.iter().all(is_constraint)
                    && (is_built_in
                        || beside
                            .clone()
                            .all(|pair| instances.iter().any(|rule| is_violated(rule, pair.1 | permitted))))
            }
            "contradictory" => step["atom"].as_str().is_some_and(|atom| ground.bit(&format!("-{atom}")) != 0),
            _ => false,
        };
        require(is_sound, || "the reason does not bear the claim out".into())
    }

    /// A step follows from the steps that it rests on, in a reduct that has no other constraints than those that it cites.
    fn follows(&self, step: &Value, explanation: &Value, view: &View) -> Check {
        let claim_of = |step: &Value| {
            self.formula(&step["formula"])
                .map(|formula| if step["holds"] == true { formula } else { formula.under("!") })
        };
        let children = |step: &Value| {
            list(&step["children"])
                .iter()
                .map(|child| &explanation["steps"][child.as_u64().unwrap() as usize])
                .collect::<Vec<_>>()
        };
        let case = list(&explanation["scopes"][step["scope"].as_u64().unwrap() as usize]["case"]);
        let mut claim = claim_of(step)?;
        let mut grounds = Vec::new();
        match step["reason"].as_str().unwrap_or_default() {
            "assumed" => return require(case.contains(&step["formula"]), || "this was not supposed".into()),
            // Its child is checked for itself, and the bound on the cost by the test of costs.
            "supposed" | "dearer" | "unchosen" => return Ok(()),
            "blocked" => claim = self.formula(&step["literal"])?.under("!"),
            "together" | "forbidden" | "required" if children(step).is_empty() => {
                grounds = case.iter().map(|part| self.formula(part)).collect::<Result<_, _>>()?
            }
            _ => {}
        }
        for child in children(step) {
            let is_obstacle = matches!(child["reason"].as_str(), Some("blocked" | "unchosen"));
            for ground in if is_obstacle { children(child) } else { vec![child] } {
                let ground = claim_of(ground)?;
                grounds.extend(ground.operand_of("K").cloned());
                grounds.push(ground);
            }
        }
        let is_citing = step["rule"].as_str().is_some_and(|rule| rule != "r0") || step["constraints"].is_array();
        let mut cited = if is_citing { self.cited(step)? } else { Vec::new() };
        cited.retain(|rule| rule.head == Formula::Truth(false));
        let relaxed = self.with_only(cited).view(view.guess.clone());
        let breaks_claim = |&pair: &Pair| {
            grounds.iter().all(|ground| self.ground.truth_at(ground, pair, view))
                && !self.ground.truth_at(&claim, pair, view)
        };
        require(!relaxed.pairs.iter().any(breaks_claim), || {
            "the step does not follow from those that it rests on".into()
        })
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
                rule.head != Formula::Truth(false) || kept.contains(&format!("r{}", index + 1))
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

    /// Whether a rule has more than literals, so that minimality alone may put an atom in.
    fn has_formulas(&self) -> bool {
        self.ground.rules.iter().any(|rule| {
            disjuncts(&rule.head).iter().any(|part| !matches!(part, Formula::Atom(_) | Formula::Truth(_)))
                || rule.body.iter().flat_map(Formula::all).any(|part| matches!(part, Formula::Infix(..)))
        })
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
        require(*verdict == "world-view" && self.guess(&walk["members"])?.len() == self.ground.members.len(), || {
            "the guess is wrong".into()
        })?;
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
                require(
                    agreement["guessed"] == guess.contains(member) && (refutes || !guess.contains(member)),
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

fn disjuncts(formula: &Formula) -> Vec<&Formula> {
    match formula {
        Formula::Infix("|", left, right) => [disjuncts(left), disjuncts(right)].concat(),
        other => vec![other],
    }
}
