//! The prompt, through a real pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;

use rexpect::reader::Options;
use rexpect::session::{PtySession, spawn_with_options};

use crate::support::{folder_with, program_in};

/// What the line editor sends when it starts to read a line: it turns bracketed paste on.
const READY: &str = "\u{1b}[?2004h";

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Path, arguments: &[&str]) -> Self {
        let mut command = program_in(folder);
        command.env("TERM", "xterm").args(if arguments.is_empty() { &["--color", "never"] } else { arguments });
        Self(spawn_with_options(command, Options::new().timeout_ms(Some(90_000))).unwrap())
    }

    /// Types keys once the prompt is ready for them.
    fn keys(&mut self, keys: &str) -> &mut Self {
        self.see(READY);
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    fn line(&mut self, line: &str) -> &mut Self {
        self.keys(&format!("{line}\r"))
    }

    fn see(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    fn quit(&mut self) {
        self.line(":quit").0.exp_eof().unwrap();
    }
}

#[test]
fn add_ask_explain_save_and_load() {
    let folder = folder_with(&[]);
    let ask = |terminal: &mut Terminal| {
        terminal
            .line("?- K p")
            .see("yes, in 1 of 2 world views")
            .see("holds in #1, guess {not q}")
            .see("fails in #2, guess {not p}");
        terminal.line(":why").see("p is known in world view #1").see("by r2  p :- not q.").see("q is missing from {p}");
    };
    let mut first = Terminal::open(folder.path(), &[]);
    first.line("p | q.").see("r1  p | q.").see("possible: p, q");
    first.line("p :-").line("  not q.").see("now known: p").see("epistemic");
    first.line("q :- not p.").see("2 world views (was 1)");
    ask(&mut first);
    first.line(":save ~/pair").see("saved 3 rules").quit();

    let mut second = Terminal::open(folder.path(), &[]);
    second.line(":load pair.ron").see("3 rules");
    ask(&mut second);
    second
        .line(":step")
        .see("Step 1 of 6")
        .line("")
        .see("Step 2 of 6")
        .line("b")
        .see("Step 1 of 6")
        .line("a")
        .see("Step 6 of 6");
    // Ctrl-R searches the history of the earlier prompt.
    second.keys("\u{12}save\r").see("saved 3 rules");
    std::fs::write(folder.path().join("pair.ron"), "changed").unwrap();
    second.line(":save").see("changed on disk").line("n").see("nothing was written");
    second.line(":save").line("y").see("saved 3 rules").quit();
}

#[test]
fn ctrl_c_returns_to_the_prompt() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path(), &["--color", "never", "--ground-limit", "200000000"]);
    terminal.line("kept.").see("r1");
    let pigeons = "1 { in(P,1..14) } 1 :- P = 1..15. :- in(P,H), in(Q,H), P < Q.";
    for (endless, stage) in [
        ("p(0). p(X+1) :- p(X).", "grounding"),
        ("n(N) :- N = #count{X : X=1..2000000000}.", "grounding"),
        (pigeons, "solving"),
    ] {
        terminal.line(endless).see("more than a moment");
        terminal.line("?- kept").see(stage).0.send_control('c').unwrap();
        terminal.see("interrupted").line(":undo").see("1 world view");
    }
    terminal.keys("half typed\u{3}").line("?- kept").see("yes").quit();
}

#[test]
fn ctrl_c_stops_clingo() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path(), &[]);
    // Our grounder solves `X+Y` for X, and clingo's runs through the interval.
    terminal.line("n(0). p(X) :- n(Y), X = 0..2000000000, n(X+Y).").see("world view");
    terminal.line(":verify").see("asking clingo").0.send_control('c').unwrap();
    terminal.see("interrupted").line("?- n(0)").see("yes").quit();
}

