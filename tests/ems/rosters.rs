//! Rosters, against enumeration and Erlang's formula, and demand by the day of the week.

use perron::Options;
use perron::ems::{Roster, Scenario, Shifts};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number};

fn share(answer: &Value) -> f64 {
    number(&answer["shares"]["in_time"])
}

/// Two zones out of each other's reach, with a site at each, busy at different times.
fn two_villages() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", "id,lat,lon\na,45.0,9.5\nb,45.1,9.5\n");
    sandbox.write(
        "demand.csv",
        "id,lat,lon,period,calls_per_hour\na,45.0,9.5,08-20,1.2\nb,45.1,9.5,08-20,0.3\na,45.0,9.5,20-08,0.1\nb,45.1,9.5,20-08,0.4\n",
    );
    sandbox.write(
        "shifts.csv",
        "id,start,hours,cost\nday,08:00,12,10\nnight,20:00,12,17\nlate,14:00,12,11\n",
    );
    sandbox
}

#[test]
fn a_small_roster_is_the_best_of_all() {
    let sandbox = two_villages();
    let scenario = Scenario::read(sandbox.path("scenario.toml")).unwrap();
    let shifts = Shifts::read(sandbox.path("shifts.csv")).unwrap();
    let options = Options::builder()
        .threads(1)
        .time_limit(std::time::Duration::ZERO)
        .build()
        .unwrap();
    let (mut all, most_cost) = (Vec::new(), 58);
    for code in 0..4_u32.pow(6) {
        let crews: [_; 6] = std::array::from_fn(|it| code >> (2 * it) & 3);
        let cost: u32 = (0..6).map(|it| crews[it] * [10, 17, 11][it / 2]).sum();
        // Without a crew at night or by day, a sixth of the calls or more wait for hours.
        if cost <= most_cost && crews[0] + crews[1] > 0 && crews[2] + crews[3] > 0 {
            let row = |it: usize| {
                format!(
                    "{},{},{}\n",
                    ["day", "night", "late"][it / 2],
                    ["a", "b"][it % 2],
                    crews[it]
                )
            };
            sandbox.write(
                "one.csv",
                "shift,site,vehicles\n".to_owned() + &(0..6).map(row).collect::<String>(),
            );
            let (roster, _) =
                Roster::read(sandbox.path("one.csv"), &scenario, &shifts, &options).unwrap();
            all.push((f64::from(7 * cost), roster.outcome().score.shares.in_time));
        }
    }
    let best_for = |budget: f64| {
        all.iter()
            .filter(|it| it.0 <= budget)
            .map(|it| it.1)
            .fold(0.0, f64::max)
    };
    for budget in [47.0, 58.0].map(|it| 7.0 * it) {
        let answer = sandbox.json(&format!(
            "ems roster . --shifts shifts.csv --budget {budget}"
        ));
        assert!(number(&answer["cost"]) <= budget);
        assert!(
            (share(&answer) - best_for(budget)).abs() < 0.005,
            "{budget}: {} {answer}",
            best_for(budget)
        );
        // A target just below that share is met at the least cost that any roster has for it.
        let target = best_for(budget) - 0.008;
        let least = |above: f64| {
            all.iter()
                .filter(|it| it.1 >= target + above)
                .map(|it| it.0)
                .fold(f64::MAX, f64::min)
        };
        let answer = sandbox.json(&format!(
            "ems roster . --shifts shifts.csv --target {target}"
        ));
        assert!(
            (least(-0.003)..=least(0.003)).contains(&number(&answer["cost"])),
            "{target}: {answer}"
        );
        assert!(share(&answer) >= target);
    }
}

#[test]
fn crews_that_never_change_give_erlangs_share() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", "id,lat,lon\na,45.0,9.5\n");
    sandbox.write("demand.csv", "id,lat,lon,calls_per_hour\na,45.0,9.5,2\n");
    sandbox.write("shifts.csv", "id,start,hours\nall,7,24\n");
    sandbox.write("roster.csv", "shift,site,vehicles\nall,a,2\n");
    // With a load of 1 on two servers a third of the calls wait, for 30 minutes on average.
    let expected = 1.0 - (-8.0_f64 / 30.0).exp() / 3.0;
    let answer = sandbox.json("ems evaluate . roster.csv --shifts shifts.csv");
    // A crew that ends its shift on a call is one more for a moment.
    assert!(
        (-0.002..0.015).contains(&(share(&answer) - expected)),
        "{answer}"
    );
    assert_eq!(answer["crew_hours"], 336.0);
    assert!(
        (number(&answer["sites"]["a"]["busy"]) - 0.5).abs() < 0.005,
        "{answer}"
    );
}

