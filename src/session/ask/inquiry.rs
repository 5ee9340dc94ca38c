//! The questions that can be asked of a knowledge base.

use std::sync::Arc;

use super::compare::compare;
use super::describe::{ahead, answer_set_names, best_so_far, describe, found_so_far, numbered};
use super::next::Questions;
use super::range::{Range, Ranges};
use super::sharing::{Sharing, conditioned};
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::semantics::Logic;
use crate::common::watch::Stage;
use crate::explain;
use crate::explain::{Answer, Conflict, Detail, Evidence, Explanation, Judgement, Partial, Question, Survey, Walk};
use crate::ground::{GroundProgram, QueryInstance, Ref, admit, query_variables, total_variables};
use crate::session::knowledge::Knowledge;
use crate::session::options::Options;
use crate::session::reply::{Census, Comparison, Established, Reply, Views};
use crate::session::slips::Occasion;
use crate::solve::{Count, Counter, Engine, Evaluator, MOST_LISTED, Names, Reasoner, Stats, WorldView};
use crate::syntax::{Entry, Form, Formula, Prefix, Printer, Qualified, RuleId, formula_of};
use crate::verify::{Verification, verify};

/// The most rules of an edit that a conflict singles out.
const SMALL_EDIT: usize = 10;

/// How a query over all world views is asked.
#[derive(Clone, Copy)]
pub(crate) struct Asking {
    /// The number of the world view to look at first.
    pub view: usize,
    pub detail: Detail,
    /// How long the search of the others may take.
    pub patience: Patience,
}

pub(crate) enum Answered {
    Fully(Answer),
    /// With what stopped the search, unless its patience ran out.
    Partly(Partial, Option<Error>),
}

impl Answered {
    pub fn evidence(&self) -> &[Evidence] {
        match self {
            Self::Fully(answer) => &answer.evidence,
            Self::Partly(partial, _) => &partial.evidence,
        }
    }

    pub fn into_reply(self) -> Reply {
        match self {
            Self::Fully(answer) => Reply::Answer(answer),
            Self::Partly(partial, cause) => Reply::Partial { partial, cause },
        }
    }
}

/// One operation's access to a knowledge base. It computes, and changes no rule.
pub(crate) struct Inquiry<'a> {
    pub knowledge: &'a mut Knowledge,
    pub options: &'a Options,
    pub context: &'a Context,
    /// Takes what a question had established when a limit stopped it.
    pub established: &'a mut Option<Established>,
    /// The rules that the last change brought.
    pub latest: &'a [Arc<Entry>],
}

