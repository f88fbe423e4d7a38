//! Scenarios whose tables come from memory, and single periods of them.

use perron::Options;
use perron::ems::{self, Scenario, Settings};

use crate::sandbox::{SITES, Sandbox, project};

fn objectives(scenario: &Scenario) -> Vec<f64> {
    let options = Options::builder().threads(1).build().unwrap();
    let periods = ems::plan(scenario, &options, |_| {}).unwrap().score.periods;
    periods.iter().map(|it| it.objective).collect()
}

fn copy_in_memory(settings: &Settings) -> Settings {
    let mut copy = Settings::default();
    for (key, value) in settings.values() {
        copy.set(key, &value).unwrap();
    }
    for (key, content) in settings.tables().unwrap() {
        copy.set_table(key, content).unwrap();
    }
    copy
}

#[test]
fn values_and_tables_make_the_same_scenario_without_files() {
    let mut settings = Settings::read(project("examples/town")).unwrap();
    settings.set("speed_kmh", "31.125").unwrap();
    let copy = copy_in_memory(&settings);
    assert_eq!(copy.files().count(), 0);
    assert_eq!(copy.values(), settings.values());
    let [read, copied] = [settings, copy].map(|it| Scenario::load(&it).unwrap());
    assert_eq!(objectives(&copied), objectives(&read));
}

#[test]
fn a_period_alone_gets_the_plan_that_it_has_among_the_others() {
    let sandbox = Sandbox::new();
    let mut settings = Settings::read(sandbox.path("scenario.toml")).unwrap();
    let demand = "id,lat,lon,period,calls_per_hour
a,45.0,9.5,\"Sat, Sun\",3\nb,45.1,9.5,\"Sat, Sun\",2\na,45.0,9.5,Mon,1\n";
    settings.set_table("demand", demand).unwrap();
    settings.set("vehicles", "Sat, Sun=4,Mon=1").unwrap();
    let scenario = Scenario::load(&copy_in_memory(&settings)).unwrap();
    assert!(scenario.periods().eq(["Sat, Sun", "Mon"]));
    let alone = |name, fleet| objectives(&scenario.only_period(name, fleet).unwrap())[0];
    assert_eq!(
        objectives(&scenario),
        [alone("Sat, Sun", None), alone("Mon", None)]
    );
    settings.set("vehicles", "3").unwrap();
    assert_eq!(
        objectives(&Scenario::load(&settings).unwrap())[0],
        alone("Sat, Sun", Some(3))
    );
    for (name, fleet, expected) in [
        ("Tue", None, "no period is called `Tue`"),
        ("Sat, Sun", Some(2), "the least fleet that copes is 3"),
        ("Mon", Some(0), "not 0"),
    ] {
        let error = scenario.only_period(name, fleet).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_fault_in_memory_names_its_table_and_row() {
    let sandbox = Sandbox::new();
    let mut settings = Settings::read(sandbox.path("scenario.toml")).unwrap();
    assert!(settings.set_table("vehicles", "4").is_err());
    let sites = SITES.replace("45.11", "north");
    settings.set_table("sites", sites).unwrap();
    match Scenario::load(&settings) {
        Err(perron::Error::Input { file, line, .. }) => {
            assert_eq!((&*file, line), ("sites", Some(3)))
        }
        other => panic!("{other:?}"),
    }
}
