//! What a formula draws on. Formulas are never worked out: a cell gives its saved result.

use std::ops::RangeInclusive;

use super::grid::lettered;

/// A formula's inputs, as seen from its own cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Inputs {
    /// The columns that it reads in its own row.
    pub beside: Vec<RangeInclusive<usize>>,
    /// It sums, averages or takes the extreme of other rows of its own column.
    pub sums_its_column: bool,
}

impl Inputs {
    /// `formula` is in A1 notation, and stands in row number `row`.
    pub fn of(formula: &str, row: u32, column: usize) -> Self {
        /// More make no difference to whether a row is empty, and would cost time.
        const MOST_BESIDE: usize = 32;
        // Every other piece between quotes is text, or the name of a worksheet.
        let code: String = formula.split(['"', '\'']).step_by(2).collect();
        let code = code.replace('$', "");
        let (mut beside, mut cells_of_column, mut range_of_column) = (Vec::new(), 0, false);
        let is_part = |c: char| c.is_alphanumeric() || ":!._(".contains(c);
        for term in code.split(|c| !is_part(c)).flat_map(|term| term.rsplit('(').next()) {
            let (first, last) = term.split_once(':').unwrap_or((term, term));
            let Some(((top, left), (bottom, right))) = place(first).zip(place(last)) else {
                continue;
            };
            if (top, bottom) == (row, row) {
                beside.extend((beside.len() < MOST_BESIDE).then_some(left..=right));
            } else if (left..=right).contains(&column) {
                cells_of_column += 1;
                range_of_column |= term.contains(':');
            }
        }
        let calls = |names: &[&str]| names.iter().any(|name| code.contains(name));
        // The last row's total plus this row's holes is a running total, and no sum.
        let is_bare = beside.is_empty()
            && !(code.contains(['-', '*'])
                || range_of_column && code.contains('+') && cells_of_column == 1);
        let sums_its_column = (range_of_column || cells_of_column > 1) && is_bare
            || range_of_column && calls(&["SUMIF", "AVERAGEIF", "MAXIFS"])
            // As in the last row of an Excel table, which names its columns.
            || calls(&["SUBTOTAL("]) && code.contains('[');
        Self { beside, sums_its_column }
    }
}

/// The row number and column of `B7`. `None` for a cell of another worksheet.
fn place(text: &str) -> Option<(u32, usize)> {
    let (letters, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    Some((digits.parse().ok()?, lettered(letters)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_the_column_is_told_from_a_running_total() {
        let in_b9 = |formula| Inputs::of(formula, 9, 1);
        for sum in [
            "SUM(B2:B8)",
            "ROUND(AVERAGE($B$2:$B$8),2)",
            "B4+B8",
            "SUM(B2:B4)+SUM(B6:B8)",
            "SUMIF(A2:A8,A9,B2:B8)",
            "SUBTOTAL(109,Log[Holes])",
        ] {
            assert!(in_b9(sum).sums_its_column, "{sum}");
        }
        for other in
            ["B8+C9", "B8+20", "SUM(C$2:C9)", "MAX(B$2:B8)+20", "2*B8-B7", "SUM('Log 2'!B2:B8)"]
        {
            assert!(!in_b9(other).sums_its_column, "{other}");
        }
    }

    #[test]
    fn inputs_beside_a_formula_are_those_of_its_own_row() {
        let beside = Inputs::of(r#"IF(C9="D9","",MAX(E9:F9)*$H$1+LOG10(Other!A9))"#, 9, 1).beside;
        assert_eq!(beside, [2..=2, 4..=5]);
    }
}
