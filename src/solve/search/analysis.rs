//! How the atoms of a task depend on each other, on the guess and on choices.

use petgraph::unionfind::UnionFind;

use crate::common::error::Result;
use crate::common::graph::{Lists, Sccs};
use crate::common::watch::Watch;
use crate::plain::{Charge, Kind, Lit, Program, Rule};
use crate::solve::guess::MemberId;
use crate::solve::translate::Task;

/// What is known of all atoms of one strongly connected component.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    /// Depends on the guess.
    pub guessed: bool,
    /// Depends on a choice, a disjunction or a loop through negation. An atom that is not open
    /// is fixed by the guess: it is the same in all answer sets.
    pub open: bool,
    pub cyclic: bool,
    /// Has no negation on a loop and no disjunction, so that what is beneath it and its own choices leave it one value.
    pub definite: bool,
    /// May be left without a stable model, as an odd loop is.
    pub critical: bool,
}

pub(crate) struct Analysis {
    pub heads: Lists,
    pub sccs: Sccs,
    traits: Vec<Traits>,
    pub constraints: Vec<usize>,
}

impl Analysis {
    pub fn new(program: &Program, watch: &Watch) -> Result<Self> {
        watch.check()?;
        let sccs = Sccs::new(program.atoms(), dependencies(program));
        watch.spend(program.size())?;
        let constraints = (0..program.len()).filter(|&index| program.get(index).head.is_empty()).collect();
        let mut this =
            Self { heads: program.rules_by_head(), traits: vec![Traits::default(); sccs.count], sccs, constraints };
        for input in &program.inputs {
            this.traits[this.sccs.of[input.atom()] as usize].guessed = true;
        }
        let mut colours = vec![None; program.atoms()];
        for scc in 0..this.sccs.count {
            watch.spend(2)?;
            let mut traits = this.traits[scc];
            let mut negated = false;
            let mut disjunctive = false;
            for rule in this.sccs.members.get(scc).flat_map(|atom| this.rules_of(program, atom)) {
                disjunctive |= rule.head.len() > 1;
                traits.open |= matches!(rule.kind, Kind::Choice);
                for &literal in rule.body {
                    let inside = this.sccs.of[literal.atom()] as usize == scc;
                    let below = this.traits(literal);
                    traits.guessed |= below.guessed;
                    traits.open |= below.open;
                    traits.cyclic |= inside;
                    negated |= inside && !literal.is_positive();
                }
            }
            traits.open |= negated | disjunctive;
            traits.cyclic |= disjunctive;
            traits.definite = !negated && !disjunctive;
            traits.critical = negated && (disjunctive || this.has_odd_loop(program, scc, &mut colours));
            this.traits[scc] = traits;
        }
        Ok(this)
    }

    /// Whether the component's atoms cannot be given two colours that negation alone changes.
    fn has_odd_loop(&self, program: &Program, scc: usize, colours: &mut [Option<bool>]) -> bool {
        let mut open: Vec<(usize, bool)> = self.sccs.members.get(scc).take(1).map(|atom| (atom, true)).collect();
        while let Some((atom, colour)) = open.pop() {
            match colours[atom].replace(colour) {
                Some(earlier) if earlier != colour => return true,
                Some(_) => {}
                None => {
                    let body = self.rules_of(program, atom).flat_map(|rule| rule.body);
                    let inside = body.filter(|literal| self.sccs.of[literal.atom()] as usize == scc);
                    open.extend(inside.map(|literal| (literal.atom(), colour == literal.is_positive())));
                }
            }
        }
        false
    }

    #[inline]
    pub fn traits(&self, literal: Lit) -> Traits {
        self.traits[self.sccs.of[literal.atom()] as usize]
    }

    pub fn rules_of<'a>(&'a self, program: &'a Program, atom: usize) -> impl Iterator<Item = Rule<'a>> {
        self.heads.get(atom).map(|index| program.get(index))
    }

    /// The atoms of a rule that nothing below them decides: those that it chooses, and those that it negates on a loop.
    pub fn chosen<'a>(&'a self, rule: Rule<'a>) -> impl Iterator<Item = usize> + 'a {
        let is_choosing = rule.head.len() > 1 || matches!(rule.kind, Kind::Choice);
        let own = rule.head.first().map(|head| self.sccs.of[head.atom()]);
        let negated =
            rule.body.iter().filter(move |literal| !literal.is_positive() && Some(self.sccs.of[literal.atom()]) == own);
        rule.head.iter().filter(move |_| is_choosing).chain(negated).map(|literal| literal.atom())
    }

    /// Whether the guess has a part in some choice that is made on a loop through negation or by a disjunction.
    pub fn has_guessed_loop(&self) -> bool {
        self.traits.iter().any(|traits| traits.guessed && traits.cyclic && !traits.definite)
    }

