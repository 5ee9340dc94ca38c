//! Plain programs have clingo's answer sets. clingo's own grounder is the oracle.

use std::collections::BTreeSet;

use clingo::{Part, ShowType, SolveMode};

use crate::programs::plain_program;
use crate::support::{AnswerSets, Conversation, folder_with, for_seeds, run, run_in, solved};

/// With more answer sets than this, a program is passed over.
const MOST: usize = 300;

/// `None` if clingo refuses the program, or it has too many answer sets.
fn by_clingo(program: &str) -> Option<AnswerSets> {
    let mut control =
        clingo::control(["--models=0", "--eq=0", "--no-gamma", "--warn=none"].map(String::from).into()).unwrap();
    control.add("base", &[], program).ok()?;
    control.ground(&[Part::new("base", Vec::new()).unwrap()]).ok()?;
    let mut handle = control.solve(SolveMode::YIELD, &[]).unwrap();
    let mut sets = BTreeSet::new();
    while let Some(model) = handle.model().unwrap().filter(|_| sets.len() <= MOST) {
        let atoms: BTreeSet<String> = model.symbols(ShowType::SHOWN).unwrap().iter().map(ToString::to_string).collect();
        sets.insert(atoms.into_iter().collect());
        handle.resume().unwrap();
    }
    handle.close().unwrap();
    (sets.len() <= MOST).then(|| sets.into_iter().collect())
}

/// The default call on a file: no semantics, base or notation is chosen.
fn by_us(program: &str) -> AnswerSets {
    let folder = folder_with(&[("plain.lp", program)]);
    let mut conversation = Conversation::new(&[]);
    conversation.0.load(folder.path().join("plain.lp")).unwrap_or_else(|error| panic!("{error}\n{program}"));
    let mut sets = conversation.views().concat();
    sets.dedup();
    sets
}

#[test]
fn random_programs() {
    let mut compared = 0;
    for_seeds(1500, |rng| {
        let program = plain_program(rng);
        crate::support::trace(&program);
        // The linked clingo 5.6.2 never finishes grounding this comparison.
        let is_endless = program.contains("X > X..");
        if !is_endless && let Some(expected) = by_clingo(&program) {
            assert_eq!(by_us(&program), expected, "\n{program}");
            compared += 1;
        }
    });
    assert!(compared > 1000, "only {compared} programs were compared");
}

/// clingo takes the two `Y` for one, so it gets the rule with one of them renamed.
#[test]
fn local_variables_of_one_name_stay_apart() {
    let rule = |local| format!("{{ r(Y) : 0 < 2*Y < 5 }} :- #count{{ {local} : {local} = 1..2 }} = 2.");
    assert_eq!(Some(by_us(&rule("Y"))), by_clingo(&rule("W")));
}

