//! Cells that are run again, and replies as HTML.

use worldviews::{KnowledgeBase, Options, Semantics, to_html};

fn run(knowledge: &mut KnowledgeBase, name: &str, input: &str) -> String {
    knowledge.execute_cell(name, input).iter().map(|reply| format!("{reply:#}")).collect()
}

fn rules(knowledge: &KnowledgeBase) -> String {
    knowledge.rules().iter().map(|rule| format!("{} {}", rule.number, rule.text)).collect::<Vec<_>>().join(" ")
}

/// Whatever the order of runs, the rules are those of the last text of each cell.
#[test]
fn cells_hold_what_their_last_runs_added() {
    const RULES: [&str; 6] = ["a.", "b :- a.", "c | d.", "e :- not c.", ":- d, e.", "a."];
    for seed in 0..40 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut knowledge = KnowledgeBase::new();
        let mut cells: [Vec<&str>; 3] = Default::default();
        for _ in 0..12 {
            let cell = dice.usize(..cells.len());
            cells[cell] = RULES.into_iter().filter(|_| dice.bool()).collect();
            run(&mut knowledge, &cell.to_string(), &cells[cell].join(if dice.bool() { " " } else { "\n?- a\n" }));
            let mut expected = cells.concat();
            let mut fresh = KnowledgeBase::new();
            let mut held: Vec<String> = knowledge.rules().into_iter().map(|rule| rule.text).collect();
            expected.sort_unstable();
            held.sort_unstable();
            assert_eq!(held, expected, "seed {seed}");
            fresh.add(&expected.join(" ")).unwrap();
            assert_eq!(knowledge.world_views(None).unwrap(), fresh.world_views(None).unwrap(), "seed {seed}");
        }
    }
}

#[test]
fn a_cell_takes_back_its_edited_rules_and_none_of_an_opened_file() {
    let mut knowledge = KnowledgeBase::new();
    run(&mut knowledge, "one", "a. b.");
    run(&mut knowledge, "two", ":edit r2 c.");
    run(&mut knowledge, "one", "a. b.");
    assert_eq!(rules(&knowledge), "1 a. 2 b.");
    knowledge.load("murphy").unwrap();
    let opened = knowledge.rules();
    run(&mut knowledge, "one", "a. b.");
    run(&mut knowledge, "one", "");
    assert_eq!(knowledge.rules(), opened);
}

#[test]
fn a_run_that_fails_at_once_or_undoes_adds_nothing_twice() {
    let mut knowledge = KnowledgeBase::new();
    run(&mut knowledge, "one", "a.");
    assert!(run(&mut knowledge, "one", "a(.").ends_with("note: the cell keeps its earlier rules\n"));
    assert_eq!(rules(&knowledge), "1 a.");
    run(&mut knowledge, "one", ":undo\na.");
    assert_eq!(rules(&knowledge), "1 a.");
}

#[test]
fn a_second_run_tells_the_difference_and_repeats_its_warnings() {
    let mut knowledge = KnowledgeBase::new();
    run(&mut knowledge, "one", "colour(red). ok :- color(red). a.");
    let said = run(&mut knowledge, "one", "colour(red). ok :- color(red). b.");
    assert!(said.contains("now known: b · no longer possible: a\n") && said.contains("did you mean"), "{said}");
}

#[test]
fn long_lists_fold_until_all_is_asked_for() {
    let mut knowledge = KnowledgeBase::new();
    let folded = to_html(&knowledge.execute_cell("one", "p(1..400).\n?- p(X)")).unwrap();
    assert!(folded.contains("and 100 more") && !folded.contains("399"), "{folded}");
    assert!(to_html(&knowledge.execute_cell("two", ":all")).unwrap().contains("399, 400"));
}

#[test]
fn the_other_cells_are_not_grounded_alone_meanwhile() {
    let mut knowledge = KnowledgeBase::with_options(&["--ground-limit", "1000"]).unwrap();
    run(&mut knowledge, "bound", "#const n = 3.");
    run(&mut knowledge, "rules", "p(0). p(X+1) :- p(X), X < n.");
    let said = run(&mut knowledge, "bound", "#const n = 4.");
    assert!(said.ends_with("now known: p(4)\n"), "{said}");
}

