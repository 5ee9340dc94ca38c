//! The shipped examples and every transcript in the docs are real output.

use std::path::{Path, PathBuf};

use worldviews::KnowledgeBase;

use crate::support::{BINARY, folder_with, transcript};

fn files_in(folder: &str) -> Vec<PathBuf> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    folder.map(|file| file.unwrap().path()).collect()
}

fn knowledge_base() -> KnowledgeBase {
    KnowledgeBase::with_options(&["--threads", "1"]).unwrap()
}

/// Loads each example by name, and enters what its notes suggest.
#[test]
fn examples() {
    for path in files_in("sessions") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let suggested = text
            .lines()
            .filter_map(|line| line.strip_prefix("%   "))
            .map(|line| line.trim_end_matches(['"', '#', ',']).to_owned());
        let shown = transcript(&mut knowledge_base(), std::iter::once(format!(":load {name}")).chain(suggested));
        assert!(!shown.contains("error:") && shown.matches("\n> ").count() >= 2, "{shown}");
        insta::assert_snapshot!(name, shown);
    }
}

#[test]
fn help() {
    let inputs = [
        ":help",
        ":help negation",
        ":help rules",
        ":help queries",
        ":help semantics",
        ":help costs",
        ":help examples",
        ":help why",
        ":help nonsense",
    ];
    insta::assert_snapshot!(transcript(&mut knowledge_base(), inputs));
}

/// The output of the `$ ` lines of a block, run by a shell in `folder`, without times.
fn shell_session(block: &str, folder: &Path) -> String {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let run = |command: &str| {
        let output = std::process::Command::new("sh")
            .current_dir(folder)
            .env("PATH", &path)
            .args(["-c", &format!("exec 2>&1; {command}")])
            .output()
            .unwrap();
        let timeless = |line: &str| {
            line.rsplit_once(",\"ms\":").map_or(format!("{line}\n"), |(before, _)| format!("{before},\"ms\":…}}\n"))
        };
        format!("$ {command}\n{}", String::from_utf8(output.stdout).unwrap().lines().map(timeless).collect::<String>())
    };
    block.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect()
}

/// A new session with the rules of the last `prolog` block of a text, if it has one.
fn started_by(text: &str) -> Option<KnowledgeBase> {
    let (program, _) = text.rsplit_once("```prolog\n")?.1.split_once("```")?;
    let mut knowledge = knowledge_base();
    let shown = transcript(&mut knowledge, [program]);
    assert!(!shown.contains("error:") && !shown.contains("warning:"), "{shown}");
    Some(knowledge)
}

/// The `console` blocks of one page are one session, up to a `prolog` block. `WORLDVIEWS_UPDATE=1` rewrites them.
#[test]
fn transcripts() {
    let mut blocks = 0;
    for path in files_in("docs").into_iter().chain([Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap();
        let folder = folder_with(&[]);
        let mut parts = page.split("```console\n");
        let mut real = parts.next().unwrap().to_owned();
        let mut knowledge = started_by(&real).unwrap_or_else(knowledge_base);
        for (block, after) in parts.map(|part| part.split_once("```").unwrap()) {
            let joined = block.replace("\n… ", "\r");
            let inputs =
                joined.lines().filter_map(|line| line.strip_prefix("> ")).map(|input| input.replace('\r', "\n"));
            let output = if block.starts_with("$ ") {
                shell_session(block, folder.path())
            } else {
                transcript(&mut knowledge, inputs)
            };
            real += &format!("```console\n{output}```{after}");
            assert!(block.starts_with("$ ") || !output.contains("error:"), "{output}");
            knowledge = started_by(after).unwrap_or(knowledge);
            blocks += 1;
        }
        if std::env::var_os("WORLDVIEWS_UPDATE").is_some() {
            std::fs::write(&path, &real).unwrap();
        } else {
            let differing = page.lines().zip(real.lines()).find(|(written, real)| written != real);
            assert!(page == real, "{} is out of date: {differing:#?}", path.display());
        }
    }
    assert!(blocks > 10);
}
