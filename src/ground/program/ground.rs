//! The ground program: what later stages may ask of it, and the few ways in which grounding changes it.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::Findings;
use super::instance::{GroundRule, Instance, InstanceId, Occurrences, SchemaId, Status};
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::compile::{Assigned, ConditionId, Constants, Drawing, Effect, Mode, Part, Schema, Template};
use crate::ground::interned::{Atom, Formulas, Node, Outer, PLACEHOLDER, Predicate, Ref, Store, Value};
use crate::syntax::{Entry, RuleId};

pub(crate) struct GroundProgram {
    pub(in crate::ground) store: Store,
    mode: Mode,
    pub(in crate::ground) constants: Constants,
    pub(in crate::ground) statements: FxHashMap<RuleId, Contribution>,
    pub(in crate::ground) schemas: Vec<Compiled>,
    pub(in crate::ground) instances: Vec<Instance>,
    /// The formulas and the values of all instances, one after another.
    formulas: Vec<Ref>,
    values: Vec<Value>,
    pub(in crate::ground) status: Vec<Status>,
    /// The instances that can make an atom possible, and those that have it in any other way.
    pub(in crate::ground) derivations: Occurrences,
    pub(in crate::ground) uses: Occurrences,
    /// For each `K F` and `A e`, by its node.
    pub(in crate::ground) mentions: Vec<Mentions>,
    pub(in crate::ground) findings: Findings,
    /// Whether a statement is a `#decide`.
    pub(in crate::ground) has_decisions: bool,
    pub(in crate::ground) has_chances: bool,
}

/// How often live instances have a modal formula outermost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mentions {
    pub all: u32,
    /// Of those, how often an instance can fire and the formula has an atom.
    pub active: u32,
}

/// A schema with what its instances need to be read.
pub(crate) struct Compiled {
    pub schema: Arc<Schema>,
    pub source: RuleId,
    pub modal: bool,
    /// The conditions whose atoms are in no template of the body.
    pub guards: Vec<ConditionId>,
    pub removed: bool,
}

/// What a statement has put into the ground program.
pub(crate) struct Contribution {
    pub entry: Arc<Entry>,
    pub fact: Option<InstanceId>,
    /// Most facts have none of this.
    pub more: Option<Box<Parts>>,
}

#[derive(Default)]
pub(crate) struct Parts {
    pub schemas: Vec<SchemaId>,
    /// The instances that state its constants.
    pub constants: Vec<InstanceId>,
    /// For each row of a table, the fact of each template.
    pub facts: Vec<Option<InstanceId>>,
    /// The place of each of those, once an explanation has asked.
    pub places: OnceLock<FxHashMap<InstanceId, usize>>,
}

impl Contribution {
    pub fn has_only_facts(&self) -> bool {
        self.fact.is_some() || self.entry.table().is_some()
    }
}

impl GroundProgram {
    pub(in crate::ground) fn new(mode: Mode, constants: Constants) -> Self {
        Self {
            store: Store::default(),
            mode,
            constants,
            statements: FxHashMap::default(),
            schemas: Vec::new(),
            instances: Vec::new(),
            formulas: Vec::new(),
            values: Vec::new(),
            status: Vec::new(),
            derivations: Occurrences::default(),
            uses: Occurrences::default(),
            mentions: Vec::new(),
            findings: Findings::default(),
            has_decisions: false,
            has_chances: false,
        }
    }

    pub(in crate::ground) fn add_schema(&mut self, schema: Schema, source: RuleId) -> SchemaId {
        let conditions = &schema.scope.conditions;
        let in_body: FxHashSet<ConditionId> = schema.body.iter().filter_map(Template::matched).collect();
        let is_guard = |id: &ConditionId| conditions[*id].atom().is_some() && !in_body.contains(id);
        let guards = ConditionId::all(conditions.len()).filter(is_guard).collect();
        self.schemas.push(Compiled {
            modal: schema.is_modal(),
            schema: Arc::new(schema),
            source,
            guards,
            removed: false,
        });
        SchemaId::new(self.schemas.len() - 1)
    }

