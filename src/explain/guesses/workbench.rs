//! A copy of the knowledge base to take rules out of.

use std::sync::Arc;

use crate::backend::{Core, Deletion, Need};
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::semantics::Logic;
use crate::ground::{Constants, QueryInstance, Ref};
use crate::solve::{Engine, Reasoner, WorldView};
use crate::syntax::{Aggregate, Clause, Entry, Form, Formula, Prefix, RuleId, Statement, formula_of, parse_query};

/// The number of the requirement that a workbench adds for what is sought.
pub(super) const SOUGHT: RuleId = RuleId(u32::MAX);

/// What is done to a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Taking {
    /// It is removed.
    Whole,
    /// It is removed, unless it is a choice, which only loses its bounds.
    Constraint,
}

pub(crate) struct Workbench<'a> {
    reasoner: Reasoner,
    pub logic: Logic,
    constants: Constants,
    pub context: &'a Context,
    /// A query, and the truth that a world view must give it to count.
    pub sought: Option<(Arc<Entry>, bool)>,
    /// The number of the last rule that was made up.
    last: RuleId,
}

impl<'a> Workbench<'a> {
    pub fn new(engine: &Engine, context: &'a Context) -> Self {
        let mut reasoner = Reasoner::with(engine.program().entries().cloned());
        let constants = engine.program().constants().clone();
        // `C` and `A` can still be asked about once their rule is taken out, if a query has them.
        let has_default = |formula: &&Formula| formula.find(Formula::is_default).is_some();
        let mut last = SOUGHT;
        if engine.program().mode().defaults {
            for entry in engine.program().entries() {
                last.0 -= 1;
                let parts: Vec<Formula> = entry.statement.formulas().filter(has_default).cloned().collect();
                let statement = Statement::Query(Formula { form: Form::And(parts), span: entry.span });
                reasoner.add(Arc::new(entry.restated(last, statement)));
            }
        }
        Self { reasoner, logic: engine.logic(), constants, context, sought: None, last }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.reasoner.entries()
    }

    /// Adds a rule from the text of its literals, in `paper` notation.
    pub fn add(&mut self, head: Option<&str>, body: &[String]) -> Result<Arc<Entry>> {
        let query =
            parse_query(&head.into_iter().chain(body.iter().map(String::as_str)).collect::<Vec<_>>().join(", "))?;
        let mut body = match formula_of(&query) {
            Formula { form: Form::And(parts), .. } => parts.clone(),
            only => vec![only.clone()],
        };
        let head = body.drain(..usize::from(head.is_some())).collect();
        self.last.0 -= 1;
        let entry = Arc::new(query.restated(self.last, Statement::Rule(Clause::new(head, body))));
        self.reasoner.add(entry.clone());
        Ok(entry)
    }

    pub fn engine(&mut self) -> Result<&mut Engine> {
        self.reasoner.engine(self.logic, &self.constants, self.context)
    }

    pub fn instantiate(&mut self, entry: &Entry, formula: &Formula) -> Result<(&mut Engine, Vec<QueryInstance>)> {
        self.reasoner.instantiate((entry, formula), self.logic, &self.constants, self.context)
    }

    /// Requires what is sought, which must be modal, so that it counts before the costs do.
    pub fn require_sought(&mut self) {
        let Some((query, truth)) = &self.sought else { return };
        let formula = formula_of(query).clone();
        let statement = Statement::Require(if *truth { formula } else { formula.prefixed(Prefix::Default) });
        self.reasoner.add(Arc::new(query.restated(SOUGHT, statement)));
    }

    /// A world view that counts.
    pub fn view(&mut self) -> Result<Option<WorldView>> {
        let context = self.context;
        if !self.engine()?.is_consistent(context)? {
            return Ok(None);
        }
        match (self.sought_formula()?, &self.sought) {
            (Some(formula), &Some((_, truth))) => self.engine()?.view_where(formula, truth, context),
            _ => Ok(Some(WorldView::default())),
        }
    }

    pub fn sought_formula(&mut self) -> Result<Option<Ref>> {
        let Some((query, _)) = self.sought.clone() else { return Ok(None) };
        Ok(self.instantiate(&query, formula_of(&query))?.1.first().map(|instance| instance.formula))
    }

    pub fn take(&mut self, rules: &[Arc<Entry>], taking: Taking) {
        for entry in rules {
            self.reasoner.remove(entry.id);
            if taking == Taking::Constraint
                && let Some(choice) = entry.statement.bounded_choice()
                && let Statement::Rule(rule) = &entry.statement
            {
                let form = Form::Aggregate(Box::new(Aggregate { left: None, right: None, ..choice.clone() }));
                let statement =
                    Statement::Rule(Clause { head: vec![Formula { form, span: rule.head[0].span }], ..rule.clone() });
                self.reasoner.add(Arc::new(entry.restated(entry.id, statement)));
            }
        }
    }

    pub fn put_back(&mut self, rules: &[Arc<Entry>]) {
        for entry in rules {
            self.reasoner.remove(entry.id);
            self.reasoner.add(entry.clone());
        }
    }

    /// Takes some rules out for good, unless a world view then appears. Tells whether they are needed to prevent that.
    pub fn needs(&mut self, rules: &[Arc<Entry>], taking: Taking) -> Result<bool> {
        self.take(rules, taking);
        let has_view = self.view()?.is_some();
        if has_view {
            self.put_back(rules);
        }
        Ok(has_view)
    }

    /// Whether there is a world view without a rule; `None` if the search for one takes more than the `patience`.
    pub fn has_view_without(&mut self, rule: &Arc<Entry>, patience: Patience) -> Result<Option<bool>> {
        let context = self.context;
        self.take(std::slice::from_ref(rule), Taking::Whole);
        let has_view =
            self.engine().and_then(|engine| unless_impatient(engine.is_consistent(&context.within(patience))));
        self.put_back(std::slice::from_ref(rule));
        context.watch.status().and(has_view)
    }

    /// Takes rules out, early ones first, while no world view appears.
    pub fn shrink(&mut self, mut rules: Vec<Arc<Entry>>, taking: Taking) -> Result<Vec<Arc<Entry>>> {
        rules.reverse();
        let core = Core::shrink(rules, Deletion::Halving, |trial| {
            Ok(if self.needs(trial.deleted, taking)? { Need::Needed } else { Need::Spare })
        })?;
        Ok(core.items.into_iter().rev().collect())
    }
}
