//! Tells generated and fitted files from a planner's own, which go by the same names.
//!
//! The scenario file ends in a comment with the checksum of its own text and of each table.
//! Only a file that still matches may be replaced.

use std::path::Path;

use crate::ems::table::read_bytes;
use crate::model::{Error, Result};

pub(super) const SCENARIO: &str = "scenario.toml";
const OPENING: &str = "# Checksums as generated:";

fn entry(name: &str, content: &[u8]) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(content);
    format!(" {name}={:08x}", checksum.sum())
}

/// Appends the comment to `scenario`, once the `tables` are written.
pub(super) fn sign(scenario: &mut String, folder: &Path, tables: &[&str]) -> Result<()> {
    let own = entry(SCENARIO, scenario.as_bytes());
    scenario.extend([OPENING, &own]);
    for name in tables {
        scenario.push_str(&entry(name, &read_bytes(&folder.join(name))?));
    }
    scenario.push('\n');
    Ok(())
}

/// Refuses a folder in which the scenario or one of the `tables` is not as generated.
pub(super) fn check(folder: &Path, tables: &[&str]) -> Result<()> {
    let scenario = std::fs::read_to_string(folder.join(SCENARIO)).unwrap_or_default();
    let split = scenario.trim_end().rsplit_once(OPENING);
    let (body, entries) = split.filter(|it| !it.1.contains('\n')).unwrap_or_default();
    for &name in [SCENARIO].iter().chain(tables) {
        let file = folder.join(name);
        let expected = match name {
            _ if !file.exists() => continue,
            SCENARIO => entry(name, body.as_bytes()),
            _ => entry(name, &read_bytes(&file)?),
        };
        if !entries.contains(&expected) {
            let cause = "it is not as generated, and would be lost; choose another folder";
            return Err(Error::Invalid(format!("{}: {cause}", file.display())));
        }
    }
    Ok(())
}
