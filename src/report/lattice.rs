//! Guesses as a picture in SVG: each stands above those that it includes, with a line to the largest of them.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::markup::{Lattice, Node, Standing, escaped};

pub(super) const STYLE: &str = "\
.wv-guesses { margin: .6em 0; }
.wv-guesses > div { overflow-x: auto; }
.wv-guesses svg { font: 12px ui-monospace, monospace; fill: currentColor; text-anchor: middle; max-width: 100%; height: auto; }
.wv-guesses line { stroke: #888a; }
.wv-guesses rect { fill: #8881; stroke: #888; stroke-dasharray: 4 3; }
.wv-guesses .wv-candidate rect { fill: #dc900030; stroke: #dc9000; stroke-dasharray: none; }
.wv-guesses .wv-winner rect { fill: #22b14c38; stroke: #22b14c; stroke-dasharray: none; }
.wv-guesses .wv-walked rect { stroke-width: 3; }
.wv-guesses .wv-fate { font-size: 11px; font-style: italic; opacity: .8; }";

const CAPTION: &str = "Larger guesses stand higher. Candidates have solid frames, and winners are green. The steps follow the one in the thick frame.";

/// In pixels.
const LETTER: f64 = 7.3;
const LINE: f64 = 15.0;
const PADDING: f64 = 6.0;
const COLUMN_GAP: f64 = 10.0;
const ROW_GAP: f64 = 30.0;
const MARGIN: f64 = 3.0;
/// A picture that is wider than its page shrinks to this share of its size, and then scrolls.
const LEAST_SCALE: f64 = 0.75;
/// The characters of a line of a label.
const WIDEST: usize = 32;

struct Frame<'a> {
    node: &'a Node,
    lines: Vec<String>,
    middle: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl<'a> Frame<'a> {
    fn of(node: &'a Node) -> Self {
        let cut = |line: &String| match line.char_indices().nth(WIDEST) {
            Some((at, _)) => format!("{}…", &line[..at]),
            None => line.clone(),
        };
        let lines: Vec<String> = node.label.iter().map(cut).collect();
        let letters = lines.iter().chain([&node.fate]).map(|line| line.chars().count()).max().unwrap_or(0);
        let width = (letters as f64 * LETTER + 2.0 * PADDING).ceil();
        Self { node, middle: 0.0, top: 0.0, width, height: (lines.len() + 1) as f64 * LINE + 2.0 * PADDING, lines }
    }

    fn is_below(&self, other: &Self) -> bool {
        self.node.members.len() < other.node.members.len() && self.node.members.is_subset(&other.node.members)
    }

    fn draw(&self, out: &mut String) -> std::fmt::Result {
        let Self { node, lines, middle, top, width, height } = self;
        let standing = match node.standing {
            Standing::Winner => "wv-winner",
            Standing::Candidate => "wv-candidate",
            Standing::Failure => "wv-failure",
        };
        write!(out, "<g class=\"{standing}{}\"", if node.is_walked { " wv-walked" } else { "" })?;
        if let Some(argument) = &node.argument {
            write!(out, " data-guess=\"{}\"", escaped(argument))?;
        }
        write!(out, "><title>{}</title>", escaped(&node.verdict))?;
        let left = middle - width / 2.0;
        write!(out, "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"5\"/>")?;
        for (row, line) in lines.iter().chain([&node.fate]).enumerate() {
            let class = if row == lines.len() { " class=\"wv-fate\"" } else { "" };
            let base = top + PADDING + (row as f64 + 0.75) * LINE;
            write!(out, "<text x=\"{middle}\" y=\"{base}\"{class}>{}</text>", escaped(line))?;
        }
        writeln!(out, "</g>")
    }
}

/// Places the guesses in rows by their size, and gives the width and the height of it all.
fn arrange(nodes: &[Node]) -> (Vec<Frame<'_>>, [f64; 2]) {
    let mut rows: BTreeMap<usize, Vec<Frame>> = BTreeMap::new();
    for node in nodes {
        rows.entry(node.members.len()).or_default().push(Frame::of(node));
    }
    let width_of = |row: &[Frame]| row.iter().map(|frame| frame.width + COLUMN_GAP).sum::<f64>() - COLUMN_GAP;
    let width = rows.values().map(|row| width_of(row)).fold(0.0, f64::max) + 2.0 * MARGIN;
    let mut frames = Vec::new();
    let mut top = MARGIN;
    for row in rows.into_values().rev() {
        let mut left = (width - width_of(&row)) / 2.0;
        let height = row.iter().map(|frame| frame.height).fold(0.0, f64::max);
        for frame in row {
            let middle = left + frame.width / 2.0;
            left += frame.width + COLUMN_GAP;
            frames.push(Frame { middle, top, height, ..frame });
        }
        top += height + ROW_GAP;
    }
    (frames, [width, top - ROW_GAP + MARGIN])
}

pub(super) fn draw(Lattice { nodes, legend }: &Lattice, out: &mut String) -> std::fmt::Result {
    let (frames, [width, height]) = arrange(nodes);
    writeln!(
        out,
        "<figure class=\"wv-guesses\"><div><svg viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" style=\"min-width:{}px\">",
        width * LEAST_SCALE
    )?;
    for upper in &frames {
        let below = || frames.iter().filter(|frame| frame.is_below(upper));
        for lower in below().filter(|lower| !below().any(|between| lower.is_below(between))) {
            let [x1, y1, x2, y2] = [upper.middle, upper.top + upper.height, lower.middle, lower.top];
            writeln!(out, "<line x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\"/>")?;
        }
    }
    frames.iter().try_for_each(|frame| frame.draw(out))?;
    write!(out, "</svg></div><figcaption>")?;
    for (member, number) in legend.iter().zip(1..) {
        writeln!(out, "<div>{number} is <span class=\"wv-formula\">{}</span></div>", escaped(member))?;
    }
    writeln!(out, "<div class=\"wv-faint\">{CAPTION}</div></figcaption></figure>")
}
