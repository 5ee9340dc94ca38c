//! Renders markup as text, with colour and wrapped lines on a terminal.

use colored::Colorize;

use super::markup::{Item, Line, Style, harmless};

/// How text is laid out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Look {
    pub colour: bool,
    /// The columns to wrap at.
    pub width: Option<usize>,
    /// Whether long lists are cut short, with a count.
    pub folds: bool,
    /// Whether an explanation is shown with all its steps.
    pub opens: bool,
}

impl Look {
    /// How many items of a list to show, if `most` is enough on a terminal.
    pub(crate) fn most(self, most: usize) -> Option<usize> {
        self.folds.then_some(most)
    }

    pub(crate) fn paint(self, style: Style, text: &str) -> String {
        match style {
            _ if !self.colour || text.is_empty() => return text.to_owned(),
            Style::Plain | Style::Code => return text.to_owned(),
            Style::Heading => text.bold(),
            Style::Label | Style::Bar(_) => text.blue().bold(),
            Style::Formula | Style::Value => text.cyan(),
            Style::Yes => text.green().bold(),
            Style::No => text.red().bold(),
            Style::Warning => text.yellow().bold(),
            Style::Faint => text.dimmed(),
        }
        .to_string()
    }

    pub(crate) fn render(self, items: &[Item]) -> String {
        let mut out = String::new();
        for item in items {
            self.item(item, "", "", &mut out);
        }
        out
    }

    /// Renders more children of an item that has been rendered.
    pub(crate) fn render_below(self, items: &[Item]) -> String {
        let mut out = String::new();
        for item in items {
            self.item(item, "  ", "  ", &mut out);
        }
        out
    }

    /// Writes an item whose first line starts with `first`, and all further ones with `rest`.
    fn item(self, item: &Item, first: &str, rest: &str, out: &mut String) {
        let hanging = match (item.branches && !item.children.is_empty(), item.children.is_empty()) {
            (true, _) => "│   ",
            (_, true) => "  ",
            _ => "    ",
        };
        self.line(&item.line, first, &format!("{rest}{hanging}"), out);
        for (index, child) in item.children.iter().enumerate() {
            let (branch, below) = match (item.branches, index + 1 == item.children.len()) {
                (false, _) => ("  ", "  "),
                (true, false) => ("├─ ", "│  "),
                (true, true) => ("└─ ", "   "),
            };
            self.item(child, &format!("{rest}{branch}"), &format!("{rest}{below}"), out);
        }
    }

    fn line(self, line: &Line, first: &str, rest: &str, out: &mut String) {
        let text: String = line.0.iter().map(|(style, text)| self.paint(*style, &harmless(text))).collect();
        // A wrapped line keeps the indentation that it starts with.
        let indent = &text[..text.len() - text.trim_start_matches(' ').len()];
        let mut lead = first.to_owned();
        for paragraph in text.split('\n') {
            let room = self.width.map(|width| width.saturating_sub(rest.chars().count() + indent.len()).max(20));
            let wrapped = match room.filter(|&room| paragraph.len() > room) {
                Some(room) => {
                    let extra = " "
                        .repeat(rest.chars().count() + indent.len() - lead.chars().count().min(rest.chars().count()));
                    let options =
                        textwrap::Options::new(room + extra.len()).word_splitter(textwrap::WordSplitter::NoHyphenation);
                    textwrap::wrap(paragraph, options.subsequent_indent(&extra))
                        .iter()
                        .enumerate()
                        .map(|(at, part)| part[if at > 0 { extra.len() } else { 0 }..].to_owned())
                        .collect()
                }
                None => vec![paragraph.to_owned()],
            };
            for part in wrapped {
                out.push_str(&if lead.trim().is_empty() { lead.clone() } else { self.paint(Style::Faint, &lead) });
                out.push_str(&part);
                out.truncate(out.trim_end_matches(' ').len());
                out.push('\n');
                lead = format!("{rest}{indent}");
            }
        }
    }
}
