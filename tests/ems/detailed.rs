//! The steps of a call, priorities and districts, against queueing formulas and cases worked by hand.

use perron::ems::{Breakdown, Plan, Scenario};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number};

/// The minutes for a hundredth of a degree of latitude at 60 km/h.
const STEP: f64 = 1.111_950_8;

/// `keys` follow the tables' own. Zones are `id,lat,calls_per_hour`, and sites `id,lat`.
fn scenario(keys: &str, zones: &str, sites: &str) -> Sandbox {
    let rows = |rows: &str| {
        rows.split(' ')
            .map(|it| format!("9.5,{it}\n"))
            .collect::<String>()
    };
    let sandbox = Sandbox::new();
    let header = [
        "lon,id,lat,calls_per_hour",
        "lon,id,lat,calls_per_hour,district",
    ][zones.split(' ').next().unwrap().split(',').count() - 3];
    sandbox
        .write(
            "scenario.toml",
            format!("demand = 'demand.csv'\nsites = 'sites.csv'\nspeed_kmh = 60\n{keys}"),
        )
        .write("demand.csv", format!("{header}\n{}", rows(zones)))
        .write("sites.csv", format!("lon,id,lat\n{}", rows(sites)));
    sandbox
}

fn breakdown(sandbox: &Sandbox, plan: &str) -> Breakdown {
    let scenario = Scenario::read(sandbox.path("scenario.toml")).unwrap();
    sandbox.write(
        "plan.csv",
        format!("site,vehicles\n{}\n", plan.replace(' ', "\n")),
    );
    let (plan, _) = Plan::read(sandbox.path("plan.csv"), &scenario).unwrap();
    plan.breakdown_with(&Default::default())
}

