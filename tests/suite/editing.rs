//! Changing rules in place, and saving over files without harm.

use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use worldviews::KnowledgeBase;

use crate::support::{Conversation, folder_with, program_in, run_in, transcript};

#[test]
fn a_rule_is_replaced_in_place() {
    let mut knowledge = KnowledgeBase::with_options(&["--threads", "1"]).unwrap();
    insta::assert_snapshot!(transcript(
        &mut knowledge,
        [
            "a. b. c. d. e. f.",
            ":edit r2 x :- a",
            ":list r1-r3 r6",
            ":undo",
            ":list 2",
            ":edit r2 x :- .",
            ":edit r2 x(. ",
            ":edit r2 x. y.",
            ":edit r2 ?- x",
            ":retract r2-r4 r6",
            ":retract r2-r4",
            ":list",
        ]
    ));
}

#[test]
fn a_replaced_rule_keeps_its_comments_and_spares_the_rest() {
    let mut conversation = Conversation::with(&[], "d(1..50). p(X) | q(X) :- d(X).\n% Above.\na | b. % Beside.");
    conversation.ask(":stats");
    conversation.ask(":edit r3 a | b | c.");
    let stats = conversation.ask(":stats");
    assert_eq!((&stats["grounded"], &stats["solved"]), (&1.into(), &1.into()));
    let path = folder_with(&[]).keep().join("out.wv");
    conversation.ask(&format!(":export {}", path.display()));
    assert!(std::fs::read_to_string(&path).unwrap().ends_with("% Above.\na | b | c. % Beside.\n"));
    std::fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

/// What a script says, where the editor is a line for the shell.
fn edited(editor: &str, script: &str) -> String {
    let folder = folder_with(&[]);
    let mut command = program_in(folder.path());
    command.env_remove("VISUAL").env("EDITOR", editor).env("TMPDIR", folder.path());
    let output = assert_cmd::Command::from_std(command).write_stdin(script).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn the_editor_s_difference_is_one_change() {
    let script =
        "one.\n% Two.\nwet :- rain, outside.\n:notation asp\nthree :- not one.\nfour.\n:edit\n:list\n:undo\n:list\n";
    let said = edited("sed -i -e 's/^wet.*/rain.\\nwet :- rain./' -e /^four/d", script);
    assert!(said.contains("1 rule added, 1 rule changed, 1 rule removed"), "{said}");
    assert!(said.contains("r1  one.\nr2  wet :- rain.\nr3  three :- not one.\nr5  rain.\nundid :edit"), "{said}");
    assert!(said.contains("r2  wet :- rain, outside.\nr3  three :- not one.\nr4  four.\n"), "{said}");
    assert!(edited("true", script).contains("no rule changed"));
    assert!(edited("false", script).contains("the editor `false` failed"));
}

#[test]
fn tables_of_one_name_keep_their_rows_in_the_editor() {
    let program = r#"#table "t.csv" : p(A)."#;
    let folder = folder_with(&[("x/m.wv", program), ("x/t.csv", "a\n1"), ("y/m.wv", program), ("y/t.csv", "a\n2")]);
    let script = format!(":load {0}/x/m.wv\n:load {0}/y/m.wv\n:edit\n?- q(X)\n", folder.path().display());
    for (editor, expected) in [
        ("sed -i '1s/p(A)/q(A)/'", "X = 1"),
        ("sed -i '2s/p(A)/q(A)/'", "X = 2"),
        ("sed -i 1d", "r1 and r2 have different tables called t.csv"),
        ("true", "no rule changed"),
    ] {
        let said = edited(editor, &script);
        assert!(said.contains(expected), "{editor}: {said}");
    }
}

#[test]
fn a_text_with_an_error_changes_nothing_and_is_kept() {
    let said = edited("sed -i -e 's/broken(/mended/' -e 's/^a.$/a. broken(./'", "a.\n:edit\n:list\n:edit\n:list\n");
    assert!(said.contains("r1  a.\n1 rule added\n") && said.contains("r1  a.\nr2  mended.\n"), "{said}");
    assert!(said.contains("nothing has changed; :edit goes on with your text"), "{said}");
}

#[test]
fn saving_keeps_links_modes_and_owners() {
    let folder = folder_with(&[
        ("hard.ron", "old"),
        ("private.ron", "old"),
        (".worldviews-draft-0000000000000000-61c88646", "stale"),
        (".worldviews-draft-0000000000000000-00000000", "mine"),
        (".worldviews-backup", "mine"),
        (".hard.ron.whole", "mine"),
        (".worldviews-notes.txt", "mine"),
    ]);
    let path = |name: &str| folder.path().join(name);
    symlink("later.ron", path("dangling.ron")).unwrap();
    std::fs::hard_link(path("hard.ron"), path("twin.ron")).unwrap();
    std::fs::set_permissions(path("private.ron"), PermissionsExt::from_mode(0o640)).unwrap();
    // Only root can give a file away.
    std::os::unix::fs::chown(path("private.ron"), Some(1234), Some(1234)).ok();
    let identity = || path("private.ron").metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = identity();
    assert_eq!(run_in(folder.path(), &[], "p.\n:save! dangling.ron\n:save! hard.ron\n:save! private.ron\n").status, 0);
    assert!(path("dangling.ron").is_symlink() && identity() == before);
    for name in ["later.ron", "twin.ron", "private.ron"] {
        assert!(std::fs::read_to_string(path(name)).unwrap().contains("\"p.\""), "{name}");
    }
    let names = std::fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let hidden = names.filter(|name| name.starts_with('.'));
    assert_eq!(hidden.map(|name| std::fs::read_to_string(path(&name)).unwrap()).collect::<Vec<_>>(), ["mine"; 4]);
}

#[test]
fn the_draft_of_a_private_file_is_private() {
    let folder = folder_with(&[("private.ron", "old")]);
    let path = folder.path().join("private.ron");
    let mut knowledge = KnowledgeBase::new();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
    knowledge.add(&"p. ".repeat(5_000)).unwrap();
    let saver = std::thread::spawn(move || {
        for _ in 0..20 {
            knowledge.save(&path).unwrap();
        }
    });
    let mut modes = std::collections::BTreeSet::from([0o600]);
    while !saver.is_finished() {
        modes.extend(
            std::fs::read_dir(folder.path())
                .unwrap()
                .filter_map(|file| Some(file.ok()?.metadata().ok()?.mode() & 0o777)),
        );
    }
    saver.join().unwrap();
    assert_eq!(modes, [0o600].into());
}

#[test]
fn the_signals_of_an_editor_are_its_own() {
    for signal in ["INT", "QUIT"] {
        // As the keys do, it signals the prompt and the shell too.
        let editor = format!("sh -c 'trap \"\" {signal}; kill -{signal} '$PPID' '$$'; echo two. >> \"$0\"'");
        let said = edited(&editor, "one.\n:edit\n:list\n");
        assert!(said.contains("1 rule added") && !said.contains("error"), "{said}");
    }
}

#[test]
fn an_editor_that_returns_at_once_keeps_its_file() {
    // The second run of this editor stands for the user, who has saved meanwhile.
    let said = edited(
        "f() { if [ -e \"$1.open\" ]; then echo two. >> \"$1\"; else touch \"$1.open\"; fi; }; f",
        "one.\n:edit\n:edit\n",
    );
    assert!(said.contains("--wait") && said.contains("added   r2  two."), "{said}");
}

#[test]
fn an_unfinished_text_is_not_dropped_in_silence() {
    let said = edited("echo 'broken(' >>", "one.\n:edit\ntwo.\n:edit\n");
    assert!(said.contains("that text stays in"), "{said}");
}
