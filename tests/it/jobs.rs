//! Jobs are durable, and one that fails holds up no other.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::{Service, Shop, assert_same_wear, eventually, setup, with};

#[test]
fn a_queued_job_survives_a_crash() {
    let mut shop = Shop::with_flags(&["--workers", "0"]);
    shop.register("T1", setup());
    let reply = shop.post("/v1/tools/T1/holes?wait=0.1", json!({"holes": 9}));
    let job = reply.header("location").to_owned();
    let last = reply.expect(202);
    assert_eq!(
        (&last["stale"], &last["pending_jobs"], &last["holes_drilled"]),
        (&json!(true), &json!(1), &json!(0))
    );
    assert_eq!(shop.get(&job)["status"], "queued");
    assert!(shop.get("/metrics").text.contains("edgelife_queue_depth 1\n"));

    shop.crash_and_restart();
    assert_eq!(shop.settled("T1")["holes_drilled"], 9);
    assert_eq!(shop.get(&job)["status"], "done");
    for unknown in ["1-3", "2-1", "x"] {
        shop.get(&format!("/v1/jobs/{unknown}")).refused(404, "id");
    }
}

#[test]
fn a_report_is_answered_when_another_replica_runs_its_job() {
    let shop = Shop::with_flags(&["--workers", "0"]);
    let _other = Service::on(&shop.database, &[]);
    shop.register("T1", setup());
    assert_eq!(shop.report("T1", json!({"holes": 9}))["holes_drilled"], 9);
}

#[test]
fn a_failing_job_shows_on_its_tool_and_holds_up_no_other() {
    let shop = Shop::open();
    shop.register("bad", setup());
    shop.register("good", setup());
    shop.database
        .execute("alter table states add constraint jinx check (id <> 'bad' or applied_seq = 1)");
    let job =
        shop.post("/v1/tools/bad/holes?wait=0", json!({"holes": 5})).header("location").to_owned();
    let good = shop.report("good", json!({"holes": 6}));

    eventually("the job has failed", || shop.get(&job)["status"] == "failed");
    assert!(shop.get(&job)["cause"].as_str().unwrap().contains("jinx"));
    let bad = shop.state("bad");
    assert!(bad["stale"] == true && bad["warnings"].to_string().contains("jinx"), "{bad}");

    shop.database.execute("alter table states drop constraint jinx");
    assert_same_wear(&shop.report("bad", json!({"holes": 1})), &good);
    assert_eq!(shop.database.number("select count(*) from jobs"), 0);
}

#[test]
fn a_job_resumes_from_the_stored_profile_and_replays_only_without_one() {
    let mut shop = Shop::open();
    shop.register("T1", setup());
    shop.report("T1", json!({"holes": 30}));

    // Were the job to read the history, it would find another count.
    shop.database
        .execute("update events set body = jsonb_set(body, '{holes,holes}', '50') where seq = 2");
    shop.crash_and_restart();
    assert_same_wear(&shop.report("T1", json!({"holes": 1})), &predict(&shop, 31));
    shop.database.execute("update states set model_version = -1");
    shop.crash_and_restart();
    assert_same_wear(&shop.report("T1", json!({"holes": 1})), &predict(&shop, 52));
}

fn predict(shop: &Shop, holes: u64) -> Value {
    shop.post("/v1/predictions", with(setup(), json!({"holes": holes}))).expect(200)
}

#[test]
fn a_busy_tools_profile_trails_a_little_and_every_reader_catches_up() {
    let mut shop = Shop::open();
    shop.register("T1", setup());
    (0..50).for_each(|_| drop(shop.report("T1", json!({"holes": 1}))));
    let trail = shop.database.number("select applied_seq - snapshot_seq from states");
    assert!(trail < 32, "{trail}");
    let profile = shop.get("/v1/tools/T1/profile").expect(200);
    assert_eq!(profile["hole"], 50);
    assert_eq!(profile["segments"][7]["recession_um"], predict(&shop, 50)["recession_um"]);
    shop.crash_and_restart();
    assert_same_wear(&shop.report("T1", json!({"holes": 1})), &predict(&shop, 51));
}

#[test]
fn a_busy_tools_report_needs_no_queue_and_keeps_every_rule() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let jobs_queued = || shop.database.number("select last_value from jobs_id_seq");
    shop.report("T1", json!({"holes": 5, "batch_id": "first"}));
    let before = jobs_queued();
    assert_same_wear(&shop.report("T1", json!({"total_holes": 8})), &predict(&shop, 8));
    assert_eq!(jobs_queued(), before);

    assert_eq!(shop.report("T1", json!({"total_holes": 8}))["holes_counted"], 0);
    shop.post("/v1/tools/T1/holes", json!({"total_holes": 7})).refused(409, "total_holes");
    assert_eq!(shop.report("T1", json!({"total_holes": 8}))["status"], "ok");
    assert_eq!(shop.report("T1", json!({"holes": 5, "batch_id": "first"}))["repeated"], true);
    shop.report("T1", json!({"holes": 1}));
    assert_eq!(shop.post("/v1/tools/T1/holes?wait=0", json!({"holes": 1})).status, 202);
    assert_eq!(shop.settled("T1")["holes_drilled"], 10);

    let queued = jobs_queued();
    assert_eq!(shop.report("T1", json!({"holes": 1, "thrust_n": 110}))["basis"], "readings");
    assert_eq!(jobs_queued(), queued);
    assert_eq!(shop.database.number("select count(*) from life_records"), 1);
}

