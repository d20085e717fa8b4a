//! An edge's wear, in figures and charts. A tool's page and the what-if page both show it.

use maud::{Markup, html};

use super::{
    alarms::{self, Alarm},
    exit_plies::ExitPlies,
    measure,
    page::{figure, unanswered},
    stack,
    timeline::Timeline,
    units::Units,
    words,
};
use crate::{
    life::{CurvePoint, EdgeLife, Family, LimitedBy, Limits, Quantity},
    physics::{
        Unsolvable,
        wear::{EdgeWear, Section},
    },
    plot::{Ages, Axis, Chart, Ink, Series},
    tool::{EdgeAtLimit, Figures, Status, Tool},
};

pub struct Wearing {
    pub figures: Figures,
    units: Units,
    /// With one, the measures are drawn against time.
    timeline: Option<Timeline>,
    pub limits: Limits,
    curve: Vec<CurvePoint>,
    edge: EdgeLife,
    /// The events whose readings were set aside.
    flagged: Vec<i64>,
    sections: Ages,
    scan: Option<Series>,
    at_limit: Option<EdgeAtLimit>,
    /// None on a solid support.
    exit_plies: Option<Result<ExitPlies, Unsolvable>>,
    stack: Option<(Chart, &'static str)>,
}

impl Wearing {
    pub fn new(mut tool: Tool, family: &Family, units: Units) -> Result<Self, Unsolvable> {
        let (forecast, edge) = (tool.forecast(family)?, tool.edge().clone());
        let (figures, now) = (tool.figures(&forecast), forecast.worn(&edge)?);
        let has_end_ahead = matches!(figures.status, Status::Ok | Status::Warning)
            && figures.limited_by != LimitedBy::Horizon;
        tool.drill_on(figures.holes_remaining)?;
        let end = has_end_ahead.then(|| forecast.worn(tool.edge())).transpose()?;
        let setup = tool.setup();
        Ok(Self {
            figures,
            units,
            timeline: None,
            limits: setup.limits.in_force(&setup.cut),
            curve: forecast.curve(&edge),
            edge,
            exit_plies: (!setup.cut.has_solid_exit()).then(|| {
                ExitPlies::new(setup, &now.measures, end.as_ref().map(|end| &end.measures))
            }),
            stack: stack::chart(&setup.cut, &now.measures),
            sections: Ages {
                new: setup.new_sections()?,
                now: now.sections,
                end_of_life: end.map(|end| end.sections).unwrap_or_default(),
            },
            scan: None,
            at_limit: EdgeAtLimit::new(&setup.cut, &setup.limits)?,
            flagged: forecast.flagged,
        })
    }

    /// A measured section, to draw over the modelled one.
    pub fn with_scan(self, scan: Option<Series>) -> Self {
        Self { scan, ..self }
    }

    pub fn against(self, timeline: Option<Timeline>) -> Self {
        Self { timeline, ..self }
    }

    /// The alarms of these figures with that of the exit plies, and the notes.
    pub fn alarms(&self, figures: &Figures) -> (Vec<Alarm>, Vec<String>) {
        let (mut alarms, notes) = alarms::sorted(figures);
        if let Some(Ok(plies)) = &self.exit_plies
            && figures.status != Status::Retired
        {
            alarms.extend(plies.alarm());
        }
        (alarms, notes)
    }

    /// The quantity whose limit comes first. If that is a count or out of reach, the first limited.
    pub fn governing(&self) -> Quantity {
        let first = |it: &Quantity| it.row().limited_by == Some(self.figures.limited_by);
        let limited = || Quantity::ALL.into_iter().find(|&it| self.limits.of(it).is_some());
        Quantity::ALL.into_iter().find(first).or_else(limited).unwrap_or(Quantity::EdgeRadius)
    }

    pub fn measures(&self, figures: &Figures) -> Markup {
        let measures = [
            (Quantity::EdgeRadius, figures.edge_radius_um),
            (Quantity::Thrust, figures.thrust_n),
            (Quantity::FlankWear, figures.flank_wear_um),
            (Quantity::Recession, figures.recession_um),
        ];
        html! {
            dl.measures {
                @for (quantity, now) in measures {
                    @let unit = quantity.row().unit.symbol();
                    div {
                        dt { (words::quantity(quantity)) }
                        dd {
                            strong { (self.units.number(now, unit, 1)) } " " (self.units.symbol(unit))
                            @if let Some(limit) = self.limits.of(quantity) {
                                " " span.muted { "of " (self.units.number(limit, unit, 6)) }
                            }
                        }
                    }
                }
            }
        }
    }

