//! Counts of how calls fared, by group and by site.
//!
//! The groups are all calls, those of each priority, and those of each district.

use super::arrivals::Call;
use super::fleet::Answer;
use crate::ems::scenario::Scenario;

/// Responses are sorted by the leading bits of their minutes plus this, which makes 32 bins to
/// each doubling.
const OFFSET: f32 = 0.25;
const DROPPED_BITS: u32 = 18;
const BINS: usize = 512;

/// A bin holds its upper end, as "within 8 minutes" does.
fn bin(minutes: f64) -> usize {
    let steps = (minutes as f32 + OFFSET)
        .to_bits()
        .saturating_sub(OFFSET.to_bits() + 1);
    (steps >> DROPPED_BITS).min(BINS as u32 - 1) as usize
}

fn bin_start(bin: usize) -> f64 {
    (f32::from_bits(OFFSET.to_bits() + ((bin as u32) << DROPPED_BITS)) - OFFSET).into()
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::ems) struct Group {
    pub calls: f64,
    pub in_time: f64,
    /// The responses' sum, which is infinite once a call is never reached.
    pub minutes: f64,
    /// Empty until there is a call.
    bins: Vec<f64>,
}

impl Group {
    #[inline]
    pub fn add(&mut self, response: f64, is_in_time: bool) {
        self.calls += 1.0;
        self.in_time += f64::from(is_in_time);
        self.minutes += response;
        self.bins.resize(BINS, 0.0);
        self.bins[bin(response)] += 1.0;
    }

    /// Where there is no call, none is late.
    pub fn share(&self) -> f64 {
        if self.calls > 0.0 {
            self.in_time / self.calls
        } else {
            1.0
        }
    }

    /// The minutes within which this share of the calls is reached.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let mut left = share * self.calls;
        let bins = self.bins.iter().take(BINS - 1).enumerate();
        bins.filter(|it| *it.1 > 0.0).find_map(|(bin, &calls)| {
            left -= calls;
            (left <= 0.0)
                .then(|| bin_start(bin + 1) + (bin_start(bin + 1) - bin_start(bin)) * left / calls)
        })
    }

    /// The share of the calls that is reached within so many minutes.
    pub fn within(&self, minutes: f64) -> f64 {
        let last = bin(minutes);
        let part = (minutes - bin_start(last)) / (bin_start(last + 1) - bin_start(last));
        let reached = self
            .bins
            .get(last)
            .map(|it| self.bins[..last].iter().sum::<f64>() + part * it);
        reached.map_or(1.0, |it| it / self.calls)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::ems) struct Tally {
    pub groups: Vec<Group>,
    /// By site: the calls that its vehicles took, and their minutes on those.
    pub sites: Vec<[f64; 2]>,
}

/// The groups of a call.
#[inline]
pub(in crate::ems) fn groups(
    scenario: &Scenario,
    priority: u8,
    zone: u32,
) -> impl Iterator<Item = usize> {
    let district =
        (scenario.districts.of(zone)).map(|it| 1 + scenario.service.priorities.len() + it);
    [0, 1 + priority as usize].into_iter().chain(district)
}

impl Tally {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            groups: vec![Group::default(); scenario.group_count()],
            sites: vec![[0.0; 2]; scenario.sites.len()],
        }
    }

    #[inline]
    pub fn add(&mut self, scenario: &Scenario, call: &Call, answer: &Answer) {
        self.add_response(
            scenario,
            call.priority,
            answer.zone,
            answer.response,
            answer.is_in_time,
        );
        let [calls, minutes] = &mut self.sites[answer.site as usize];
        (*calls, *minutes) = (*calls + 1.0, *minutes + answer.busy);
    }

    /// For a call whose `row` is its zone, and that may never have been answered.
    #[inline]
    pub fn add_any(&mut self, scenario: &Scenario, call: &Call, answer: Option<&Answer>) {
        match answer {
            Some(answer) => self.add(scenario, call, answer),
            None => self.add_response(scenario, call.priority, call.row, f64::INFINITY, false),
        }
    }

    #[inline]
    pub fn add_response(
        &mut self,
        scenario: &Scenario,
        priority: u8,
        zone: u32,
        minutes: f64,
        is_in_time: bool,
    ) {
        groups(scenario, priority, zone).for_each(|it| self.groups[it].add(minutes, is_in_time));
    }

    /// Counts each call of `other` so many times.
    pub fn absorb(&mut self, other: &Self, weight: f64) {
        for (own, other) in self
            .groups
            .iter_mut()
            .zip(&other.groups)
            .filter(|it| it.1.calls > 0.0)
        {
            own.calls += weight * other.calls;
            own.in_time += weight * other.in_time;
            own.minutes += weight * other.minutes;
            own.bins.resize(BINS, 0.0);
            (own.bins.iter_mut().zip(&other.bins)).for_each(|(own, it)| *own += weight * it);
        }
        let (own, other) = (self.sites.as_flattened_mut(), other.sites.as_flattened());
        (own.iter_mut().zip(other)).for_each(|(own, it)| *own += weight * it);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn quantiles_are_those_of_the_responses() {
        let mut group = super::Group::default();
        (0..30_000).for_each(|it| group.add(f64::from(it) / 1000.0, true));
        assert!((group.quantile(0.9).unwrap() - 27.0).abs() < 0.01);
        assert!((group.within(8.1) - 0.27).abs() < 1e-4);
        (0..10_000).for_each(|_| group.add(f64::INFINITY, false));
        assert_eq!((group.quantile(0.9), group.share()), (None, 0.75));
    }
}
