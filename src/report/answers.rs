//! World views and answers to queries, for people.

use super::markup::{Item, Line, Style, number, plain, world_views};
use super::terminal::Look;
use crate::explain::{Answer, Evidence};
use crate::session::{View, Views};
use crate::words::counted;

/// On a terminal: the atoms of a list, the members of a guess, and the values of a query.
const ATOMS: usize = 60;
const MEMBERS: usize = 12;
const VALUES: usize = 300;

pub(super) fn views(views: &Views, look: Look) -> Vec<Item> {
    let mut items: Vec<Item> = views.world_views.iter().map(|each| view(each, look)).collect();
    let (shown, logic) = (views.world_views.len(), format!(" under {}, base {}", views.semantics, views.base));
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

fn view(view: &View, look: Look) -> Item {
    let most = look.most(ATOMS);
    let mut lines = vec![Item::from(plain("guess     ").set(view.guess.iter(), look.most(MEMBERS)))];
    lines.push(
        if view.known.is_empty() {
            plain("known     ").faint("nothing")
        } else {
            plain("known     ").list(view.known.iter(), most)
        }
        .into(),
    );
    if !view.possible.is_empty() {
        lines.push(plain("possible  ").list(view.possible.iter(), most).into());
    }
    // Where much is known, an answer set is told by what it adds.
    let known: rustc_hash::FxHashSet<&str> = view.known.iter().filter(|_| !view.possible.is_empty()).collect();
    let brief = known.len() > MEMBERS;
    let sets = view.answer_sets.iter().map(|set| {
        if brief {
            plain("the known atoms and ").set(set.iter().filter(|atom| !known.contains(atom)), most)
        } else {
            Line::default().set(set.iter(), most)
        }
    });
    match (view.answer_sets.len(), view.answer_sets_complete) {
        (0, _) => {}
        (1, true) => lines.push(plain("1 answer set").into()),
        (count, true) => lines.push(plain(counted(count, "answer set")).over(sets)),
        (count, false) => lines.push(plain(format!("more than {}, such as", counted(count, "answer set"))).over(sets)),
    }
    Line::of(Style::Heading, "World view ").label(format!("#{}", view.number)).over(lines)
}

pub(super) fn answer(answer: &Answer, look: Look) -> Vec<Item> {
    let echo = answer.echo.then(|| Item::from(Line::default().label("?- ").then(Style::Code, &answer.query)));
    if !answer.consistent {
        let line = Line::of(Style::Warning, "no world view")
            .plain(", so the answer is neither yes nor no; ")
            .label(":conflict")
            .plain(" says why");
        return echo.into_iter().chain([line.into()]).collect();
    }
    let (total, single) = (answer.total, answer.total.is(1));
    let all = match total.value {
        _ if single => "the only world view".to_owned(),
        Some(2) if total.exact => "both world views".to_owned(),
        Some(value) if total.exact => format!("all {value} world views"),
        _ => "all world views".to_owned(),
    };
    let heading = match (answer.some, answer.all, answer.holding) {
        (false, ..) => Line::of(Style::No, "no")
            .plain(format!(", {}it fails in {all}", if answer.bindings.is_some() { "for all values " } else { "" })),
        (_, true, _) => Line::of(Style::Yes, "yes").plain(format!(", in {all}")),
        (.., Some(holding)) if total.value.is_some() => {
            Line::of(Style::Yes, "yes").plain(format!(", in {} of {}", number(holding), world_views(total)))
        }
        _ => Line::of(Style::Yes, "yes").plain(", in some world views but not in all"),
    };
    let mut lines = Vec::new();
    for everywhere in [true, false] {
        let bindings: Vec<_> = answer
            .bindings
            .iter()
            .flatten()
            .filter(|binding| binding.all == everywhere)
            .map(|binding| &binding.values)
            .collect();
        let Some(first) = bindings.first() else { continue };
        let tuple =
            |parts: Vec<&str>| if parts.len() == 1 { parts[0].to_owned() } else { format!("({})", parts.join(",")) };
        let values = bindings.iter().map(|values| tuple(values.iter().map(|(_, value)| value.as_str()).collect()));
        let scope = if single {
            ""
        } else if everywhere {
            " in all"
        } else {
            " in some"
        };
        let line = plain(format!(
            "{}{scope}: {} = ",
            counted(bindings.len(), "answer"),
            tuple(first.iter().map(|(name, _)| name.as_str()).collect())
        ));
        let folded = look.most(VALUES).is_some_and(|most| bindings.len() > most);
        lines.push(line.list(values, look.most(VALUES)).faint(if folded { "; :all shows them" } else { "" }));
    }
    lines.extend(answer.evidence.iter().map(evidence));
    echo.into_iter().chain([heading.over(lines)]).collect()
}

fn evidence(evidence: &Evidence) -> Line {
    let line = plain(if evidence.holds { "holds in " } else { "fails in " }).label(format!("#{}", evidence.view));
    let line = match (evidence.leading.len(), evidence.guess.len() - evidence.leading.len()) {
        (_, 0) => line.plain(", guess ").set(&evidence.leading, None),
        (0, more) => line.plain(format!(", guess of {}", counted(more, "member"))),
        (_, more) => {
            line.plain(", guess {").list(&evidence.leading, None).faint(format!(" and {more} more")).plain("}")
        }
    };
    evidence.finding.iter().fold(line, |line, finding| line.plain(format!(": {finding}")))
}
