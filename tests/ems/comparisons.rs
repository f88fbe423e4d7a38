//! What-ifs, against the exact shares of the scenarios that they make.

use serde_json::{Value, json};

use crate::sandbox::{DEMAND, SITES, Sandbox, number};

fn share(answer: &Value) -> f64 {
    number(&answer["shares"]["in_time"])
}

#[test]
fn each_option_has_the_share_of_its_own_scenario() {
    let sandbox = Sandbox::new();
    sandbox.write("fewer.csv", SITES.replace("Nord,45.21,9.5,post,\n", ""));
    sandbox.write("more.csv", format!("{SITES}new,45.0,9.5,post,\n"));
    sandbox.write(
        "grown.csv",
        DEMAND
            .replace(",1.5", ",1.8")
            .replace("0.75", "0.9")
            .replace("0.25", "0.3"),
    );
    let cases = [
        ("close=Nord", "--sites fewer.csv"),
        ("add=45.0,9.5", "--sites more.csv"),
        ("growth=20%", "--demand grown.csv"),
        ("vehicles=+2", "--vehicles 6"),
    ];
    let options: String = cases
        .iter()
        .map(|it| format!(" --option {}", it.0))
        .collect();
    let answer = sandbox.json(&format!("ems compare .{options}"));
    let unchanged = share(&sandbox.json("ems plan ."));
    assert!((share(&answer["options"][0]) - unchanged).abs() < 1e-6);
    for (at, (option, flags)) in (1..).zip(cases) {
        let (exact, shares) = (
            share(&sandbox.json(&format!("ems plan . {flags}"))),
            &answer["options"][at]["shares"],
        );
        let margin = number(&shares["difference_high"]) - number(&shares["difference"]);
        assert!(margin < 0.003, "{option}: {shares}");
        assert!(
            (number(&shares["difference"]) - (exact - unchanged)).abs() <= 2.0 * margin + 1e-6,
            "{option}: {exact} {shares}"
        );
    }
}

#[test]
fn closing_a_site_never_scores_better_however_short_the_search() {
    let sandbox = Sandbox::with_town();
    let options: String = (1..=4)
        .map(|it| format!(" --option {it}:close=station{it}"))
        .collect();
    for seed in 0..2 {
        let answer = sandbox.json(&format!(
            "ems compare examples/town{options} --time-limit 0 --seed {seed}"
        ));
        let options = answer["options"].as_array().unwrap();
        for (number, option) in options.iter().enumerate().skip(1) {
            assert!(share(option) <= share(&options[0]), "{option}");
            assert!(
                !option["plan"]
                    .to_string()
                    .contains(&format!("\"station{number}\""))
            );
        }
    }
}

#[test]
fn the_station_to_add_and_the_one_to_close_are_found_with_their_districts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "demand.csv",
        "id,lat,lon,calls_per_hour,district\na,45.0,9.5,0.6,South\nb,45.1,9.5,0.2,Middle\nc,45.2,9.5,0.5,North\n",
    );
    sandbox.write("sites.csv", "id,lat,lon\na,45.0,9.5\nb,45.1,9.5\n");
    let answer = sandbox.json("ems compare . --report page.html");
    let (more, fewer) = (&answer["options"][1], &answer["options"][2]);
    assert_eq!(more["choice"], "add a station at 45.20000,9.50000");
    assert_eq!(more["winners"][0], "North");
    assert_eq!(
        (&fewer["choice"], &fewer["losers"]),
        (&json!("close b"), &json!(["Middle"]))
    );
    assert!(
        sandbox
            .read("page.html")
            .contains("Districts that lose: Middle")
    );
}

#[test]
fn bad_options_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (option, cause) in [
        ("x:close=Nowhere", "Nowhere"),
        ("x:add=9.5,45.0", "latitude first"),
        ("x:growth=10", "a percentage"),
        ("x:fleet=3", "the keys are"),
        ("nothing", "should look like"),
        ("today:growth=1%", "is taken"),
    ] {
        sandbox.refuses(&format!("ems compare . --option {option}"), cause);
    }
}

#[test]
fn what_an_option_gives_up_is_said_and_never_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sites.csv",
        "id,lat,lon,minimum\na,45.0,9.5,\nb,45.1,9.5,1\nc,45.2,9.5,\n",
    );
    sandbox.write(
        "demand.csv",
        "id,lat,lon,calls_per_hour,required\na,45.0,9.5,2,\nb,45.1,9.5,0.01,\nc,45.2,9.5,0.01,1\n",
    );
    sandbox.write("today.csv", "site,vehicles\na,6\nb,1\nc,1\n");
    let options = "--option b:close=b --option c:close=c --option l:close=least";
    let answer = sandbox.json(&format!(
        "ems compare . --today today.csv {options} --report page.html"
    ));
    assert_eq!(answer["options"][3]["changes"], json!(["close a"]));
    let warnings = answer["warnings"].to_string();
    assert!(
        warnings.contains("`b` the minimum at `b`") && warnings.contains("`c` some zones lose"),
        "{warnings}"
    );
    assert!(
        sandbox
            .read("page.html")
            .contains("because it has fewer vehicles")
    );
    assert_eq!(
        share(&answer["today"]),
        share(&sandbox.json("ems evaluate . today.csv"))
    );
}
