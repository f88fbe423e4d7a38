//! The keys that time a call, and the priorities, each of which may have such keys of its own.

use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use super::file::scalar;
use super::settings::Refusal;
use crate::ems::table::{header_key, listing, loose_key, parse_number, suggestion};

/// Those that bear on the response...
pub(in crate::ems) const RESPONSE_KEYS: [&str; 5] = [
    "delay_minutes",
    "delay_spread",
    "drive_start_minutes",
    "drive_factor",
    "drive_spread",
];
/// ...and those of the table `[call]`.
pub(in crate::ems) const CALL_KEYS: [&str; 6] = [
    "scene_minutes",
    "scene_spread",
    "transported",
    "handover_minutes",
    "handover_spread",
    "other_minutes",
];
const PRIORITY_KEYS: [&str; 3] = ["share", "standard_minutes", "target"];
pub(in crate::ems) const MOST_PRIORITIES: usize = 32;
/// No step of a call takes a week.
const MOST_MINUTES: f64 = 10_080.0;
const MOST_VARIATION: f64 = 5.0;
const MOST_VALUES: usize = 10_000;

/// By key: one number, or the equally likely values of a spread.
#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Timings(pub BTreeMap<&'static str, Vec<f64>>);

#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct PriorityKeys {
    pub name: String,
    pub share: Option<f64>,
    pub standard_minutes: Option<f64>,
    pub target: Option<f64>,
    pub timings: Timings,
}

/// `0.9` or `90%`.
pub(super) fn share(key: &str, text: &str) -> Refusal<f64> {
    let number = match text.trim().strip_suffix('%') {
        Some(percent) => parse_number(percent).map(|percent| percent / 100.0),
        None => parse_number(text),
    };
    (number.filter(|it| (0.0..=1.0).contains(it)))
        .ok_or_else(|| format!("`{key}` is `{text}`, but it must be from 0 to 1: 0.9 means 90%"))
}

fn spread(key: &str, text: &str) -> Refusal<Vec<f64>> {
    let words = text.trim().trim_matches(['[', ']']).split(',');
    let values: Option<Vec<f64>> = (words.filter(|it| !it.trim().is_empty()))
        .map(|it| it.trim().parse().ok().filter(|it| (0.0..1e9).contains(it)))
        .collect();
    let fits = |values: &Vec<f64>| match values[..] {
        [variation] => variation <= MOST_VARIATION,
        // `0,5` is one number with a decimal comma, or else two.
        [_, _] if !text.contains(['[', ' ', '.']) => false,
        _ => values.len() <= MOST_VALUES && values.iter().any(|&it| it > 0.0),
    };
    values.filter(fits).ok_or_else(|| {
        format!(
            "`{key}` is `{text:.40}`, but it must be a coefficient of variation from 0 to \
             {MOST_VARIATION}, such as 0.5, or a list of equally likely values, such as [5, 10, 30]"
        )
    })
}

fn known(
    written: &str,
    keys: impl Iterator<Item = &'static str> + Clone,
    whose: &str,
) -> Refusal<&'static str> {
    (keys
        .clone()
        .find(|it| header_key(it) == header_key(written)))
    .ok_or_else(|| match suggestion(written, keys.clone()) {
        hint if hint.is_empty() => format!(
            "`{written}` is no key of {whose}; they are {}, and any other goes above it",
            listing(keys)
        ),
        hint => format!("`{written}` is no key of {whose}{hint}"),
    })
}

impl Timings {
    fn keys() -> impl Iterator<Item = &'static str> + Clone {
        CALL_KEYS.into_iter().chain(RESPONSE_KEYS)
    }

    pub(super) fn assign(&mut self, written: &str, text: &str) -> Refusal {
        let key = known(written, Self::keys(), "`call`")?;
        let within = |least: f64, most: f64| {
            (parse_number(text).filter(|it| (least..=most).contains(it))).ok_or_else(|| {
                format!("`{key}` is `{text}`, but it must be a number from {least} to {most}")
            })
        };
        let values = match key {
            "transported" => vec![share(key, text)?],
            "drive_factor" => vec![within(0.01, 100.0)?],
            _ if key.ends_with("spread") => spread(key, text)?,
            _ => vec![within(0.0, MOST_MINUTES)?],
        };
        self.0.insert(key, values);
        Ok(())
    }

    /// From `scene_minutes=12,transported=0.75`.
    pub(super) fn assign_all(&mut self, text: &str) -> Refusal {
        inline_table("call", text, "scene_minutes=12,transported=0.75", |table| {
            (table.iter()).try_for_each(|(key, it)| {
                self.assign(key.get_ref(), &scalar(key.get_ref(), it.get_ref())?)
            })
        })
    }

    pub(super) fn has_call(&self) -> bool {
        CALL_KEYS.iter().any(|key| self.0.contains_key(key))
    }

    pub fn clear_call(&mut self) {
        self.0.retain(|key, _| !CALL_KEYS.contains(key));
    }

    /// Each key that is set, with its value as TOML has it.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, String)> {
        let keys = RESPONSE_KEYS.into_iter().chain(CALL_KEYS);
        keys.filter_map(|key| match self.0.get(key)?[..] {
            [number] => Some((key, number.to_string())),
            ref values => Some((key, format!("{values:?}"))),
        })
    }
}

