//! Checks that each step of an argument is true, and that the argument is whole:
//!
//! 1. each step follows from the instance that it names and from its children alone;
//! 2. each leaf is a fact, a comparison, a choice within one answer set, a case, a member of the guess, a decided atom, or an atom that no head matches;
//! 3. no step restates one above it, and a circle is told as one;
//! 4. an absence has a reason for each instance, be it minimality;
//! 5. what is said of all instances covers them all, but for those that get less far than others.

use std::collections::BTreeSet;

use serde_json::Value;

use super::local::{Local, World, content, derivable};
use super::{Check, Checker, Pair, require, rule_number};
use crate::reference::{Formula, Interpretation, Rule, View, parse};
use crate::support::{list, strings};

/// The reasons that say what stops one instance, and the others that only give the cause of their parent.
const OBSTACLES: [&str; 3] = ["blocked", "unchosen", "inner"];
const CAUSES: [&str; 7] = ["unfounded", "forbidden", "required", "together", "sole", "dearer", "contradictory"];

struct Reading<'a> {
    checker: &'a Checker<'a>,
    view: &'a View,
    steps: &'a [Value],
    scopes: &'a [Value],
    local: Local<'a>,
}

fn reason(step: &Value) -> &str {
    step["reason"].as_str().unwrap_or_default()
}

fn index(value: &Value) -> usize {
    value.as_u64().expect("an index") as usize
}

/// The text of the formula of a step without a negation in front, and whether that is claimed.
fn said(step: &Value) -> (&str, bool) {
    let text = step["formula"].as_str().unwrap_or_default();
    text.strip_prefix('!').map_or((text, step["holds"] == true), |text| (text, step["holds"] == false))
}

fn is_obstacle(step: &Value) -> bool {
    OBSTACLES.contains(&reason(step))
}

impl Checker<'_> {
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
        let scopes = list(&explanation["scopes"]);
        let reading = Reading { checker: self, view, steps, scopes, local: Local::new(self.ground) };
        require(explanation["complete"] == true || !reading.must_be_whole(), || "the argument is not complete".into())?;
        reading.descend(0, &mut Vec::new(), &mut BTreeSet::new())?;
        steps.iter().try_for_each(|step| {
            reading.is_true(step).and_then(|()| reading.follows(step)).map_err(|why| format!("{why}\nin {step}"))
        })
    }
}

