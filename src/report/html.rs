//! Renders markup as one self-contained page, with a tree that folds.

use super::markup::{Item, Line, Style, harmless};

const STYLE: &str = "\
:root { color-scheme: light dark; }
body { font: 15px/1.6 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
main > * { margin-bottom: 1rem; }
summary { cursor: pointer; }
summary, p { margin: .15rem 0; white-space: pre-wrap; overflow-wrap: anywhere; }
p { padding-left: 1.05em; }
details > div { margin-left: .3em; padding-left: 1.1em; border-left: 1px solid #8886; }
.formula, .code { font-family: ui-monospace, monospace; font-size: .93em; }
.formula { color: light-dark(#00697a, #6fd3e3); }
.code { background: #8882; border-radius: 3px; padding: .05em .3em; }
.heading, .label, .yes, .no, .warning { font-weight: 600; }
.label { color: light-dark(#2952cc, #8fb0ff); }
.yes { color: light-dark(#17702e, #6fdc8c); }
.no { color: light-dark(#b3261e, #ff8a80); }
.warning { color: light-dark(#8a5a00, #ffcc66); }
.faint { opacity: .7; }";

fn escaped(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn spans(line: &Line) -> String {
    let span = |(style, text): &(Style, String)| match style {
        Style::Plain => escaped(text),
        _ if text.is_empty() => String::new(),
        _ => format!("<span class=\"{}\">{}</span>", format!("{style:?}").to_lowercase(), escaped(text)),
    };
    line.0.iter().map(span).collect()
}

fn write(item: &Item, out: &mut String) {
    if item.children.is_empty() {
        return out.push_str(&format!("<p>{}</p>\n", spans(&item.line)));
    }
    out.push_str(&format!(
        "<details{}><summary>{}</summary><div>\n",
        if item.is_folded { "" } else { " open" },
        spans(&item.line)
    ));
    item.children.iter().for_each(|child| write(child, out));
    out.push_str("</div></details>\n");
}

pub(crate) fn page(items: &[Item]) -> String {
    let title = escaped(&items.first().map(|item| item.line.text()).unwrap_or_default());
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<main>\n"
    );
    items.iter().for_each(|item| write(item, &mut page));
    page + "</main>\n</body>\n</html>\n"
}
