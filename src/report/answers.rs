//! World views and answers to queries, for people.

use super::markup::{Item, Line, Role, Style, number, plain, world_views};
use super::phrases::{decisive, guess, members};
use super::terminal::Look;
use crate::common::words::counted;
use crate::explain::{Answer, Decisive, Evidence, Partial};
use crate::ground::Bindings;
use crate::session::{Census, View, Views};
use crate::solve::Count;
use crate::syntax::Wording;

/// On a terminal: the atoms of a list, the members of a guess, and the values of a query.
const ATOMS: usize = 60;
const MEMBERS: usize = 12;
const VALUES: usize = 300;
/// The characters of "decided by".
const DECISIVE_WIDTH: usize = 80;

pub(crate) fn views(views: &Views, look: Look) -> Vec<Item> {
    let mut items: Vec<Item> =
        if views.are_told { Vec::new() } else { views.world_views.iter().map(|each| view(each, look)).collect() };
    let shown = views.world_views.len();
    let logic = format!(" under {}, base {}", views.semantics, views.base);
    items.push(Item::from(match (shown, views.complete) {
        (0, _) => Line::of(Style::No, "no world view").plain(logic),
        (_, true) => plain(counted(shown, "world view") + &logic),
        _ if views.count.value == Some(shown as u64) => {
            plain(counted(shown, "world view") + &logic + "; the search stopped there, and more may exist")
        }
        _ => plain(format!("{shown} of {}{logic}", world_views(views.count))),
    }));
    items.extend(views.answers.iter().flat_map(|each| answer(each, look)));
    items
}

fn guess_and_cost(view: &View, look: Look) -> impl Iterator<Item = Item> {
    let decided = view.decision.iter().map(move |atoms| match atoms.is_empty() {
        true => plain("decision  ").faint("nothing"),
        false => plain("decision  ").list(atoms.in_order(), look.most(ATOMS)),
    });
    let guessed = (view.decision.is_none() || !view.guess.is_empty())
        .then(|| plain("guess     ").and(guess(&view.wording, view.guess.in_order(), look.most(MEMBERS))));
    let guessed = guessed.map(|line| Item { role: Role::Guess, ..line.into() });
    decided.map(Item::from).chain(guessed).chain(view.cost.iter().map(|cost| plain(format!("cost      {cost}")).into()))
}

fn titled(view: &View, look: Look, rest: Vec<Item>) -> Item {
    Line::of(Style::Heading, "World view ")
        .label(format!("#{}", view.number))
        .over(guess_and_cost(view, look).chain(rest))
}

fn examples(view: &View, look: Look) -> impl Iterator<Item = Item> {
    view.answer_sets.iter().map(move |set| plain("example   ").set(set.in_order(), look.most(ATOMS)).into())
}

pub(crate) fn unproven(view: &View, look: Look) -> Item {
    let heading = Line::of(Style::Heading, "The best so far, ")
        .then(Style::Warning, "not proven")
        .then(Style::Heading, " to be the cheapest");
    heading.over(guess_and_cost(view, look).chain(examples(view, look)))
}

/// Some of a number of world views, such as "1 of 2" or "3.1% of about 2.2e391".
fn share([holding, failing]: [Count; 2], total: Count) -> String {
    let percent = 10f64.powf(holding.log10 - total.log10 + 2.0);
    let part = match percent {
        _ if total.at_most(1_000_000) => number(holding),
        ..0.05 => number(holding),
        99.95.. => format!("all but {}", number(failing)),
        _ => format!("{percent:.1}%"),
    };
    format!("{part} of {}", world_views(total))
}

pub(crate) fn census(Census { total, holding, is_total_exact, is_exact }: &Census) -> Vec<Item> {
    let all = Count::of(total, *is_total_exact);
    let heading = match holding {
        Some(_) if all.is(0) => world_views(all),
        Some(holding) if !is_exact => {
            format!("it holds in {} of {}", number(Count::of(holding, false)), world_views(all))
        }
        Some(holding) if holding == total && !all.is(1) => format!("it holds in all of {}", world_views(all)),
        Some(holding) => {
            format!("it holds in {}", share([holding, &(total - holding)].map(|part| Count::of(part, true)), all))
        }
        None => world_views(all),
    };
    let mut lines = Vec::new();
    if *is_exact && (all.value.is_none() || (holding.is_some() && !all.at_most(1_000_000))) {
        lines.extend(holding.iter().map(|holding| plain(format!("holding  {holding}"))));
        lines.push(plain(format!("total    {total}")));
    } else if !is_exact {
        lines.push(Line::of(
            Style::Faint,
            "a lower bound: world views that depend on each other are listed, and these were too many",
        ));
    }
    vec![plain(heading).over(lines)]
}

