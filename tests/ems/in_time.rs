//! The share in time, its plans, ceilings and least fleets, against the hypercube's equations.

use std::time::Duration;

use perron::ems::{self, Outcome, Plan, Scenario};
use perron::{Options, Status};
use serde_json::{Value, json};

use crate::hypercube::Service;
use crate::sandbox::{SITES, Sandbox, number};

/// What the planner's own equations, and its plans, may be off by.
const EXACT: f64 = 1e-7;
const NEAR_BEST: f64 = 5e-4;

fn deployment<'a>(sandbox: &Sandbox, scenario: &'a Scenario, vehicles: &[u32]) -> Plan<'a> {
    let rows = (vehicles.iter().enumerate()).map(|(site, count)| format!("{site},{count}\n"));
    let table = format!("site,vehicles\n{}", rows.collect::<String>());
    let file = sandbox.write("given.csv", table).path("given.csv");
    Plan::read(file, scenario).unwrap().0
}

fn threads(count: usize) -> Options {
    Options::builder().threads(count).build().unwrap()
}

fn hurried() -> Options {
    let options = Options::builder().time_limit(Duration::ZERO);
    options.build().unwrap()
}

/// Checks the outcome's own figures, and returns its plan's true share.
fn confirm(service: &Service, outcome: &Outcome) -> f64 {
    let vehicles = service.vehicles_of(&outcome.plan);
    let (share, solution) = (service.share(&vehicles), &outcome.solution);
    assert!(outcome.plan.faults().is_empty());
    assert!((outcome.score.shares.in_time - share).abs() < EXACT);
    assert!((solution.objective.unwrap() / service.calls() - (1.0 - share)).abs() < EXACT);
    let ceiling = 1.0 - solution.bound.unwrap() / service.calls();
    assert!((outcome.possible_gain() - (ceiling - share)).abs() < EXACT);
    share
}

#[test]
fn any_small_deployment_gets_the_share_of_the_vehicles_that_it_places() {
    let sandbox = Sandbox::new();
    for seed in 0..60 {
        let service = Service::random(seed, 9, 4, 5);
        let scenario = service.scenario(&sandbox);
        let mut random = fastrand::Rng::with_seed(seed);
        // From none to well over the fleet.
        let vehicles = [(); 4].map(|_| random.u32(0..3));
        let shares = deployment(&sandbox, &scenario, &vehicles).score().shares;
        let expected = service.share(&vehicles);
        assert!((shares.in_time - expected).abs() < EXACT, "seed {seed}");
        assert!(shares.in_time_high - shares.in_time_low < EXACT);
    }
}

/// Fourteen sites in use have more states than the planner solves.
#[test]
fn sampled_and_simulated_shares_agree_with_the_equations() {
    let sandbox = Sandbox::new();
    for seed in 0..3 {
        let service = Service::random(seed, 12, 14, 14);
        let (scenario, expected) = (service.scenario(&sandbox), service.share(&[1; 14]));
        let plan = deployment(&sandbox, &scenario, &[1; 14]);
        let (shares, run) = (plan.score().shares, plan.simulate(5000, &threads(1)));
        let run = run.unwrap().overall;
        for (share, width, widest) in [
            (
                shares.in_time,
                shares.in_time_high - shares.in_time_low,
                1e-3,
            ),
            (run.in_time, run.high - run.low, 6e-3),
        ] {
            assert!((1e-5..widest).contains(&width), "seed {seed}: {width}");
            assert!((share - expected).abs() < width, "seed {seed}");
        }
    }
}

#[test]
fn small_scenarios_get_the_proven_best_plan_under_every_limit() {
    let (sandbox, mut unmet) = (Sandbox::new(), 0);
    for seed in 0..80 {
        let service = Service::random(seed, 7, 5, 2 + seed as u32 % 4).with_limits(seed);
        let scenario = service.scenario(&sandbox);
        let (shortfall, best) = service.optimum(service.fleet);
        let outcome = ems::plan(&scenario, &threads(1 + seed as usize % 2), |_| {}).unwrap();
        let found = service.shortfall(&service.vehicles_of(&outcome.plan));
        assert_eq!(found, shortfall, "seed {seed}");
        assert!(confirm(&service, &outcome) > best - EXACT, "seed {seed}");
        assert_eq!(outcome.solution.status, Status::Optimal, "seed {seed}");
        let warnings = ems::Report::new(&outcome, None).warnings().concat();
        assert_eq!(warnings.contains("`required`"), shortfall.0 > 0);
        unmet += shortfall.0;
    }
    assert!(unmet > 0);
}

