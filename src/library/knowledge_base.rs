//! The knowledge base as a library type.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::cancel::Canceller;
use super::explanation::{Conflict, Explanation, Walk};
use super::reply::Reply;
use super::results::{Answer, AnswerSets, Count, Rule, WorldView, WorldViews};
use crate::common::error::Result;
use crate::common::limits::with_deep_stack;
use crate::common::trace::start_log;
use crate::explain::Question;
use crate::report::draw;
use crate::session;
use crate::session::{Direction, Options, Session, Turn, write_atomically};
use crate::syntax::{Qualified, parse_qualified};
use crate::syntax::{RuleId, parse_query};

/// An evolving knowledge base. After an error it is as it was before.
///
/// ```
/// let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  r :- not p.")?;
/// assert!(knowledge.query("K r")?.all);
/// # Ok::<(), worldviews::Error>(())
/// ```
pub struct KnowledgeBase {
    pub(crate) session: Session,
    notes: Vec<Reply>,
    partial: Option<Reply>,
    /// What `:all` shows in a cell.
    pub(super) unfolded: Option<Reply>,
}

impl Default for KnowledgeBase {
    fn default() -> Self {
        Self::new()
    }
}

impl KnowledgeBase {
    /// An empty knowledge base under `se16`, in `paper` notation.
    ///
    /// ```
    /// assert!(worldviews::KnowledgeBase::new().rules().is_empty());
    /// ```
    pub fn new() -> Self {
        Self::with(Options::default()).expect("the defaults are valid")
    }

    /// An empty knowledge base with options, unless they contradict each other.
    ///
    /// ```
    /// # use worldviews::{Base, KnowledgeBase, Options, Semantics};
    /// let options = Options::default().semantics(Semantics::Esd);
    /// assert!(KnowledgeBase::with(options.clone()).is_ok());
    /// assert!(KnowledgeBase::with(options.base(Base::Flp)).is_err());
    /// ```
    pub fn with(mut options: Options) -> Result<Self> {
        start_log();
        // Copies of one set of options must not cancel each other's work.
        options.hooks.interrupt = Default::default();
        Ok(Self { session: Session::new(options)?, notes: Vec::new(), partial: None, unfolded: None })
    }