fn view(view: &View, look: Look) -> Item {
    titled(view, look, view_rest(view, look))
}

pub(crate) fn view_ahead(view: &View, look: Look) -> Item {
    titled(view, look, examples(view, look).collect())
}

/// The consequences and the answer sets of a world view.
pub(crate) fn view_rest(view: &View, look: Look) -> Vec<Item> {
    let most = look.most(ATOMS);
    let mut lines = Vec::<Item>::new();
    let mut known = rustc_hash::FxHashSet::default();
    if let Some(found) = &view.consequences {
        let label = plain("known     ");
        let nothing = if found.undecided.is_empty() { "nothing" } else { "nothing so far" };
        lines.push(
            if found.known.is_empty() { label.faint(nothing) } else { label.list(found.known.in_order(), most) }.into(),
        );
        if !found.possible.is_empty() {
            lines.push(plain("possible  ").list(found.possible.in_order(), most).into());
            known.extend(found.known.iter());
        }
        if !found.undecided.is_empty() {
            let line = Line::of(Style::Warning, "undecided ").list(found.undecided.in_order(), most);
            lines.push(line.faint("; the two lists are incomplete, and a query or --json decides these").into());
        }
    }
    // Where much is known, an answer set is told by what it adds.
    let brief = known.len() > MEMBERS;
    let sets = view.answer_sets.iter().map(|set| {
        if brief {
            plain("the known atoms and ").set(set.in_order().filter(|atom| !known.contains(atom)), most)
        } else {
            Line::default().set(set.in_order(), most)
        }
    });
    match (view.answer_sets.len(), view.answer_sets_complete) {
        (0, _) => {}
        (1, true) if view.are_distinct => lines.push(plain("several answer sets, which #show makes look alike").into()),
        (count, true) if view.are_distinct => {
            lines.push(plain(format!("its answer sets look like these {count} under #show")).over(sets))
        }
        (1, true) => lines.push(plain("1 answer set").into()),
        (count, true) => lines.push(plain(counted(count, "answer set")).over(sets)),
        (count, false) => lines.push(plain(format!("more than {}, such as", counted(count, "answer set"))).over(sets)),
    }
    lines
}

pub(crate) fn answer(answer: &Answer, look: Look) -> Vec<Item> {
    let echo = answer.echo.then(|| Item::from(Line::default().label("?- ").then(Style::Code, &answer.query)));
    if !answer.consistent {
        let line = Line::of(Style::Warning, "no world view")
            .plain(", so the answer is neither yes nor no; ")
            .label(":conflict")
            .plain(" says why");
        return echo.into_iter().chain([line.into()]).collect();
    }
    let total = answer.total;
    let single = answer.total.is(1) || answer.view.is_some();
    let all = match total.value {
        _ if answer.view.is_some() => format!("world view #{}", answer.view.unwrap_or(1)),
        _ if single => "the only world view".to_owned(),
        Some(2) if total.exact => "both world views".to_owned(),
        Some(value) if total.exact => format!("all {value} world views"),
        _ => "all world views".to_owned(),
    };
    let possible = answer.evidence.iter().find(|each| each.is_possible).map(|each| each.view);
    let heading = match (answer.some, answer.all, answer.share) {
        (false, ..) if possible.is_some() && single => {
            Line::of(Style::No, "no").plain(format!(", it is not known, but possible, in {all}"))
        }
        (false, ..) if possible.is_some() => Line::of(Style::No, "no")
            .plain(format!(", in {all}; in #{} it is not known, but possible", possible.unwrap_or(1))),
        (false, ..) => Line::of(Style::No, "no")
            .plain(format!(", {}it fails in {all}", if answer.bindings.is_some() { "for all values " } else { "" })),
        (_, true, _) => Line::of(Style::Yes, "yes").plain(format!(", in {all}")),
        (.., Some(counts)) => Line::of(Style::Yes, "yes").plain(format!(", in {}", share(counts, total))),
        _ => Line::of(Style::Yes, "yes").plain(", in some world views but not in all"),
    };
    let with =
        |all: bool| answer.bindings.iter().flatten().filter(move |each| each.all == all).map(|each| &each.values);
    let mut lines = Vec::from_iter(values(with(true), "answer", if single { "" } else { " in all" }, look));
    lines.extend(values(with(false), "answer", " in some", look));
    for (sentence, is_everywhere) in answer.sentences.iter().take(look.most(MEMBERS).unwrap_or(usize::MAX)) {
        lines.push(plain(format!("“{sentence}”")).faint(if *is_everywhere { "" } else { " in some" }));
    }
    lines.extend(answer.evidence.iter().filter(|each| !each.wording.is_alone).map(|each| evidence(each, look)));
    echo.into_iter().chain([heading.over(lines)]).collect()
}

