//! What each command promises, on scenarios small enough to know the answer.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number, project};

/// The commands of the guide's story, and those of its last section.
fn guide() -> [Vec<String>; 2] {
    let guide = std::fs::read_to_string(project("docs/planning.md"))
        .unwrap()
        .replace("\\\n", " ");
    let (story, plain) = guide.split_once("## With only").unwrap();
    [story, plain].map(|text| {
        text.lines()
            .filter_map(|it| Some(it.strip_prefix("perron ")?.into()))
            .collect()
    })
}

#[test]
fn the_guides_commands_lead_from_a_call_log_to_a_report() {
    let (sandbox, [_, commands]) = (Sandbox::with_town(), guide());
    assert_eq!(commands.len(), 3);
    sandbox.text(&commands[0]);
    let frontier = sandbox.json(&format!("{} --out least.csv", commands[1]));
    assert_eq!(frontier["least_fleet"], 10);
    assert_eq!(frontier["not_ruled_out"], json!([8, 9]));
    assert!(
        std::fs::read_to_string(project("docs/planning.md"))
            .unwrap()
            .contains("10 vehicles")
    );
    let keys = commands[1].split_once("frontier").unwrap().1;
    let keys = keys.split_once("--vehicles").unwrap().0;
    let scored = sandbox.json(&format!(
        "ems evaluate least.csv {keys} --vehicles 10 --time-limit 0"
    ));
    assert!(number(&scored["shares"]["in_time"]) >= 0.9);
    // The quality of this plan is not at stake here.
    sandbox.text(&format!("{} --time-limit 1", commands[2]));
    assert!(
        sandbox
            .read("report.html")
            .contains("of calls within 8 minutes")
    );
    assert!(
        sandbox
            .read("plan.csv")
            .starts_with("period,site,vehicles\n")
    );
}

#[test]
fn the_guides_story_leads_from_a_raw_log_and_a_map_to_the_board() {
    let (sandbox, [commands, _]) = (Sandbox::with_town(), guide());
    let answer = |line: &String| {
        let mut command = sandbox.command("");
        for (at, part) in line.split('\'').enumerate() {
            match at % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        let output = command.args(["--json", "--time-limit=3"]).output().unwrap();
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
    };
    let answers: Vec<Value> = commands.iter().map(answer).collect();
    let urgent = |it: &Value| number(&it["priorities"]["urgent"]["in_time"]);
    assert!((urgent(&answers[0]["observed"]) - urgent(&answers[0]["simulated"])).abs() < 0.03);
    assert!(urgent(&answers[2]) > urgent(&answers[2]["observed"]) + 0.1);
    assert_eq!(answers[1]["districts"].as_object().unwrap().len(), 5);
    assert!(
        number(&answers[3]["shares"]["in_time"]) >= 0.9
            && sandbox.read("roster.html").contains("The roster")
    );
    assert!(number(&answers[4]["options"][2]["shares"]["difference_low"]) > 0.0);
    let page = sandbox.read("board.html");
    for part in [
        "<th>South</th>",
        "OpenStreetMap contributors",
        "A new station",
        "each fleet size",
        "given deployment",
    ] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn the_example_town_is_what_its_command_generates() {
    let sandbox = Sandbox::with_town();
    let scenario = sandbox.read("examples/town/scenario.toml");
    let command = scenario
        .lines()
        .next()
        .unwrap()
        .split_once("perron ")
        .unwrap()
        .1;
    sandbox.text(&format!("{command} --out again"));
    for file in ["scenario.toml", "sites.csv", "demand.csv"] {
        let (again, kept) = (format!("again/{file}"), format!("examples/town/{file}"));
        assert_eq!(sandbox.read(&again), sandbox.read(&kept), "{file}");
    }
}

#[test]
fn generated_scenarios_have_the_shape_asked_for() {
    let sandbox = Sandbox::new();
    for (zones, periods, vehicles) in [(1, 1, 1), (10, 6, 2), (30, 3, 7), (80, 2, 40), (220, 1, 8)]
    {
        let shape = format!("--zones {zones} --periods {periods} --vehicles {vehicles}");
        sandbox.text(&format!("generate ems {shape} --out made"));
        assert_eq!(sandbox.read("made/sites.csv").lines().count(), 1 + zones);
        assert_eq!(
            sandbox.read("made/demand.csv").lines().count(),
            1 + zones * periods
        );
        let answer = sandbox.json("ems plan made --time-limit 0");
        assert_eq!(answer["periods"][periods - 1]["vehicles"], vehicles);
        assert_eq!(answer["warnings"], json!([]));
    }
    sandbox.refuses("generate ems --zones 0 --out made", "zones must be from 1");
}

#[test]
fn the_written_model_solves_to_the_plans_objective() {
    let sandbox = Sandbox::new();
    for model in ["model.mps", "model.lp"] {
        let planned = sandbox.json(&format!(
            "ems plan . --objective cover --write-model {model}"
        ));
        let solved = sandbox.json(&format!("solve {model}"));
        assert!((number(&solved["objective"]) - number(&planned["objective"])).abs() < 1e-9);
        assert_eq!(solved["values"]["x_all_Nord"], 1);
    }
}

#[test]
fn required_cover_draws_vehicles_to_a_zone() {
    let sandbox = Sandbox::new();
    let demand = "id,lat,lon,calls_per_hour,required\na,45,9.5,1.5,1\nb,45.1,9.5,0.75,0\nc,45.2,9.5,0.25,3\n";
    sandbox.write("demand.csv", demand);
    for objective in ["in-time", "cover"] {
        let answer = sandbox.json(&format!("ems plan . --objective {objective}"));
        assert_eq!(answer["plan"], json!({"all": {"Città": 1, "Nord": 3}}));
        assert_eq!(answer["shares"]["full_cover"], 1.0);
    }
}

/// `between` reaches both zones, and is as good as either end when only one has calls.
#[test]
fn equally_good_plans_move_fewest_vehicles() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sites.csv",
        "id,lat,lon\nbetween,45.03,9.5\nsouth,45,9.5\nnorth,45.06,9.5\n",
    );
    let demand = "id,lat,lon,period,calls_per_hour\na,45,9.5,night,1\nb,45.06,9.5,day,1\na,45,9.5,evening,1\nb,45.06,9.5,evening,1\n";
    let answer = sandbox
        .write("demand.csv", demand)
        .json("ems plan . --vehicles 2 --objective cover");
    assert_eq!(answer["moves"], 0);
    assert_eq!(answer["plan"]["night"], json!({"between": 2}));
}

