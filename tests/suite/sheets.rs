//! The separator, the header and the encoding of a table are read as they were written, or there is a warning.

use fastrand::Rng;
use worldviews::{Cell, Error, KnowledgeBase, Value};

use crate::generate::pick;
use crate::support::{folder_with, for_seeds, run_in, trace};

/// The facts of `p` that a file gives, in order, and the warnings.
struct Outcome {
    facts: Vec<String>,
    warnings: String,
}

fn try_read(bytes: impl AsRef<[u8]>, template: &str) -> Result<Outcome, Error> {
    let folder = folder_with(&[]);
    let path = folder.path().join("t.csv");
    std::fs::write(&path, bytes).unwrap();
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_table(path.to_str().unwrap(), template, None)?;
    let warnings = knowledge.notes().iter().map(ToString::to_string).collect();
    let mut facts = knowledge.world_view(1)?.unwrap().known;
    facts.sort();
    Ok(Outcome { facts, warnings })
}

/// Asserts the facts, and that there is just the one `warning`, or none if that is empty.
#[track_caller]
fn assert_read(bytes: impl AsRef<[u8]>, template: &str, facts: &str, warning: &str) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let outcome = try_read(bytes, template).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    assert_eq!(outcome.facts.join(" "), facts, "{text:?}");
    let count = outcome.warnings.lines().filter(|line| line.starts_with("warning")).count();
    assert!(
        count == usize::from(!warning.is_empty()) && outcome.warnings.contains(warning),
        "{text:?}: {}",
        outcome.warnings
    );
}

/// The same by the names `A` and `B`, and by the positions 1 and 2.
#[track_caller]
fn assert_read_either_way(text: &str, facts: &str, warning: &str) {
    assert_read(text, "p(A,B)", facts, warning);
    assert_read(text, "p(Column1,Column2)", facts, warning);
}

