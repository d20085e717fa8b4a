//! Servers that the service cannot use as they are, or for a while.

use std::io::{BufRead, BufReader};

use crate::{
    servers::{self, Cluster},
    support::{Database, Service, Shop, edgelife, fails, setup},
};

fn with_query(cluster: &Cluster, query: &str) -> Database {
    Database::at(servers::database(cluster.port).url.replace("?sslmode=disable", query))
}

fn refusal(database: &Database) -> String {
    fails(edgelife().args(["--listen", "127.0.0.1:0", "--database-url", &database.url]))
}

#[test]
fn a_version_1_certificate_is_done_without_or_named_with_a_remedy_that_works() {
    let remedy = "subjectAltName=IP:127.0.0.1";
    let mut cluster = Cluster::create();
    cluster.use_tls("");
    let service = Service::on(&with_query(&cluster, ""), &[]);
    service.register("T1", setup());
    assert!(service.log().contains("connecting without TLS"));
    assert!(refusal(&with_query(&cluster, "?sslmode=require")).contains(remedy));
    cluster.refuse_plain_connections();
    assert!(refusal(&with_query(&cluster, "")).contains(remedy));

    let authority = cluster.use_tls(remedy);
    assert!(refusal(&with_query(&cluster, "?sslmode=verify-full")).contains("sslrootcert"));
    let verified = format!("?sslmode=verify-full&sslrootcert={}", authority.display());
    Service::on(&with_query(&cluster, &verified), &[]).state("T1");
}

#[test]
fn a_service_that_cannot_read_its_tables_is_not_ready() {
    let shop = Shop::open();
    shop.database.execute("alter table tools rename to hidden");
    assert_eq!(shop.get("/readyz").status, 503);
    shop.database.execute("alter table hidden rename to tools");
    assert_eq!(shop.get("/readyz").status, 200);
}

#[test]
fn the_stream_asks_for_a_resync_however_quickly_postgres_restarts() {
    let mut cluster = Cluster::create();
    let service = Service::on(&servers::database(cluster.port), &[]);
    let stream = service.open("GET", "/v1/stream", "", b"").unwrap();
    let mut lines = BufReader::new(stream.into_body().into_reader()).lines().map(Result::unwrap);
    cluster.kill();
    cluster.start();
    assert!(lines.any(|line| line == "event: resync"));
}
