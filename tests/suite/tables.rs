//! Tables come in as people save them, are kept whole, and go out again.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};
use worldviews::{Cell, KnowledgeBase};

use crate::generate::pick;
use crate::support::{Conversation, folder_with, for_seeds, list, run_in, strings};

const TABLE: &str = r#"#table "t.csv" : row(Id), name(Id,FullName), age(Id,years(Age))."#;
const CLEAN: &str = "id,Full name,age\n1,\"Zoë, \"\"Z\"\"\",58\n2,p. :- p.,\n3,,7.0\n";
const FACTS: [&str; 7] = [
    "age(1,years(58))",
    "age(3,years(7))",
    r#"name(1,"Zoë, \"Z\"")"#,
    r#"name(2,"p. :- p.")"#,
    "row(1)",
    "row(2)",
    "row(3)",
];

fn solved(table: &[u8]) -> (Value, String) {
    let folder = folder_with(&[("p.wv", TABLE)]);
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    let run = run_in(folder.path(), &["solve", "--json", "p.wv"], "");
    (run.objects().remove(0), run.err)
}

#[test]
fn a_table_gives_the_same_facts_however_it_is_saved() {
    let with = |delimiter: &str| CLEAN.replace(", ", "§").replace(',', delimiter).replace('§', ", ");
    let texts = [
        CLEAN.to_owned(),
        with(";"),
        with("\t"),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        format!("\n,,\n{}\n\n", CLEAN.replace("\n2", "\n,,\n\n2")),
        format!("sep=;\n{}", with(";").trim_end()),
        CLEAN.replace('\n', ",,\n").replace("id,", " ID ,").replace(",58", ", 58 "),
    ];
    let utf16: Vec<u8> = format!("\u{feff}{}", with("\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin]) {
        let (reply, warnings) = solved(&bytes);
        assert_eq!(
            (strings(&reply["world_views"][0]["known"]), &*warnings),
            (FACTS.map(String::from).into(), ""),
            "{reply}"
        );
    }
    let (reply, warnings) = solved(format!("Staff, by age\n\n,,\n{CLEAN}").as_bytes());
    assert_eq!(strings(&reply["world_views"][0]["known"]), FACTS);
    assert!(warnings.contains("is skipped as a title; the header is row 4"), "{warnings}");
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    for (names, expected) in [(&b"Zo\xc3\xab N\xc3\xba\xf1ez"[..], "Zoë Núñez"), (b"\x84Gru\xdf\x85\x93", "„Gruß…“")]
    {
        for mark in [&b""[..], b"\xef\xbb\xbf"] {
            let (reply, _) = solved(&[mark, b"id,full_name,age\n1,", names, b",\n"].concat());
            assert_eq!(reply["world_views"][0]["known"][0], format!("name(1,\"{expected}\")"));
        }
    }
}

#[test]
fn spaces_after_the_saved_rows_change_nothing() {
    let saved = include_str!("../../sessions/missing-data.ron");
    let folder = folder_with(&[("clean.ron", saved), ("spaced.ron", &saved.replace('\n', "  \n"))]);
    let [clean, spaced] = ["clean.ron", "spaced.ron"].map(|file| known(folder.path(), file, ""));
    assert!(clean == spaced && !clean.is_empty(), "{clean:?} {spaced:?}");
}

#[test]
fn a_damaged_table_is_refused_by_its_row() {
    for (table, expected) in [
        ("id,full_name,age\n1,a,2\n\n2,Smith, Jo,3\n", "t.csv, row 4: it has 4 cells, and the header 3"),
        ("id,full_name,age\n1,\"a\nb\",2\n2,\"Jo,3\n3,c,4\n", "t.csv, row 3: the cell `\"Jo,3` opens a quote"),
        ("id,full_name,age\n1,\"a,2\n2,\"b\",3\n", "t.csv, row 2: the cell"),
        ("id,name,age\n", "t.csv has no column `FullName`"),
        ("id,fullname,age,Age\n", "t.csv has more than one column `Age`"),
        ("\n\n", "t.csv is empty"),
        ("PK\u{3}\u{4}x", "t.csv is no text file"),
    ] {
        let (reply, _) = solved(table.as_bytes());
        assert!(reply["message"].as_str().is_some_and(|message| message.starts_with(expected)), "{reply}");
    }
}

#[test]
fn only_whole_numbers_are_integers() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_table("t", "v(V)", Some("v\n-3\n58.00\n007\nNA\n+4\n1e3\n2.5\n3000000000\n0\n\"a\nb\"")).unwrap();
    assert!(knowledge.notes()[0].to_string().contains("t, row 4: `007` under V is a string"));
    let values: Vec<String> =
        knowledge.query("v(V)").unwrap().bindings.into_iter().map(|mut each| each.remove(0).1).collect();
    assert_eq!(values.join(" "), r#"-3 0 58 "+4" "007" "1e3" "2.5" "3000000000" "NA" "a\nb""#);
}

fn random_rows(rng: &mut Rng, rows: &mut Vec<[&'static str; 2]>) {
    for _ in 0..rng.usize(1..4) {
        let row = [pick(rng, &["1", "2", "3", "x"]), pick(rng, &["", "1", "2", "y"])];
        let at = rng.usize(..=rows.len());
        match rng.u8(..3) {
            0 if at < rows.len() => _ = rows.remove(at),
            1 if at < rows.len() => rows[at] = row,
            _ => rows.insert(at, row),
        }
    }
}

#[test]
fn reloading_a_table_gives_what_its_facts_do() {
    let rules = "1 { v(X,1..2) } 1 :- k(X), !e(X,_). v(X,Y) :- e(X,Y). sure(X) :- k(X), K v(X,1). r(X,Z) :- e(X,Z). r(X,Z) :- r(X,Y), e(Y,Z).";
    for_seeds(40, |rng| {
        let folder = folder_with(&[("t.csv", "a,b\n")]);
        let path = folder.path().join("t.csv");
        let rules = format!("{rules} {}", pick(rng, &["", "other(X) :- !k(X)."]));
        let mut conversation =
            Conversation::with(&[], &format!("#table \"{}\" : k(A), e(A,B). {rules}", path.display()));
        let mut rows = Vec::new();
        for _ in 0..5 {
            let before = conversation.views();
            random_rows(rng, &mut rows);
            std::fs::write(&path, rows.iter().fold("a,b\n".to_owned(), |text, row| text + &row.join(",") + "\n"))
                .unwrap();
            let is_changed = !conversation.ask(":reload")["message"].as_str().unwrap().ends_with("no rule changed");
            let term = |cell: &str| if cell.parse::<u8>().is_ok() { cell.to_owned() } else { format!("{cell:?}") };
            let fact = |[a, b]: &[&str; 2]| {
                format!("k({}). ", term(a))
                    + &if b.is_empty() { String::new() } else { format!("e({},{}).", term(a), term(b)) }
            };
            let facts: String = rows.iter().map(fact).collect();
            assert_eq!(conversation.views(), Conversation::with(&[], &format!("{facts} {rules}")).views(), "{rows:?}");
            if is_changed && rng.bool() {
                conversation.ask(":undo");
                assert_eq!(conversation.views(), before);
                conversation.ask(":redo");
            }
        }
    });
}

#[test]
fn a_changed_row_is_all_that_is_grounded_again() {
    let table = |age: usize| {
        (1..300).fold("id,fullname,age\n".to_owned(), |text, id| {
            text + &format!("{id},n,{}\n", if id == 150 { age } else { 1 })
        })
    };
    let folder = folder_with(&[("t.csv", &table(1))]);
    let mut conversation =
        Conversation::with(&[], &TABLE.replace("t.csv", &folder.path().join("t.csv").display().to_string()));
    conversation.ask(":stats");
    std::fs::write(folder.path().join("t.csv"), table(2).replace("age\n", "age\n\n")).unwrap();
    assert!(conversation.ask(":reload")["message"].as_str().unwrap().ends_with("t.csv: 1 row changed"));
    assert_eq!(conversation.ask(":stats")["grounded"], 3);
    assert_eq!(conversation.ask(":why age(150,years(2))")["steps"][0]["row"], 152);
    assert_eq!(conversation.ask(":why row(7)")["steps"][0]["row"], 9);
    assert_eq!(conversation.ask(":verify")["confirmed"], true);
}

fn known(folder: &Path, file: &str, input: &str) -> Vec<String> {
    let run = run_in(folder, &["--json", file], format!("{input}\n:views\n"));
    assert_eq!(run.status, 0, "{}", run.out);
    strings(&run.objects().pop().unwrap()["world_views"][0]["known"])
}

#[test]
fn a_saved_table_opens_without_its_file_and_follows_it_where_it_moves() {
    let folder = folder_with(&[("a/data/t.csv", CLEAN), ("a/data/p.wv", TABLE)]);
    let root = folder.path();
    run_in(root, &["a/data/p.wv"], ":save a/k.ron\n:export a/k.lp\n:retract r1\np.\n:save plain.ron\n");
    assert!(std::fs::read_to_string(root.join("plain.ron")).unwrap().contains("format: 1,"));
    assert_eq!(std::fs::read_to_string(root.join("a/k.ron")).unwrap(), include_str!("../fixtures/format-2.ron"));
    std::fs::rename(root.join("a"), root.join("b")).unwrap();
    std::fs::write(root.join("b/data/t.csv"), "id,fullname,age\n9,,\n").unwrap();
    assert_eq!(known(root, "b/k.ron", ":reload"), ["row(9)"]);
    std::fs::remove_dir_all(root.join("b/data")).unwrap();
    assert_eq!(known(root, "b/k.ron", ":reload"), FACTS);
    assert_eq!(known(root, "b/k.lp", ""), FACTS);
    assert_eq!(known(root, "b/k.ron", r#":edit r1 #table "t.csv" : old(Age)."#), ["old(58)", "old(7)"]);
}

#[test]
fn answers_and_shares_go_out_as_tables() {
    let program = r#"v("=1+2";"a,b";"@x";-5;-f;f(1,"s")). w(1) :- not w(2). w(2) :- not w(1). w(3). 1 { c(1..3) } 1."#;
    let folder = folder_with(&[("p.wv", program), ("t.csv", CLEAN)]);
    let printed =
        |arguments: &[&str]| run_in(folder.path(), &[&["query", "--csv"], arguments, &["p.wv"]].concat(), "").out;
    assert_eq!(
        printed(&["v(X)"]),
        "X,all\n-5,true\n'-f,true\n'=1+2,true\n'@x,true\n\"a,b\",true\n\"f(1,\"\"s\"\")\",true\n"
    );
    assert_eq!(printed(&["w(N)"]), "N,all\n1,false\n2,false\n3,true\n");
    assert_eq!([printed(&["w(N), w(M), N > 3"]), printed(&["w(3)"])], ["N,M,all\n", "all\ntrue\n"]);
    assert_eq!(printed(&["--share", "c(X), X > 2"]), "X,share,holding,total,exact\n3,0.333333,1,3,true\n");
    let run = run_in(
        folder.path(),
        &["--json", "p.wv"],
        ":export o.csv\n?- w(N)\n:export t.csv\n:export o.csv\nz.\n:export o.csv\n",
    );
    let kinds: Vec<Value> = run.objects().iter().map(|reply| reply["kind"].clone()).collect();
    assert_eq!(json!(kinds), json!(["error", "answer", "error", "ok", "added", "error"]));
    assert_eq!(std::fs::read_to_string(folder.path().join("o.csv")).unwrap(), printed(&["w(N)"]));
}

#[test]
fn loading_a_table_offers_a_statement_that_works() {
    let folder = folder_with(&[("t.csv", "Title\nNo.;Größe;2020;not;no\n1;2;3;4;5\n")]);
    let refusal = run_in(folder.path(), &["solve", "--json", "t.csv"], "").objects().remove(0);
    let statement = refusal["hint"].as_str().unwrap().lines().last().unwrap();
    let replies = run_in(folder.path(), &["--json"], format!("{statement}\n:views\n")).objects();
    assert_eq!(list(&replies[1]["world_views"][0]["known"]).len(), 5, "{statement}");
}

#[test]
fn no_part_of_an_exported_cell_starts_a_formula() {
    let program = "v(\"x;=1+1\";\"x; \\\"@a\";\"x\t+1\";\"x\\n-1\";\"＝1+1\";\"＠a\";\"x;y-z\").";
    let folder = folder_with(&[("p.wv", program)]);
    let printed = run_in(folder.path(), &["query", "--csv", "v(X)", "p.wv"], "").out;
    let mut cells: Vec<String> =
        csv::Reader::from_reader(printed.as_bytes()).records().map(|row| row.unwrap()[0].to_owned()).collect();
    cells.sort();
    assert_eq!(cells, ["'＝1+1", "'＠a", "x\t'+1", "x\n'-1", "x;' \"@a", "x;'=1+1", "x;y-z"]);
}

/// Two programs, each with a `staff.csv` of its own.
fn two_years() -> tempfile::TempDir {
    let program = r#"#table "staff.csv" : p(Name)."#;
    folder_with(&[
        ("y23/m.wv", program),
        ("y23/staff.csv", "name,age\nAda,36\n"),
        ("y24/m.wv", program),
        ("y24/staff.csv", "name,age\nBo,41\n"),
        ("y25/m.wv", program),
    ])
}

#[test]
fn an_edited_table_keeps_its_own_rows() {
    let folder = two_years();
    let root = folder.path();
    let edited = |template: &str| format!(":edit r2 #table \"staff.csv\" : {template}.");
    run_in(root, &["y23/m.wv", "y24/m.wv"], ":save both.ron\n");
    for has_stranger in [false, true] {
        if has_stranger {
            std::fs::write(root.join("staff.csv"), "name,age\nCy,17\n").unwrap();
        }
        assert_eq!(known(root, "y23/m.wv", &format!(":load y24/m.wv\n{}", edited("q(Age)"))), [r#"p("Ada")"#, "q(41)"]);
        assert_eq!(known(root, "both.ron", &edited("q(Age)")), [r#"p("Ada")"#, "q(41)"]);
    }
    std::fs::remove_dir_all(root.join("y24")).unwrap();
    assert_eq!(known(root, "both.ron", &edited("q(Name)")), [r#"p("Ada")"#, r#"q("Bo")"#]);
}

#[test]
fn a_table_that_is_not_found_takes_no_other_in_silence() {
    let folder = two_years();
    let typed = r#"#table "staff.csv" : q(Age)."#;
    let run = |files: &[&str], input: &str| {
        let run = run_in(folder.path(), files, input);
        run.out + &run.err
    };
    for (said, expected) in [
        (run(&["y23/m.wv", "y25/m.wv"], ""), "cannot read staff.csv"),
        (run(&["y23/m.wv", "y24/m.wv"], typed), "r1 and r2 have different tables of that name"),
        (run(&["y24/m.wv"], typed), "staff.csv is not found, so the table of r1 is taken"),
        (run(&["y24/m.wv"], typed), "q(41)"),
    ] {
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn frames_of_one_name_keep_their_own_rows() {
    let mut knowledge = KnowledgeBase::new();
    for cell in [Cell::Integer(1), Cell::Text(" 2.0 ")] {
        knowledge.add_frame("frame", "p(A)", &[("unread", &[]), ("a", &[cell, Cell::Empty])]).unwrap();
    }
    knowledge.replace(2, r#"#table "frame" : q(A)."#).unwrap();
    assert_eq!(knowledge.world_view(1).unwrap().unwrap().known, ["p(1)", "q(2)"]);
    let lacking = knowledge.replace(2, r#"#table "frame" : q(B)."#).unwrap_err();
    assert!(lacking.message().ends_with("have no column `B`"), "{lacking}");
    let uneven = knowledge.add_frame("frame", "p(A,B)", &[("a", &[Cell::Empty]), ("b", &[])]).unwrap_err();
    assert_eq!(uneven.message(), "frame: the column `b` has 0 cells, and `a` 1");
}

#[test]
fn a_wide_table_gives_each_column_its_facts() {
    let joined = |cell: &dyn Fn(usize) -> String| (0..800).map(cell).collect::<Vec<_>>().join(",");
    let text = format!("{}\n{}\n", joined(&|at| format!("c{at}")), joined(&|at| (at * 3).to_string()));
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_table("t", &joined(&|at| format!("p({0},C{0})", 799 - at)), Some(&text)).unwrap();
    assert_eq!(knowledge.query("p(X,Y), Y = 3 * X").unwrap().bindings.len(), 800);
}
