//! Writes tools as the CuttingTool assets of MTConnect 2.7.

use std::io;

use quick_xml::events::{BytesDecl, BytesText, Event};
use time::{OffsetDateTime, format_description::well_known::Rfc3339};

use crate::{
    life::LimitedBy,
    store::State,
    tool::{Status, Summary, rounded},
};

/// The most assets in one document.
pub const MAX_ASSETS: u32 = 10_000;

const NAMESPACE: &str = "urn:mtconnect.org:MTConnectAssets:2.7";
const SENDER: &str = "edgelife";
const UM_PER_MM: f64 = 1000.0;

type Writer = quick_xml::Writer<Vec<u8>>;

pub struct Asset {
    pub tool: State,
    pub changed_at: OffsetDateTime,
}

/// An `MTConnectAssets` document of `assets`, out of `asset_count` in all.
pub fn document(assets: &[Asset], asset_count: u64, now: OffsetDateTime) -> io::Result<Vec<u8>> {
    let now = now.format(&Rfc3339).map_err(io::Error::other)?;
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let root = xml.create_element("MTConnectAssets").with_attribute(("xmlns", NAMESPACE));
    root.write_inner_content(|xml| {
        let header = [
            ("version", "2.7.0.0"),
            ("creationTime", &now),
            ("sender", SENDER),
            // Assets outlive any restart and there is no device model, so these two never change.
            ("instanceId", "1"),
            ("deviceModelChangeTime", "1970-01-01T00:00:00Z"),
            ("assetBufferSize", &asset_count.max(MAX_ASSETS.into()).to_string()),
            ("assetCount", &asset_count.to_string()),
        ];
        xml.create_element("Header").with_attributes(header).write_empty()?;
        parent(xml, "Assets", |xml| assets.iter().try_for_each(|asset| cutting_tool(xml, asset)))
    })?;
    Ok(xml.into_inner())
}

fn cutting_tool(xml: &mut Writer, Asset { tool, changed_at }: &Asset) -> io::Result<()> {
    let changed_at = changed_at.format(&Rfc3339).map_err(io::Error::other)?;
    let summary = &tool.summary;
    let id = as_xml(&tool.id);
    let (token, device) = (name_token(&tool.id), as_xml(summary.cell.as_deref().unwrap_or(SENDER)));
    let attributes = [
        ("assetId", id.as_str()),
        ("serialNumber", &id),
        ("toolId", &token),
        ("deviceUuid", &device),
        ("timestamp", &changed_at),
    ];
    let removed = (summary.figures.status == Status::Retired).then_some(("removed", "true"));
    let element =
        xml.create_element("CuttingTool").with_attributes(attributes).with_attributes(removed);
    element.write_inner_content(|xml| {
        parent(xml, "CuttingToolLifeCycle", |xml| {
            parent(xml, "CutterStatus", |xml| {
                statuses(tool).into_iter().try_for_each(|status| leaf(xml, "Status", &[], status))
            })?;
            leaf(xml, "ReconditionCount", &[], &summary.regrinds.to_string())?;
            lives(xml, summary)?;
            parent(xml, "Measurements", |xml| {
                let attributes = [("code", "DC"), ("units", "MILLIMETER")];
                leaf(xml, "CuttingDiameterMax", &attributes, &summary.diameter_mm.to_string())
            })
        })?;
        leaf(xml, "Description", &[], &description(summary))
    })?;
    Ok(())
}

/// The standard lets `UNKNOWN` stand only alone, and `NEW` with none of `USED`, `RECONDITIONED`
/// and `EXPIRED`.
fn statuses(tool: &State) -> Vec<&'static str> {
    if tool.failure.is_some() {
        return vec!["UNKNOWN"];
    }
    let Summary { figures, regrinds, .. } = &tool.summary;
    let mut statuses = vec![match figures.status {
        Status::Ok | Status::Warning => "AVAILABLE",
        Status::Expired => "EXPIRED",
        Status::Retired => "UNAVAILABLE",
    }];
    statuses.extend((figures.holes_drilled > 0).then_some("USED"));
    statuses.extend((*regrinds > 0).then_some("RECONDITIONED"));
    statuses.extend((statuses == ["AVAILABLE"]).then_some("NEW"));
    statuses
}

fn lives(xml: &mut Writer, Summary { figures, limits, .. }: &Summary) -> io::Result<()> {
    let at_hole = |more: u64| figures.holes_drilled.saturating_add(more) as f64;
    let in_reach = figures.limited_by != LimitedBy::Horizon;
    let warning = (at_hole(figures.holes_remaining_p10) - limits.warn_holes as f64).max(0.0);
    let marks = [
        ("initial", Some(0.0)),
        ("warning", in_reach.then_some(warning)),
        ("limit", in_reach.then(|| at_hole(figures.holes_remaining))),
    ];
    life(xml, "PART_COUNT", at_hole(0), &marks)?;
    let in_mm = |um: f64| rounded(um / UM_PER_MM);
    life(xml, "WEAR", in_mm(figures.edge_radius_um), &[("limit", limits.edge_radius_um.map(in_mm))])
}

fn life(xml: &mut Writer, kind: &str, value: f64, marks: &[(&str, Option<f64>)]) -> io::Result<()> {
    // The schema lets NaN through, and a control may take it for a number.
    if !value.is_finite() {
        return Ok(());
    }
    let written = |&(name, mark): &(_, Option<f64>)| {
        Some((name, mark.filter(|m| m.is_finite())?.to_string()))
    };
    let marks: Vec<(&str, String)> = marks.iter().filter_map(written).collect();
    let mut attributes = vec![("type", kind), ("countDirection", "UP")];
    attributes.extend(marks.iter().map(|(name, mark)| (*name, mark.as_str())));
    leaf(xml, "ToolLife", &attributes, &value.to_string())
}

fn description(Summary { figures, limits, .. }: &Summary) -> String {
    let limits = [
        limits.edge_radius_um.map(|um| format!("edge radius {um} µm")),
        limits.flank_wear_um.map(|um| format!("flank wear {um} µm")),
        limits.thrust_n.map(|n| format!("thrust {n} N")),
        limits.delamination.map(|plies| format!("delamination past {plies} plies")),
    ];
    format!(
        "{} holes left (P10 {}, P90 {}). Limits: {}. PART_COUNT is holes; WEAR is the edge radius.",
        figures.holes_remaining,
        figures.holes_remaining_p10,
        figures.holes_remaining_p90,
        limits.into_iter().flatten().collect::<Vec<_>>().join(", "),
    )
}

fn parent(
    xml: &mut Writer,
    name: &str,
    children: impl FnOnce(&mut Writer) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).write_inner_content(children).map(drop)
}

fn leaf(xml: &mut Writer, name: &str, attributes: &[(&str, &str)], text: &str) -> io::Result<()> {
    let element = xml.create_element(name).with_attributes(attributes.iter().copied());
    element.write_text_content(BytesText::new(text)).map(drop)
}

/// XML cannot hold these characters, even escaped.
fn as_xml(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

fn name_token(id: &str) -> String {
    let spell = |c: char| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | '-' | '_' | ':' => c.to_string(),
        _ => format!("_x{:04X}_", u32::from(c)),
    };
    id.chars().map(spell).collect()
}