/// Reads by hand, so that the program blocks in the middle of its output.
#[test]
fn ctrl_c_stops_long_output() {
    let folder = folder_with(&[("long.wv", "long(1..100000).")]);
    let mut command = program_in(folder.path());
    command.env("TERM", "xterm").args(["--color", "never", "long.wv"]);
    let process = rexpect::process::PtyProcess::new(command).unwrap();
    let mut terminal = process.get_file_handle().unwrap();
    let mut exchange = |keys: &str, until: &str| {
        terminal.write_all(keys.as_bytes()).unwrap();
        let mut seen = Vec::new();
        let mut byte = [0];
        while !seen.ends_with(until.as_bytes()) {
            terminal.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
        String::from_utf8_lossy(&seen).into_owned()
    };
    exchange("", READY);
    assert!(exchange(":views\r", READY).contains("and 99940 more"));
    exchange(":all\r", "long(101)");
    let rest = exchange("\u{3}", READY);
    assert!(rest.contains("interrupted") && !rest.contains("long(99999)"));
}

#[test]
fn completion_and_paste() {
    let folder = folder_with(&[("students.wv", "minority(marianne).")]);
    let mut terminal = Terminal::open(folder.path(), &[]);
    terminal.line(":loa\t stud\t").see("loaded students.wv");
    terminal.line("?- mino\t(mari\t)").see("minority(marianne) is in");
    terminal.line(":sem\t g9\t").see("semantics g94");
    terminal
        .keys("\u{1b}[200~a.\nb :-\n\ta.\n% comment\nc :- b.\u{1b}[201~\r")
        .see("r2  a.")
        .see("r4  c :- b.")
        .see("now known: a, b, c");
    terminal.line(":load murp\t").see("opened murphy").quit();
}

#[test]
fn typing_is_coloured() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path(), &["--color", "always"]);
    terminal.keys("p :- not q(X)").see("\u{1b}[1;35mnot").see("\u{1b}[1;4m(");
    terminal.0.send_control('c').unwrap();
    terminal.line("remembered.").keys("reme").see("\u{1b}[2mmbered.");
}

#[test]
fn unsaved_work_is_offered_again() {
    let folder = folder_with(&[]);
    let mut first = Terminal::open(folder.path(), &[]);
    let mut second = Terminal::open(folder.path(), &[]);
    first
        .line("one. gone. two.")
        .line(":retract gone")
        .line(":semantics k15")
        .see("k15")
        .line(":restore")
        .see("no unsaved work");
    second.line("other.").see("r1").line(":restore").see("no unsaved work");
    first.0.process_mut().kill(rexpect::process::Signal::SIGKILL).unwrap();

    let mut third = Terminal::open(folder.path(), &[]);
    third.see("2 rules: one. two.").line("y").see("restored 2 rules").line(":list").see("r1  one.").see("r3  two.");
    third.line(":semantics").see("semantics k15").line(":save kept").see("saved").quit();
    second.quit();
    Terminal::open(folder.path(), &[]).see("1 rule: other.").line(":restore").see("known: other").quit();
}

#[test]
fn a_long_search_answers_in_part_and_goes_on() {
    let folder = folder_with(&[("hard.wv", crate::programs::HARD_TO_RULE_OUT)]);
    let mut terminal = Terminal::open(folder.path(), &["--color", "never", "--semantics", "g94", "hard.wv"]);
    terminal.line("?- sure(X)").see("yes in world view #1").see("1 answer in all: X = 1").see("perhaps in all: X = 2");
    terminal.see(":more").line(":more").see("solving").0.send_control('c').unwrap();
    terminal.see("1 answer in all: X = 1").see("interrupted");
    terminal.line(":here sure(2)").see("yes, in world view #1");
    terminal.line("?- rare").see("no in world view #1").0.send_control('c').unwrap();
    terminal.see("whether in any other").see("interrupted");
    terminal.line(":- rare.").line("?- sure(2)").see("yes, in the only").line(":more").see("was left open").quit();
}

#[test]
fn a_rule_is_edited_on_the_line() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path(), &[]);
    terminal.line("a.").line("b :- a.").see("now known: b");
    // Two backspaces take the end of the rule away. After an error, the text is there to be mended.
    terminal.line(":edit r2").keys("\u{7f}\u{7f}!a).\r").see("error").keys("\u{7f}\u{7f}.\r");
    terminal.see("changed r2  b :- !a.").see("no longer possible: b");
    terminal.line(":edit r1").keys("\u{3}").see("r1 is unchanged");
    terminal.line(":undo").see("undid the change of r2").line(":list r2").see("r2  b :- a.").quit();
}

#[test]
fn the_knowledge_base_is_edited_in_an_editor() {
    let folder = folder_with(&[]);
    let mut command = program_in(folder.path());
    command.env("TERM", "xterm").env("VISUAL", "printf 'editing\\n'; head -n 1 >>").args(["--color", "never"]);
    let mut terminal = Terminal(spawn_with_options(command, Options::new().timeout_ms(Some(90_000))).unwrap());
    terminal.line("a.").line(":edit").see("editing").0.send_line("b :- a.").unwrap();
    terminal.see("added   r2  b :- a.").see("now known: b").quit();
}

