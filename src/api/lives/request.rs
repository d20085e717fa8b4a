//! Past lives as clients send them: JSON, or a sheet.

use std::collections::{HashMap, hash_map::Entry};

use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::{IntoParams, ToSchema};

use crate::{
    api::{
        App, Problem, families,
        imports::{
            Upload,
            request::{check_lines, parsed},
        },
        read,
        setup::{DrillRef, LaminateRef, LimitsInput, ProcessInput},
        tools::{Loaded, register::ToolSetup},
    },
    imports::{LivesColumn, LivesSheet, Options},
    life::{PastLife, Reason},
    physics::{Warning, wear::Model},
    sheet,
    tool::{Counter, Setup},
};

/// A setup, and the lives of drills that ran under it. With no setup, it is that of the family's
/// newest tool, or else of its last past lives.
#[derive(Deserialize, ToSchema)]
#[schema(example = json!({
    "drill": {"diameter_mm": 6.35, "material": "carbide"},
    "laminate": {"material": "im7-8552", "thickness_mm": 10},
    "process": {"spindle_rpm": 5000, "feed_mm_per_rev": 0.06},
    "lives": [{"id": "D-17", "holes": 412}, {"id": "D-18", "holes": 350, "reason": "pulled_early"}]
}))]
#[expect(
    dead_code,
    reason = "it only describes the body in the spec; its two halves are read apart"
)]
pub struct LivesRequest {
    drill: Option<DrillRef>,
    laminate: Option<LaminateRef>,
    process: Option<ProcessInput>,
    /// Those that the family's tools have. A drill that wore out is taken to have met the first.
    limits: Option<LimitsInput>,
    model: Option<Model>,
    #[schema(minimum = 1, maximum = 1000000)]
    expected_life_holes: Option<u64>,
    #[serde(flatten)]
    #[schema(inline)]
    lives: Lives,
}

#[derive(Deserialize, ToSchema)]
struct Lives {
    #[schema(min_items = 1, max_items = 10000)]
    lives: Vec<LifeInput>,
}

#[derive(Deserialize, ToSchema)]
struct LifeInput {
    /// An id counts once in its family, however often it is sent.
    #[schema(max_length = 100)]
    id: String,
    #[schema(minimum = 1, maximum = 1000000)]
    holes: u64,
    /// Default `worn_out`; but `pulled_early` for drills that stand at the log's fixed count.
    reason: Option<Reason>,
}

/// In the query, or as fields of the form. All but the first two are for a sheet.
#[derive(Deserialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
pub struct LivesParams {
    /// Show what the lives would come to, and store nothing.
    dry_run: Option<bool>,
    /// A tool whose setup the lives were drilled under.
    #[param(max_length = 100)]
    #[schema(max_length = 100)]
    tool: Option<String>,
    /// `field:heading` pairs with commas between, for `id`, `holes`, `reason` and `family`. A column's
    /// letter may stand for its heading, and an empty heading leaves the field unread.
    columns: Option<String>,
    /// The decimal mark: `point` or `comma`.
    decimal: Option<String>,
    /// `comma`, `semicolon`, `tab` or `pipe`.
    separator: Option<String>,
    /// Of a CSV file that is not Unicode, such as `windows-1252` or `shift_jis`.
    encoding: Option<String>,
    /// Of a workbook in which several hold lives.
    worksheet: Option<String>,
    /// The only cells to read, such as `A3:F90`, `A:F` or `3:90`.
    range: Option<String>,
}

impl LivesParams {
    fn options(&self) -> Result<Options, Problem> {
        let columns = self.columns.as_deref().map(Options::parse_columns).transpose();
        Ok(Options {
            columns: columns
                .map_err(|cause| Problem::invalid("columns", cause))?
                .unwrap_or_default(),
            decimal: parsed("decimal", &self.decimal)?,
            separator: parsed("separator", &self.separator)?,
            encoding: self.encoding.clone(),
            worksheet: self.worksheet.clone(),
            range: parsed("range", &self.range)?,
            ..Options::default()
        })
    }
}

/// A request, checked.
pub struct Sent {
    pub setup: Setup,
    /// Each id once.
    pub lives: Vec<SentLife>,
    /// How many it gave twice.
    pub repeated: usize,
    pub dry_run: bool,
    pub warnings: Vec<Warning>,
    /// Of a sheet: those that were read.
    pub columns: Vec<LivesColumn>,
}

pub struct SentLife {
    /// In the request, for an error.
    pub place: String,
    pub id: String,
    pub life: PastLife,
}