    /// Adds an instance, which has no status yet. `formulas` are its head, its body and its guards.
    pub(in crate::ground) fn add_instance(
        &mut self,
        schema: SchemaId,
        source: RuleId,
        formulas: &[Ref],
        values: &[Value],
    ) -> InstanceId {
        debug_assert!(!self.schemas[schema].removed);
        debug_assert_eq!(values.len(), self.schemas[schema].schema.scope.locals.len());
        let id = InstanceId::new(self.instances.len());
        self.instances.push(Instance {
            schema,
            source,
            formulas: self.formulas.len() as u32,
            values: self.values.len() as u32,
            status: Status::Impossible,
            removed: false,
        });
        self.formulas.extend(formulas);
        self.values.extend(values);
        let mut derivations = std::mem::take(&mut self.derivations);
        let mut uses = std::mem::take(&mut self.uses);
        self.raised(id, &mut |atom| derivations.add(atom, id));
        let rule = self.whole_rule(id);
        let compound_head = rule.head.iter().filter(|formula| formula.as_atom().is_none());
        for &formula in compound_head.chain(rule.body).chain(rule.guards) {
            self.store.formulas.atoms(formula, &mut |atom| uses.add(atom, id));
        }
        self.derivations = derivations;
        self.uses = uses;
        id
    }

    /// Visits the atoms that an instance makes possible.
    pub(in crate::ground) fn raised(&self, id: InstanceId, visit: &mut impl FnMut(Atom)) {
        let rule = self.rule(id);
        for &formula in rule.head {
            match rule.effect {
                Effect::Mention => {}
                Effect::Seed => self.store.formulas.atoms(formula, visit),
                Effect::Derive | Effect::Choose | Effect::External(_) | Effect::Charge | Effect::Require => {
                    self.store.formulas.derivable(formula, true, visit)
                }
            }
        }
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn constants(&self) -> &Constants {
        &self.constants
    }

    pub fn entry(&self, id: RuleId) -> Option<&Arc<Entry>> {
        self.statements.get(&id).map(|contribution| &contribution.entry)
    }

    /// The atom of a statement that is one plain fact.
    pub fn fact(&self, id: RuleId) -> Option<Atom> {
        self.rule(self.statements.get(&id)?.fact?).head.first()?.as_atom()
    }

    /// The constants in the facts of a statement, if it is a table.
    pub(in crate::ground) fn constants_in_table(&self, id: RuleId) -> BTreeSet<Value> {
        let facts = self
            .statements
            .get(&id)
            .and_then(|statement| statement.more.as_ref())
            .into_iter()
            .flat_map(|parts| parts.facts.iter().flatten());
        let atoms = facts.filter_map(|&fact| self.rule(fact).head.first()?.as_atom());
        let mut open: Vec<Value> = atoms.flat_map(|atom| self.store.arguments(atom)).copied().collect();
        let mut constants = BTreeSet::new();
        while let Some(term) = open.pop() {
            match self.store.values.get(term).1 {
                [] => _ = constants.insert(term),
                arguments => open.extend(arguments),
            }
        }
        constants
    }

    /// The file and the number of the row that an instance is a fact of, if it comes from a table.
    pub fn row_of(&self, id: InstanceId) -> Option<(&str, u32)> {
        let Contribution { entry, more, .. } = self.statements.get(&self.instances[id].source)?;
        let (table, parts) = entry.table().zip(more.as_ref())?;
        let places = parts
            .places
            .get_or_init(|| parts.facts.iter().zip(0..).filter_map(|(&fact, place)| Some((fact?, place))).collect());
        Some((&table.file, table.rows.numbers[places.get(&id)? / table.templates.len()]))
    }

    /// The predicates that are read on the way to deriving what some constraints read; what stands for `_` is looked through.
    pub fn read_to_derive(&self, constraints: FxHashSet<RuleId>) -> FxHashSet<Predicate> {
        let schemas = || self.schemas.iter().filter(|compiled| !compiled.removed);
        let mut open: Vec<Predicate> = schemas()
            .filter(|compiled| constraints.contains(&compiled.source))
            .flat_map(|compiled| compiled.schema.predicates())
            .collect();
        let mut needed = FxHashSet::default();
        let mut read = FxHashSet::default();
        while let Some(predicate) = open.pop() {
            if !needed.insert(predicate) {
                continue;
            }
            for schema in self.deriving(predicate) {
                open.extend(schema.predicates());
                if !self.store.signature(predicate).name.contains(PLACEHOLDER) {
                    read.extend(schema.predicates());
                }
            }
        }
        // A projection that a rule reads passes that on.
        for schema in schemas().map(|compiled| &compiled.schema) {
            if schema
                .derived()
                .iter()
                .any(|atom| self.store.is_generated(atom.predicate) && read.contains(&atom.predicate))
            {
                read.extend(schema.predicates());
            }
        }
        read
    }

    /// All statements, in no order.
    pub fn entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.statements.values().map(|contribution| &contribution.entry)
    }

