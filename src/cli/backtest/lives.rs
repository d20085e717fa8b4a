//! `edgelife backtest-lives`

use std::path::PathBuf;

use clap::builder::FalseyValueParser;
use serde::Serialize;
use serde_json::json;

use super::{MAX_BYTES, setup};
use crate::{
    cli::{Outcome, predict, print},
    imports::{LifeRow, LivesSheet, Options},
    life::{CountsAs, Past, PastLife, Reason},
    tool::{Tool, rounded},
};

#[derive(clap::Args)]
pub struct Args {
    /// CSV, xlsx, xls or ods with columns for the drill and its holes, and optionally why it came out
    /// and its family; - for standard input
    file: PathBuf,
    /// A setup as for `predict` [default: a 6.35 mm carbide drill in 10 mm of carbon-epoxy]
    #[arg(long, env = "EDGELIFE_SETUP", value_name = "FILE")]
    setup: Option<PathBuf>,
    /// Headings that are not recognised, as in id:Number,holes:Made,reason:End
    #[arg(long, env = "EDGELIFE_COLUMNS", value_name = "FIELD:HEADING,...")]
    columns: Option<String>,
    /// Print the scores and every forecast as JSON
    #[arg(long, env = "EDGELIFE_JSON", value_parser = FalseyValueParser::new())]
    json: bool,
}

/// A drill that wore out, and a new drill's band from the rest of its family.
#[derive(Serialize)]
struct LeftOut<'a> {
    id: &'a str,
    family: Option<&'a str>,
    holes: u64,
    p10: u64,
    median: u64,
    p90: u64,
}

pub async fn run(args: Args) -> Outcome {
    let name = args.file.display();
    let columns = args.columns.as_deref().map(Options::parse_columns).transpose()?;
    let options = Options { columns: columns.unwrap_or_default(), ..Options::default() };
    let sheet = LivesSheet::read(&predict::contents(&args.file, MAX_BYTES)?, &options);
    let mut rows = sheet
        .map_err(|faults| {
            let lines: Vec<_> = faults.errors.iter().map(ToString::to_string).collect();
            format!("{name} cannot be used: {}", lines.join("\n"))
        })?
        .rows;
    rows.sort_by(|a, b| a.family.cmp(&b.family));

    let tool = Tool::new(setup(args.setup.as_deref()).await?)?;
    let (mut scored, mut is_censored) = (Vec::new(), false);
    for family in rows.chunk_by(|a, b| a.family == b.family).filter(|family| family.len() > 1) {
        let before = scored.len();
        scored.extend(leave_each_out(&tool, family)?);
        is_censored |= scored.len() - before < family.len();
    }
    if scored.is_empty() {
        return Err(format!("{name} has nothing to score: that takes a drill that wore out, and another of its family").into());
    }
    let count = |holds: fn(&LeftOut) -> bool| scored.iter().filter(|it| holds(it)).count();
    let (short, long) = (count(|it| it.holes < it.p10), count(|it| it.holes > it.p90));
    let (all, inside) = (scored.len(), scored.len() - short - long);
    let shares = scored.iter().map(|it| (it.p10 as f64 / it.holes as f64).min(1.0));
    let used = 100.0 * shares.sum::<f64>() / all as f64;
    if args.json {
        let scores = json!({"lives": all, "inside_band": inside, "before_p10": short, "past_p90": long,
            "used_percent": rounded(used), "is_censored": is_censored});
        return print(&format!("{:#}\n", json!({"scores": scores, "forecasts": scored})));
    }
    let mut text = format!(
        "{:<20} {:<12} {:>7} {:>7} {:>7} {:>7}\n",
        "Family", "Drill", "Life", "P10", "Median", "P90"
    );
    for LeftOut { id, family, holes, p10, median, p90 } in &scored {
        let family = family.unwrap_or_default();
        text += &format!("{family:<20} {id:<12} {holes:>7} {p10:>7} {median:>7} {p90:>7}\n");
    }
    text += &format!(
        "\nOf {all} lives, {inside} lie from P10 to P90, {short} end before P10 and {long} pass P90.\n\
         Changing at P10 uses {used:.0}% of life.\n"
    );
    if is_censored {
        text += "Only drills that wore out are scored. They are the shorter lives, so more than one in \
                 ten of them should end before P10.\n";
    }
    print(&text)
}

fn leave_each_out<'a>(tool: &Tool, family: &'a [LifeRow]) -> Outcome<Vec<LeftOut<'a>>> {
    let lives: Vec<PastLife> = family.iter().map(|row| row.life).collect();
    let counts_as = Past::new([(tool.subject(), &lives[..])])?.counts_as.concat();
    let mut scored = Vec::new();
    for (at, (row, counts_as)) in family.iter().zip(counts_as).enumerate() {
        // An odd life is scored too: to leave it out would flatter the band.
        let is_odd_life = counts_as == CountsAs::SetAside
            && matches!(row.life.reason, None | Some(Reason::WornOut));
        if counts_as == CountsAs::Life || is_odd_life {
            let others = [&lives[..at], &lives[at + 1..]].concat();
            let past = Past::new([(tool.subject(), &others[..])])?;
            let new = tool.forecast(&tool.family(None, &past.members))?.present(tool.edge());
            scored.push(LeftOut {
                id: &row.id,
                family: row.family.as_deref(),
                holes: row.life.holes,
                p10: new.holes_remaining_p10,
                median: new.holes_remaining,
                p90: new.holes_remaining_p90,
            });
        }
    }
    Ok(scored)
}
