//! Writing a fitted scenario's folder, which holds all that it needs but the map.

use std::path::{Path, PathBuf};

use crate::ems::scenario::Settings;
use crate::ems::scenario::timings::{CALL_KEYS, quoted};
use crate::ems::seal;
use crate::ems::table::Source;
use crate::formats::{io_error, write_atomically};
use crate::model::Result;

const TEXTS: [&str; 2] = ["name", "crs"];

/// Where a table is found from the folder, and the name of its copy there if it gets one.
fn place(key: &str, source: &Source, folder: &Path) -> (String, Option<String>) {
    let sheet = source.sheet().map_or(String::new(), |it| format!("#{it}"));
    let whole = |path: &Path| std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let path: Option<PathBuf> = source.path().map(whole);
    if let Some(within) = path
        .as_ref()
        .and_then(|it| it.strip_prefix(whole(folder)).ok())
    {
        return (within.display().to_string() + &sheet, None);
    }
    let name = match (key, &path) {
        ("roads", Some(path)) => return (path.display().to_string(), None),
        ("roads", None) => "roads.osm".into(),
        _ => {
            let extension = path.as_ref().and_then(|it| it.extension()?.to_str());
            format!(
                "{key}.{}",
                extension
                    .filter(|it| ["xlsx", "xls", "ods", "tsv"].contains(it))
                    .unwrap_or("csv")
            )
        }
    };
    (name.clone() + &sheet, Some(name))
}

/// Refuses a folder in which a file of the user's would be replaced.
pub(super) fn check(settings: &Settings, folder: &Path) -> Result<()> {
    let copies: Vec<_> = settings
        .sources()
        .filter_map(|(key, it)| place(key, it, folder).1)
        .collect();
    seal::check(
        folder,
        &copies.iter().map(String::as_str).collect::<Vec<_>>(),
    )
}

pub(super) fn write(settings: &Settings, heading: &str, folder: &Path) -> Result<()> {
    check(settings, folder)?;
    std::fs::create_dir_all(folder).map_err(|source| io_error(folder, source))?;
    let (mut text, mut call, mut copies) = (format!("# {heading}\n"), String::new(), Vec::new());
    for (key, source) in settings.sources() {
        let (path, copy) = place(key, source, folder);
        text += &format!("{key} = {}\n", quoted(&path));
        if let Some(name) = copy {
            let bytes = source.bytes()?;
            write_atomically(&folder.join(&name), |out| out.write_all(&bytes))?;
            copies.push(name);
        }
    }
    for (key, value) in settings
        .values()
        .into_iter()
        .filter(|it| it.0 != "priorities")
    {
        let value = match value.parse::<f64>() {
            Ok(number) if !TEXTS.contains(&key) => number.to_string(),
            _ if key.ends_with("spread") => value,
            _ => quoted(&value),
        };
        *(if CALL_KEYS.contains(&key) {
            &mut call
        } else {
            &mut text
        }) += &format!("{key} = {value}\n");
    }
    if !call.is_empty() {
        text += &format!("\n[call]\n{call}");
    }
    for (name, lines) in settings.priorities.iter().map(|it| it.lines()) {
        text += &format!("\n[priorities.{name}]\n{}\n", lines.join("\n"));
    }
    text.push('\n');
    seal::sign(
        &mut text,
        folder,
        &copies.iter().map(String::as_str).collect::<Vec<_>>(),
    )?;
    write_atomically(&folder.join(seal::SCENARIO), |out| {
        out.write_all(text.as_bytes())
    })
}
