//! Saving loses nothing, and files load however people saved them.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use serde_json::json;
use worldviews::KnowledgeBase;

use crate::generate::{Kind, small_case};
use crate::programs::plain_program;
use crate::support::{BINARY, Conversation, folder_with, for_seeds, list, program_in, run_in};

const FORMAT_1: &str = include_str!("../fixtures/format-1.ron");

#[test]
fn format_1_opens_whole() {
    let folder = folder_with(&[("old.ron", FORMAT_1)]);
    let objects =
        run_in(folder.path(), &["--json", "old.ron"], ":views all\n:list\nextra.\n:undo\n:notation\n:save new.ron\n")
            .objects();
    assert_eq!((&objects[0]["semantics"], &objects[0]["base"]), (&json!("g94"), &json!("supported")));
    assert_eq!(
        objects[0]["world_views"][0]["known"],
        json!(["free(1)", "free(2)", "free(3)", "name(\"Zoë \\\"Z\\\"\")"])
    );
    let numbers: Vec<_> = list(&objects[1]["rules"]).iter().map(|rule| rule["rule"].as_str().unwrap()).collect();
    assert_eq!((numbers, &objects[2]["rule"]), (vec!["r1", "r2", "r4", "r5", "r6", "r7"], &json!("r9")));
    assert!(objects[4]["message"].as_str().unwrap().starts_with("notation asp"));
    let saved = std::fs::read_to_string(folder.path().join("new.ron")).unwrap();
    assert_eq!(saved, FORMAT_1.replace("next_rule: 9", "next_rule: 10"));
}

#[test]
fn what_is_typed_is_saved_as_typed() {
    let folder = folder_with(&[]);
    run_in(
        folder.path(),
        &[],
        "% about p\np :-   % why\n  not q. % a remark\n#notation asp.\nr :- not p.\n% the end\n:save ~/my rules\n",
    );
    let exported = run_in(folder.path(), &["my rules.ron"], ":export out.wv\n");
    assert_eq!(exported.status, 0, "{}", exported.err);
    let text = std::fs::read_to_string(folder.path().join("out.wv")).unwrap();
    assert_eq!(text, "#semantics se16.\n% about p\np :-   % why\n  not q. % a remark\nr :- !p.\n% the end\n");
}

#[test]
fn damaged_files_change_nothing() {
    let cases = [
        (&FORMAT_1[..FORMAT_1.len() / 2], "cut short"),
        ("", "cut short"),
        (&FORMAT_1.replace("format: 1", "format: 4"), "newer"),
        ("(format: 7, chapters: [Intro(1), {\"a\": 2}])", "newer"),
        (&FORMAT_1.replace("number: 2", "number: 1"), "two of its rules"),
        (&FORMAT_1.replace("g94", "g49"), "unknown semantics"),
        (&FORMAT_1.replace("slot(1..n).", "slot(1..n"), "rule 2 is damaged"),
        (&FORMAT_1.replace("remark:", "remrak:"), "remrak"),
    ];
    for (text, cause) in cases {
        let folder = folder_with(&[("bad.ron", text)]);
        let objects = run_in(folder.path(), &["--json"], "kept.\n:load bad.ron\n:list\n").objects();
        assert!(objects[1]["message"].as_str().unwrap().contains(cause), "{}", objects[1]);
        assert_eq!(objects[2]["rules"], json!([{"rule": "r1", "text": "kept."}]));
    }
}

#[test]
fn a_file_that_the_session_does_not_know_is_not_overwritten() {
    let folder = folder_with(&[("other.ron", FORMAT_1), ("source.lp", "mine.")]);
    let path = folder.path().join("other.ron");
    let mut conversation = Conversation::with(&[], "p.");
    let save = format!(":save {}", path.display());
    assert!(conversation.try_ask(&save)["message"].as_str().unwrap().contains("was not loaded"));
    assert_eq!(
        conversation.try_ask(&format!(":export {}", folder.path().join("source.lp").display()))["kind"],
        "error"
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), FORMAT_1);
    conversation.ask(&save.replace(":save", ":save!"));
    conversation.ask(":save");
    std::fs::write(&path, FORMAT_1).unwrap();
    assert!(conversation.try_ask(":save")["message"].as_str().unwrap().contains("changed on disk"));
}