fn journals(folder: &Path) -> Vec<std::fs::Metadata> {
    let files = std::fs::read_dir(folder.join("state")).unwrap().flatten();
    files.filter(|file| file.file_name() != "history").map(|file| file.metadata().unwrap()).collect()
}

#[test]
fn a_journal_goes_only_when_it_is_saved_or_discarded() {
    use std::os::unix::fs::MetadataExt;
    let folder = folder_with(&[]);
    let open = || Terminal::open(folder.path(), &[]);
    open().line("first. second.").see("r2").quit();
    assert_eq!(journals(folder.path()).iter().map(|file| file.mode() & 0o777).collect::<Vec<_>>(), [0o600]);
    open().line(":restore").line(":undo").line(":restore").see("restored 2 rules").line(":undo").see("undid").quit();
    open().see("2 rules: first. second.").line("n").line("other.").line(":clear").see("removed").quit();
    let mut terminal = open();
    terminal.line(":unsaved").see("  1  20").see("1 rule: other.").see("  2  20").see("2 rules: first. second.");
    terminal.line(":restore 2").line(":save kept").line(":discard 1").see("discarded").quit();
    assert_eq!(journals(folder.path()).len(), 0);
}

#[test]
fn a_journal_of_format_1_is_restored_whole() {
    let folder = folder_with(&[]);
    std::fs::create_dir(folder.path().join("state")).unwrap();
    std::fs::write(folder.path().join("state/1-1.journal"), include_str!("../fixtures/format-1.journal")).unwrap();
    let mut terminal = Terminal::open(folder.path(), &[]);
    terminal.see("2 rules: p | q.").line("y").see("known: r(1), r(2)").line("next.").see("r4");
    terminal.line(":save kept").line(":semantics").see("g94").quit();
    let saved = std::fs::read_to_string(folder.path().join("kept.ron")).unwrap();
    assert!(saved.contains("% Either one.") && saved.contains("% or both?") && !saved.contains("gone"), "{saved}");
}

#[test]
fn a_journal_of_the_second_format_gives_its_facts() {
    let folder = folder_with(&[]);
    std::fs::create_dir(folder.path().join("state")).unwrap();
    std::fs::write(folder.path().join("state/1-1.journal"), include_str!("../fixtures/format-2.journal")).unwrap();
    let facts = r#"known: p("+4"), p("1.5"), p("007"), p("a;b, c"), p(0), p(12)"#;
    Terminal::open(folder.path(), &[]).see("1 rule").line("y").see(facts).quit();
}

#[test]
fn a_journal_holds_the_rows_of_a_table() {
    let folder = folder_with(&[("t.csv", "name,age\nAda,36\n")]);
    let mut terminal = Terminal::open(folder.path(), &[]);
    terminal.line("#table \"t.csv\" : age(Name,Age).").see("age(\"Ada\",36)");
    std::fs::write(folder.path().join("t.csv"), "name,age\nAda,37\n").unwrap();
    terminal.line(":reload").see("age(\"Ada\",37)").quit();
    std::fs::remove_file(folder.path().join("t.csv")).unwrap();
    Terminal::open(folder.path(), &[]).see("1 rule").line("y").see("known: age(\"Ada\",37)").quit();
}

#[test]
fn an_unchanged_example_leaves_nothing_to_restore() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::open(folder.path(), &[]);
    terminal
        .line(":load murphy")
        .line(":semantics g94")
        .line("extra.")
        .line(":undo")
        .line(":load tweety")
        .line(":undo")
        .see("undid")
        .quit();
    assert_eq!(journals(folder.path()).len(), 0);
}

#[test]
fn an_unfinished_rule_can_be_given_up() {
    let folder = folder_with(&[]);
    Terminal::open(folder.path(), &[]).line("p(1) :- q(\"%*\")").line("").see("the final period is missing").quit();
    let mut command = program_in(folder.path());
    command.env("TERM", "dumb");
    let mut dumb = Terminal(spawn_with_options(command, Options::new().timeout_ms(Some(90_000))).unwrap());
    dumb.see("> ").0.send_line("a :-").unwrap();
    dumb.see(" ").0.send_control('c').unwrap();
    dumb.0.send_line("b.").unwrap();
    dumb.see("r1  b.").0.send_line(":quit").unwrap();
}
