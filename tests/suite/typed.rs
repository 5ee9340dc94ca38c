//! Typed columns and the options of `#table`.

use worldviews::{Cell, KnowledgeBase};

use crate::decimals::decimal;
use crate::generate::pick;
use crate::support::{counting_seeds, folder_with, run_in, transcript};

/// The terms that a field gives for a column of cells, or the message of its error.
fn read(field: &str, cells: &[&str], options: &str) -> Result<Vec<String>, String> {
    let csv: String = cells.iter().enumerate().map(|(row, cell)| format!("{row}\t{cell}\n")).collect();
    let mut knowledge = KnowledgeBase::new();
    let added = knowledge.add_table("t", &format!("v(#row,#{field}(X)) {options}"), Some(&format!("n\tx\n{csv}")));
    added.map_err(|error| error.message().to_owned())?;
    Ok(knowledge.query("v(R,X)").unwrap().bindings.into_iter().map(|mut pairs| pairs.remove(1).1).collect())
}

#[test]
fn each_spelling_gives_its_value() {
    let cases: [(&str, &[&str], &str, &str); 23] = [
        ("number", &["8.3945900000000009", "1.0000000000000001"], "", "8.39459 1.0000000000000001"),
        ("number", &["1250.5", "1,250.50", "1.25E+03", "$1250.50", ".5", "007"], "", "1250.5 1250.5 1250 1250.5 0.5 7"),
        ("number", &["12.000", "1.250,50", "1 250,5", "3"], "", "12000 1250.5 1250.5 3"),
        ("number", &["12.000", "0.125"], "", "12 0.125"),
        ("number", &["12.000"], "[decimal = \",\"]", "12000"),
        ("number", &["12 %", "0", "2.5%"], "", "12 0 2.5"),
        ("number", &["($1,200.00)", "-$5", "$-5", "−7", "8-", "+9"], "", "-1200 -5 -5 -7 -8 9"),
        ("number", &["12,34,567.5", "1'000", "5000000000", "1e-05"], "", "1234567.5 1000 5000000000 0.00001"),
        ("number", &["NA", "n/a", "NaN", "null", "?", "-", "", "4"], "", "4"),
        ("number", &["-99", "-99.0", "4", "none"], "[missing = (-99; none)]", "4"),
        ("date", &["2024-03-04", "2024/3/4", "20240304", "2024-03-04T23:59:00Z"], "", "D D D D"),
        ("date", &["4.3.2024", "04.03.2024 10:15"], "", "D D"),
        ("date", &["4 Mar 2024", "March 4th, 2024", "Mon, 04-MAR-2024 1:00 PM"], "", "D D D"),
        ("date", &["3/4/2024", "3/25/2024"], "", "D date(2024,3,25)"),
        ("date", &["4/3/2024", "25/3/2024"], "", "D date(2024,3,25)"),
        ("date", &["4/3/2024", "2024-03-04"], "[dates = dmy]", "D D"),
        ("date", &["3.4.2024"], "[dates = mdy]", "D"),
        ("date", &["4/4/2024", "NA"], "", "date(2024,4,4)"),
        ("date", &["4-Mar-24", "1-Jan-69"], "[dates = dmy]", "D date(1969,1,1)"),
        ("flag", &["TRUE", "no", "Yes", "0", "1.0", "?"], "", "true false true false true"),
        ("text", &["007", "58", "58.0", "NA"], "", r#""007" "58" "58.0" "NA""#),
        ("text", &["a", "NA"], "[missing = \"NA\"]", r#""a""#),
        ("text", &["", "a"], "", r#""a""#),
    ];
    for (field, cells, options, expected) in cases {
        let terms = read(field, cells, options).map(|terms| terms.join(" "));
        assert_eq!(terms, Ok(expected.replace('D', "date(2024,3,4)")), "{cells:?}");
    }
}

#[test]
fn a_cell_that_does_not_fit_is_an_error_with_its_row() {
    let cases: [(&str, &[&str], u32); 19] = [
        ("number", &["5", "12.000"], 3),
        ("number", &["1,250"], 2),
        ("number", &["1.5", "1,5"], 3),
        ("number", &["$5", "€5"], 3),
        ("number", &["0.5", "12%"], 3),
        ("number", &["1", "5k"], 3),
        ("number", &["65+"], 2),
        ("number", &["5-10"], 2),
        ("number", &["1,25,0"], 2),
        ("number", &["1234567890123456789"], 2),
        ("number", &["1e999999999"], 2),
        ("date", &["3/4/2024"], 2),
        ("date", &["25/3/2024", "3/25/2024"], 3),
        ("date", &["2024-03-04", "25/3/2024"], 3),
        ("date", &["2023-02-29"], 2),
        ("date", &["45355"], 2),
        ("date", &["2024-03-04 to 2024-03-09"], 2),
        ("date", &["10/11/12"], 2),
        ("flag", &["yes", "2"], 3),
    ];
    for (field, cells, row) in cases {
        let outcome = read(field, cells, "");
        assert!(
            outcome.as_ref().is_err_and(|message| message.contains(&format!("row {row}:"))),
            "{cells:?}: {outcome:?}"
        );
    }
}

#[test]
fn a_column_in_any_one_spelling_is_read_rightly_or_refused() {
    counting_seeds(600, 400, |rng| {
        let (group, mark) = pick(rng, &[("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]);
        let (before, after) = pick(rng, &[("", ""), ("$", ""), ("", " €"), ("", "%")]);
        let places = pick(rng, &[0, 2, 3]);
        let amounts: Vec<i64> =
            (0..rng.usize(1..4)).map(|_| rng.i64(-300..3000) * pick(rng, &[1, 100, 100_000])).collect();
        let amounts: Vec<i64> =
            amounts.into_iter().map(|all| if places == 0 { all / 100 * 100 } else { all }).collect();
        let spelt = |&hundredths: &i64| {
            let mut whole = (hundredths.abs() / 100).to_string();
            for at in (1..whole.len()).rev().skip(2).step_by(3) {
                whole.insert_str(at, group);
            }
            let fraction = if places == 0 {
                String::new()
            } else {
                format!("{mark}{:0<places$}", format!("{:02}", hundredths.abs() % 100))
            };
            format!("{}{before}{whole}{fraction}{after}", if hundredths < 0 { "-" } else { "" })
        };
        let cells: Vec<String> = amounts.iter().map(spelt).collect();
        let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
        let expected: Vec<String> = amounts.into_iter().map(decimal).collect();
        assert_eq!(read("number", &cells, &format!("[decimal = \"{mark}\"]")), Ok(expected.clone()), "{cells:?}");
        let outcome = read("number", &cells, "");
        assert!(
            outcome.as_ref().map_or_else(|message| message.contains("may be"), |terms| *terms == expected),
            "{cells:?}: {outcome:?}"
        );
        usize::from(outcome.is_ok())
    });
}

#[test]
fn options_say_how_a_file_is_read() {
    let facts = |bytes: &[u8], statement: &str| {
        let folder = folder_with(&[("t.wv", &format!("#table \"t.csv\" : {statement}"))]);
        std::fs::write(folder.path().join("t.csv"), bytes).unwrap();
        let run = run_in(folder.path(), &["query", "--csv", "p(X,Y)", "t.wv"], "");
        assert_eq!(run.err, "");
        run.out.replace(",true\n", " ").replace("X,Y,all\n", "")
    };
    assert_eq!(facts(b"a,1\nb,2\n", "p(Column1,Column2). [header = none]"), "a,1 b,2 ");
    assert_eq!(facts(b"x,y\n\nx,y\nb,2\n", "p(#row,Y). [header = 3]"), "1,2 ");
    assert_eq!(facts(b"x:y\na b:2\n", "p(X,Y). [separator = \":\"]"), "a b,2 ");
    assert_eq!(facts(b"x\ty\n\xc0\xed\xff\t2\n", "p(X,Y). [separator = tab, encoding = \"cp1251\"]"), "Аня,2 ");
}

#[test]
fn a_reload_reads_old_rows_anew_where_their_meaning_changes() {
    let folder = folder_with(&[("t.csv", "n;x\na;1.250\nb;2.5\n")]);
    let file = folder.path().join("t.csv");
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_table(file.to_str().unwrap(), "v(#row,N,#number(X))", None).unwrap();
    assert!(knowledge.query(r#"v(1,"a",1.25)"#).unwrap().all);
    std::fs::write(&file, "n;x\nb;2,5\na;1.250\n").unwrap();
    knowledge.execute(":reload");
    assert_eq!(knowledge.world_view(1).unwrap().unwrap().known, [r#"v(1,"b",2.5)"#, r#"v(2,"a",1250)"#]);
}

#[test]
fn a_saved_table_keeps_its_types_and_those_of_its_frame() {
    let folder = folder_with(&[]);
    let [typed, bare] = ["typed.ron", "bare.ron"].map(|name| folder.path().join(name));
    let columns: [(&str, &[Cell]); 2] = [("x", &[Cell::Number("1.250")]), ("d", &[Cell::Text("3/4/2024")])];
    for (file, templates, format, fact) in [
        (&typed, "v(#number(X),#date(D)). [dates = mdy]", "format: 3", "v(1.25,date(2024,3,4))"),
        (&bare, "v(X,D)", "format: 2", r#"v("1.250","3/4/2024")"#),
    ] {
        let mut knowledge = KnowledgeBase::new();
        knowledge.add_frame("t", templates, &columns).unwrap();
        knowledge.save(file).unwrap();
        assert!(std::fs::read_to_string(file).unwrap().contains(format));
        let mut opened = KnowledgeBase::new();
        opened.load(file).unwrap();
        assert_eq!(opened.world_view(1).unwrap().unwrap().known, [fact]);
    }
}

#[test]
fn the_suggested_statement_has_types_and_a_unique_key() {
    let suggested = |csv: &str| {
        let folder = folder_with(&[("t.csv", csv)]);
        let said = run_in(folder.path(), &["check", "t.csv"], "").err;
        let statement = said.lines().last().unwrap().trim().to_owned();
        std::fs::write(folder.path().join("t.wv"), &statement).unwrap();
        assert_eq!(run_in(folder.path(), &["solve", "t.wv"], "").err, "", "{statement}");
        statement.replace("#table \"t.csv\" : ", "")
    };
    assert_eq!(
        suggested("kind,bill,sex,laid,full,zip\nx,32.1,m,2007-11-11,Yes,007\nx,NA,NA,2007-11-16,No,10115\n"),
        "row(#row), kind(#row,Kind), bill(#row,#number(Bill)), sex(#row,Sex), laid(#row,#date(Laid)), \
         full(#row,#flag(Full)), zip(#row,#text(Zip)). [missing = \"NA\"]"
    );
    assert_eq!(suggested("land,staff id\nNA,7\nNA,8\n"), "row(StaffId), land(StaffId,Land).");
}

#[test]
fn messages_say_what_to_add() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_table("t", "t(Bill,Pay,Day)", Some("bill;pay;day\n32.1;12.000;3/4/24\n59;n.a.;3/5/24\n")).unwrap();
    let inputs = [
        "?- t(L,_,_), L > 58",
        "long(L) :- t(L,_,_), L*10 > 580.",
        ":range #sum{ L : t(L,_,_) }",
        ":edit r1 #table \"t\" : t(Bill,#number(Pay),Day).",
        ":edit r1 #table \"t\" : t(Bill,#number(Pay),Day). [missing = \"n.a.\"]",
        ":edit r1 #table \"t\" : t(#number(Bill),Pay,#date(Day)).",
        ":edit r1 #table \"t\" : t(#number(Bill),#text(Pay),#date(Day)). [dates = mdy]",
        "#table \"t\" : t(Bill). [colour = red]",
        "#table \"t\" : t(Bill). [header = 0]",
        "p(#row).",
    ];
    insta::assert_snapshot!(transcript(&mut knowledge, inputs));
}
