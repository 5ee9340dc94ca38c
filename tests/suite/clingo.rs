//! Plain programs have clingo's answer sets under `stable`. clingo's own grounder is the oracle.

use std::collections::BTreeSet;

use clingo::{Part, ShowType, SolveMode};

use crate::programs::plain_program;
use crate::support::{AnswerSets, Conversation, for_seeds, solved};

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

fn by_us(program: &str) -> AnswerSets {
    let mut sets = Conversation::with(&["--notation", "asp", "--base", "stable"], program).views().concat();
    sets.dedup();
    sets
}

#[test]
fn random_programs() {
    let mut compared = 0;
    for_seeds(1500, |rng| {
        let program = plain_program(rng);
        if let Some(expected) = by_clingo(&program) {
            assert_eq!(by_us(&program), expected, "\n{program}");
            compared += 1;
        }
    });
    assert!(compared > 1000, "only {compared} programs were compared");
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
