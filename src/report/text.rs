//! Replies as text for people.

use super::comparison::comparison;
use super::conflict::conflict;
use super::guesses::verdict;
use super::markup::{Item, Line, Style, number, plain, world_views};
use super::phrases::{citation, citations};
use super::terminal::Look;
use super::tree::outline;
use super::{answers, diagnostic, help, steps};
use crate::common::words::counted;
use crate::explain::Citation;
use crate::report::tree::{Extent, opened};
use crate::session::{Established, Reply, Summary};
use crate::solve::Stats;
use crate::verify::Verification;

/// The atoms of each kind that the line under an edit names.
const SUMMARY_ATOMS: usize = 6;
/// On a terminal: the rules of a list, and the differences that clingo finds.
const LISTED_RULES: usize = 200;
const LISTED_DIFFERENCES: usize = 20;

pub(crate) fn render(reply: &Reply, look: Look) -> String {
    match reply {
        Reply::Error(error) | Reply::Confirm { error, .. } => diagnostic::render(error, look),
        Reply::Warning(warning) => diagnostic::warning(&warning.error, look),
        Reply::Warnings(warnings) => {
            let each = warnings.iter().map(|warning| diagnostic::warning(&warning.error, look));
            each.chain([look.render(&items(reply, look))]).collect()
        }
        Reply::ViewRest(_) => look.render_below(&items(reply, look)),
        _ => look.render(&items(reply, look)),
    }
}

/// A reply as markup. Errors and warnings are left to `diagnostic`.
pub(super) fn items(reply: &Reply, look: Look) -> Vec<Item> {
    match reply {
        Reply::Error(_) | Reply::Confirm { .. } | Reply::Warning(_) => Vec::new(),
        Reply::Warnings(warnings) if warnings.is_empty() => vec![plain("no errors and no warnings").into()],
        Reply::Warnings(warnings) => vec![plain(counted(warnings.len(), "warning")).into()],
        Reply::Edit(Some(rule)) => vec![
            citation(rule, 0).into(),
            Line::of(Style::Faint, format!(":edit {} RULE replaces it", rule.rule)).into(),
        ],
        Reply::Edit(None) => {
            vec![plain("only the prompt can open an editor; `:edit r3 RULE` replaces one rule").into()]
        }
        Reply::Draw { .. } | Reply::Unfold | Reply::Quit => Vec::new(),
        Reply::Added(rule) => {
            let rows = rule.rows.map(|rows| format!("  {}", crate::common::words::counted(rows, "row")));
            vec![rows.into_iter().fold(citation(rule, 0), Line::faint).into()]
        }
        Reply::Summary(summary) => vec![plain("    ").and(changes(summary)).into()],
        Reply::Note(note) => vec![Line::of(Style::Warning, "note: ").plain(note).into()],
        Reply::Done(message) => message
            .lines()
            .map(|line| Line::of(if line.starts_with('%') { Style::Faint } else { Style::Plain }, line).into())
            .collect(),
        Reply::Help(topic) => help::outline(topic.as_deref()),
        Reply::List(rules) => list(rules, look),
        Reply::Views(views) => answers::views(views, look),
        Reply::ViewAhead(view) => vec![answers::view_ahead(view, look)],
        Reply::ViewRest(view) => answers::view_rest(view, look),
        Reply::Meanwhile(answer) => vec![answers::meanwhile(answer, look)],
        Reply::Partial { partial, .. } => vec![answers::partial(partial, look)],
        Reply::Stopped { established, .. } => match established {
            Established::Best(view) => vec![answers::unproven(view, look)],
            Established::Views(views) => answers::views(views, look),
            Established::Count(census) => answers::census(census),
            Established::Answer(partial) => vec![answers::partial(partial, look)],
            Established::RuledOut(values) => vec![Line::of(Style::Plain, format!("so far: {values}")).into()],
        },
        Reply::Csv(text) => text.lines().map(|line| plain(line).into()).collect(),
        Reply::Next(questions) => super::shares::questions(questions, look),
        Reply::Range(ranges) => super::ranges::ranges(ranges, look),
        Reply::Share(sharing) => super::shares::sharing(sharing, look),
        Reply::Count(census) => answers::census(census),
        Reply::Answer(answer) => answers::answer(answer, look),
        Reply::Explanation(explanation) => {
            outline(explanation, if look.opens { Extent::All } else { Extent::Screen }, look)
        }
        Reply::Opened(explanation, step) => opened(explanation, *step),
        Reply::Steps(walk) => steps::outline(walk, look),
        Reply::Guess(judgement) => vec![plain("guess ").and(verdict(judgement, true, look)).into()],
        Reply::Conflict(found) => conflict(found, look),
        Reply::Comparison(found) => comparison(found, look),
        Reply::Verification(found) => vec![verification(found, look)],
        Reply::Stats(found) => stats(found),
    }
}

