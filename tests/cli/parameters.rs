//! The table of parameters, `--set`, the log and `--stats`.

use serde_json::Value;

use crate::folder::Folder;

/// Forty short knapsack rows over 60 binaries: too large for the dense engine.
fn model() -> String {
    let mut random = fastrand::Rng::with_seed(5);
    let mut sum = |count: usize| {
        let columns = random.choose_multiple(0..60, count).into_iter();
        columns
            .map(|j| format!(" + {} x{j}", random.u32(3..40)))
            .collect::<String>()
    };
    let mut text = format!("max\n{}\nst\n", sum(60));
    (0..40).for_each(|_| text += &format!("{} <= 45\n", sum(5)));
    let names: String = (0..60).map(|j| format!(" x{j}")).collect();
    format!("{text}binary\n{names}\nend\n")
}

#[test]
fn every_switch_stops_its_technique_and_keeps_the_optimum() {
    let folder = Folder::with(&[("p.lp", &model())]);
    let solve = |flags: &str| {
        folder
            .run(&format!("solve p.lp --json --stats --threads 1 {flags}"))
            .json()
    };
    let (usual, mut stopped) = (solve(""), 0);
    for parameter in folder.run("parameters --json").json().as_array().unwrap() {
        let name = parameter["name"].as_str().unwrap();
        assert!(parameter["default"].is_number() && parameter["about"].is_string());
        for end in ["min", "max"]
            .into_iter()
            .filter(|end| parameter[end] != parameter["default"])
        {
            let answer = solve(&format!("--set {name}={}", parameter[end]));
            assert_eq!(
                [&answer["status"], &answer["objective"]],
                [&usual["status"], &usual["objective"]],
                "{name}"
            );
            let mut ran = answer["stats"]["techniques"].as_object().unwrap().keys();
            assert!(
                !ran.any(|it| it == name || it.starts_with(&format!("{name}."))),
                "{name}"
            );
        }
        stopped += u32::from(usual["stats"]["techniques"][name]["calls"].as_u64() > Some(0));
    }
    assert!(stopped > 35, "{stopped}");
}

#[test]
fn a_wrong_setting_is_refused_by_name() {
    let folder = Folder::with(&[]);
    for (setting, cause) in [
        ("cuts.gomery=off", "there is no parameter `cuts.gomery`"),
        ("gomory=off", "did you mean `cuts.gomory`?"),
        ("cuts=off --method paper", "`paper` takes none"),
        ("cuts=2", "`cuts` must be a whole number from 0 to 1, not 2"),
        ("cuts.rounds=1.5", "must be a whole number"),
        ("mip.restart_share=nan", "must be a number from 0.01 to 1"),
        ("cuts=maybe", "a number, `on` or `off`"),
        ("cuts", "expected NAME=VALUE"),
    ] {
        let outcome = folder.run(&format!("solve m.lp --set {setting}"));
        assert!(
            outcome.code == 2 && outcome.err.contains(cause),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn the_log_tells_the_story_and_the_phases_add_up() {
    let folder = Folder::with(&[("p.lp", &model())]);
    let outcome = folder.run("solve p.lp --json --stats --threads 1");
    for line in [
        "the model has 40 rows, 60 columns (60 integer) and 200 nonzeros",
        "presolve leaves",
        "round 1 of cuts",
    ] {
        assert!(outcome.err.contains(line), "{}", outcome.err);
    }
    let answer = outcome.json();
    let phases = answer["stats"]["seconds"].as_object().unwrap();
    let whole = phases.iter().filter(|it| !it.0.contains('.'));
    let sum: f64 = whole.map(|it| it.1).filter_map(Value::as_f64).sum();
    assert!(
        (sum - answer["seconds"].as_f64().unwrap()).abs() < 1e-9,
        "{answer}"
    );
}

#[test]
fn what_follows_the_solve_has_a_phase() {
    let folder = Folder::with(&[("p.opb", "+1 x1 +1 x2 >= 2;\n-1 x1 >= 0;\n")]);
    for (flag, phase) in [("--explain", "conflict"), ("--proof p.pbp", "proof")] {
        let answer = folder
            .run(&format!("solve p.opb --json --stats {flag}"))
            .json();
        assert!(
            answer["stats"]["seconds"][phase].as_f64() > Some(0.0),
            "{answer}"
        );
    }
}
