//! Tables in their owners' words are read as they were meant, or asked about.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number, project};

const PLAN: &str = "ems plan . --time-limit 0";

/// Has the files of `tests/faults/tables`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in project("tests/faults/tables").read_dir().unwrap().flatten() {
        std::fs::copy(
            entry.path(),
            sandbox.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    sandbox
}

fn rate(answer: &Value) -> f64 {
    number(&answer["periods"][0]["calls_per_hour"])
}

#[test]
fn units_in_headers_are_honoured() {
    let sandbox = sandbox();
    for file in ["demand_per_minute.csv", "demand_per_year.csv"] {
        assert!(
            (rate(&sandbox.json(&format!("{PLAN} --demand {file}"))) - 3.0).abs() < 1e-9,
            "{file}"
        );
    }
    let write = |header: &str| {
        sandbox.write(
            "demand.csv",
            format!("id,lat,lon,{header}\na,37.78,-122.41,48\n"),
        )
    };
    for header in ["Daily calls", "rate\n,deg,deg,per day", "IncidentsPerDay"] {
        assert_eq!(rate(&write(header).json(PLAN)), 2.0, "{header}");
    }
    write("Calls").refuses(PLAN, "`Calls` (`48`) does not say in what time");
    assert_eq!(rate(&sandbox.json(&format!("{PLAN} --calls-per day"))), 2.0);

    let share = |table: &str, flags: &str| {
        let answer = sandbox.write("travel.csv", table).json(&format!(
            "{PLAN} --calls-per day --travel travel.csv {flags}"
        ));
        number(&answer["shares"]["in_time"])
    };
    let clean = share("site,demand,minutes\nNorth,a,6\nSouth,a,12\n", "");
    assert_eq!(
        share("site,demand,time (s)\nNorth,a,360\nSouth,a,720\n", ""),
        clean
    );
    assert_eq!(
        share("Wache,Ort,Drive hours\nNorth,a,0.1\nSouth,a,0.2\n", ""),
        clean
    );
    assert_eq!(
        share(
            "from,to,duration\nNorth,a,360\nSouth,a,720\n",
            "--travel-unit seconds"
        ),
        clean
    );
    sandbox.refuses(
        &format!("{PLAN} --calls-per day --travel travel.csv"),
        "give their unit with --travel-unit",
    );
}

#[test]
fn a_column_that_looks_like_a_limit_is_never_passed_over() {
    let sandbox = sandbox();
    let expected = json!({"all": {"North": 2, "South": 4}});
    assert_eq!(
        sandbox.json(&format!("{PLAN} --sites sites_max_ambulances.csv"))["plan"],
        expected
    );
    let write = |header: &str| {
        sandbox.write(
            "sites.csv",
            sandbox
                .read("sites_max_ambulances.csv")
                .replace("Max ambulances", header),
        )
    };
    for header in ["Kapazität", "Parking spaces", "No. of bays"] {
        assert_eq!(write(header).json(PLAN)["plan"], expected, "{header}");
    }
    write("Max height").refuses(
        PLAN,
        "`Max height` (`2`, `4`): --column sites.capacity='Max height'",
    );
    assert_ne!(
        sandbox.json(&format!("{PLAN} --column sites.capacity=none"))["plan"],
        expected
    );
    let warnings = write("Garages").json(PLAN)["warnings"].to_string();
    assert!(
        warnings.contains("add --column sites.capacity=Garages"),
        "{warnings}"
    );
    assert_eq!(
        sandbox.json(&format!("{PLAN} --column sites.capacity=Garages"))["plan"],
        expected
    );
    sandbox.write(
        "scenario.toml",
        sandbox.read("scenario.toml") + "[columns]\nsites.capacity = 'Garages'\n",
    );
    assert_eq!(sandbox.json(PLAN)["plan"], expected);
    sandbox.refuses(
        &format!("{PLAN} --column sites.size=Garages"),
        "`sites` has no column `size`",
    );
}

