//! Renders markup as HTML with a tree that folds: one self-contained page, or a fragment for a notebook.

use super::lattice::{self, STYLE as LATTICE_STYLE};
use super::markup::{BAR_EIGHTHS, Item, Line, Role, Style, escaped};

/// Colours lean towards that of the text, so that they suit a light and a dark background.
const STYLE: &str = "\
.worldviews summary { display: list-item; cursor: pointer; }
.worldviews summary, .worldviews p { margin: .15em 0; white-space: pre-wrap; overflow-wrap: anywhere; }
.worldviews p { padding-left: 1.05em; }
.worldviews details > div { margin-left: .3em; padding-left: 1.1em; border-left: 1px solid #8886; }
.wv-formula, .wv-value, .wv-code { font-family: ui-monospace, monospace; }
.wv-formula, .wv-value { color: color-mix(in srgb, currentColor 35%, #00a5c0); }
.wv-code { background: #8882; border-radius: 3px; padding: .05em .3em; }
.wv-heading, .wv-label, .wv-yes, .wv-no, .wv-warning { font-weight: 600; }
.wv-label { color: color-mix(in srgb, currentColor 25%, #4d7dff); }
.wv-yes { color: color-mix(in srgb, currentColor 35%, #22b14c); }
.wv-no { color: color-mix(in srgb, currentColor 25%, #f04438); }
.wv-warning { color: color-mix(in srgb, currentColor 35%, #dc9000); }
.wv-faint { opacity: .7; }
.wv-rewritten { background: #dc900020; box-shadow: inset 3px 0 #dc9000; }
.wv-bar { width: 8em; height: 1.2em; vertical-align: middle; }";

const PAGE_STYLE: &str = "\
:root { color-scheme: light dark; }
body { font: 15px/1.6 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
main.worldviews > * { margin-bottom: 1rem; }
.wv-formula, .wv-value, .wv-code { font-size: .93em; }";

const COLUMNS_STYLE: &str = "\
main.worldviews { font: 14px/1.45 ui-monospace, monospace; }
main.worldviews > * { margin-bottom: .15em; }
";

/// Tables and the marks under an error need letters of one width.
const FRAGMENT_STYLE: &str = "div.worldviews { font: 13px/1.45 ui-monospace, monospace; }";

fn bar(eighths: u8) -> String {
    format!("<meter class=\"wv-bar\" max=\"{BAR_EIGHTHS}\" value=\"{eighths}\" aria-hidden=\"true\"></meter>")
}

fn spans(line: &Line) -> String {
    let span = |(style, text): &(Style, String)| match style {
        Style::Plain => escaped(text),
        Style::Bar(eighths) => bar(*eighths),
        _ if text.is_empty() => String::new(),
        _ => format!("<span class=\"wv-{}\">{}</span>", format!("{style:?}").to_lowercase(), escaped(text)),
    };
    line.0.iter().map(span).collect()
}

fn write(item: &Item, out: &mut String) {
    let (attribute, lead) = match item.role {
        Role::Text => Default::default(),
        Role::Step(number, _) => (format!(" data-step=\"{number}\""), String::new()),
        Role::Guess => (" class=\"wv-guess\"".to_owned(), String::new()),
        Role::Rewriting => (" class=\"wv-rewritten\"".to_owned(), String::new()),
        Role::Share(eighths) => (String::new(), bar(eighths) + "  "),
    };
    let line = lead + &spans(&item.line);
    if item.children.is_empty() {
        out.push_str(&format!("<p{attribute}>{line}</p>\n"));
    } else {
        let open = if item.is_folded { "" } else { " open" };
        out.push_str(&format!("<details{attribute}{open}><summary>{line}</summary><div>\n"));
        for child in &item.children {
            write(child, out);
        }
        out.push_str("</div></details>\n");
    }
    if let Role::Step(_, guesses) = &item.role
        && !guesses.nodes.is_empty()
    {
        lattice::draw(guesses, out).expect("a string takes any text");
    }
}

pub(crate) fn page(items: &[Item]) -> String {
    document(&items.first().map(|item| item.line.text()).unwrap_or_default(), "", items)
}

/// A page whose lines have columns.
pub(crate) fn columns(title: &str, items: &[Item]) -> String {
    document(title, COLUMNS_STYLE, items)
}

fn document(title: &str, style: &str, items: &[Item]) -> String {
    let title = escaped(title);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n{LATTICE_STYLE}\n{PAGE_STYLE}\n{style}</style>\n</head>\n<body>\n<main class=\"worldviews\">\n"
    );
    for item in items {
        write(item, &mut page);
    }
    page + "</main>\n</body>\n</html>\n"
}

/// Its classes keep MathJax from reading a user's `$` as mathematics.
pub(crate) fn fragment(items: &[Item]) -> String {
    let mut html = format!(
        "<div class=\"worldviews tex2jax_ignore mathjax_ignore\">\n<style>\n{STYLE}\n{LATTICE_STYLE}\n{FRAGMENT_STYLE}\n</style>\n"
    );
    for item in items {
        write(item, &mut html);
    }
    html + "</div>\n"
}
