//! Files as planners save them give the clean file's plan.

use serde_json::{Value, json};

use crate::sandbox::{DEMAND, PLAN, SCENARIO, SITES, Sandbox, TRAVEL, project};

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
        let clean = answer(
            sandbox.write("other.txt", table),
            &format!("--{key} other.txt"),
        );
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
    let daily = sandbox.json(&format!("{PLAN} --demand other.txt"));
    assert!((daily["periods"][0]["calls_per_hour"].as_f64().unwrap() - 2.5 / 24.0).abs() < 1e-12);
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
    let list = format!("{TRAVEL}Nord,02,20\n007,03,20\n");
    let clean = answer(sandbox.write("list.csv", list), "--travel list.csv");
    for matrix in [
        "site,01,02,03\nCittà,2.5,20,40\n007,20,2,20\nNord,40,20,2\n",
        "03,02,01,from,Remarks\n40,20,2.5,Città,new\n20,2,20,007,\n2,20,40,Nord,\n",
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
fn minimums_are_kept_or_explained() {
    let sandbox = Sandbox::new();
    let sites = |north: u32| {
        format!(
            "id,lat,lon,kind,minimum\na,45,9.5,station,1\nb,45.1,9.5,,\nc,45.2,9.5,station,{north}\n"
        )
    };
    sandbox.write("sites.csv", sites(3));
    assert_eq!(answer(&sandbox, "")[0], json!({"all": {"a": 1, "c": 3}}));
    sandbox.write(
        "kept.csv",
        "id,lat,lon,Keep open\na,45,9.5,no\nfar,45.5,9.5,yes\n",
    );
    assert_eq!(answer(&sandbox, "--sites kept.csv")[0]["all"]["far"], 1);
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
fn a_gzipped_plan_is_read_back() {
    let sandbox = Sandbox::new();
    let planned = sandbox.json(&format!("{PLAN} --out plan.csv.gz"));
    assert_eq!(
        sandbox.json("ems evaluate . plan.csv.gz")["plan"],
        planned["plan"]
    );
}
