//! Reading a scenario's TOML file, as people type and paste it.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::settings::{ByPeriod, Fleet, KEYS, Refusal, Settings, fleet_size, hours, known_key};
use super::timings::PriorityKeys;
use crate::ems::table;
use crate::formats::{decode, input_error};
use crate::model::Result;

impl Settings {
    /// Reads a scenario file, or the `scenario.toml` of a folder. Keys may still be
    /// missing.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) names the line of an unknown key or a bad value.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = match path.is_dir() {
            true => &path.join("scenario.toml"),
            false => path,
        };
        let file = path.display().to_string();
        let text = tidy(&decode(&table::read_bytes(path)?));
        let line = |offset: usize| text.bytes().take(offset).filter(|&it| it == b'\n').count() + 1;
        let fault = |offset: usize, cause| input_error(&file, Some(line(offset)), cause);
        let document = DeTable::parse(&text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let written = text.lines().nth(line(offset) - 1).unwrap_or_default();
            fault(offset, explain_syntax(path, written, error.message()))
        })?;

        let mut settings = Self::default();
        let folder = path.parent().unwrap_or(Path::new(""));
        for (key, value) in document.get_ref() {
            let at_key = |cause| fault(key.span().start, cause);
            let key = known_key(key.get_ref()).map_err(at_key)?;
            let origin = |offset| (file.clone(), line(offset));
            match (key, value.get_ref()) {
                ("vehicles", DeValue::Table(periods)) => {
                    let fleets = by_period(key, periods, fleet_size, origin)?;
                    settings.vehicles = Some(Fleet::ByPeriod(fleets));
                }
                ("period_hours", DeValue::Table(periods)) => {
                    settings.period_hours = Some(by_period(key, periods, hours, origin)?);
                }
                ("priorities", DeValue::Table(priorities)) => {
                    let read = PriorityKeys::from_table(priorities);
                    settings.priorities = read.map_err(|(offset, cause)| fault(offset, cause))?;
                }
                ("call", DeValue::Table(keys)) => {
                    for (key, value) in keys {
                        let text = scalar(key.get_ref(), value.get_ref());
                        (text.and_then(|it| settings.timings.assign(key.get_ref(), &it)))
                            .map_err(|cause| fault(key.span().start, cause))?;
                    }
                }
                ("columns", DeValue::Table(tables)) => {
                    for (table, value) in tables {
                        let at_table = |cause| fault(table.span().start, cause);
                        for (name, title) in
                            titles(table.get_ref(), value.get_ref()).map_err(at_table)?
                        {
                            settings.columns.add(&name, &title).map_err(at_table)?;
                        }
                    }
                }
                (_, value) => {
                    let value = scalar(key, value).map_err(at_key)?;
                    settings.assign(key, &value, folder).map_err(at_key)?;
                }
            }
        }
        settings.file = Some(path.into());
        Ok(settings)
    }
}

/// Undoes what pasting does to a text: odd spaces, line ends and code fences.
fn tidy(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let text = text.replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ");
    let unfenced = text
        .lines()
        .map(|it| if it.starts_with("```") { "" } else { it });
    unfenced.collect::<Vec<_>>().join("\n")
}

fn explain_syntax(path: &Path, line: &str, message: &str) -> String {
    let extension = path.extension().map(|it| it.to_ascii_lowercase());
    if extension.is_some_and(|it| it == "csv" || it == "xlsx" || it == "tsv") {
        return "this is a table, not a scenario file; give tables with --demand and --sites"
            .into();
    }
    let hint = if line.contains('\\') {
        "; write a path with / or between single quotes"
    } else if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else {
        "; a line looks like `vehicles = 40`, `busy = 0.4` or `sites = \"sites.csv\"`"
    };
    format!("cannot read `{}`: {}{hint}", line.trim(), message.trim())
}

pub(super) fn scalar(key: &str, value: &DeValue) -> Refusal<String> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.to_string()),
        DeValue::Array(values) if key.ends_with("spread") => {
            let values = values
                .iter()
                .map(|it| scalar("a spread's value", it.get_ref()));
            Ok(format!(
                "[{}]",
                values.collect::<Refusal<Vec<_>>>()?.join(", ")
            ))
        }
        other => Err(format!(
            "`{key}` must be one number or text, not a TOML {}",
            other.type_str()
        )),
    }
}

/// Each `table.field` with its header, from `sites.lat = ".."` or from `"sites.lat" = ".."`.
fn titles(name: &str, value: &DeValue) -> Refusal<Vec<(String, String)>> {
    let DeValue::Table(fields) = value else {
        return Ok(vec![(name.into(), scalar(name, value)?)]);
    };
    let titles = fields.iter().map(|(field, title)| {
        let name = format!("{name}.{}", field.get_ref());
        scalar(&name, title.get_ref()).map(|title| (name, title))
    });
    titles.collect()
}

/// `origin` gives the file and the line of an offset.
fn by_period<T>(
    key: &str,
    periods: &DeTable,
    parse: fn(&str) -> Refusal<T>,
    origin: impl Fn(usize) -> (String, usize),
) -> Result<ByPeriod<T>> {
    let mut entries = Vec::new();
    for (period, value) in periods {
        let ((file, line), period) = (origin(period.span().start), period.get_ref());
        let value = match KEYS.contains(&period.as_ref()) {
            true => Err(format!(
                "`{period}` stands below [{key}], where only periods belong; move it above"
            )),
            false => scalar(period, value.get_ref()).and_then(|text| parse(&text)),
        };
        let value = value.map_err(|cause| input_error(&file, Some(line), cause))?;
        entries.push((period.to_string(), value, Some((file, line))));
    }
    Ok(entries)
}
