//! What the tests share: seeds, and ways to talk to the program.

use std::path::Path;

use fastrand::Rng;
use serde_json::Value;
use worldviews::{ErrorKind, KnowledgeBase, Reply};

use crate::reference::Ground;

/// Runs a property on `cases` fixed seeds. `WORLDVIEWS_CASES` multiplies their number, and
/// `WORLDVIEWS_SEED` sets the first. `WORLDVIEWS_TRACE` prints each seed and input, to find a case that hangs.
pub fn for_seeds(cases: u64, mut property: impl FnMut(&mut Rng)) {
    let setting = |name, default| std::env::var(name).map_or(default, |value: String| value.parse().expect("a number"));
    let first = setting("WORLDVIEWS_SEED", 0);
    for seed in first..first + cases * setting("WORLDVIEWS_CASES", 1) {
        trace(&format!("% seed {seed}"));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| property(&mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "the property fails for the seed {seed}");
    }
}

/// Like [`for_seeds`], for a property that can pass without a check. It tells how many it made, and those must come to `least`.
pub fn counting_seeds(cases: u64, least: usize, mut property: impl FnMut(&mut Rng) -> usize) {
    let mut checked = 0;
    for_seeds(cases, |rng| checked += property(rng));
    assert!(checked >= least, "only {checked} cases were checked, and {least} should be");
}

pub fn trace(text: &str) {
    if std::env::var_os("WORLDVIEWS_TRACE").is_some() {
        eprintln!("{text}");
    }
}

/// A knowledge base that replies in JSON.
pub struct Conversation(pub KnowledgeBase);

pub type AnswerSets = Vec<Vec<String>>;

impl Conversation {
    pub fn new(options: &[&str]) -> Self {
        Self(
            KnowledgeBase::with_options(&[&["--json", "--answer-sets", "all", "--threads", "1"], options].concat())
                .unwrap(),
        )
    }

    pub fn with(options: &[&str], program: &str) -> Self {
        trace(&format!("% {options:?}\n{program}"));
        let mut this = Self::new(options);
        this.0.add(program).unwrap_or_else(|error| panic!("{error}\n{program}"));
        this
    }

    /// A program under the semantics of its reference solution.
    pub fn like(ground: &Ground, program: &impl ToString) -> Self {
        Self::with(&["--semantics", ground.semantics, "--base", ground.base], &program.to_string())
    }

    /// The last reply to an input, which may be an error. Every reply must render as text too.
    pub fn try_ask(&mut self, input: &str) -> Value {
        trace(input);
        let replies = self.0.execute(input);
        for reply in &replies {
            rendered(reply);
        }
        let line = replies.iter().rev().find_map(|reply| reply.to_json());
        serde_json::from_str(&line.unwrap_or_else(|| panic!("no reply to {input}"))).unwrap()
    }

    pub fn ask(&mut self, input: &str) -> Value {
        let reply = self.try_ask(input);
        assert_ne!(reply["kind"], "error", "{input}: {reply}");
        reply
    }

    /// All world views, each as its answer sets, sorted.
    pub fn views(&mut self) -> Vec<AnswerSets> {
        let reply = self.ask(":views all");
        assert_eq!(reply["complete"], true);
        let mut views: Vec<AnswerSets> = list(&reply["world_views"]).iter().map(answer_sets).collect();
        views.sort();
        views
    }
}

/// The text of a reply, which is never that of an internal error.
pub fn rendered(reply: &Reply) -> String {
    assert!(reply.error().is_none_or(|error| error.kind() != ErrorKind::Internal), "{reply}");
    reply.to_string()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

pub fn strings(value: &Value) -> Vec<String> {
    list(value).iter().map(|item| item.as_str().unwrap().to_owned()).collect()
}

pub fn answer_sets(view: &Value) -> AnswerSets {
    list(&view["answer_sets"]).iter().map(strings).collect()
}

/// The world views of a program as text such as `{p} {q} / {r}`.
pub fn solved(options: &[&str], program: &str) -> String {
    let view =
        |sets: &AnswerSets| sets.iter().map(|set| format!("{{{}}}", set.join(" "))).collect::<Vec<_>>().join(" ");
    Conversation::with(options, program).views().iter().map(view).collect::<Vec<_>>().join(" / ")
}

/// What a person would see, as `> ` lines of input with the replies between them.
pub fn transcript<S: AsRef<str>>(knowledge: &mut KnowledgeBase, inputs: impl IntoIterator<Item = S>) -> String {
    let exchange = |input: S| {
        let replies: String = knowledge.execute(input.as_ref()).iter().map(rendered).collect();
        format!("> {}\n{replies}", input.as_ref().replace('\n', "\n… "))
    };
    inputs.into_iter().map(exchange).collect()
}

pub const BINARY: &str = env!("CARGO_BIN_EXE_worldviews");

/// The program, to be run in a folder that also holds its state.
pub fn program_in(folder: &Path) -> std::process::Command {
    let mut command = std::process::Command::new(BINARY);
    command
        .current_dir(folder)
        .env("WORLDVIEWS_STATE", folder.join("state"))
        .env("HOME", folder)
        .env_remove("NO_COLOR");
    command
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn objects(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{line} is not JSON")))
            .collect()
    }
}

pub fn run_in(folder: &Path, arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
    let output = assert_cmd::Command::from_std(program_in(folder)).args(arguments).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().expect("the program was not killed"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
    run_in(tempfile::tempdir().unwrap().path(), arguments, input)
}

/// A new folder with some files.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}
