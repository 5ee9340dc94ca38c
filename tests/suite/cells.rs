//! Cells that are run again, and replies as HTML.

use worldviews::{KnowledgeBase, to_html};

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
