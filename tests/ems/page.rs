//! The report, as text and in Chromium.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::sandbox::{SITES, Sandbox, project};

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

/// Opens the page in a frame as wide as a phone, with `tests/browser/probe.js` added, and
/// returns what that saw.
fn probe(sandbox: &Sandbox, browser: &str, dark: bool) -> Value {
    let script = std::fs::read_to_string(project("tests/browser/probe.js")).unwrap();
    let page = sandbox.read("page.html");
    sandbox.write(
        "probed.html",
        page.replace("</body>", &format!("<script>{script}</script>")),
    );
    sandbox.write(
        "phone.html",
        std::fs::read(project("tests/browser/phone.html")).unwrap(),
    );
    let output = Command::new(browser)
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
        .arg(sandbox.path("phone.html"))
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

#[test]
fn the_page_works_in_chromium() {
    let runs = |name: &&str| {
        let mut version = Command::new(name);
        version
            .arg("--version")
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        version.status().is_ok_and(|status| status.success())
    };
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(runs)
    else {
        // Written directly, because the harness hides `eprintln!` in a passing test.
        let _ = writeln!(
            std::io::stderr(),
            "skipped the browser test: Chromium is not installed"
        );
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
            "redrawnBy": {"period": true, "plan": true, "theme": true, "zoom": true, "area": true},
            "zoomIsUndone": true,
            "siteTip": ATTACK,
            "printsLight": true,
        });
        assert_eq!(probe(&sandbox, browser, dark), expected);
    }

    // One far zone must not shrink the town to a dot.
    let demand = "examples/town/demand.csv";
    sandbox.write(
        demand,
        sandbox.read(demand) + "far,46.95,9.90307,00h-08h,0.00210203\n",
    );
    sandbox.text(&format!(
        "ems evaluate {files} --time-limit 0 --report page.html"
    ));
    assert_eq!(probe(&sandbox, browser, false)["opensZoomed"], true);
}
