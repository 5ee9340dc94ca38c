//! Questions: world views, queries and explanations.

use std::sync::Arc;

use super::command::Argument;
use super::input::entry;
use super::{Exportable, Reply, Session, View, Views};
use crate::error::{Error, Result};
use crate::explain::{self, Answer, Question};
use crate::ground::{QueryInstance, Ref, admit};
use crate::settings::Notation;
use crate::solve::{Context, Engine, Reasoner, WorldView};
use crate::syntax::{Entry, Form, Formula, Printer, Scanner, Source, parse};

/// Parses a query, with or without its `?-`.
pub(crate) fn parse_query(text: &str) -> Result<Arc<Entry>> {
    let text = text.trim();
    let source = Arc::new(Source::typed(&if text.starts_with("?-") { text.to_owned() } else { format!("?- {text}") }));
    let pieces: Vec<_> = Scanner::new(&source.text).collect();
    let (first, last) = (pieces[0], pieces[pieces.len() - 1]);
    let piece = crate::syntax::Piece {
        span: first.span.to(last.span),
        depth: pieces.iter().map(|piece| piece.depth).sum(),
        ..first
    };
    Ok(entry(0, parse(&source, &piece, Notation::Paper)?, Notation::Paper, &source, &piece))
}

impl Argument<'_> {
    pub(super) fn query(&self) -> Result<Arc<Entry>> {
        self.query_of(self.text())
    }

    fn query_of(&self, text: &str) -> Result<Arc<Entry>> {
        parse_query(text).map_err(|error| error.on_line(self.source.place(self.span).line))
    }
}

fn formula_of(query: &Entry) -> &Formula {
    query.statement.formulas().next().expect("a query is a formula")
}

pub(super) fn no_world_view() -> Error {
    Error::input("the knowledge base has no world view")
        .with_hint(":conflict says why, and :undo takes back the last change")
}

/// The world view with a number.
fn numbered(engine: &mut Engine, number: usize, context: &Context) -> Result<WorldView> {
    if !engine.is_consistent(context)? {
        return Err(no_world_view());
    }
    engine.view_numbered(number, context)?.ok_or_else(|| {
        let count = engine.count().value.unwrap_or_default() as usize;
        Error::input(format!(
            "there is no world view #{number}: the knowledge base has {}",
            super::edit::counted(count, "world view")
        ))
    })
}

pub(super) fn describe(
    engine: &mut Engine,
    view: &WorldView,
    answer_sets: Option<usize>,
    context: &Context,
) -> Result<View> {
    let (known, possible) = engine.consequence_names(view, context)?;
    let (sets, answer_sets_complete) =
        if answer_sets == Some(0) { Default::default() } else { engine.answer_sets(view, answer_sets, context)? };
    let names = |set| context.watch.check().and_then(|()| engine.answer_set_names(set, context));
    let mut answer_sets = sets.iter().map(names).collect::<Result<Vec<_>>>()?;
    answer_sets.sort_unstable();
    Ok(View {
        number: engine.number(view, context)?,
        guess: engine.guess_names(view)?,
        known,
        possible,
        answer_sets,
        answer_sets_complete,
    })
}

impl Session {
    /// The first `most` world views, or all.
    pub fn views(&mut self, most: Option<usize>, context: &Context) -> Result<Views> {
        let (logic, answer_sets) = (self.logic(), self.options.answer_sets);
        let engine = self.engine(context)?;
        let (views, complete) = engine.world_views(most, context)?;
        let world_views =
            views.iter().map(|view| describe(engine, view, answer_sets, context)).collect::<Result<_>>()?;
        Ok(Views {
            semantics: logic.semantics,
            base: logic.base,
            complete,
            world_views,
            answers: Vec::new(),
            count: engine.count(),
        })
    }

    pub(super) fn select(&mut self, number: usize, context: &Context) -> Result<Reply> {
        numbered(self.engine(context)?, number, context)?;
        self.selected = Some(number);
        if let Some((_, view, _)) = &mut self.last_query {
            *view = None;
        }
        Ok(Reply::Done(format!("explanations now speak of world view #{number}")))
    }

    /// Runs `job` on the instances of a query.
    fn with_instances<T>(
        &mut self,
        query: &Arc<Entry>,
        context: &Context,
        job: impl FnOnce(&mut Engine, Vec<QueryInstance>) -> Result<T>,
    ) -> Result<T> {
        let formula = formula_of(query);
        admit(query, self.logic(), &self.constants)?;
        self.check_predicates(formula);
        // What is permitted of an atom shows only once the rules on it are grounded, which a copy does.
        let mut copy = formula
            .find(Formula::is_default)
            .map(|_| Reasoner::with(self.reasoner.entries().cloned().chain([query.clone()])));
        let engine = match &mut copy {
            Some(copy) => copy.engine(self.settings.logic(), &self.constants, context)?,
            None => self.engine(context)?,
        };
        let instances = engine.grounder.instantiate_query(query, formula, &context.watch)?;
        job(engine, instances)
    }

