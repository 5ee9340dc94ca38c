//! Phrases that many replies share: rules as they are cited, and members in the user's words.

use indexmap::IndexMap;

use super::markup::{Item, Line, Style, plain};
use crate::explain::{Application, Citation, Decisive, RuledOut, Turning, Valued};
use crate::syntax::{Printed, RuleId, Wording, is_decided_atom};

/// From this many on, members that differ in their atoms alone share a long frame.
const FACTORED: usize = 3;
/// The characters from which a frame is long, as `not &k{not …}` is and `M …` is not.
const LONG_FRAME: usize = 8;
/// The choices that are named on each side of a difference, and the characters up to which its formula is repeated.
const CHOICES: usize = 6;
const SHORT_FORMULA: usize = 30;

/// A rule after its number, which is padded to `width`.
pub(crate) fn citation(rule: &Citation, width: usize) -> Line {
    let number = format!("{:width$}", rule.rule.to_string());
    let indent = format!("\n{}", " ".repeat(number.len()));
    Line::default().label(number).plain("  ").then(Style::Code, rule.text.replace('\n', &indent))
}

pub(crate) fn citations(rules: &[Citation], most: Option<usize>) -> Vec<Item> {
    let shown = &rules[..rules.len().min(most.unwrap_or(usize::MAX))];
    let width = shown.last().map_or(0, |last| last.rule.to_string().len());
    let more = (shown.len() < rules.len())
        .then(|| Line::of(Style::Faint, format!("and {} more; :all shows them", rules.len() - shown.len())));
    shown.iter().map(|rule| citation(rule, width)).chain(more).map(Item::from).collect()
}

/// The constraints of a clash.
pub(crate) fn constraints(rules: &[Citation]) -> Vec<Item> {
    let width = rules.iter().map(|each| each.rule.to_string().len()).max().unwrap_or(0);
    rules
        .iter()
        .map(|rule| citation(rule, width).faint(if rule.has_bounds { "  (its bounds)" } else { "" }).into())
        .collect()
}