impl Inquiry<'_> {
    /// The first `most` world views, or all. Given `emit`, it tells each in parts, as they are found.
    pub fn views(&mut self, most: Option<usize>, emit: Option<&mut dyn FnMut(Reply)>) -> Result<Views> {
        let Logic { semantics, base } = self.knowledge.logic();
        let mut views = Views {
            semantics,
            base,
            complete: false,
            world_views: Vec::new(),
            answers: Vec::new(),
            constants: None,
            count: Count::exactly(0),
            are_told: emit.is_some(),
        };
        let Err(cause) = self.list(most, emit, &mut views) else {
            self.knowledge.review(self.context)?;
            return Ok(views);
        };
        if cause.kind() == ErrorKind::Limit
            && let Some(engine) = self.knowledge.current_engine().filter(|engine| engine.has_world_view())
        {
            views.are_told &= !views.world_views.is_empty();
            if !views.are_told {
                views.world_views = found_so_far(engine, views.world_views, most, &self.options.aftermath())?;
            }
            *self.established =
                Some(Established::Views(Views { complete: false, count: engine.solved().count(), ..views }));
        }
        Err(cause)
    }

    fn list(&mut self, most: Option<usize>, mut emit: Option<&mut dyn FnMut(Reply)>, views: &mut Views) -> Result<()> {
        let engine = self.knowledge.engine(self.context)?;
        let (found, complete) = engine.world_views(most, self.context)?;
        for view in &found {
            if let Some(emit) = &mut emit {
                emit(Reply::ViewAhead(ahead(engine, view, self.options, self.context)?));
            }
            let described = describe(engine, view, self.options, self.context)?;
            if let Some(emit) = &mut emit {
                emit(Reply::ViewRest(described.clone()));
            }
            views.world_views.push(described);
        }
        views.complete = complete;
        views.count = engine.solved().count();
        Ok(())
    }

    /// Notes the best world view so far, once a search for the cheapest has been stopped.
    pub fn note_best(&mut self) -> Result<()> {
        if let Some(engine) = self.knowledge.current_engine()
            && let Some(view) = best_so_far(engine, &self.options.aftermath())?
        {
            *self.established = Some(Established::Best(view));
        }
        Ok(())
    }

    /// The world view with a number, if there are so many.
    pub fn view_if_any(&mut self, number: usize) -> Result<Option<Views>> {
        let Logic { semantics, base } = self.knowledge.logic();
        let options = self.options;
        let context = self.context;
        let engine = self.knowledge.engine(context)?;
        let view =
            if number > 0 && engine.is_consistent(context)? { engine.view_numbered(number, context)? } else { None };
        let described = view.map(|view| describe(engine, &view, options, context)).transpose()?;
        let count = engine.solved().count();
        self.knowledge.review(context)?;
        Ok(described.map(|view| Views::of_one(view, semantics, base, count)))
    }

    /// The engine, and the world view with a number.
    pub fn view(&mut self, number: usize) -> Result<(&mut Engine, WorldView)> {
        let engine = self.knowledge.engine(self.context)?;
        let view = numbered(engine, number, self.context)?;
        Ok((engine, view))
    }

    /// The first `most` answer sets of a world view, or all; and whether it has no further one.
    pub fn answer_sets(&mut self, number: usize, most: Option<usize>) -> Result<(Vec<Names>, bool)> {
        let context = self.context;
        let (engine, view) = self.view(number)?;
        answer_set_names(engine, &view, most, context)
    }

    /// Runs `job` on the instances of a query.
    fn with_instances<T>(
        &mut self,
        query: &Arc<Entry>,
        job: impl FnOnce(&mut Engine, Vec<QueryInstance>) -> Result<T>,
    ) -> Result<T> {
        let knowledge = &mut *self.knowledge;
        let formula = formula_of(query);
        admit(query, knowledge.logic(), knowledge.constants())?;
        knowledge.advise(Occasion::Question(formula));
        if formula.find(Formula::is_default).is_none() {
            let (engine, instances) = knowledge.instantiate(query, formula, self.context)?;
            self.context.watch.enter(Stage::Solving);
            let outcome = job(worded(engine, self.options), instances)?;
            knowledge.review(self.context)?;
            return Ok(outcome);
        }
        // What is permitted of an atom shows only once the rules on it are grounded, which a copy does.
        let mut copy = Reasoner::with(knowledge.entries().cloned().chain([query.clone()]));
        let (engine, instances) =
            copy.instantiate((query, formula), knowledge.logic(), knowledge.constants(), self.context)?;
        job(worded(engine, self.options), instances)
    }

    /// Answers a query for the world view with a number.
    pub fn answer_within(&mut self, query: &Arc<Entry>, number: usize, detail: Detail) -> Result<Answer> {
        let text = Printer::formula(formula_of(query), &[]);
        let context = self.context;
        self.with_instances(query, |engine, instances| {
            let survey = Survey::new(engine, text, instances, detail);
            if !engine.is_consistent(context)? {
                return Ok(survey.inconsistent(engine));
            }
            let view = numbered(engine, number, context)?;
            survey.within(engine, &view, context)
        })
    }

    /// Answers a query over all world views. If that takes a search, `meanwhile` first gets the answer for one.
    pub fn answer(
        &mut self,
        query: &Arc<Entry>,
        asking: Asking,
        meanwhile: &mut dyn FnMut(&Answer),
    ) -> Result<Answered> {
        let text = Printer::formula(formula_of(query), &[]);
        let context = self.context;
        self.with_instances(query, |engine, instances| {
            let mut survey = Survey::new(engine, text, instances, asking.detail);
            if !engine.is_consistent(context)? {
                return Ok(Answered::Fully(survey.inconsistent(engine)));
            }
            if !survey.glance(engine, context)? {
                let view = numbered(engine, asking.view, context)?;
                let within = survey.within(engine, &view, context)?;
                meanwhile(&within);
                let search = context.within(asking.patience);
                if let Err(error) = survey.seek(engine, &search) {
                    if error.kind() == ErrorKind::Internal {
                        return Err(error);
                    }
                    let cause = (!error.is_impatience()).then_some(error);
                    return Ok(Answered::Partly(survey.partial(within), cause));
                }
            }
            survey.answer(engine, context).map(Answered::Fully)
        })
    }

    /// Counts the world views, and those in which a query holds.
    pub fn count(&mut self, query: Option<&Arc<Entry>>) -> Result<Census> {
        let context = self.context;
        let options = self.options;
        let [finding, trying] = match options.listing_patience {
            waiting @ Patience::Clock(_) => [waiting; 2],
            Patience::Endless | Patience::Steps(_) => [budget::COUNT, budget::TALLY],
        };
        let mut established = None;
        let mut count = |engine: &mut Engine, any: Option<Ref>| {
            if !engine.is_consistent(context)? {
                return Ok(Census::of_none(any.is_some()));
            }
            let outcome =
                engine.count_all(&context.within(finding)).and_then(|()| census(engine, any, &context.within(trying)));
            if outcome.as_ref().is_err_and(|cause| matches!(cause.kind(), ErrorKind::Limit | ErrorKind::Interrupted)) {
                established =
                    Some(Established::Count(census(engine, any, &options.aftermath().within(budget::LAST_TALLY))?));
            }
            outcome
        };
        let outcome = match query {
            Some(query) => self.with_instances(query, |engine, instances| {
                // With variables, a query holds in a world view when some instance does.
                let known: Vec<Ref> = instances.iter().map(|each| engine.formulas_mut().known(each.formula)).collect();
                let any = engine.formulas_mut().junction(false, &known);
                count(engine, Some(any))
            }),
            None => count(self.knowledge.engine(context)?, None),
        };
        *self.established = established;
        outcome
    }

    /// Runs `job` on the instances of a formula, and on those of its qualifier.
    fn with_both<T>(
        &mut self,
        Qualified { query, qualifier }: &Qualified,
        job: impl FnOnce(&mut Engine, Vec<QueryInstance>, Option<Vec<QueryInstance>>) -> Result<T>,
    ) -> Result<T> {
        let Some(qualifier) = qualifier else {
            return self.with_instances(query, |engine, own| job(engine, own, None));
        };
        for entry in [query, qualifier] {
            if let Some(default) = formula_of(entry).find(Formula::is_default) {
                return Err(entry.error(default.span, "`C` and `A` cannot stand beside `given` or `among`"));
            }
        }
        let others = self.with_instances(qualifier, |_, others| Ok(others))?;
        self.with_instances(query, |engine, own| job(engine, own, Some(others)))
    }

    /// Counts the answer sets of the world view with a number, and those that satisfy each instance of a query.
    pub fn share(&mut self, asked: Option<&Qualified>, number: usize) -> Result<Sharing> {
        let context = self.context;
        let Some(asked) = asked else {
            let (engine, view) = self.view(number)?;
            if engine.program().has_chances() {
                let error = Error::input("with chances, answer sets are weighed and not counted");
                return Err(error.with_hint("name a formula, as in `:share wet`"));
            }
            context.watch.enter(Stage::Counting);
            return Sharing::new(engine.evaluator(&view, context), number, None, Some(Ref::TRUE));
        };
        let sharing = self.with_both(asked, |engine, instances, conditions| {
            let view = numbered(engine, number, context)?;
            let view = engine.evaluator(&view, context);
            let (instances, common) = conditioned(view, asked, instances, conditions)?;
            context.watch.enter(Stage::Counting);
            Sharing::new(view, number, Some(instances), common)
        })?;
        Ok(Sharing { given: asked.qualifier.as_ref().map(|given| Printer::formula(formula_of(given), &[])), ..sharing })
    }

    /// What each open atom tells about a formula, in the world view with a number.
    pub fn next(&mut self, asked: &Qualified, number: usize) -> Result<Questions> {
        let context = self.context;
        let formula = formula_of(&asked.query);
        if let Some(variable) = query_variables(formula).first() {
            let error = asked
                .query
                .error(formula.span, format!(":next ranks by one formula, and this has the variable {variable}"));
            return Err(error.with_hint(format!("give it a value, or write `exists {variable} (…)`")));
        }
        self.with_both(asked, |engine, instances, among| {
            let view = numbered(engine, number, context)?;
            let formula = instances.first().map_or(Ref::FALSE, |instance| instance.formula);
            let among = among.map(|all| all.iter().map(|instance| instance.formula).collect());
            context.watch.enter(Stage::Counting);
            Questions::new(engine.evaluator(&view, context), number, formula, among)
        })
    }

    /// The least and the greatest value of a total in the world view with a number.
    pub fn range(&mut self, total: &Arc<Entry>, number: usize) -> Result<Ranges> {
        let (context, patience) = (self.context, self.options.query_patience);
        self.with_instances(total, |engine, instances| {
            let view = numbered(engine, number, context)?;
            let each = Range::of_each(engine.evaluator(&view, context), instances, &context.within(patience))?;
            let has_variables = !total_variables(formula_of(total)).is_empty();
            Ok(Ranges { view: number, has_variables, each, constants: None })
        })
    }

    pub fn explain(&mut self, query: &Arc<Entry>, number: usize, asked: Question) -> Result<Explanation> {
        let context = self.context;
        let no_instance = || {
            query
                .error(formula_of(query).span, "no rule could derive any instance of this")
                .with_hint("name one, with values for its variables")
        };
        self.with_instances(query, |engine, instances| {
            let view = numbered(engine, number, context)?;
            let formula = fitting(engine.evaluator(&view, context), &instances, asked)?.ok_or_else(no_instance)?;
            explain::explain(engine, &view, formula, asked, context)
        })
    }

    fn is_brief(&self) -> bool {
        self.options.listing_patience != Patience::Endless
    }

    pub fn step(&mut self, number: usize) -> Result<Walk> {
        let (context, is_brief) = (self.context, self.is_brief());
        let (engine, view) = self.view(number)?;
        explain::walk(engine, &view, is_brief, context)
    }

    /// Like [`Self::step`]; with no world view, it walks the guess that comes nearest.
    pub fn step_or_nearest(&mut self, number: usize) -> Result<Walk> {
        let is_brief = self.is_brief();
        let engine = self.knowledge.engine(self.context)?;
        if engine.is_consistent(self.context)? {
            return self.step(number);
        }
        let phi = explain::nearest_guess(engine, self.context)?;
        let walk = explain::walk_guess(engine, &phi, is_brief, self.context)?;
        Ok(Walk { is_nearest: true, ..walk })
    }

    pub fn step_guess(&mut self, written: Option<&Entry>) -> Result<Walk> {
        let (phi, is_brief) = (self.guess_written(written)?, self.is_brief());
        explain::walk_guess(self.knowledge.engine(self.context)?, &phi, is_brief, self.context)
    }

    pub fn judge(&mut self, written: Option<&Entry>) -> Result<Judgement> {
        let phi = self.guess_written(written)?;
        explain::judge(self.knowledge.engine(self.context)?, &phi, self.context)
    }

    /// The guess whose members are the conjuncts of `written`.
    fn guess_written(&mut self, written: Option<&Entry>) -> Result<Vec<Ref>> {
        let mut phi = Vec::new();
        if let Some(query) = written {
            let formulas = match formula_of(query) {
                Formula { form: Form::And(parts), .. } => parts.as_slice(),
                single => std::slice::from_ref(single),
            };
            for formula in formulas {
                phi.extend(self.members_written(query, formula)?);
            }
        }
        Ok(phi)
    }

    /// The members of Ep(Π) that are instances of a formula. There must be one, unless they are idle.
    fn members_written(&mut self, query: &Entry, formula: &Formula) -> Result<Vec<Ref>> {
        let (engine, instances) = self.knowledge.instantiate(query, formula, self.context)?;
        let members = engine.all_members(self.context)?;
        let program = engine.program();
        let is_written =
            |&member: &Ref| instances.iter().any(|each| each.formula == program.store().member_form(member));
        let written: Vec<Ref> = members.iter().copied().filter(is_written).collect();
        let can_hold = instances.iter().any(|each| program.settled(each.formula) != Some(false));
        if written.is_empty() && !(can_hold && may_be_idle(program, formula)) {
            let listed: Vec<String> = members.iter().take(8).map(|&member| program.member_text(member)).collect();
            let more = if members.len() > listed.len() { ", …" } else { "" };
            let what = if program.has_decisions() {
                "epistemic negations or atoms to decide on"
            } else {
                "epistemic negations"
            };
            let error = query.error(formula.span, format!("this is not one of the {what} of the knowledge base"));
            return Err(error.with_hint(format!("they are {{{}{more}}}", listed.join(", "))));
        }
        Ok(written)
    }

    pub fn conflict(&mut self) -> Result<Conflict> {
        // A whole file points at nothing.
        let latest: Vec<RuleId> = if self.latest.len() <= SMALL_EDIT {
            self.latest.iter().map(|entry| entry.id).collect()
        } else {
            Vec::new()
        };
        let conflict = explain::conflict(
            worded(self.knowledge.engine(self.context)?, self.options),
            &latest,
            self.options.listing_patience,
            self.context,
        )?;
        self.knowledge.review(self.context)?;
        Ok(conflict)
    }

    pub fn verify(&mut self, number: usize) -> Result<Verification> {
        let entries: Vec<Arc<Entry>> = self.knowledge.entries().cloned().collect();
        let entries: Vec<&Entry> = entries.iter().map(Arc::as_ref).collect();
        let overrides = self.knowledge.settings().constants.clone();
        let options = self.options;
        let context = self.context;
        let (engine, view) = self.view(number)?;
        verify(engine, &view, &entries, &overrides, &options.host, context)
    }

    pub fn compare(&mut self) -> Result<Comparison> {
        compare(self.knowledge, self.options, self.context)
    }

    pub fn stats(&mut self) -> Result<Stats> {
        let engine = self.knowledge.engine(self.context)?;
        engine.is_consistent(self.context)?;
        Ok(engine.stats())
    }
}

