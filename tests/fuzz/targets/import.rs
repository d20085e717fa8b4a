//! Reads a file as an import does, and checks that every event is one that a route would take.

use edgelife::internal::{Content, Context, Options, Plan, Purpose, Registered};

pub fn read(file: Vec<u8>) {
    let tools = Registered::new(["A", "D-1", "D-2"].map(String::from).into());
    let options = Options {
        tool: file.len().is_multiple_of(2).then(|| "A".into()),
        time_zone: "Europe/Berlin".parse().ok(),
        ..Options::default()
    };
    let context = Context { options: &options, purpose: Purpose::Import { tools: &tools } };
    let Ok(plan) = Plan::read(file, context, true) else { return };
    drop((plan.notes.warnings(), plan.notes.left_out()));
    for entry in &plan.entries {
        assert!(entry.tool < plan.tools.len() && !entry.id.is_empty());
        match &entry.content {
            Content::Holes(holes) => assert!((1..=100_000).contains(holes)),
            Content::Total { total, .. } => assert!(*total <= 1_000_000_000_000),
            Content::Reading(reading) => {
                assert!(!reading.values.is_empty() && reading.flute != Some(0));
                for (quantity, value) in reading.values.iter() {
                    let [least, most] = quantity.row().range.unwrap();
                    assert!((least..=most).contains(&value));
                }
            }
        }
    }
}
