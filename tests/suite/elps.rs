//! ELPS files mean what their translations do, and are shown in their own words.

use crate::support::{Conversation, folder_with, run_in, strings};

fn known(program: &str, flags: &[&str]) -> String {
    let folder = folder_with(&[("program", program)]);
    let views = |file: &str| {
        let run = run_in(
            folder.path(),
            &[&["--json", file], flags].concat(),
            ":save! k.ron\n:export! k.lp\n:verify\n:views\n",
        );
        let replies = run.objects();
        assert_eq!((run.status, &replies[2]["confirmed"]), (0, &true.into()), "{}", run.out);
        strings(&replies[3]["world_views"][0]["known"]).join(" ")
    };
    let own = views("program");
    assert_eq!([views("k.ron"), views("k.lp")], [own.clone(), own.clone()]);
    assert!(std::fs::read_to_string(folder.path().join("k.ron")).unwrap().contains("format: 1,"));
    own
}

#[test]
fn each_kind_of_sort_has_its_members() {
    for (sort, members) in [
        ("{a, f(b), 2}", "p(2) p(a) p(f(b))"),
        ("n-1..n+1", "p(1) p(2) p(3)"),
        ("x..z", "p(x) p(y) p(z)"),
        ("#t + {9} - {1}", "p(2) p(9)"),
        ("(#t - {1}) + (#nat - #t) * {0,1,3}", "p(3) p(0)"),
        ("g(#t,#t)", "p(g(1,1)) p(g(1,2)) p(g(2,1)) p(g(2,2))"),
        ("g(#t(X),#t(Y)) : not (X = Y or X > Y)", "p(g(1,2))"),
        ("[b][#t]", "p(b1) p(b2)"),
        ("#nat", "p(0) p(1) p(2) p(3)"),
        ("3..#maxint", "p(3)"),
    ] {
        let program =
            format!("#maxint = 3.\n#const n = 2.\nsorts\n#t = 1..n.\n#s = {sort}.\npredicates\np(#s).\nrules\np(X).");
        let mut members: Vec<&str> = members.split(' ').collect();
        members.sort_unstable();
        assert_eq!(known(&program, &[]), members.join(" "), "{sort}");
    }
}

#[test]
fn every_atom_of_a_rule_is_held_to_its_sorts() {
    let program = "#const n = 2. sorts #s = 1..n. #all = 1..4. predicates p(#s). q(#all). r(#all). next(#s). c(#all). t(). rules
        q(X) :- not K$ p(X). -r(X) :- $not$ p(X), not M$-p(X). next(X+1) :- #s(X). c(N) :- N = #count{ X : not p(X) }. t :- K$q(1).";
    assert_eq!(known(program, &[]), "-r(1) -r(2) c(2) next(2) q(1) q(2) t");
    assert_eq!(known(program, &["-c", "n=1"]), "-r(1) c(1) q(1) t");
}

#[test]
fn errors_and_explanations_show_the_text_of_the_file() {
    let with = |rules: &str| format!("sorts\n#s = {{a,b}}.\npredicates\np(#s).\nq().\nrules\n{rules}\n");
    let mut shown = String::new();
    for program in [
        with("q :- M$ p(c)."),
        with("q :- K$ p(a,b)."),
        with("q :- K$ p(a) p(b)."),
        with("#s(c)."),
        with("").replace("p(#s)", "p(#t)"),
        with("").replace("{a,b}", "{a,b"),
        with("p(a) | p(b).\nq :- not K$ p(X), M$ p(X)."),
    ] {
        let folder = folder_with(&[("x.sp", &program)]);
        let run = run_in(folder.path(), &["query", "--why", "q", "x.sp"], "");
        shown += &(run.err + &run.out);
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_program_with_atoms_of_those_names_is_no_elps_file() {
    let mut conversation = Conversation::with(&[], "sorts. predicates :- sorts. rules | other :- predicates.");
    assert_eq!(conversation.ask("?- M rules")["all"], true);
}

#[test]
fn reloading_follows_a_declaration_into_the_rules() {
    let program = "sorts #s = {a}. #t = {b}. predicates p(#s). rules p(X).";
    let folder = folder_with(&[("x", program)]);
    let mut conversation = Conversation::new(&[]);
    conversation.ask(&format!(":load {}", folder.path().join("x").display()));
    std::fs::write(folder.path().join("x"), program.replace("p(#s)", "p(#t)")).unwrap();
    conversation.ask(":reload");
    assert_eq!(conversation.ask("?- p(b), !p(a)")["all"], true);
}