impl Sent {
    pub async fn read(app: &App, family: &str, upload: Upload) -> Result<Self, Problem> {
        let Upload { file, mut fields, place, .. } = upload;
        let in_field = fields.extract_if(.., |(name, _)| name == "setup").last();
        let in_field = in_field.map(|(_, text)| document("setup", text.as_bytes())).transpose()?;
        let params: LivesParams = read::typed(read::from_pairs(fields)?)?;

        let is_json =
            |text: &str| text.trim_start().starts_with(['{', '[']) || text.trim().is_empty();
        let (lives, in_body, sheet) = if sheet::text::decode(&file).is_ok_and(|text| is_json(&text))
        {
            let (lives, setup) = of_json(document("body", &file)?)?;
            (lives, setup, LivesSheet::default())
        } else {
            let (options, family) = (params.options()?, family.to_owned());
            let (lives, sheet) = app.analyse(move || of_sheet(&file, &options, &family)).await?;
            (lives, None, sheet)
        };
        drop(place);

        let setup = match (in_body, in_field, &params.tool) {
            (Some(given), None, None) | (None, Some(given), None) => {
                resolved(app, family, given).await?
            }
            (None, None, Some(tool)) => Loaded::load(app, tool).await?.tool.setup().clone(),
            (None, None, None) => families::newest_setup(app, family).await?.ok_or_else(|| {
                let message = "is required, with laminate and process, as the family has no tool \
                               yet. With a sheet, send them as JSON in a form field named setup";
                Problem::invalid("drill", message)
            })?,
            _ => {
                return Err(Problem::invalid(
                    "setup",
                    "is given twice; give one of a setup and a tool",
                ));
            }
        };
        let (given, lives) = (lives.len(), each_once(lives)?);
        Ok(Self {
            setup: Setup {
                family: family.into(),
                cell: None,
                counter: Counter::default(),
                ..setup
            },
            repeated: given - lives.len(),
            lives,
            dry_run: params.dry_run == Some(true),
            warnings: sheet.notes.into_iter().map(|note| Warning::new("sheet", note)).collect(),
            columns: sheet.columns,
        })
    }
}

fn document(field: &str, bytes: &[u8]) -> Result<Value, Problem> {
    if bytes.len() > read::MAX_BODY_BYTES {
        let message =
            format!("is JSON of more than {} MiB; send it in parts", read::MAX_BODY_BYTES >> 20);
        return Err(Problem::of_field(axum::http::StatusCode::PAYLOAD_TOO_LARGE, field, message));
    }
    read::parse(bytes)
}

/// The lives, and whatever else the body has.
fn of_json(mut body: Value) -> Result<(Vec<SentLife>, Option<Value>), Problem> {
    read::drop_nulls(&mut body);
    let Some(fields) = body.as_object_mut() else {
        return Err(Problem::invalid("body", "must be an object with a setup and lives"));
    };
    let Lives { lives } = read::typed(json!({"lives": fields.remove("lives")}))?;
    let sent = |(at, LifeInput { id, holes, reason })| {
        let place = format!("lives[{at}].id");
        Ok(SentLife {
            id: read::checked_name(&place, &id)?,
            place,
            life: PastLife { holes, reason },
        })
    };
    let lives = lives.into_iter().enumerate().map(sent).collect::<Result<_, Problem>>()?;
    Ok((lives, (!fields.is_empty()).then_some(body)))
}

/// The lives, and the sheet without them.
fn of_sheet(
    file: &[u8],
    options: &Options,
    family: &str,
) -> Result<(Vec<SentLife>, LivesSheet), Problem> {
    check_lines(file)?;
    let mut sheet = LivesSheet::read(file, options)?;
    sheet.keep_family(family)?;
    let lives = std::mem::take(&mut sheet.rows).into_iter().map(|row| {
        let place = format!("row {}", row.row);
        Ok(SentLife { id: read::checked_name(&place, &row.id)?, place, life: row.life })
    });
    Ok((lives.collect::<Result<_, Problem>>()?, sheet))
}

/// A tool's whole setup will do, so that one can be pasted in.
async fn resolved(app: &App, family: &str, document: Value) -> Result<Setup, Problem> {
    let given: ToolSetup = read::typed(document)?;
    if given.family.as_deref().is_some_and(|named| named != family) {
        return Err(Problem::invalid("family", "differs between the setup and the path"));
    }
    given.setup.resolve(Some(&app.store)).await
}

fn each_once(lives: Vec<SentLife>) -> Result<Vec<SentLife>, Problem> {
    let (mut seen, mut once) = (HashMap::new(), Vec::<SentLife>::new());
    for sent in lives {
        match seen.entry(sent.id.clone()) {
            Entry::Vacant(place) => {
                place.insert(once.len());
                once.push(sent);
            }
            Entry::Occupied(first) if once[*first.get()].life == sent.life => {}
            Entry::Occupied(first) => {
                let message = format!(
                    "{:?} has another life at {}. Give each life its own id, a reground drill's too; \
                     or for a sheet set columns to id: to read no names",
                    sent.id,
                    once[*first.get()].place
                );
                return Err(Problem::invalid(sent.place, message));
            }
        }
    }
    Ok(once)
}
