//! Replies as text for people.

use super::markup::{Item, Line, Style, number, plain, world_views};
use super::terminal::Look;
use super::{answers, diagnostic, help, steps, tree};
use crate::explain::{Citation, Conflict, Judgement};
use crate::session::{Comparison, Reply, Summary};
use crate::solve::{Names, Stats};
use crate::verify::Verification;
use crate::words::counted;

/// The atoms of each kind that the line under an edit names.
const SUMMARY_ATOMS: usize = 6;
/// On a terminal: the rules of a list, and the atoms of a comparison's row.
const LISTED_RULES: usize = 200;
const COMPARED_ATOMS: usize = 10;
const LISTED_DIFFERENCES: usize = 20;

pub(super) fn render(reply: &Reply, look: Look) -> String {
    let items = match reply {
        Reply::Error(error) | Reply::Confirm { error, .. } => return diagnostic::render(error, look),
        Reply::Warning(warning) => return diagnostic::warning(warning, look),
        Reply::Draw { .. } | Reply::Unfold | Reply::Quit => Vec::new(),
        Reply::Added(rule) => vec![citation(rule, 0).into()],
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
        Reply::ViewRest(view) => return look.render_below(&answers::view_rest(view, look)),
        Reply::Meanwhile(answer) => vec![answers::meanwhile(answer, look)],
        Reply::Partial { partial, .. } => vec![answers::partial(partial, look)],
        Reply::Answer(answer) => answers::answer(answer, look),
        Reply::Explanation(explanation) => {
            tree::outline(explanation, if look.folds { tree::Depth::Screen } else { tree::Depth::Text })
        }
        Reply::Steps(walk) => steps::outline(walk, look.folds),
        Reply::Guess(judgement) => guess(judgement, look),
        Reply::Conflict(found) => conflict(found, look),
        Reply::Comparison(found) => comparison(found, look),
        Reply::Verification(found) => vec![verification(found, look)],
        Reply::Stats(found) => stats(found),
    };
    look.render(&items)
}

/// A rule after its number, which is padded to `width`.
fn citation(rule: &Citation, width: usize) -> Line {
    let number = format!("{:width$}", rule.rule.to_string());
    let indent = format!("\n{}", " ".repeat(number.len()));
    Line::default().label(number).plain("  ").then(Style::Code, rule.text.replace('\n', &indent))
}

fn citations(rules: &[Citation], most: Option<usize>) -> Vec<Item> {
    let shown = &rules[..rules.len().min(most.unwrap_or(usize::MAX))];
    let width = shown.last().map_or(0, |last| last.rule.to_string().len());
    let more = (shown.len() < rules.len())
        .then(|| Line::of(Style::Faint, format!("and {} more; :all shows them", rules.len() - shown.len())));
    shown.iter().map(|rule| citation(rule, width)).chain(more).map(Item::from).collect()
}

fn list(rules: &[Citation], look: Look) -> Vec<Item> {
    if rules.is_empty() { vec![plain("no rules").into()] } else { citations(rules, look.most(LISTED_RULES)) }
}

fn changes(summary: &Summary) -> Line {
    let Summary::Changed { count, before, atoms } = summary else {
        return Line::of(Style::Faint, "this takes more than a moment; the next query will finish it");
    };
    let mut line = Line::of(if count.is(0) { Style::No } else { Style::Plain }, world_views(*count));
    if let Some(before) = before.filter(|before| number(*before) != number(*count)) {
        line = line.plain(format!(" (was {})", number(before)));
    }
    if count.is(0) {
        return line.faint(" · ").label(":conflict").plain(" says why, ").label(":undo").plain(" takes it back");
    }
    atoms.iter().fold(line, |line, (label, names)| {
        line.faint(" · ").plain(format!("{label}: ")).list(names.iter(), Some(SUMMARY_ATOMS))
    })
}

pub(super) fn guess(judgement: &Judgement, look: Look) -> Vec<Item> {
    vec![plain("guess ").and(steps::verdict(judgement, look.most(SUMMARY_ATOMS))).into()]
}

