//! What to do about a drill, in the same words on the floor and on its page.

use maud::{Markup, html};

use super::{
    address::{self, with_query},
    alarms, gauge,
    visit::Visit,
    words::{self, counted},
};
use crate::{
    api::tools::ToolState,
    life::Basis,
    store::{Address, Role, State},
    tool::Status,
};

/// Our assumption, until the floor is told another.
pub const SHIFT_HOURS: u32 = 8;

/// A tool's state, with what the pages show beyond the API's.
pub struct Drill {
    pub state: ToolState,
    pub diameter_mm: f64,
    /// Of work, until P10 runs out. `None` until it has a pace.
    pub hours_left: Option<f64>,
    /// Something about it needs a look, whatever its status.
    pub has_alarm: bool,
}

impl From<State> for Drill {
    fn from(state: State) -> Self {
        let (diameter_mm, pace) = (state.summary.diameter_mm, state.summary.pace);
        let state = ToolState::from(state);
        Self {
            hours_left: pace.map(|pace| pace.working_hours(state.figures.holes_remaining_p10)),
            has_alarm: alarms::has_any(&state.figures),
            diameter_mm,
            state,
        }
    }
}

impl Drill {
    pub fn status(&self) -> Status {
        self.state.figures.status
    }

    pub fn pocket(&self) -> Option<Address> {
        Some(Address { cell: self.state.cell.clone()?, pocket: self.state.pocket.clone()? })
    }

    /// Whether it is fine now, and will not be after these hours of work.
    pub fn runs_out_within(&self, hours: u32) -> bool {
        self.status() == Status::Ok && self.hours_left.is_some_and(|left| left < hours.into())
    }

    /// The class that gives it its colour.
    pub fn tone(&self) -> &'static str {
        if self.is_only_to_check() { "check" } else { self.status().name() }
    }

    /// It never says OK of a drill that has an alarm.
    pub fn badge(&self) -> Markup {
        if self.is_only_to_check() { gauge::to_check() } else { gauge::status(self.status()) }
    }

    fn is_only_to_check(&self) -> bool {
        self.has_alarm && self.status() == Status::Ok
    }

    pub fn time_left(&self) -> Option<String> {
        self.hours_left.filter(|_| self.status() != Status::Retired).map(words::hours)
    }

    /// In a few words.
    pub fn order(&self) -> String {
        let figures = &self.state.figures;
        let has = |code: &str| figures.warning_codes.iter().any(|it| it == code);
        match (figures.status, figures.holes_remaining_p10) {
            (Status::Retired, _) => "Out of use".into(),
            (Status::Expired, _) => "Change it now".into(),
            _ if has("load_rose") || has("load_fell") => "Stop and inspect it".into(),
            _ if has("counts_refused") => "Put its count right".into(),
            (Status::Warning, 0) => "Change it now".into(),
            (Status::Warning, holes) => format!("Change it within {}", counted(holes, "hole")),
            (Status::Ok, _) if self.has_alarm => "Check before drilling on".into(),
            (Status::Ok, _) => "Keep drilling".into(),
        }
    }

    /// To the next step for a drill that comes out, if the visitor may take it.
    pub fn change_button(&self, visit: &Visit) -> Markup {
        let (id, is_engineer) = (&self.state.id, visit.has_role(Role::Engineer));
        let is_due = self.status() != Status::Ok;
        let (target, text) = match self.pocket() {
            Some(pocket) if visit.may_report_in(Some(&pocket.cell)) => {
                (address::pocket(&pocket) + "/change", "Change drill")
            }
            None if is_engineer && self.status() == Status::Retired => {
                (with_query(address::ADD_TOOL, &[("like", Some(id))]), "Add a new one")
            }
            None if is_engineer => (address::tool(id) + "/retire", "Change drill"),
            _ => return html! {},
        };
        html! { a.button.quiet[!is_due] href=(target) { (text) span.unseen { ": " (id) } } }
    }

    /// Why, and what else to do.
    pub fn advice(&self) -> Markup {
        let figures = &self.state.figures;
        let is_ok = figures.status == Status::Ok;
        html! {
            @match figures.status {
                Status::Retired => "It takes no more holes, but it can still be measured. ",
                Status::Expired => "It is expected to have reached a limit, so further holes risk the part. ",
                _ if figures.holes_remaining_p10 == 0 => "It may be at a limit already. ",
                _ => @if let Some(time) = self.time_left() {
                    "That is " (time) " of drilling"
                    @if self.runs_out_within(SHIFT_HOURS) { ", so have the next drill ready this shift" }
                    ". "
                },
            }
            @if figures.status != Status::Retired && figures.basis == Basis::Physics {
                @if is_ok { "Only the wear model is behind this figure: enter a reading to firm it up." }
                @else { "Only the wear model is behind this figure, and a reading may show that it has more left." }
            }
        }
    }
}