#[test]
fn terms_directives_and_puzzles() {
    let programs = [
        r#"t(1;a;-a;"a";f(a);-f(a);(a,);();#inf;#sup;f(1,2);g(0);(1,2);b). less(X,Y) :- t(X), t(Y), X < Y."#,
        "v(7/2; -7/2; 7\\-2; -7\\2; 2**10; 2**(-1); (-2)**3; -2**2; 2**3**2; 6&3; 6?3; 6^3; ~5; |-3|; 1+2*3-4; 0x10; 0b11; 0o17; --1; 1/0).",
        r#"s("a\"b\\c\nd"; "é"). __x(a'). p((1,2;3)). q(1,2;3). r(|1;-2|)."#,
        "#const n = 2. #const m = n+1. p(n..m). n. q(f(n)).",
        "p(1..3). q(2). #show p/1. #show f(X) : p(X), not q(X).",
        "p(1). -q(2). r. #show. #show -q/1. #show 7.",
        "%* a %* nested *% comment *% a. % line\n #program base. #defined b/0. c :- not b. :- #false. d :- #true.",
        "n(0). n(X+1) :- n(X), not stop(X). stop(4).",
        "{ q(R,1..5) } = 1 :- R = 1..5. :- q(R,C), q(S,C), R < S. :- q(R,C), q(S,D), R < S, S-R = |D-C|.",
        "c(a;b;c). o(a,b,60). o(a,c,30). o(b,c,30). k(X,Y) :- c(X), c(Y), X != Y, #sum{ S,X : o(X,Y,S); S,Z : k(X,Z), o(Z,Y,S) } > 50.",
        "{p(1..4)}. s(S) :- S = #sum{ X : p(X) }, S \\ 2 = 0. m(M) :- M = #min{ X : p(X) }. :- #count{ X : p(X) } != 2.",
        "i(1;3;7). next(X,Z) :- i(X), i(Z), X < Z, #false : i(Y), X < Y, Y < Z. first(X) :- i(X), X <= Y : i(Y).",
        "p :- #sum{ 1 : p; -1 : q } >= 0. p :- #sum{ 1 : q } > 0. q :- #sum{ 1 : p } > 0.",
        "e(1). q; p(Y;0) : e(Y). r(1..2) : e(Y).",
        "a :- #count{ 1 : a; 2 : b } != 1. b :- a. a :- b.",
        "q(X) :- X = 1..3, not not q(X). not not q(2).",
        "p(2147483647+1). q(99999999999). r(2**40).",
        "p((,); (;); (1,;2)). () < (1,) :- (|1|+1) = 2, (1?2&3) > 0. a :- 1 > 0.1 { b } 1.",
        "#const k = f(k). p(k). v :- or. or.",
        "p(X) | X != 1. q(N) :- N = { #true; #true; 1 < 2 }. r(a+1,Unsafe).",
        "p(X,Y) :- X = 0..1000000, Y = 0..1000000, X+Y < 2.",
        "p(2) | r. p(3) : p(Y).",
        "#sum{ x : a }. #sum{ x : b; 1 : c }. #max{ : d; 1 : e } > 0.",
        "#external a. [true] a :- not a. #external b. [true] { b }. #external c. [true] #external c. [release]",
        "#theory t { term { .+ : 0, unary }; &a/0 : term, any }. a.",
        "#program p. #const n = 1. #program base. a. b(n).",
    ];
    for program in programs {
        assert_eq!(Some(by_us(program)), by_clingo(program), "{program}");
    }
}

#[test]
fn a_positive_sum_in_a_head_ignores_negative_weights() {
    assert_eq!(by_us("#sum+{ -1 : a; 1 : b } <= 0."), [vec![], vec!["a"]]);
}

#[test]
fn wide_disjunctions_in_loops_lose_no_answer_set() {
    assert_eq!(solved(&[], "a | n. x | y | z | b | c :- a. a :- b. a :- c."), "{a b} {a c} {a x} {a y} {a z} {n}");
    assert_eq!(solved(&[], "a | b | c | d. b :- a. a :- b. c :- d. d | e :- c."), "{a b} {c d} {c e}");
}

#[test]
fn a_file_with_nested_negation_chooses_the_base_unless_it_is_chosen() {
    let folder = folder_with(&[("a.lp", "p :- not not p.")]);
    let base = |script: &str| {
        run_in(folder.path(), &["--json"], format!("{script}\n:views")).objects().pop().unwrap()["base"].take()
    };
    assert_eq!(base(":load a.lp"), "stable");
    assert_eq!(base(":load a.lp\n:undo"), "flp");
    assert_eq!(base(":base flp\n:load a.lp"), "flp");
    assert_eq!(base(":notation asp\np :- not not p.\n:save b.ron\n:export b.lp"), "flp");
    assert_eq!((base(":load b.ron"), base(":load b.lp")), ("flp".into(), "flp".into()));
}

#[test]
fn parts_are_left_out_with_a_note() {
    let folder = folder_with(&[("a.lp", "#program p. #include \"b.lp\". a."), ("b.lp", "b. #minimize{ @f() }.")]);
    let solved = run_in(folder.path(), &["solve", "a.lp"], "");
    assert!(solved.out.contains("known     a\n") && solved.err.contains("`#program p` are left out"), "{}", solved.err);
    let typed = run(&[], "#program p.\nb.\n#program base.\na.\n:list");
    assert!(typed.out.contains("left out, as a rule of `p`") && typed.out.ends_with("\nr1  a.\n"), "{}", typed.out);
}

#[test]
fn what_clingo_refuses_may_still_be_read() {
    let asp = ["--notation", "asp"];
    assert_eq!(solved(&asp, "%* 50% of it *% a. #const n = 1 [default]. b(n) :- a & not c."), "{a b(1)}");
    assert_eq!(solved(&asp, "p(1). q :- p(X) & X > 0 & p(X)."), "{p(1) q}");
}
