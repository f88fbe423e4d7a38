//! An answer claims no more than is known, and says where it falls short.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number};

fn warns(answer: &Value, expected: &str) -> bool {
    answer["warnings"].to_string().contains(expected)
}

/// At level 1 the best plan staffs all three sites, though the busiest zone gains more
/// from a further vehicle than the quietest does from its first.
#[test]
fn the_least_fleet_is_that_of_the_best_share_among_all_plans() {
    let sandbox = Sandbox::new();
    let keys = "--reliability 0 --busy 0.5";
    let share = |[a, b, c]: [u32; 3]| {
        sandbox.write(
            "given.csv",
            format!("site,vehicles\nCittà,{a}\n007,{b}\nNord,{c}\n"),
        );
        let answer = sandbox.json(&format!("ems evaluate . given.csv --vehicles 3 {keys}"));
        number(&answer["shares"]["in_time"])
    };
    let plans = (0..=2).flat_map(|a| (0..=3 - a).map(move |b| [a, b, 3 - a - b]));
    let best = plans.map(share).fold(0.0, f64::max);
    assert!(best > share([1, 1, 1]) + 0.01);
    let frontier = |target: f64| format!("ems frontier . --vehicles 1..6 {keys} --target {target}");
    for (target, least) in [(best - 1e-3, 3), (best + 1e-3, 4)] {
        let answer = sandbox.json(&frontier(target));
        assert_eq!(answer["least_fleet"], least);
        assert_eq!(answer["not_ruled_out"], json!([]));
        assert!(number(&answer["shares"]["in_time"]) >= target);
    }
    let hurried = sandbox.text(&format!("{} --time-limit 0", frontier(best + 1e-3)));
    assert!(
        hurried.replace('\n', " ").contains("is not ruled out"),
        "{hurried}"
    );
    assert!(!hurried.contains("It takes"));
}

#[test]
fn unmet_requirements_are_named() {
    let sandbox = Sandbox::new();
    for calls in ["0.001", "0"] {
        let demand =
            format!("id,lat,lon,calls_per_hour,required\na,45.1,9.5,3,\nc,45.2,9.5,{calls},2\n");
        sandbox.write("demand.csv", demand);
        let answer = sandbox.json("ems plan . --vehicles 3 --report page.html --objective cover");
        assert!(warns(&answer, "`c` has 0 of 2"), "{answer}");
        assert!(sandbox.read("page.html").contains("c has 0 of 2"));
        let answer = sandbox.json("ems plan . --vehicles 3");
        assert_eq!(answer["plan"]["all"]["Nord"], 2);
        assert_eq!(answer["warnings"], json!([]));
    }
    sandbox.write(
        "sites.csv",
        "id,lat,lon,minimum\ns,45.1,9.5,\nn,45.2,9.5,2\n",
    );
    assert_eq!(sandbox.json("ems plan .")["warnings"], json!([]));
}

#[test]
fn capacities_below_the_fleet_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sites.csv",
        "id,lat,lon,kind,capacity\na,45,9.5,facility,2\nb,45.1,9.5,facility,1\nc,45.2,9.5,post,1\n",
    );
    assert_eq!(sandbox.json("ems plan .")["warnings"], json!([]));
    for (command, expected) in [
        ("plan . --vehicles 5", "only 4 of 5 vehicles"),
        ("plan . --max-facilities 1", "only 3 of 4 vehicles"),
        ("frontier . --vehicles 3..6", "only 4 of 6 vehicles"),
    ] {
        assert!(warns(&sandbox.json(&format!("ems {command}")), expected));
    }
}

#[test]
fn a_simulation_out_of_time_reports_the_days_it_did() {
    let sandbox = Sandbox::new();
    sandbox.write("today.csv", "site,vehicles\nNord,4\n");
    let answer = sandbox.json("ems evaluate . today.csv --simulate 1000000 --time-limit 0");
    let (given, best) = (&answer["simulation"], &answer["best"]["simulation"]);
    assert!(number(&given["days"]) < 1e6 && warns(&answer, "of 1,000,000 days"));
    assert_eq!(
        (&given["days"], &given["calls"]),
        (&best["days"], &best["calls"])
    );
    let again = sandbox.json(&format!(
        "ems evaluate . today.csv --simulate {}",
        given["days"]
    ));
    assert_eq!(&again["simulation"], given);
}

#[test]
fn a_cancelled_simulation_stops() {
    let sandbox = Sandbox::new();
    let scenario = perron::ems::Scenario::read(sandbox.path("scenario.toml")).unwrap();
    let token = perron::CancelToken::new();
    token.cancel();
    let options = perron::Options::builder()
        .cancel_token(token)
        .build()
        .unwrap();
    let best = perron::ems::plan(&scenario, &options, |_| {}).unwrap();
    let days = best.plan.simulate(1_000_000, &options).unwrap().days;
    assert!((1..1_000_000).contains(&days));
}
