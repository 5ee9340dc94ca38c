//! Hard work, each time beside the work that it should be compared with.

use std::path::Path;
use std::time::Duration;

use serde_json::Value;

use crate::clingo;
use crate::means::geometric_mean;
use crate::options::Options;
use crate::process::{Measurement, measure, once, ours};

/// Public plain instances that clingo solves within three seconds.
const PLAIN: [(&str, &str); 8] = [
    ("HanoiTower", "0036-hanoi_tower-80-0"),
    ("Labyrinth", "0025-labyrinth-14-0"),
    ("Labyrinth", "0060-labyrinth-13-0"),
    ("RicochetRobots", "018-ricochetrobot-14-0"),
    ("RicochetRobots", "061-ricochetrobot-14-0"),
    ("RicochetRobots", "084-ricochetrobot-15-0"),
    ("RicochetRobots", "188-ricochetrobot-18-0"),
    ("RicochetRobots", "230-ricochetrobot-17-0"),
];

pub struct Table<'a> {
    pub options: &'a Options,
    pub scratch: &'a Path,
    /// The ratios since the last mean.
    ratios: Vec<f64>,
}

pub fn reply(run: &Measurement) -> Value {
    serde_json::from_str(&run.output).expect("the reply is JSON")
}

pub fn is_program(word: &str) -> bool {
    [".lp", ".wv"].iter().any(|end| word.ends_with(end))
}

impl<'a> Table<'a> {
    pub fn new(options: &'a Options, scratch: &'a Path) -> Self {
        Self { options, scratch, ratios: Vec::new() }
    }
    /// Files of the folder, and then flags, from one line.
    pub fn arguments(&self, line: &str) -> Vec<String> {
        let folder = self.options.folder.as_deref().unwrap_or(self.scratch);
        let word = |word: &str| {
            if is_program(word) { folder.join(word).display().to_string() } else { word.into() }
        };
        line.split_whitespace().map(word).collect()
    }

    /// Writes a file to the scratch folder, and returns its path.
    pub fn write(&self, name: &str, text: &str) -> String {
        crate::instances::write(self.scratch, name, text)
    }

    /// Times a call, whose reply must pass `check`. The semantics is `g94` unless the arguments name one.
    pub fn time(&self, call: &[&str], arguments: &[String], check: impl Fn(&Value) -> bool) -> Option<Measurement> {
        let default: &[&str] = if arguments.contains(&"--semantics".into()) { &[] } else { &["--semantics", "g94"] };
        let run = measure(&ours(&[call, &["--json"], default].concat(), arguments), self.options)?;
        assert!(check(&reply(&run)), "{call:?} {arguments:?} has a wrong result");
        Some(run)
    }

    pub fn solve(&self, line: &str, has_view: bool) -> Option<Measurement> {
        self.time(&["solve"], &self.arguments(line), |reply| has_world_view(reply) == Some(has_view))
    }

    pub fn row(&mut self, work: &str, against: &str, [own, other]: [Option<f64>; 2]) {
        let cell = |value: Option<f64>, digits| value.map_or("–".to_owned(), |value| format!("{value:.digits$}"));
        let ratio = own.zip(other).map(|(own, other)| own / other);
        let digits = if ratio.is_some_and(|ratio| ratio < 2.0) { 2 } else { 1 };
        println!("| {work} | {} | {against} | {} | {} |", cell(own, 3), cell(other, 3), cell(ratio, digits));
        // A run without an answer counts with the time that it was given.
        self.ratios.extend(other.map(|other| own.unwrap_or(self.options.timeout as f64) / other));
    }

    pub fn timed_row(&mut self, work: &str, against: &str, runs: [&Option<Measurement>; 2]) {
        self.row(work, against, runs.map(|run| run.as_ref().map(|run| run.seconds)));
    }

    pub fn mean(&mut self, work: &str) {
        println!("| {work}, geometric mean | | | | {:.2} |", geometric_mean(&self.ratios));
    }

    /// Times `solve` beside clingo, which must agree on whether there is a result.
    fn beside_clingo(&mut self, work: &str, flags: &[&str], own: &[String], twin: &[String]) {
        let other = clingo::solve(twin, self.options);
        let agrees = |reply: &Value| {
            other.as_ref().is_none_or(|other| has_world_view(reply) == Some(other.output.trim() != "null"))
        };
        let run = self.time(&[&["solve"], flags].concat(), own, agrees);
        self.timed_row(work, "clingo", [&run, &other]);
    }
}

fn has_world_view(reply: &Value) -> Option<bool> {
    reply["world_views"].as_array().map(|views| !views.is_empty())
}