    /// `more` ends its caption.
    pub fn governing_chart(&self, more: Markup) -> Markup {
        let quantity = self.governing();
        figure(self.units, self.forecast(quantity), html! { (quantity.row().meaning) " " (more) })
    }

    pub fn other_charts(&self) -> Markup {
        let is_shown = |&it: &Quantity| {
            let is_usual = it.row().limited_by.is_some() && !it.is_of_the_hole();
            it != self.governing()
                && (is_usual || self.limits.of(it).is_some() || !self.edge.readings(it).is_empty())
        };
        let (units, section) = (self.units, self.sections.chart("Now").with_all(self.scan.clone()));
        html! {
            (figure(units, section, self.section_caption()))
            @for quantity in Quantity::readable().filter(is_shown) {
                (figure(units, self.forecast(quantity), quantity.row().meaning))
            }
            (figure(units, self.along_the_lip(), "Each segment of the lip, from the chisel corner to the outer corner."))
            @if let Some((chart, caption)) = &self.stack { (figure(units, chart.clone(), *caption)) }
            @match &self.exit_plies {
                None => {},
                Some(Ok(plies)) => (figure(units, plies.chart(), plies.caption())),
                Some(Err(cause)) => (unanswered("Exit plies against delamination", cause)),
            }
        }
    }

    fn section_caption(&self) -> String {
        let reading = self.at_limit.as_ref().map(|edge| {
            format!(
                " At the limit on {}, an instrument's best-fit circle would read about {}.",
                words::limit(edge.limited_by).to_lowercase(),
                self.units.amount(edge.radii.least_squares.round(), "µm")
            )
        });
        format!(
            "To scale, where the lip wears most. Orange is what has worn away.{}",
            reading.unwrap_or_default()
        )
    }

    fn forecast(&self, quantity: Quantity) -> Chart {
        let readings = |set_aside: bool| {
            let all = self.edge.readings(quantity).iter();
            let chosen =
                all.filter(move |reading| self.flagged.contains(&reading.seq) == set_aside);
            chosen.map(|reading| [reading.hole as f64, self.edge.as_read(quantity, reading)])
        };
        let now = self.figures.holes_drilled;
        let last_hole = now.saturating_add(self.figures.holes_remaining);
        let measured = readings(false).map(|[_, value]| value).collect();
        let forecast = measure::Forecast {
            quantity,
            curve: &self.curve,
            limits: &self.limits,
            last_hole,
            measured,
        };
        let most = |holes: u64| Series::vertical(holes as f64).ink(Ink::Red).label("Most holes");
        let chart = forecast
            .chart(self.units, if self.timeline.is_some() { "time" } else { "holes" }, "Median")
            .with_all((now > 0).then(|| Series::vertical(now as f64).ink(Ink::Grey).label("Now")))
            .with_all(self.limits.max_holes.map(most))
            .with(Series::points(readings(false)).ink(Ink::Black).label("Readings"))
            .with(Series::crosses(readings(true)).ink(Ink::Orange).label("Set aside"));
        match &self.timeline {
            Some(timeline) => timeline.restate(chart, last_hole),
            None => chart,
        }
    }

    fn along_the_lip(&self) -> Chart {
        let along = |sections: &[Section], measure: fn(&EdgeWear) -> f64| {
            Series::line(sections.iter().map(|section| [section.radius_mm, measure(&section.wear)]))
        };
        let Ages { now, end_of_life, .. } = &self.sections;
        let radius = Axis::new("Distance from the drill's axis, mm");
        Chart::new("Wear along the lip", radius, Axis::new("Wear, µm").min(0.0))
            .with(along(now, |wear| wear.edge_radius_um).label("Edge radius"))
            .with(along(now, |wear| wear.flank_wear_um).ink(Ink::Orange).label("Flank wear"))
            .with(
                along(end_of_life, |wear| wear.edge_radius_um)
                    .thin()
                    .dashed()
                    .label("At end of life"),
            )
            .with(along(end_of_life, |wear| wear.flank_wear_um).ink(Ink::Orange).thin().dashed())
    }
}
