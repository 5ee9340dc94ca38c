//! Why there is no world view, for people.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::guesses::{MEMBERS, breach, verdict};
use super::markup::{Item, Line, Style, plain};
use super::phrases::{citations, constraints, described, guess, guess_or_decision, valued, values};
use super::terminal::Look;
use crate::common::words::counted;
use crate::explain::{Application, Cases, Citation, Conflict, Culprits, Fact, Kernel, NearMiss};
use crate::solve::Names;
use crate::syntax::{RuleId, Wording};

/// On a terminal: the rules of a list, and the instances of one constraint.
const RULES: usize = 40;
const INSTANCES: usize = 4;

pub(crate) fn conflict(found: &Conflict, look: Look) -> Vec<Item> {
    let Conflict { consistent, clash, culprits, cases, unfounded, kernel, wording } = found;
    if *consistent {
        return vec![plain("there is no conflict: the knowledge base has a world view").into()];
    }
    let names_facts = !culprits.facts.is_empty();
    let mut items = match cases {
        Some(cases) => unserved(wording, cases, culprits, look),
        None if names_facts => facts(wording, culprits, look),
        None => vec![clashing(found, look)],
    };
    if !culprits.premises.is_minimal && names_facts && cases.is_none() {
        items.push(Line::of(Style::Faint, "the search was cut short, so these premises may not be minimal").into());
    }
    // Without the rules that derive it, a goal is a conflict all by itself, which explains nothing.
    let tells_kernel = kernel.as_ref().is_some_and(|kernel| {
        let adds_rules = clash.rules.iter().all(|rule| kernel.rules.contains(rule)) && kernel.rules != clash.rules;
        adds_rules && !names_facts && cases.is_none() && (clash.rules.is_empty() || !kernel.members.is_empty())
    });
    if let Some(kernel) = kernel.as_ref().filter(|_| !clash.rules.is_empty() && !wording.is_alone) {
        let cited: Vec<RuleId> = match cases {
            Some(cases) => cases.constraints.iter().map(|each| each.rule).collect(),
            None if names_facts => by_rule(culprits).into_keys().collect(),
            None => clash.rules.clone(),
        };
        items.extend(support(kernel, culprits, &cited, (cases.is_none() && !tells_kernel, look)));
    }
    // Where the facts or the cases say it all, some other answer set would only distract.
    let is_telling =
        |miss: &&NearMiss| !wording.is_alone && cases.is_none() && (!names_facts || miss.unknown.is_some());
    items.extend(clash.near_miss.as_ref().filter(is_telling).map(|miss| near_miss(wording, miss, look)));
    if let Some(judgement) = unfounded {
        items.push(
            Line::of(Style::Heading, "Under g94 there is a world view:")
                .over([plain("guess ").and(verdict(judgement, true, look))]),
        );
    }
    let Some(kernel) = kernel else {
        items.push(Line::of(Style::Faint, "Which single retractions would help was not found in time.").into());
        return items;
    };
    if tells_kernel {
        items.extend(alone(kernel, look));
    }
    items.push(repairs(kernel, culprits, look).into());
    if look.opens && !kernel.repairs_open.is_empty() {
        let open = kernel.repairs_open.iter().map(ToString::to_string);
        items.push(
            plain("It was not found in time whether it helps to retract ")
                .list_as(Style::Value, open, None)
                .plain(".")
                .into(),
        );
    }
    items
}

/// The instances among the premises, by their rules.
fn by_rule(culprits: &Culprits) -> BTreeMap<RuleId, Vec<&Application>> {
    let mut rules: BTreeMap<RuleId, Vec<&Application>> = BTreeMap::new();
    for premise in &culprits.premises.premises {
        rules.entry(premise.application.rule).or_default().push(&premise.application);
    }
    rules
}