#[test]
fn station_lists_are_read_as_they_are_published() {
    let sandbox = sandbox();
    let clean = sandbox.json(PLAN)["plan"].clone();
    assert_eq!(
        sandbox.json(&format!("{PLAN} --sites sites_prefixed.csv"))["plan"],
        clean
    );
    for table in [
        "the_geom,Common name,capacity\nPOINT (-122.409 37.781),North,3\nPOINT (-122.479 37.741),South,3\n",
        "Wache,Location,capacity\nNorth,\"1 Main St\n(37.781, -122.409)\",3\nSouth,\"(37.741, -122.479)\",3\n",
        "X,Y,NAME,GPS_Lat,GPS_Long,capacity\n552043,4181680,North,37.781,-122.409,3\n545906,4177206,South,37.741,-122.479,3\n",
    ] {
        assert_eq!(
            sandbox.write("sites.csv", table).json(PLAN)["plan"],
            clean,
            "{table}"
        );
    }
    sandbox.write(
        "sites.csv",
        "id,Easting,Northing,capacity\nNorth,552043,4181680,3\nSouth,545906,4177206,3\n",
    );
    sandbox.refuses(PLAN, "name it with --crs");
    assert_eq!(
        sandbox.json(&format!("{PLAN} --crs EPSG:32610"))["plan"],
        clean
    );
}

#[test]
fn a_place_on_another_continent_is_named() {
    let sandbox = sandbox();
    sandbox.refuses(
        &format!("{PLAN} --sites sites_lost_sign.csv"),
        "the site `South` lies",
    );
    sandbox.refuses(
        &format!("{PLAN} --sites sites_lost_sign.csv"),
        "its longitude seems to have the wrong sign",
    );
    sandbox.write(
        "demand.csv",
        sandbox.read("demand.csv").replace("37.740,-122.480", "0,0"),
    );
    sandbox.refuses(PLAN, "demand.csv: the zone `b` lies");
}

#[test]
fn a_deployment_may_list_its_vehicles_but_not_hide_their_hours() {
    let sandbox = sandbox();
    let answer = sandbox.json("ems evaluate . plan_row_per_vehicle.csv");
    assert_eq!(answer["plan"], json!({"all": {"North": 3, "South": 3}}));
    sandbox.refuses(
        "ems evaluate . plan_day_shift.csv",
        "`Start` (`07:00`, `07:00`) says when vehicles are on duty",
    );
    sandbox.write("plan.csv", "Station,Vehicle\nNorth,3\nSouth,2\n");
    sandbox.refuses(
        "ems evaluate . plan.csv",
        "each row is one vehicle: --column plan.vehicles=none",
    );
    let counted = sandbox.json("ems evaluate . plan.csv --column plan.vehicles=Vehicle");
    assert_eq!(counted["plan"], json!({"all": {"North": 3, "South": 2}}));
}

#[test]
fn spreadsheets_keep_their_limits() {
    let sandbox = sandbox();
    sandbox.refuses(
        &format!("{PLAN} --sites sites_formulas.xlsx"),
        "the cell D2 has a formula with no saved value",
    );
    sandbox.refuses(
        &format!("{PLAN} --sites sites_repeated_rows.ods"),
        "expands past the limit",
    );
    sandbox.write("demand.csv", "id,lat,lon,rate\na,45,10,1\n");
    let answer = sandbox.json(&format!("{PLAN} --sites sites_stray_cell.xlsx"));
    assert_eq!(answer["periods"][0]["placed"], 6);
    sandbox.refuses(
        &format!("{PLAN} --sites sites_stray_cell.xlsx#Other"),
        "no sheet is called `Other`",
    );
}

#[test]
fn a_name_with_a_semicolon_stays_one_cell() {
    let sandbox = sandbox();
    sandbox.write(
        "sites.csv",
        sandbox.read("sites.csv").replace("North", "North;=1+1"),
    );
    sandbox.text(&format!("{PLAN} --out plan.csv"));
    assert!(sandbox.read("plan.csv").contains("all,\"North;=1+1\",3"));
}
