//! `edgelife backtest`

pub mod lives;
mod report;

use std::path::{Path, PathBuf};

use clap::{ArgGroup, builder::FalseyValueParser};

use super::{Outcome, predict, print, progress::Progress};
use crate::{
    api::setup::SetupInput,
    imports::{
        Options,
        series::{self, SeriesSheet, Settings},
    },
    life::backtest::{self, Measure, Plan, Threshold},
    sheet::{DecimalMark, Separator},
    tool::Setup,
};

const MAX_BYTES: usize = 32 << 20;

#[derive(clap::Args)]
#[command(group(ArgGroup::new("end").required(true)))]
pub struct Args {
    /// CSV, xlsx, xls or ods with columns for the tool, its holes so far and a reading, and optionally its
    /// family; - for standard input
    file: PathBuf,
    /// The reading at which life ends, in µm or N
    #[arg(long, env = "EDGELIFE_LIMIT", value_name = "VALUE", group = "end", value_parser = positive)]
    limit: Option<f64>,
    /// End each tool's life at this share of its own highest reading, for unlike tools
    #[arg(long, env = "EDGELIFE_LIMIT_SHARE", value_name = "0..1", group = "end", value_parser = share)]
    limit_share: Option<f64>,
    /// Which reading to use, if the file has several: flank_wear_um, edge_radius_um or thrust_n
    #[arg(long, env = "EDGELIFE_MEASURE", value_name = "NAME")]
    measure: Option<Measure>,
    /// A setup as for `predict`, whose limits are not used [default: a 6.35 mm carbide drill in
    /// 10 mm of carbon-epoxy]
    #[arg(long, env = "EDGELIFE_SETUP", value_name = "FILE")]
    setup: Option<PathBuf>,
    /// Headings that are not recognised, as in tool:Drill,holes:Minutes,flank_wear_um:Wear_mm
    #[arg(long, env = "EDGELIFE_COLUMNS", value_name = "FIELD:HEADING,...")]
    columns: Option<String>,
    /// Holes for each unit in the holes column, where that counts parts or minutes
    #[arg(long, env = "EDGELIFE_SCALE", value_name = "HOLES", default_value = "1", value_parser = positive)]
    scale: f64,
    /// The holes column counts from the tool's row before, not from new
    #[arg(long, env = "EDGELIFE_SINCE_LAST", value_parser = FalseyValueParser::new())]
    since_last: bool,
    /// comma, semicolon, tab or pipe [default: detected]
    #[arg(long, env = "EDGELIFE_SEPARATOR")]
    separator: Option<Separator>,
    /// point or comma [default: detected]
    #[arg(long, env = "EDGELIFE_DECIMAL")]
    decimal: Option<DecimalMark>,
    /// Such as windows-1252 [default: detected]
    #[arg(long, env = "EDGELIFE_ENCODING")]
    encoding: Option<String>,
    /// The sheet of a workbook [default: detected]
    #[arg(long, env = "EDGELIFE_WORKSHEET", value_name = "NAME")]
    worksheet: Option<String>,
    /// Print the scores and every scored forecast as JSON
    #[arg(long, env = "EDGELIFE_JSON", value_parser = FalseyValueParser::new())]
    json: bool,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse::<f64>().ok();
    number.filter(|number| number.is_finite() && *number > 0.0).ok_or("give a number above 0")
}

fn share(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|share| *share <= 1.0).ok_or("give a number above 0, and at most 1")
}

pub async fn run(args: Args) -> Outcome {
    let name = args.file.display();
    let options = Options {
        encoding: args.encoding.clone(),
        separator: args.separator,
        decimal: args.decimal,
        worksheet: args.worksheet.clone(),
        columns: args
            .columns
            .as_deref()
            .map(Options::parse_columns)
            .transpose()?
            .unwrap_or_default(),
        ..Options::default()
    };
    let bytes = predict::contents(&args.file, MAX_BYTES)?;
    let settings = Settings {
        measure: args.measure,
        scale: args.scale,
        since_last: args.since_last,
        to_set_since_last: "add --since-last",
        columns_option: "--columns",
    };
    let SeriesSheet { measure, tools, notes } = series::read(&bytes, &options, &settings)
        .map_err(|error| format!("{name} cannot be used: {error}"))?;
    notes.iter().for_each(|note| eprintln!("{note}"));
    let threshold = match (args.limit, args.limit_share) {
        (Some(limit), _) => Threshold::Value(limit),
        (None, share) => Threshold::ShareOfHighest(share.unwrap_or(1.0)),
    };
    let Setup { model, cut, .. } = setup(args.setup.as_deref()).await?;
    let plan = Plan { model, cut, measure, threshold };

    let mut progress = Progress::new(format!("Back-testing {} tools", tools.len()));
    let report = backtest::run(&plan, &tools, |done| progress.show(done));
    progress.end();
    let report = report?;
    if let Some(cause) = report.why_empty(&plan, &tools) {
        return Err(format!("{name} has nothing to score: {cause}").into());
    }
    print(&match args.json {
        true => format!("{:#}\n", serde_json::to_value(&report)?),
        false => report::readable(&plan, &report),
    })
}

async fn setup(file: Option<&Path>) -> Outcome<Setup> {
    if let Some(file) = file {
        return Ok(predict::read_setup(file).await?.0);
    }
    let unusable = |problem| predict::unusable(Path::new("the default setup"), problem);
    Ok(SetupInput::ordinary().await.map_err(unusable)?)
}