#[test]
fn the_search_finds_the_best_of_too_many_plans_to_list() {
    let sandbox = Sandbox::new();
    for seed in 0..2 {
        let mut service = Service::random(seed, 70, 17, 6);
        service.sites.iter_mut().for_each(|it| it.capacity = 1);
        let scenario = service.scenario(&sandbox);
        let outcome = ems::plan(&scenario, &threads(2), |_| {}).unwrap();
        let best = service.optimum(6).1;
        assert!(
            confirm(&service, &outcome) > best - NEAR_BEST,
            "seed {seed}"
        );
        assert!(outcome.ceiling() > best);
        assert_eq!(outcome.solution.status, Status::Feasible, "seed {seed}");
    }
}

#[test]
fn no_plan_passes_the_ceiling_whatever_the_time_or_the_objective() {
    let (sandbox, mut telling) = (Sandbox::new(), 0);
    for seed in (1..120).step_by(2) {
        let service = Service::random(seed, 7, 5, 2 + seed as u32 % 5).with_limits(seed);
        let scenario = service.scenario(&sandbox);
        let best = service.optimum(service.fleet).1;
        let outcome = ems::plan(&scenario, &hurried(), |_| {}).unwrap();
        let share = confirm(&service, &outcome);
        assert!(outcome.ceiling() > best - EXACT, "seed {seed}");
        assert!(outcome.solution.status != Status::Optimal || share > best - EXACT);

        let cover = sandbox.json("ems plan . --objective cover");
        assert!(number(&cover["ceiling"]) > best - EXACT, "seed {seed}");
        telling += usize::from(number(&cover["ceiling"]) < best + 0.1);
    }
    assert!(telling > 30, "{telling}");
}

#[test]
fn the_least_fleet_and_the_sizes_ruled_out_are_true() {
    let sandbox = Sandbox::new();
    for seed in (1..24).step_by(2) {
        let service = Service::random(seed, 7, 4, 2).with_limits(seed);
        let scenario = service.scenario(&sandbox);
        let bests: Vec<_> = (1..=6).map(|fleet| service.optimum(fleet).1).collect();
        let target = bests[3] - 1e-4;
        let least = 1 + bests.iter().position(|&it| it >= target).unwrap() as u32;
        let full = ems::frontier(&scenario, 1..=6, Some(target), &threads(2)).unwrap();
        assert_eq!(full.least_fleet, Some(least), "seed {seed}");
        assert_eq!(full.ruled_out, (1..least).collect::<Vec<_>>());

        let quick = ems::frontier(&scenario, 1..=6, Some(target), &hurried()).unwrap();
        assert!(quick.ruled_out.iter().all(|&it| it < least), "seed {seed}");
        assert!(quick.least_fleet.is_none() || confirm(&service, &quick.outcome) >= target);
        let shares = quick.points.iter().filter_map(|it| it.shares);
        assert!(shares.map(|it| it.in_time).is_sorted(), "seed {seed}");
    }
}

