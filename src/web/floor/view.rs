//! What the floor's address asks for.

use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::IntoParams;

use crate::{
    api::{Problem, read, tools::list::ListParams},
    store::Filter,
    tool::Status,
    web::{form::without, verdict::SHIFT_HOURS},
};

pub struct View {
    /// Its cursor is a cell's name, unless the view is a list.
    pub list: ListParams,
    /// Until the shift ends.
    pub hours: u32,
    hours_as_given: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Shift {
    #[param(minimum = 1, maximum = 168)]
    hours: Option<u32>,
}

impl View {
    pub fn read(query: Value) -> Result<Self, Problem> {
        let Shift { hours } = read::params(json!({"hours": query["hours"]}))?;
        Ok(Self {
            list: read::params(without(&query, &["hours"]))?,
            hours: hours.unwrap_or(SHIFT_HOURS),
            hours_as_given: hours.map(|hours| hours.to_string()),
        })
    }

    /// Whether it is of the tools that match, in one list, and not of cells.
    pub fn is_a_list(&self) -> bool {
        let ListParams { family, status, due, search, sort, .. } = &self.list;
        family.is_some() || status.is_some() || due.is_some() || search.is_some() || sort.is_some()
    }

    /// Retired tools match only when they are asked for.
    pub fn filter(&self) -> Filter {
        let ListParams { cell, family, status, due, search, .. } = self.list.clone();
        Filter { cell, family, status, due, search, in_use: status.is_none(), without_cell: false }
    }

    /// The parameters that its next page keeps.
    pub fn kept(&self) -> [(&'static str, Option<&str>); 7] {
        [
            ("cell", self.list.cell.as_deref()),
            ("family", self.list.family.as_deref()),
            ("search", self.list.search.as_deref()),
            ("status", self.list.status.map(Status::name)),
            ("due", self.list.due.map(|due| if due { "true" } else { "false" })),
            ("sort", self.list.sort.map(|_| "urgency")),
            ("hours", self.hours_as_given.as_deref()),
        ]
    }
}