/// The values of the variables of an instance, such as "X=1, Y=a".
pub(crate) fn values(application: &Application) -> String {
    application.bindings.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

/// The text of a rule on one line, unless it has comments.
pub(crate) fn rule_text(application: &Application) -> String {
    let lines: Vec<&str> = application.text.lines().map(str::trim).collect();
    lines.join(if application.text.contains('%') { "\n" } else { " " })
}

/// Instances of one rule by the facts in them, or else the first by its values.
pub(crate) fn cite_by_facts(wording: &Wording, instances: &[&Application], quoted: bool) -> Line {
    let facts: IndexMap<&str, String> = instances
        .iter()
        .flat_map(|each| &each.evidence)
        .map(|fact| (fact.text.as_str(), fact.row.as_ref().map(|row| format!(" ({row})")).unwrap_or_default()))
        .collect();
    let bare = Application { bindings: Vec::new(), ..instances[0].clone() };
    let with = |line: Line| line.plain(if quoted { "  with " } else { " with " });
    match (facts.len(), instances) {
        (0, [only]) => cite(only, quoted),
        (0, _) if instances.iter().all(|each| each.bindings == instances[0].bindings) => cite(instances[0], quoted),
        (0, _) => cite(&bare, quoted),
        (1, _) => facts
            .iter()
            .fold(with(cite(&bare, quoted)), |line, (fact, row)| line.and(described(wording, fact)).plain(row)),
        _ => with(cite(&bare, quoted)).list(facts.iter().map(|(fact, row)| format!("{fact}{row}")), None),
    }
}

/// That a formula turns on some choices. It is said of the answer set in which it `holds`, or fails, first.
pub(crate) fn turning(wording: &Wording, found: &Turning, holds: bool) -> Option<Line> {
    let Turning { formula, is_choice, .. } = found;
    let [with, without] =
        [&found.with, &found.without].map(|names| names.in_order().filter(|name| name != formula).collect::<Vec<_>>());
    let choices = |names: &[&str]| {
        let named =
            names.iter().map(|&atom| if wording.is_alone { wording.prose(atom, true) } else { atom.to_owned() });
        Line::default().list(named, Some(CHOICES))
    };
    let (set, having) = if wording.is_alone { ("a case", " where ") } else { ("an answer set", " with ") };
    let subject =
        if wording.is_alone || formula.len() > SHORT_FORMULA { plain("it") } else { Line::default().formula(formula) };
    if found.with.iter().eq([formula.as_str()]) {
        return match (without.is_empty(), wording.is_alone) {
            (true, _) if !is_choice => None,
            (true, false) => {
                Some(subject.plain(" is a free choice: it can go either way while all other choices stay"))
            }
            (true, true) => Some(plain("nothing settles it")),
            (false, false) => {
                Some(subject.plain(" is a choice, with ").and(choices(&without)).plain(" as the alternative"))
            }
            (false, true) => Some(plain("the alternative is that ").and(choices(&without))),
        };
    }
    let [(own, verb), (other, other_verb)] =
        if holds { [(&with, "holds"), (&without, "fails")] } else { [(&without, "fails"), (&with, "holds")] };
    let line = subject.plain(format!(" {verb} in {set}"));
    Some(match (own.is_empty(), other.is_empty()) {
        (false, false) => line
            .plain(having)
            .and(choices(own))
            .plain(format!(", and {other_verb}{having}"))
            .and(choices(other))
            .plain(" instead"),
        (false, true) => line.plain(having).and(choices(own)).plain(format!(", and {other_verb} without that")),
        (true, _) => line.plain(format!(", and {other_verb} in one{having}")).and(choices(other)).plain(" as well"),
    })
}

/// An instance by the number of its rule and its values, and by its text if `quoted`.
pub(crate) fn cite(application: &Application, quoted: bool) -> Line {
    if application.rule == RuleId::BUILT_IN {
        return plain("the rule of strong negation  ").then(Style::Code, &application.text);
    }
    let line = plain(if application.is_bounds { "the bounds of " } else { "" }).label(application.rule);
    let line = if quoted { line.plain("  ").then(Style::Code, rule_text(application)) } else { line };
    match values(application) {
        values if values.is_empty() => line,
        values => line.faint(format!("{}with {values}", if quoted { "  " } else { " " })),
    }
}

/// Members with their values, each as its rule has it. Those beyond `most` are counted.
pub(crate) fn members<'a>(
    wording: &Wording,
    members: impl IntoIterator<Item = (&'a str, bool)>,
    most: Option<usize>,
) -> Line {
    let mut members = members.into_iter();
    let shown: Vec<(&str, bool)> = members.by_ref().take(most.unwrap_or(usize::MAX)).collect();
    let framed: Vec<_> =
        shown.iter().map(|&(member, is_guessed)| (wording.frame(member, is_guessed), member, is_guessed)).collect();
    let mut parts = Vec::new();
    let mut separator = ", ";
    for run in framed.chunk_by(|left, right| left.0.map(|pair| pair.0) == right.0.map(|pair| pair.0)) {
        match run[0].0 {
            Some((frame, _)) if run.len() >= FACTORED && frame.around("").len() >= LONG_FRAME => {
                let atoms: Vec<&str> = run.iter().filter_map(|each| Some(each.0?.1)).collect();
                let are_possible =
                    run.iter().all(|&(_, member, is_guessed)| is_guessed && possible_atom(member).is_some());
                let lead = if are_possible { "possible:".to_owned() } else { format!("{} for", frame.around("…")) };
                parts.push(format!("{lead} {}", atoms.join(", ")));
                separator = "; ";
            }
            _ => parts.push(
                run.iter()
                    .map(|each| {
                        if run.len() > 1 {
                            short_member(wording, each.1, each.2)
                        } else {
                            wording.member(each.1, each.2)
                        }
                    })
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
        }
    }
    let line = Line::default().formula(parts.join(separator));
    match members.count() {
        0 => line,
        more => line.faint(format!(" and {more} more")),
    }
}

/// The `a` of a member `M a`.
pub(crate) fn possible_atom(member: &str) -> Option<&str> {
    member.strip_prefix("not !").filter(|atom| Printed::atom(atom).is_some())
}

/// A member in the words of its rule; `M a` where those are long.
pub(crate) fn short_member(wording: &Wording, member: &str, is_guessed: bool) -> String {
    let is_long = wording.frame(member, is_guessed).is_some_and(|(frame, _)| frame.around("").len() >= LONG_FRAME);
    match possible_atom(member) {
        Some(atom) if is_long && is_guessed => format!("M {atom}"),
        _ => wording.member(member, is_guessed),
    }
}

/// Like [`valued`]; if each member takes an atom to be possible, as the actions of a plan do, just those atoms.
pub(crate) fn chosen(wording: &Wording, members: &[Valued], most: Option<usize>) -> Line {
    let atoms: Option<Vec<&str>> =
        members.iter().map(|each| if each.guessed { possible_atom(&each.member) } else { None }).collect();
    atoms.map_or_else(|| valued(wording, members, most), |atoms| Line::default().list(atoms, most))
}

/// What some members are a part of.
pub(crate) fn guess_or_decision<'a>(members: impl IntoIterator<Item = &'a str>) -> &'static str {
    let (decided, guessed): (Vec<_>, Vec<_>) = members.into_iter().partition(|member| is_decided_atom(member));
    match (decided.is_empty(), guessed.is_empty()) {
        (true, _) => "guess",
        (false, true) => "decision",
        (false, false) => "decision and guess",
    }
}

/// Members of a guess, in braces.
pub(crate) fn guess<'a>(wording: &Wording, names: impl IntoIterator<Item = &'a str>, most: Option<usize>) -> Line {
    plain("{").and(members(wording, names.into_iter().map(|name| (name, true)), most)).plain("}")
}

pub(crate) fn valued(wording: &Wording, valued: &[Valued], most: Option<usize>) -> Line {
    members(wording, valued.iter().map(|each| (each.member.as_str(), each.guessed)), most)
}

/// A decisive part that is not empty, after what it is a part of.
pub(crate) fn decisive_in(wording: &Wording, part: &Decisive, most: Option<usize>) -> Line {
    let whole = guess_or_decision(part.members.iter().map(|each| each.member.as_str()));
    plain(format!("decisive in the {whole}: ")).and(decisive(wording, part, most))
}

/// Its members alone.
pub(crate) fn decisive(wording: &Wording, decisive: &Decisive, most: Option<usize>) -> Line {
    let mut line = valued(wording, &decisive.named, most);
    for (index, RuledOut { predicate, count, named }) in decisive.groups.iter().enumerate() {
        line = line.plain(if index > 0 || !decisive.named.is_empty() { "; " } else { "" }).plain(match named {
            Some(0) => format!("no {predicate}"),
            Some(_) => format!("no other {predicate}"),
            None => format!("{count} of {predicate} ruled out"),
        });
    }
    line.faint(if decisive.is_minimal { "" } else { " (fewer may do; the search was cut short)" })
}

/// An atom, with its sentence if it has one.
pub(crate) fn described(wording: &Wording, atom: &str) -> Line {
    if wording.is_alone {
        return plain(wording.prose(atom, true));
    }
    let line = Line::default().formula(atom);
    wording.sentence(atom).into_iter().fold(line, |line, sentence| line.plain(format!(" (“{sentence}”)")))
}