#[test]
fn the_first_row_is_the_header_though_it_lacks_names() {
    for text in [",name,age\n0,Ada,36\n1,Bo,41\n", "\"\",\"name\",\"age\"\n\"0\",\"Ada\",36\n\"1\",\"Bo\",41\n"] {
        assert_read(text, "p(Column1,Column2)", r#"p(0,"Ada") p(1,"Bo")"#, "");
        assert_read(text, "p(Column1,Age)", "p(0,36) p(1,41)", "");
    }
    for header in [",count", "a,", "#,b", "# a,b"] {
        assert_read(format!("{header}\nx,1\ny,2\n"), "p(Column1,Column2)", r#"p("x",1) p("y",2)"#, "");
    }
    assert_read(",name\nx,Ada\ny,Bo\n", "p(Column2)", r#"p("Ada") p("Bo")"#, "");
    assert_read("a,,b,\n1,2,3,4\n5,6,7,8\n", "p(Column4)", "p(4) p(8)", "");
    assert_read("land,2019,2020\nx,1,2\n", "p(Land,Column3)", r#"p("x",2)"#, "");
}

#[test]
fn a_row_of_data_does_not_become_the_header() {
    for template in ["p(Id,Name)", "p(Column1,Column2)", "p(Column1)"] {
        for (text, row) in
            [("id,name\n1,Ada\n2,Lee, Bo\n3,Cy\n", 3), ("id,name\n1,Ada,x\n2,Bo,y\n", 2), ("id;name\n1;Ada;x\n", 2)]
        {
            let error = try_read(text, template).err().unwrap();
            assert!(error.message().ends_with(&format!("row {row}: it has 3 cells, and the header 2")), "{error}");
        }
    }
    let error = try_read("key,value\nname,Ada\nteam,lab\n", "p(Name)").err().unwrap();
    assert!(error.message().ends_with("has no column `Name`"), "{error}");
}

#[test]
fn a_title_is_skipped_with_a_warning() {
    for separator in [",", ";", "\t", "|"] {
        let table = "a,b,c\nx,1,2\ny,3,4\n".replace(',', separator);
        let filled_up = format!("Staff{separator}{separator}\n");
        for (title, warning) in [
            ("Staff\n", "row 1, `Staff`, is skipped as a title; the header is row 2"),
            (&filled_up, "row 1, `Staff`, is skipped"),
            ("A\n", "row 1, `A`, is skipped"),
            ("Staff, by age\n", "is skipped as a title; the header is row 2"),
            ("\nStaff\nof 2024\n\n", "rows 2 to 3, from `Staff` on, are skipped as a title; the header is row 5"),
            ("# one, two, three, four\n", "is skipped as a title"),
        ] {
            assert_read_either_way(&format!("{title}{table}"), r#"p("x",1) p("y",3)"#, warning);
        }
    }
    // Only the variables tell these.
    assert_read("Report,2024\na,b\nx,y\n", "p(A,B)", r#"p("x","y")"#, "the header is row 2");
    assert_read("Report,sales\na,b\nx,1\n", "p(B)", "p(1)", "the header is row 2");
    assert_read("Staff\na\nx\n", "p(A)", r#"p("x")"#, "the header is row 2");
    assert_read("a,\nx,y\nz,w\n", "p(A)", r#"p("x") p("z")"#, "");
}

#[test]
fn the_separator_is_the_one_that_fits_all_rows() {
    assert_read_either_way("a;b\nA;1,5\nB;2,5\n", r#"p("A","1,5") p("B","2,5")"#, "`1,5` under");
    assert_read_either_way("a\tb\nx\tu,v,w\ny\tu,v,z\n", r#"p("x","u,v,w") p("y","u,v,z")"#, "");
    assert_read_either_way("a,b\nBo,c;go;sql\n", r#"p("Bo","c;go;sql")"#, "");
    assert_read_either_way("a|b\nx|u,v\n", r#"p("x","u,v")"#, "");
    assert_read_either_way("a,\tb\nx,\t1\n", r#"p("x",1)"#, "");
    assert_read_either_way("sep=:\na:b\nx;y:1\n", r#"p("x;y",1)"#, "");
    assert_read("a\nc;go;sql\nc;r;sql\n", "p(A)", r#"p("c;go;sql") p("c;r;sql")"#, "");
    assert_read("a\nAda\nLee, Bo\n", "p(A)", r#"p("Ada") p("Lee, Bo")"#, "row 3: `Lee,Bo` is read as one cell");

    let both = "a;b, c\nx;u, v\n";
    assert_read(both, "p(A)", r#"p("x")"#, "");
    assert_read(both, "p(C)", r#"p("v")"#, "");
    assert_read(both, "p(Column1)", r#"p("x")"#, "is split at ';', and ',' would fit its rows as well");
    assert_read(format!("sep=,\n{both}"), "p(Column1)", r#"p("x;u")"#, "");
}

#[test]
fn quotes_may_follow_a_space() {
    assert_read_either_way("a, \"b\"\n1, \"Ada\"\n2,\t\"Lee, \"\"B\"\"\" \n", r#"p(1,"Ada") p(2,"Lee, \"B\"")"#, "");
    assert_read_either_way("a,b\n1, \"Big\" Al\n2,6' 2\"\n", r#"p(1,"\"Big\" Al") p(2,"6' 2\"")"#, "");
}

#[test]
fn a_header_that_looks_like_data_gets_a_warning() {
    let taken = "is taken as the header, though it has";
    assert_read("1\t2\n2\t3\n", "p(Column1,Column2)", "p(2,3)", "row 1: `1 2` is taken as the header");
    assert_read("Ada,36\nBo,41\n", "p(Column1,Column2)", r#"p("Bo",41)"#, taken);
    assert_read("Ada,36\nBo,41\n", "p(Ada,Column2)", r#"p("Bo",41)"#, taken);
    assert_read("Ada,2024-03-04\nBo,2024-03-05\n", "p(Column1)", r#"p("Bo")"#, taken);
    assert_read("Ada,lab\nBo,lab\n", "p(Column1)", r#"p("Bo")"#, taken);
    assert_read("Made,by us,,\n,,,\na,b,c,d\n", "p(Column1)", r#"p("a")"#, taken);
    assert_read("0.5\n7\n", "p(Column1)", "p(7)", taken);
}

#[test]
fn odd_rows_get_a_warning() {
    assert_read("a,b\nx,1\nSource: us\n", "p(A)", r#"p("Source: us") p("x")"#, "row 3: it ends early");
    assert_read("a,b\nx,u\nLee, Bo,\n", "p(A)", r#"p("Lee") p("x")"#, "row 3: it has 3 cells, and most rows 2");
    assert_read("a,b\nx,u\na,b\n", "p(A)", r#"p("a") p("x")"#, "row 3: it repeats the header");
    for sound in ["a,b,\nx,u\ny,v\n", "a,b\nx,u,\ny,v,\n"] {
        assert_read(sound, "p(A)", r#"p("x") p("y")"#, "");
    }
}

#[test]
fn numbers_that_do_not_become_what_they_may_mean_get_a_warning() {
    assert_read(
        "Name;Pay\nAda;12.000\nBo;950\n",
        "p(Pay)",
        "p(12) p(950)",
        "`12.000` under Pay is read as 12, and may mean 12000",
    );
    assert_read("a\n12.000\n1234.000\n", "p(A)", "p(12) p(1234)", "");
    assert_read("a\n12.0\n0.000\n", "p(A)", "p(0) p(12)", "");
    for number in [
        "1e+05",
        "1.25E-3",
        "1,200",
        "1,200,000",
        "1.200,50",
        "1 200",
        "1'200",
        "12,34,567",
        "$950",
        "-$9.50",
        "950 €",
        "EUR 950",
        "12 %",
        "(950)",
        "−3",
        "3-",
        "+4",
        "１２",
        "3000000000",
        ".5",
    ] {
        let warning = format!("row 2: `{number}` under A is a string");
        assert_read(format!("a\n\"{number}\"\nNA\nNA\n"), "p(A)", &sorted(&[number, "NA"]), &warning);
    }
    for text in ["007", "2024-03-04", "4.3.2024", "12:30", "+4915112345678", "2B", "B2", "1-2", "10 Downing Street"] {
        assert_read(format!("a\n{text}\n"), "p(A)", &sorted(&[text]), "");
    }
    assert_read("a\nx\n$5\ny\n", "p(A)", &sorted(&["x", "$5", "y"]), "");
}

/// The facts of `p` for some strings.
fn sorted(strings: &[&str]) -> String {
    let mut facts: Vec<String> = strings.iter().map(|text| format!("p(\"{text}\")")).collect();
    facts.sort();
    facts.join(" ")
}

#[test]
fn a_legacy_encoding_is_detected_and_named() {
    for (encoding, names) in [
        (encoding_rs::WINDOWS_1251, ["Иван Петров", "Мария Соколова", "Москва"]),
        (encoding_rs::GBK, ["北京市海淀区", "上海浦东新区", "中国人民银行"]),
        (encoding_rs::SHIFT_JIS, ["東京都の会社", "やまだ たろう", "ポスト表"]),
        (encoding_rs::EUC_KR, ["서울특별시", "대한민국", "김민수"]),
        (encoding_rs::WINDOWS_1250, ["Łódź", "Wrocław", "Świętokrzyskie"]),
        (encoding_rs::WINDOWS_1252, ["Muñoz", "São Paulo", "Hélène"]),
    ] {
        let text = format!("a|b\n{}|1\n", names.join("|1\n"));
        let bytes = encoding.encode(&text).0;
        assert_read(&bytes, "p(A)", &sorted(&names), &format!("is read as {}", encoding.name()));
        assert_read(&bytes, "p(B)", "p(1)", "");
    }
    for word in ["Hélène", "naïve", "Œuvre", "(£)"] {
        let bytes = encoding_rs::WINDOWS_1252.encode(&format!("a\n{word}\n")).0.into_owned();
        assert_read(bytes, "p(A)", &sorted(&[word]), "is read as windows-1252");
    }
    let many = "não más você mañana día así años también aquí são sueño música corazón mãe après très garçon Søren Åse crème être";
    let bytes = encoding_rs::WINDOWS_1252.encode(&format!("a\n{many}\n")).0.into_owned();
    assert_read(bytes, "p(A)", &sorted(&[many]), "");
    assert_read(b"a\nM\xfcller\n\xa35 each\n", "p(A)", &sorted(&["Müller", "£5 each"]), "");
    assert_read(b"a\nN\xc3\xba\xf1ez\n", "p(A)", &sorted(&["Núñez"]), "those are read as windows-1252");
}

fn random_cell(rng: &mut Rng) -> String {
    let parts = ["x", "Bo", "é", "1", "20", ",", ";", "\t", "|", " ", "\"", "\n", "#", "a"];
    (0..rng.usize(..4)).map(|_| pick(rng, &parts)).collect::<String>().trim().to_owned()
}

/// A fact for each row, as a frame of these cells gives them.
fn facts_of(rows: &[Vec<String>], templates: &str) -> Vec<String> {
    let column = |at: usize| rows.iter().map(|row| Cell::Text(&row[at])).collect::<Vec<_>>();
    let mut knowledge = KnowledgeBase::new();
    knowledge.add_frame("t", templates, &[("a", &column(0)), ("b", &column(1))]).unwrap();
    let mut facts = knowledge.world_view(1).unwrap().unwrap().known;
    facts.sort();
    facts
}

#[test]
fn what_a_csv_writer_wrote_is_read_back() {
    let (mut cases, mut warned) = (0, 0);
    for_seeds(600, |rng| {
        let width = rng.usize(2..5);
        let rows: Vec<Vec<String>> =
            (0..rng.usize(1..6)).map(|_| (0..width).map(|_| random_cell(rng)).collect()).collect();
        let mut writer = csv::WriterBuilder::new()
            .delimiter(rng.choice(*b",;\t|").unwrap())
            .terminator(rng.choice([csv::Terminator::CRLF, csv::Terminator::Any(b'\n')]).unwrap())
            .quote_style(rng.choice([csv::QuoteStyle::Necessary, csv::QuoteStyle::NonNumeric]).unwrap())
            .from_writer(Vec::new());
        writer.write_record(&["a", "b", pick(rng, &["c", ""]), "d"][..width]).unwrap();
        rows.iter().try_for_each(|row| writer.write_record(row)).unwrap();
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        trace(&text);
        for templates in ["p(A), q(B), r(A,B)", "p(Column1), q(Column2), r(Column1,Column2)"] {
            let outcome = try_read(&text, templates).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(outcome.facts, facts_of(&rows, templates), "{text:?}");
            cases += 1;
            warned += usize::from(outcome.warnings.contains("skipped") || outcome.warnings.contains("is split at"));
        }
    });
    assert!(cases >= 1200 && warned == 0, "{warned} of {cases}");
}

#[test]
fn any_bytes_give_facts_or_an_error() {
    let parts: [&[u8]; 16] = [
        b"a",
        b"b",
        b"1",
        b".000",
        b",",
        b";",
        b"\t",
        b"\"",
        b"\n",
        b"\r",
        b" ",
        b"\xe9",
        b"\xc3\xa9",
        b"sep=",
        b"#",
        b"\xff\xfe",
    ];
    let mut read = 0;
    for_seeds(1500, |rng| {
        let bytes: Vec<u8> = (0..rng.usize(..24)).flat_map(|_| rng.choice(parts).unwrap()).copied().collect();
        match try_read(&bytes, pick(rng, &["p(A)", "p(Column1)", "p(A,Column2)"])) {
            Ok(outcome) => {
                read += outcome.facts.iter().filter(|fact| fact.parse::<Value>().unwrap() != Value::Integer(0)).count()
            }
            Err(error) => assert_eq!(error.kind(), worldviews::ErrorKind::Input, "{bytes:?}: {error}"),
        }
    });
    assert!(read > 100, "{read}");
}

#[test]
fn loading_a_table_tells_what_was_decided() {
    let folder = folder_with(&[("t.csv", "Staff\n,name\n0,Ada\n")]);
    let refusal = run_in(folder.path(), &["solve", "--json", "t.csv"], "").objects().remove(0);
    let message = refusal["message"].as_str().unwrap();
    assert!(
        message.contains("one without a name (as Column1), name") && message.contains("skipped as a title"),
        "{message}"
    );
}