#[test]
fn another_replicas_life_record_counts_from_the_very_next_report() {
    let shop = Shop::open();
    shop.register("T1", setup());
    assert_eq!(shop.report("T1", json!({"holes": 1}))["basis"], "physics");
    let other = Service::on(&shop.database, &[]);
    // Holds off the refresh that would pass it on.
    shop.database.execute(
        "insert into refreshes (family, wanted, due_at)
         select family, false, now() + interval '1 hour' from states",
    );
    other.register("T2", setup());
    other.report("T2", json!({"holes": 80}));
    other.record("T2", "retire", json!({"reason": "worn_out"}));
    assert_eq!(shop.report("T1", json!({"holes": 1}))["holes_remaining"], 78);
}

#[test]
fn a_cached_tool_is_not_taken_for_another_state_with_the_same_numbers() {
    let shop = Shop::open();
    shop.register("T1", setup());
    shop.database
        .execute("create table old_tools as table tools; create table old_states as table states");
    shop.report("T1", json!({"holes": 1}));
    // Back to before that report. A restored server would give its transaction's id out again too.
    shop.database.execute(
        "create table used as select changed_in from states; delete from events where seq > 1;
         update tools set (last_seq, tally) = (select last_seq, tally from old_tools);
         delete from states; insert into states table old_states",
    );
    Service::on(&shop.database, &[]).report("T1", json!({"holes": 50}));
    shop.database.execute("update states set changed_in = (table used)");
    assert_eq!(shop.report("T1", json!({"holes": 1}))["holes_drilled"], 51);
}

#[test]
fn a_replica_caches_hundreds_of_unlike_tools() {
    const TOOLS: u32 = 400;
    let shop = Shop::open();
    for tool in 0..TOOLS {
        let limits = json!({"limits": {"thrust_n": 100.0 + f64::from(tool) / 100.0}});
        shop.register(&tool.to_string(), with(setup(), limits));
        shop.report(&tool.to_string(), json!({"holes": 1}));
    }
    let jobs_queued = || shop.database.number("select last_value from jobs_id_seq");
    let before = jobs_queued();
    assert_eq!(shop.report("0", json!({"holes": 1}))["holes_drilled"], 2);
    assert_eq!(jobs_queued(), before);
}

#[test]
fn replicas_that_take_a_tool_in_turn_never_go_on_from_an_old_state() {
    let shop = Shop::open();
    let other = Service::on(&shop.database, &[]);
    shop.register("T1", setup());
    for turn in 0..24 {
        let replica = if turn % 4 < 2 { &shop.service } else { &other };
        assert_eq!(replica.report("T1", json!({"holes": 2}))["holes_drilled"], 2 * (turn + 1));
    }
    assert_same_wear(&shop.state("T1"), &predict(&shop, 48));
}

#[test]
fn shutdown_answers_the_requests_under_way() {
    let mut shop = Shop::with_flags(&["--workers", "0"]);
    shop.register("T1", setup());
    let client = shop.service.client.clone();
    let stream = client.open("GET", "/v1/stream", "", b"").unwrap();
    let waiting = std::thread::spawn(move || {
        client.post("/v1/tools/T1/holes?wait=2", json!({"holes": 1})).status
    });
    eventually("the report is stored", || shop.stored_events() == 2);
    assert!(shop.service.end(Signal::SIGTERM).success());
    assert_eq!(waiting.join().unwrap(), 202);
    assert!(stream.into_body().read_to_string().is_ok());
    assert!(!shop.service.log().contains("work under way"));
}

#[test]
fn without_its_database_the_service_is_alive_but_not_ready() {
    let shop = Shop::open();
    shop.register("T1", setup());
    assert_eq!(shop.get("/readyz").status, 200);
    shop.database.shut_out(true);
    let refused = shop.post("/v1/tools/T1/holes", json!({"holes": 1}));
    assert_eq!((refused.status, refused.header("retry-after")), (503, "1"));
    assert_eq!((shop.get("/healthz").status, shop.get("/readyz").status), (200, 503));
    shop.post("/v1/predictions", setup()).expect(200);

    shop.database.shut_out(false);
    eventually("it is ready again", || shop.get("/readyz").status == 200);
    assert_eq!(shop.report("T1", json!({"holes": 2}))["holes_drilled"], 2);
}
