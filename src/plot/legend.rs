//! The legend, in rows above the chart.

use maud::{Markup, html};

use super::{FONT_SIZE_PX, Series, axis::px};

const ROW_PX: f64 = 21.0;
const SWATCH_PX: f64 = 20.0;
const SWATCH_GAP_PX: f64 = 6.0;
const ENTRY_GAP_PX: f64 = 14.0;

/// The font is the reader's, so text cannot be measured here. This errs on the wide side.
pub const CHARACTER_PX: f64 = 0.56 * FONT_SIZE_PX;

/// The legend from its top left corner, and the height that it takes.
pub fn draw(series: &[Series], [left, top]: [f64; 2], right: f64) -> (Markup, f64) {
    let mut entries = Vec::new();
    let (mut x, mut height) = (left, 0.0);
    for (series, label) in series.iter().filter_map(|one| Some((one, one.legend_label()?))) {
        let width = SWATCH_PX + SWATCH_GAP_PX + CHARACTER_PX * label.chars().count() as f64;
        if entries.is_empty() || x + width > right {
            (x, height) = (left, height + ROW_PX);
        }
        entries.push((series, label, px(x), top + height - ROW_PX / 2.0));
        x += width + ENTRY_GAP_PX;
    }
    let legend = html! {
        g.legend {
            @for (series, label, x, y) in entries {
                (series.swatch([x, y], SWATCH_PX))
                text x=(px(x + SWATCH_PX + SWATCH_GAP_PX)) y=(y + 4.5) { (label) }
            }
        }
    };
    (legend, height)
}
