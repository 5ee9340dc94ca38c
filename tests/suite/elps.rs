//! ELPS files mean what their translations do, and are shown in their own words.

use crate::support::{Conversation, folder_with, run, run_in, strings};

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

/// The expected atoms here and in the next test are those of ELPS 1.07, whose translation clingo solved.
#[test]
fn sorts_have_the_members_that_elps_gives_them() {
    for (sort, members) in [
        ("{a} + {b,c} * {c}", "p(a) p(c)"),
        ("{a,b} - {a,b} * {b} + {c} * {c,d}", "p(a) p(c)"),
        ("({a} + {b,c}) * {c}", "p(c)"),
        ("(#t - {1}) + (#nat - #t) * {0,1,3}", "p(0) p(2) p(3)"),
        ("g(#t,#t) - g(#t(X),#t(Y)) : X = Y + {a}", "p(a) p(g(1,2)) p(g(2,1))"),
        ("g(#m(X),#m(Y)) : X < Y", "p(g(1,2))"),
        ("g(#m(X),#m(Y)) : X >= Y", "p(g(1,1)) p(g(2,1)) p(g(2,2)) p(g(a,a))"),
        ("g(#m(X),#m(Y)) : not(X <= Y)", "p(g(1,a)) p(g(2,1)) p(g(2,a)) p(g(a,1)) p(g(a,2))"),
        ("g(#m(X),#t(Y)) : X > Y or X = Y", "p(g(1,1)) p(g(2,1)) p(g(2,2))"),
        ("g(#t(X),#m(Y)) : X != Y and not(Y > X)", "p(g(1,a)) p(g(2,1)) p(g(2,a))"),
        ("[a,b][1..2]", "p(a1) p(a2) p(b1) p(b2)"),
        ("[a,b][x,n]", "p(a2) p(ax) p(b2) p(bx)"),
        ("[x..y][1..n][a,b]", "p(x1a) p(x1b) p(x2a) p(x2b) p(y1a) p(y1b) p(y2a) p(y2b)"),
        ("[1..2][0..1]", "p(10) p(11) p(20) p(21)"),
        ("ay..bb", "p(ay) p(az) p(ba) p(bb)"),
        ("a1..a3", "p(a1) p(a2) p(a3)"),
    ] {
        let sorts = format!("#t = 1..n. #m = {{1,2,a}}. #s = {sort}.");
        let program = format!("#maxint = 10. #const n = 2. sorts {sorts} predicates p(#s). rules p(X).");
        assert_eq!(known(&program, &[]), members, "{sort}");
    }
}

const DECLARATIONS: &str = "#maxint = 10. sorts #s = {a,b}. #t = {a,c}. #i = 0..3. #r = f(#s).
    predicates p(#s). u(#t). w(#s,#t). m(#i). z(#r). q(). rules";

#[test]
fn variables_range_as_in_elps() {
    for (rules, atoms) in [
        ("p(a). q :- not p(_).", "p(a) q"),
        ("p(a). p(b). q :- not p(_).", "p(a) p(b)"),
        ("w(a,c). q :- w(_,_).", "w(a,c)"),
        ("p(a). u(c). q :- p(_), u(_).", "p(a) u(c)"),
        ("p(_).", "p(a) p(b)"),
        ("z(f(a)). q :- not z(f(_)).", "q z(f(a))"),
        ("m(I+1).", "m(1) m(2) m(3)"),
        ("m(I-1) :- I+I = 4.", "m(1)"),
        ("m(J) :- J = 2*I.", "m(0) m(2)"),
        ("u(c). q :- u(X), not #s(X).", "u(c)"),
        ("p(a). p(b). u(c). q :- u(X), #count{X : p(X)} = 2.", "p(a) p(b) q u(c)"),
        ("u(a). w(a,c). w(b,c). q :- u(X), #count{Y : w(X,Y)} = 1.", "q u(a) w(a,c) w(b,c)"),
        ("m(1..3). p(a). q :- #count{X : p(X), not m(I+1)} = 0.", "m(1) m(2) m(3) p(a) q"),
        ("m(1..3). p(a). q :- #count{X : p(X), m(I+1)} = 0.", "m(1) m(2) m(3) p(a) q"),
        ("m(1..2).", "m(1) m(2)"),
    ] {
        assert_eq!(known(&format!("{DECLARATIONS} {rules}"), &[]), atoms, "{rules}");
    }
}

#[test]
fn what_differs_from_clingo_is_said() {
    let said = |rules: &str| run(&["check", "--semantics", "k15", "-"], format!("{DECLARATIONS}\n{rules}")).err;
    for (rules, words) in [
        ("w(a,c). q :- w(_,_).", "line 3: as in ELPS, each `_` of a rule is the same variable"),
        ("u(c). q :- u(X), not #s(X).", "never holds"),
        ("p(a). u(c). q :- u(X), #count{X : p(X)} = 2.", "`X` on both sides of a colon"),
        ("m(2..4).", "`4` is not in the sort `#i`"),
    ] {
        assert!(said(rules).contains(words), "{}", said(rules));
    }
    assert_eq!(said("p(a). q :- not p(_), not #s(c), #count{X : p(X)} = 1."), "");
}

#[test]
fn a_ground_argument_is_held_to_the_condition_of_its_record() {
    let program = "sorts #m = {1,2,a}. #s = f(#m(X),#m(Y)) : X < Y. predicates p(#s). rules p(f(1,2)).";
    assert_eq!(known(program, &[]), "p(f(1,2))");
    assert!(run(&["check", "-"], program.replace("f(1,2)", "f(1,a)")).err.contains("`f(1,a)` is not in the sort"));
}

#[test]
fn joined_names_do_not_follow_a_constant_in_silence() {
    let folder = folder_with(&[("x", "#const n = 1. sorts #s = [b][1..n]. predicates p(#s). rules p(X).")]);
    assert!(run_in(folder.path(), &["solve", "--least", "n=1..3", "x"], "").err.contains("do not follow `n`"));
    let set = run_in(folder.path(), &["x"], ":const n=2\n:reload\n?- p(b2)\n");
    assert!(set.err.contains("only after :reload") && set.out.contains("\nyes"), "{}{}", set.out, set.err);
    let flagged = run_in(folder.path(), &["query", "--semantics", "k15", "-c", "n=2", "p(b2)", "x"], "");
    assert_eq!((&flagged.out[..3], &*flagged.err), ("yes", ""));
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
