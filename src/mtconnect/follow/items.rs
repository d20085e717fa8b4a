//! Chooses the two data items to follow: the count, and the tool in the spindle.

use serde::{Deserialize, Serialize};

use super::rules::{Charge, Rules};
use crate::mtconnect::streams::Observation;

/// What the user has said. Each is an id or a name.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub device: Option<String>,
    pub count_item: Option<String>,
    pub tool_item: Option<String>,
}

/// By `dataItemId`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Items {
    pub count: String,
    /// `None` if every tool is charged.
    pub tool: Option<String>,
}

impl Items {
    /// Chooses from an answer to `current`, or says what there is to choose from.
    pub fn choose(current: &[Observation], wanted: &Wanted, rules: &Rules) -> Result<Self, String> {
        let mut all: Vec<&Observation> = current.iter().collect();
        if let Some(device) = &wanted.device {
            all.retain(|o| [&o.device_name, &o.device_uuid].contains(&device));
            if all.is_empty() {
                let mut names: Vec<_> = current.iter().map(|o| o.device_name.as_str()).collect();
                names.sort_unstable();
                names.dedup();
                return Err(format!("the agent has no device {device:?}, only {names:?}"));
            }
        }
        let count = pick(&all, wanted.count_item.as_ref(), "--count-item", &[is_count])?;
        if rules.charge == Charge::Every {
            return Ok(Self { count: count.item_id.clone(), tool: None });
        }
        // Uuids are not unique, so it takes the name too to tell devices apart.
        all.retain(|o| {
            (&o.device_name, &o.device_uuid) == (&count.device_name, &count.device_uuid)
        });
        let by_number = |o: &Observation| matches!(kind(o), "ToolNumber" | "ToolId");
        let by_asset = |o: &Observation| kind(o) == "ToolAssetId";
        let numbered = rules.tools.iter().all(|mapping| mapping.is_by_number());
        let kinds: [Test; 2] = if numbered { [by_number, by_asset] } else { [by_asset, by_number] };
        let tool =
            pick(&all, wanted.tool_item.as_ref(), "--tool-item", &kinds).map_err(|cause| {
                format!(
                    "{cause}. To charge every mapped tool for each count instead, pass --every-tool"
                )
            })?;
        Ok(Self { count: count.item_id.clone(), tool: Some(tool.item_id.clone()) })
    }
}

type Test = fn(&Observation) -> bool;

fn is_count(observation: &Observation) -> bool {
    matches!(kind(observation), "PartCount" | "CycleCount") && !is_plan(observation)
}

/// Before version 1.5, a discrete item's elements had that word after their type.
fn kind(observation: &Observation) -> &str {
    observation.kind.trim_end_matches("Discrete")
}

/// A count of what is still to be made.
fn is_plan(observation: &Observation) -> bool {
    matches!(observation.sub_type.as_deref(), Some("TARGET" | "REMAINING"))
}

/// The item that is named, or else the only one that passes the first test that any passes.
fn pick<'a>(
    all: &[&'a Observation],
    named: Option<&String>,
    flag: &str,
    tests: &[Test],
) -> Result<&'a Observation, String> {
    let those = |test: &dyn Fn(&Observation) -> bool| {
        Some(all.iter().copied().filter(|o| test(o)).collect::<Vec<_>>()).filter(|v| !v.is_empty())
    };
    let found = match named {
        Some(name) => those(&|o| &o.item_id == name)
            .or_else(|| those(&|o| o.item_name.as_ref() == Some(name)))
            .ok_or_else(|| format!("{flag}: the device has no data item {name:?}"))?,
        None => tests.iter().find_map(|test| those(test)).ok_or_else(|| {
            format!("the device has no data item of the usual types; name one with {flag}")
        })?,
    };
    match found[..] {
        [only] if is_plan(only) => {
            Err(format!("{flag}: {} does not count work done", only.item_id))
        }
        [only] => Ok(only),
        _ => {
            let describe = |o: &&Observation| {
                let value = o.value.as_deref().unwrap_or("unavailable");
                format!("{} ({} of {}, now {value})", o.item_id, o.kind, o.device_name)
            };
            let choices: Vec<_> = found.iter().map(describe).collect();
            Err(format!("choose one with {flag} or --device: {}", choices.join(", ")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(device: Option<&str>, tool: &str) -> Result<Items, String> {
        let current = [
            ("Left", "PartCount", "made", None),
            ("Left", "PartCount", "planned", Some("TARGET")),
            ("Left", "ToolNumber", "number", None),
            ("Left", "ToolAssetId", "asset", None),
            ("Right", "CycleCount", "cycles", None),
        ]
        .map(|(device, kind, id, sub_type)| Observation {
            device_name: device.into(),
            device_uuid: "000".into(),
            kind: kind.into(),
            item_id: id.into(),
            sub_type: sub_type.map(Into::into),
            ..Observation::default()
        });
        let wanted = Wanted { device: device.map(Into::into), ..Wanted::default() };
        let rules = Rules { tools: vec![tool.parse().unwrap()], ..Rules::default() };
        Items::choose(&current, &wanted, &rules)
    }

    #[test]
    fn the_tool_item_is_of_the_kind_that_the_mapping_uses() {
        let items = |tool: &str| Ok(Items { count: "made".into(), tool: Some(tool.into()) });
        assert_eq!(choose(Some("Left"), "5=D1:12"), items("number"));
        assert_eq!(choose(Some("Left"), "5.a=D1:12"), items("asset"));
    }

    #[test]
    fn a_choice_is_never_guessed() {
        for device in [None, Some("000")] {
            let message = choose(device, "5=D1:12").unwrap_err();
            assert!(
                message.contains("made")
                    && message.contains("cycles")
                    && !message.contains("planned")
            );
        }
        assert!(choose(Some("Right"), "5=D1:12").unwrap_err().contains("--tool-item"));
        assert!(choose(Some("Right"), "5=D1:12").unwrap_err().contains("--every-tool"));
        assert!(choose(Some("Middle"), "5=D1:12").unwrap_err().contains("Left"));
    }
}
