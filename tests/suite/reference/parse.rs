//! Reads the formulas that the engine prints about the reference's programs.

use super::Formula;

pub fn parse(text: &str) -> Option<Formula> {
    let mut rest = text;
    infix(&mut rest, 0).filter(|_| rest.trim().is_empty())
}

fn eat(rest: &mut &str, token: &str) -> bool {
    rest.trim_start().strip_prefix(token).map(|after| *rest = after).is_some()
}

fn letter(rest: &mut &str) -> Option<char> {
    let found = rest.trim_start().chars().next().filter(char::is_ascii_alphabetic)?;
    eat(rest, &found.to_string()).then_some(found)
}

fn infix(rest: &mut &str, level: usize) -> Option<Formula> {
    let Some(&operator) = ["<->", "->", "|", "&"].get(level) else { return prefix(rest) };
    let left = infix(rest, level + 1)?;
    Some(if eat(rest, operator) { left.join(operator, infix(rest, level)?) } else { left })
}

fn prefix(rest: &mut &str) -> Option<Formula> {
    if let Some(token) = ["!", "not ", "K ", "M ", "C ", "A "].into_iter().find(|token| eat(rest, token)) {
        return Some(prefix(rest)?.under(token.trim()));
    }
    if let Some(token) = ["forall ", "exists "].into_iter().find(|token| eat(rest, token)) {
        return Some(Formula::Quantified(token.trim(), letter(rest)?, Box::new(prefix(rest)?)));
    }
    if let Some(value) = [true, false].into_iter().find(|value| eat(rest, &format!("#{value}"))) {
        return Some(Formula::Truth(value));
    }
    if eat(rest, "#sum{") {
        return sum(rest);
    }
    if eat(rest, "(") {
        return infix(rest, 0).filter(|_| eat(rest, ")"));
    }
    let sign = if eat(rest, "-") { "-" } else { "" };
    let name = letter(rest)?;
    if eat(rest, "!=") {
        return Some(Formula::Differ(name, letter(rest)?));
    }
    if eat(rest, "=") {
        return Some(Formula::Differ(name, letter(rest)?).under("!"));
    }
    let (arguments, after) = rest.split_at(if rest.starts_with('(') { rest.find(')')? + 1 } else { 0 });
    *rest = after;
    Some(Formula::Atom(format!("{sign}{name}{arguments}")))
}

fn number(rest: &mut &str) -> Option<i64> {
    let text = rest.trim_start();
    let (digits, after) = text.split_at(text.find(|c: char| c != '-' && !c.is_ascii_digit()).unwrap_or(text.len()));
    *rest = after;
    digits.parse().ok()
}

fn sum(rest: &mut &str) -> Option<Formula> {
    let mut terms = Vec::new();
    while !eat(rest, "}") {
        let weight = number(rest)?;
        eat(rest, ",").then(|| number(rest))??;
        terms.push((weight, eat(rest, ":").then(|| prefix(rest))??));
        eat(rest, ";");
    }
    let comparator = [">=", "<=", "!="].into_iter().find(|comparator| eat(rest, comparator))?;
    Some(Formula::Sum(terms, comparator, number(rest)?))
}