impl Reading<'_> {
    /// Under the other bases, the solver may vouch for a step.
    fn must_be_whole(&self) -> bool {
        matches!(self.checker.ground.base, "flp" | "stable")
    }

    fn scope(&self, step: &Value) -> &Value {
        &self.scopes[index(&step["scope"])]
    }

    fn is_single(&self, step: &Value) -> bool {
        !self.scope(step)["answer_set"].is_null()
    }

    fn children(&self, step: &Value) -> Vec<&Value> {
        list(&step["children"]).iter().map(|child| &self.steps[index(child)]).collect()
    }

    fn claim(&self, step: &Value) -> Result<Formula, String> {
        let formula = self.checker.formula(&step["formula"])?;
        Ok(if step["holds"] == true { formula } else { formula.under("!").primitive(&[]) })
    }

    fn is_cause(&self, step: &Value, parent: &Value) -> bool {
        let is_wrapper = matches!(reason(parent), "absent" | "underived" | "present" | "choice" | "permitted");
        let may_be = matches!(reason(step), "supposed" | "displaced" | "checked");
        is_obstacle(step)
            || CAUSES.contains(&reason(step))
            || (is_wrapper && may_be && self.claim(step) == self.claim(parent))
    }

    /// The claims of the children that have one of their own.
    fn premises(&self, step: &Value) -> Result<Vec<Formula>, String> {
        self.children(step)
            .into_iter()
            .filter(|child| !self.is_cause(child, step))
            .map(|child| self.claim(child))
            .collect()
    }

    /// Whether a step speaks of all the answer sets that another does.
    fn covers(&self, step: &Value, other: &Value) -> bool {
        let [own, narrower] = [step, other].map(|each| strings(&self.scope(each)["case"]));
        step["scope"] == other["scope"] || (!self.is_single(step) && narrower.starts_with(&own))
    }

    /// Goes down every path, and finds no step again but a circle that is told when the reader first comes to it.
    fn descend(&self, at: usize, above: &mut Vec<usize>, seen: &mut BTreeSet<usize>) -> Check {
        let step = &self.steps[at];
        require(!above.contains(&at), || format!("a step rests on itself: {step}"))?;
        let is_first = seen.insert(at);
        let claim = self.claim(step)?;
        let alike = |depth: &usize| self.claim(&self.steps[above[*depth]]).is_ok_and(|other| other == claim);
        let mut alike = (0..above.len()).filter(alike);
        if reason(step) == "circular" {
            let through = |start: usize| {
                above[start..].iter().any(|&step| matches!(reason(&self.steps[step]), "known" | "unknown"))
            };
            let is_told = alike.any(|start| through(start) || self.is_single(step));
            require(is_told || !is_first || !self.must_be_whole(), || format!("{step} closes no circle"))?;
        } else if step["formula"] != "#false"
            && above.last().is_some_and(|&parent| !self.is_cause(step, &self.steps[parent]))
        {
            let is_restated = |depth: usize| {
                let other = &self.steps[above[depth]];
                // A quantifier over one constant is not its instance.
                let is_alike = said(other) == said(step) && !is_obstacle(other);
                is_alike
                    && (self.covers(step, other)
                        || (is_first && self.is_single(step) && self.scope(other)["supposed"] != true))
            };
            require(!alike.any(is_restated), || format!("{step} restates a step above it"))?;
        }
        above.push(at);
        let below = list(&step["children"]).iter().try_for_each(|child| self.descend(index(child), above, seen));
        above.pop();
        below
    }

    /// The answer sets in the scope of a step.
    fn pairs(&self, step: &Value) -> Result<Vec<Pair>, String> {
        let scope = self.scope(step);
        let case = self.case(step)?;
        let mut pairs = if self.is_single(step) {
            self.checker.witness(&scope["answer_set"], self.view)?
        } else {
            self.view.pairs.clone()
        };
        pairs.retain(|&pair| case.iter().all(|literal| self.checker.ground.truth_at(literal, pair, self.view)));
        require(pairs.is_empty() == (scope["supposed"] == true), || format!("{scope} is not what it says"))
            .map(|()| pairs)
    }

    fn case(&self, step: &Value) -> Result<Vec<Formula>, String> {
        list(&self.scope(step)["case"]).iter().map(|literal| self.checker.formula(literal)).collect()
    }

    fn holds_in_scope(&self, formula: &Formula, step: &Value) -> Result<bool, String> {
        let mut truths =
            self.pairs(step)?.into_iter().map(|pair| self.checker.ground.truth_at(formula, pair, self.view));
        // One answer set may come with several sets of what it permits, and any of them will do.
        Ok(if self.is_single(step) { truths.any(|truth| truth) } else { truths.all(|truth| truth) })
    }

    fn is_true(&self, step: &Value) -> Check {
        require(self.holds_in_scope(&self.claim(step)?, step)?, || "the claim is false".into())?;
        let changes_scope = matches!(reason(step), "cases" | "supposed" | "unknown");
        let is_within = changes_scope || self.children(step).iter().all(|child| self.covers(child, step));
        require(is_within, || "a child speaks of other answer sets".into())
    }

    fn is_known(&self, formula: &Formula) -> bool {
        self.checker.ground.holds(formula, self.view)
    }

    /// Whether the premises of a step give a test, which reads an instance and some more formulas.
    fn given(
        &self,
        step: &Value,
        rules: &[Rule],
        more: &[&Formula],
        test: impl Fn(&World) -> bool,
    ) -> Result<bool, String> {
        let read: Vec<&Formula> = rules.iter().flat_map(Rule::formulas).chain(more.iter().copied()).collect();
        // A quantifier is not followed into the instances that no rule comes as far as to name.
        let texts = ["formula", "text", "literal"].map(|field| step[field].as_str().unwrap_or_default()).concat();
        let is_quantified =
            ["_", "forall", "exists"].iter().any(|word| texts.contains(word)) || step["detail"] == "nothing matches it";
        Ok(self.local.always(&self.premises(step)?, &read, if is_quantified { self.local.impossible } else { 0 }, test))
    }

    fn entails(&self, step: &Value, conclusion: &Formula) -> Result<bool, String> {
        self.given(step, &[], &[conclusion], |world| world.holds(conclusion))
    }

    /// Whether one of the instances that a step cites passes a test.
    fn cited(&self, step: &Value, test: impl Fn(&[Rule; 1]) -> Result<bool, String>) -> Result<bool, String> {
        self.checker.instances(step)?.into_iter().try_fold(false, |any, rule| Ok(any || test(&[rule])?))
    }

    fn follows(&self, step: &Value) -> Check {
        let Self { checker, view, .. } = *self;
        let ground = checker.ground;
        let formula = checker.formula(&step["formula"])?;
        let claim = self.claim(step)?;
        let children = self.children(step);
        let subject = claim.operand_of("!").unwrap_or(&claim);
        let is_member = ground.members.iter().any(|member| self.local.are_alike(member, subject));
        let derives = |rule: &Rule| derivable(ground, &rule.head, true) & ground.bit(&formula.to_string()) != 0;
        let applies =
            |rule: &[Rule; 1]| Ok(derives(&rule[0]) && self.given(step, rule, &[], |world| world.applies(&rule[0]))?);
        let demands = |rule: &[Rule; 1]| {
            self.given(step, rule, &[&claim], |world| !world.satisfies(&rule[0]) || world.holds(&claim))
        };
        let has_cause = children.iter().any(|child| match reason(child) {
            "unfounded" => strings(&child["atoms"])
                .iter()
                .any(|atom| parse(atom).is_some_and(|atom| atom.primitive(&ground.constants) == *subject)),
            _ => self.is_cause(child, step) && !is_obstacle(child) && self.claim(child).is_ok_and(|own| own == claim),
        });
        let is_sound = match reason(step) {
            "absent" | "underived" | "present" | "choice" | "permitted" if has_cause => true,
            "fact" | "rule" => self.cited(step, |rule| Ok(applies(rule)? && demands(rule)?))?,
            "choice" => self.is_single(step) && self.cited(step, applies)?,
            "forbidden" | "required" | "violated" => self.cited(step, demands)?,
            "absent" | "underived" => self.is_unsupported(step, derivable(ground, subject, true), None)?,
            "unfounded" => {
                let atoms =
                    list(&step["atoms"]).iter().map(|atom| Ok(derivable(ground, &checker.formula(atom)?, true)));
                self.is_unsupported(
                    step,
                    atoms.collect::<Result<Vec<_>, String>>()?.into_iter().fold(0, |all, own| all | own),
                    None,
                )?
            }
            "sole" => {
                let atom = checker.formula(&step["atom"])?;
                let needs = |rule: &[Rule; 1]| {
                    self.given(step, rule, &[&claim], |world| !world.fires(&rule[0]) || world.holds(&claim))
                };
                self.entails(step, &atom)?
                    && self.cited(step, needs)?
                    && self.is_unsupported(step, ground.bit(&atom.to_string()), Some(step))?
            }
            "blocked" => {
                let literal = step["literal"].as_str().and_then(parse).ok_or("the literal is no formula")?;
                // A literal may keep variables, for all of whose values it fails.
                let literals = Rule { head: literal, choice: false, body: Vec::new() }.instances(&ground.constants);
                let fails = |literal: &Rule| self.entails(step, &literal.head.clone().under("!"));
                literals.iter().try_fold(true, |all, literal| Ok::<_, String>(all && fails(literal)?))?
            }
            // Their parent says for which atoms they speak.
            "unchosen" | "inner" => true,
            "parts" | "aggregate" | "comparison" | "contradiction" | "present" => self.entails(step, &claim)?,
            "contradictory" => {
                let atom = step["atom"].as_str().unwrap_or_default();
                let body = [atom.to_owned(), format!("-{atom}")].map(Formula::Atom).into();
                demands(&[Rule { head: Formula::Truth(false), choice: false, body }])?
            }
            "cases" => {
                let own = strings(&self.scope(step)["case"]);
                let on = step["on"].as_str().unwrap_or_default();
                let cases = [on.to_owned(), format!("!{on}")].map(|literal| [&own[..], &[literal]].concat());
                let is_shown = |child: &&Value| {
                    self.claim(child)
                        .is_ok_and(|own| self.local.always(&[own], &[&claim], 0, |world| world.holds(&claim)))
                };
                children.iter().map(|child| strings(&self.scope(child)["case"])).eq(cases)
                    && children.iter().all(is_shown)
            }
            "supposed" => {
                let [contradiction] = children[..] else { return Err("a supposition has one child".into()) };
                let [own, inner] = [self.case(step)?, self.case(contradiction)?];
                let opposite = [claim.clone().under("!")];
                let is_opposite = |part: &Formula| self.local.always(&opposite, &[part], 0, |world| world.holds(part));
                inner.starts_with(&own)
                    && contradiction["formula"] == "#false"
                    && inner[own.len()..].iter().all(is_opposite)
            }
            "assumed" => self.case(step)?.contains(&claim),
            "decided" => step["children"] == serde_json::json!([]) && matches!(said(step).0, "d" | "e"),
            "picked" => self.is_single(step) && !self.is_known(&claim),
            "unknown" => {
                // In `not not F`, the negations have cancelled.
                let Some(refuted) = claim.operand_of("!").map(content) else { return Ok(()) };
                let witnesses = checker.witness(&step["witness"], view)?;
                witnesses.iter().any(|&pair| !ground.truth_at(refuted, pair, view))
                    && ((is_member && children.is_empty()) || self.entails(step, &claim)?)
            }
            "known" => (is_member && children.is_empty()) || self.entails(step, content(&claim))?,
            // A default holds unless something stands against it.
            "permitted" => {
                ground.semantics == "esd"
                    && (is_member || claim.operand_of("!").is_none() || self.entails(step, &claim)?)
            }
            "preferred" => self.cited(step, |rule| Ok(rule[0].formulas().any(|part| part.all().contains(&&claim))))?,
            "displaced" => {
                let others = step["constraints"].as_array().into_iter().flatten();
                let rules =
                    others.chain([step]).map(|each| checker.instances(each)).collect::<Result<Vec<_>, _>>()?.concat();
                self.given(step, &rules, &[&claim], |world| {
                    !rules.iter().all(|rule| world.permits(rule)) || world.holds(&claim)
                })?
            }
            // The first is checked on the way down, and the second by the test of costs.
            "circular" | "dearer" => true,
            "together" if !self.must_be_whole() => {
                let cited = list(&step["constraints"]).iter().map(|each| checker.instances(each));
                let relaxed =
                    checker.with_only(cited.collect::<Result<Vec<_>, _>>()?.concat()).view(view.guess.clone());
                let case = self.case(step)?;
                let holds = |formula: &Formula, pair| ground.truth_at(formula, pair, view);
                relaxed.pairs.iter().all(|&pair| !case.iter().all(|part| holds(part, pair)) || holds(&claim, pair))
            }
            "checked" | "forced" => !self.must_be_whole(),
            _ => false,
        };
        require(is_sound, || "the step does not follow from its instance and its children".into())
    }

    /// Whether the children of a step leave some atoms no support, but by the instance that the step `spares`.
    fn is_unsupported(&self, step: &Value, atoms: Interpretation, spared: Option<&Value>) -> Result<bool, String> {
        let Checker { program, ground } = *self.checker;
        // An atom with `_` leaves those that it stands for to its children.
        let mut set = atoms;
        for name in ground.names(atoms).into_iter().filter(|_| spared.is_none()) {
            let absent = Formula::Atom(name.clone()).under("!");
            if self.local.always(&self.premises(step)?, &[&absent], 0, |world| world.holds(&absent)) {
                set &= !ground.bit(&name);
            }
        }
        let obstacles: Vec<&Value> =
            self.children(step).into_iter().filter(|child| is_obstacle(child)).chain(spared).collect();
        for (number, written) in (1..).zip(&program.0) {
            let citing: Vec<&Value> =
                obstacles.iter().copied().filter(|each| rule_number(each) == Some(number)).collect();
            for rule in written
                .read_under(ground.base)
                .instances(&ground.constants)
                .iter()
                .filter(|rule| derivable(ground, &rule.head, true) & set != 0)
            {
                let gets_less_far = written.has_variables()
                    && rule.body.iter().any(|part| self.local.is_dead(part))
                    && (!citing.is_empty() || set != atoms);
                let own: Vec<&Value> = citing
                    .iter()
                    .copied()
                    .filter(|each| self.checker.instances(each).is_ok_and(|all| all.contains(rule)))
                    .collect();
                let is_spared = spared.is_some_and(|step| own.contains(&step));
                let is_covered =
                    gets_less_far || is_spared || (!own.is_empty() && self.stop(&own, rule, set, atoms & !set)?);
                require(is_covered, || format!("nothing is said of the instance {rule}"))?;
            }
        }
        Ok(true)
    }

    /// Whether some obstacles keep an instance from supporting a set, where some other atoms are `absent`. With `_`, it may take several.
    fn stop(
        &self,
        obstacles: &[&Value],
        rule: &Rule,
        set: Interpretation,
        absent: Interpretation,
    ) -> Result<bool, String> {
        let body = rule.body.iter().cloned().fold(Formula::Truth(true), |all, part| all.join("&", part));
        for obstacle in obstacles.iter().filter(|each| reason(each) == "unchosen" && self.is_single(each)) {
            if self.holds_in_scope(&body, obstacle)? && !self.is_known(&self.claim(obstacle)?) {
                return Ok(true);
            }
        }
        let mut joint = obstacles[0].clone();
        joint["children"] = obstacles.iter().flat_map(|each| list(&each["children"])).cloned().collect();
        self.given(&joint, std::slice::from_ref(rule), &[], |world| {
            world.has_any(absent) || world.does_without(rule, set)
        })
    }
}
