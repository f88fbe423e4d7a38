//! A faulty file is refused with its row and the cause, a doubtful one gets a warning, and no
//! output destroys what a planner has made.

use crate::sandbox::{DEMAND, PLAN, SITES, Sandbox, TRAVEL};

#[test]
fn faults_in_tables_name_the_file_the_row_and_the_cause() {
    for (file, from, to, expected) in [
        (
            "sites.csv",
            "Nord",
            "007",
            "sites.csv:4: the site `007` is already on row 3",
        ),
        (
            "sites.csv",
            "45.21,9.5",
            "121.5,45.21",
            "sites.csv:4: `lat` is `121.5`, but a latitude lies between -90 and 90; latitude and longitude look swapped",
        ),
        (
            "sites.csv",
            "45.21,9.5",
            "5006000,539000",
            "on a map grid, name it with --crs",
        ),
        (
            "sites.csv",
            "facility",
            "facilty",
            "sites.csv:2: `kind` is `facilty`, not `post` or `facility`; did you mean `facility`?",
        ),
        (
            "sites.csv",
            ",2\n",
            ",2.5\n",
            "sites.csv:2: `capacity` is `2.5`, which is not a whole",
        ),
        (
            "sites.csv",
            ",2\n",
            ",1.000\n",
            "either thousands or decimals",
        ),
        (
            "demand.csv",
            "03,",
            "01,",
            "demand.csv:4: the zone `01` is already on row 2",
        ),
        (
            "demand.csv",
            "0.75",
            "NaN",
            "demand.csv:3: `calls_per_hour` is `NaN`, which is not",
        ),
        (
            "demand.csv",
            "0.75",
            "-1",
            "demand.csv:3: `calls_per_hour` is `-1`, but it cannot",
        ),
        (
            "demand.csv",
            "0.75",
            "",
            "demand.csv:3: `calls_per_hour` is empty",
        ),
        (
            "demand.csv",
            "0.75",
            "0,75",
            "demand.csv:3: this row has more values",
        ),
        (
            "demand.csv",
            "0.75",
            "\"1,750\"",
            "either thousands or decimals",
        ),
        (
            "demand.csv",
            "calls_per_hour",
            "calls",
            "demand.csv:1: no column is called `calls_per_hour`",
        ),
        ("demand.csv", DEMAND, "", "demand.csv: the file is empty"),
        (
            "travel.csv",
            "Nord",
            "Norrd",
            "travel.csv:5: there is no site `Norrd` in the scenario; did you mean `Nord`?",
        ),
        (
            "travel.csv",
            "Nord,03",
            "007,02,3\nNord,03",
            "travel.csv:5: row 4 already gives",
        ),
        (
            "travel.csv",
            "minutes",
            "distance (km)",
            "no column is called `minutes`",
        ),
        (
            "scenario.toml",
            "vehicles",
            "vehicels",
            "scenario.toml:3: `vehicels` is not a scenario key; did you mean `vehicles`?",
        ),
        (
            "scenario.toml",
            "0.95",
            "95",
            "scenario.toml:7: `reliability` is `95`, but",
        ),
        (
            "scenario.toml",
            "= 4",
            "= { day = 4 }",
            "scenario.toml:3: `vehicles` names the period `day`",
        ),
        (
            "scenario.toml",
            "vehicles = 4",
            "[vehicles]\nall = 4",
            "stands below [vehicles]",
        ),
        (
            "scenario.toml",
            "service_minutes = 30",
            "service_minutes = 120",
            "period `all` is overloaded: 2.50 calls an hour keep 5.00 vehicles busy, and it has 4 vehicles; the least fleet that copes is 6",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("travel.csv", TRAVEL);
        sandbox.write(file, sandbox.read(file).replace(from, to));
        sandbox.refuses(&format!("{PLAN} --travel travel.csv"), expected);
    }
    // With travel times these would only spoil the map, and get a warning.
    let sandbox = Sandbox::new();
    sandbox.write("demand.csv", DEMAND.replace("45.2,9.5", "9.5,45.2"));
    sandbox.refuses(PLAN, "its latitude and longitude look swapped");
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", SITES.replace("45.21,9.5", "0,0"));
    sandbox.refuses(PLAN, "(0, 0) stands for a missing position");
}

#[test]
fn doubtful_files_get_warnings() {
    let warnings = |file, content: String| {
        let sandbox = Sandbox::new();
        sandbox.write(file, content).json(PLAN)["warnings"].to_string()
    };
    let far = warnings("demand.csv", DEMAND.replace("45.2,9.5", "46.2,9.5"));
    assert!(far.contains("no site is within 8 minutes of 1 zone, with 10.0% of calls"));
    let misspelt = warnings("sites.csv", SITES.replace("capacity", "cpacity"));
    assert!(misspelt.contains("`cpacity` is not used; did you mean `capacity`?"));
    let typed = warnings(
        "sites.csv",
        SITES.replace("kind", "Type").replace("post", "fire"),
    );
    assert!(typed.contains("sites.csv:3: `Type` is `fire`, not `post` or `facility`, so"));
    assert_eq!(warnings("sites.csv", SITES.into()), "[]");
}

#[test]
fn an_output_never_replaces_an_input() {
    let sandbox = Sandbox::new();
    sandbox.refuses(&format!("{PLAN} --out ./sites.csv"), "is an input");
    sandbox.refuses(
        &format!("{PLAN} --report missing/page.html"),
        "missing/page.html",
    );
    sandbox.refuses(&format!("{PLAN} --out plan.xlsx"), "end the name in .csv");
    assert_eq!(sandbox.read("sites.csv"), SITES);
}

#[test]
fn a_thousands_mark_is_never_taken_for_a_decimal_one() {
    let sandbox = Sandbox::new();
    let write = |lat: &str, rates: [&str; 2]| {
        let [a, b] = rates;
        let rows = format!("id;lat;lon;calls_per_hour\na;{lat};9;{a}\nb;{lat};9;{b}\n");
        sandbox.write("demand.csv", rows);
    };
    for rates in [["1", "1,250"], ["0,5", "1.250"], ["0.5", "1,250"]] {
        write("45.1", rates);
        sandbox.refuses(PLAN, "thousands");
    }
    for (lat, first) in [("45,1", "1"), ("45.1", "1,000"), ("45.1", "1,0")] {
        write(lat, [first, "1,250"]);
        assert_eq!(sandbox.json(PLAN)["periods"][0]["calls_per_hour"], 2.25);
    }
    sandbox.write("travel.csv", "site;a;b\n007;4,5;1.250\nNord;3,5;20\n");
    sandbox.refuses(&format!("{PLAN} --travel travel.csv"), "thousands");
}

#[test]
fn odd_periods_are_named() {
    let sandbox = Sandbox::new();
    let table = |period| format!("id,lat,lon,period,rate\na,45,9.5,day,1\na,45,9.5,{period},0\n");
    sandbox.write("demand.csv", table("All"));
    sandbox.refuses(PLAN, "demand.csv:3: the period `all`");
    for (period, row) in [("day", 2), ("night", 3)] {
        sandbox.write(
            "demand.csv",
            table("night") + &format!("a,45,9.5,{period},1\n"),
        );
        sandbox.refuses(
            PLAN,
            &format!("demand.csv:4: the zone `a` is already on row {row}"),
        );
    }
    sandbox.write("demand.csv", table("night"));
    let text = sandbox
        .text(&format!("{PLAN} --vehicles 2"))
        .replace('\n', " ");
    assert!(
        text.contains("no calls in night") && !text.contains("are full"),
        "{text}"
    );
}

#[test]
fn generating_replaces_only_what_was_generated() {
    let sandbox = Sandbox::new();
    sandbox.refuses("generate ems --zones 3 --out .", "would be lost");
    assert_eq!(sandbox.read("sites.csv"), SITES);
    for zones in [3, 5] {
        sandbox.text(&format!("generate ems --zones {zones} --out made"));
        assert_eq!(sandbox.read("made/demand.csv").lines().count(), zones + 1);
    }
    for name in ["made/calls.csv", "made/sites.csv", "made/scenario.toml"] {
        let old = std::fs::read_to_string(sandbox.path(name)).unwrap_or_default();
        sandbox.write(name, old + "# mine\n");
        sandbox.refuses("generate ems --zones 3 --log-days 1 --out made", name);
    }
}

#[test]
fn ignored_zones_and_vehicles_without_a_useful_site_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "demand.csv",
        "id,lat,lon,rate,required\na,45,9.5,1,0\nb,45,9.5,3,\n",
    );
    let warnings = sandbox.json(&format!("{PLAN} --objective cover"))["warnings"].to_string();
    assert!(warnings.contains("is 0 for 25.0% of calls"), "{warnings}");
    assert!(
        warnings.contains("places 2 vehicles, but the calls keep"),
        "{warnings}"
    );
    assert_eq!(sandbox.json(PLAN)["periods"][0]["placed"], 4);
}
