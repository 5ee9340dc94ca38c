//! One turn of the dialogue: a query or a command, run under one clock.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::call::{Argument, Call};
use super::focus::{Asked, Focus};
use super::setting::{commit_settings, set};
use super::typing::Typing;
use super::writing::{export, save_as};
use crate::budget::Patience;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::explain::{Answer, Citation, Detail, Question, StepId};
use crate::session::ask::{Answered, Asking, Inquiry};
use crate::session::knowledge::Direction;
use crate::session::reply::{Established, Exportable, Reply, Views};
use crate::session::slips::mentions;
use crate::session::workspace::{Done, Workspace};
use crate::settings::Notation;
use crate::syntax::{Entry, Piece, PieceKind, RuleId, Source, Statement, parse};

/// The world views that a bare `:views` lists.
const LISTED_VIEWS: usize = 10;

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
        let (number, detail) = (self.focus().view(named), self.detail());
        let answer = self.inquiry().answer_within(query, number, detail)?;
        self.focus().note_answer(query, &answer.evidence, false);
        Ok(answer)
    }

    /// The first `most` world views, or all. A person gets each ahead, in parts.
    pub fn tell_views(&mut self, most: Option<usize>) -> Result<Views> {
        let tells = !self.workspace.options.for_machine;
        self.workspace.inquiry(self.context).views(most, if tells { Some(&mut *self.ahead) } else { None })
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

    fn report(&mut self, Done { message, summary, queries, .. }: Done) -> Vec<Reply> {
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
        let (options, mut settings) = (&self.workspace.options, self.workspace.knowledge().settings().clone());
        match parse(source, piece, settings.notation)? {
            Statement::Include(path) => return self.load(&Argument::paths(&path)?),
            Statement::Semantics(semantics) => settings.semantics = options.semantics.or(Some(semantics)),
            Statement::Base(base) => settings.base = options.base.or(Some(base)),
            Statement::Notation(notation) => settings.notation = notation,
            Statement::Program(part) => {
                if let Some(message) = self.typing.enter_part(part) {
                    return Ok(vec![Reply::Done(message)]);
                }
            }
            query @ Statement::Query(_) => {
                let query = Entry::new(0, query, Notation::Paper, source, piece);
                self.typing.explain_not(&query, self.workspace);
                return Ok(vec![self.answer(&query)?.into_reply()]);
            }
            _ => {}
        }
        let done = commit_settings(self.workspace, settings, source.slice(piece.span), self.context)?;
        Ok(self.report(done))
    }

    fn command(&mut self, call: &Call) -> Result<Vec<Reply>> {
        let (Call { name, argument, .. }, context) = (call, self.context);
        let done = match *name {
            "retract" => self.workspace.retract(argument.rules(self.workspace.knowledge())?, context),
            "clear" => self.workspace.clear(context).inspect(|_| self.typing.end_part()),
            "undo" => self.workspace.travel(Direction::Undo),
            "redo" => self.workspace.travel(Direction::Redo),
            "semantics" | "base" | "notation" | "const" => set(self.workspace, call, context),
            "load" => return self.load(&Argument::paths(argument.text())?),
            "reload" => self.workspace.reload(context),
            "restore" => self.workspace.restore(argument.number()?.unwrap_or(1), context),
            "edit" if argument.word().is_empty() => return Ok(vec![Reply::Edit(None)]),
            "edit" => {
                return match argument.rule_and_rest(self.workspace.knowledge())? {
                    (rule, "") => Ok(vec![Reply::Edit(Some(Citation::of(&rule)))]),
                    (rule, text) => self.replace(rule.id, text).map_err(|error| error.on_line(argument.line())),
                };
            }
            _ => return Ok(vec![self.question(call)?]),
        }?;
        Ok(self.report(done))
    }

    /// Runs a command that changes no rule.
    fn question(&mut self, call: &Call) -> Result<Reply> {
        let argument = &call.argument;
        Ok(match call.name {
            "list" => self.list(argument)?,
            "unsaved" => Reply::Done(self.workspace.keeper.list()),
            "discard" if argument.word() == "all" => Reply::Done(self.workspace.keeper.discard(None)?),
            "discard" => Reply::Done(self.workspace.keeper.discard(argument.number()?.or(Some(1)))?),
            "views" if matches!(argument.word(), "all" | "0") => Reply::Views(self.inquiry().views(None, None)?),
            "views" => Reply::Views(self.inquiry().views(argument.number()?.or(Some(LISTED_VIEWS)), None)?),
            "view" => self.select(argument.number()?.unwrap_or(1))?,
            "here" => {
                let query = argument.query()?.ok_or_else(|| argument.error(":here needs a formula"))?;
                Reply::Answer(self.answer_within(&query, None)?)
            }
            "count" => {
                let query = argument.query()?;
                Reply::Count(self.inquiry().count(query.as_ref())?)
            }
            "more" => {
                let query = self.focus().open_query()?;
                self.ask(&query, self.detail(), Patience::Endless)?.into_reply()
            }
            "why" => self.explain(argument.query()?, Question::Why)?,
            "whynot" => self.explain(argument.query()?, Question::WhyNot)?,
            "open" => self.open(argument)?,
            "step" => {
                let number = self.focus().view(argument.number()?);
                let walk = self.inquiry().step(number)?;
                self.focus().show(Exportable::Steps(Arc::new(walk)))
            }
            "guess" => {
                let judgement = self.inquiry().judge(argument.guess()?.as_deref())?;
                self.focus().show(Exportable::Guess(Arc::new(judgement)))
            }
            "verify" => {
                let number = self.focus().view(argument.number()?);
                Reply::Verification(self.inquiry().verify(number)?)
            }
            "conflict" => self.conflict()?,
            "compare" => Reply::Comparison(self.inquiry().compare()?),
            "save" => save_as(self.workspace, call, self.typing.comments())?,
            "export" => export(self.workspace, call, self.focus.at(self.workspace.revision()))?,
            "stats" => Reply::Stats(self.inquiry().stats()?),
            "all" => Reply::Unfold,
            "help" if argument.text().is_empty() => Reply::Help(None),
            "help" => Reply::Help(Some(argument.word().trim_start_matches(':').to_lowercase())),
            _ => Reply::Quit,
        })
    }

    fn list(&self, argument: &Argument) -> Result<Reply> {
        let (knowledge, predicate) = (self.workspace.knowledge(), argument.word());
        let mentioning = || knowledge.entries().filter(|entry| predicate.is_empty() || mentions(entry, predicate));
        let listed = match argument.numbered(knowledge) {
            Some(Err(_)) if mentioning().next().is_some() => mentioning().cloned().collect(),
            Some(numbered) => numbered?,
            None => mentioning().cloned().collect(),
        };
        Ok(Reply::List(listed.iter().map(|entry| Citation::of(entry)).collect()))
    }

    fn open(&mut self, argument: &Argument) -> Result<Reply> {
        let Ok(Exportable::Explanation(explanation)) = self.focus().last_shown() else {
            return Err(
                Error::input("there is no explanation to open a step of").with_hint("run :why or :whynot first")
            );
        };
        match argument.word().trim_matches(['[', ']']).parse() {
            Ok(step) if step < explanation.argument.steps.len() => Ok(Reply::Opened(explanation, StepId::new(step))),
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
