//! Reads a column for each field of a table. All its cells must fit one spelling, and no other that gives other values.

use std::borrow::Cow;
use std::sync::Arc;

use jiff::civil::Date;
use strum::VariantArray;

use super::amounts::{Amount, MARKS, Misfit, is_gap, meant_by_float};
use super::dates::{FIRST_SHORT_YEAR, Written};
use super::numerals;
use crate::common::decimal::{DIGITS, Decimal};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::syntax::{
    Cell, Column, DateOrder, Doubt, Field, FieldKind, Rows, Table, TableOptions, Typed, abridge, quote,
};

pub(super) fn flag(cell: Cell) -> Option<bool> {
    let is = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(&cell.bare().text()));
    [(true, ["true", "yes", "1"]), (false, ["false", "no", "0"])].into_iter().find(|each| is(each.1)).map(|each| each.0)
}

/// Gives rows the terms of their fields, and a doubt for each that may not be what was meant.
pub(super) fn typed(mut rows: Rows, table: &Table, watch: &Watch) -> Result<Rows> {
    let variables = table.variables();
    for name in table.fields().keys() {
        let Field::Column(kind, variable) = Field::of(name) else {
            rows.fields.push(Typed::Row);
            continue;
        };
        let column = &rows.columns[variables.get_index_of(variable).expect("each field has its variable")].1;
        let (file, options) = (&*table.file, &table.options);
        let reader = Reader { file, variable, column, numbers: &rows.numbers, options, watch };
        let mut warnings = Vec::new();
        rows.fields.push(match kind {
            FieldKind::Bare => {
                let column = reader.without_missing()?;
                warnings = numerals::doubts(&column, &rows.numbers, (file, variable), watch)?;
                Typed::Bare(column)
            }
            FieldKind::Text => Typed::Text(reader.without_missing()?),
            FieldKind::Number => Typed::Numbers(reader.without_noise(reader.numbers()?, &mut warnings)),
            FieldKind::Date => Typed::Dates(reader.dates(&mut warnings)?),
            FieldKind::Flag => Typed::Flags(reader.flags()?),
        });
        rows.doubts.extend(warnings.into_iter().map(|warning| Doubt { variable: Some(variable.into()), warning }));
    }
    Ok(rows)
}

/// The spellings that fit all cells of a column so far.
struct Spellings<S> {
    fitting: Vec<S>,
    /// The index of the last row that ruled one out.
    narrowed_by: Option<usize>,
}

impl<S: Copy> Spellings<S> {
    fn new(fitting: Vec<S>) -> Self {
        Self { fitting, narrowed_by: None }
    }

    /// Keeps those that fit the row at an index, and tells whether any does. If none does, it keeps all.
    fn narrow(&mut self, index: usize, fits: impl Fn(S) -> bool) -> bool {
        let count = self.fitting.iter().filter(|&&spelling| fits(spelling)).count();
        if (1..self.fitting.len()).contains(&count) {
            self.fitting.retain(|&spelling| fits(spelling));
            self.narrowed_by = Some(index);
        }
        count > 0
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    file: &'a str,
    variable: &'a str,
    column: &'a Arc<Column>,
    /// The number of each row.
    numbers: &'a [u32],
    options: &'a TableOptions,
    watch: &'a Watch,
}

impl<'a> Reader<'a> {
    /// `-99` stands for `-99.0` too, as pandas writes that.
    fn is_missing(self, cell: Cell) -> bool {
        self.options.missing.iter().any(|gap| **gap == *cell.text() || Cell::written(gap).bare() == cell.bare())
    }

    fn without_missing(self) -> Result<Arc<Column>> {
        if self.options.missing.is_empty() {
            return Ok(self.column.clone());
        }
        let mut column = Column::default();
        for cell in (0..self.numbers.len()).map(|index| self.column.cell(index)) {
            self.watch.check()?;
            column.push(if self.is_missing(cell) { Cell::Empty } else { cell });
        }
        Ok(Arc::new(column))
    }

    /// What `read` makes of each cell that is no gap.
    fn each<T>(self, mut read: impl FnMut(usize, Cell<'a>) -> Result<T>) -> Result<Vec<Option<T>>> {
        let own = |index| {
            self.watch.check()?;
            match self.column.cell(index) {
                Cell::Empty => Ok(None),
                Cell::Text(text) if is_gap(text) => Ok(None),
                cell if self.is_missing(cell) => Ok(None),
                cell => read(index, cell).map(Some),
            }
        };
        (0..self.numbers.len()).map(own).collect()
    }

    fn text(self, index: usize) -> Cow<'a, str> {
        self.column.cell(index).text()
    }

