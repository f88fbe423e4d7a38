//! Days of the week, as people write them: `Mon-Fri`, `sat, sun`, `weekdays`.

const NAMES: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
const SHORT: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// A bit for each day, Monday's the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::ems) struct Days(u8);

impl Days {
    pub const ALL: Self = Self(0x7f);

    pub fn one(day: usize) -> Self {
        Self(1 << (day % 7))
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// From 0 for Monday.
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..7).filter(move |day| self.0 >> day & 1 == 1)
    }

    fn of_word(word: &str, least_letters: usize) -> Option<Self> {
        let is_meant = |name: &&str| {
            word.len() >= least_letters
                && (name.starts_with(word) || word.strip_suffix('s') == Some(name))
        };
        match word {
            "weekday" | "weekdays" | "workdays" => Some(Self(0x1f)),
            "weekend" | "weekends" => Some(Self(0x60)),
            _ => NAMES.iter().position(is_meant).map(Self::one),
        }
    }

    /// The days that a text names, and whether it says nothing else.
    fn scan(text: &str, least_letters: usize) -> (Self, bool) {
        let text = text
            .to_lowercase()
            .replace(['-', '–', '—'], " to ")
            .replace("..", " to ");
        let (mut days, mut is_whole) = (Self::default(), true);
        let (mut last, mut is_range) = (None::<usize>, false);
        for word in text
            .split(|it: char| !it.is_alphanumeric())
            .filter(|it| !it.is_empty())
        {
            let own = Self::of_word(word, least_letters);
            if let Some((from, to)) = last
                .filter(|_| is_range)
                .zip(own.and_then(|it| it.iter().next()))
            {
                days = (from..from + (to + 7 - from) % 7)
                    .map(Self::one)
                    .fold(days, Self::with);
            }
            is_range = matches!(word, "to" | "through");
            is_whole &= own.is_some() || is_range || word == "and";
            last = if is_range {
                last
            } else {
                own.and_then(|it| it.iter().last())
            };
            days = days.with(own.unwrap_or_default());
        }
        (days, is_whole)
    }

    /// Those in a period's name, if it has any.
    pub fn in_name(name: &str) -> Option<Self> {
        Some(Self::scan(name, 3).0).filter(|it| it.0 != 0)
    }

    /// Of a cell that holds days alone.
    pub fn parse(cell: &str) -> Option<Self> {
        let is_all = ["all", "daily", "every day", "everyday"]
            .contains(&cell.trim().to_lowercase().as_str());
        let (days, is_whole) = if is_all {
            (Self::ALL, true)
        } else {
            Self::scan(cell, 2)
        };
        (is_whole && days.0 != 0).then_some(days)
    }
}

impl std::fmt::Display for Days {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let days: Vec<_> = self.iter().collect();
        let run = |run: &[usize]| match *run {
            [first, .., last] => format!("{}-{}", SHORT[first], SHORT[last]),
            _ => SHORT[run[0]].into(),
        };
        let runs: Vec<_> = days.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        out.write_str(&runs.join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::Days;

    #[test]
    fn days_are_read_however_they_are_written() {
        for (text, days) in [
            ("Mon-Fri", Some("Mon-Fri")),
            ("sa; SU", Some("Sat-Sun")),
            ("Friday to Monday", Some("Mon Fri-Sun")),
            ("Tues, Thurs and weekends", Some("Tue Thu Sat-Sun")),
            ("daily", Some("Mon-Sun")),
            ("1-5", None),
            ("not Sunday", None),
            ("T", None),
        ] {
            assert_eq!(
                Days::parse(text).map(|it| it.to_string()).as_deref(),
                days,
                "{text}"
            );
        }
        assert_eq!(Days::in_name("Sat 22-06").unwrap().to_string(), "Sat");
        assert_eq!(Days::in_name("we work 08-12"), None);
    }
}
