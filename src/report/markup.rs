//! Output for people, marked up by meaning. It is rendered later, for a terminal or a page.

use crate::solve::Count;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Heading,
    /// The number of a rule or a world view, or a command.
    Label,
    Formula,
    /// The text of a rule.
    Code,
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
        let mut names = names.into_iter();
        let mut text = String::new();
        for name in names.by_ref().take(most.unwrap_or(usize::MAX)) {
            text.push_str(if text.is_empty() { "" } else { ", " });
            text.push_str(name.as_ref());
        }
        match names.count() {
            0 => self.formula(text),
            more => self.formula(text).faint(format!(" and {more} more")),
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
        Item { line: self, children: children.into_iter().map(Into::into).collect(), branches: false, is_folded: false }
    }

    pub fn tree(self, children: Vec<Item>) -> Item {
        Item { line: self, children, branches: true, is_folded: false }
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