    pub fn answer(&mut self, query: &Arc<Entry>, context: &Context) -> Result<Answer> {
        let (text, complete) = (Printer::formula(formula_of(query), &[]), self.options.for_machine);
        let answer = self.with_instances(query, context, |engine, instances| {
            explain::answer(engine, text, instances, complete, context)
        })?;
        let question = if answer.some { Question::Why } else { Question::WhyNot };
        self.last_query = Some((query.clone(), answer.evidence.first().map(|evidence| evidence.view), question));
        Ok(answer)
    }

    /// Explains a formula, or without one the last answer.
    pub fn explain(&mut self, query: Option<Arc<Entry>>, asked: Question, context: &Context) -> Result<Reply> {
        let nothing_asked = || {
            Error::input("there is no answer to explain yet")
                .with_hint("ask a query first, or name a formula: `:why p`")
        };
        let (query, view, asked) = match query {
            Some(query) => (query, None, asked),
            None => self.last_query.clone().ok_or_else(nothing_asked)?,
        };
        let number = view.or(self.selected).unwrap_or(1);
        let explanation = self.with_instances(&query, context, |engine, instances| {
            let view = numbered(engine, number, context)?;
            // Of a formula with variables, the first instance that fits the question is explained.
            let mut chosen = instances.first().map(|instance| instance.formula);
            for instance in instances.iter().filter(|_| instances.len() > 1) {
                if engine.holds(&view, instance.formula, context)? == (asked == Question::Why) {
                    chosen = Some(instance.formula);
                    break;
                }
            }
            let no_instance = || {
                query
                    .error(formula_of(&query).span, "no rule could derive any instance of this")
                    .with_hint("name one, with values for its variables")
            };
            explain::explain(engine, &view, chosen.ok_or_else(no_instance)?, asked, context)
        })?;
        let explanation = Arc::new(explanation);
        self.last_shown = Some(Exportable::Explanation(explanation.clone()));
        Ok(Reply::Explanation(explanation))
    }

    pub(super) fn step(&mut self, number: Option<usize>, context: &Context) -> Result<Reply> {
        let number = number.or(self.selected).unwrap_or(1);
        let engine = self.engine(context)?;
        let view = numbered(engine, number, context)?;
        let walk = Arc::new(explain::walk(engine, &view, context)?);
        self.last_shown = Some(Exportable::Steps(walk.clone()));
        Ok(Reply::Steps(walk))
    }

    pub(super) fn try_guess(&mut self, argument: &Argument, context: &Context) -> Result<Reply> {
        let text = argument.text();
        let inner =
            text.strip_prefix('{').and_then(|text| text.rsplit_once('}')).map_or(text, |(inner, _)| inner).trim();
        let query = (!inner.is_empty()).then(|| argument.query_of(inner)).transpose()?;
        let engine = self.engine(context)?;
        let mut phi: Vec<Ref> = Vec::new();
        if let Some(query) = &query {
            let written = match formula_of(query) {
                Formula { form: Form::And(parts), .. } => parts.as_slice(),
                single => std::slice::from_ref(single),
            };
            for formula in written {
                let instances = engine.grounder.instantiate_query(query, formula, &context.watch)?;
                let members = engine.all_members();
                let store = &engine.grounder.store;
                let before = phi.len();
                phi.extend(
                    members.iter().filter(|&&member| {
                        instances.iter().any(|instance| instance.formula == store.member_form(member))
                    }),
                );
                if phi.len() == before {
                    let listed: Vec<String> = members.iter().take(8).map(|&member| store.member_text(member)).collect();
                    let more = if members.len() > listed.len() { ", …" } else { "" };
                    let error =
                        query.error(formula.span, "this is not one of the epistemic negations of the knowledge base");
                    return Err(error.with_hint(format!("they are {{{}{more}}}", listed.join(", "))));
                }
            }
        }
        let judgement = Arc::new(explain::judge(engine, &phi, context)?);
        self.last_shown = Some(Exportable::Guess(judgement.clone()));
        Ok(Reply::Guess(judgement))
    }

    pub fn conflict(&mut self, context: &Context) -> Result<Reply> {
        let conflict = Arc::new(if self.engine(context)?.is_consistent(context)? {
            explain::Conflict { consistent: true, ..Default::default() }
        } else {
            explain::conflict(&self.reasoner, self.logic(), &self.constants, context)?
        });
        self.last_shown = Some(Exportable::Conflict(conflict.clone()));
        Ok(Reply::Conflict(conflict))
    }

    pub fn verify(&mut self, number: Option<usize>, context: &Context) -> Result<Reply> {
        let number = number.or(self.selected).unwrap_or(1);
        let entries: Vec<Arc<Entry>> = self.reasoner.entries().cloned().collect();
        let entries: Vec<&Entry> = entries.iter().map(Arc::as_ref).collect();
        let (overrides, host) = (self.settings.constants.clone(), self.options.host.clone());
        let engine = self.engine(context)?;
        let view = numbered(engine, number, context)?;
        crate::verify::verify(engine, &view, &entries, &overrides, &host, context).map(Reply::Verification)
    }

    pub(super) fn stats(&mut self, context: &Context) -> Result<Reply> {
        let engine = self.engine(context)?;
        engine.is_consistent(context)?;
        Ok(Reply::Stats(engine.stats))
    }
}