/// The engine, whose next reply is in words alone if the options say so.
fn worded<'a>(engine: &'a mut Engine, options: &Options) -> &'a mut Engine {
    if options.is_in_words {
        engine.wording = Arc::new(engine.wording.alone());
    }
    engine
}

/// Counts among the world views that have been found, for as long as the patience lasts.
fn census(engine: &Engine, formula: Option<Ref>, context: &Context) -> Result<Census> {
    let mut counter = Counter::new(engine.solved(), MOST_LISTED, context);
    let is_total_exact = counter.is_exact;
    let holding = formula.map(|formula| counter.holding(formula)).transpose()?;
    Ok(Census { total: counter.total(), holding, is_total_exact, is_exact: counter.is_exact })
}

/// Of a formula with variables, the first instance that fits the question, or else the first.
fn fitting(view: Evaluator, instances: &[QueryInstance], asked: Question) -> Result<Option<Ref>> {
    let formulas: Vec<Ref> = instances.iter().map(|instance| instance.formula).collect();
    let truths = if formulas.len() > 1 { view.truths(&formulas)? } else { Vec::new() };
    let fitting = truths.iter().position(|&holds| holds == (asked == Question::Why));
    Ok(formulas.get(fitting.unwrap_or(0)).copied())
}

/// Whether a rule with variables has a modal formula like this one, of which grounding may have left instances out.
fn may_be_idle(program: &GroundProgram, member: &Formula) -> bool {
    let outline = |formula: &Formula| {
        let mut predicates = Vec::new();
        formula.walk_predicates(&mut |signature| predicates.push(signature));
        let negations = formula.all(|part| matches!(part.form, Form::Prefixed(Prefix::Default | Prefix::Possible, _)));
        (predicates, negations.len() % 2)
    };
    let general = program.entries().filter(|entry| entry.statement.formulas().any(Formula::has_variable));
    let mut modals = general.flat_map(|entry| entry.statement.formulas()).flat_map(|each| each.all(Formula::is_modal));
    member.is_modal() && modals.any(|own| outline(own) == outline(member))
}
