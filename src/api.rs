//! The library's public surface.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use clap::Parser;

use crate::cli::Flags;
use crate::error::Error;
use crate::session::{self, Session, parse_query};
use crate::solve::Names;
use crate::watch::Hooks;

/// An evolving knowledge base. After an error it is as it was before.
pub struct KnowledgeBase(Session);

/// One world view. Atoms are written as clingo prints them, and all lists are sorted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorldView {
    /// The epistemic negations that hold, such as `not q`.
    pub guess: Vec<String>,
    /// The atoms in every answer set.
    pub known: Vec<String>,
    /// The atoms in some answer sets but not in all.
    pub possible: Vec<String>,
}

/// Some or all of the world views of a knowledge base.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorldViews {
    /// The world views, in the order of their numbers.
    pub views: Vec<WorldView>,
    /// Whether it is established that no further one exists.
    pub complete: bool,
}

/// The answer to a query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether there is a world view. If not, `some` and `all` are false.
    pub consistent: bool,
    /// Whether the query holds in some world view.
    pub some: bool,
    /// Whether it holds in all.
    pub all: bool,
    /// For a query with variables: each variable with its value, for each instance that holds somewhere.
    pub bindings: Vec<Vec<(String, String)>>,
}

/// What the prompt says to one rule, query or command. It displays as the prompt's text.
#[derive(Debug)]
pub struct Reply(session::Reply, Duration);

impl Reply {
    /// The line that `--json` prints; `None` for a note, and for the summary of an edit.
    pub fn to_json(&self) -> Option<String> {
        crate::report::to_json(&self.0, self.1)
    }

    /// The error, if the input failed.
    pub fn error(&self) -> Option<&Error> {
        match &self.0 {
            session::Reply::Error(error) | session::Reply::Confirm { error, .. } => Some(error),
            _ => None,
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::report::to_text(&self.0))
    }
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct OnlyFlags {
    #[command(flatten)]
    flags: Flags,
}

impl Default for KnowledgeBase {
    fn default() -> Self {
        Self::new()
    }
}

impl KnowledgeBase {
    /// An empty knowledge base under `se16`, in `paper` notation.
    pub fn new() -> Self {
        Self::with_options(&[]).expect("the defaults are valid")
    }

    /// An empty knowledge base with options of the command line, such as `["--semantics", "g94"]`.
    ///
    /// With `--json`, replies to queries carry whole witnesses, and edits are not summarised.
    pub fn with_options(options: &[&str]) -> Result<Self, Error> {
        let unusable = |error: clap::Error| {
            Error::input(
                error
                    .to_string()
                    .trim_start_matches("error: ")
                    .lines()
                    .take_while(|line| !line.is_empty())
                    .collect::<String>(),
            )
        };
        let flags = OnlyFlags::try_parse_from(options).map_err(unusable)?.flags;
        Session::new(flags.options(Hooks::default(), false)).map(Self)
    }

    /// Adds all rules of a text, or none, and returns their numbers.
    pub fn add(&mut self, rules: &str) -> Result<Vec<u32>, Error> {
        self.quietly(|session| Ok(session.add_text(rules)?.into_iter().map(|id| id.0).collect()))
    }

    /// Adds the rules of a program file, or replaces everything by a saved knowledge base.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.quietly(|session| {
            session.supervised(|session, context| session.load(&[path.as_ref().to_owned()], context)).map(drop)
        })
    }

    /// Saves the knowledge base in the `.ron` format, replacing the file in one step.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.0.save(path.as_ref())
    }

    /// The first `most` world views, or all of them.
    pub fn world_views(&mut self, most: Option<usize>) -> Result<WorldViews, Error> {
        let found = self.quietly(|session| {
            session.supervised(|session, context| session.views(most.map(|most| most.max(1)), context))
        })?;
        let list = |names: &Names| names.iter().map(str::to_owned).collect();
        let view = |view: &session::View| WorldView {
            guess: list(&view.guess),
            known: list(&view.known),
            possible: list(&view.possible),
        };
        let views: Vec<_> = found.world_views.iter().take(most.unwrap_or(usize::MAX)).map(view).collect();
        Ok(WorldViews { complete: found.complete && views.len() == found.world_views.len(), views })
    }

    /// Answers a query in `paper` notation; the `?-` is optional.
    pub fn query(&mut self, query: &str) -> Result<Answer, Error> {
        let answer = self
            .quietly(|session| session.supervised(|session, context| session.answer(&parse_query(query)?, context)))?;
        let bindings = answer.bindings.into_iter().flatten();
        let bindings =
            bindings.map(|binding| binding.values.into_iter().map(|(name, value)| (name.to_string(), value)).collect());
        Ok(Answer { consistent: answer.consistent, some: answer.some, all: answer.all, bindings: bindings.collect() })
    }

    /// Runs anything that the prompt takes, commands included, and goes on past errors.
    pub fn execute(&mut self, input: &str) -> Vec<Reply> {
        let (mut replies, mut clock) = (Vec::new(), Instant::now());
        self.0.execute(input, 1, &mut |reply| {
            replies.push(Reply(reply, std::mem::replace(&mut clock, Instant::now()).elapsed()));
            true
        });
        replies
    }

    /// Runs an operation whose notes nobody will read.
    fn quietly<T>(&mut self, operation: impl FnOnce(&mut Session) -> T) -> T {
        let result = operation(&mut self.0);
        self.0.take_outbox();
        result
    }
}
