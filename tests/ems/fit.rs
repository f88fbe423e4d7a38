//! Scenarios fitted to logs whose truth is known.

use std::collections::HashMap;

use serde_json::Value;

use crate::sandbox::{Sandbox, number};

const FIT: &str =
    "ems fit calls.csv --sites sites.csv --out fitted --time-limit 1 --period-hours 24";

fn assert_figures(answer: &Value, expected: &[(&str, f64)], tolerance: f64) {
    for (key, value) in expected {
        let found = answer["figures"][key].as_f64().unwrap_or(f64::NAN);
        assert!(
            (found - value).abs() <= tolerance * value,
            "{key}: {}",
            answer["figures"]
        );
    }
}

#[test]
fn a_fit_recovers_the_scenario_that_wrote_its_log() {
    let sandbox = Sandbox::with_town();
    let priorities = "urgent={share=0.6,standard_minutes=10},other={share=0.4,standard_minutes=15,delay_minutes=4,scene_minutes=22}";
    let (town, today) = ("examples/town/service.toml", "examples/town/today.csv");
    sandbox.text(&format!(
        "ems evaluate {town} {today} --speed-kmh 33 --priorities {priorities} --simulate 300 --write-log calls.csv --time-limit 0"
    ));
    sandbox.write("sites.csv", sandbox.read("examples/town/sites.csv"));
    let answer = sandbox.json(&format!(
        "{FIT} --deployment {today} --hospitals examples/town/hospitals.csv --cell-metres 200"
    ));
    let expected = [
        ("vehicles", 10.0),
        ("speed_kmh", 33.0),
        ("drive_start_minutes", 0.0),
        ("transported", 0.75),
        ("handover_minutes", 25.0),
        ("urgent.share", 0.6),
        ("urgent.delay_minutes", 1.5),
        ("other.delay_minutes", 4.0),
        ("urgent.scene_minutes", 15.0),
        ("other.scene_minutes", 22.0),
    ];
    assert_figures(&answer, &expected, 0.03);
    assert!(
        answer["simulated"]["priorities"]
            .as_object()
            .unwrap()
            .keys()
            .eq(["urgent", "other"])
    );
    assert!(number(&answer["smoothed"]) < 0.05);

    // The folder holds that very scenario, spreads included.
    let again = sandbox.json(&format!("ems evaluate fitted {today} --time-limit 0"));
    let replayed = sandbox.json(&format!("ems evaluate fitted {today} --replay calls.csv"));
    for (priority, minutes) in [("urgent", 5), ("urgent", 10), ("other", 10), ("other", 15)] {
        let share = |it: &Value| number(&it["priorities"][priority]["within_minutes"][minutes - 1]);
        for ours in [&answer["simulated"], &again, &replayed] {
            assert!(
                (share(ours) - share(&answer["observed"])).abs() < 0.02,
                "{priority} {minutes}"
            );
        }
    }
}

