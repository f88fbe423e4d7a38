//! The key `columns`, by which a user says which column of a table is which.

use super::settings::Refusal;
use crate::ems::table::{Naming, POSITION_FIELDS, listing};

/// Each table, whether it has positions, and its other fields.
const TABLES: [(&str, bool, &[&str]); 6] = [
    (
        "demand",
        true,
        &[
            "id",
            "name",
            "calls_per_hour",
            "period",
            "required",
            "priority",
            "district",
        ],
    ),
    (
        "sites",
        true,
        &["id", "name", "kind", "capacity", "minimum"],
    ),
    ("hospitals", true, &["id", "name"]),
    ("speeds", false, &["road", "kmh"]),
    ("travel", false, &["site", "demand", "minutes"]),
    ("plan", false, &["site", "vehicles", "period"]),
];

/// Tables, fields and headers. Of two for one field, the later holds.
#[derive(Clone, Debug, Default)]
pub(super) struct Columns(Vec<(&'static str, &'static str, String)>);

/// The table and the field of a name such as `sites.lat`.
fn known(name: &str) -> Refusal<(&'static str, &'static str)> {
    let name = name.trim().to_lowercase().replace('-', "_");
    let (table, field) = name.split_once('.').unwrap_or_default();
    let Some(&(table, has_positions, fields)) = TABLES.iter().find(|it| it.0 == table) else {
        let tables = listing(TABLES.iter().map(|it| it.0));
        return Err(format!(
            "`{name}` in `columns` should look like `sites.lat`; the tables are {tables}"
        ));
    };
    let all = fields
        .iter()
        .chain(POSITION_FIELDS.iter().filter(|_| has_positions))
        .copied();
    let found = all.clone().find(|&it| it == field).map(|it| (table, it));
    found.ok_or_else(|| {
        format!(
            "`{table}` has no column `{field}`; they are {}",
            listing(all)
        )
    })
}

impl Columns {
    pub fn add(&mut self, name: &str, title: &str) -> Refusal {
        let (table, field) = known(name)?;
        self.0.retain(|it| (it.0, it.1) != (table, field));
        self.0.push((table, field, title.trim().into()));
        Ok(())
    }

    /// From `sites.lat=Y,sites.lon=X`. A header may hold a comma.
    pub fn add_list(&mut self, list: &str) -> Refusal {
        let opens_entry = |rest: &str| rest.split_once('=').is_some_and(|it| known(it.0).is_ok());
        let mut ends = list.match_indices(',').map(|it| it.0);
        let end = ends.find(|&at| opens_entry(&list[at + 1..]));
        let entry = &list[..end.unwrap_or(list.len())];
        let (name, title) = (entry.split_once('='))
            .ok_or_else(|| format!("`{entry}` in `columns` should look like `sites.lat=HEADER`"))?;
        self.add(name, title)?;
        end.map_or(Ok(()), |end| self.add_list(&list[end + 1..]))
    }

    /// The reverse of [`Self::add_list`].
    pub fn listed(&self) -> Option<String> {
        let entries = self
            .0
            .iter()
            .map(|(table, field, title)| format!("{table}.{field}={title}"));
        entries.reduce(|all, next| format!("{all},{next}"))
    }

    pub fn of(&self, table: &'static str) -> Naming {
        let own = self.0.iter().filter(|it| it.0 == table);
        Naming {
            table: Some(table),
            titles: own.map(|it| (it.1.into(), it.2.clone())).collect(),
        }
    }
}
