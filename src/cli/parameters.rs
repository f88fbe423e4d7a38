//! `perron parameters`: lists what `--set` takes.

use std::fmt::Write;
use std::process::ExitCode;

use clap::Args;
use serde_json::json;

use crate::cli::console;
use crate::cli::json::Number;
use crate::{Parameter, Result, parameters};

#[derive(Debug, Args)]
pub struct ParametersArgs {
    /// Print a JSON array on standard output
    #[arg(long)]
    json: bool,
}

impl ParametersArgs {
    pub fn run(self) -> Result<ExitCode> {
        let mut text = String::new();
        if self.json {
            let object = |it: &Parameter| {
                let [default, min, max] = [it.default, it.min, it.max].map(Number);
                json!({"name": it.name, "default": default, "min": min, "max": max, "is_whole": it.is_whole, "about": it.about})
            };
            let all: serde_json::Value = parameters().iter().map(object).collect();
            text = format!("{all}\n");
        } else {
            let _ = writeln!(text, "{:<33}{:<9}{:<13}about", "name", "default", "range");
            for it in parameters() {
                let (name, about) = (it.name, it.about);
                let (default, range) = match it.is_whole && it.max == 1.0 {
                    true => ("on".into(), "on or off".into()),
                    false => (it.default.to_string(), format!("{} to {}", it.min, it.max)),
                };
                let _ = writeln!(text, "{name:<33}{default:<9}{range:<13}{about}");
            }
        }
        console::print(&text).map(|()| ExitCode::SUCCESS)
    }
}

/// Reads the `NAME=VALUE` of `--set`.
pub fn parse_setting(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("expected NAME=VALUE, such as cuts.gomory=off")?;
    let value = match value.trim().to_ascii_lowercase().as_str() {
        "on" | "true" => 1.0,
        "off" | "false" => 0.0,
        number => number
            .parse()
            .map_err(|_| "the value must be a number, `on` or `off`")?,
    };
    Ok((name.trim().into(), value))
}
