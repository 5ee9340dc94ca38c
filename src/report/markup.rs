//! Output for people, marked up by meaning. It is rendered later, for a terminal or a page.

use std::collections::BTreeSet;

use crate::solve::Count;

/// The width of a bar, in eighths of a character.
pub(crate) const BAR_EIGHTHS: u8 = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Heading,
    /// The number of a rule or a world view, or a command.
    Label,
    Formula,
    /// What a variable stands for.
    Value,
    /// The text of a rule.
    Code,
    /// A share, of which so many of `BAR_EIGHTHS` are filled.
    Bar(u8),
    Yes,
    No,
    Warning,
    Faint,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Line(pub Vec<(Style, String)>);

/// A line, and what belongs under it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Item {
    pub line: Line,
    pub children: Vec<Item>,
    /// Whether the children hang from branches, or are merely indented.
    pub branches: bool,
    /// Whether a page hides the children until they are asked for.
    pub is_folded: bool,
    pub role: Role,
}

/// What a page makes of an item, beyond its text.
#[derive(Clone, Debug, Default)]
pub(crate) enum Role {
    #[default]
    Text,
    /// A page of a walk, by its number within a part. The last one may have a picture of the part's guesses.
    Step(usize, Lattice),
    /// The guess of a world view.
    Guess,
    /// A rule that a reduct changes.
    Rewriting,
    /// A single share, which gets a bar with so many eighths.
    Share(u8),
}

/// Guesses to draw.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    pub nodes: Vec<Node>,
    /// The members that labels give by their numbers, from 1.
    pub legend: Vec<String>,
}

/// A guess in a picture.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub members: BTreeSet<String>,
    pub label: Vec<String>,
    pub standing: Standing,
    /// Its fate in a few words, and in full.
    pub fate: String,
    pub verdict: String,
    pub is_walked: bool,
    /// How to write it after `:step`, unless it is of one component only.
    pub argument: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Standing {
    Winner,
    Candidate,
    Failure,
}

impl Line {
    pub fn of(style: Style, text: impl ToString) -> Self {
        Self::default().then(style, text)
    }

    pub fn then(mut self, style: Style, text: impl ToString) -> Self {
        self.0.push((style, text.to_string()));
        self
    }

    pub fn plain(self, text: impl ToString) -> Self {
        self.then(Style::Plain, text)
    }

    pub fn formula(self, text: impl ToString) -> Self {
        self.then(Style::Formula, text)
    }

    pub fn label(self, text: impl ToString) -> Self {
        self.then(Style::Label, text)
    }

    pub fn faint(self, text: impl ToString) -> Self {
        self.then(Style::Faint, text)
    }

    pub fn and(mut self, other: Line) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Appends names with commas between them; those beyond `most` are counted.
    pub fn list<S: AsRef<str>>(self, names: impl IntoIterator<Item = S>, most: Option<usize>) -> Self {
        self.list_as(Style::Formula, names, most)
    }

    pub fn list_as<S: AsRef<str>>(self, style: Style, names: impl IntoIterator<Item = S>, most: Option<usize>) -> Self {
        let mut names = names.into_iter();
        let mut text = String::new();
        for name in names.by_ref().take(most.unwrap_or(usize::MAX)) {
            text.push_str(if text.is_empty() { "" } else { ", " });
            text.push_str(name.as_ref());
        }
        match names.count() {
            0 => self.then(style, text),
            more => self.then(style, text).faint(format!(" and {more} more")),
        }
    }

    /// Like [`Self::list`], in braces.
    pub fn set<S: AsRef<str>>(self, names: impl IntoIterator<Item = S>, most: Option<usize>) -> Self {
        self.plain("{").list(names, most).plain("}")
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }

    pub fn over(self, children: impl IntoIterator<Item = impl Into<Item>>) -> Item {
        Item { line: self, children: children.into_iter().map(Into::into).collect(), ..Item::default() }
    }

    pub fn tree(self, children: Vec<Item>) -> Item {
        Item { line: self, children, branches: true, ..Item::default() }
    }
}

impl From<Line> for Item {
    fn from(line: Line) -> Self {
        Item { line, ..Item::default() }
    }
}

pub(crate) fn plain(text: impl ToString) -> Line {
    Line::of(Style::Plain, text)
}

/// A count in digits, or as a power of ten where it is too large for that.
pub(crate) fn number(count: Count) -> String {
    let digits = match count.value {
        Some(value) => value.to_string(),
        None => format!(
            "{}{:.1}e{}",
            if count.exact { "about " } else { "" },
            10f64.powf(count.log10.fract()),
            count.log10.trunc()
        ),
    };
    if count.exact { digits } else { format!("at least {digits}") }
}

pub(crate) fn world_views(count: Count) -> String {
    match count.value {
        Some(0) => "no world view".to_owned(),
        Some(1) => format!("{} world view", number(count)),
        _ => format!("{} world views", number(count)),
    }
}

/// Whether a character could make a terminal do something, or disguise the text around it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with such characters spelled out. Line breaks stay.
pub(crate) fn harmless(text: &str) -> std::borrow::Cow<'_, str> {
    if !text.contains(|c| c != '\n' && is_unsafe(c)) {
        return text.into();
    }
    let spell = |c: char| match c {
        '\t' => "    ".to_owned(),
        c if c != '\n' && is_unsafe(c) => c.escape_unicode().to_string(),
        c => c.to_string(),
    };
    text.chars().map(spell).collect::<String>().into()
}

/// Text as it can stand in HTML, also in an attribute.
pub(crate) fn escaped(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
