//! Gives a field to the columns that are headed only by a tool's id.

use std::ops::Range;

use super::view::View;
use crate::{
    imports::{fields::Field, headings::Heading, meaning::Meaning, notes::Notes},
    life::Quantity,
    sheet::{
        Error, quoted,
        units::{MILLIMETRE, Stated},
    },
};

/// From the least that a shop's microscope shows to more than any drill is run to. In µm or N such
/// numbers would be absurdly small. Our assumption.
const FLANK_WEAR_MM: Range<f64> = 0.005..1.0;

fn is_bare(heading: &Heading) -> bool {
    let Meaning { tool, field, is_understood, is_limit, .. } = &heading.meaning;
    tool.is_some() && field.is_none() && *is_understood && !is_limit
}

pub fn name(view: &View, headings: &mut [Heading], notes: &mut Notes) -> Result<(), Error> {
    let has_values = |heading: &&Heading| view.sample(heading.column).any(|cell| cell.has_digit());
    let bare: Vec<&Heading> =
        headings.iter().filter(|one| is_bare(one)).filter(has_values).collect();
    let has_readings = headings.iter().any(|one| one.holds(Field::is_reading));
    let in_titles = view.titles.iter().find_map(|&(field, _)| field);
    let (field, unit) = match (&bare[..], &view.context.options.tool_columns, in_titles) {
        ([], ..) => return Ok(()),
        (_, Some(heading), _) => given(view, heading)?,
        // One such heading beside named readings is more likely something else.
        ([_], ..) if has_readings => return Ok(()),
        (_, _, Some(field)) => (field, Stated::Nothing),
        _ => by_size(view, &bare, notes)?,
    };
    for Heading { meaning, .. } in headings.iter_mut().filter(|heading| is_bare(heading)) {
        (meaning.field, meaning.unit) = (Some(field), meaning.unit.and(unit));
        meaning.is_since_last = field == Field::Holes;
    }
    Ok(())
}

fn given(view: &View, heading: &str) -> Result<(Field, Stated), Error> {
    let meaning = Meaning::of(&[heading], false, view.context);
    let field = meaning.field.filter(|field| field.is_value()).ok_or_else(|| {
        let heading = quoted(heading);
        Error::new(format!("tool_columns is {heading}; give a heading such as VB (mm) or holes"))
    })?;
    Ok((field, meaning.unit))
}

fn by_size(view: &View, bare: &[&Heading], notes: &mut Notes) -> Result<(Field, Stated), Error> {
    let millimetres = Stated::Unit(MILLIMETRE);
    let mut numbers: Vec<f64> = bare.iter().flat_map(|one| view.numbers(one.column)).collect();
    numbers.retain(|&number| number != 0.0);
    let is_wear = !numbers.is_empty()
        && numbers.iter().all(|number| FLANK_WEAR_MM.contains(number))
        && bare.iter().all(|one| one.meaning.unit.and(millimetres) != Stated::Unclear);
    if !is_wear {
        let message = "is headed by a tool, and nothing says what it holds; set tool_columns to a \
                       heading such as VB (µm) or holes, or put one above the tools";
        return Err(view.fault(bare[0], message));
    }
    notes.say(
        "The columns that are headed by tools do not say what they hold. From their sizes they \
         were taken for flank wear in mm; if not, set tool_columns to a heading such as edge \
         radius (mm)."
            .to_owned(),
    );
    Ok((Field::Reading(Quantity::FlankWear), millimetres))
}