#[test]
fn calls_wait_from_one_shift_into_the_next() {
    let sandbox = two_villages();
    sandbox.write("roster.csv", "shift,site,vehicles\nday,a,20\nday,b,20\n");
    let answer = sandbox.json("ems evaluate . roster.csv --shifts shifts.csv");
    // A quarter of the calls come at night, and only those of its last 8 minutes are in time.
    assert!(
        (share(&answer) - (0.75 + 0.25 * 8.0 / 720.0)).abs() < 0.004,
        "{answer}"
    );
    assert!(
        answer["warnings"]
            .to_string()
            .contains("no crew is on duty")
    );
    // A shift without crews parts no periods.
    assert_eq!(answer["periods"].as_array().unwrap().len(), 2);
    sandbox.refuses("ems evaluate . roster.csv", "add --shifts");
}

#[test]
fn a_weekend_has_crews_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", "id,lat,lon\na,45.0,9.5\n");
    sandbox.write(
        "shifts.csv",
        "id,start,hours,days\nweek,0,24,Mon-Fri\nend,0,24,sat sun\n",
    );
    let tables = [
        "id,lat,lon,day,calls_per_hour\na,45.0,9.5,Mon-Fri,0.2\na,45.0,9.5,Sat-Sun,8\n",
        "id,lat,lon,period,calls_per_hour\na,45.0,9.5,weekdays,0.2\na,45.0,9.5,weekend,8\n",
    ];
    for table in tables {
        sandbox.write("demand.csv", table);
        let answer = sandbox.json("ems roster . --shifts shifts.csv --target 90% --out roster.csv");
        // By Erlang's formula, seven crews have 94% at the weekend and six 83%; one has 92% in the week.
        assert_eq!(answer["roster"], json!({"week": {"a": 1}, "end": {"a": 7}}));
        assert_eq!(
            sandbox.read("roster.csv"),
            "shift,site,vehicles\nweek,a,1\nend,a,7\n"
        );
    }
    sandbox.write("roster.csv", "shift,site,vehicles\nweek,a,9\nend,a,3\n");
    let answer = sandbox.json("ems evaluate . roster.csv --shifts shifts.csv --time-limit 0");
    assert!(
        answer["warnings"]
            .to_string()
            .contains("faster than the crews can take them in Sat-Sun")
    );
    sandbox.refuses(
        "ems roster . --shifts shifts.csv --budget 5000",
        "needs a `cost`",
    );
}

#[test]
fn a_log_gives_each_day_of_the_week_its_rate() {
    let sandbox = Sandbox::new();
    // Two weeks from a Wednesday, with a call an hour, and two on Saturdays.
    let of_hour = |hour: usize| {
        let (day, hour) = (1 + hour / 24, hour % 24);
        let call = move |it| {
            format!(
                "2025-01-{day:02} {hour:02}:{}0,45.{hour:02},9.{day:02}\n",
                1 + 3 * it
            )
        };
        (0..1 + usize::from(day % 7 == 4)).map(call)
    };
    sandbox.write(
        "calls.csv",
        "time,lat,lon\n".to_owned() + &(0..14 * 24).flat_map(of_hour).collect::<String>(),
    );
    let answer = sandbox.json("ems demand calls.csv --weekly --period-hours 12 --out week.csv");
    let rates = answer["calls_per_hour"].as_object().unwrap();
    assert_eq!(rates.len(), 14);
    for (name, rate) in rates {
        assert!(
            (number(rate) - if name.starts_with("Sat") { 2.0 } else { 1.0 }).abs() < 1e-9,
            "{name}"
        );
    }
    sandbox.refuses(
        "ems demand calls.csv --weekly --to 2025-01-05 --out week.csv",
        "leave out --weekly",
    );
}

#[test]
fn a_target_out_of_reach_is_said_to_be_missed() {
    let sandbox = two_villages();
    sandbox.write("sites.csv", "id,lat,lon\na,45.0,9.5\n");
    let answer = sandbox.json("ems roster . --shifts shifts.csv --target 90% --time-limit 2");
    assert_eq!(
        (&answer["is_met"], &answer["status"]),
        (&json!(false), &json!("unknown"))
    );
    assert!(
        answer["warnings"]
            .to_string()
            .contains("no roster was found that reaches")
    );
}

#[test]
fn bad_shifts_and_budgets_are_refused_with_the_cause() {
    let sandbox = two_villages();
    sandbox.refuses(
        "ems roster . --shifts shifts.csv --crew-hours 10",
        "only to keep up",
    );
    for (rows, cause) in [
        ("a,25:00,8,\n", "a time of day"),
        ("a,7,0,\n", "above 0"),
        ("a,7,7.30,\n", "minutes or hundredths"),
        ("a,7,8,1-5\n", "must name days"),
        ("a,7,8,\nA,9,8,\n", "already above"),
    ] {
        sandbox.write("shifts.csv", format!("id,start,hours,days\n{rows}"));
        sandbox.refuses("ems roster . --shifts shifts.csv --target 0.5", cause);
    }
}
