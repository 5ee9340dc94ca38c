//! Checks that the text of an explanation, with all steps opened, shows the whole of its argument.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Check, require};
use crate::support::list;

/// What a line may say if nothing stands under it.
const ENDS: &[&str] = &[
    " is a fact",
    "by the fact",
    "facts: ",
    " is true",
    " is false",
    " guessed",
    // A member that only instances have that can never fire.
    " is missing from ",
    "as every answer set agrees",
    " in this case",
    " in its head",
    "as shown above",
    "choice",
    "chosen under",
    "does not choose",
    "could only support itself",
    "the support is circular",
    "only goes in a circle",
    "the rules permit that",
    "asks for it",
    "decisive in the ",
    " decided",
    " an answer set",
    "would hold both",
    "strong negation",
    ", see [",
];

/// The lines of the argument, each with its depth.
fn tree(text: &str) -> Vec<(usize, &str)> {
    let lines = text.lines().take_while(|line| !line.starts_with("Could the "));
    let depth = |line: &str| line.chars().take_while(|&letter| " │├└─".contains(letter)).count();
    lines.map(|line| (depth(line), line.trim_start_matches([' ', '│', '├', '└', '─']))).collect()
}

/// The steps that the root needs. A choice that something forces needs no more than that.
fn needed(steps: &[Value]) -> Vec<&Value> {
    let mut open = vec![0];
    let mut found = BTreeSet::new();
    while let Some(at) = open.pop() {
        let children: Vec<usize> =
            list(&steps[at]["children"]).iter().filter_map(|child| Some(child.as_u64()? as usize)).collect();
        let cause = children
            .last()
            .filter(|&&last| steps[last]["formula"] == steps[at]["formula"] && steps[last]["reason"] != "circular");
        match cause.filter(|_| steps[at]["reason"] == "choice") {
            Some(&cause) => open.push(cause),
            None if found.insert(at) => open.extend(children),
            None => {}
        }
    }
    found.into_iter().map(|at| &steps[at]).collect()
}

/// Whether a step is a fact, or says no more than that one matches.
fn is_stated(steps: &[Value], step: &Value) -> bool {
    let matched = step["children"][0].as_u64().filter(|_| step["reason"] == "parts");
    step["reason"] == "fact" || matched.is_some_and(|child| steps[child as usize]["reason"] == "fact")
}

pub fn whole_text(explanation: &Value, text: &str) -> Check {
    let steps = needed(list(&explanation["steps"]));
    let all = list(&explanation["steps"]);
    let lines = tree(text);
    let shown = lines.iter().map(|(_, line)| *line).collect::<Vec<_>>().join("\n");
    require(!shown.contains("left out") && !shown.contains(":open"), || "something is left out".into())?;
    let names = |rule: &str| shown.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == rule);
    for step in &steps {
        let is_named_fact =
            step["reason"] == "fact" && step["formula"].as_str().is_some_and(|fact| shown.contains(fact));
        let rule = step["rule"].as_str().filter(|&rule| rule != "r0" && !is_named_fact);
        require(rule.is_none_or(names), || format!("{} is not shown", step["rule"]))?;
    }
    let is_minimal =
        |step: &Value| step["reason"] == "unfounded" || (step["reason"] == "unchosen" && step["children"][0].is_u64());
    require(!steps.iter().copied().any(is_minimal) || shown.contains("minimal"), || "minimality is not named".into())?;

    // An instance needs no more where its children say nothing or stand above, under the same supposition.
    let is_enough = |step: &&Value| {
        let is_supposed =
            |child: &Value| explanation["scopes"][child["scope"].as_u64().unwrap_or(0) as usize]["supposed"] == true;
        let mut children = list(&step["children"]).iter().map(|child| &all[child.as_u64().unwrap_or(0) as usize]);
        children.all(|child| is_supposed(child) || is_stated(all, child))
    };
    let enough: Vec<&str> = steps.iter().copied().filter(is_enough).filter_map(|step| step["rule"].as_str()).collect();
    let mut above: Vec<(usize, &str)> = Vec::new();
    for (at, &(depth, line)) in lines.iter().enumerate().skip(1) {
        above.retain(|&(own, _)| own < depth);
        // Within a case or a supposition, the same words say something else.
        let narrows = |line: &str| ["then ", "with ", "without "].iter().any(|lead| line.starts_with(lead));
        let mut alike = above.iter().rev().take_while(|(_, other)| !narrows(other));
        require(narrows(line) || alike.all(|&(_, other)| other != line), || {
            format!("`{line}` repeats a line above it")
        })?;
        above.push((depth, line));
        let is_leaf = lines.get(at + 1).is_none_or(|&(next, _)| next <= depth);
        let cites = |rule: &&str| line.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == *rule);
        let is_end = ENDS.iter().any(|end| line.contains(end)) || line.starts_with("then ") || enough.iter().any(cites);
        require(!is_leaf || is_end, || format!("`{line}` is a bare assertion"))?;
    }
    Ok(())
}
