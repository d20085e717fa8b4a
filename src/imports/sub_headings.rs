//! Tells a further row of headings from the first row of data.

use super::{fields::Field, meaning::Meaning, options::Context, vocabulary::names_a_flute};
use crate::sheet::{
    Conventions,
    grid::{Cell, Origin, Row},
    units::Stated,
    words::key,
};

/// What one cell says of its row.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Data,
    Heading,
    /// Such as `-` or `ID`, which may be either.
    Idle,
    Unknown,
}

/// Whether `row` holds units, flutes or translations for `main`. `next` is the row below it.
pub fn is_sub_heading(row: Row, main: Row, next: Option<Row>, context: Context) -> bool {
    let judge = Judge { row, main, next, context };
    let cells = row.cells().filter(|cell| cell.origin != Origin::MergedAbove);
    let signs: Vec<Sign> = cells.map(|cell| judge.sign(cell)).collect();
    !signs.contains(&Sign::Data)
        && (signs.contains(&Sign::Heading) || !signs.contains(&Sign::Unknown))
        && !row.reads_as(main)
}

struct Judge<'a> {
    row: Row<'a>,
    main: Row<'a>,
    next: Option<Row<'a>>,
    context: Context<'a>,
}

impl Judge<'_> {
    fn sign(&self, cell: Cell) -> Sign {
        let meaning = Meaning::of(&[cell.text], false, self.context);
        if cell.is_figure() {
            return if self.is_flute_or_scale(cell, &meaning) { Sign::Heading } else { Sign::Data };
        }
        let over = self.over(cell.column);
        let field_over = over.and_then(|over| Meaning::field_in(over.text, false, self.context));
        let is_under_value = field_over.is_some_and(Field::is_value);
        let is_under_tool =
            field_over == Some(Field::Tool) && self.main.cell(cell.column).is_some();
        let is_tool = self.context.tool_named(cell.text).is_some();
        let is_bracketed = cell.text.starts_with(['(', '[']) && cell.text.ends_with([')', ']']);
        let is_known = meaning.is_understood || is_bracketed;
        // Tools head columns several at a time. One alone heads the rows below it.
        if is_under_tool && (is_tool || cell.has_digit()) || is_tool && self.row.cells().len() == 1
        {
            Sign::Data
        } else if cell.is_placeholder() || key(cell.text).is_empty() {
            Sign::Idle
        } else if meaning.qualifies()
            || meaning.field.is_some_and(Field::is_value)
            || is_under_value && (is_known || is_tool || self.shares_heading(cell.column))
        {
            Sign::Heading
        } else if is_known {
            Sign::Idle
        } else {
            Sign::Unknown
        }
    }

    fn is_flute_or_scale(&self, cell: Cell, meaning: &Meaning) -> bool {
        let number_at = |column| self.row.cell(column).and_then(Conventions::rough_number);
        if let Some(number) = number_at(cell.column) {
            // Flutes are numbered 1, 2 and so on under one heading.
            let before = cell.column.checked_sub(1).and_then(number_at);
            let is_in_run = before == Some(number - 1.0)
                || number == 1.0 && number_at(cell.column + 1) == Some(2.0);
            return is_in_run && self.shares_heading(cell.column) && meaning.flute.is_some();
        }
        // "0.01 mm" is a scale only above bare numbers.
        let below = self.next.and_then(|next| next.cell(cell.column));
        let is_above_numbers = below.is_none_or(|below| Conventions::rough_number(below).is_some());
        Stated::alone(cell.text).is_some() && is_above_numbers || names_a_flute(cell.text)
    }

    /// The main row's cell in this column, or the nearest to its left.
    fn over(&self, column: usize) -> Option<Cell<'_>> {
        self.main.within(&(0..column + 1)).cells().next_back()
    }

    fn shares_heading(&self, column: usize) -> bool {
        let text_over = |column| self.over(column).map(|over| over.text);
        let beside = column.checked_sub(1).into_iter().chain([column + 1]);
        { beside }
            .any(|other| self.row.cell(other).is_some() && text_over(other) == text_over(column))
    }
}
