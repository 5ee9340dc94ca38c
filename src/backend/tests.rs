//! The solver against the definition of an answer set, on the shapes that its faults show in.

use fastrand::Rng;

use super::choice::Solver;
use super::gates::Gates;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::limits::Limits;
use crate::common::technique::{Technique, Techniques};
use crate::common::threads::Threads;
use crate::common::watch::{Hooks, Watch};
use crate::plain::{Kind, Lit, Model, Program};

/// A set of atoms, as bits.
type Atoms = u32;

/// Whether `subset` satisfies the reduct of the program for `model`.
fn satisfies(program: &Program, subset: Atoms, model: Atoms) -> bool {
    let has = |set: Atoms, literal: &Lit| set >> literal.atom() & 1 == 1;
    let holds = |literal: &Lit| if literal.is_positive() { has(subset, literal) } else { !has(model, literal) };
    program.inputs.iter().all(|input| has(subset, input) == has(model, input))
        && program.rules().all(|rule| {
            let applies = match rule.kind {
                Kind::Disjunctive => rule.body.iter().all(holds),
                Kind::Choice => rule.body.iter().all(holds) && has(model, &rule.head[0]),
                Kind::Weighted { bound, weights } => {
                    rule.body.iter().zip(weights).filter(|term| holds(term.0)).map(|term| term.1).sum::<i64>() >= bound
                }
            };
            !applies || rule.head.iter().any(holds)
        })
}

fn answer_sets(program: &Program) -> Vec<Atoms> {
    let is_minimal = |model: Atoms| {
        let subsets = std::iter::successors(Some(model), |subset| subset.checked_sub(1).map(|next| next & model));
        !subsets.skip(1).any(|subset| satisfies(program, subset, model))
    };
    (0..1 << program.atoms())
        .step_by(4)
        .filter(|&model| satisfies(program, model, model) && is_minimal(model))
        .collect()
}

fn check(program: &Program, rng: &mut Rng) {
    for without in [&[][..], &[Technique::Clauses]] {
        let watch = Watch::start(Limits::default(), &Hooks::default(), Patience::Endless);
        check_with(
            program,
            rng,
            Context {
                techniques: Techniques::without(without),
                threads: Threads::new(2),
                watch,
                samples: 0,
                lists_idle: true,
            },
        );
    }
}

/// Asks each kind of question. Some programs are solved as hard ones are, on two threads.
fn check_with(program: &Program, rng: &mut Rng, context: Context) {
    let atoms: Vec<Lit> = (2..program.atoms()).map(Lit::of).collect();
    let bits = |model: &Model| atoms.iter().map(|&atom| Atoms::from(model.holds(atom)) << atom.atom()).sum();
    let expected = answer_sets(program);

    let (models, _) = Solver::first(program, &atoms, usize::MAX, &context).unwrap();
    let mut found: Vec<Atoms> = models.iter().map(bits).collect();
    found.sort_unstable();
    assert_eq!(found, expected, "{program:?}");

    let literals: Vec<Lit> = atoms.iter().flat_map(|&atom| [atom, !atom]).collect();
    let is_possible =
        |literal: &Lit| expected.iter().any(|set| (set >> literal.atom() & 1 == 1) == literal.is_positive());
    let mut solver = Solver::new(program, &context).unwrap();
    let reached = solver.cover(&[], &literals, 0).unwrap().reached;
    assert_eq!(reached, literals.iter().map(is_possible).collect::<Vec<_>>(), "{program:?}");
    for literal in &literals {
        let found = solver.find(&[*literal]).unwrap();
        assert_eq!(
            found.map(|model| expected.contains(&bits(&model))),
            is_possible(literal).then_some(true),
            "{program:?}"
        );
    }

    let leanings = Vec::from_iter(atoms.iter().take(rng.usize(..4)).map(|atom| atom.signed(rng.bool())));
    let mut solver = Solver::extensible(program, &leanings, &context).unwrap();
    let mut found = Vec::new();
    let mut lemma = Gates::over(program);
    while let Some(model) = solver.find(&[]).unwrap().filter(|_| found.len() <= expected.len()) {
        let same = lemma.all(literals.iter().copied().filter(|&literal| model.holds(literal)));
        let sum = lemma.at_least(3, atoms.iter().zip(1..).map(|(&atom, weight)| (weight % 3 + 1, atom)));
        let total: i64 = atoms.iter().zip(1..).filter(|pair| model.holds(*pair.0)).map(|pair| pair.1 % 3 + 1).sum();
        let either = lemma.any([!same, sum.signed(total < 3)]);
        lemma.forbid(&[!either]);
        solver.add(lemma.take()).unwrap();
        if found.len() < 3 && rng.u8(..12) == 0 {
            solver.try_harder(found.len(), &context.threads).unwrap();
        }
        found.push(bits(&model));
    }
    found.sort_unstable();
    assert_eq!(found, expected, "{program:?}");
}

