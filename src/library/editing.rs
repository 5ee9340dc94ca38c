//! What an editor or a prompt of another program needs: the rules as one text, completion, and a copy to resume from.

use std::time::Duration;

use super::knowledge_base::KnowledgeBase;
use super::reply::Reply;
use crate::common::error::Result;
use crate::common::limits::with_deep_stack;
use crate::report::TOPICS;
use crate::session::{Document, EXAMPLES, Options, Stored, Verb, names_from};
use crate::syntax::{Source, is_word_char};

/// A word that can take the place of the end of what is typed.
///
/// ```
/// let found = worldviews::KnowledgeBase::new().complete(":load sch");
/// assert_eq!((found[0].start, found[0].word.as_str()), (6, "scholarship"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The byte at which it starts.
    pub start: usize,
    /// A command, an example, a setting or a name.
    pub word: String,
    /// What a command does, or what an example is about.
    pub about: Option<String>,
}

impl KnowledgeBase {
    /// The knowledge base as one program. It has the layout of the last [`Self::rewrite`], with the changes since.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.rewrite("p.\n\n% Why not.\nq.\n");
    /// knowledge.execute("r.\n:semantics g94");
    /// assert_eq!(knowledge.document()?.text, "#semantics g94.\np.\n\n% Why not.\nq.\nr.\n");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn document(&mut self) -> Result<Document> {
        with_deep_stack(|| Ok(self.session.editor.document(&self.session.workspace)))
    }

    /// Makes the knowledge base what a program says, as one change, and answers its queries. Only the rules that differ
    /// are grounded, and the others keep their numbers. If it has errors, they are the replies, and nothing changes.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.  q.")?;
    /// assert_eq!(knowledge.rewrite("q.")[0].to_string(), "1 rule removed\n  removed r1  p.\n");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn rewrite(&mut self, program: &str) -> Vec<Reply> {
        self.begin();
        let replies = self.session.edit_document(program).into_iter().map(|reply| Reply::new(reply, Duration::ZERO));
        replies.inspect(|reply| reply.offer_unfolded(&mut self.unfolded)).collect()
    }

    /// The words that could end a typed text. File names are not among them.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("student(mike).")?;
    /// assert_eq!(knowledge.complete("?- K stu")[0].word, "student");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn complete(&self, typed: &str) -> Vec<Completion> {
        let mut start = typed.trim_end_matches(is_word_char).len();
        let bare = |word: &str| (word.to_owned(), None);
        let commands = Verb::all().map(|verb| (verb.name().to_owned(), Some(verb.usage().purpose)));
        let words: Vec<(String, Option<String>)> = match Verb::called(typed) {
            _ if typed[..start].trim_start() == ":" => commands.collect(),
            Some((Verb::Load, argument)) => {
                start = typed.len() - argument.trim_start().len();
                EXAMPLES.iter().map(|&(name, about, _)| (name.to_owned(), Some(about.to_owned()))).collect()
            }
            Some((verb, _)) if verb.writes_a_file() => Vec::new(),
            Some((Verb::Help, _)) => {
                TOPICS.iter().map(|topic| bare(topic.0)).chain(commands.filter(|own| own.0 != "semantics")).collect()
            }
            Some((verb, _)) if !verb.values().is_empty() => verb.values().into_iter().map(bare).collect(),
            _ if typed.trim().is_empty() => Vec::new(),
            _ => {
                let names = names_from(self.session.workspace.knowledge().entries(), &typed[start..]);
                names.into_iter().map(|name| (name, None)).collect()
            }
        };
        let fitting = words.into_iter().filter(|(word, _)| word.starts_with(&typed[start..]));
        fitting.map(|(word, about)| Completion { start, word, about }).collect()
    }

    /// What [`Self::save`] would write, with the whole paths of tables. It does not count as saved.
    ///
    /// ```
    /// assert!(worldviews::KnowledgeBase::new().to_ron().contains("format: 1"));
    /// ```
    pub fn to_ron(&self) -> String {
        let knowledge = self.session.workspace.knowledge();
        Stored::new(knowledge.settings(), knowledge.next_rule(), knowledge.entries()).to_text()
    }

    /// Goes on from the results of [`Self::to_ron`] and [`Self::document`]. Nothing is grounded before the first call.
    ///
    /// ```
    /// # use worldviews::{KnowledgeBase, Options};
    /// # let mut knowledge = KnowledgeBase::new();
    /// knowledge.add("p.  q.")?;
    /// let copy = KnowledgeBase::resume(&knowledge.to_ron(), &knowledge.document()?.text, Options::default())?;
    /// assert_eq!(copy.rules(), knowledge.rules());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn resume(ron: &str, document: &str, options: Options) -> Result<Self> {
        let mut knowledge = Self::with(options)?;
        knowledge.call(|turn| turn.workspace.resume(Stored::from_text(&Source::typed(ron))?, turn.context))?;
        let session = &mut knowledge.session;
        with_deep_stack(|| {
            session.editor.adopt(document, &session.workspace);
            Ok(())
        })?;
        Ok(knowledge)
    }
}
