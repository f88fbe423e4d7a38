//! Files as planners save them give the clean file's plan, and faults are named.

use serde_json::{Value, json};

use crate::sandbox::{DEMAND, SCENARIO, SITES, Sandbox, project};

const PLAN: &str = "ems plan scenario.toml --threads 1";
const TRAVEL: &str = "site,demand,minutes\nCittà,01,2.5\nCittà,02,20\n007,02,2\nNord,03,2\n";

fn answer(sandbox: &Sandbox, flags: &str) -> [Value; 3] {
    let answer = sandbox.json(&format!("{PLAN} {flags}"));
    ["plan", "objective", "shares"].map(|key| answer[key].clone())
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// One table, saved in many ways.
fn dialects(table: &str) -> Vec<Vec<u8>> {
    let (header, body) = table.split_once('\n').unwrap();
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\", \""));
    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    let texts = [
        table.replace(',', ";").replace('.', ","),
        table.replace(',', "\t").replace('\n', "\r"),
        format!(
            "\u{feff}{}\r\n{}",
            header.to_uppercase(),
            body.replace('\n', "\r\n")
        ),
        format!("sep=,\nExport, 2024\n\n{header}\n,,\n \n{body},,\n"),
        format!(
            "```csv\n{header},note\n{}```",
            body.replace('\n', ",\"a, b\nc\"\n")
        ),
        table
            .replace("lat,lon", "Latitude (°),LNG")
            .replace("calls_per_hour", "Calls / hour"),
        table
            .replace('à', "a\u{300}")
            .replace("facility", "Facility "),
        table.lines().map(quoted).collect(),
        table.lines().map(reversed).collect(),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{}", table.replace(',', "\t"))),
        utf16(table),
        table.chars().map(|letter| letter as u8).collect(),
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain(encoded)
        .collect()
}

#[test]
fn every_dialect_gives_the_same_plan() {
    let sandbox = Sandbox::new();
    let clean = answer(&sandbox, "");
    assert_eq!(clean[0], json!({"all": {"Città": 2, "007": 1, "Nord": 1}}));
    for (key, table) in [("demand", DEMAND), ("sites", SITES), ("travel", TRAVEL)] {
        for (number, bytes) in dialects(table).into_iter().enumerate() {
            sandbox.write("other.txt", bytes);
            assert_eq!(
                answer(&sandbox, &format!("--{key} other.txt")),
                clean,
                "{key} {number}"
            );
        }
    }
    sandbox.write("other.txt", format!("{DEMAND}Total,,,2.5\n"));
    assert_eq!(answer(&sandbox, "--demand other.txt"), clean);
    let with_units = |units| DEMAND.replace("calls_per_hour\n", &format!("rate\n{units}\n"));
    sandbox.write(
        "other.txt",
        with_units(",deg,deg,calls/h") + "\nSource: county GIS\n",
    );
    assert_eq!(answer(&sandbox, "--demand other.txt"), clean);
    sandbox.write("other.txt", with_units(",(deg),(deg),(per day)"));
    sandbox.refuses(&format!("{PLAN} --demand other.txt"), "`rate (per day)`");
    sandbox.write("other.txt", SITES.replace("post,\n", "post,unlimited\n"));
    assert_eq!(answer(&sandbox, "--sites other.txt"), clean);
    let pasted = SCENARIO.replace(" =", "\u{a0}=").replace("0.95", "\"95%\"");
    sandbox.write("scenario.toml", utf16(&format!("\u{feff}{pasted}")));
    assert_eq!(answer(&sandbox, ""), clean);
}

/// The workbook has a sheet of notes, then the sites under a title, the zones and a call log.
#[test]
fn one_workbook_can_hold_every_table() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "book.xlsx",
        std::fs::read(project("tests/ems/book.xlsx")).unwrap(),
    );
    assert_eq!(
        answer(&sandbox, "--demand book.xlsx --sites book.xlsx"),
        answer(&sandbox, "")
    );
    let log = sandbox.json("ems demand book.xlsx --out rates.csv --period-hours 12");
    assert_eq!(log["dates"], json!(["2024-03-04", "2024-03-05"]));
    assert_eq!(
        log["calls_per_hour"],
        json!({"00h-12h": 1.0 / 24.0, "12h-24h": 2.0 / 24.0})
    );
}

#[test]
fn a_matrix_of_times_is_read_either_way_up() {
    let sandbox = Sandbox::new();
    let clean = answer(&sandbox, "");
    for matrix in [
        "site,01,02,03\nCittà,2,20,40\n007,20,2,20\nNord,40,20,2\n",
        "03,02,01,from,Remarks\n40,20,2,Città,new\n20,2,20,007,\n2,20,40,Nord,\n",
        "Minutes by road\n;Nord;Città;7\n1;;2,5;n/a\n2;20;20;2\n3;2;-;20\n",
    ] {
        sandbox.write("matrix.csv", matrix);
        assert_eq!(answer(&sandbox, "--travel matrix.csv"), clean, "{matrix}");
    }
}

#[test]
fn a_site_missing_from_the_travel_times_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("travel.csv", TRAVEL.replace("Nord", "007"));
    let answer = sandbox.json(&format!("{PLAN} --travel travel.csv"));
    assert_eq!(
        answer["warnings"],
        json!(["travel.csv: there are no travel times from `Nord`"])
    );
}