/// Mostly rules of one literal, which make atoms equivalent.
fn random_program(rng: &mut Rng) -> Program {
    let defined = rng.usize(7..=11);
    let mut program = Program::after(defined);
    for _ in 0..rng.usize(..=2) {
        program.input();
    }
    let atoms = program.atoms();
    let disjunctive = rng.bool();
    let negations = rng.u8(1..=2);
    let atom = |rng: &mut Rng, end| Lit::of(rng.usize(2..end));
    let literals =
        |rng: &mut Rng, count| Vec::from_iter((0..count).map(|_| atom(rng, atoms).signed(rng.u8(..3) >= negations)));
    let mut heads: Vec<usize> = (2..defined).flat_map(|atom| vec![atom; [1, 1, 1, 2, 2, 3][rng.usize(..6)]]).collect();
    rng.shuffle(&mut heads);
    for head in heads.into_iter().map(Lit::of) {
        let size = [0, 1, 1, 1, 1, 1, 1, 1, 2, 2][rng.usize(..10)];
        let body = literals(rng, size);
        match rng.u8(..40) {
            0 => program.forbid(&body),
            1..=3 => program.choice(head, &body),
            4..=5 => program.weighted(head, 2, literals(rng, 3).into_iter().map(|literal| (1, literal))),
            6..=15 if disjunctive => {
                let others = (0..[1, 1, 2, 4][rng.usize(..4)]).map(|_| atom(rng, defined));
                program.rule(&others.chain([head]).collect::<Vec<_>>(), &body);
            }
            _ => program.rule(&[head], &body),
        }
    }
    program
}

/// Short positive loops, and disjunctions across them.
fn random_loops(rng: &mut Rng) -> Program {
    let mut program = Program::after(rng.usize(8..=12));
    let mut atoms: Vec<Lit> = (2..program.atoms()).map(Lit::of).collect();
    rng.shuffle(&mut atoms);
    for group in atoms.chunks(rng.usize(2..=3)) {
        for (&atom, &next) in group.iter().zip(group.iter().cycle().skip(1)) {
            let other = rng.choice(&atoms).copied().filter(|_| rng.u8(..3) == 0);
            program.rule(&Vec::from_iter(other.into_iter().chain([next])), &[atom]);
            if rng.u8(..4) == 0 {
                let width = rng.usize(1..=6);
                let size = rng.usize(..=2);
                let body = rng.choose_multiple(&atoms, size).into_iter().map(|atom| atom.signed(rng.bool()));
                let body = Vec::from_iter(body);
                let head = rng.choose_multiple(atoms.iter().copied(), width);
                if width == 1 { program.choice(head[0], &body) } else { program.rule(&head, &body) }
            }
        }
    }
    program
}