    /// A measure of the memory held, which only grows.
    pub fn footprint(&self) -> usize {
        self.instances.len() + self.uses.len() + self.store.size() + 16 * self.schemas.len()
    }

    #[inline]
    pub fn formulas(&self) -> &Formulas {
        &self.store.formulas
    }

    /// The names and texts of atoms and formulas.
    #[inline]
    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn text(&self, formula: impl Into<Ref>) -> String {
        self.store.text(formula)
    }

    pub fn member_text(&self, member: Ref) -> String {
        self.store.member_text(member)
    }

    /// Every atom that has been met, possible or not.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + Clone + use<> {
        Atom::all(self.store.atom_count())
    }

    #[inline]
    pub fn status(&self, atom: Atom) -> Status {
        self.status.get(atom.index()).copied().unwrap_or(Status::Impossible)
    }

    /// The truth that a formula has in every answer set of every candidate, if grounding shows it.
    pub fn settled(&self, formula: Ref) -> Option<bool> {
        let formulas = &self.store.formulas;
        match formula.as_literal() {
            Some((atom, positive)) => self.status(atom).truth().map(|truth| truth == positive),
            None => formulas.evaluate(formula, &mut |leaf| match leaf.as_atom() {
                Some(atom) => self.status(atom).truth(),
                None => self.settled(formulas.operand(leaf)),
            }),
        }
    }

    #[inline]
    pub fn rule(&self, id: InstanceId) -> GroundRule<'_> {
        let rule = self.whole_rule(id);
        if self.drawing(id).is_some_and(|drawing| drawing.part == Part::AtMostOne) && !self.is_sole_draw(id) {
            return GroundRule { effect: Effect::Mention, ..rule };
        }
        // The condition of an `#external` matters to grounding alone.
        if let Effect::External(_) = rule.effect { GroundRule { body: &[], ..rule } } else { rule }
    }

    #[inline]
    pub(in crate::ground) fn whole_rule(&self, id: InstanceId) -> GroundRule<'_> {
        let Instance { schema, source, formulas, values, status, .. } = self.instances[id];
        let Compiled { schema, guards, modal, .. } = &self.schemas[schema];
        let (head, rest) = self.formulas[formulas as usize..].split_at(schema.head.len());
        let (body, rest) = rest.split_at(schema.body.len());
        let values = &self.values[values as usize..][..schema.scope.locals.len()];
        GroundRule {
            source,
            effect: schema.effect,
            head,
            body,
            guards: &rest[..guards.len()],
            values,
            modal: *modal,
            status,
        }
    }

    /// The steps that it takes to read an instance.
    #[inline]
    pub fn width(&self, id: InstanceId) -> u64 {
        self.rule(id).formulas().map(|formula| self.store.formulas.width(formula)).sum()
    }

    /// The constants as text, if any variable ranges over them.
    pub fn domain(&self) -> impl Iterator<Item = String> {
        let atoms = self.atoms().filter(|&atom| {
            self.store.predicate_of(atom) == Predicate::DOMAIN && self.status(atom) != Status::Impossible
        });
        atoms.map(|atom| self.store.values.text(self.store.arguments(atom)[0]))
    }

    /// All terms inside the atoms that are possible, as text.
    pub fn terms(&self) -> impl Iterator<Item = String> {
        let atoms = self.atoms().filter(|&atom| self.status(atom) != Status::Impossible);
        let mut open: Vec<Value> = atoms.flat_map(|atom| self.store.arguments(atom)).copied().collect();
        let mut terms = BTreeSet::new();
        while let Some(term) = open.pop() {
            if terms.insert(term) {
                open.extend(self.store.values.get(term).1);
            }
        }
        terms.into_iter().map(|term| self.store.values.text(term))
    }

    pub fn is_live(&self, id: InstanceId) -> bool {
        self.instances[id].status != Status::Impossible
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// The instances whose bodies may hold.
    pub fn live_instances(&self) -> impl Iterator<Item = InstanceId> + '_ {
        InstanceId::all(self.instances.len()).filter(|&id| self.is_live(id))
    }

    /// The same in their [`Self::order`].
    pub fn sorted_instances(&self, watch: &Watch) -> Result<Vec<InstanceId>> {
        let mut instances: Vec<InstanceId> = self.live_instances().collect();
        self.sort_watched(&mut instances, watch).map(|()| instances)
    }

    pub fn instances_of(&self, rule: RuleId) -> impl Iterator<Item = InstanceId> + '_ {
        self.live_instances().filter(move |&id| self.instances[id].source == rule)
    }

    /// The instances, live or not, that have an atom positively in the head.
    pub fn derivations(&self, atom: Atom) -> impl Iterator<Item = InstanceId> + '_ {
        self.derivations.of(atom).filter(|&id| !self.instances[id].removed)
    }

    /// The live instances that could derive an atom, oldest rule first.
    pub fn supports(&self, atom: Atom) -> Vec<InstanceId> {
        let derives = |&id: &InstanceId| self.is_live(id) && self.rule(id).effect.can_derive();
        let mut instances: Vec<InstanceId> = self.derivations(atom).filter(derives).collect();
        self.sort(&mut instances);
        instances.dedup();
        instances
    }

    /// The live instances that have an atom anywhere.
    pub fn occurrences(&self, atom: Atom) -> impl Iterator<Item = InstanceId> + '_ {
        self.derivations.of(atom).chain(self.uses.of(atom)).filter(|&id| self.is_live(id))
    }

    /// Whether an atom is in the head of a choice or of a disjunction.
    pub fn is_choice(&self, atom: Atom) -> bool {
        self.derivations(atom).any(|id| self.is_choosing(id))
    }

    /// Whether an instance leaves open which atoms of its head hold.
    pub fn is_choosing(&self, id: InstanceId) -> bool {
        let rule = self.rule(id);
        let is_disjunction = |&part: &Ref| matches!(self.formulas().outer(part), Outer::Node(Node::Or(_)));
        match rule.effect {
            Effect::Choose | Effect::External(Assigned::Free) => true,
            Effect::Derive => rule.head.len() > 1 || rule.head.iter().any(is_disjunction),
            Effect::Seed | Effect::Mention | Effect::External(_) | Effect::Charge | Effect::Require => false,
        }
    }

    /// Whether an instance has a modal formula outermost.
    pub fn has(&self, id: InstanceId, modal: Ref) -> bool {
        let rule = self.rule(id);
        let mut found = false;
        for formula in rule.formulas() {
            self.formulas().modals(formula, &mut |own| found |= own == modal);
        }
        found
    }

    /// Whether a modal formula is one that a guess decides: for `K F`, whether `not F` is in Ep(Π).
    pub fn is_member(&self, modal: Ref) -> bool {
        self.mentions.get(modal.node_index()).is_some_and(|count| count.all > 0)
    }

    /// Whether a statement has a chance.
    pub fn has_chances(&self) -> bool {
        self.has_chances
    }

    #[inline]
    pub fn drawing(&self, id: InstanceId) -> Option<&Drawing> {
        if self.has_chances { self.schemas[self.instances[id].schema].schema.drawing.as_deref() } else { None }
    }

    /// What tells the draw of an instance from all others.
    pub fn draw_of(&self, id: InstanceId) -> Option<(RuleId, usize, &[Value])> {
        let rule = self.whole_rule(id);
        Some((rule.source, self.drawing(id)?.number, rule.values))
    }

    /// Whether, for the bound of a draw, nothing else can derive the heads that it counts while its body holds.
    fn is_sole_draw(&self, id: InstanceId) -> bool {
        let body = self.whole_rule(id).body;
        let derives = |&other: &InstanceId| {
            let rule = self.whole_rule(other);
            self.is_live(other)
                && rule.effect.can_derive()
                && rule.body.iter().all(|part| !body.contains(&part.complement()))
        };
        let mut is_sole = true;
        if let Some(&bound) = body.last() {
            self.store.formulas.atoms(bound, &mut |atom| {
                is_sole = is_sole
                    && self.derivations(atom).filter(derives).all(|other| self.draw_of(other) == self.draw_of(id));
            });
        }
        is_sole
    }

    pub fn has_decisions(&self) -> bool {
        self.has_decisions
    }

    /// The member that says that an atom is decided, if a `#decide` has the atom.
    #[inline]
    pub fn decision_on(&self, atom: Atom) -> Option<Ref> {
        let member = if self.has_decisions { self.formulas().find(&Node::Decided(atom.into())) } else { None };
        member.filter(|&member| self.is_member(member))
    }

    /// Whether an instance comes from a `#decide`: it is an element, or the constraint for its bounds.
    pub fn is_of_decision(&self, id: InstanceId) -> bool {
        self.has_decisions && self.entry(self.instances[id].source).is_some_and(|entry| entry.statement.is_decision())
    }

    /// Whether a member is one that only instances which never fire have, or whose F is a truth value.
    pub fn is_idle(&self, member: Ref) -> bool {
        self.mentions.get(member.node_index()).is_some_and(|count| count.all > 0 && count.active == 0)
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// A formula, and the conditions of the narrowed aggregates beneath it. Were those otherwise, instances would fire that are left out.
    pub fn with_narrowed(&self, formula: Ref) -> Vec<Ref> {
        let mut found = vec![formula];
        if self.findings.conditions().is_empty() {
            return found;
        }
        let mut open = Vec::new();
        self.formulas().atoms(formula, &mut |atom| open.push(self.store.predicate_of(atom)));
        let mut seen = FxHashSet::default();
        while let Some(predicate) = open.pop() {
            if seen.insert(predicate) {
                found.extend(self.findings.conditions_of(predicate));
                open.extend(self.deriving(predicate).flat_map(Schema::predicates));
            }
        }
        found
    }

    fn deriving(&self, predicate: Predicate) -> impl Iterator<Item = &Schema> {
        let schemas = self.schemas.iter().filter(|compiled| !compiled.removed).map(|compiled| &*compiled.schema);
        schemas.filter(move |schema| schema.derived().iter().any(|atom| atom.predicate == predicate))
    }

    /// The members that some instances have.
    pub fn members_of(&self, instances: &[InstanceId]) -> Vec<Ref> {
        let mut members = Vec::new();
        for rule in instances.iter().map(|&id| self.rule(id)) {
            for formula in rule.formulas() {
                self.formulas().modals(formula, &mut |modal| members.push(modal));
            }
        }
        members.retain(|&member| self.is_member(member));
        members.sort_unstable();
        members.dedup();
        members
    }

    /// An order of instances that does not depend on when they were found.
    pub fn order(&self, left: InstanceId, right: InstanceId) -> std::cmp::Ordering {
        let key = |id: InstanceId| {
            let Instance { source, schema, values, .. } = self.instances[id];
            (source, schema, &self.values[values as usize..][..self.schemas[schema].schema.scope.locals.len()])
        };
        key(left).cmp(&key(right))
    }

    pub fn sort(&self, instances: &mut [InstanceId]) {
        // Instances of one join are found nearly in order, which the second sort profits from.
        instances.sort_unstable();
        instances.sort_by(|&left, &right| self.order(left, right));
    }

    /// The same for what may be very many.
    pub fn sort_watched(&self, instances: &mut [InstanceId], watch: &Watch) -> Result<()> {
        instances.sort_unstable();
        watch.sort_by(instances, |&left, &right| self.order(left, right))
    }
}