    fn about(self, index: usize, what: &str) -> Error {
        let (row, cell) = (self.numbers[index], abridge(&self.text(index)));
        Error::input(format!("{}, row {row}: `{cell}` under {} {what}", self.file, self.variable))
    }

    /// What tells the user to add one of some options.
    fn adding(self, options: &[String]) -> String {
        if self.options.is_empty() {
            format!("add `[{}]` after the period", options.join("]` or `["))
        } else {
            format!("put `{}` among the options", options.join("` or `"))
        }
    }

    fn is_no(self, index: usize, what: &str) -> Error {
        let mut gaps = Vec::new();
        for gap in self.options.missing.iter().map(|gap| gap.as_str()).chain([&*abridge(&self.text(index))]) {
            gaps.push(String::new());
            quote(gap, gaps.last_mut().expect("one was pushed"));
        }
        let option = if let [only] = &gaps[..] {
            format!("missing = {only}")
        } else {
            format!("missing = ({})", gaps.join("; "))
        };
        let hint = format!("if it marks a gap, {}; `#text({})` reads any cell", self.adding(&[option]), self.variable);
        self.about(index, &format!("is no {what}")).with_hint(hint)
    }

    fn is_unlike(self, index: usize, other: usize, how: &str) -> Error {
        self.about(index, &format!("{how} `{}` in row {}", abridge(&self.text(other)), self.numbers[other]))
    }

    fn flags(self) -> Result<Vec<Option<bool>>> {
        self.each(|index, cell| flag(cell).ok_or_else(|| self.is_no(index, "flag: true, false, yes, no, 1 or 0")))
    }

    fn numbers(self) -> Result<Vec<Option<Decimal>>> {
        let given = if self.column.is_numeric { Some('.') } else { self.options.decimal };
        let mut marks = Spellings::new(given.map_or(MARKS.to_vec(), |mark| vec![mark]));
        let mut units = Units::default();
        // The first cell that the two marks read differently.
        let mut unclear = None;
        let numbers = self.each(|index, cell| {
            let Cell::Text(text) = cell else {
                let number = if let Cell::Integer(number) = cell { number.into() } else { Decimal::ZERO };
                return units.admit(self, index, "", number).map(|()| number);
            };
            let amount = Amount::of(text).ok_or_else(|| self.is_no(index, "number"))?;
            let number = match marks.fitting[..] {
                [mark] => amount.value(mark),
                _ => {
                    marks.narrow(index, |mark| amount.value(mark) != Err(Misfit::Spelling));
                    if amount.value('.') != amount.value(',') {
                        unclear.get_or_insert(index);
                    }
                    amount.value(marks.fitting[0])
                }
            };
            let number = number.map_err(|misfit| self.misfit(index, &amount, misfit, &marks))?;
            units.admit(self, index, amount.unit, number).map(|()| number)
        })?;
        match (unclear, &marks.fitting[..]) {
            (Some(index), [_, _]) => {
                let value = |mark| Amount::of(&self.text(index)).and_then(|amount| amount.value(mark).ok());
                let [point, comma] = MARKS.map(|mark| value(mark).unwrap_or_default());
                let options = MARKS.map(|mark| format!("decimal = \"{mark}\""));
                Err(self.about(index, &format!("may be {point} or {comma}")).with_hint(self.adding(&options)))
            }
            // Cells before the one that decided were read with a point.
            (Some(index), [',']) if Some(index) != marks.narrowed_by => {
                Reader { options: &self.options.with_decimal(','), ..self }.numbers()
            }
            _ => Ok(numbers),
        }
    }

    fn without_noise(self, mut numbers: Vec<Option<Decimal>>, warnings: &mut Vec<Error>) -> Vec<Option<Decimal>> {
        for (index, number) in numbers.iter_mut().enumerate() {
            let Some(short) = number.and_then(meant_by_float) else { continue };
            *number = Some(short);
            if warnings.is_empty() {
                warnings.push(self.about(index, &format!("is read as {short}, as that is how a float prints it")));
            }
        }
        numbers
    }

