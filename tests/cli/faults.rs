//! Ctrl-C, kills, full disks, stalled pipes and input past the limits.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use super::folder::{Folder, Outcome, finish};

impl Folder {
    /// Runs a shell line in which `$0` is the command.
    fn shell(&self, line: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", line, env!("CARGO_BIN_EXE_perron")]);
        shell.current_dir(self.0.path());
        finish(
            shell
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }
}

/// Five random equations over 60 binaries, with slack: solutions are easy to find, and
/// the best is far out of reach.
fn market_split() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = "min\n s0 + s1 + s2 + s3 + s4\nst\n".to_owned();
    for row in 0..5 {
        text.extend((0..60).map(|j| format!(" + {} x{j}", random.u32(1..1_000_000))));
        text += &format!(" + s{row} = 15000000\n");
    }
    text + "bin\n" + &(0..60).map(|j| format!(" x{j}")).collect::<String>() + "\nend\n"
}

#[test]
fn ctrl_c_returns_the_best_answer_which_was_saved_on_the_way() {
    let folder = Folder::with(&[("hard.lp", &market_split())]);
    let mut child =
        folder.start("solve hard.lp --json --threads 1 --solution hard.sol --time-limit 60");
    let mut log = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(log.any(|line| line.contains("best") && !line.contains("best -")));
    folder.wait_for("hard.sol");
    assert_eq!(folder.run("check hard.lp hard.sol").code, 0);
    let signal = format!("kill -INT {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    let answer = finish(child).json();
    assert!(
        answer["status"] == "feasible" && answer["seconds"].as_f64().unwrap() < 60.0,
        "{answer}"
    );
    assert_eq!(
        folder.run("check hard.lp hard.sol --json").json()["objective"],
        answer["objective"]
    );
}

#[test]
fn a_killed_run_leaves_a_good_file_to_start_from() {
    let folder = Folder::with(&[("hard.lp", &market_split())]);
    let mut child =
        folder.start("solve hard.lp --threads 1 --solution hard.sol --quiet --time-limit 60");
    folder.wait_for("hard.sol");
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    let saved = folder.run("check hard.lp hard.sol --json").json();
    let resumed = "solve hard.lp --start hard.sol --solution hard.sol --time-limit 0 --json";
    assert_eq!(folder.run(resumed).json()["objective"], saved["objective"]);
}

#[test]
fn a_start_that_is_no_solution_gets_a_warning() {
    let outcome = Folder::with(&[("m.sol", "x 9")]).run("solve m.lp --start m.sol --json");
    assert_eq!(outcome.json()["objective"], 20);
    assert!(
        outcome
            .err
            .contains("m.sol is no solution, so it needs repair: row `wood`")
    );
}

#[test]
fn a_full_disk_leaves_the_last_good_file_and_the_answer_is_printed() {
    const OLD: &str = "=obj= 5\nx 1\n";
    let folder = Folder::with(&[("m.sol", OLD), ("a.cnf", "p cnf 1 1\n1 0\n")]);
    // No file may grow, which a write meets as it does a full disk.
    let full = |arguments| folder.shell(&format!("trap '' XFSZ; ulimit -f 0; exec $0 {arguments}"));
    let outcome = full("solve m.lp --solution m.sol --json");
    assert!(
        outcome.code == 2 && outcome.err.contains("error: m.sol: "),
        "{}",
        outcome.err
    );
    assert!(outcome.out.contains(r#""objective":20"#));
    let outcome = full("solve a.cnf --proof m.sol");
    assert!(
        outcome.code == 2 && outcome.err.contains("error: m.sol: "),
        "{}",
        outcome.err
    );
    assert_eq!(folder.text("m.sol"), OLD);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
}

#[test]
fn the_time_limit_holds_while_output_stalls() {
    let folder = Folder::with(&[("m.sol", "x 1")]);
    let outcome =
        folder.shell("mkfifo pipe; $0 solve m.lp --start m.sol --solution pipe --time-limit 0.05");
    assert!(
        outcome.code == 2 && outcome.err.contains("limit came before"),
        "{}",
        outcome.err
    );
    assert!(outcome.out.contains("objective"));
}

#[cfg(target_os = "linux")]
#[test]
fn input_past_a_limit_is_refused_within_a_gigabyte() {
    let folder = Folder::with(&[
        ("a.cnf", "p cnf 1099511627776 1\n1 0\n"),
        (
            "a.opb",
            "* #variable= 2000000000 #constraint= 1\n+1 x1 >= 1 ;\n",
        ),
        ("a.kp", "2000000000 5\n1 1\n"),
        ("deep.lp", &format!("min\n {}\nend", "[".repeat(1 << 20))),
    ]);
    let packed = |bytes: &[u8]| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        gzip.write_all(bytes).unwrap();
        gzip.finish().unwrap()
    };
    let bomb = packed(&[b'\n'; 1 << 20]).repeat(4000);
    std::fs::write(folder.0.path().join("twice.gz"), packed(&bomb)).unwrap();
    std::fs::write(folder.0.path().join("bomb.gz"), bomb).unwrap();
    let sparse = std::fs::File::create(folder.0.path().join("huge.mps")).unwrap();
    sparse.set_len(17 << 30).unwrap();
    for (line, cause) in [
        ("$0 solve a.cnf", "over the limit"),
        ("$0 solve a.opb", "over the limit"),
        ("$0 solve a.kp", "cut short"),
        ("$0 solve deep.lp", "quadratic"),
        ("$0 solve bomb.gz", "expands"),
        ("$0 solve twice.gz", "gzip inside gzip"),
        ("$0 solve huge.mps", "limit of 16 GiB"),
        ("$0 solve /dev/zero", "not a text file"),
        (
            "tr '\\0' x </dev/zero | $0 solve -",
            "<stdin>:1: the line is over",
        ),
    ] {
        let outcome = folder.shell(&format!("ulimit -v 1000000; {line}"));
        assert!(
            outcome.code == 2 && outcome.err.contains(cause),
            "{line}: {}",
            outcome.err
        );
    }
}
