use serde_json::json;

use super::{between, browser, error_beside, listed, page, submit, unescaped};
use crate::support::{Client, Database, Service, Shop, edgelife, setup, with};

const WHAT_IF: &str = "drill.diameter_mm=6.38&laminate.material=hmc150-se84lv\
    &laminate.thickness_mm=10&process.spindle_rpm=3742&process.feed_mm_per_rev=0.05\
    &limits.edge_radius_um=45&limits.thrust_n=230";

/// Follows every link from the floor, as far as `most` pages.
fn crawl(browser: &Client, most: usize) -> Vec<(String, String)> {
    let (mut found, mut pages) = (vec![String::new()], Vec::new());
    while let Some(address) = found.get(pages.len()).cloned() {
        let shown = page(browser.get(&format!("/{address}")), 200);
        for link in between(between(&shown, "<body", "</body>")[0], " href=\"", "\"") {
            let link = unescaped(link.split('#').next().unwrap().trim_start_matches("./"));
            if !found.contains(&link) && !link.starts_with("v1/") && link != "docs/" {
                found.push(link);
            }
        }
        pages.push((address, shown));
        assert!(found.len() <= most, "{found:?}");
    }
    pages
}

#[test]
fn every_link_leads_to_a_page_on_which_users_text_stays_text() {
    let shop = Shop::with_flags(&["--simulation-threads", "0"]);
    let (text, path) = ("\"><i>a+b c/", "%22%3E%3Ci%3Ea%2Bb%20c%2F");
    let named = with(setup(), json!({"cell": text, "family": text}));
    shop.register(path, named.clone());
    let pocket = format!("/v1/cells/{path}/pockets/{path}");
    shop.put(&pocket, with(named, json!({"group": text, "tool": text}))).expect(201);
    shop.report(path, json!({"holes": 50, "batch_id": text, "part": text, "part_number": text}));
    shop.report(path, json!({"holes": 5, "part": format!("{text}2")}));
    shop.record(path, "measurements", json!({"edge_radius_um": 50}));
    shop.post(&format!("/v1/parts/{path}/inspection"), json!({"note": text})).expect(200);
    shop.record(path, "regrind", json!({"regrind_id": "r", "note": text}));
    let lives = json!({"lives": [{"id": text, "holes": 100}]});
    shop.post(&format!("/v1/families/{path}/lives"), lives).expect(200);
    shop.command(&["webhooks", "add", "--name", text, "--url", "http://127.0.0.1:0/a-token"]);
    let key = shop.key("engineer", text, &[]);
    let browser = browser(&shop.with_key(&key));
    browser.post("/v1/analyses/exit-damage", json!({"tool": text, "load": "punch"})).expect(202);

    let mut pages = crawl(&browser, 60);
    assert!(pages.len() > 35, "{}", pages.len());
    for (address, status) in [
        (format!("?search={path}"), 200),
        (format!("what-if?{WHAT_IF}&laminate.layup={path}"), 422),
        (format!("checks?step1.drill={path}&step1.holes={path}"), 422),
        (format!("parts?part=no{path}"), 404),
        (format!("tools/no{path}"), 404),
    ] {
        pages.push((address.clone(), page(browser.get(&format!("/{address}")), status)));
    }
    // The key's name is on every page, so this is what each shows beside it.
    let with_text = pages
        .iter()
        .filter(|(_, page)| between(page, "<main", "</main>")[0].contains("&gt;&lt;i&gt;a+b c/"));
    assert!(with_text.count() > 30);
    for (address, page) in pages {
        assert!(!page.contains("<i>"), "{address}");
        assert!(!page.contains("a-token") && !page.contains(&key) && !page.contains("whsec_"));
    }
}