/// Constraints, each with its instances among the premises.
fn with_instances(rules: &[Citation], culprits: &Culprits, look: Look) -> Vec<Item> {
    let instances = by_rule(culprits);
    let mut items = constraints(rules);
    for (item, rule) in items.iter_mut().zip(rules) {
        let each = instances
            .get(&rule.rule)
            .into_iter()
            .flatten()
            .filter(|each| !each.bindings.is_empty())
            .map(|each| values(each));
        let each: Vec<String> = each.collect();
        let words = match each.len() {
            0 => continue,
            count if count > INSTANCES && !look.opens => counted(count, "instance"),
            _ => format!("with {}", each.join("; ")),
        };
        item.line = std::mem::take(&mut item.line).faint(format!("  {words}"));
    }
    items
}

fn clashing(Conflict { clash, culprits, .. }: &Conflict, look: Look) -> Item {
    // The instances of one clash say nothing of the rules of another.
    let fits = culprits.premises.is_minimal && by_rule(culprits).keys().eq(&clash.rules);
    let rules = if fits { with_instances(&clash.texts, culprits, look) } else { constraints(&clash.texts) };
    match clash.rules.len() {
        0 => Line::of(Style::Heading, "There is no world view, even without the constraints.").into(),
        1 => Line::of(Style::Heading, "No world view meets this constraint:").over(rules),
        _ => Line::of(Style::Heading, "These constraints clash; without any one of them, the others can be met:")
            .over(rules),
    }
}

/// The rules that a conflict takes besides those `cited`: with `:all`, each; else those that no reader would look for.
fn support(
    kernel: &Kernel,
    culprits: &Culprits,
    cited: &[RuleId],
    (names_further, look): (bool, Look),
) -> Option<Item> {
    let rules = match (look.opens, names_further) {
        (true, _) => &kernel.support[..],
        (false, true) => &kernel.further_rules,
        (false, false) => &[],
    };
    let is_named = |rule: &Citation| {
        let is_whole = |fact: &Fact| fact.rule == rule.rule && rule.text.trim_end_matches('.').trim_end() == fact.text;
        cited.contains(&rule.rule) || culprits.facts.iter().any(is_whole)
    };
    let rules: Vec<Citation> = rules.iter().filter(|rule| !is_named(rule)).cloned().collect();
    let heading = if rules.len() == 1 { "together with this rule:" } else { "together with these rules:" };
    (!rules.is_empty()).then(|| Line::of(Style::Heading, heading).over(citations(&rules, look.most(RULES))))
}

fn unserved(
    wording: &Wording,
    Cases { cases, constraints: needed, has_decisions, .. }: &Cases,
    culprits: &Culprits,
    look: Look,
) -> Vec<Item> {
    let most = (!look.opens).then_some(RULES);
    let case = |case: &Names| match case.is_empty() {
        true => plain("nothing is chosen"),
        false if wording.is_alone || case.len() > 1 => {
            let said = |atom: &str| if wording.is_alone { wording.prose(atom, true) } else { atom.to_owned() };
            Line::default().list(case.in_order().map(said), most)
        }
        false => case.iter().fold(Line::default(), |line, atom| line.and(described(wording, atom))),
    };
    let noun = if *has_decisions { "decision" } else { "guess" };
    let heading = match cases.len() {
        1 => format!("No {noun} can serve this case"),
        count => format!("No {noun} can serve these {count} cases together"),
    };
    let mut items = vec![Line::of(Style::Heading, heading).over(cases.iter().map(case))];
    if !culprits.facts.is_empty() {
        let given = if culprits.facts.len() == 1 { "given this fact" } else { "given these facts" };
        items.push(Line::of(Style::Heading, given).over(fact_lines(wording, culprits)));
    }
    items.push(if wording.is_alone {
        plain("and meet ")
            .list_as(Style::Value, needed.iter().map(|each| each.rule.to_string()), None)
            .plain(".")
            .into()
    } else {
        Line::of(Style::Heading, "and meet").over(constraints(needed))
    });
    items
}

