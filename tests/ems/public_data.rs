//! The public scenarios and call logs, against their recorded figures.

use std::time::Duration;

use perron::ems::{self, CallLog, Report, Scenario, Settings};
use perron::{Method, Options, Status};

use crate::common::{close, data};
use crate::sandbox::Sandbox;

/// The scenario under the objective `cover`, the best recorded objective and the best recorded bound.
fn recorded(name: &str) -> Option<(Scenario, f64, f64)> {
    let table = std::fs::read_to_string(data("ems/reference.csv")?).unwrap();
    let rows = table
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| row[0] == name).collect();
    let column = |at: usize| {
        rows.iter()
            .filter_map(move |row| row[at].parse::<f64>().ok())
    };
    let mut settings = Settings::read(&data(&format!("ems/{name}"))?).unwrap();
    settings.set("objective", "cover").unwrap();
    Some((
        Scenario::load(&settings).unwrap(),
        column(5).reduce(f64::min).unwrap(),
        column(6).reduce(f64::max).unwrap(),
    ))
}

fn assert_optimal(name: &str, method: Method) {
    let Some((scenario, optimum, _)) = recorded(name) else {
        return;
    };
    let options = Options::builder().method(method).gap(1e-7).build().unwrap();
    let solution = ems::plan(&scenario, &options, |_| {}).unwrap().solution;
    assert_eq!(
        (solution.status, solution.reason),
        (Status::Optimal, None),
        "{name}"
    );
    assert!(close(solution.objective.unwrap(), optimum), "{name}");
}

#[test]
fn the_papers_sizes_reach_the_recorded_optima() {
    assert_optimal("paper/ten", Method::Auto);
    assert_optimal("paper/thirty", Method::Auto);
    assert_optimal("paper/ten", Method::Paper);
}

#[test]
fn every_city_gets_a_valid_plan_and_bound() {
    for city in [
        "austin",
        "edmonton",
        "manhattan",
        "san_francisco",
        "utrecht",
    ] {
        let Some((scenario, optimum, _)) = recorded(&format!("city/{city}")) else {
            return;
        };
        let options = Options::builder().time_limit(Duration::from_secs(1));
        let outcome = ems::plan(&scenario, &options.build().unwrap(), |_| {}).unwrap();
        assert_eq!(outcome.plan.faults(), [""; 0], "{city}");
        assert_eq!(outcome.solution.reason, None, "{city}");
        assert!(outcome.score.objective >= optimum * (1.0 - 1e-6), "{city}");
        assert!(
            outcome.solution.bound.unwrap() <= optimum * (1.0 + 1e-6),
            "{city}"
        );
    }
}

/// `in_time.csv` has the share of the covering plan, and of a plain search's, from another simulator.
#[test]
fn shares_in_time_match_the_recorded_ones() {
    let Some(table) = data("ems/in_time.csv") else {
        return;
    };
    let table = std::fs::read_to_string(table).unwrap();
    for name in ["paper/ten", "city/san_francisco", "city/utrecht"] {
        let row = table.lines().find(|it| it.starts_with(name)).unwrap();
        let figure = |at: usize| row.split(',').nth(at).unwrap().parse::<f64>().unwrap();
        let share = |scenario: Scenario| {
            let best = ems::plan(&scenario, &Options::default(), |_| {}).unwrap();
            100.0 * best.score.shares.in_time
        };
        let covering = share(recorded(name).unwrap().0);
        assert!((covering - figure(2)).abs() < 0.2, "{name}: {covering}");
        let best = share(Scenario::read(data(&format!("ems/{name}")).unwrap()).unwrap());
        assert!((best - figure(3)).abs() < 0.1, "{name}: {best}");
    }
}

#[test]
fn italy_has_a_first_plan_and_a_small_page() {
    let Some((scenario, best, bound)) = recorded("large/italy") else {
        return;
    };
    let options = Options::builder()
        .time_limit(Duration::ZERO)
        .build()
        .unwrap();
    let outcome = ems::plan(&scenario, &options, |_| {}).unwrap();
    assert!((bound..1.2 * best).contains(&outcome.score.objective));
    assert!(outcome.solution.bound.unwrap() <= best);
    let sandbox = Sandbox::new();
    Report::new(&outcome, None)
        .write_html(sandbox.path("italy.html"))
        .unwrap();
    assert!(sandbox.read("italy.html").len() < 10_000_000);
}

/// spopt's notebook covers 875,247 of 955,113 people with four sites.
#[test]
fn maximal_covering_matches_the_published_figure() {
    let Some(folder) = data("ems/city/san_francisco") else {
        return;
    };
    let mut settings = Settings::read(&folder).unwrap();
    settings.set("vehicles", "4").unwrap();
    settings.set("busy", "0").unwrap();
    let scenario = Scenario::load(&settings).unwrap();
    let score = ems::plan(&scenario, &Options::default(), |_| {})
        .unwrap()
        .score;
    assert!(close(score.objective, 0.79866));
    assert!(close(score.shares.in_reach, 875_247.0 / 955_113.0));
}

#[test]
fn published_call_logs_are_read_without_flags() {
    let sandbox = Sandbox::new();
    for (city, rows, calls, dates, time) in [
        (
            "montgomery",
            20_000,
            20_000,
            ["2015-12-10", "2016-01-28"],
            "timeStamp",
        ),
        (
            "san_francisco",
            10_410,
            5_292,
            ["2020-04-07", "2020-04-20"],
            "Received DtTm",
        ),
    ] {
        let Some(log) = data(&format!("ems/calls/{city}/calls.csv")) else {
            return;
        };
        let out = sandbox.path("demand.csv");
        let summary = CallLog::default().write_demand(&log, &out).unwrap();
        assert_eq!((summary.rows, summary.calls), (rows, calls));
        assert_eq!(summary.dates, dates);
        assert_eq!(summary.columns[0], ("time", time.into()));
    }
}
