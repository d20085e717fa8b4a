//! Parts each tool's rows at the regrinds that a column shows.

use super::{
    record::{Record, by_tool},
    vocabulary::yes_or_no,
};

/// The column may number the edges, give the date of the last regrind, or mark one with a yes.
pub fn settle(records: &mut [Record]) {
    for rows in by_tool(records) {
        let mut starts = starts(rows);
        // A mark may be on the old edge's last row, which shows when the total starts again.
        let falls_at = |at: usize| {
            at > 0
                && rows
                    .get(at)
                    .is_some_and(|row| row.total.is_some() && row.total < rows[at - 1].total)
        };
        for start in &mut starts {
            *start += usize::from(!falls_at(*start) && falls_at(*start + 1));
        }
        let (mut edge, mut last_total) = (0, None);
        for (at, record) in rows.iter_mut().enumerate() {
            edge += u32::from(starts.binary_search(&at).is_ok());
            record.edge = edge;
            if let Some(total) = record.total {
                record.reset |= last_total.is_some_and(|(of, last)| of < edge && total < last);
                last_total = Some((edge, total));
            }
        }
    }
}

/// Where each edge but the first starts.
fn starts(rows: &[Record]) -> Vec<usize> {
    let texts: Vec<Option<&str>> =
        rows.iter().map(|row| row.name(|names| &names.regrind)).collect();
    let is_yes = |text: &Option<&str>| text.and_then(yes_or_no) == Some(true);
    let is_no = |text: &Option<&str>| text.is_none_or(|text| yes_or_no(text) == Some(false));
    // 0, 0, 1, 1 numbers the edges, and 0, 1, 0, 0 marks a regrind.
    let are_marks = texts.iter().all(|text| is_yes(text) || is_no(text))
        && texts.windows(2).any(|pair| is_yes(&pair[0]) && is_no(&pair[1]));
    let mut last = texts.first().copied().flatten();
    let is_start = |&at: &usize| match texts[at] {
        _ if are_marks => is_yes(&texts[at]) && !is_yes(&texts[at - 1]),
        None => false,
        text => std::mem::replace(&mut last, text) != text && !is_no(&text),
    };
    (1..rows.len()).filter(is_start).collect()
}