#[test]
fn vehicles_past_every_level_are_still_placed() {
    let answer = Sandbox::new().json("ems plan . --vehicles 9 --reliability 0.5 --objective cover");
    assert_eq!(
        (
            &answer["periods"][0]["level"],
            &answer["periods"][0]["placed"]
        ),
        (&json!(1), &json!(9))
    );
}

#[test]
fn evaluate_scores_a_deployment_beside_the_best() {
    let sandbox = Sandbox::new();
    sandbox.write("today.csv", "Station;Ambulances\nnord;4\n");
    let answer = sandbox.json("ems evaluate scenario.toml today.csv --busy 0.5 --vehicles 4");
    assert!((number(&answer["shares"]["in_reach"]) - 0.1).abs() < 1e-12);
    // All four vehicles are in reach of a tenth of the calls; Erlang gives 4/23 for a wait,
    // which ends at 2.5 an hour. The drive is a hundredth of a degree.
    let spare_hours = 8.0 / 60.0 - 6371.0088 * 0.01_f64.to_radians() / 30.0;
    let share = 0.1 * (1.0 - 4.0 / 23.0 * f64::exp(-2.5 * spare_hours));
    assert!((number(&answer["shares"]["in_time"]) - share).abs() < 1e-9);
    assert_eq!(
        answer["best"]["plan"],
        sandbox.json("ems plan . --busy 0.5")["plan"]
    );
    assert!(sandbox.text("ems evaluate . today.csv").contains("4 > 1"));
    sandbox.write("today.csv", "site,vehicles\nNord,2\n");
    let words = sandbox.text("ems evaluate . today.csv").replace('\n', " ");
    assert!(words.contains("from placing the rest of the fleet and giving up to 1 vehicle"));
}

#[test]
fn evaluate_rejects_a_plan_that_breaks_a_rule() {
    let sandbox = Sandbox::new();
    sandbox.write("today.csv", "site,vehicles\nCittà,3\nNord,2\n");
    let output = sandbox.run("ems evaluate . today.csv --json");
    assert_eq!(output.status.code(), Some(1));
    let faults = ["period `all`: `Città` has 3 vehicles, but its capacity is 2"];
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&answer["valid"], &answer["faults"]),
        (&json!(false), &json!(faults))
    );
    assert_eq!(answer["periods"][0]["placed"], 5);
    sandbox.write("today.csv", "site,vehicles\nCittà,2\nNord,3\n");
    let over = sandbox.json("ems evaluate . today.csv");
    assert!(
        over["warnings"]
            .to_string()
            .contains("places 5 vehicles, and the fleet has 4")
    );
    assert_eq!(over["best"]["periods"][0]["placed"], 5);
    sandbox.write("today.csv", "site,vehicles\nSud,1\n");
    sandbox.refuses(
        "ems evaluate . today.csv",
        "today.csv:2: there is no site `Sud`",
    );
}