#[test]
fn a_deployment_may_call_sites_by_their_names() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sites.csv",
        "id,name,lat,lon\na,Central,45,9.5\nb,Twin,45.1,9.5\nc,Twin,45.2,9.5\n",
    );
    sandbox.write("today.csv", "site,vehicles\ncentral,3\nb,1\n");
    assert_eq!(
        sandbox.json("ems evaluate . today.csv")["plan"],
        json!({"all": {"a": 3, "b": 1}})
    );
    sandbox.write("today.csv", "site,vehicles\nTwin,1\n");
    sandbox.refuses("ems evaluate . today.csv", "there is no site `Twin`");
}

#[test]
fn a_deployment_may_have_a_column_for_each_period() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "demand.csv",
        "id,lat,lon,period,rate\na,45,9.5,night,1\na,45,9.5,day,1\n",
    );
    sandbox.write(
        "today.csv",
        "site,Day,Night\nCittà,2,-\nNord,2,4\ntotal,4,4\n",
    );
    let expected = json!({"night": {"Nord": 4}, "day": {"Città": 2, "Nord": 2}});
    assert_eq!(sandbox.json("ems evaluate . today.csv")["plan"], expected);
}

#[test]
fn two_tables_and_flags_are_enough() {
    let sandbox = Sandbox::new();
    let keys = "--demand demand.csv --sites sites.csv --vehicles 4 --standard-minutes 8";
    sandbox.refuses(
        &format!("ems plan {keys}"),
        "`service_minutes` (--service-minutes)",
    );
    let flagged = sandbox.json(&format!(
        "ems plan {keys} --speed-kmh 30 --service-minutes 30"
    ));
    assert_eq!(flagged["plan"], answer(&sandbox, "")[0]);
}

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
            "not on a map grid",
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
            "time (s)",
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
}

#[test]
fn minimums_are_kept_or_explained() {
    let sandbox = Sandbox::new();
    let sites = |north: u32| {
        format!(
            "id,lat,lon,kind,minimum\na,45,9.5,station,1\nb,45.1,9.5,,\nc,45.2,9.5,station,{north}\n"
        )
    };
    sandbox.write("sites.csv", sites(3));
    assert_eq!(answer(&sandbox, "")[0], json!({"all": {"a": 1, "c": 3}}));
    sandbox.refuses(
        &format!("{PLAN} --max-facilities 1"),
        "keeps 2 facilities open",
    );
    sandbox.write("sites.csv", sites(4));
    sandbox.refuses(
        PLAN,
        "minimums add up to 5, but period `all` has 4 vehicles",
    );
}

#[test]
fn doubtful_files_get_warnings() {
    let warnings = |file, content: String| {
        let sandbox = Sandbox::new();
        sandbox.write(file, content).json(PLAN)["warnings"].to_string()
    };
    let swapped = warnings("demand.csv", DEMAND.replace("45.2,9.5", "9.5,45.2"));
    assert!(swapped.contains("no site is within 8 minutes of 1 zone, with 10.0% of calls"));
    assert!(swapped.contains("look swapped for 1 zone: `03`"));
    let all_swapped = warnings("sites.csv", SITES.replace("lat,lon", "lon,lat"));
    assert!(all_swapped.contains("look swapped in the zones or in the sites"));
    let misspelt = warnings("sites.csv", SITES.replace("capacity", "capacty"));
    assert!(misspelt.contains("`capacty` is not used; did you mean `capacity`?"));
    let typed = warnings(
        "sites.csv",
        SITES.replace("kind", "Type").replace("post", "fire"),
    );
    assert!(typed.contains("sites.csv:3: `Type` is `fire`, not `post` or `facility`, so"));
    let fixed = warnings(
        "sites.csv",
        SITES
            .replace("capacity", "fixed")
            .replace("45.21,9.5", "0,0"),
    );
    assert!(fixed.contains("give it a `minimum`") && fixed.contains("(0, 0) of `Nord`"));
    let uneven = "id,lat,lon,period,rate\na,45,9.5,00-06,1\na,45,9.5,06-24,1\n";
    assert!(warnings("demand.csv", uneven.into()).contains("periods differ in length"));
    assert_eq!(warnings("sites.csv", SITES.into()), "[]");
}

#[test]
fn names_stay_text_and_plans_read_back() {
    let sandbox = Sandbox::new();
    let sites = SITES
        .replace("Città", "=SUM(A1)")
        .replace("Nord", "\"'s-Hertogenbosch, \"\"N\"\"\"");
    sandbox.write("sites.csv", sites);
    let planned = sandbox.json(&format!("{PLAN} --out plan.csv"));
    let expected =
        "period,site,vehicles\nall,'=SUM(A1),2\nall,007,1\nall,\"'s-Hertogenbosch, \"\"N\"\"\",1\n";
    assert_eq!(sandbox.read("plan.csv"), expected);
    let again = sandbox.json("ems evaluate scenario.toml plan.csv --out again.csv");
    assert_eq!(again["plan"], planned["plan"]);
    assert_eq!(again["plan"]["all"]["=SUM(A1)"], 2);
    assert_eq!(sandbox.read("again.csv"), expected);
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
fn a_gzipped_plan_is_read_back() {
    let sandbox = Sandbox::new();
    let planned = sandbox.json(&format!("{PLAN} --out plan.csv.gz"));
    assert_eq!(
        sandbox.json("ems evaluate . plan.csv.gz")["plan"],
        planned["plan"]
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
    let warnings = sandbox.json(PLAN)["warnings"].to_string();
    assert!(warnings.contains("is 0 for 25.0% of calls"), "{warnings}");
    assert!(warnings.contains("hold only 2 of 4 vehicles"), "{warnings}");
}
