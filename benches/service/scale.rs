//! Latency and memory at 10,000 tools and a million events, against ten times both.

use serde_json::json;

use crate::{
    load::{lasting_setup, median, millis, peak_megabytes, report},
    support::{Shop, with},
    wire::Wire,
};

const SIZES: [usize; 2] = [10_000, 100_000];
const EVENTS_PER_TOOL: usize = 100;
const CELLS: usize = 50;
const POCKETS_A_CELL: usize = 20;
const SAMPLES: usize = 500;

pub fn run() {
    let shops = SIZES.map(stocked);
    let mut wires = shops.each_ref().map(|shop| Wire::to(&shop.service));
    type Request = fn(&mut Wire, usize);
    let requests: [(&str, Request); _] = [
        ("report", |wire, tool| report(wire, &format!("tool-{tool}"))),
        ("read", |wire, tool| wire.fetch("GET", &format!("/v1/tools/tool-{tool}"), "")),
        ("ledger", |wire, tool| wire.fetch("GET", &format!("/v1/tools/tool-{tool}/events"), "")),
        ("list by holes remaining", |wire, _| {
            wire.fetch("GET", "/v1/tools?sort=holes_remaining", "")
        }),
        ("list a cell", |wire, tool| {
            wire.fetch("GET", &format!("/v1/tools?cell=cell-{}", tool % CELLS), "")
        }),
        ("list by time left", |wire, _| wire.fetch("GET", "/v1/tools?sort=runs_out_at", "")),
        ("list cells", |wire, _| wire.fetch("GET", "/v1/cells", "")),
        ("read a cell", |wire, tool| {
            wire.fetch("GET", &format!("/v1/cells/line-{}", tool / POCKETS_A_CELL), "")
        }),
        ("list parts", |wire, _| wire.fetch("GET", "/v1/parts", "")),
        ("list parts to inspect", |wire, _| wire.fetch("GET", "/v1/parts?past_limit=true", "")),
        ("read a part", |wire, tool| wire.fetch("GET", &format!("/v1/parts/SN-{tool}-10"), "")),
        ("the floor page", |wire, _| wire.fetch("GET", "/", "")),
        ("the floor page of a cell", |wire, tool| {
            wire.fetch("GET", &format!("/?cell=line-{}", tool / POCKETS_A_CELL), "")
        }),
        ("list by status", |wire, _| wire.fetch("GET", "/v1/tools?status=warning", "")),
        ("list a cell by holes remaining", |wire, tool| {
            wire.fetch(
                "GET",
                &format!("/v1/tools?sort=holes_remaining&cell=cell-{}", tool % CELLS),
                "",
            );
        }),
    ];
    for (name, request) in requests {
        let mut latencies = [Vec::new(), Vec::new()];
        for sample in 0..SAMPLES {
            for ((wire, tools), latencies) in wires.iter_mut().zip(SIZES).zip(&mut latencies) {
                // A large prime scatters the samples over all the tools.
                latencies.push(millis(|| request(wire, 2 + sample * 7919 % (tools - 1))));
            }
        }
        let [small, large] = latencies.map(|latencies| median(&latencies));
        println!("{name}: {small:.2} ms, then {large:.2} ms; ratio {:.2}", large / small);
    }
    for (shop, tools) in shops.iter().zip(SIZES) {
        assert_eq!(shop.get("/v1/tools?format=csv").text.lines().count(), 1 + tools);
        let bytes =
            |table| shop.database.number(&format!("select pg_total_relation_size('{table}')"));
        println!(
            "{tools} tools: peak memory {:.0} MB, with a full export; {} bytes an event and {} a tool, with indexes",
            peak_megabytes(&shop.service),
            bytes("events") / shop.stored_events(),
            (bytes("tools") + bytes("states")) / tools as i64
        );
    }
}

/// One tool is run through the API, and copied in SQL. Events go in as a plant's would arrive:
/// one for every tool, then the next. Each tool is in a pocket, and every tenth report names a part.
fn stocked(tools: usize) -> Shop {
    let shop = Shop::open();
    shop.register("tool-1", with(lasting_setup(), json!({"cell": "cell-1"})));
    let mut wire = Wire::to(&shop.service);
    (1..EVENTS_PER_TOOL).for_each(|_| report(&mut wire, "tool-1"));
    let copies = |table: &str, changes: &str| {
        format!(
            "insert into {table} overriding system value select copy.* from {table} original,
                 generate_series(2, {tools}) n,
                 jsonb_populate_record(original, jsonb_build_object({changes})) copy;"
        )
    };
    let tools_sql = copies("tools", "'key', n, 'id', 'tool-' || n");
    let states_sql = copies(
        "states",
        &format!(
            "'tool', n, 'id', 'tool-' || n, 'cell', 'cell-' || n % {CELLS},
             'holes_remaining', n * 31 % 4999, 'urgency', case when n % 47 = 0 then 1 else 2 end,
             'runs_out', n * 37 % 86399"
        ),
    );
    shop.database.execute(&format!(
        "{tools_sql} {states_sql}
         set local session_replication_role = replica; -- skips the foreign key's checks
         insert into events (tool, seq, at, received_at, digest, format, kind, repeat_id, body, part)
         select n, seq, at, received_at, digest, format, kind, repeat_id, body,
             case when seq % 10 = 0 then 'SN-' || n || '-' || seq end
         from (select * from events order by seq offset 0) original,
             lateral (select n from generate_series(2, {tools}) n where original.seq > 0 offset 0) copies;
         insert into suspect_reports select tool, seq, 0, part from events
         where part is not null and tool % 47 = 0;
         insert into pockets (cell, name, spares_group, tool, format, pattern, handover)
         select 'line-' || n / {POCKETS_A_CELL}, 'T' || n % {POCKETS_A_CELL}, 'G' || n % 5, n, 2, 'null', 'null'
         from generate_series(2, {tools}) n"
    ));
    shop.database.execute("vacuum analyze");
    shop.database.execute("checkpoint");
    shop
}