    /// Adds all rules of a text, or none, and returns their numbers.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert_eq!(knowledge.add("p.  q :- p.")?, [1, 2]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn add(&mut self, rules: &str) -> Result<Vec<u32>> {
        let ids = self.call(|turn| turn.workspace.add(rules, turn.context))?;
        Ok(ids.into_iter().map(|id| id.0).collect())
    }

    /// Removes the rules with these numbers, as one change.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.  q :- p.")?;
    /// knowledge.retract(&[1])?;
    /// assert!(!knowledge.query("q")?.some);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn retract(&mut self, numbers: &[u32]) -> Result<()> {
        self.call(|turn| {
            let entries = numbers.iter().map(|&number| turn.workspace.knowledge().entry(RuleId(number)));
            turn.workspace.retract(entries.collect::<Result<_>>()?, turn.context).map(drop)
        })
    }

    /// Puts another rule in the place of the one with a number.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// knowledge.replace(1, "q.")?;
    /// assert_eq!(knowledge.rules()[0].text, "q.");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn replace(&mut self, number: u32, rule: &str) -> Result<()> {
        self.call(|turn| turn.replace(RuleId(number), rule).map(drop))
    }

    /// Takes back the last change.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// knowledge.undo()?;
    /// assert!(knowledge.rules().is_empty());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn undo(&mut self) -> Result<()> {
        self.call(|turn| turn.workspace.travel(Direction::Undo, turn.context).map(drop))
    }

    /// Makes the change again that was last taken back.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// knowledge.undo()?;
    /// knowledge.redo()?;
    /// assert!(knowledge.query("p")?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn redo(&mut self) -> Result<()> {
        self.call(|turn| turn.workspace.travel(Direction::Redo, turn.context).map(drop))
    }

    /// The rules, in the order of their numbers.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.  q.")?;
    /// assert_eq!(knowledge.rules().len(), 2);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn rules(&self) -> Vec<Rule> {
        let entries = self.session.workspace.knowledge().entries();
        entries.map(|entry| Rule { number: entry.id.0, text: entry.text().to_owned() }).collect()
    }

    /// A number that changes whenever the knowledge base does, and so do the numbers of its world views.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// let before = knowledge.revision();
    /// knowledge.add("p.")?;
    /// assert_ne!(knowledge.revision(), before);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn revision(&self) -> usize {
        self.session.workspace.revision()
    }

    /// Adds the rules of a program file, or replaces everything by a saved knowledge base or an example.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.load("scholarship")?;
    /// assert!(knowledge.query("interview(mike)")?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.call(|turn| turn.load(&[path.as_ref().to_owned()]).map(drop))
    }

    /// Saves the knowledge base in the `.ron` format, replacing the file in one step.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// # let folder = tempfile::tempdir().unwrap();
    /// knowledge.save(folder.path().join("facts.ron"))?;
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.call(|turn| turn.save(path.as_ref()))
    }

    /// The first `most` world views, or all of them.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
    /// assert_eq!(knowledge.world_views(None)?.views.len(), 2);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn world_views(&mut self, most: Option<usize>) -> Result<WorldViews> {
        let found = self.call(|turn| turn.inquiry().views(most.map(|most| most.max(1)), None))?;
        let most = most.unwrap_or(usize::MAX);
        let complete = found.complete && found.world_views.len() <= most;
        Ok(WorldViews { complete, views: WorldView::each_of(found).take(most).collect() })
    }

    /// The world view with a number, from 1, if there are so many. The search goes no further than to it.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.")?;
    /// assert!(knowledge.world_view(1)?.is_some() && knowledge.world_view(2)?.is_none());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn world_view(&mut self, number: usize) -> Result<Option<WorldView>> {
        let found = self.call(|turn| turn.inquiry().view_if_any(number))?;
        Ok(found.and_then(|found| WorldView::each_of(found).next()))
    }

    /// The first `most` answer sets, or all, of the world view with the number `view`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.")?;
    /// assert_eq!(knowledge.answer_sets(1, None)?.sets, [["p"], ["q"]]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn answer_sets(&mut self, view: usize, most: Option<usize>) -> Result<AnswerSets> {
        self.call(|turn| turn.inquiry().answer_sets(view, most)).map(AnswerSets::of)
    }

    /// Answers a query in `paper` notation; the `?-` is optional.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p(1).  p(2) | q.")?;
    /// assert_eq!(knowledge.query("K p(X)")?.bindings, [[("X".into(), "1".into())]]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn query(&mut self, query: &str) -> Result<Answer> {
        self.call(|turn| turn.answer_fully(&parse_query(query)?, turn.workspace.options.detail(true))).map(Answer::of)
    }

    /// Answers a query for the world view with the number `view` alone, which takes no search for others.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
    /// assert!(knowledge.query_in("K p", 1)?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn query_in(&mut self, query: &str, view: usize) -> Result<Answer> {
        let detail = self.session.workspace.options.detail(true);
        self.call(|turn| turn.inquiry().answer_within(&parse_query(query)?, view, detail)).map(Answer::of)
    }

    /// Counts the world views, and those in which a query holds.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
    /// assert_eq!(knowledge.count(Some("K p"))?.holding.unwrap(), "1");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn count(&mut self, query: Option<&str>) -> Result<Count> {
        self.call(|turn| turn.inquiry().count(query.map(parse_query).transpose()?.as_ref())).map(Count::of)
    }

    /// Counts the answer sets of the world view with the number `view`, and those that satisfy a formula, which may be `F given G`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("1 { pick(1..3) } 2.")?;
    /// assert_eq!(knowledge.share(Some("pick(X)"), 1)?.holdings, ["3", "3", "3"]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn share(&mut self, formula: Option<&str>, view: usize) -> Result<super::Share> {
        self.call(|turn| {
            turn.inquiry().share(formula.map(|text| parse_qualified(text, "given")).transpose()?.as_ref(), view)
        })
        .map(super::Share::of)
    }

    /// Ranks the instances of `among`, or else the atoms of choices and chances, by what they tell about a formula.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("0.2::ill.  0.9::positive :- ill.")?;
    /// assert_eq!(knowledge.next("ill", Some("positive"), 1)?.questions[0].if_true, 1.0);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn next(&mut self, formula: &str, among: Option<&str>, view: usize) -> Result<super::Next> {
        let asked = Qualified { query: parse_query(formula)?, qualifier: among.map(parse_query).transpose()? };
        self.call(|turn| turn.inquiry().next(&asked, view)).map(super::Next::of)
    }

    /// Why a formula holds in the world view with the number `view`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
    /// assert!(knowledge.why("p", 1)?.to_string().contains("by r2  p :- not q."));
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn why(&mut self, formula: &str, view: usize) -> Result<Explanation> {
        self.explain(formula, view, Question::Why)
    }

    /// Why a formula fails in the world view with the number `view`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
    /// assert!(!knowledge.why_not("q", 1)?.holds);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn why_not(&mut self, formula: &str, view: usize) -> Result<Explanation> {
        self.explain(formula, view, Question::WhyNot)
    }

    fn explain(&mut self, formula: &str, view: usize, question: Question) -> Result<Explanation> {
        self.call(|turn| turn.inquiry().explain(&parse_query(formula)?, view, question).map(Explanation::of))
    }

    /// Why the world view with the number `view` was chosen.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.  r :- not p.")?;
    /// assert_eq!(knowledge.steps(1)?.guess, ["not p"]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn steps(&mut self, view: usize) -> Result<Walk> {
        self.call(|turn| turn.inquiry().step(view)).map(Walk::of)
    }

    /// Why there is no world view.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.  :- p.")?;
    /// assert!(!knowledge.conflict()?.consistent);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn conflict(&mut self) -> Result<Conflict> {
        self.call(|turn| turn.inquiry().conflict()).map(Conflict::of)
    }

    /// The notes and warnings of the last call. Those of [`Self::execute`] are among its replies instead.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("colour(red).  ok :- color(red).")?;
    /// assert!(knowledge.notes()[0].to_string().contains("did you mean `colour`?"));
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn notes(&self) -> &[Reply] {
        &self.notes
    }

    /// What the last call had established when a limit stopped it: the best world view so far, those that were
    /// found, a lower bound, or a part of an answer. In its JSON, that is the field `partial`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.count(None)?;
    /// assert!(knowledge.partial().is_none());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn partial(&self) -> Option<&Reply> {
        self.partial.as_ref()
    }

    /// Runs anything that the prompt takes, commands included, and goes on past errors.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// assert_eq!(knowledge.execute(":list")[0].to_string(), "r1  p.\n");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn execute(&mut self, input: &str) -> Vec<Reply> {
        let mut replies = Vec::new();
        let mut clock = self.begin();
        self.converse(input, 1, &mut |reply| {
            replies.push(Reply::new(reply, lap(&mut clock)));
            true
        });
        replies
    }

    /// Like [`Self::execute`], for the cell of a notebook. It first retracts the rules that a cell of this name added;
    /// those that come again keep their numbers. As at a terminal, a long search answers in part.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.execute_cell("weather", "rain.");
    /// knowledge.execute_cell("weather", "sun.");
    /// assert!(!knowledge.query("rain")?.some);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn execute_cell(&mut self, name: &str, input: &str) -> Vec<Reply> {
        let mut replies = Vec::new();
        let mut clock = self.begin();
        self.session.execute_cell(name, input, &mut |reply| {
            let last = if matches!(reply, session::Reply::Unfold) { self.unfolded.clone() } else { None };
            let reply = last.unwrap_or_else(|| Reply::new(drawn(reply), lap(&mut clock)));
            reply.offer_unfolded(&mut self.unfolded);
            replies.push(reply);
            true
        });
        replies
    }

    /// A handle with which another thread can stop a call.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// let canceller: worldviews::Canceller = knowledge.canceller();
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn canceller(&self) -> Canceller {
        Canceller(self.session.workspace.options.hooks.interrupt.clone())
    }

    /// Like [`Self::execute`], but hands each reply to `emit` at once, which may stop the run by
    /// returning false. The first line of the input has the number `line`.
    pub(crate) fn converse(&mut self, input: &str, line: usize, emit: &mut dyn FnMut(session::Reply) -> bool) {
        self.session.execute(input, line, &mut |reply| emit(drawn(reply)));
    }

    /// Forgets the notes and the cancellation of the last call, and starts a clock.
    pub(super) fn begin(&mut self) -> Instant {
        self.notes.clear();
        self.partial = None;
        self.session.workspace.options.hooks.interrupt.store(false, Relaxed);
        Instant::now()
    }

    /// Runs a typed call, and keeps its notes.
    pub(super) fn call<T>(&mut self, operation: impl FnOnce(&mut Turn) -> Result<T>) -> Result<T> {
        self.begin();
        let options = &mut self.session.workspace.options;
        let for_machine = options.for_machine;
        options.for_machine |= options.is_lazy;
        let result = self.session.turn(&mut |_| (), operation);
        self.session.workspace.options.for_machine = for_machine;
        if let Err(cause) = &result
            && let stopped @ session::Reply::Stopped { .. } = self.session.failure(cause.clone())
        {
            self.partial = Some(Reply::new(stopped, Duration::ZERO));
        }
        let notes = self.session.workspace.take_notes();
        self.notes.extend(notes.into_iter().map(|note| Reply::new(note, Duration::ZERO)));
        result
    }
}

/// The time on a clock, which starts anew.
fn lap(clock: &mut Instant) -> Duration {
    std::mem::replace(clock, Instant::now()).elapsed()
}

/// Carries out a reply that asks for a picture, and passes on any other.
fn drawn(reply: session::Reply) -> session::Reply {
    let session::Reply::Draw { shown, picture, path } = reply else { return reply };
    match with_deep_stack(|| write_atomically(&path, &draw(&shown, picture))) {
        Ok(()) => session::Reply::Done(format!("wrote {}: {shown}", path.display())),
        Err(error) => session::Reply::Error(error),
    }
}