#[test]
fn the_frontier_agrees_with_planning_each_size() {
    let sandbox = Sandbox::new();
    let share = |fleet: usize| {
        number(&sandbox.json(&format!("ems plan . --vehicles {fleet}"))["shares"]["in_time"])
    };
    let shares: Vec<_> = (2..=7).map(share).collect();
    let answer = sandbox.json("ems frontier . --vehicles 1..7");
    assert_eq!(answer["frontier"][0]["shares"], Value::Null);
    for (point, expected) in answer["frontier"].as_array().unwrap()[1..]
        .iter()
        .zip(&shares)
    {
        assert!((number(&point["shares"]["in_time"]) - expected).abs() < 1e-9);
    }
    let least = 2 + shares.iter().position(|&share| share >= 0.9).unwrap();
    let answer = sandbox.json("ems frontier . --vehicles 1..7 --target 90%");
    assert_eq!(answer["least_fleet"], least);
    assert_eq!(answer["periods"][0]["vehicles"], least);
    // A range this wide is sampled, and then searched around the target.
    let wide = sandbox.json("ems frontier . --vehicles 1..600 --target 0.9");
    assert_eq!(wide["least_fleet"], least);
    let short = sandbox.text("ems frontier . --vehicles 2..3 --target 0.99");
    assert!(short.contains("No fleet of up to 3 vehicles answers 99% of calls"));
}

/// With every vehicle at the one zone, the simulation is an M/M/N queue: a call waits
/// with Erlang's chance C, and longer than t with the chance C·exp(−(Nμ − λ)t).
#[test]
fn the_simulation_matches_erlangs_formula() {
    let sandbox = Sandbox::new();
    sandbox.write("demand.csv", "id,lat,lon,calls_per_hour\nz,45,9,4\n");
    sandbox.write("sites.csv", "id,lat,lon\ns,45,9\n");
    sandbox.write("travel.csv", "site,demand,minutes\ns,z,5\n");
    let erlang = 4.0 / 9.0;
    for (flags, minutes_to_spare) in [("", 8.0), ("--travel travel.csv", 3.0)] {
        let answer = sandbox.json(&format!("ems plan . --vehicles 3 --simulate 3000 {flags}"));
        let figure = |key| number(&answer["simulation"][key]);
        let expected = 1.0 - erlang * f64::exp(-(6.0 - 4.0) * minutes_to_spare / 60.0);
        assert!((number(&answer["shares"]["in_time"]) - expected).abs() < 1e-9);
        assert!((figure("queued") - erlang).abs() < 0.01);
        assert!(
            (figure("low")..figure("high")).contains(&expected),
            "{answer}"
        );
        assert!(figure("high") - figure("low") < 0.02);
        assert!((figure("calls") / (3000.0 * 96.0) - 1.0).abs() < 0.01);
    }
}

/// Of two vehicles, only the near one is in time. It is asked first, so at a light load
/// it is busy as one server of a loss system is.
#[test]
fn the_simulation_sends_the_nearest_free_vehicle() {
    let sandbox = Sandbox::new();
    sandbox.write("demand.csv", "id,lat,lon,calls_per_hour\nz,45,9,0.2\n");
    sandbox.write("sites.csv", "id,lat,lon,minimum\nfar,46,9,1\nnear,45,9,1\n");
    let answer = sandbox.json("ems plan . --vehicles 2 --simulate 20000");
    for key in ["shares", "simulation"] {
        assert!((number(&answer[key]["in_time"]) - 1.0 / 1.1).abs() < 0.005);
    }
}

#[test]
fn geojson_has_a_point_for_each_zone_and_site() {
    let sandbox = Sandbox::new();
    sandbox.text("ems plan . --geojson plan.geojson");
    let map: Value = serde_json::from_str(&sandbox.read("plan.geojson")).unwrap();
    let features = map["features"].as_array().unwrap();
    assert_eq!(
        (&map["type"], features.len()),
        (&json!("FeatureCollection"), 6)
    );
    assert_eq!(features[0]["properties"]["vehicles_in_reach"], 2);
    let site = json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [9.5, 45.01]},
        "properties": {"layer": "site", "period": "all", "kind": "facility", "vehicles": 2, "id": "Città", "name": null},
    });
    assert_eq!(features[3], site);
}

#[test]
fn a_plan_is_saved_before_the_search_ends() {
    let sandbox = Sandbox::new();
    sandbox.text("generate ems --zones 5000 --sites 600 --out large");
    let mut search = sandbox.command("ems plan large --gap 0 --threads 1 --quiet --out plan.csv");
    let mut search = search.stderr(std::process::Stdio::null()).spawn().unwrap();
    while !sandbox.path("plan.csv").exists() && search.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let was_running = search.try_wait().unwrap().is_none();
    search.kill().unwrap();
    search.wait().unwrap();
    assert!(was_running);
    assert_eq!(
        sandbox.json("ems evaluate large plan.csv --time-limit 0")["valid"],
        true
    );
}

#[cfg(unix)]
#[test]
fn a_pipe_gets_the_last_plan_alone() {
    let text = Sandbox::new().text("ems plan . --out /dev/stdout");
    assert_eq!(text.matches("period,site").count(), 1, "{text}");
}
