//! A folder of files to run `perron` in.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// Three zones 11 km apart on a meridian, and a site at each. The standard reaches 4 km.
pub const SCENARIO: &str = "demand = \"demand.csv\"
sites = \"sites.csv\"
vehicles = 4
standard_minutes = 8
speed_kmh = 30
service_minutes = 30
reliability = 0.95
";
pub const DEMAND: &str = "id,lat,lon,calls_per_hour
01,45.0,9.5,1.5
02,45.1,9.5,0.75
03,45.2,9.5,0.25
";
pub const SITES: &str = "id,lat,lon,kind,capacity
Città,45.01,9.5,facility,2
007,45.11,9.5,post,
Nord,45.21,9.5,post,
";
pub const TRAVEL: &str = "site,demand,minutes\nCittà,01,2.5\nCittà,02,20\n007,02,2\nNord,03,2\n";

pub const PLAN: &str = "ems plan scenario.toml --threads 1";

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// Starts with the small scenario above.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("scenario.toml", SCENARIO);
        sandbox.write("demand.csv", DEMAND);
        sandbox.write("sites.csv", SITES);
        sandbox
    }

    /// Also holds a copy of `examples/town`.
    pub fn with_town() -> Self {
        let sandbox = Self::new();
        std::fs::create_dir_all(sandbox.path("examples/town")).unwrap();
        for entry in project("examples/town").read_dir().unwrap().flatten() {
            let copy = sandbox.path("examples/town").join(entry.file_name());
            std::fs::copy(entry.path(), copy).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_perron"));
        command
            .args(arguments.split_whitespace())
            .env("PERRON_CACHE", self.path("cache"))
            .current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn text(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{arguments}: {errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    /// The command must exit with 2 and say `expected`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, expected: &str) {
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            message.contains(expected),
            "expected `{expected}` in: {message}"
        );
        assert_eq!(output.status.code(), Some(2), "{message}");
    }
}

pub fn project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
