//! A setup in a form: a new one, or the changes to one that exists.

pub mod fields;

use serde_json::{Value, json};

use super::form::{Form, is_blank, without};
use crate::{
    api::{
        App, Problem, read,
        setup::default_family,
        tools::{amend::ToolChange, register::ToolSetup},
    },
    tool::Setup,
};

/// The parts of a setup of which a change gives only what differs.
const PARTS: [&str; 4] = ["drill", "laminate", "process", "limits"];
/// The others. A form has them whole, and without units.
const WHOLES: [&str; 5] = ["model", "expected_life_holes", "cell", "family", "counter"];

/// A setup as a form opens with it.
pub fn present(setup: &Setup) -> Value {
    let mut values = json!(ToolSetup::from(setup));
    if setup.cut.laminate.metal.len() == 1 {
        values["laminate"]["metal"] = values["laminate"]["metal"][0].take();
    }
    if let Some(angles) = &setup.cut.laminate.layup_deg {
        let angles: Vec<_> = angles.iter().map(f64::to_string).collect();
        values["laminate"]["layup"] = format!("[{}]", angles.join("/")).into();
    }
    if setup.family == default_family(&setup.cut) {
        values["family"].take();
    }
    values
}

/// A form's values as the API takes them: the form has fields for one layer of metal and for a
/// backing, whether or not they are used.
pub fn as_request(values: &Value) -> Value {
    let mut values = values.clone();
    if let Some(laminate) = values.get_mut("laminate").and_then(Value::as_object_mut) {
        laminate.retain(|_, value| !is_blank(value));
        if let Some(layer) = laminate.get_mut("metal") {
            *layer = json!([layer.take()]);
        }
    }
    values
}

/// Whether anything of a setup was typed. Its lists always have a value.
pub fn is_given(form: &Form) -> bool {
    PARTS.into_iter().any(|part| !is_blank(&without(&form.values[part], &["material"])))
        || form.given("expected_life_holes").is_some()
}

/// What the user changed of the drill, the laminate, the process and the limits, as a `PATCH`
/// gives it.
pub fn changes(form: &Form, own: &Setup) -> Result<Value, Problem> {
    let mut changes = only(&form.changes(), &PARTS);
    if let Some(laminate) = changes.get_mut("laminate").and_then(Value::as_object_mut) {
        if let Some(backing) = laminate.get_mut("backing").filter(|it| is_blank(it)) {
            backing.take();
        }
        if let Some(layers) = laminate.get_mut("metal") {
            if own.cut.laminate.metal.len() > 1 {
                let message = "has several layers, and this form has room for one; use the API";
                return Err(Problem::invalid("laminate.metal.material", message));
            }
            let is_removed = layers.get("material").is_some_and(is_blank);
            *layers =
                if is_removed { json!([]) } else { json!([form.values["laminate"]["metal"]]) };
        }
    }
    // An emptied limit is removed. Anywhere else the API would take it for one that is left as it is.
    for part in ["drill", "laminate", "process"] {
        let mut fields = changes[part].as_object().into_iter().flatten();
        if let Some((name, _)) = fields.find(|(_, value)| value.is_string() && is_blank(value)) {
            return Err(Problem::invalid(
                format!("{part}.{name}"),
                "cannot be emptied; give a value",
            ));
        }
    }
    Ok(changes)
}

/// The whole setup that a form gives. `base` is the one that it opened with, if any.
pub async fn resolve(app: &App, form: &Form, base: Option<&Setup>) -> Result<ToolSetup, Problem> {
    let Some(base) = base else {
        return read::typed(as_request(&only(&form.values, &[&PARTS[..], &WHOLES].concat())));
    };
    let change = ToolChange::read(changes(form, base)?, Some(base.cut.drill.diameter_mm))?;
    let mut setup = base.clone();
    if let Some(drill) = &change.drill {
        setup.cut.drill = drill.resolve_over(&app.store, &base.cut.drill).await?;
    }
    if let Some(laminate) = &change.laminate {
        setup.cut.laminate = laminate.resolve_over(&app.store, &base.cut.laminate).await?;
    }
    let (process, limits) = (change.process.unwrap_or_default(), change.limits.unwrap_or_default());
    setup.cut.process = process.resolve(setup.cut.drill.diameter_mm, Some(&base.cut.process))?;
    setup.limits = limits.change().applied_to(Some(&base.limits));

    let mut whole = without(&json!(ToolSetup::from(&setup)), &WHOLES);
    for name in WHOLES.into_iter().filter(|name| !is_blank(&form.values[name])) {
        whole[name] = form.values[name].clone();
    }
    read::typed(whole)
}

fn only(values: &Value, names: &[&str]) -> Value {
    let given = names.iter().filter_map(|&name| Some((name.to_owned(), values.get(name)?.clone())));
    Value::Object(given.collect())
}