#[test]
fn a_part_ends_with_its_cell_and_with_clear_or_load() {
    let mut knowledge = KnowledgeBase::new();
    for _ in 0..2 {
        run(&mut knowledge, "one", "a. #program step(t). b(t).");
    }
    run(&mut knowledge, "two", "c.");
    assert_eq!(rules(&knowledge), "1 a. 2 c.");
    for command in [":clear", ":load murphy"] {
        knowledge.execute(&format!("#program step(t).\n{command}\nlast."));
        assert!(rules(&knowledge).ends_with("last."), "{command}");
    }
}

#[test]
fn what_a_cell_sets_holds_in_the_next() {
    let mut knowledge = KnowledgeBase::with(Options::default().semantics(Semantics::G94)).unwrap();
    run(&mut knowledge, "one", ":words on\n:semantics k15");
    assert!(run(&mut knowledge, "two", ":words").starts_with("words on"));
    assert!(run(&mut knowledge, "three", "#semantics g11.").contains("g11"));
}

/// The class and the guess of each frame in the picture of a walk, and the number of its lines.
fn picture(program: &str, command: &str) -> (Vec<String>, usize) {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(program).unwrap();
    let html = to_html(&knowledge.execute(command)).unwrap();
    let frame =
        |rest: &str| rest[..rest.find('>').unwrap()].replace("data-guess=", "").replace('"', "").replace("wv-", "");
    (html.split("<g class=").skip(1).map(frame).collect(), html.matches("<line ").count())
}

#[test]
fn a_walk_has_a_picture_of_the_guesses_by_inclusion() {
    let cycle = "p :- M q, !q.  q :- M p, !p.";
    let (frames, lines) = picture(cycle, ":step");
    assert_eq!(frames, ["winner walked {M p, M q}", "failure {M p}", "failure {M q}", "candidate {}"]);
    assert_eq!(lines, 4);
    assert_eq!(picture(cycle, ":step {M p}").0[1], "failure walked {M p}");

    // The subsets of four members form a cube of four dimensions.
    let (frames, lines) = picture("a | b | c | d.  a :- not b, not c.  d :- not a, not d.", ":step");
    assert_eq!((frames.len(), lines), (16, 32));

    // Where labels would be too wide, they have the numbers of a legend.
    let mut knowledge = KnowledgeBase::new();
    let html = to_html(&knowledge.execute(":load scholarship\n:step")).unwrap();
    assert!(html.contains(">{1,2,3,4}</text>") && html.contains("<div>4 is <span"), "{html}");

    // Of many members, the guesses next to the winner are drawn.
    let (frames, lines) = picture("n(1..6).  p(X) :- n(X), M p(X), M p(1).  q :- not p(1).", ":step");
    assert_eq!(frames.iter().filter(|frame| frame.starts_with("winner")).count(), 1);
    assert!(
        frames[0] == "failure" && frames.contains(&"candidate".to_owned()) && lines >= frames.len() - 1,
        "{frames:?}"
    );

    let (frames, _) = picture("#decide { a; b }.  #require K a.  #require not b.", ":step");
    assert_eq!(frames.iter().filter(|frame| frame.contains("walked")).collect::<Vec<_>>(), ["winner walked {a}"]);
}

#[test]
fn pages_mark_rewritten_rules_draw_bars_and_escape_labels() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add("p(\"<i>\") :- M p(\"<i>\").  1 { c(1..4) } 1.").unwrap();
    let walk = to_html(&knowledge.execute(":step")).unwrap();
    assert!(walk.contains("<p class=\"wv-rewritten\"><span class=\"wv-label\">r1<") && !walk.contains("<i>"));
    let bars = |formula: &str, knowledge: &mut KnowledgeBase| {
        to_html(&knowledge.execute(&format!(":share {formula}"))).unwrap().matches("max=\"96\" value=\"24\"").count()
    };
    assert_eq!([bars("c(1)", &mut knowledge), bars("c(X)", &mut knowledge)], [1, 1]);
}
