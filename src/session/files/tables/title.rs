//! Finds the header among the first rows of a table. It is the first row, unless that is plainly a title.

use rustc_hash::{FxHashMap, FxHashSet};

use super::header::key;
use super::numerals::is_number;
use super::records::Record;

/// The rows among which the header is sought.
pub(super) const FIRST_ROWS: usize = 50;
/// The rows that show what a column holds.
const TELLING_ROWS: usize = 20;

/// Whether a cell is a number, a date or a time, as the name of a column seldom is.
pub(super) fn is_figure(cell: &str) -> bool {
    let is_date = cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || "-/.:+ TZ".contains(c));
    is_date || is_number(cell)
}

fn is_year(cell: &str) -> bool {
    matches!(cell.parse::<u16>(), Ok(1800..=2199))
}

/// Whether most of the first cells of a column are figures.
fn has_figures(column: usize, body: &[Record]) -> bool {
    let cells = || body.iter().take(TELLING_ROWS).map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
    2 * cells().filter(|cell| is_figure(cell)).count() > cells().count()
}

/// Whether a row has a figure above figures. Years may well be names.
pub(super) fn looks_like_data(row: &Record, body: &[Record]) -> bool {
    let is_datum = |cell: &str| is_figure(cell) && !is_year(cell);
    (0..row.width()).any(|column| is_datum(row.cell(column)) && has_figures(column, body))
}

/// Whether a row has a word above figures, and does not look like data.
fn looks_like_header(row: &Record, body: &[Record]) -> bool {
    let is_name = |cell: &str| !cell.is_empty() && (is_year(cell) || !is_figure(cell));
    !looks_like_data(row, body) && (0..row.width()).any(|column| is_name(row.cell(column)) && has_figures(column, body))
}

fn is_lone(row: &Record) -> bool {
    row.filled().nth(1).is_none()
}

/// The width that most rows with several cells have; of two, the larger.
pub(super) fn usual_width(rows: &[Record]) -> usize {
    let mut counts = FxHashMap::<usize, usize>::default();
    for row in rows.iter().filter(|row| !is_lone(row)) {
        *counts.entry(row.width()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(1, |(width, _)| width)
}

/// How many rows are a title by their layout alone.
fn title_length(rows: &[Record]) -> usize {
    let width = usual_width(rows);
    // `#,name` and `# id,name` are headers.
    let is_comment = |row: &Record| row.cell(0).starts_with('#') && row.cell(0) != "#" && row.width() != width;
    // Below a title, `,count` is a header too.
    let has_names = |index: usize, row: &Record| !is_lone(row) || (index > 0 && width == 2 && row.cell(0).is_empty());
    let is_full = |(index, row): (usize, &Record)| row.width() >= width && has_names(index, row) && !is_comment(row);
    let Some(length) = rows.iter().enumerate().take(FIRST_ROWS).position(is_full) else { return 0 };
    let (title, header, body) = (&rows[..length], &rows[length], &rows[length + 1..]);
    let is_title = |row: &Record| {
        if is_comment(row) || (is_lone(row) && row.width() < width) {
            !header.filled().all(is_figure)
        } else if is_lone(row) && !row.cell(0).is_empty() {
            // A spreadsheet fills a title up with empty cells.
            !looks_like_data(header, body)
        } else if is_lone(row) {
            // But `,count` is a header.
            looks_like_header(header, body)
        } else {
            row.width() < header.extent() && (header.follows_blank || looks_like_header(header, body))
        }
    };
    let is_table = 2 * body.iter().filter(|row| row.fits(header)).count() >= body.len().max(1);
    if is_table && title.iter().all(is_title) { length } else { 0 }
}

/// The index of the header, and how many of the `keys` of some variables it has. Where the row that the layout gives lacks
/// some, a row with more of them is taken, unless it is as likely to be data.
pub(super) fn find_header(rows: &[Record], keys: &FxHashSet<String>) -> (usize, usize) {
    let named = |row: &Record| row.filled().map(key).filter(|key| keys.contains(key)).collect::<FxHashSet<_>>().len();
    let by_layout = title_length(rows);
    let mut best = (by_layout, named(&rows[by_layout]));
    for (index, row) in rows.iter().enumerate().take(FIRST_ROWS) {
        if best.1 == keys.len() {
            break;
        }
        let count = named(row);
        let is_sparser = |above: &Record| {
            is_lone(above) || (above.filled().count() < row.filled().count() && !row.filled().any(is_figure))
        };
        let stands_out =
            || row.follows_blank || rows[..index].iter().all(is_sparser) || looks_like_header(row, &rows[index + 1..]);
        if count > best.1 && (count > 1 || index < by_layout || stands_out()) {
            best = (index, count);
        }
    }
    best
}
