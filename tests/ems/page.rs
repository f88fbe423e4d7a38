//! The report, as text and in Chromium.

use std::io::Write;
use std::process::Command;

use perron::ems::percent;
use serde_json::{Value, json};

use crate::sandbox::{DEMAND, SITES, Sandbox, number, project};

const ATTACK: &str = "</script><script>document.title='run'</script><img src=x>";

#[test]
fn the_page_is_self_contained_and_escapes_names() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", SITES.replace("Nord", ATTACK));
    sandbox.text("ems frontier . --vehicles 2..8 --target 0.9 --name <b>{{x}} --report page.html");
    let page = sandbox.read("page.html");
    assert_eq!(page.matches("<script").count(), 2);
    assert!(page.contains("&lt;b&gt;{{x}}") && page.contains("&lt;img src=x&gt;"));
    assert!(page.contains("Target 90%"));
    for outside in ["<img", "<link", "http:", "https:", "url("] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_scenario_without_positions_has_a_page_but_no_map() {
    let sandbox = Sandbox::new();
    sandbox.write("demand.csv", "id,calls_per_hour\nnear,1\nfar,1\n");
    sandbox.write("sites.csv", "id\nbase\n");
    sandbox.write("travel.csv", "site,demand,minutes\nbase,near,1\n");
    sandbox.text("ems plan . --travel travel.csv --report page.html");
    let page = sandbox.read("page.html");
    assert!(page.contains("There is no map") && page.contains("Zone far"));
    sandbox.refuses(
        "ems plan . --travel travel.csv --geojson map.json",
        "needs positions",
    );
}

const PHONE: u32 = 390;
/// A4, less its margins.
const PAPER: u32 = 680;
const DESKTOP: u32 = 1200;

struct Browser(&'static str);

impl Browser {
    fn find() -> Option<Self> {
        let runs = |name: &&str| {
            Command::new(name)
                .arg("--version")
                .output()
                .is_ok_and(|it| it.status.success())
        };
        let name = ["chromium", "chromium-browser", "google-chrome"]
            .into_iter()
            .find(runs);
        if name.is_none() {
            // Written directly, because the harness hides `eprintln!` in a passing test.
            let _ = writeln!(
                std::io::stderr(),
                "skipped a browser test: Chromium is not installed"
            );
        }
        name.map(Self)
    }

    /// Opens `page.html` in a frame, and returns what a probe of `tests/browser/probe.js` saw.
    fn probe(&self, sandbox: &Sandbox, name: &str, width: u32, dark: bool) -> Value {
        let read =
            |file: &str| std::fs::read_to_string(project("tests/browser").join(file)).unwrap();
        let script = format!("<script>{}probe('{name}');</script>", read("probe.js"));
        sandbox.write(
            "probed.html",
            sandbox.read("page.html").replace("</body>", &script),
        );
        sandbox.write(
            "frame.html",
            read("frame.html").replace("WIDTH", &width.to_string()),
        );
        let output = Command::new(self.0)
            .args([
                "--headless",
                "--no-sandbox",
                "--disable-gpu",
                "--disable-background-networking",
            ])
            .args(["--virtual-time-budget=10000", "--dump-dom"])
            .arg(format!(
                "--blink-settings=preferredColorScheme={}",
                u8::from(!dark)
            ))
            .arg(format!(
                "--user-data-dir={}",
                sandbox.path("profile").display()
            ))
            .arg(sandbox.path("frame.html"))
            .output()
            .unwrap();
        let dom = String::from_utf8_lossy(&output.stdout);
        let seen = dom
            .split("<pre>")
            .nth(1)
            .and_then(|rest| rest.split_once("</pre>"));
        let seen = seen
            .unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)))
            .0;
        serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).expect(seen)
    }
}

#[test]
fn the_map_works_on_a_phone_in_light_and_dark() {
    let Some(browser) = Browser::find() else {
        return;
    };
    let sandbox = Sandbox::with_town();
    for file in ["examples/town/sites.csv", "examples/town/today.csv"] {
        sandbox.write(
            file,
            sandbox
                .read(file)
                .replace("station1,", &format!("{ATTACK},")),
        );
    }
    let files = "examples/town examples/town/today.csv";
    sandbox.text(&format!(
        "ems evaluate {files} --time-limit 0 --simulate 10 --report page.html"
    ));

    for dark in [false, true] {
        let expected = json!({
            "title": "Town: ambulance plan",
            "isDark": dark,
            "fitsTheScreen": true,
            "hasZones": true,
            "opensZoomed": false,
            "redrawnBy": {"period": true, "plan": true, "theme": true, "zoom": true, "area": true, "row": true},
            "zoomIsUndone": true,
            "siteTip": ATTACK,
            "givenHasAreas": true,
            "printsLight": true,
        });
        assert_eq!(browser.probe(&sandbox, "map", PHONE, dark), expected);
    }
}