    fn misfit(self, index: usize, amount: &Amount, misfit: Misfit, marks: &Spellings<char>) -> Error {
        match (misfit, marks.narrowed_by) {
            (Misfit::TooManyDigits, _) => self
                .about(index, &format!("has more than {DIGITS} digits"))
                .with_hint(format!("round it, or read a code by `#text({})`", self.variable)),
            (Misfit::Spelling, _) if !amount.is_number() => self.is_no(index, "number"),
            (Misfit::Spelling, Some(other)) => self
                .is_unlike(index, other, "has another decimal mark than")
                .with_hint("a column has one spelling; change one of them in the file"),
            (Misfit::Spelling, None) => {
                self.about(index, &format!("does not fit `decimal = \"{}\"`", marks.fitting[0]))
            }
        }
    }

    fn dates(self, warnings: &mut Vec<Error>) -> Result<Vec<Option<Date>>> {
        let all = DateOrder::VARIANTS;
        let given = self.options.dates;
        let option = |order: &DateOrder| format!("dates = \"{order}\"");
        let mut orders = Spellings::new(given.map_or(all.to_vec(), |order| vec![order]));
        // The first row that shows its order, and the first that does not.
        let mut first = [None, None];
        let written = self.each(|index, cell| {
            let written = Written::of(&cell.text()).ok_or_else(|| self.is_no(index, "date"))?;
            let fits = |order| written.date(order).is_some();
            let own = || all.iter().filter(|&&order| fits(order)).map(option).collect::<Vec<_>>();
            if !all.iter().copied().any(fits) {
                return Err(self.is_no(index, "date"));
            }
            first[usize::from(!written.is_plain())].get_or_insert(index);
            if written.is_plain()
                || orders.narrow(index, |order| fits(order) && (given.is_some() || written.may_be(order)))
            {
                return Ok(written);
            }
            Err(match (orders.narrowed_by, given) {
                (Some(other), _) => self
                    .is_unlike(index, other, "has day, month and year in another order than")
                    .with_hint("a column has one spelling; change one of them in the file"),
                (None, Some(order)) => self.about(index, &format!("does not fit `{}`", option(&order))),
                (None, None) => self.about(index, "has an unusual order").with_hint(self.adding(&own())),
            })
        })?;
        let fitting = &orders.fitting;
        let hint = || self.adding(&fitting.iter().map(option).collect::<Vec<_>>());
        if let ([Some(plain), Some(open)], None) = (first, given) {
            return Err(self.is_unlike(open, plain, "is not spelt like").with_hint(hint()));
        }
        let mut dates = Vec::with_capacity(written.len());
        for (index, written) in written.into_iter().enumerate() {
            self.watch.check()?;
            let Some(written) = written else {
                dates.push(None);
                continue;
            };
            let mut readings =
                if written.is_plain() { all } else { fitting }.iter().filter_map(|&order| written.date(order));
            let date = readings.next().ok_or_else(|| self.is_no(index, "date"))?;
            if let Some(other) = readings.find(|&other| other != date) {
                let [date, other] = [date, other].map(|date| date.strftime("%-d %B %Y"));
                return Err(self.about(index, &format!("may be {date} or {other}")).with_hint(hint()));
            }
            if written.has_short_year() && warnings.is_empty() {
                let century =
                    format!("a year of two digits is one from {FIRST_SHORT_YEAR} to {}", FIRST_SHORT_YEAR + 99);
                warnings.push(self.about(index, &format!("is read as {date}")).with_hint(century));
            }
            dates.push(Some(date));
        }
        Ok(dates)
    }
}

/// The first row of a column that has a unit, with that unit, and the first without one.
#[derive(Default)]
struct Units<'a> {
    named: Option<(usize, &'a str)>,
    bare: Option<usize>,
}

impl<'a> Units<'a> {
    /// A bare number may stand among sums of money. Among percentages, `0.5` could be a half.
    fn admit(&mut self, reader: Reader, index: usize, unit: &'a str, number: Decimal) -> Result<()> {
        if !unit.is_empty() {
            self.named.get_or_insert((index, unit));
        } else if !number.is_zero() {
            self.bare.get_or_insert(index);
        }
        let other = match (self.named, self.bare) {
            (Some((other, named)), _) if !unit.is_empty() && unit != named => other,
            (Some((named, "%" | "‰")), Some(bare)) => named.min(bare),
            _ => return Ok(()),
        };
        let hint = format!(
            "a column has one unit; change one of them in the file, or read it by `#text({})`",
            reader.variable
        );
        Err(reader.is_unlike(index, other, "has another unit than").with_hint(hint))
    }
}