pub fn bomb(family: &str, size: usize) -> String {
    format!("bomb/bt_base.lp bomb/{family}.lp bomb/bomb_{size:04}{}.lp", if family == "bmtc" { "_02" } else { "" })
}

fn asking(table: &mut Table) {
    for (family, size) in ["bt", "btc", "bmtc"].into_iter().flat_map(|family| [(family, 20), (family, 50)]) {
        let solve = table.solve(&bomb(family, size), true);
        let files = table.arguments(&bomb(family, size));
        let mut queries = vec![(vec!["K goal"], true), (vec!["--view", "1", "occurs(A,T)"], true)];
        if (family, size) == ("btc", 20) {
            queries.extend([(vec!["occurs(A,T)"], true), (vec!["occurs(flush,0)"], false)]);
        }
        for (query, all) in queries {
            let run = table.time(&[&["query"], &query[..]].concat(), &files, |answer| answer["all"] == all);
            table.timed_row(&format!("{family} {size}, `{}`", query.join(" ")), "`solve`", [&run, &solve]);
        }
    }
}

fn quantified(table: &mut Table) {
    for size in ["30-200", "30-300", "40-260", "45-480"] {
        let [own, twin] = ["", ".saturated"].map(|end| table.arguments(&format!("hard/exists-forall-{size}{end}.lp")));
        table.beside_clingo(&format!("∃∀ {size}"), &[], &own, &twin);
    }
    table.mean("∃∀");
}

fn scaling(table: &mut Table) {
    let students = |size| format!("hard/joined-students-{size}.lp");
    let ladder = |size| format!("hard/ladder.lp -c rungs={size}");
    for (name, line) in [("joined students", students as fn(usize) -> String), ("rungs", ladder)] {
        for semantics in ["g94", "se16"] {
            let [large, small] =
                [10_000, 1_000].map(|size| table.solve(&format!("{} --semantics {semantics}", line(size)), true));
            let work = format!("10,000 {name}, `{semantics}`");
            table.timed_row(&work, "1,000", [&large, &small]);
            table.row(&format!("{work}, MB"), "1,000", [large, small].map(|run| run.map(|run| run.megabytes)));
        }
    }
}

fn planning(table: &mut Table) {
    let call = ours(&["solve", "--json", "--semantics", "g94"], &table.arguments(&bomb("btc", 50)));
    let timeout = Duration::from_secs(table.options.timeout);
    let worst = (0..20).try_fold(0.0, |worst, _| Some(once(&call, timeout)?.seconds.max(worst)));
    let easy = table.solve(&bomb("bt", 50), true);
    table.row("btc 50, the worst of 20 runs", "bt 50", [worst, easy.map(|run| run.seconds)]);
    let easy = table.solve(&bomb("bt", 100), true);
    for (work, line, has_view) in [
        ("btc 100", bomb("btc", 100).as_str(), true),
        ("ring 10", "hard/ring.lp -c n=10 -c h=29", true),
        ("sorter 5/8", "hard/sorter.lp -c w=5 -c n=8", false),
        ("sorter 7/16", "hard/sorter.lp -c w=7 -c n=16", true),
    ] {
        let run = table.solve(line, has_view);
        table.timed_row(work, "bt 100", [&run, &easy]);
    }
}

fn grounding(table: &mut Table) {
    for name in ["anonymous-facts", "anonymous-choice", "successor"] {
        let file = table.arguments(&format!("hard/{name}.lp"));
        table.beside_clingo(name, &[], &file, &file);
    }
}

fn plain(table: &mut Table) {
    let Some(folder) = &table.options.plain else { return };
    for (family, instance) in PLAIN {
        let files =
            [instance, "encoding_single"].map(|name| folder.join(format!("{family}/{name}.asp")).display().to_string());
        table.beside_clingo(instance, &["--no-consequences"], &files, &files);
    }
    table.mean("plain encodings");
}

/// A group of rows, by its name.
pub type Part = (&'static str, fn(&mut Table));

pub const PARTS: [Part; 6] = [
    ("asking", asking),
    ("quantified", quantified),
    ("scaling", scaling),
    ("planning", planning),
    ("grounding", grounding),
    ("plain", plain),
];

pub fn run(parts: &[Part], options: &Options, scratch: &Path) {
    let is_wanted =
        |name: &str| options.folder.is_some() && [name, "ratios"].iter().any(|word| word.contains(&options.only));
    for (index, (_, part)) in parts.iter().filter(|(name, _)| is_wanted(name)).enumerate() {
        if index == 0 {
            println!("\n| Work | s | Against | s | Ratio |\n|---|--:|---|--:|--:|");
        }
        part(&mut Table::new(options, scratch));
    }
}