    /// The literals through which answer sets can be lost: those of constraints and odd loops.
    pub fn critical<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Lit> + 'a {
        let loops = (2..program.atoms()).map(Lit::of).filter(|&atom| self.traits(atom).critical);
        self.constraints.iter().flat_map(|&index| program.get(index).body.iter().copied()).chain(loops)
    }

    /// Those of them that can drop some answer sets of a reduct, and leave others.
    pub fn filtering<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Lit> + 'a {
        let bodies = self.constraints.iter().map(|&index| program.get(index).body);
        let open = bodies.filter(|body| body.iter().any(|&literal| self.traits(literal).open)).flatten().copied();
        open.chain((2..program.atoms()).map(Lit::of).filter(|&atom| self.traits(atom).critical))
    }

    /// Whether the program has an answer set under every guess, by its form alone.
    pub fn is_harmless(&self) -> bool {
        self.constraints.is_empty() && self.traits.iter().all(|traits| !traits.critical)
    }

    /// Marks the atoms that `roots` depend on, themselves included.
    pub fn cone(&self, program: &Program, roots: impl Iterator<Item = Lit>) -> Vec<bool> {
        let mut marked = vec![false; program.atoms()];
        let mut open = Vec::new();
        for root in roots {
            open.push(root.atom());
            while let Some(atom) = open.pop() {
                if !std::mem::replace(&mut marked[atom], true) {
                    let needs = self.rules_of(program, atom).flat_map(|rule| rule.head.iter().chain(rule.body));
                    open.extend(needs.map(|literal| literal.atom()).filter(|&atom| !marked[atom]));
                }
            }
        }
        marked
    }

    /// Groups the atoms of `cone` that share a rule, as far as they pass `links`.
    pub fn groups(program: &Program, cone: &[bool], links: impl Fn(Lit) -> bool) -> UnionFind<usize> {
        let mut groups = UnionFind::new(program.atoms());
        for rule in program.rules().filter(|rule| rule.head.iter().all(|atom| cone[atom.atom()])) {
            let mut linked =
                rule.head.iter().chain(rule.body).copied().filter(|&literal| links(literal)).map(Lit::atom);
            if let Some(first) = linked.next() {
                for atom in linked {
                    groups.union(first, atom);
                }
            }
        }
        groups
    }

    /// The atoms that decide which guesses are candidates, and which of those are kept.
    pub fn relevant(&self, task: &Task) -> Vec<bool> {
        let choosing = task.required.iter().copied().chain(task.charges.iter().map(|charge| charge.literal));
        let formulas = task.members.iter().map(|member| member.holds);
        self.cone(&task.program, self.critical(&task.program).chain(formulas).chain(choosing))
    }

    /// The charges on which the answer sets of one reduct may differ.
    pub fn open_charges(&self, task: &Task) -> Vec<Charge> {
        task.charges.iter().copied().filter(|charge| self.traits(charge.literal).open).collect()
    }

    /// The members on which it depends how the answer sets of a reduct look on some `atoms`, and what the cheapest pay.
    pub fn steering(&self, task: &Task, atoms: &[Lit]) -> Vec<MemberId> {
        let program = &task.program;
        let charged = self.open_charges(task).into_iter().map(|charge| charge.literal);
        let cone = self.cone(program, self.filtering(program).chain(charged).chain(atoms.iter().copied()));
        let steers = |known: Lit| known.value().is_none() && cone[known.atom()];
        task.member_ids().filter(|&id| steers(task.members[id].known)).collect()
    }
}

/// The rules of `program` that pass `keep`, on the same atoms.
pub(super) fn restrict(program: &Program, watch: &Watch, keep: impl Fn(Rule) -> bool) -> Result<Program> {
    let mut kept = Program::after(program.atoms());
    kept.inputs.clone_from(&program.inputs);
    for rule in program.rules().filter(|&rule| keep(rule)) {
        watch.spend(rule.size() / 2)?;
        kept.take_over(rule);
    }
    Ok(kept)
}

/// Each atom with one that it depends on. The atoms of a head depend on each other.
pub(super) fn dependencies(program: &Program) -> impl Iterator<Item = (usize, usize)> {
    program.rules().filter(|rule| !rule.head.is_empty()).flat_map(|rule| {
        let ring =
            (1..rule.head.len()).flat_map(move |at| [(rule.head[0], rule.head[at]), (rule.head[at], rule.head[0])]);
        rule.body
            .iter()
            .map(move |&literal| (rule.head[0], literal))
            .chain(ring)
            .map(|(from, to)| (from.atom(), to.atom()))
    })
}
