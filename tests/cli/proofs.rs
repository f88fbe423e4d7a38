//! `--proof`: VeriPB's checker accepts each proof, with the conclusion of the answer.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use perron::{Options, Program, Sense, Status, proof};

use super::common;
use super::folder::Folder;

const INFINITY: f64 = f64::INFINITY;

/// Whether `veripb` is on the path; if not, says what is skipped.
fn has_checker() -> bool {
    let is_there = Command::new("veripb").arg("--version").output().is_ok();
    if !is_there {
        let _ = writeln!(std::io::stderr(), "skipped proofs: veripb is not on PATH");
    }
    is_there
}

/// What the checker says that the proof shows, or its complaint.
fn checked(formula: &Path, proof: &Path) -> Result<String, String> {
    let output = Command::new("veripb").args([formula, proof]).output();
    let output = output.unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let conclusion = text.lines().find_map(|it| it.strip_prefix("s VERIFIED "));
    match conclusion {
        Some(it) if output.status.success() && !text.contains("Warning") => Ok(it.into()),
        _ => Err(text),
    }
}

fn bounds(value: impl std::fmt::Display) -> Result<String, String> {
    Ok(format!("BOUNDS {value} <= obj <= {value}"))
}

impl Folder {
    /// Checks `p.pbp` against `formula`.
    fn checked(&self, formula: impl AsRef<Path>) -> Result<String, String> {
        checked(&self.0.path().join(formula), &self.0.path().join("p.pbp"))
    }
}

#[test]
fn proofs_hold_for_the_users_own_file_and_for_the_one_beside() {
    if !has_checker() {
        return;
    }
    let mixed = "+3 aa +2 ~bb +1 aa <= 4 ;\n+1 bb +1 c_1 +1 end = 2 ;\n+1 aa -1 aa >= 0 ;\n";
    for (name, text, conclusion) in [
        (
            "a.cnf",
            "p cnf 3 2\n1 1 0\n-2 0\n",
            Ok("SATISFIABLE".into()),
        ),
        (
            "a.cnf",
            "p cnf 2 5\n1 -1 0\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 -2 0\n",
            Ok("UNSATISFIABLE".into()),
        ),
        ("a.cnf", "p cnf 1 1\n0\n", Ok("UNSATISFIABLE".into())),
        (
            "a.opb",
            &format!("min: +5 ~aa +7 bb +4 end ;\n{mixed}"),
            bounds(7),
        ),
        (
            "a.opb",
            &format!("max: +5 ~aa +7 bb +4 end ;\n{mixed}"),
            bounds(-16),
        ),
        ("a.opb", "min: +1 x1 ;\n+2 x1 +2 x2 = 3 ;\n", bounds("INF")),
        // In doubles both variables could be 1, and either alone would be as good.
        (
            "a.opb",
            "min: -9007199254740993 x1 -9007199254740992 x2 ;\n\
             +9007199254740993 x1 +9007199254740992 x2 <= 18014398509481984 ;\n",
            bounds(-9007199254740993i64),
        ),
    ] {
        let folder = Folder::with(&[(name, text)]);
        let answer = folder.run(&format!("solve {name} --proof p.pbp --json"));
        assert_eq!(answer.json()["proof"]["formula"], "p.pbp.opb");
        assert_eq!(folder.checked(name), conclusion, "{text}");
        assert_eq!(folder.checked("p.pbp.opb"), conclusion, "{text}");
    }
}

#[test]
fn decimals_are_scaled_and_hold_exactly() {
    // Taking all three misses the row by less than the usual tolerance.
    let model = "max\n 1.5 x + y + z + 0.25\nst\n 0.3333334 x + 0.3333334 y + 0.3333334 z <= 1\n\
        bounds\n w = 1\nbin\n x y z w\nend";
    let folder = Folder::with(&[("d.lp", model)]);
    let answer = folder.run("solve d.lp --proof p.pbp --json").json();
    assert_eq!(answer["objective"], 2.75);
    let formula = folder.run("solve p.pbp.opb --json").json();
    assert_eq!(formula["objective"], -275);
    if has_checker() {
        assert_eq!(folder.checked("p.pbp.opb"), bounds(-275));
    }
}

#[test]
fn random_programs_get_accepted_proofs_of_the_ordinary_answer() {
    if !has_checker() {
        return;
    }
    let folder = Folder::with(&[]);
    let options = Options::builder().threads(1).build().unwrap();
    let (mut random, mut proofs) = (fastrand::Rng::with_seed(7), String::new());
    let count = std::env::var("PERRON_PROOFS").map_or(80, |count| count.parse().unwrap());
    for round in 0..count {
        let program = random_program(&mut random);
        let answer = perron::solve(&program, &options).unwrap();
        let proven = proof::solve(&program, &options, folder.0.path().join("p.pbp")).unwrap();
        assert_eq!(proven.solution.objective, answer.objective, "{round}");
        let conclusion = match (answer.status, program.sense(), answer.objective) {
            (Status::Infeasible, ..) => bounds("INF"),
            (_, Sense::Minimize, Some(value)) => bounds(value + 0.0),
            (_, _, value) => bounds(0.0 - value.unwrap()),
        };
        assert_eq!(folder.checked("p.pbp.opb"), conclusion, "{round}");
        if round < 80 {
            proofs += &folder.text("p.pbp");
        }
    }
    for rule in ["pbc", "del id", " s;", " w ", " d;", "BOUNDS INF"] {
        assert!(proofs.contains(rule), "no proof used `{rule}`");
    }
}

