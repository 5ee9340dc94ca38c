//! Input that can be read only once gives what a file would, and nothing is written beside a stream.

use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Run, folder_with, run, run_in};

/// Runs a line of bash in a folder. There, `wv` is the program, and `feed FILE PIPE` writes a file to a new named pipe, once.
/// Every wait ends by the time limit, which is far more than any of these runs needs.
fn shell(folder: &Path, line: &str) -> Run {
    let prelude = r#"wv() { "$BINARY" "$@" --time-limit "${LIMIT:-60}"; }
        feed() { rm -f "$2"; mkfifo "$2"; timeout 60 cp "$1" "$2" >/dev/null 2>&1 & }"#;
    let mut command = Command::new("bash");
    command.current_dir(folder).env("BINARY", BINARY).env("WORLDVIEWS_STATE", folder.join("state"));
    let output = command.args(["-c", &format!("{prelude}\n{line}")]).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// Ways to give the file `in` to a `CALL`, each with the name that messages then have for it.
const WAYS: [(&str, &str); 9] = [
    ("cat in | CALL -", "input"),
    ("CALL - < in", "input"),
    ("cat in | CALL /dev/stdin", "/dev/stdin"),
    ("CALL /dev/fd/7 7< <(cat in)", "/dev/fd/7"),
    ("feed in pipe; CALL pipe", "pipe"),
    ("feed in tweety; CALL tweety", "tweety"),
    ("feed in pipe; CALL <(echo '#include \"pipe\".')", "pipe"),
    ("cat in | CALL <(echo '#include \"/dev/stdin\".')", "/dev/stdin"),
    ("cat in | CALL - - /dev/stdin", "input"),
];

#[test]
fn every_subcommand_reads_a_stream_as_it_does_a_file() {
    for (program, call, said) in [
        ("colour(r). {p(C) : color(C)}.", "wv check", "did you mean `colour`?"),
        ("p :- , q. r(X) :- . s :- K K.", "wv check", "error"),
        ("#const n = 1. p(1..n). :- !p(2).", "wv solve --least n=1..3", "p(2)"),
        ("p(1). {p(2)}.", "wv query --why 'p(X)'", "X = 1"),
        ("p(1). {p(2)}.", "wv query --csv --share 'p(X)'", "2,0.500000"),
    ] {
        let folder = folder_with(&[("in", program)]);
        let plain = shell(folder.path(), &format!("{call} in"));
        assert!(format!("{}{}", plain.out, plain.err).contains(said), "{}{}", plain.out, plain.err);
        for (way, name) in WAYS {
            let piped = shell(folder.path(), &way.replace("CALL", call));
            let as_of_file = |text: &str| -> String {
                let lines = text.lines().filter(|line| !line.contains("more than once"));
                lines.map(|line| line.replace(&format!("─ {name}:"), "─ in:") + "\n").collect()
            };
            assert_eq!(piped.status, plain.status, "{way}: {call}");
            assert_eq!([as_of_file(&piped.out), as_of_file(&piped.err)], [&*plain.out, &plain.err], "{way}: {call}");
        }
    }
}

#[test]
fn reloading_keeps_what_a_stream_gave() {
    let folder = folder_with(&[("in", "p."), ("main.wv", "#include \"pipe\"."), ("k.wv", "k.")]);
    for call in [
        "wv <(cat in) k.wv <<< $SCRIPT",
        "feed in pipe; wv pipe k.wv <<< $SCRIPT",
        "feed in pipe; wv main.wv k.wv <<< $SCRIPT",
        "feed in pipe; wv <<< $':load pipe k.wv\\n'$SCRIPT",
        "feed in pipe; wv k.wv <<< $'#include \"pipe\".\\n'$SCRIPT",
        "feed in pipe; wv main.wv k.wv <<< $':load main.wv\\n'$SCRIPT",
        "wv /dev/fd/7 k.wv 7< <(cat in) <<< $':load /dev/fd/7\\n'$SCRIPT",
        "wv <(echo '#include \"in\".') k.wv <<< $SCRIPT",
    ] {
        let run = shell(folder.path(), &format!("SCRIPT=$':reload\\n:reload\\n?- p & k'; {call}"));
        assert!(
            run.status == 0 && run.out.contains("\nyes") && !run.out.contains("removed"),
            "{call}: {}{}",
            run.out,
            run.err
        );
    }
}

#[test]
fn reloading_follows_a_file_that_a_text_includes() {
    let folder = folder_with(&[("a.wv", "a."), ("b.wv", "b.")]);
    let mut knowledge = worldviews::KnowledgeBase::new();
    knowledge.add(&format!("#include {:?}.", folder.path().join("a.wv"))).unwrap();
    knowledge.load(folder.path().join("b.wv")).unwrap();
    std::fs::write(folder.path().join("a.wv"), "a. c.").unwrap();
    knowledge.execute(":reload");
    assert!(knowledge.query("a & b & c").unwrap().all);
}

#[test]
fn a_named_pipe_can_be_loaded_anew_or_deleted() {
    let folder = folder_with(&[]);
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut knowledge = worldviews::KnowledgeBase::new();
    for text in ["p.", "q."] {
        std::thread::scope(|scope| {
            scope.spawn(|| std::fs::write(&pipe, text).unwrap());
            knowledge.load(&pipe).unwrap();
        });
    }
    std::fs::remove_file(pipe).unwrap();
    assert!(knowledge.execute(":reload").iter().all(|reply| reply.error().is_none()));
    assert!(knowledge.query("q & !p").unwrap().all);
}

#[test]
fn tables_share_a_stream_and_keep_its_rows() {
    let tables = |file: &str| format!("#table \"{file}\" : a(A). #table \"{file}\" : b(B).");
    let folder =
        folder_with(&[("in", "a,b\n1,2\n"), ("stdin.wv", &tables("/dev/stdin")), ("pipe.wv", &tables("t.csv"))]);
    for call in ["cat in | wv check stdin.wv", "feed in t.csv; wv check pipe.wv"] {
        assert_eq!(shell(folder.path(), call).out, "no errors and no warnings\n", "{call}");
    }
    assert!(shell(folder.path(), "mkfifo idle.csv; wv solve idle.csv").err.contains("`#table \"idle.csv\""));
    for call in [
        "cat in | wv query 'a(1) & b(2)' stdin.wv",
        "feed in t.csv; wv pipe.wv <<< $':reload\\n:edit r1 #table \"t.csv\" : c(A).\\n:save k\\n?- c(1) & b(2)'",
        "wv k.ron <<< $':reload\\n?- c(1) & b(2)'",
    ] {
        let run = shell(folder.path(), call);
        assert!(run.status == 0 && run.out.contains("yes"), "{call}: {}{}", run.out, run.err);
    }
}

#[test]
fn a_saved_knowledge_base_opens_from_a_stream() {
    let folder = folder_with(&[]);
    run_in(folder.path(), &[], "p.\n:save in.ron\n");
    assert!(shell(folder.path(), "wv query p - < in.ron").out.starts_with("yes"));
    for call in ["wv <(cat in.ron) k.wv", "feed in.ron pipe.ron; wv pipe.ron k.wv"] {
        let run = shell(folder.path(), &format!("echo k. > k.wv; {call} <<< $'q.\\n:reload\\n?- p & q & k\\n:save'"));
        assert!(run.out.contains("\nyes") && run.err.contains("has no file yet"), "{call}: {}{}", run.out, run.err);
    }
}

#[test]
fn a_script_cannot_read_itself() {
    for line in [":load /dev/stdin", "#include \"/dev/fd/0\".", "#table \"/dev/stdin\" : p(X)."] {
        let run = run(&[], format!("{line}\nq.\n?- q\n"));
        assert!(run.err.contains("standard input holds the script") && run.out.contains("yes"), "{}", run.err);
    }
    let folder = folder_with(&[("a.wv", "#include \"-\".")]);
    assert!(run_in(folder.path(), &[], ":load a.wv\n").err.contains("standard input holds the script"));
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let folder = folder_with(&[("table.wv", "#table \"silent\" : p(X).")]);
    for call in ["solve silent", "check silent", "solve - <> silent", "solve table.wv", "<<< ':load silent'"] {
        let run = shell(folder.path(), &format!("rm -f silent; mkfifo silent; LIMIT=0.2 wv {call}"));
        assert!(run.status == 3 && run.err.contains("time limit"), "{call}: {}", run.err);
    }
}

#[test]
fn nothing_is_written_to_a_stream_or_beside_it() {
    let folder = folder_with(&[]);
    let setup = "mkfifo pipe pipe.ron pipe.csv pipe.wv pipe.html; ln -s /dev/fd/1 out; ln -s /dev/fd/1 out.ron";
    assert_eq!(shell(folder.path(), setup).status, 0);
    let commands = ["save", "save!", "export", "export!"];
    let targets = ["-", "/dev/fd/1", "out", "out.ron", "pipe", "pipe.ron", "pipe.csv", "pipe.wv", "pipe.html"];
    let script: String = commands.iter().flat_map(|verb| targets.map(|path| format!(":{verb} {path}\n"))).collect();
    std::fs::write(folder.path().join("script"), format!("p.\n?- p\n:why\n{script}")).unwrap();
    for call in ["wv < script", "wv < script > log"] {
        let run = shell(folder.path(), call);
        assert_eq!(run.err.matches("it is a stream or a device").count(), script.lines().count(), "{}", run.err);
    }
    assert!(std::fs::read_to_string(folder.path().join("log")).unwrap().starts_with("r1  p."));
    let kinds: Vec<_> = folder.path().read_dir().unwrap().map(|file| file.unwrap().file_type().unwrap()).collect();
    assert_eq!((kinds.len(), kinds.iter().filter(|kind| kind.is_fifo()).count()), (9, 5));
}