#[test]
fn a_failed_save_leaves_the_old_file() {
    let folder = folder_with(&[("kb.ron", FORMAT_1), ("script", &format!("{}\n:save\n", "more(1).\n".repeat(500)))]);
    let path = folder.path().join("kb.ron");
    // A limit on the size of files stands in for a full disk.
    let full = std::process::Command::new("sh")
        .current_dir(&folder)
        .args(["-c", "ulimit -f 4; exec \"$0\" kb.ron < script", BINARY])
        .output()
        .unwrap();
    assert!(
        full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains("cannot write"),
        "{full:?}"
    );
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o444)).unwrap();
    for target in [":save", ":save missing/kb.ron", ":save kb.ron/kb.ron"] {
        assert!(run_in(folder.path(), &["kb.ron"], format!("p.\n{target}\n")).err.contains("cannot write"), "{target}");
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), FORMAT_1);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2, "a draft was left behind");
}

#[test]
fn a_kill_while_saving_leaves_a_whole_file() {
    let folder = folder_with(&[("many.wv", &(0..2000).map(|number| format!("p({number}).\n")).collect::<String>())]);
    run_in(folder.path(), &["many.wv"], ":save kb.ron\n");
    for_seeds(15, |rng| {
        let mut child = program_in(folder.path())
            .args(["--json", "kb.ron"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.as_mut().unwrap().write_all(":save\n".repeat(1000).as_bytes()).unwrap();
        std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        std::thread::sleep(std::time::Duration::from_micros(rng.u64(..30_000)));
        child.kill().unwrap();
        child.wait().unwrap();
        let mut knowledge = KnowledgeBase::new();
        knowledge.load(folder.path().join("kb.ron")).unwrap();
        assert_eq!(knowledge.world_views(None).unwrap().views[0].known.len(), 2000);
    });
}

#[test]
fn encodings_and_line_endings() {
    let clean = "% Zoë’s rules\nname(\"Zoë\").\np | q :- name(_).\nr :- not p.\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{clean}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let windows = clean.chars().map(|c| if c == '’' { 0x92 } else { c as u8 }).collect();
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{a0}"),
        clean.trim().to_owned(),
    ];
    let encoded = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        windows,
    ];
    for (index, bytes) in texts.map(String::into_bytes).into_iter().chain(encoded).enumerate() {
        let folder = folder_with(&[]);
        std::fs::write(folder.path().join("my rules.wv"), &bytes).unwrap();
        let views = run_in(folder.path(), &["--json"], ":load my rules.wv\n:views\n").objects().remove(1);
        assert_eq!(views["world_views"][0]["known"], json!(["name(\"Zoë\")", "r"]), "variant {index}");
        let script = run_in(folder.path(), &[], bytes);
        assert!(
            script.status == 0 && script.out.contains("known: name(\"Zoë\")"),
            "variant {index} as a script: {}",
            script.err
        );
    }
}

/// Exports to a file and loads that; `None` if the notation cannot express the rules.
fn exported(conversation: &mut Conversation, name: &str) -> Option<(Conversation, String)> {
    let folder = folder_with(&[]);
    let path = folder.path().join(name);
    let reply = conversation.try_ask(&format!(":export {}", path.display()));
    if reply["kind"] == "error" {
        assert!(reply["message"].as_str().unwrap().starts_with("asp notation cannot express r"), "{reply}");
        return None;
    }
    let mut loaded = Conversation::new(&[]);
    let text = std::fs::read_to_string(&path).unwrap();
    loaded.0.load(&path).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Some((loaded, text))
}

#[test]
fn export_keeps_the_meaning_in_the_other_notation() {
    let mut translated = 0;
    for_seeds(300, |rng| {
        let kind = crate::generate::pick(rng, &[Kind::Literals, Kind::Literals, Kind::FirstOrder]);
        let (program, ground) = small_case(rng, kind);
        let mut original = Conversation::like(&ground, &program);
        if let Some((mut copy, text)) = exported(&mut original, "out.lp") {
            assert_eq!(copy.views(), original.views(), "{program}\n{text}");
            translated += 1;
        }
        let mut original = Conversation::new(&["--notation", "asp", "--base", "stable"]);
        if original.0.add(&plain_program(rng)).is_ok()
            && let Some((mut copy, text)) = exported(&mut original, "out.wv")
        {
            assert_eq!(copy.views(), original.views(), "{text}");
        }
    });
    assert!(translated > 150);
}

/// In format 1, a lone `%` hides nothing in a block comment, so `hidden.` is part of one.
#[test]
fn stored_comments_stay_comments() {
    let text = r#"(format: 1, semantics: "se16", notation: "paper", next_rule: 3, notes: "%* 50% *%", rules: [
        (number: 1, notation: "paper", comment: "%*\n% %*\n*%\nhidden.\n% *%", text: "a."),
        (number: 2, notation: "paper", text: "b :- %* 5% *% a.")])"#;
    let folder = folder_with(&[("old.ron", text)]);
    let mut conversation = Conversation::new(&[]);
    conversation.0.load(folder.path().join("old.ron")).unwrap();
    assert_eq!(conversation.views(), [[["a", "b"]]]);
}