fn list(rules: &[Citation], look: Look) -> Vec<Item> {
    if rules.is_empty() { vec![plain("no rules").into()] } else { citations(rules, look.most(LISTED_RULES)) }
}

fn changes(summary: &Summary) -> Line {
    let Summary::Changed { count, before, cost, atoms } = summary else {
        return Line::of(Style::Faint, "this takes more than a moment; the next query will finish it");
    };
    let mut line = Line::of(if count.is(0) { Style::No } else { Style::Plain }, world_views(*count));
    if let Some(before) = before.filter(|before| number(*before) != number(*count)) {
        line = line.plain(format!(" (was {})", number(before)));
    }
    if count.is(0) {
        line = line.faint(" · ").label(":conflict").plain(" says why");
        let is_new = !before.is_some_and(|before| before.is(0));
        return if is_new { line.plain(", ").label(":undo").plain(" takes it back") } else { line };
    }
    if let [Some(cost), before] = cost {
        line = line.faint(" · ").plain(format!("cost {cost}"));
        line = before.iter().fold(line, |line, before| line.plain(format!(" (was {before})")));
    }
    atoms.iter().fold(line, |line, (label, names)| {
        line.faint(" · ").plain(format!("{label}: ")).list(names.in_order(), Some(SUMMARY_ATOMS))
    })
}

fn verification(verification: &Verification, look: Look) -> Item {
    let view = plain(" world view ").label(format!("#{}", verification.view));
    if let Some(obstacle) = &verification.obstacle {
        let heading = Line::of(Style::Warning, "not verified:").and(view);
        return match &obstacle.rule {
            Some(rule) => heading.plain(" has a rule in the way").over([citation(rule, 0), plain(&obstacle.reason)]),
            None => heading.over([plain(&obstacle.reason)]),
        };
    }
    if !verification.confirmed {
        let most = look.most(LISTED_DIFFERENCES).unwrap_or(usize::MAX);
        let mut lines: Vec<Line> = verification.differences.iter().take(most).map(plain).collect();
        if lines.len() < verification.differences.len() {
            lines.push(Line::of(Style::Faint, format!("and {} more", verification.differences.len() - lines.len())));
        }
        lines.push(Line::of(Style::Faint, "one of the two has a fault; please report this program"));
        return Line::of(Style::No, "clingo disagrees").plain(" on").and(view).over(lines);
    }
    let [members, known, possible] = verification.compared;
    let mut lines = vec![
        plain(format!("the reduct has answer sets, and they agree with the guess on {}", counted(members, "member"))),
        plain(format!("{known} known and {possible} possible atoms match")),
    ];
    if !verification.unchecked.is_empty() {
        lines.push(Line::of(Style::Faint, format!("not checked: {}", verification.unchecked.join(", "))));
    }
    Line::of(Style::Yes, "clingo confirms").and(view).over(lines)
}

fn stats(stats: &Stats) -> Vec<Item> {
    let lines = [
        format!("grounded {}, of {} in all", counted(stats.grounded, "rule instance"), stats.instances),
        format!("{}: {} solved, {} reused", counted(stats.components, "component"), stats.solved, stats.reused),
        format!("tried {} guess{}", stats.guesses, if stats.guesses == 1 { "" } else { "es" }),
    ];
    vec![Line::of(Style::Heading, "The last recomputation").over(lines.map(plain))]
}
