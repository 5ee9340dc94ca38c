//! Whether setting a constant has an effect on the rules.

use crate::common::error::Error;
use crate::session::knowledge::Knowledge;
use crate::syntax::{Entry, Lexer, Name, Statement, Term};

fn has_any(term: &Term, names: &[&Name]) -> bool {
    let mut found = false;
    term.walk(&mut |term| {
        found |= matches!(term, Term::Function(name, arguments) if arguments.is_empty() && names.contains(&name))
    });
    found
}

/// A constant, and those that are defined through it.
fn dependants<'a>(knowledge: &'a Knowledge, name: &'a Name) -> Vec<&'a Name> {
    let set = &knowledge.settings().constants;
    let stated = knowledge.reasoner().directives().filter_map(|entry| match &entry.statement {
        Statement::Const(name, value, _) if !set.contains_key(name) => Some((name, value)),
        _ => None,
    });
    let mut others: Vec<(&Name, &Term)> = stated.chain(set).collect();
    let mut names = vec![name];
    while let Some(position) = others.iter().position(|(_, value)| has_any(value, &names)) {
        names.push(others.swap_remove(position).0);
    }
    names
}

fn reads(statement: &Statement, names: &[&Name]) -> bool {
    let mut found = false;
    if !matches!(statement, Statement::Const(..)) {
        statement.walk_terms(&mut |term| found |= has_any(term, names));
    }
    found
}

/// The joined names of an ELPS sort, such as `[b][1..n]`, are made when its file is read, from the value of that time.
pub(super) fn joined_with<'a>(knowledge: &'a Knowledge, name: &Name) -> Option<&'a Entry> {
    let names = dependants(knowledge, name);
    let has_name = |text: &str| Lexer::new(text).any(|token| names.iter().any(|name| *name == token.text));
    let is_joined = |entry: &&Entry| {
        let defines_sort = entry.is_translated && entry.text().starts_with('#');
        defines_sort && entry.text().split_once('[').is_some_and(|(_, parts)| has_name(parts))
    };
    knowledge.entries().map(|entry| &**entry).find(is_joined)
}

/// Says so if no rule has a constant, and none of the `queries`.
pub(super) fn unused(knowledge: &Knowledge, name: &Name, queries: &[&Entry]) -> Option<Error> {
    let names = dependants(knowledge, name);
    let mut entries = knowledge.entries().map(|entry| &**entry).chain(queries.iter().copied());
    if entries.any(|entry| reads(&entry.statement, &names)) || joined_with(knowledge, name).is_some() {
        return None;
    }
    let error = Error::input(format!("the constant `{name}` is unused: no rule has it"));
    let defined = knowledge.reasoner().directives().filter_map(|entry| match &entry.statement {
        Statement::Const(other, ..) if other != name => Some(other.as_str()),
        _ => None,
    });
    Some(match &defined.take(10).collect::<Vec<_>>()[..] {
        [] => error,
        defined => error.with_hint(format!("`#const` defines {}", defined.join(", "))),
    })
}
