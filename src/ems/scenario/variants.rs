//! A scenario made from another: with other periods, more sites or more calls.

use super::{Demand, Period, Scenario, Site, Travel};
use crate::ems::geo::Position;
use crate::model::{Control, Error, Result};

impl Scenario {
    /// Each new period has a name, and is made of so many hours a day of some old ones.
    pub(in crate::ems) fn with_periods(&self, parts: &[(String, Vec<(usize, f64)>)]) -> Self {
        let count = self.service.priorities.len();
        let merged = |(name, parts): &(String, Vec<(usize, f64)>)| {
            let hours: f64 = parts.iter().map(|it| it.1).sum();
            let mut zones = vec![None::<Demand>; self.zones.count()];
            let (mut mixes, mut load) = (vec![0.0; self.periods[0].mixes.len()], 0.0);
            for &(number, part) in parts {
                load += self.periods[number].load() * part / hours;
                for demand in &self.periods[number].demand {
                    let (zone, calls) = (demand.zone as usize, demand.calls * part / hours);
                    let own = zones[zone].get_or_insert(Demand {
                        calls: 0.0,
                        ..*demand
                    });
                    (own.calls, own.required) =
                        (own.calls + calls, own.required.max(demand.required));
                    let own = mixes.iter_mut().skip(zone * count);
                    (own.zip(self.mix(number, demand.zone)))
                        .for_each(|(sum, share)| *sum += (calls + 1e-100) * share);
                }
            }
            for mix in mixes.chunks_mut(count) {
                let sum = mix.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                mix.iter_mut().for_each(|it| *it /= sum);
            }
            let demand: Vec<_> = zones.into_iter().flatten().collect();
            let calls: f64 = demand.iter().map(|it| it.calls).sum();
            Period {
                name: name.clone(),
                demand,
                calls,
                hours,
                service_minutes: 60.0 * load / calls.max(f64::MIN_POSITIVE),
                mixes,
            }
        };
        Self {
            periods: parts.iter().map(merged).collect(),
            fleets: vec![self.most_placed(); parts.len()],
            ..self.clone()
        }
    }

    /// With a closed post at each position, after its own sites.
    pub(in crate::ems) fn with_sites(
        &self,
        sites: &[(String, Position)],
        control: &Control,
    ) -> Result<Self> {
        let mut scenario = self.clone();
        if sites.is_empty() {
            return Ok(scenario);
        } else if !self.can_add_sites() {
            return Err(Error::Invalid(
                "a table of travel times has none from a new site; put the site in both tables with a capacity of 0, and use `open=ID`".into(),
            ));
        }
        for (id, at) in sites {
            scenario.site_places.push(id, *at);
            scenario.sites.push(Site {
                is_facility: false,
                capacity: Some(0),
                minimum: 0,
            });
        }
        scenario.lay_out(control)?;
        Ok(scenario)
    }

    pub(in crate::ems) fn can_add_sites(&self) -> bool {
        self.roads.is_some() || matches!(self.travel, Travel::Straight { .. })
    }

    pub(in crate::ems) fn multiply_calls(&mut self, factor: f64) {
        for period in &mut self.periods {
            period.calls *= factor;
            period.demand.iter_mut().for_each(|it| it.calls *= factor);
        }
    }

    /// Gives a call the length that `busy` implies under the scenario's fleet, so that another
    /// fleet or more calls change how busy the vehicles are.
    pub(in crate::ems) fn fix_service_minutes(&mut self) {
        if let Some(busy) = self.fixed_busy.take_if(|it| *it > 0.0) {
            let room = self.most_placed();
            for (period, &fleet) in self
                .periods
                .iter_mut()
                .zip(&self.fleets)
                .filter(|it| it.0.calls > 0.0)
            {
                period.service_minutes = busy * f64::from(fleet.min(room)) * 60.0 / period.calls;
            }
        }
    }
}