#[test]
fn a_tool_starts_with_the_limit_that_governs_and_is_never_ok_above_an_alarm() {
    let shop = Shop::open();
    shop.register("T", with(setup(), json!({"limits": {"delamination": 6}})));
    shop.report("T", json!({"total_holes": 30}));
    let browser = browser(&shop);
    let verdict = || {
        let shown = page(browser.get("/tools/T"), 200);
        let alarms = between(&shown, "aria-label=\"Alarms\"", "</ul>").concat();
        let mut said = between(&alarms, "<strong>", ".");
        said.insert(0, between(between(&shown, "class=\"status ", "</span>")[0], "</svg>", "<")[0]);
        said.join(", ")
    };
    let (shown, state) = (page(browser.get("/tools/T"), 200), shop.state("T"));
    assert_eq!(
        between(&shown, "id=\"holes-left\">", "<"),
        [state["holes_remaining_p10"].to_string()]
    );
    assert_eq!(state["limited_by"], "thrust");
    assert_eq!(between(&shown, "<figure class=\"card\"><h2>", "<")[0], "Thrust against holes");
    assert_eq!(verdict(), "OK");

    let change = |limits| shop.patch("/v1/tools/T?wait=30", json!({"limits": limits})).expect(200);
    assert_eq!(change(json!({"delamination": null}))["status"], "ok");
    assert_eq!(verdict(), "Check, Exit plies at risk");
    change(json!({"delamination": 6}));
    assert_eq!(shop.record("T", "measurements", json!({"flank_wear_um": 0.04}))["status"], "ok");
    assert_eq!(verdict(), "Check, A reading was set aside");
    assert!(!page(browser.get("/"), 200).contains("</svg>OK"));
    shop.post("/v1/tools/T/holes", json!({"total_holes": 2})).refused(409, "total_holes");
    assert_eq!(verdict(), "Warning, A reading was set aside, Counts are being refused");
}

#[test]
fn a_shop_chooses_inches_and_a_browser_may_choose_back() {
    let shop = Shop::with_flags(&["--units", "inches"]);
    shop.register(
        "T",
        with(setup(), json!({"drill": {"diameter_mm": 6.35}, "limits": {"edge_radius_um": 50.8}})),
    );
    let browser = browser(&shop);
    let shown = page(browser.get("/tools/T"), 200);
    for text in
        ["0.25 in carbide", "Limit, 0.002 in", ">Edge radius, in</text>", "name=\"flank_wear_in\""]
    {
        assert!(shown.contains(text), "{text}");
    }
    assert_eq!(shop.get("/v1/tools/T/setup")["limits"]["edge_radius_um"], 50.8);
    assert!(page(browser.get("/what-if"), 200).contains("PROGRAM IN INCH"));
    // An address that was made in mm keeps its units.
    assert!(
        page(browser.get(&format!("/what-if?{WHAT_IF}")), 200)
            .contains("name=\"drill.diameter_mm\"")
    );

    let chosen = submit(&browser, "/units", "units=mm&next=/tools/T");
    let metric =
        browser.with_header("cookie", chosen.header("set-cookie").split(';').next().unwrap());
    assert!(page(metric.get("/tools/T"), 200).contains("6.35 mm carbide"));
}

#[test]
fn a_what_if_agrees_with_its_curl_command_and_with_the_tool_it_registers() {
    let shop = Shop::open();
    let browser = browser(&shop);
    let shown = page(browser.get(&format!("/what-if?{WHAT_IF}&costs.tool_price=&id=")), 200);
    let holes_left: u64 = between(&shown, "id=\"median\">", "<")[0].parse().unwrap();
    let body = between(&shown, "/v1/predictions' -d '", "'")[0].replace("&quot;", "\"");
    let predicted = shop.send("POST", "/v1/predictions", "", body.as_bytes()).expect(200);
    assert_eq!(predicted["holes_remaining"], holes_left);

    let register = |more: &str| submit(&browser, "/what-if", &format!("{WHAT_IF}&{more}"));
    assert!(error_beside(&page(register("id=T&holes=5"), 422), "setup-holes").contains("new"));
    assert_eq!(register("id=T&cell=&holes=").header("location"), "./tools/T");
    assert_eq!(shop.state("T")["holes_remaining"], holes_left);
    assert!(error_beside(&page(register("id=T&cell=B"), 409), "setup-id").contains("taken"));
}