fn random_program(random: &mut fastrand::Rng) -> Program {
    let mut builder = Program::builder(random.choice([Sense::Minimize, Sense::Maximize]).unwrap());
    builder.set_offset(random.i8(1..).into());
    let (columns, largest) = (
        random.usize(1..22),
        random.choice([2, 30, 100_000]).unwrap(),
    );
    for _ in 0..columns {
        let (lower, upper) = random.choice([(0.0, 0.0), (0.5, 1.5)]).unwrap();
        let (lower, upper) = if random.u8(..30) == 0 {
            (lower, upper)
        } else {
            (0.0, 1.0)
        };
        builder.add_integer("", random.i32(-largest..=largest).into(), lower, upper);
    }
    let point: Vec<_> = (0..columns).map(|_| f64::from(random.bool())).collect();
    for _ in 0..random.usize(..10) {
        let terms: Vec<_> = (0..random.usize(..2 * columns))
            .map(|_| {
                (
                    random.usize(..columns),
                    f64::from(random.i32(-largest / 2..=largest)),
                )
            })
            .collect();
        let side = terms
            .iter()
            .map(|&(j, value)| value * point[j])
            .sum::<f64>();
        let sides = [
            (side - 0.5, INFINITY),
            (-INFINITY, side),
            (-INFINITY, side - 1.0),
            (side, side + f64::from(largest)),
            (side, side),
        ];
        let (lower, upper) = random.choice(sides).unwrap();
        builder.add_row("", lower, upper, terms);
    }
    builder.build().unwrap()
}

#[test]
fn public_instances_get_accepted_proofs_of_their_recorded_answers() {
    if !has_checker() {
        return;
    }
    let folder = Folder::with(&[]);
    let options = Options::builder().threads(1).build().unwrap();
    for (set, file, sign) in [
        ("miplib3", "lseu.mps.gz", 1.0),
        ("miplib3", "mod008.mps.gz", 1.0),
        ("opb", "p0033.opb", 1.0),
        ("opb", "stein15.opb", 1.0),
        ("opb", "pipex.0.u.opb", 1.0),
        ("knapsack", "knapPI_3_200_1000_1.kp", -1.0),
        ("mknap", "mknap2_weish10.lp", -1.0),
        ("setcover", "scp46.lp.gz", 1.0),
        ("sat", "hole10.cnf", 1.0),
        ("sat", "uuf100-01.cnf", 1.0),
    ] {
        for recorded in common::recorded(set, |name| name == file) {
            let program = perron::formats::read_program(&recorded.path, None).unwrap();
            proof::solve(&program, &options, folder.0.path().join("p.pbp")).unwrap();
            let conclusion = (recorded.objective)
                .map_or(Ok("UNSATISFIABLE".into()), |value| bounds(sign * value));
            let own = file.ends_with(".opb").then_some(recorded.path);
            let formula = own.unwrap_or("p.pbp.opb".into());
            assert_eq!(folder.checked(formula), conclusion, "{file}");
        }
    }
}

#[test]
fn a_corrupted_proof_is_rejected() {
    if !has_checker() {
        return;
    }
    let model = "min: +3 x1 +4 x2 +5 x3 +6 x4 ;\n+2 x1 +3 x2 +4 x3 +5 x4 >= 8 ;\n";
    let easier = model.replace(">= 8", ">= 7");
    let folder = Folder::with(&[("a.opb", model), ("easier.opb", &easier)]);
    folder.run("solve a.opb --proof p.pbp --json").json();
    assert_eq!(folder.checked("a.opb"), bounds(10));
    assert!(folder.checked("easier.opb").is_err());
    let proof = folder.text("p.pbp");
    let is_derivation = |line: &&str| ["pol", "pbc", "qed"].iter().any(|it| line.starts_with(it));
    let bare: Vec<_> = proof.lines().filter(|line| !is_derivation(line)).collect();
    for corrupted in [
        proof.replace("BOUNDS 10", "BOUNDS 11"),
        proof.replace("soli ~x1 x2 ~x3 x4", "soli x1 ~x2 ~x3 x4"),
        proof.replace("end pseudo-Boolean proof;", ""),
        bare.join("\n"),
    ] {
        assert_ne!(corrupted, proof);
        std::fs::write(folder.0.path().join("p.pbp"), &corrupted).unwrap();
        assert!(folder.checked("a.opb").is_err(), "{corrupted}");
    }
}

#[test]
fn a_limit_leaves_the_old_file_and_no_other() {
    let folder = Folder::with(&[("p.pbp", "old")]);
    folder.run("generate pigeonhole --holes 5 --out h.cnf");
    let answer = folder.run("solve h.cnf --proof p.pbp --time-limit 0 --json");
    assert!(answer.json()["proof"].is_null() && answer.err.contains("not written"));
    assert_eq!(folder.text("p.pbp"), "old");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
}
