//! A temporary folder with a small model in it, in which the command runs.

use std::process::{Child, Command, Stdio};

use serde_json::Value;

/// The best is 20 at (4, 0); relaxed, it is 21 at (3, 1.5).
pub const MODEL: &str = "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n work: x + 2 y <= 6\nGenerals\n x y\nEnd\n";

pub struct Folder(pub tempfile::TempDir);

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in [("m.lp", MODEL)].iter().chain(files) {
            std::fs::write(folder.0.path().join(name), text).unwrap();
        }
        folder
    }

    pub fn start(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_perron"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        finish(self.start(arguments))
    }

    /// Waits until a running command has written `name`.
    #[cfg(unix)]
    pub fn wait_for(&self, name: &str) {
        let is_there = |_| {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.0.path().join(name).exists()
        };
        assert!((0..12_000).any(is_there), "no {name}");
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

pub fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

impl Outcome {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}