fn fact_lines(wording: &Wording, culprits: &Culprits) -> Vec<Line> {
    let width = culprits.facts.iter().map(|fact| fact.rule.to_string().len()).max().unwrap_or(0);
    let line = |fact: &Fact| {
        let line =
            Line::default().label(format!("{:width$}  ", fact.rule.to_string())).and(described(wording, &fact.text));
        let line = fact.row.iter().fold(line, |line, row| line.faint(format!("  {row}")));
        line.faint(if culprits.latest.contains(&fact.rule) { "  (the last change)" } else { "" })
    };
    culprits.facts.iter().map(line).collect()
}

fn facts(wording: &Wording, culprits: &Culprits, look: Look) -> Vec<Item> {
    let lines = fact_lines(wording, culprits);
    let heading = if culprits.facts.len() == 1 { "This fact cannot hold" } else { "These facts cannot all hold" };
    let cite = |(&rule, instances): (&RuleId, &Vec<&Application>)| Citation {
        rule,
        text: instances[0].text.clone(),
        has_bounds: instances[0].is_bounds,
        rows: None,
    };
    let rules: Vec<Citation> = by_rule(culprits).iter().map(cite).collect();
    if wording.is_alone {
        let numbers: Vec<String> = rules.iter().map(|rule| rule.rule.to_string()).collect();
        return vec![Line::of(Style::Heading, format!("{heading}, by {}:", numbers.join(", "))).over(lines)];
    }
    let under = if rules.len() == 1 { "under this constraint:" } else { "under these constraints:" };
    vec![
        Line::of(Style::Heading, heading).over(lines),
        Line::of(Style::Heading, under).over(with_instances(&rules, culprits, look)),
    ]
}

fn near_miss(wording: &Wording, miss: &NearMiss, look: Look) -> Item {
    let noun = guess_or_decision(miss.guess.iter().chain(miss.shaping.iter().map(|each| each.member.as_str())));
    let guessed = match &miss.shaping[..] {
        [] if miss.guess.is_empty() => None,
        [] => Some(plain(format!("{noun} ")).and(guess(wording, miss.guess.in_order(), Some(MEMBERS)))),
        shaping => {
            Some(plain(format!("{noun} {{")).and(valued(wording, shaping, (!look.opens).then_some(MEMBERS))).plain("}"))
        }
    };
    let heading =
        Line::of(Style::Heading, "A near miss, without ").label(miss.application.rule).then(Style::Heading, ":");
    heading.over(guessed.into_iter().chain([breach(wording, miss)]))
}

fn alone(kernel: &Kernel, look: Look) -> Vec<Item> {
    let heading = if kernel.rules.len() == 1 {
        "This rule alone has none:"
    } else {
        "These rules alone have none, and each is needed for that:"
    };
    let mut items = vec![Line::of(Style::Heading, heading).over(citations(&kernel.texts, look.most(RULES)))];
    if kernel.guesses_complete && !kernel.members.is_empty() {
        items.push(
            Line::of(Style::Heading, "Every guess on them fails:")
                .over(kernel.guesses.iter().map(|each| verdict(each, false, look))),
        );
    }
    items
}

/// The retractions that help: those of the facts that were named, if any of them does.
fn repairs(kernel: &Kernel, culprits: &Culprits, look: Look) -> Line {
    let named = culprits
        .facts
        .iter()
        .filter(|fact| fact.row.is_none())
        .map(|fact| fact.rule)
        .filter(|rule| kernel.repairs.contains(rule));
    let mut rules: IndexSet<RuleId> = named.collect();
    if rules.is_empty() || look.opens {
        rules.extend(&kernel.repairs);
    }
    let listed = rules.iter().map(ToString::to_string);
    match rules.len() {
        0 if !kernel.repairs_open.is_empty() => plain("No single retraction that helps was found in time."),
        0 => plain("No single retraction repairs the knowledge base: it has further conflicts."),
        1 => plain("Retracting ").list_as(Style::Value, listed, None).plain(" repairs the knowledge base."),
        _ => plain("Retracting any one of ")
            .list_as(Style::Value, listed, look.most(RULES))
            .plain(" repairs the knowledge base."),
    }
}
