//! The text of `:help`.

use std::fmt::Display;

use strum::VariantArray;

use super::markup::{Item, Line, Style, plain};
use crate::common::semantics::Semantics;
use crate::session::{Aim, Arity, EXAMPLES, Usage, Verb};

/// Each topic's name and text. An indented line is an example: input, then two spaces, then a remark.
pub(crate) const TOPICS: &[(&str, &str)] = &[
    (
        "negation",
        "There are three negations. At this prompt, in paper notation:
 not p  epistemic: p is not known; some answer set lacks it
 !p  default: p is false in this answer set; clingo writes `not p`
 -p  strong: p is explicitly false; no answer set holds both p and -p
K and M are short for them:
 K p  p is known, in every answer set; the same as !not p
 M p  p is possible, in some answer set; the same as not !p
With `p | q.`, the rule `r :- !p.` makes r possible, and `r :- not p.` makes it known.
In .lp files and after `:notation asp`, `not` is default negation, and `not K p` or `not &k{p}` is epistemic.",
    ),
    (
        "rules",
        "A rule ends with a period, and may span lines.
 student(mike).  a fact
 fair(mike) | high(mike).  a disjunction
 eligible(X) :- high(X).  variables start with a capital
 interview(X) :- student(X), not eligible(X).  epistemic negation
 :- fair(X), high(X).  a constraint
 1 { pick(X) : student(X) } 2.  a choice, as in clingo
 ok :- forall X (student(X) -> K eligible(X)).  any formula",
    ),
    (
        "queries",
        "A query is any formula. It holds in a world view when every answer set there satisfies it.
 ?- K p  is p known? the same as ?- p
 ?- M p  is p possible?
 ?- not p  does some answer set lack p?
 ?- K (p | q), not p  a compound query
 ?- K interview(X)  for which X?
The answer says whether it holds in all, some or no world views. :why then explains it.",
    ),
    (
        "semantics",
        "`:semantics S` chooses which guesses give world views, and :compare shows all side by side.
{semantics}
`:base B` chooses what an answer set is: flp, stable (clingo's), supported, minimal or classical.",
    ),
    (
        "costs",
        "Each decision has its own world views. Requirements and then costs choose among them.
 #decide { patch(H) } :- host(H).  a choice that you make, where a plain choice is the world's
 #require K goal.  keep the world views in which this query holds
 :~ late(X). [1,X]  as in clingo: keep the cheapest answer sets, and the cheapest world views
 :~ M damage. [5@2]  with K, M or not, the world view is charged; level 2 counts before 0
 #minimize{ 1,A,T : occurs(A,T) }.  the same as weak constraints; there is #maximize too",
    ),
    (
        "chances",
        "To world views, a chance is a choice. To :share, it is a weight, and each constraint an observation.
 0.3::rain.  true by chance
 P::open(A,B) :- link(A,B,P).  each instance is drawn apart
 1/2::heads; 1/2::tails.  at most one head is drawn
 :share rain given wet  how likely is rain, once wet is seen?
 :next rain  which atoms tell most about rain?",
    ),
    (
        "tables",
        "Each row of a CSV file gives facts. A variable names a column, and an empty cell gives no fact.
 :load staff.csv  show the columns, and a line to start from
 #table \"staff.csv\" : person(Id), age(Id,Age).  two facts for each row
 #table \"staff.csv\" : pay(#row,#number(Pay)).  there are #date, #flag and #text too
 :range #sum{ W,P : pay(P,W) }  the least and the greatest total
 :reload  take in the rows that changed
 :export out.csv  write the values of the last answer, :share or :range
`:load missing-data` shows how to reason about the gaps.",
    ),
    ("examples", "Each of these loads by name, as in `:load murphy`."),
];

fn table(rows: impl Iterator<Item = (String, impl Display)> + Clone) -> impl Iterator<Item = Item> {
    let width = rows.clone().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    rows.map(move |(name, remark)| {
        plain("  ").then(Style::Value, format!("{name:width$}")).plain(format!("  {remark}")).into()
    })
}

fn topic(text: &str) -> Vec<Item> {
    let row = |semantics: &Semantics| format!(" {semantics}  {}", semantics.definition().summary);
    let text = text.replace("{semantics}", &Semantics::VARIANTS.iter().map(row).collect::<Vec<_>>().join("\n"));
    let lines: Vec<&str> = text.lines().collect();
    let block = |lines: &[&str]| -> Vec<Item> {
        if lines[0].starts_with(' ') {
            table(
                lines
                    .iter()
                    .filter_map(|line| line[1..].split_once("  "))
                    .map(|(input, remark)| (input.to_owned(), remark)),
            )
            .collect()
        } else {
            lines.iter().map(|line| plain(line).into()).collect()
        }
    };
    lines.chunk_by(|left, right| left.starts_with(' ') == right.starts_with(' ')).flat_map(block).collect()
}

/// A command with the form of its argument.
fn synopsis(verb: Verb) -> String {
    match verb.usage().arity {
        Arity::None => format!(":{} ", verb.name()),
        Arity::Optional(form) => format!(":{} [{form}]", verb.name()),
        Arity::Required(form) => format!(":{} {form}", verb.name()),
    }
}

fn heading(aim: Aim) -> &'static str {
    match aim {
        Aim::Change => "Change the rules",
        Aim::Ask => "Ask more",
        Aim::Understand => "Understand an answer",
        Aim::Choose => "Choose how the rules are read",
        Aim::Keep => "Load and save",
        Aim::Other => "The prompt itself",
    }
}

pub(crate) fn outline(wanted: Option<&str>) -> Vec<Item> {
    let topics = || TOPICS.iter().map(|topic| topic.0).collect::<Vec<_>>().join(", ");

    let Some(wanted) = wanted else {
        let mut items =
            topic("Type rules, then ask:\n p | q.  a rule\n r :- not p.  r holds if p is not known\n ?- K r  a query");
        for &aim in Aim::VARIANTS {
            let verbs = Verb::all().filter(|verb| verb.aim() == aim);
            items.push(Line::of(Style::Heading, heading(aim)).into());
            items.extend(table(verbs.map(|verb| (synopsis(verb), verb.usage().purpose))));
        }
        items.push(plain("Topics for :help are ").label(topics()).plain(", and each command.").into());
        return items;
    };
    let is_wanted =
        |name: &str| name.starts_with(wanted) || wanted.starts_with(name) || (name, wanted) == ("negation", "not");
    let command = Verb::named(wanted);
    let mut items = Vec::new();
    if let Some(verb) = command {
        let Usage { purpose, example, .. } = verb.usage();
        items.push(
            Line::default()
                .label(synopsis(verb))
                .over([plain(purpose), plain("for example, ").then(Style::Value, example)]),
        );
    }
    if let Some((name, text)) =
        TOPICS.iter().find(|topic| if command.is_some() { topic.0 == wanted } else { is_wanted(topic.0) })
    {
        items.extend(topic(text));
        if *name == "examples" {
            items.extend(table(EXAMPLES.iter().map(|example| (example.0.to_owned(), example.1))));
        }
    }
    if items.is_empty() {
        items.push(
            plain(format!("There is no help on `{wanted}`. The topics are {}, and each command.", topics())).into(),
        );
    }
    items
}
