//! A log's priorities as a scenario's: in order of urgency, each with its share.

use super::durations::{Sample, errors_apart, rounded};
use crate::ems::calls::{History, Log, Record};
use crate::ems::scenario::Settings;
use crate::ems::scenario::timings::{MOST_PRIORITIES, PriorityKeys};
use crate::ems::table::{Index, listing, parse_number, words};
use crate::model::Result;

/// Beginnings of the words in a priority's name, from the most urgent to the least.
const URGENCY: [&[&str]; 4] = [
    &["critical", "life", "immediate", "purple", "echo", "emergen"],
    &["urgent", "high", "red", "delta"],
    &["medium", "amber", "yellow", "charlie"],
    &["non", "low", "routine", "other", "green", "bravo", "alpha"],
];
/// A priority goes before one whose name comes first when its responses are shorter by so many
/// standard errors.
const ERRORS: f64 = 3.0;

/// Sets the priorities' order and shares, and numbers the records' priorities in that order.
pub(super) fn set(
    log: &mut Log,
    history: &mut History,
    settings: &mut Settings,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if let Some((name, row)) = history.priorities.get(MOST_PRIORITIES) {
        let cause = format!(
            "`{name}` makes more than {MOST_PRIORITIES} priorities; name another column with --priority-column, or `none`"
        );
        return Err(log.table.fault(*row, cause));
    }
    if settings.priorities.is_empty() && history.priorities.len() > 1 {
        let keys = |number: usize| PriorityKeys {
            name: history.priorities[number].0.clone(),
            ..PriorityKeys::default()
        };
        settings.priorities = order(history).into_iter().map(keys).collect();
        warnings.push(format!(
            "the most urgent priority is taken to come first in {}; if not, give their order with --priorities",
            listing(settings.priorities.iter().map(|it| it.name.as_str()))
        ));
    }
    let index = Index::new(settings.priorities.iter().map(|it| it.name.as_str()));
    let number = |(name, row): &(String, usize)| match index.find(name) {
        None if !settings.priorities.is_empty() => Err(log.table.fault(
            *row,
            format!("the priority `{name}` is not among --priorities"),
        )),
        found => Ok(found),
    };
    let numbers = history
        .priorities
        .iter()
        .map(number)
        .collect::<Result<Vec<_>>>()?;
    let mut counts = vec![0.0; settings.priorities.len()];
    for record in &mut history.records {
        record.priority = record.priority.and_then(|it| numbers[it]);
        record.priority.inspect(|&it| counts[it] += 1.0);
    }
    history.priorities = settings
        .priorities
        .iter()
        .map(|it| (it.name.clone(), 0))
        .collect();
    let has_given_shares = settings.priorities.iter().any(|it| it.share.is_some());
    let total: f64 = counts.iter().sum();
    for (priority, count) in settings
        .priorities
        .iter_mut()
        .zip(counts)
        .filter(|_| total > 0.0)
    {
        priority.share = priority.share.or(Some(rounded(count / total)));
    }
    if let Some(priority) = settings
        .priorities
        .iter()
        .find(|it| it.share.is_none() && total == 0.0)
    {
        let cause = format!(
            "no column seems to give the priority, and `{}` has no `share`; name the column with --priority-column",
            priority.name
        );
        return Err(log.table.header_fault(cause));
    }
    if !has_given_shares && mix_varies(&history.records, settings.priorities.len()) {
        log.split_by_priority(history);
    }
    Ok(())
}

/// Whether the priorities' shares clearly differ between parts of the region or of the day, by
/// Pearson's test.
fn mix_varies(records: &[Record], count: usize) -> bool {
    const PARTS: usize = 16;
    let differs = |key: &dyn Fn(&Record) -> Option<u64>| {
        let mut sorted: Vec<_> = records
            .iter()
            .filter_map(|it| key(it).zip(it.priority))
            .collect();
        sorted.sort_by_key(|it| it.0);
        let counted = |some: &[(u64, usize)], priority| {
            some.iter().filter(|it| it.1 == priority).count() as f64
        };
        let shares: Vec<_> = (0..count)
            .map(|it| counted(&sorted, it) / sorted.len() as f64)
            .collect();
        let (mut squares, mut cells) = (0.0, 0.0_f64);
        for part in sorted.chunks(sorted.len().div_ceil(PARTS).max(1)) {
            for (priority, expected) in shares
                .iter()
                .map(|it| it * part.len() as f64)
                .enumerate()
                .filter(|it| it.1 >= 5.0)
            {
                (squares, cells) = (
                    squares + (counted(part, priority) - expected).powi(2) / expected,
                    cells + 1.0,
                );
            }
        }
        let freedom = cells * (count - 1) as f64 / count as f64;
        squares > freedom + ERRORS * (2.0 * freedom).sqrt()
    };
    count > 1
        && (differs(&|it| Some(it.at?.z_order()))
            || differs(&|it| Some(it.time.rem_euclid(86_400) as u64)))
}

/// By their names, unless the responses say otherwise: in some services 3 is the most urgent.
fn order(history: &History) -> Vec<usize> {
    let key = |&number: &usize| {
        let name = &history.priorities[number].0;
        let says = |stems: &&[&str]| {
            words(name)
                .iter()
                .any(|word| stems.iter().any(|it| word.starts_with(it)))
        };
        let urgency = URGENCY.iter().rposition(says).unwrap_or(2);
        (
            urgency,
            parse_number(name).map_or(i64::MAX, |it| it as i64),
            name.to_lowercase(),
        )
    };
    let mut order: Vec<_> = (0..history.priorities.len()).collect();
    order.sort_by_cached_key(key);
    let sample = Sample::of(&history.records, |it| it.response);
    let responses: Vec<_> = (0..order.len())
        .map(|own| sample.values(|it| it == Some(own)))
        .collect();
    for next in 1..order.len() {
        let is_slower =
            |&earlier: &usize| errors_apart(&responses[earlier], &responses[order[next]]) > ERRORS;
        let place = order[..next].iter().position(is_slower).unwrap_or(next);
        order[place..=next].rotate_right(1);
    }
    order
}