/// Few atoms in many disjunctions, so that heads repeat, among facts and constraints.
fn random_disjunctions(rng: &mut Rng) -> Program {
    let mut program = Program::after(rng.usize(6..=9));
    let atoms: Vec<Lit> = (2..program.atoms()).map(Lit::of).collect();
    for _ in 0..rng.usize(5..=12) {
        let width = [0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3][rng.usize(..11)];
        let size = [0, 1, 1, 1, 2][rng.usize(..5)];
        let head = rng.choose_multiple(atoms[..if width > 1 { 4 } else { atoms.len() }].iter().copied(), width);
        let body = rng.choose_multiple(&atoms, size).into_iter().map(|atom| atom.signed(rng.u8(..4) > 0));
        program.rule(&head, &Vec::from_iter(body));
    }
    program
}

/// No positive loop, as each rule rests on lower atoms; with sums of all shapes.
fn random_tight(rng: &mut Rng) -> Program {
    let mut program = Program::after(rng.usize(6..=11));
    let defined = program.atoms();
    let input = program.input();
    for head in (2..defined).flat_map(|atom| vec![atom; rng.usize(1..=2)]).collect::<Vec<_>>() {
        let literals = |rng: &mut Rng, count: usize| {
            let atoms: Vec<usize> = (0..count).map(|_| rng.usize(2..=defined)).collect();
            Vec::from_iter(
                atoms.into_iter().map(|atom| Lit::of(atom).signed((atom < head || atom == input.atom()) && rng.bool())),
            )
        };
        let size = rng.usize(..3);
        match rng.u8(..10) {
            0..=3 => program.choice(Lit::of(head), &literals(rng, size / 2)),
            4..=6 => {
                let terms = Vec::from_iter(literals(rng, 3 + size).into_iter().map(|literal| (rng.i64(1..4), literal)));
                program.weighted(Lit::of(head), rng.i64(1..8), terms);
                if rng.u8(..3) == 0 {
                    program.forbid(&[Lit::of(head).signed(rng.bool())]);
                }
            }
            7 => program.rule(&[Lit::of(head), Lit::of(rng.usize(head..defined))], &literals(rng, size)),
            _ => program.rule(&[Lit::of(head)], &literals(rng, size)),
        }
    }
    program
}

#[test]
fn random_programs() {
    let setting = |name, default| std::env::var(name).map_or(default, |value: String| value.parse().unwrap());
    let first: u64 = setting("WORLDVIEWS_SEED", 0);
    for seed in first..first + 1_000 * setting("WORLDVIEWS_CASES", 1) {
        let rng = &mut Rng::with_seed(seed);
        for generate in [random_program, random_loops, random_disjunctions, random_tight] {
            check(&generate(rng), rng);
        }
    }
}

#[test]
fn programs_that_show_a_fault() {
    let programs = [
        // Equivalence preprocessing loses an answer set of the first, and finds one for the second.
        "3:-11, 9:-8, 4:3, 2:-4, 7:-3, 2:-5 -2, 9:-10, 11:9, 8:-7 -2, 5:8, 6:-4, 5:-9, 10:-9",
        "3:-5 7, 7:6, 7:-6, 5:-2 -6, 2:-4, 7:4 -3, 4:-7 -7, 2:-4, 6:2 7, 5:3 6, 5:6",
        // A disjunction across two loops, and one that two rules share.
        "3:5, 5:4, 2:3, 9:7, 9 2 3 7:, 7 8:9, 4:2",
        "4:3, 4 8:7, 9:7 3, 3:, 7:9, 8 4:, 9:-6",
    ];
    let literals = |text: &str| Vec::from_iter(text.split_whitespace().map(|number| Lit(number.parse().unwrap())));
    for rules in programs {
        let mut program = Program::after(12);
        for (head, body) in rules.split(',').map(|rule| rule.split_once(':').unwrap()) {
            program.rule(&literals(head), &literals(body));
        }
        check(&program, &mut Rng::with_seed(0));
    }
}