pub(super) fn tuple<'a>(parts: impl Iterator<Item = &'a str>) -> String {
    let parts: Vec<&str> = parts.collect();
    if parts.len() == 1 { parts[0].to_owned() } else { format!("({})", parts.join(",")) }
}

/// A line such as "2 answers in all: X = a, b", unless there are no values.
fn values<'a>(bindings: impl Iterator<Item = &'a Bindings>, noun: &str, scope: &str, look: Look) -> Option<Line> {
    let bindings: Vec<&Bindings> = bindings.collect();

    let names = tuple(bindings.first()?.iter().map(|(name, _)| name.as_str()));
    let values = bindings.iter().map(|values| tuple(values.iter().map(|(_, value)| value.as_str())));
    let folded = look.most(VALUES).is_some_and(|most| bindings.len() > most);
    let line = plain(format!("{}{scope}: {names} = ", counted(bindings.len(), noun)));
    Some(line.list_as(Style::Value, values, look.most(VALUES)).faint(if folded { "; :all shows them" } else { "" }))
}

/// The answer for one world view, while the others are searched.
pub(crate) fn meanwhile(answer: &Answer, look: Look) -> Item {
    let word = if answer.some { Line::of(Style::Yes, "yes") } else { Line::of(Style::No, "no") };
    let heading = word.plain(format!(" in world view #{}", answer.view.unwrap_or(1))).faint("; looking at the others");
    heading.over(values(answer.bindings.iter().flatten().map(|each| &each.values), "answer", " there", look))
}

pub(crate) fn partial(partial: &Partial, look: Look) -> Item {
    let open = |question: &str| Line::of(Style::Warning, "open").plain(format!(": {question}"));
    let yes = |scope: &str| Line::of(Style::Yes, "yes").plain(scope);
    let heading = match (partial.some, partial.all) {
        (Some(true), Some(true)) => yes(", in all world views; ").and(open("for which values")),
        (Some(true), Some(false)) => yes(", in some world views but not in all; ").and(open("for which values")),
        (Some(true), None) => yes(", in some world views; ").and(open("whether in all")),
        _ => plain("not in the world views seen so far; ").and(open("whether in any other")),
    };
    let groups = [
        ((Some(true), Some(true)), "answer", " in all"),
        ((Some(true), Some(false)), "answer", " in some"),
        ((Some(true), None), "answer", " in some, and perhaps in all"),
        ((None, Some(false)), "value", " still open"),
    ];
    let group = |(truths, noun, scope)| {
        let bindings = partial.bindings.iter().flatten().filter(|each| (each.some, each.all) == truths);
        values(bindings.map(|each| &each.values), noun, scope, look)
    };
    let mut lines: Vec<Line> = groups.into_iter().filter_map(group).collect();
    lines.extend(partial.evidence.iter().map(|each| evidence(each, look)));
    if look.folds {
        lines.push(Line::default().label(":more").faint(" searches on until it is settled, or until Ctrl-C"));
    }
    heading.over(lines)
}

/// A decisive part, with as many members as fit a line.
fn decided_by(wording: &Wording, part: &Decisive, look: Look) -> Line {
    let fits = |line: &Line| look.opens || line.text().len() <= DECISIVE_WIDTH;
    let shorter = (1..=part.named.len().min(MEMBERS)).rev().map(Some);
    let mut lines = std::iter::once(None).chain(shorter).map(|most| decisive(wording, part, most));
    lines.find(fits).unwrap_or_else(|| decisive(wording, part, Some(1)))
}

fn evidence(evidence: &Evidence, look: Look) -> Line {
    let line = plain(if evidence.holds { "holds in " } else { "fails in " }).label(format!("#{}", evidence.view));
    let wording = &evidence.wording;
    let leading = evidence.leading.iter().map(|member| (member.as_str(), true));
    let size = evidence.guess.len() + evidence.decision.as_ref().map_or(0, |atoms| atoms.len());
    let (noun, item) = match (&evidence.decision, evidence.guess.is_empty()) {
        (None, _) => ("guess", "member"),
        (Some(_), true) => ("decision", "atom"),
        (Some(_), false) => ("decision and guess", "member"),
    };
    let line = match (&evidence.decisive, evidence.leading.len(), size - evidence.leading.len()) {
        (Some(part), ..) if part.members.is_empty() => line.plain(format!(", whatever the {noun}")),
        (Some(part), ..) => line.plain(", decided by {").and(decided_by(wording, part, look)).plain("}"),
        (_, 0, more @ 1..) => line.plain(format!(", {noun} of {}", counted(more, item))),
        (.., more) => {
            let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
            line.plain(format!(", {noun} {{")).and(members(wording, leading, None)).faint(rest).plain("}")
        }
    };
    evidence.finding.iter().fold(line, |line, finding| line.plain(format!(": {finding}")))
}