#[test]
fn the_figures_and_the_tables_follow_the_period() {
    let Some(browser) = Browser::find() else {
        return;
    };
    let sandbox = Sandbox::with_town();
    let answer = sandbox.json("ems plan examples/town --time-limit 0 --report page.html");
    let [day, second] = [&answer["shares"], &answer["periods"][1]["shares"]]
        .map(|it| percent(number(&it["in_time"])));
    let expected = json!({
        "wholeDay": [day, day],
        "second": [second, second],
        "follow": {"#responses": true, "#areas": true, "#plan": true, "#workload": true},
        "columns": "Site,08h-16h",
    });
    assert_eq!(browser.probe(&sandbox, "periods", DESKTOP, false), expected);

    sandbox.text("ems plan examples/town/service.toml --time-limit 0 --report page.html");
    let expected = json!({"credit": "Roads © OpenStreetMap contributors (ODbL)", "areDrawn": true});
    assert_eq!(browser.probe(&sandbox, "roads", DESKTOP, false), expected);
}

#[test]
fn sites_are_found_named_in_full_and_read_by_key() {
    let Some(browser) = Browser::find() else {
        return;
    };
    let sandbox = Sandbox::new();
    let long = "Pubblica Assistenza Croce Verde di Borgo a Mozzano e della Media Valle";
    sandbox.write(
        "sites.csv",
        format!("id,lat,lon,capacity\nCittà,45.0,9.5,3\n{long},45.2,9.5,2\nTwin,45.2,9.5,2\n"),
    );
    sandbox.write("demand.csv", DEMAND.replace("45.1,", "45.09,"));
    sandbox.text("ems plan . --vehicles 8 --report page.html");
    let mut seen = browser.probe(&sandbox, "sites", PHONE, false);
    let written = seen["written"].take().to_string();
    assert!(
        written.contains("3 4 ") && written.contains(&format!("{long}, Twin")),
        "{written}"
    );
    let expected = json!({
        "written": null,
        "found": "Città · Post with 3 vehicles · Nearest to 2 zones, with 19,700 calls a year",
        "unknown": "No site has that name.",
        "hasRing": true,
        "read": ["02", "03", "02", "Città", ""],
        "numbersAreOnScreen": true,
        "warnsFirst": true,
    });
    assert_eq!(seen, expected);
}

#[test]
fn far_zones_leave_the_map_large_and_their_sites_are_pointed_out() {
    let Some(browser) = Browser::find() else {
        return;
    };
    let sandbox = Sandbox::new();
    let grid = (0..100).map(|it| format!("{it},45.0{},9.5{},0.01,1\n", it / 10, it % 10));
    let strays = (0..8).map(|it| format!("far{it},46.5{it},11.0,0.01,1\n"));
    let places: String = grid.chain(strays).collect();
    sandbox.write(
        "demand.csv",
        format!("id,lat,lon,calls_per_hour,note\n{places}"),
    );
    sandbox.write("sites.csv", format!("id,lat,lon,note,minimum\n{places}"));
    sandbox.text("ems plan . --vehicles 108 --time-limit 0 --report page.html");
    let expected = json!({"opensLarge": true, "hint": "Show 8 more staffed sites", "hintAfter": "", "isNeverBlank": true});
    assert_eq!(browser.probe(&sandbox, "strays", PHONE, false), expected);
    assert_eq!(
        browser.probe(&sandbox, "longTable", PHONE, false),
        json!({"keepsItsHeader": true})
    );
}

#[test]
fn all_of_24_periods_are_printed() {
    let Some(browser) = Browser::find() else {
        return;
    };
    let sandbox = Sandbox::with_town();
    sandbox.text(
        "ems demand examples/town/calls.csv --period-hours 1 --cell-metres 2000 --out hourly.csv",
    );
    sandbox.write("today.csv", "site,vehicles\nstation1,2\nstation2,2\n");
    sandbox.text("ems evaluate examples/town today.csv --demand hourly.csv --time-limit 0 --report page.html");
    let expected = json!({"periods": 24, "losesNothing": true, "says": "Period: 02h-03h · Map and areas: Best plan"});
    assert_eq!(browser.probe(&sandbox, "print", PAPER, false), expected);
}
