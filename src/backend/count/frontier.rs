//! What an assignment of the atoms so far leaves to the rest: the values that rules still need, the partial sums, and
//! which true atoms still lack a derivation. An atom has a slot, which is a bit, while it is on the frontier.

pub(super) const SLOTS: usize = 64;
/// A partial sum that can no longer reach its bound.
const SHORT: u64 = u64::MAX;

pub(super) type Slot = usize;
pub(super) type Slots = u64;

/// What is done once an atom has its value.
pub(super) enum Step {
    /// Where the atom has a `truth`, a sum gains a weight. After it, the sum can gain what is `left`.
    Feed {
        sum: usize,
        truth: bool,
        weight: u64,
        bound: u64,
        left: u64,
        required: Option<bool>,
    },
    Fire(Firing),
    /// All rules for an atom have fired.
    Close(Slot),
    /// So have all rules that read it.
    Forget(Slot),
}

/// A rule, all of whose atoms have their values.
pub(super) struct Firing {
    pub head: Option<Slot>,
    pub is_choice: bool,
    pub positive: Slots,
    pub negative: Slots,
    /// Those of the positive ones that lie on a loop with the head.
    pub looping: Slots,
    /// A sum, with the bound that it must have reached.
    pub sum: Option<(usize, u64)>,
}

pub(super) struct Frontier {
    values: Slots,
    /// The true atoms that have no derivation yet.
    pending: Slots,
    /// For each of those, the others whose derivation would give it one. This relation is transitive.
    ways: [Slots; SLOTS],
    /// Further ways, each of which needs several others.
    joint: Vec<(Slot, Slots)>,
    sums: Vec<u64>,
    /// Whether no rule has two atoms of its own loop in its body.
    is_linear: bool,
    /// In that case, the atoms that can get no further way. Whatever leads through one is in the relation already.
    pub closed: Slots,
}

fn each(mut slots: Slots) -> impl Iterator<Item = Slot> {
    std::iter::from_fn(move || {
        let slot = (slots != 0).then(|| slots.trailing_zeros() as Slot)?;
        slots &= slots - 1;
        Some(slot)
    })
}

impl Frontier {
    pub fn new(sums: usize, is_linear: bool) -> Self {
        Self { values: 0, pending: 0, ways: [0; SLOTS], joint: Vec::new(), sums: vec![0; sums], is_linear, closed: 0 }
    }

    /// Appends it as words, which are equal for equal frontiers.
    pub fn write(&mut self, words: &mut Vec<u64>) {
        words.extend([self.values, self.pending]);
        words.extend(&self.sums);
        words.extend(each(self.pending).map(|slot| self.ways[slot]));
        if !self.joint.is_empty() {
            self.joint.sort_unstable();
            self.joint.dedup();
            words.extend(self.joint.iter().flat_map(|&(head, body)| [head as u64, body]));
        }
    }

    pub fn read(&mut self, words: &[u64]) {
        (self.values, self.pending) = (words[0], words[1]);
        let (sums, rest) = words[2..].split_at(self.sums.len());
        let (ways, joint) = rest.split_at(self.pending.count_ones() as usize);
        self.sums.copy_from_slice(sums);
        each(self.pending).zip(ways).for_each(|(slot, &own)| self.ways[slot] = own);
        self.joint.clear();
        self.joint.extend(joint.chunks(2).map(|pair| (pair[0] as Slot, pair[1])));
    }

    /// Gives the next atom its value, and tells whether the `steps` allow that.
    pub fn advance(&mut self, slot: Slot, value: bool, steps: &[Step]) -> bool {
        self.values |= Slots::from(value) << slot;
        self.pending |= Slots::from(value) << slot;
        self.ways[slot] = 0;
        steps.iter().all(|step| match *step {
            Step::Feed { sum, truth, weight, bound, left, required } => {
                let reached = self.sums[sum].saturating_add(if truth == value { weight } else { 0 });
                self.sums[sum] = if reached == SHORT || reached + left < bound { SHORT } else { reached.min(bound) };
                required.is_none_or(|holds| self.sums[sum] != if holds { SHORT } else { bound })
            }
            Step::Fire(ref firing) => self.fire(firing),
            Step::Close(slot) => self.close(slot),
            Step::Forget(slot) => self.forget(slot),
        })
    }

    fn fire(&mut self, &Firing { head, is_choice, positive, negative, looping, sum }: &Firing) -> bool {
        let is_reached = sum.is_none_or(|(sum, bound)| std::mem::take(&mut self.sums[sum]) == bound);
        if !is_reached || self.values & (positive | negative) != positive || positive & negative != 0 {
            return true;
        }
        let Some(head) = head.filter(|&head| self.values >> head & 1 == 1) else { return is_choice };
        self.support(head, looping);
        true
    }

    /// Notes that an atom has a derivation once all those of a `body` have one.
    fn support(&mut self, head: Slot, body: Slots) {
        let (own, body) = (1 << head, body & self.pending);
        if self.pending & own == 0 || body & own != 0 {
            return;
        }
        match body.count_ones() {
            0 => self.derive(own),
            1 => {
                let ways = (body & !self.closed) | self.ways[body.trailing_zeros() as Slot];
                for slot in each(self.pending) {
                    if slot == head || self.ways[slot] & own != 0 {
                        self.ways[slot] |= ways & !(1 << slot);
                    }
                }
            }
            _ => self.joint.push((head, body)),
        }
    }

    fn derive(&mut self, atom: Slots) {
        let following = each(self.pending).filter(|&slot| self.ways[slot] & atom != 0);
        self.pending &= !following.fold(atom, |all, slot| all | 1 << slot);
        let pending = self.pending;
        each(pending).for_each(|slot| self.ways[slot] &= pending);
        for (head, body) in std::mem::take(&mut self.joint) {
            self.support(head, body);
        }
    }

    fn close(&mut self, slot: Slot) -> bool {
        if !self.is_linear {
            return true;
        }
        self.closed |= 1 << slot;
        if self.pending >> slot & 1 == 0 {
            return true;
        }
        each(self.pending).for_each(|other| self.ways[other] &= !(1 << slot));
        each(self.pending & self.closed).all(|other| self.ways[other] != 0)
    }

    /// Every true atom must get a derivation in the end. So one that has a way through others gets it with them, and
    /// may be replaced by its ways wherever it is needed.
    fn forget(&mut self, slot: Slot) -> bool {
        let own = 1 << slot;
        self.values &= !own;
        self.closed &= !own;
        if self.pending & own == 0 {
            return true;
        }
        self.pending &= !own;
        if self.is_linear {
            return self.ways[slot] != 0;
        }
        let mut ways: Vec<Slots> = self.joint.extract_if(.., |way| way.0 == slot).map(|way| way.1).collect();
        ways.extend(each(self.ways[slot]).map(|other| 1 << other));
        let mut users: Vec<(Slot, Slots)> = self.joint.extract_if(.., |way| way.1 & own != 0).collect();
        for other in each(self.pending) {
            users.extend((self.ways[other] & own != 0).then_some((other, own)));
            self.ways[other] &= !own;
        }
        for (head, body) in users {
            ways.iter().for_each(|way| self.support(head, (body & !own) | way));
        }
        !ways.is_empty()
    }
}