#[test]
fn people_sign_in_with_a_key_and_keep_to_its_role() {
    let shop = Shop::open();
    shop.register("T", setup());
    let stranger = browser(&shop);
    let sign_in = |fields: String| submit(&stranger, "/sign-in", &fields);
    let [viewer, controller] = ["viewer", "controller"].map(|role| {
        let key = shop.key(role, role, &[]);
        for elsewhere in ["//example.com", "/%5Cexample.com", "/%09/example.com", "https://a.b"] {
            assert_eq!(sign_in(format!("key={key}&next={elsewhere}")).header("location"), "./");
        }
        let welcome = sign_in(format!("key=+{key}&next=/tools/T"));
        assert_eq!(welcome.header("location"), "./tools/T");
        let (cookie, attributes) = welcome.header("set-cookie").split_once(';').unwrap();
        assert!(attributes.contains("HttpOnly") && attributes.contains("SameSite"));
        stranger.with_header("cookie", cookie)
    });

    assert_eq!(stranger.get("/tools/T").header("location"), "../sign-in?next=%2Ftools%2FT");
    let wrong = page(sign_in("key=elk_wrong".into()), 403);
    assert!(error_beside(&wrong, "sign-in-key").contains("unknown") && !wrong.contains("elk_"));
    assert_eq!(
        stranger.get(&format!("/{}", between(&wrong, "stylesheet\" href=\"", "\"")[0])).status,
        200
    );

    let forms = |who: &Client| {
        between(&page(who.get("/tools/T"), 200), "action=\"tools/T/", "\"").join(" ")
    };
    assert_eq!([forms(&viewer), forms(&controller)], ["", "holes measurements"]);
    page(submit(&stranger, "/tools/T/measurements", "thrust_n=90"), 401);
    page(submit(&viewer, "/tools/T/measurements", "thrust_n=90"), 403);
    let of_a_tool = ["retire", "regrind", "events/1/void", "limits", "correction", "withdraw"];
    let others = "what-if add-tool add-pocket cells/a/pockets/b cells/a/pockets/b/remove imports lives \
        backtest families/f/lives/withdraw parts/p parts/p/reopen";
    for path in of_a_tool
        .map(|end| format!("tools/T/{end}"))
        .into_iter()
        .chain(others.split(' ').map(Into::into))
    {
        page(submit(&controller, &format!("/{path}"), ""), 403);
    }
    for path in ["/tools/T/holes", "/tools/T/scans", "/cells/a/pockets/b/change"] {
        page(submit(&viewer, path, ""), 403);
    }
    page(controller.get("/service"), 403);
    assert!(
        page(viewer.get("/tools/T/limits"), 200).contains("needs a key with the role engineer")
    );
    assert_eq!(shop.stored_events(), 1);
    assert_eq!(submit(&controller, "/tools/T/measurements", "thrust_n=90").status, 303);
    assert!(submit(&viewer, "/sign-out", "").header("set-cookie").contains("Max-Age=0"));
}

#[test]
fn a_profile_is_drawn_as_a_file_of_its_own() {
    let shop = Shop::open();
    shop.register("T", setup());
    shop.report("T", json!({"holes": 100}));
    let drawing = shop.get("/v1/tools/T/profile?format=svg&hole=60");
    assert_eq!(drawing.header("content-type"), "image/svg+xml");
    for label in ["Rake", "Flank", "New", "At hole 60"] {
        assert!(drawing.text.contains(&format!(">{label}</text>")), "{label}: {}", drawing.text);
    }
}

#[test]
fn the_demo_is_labelled_and_leaves_the_real_database_alone() {
    let real = Database::create();
    let demo = Service::run(edgelife().args(["serve", "--demo"]).env("DATABASE_URL", &real.url));
    assert!(page(browser(&demo).get("/"), 200).contains("Simulated shop"));
    assert!(listed(&browser(&demo), "/").len() > 10);
    assert_eq!(real.number("select count(*) from pg_tables where schemaname = 'public'"), 0);
}

#[test]
fn readings_are_drawn_on_their_tools_page_and_edges_on_their_familys() {
    let shop = Shop::open();
    let browser = browser(&shop);
    for (id, flank_wear_um) in [("A", 40), ("B", 44)] {
        let limits = json!({"flank_wear_um": 45});
        shop.register(id, with(setup(), json!({"family": "skins", "limits": limits})));
        shop.report(id, json!({"holes": 50}));
        assert!(!page(browser.get(&format!("/tools/{id}")), 200).contains(">Readings<"));
        shop.record(id, "measurements", json!({"flank_wear_um": flank_wear_um}));
    }
    assert!(page(browser.get("/tools/A"), 200).contains(">Readings<"));

    assert!(page(browser.get("/families"), 200).contains("href=\"families/skins\""));
    assert_eq!(listed(&browser, "/families/skins"), ["B", "A"]);
    let shown = page(browser.get("/families/skins?fixed_count=10"), 200);
    let learnt = shop.get("/v1/families/skins?fixed_count=10").expect(200);
    let gained = learnt["fixed_count"]["holes_gained_per_edge"].as_f64().unwrap();
    assert_eq!(between(&shown, "id=\"gained\"><strong>", "<"), [format!("{gained:+.0}")]);
    assert!(shown.contains(">Measured edges<"));
    page(browser.get("/families/other"), 404);
}
