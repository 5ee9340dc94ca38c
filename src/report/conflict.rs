//! Why there is no world view, for people.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::guesses::{MEMBERS, breach, verdict};
use super::markup::{Item, Line, Style, plain};
use super::phrases::{citations, constraints, described, guess, valued, values};
use super::terminal::Look;
use crate::common::words::counted;
use crate::explain::{Application, Citation, Conflict, Culprits, Kernel, NearMiss};
use crate::syntax::{RuleId, Wording};

/// On a terminal: the rules of a list, and the instances of one constraint.
const RULES: usize = 40;
const INSTANCES: usize = 4;

pub(crate) fn conflict(found: &Conflict, look: Look) -> Vec<Item> {
    let Conflict { consistent, clash, culprits, unfounded, kernel, wording } = found;
    if *consistent {
        return vec![plain("there is no conflict: the knowledge base has a world view").into()];
    }
    let names_facts = !culprits.facts.is_empty();
    let mut items = if names_facts { facts(wording, culprits, look) } else { vec![clashing(found, look)] };
    if !culprits.premises.is_minimal && names_facts {
        items.push(Line::of(Style::Faint, "the search was cut short, so these premises may not be minimal").into());
    }
    // Where the facts say it all, some other answer set would only distract.
    let is_telling = |miss: &&NearMiss| !wording.is_alone && (!names_facts || miss.unknown.is_some());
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
    // Without the rules that derive it, a goal is a conflict all by itself, which explains nothing.
    let adds_rules = clash.rules.iter().all(|rule| kernel.rules.contains(rule)) && kernel.rules != clash.rules;
    if adds_rules && !names_facts && (clash.rules.is_empty() || !kernel.members.is_empty()) {
        items.extend(alone(kernel, look));
    }
    items.push(repairs(kernel, culprits, look).into());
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

fn facts(wording: &Wording, culprits: &Culprits, look: Look) -> Vec<Item> {
    let width = culprits.facts.iter().map(|fact| fact.rule.to_string().len()).max().unwrap_or(0);
    let lines = culprits.facts.iter().map(|fact| {
        let line =
            Line::default().label(format!("{:width$}  ", fact.rule.to_string())).and(described(wording, &fact.text));
        let line = fact.row.iter().fold(line, |line, row| line.faint(format!("  {row}")));
        line.faint(if culprits.latest.contains(&fact.rule) { "  (the last change)" } else { "" })
    });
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
    let guessed = match &miss.shaping[..] {
        [] if miss.guess.is_empty() => None,
        [] => Some(plain("guess ").and(guess(wording, miss.guess.in_order(), Some(MEMBERS)))),
        shaping => Some(plain("guess {").and(valued(wording, shaping, look.most(RULES))).plain("}")),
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
        0 => plain("No single retraction repairs the knowledge base: it has further conflicts."),
        1 => plain("Retracting ").list(listed, None).plain(" repairs the knowledge base."),
        _ => plain("Retracting any one of ").list(listed, look.most(RULES)).plain(" repairs the knowledge base."),
    }
}