#[track_caller]
fn assert_near(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().unwrap();
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

fn erlang_c(fleet: u32, load: f64) -> f64 {
    let blocked = (1..=fleet).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
    blocked / (1.0 - load / f64::from(fleet) * (1.0 - blocked))
}

#[test]
fn waits_by_priority_are_cobhams() {
    let priorities = "[priorities]
        a = { share = 0.2, standard_minutes = 8 }
        b = { share = 0.5, standard_minutes = 8 }
        c = { share = 0.3, standard_minutes = 30 }";
    for call in ["service_minutes = 30", "[call]\nscene_minutes = 30"] {
        let keys = format!("vehicles = 3\ndelay_minutes = 2\n{call}\n{priorities}");
        let found = breakdown(&scenario(&keys, "z,45,4", "s,45"), "s,3");
        let (waits, busy, rate) = (erlang_c(3, 2.0), 2.0 / 3.0, 3.0 / 30.0);
        for (priority, [before, with]) in
            found
                .priorities
                .iter()
                .zip([[0.0, 0.2], [0.2, 0.7], [0.7, 1.0]])
        {
            let wait = waits / rate / ((1.0 - before * busy) * (1.0 - with * busy));
            assert_near(priority.mean_minutes, 2.0 + wait, 0.015 * wait);
        }
        // The most urgent calls' wait is exponential.
        let (urgent, rate) = (&found.priorities[0], rate * (1.0 - 0.2 * busy));
        assert_near(
            urgent.in_time,
            1.0 - waits * (-6.0 * rate).exp(),
            urgent.in_time_high - urgent.in_time_low,
        );
        assert_near(urgent.p90_minutes, 2.0 + (waits / 0.1).ln() / rate, 0.2);
        assert_near(found.sites[0].busy, busy, 0.003);
    }
}

#[test]
fn one_vehicles_wait_is_pollaczek_and_khinchines() {
    let keys = "vehicles = 1\nstandard_minutes = 10\nhospitals = 'none'\n[call]\nother_minutes = 2
        scene_minutes = 10\nscene_spread = 0\ntransported = 0.5\nhandover_minutes = 20\nhandover_spread = [1, 3]";
    let found = breakdown(&scenario(keys, "z,45,1.5", "s,45"), "s,1");
    let (rate, mean, square) = (1.5 / 60.0, 22.0, 0.5 * 144.0 + 0.25 * (484.0 + 1764.0));
    let wait = rate * square / (2.0 * (1.0 - rate * mean));
    assert_near(found.all.mean_minutes, wait, 0.01 * wait);
}

#[test]
fn a_delay_comes_off_the_standard_and_one_queue_is_the_hypercube() {
    let share = |keys: &str| {
        let keys = format!("vehicles = 3\nservice_minutes = 30\n{keys}");
        breakdown(
            &scenario(&keys, "y,45,1,Y z,45.06,1,Z", "s,45.01 t,45.07"),
            "s,2 t,1",
        )
    };
    let plain = share("standard_minutes = 6");
    let delayed = share("delay_minutes = 2\npriorities.all = { standard_minutes = 8 }");
    assert_eq!(delayed.priorities[0].in_time, plain.all.in_time);
    let simulated = share("standard_minutes = 6\ndistrict_floor = 0.01");
    for (exact, run) in plain.districts.iter().zip(&simulated.districts) {
        assert_near(
            run.in_time,
            exact.in_time,
            run.in_time_high - run.in_time_low,
        );
        assert_near(run.mean_minutes, exact.mean_minutes.unwrap(), 0.1);
    }
    assert_eq!(plain.districts.len(), 2);
}

/// The site is at step 0, the first call at 10 and the hospital at 20.
#[test]
fn a_vehicle_is_sent_from_the_hospital_or_from_its_way_back() {
    let keys = "vehicles = 1\nhospitals = 'hospitals.csv'\ndelay_minutes = 1
        call = { scene_minutes = 10, scene_spread = 0, transported = 1, handover_minutes = 5, handover_spread = 0 }
        [priorities]\nfirst = { share = 0.4, standard_minutes = 13 }\nurgent = { share = 0.3, standard_minutes = 1.5 }
        other = { share = 0.3, standard_minutes = 60 }";
    let sandbox = scenario(keys, "z,45.1,0.1", "s,45");
    let way = (0..=20)
        .map(|it| it.to_string())
        .collect::<Vec<_>>()
        .join(" ")
        + " highway=primary";
    sandbox
        .write("hospitals.csv", "id,lat,lon\nfar,45.5,9.5\nnear,45.2,9.5\n")
        .write("plan.csv", "site,vehicles\ns,1\n")
        .write("map.osm", crate::roads::map(0..=20, &[&way]))
        .write("speeds.csv", "road,kmh\nprimary,60\n");
    let free = 20.0 * STEP + 15.0;
    let means = |calls: &str, flags: &str| {
        let rows: String = calls
            .split(' ')
            .map(|it| format!("2025-01-20 {it},9.5\n"))
            .collect();
        sandbox.write("calls.csv", format!("received,priority,lat,lon\n{rows}"));
        let answer = sandbox.json(&format!(
            "ems evaluate scenario.toml plan.csv --replay calls.csv {flags}"
        ));
        ["first", "urgent", "other"].map(|it| answer["priorities"][it]["mean_minutes"].as_f64())
    };
    for flags in ["", "--roads map.osm --speeds speeds.csv"] {
        let [first, on_the_way, _] = means("10:00,first,45.1 10:45,urgent,45.03", flags);
        assert_near(first, 1.0 + 10.0 * STEP, 0.01);
        assert_near(on_the_way, 1.0 + 17.0 * STEP - (45.0 - free), 0.02);
        // The later call is the more urgent, and takes the vehicle at the hospital.
        let [_, urgent, other] = means(
            "10:00,first,45.1 10:05,other,45.19 10:20,urgent,45.15",
            flags,
        );
        assert_near(urgent, 1.0 + free - 20.0 + 5.0 * STEP, 0.02);
        assert_near(other, 1.0 + free - 5.0 + 11.0 * STEP + 15.0, 0.03);
    }
}

#[test]
fn a_replay_changes_the_plan_with_the_periods() {
    let sandbox = scenario(
        "vehicles = 1\nstandard_minutes = 5\nbusy = 0",
        "z,45,1",
        "s,45 t,45.2",
    );
    sandbox
        .write("demand.csv", "id,lat,lon,period,calls_per_hour\nz,45,9.5,22-06,1\nz,45,9.5,06-22,1\n")
        .write("plan.csv", "period,site,vehicles\n22-06,s,1\n06-22,t,1\n")
        .write("calls.csv", "received,lat,lon\n2025-01-20 05:59,45,9.5\n2025-01-20 06:00,45,9.5\n2025-01-20 23:00,45,9.5\n2025-01-22 01:00,45,9.5\n");
    let command = "ems evaluate scenario.toml plan.csv --replay calls.csv";
    assert_near(
        number(&sandbox.json(command)["shares"]["in_time"]),
        0.75,
        1e-12,
    );
    assert_eq!(
        sandbox.json(&format!("{command} --from 2025-01-21"))["shares"]["in_time"],
        1.0
    );
    sandbox.refuses(
        "ems evaluate scenario.toml plan.csv --from 2025-01-21",
        "--replay",
    );
    for file in ["demand.csv", "plan.csv"] {
        sandbox.write(
            file,
            sandbox
                .read(file)
                .replace("22-06", "night")
                .replace("06-22", "day"),
        );
    }
    sandbox.refuses(command, "do not say when they are");
}

fn plan(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.json(&format!("ems plan scenario.toml {flags}"))
}

/// Urgent calls are in the town, and the others in a village that only a vehicle of its own reaches.
fn town_and_village(targets: [f64; 2]) -> Sandbox {
    let [urgent, other] = targets;
    let keys = format!(
        "vehicles = 3\ncall.scene_minutes = 30\n[priorities]
        urgent = {{ standard_minutes = 5, target = {urgent} }}\nother = {{ standard_minutes = 10, target = {other} }}"
    );
    let sandbox = scenario(&keys, "z,45,1", "town,45 village,45.15");
    let demand = "id,lat,lon,priority,district,calls_per_hour\nt,45,9.5,Urgent,Town,1.2\nv,45.15,9.5,other,Village,0.1\n";
    sandbox.write("demand.csv", demand);
    sandbox
}

#[test]
fn targets_are_met_in_order_and_the_rest_goes_to_the_most_urgent() {
    let [together, apart] = ["town,3", "town,2 village,1"]
        .map(|it| breakdown(&town_and_village([0.0; 2]), it).priorities);
    let between = f64::midpoint(together[0].in_time, apart[0].in_time);
    assert!(
        together[0].in_time > between + 0.02 && together[1].in_time < 0.1 && apart[1].in_time > 0.7
    );
    for (targets, expected, is_met) in [
        ([0.5, 0.0], json!({"town": 3}), true),
        ([0.8, 0.7], json!({"town": 2, "village": 1}), true),
        ([between, 0.7], json!({"town": 3}), false),
    ] {
        let answer = plan(&town_and_village(targets), "");
        assert_eq!(answer["plan"]["all"], expected);
        assert_eq!(
            answer["warnings"].to_string().contains("falls short"),
            !is_met
        );
        assert_eq!(answer["status"], "feasible");
    }
}

#[test]
fn a_floor_keeps_the_countryside_and_a_frontier_counts_it() {
    let sandbox = town_and_village([0.0; 2]);
    let answer = plan(&sandbox, "--district-floor 70% --geojson zones.json");
    assert_eq!(answer["plan"]["all"], json!({"town": 2, "village": 1}));
    let zones: Value = serde_json::from_str(&sandbox.read("zones.json")).unwrap();
    for (zone, name) in ["Town", "Village"].into_iter().enumerate() {
        let share = number(&answer["districts"][name]["in_time"]);
        assert!(share > 0.7);
        assert_near(
            number(&zones["features"][zone]["properties"]["in_time"]),
            share,
            0.06,
        );
    }
    let frontier = sandbox.json("ems frontier scenario.toml --vehicles 1..4 --district-floor 70%");
    assert_eq!(frontier["least_fleet"], 3);
    let held_out =
        "ems frontier scenario.toml --vehicles 1..4 --district-floor 70% --held-out-loss 0.2";
    assert_eq!(sandbox.json(held_out)["least_fleet"], 4);
}

#[test]
fn the_search_finds_the_best_plan_of_the_true_service() {
    // The hospital draws every vehicle south, so the hypercube's plan wastes one there.
    let keys = "vehicles = 2\nstandard_minutes = 6\nhospitals = 'hospitals.csv'
        call = { scene_minutes = 4, transported = 1, handover_minutes = 2 }";
    let sandbox = scenario(keys, "a,45,1.2 b,45.1,0.8 c,45.2,0.9", "r,45 s,45.1 t,45.2");
    sandbox.write("hospitals.csv", "id,lat,lon\nh,44.98,9.5\n");
    let plans = ["r,2", "s,2", "t,2", "r,1 s,1", "r,1 t,1", "s,1 t,1"];
    let best = plans
        .map(|it| breakdown(&sandbox, it).all.in_time)
        .into_iter()
        .fold(0.0, f64::max);
    assert_near(
        number(&plan(&sandbox, "")["shares"]["in_time"]),
        best,
        0.002,
    );
}

#[test]
fn a_fleet_that_its_drives_overload_is_told_so() {
    let sandbox = scenario(
        "vehicles = 1\nstandard_minutes = 8\ncall.scene_minutes = 20",
        "y,45,1 z,45.3,1",
        "s,45 t,45.3",
    );
    let answer = plan(&sandbox, "--time-limit 1");
    assert!(
        answer["warnings"]
            .to_string()
            .contains("the queue then grows without end")
    );
    assert!(
        number(&answer["shares"]["in_time"]) < 0.01 && answer["response"]["mean_minutes"].is_null()
    );
}

#[test]
fn flags_hold_over_the_files_keys() {
    let sandbox = town_and_village([0.0; 2]);
    let priorities =
        |flags: &str| plan(&sandbox, &format!("--time-limit 0 {flags}"))["priorities"].clone();
    assert_eq!(
        priorities("--standard-minutes 20")["other"]["standard_minutes"],
        20.0
    );
    let listed =
        "--priorities other={standard_minutes=9},urgent={standard_minutes=4,delay_minutes=3}";
    let found = priorities(&format!("{listed} --service-minutes 0.001"));
    assert!(found.as_object().unwrap().keys().eq(["other", "urgent"]));
    assert_near(number(&found["urgent"]["mean_minutes"]), 3.0, 0.01);
}

#[test]
fn bad_keys_are_refused_with_their_line() {
    for (keys, cause) in [
        (
            "[call]\nscene_minute = 3",
            "scenario.toml:7: `scene_minute` is no key of `call`; did you mean `scene_minutes`?",
        ),
        (
            "[call]\nscene_minutes = 3\nreliability = 0.9",
            ":8: `reliability` is no key of `call`",
        ),
        (
            "call = { scene_minutes = 3, transported = 75 }",
            "`transported` is `75`, but it must be from 0 to 1",
        ),
        (
            "call = { scene_minutes = 3, handover_minutes = 9 }",
            "still needs `transported`",
        ),
        (
            "call = { scene_minutes = 3, handover_minutes = 9, transported = 1 }",
            "needs `hospitals`",
        ),
        (
            "call = { scene_minutes = 3, scene_spread = [1, -1] }",
            "`scene_spread` is `[1, -1]`",
        ),
        (
            "busy = 0.2\ndelay_minutes = 8",
            "leaves none of its standard",
        ),
        (
            "busy = 0.2\ndistrict_floor = 0.5",
            "needs a `district` column",
        ),
        (
            "busy = 0.2\npriorities = { a = { share = 0.5 }, b = { share = 0.3 } }",
            "add up to 0.8",
        ),
        (
            "busy = 0.2\npriorities = { a = { share = 1 }, b = {} }",
            "`b` needs a `share`",
        ),
        (
            "busy = 0.2\n[priorities]\na = { share = 1, target = 90 }",
            ":8: `target` is `90`",
        ),
        (
            "busy = 0.2\n[priorities]\nroads = 'a.osm'",
            ":8: `roads` stands among the priorities",
        ),
    ] {
        let keys = format!("vehicles = 2\nstandard_minutes = 8\n{keys}");
        scenario(&keys, "z,45,1", "s,45").refuses("ems plan scenario.toml", cause);
    }
    let sandbox = town_and_village([0.0; 2]);
    sandbox.write(
        "demand.csv",
        sandbox.read("demand.csv").replace("other", "othre"),
    );
    sandbox.refuses(
        "ems plan scenario.toml",
        "demand.csv:3: there is no priority `othre`",
    );
}