#[test]
fn a_short_log_is_smoothed_and_its_plan_quotes_the_held_out_days() {
    let sandbox = Sandbox::with_town();
    let log = "examples/town/calls.csv --to 2025-03-06 --cell-metres 200 --period-hours 24";
    let keys = "--sites examples/town/sites.csv --vehicles 8 --standard-minutes 5 --speed-kmh 30 --service-minutes 30";
    let plain = "--arrived-column none --departed-column none --dispatched-column none --priority-column none";
    let answer = sandbox.json(&format!(
        "ems fit {log} {keys} {plain} --out fitted --time-limit 5"
    ));
    let counted = sandbox.json(&format!("ems demand {log} --out counted.csv"));
    let rates = [&answer, &counted].map(|it| number(&it["calls_per_hour"]["all"]));
    assert!((rates[0] - rates[1]).abs() < 1e-9 && number(&answer["smoothed"]) > 0.8);
    // The days that neither has seen are the judge, by the squared errors of the zones' rates.
    sandbox.text(&format!(
        "ems demand {} --out later.csv",
        log.replace("--to 2025-03-06", "--from 2025-03-07")
    ));
    let rates = |file: &str| -> HashMap<String, f64> {
        let row = |row: &str| {
            let cells: Vec<_> = row.split(',').collect();
            (cells[0].to_owned(), cells[4].parse().unwrap())
        };
        sandbox.read(file).lines().skip(1).map(row).collect()
    };
    let squares = |file: &str| {
        let mut errors = rates("later.csv");
        (rates(file).into_iter()).for_each(|(zone, rate)| *errors.entry(zone).or_default() -= rate);
        errors.values().map(|it| it * it).sum::<f64>()
    };
    assert!(squares("fitted/demand.csv") < 0.5 * squares("counted.csv"));

    let held_out = &answer["held_out"];
    let loss = (number(&held_out["promised"]) - number(&held_out["in_time"])).max(0.0);
    assert_eq!(held_out["from"], "2025-03-05");
    assert!((number(&answer["figures"]["held_out_loss"]) - loss).abs() < 1e-4);
    let command = "ems plan fitted --held-out-loss 0.1 --time-limit 0";
    let plan = sandbox.json(command);
    assert!((number(&plan["held_out"]) + 0.1 - number(&plan["shares"]["in_time"])).abs() < 1e-9);
    assert!(
        sandbox
            .text(command)
            .replace('\n', " ")
            .contains("10.0 points less on the days that were held out")
    );
}

/// The first call has a second vehicle, and the last runs past midnight.
const LOG: &str = "Incident,Call received,Lat,Lon,Unit Assigned,En Route,At Scene,Depart Scene,At Destination,Unit Clear
1,2025-01-20 10:00,45.0,9.5,10:01,10:02,10:12,,,10:21
1,2025-01-20 10:00,45.0,9.5,10:01,10:02,10:08,10:28,10:38,11:08
2,2025-01-20 14:00,45.1,9.5,14:03,14:04,14:10,,,14:20
3,2025-01-20 23:50,45.2,9.5,23:52,23:53,23:59,00:29,00:39,00:49
";

#[test]
fn the_steps_are_read_from_times_of_day_and_from_several_rows() {
    let sandbox = Sandbox::new();
    sandbox
        .write("calls.csv", LOG)
        .write("today.csv", "site,vehicles\n007,3\n");
    let answer = sandbox.json(&format!(
        "{FIT} --deployment today.csv --id-column Incident"
    ));
    let expected = [
        ("delay_minutes", 3.0),
        ("scene_minutes", 20.0),
        ("transported", 2.0 / 3.0),
        ("handover_minutes", 20.0),
        // Turnout, the second vehicle, and two drives to a hospital.
        ("other_minutes", (3.0 + 20.0 + 20.0) / 3.0),
    ];
    assert_figures(&answer, &expected, 1e-3);
    assert_eq!(answer["observed"]["response"]["mean_minutes"], 9.0);

    sandbox.write("calls.csv", LOG.replace("Depart Scene", "Arrival"));
    sandbox.refuses(FIT, "--arrived-column Arrival");
    sandbox.refuses(
        &format!("{FIT} --arrived-column Lat"),
        "cannot be times that soon follow",
    );
}

#[test]
fn a_log_without_steps_invents_nothing_and_no_edit_is_lost() {
    let sandbox = Sandbox::new();
    let rows = LOG
        .lines()
        .map(|it| it.split(',').take(4).collect::<Vec<_>>().join(",") + "\n");
    sandbox.write("calls.csv", rows.collect::<String>());
    let answer = sandbox.json(FIT);
    assert!(
        answer["simulated"].is_null()
            && answer["warnings"].to_string().contains("`service_minutes`")
    );
    sandbox.refuses("ems plan fitted", "the scenario still needs");
    sandbox.text(&format!(
        "{FIT} --vehicles 2 --speed-kmh 30 --service-minutes 40"
    ));
    sandbox.text("ems plan fitted");
    let edited = sandbox
        .read("fitted/scenario.toml")
        .replace("vehicles = 2", "vehicles = 3");
    sandbox
        .write("fitted/scenario.toml", &edited)
        .refuses(FIT, "would be lost");
    assert_eq!(sandbox.read("fitted/scenario.toml"), edited);
}