fn inline_table<T>(
    key: &str,
    text: &str,
    example: &str,
    read: impl FnOnce(&DeTable) -> Refusal<T>,
) -> Refusal<T> {
    let braced = match text.trim().starts_with('{') {
        true => text.trim().into(),
        false => format!("{{{text}}}"),
    };
    match DeValue::parse(&braced).as_ref().map(|it| it.get_ref()) {
        Ok(DeValue::Table(table)) => read(table),
        _ => Err(format!("`{key}` should look like `{example}`")),
    }
}

impl PriorityKeys {
    const EXAMPLE: &str = "urgent = { share = 0.75, standard_minutes = 8 }";

    pub(super) fn from_text(text: &str) -> Refusal<Vec<Self>> {
        let read = |table: &DeTable| Self::from_table(table).map_err(|it| it.1);
        inline_table("priorities", text, Self::EXAMPLE, read)
    }

    /// A refusal comes with the offset of its key.
    pub(super) fn from_table(table: &DeTable) -> Result<Vec<Self>, (usize, String)> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|it| it.0.span().start);
        let mut priorities: Vec<Self> = Vec::new();
        for (name, keys) in entries {
            let (at, name) = (name.span().start, name.get_ref());
            let DeValue::Table(keys) = keys.get_ref() else {
                let example = Self::EXAMPLE;
                return Err((
                    at,
                    format!(
                        "`{name}` stands among the priorities, each of which looks like `{example}`; any other key goes above them"
                    ),
                ));
            };
            if name.trim().is_empty()
                || priorities
                    .iter()
                    .any(|it| loose_key(&it.name) == loose_key(name))
            {
                return Err((at, format!("the priority `{name}` needs a name of its own")));
            } else if priorities.len() == MOST_PRIORITIES {
                return Err((
                    at,
                    format!("there are more than {MOST_PRIORITIES} priorities"),
                ));
            }
            let mut priority = Self {
                name: name.to_string(),
                ..Self::default()
            };
            for (key, value) in keys {
                let text = scalar(key.get_ref(), value.get_ref());
                (text.and_then(|it| priority.assign(key.get_ref(), &it)))
                    .map_err(|it| (key.span().start, it))?;
            }
            priorities.push(priority);
        }
        match priorities.is_empty() {
            true => Err((0, "`priorities` is empty; name some or leave it out".into())),
            false => Ok(priorities),
        }
    }

    fn assign(&mut self, written: &str, text: &str) -> Refusal {
        let keys = PRIORITY_KEYS.into_iter().chain(Timings::keys());
        match known(written, keys, "a priority")? {
            "share" => self.share = Some(share("share", text)?),
            "target" => self.target = Some(share("target", text)?),
            key @ "standard_minutes" => {
                let minutes = parse_number(text).filter(|&it| it > 0.0);
                let refusal = || format!("`{key}` is `{text}`, but it must be a number above 0");
                self.standard_minutes = Some(minutes.ok_or_else(refusal)?);
            }
            key => self.timings.assign(key, text)?,
        }
        Ok(())
    }

    /// Keeps what it leaves out from the earlier priority of its name.
    pub(super) fn inherit(&mut self, earlier: &[Self]) {
        if let Some(earlier) = earlier
            .iter()
            .find(|it| loose_key(&it.name) == loose_key(&self.name))
        {
            self.share = self.share.or(earlier.share);
            self.standard_minutes = self.standard_minutes.or(earlier.standard_minutes);
            self.target = self.target.or(earlier.target);
            self.timings.0 = earlier
                .timings
                .0
                .clone()
                .into_iter()
                .chain(self.timings.0.clone())
                .collect();
        }
    }

    /// Its name as a key of TOML, and a line for each of its own keys.
    pub fn lines(&self) -> (String, Vec<String>) {
        let own = PRIORITY_KEYS
            .into_iter()
            .zip([self.share, self.standard_minutes, self.target]);
        let own = own.filter_map(|(key, value)| Some((key, value?.to_string())));
        let lines = own
            .chain(self.timings.entries())
            .map(|(key, value)| format!("{key} = {value}"));
        (quoted(&self.name), lines.collect())
    }

    /// The reverse of [`Self::from_text`].
    pub(super) fn listed(priorities: &[Self]) -> Option<String> {
        let entries = priorities.iter().map(Self::lines);
        let entries = entries.map(|(name, lines)| format!("{name} = {{ {} }}", lines.join(", ")));
        entries.reduce(|all, next| format!("{all}, {next}"))
    }
}

/// A string of TOML on one line, which JSON's nearly are.
pub(in crate::ems) fn quoted(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}