pub(super) fn conflict(conflict: &Conflict, look: Look) -> Vec<Item> {
    if conflict.consistent {
        return vec![plain("there is no conflict: the knowledge base has a world view").into()];
    }
    let heading = match conflict.rules.len() {
        1 => "This rule alone has no world view:",
        _ => "These rules have no world view together, and have one without any one of them:",
    };
    let guesses = match (conflict.members.is_empty(), conflict.guesses_complete) {
        (true, _) => Item::from(plain("No guess is involved: there is no answer set.")),
        (_, complete) => {
            let heading = if complete {
                "Every guess fails:".to_owned()
            } else {
                format!("All guesses on their {} epistemic negations fail, among them:", conflict.members.len())
            };
            Line::of(Style::Heading, heading)
                .over(conflict.guesses.iter().map(|guess| steps::verdict(guess, look.most(SUMMARY_ATOMS))))
        }
    };
    let rules = conflict.repairs.iter().map(ToString::to_string);
    let repairs = match conflict.repairs.len() {
        0 => plain("No single retraction repairs the knowledge base: it has further conflicts."),
        1 => plain("Retracting ").list(rules, None).plain(" repairs the knowledge base."),
        _ => plain("Retracting any one of ").list(rules, look.most(LISTED_RULES)).plain(" repairs the knowledge base."),
    };
    vec![
        Line::of(Style::Heading, heading).over(citations(&conflict.texts, look.most(LISTED_RULES))),
        guesses,
        repairs.into(),
    ]
}

fn comparison(Comparison { columns, rows }: &Comparison, look: Look) -> Vec<Item> {
    let cell = |text: &str| format!("{text:6}");
    let heading =
        columns.iter().fold(plain("  "), |line, column| line.then(Style::Heading, cell(column.semantics.name())));
    let mut items = vec![Item::from(heading.then(Style::Heading, "world view"))];
    // What all rows know is said once, if there is much of it.
    let known: Vec<rustc_hash::FxHashSet<&str>> = rows.iter().map(|row| row.known.iter().collect()).collect();
    let common = rows
        .first()
        .into_iter()
        .flat_map(|row| row.known.iter())
        .filter(|atom| known.iter().all(|known| known.contains(atom)));
    let common: rustc_hash::FxHashSet<&str> = Some(common.collect::<rustc_hash::FxHashSet<_>>())
        .filter(|common| common.len() > COMPARED_ATOMS)
        .unwrap_or_default();
    let own = |line: Line, names: &Names| {
        line.set(names.iter().filter(|atom| !common.contains(atom)), look.most(COMPARED_ATOMS))
    };
    for row in rows {
        let mut line = if row.differs { Line::of(Style::Warning, "≠ ") } else { plain("  ") };
        for column in columns {
            line = match (row.under.contains(&column.semantics), &column.refused, column.complete) {
                (true, ..) => line.then(Style::Yes, cell("yes")),
                (_, Some(_), _) => line.faint(cell("n/a")),
                (.., true) => line.then(Style::No, cell("no")),
                _ => line.faint(cell("?")),
            };
        }
        items.push(Item::from(match &row.answer_sets[..] {
            [first, rest @ ..] if rest.len() < 4 => {
                rest.iter().fold(own(line, first), |line, set| own(line.plain(" "), set))
            }
            _ => own(own(line.plain("known "), &row.known).plain(", possible "), &row.possible),
        }));
    }
    let finished: Vec<&str> =
        columns.iter().filter(|column| column.complete).map(|column| column.semantics.name()).collect();
    let verdict = match &finished[..] {
        _ if rows.iter().any(|row| row.differs) => "≠ marks where the semantics differ.".to_owned(),
        [] => "No semantics was compared in full.".to_owned(),
        all if all.len() == columns.len() && rows.is_empty() => "No semantics gives a world view.".to_owned(),
        all if all.len() == columns.len() => "The semantics agree on these.".to_owned(),
        [only] => format!("Only {only} was compared in full."),
        some if rows.is_empty() => format!("There is no world view under {}.", some.join(", ")),
        some => format!("Those that were compared in full agree: {}.", some.join(", ")),
    };
    let bases: Vec<String> = columns
        .iter()
        .filter(|column| column.refused.is_none())
        .map(|column| format!("{} on {}", column.semantics, column.base))
        .collect();
    items.push(plain(verdict).faint(format!(" Bases: {}.", bases.join(", "))).into());
    if !common.is_empty() {
        items.push(Line::of(Style::Faint, format!("{} atoms that every row knows are left out.", common.len())).into());
    }
    for column in columns.iter().filter(|column| !column.complete) {
        let remark = column
            .refused
            .as_ref()
            .map_or("may have more world views than these".to_owned(), |why| format!("refuses {why}"));
        items.push(Line::of(Style::Faint, format!("{} {remark}", column.semantics)).into());
    }
    items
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
