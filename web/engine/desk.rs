//! What each request does with the knowledge base. `src/protocol.ts` has the same types, and says what they mean.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use worldviews::{Canceller, Document, Error, ErrorKind, KnowledgeBase, Options, Reply, to_html};

use crate::places::{Places, Problem, Span};

/// The errors that are placed in a text.
const ERRORS: usize = 50;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Request {
    Resume { ron: Option<String>, text: String },
    Enter { input: String },
    Edit { text: String },
    Views { most: usize },
    Complete { typed: String },
    List,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Response {
    html: String,
    errors: Vec<Problem>,
    was_stopped: bool,
    has_more: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<State>,
    completions: Vec<Completion>,
    views: Vec<View>,
}

#[derive(Serialize)]
struct State {
    ron: String,
    text: String,
    rules: Vec<Rule>,
    warnings: Vec<Problem>,
}

#[derive(Serialize)]
struct Rule {
    number: u32,
    #[serde(flatten)]
    span: Span,
}

#[derive(Serialize)]
struct Completion {
    replaces: usize,
    word: String,
    about: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct View {
    known: Vec<String>,
    possible: Vec<String>,
    answer_sets: Vec<Vec<String>>,
}

/// Of the JSON of `:views`.
#[derive(Deserialize)]
struct Listing {
    complete: bool,
}

/// Hears how far long work is, and tells whether to stop it.
type Listener = fn(&str) -> bool;

pub struct Desk {
    knowledge: KnowledgeBase,
    listener: Listener,
    inputs: u64,
}

/// A knowledge base for a person who waits, and who can stop its work through the listener.
fn attended(
    listener: Listener,
    make: impl FnOnce(Options) -> Result<KnowledgeBase, Error>,
) -> Result<KnowledgeBase, Error> {
    let canceller = Arc::new(OnceLock::<Canceller>::new());
    let own = canceller.clone();
    let knowledge = make(Options::default().interactive(move |progress| {
        if let Some(canceller) = own.get().filter(|_| listener(progress)) {
            canceller.cancel();
        }
    }))?;
    canceller.get_or_init(|| knowledge.canceller());
    Ok(knowledge)
}

impl Desk {
    pub fn new(listener: Listener) -> Self {
        Self {
            knowledge: attended(listener, KnowledgeBase::with).expect("the defaults are valid"),
            listener,
            inputs: 0,
        }
    }

    pub fn answer(&mut self, request: Request) -> Response {
        self.attempt(request)
            .unwrap_or_else(|error| Response { errors: vec![Places::of("").problem(&error)], ..Response::default() })
    }

    fn attempt(&mut self, request: Request) -> Result<Response, Error> {
        match request {
            Request::Resume { ron, text } => {
                self.knowledge = attended(self.listener, |options| match &ron {
                    Some(ron) => KnowledgeBase::resume(ron, &text, options),
                    None => KnowledgeBase::with(options),
                })?;
                Ok(Response { state: Some(self.state()?), ..Response::default() })
            }
            Request::Enter { input } => {
                let before = self.knowledge.revision();
                // Each input is a cell of its own, which gives it `:all`.
                self.inputs += 1;
                let replies = self.knowledge.execute_cell(&self.inputs.to_string(), &input);
                let state = (self.knowledge.revision() != before).then(|| self.state()).transpose()?;
                Ok(Response { state, ..told(&replies, &input)? })
            }
            Request::Edit { text } => {
                let before = self.knowledge.revision();
                let replies = self.knowledge.rewrite(&text);
                let document = self.knowledge.document()?;
                // An error may also be that of a query, in a text that was taken.
                let is_applied = self.knowledge.revision() != before
                    || document.text == text
                    || replies.iter().all(|reply| reply.error().is_none());
                Ok(Response { state: is_applied.then(|| self.state_of(document)), ..told(&replies, &text)? })
            }
            Request::Views { most } => {
                // The notes before the list are for a person who has asked.
                let list = self.knowledge.execute(&format!(":views {most}")).pop();
                let json = list.as_ref().and_then(Reply::to_json).and_then(|json| serde_json::from_str(&json).ok());
                let has_more = json.is_some_and(|Listing { complete }| !complete);
                Ok(Response { has_more, ..told(list.as_slice(), "")? })
            }
            Request::Complete { typed } => {
                let found = self.knowledge.complete(&typed).into_iter().map(|each| Completion {
                    replaces: typed[each.start..].encode_utf16().count(),
                    word: each.word,
                    about: each.about,
                });
                Ok(Response { completions: found.collect(), ..Response::default() })
            }
            Request::List => {
                let mut views = Vec::new();
                for view in self.knowledge.world_views(None)?.views {
                    let answer_sets = self.knowledge.answer_sets(view.number, None)?.sets;
                    views.push(View { known: view.known, possible: view.possible, answer_sets });
                }
                Ok(Response { views, ..Response::default() })
            }
        }
    }

    fn state(&mut self) -> Result<State, Error> {
        let document = self.knowledge.document()?;
        Ok(self.state_of(document))
    }

    fn state_of(&self, document: Document) -> State {
        let mut places = Places::of(&document.text);
        let rule = |(number, bytes)| Some(Rule { number, span: places.span(bytes)? });
        let rules = document.rules.into_iter().filter_map(rule).collect();
        let warnings = document.warnings.iter().map(|warning| places.problem(warning)).collect();
        State { ron: self.knowledge.to_ron(), text: document.text, rules, warnings }
    }
}

/// The replies to a `text`.
fn told(replies: &[Reply], text: &str) -> Result<Response, Error> {
    let errors = || replies.iter().filter_map(Reply::error);
    let mut places = Places::of(text);
    Ok(Response {
        html: if replies.is_empty() { String::new() } else { to_html(replies)? },
        errors: errors().take(ERRORS).map(|error| places.problem(error)).collect(),
        was_stopped: errors().any(|error| error.kind() == ErrorKind::Interrupted),
        ..Response::default()
    })
}
