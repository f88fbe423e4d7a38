//! The scenarios and plans in `tests/stored` keep the meaning that their release gave them.

use perron::ems::{Plan, Scenario, Settings};

use crate::sandbox::project;

#[test]
fn scenarios_and_plans_of_the_first_release_keep_their_meaning() {
    let folder = project("tests/stored/0.1");
    let (by_speed, by_times) = ([(0.4375 / 3.0, 2), (0.3125, 3)], [(0.3, 2); 2]);
    for (scenario, plan, objective, periods) in [
        ("by_speed", "plan", 0.110042790, by_speed),
        ("by_speed", "plan_by_column", 0.211666776, by_speed),
        ("by_list", "plan", 0.037371355, by_times),
        ("by_matrix", "plan", 0.037371355, by_times),
    ] {
        let mut settings = Settings::read(folder.join(format!("{scenario}.toml"))).unwrap();
        settings.set("objective", "cover").unwrap();
        let scenario = Scenario::load(&settings).unwrap();
        let (plan, _) = Plan::read(folder.join(format!("{plan}.csv")), &scenario).unwrap();
        assert!(plan.faults().is_empty());
        let score = plan.score();
        assert!((score.objective - objective).abs() < 1e-9, "{score:?}");
        let found = score.periods.iter().map(|it| (it.busy, it.level));
        assert_eq!(found.collect::<Vec<_>>(), periods);
        let run = plan.simulate(5000, &Default::default()).unwrap().overall;
        assert!((score.shares.in_time - run.in_time).abs() < run.high - run.low);
    }
}

#[test]
fn a_scenario_keeps_its_hours_and_its_objective() {
    let scenario = Scenario::read(project("tests/stored/hours")).unwrap();
    let (plan, _) = Plan::read(project("tests/stored/0.1/plan.csv"), &scenario).unwrap();
    let score = plan.score();
    assert!((score.objective - 0.110042790).abs() < 1e-9);
    assert!(score.periods.iter().map(|it| it.hours).eq([7.5, 16.5]));
}

#[test]
fn a_scenario_keeps_its_columns_and_units() {
    let scenario = Scenario::read(project("tests/stored/hours/columns.toml")).unwrap();
    let best = perron::ems::plan(&scenario, &Default::default(), |_| {}).unwrap();
    assert!((best.score.periods[1].calls_per_hour - 2.5 / 24.0).abs() < 1e-12);
    let sandbox = crate::sandbox::Sandbox::new();
    // Past the capacity in the table, at a site that is 8.5 seconds from the second zone.
    let file = sandbox
        .write("plan.csv", "site,vehicles\nH1,1\nP2,3\n")
        .path("plan.csv");
    let plan = Plan::read(file, &scenario).unwrap().0;
    // Only the first zone's 60% of calls can be late, while H1 is busy: 3.6% of the time.
    assert!(plan.faults().is_empty() && plan.score().shares.in_time > 0.975);
}

#[test]
fn a_scenario_keeps_its_roads_its_call_and_its_priorities() {
    let scenario = Scenario::read(project("tests/stored/service")).unwrap();
    let (plan, _) = Plan::read(project("tests/stored/service/plan.csv"), &scenario).unwrap();
    let found = plan.breakdown_with(&Default::default());
    // Calls are so rare that the vehicle is always at its site, 1.112 minutes from the zone.
    let drive = 0.5 + 2.0 * 1.112;
    for (priority, [delay, share]) in found.priorities.iter().zip([[1.0, 0.5], [4.0, 1.0]]) {
        assert!((priority.mean_minutes.unwrap() - delay - drive).abs() < 0.02);
        assert!((priority.in_time - share).abs() < 0.005);
    }
    let minutes = 60.0 * found.sites[0].busy / found.sites[0].calls_per_hour;
    assert!((minutes - (drive + 10.0 + 0.5 * (1.112 + 20.0) + 3.0)).abs() < 0.1);
    assert!((found.districts[0].in_time - 0.625).abs() < 0.005);
}

#[test]
fn their_limits_on_sites_still_bind() {
    let scenario = Scenario::read(project("tests/stored/0.1/by_speed.toml")).unwrap();
    let sandbox = crate::sandbox::Sandbox::new();
    // Over a capacity, under a minimum, and with one facility too many.
    for rows in ["H1,3", "007,1", "H1,1\nH2,1"] {
        sandbox.write("plan.csv", format!("site,vehicles\n{rows}\n"));
        let (plan, _) = Plan::read(sandbox.path("plan.csv"), &scenario).unwrap();
        assert!(!plan.faults().is_empty(), "{rows}");
    }
}

#[test]
fn demand_that_the_first_release_counted_from_calls_opens() {
    let folder = project("tests/stored/0.1");
    let mut settings = Settings::read(folder.join("by_speed.toml")).unwrap();
    let demand = std::fs::read(folder.join("demand_from_calls.csv")).unwrap();
    settings.set_table("demand", demand).unwrap();
    settings.set("vehicles", "4").unwrap();
    let sites = "id,lat,lon\nmiddle,45,10\n";
    settings.set_table("sites", sites).unwrap();
    let scenario = Scenario::load(&settings).unwrap();
    let best = perron::ems::plan(&scenario, &Default::default(), |_| {}).unwrap();
    let periods = best.score.periods.iter();
    // Each period has 12 hours on each of 7 days.
    let calls = periods.map(|it| (it.name.as_str(), (84.0 * it.calls_per_hour).round()));
    assert_eq!(
        calls.collect::<Vec<_>>(),
        [("00-12", 207.0), ("12-24", 210.0)]
    );
}