/// The town's log, with the cells of each row edited.
fn town_log(edit: impl Fn(usize, &mut Vec<&str>)) -> Sandbox {
    let sandbox = Sandbox::with_town();
    let row = |(number, row): (usize, &str)| {
        let mut cells: Vec<_> = row.split(',').collect();
        edit(number, &mut cells);
        cells.join(",") + "\n"
    };
    let log = sandbox.read("examples/town/calls.csv");
    sandbox.write(
        "calls.csv",
        log.lines().enumerate().map(row).collect::<String>(),
    );
    sandbox.write("sites.csv", sandbox.read("examples/town/sites.csv"));
    sandbox
}

fn fit_town(sandbox: &Sandbox, flags: &str) -> Value {
    let given = "--deployment examples/town/today.csv --hospitals examples/town/hospitals.csv --standard-minutes 10";
    sandbox.json(&format!("{FIT} {given} --to 2025-03-14 {flags}"))
}

fn agrees(answer: &Value) -> bool {
    !answer["warnings"]
        .to_string()
        .contains("does not reproduce")
}

#[test]
fn quirks_of_exports_leave_the_figures_alone() {
    let expected = [
        ("scene_minutes", 15.0),
        ("transported", 0.75),
        ("handover_minutes", 25.0),
    ];
    let edits: [fn(usize, &mut Vec<&str>); 3] = [
        |_, cells| {
            cells
                .iter_mut()
                .filter(|it| it.is_empty())
                .for_each(|it| *it = "1900-01-01 00:00:00")
        },
        |row, cells| {
            cells[5..]
                .iter_mut()
                .filter(|_| row % 4 == 1)
                .for_each(|it| *it = "")
        },
        |row, cells| {
            cells.remove(6);
            cells[7] = if row == 0 { "Departed" } else { cells[7] };
        },
    ];
    for edit in edits {
        assert_figures(&fit_town(&town_log(edit), ""), &expected, 0.08);
    }
}

#[test]
fn keys_that_are_given_are_not_counted_twice_and_a_wrong_one_is_noticed() {
    let sandbox = town_log(|_, cells| {
        cells.drain(8..10);
        cells.drain(5..7);
    });
    let given = "--delay-minutes 1.5 --transported 0.75 --handover-minutes 25 --drive-start-minutes 1 --drive-factor 1";
    let answer = fit_town(&sandbox, given);
    assert!(agrees(&answer), "{}", answer["warnings"]);
    assert_figures(&answer, &[("scene_minutes", 15.0)], 0.2);
    assert!(!agrees(&fit_town(
        &sandbox,
        "--speed-kmh 90 --drive-factor 1 --drive-start-minutes 0"
    )));
    // Without the end of a call the driving is not fitted, so no speed is written.
    fit_town(&sandbox, "--free-column none");
    assert!(!sandbox.read("fitted/scenario.toml").contains("speed_kmh"));
}

#[test]
fn priorities_keep_their_places_and_their_own_figures() {
    let sandbox = town_log(|row, cells| {
        cells[3] = match (row, cells[4]) {
            (0, _) => "Category",
            (_, "South" | "West") => "C1",
            _ => "C3",
        };
    });
    let answer = fit_town(
        &sandbox,
        "--priorities C1={},C3={delay_minutes=1.5,delay_spread=0.4}",
    );
    assert!(agrees(&answer), "{}", answer["warnings"]);
    let command = "ems evaluate fitted examples/town/today.csv --time-limit 0 --delay-minutes 1.5";
    let plain = sandbox.json(command);
    let share = number(&plain["priorities"]["C1"]["in_time"]);
    let targeted = sandbox.json(&format!("{command} --priorities C1={{target=0.1}},C3={{}}"));
    assert_eq!(targeted["priorities"]["C1"]["in_time"], share);
    assert!(share + 0.1 < number(&plain["priorities"]["C3"]["in_time"]));
}