#[test]
fn a_sampled_least_fleet_reaches_its_target_on_fresh_calls_in_every_period() {
    let sandbox = Sandbox::new();
    sandbox.text("generate ems --zones 150 --sites 40 --periods 2 --vehicles 20 --out made");
    let answer = sandbox.json("ems frontier made --vehicles 14..40 --target 0.85 --time-limit 3");
    let points = answer["frontier"].as_array().unwrap().iter();
    let shares = points.filter_map(|it| it["shares"]["in_time"].as_f64());
    assert!(shares.clone().count() > 20 && shares.is_sorted());
    let sizes = ["ruled_out", "not_ruled_out"].map(|key| answer[key].as_array().unwrap().len());
    assert_eq!(answer["least_fleet"], 14 + sizes[0] + sizes[1]);

    let rows = answer["plan"]
        .as_object()
        .unwrap()
        .iter()
        .flat_map(|period| {
            let sites = period.1.as_object().unwrap().iter();
            sites.map(move |(site, count)| format!("{},{site},{count}\n", period.0))
        });
    let table = format!("period,site,vehicles\n{}", rows.collect::<String>());
    let flags = format!("--vehicles {} --gap 1 --seed 7", answer["least_fleet"]);
    let fresh = (sandbox.write("least.csv", table)).json(&format!(
        "ems evaluate made {flags} least.csv --simulate 3000"
    ));
    assert!(number(&fresh["simulation"]["high"]) >= 0.85);
    for (number, period) in fresh["periods"].as_array().unwrap().iter().enumerate() {
        let printed = &answer["periods"][number]["shares"]["in_time"];
        let shares = [printed, &period["simulation"]["in_time"]].map(self::number);
        assert!((shares[0] - shares[1]).abs() < 0.005, "{shares:?}");
    }
}

#[test]
fn the_best_plan_is_never_worse_than_the_given_one() {
    let sandbox = Sandbox::new();
    for seed in 0..20 {
        let service = Service::random(seed, 12, 6, 4);
        let scenario = service.scenario(&sandbox);
        let mut plans = service.plans(5);
        plans.sort_by_cached_key(|it| service.share(it).to_bits());
        let best = plans.last().unwrap();
        let outcome = deployment(&sandbox, &scenario, best).improve(&hurried(), |_| {});
        assert!(confirm(&service, &outcome.unwrap()) > service.share(best) - EXACT);
    }
}

#[test]
fn a_poor_deployment_is_bettered_at_once_whatever_the_scenarios_fleet() {
    let sandbox = Sandbox::with_town();
    // Three vehicles could not keep up with the town's calls.
    let files = "examples/town examples/town/today.csv";
    let answer = sandbox.json(&format!("ems evaluate {files} --vehicles 3 --time-limit 0"));
    let shares = [&answer, &answer["best"]].map(|it| number(&it["shares"]["in_time"]));
    assert!(shares[1] > shares[0] + 0.15, "{shares:?}");
}

#[test]
fn an_overloaded_hour_does_not_rule_a_fleet_out() {
    let sandbox = Sandbox::new();
    let demand = "id,lat,lon,period,rate\na,45,9.5,00-23,1\na,45,9.5,23-24,7\n";
    sandbox
        .write("demand.csv", demand)
        .write("sites.csv", "id,lat,lon\ns,45,9.5\n");
    // Three vehicles answer nearly all of the 23 calls in 30 that come in the quiet hours.
    let answer = sandbox.json("ems frontier . --vehicles 1..5 --target 0.75");
    assert_eq!(
        (&answer["ruled_out"], &answer["not_ruled_out"]),
        (&json!([1, 2]), &json!([3]))
    );
}

#[test]
fn crowded_sites_do_no_worse_than_a_spread_in_proportion_to_calls() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", SITES.replace("facility,2", "post,"));
    sandbox.write(
        "spread.csv",
        "site,vehicles\nCittà,1200\n007,600\nNord,200\n",
    );
    let shares = [
        "plan . --time-limit 3",
        "evaluate . spread.csv --time-limit 0",
    ]
    .map(|command| {
        let answer = sandbox.json(&format!("ems {command} --vehicles 2000 --busy 0.85"));
        number(&answer["shares"]["in_time"])
    });
    assert!(shares[0] > shares[1] - 0.005, "{shares:?}");
}

#[test]
fn the_worst_served_areas_are_whole_districts() {
    let sandbox = Sandbox::new();
    // Ten districts of three zones, of which the last two lie beyond the site's reach.
    let zone = |it: usize| {
        let (lat, rate) = (45.0 + 0.0015 * it as f64, 0.01 * (1 + it / 27) as f64);
        format!("z{it},District {},{lat},9.5,{rate}\n", it / 3)
    };
    let zones: String = (0..30).map(zone).collect();
    sandbox.write("demand.csv", format!("id,name,lat,lon,rate\n{zones}"));
    sandbox
        .write("sites.csv", "id,lat,lon\ns,45,9.5\n")
        .text("ems plan . --report page.html");
    let page = sandbox.read("page.html");
    let table = page
        .split("Worst-served areas")
        .nth(1)
        .unwrap()
        .split("</table>")
        .next()
        .unwrap();
    let named: Vec<_> = table
        .split("District ")
        .skip(1)
        .map(|it| &it[..1])
        .collect();
    assert_eq!(named, ["9", "8"]);
    assert!(
        table.contains("3 zones") && table.contains("<td>526</td>"),
        "{table}"
    );
}

