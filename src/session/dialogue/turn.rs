//! One turn of the dialogue: a query or a command, run under one clock.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::call::{Argument, Call};
use super::command::{Command, Editing, Stepping};
use super::constants::unused;
use super::focus::{Asked, Focus, Tabular};
use super::least::{seek_least, set_least};
use super::setting::{Subject, commit_settings, set_base, set_constant, set_notation, set_semantics};
use super::typing::Typing;
use super::writing::{export, export_values, save_as};
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::settings::Notation;
use crate::explain::{Answer, Citation, Detail, Question, StepId};
use crate::ground::{query_variables, total_variables};
use crate::session::ask::{Answered, Asking, Inquiry};
use crate::session::files::{answer_csv, extension, next_csv, range_csv, share_csv};
use crate::session::knowledge::Direction;
use crate::session::reply::{Established, Exportable, Reply, Views};
use crate::session::workspace::{Done, Workspace};
use crate::syntax::formula_of;
use crate::syntax::{Entry, Piece, PieceKind, RuleId, Source, Statement, parse};

pub(crate) struct Turn<'a> {
    pub workspace: &'a mut Workspace,
    pub(super) focus: &'a mut Focus,
    pub(super) typing: &'a mut Typing,
    pub context: &'a Context,
    /// Takes the replies that come ahead of the result.
    pub(super) ahead: &'a mut dyn FnMut(Reply),
}

impl Turn<'_> {
    pub fn inquiry(&mut self) -> Inquiry<'_> {
        self.workspace.inquiry(self.context)
    }

    fn focus(&mut self) -> &mut Focus {
        self.focus.at(self.workspace.revision())
    }

    fn detail(&self) -> Detail {
        self.workspace.options.detail(self.workspace.options.for_machine)
    }

    /// Answers a query, in part if a limit or the `patience` stops its search.
    fn ask(&mut self, query: &Arc<Entry>, detail: Detail, patience: Patience) -> Result<Answered> {
        let asking = Asking { view: self.focus().view(None), detail, patience };
        let mut meanwhile = |answer: &Answer| {
            if patience != Patience::Endless {
                (self.ahead)(Reply::Meanwhile(answer.clone()));
            }
        };
        let answered = self.workspace.inquiry(self.context).answer(query, asking, &mut meanwhile)?;
        self.focus().note_values(Tabular::Answer(query.clone(), None));
        self.focus().note_answer(query, answered.evidence(), matches!(answered, Answered::Partly(..)));
        Ok(answered)
    }

    pub fn answer(&mut self, query: &Arc<Entry>) -> Result<Answered> {
        self.ask(query, self.detail(), self.workspace.options.query_patience)
    }

    pub fn answer_fully(&mut self, query: &Arc<Entry>, detail: Detail) -> Result<Answer> {
        match self.ask(query, detail, Patience::Endless)? {
            Answered::Fully(answer) => Ok(answer),
            Answered::Partly(partial, cause) => {
                self.workspace.established = Some(Established::Answer(partial));
                Err(cause.unwrap_or_else(Error::impatience))
            }
        }
    }

    /// Answers a query that a file has.
    pub fn answer_echoed(&mut self, query: &Arc<Entry>) -> Result<Answer> {
        self.answer_fully(query, self.detail()).map(Answer::echoed)
    }

    /// Answers a query for the `named` world view, or else the selected one.
    pub fn answer_within(&mut self, query: &Arc<Entry>, named: Option<usize>) -> Result<Answer> {
        let number = self.focus().view(named);
        let detail = self.detail();
        let answer = self.inquiry().answer_within(query, number, detail)?;
        self.focus().note_answer(query, &answer.evidence, false);
        self.focus().note_values(Tabular::Answer(query.clone(), Some(number)));
        Ok(answer)
    }

    /// The first `most` world views, or all. A person gets each ahead, in parts.
    pub fn tell_views(&mut self, most: Option<usize>) -> Result<Views> {
        let tells = !self.workspace.options.for_machine;
        self.workspace.inquiry(self.context).views(most, if tells { Some(&mut *self.ahead) } else { None })
    }

    /// The reply to a question, with estimates from so many samples.
    pub fn tabulate(&mut self, question: Tabular, samples: u64) -> Result<Reply> {
        let context = Context { samples, ..self.context.clone() };
        let mut inquiry = self.workspace.inquiry(&context);
        let reply = match &question {
            Tabular::Answer(query, view) => {
                Reply::Answer(inquiry.answer_within(query, view.unwrap_or(1), Detail::Near)?)
            }
            Tabular::Share(asked, view) => Reply::Share(inquiry.share(Some(asked), *view)?),
            Tabular::Next(asked, view) => Reply::Next(inquiry.next(asked, *view)?),
            Tabular::Range(total, view) => Reply::Range(inquiry.range(total, *view)?),
        };
        let is_open =
            matches!(&reply, Reply::Share(own) if !own.is_exact()) || matches!(&reply, Reply::Next(own) if !own.exact);
        self.focus().note_values(question);
        self.focus().samples = is_open.then_some(samples);
        Ok(reply)
    }

    /// The same for the selected world view.
    fn values(&mut self, question: impl FnOnce(usize) -> Tabular) -> Result<Reply> {
        let question = question(self.focus().view(None));
        self.tabulate(question, self.context.samples)
    }

    /// Goes on with the last estimate, or else with an answer that was left open.
    fn more(&mut self) -> Result<Reply> {
        if let Some(samples) = self.focus().samples {
            let question = self.focus().last_values()?;
            return self.tabulate(question, samples.saturating_mul(10));
        }
        let query = self.focus().open_query()?;
        Ok(self.ask(&query, self.detail(), Patience::Endless)?.into_reply())
    }

    /// The whole answer to a question, as CSV.
    pub fn csv(&mut self, question: &Tabular) -> Result<String> {
        let query = question.asked();
        let variables = query_variables(formula_of(query));
        let answer = match *question {
            Tabular::Share(ref asked, view) => {
                return Ok(share_csv(&self.inquiry().share(Some(asked), view)?, &variables));
            }
            Tabular::Next(ref asked, view) => return Ok(next_csv(&self.inquiry().next(asked, view)?)),
            Tabular::Range(_, view) => {
                let variables: Vec<_> = total_variables(formula_of(query)).into_iter().map(|(name, _)| name).collect();
                return Ok(range_csv(&self.inquiry().range(query, view)?, &variables));
            }
            Tabular::Answer(_, Some(view)) => self.inquiry().answer_within(query, view, Detail::Near)?,
            Tabular::Answer(_, None) => match self.ask(query, Detail::Near, Patience::Endless)? {
                Answered::Fully(answer) => answer,
                Answered::Partly(_, cause) => {
                    return Err(cause.unwrap_or_else(|| Error::limit("the answer is left open")));
                }
            },
        };
        if !answer.consistent {
            self.workspace.note("the knowledge base has no world view, so the table has no row");
        }
        Ok(answer_csv(&answer, &variables))
    }

    /// Explains a formula, or without one the last answer.
    pub fn explain(&mut self, query: Option<Arc<Entry>>, question: Question) -> Result<Reply> {
        let asked = match query {
            Some(query) => Asked { query, view: None, question },
            None => self.focus().last_query()?,
        };
        let number = self.focus().view(asked.view);
        let explanation = self.inquiry().explain(&asked.query, number, asked.question)?;
        Ok(self.focus().show(Exportable::Explanation(Arc::new(explanation))))
    }

    pub fn conflict(&mut self) -> Result<Reply> {
        let conflict = self.inquiry().conflict()?;
        Ok(self.focus().show(Exportable::Conflict(Arc::new(conflict))))
    }

    /// Loads files as one change, and answers the queries in them.
    pub fn load(&mut self, paths: &[PathBuf]) -> Result<Vec<Reply>> {
        let before = self.workspace.edition();
        let done = self.workspace.load(paths, self.context)?;
        self.typing.end_part();
        if let Some(cell) = &mut self.typing.cell {
            if self.workspace.edition() != before {
                cell.adopt(
                    &self.workspace.knowledge().entries().cloned().collect::<Vec<_>>(),
                    self.workspace.edition(),
                );
            }
            cell.note_loading(&done.files);
        }
        Ok(self.report(done))
    }

    /// Notes each constant of `-c` that neither the rules nor the `queries` have.
    pub fn note_unused_constants(&mut self, queries: &[&Entry]) {
        let options = &self.workspace.options;
        let sought = options.least.as_ref().map(|horizon| &horizon.name);
        let names = options.constants.iter().map(|(name, _)| name).filter(|&name| Some(name) != sought);
        let errors: Vec<Error> = names.filter_map(|name| unused(self.workspace.knowledge(), name, queries)).collect();
        for error in errors {
            let hint = error.hint().map(|hint| format!("; {hint}")).unwrap_or_default();
            self.workspace.note(format!("{}{hint}", error.message()));
        }
    }

    /// Refuses `--least` for a constant that no rule has.
    pub fn check_least(&self) -> Result<()> {
        let horizon = self.workspace.options.least.as_ref();
        horizon.and_then(|horizon| unused(self.workspace.knowledge(), &horizon.name, &[])).map_or(Ok(()), Err)
    }

    /// Does what `--least` asks, once the files are loaded. If no value has a world view, the last one stays.
    pub fn apply_least(&mut self) -> Result<()> {
        let Some(horizon) = self.workspace.options.least.clone() else { return Ok(()) };
        let (least, ruled_out) = seek_least(self.workspace, &horizon, self.context)?;
        let value = least.unwrap_or(*horizon.values.end());
        self.workspace.set_lazily(&horizon.name, value)?;
        let found = least.map(|least| format!("{} = {least}", horizon.name));
        let parts: Vec<String> =
            found.into_iter().chain([ruled_out.to_string()]).filter(|part| !part.is_empty()).collect();
        if !self.workspace.options.for_machine {
            (self.ahead)(Reply::Done(parts.join("; ")));
        }
        self.workspace.least =
            Some(least.map(|least| (horizon.name.to_string(), least.to_string())).into_iter().collect());
        Ok(())
    }

    /// Puts a rule in the place of another.
    pub fn replace(&mut self, rule: RuleId, text: &str) -> Result<Vec<Reply>> {
        let done = self.workspace.replace(rule, text, self.context)?;
        Ok(self.report(done))
    }

    /// Makes the knowledge base what an edited text of it says.
    pub fn rewrite(&mut self, text: &str) -> Result<Vec<Reply>> {
        let done = self.workspace.rewrite(text, self.context)?;
        Ok(self.report(done))
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.workspace.save(path, self.typing.comments())
    }

    pub(super) fn report(&mut self, Done { message, summary, queries, .. }: Done) -> Vec<Reply> {
        let answer = |query| self.answer_echoed(query).map_or_else(Reply::Error, Reply::Answer);
        let answers: Vec<Reply> = queries.iter().map(answer).collect();
        let mut replies = vec![Reply::Done(message)];
        replies.extend(summary.map(Reply::Summary));
        replies.extend(self.workspace.take_notes());
        replies.extend(answers);
        replies
    }

    /// Runs a command, a query, or a directive that is no part of the knowledge base.
    pub(super) fn run(&mut self, source: &Arc<Source>, piece: &Piece) -> Result<Vec<Reply>> {
        if let Some(cell) = &mut self.typing.cell {
            source.slice(piece.span).clone_into(&mut cell.running);
        }
        if piece.kind == PieceKind::Command {
            // A comment above a command waits for the next rule.
            self.typing.keep_comments(source.slice(piece.before).trim());
            return self.command(&Call::read(source, piece.span)?);
        }
        let options = &self.workspace.options;
        let mut settings = self.workspace.knowledge().settings().clone();
        let subject = match parse(source, piece, settings.notation)? {
            Statement::Include(path) => return self.load(&Argument::paths(&path)?),
            Statement::Semantics(semantics) => {
                settings.semantics = options.semantics.or(Some(semantics));
                Subject::Logic
            }
            Statement::Base(base) => {
                settings.base = options.base.or(Some(base));
                Subject::Logic
            }
            Statement::Notation(notation) => {
                settings.notation = notation;
                Subject::Notation
            }
            Statement::Program(part) => match self.typing.enter_part(part) {
                Some(message) => return Ok(vec![Reply::Done(message)]),
                None => Subject::Logic,
            },
            query @ (Statement::Query(_) | Statement::Total(_)) => {
                let query = Entry::new(0, query, Notation::Paper, source, piece);
                self.typing.explain_not(&query, self.workspace);
                return Ok(vec![self.answer(&query)?.into_reply()]);
            }
            Statement::Rule(_)
            | Statement::Require(_)
            | Statement::Costs(_)
            | Statement::Const(..)
            | Statement::External(_)
            | Statement::Show(_)
            | Statement::Defined(_)
            | Statement::Describe(..)
            | Statement::Table(_)
            | Statement::Inert(_) => return Err(Error::internal("a rule was taken for a setting")),
        };
        let done = commit_settings(self.workspace, settings, subject, source.slice(piece.span), self.context)?;
        Ok(self.report(done))
    }

    fn command(&mut self, call: &Call) -> Result<Vec<Reply>> {
        let context = self.context;
        let said = format!(":{} {}", call.verb.name(), call.argument.word());
        let reply = match call.command(self.workspace.knowledge())? {
            Command::Retract(rules) => return self.change(|workspace| workspace.retract(rules, context)),
            Command::Clear => {
                return self.change(|workspace| workspace.clear(context)).inspect(|_| self.typing.end_part());
            }
            Command::Undo => return self.change(|workspace| workspace.travel(Direction::Undo, context)),
            Command::Redo => return self.change(|workspace| workspace.travel(Direction::Redo, context)),
            Command::Semantics(semantics) => {
                return self.change(|workspace| set_semantics(workspace, semantics, &said, context));
            }
            Command::Base(base) => return self.change(|workspace| set_base(workspace, base, &said, context)),
            Command::Notation(notation) => {
                return self.change(|workspace| set_notation(workspace, notation, &said, context));
            }
            Command::Const(definition) => {
                return self.change(|workspace| set_constant(workspace, definition, &said, context));
            }
            Command::Least(horizon) => return self.change(|workspace| set_least(workspace, &horizon, &said, context)),
            Command::Load(paths) => return self.load(&paths),
            Command::Reload => return self.change(|workspace| workspace.reload(context)),
            Command::Restore(number) => return self.change(|workspace| workspace.restore(number, context)),
            Command::Edit(Editing::Replacing(rule, text)) => {
                return self.replace(rule, &text).map_err(|error| error.on_line(call.argument.line()));
            }
            Command::Edit(Editing::Rule(rule)) => {
                Reply::Edit(Some(Citation { text: rule.code().into_owned(), ..Citation::of(&rule) }))
            }
            Command::Edit(Editing::All) => Reply::Edit(None),
            Command::List(rules) => Reply::List(rules.iter().map(|entry| Citation::of(entry)).collect()),
            Command::Unsaved => Reply::Done(self.workspace.keeper.list()),
            Command::Discard(number) => Reply::Done(self.workspace.keeper.discard(number)?),
            Command::Views(most) => Reply::Views(self.inquiry().views(most, None)?),
            Command::View(number) => self.select(number)?,
            Command::Here(query) => Reply::Answer(self.answer_within(&query, None)?),
            Command::Count(query) => Reply::Count(self.inquiry().count(query.as_ref())?),
            Command::Share(None) => {
                let number = self.focus().view(None);
                Reply::Share(self.inquiry().share(None, number)?)
            }
            Command::Share(Some(asked)) => self.values(|view| Tabular::Share(asked, view))?,
            Command::Next(asked) => self.values(|view| Tabular::Next(asked, view))?,
            Command::Range(total) => self.values(|view| Tabular::Range(total, view))?,
            Command::More => self.more()?,
            Command::Why(query) => self.explain(query, Question::Why)?,
            Command::WhyNot(query) => self.explain(query, Question::WhyNot)?,
            Command::Open(step) => self.open(step, &call.argument)?,
            Command::Step(stepping) => {
                let selected = self.focus().view(None);
                let walk = match stepping {
                    Stepping::Selected => self.inquiry().step_or_nearest(selected)?,
                    Stepping::View(number) => self.inquiry().step(number)?,
                    Stepping::Guess(written) => self.inquiry().step_guess(written.as_deref())?,
                };
                self.focus().show(Exportable::Steps(Arc::new(walk)))
            }
            Command::Guess(written) => {
                let judgement = self.inquiry().judge(written.as_deref())?;
                self.focus().show(Exportable::Guess(Arc::new(judgement)))
            }
            Command::Verify(named) => {
                let number = self.focus().view(named);
                Reply::Verification(self.inquiry().verify(number)?)
            }
            Command::Conflict => self.conflict()?,
            Command::Words(is_on) => {
                let is_in_words = &mut self.workspace.options.is_in_words;
                *is_in_words = is_on.unwrap_or(*is_in_words);
                let form = if *is_in_words {
                    "on: the sentences of #describe alone"
                } else {
                    "off: atoms and rules, with their sentences"
                };
                Reply::Done(format!("words {form}"))
            }
            Command::Compare => {
                let comparison = self.inquiry().compare()?;
                self.focus().show(Exportable::Comparison(Arc::new(comparison)))
            }
            Command::Save(path) => save_as(self.workspace, call, path, self.typing.comments())?,
            Command::Export(path) if extension(&path) == "csv" => {
                let question = self.focus().last_values()?;
                let text = self.csv(&question)?;
                export_values(self.workspace, call, &path, &question, &text)?
            }
            Command::Export(path) => {
                export(self.workspace, call, path, self.focus.at(self.workspace.revision()), &self.context.watch)?
            }
            Command::Stats => Reply::Stats(self.inquiry().stats()?),
            Command::All => Reply::Unfold,
            Command::Help(topic) => Reply::Help(topic),
            Command::Quit => Reply::Quit,
        };
        Ok(vec![reply])
    }

    fn change(&mut self, make: impl FnOnce(&mut Workspace) -> Result<Done>) -> Result<Vec<Reply>> {
        let done = make(self.workspace)?;
        Ok(self.report(done))
    }

    fn open(&mut self, step: Option<usize>, argument: &Argument) -> Result<Reply> {
        let Some(explanation) = self.focus().last_explanation() else {
            return Err(
                Error::input("there is no explanation to open a step of").with_hint("run :why or :whynot first")
            );
        };
        match step {
            Some(step) if step < explanation.argument.steps.len() => Ok(Reply::Opened(explanation, StepId::new(step))),
            _ => Err(argument
                .error("the last explanation has no such step")
                .with_hint("give the number in a mark such as [12]")),
        }
    }

    fn select(&mut self, number: usize) -> Result<Reply> {
        self.inquiry().view(number)?;
        self.focus().select(Some(number));
        Ok(Reply::Done(format!("explanations now speak of world view #{number}")))
    }
}