#[test]
fn zones_on_the_map_have_their_own_shares() {
    let (sandbox, service) = (Sandbox::new(), Service::random(3, 9, 4, 5));
    let scenario = service.scenario(&sandbox);
    let best = ems::plan(&scenario, &threads(1), |_| {}).unwrap();
    for table in ["demand.csv", "sites.csv"] {
        let text = sandbox.read(table).replace('\n', ",45,9\n");
        sandbox.write(table, text.replacen(",45,9", ",lat,lon", 1));
    }
    sandbox.text("ems plan . --geojson map.json");
    let map: Value = serde_json::from_str(&sandbox.read("map.json")).unwrap();
    let expected = service.by_zone(&service.vehicles_of(&best.plan));
    for (zone, expected) in expected.into_iter().enumerate() {
        let found = number(&map["features"][zone]["properties"]["in_time"]);
        assert!((found - expected).abs() < 1e-4, "zone {zone}");
    }
}

#[test]
fn periods_weigh_by_their_length() {
    let sandbox = Sandbox::new();
    for (periods, flag) in [
        (["00-08", "08-24"], ""),
        (["night", "day"], "--period-hours night=8,day=16"),
    ] {
        let [night, day] = periods;
        let demand = format!("id,lat,lon,period,rate\na,45,9.5,{night},1\na,45,9.5,{day},4\n");
        let answer = (sandbox.write("demand.csv", demand)).json(&format!("ems plan . {flag}"));
        let [night, day] = [0, 1].map(|it| number(&answer["periods"][it]["shares"]["in_time"]));
        let share = (8.0 * night + 64.0 * day) / 72.0;
        assert!(night > day + 0.05);
        assert!((number(&answer["shares"]["in_time"]) - share).abs() < 1e-12);
        assert!((number(&answer["objective"]) - 3.0 * (1.0 - share)).abs() < 1e-12);
        assert_eq!(answer["warnings"], json!([]));
    }
    sandbox.refuses(
        "ems plan . --period-hours day=16",
        "no number for period `night`",
    );
}

#[test]
fn periods_with_the_same_calls_move_no_vehicle() {
    let sandbox = Sandbox::new();
    sandbox.text("generate ems --zones 120 --sites 60 --vehicles 18 --out made");
    let demand = sandbox.read("made/demand.csv");
    let (header, rows) = demand.split_once('\n').unwrap();
    let copies = ["a", "b", "c"].map(|period| rows.replace('\n', &format!(",{period}\n")));
    let header = header.replace("period", "spare");
    sandbox.write(
        "made/demand.csv",
        format!("{header},period\n{}", copies.concat()),
    );
    let answer = sandbox.json("ems plan made");
    assert_eq!(answer["periods"].as_array().unwrap().len(), 3);
    assert_eq!(answer["moves"], 0);
}

#[test]
fn one_seed_gives_one_plan_and_one_share_on_any_threads() {
    let sandbox = Sandbox::new();
    let scenario = Service::random(5, 20, 10, 20).scenario(&sandbox);
    let [one, two] = [1, 2].map(|it| ems::plan(&scenario, &threads(it), |_| {}).unwrap());
    assert!(one.plan.sites().eq(two.plan.sites()));
    assert_eq!(one.score, two.score);
}

#[test]
fn the_papers_method_implies_its_program() {
    let sandbox = Sandbox::new();
    let cover = sandbox.json("ems plan . --objective cover");
    let paper = sandbox.json("ems plan . --method paper");
    assert!((number(&paper["objective"]) - number(&cover["objective"])).abs() < 1e-12);
    sandbox.refuses("ems plan . --method paper --objective in-time", "cannot go");
    sandbox.refuses("ems plan . --objective best", "not `in-time` or `cover`");
}
