//! Where a vehicle is on its way back to its site, and how far that is from any zone.
//!
//! A few thousand nodes, spread as the roads are, have their times to every zone and site. A way
//! back is a chain of them, and between two a drive is interpolated. So a call costs a few
//! look-ups and no search (as with the decision nodes of Henderson and Mason 2004).

use std::convert::Infallible;

use super::network::{Access, Network};
use crate::ems::geo::median;
use crate::model::Control;

/// The waypoints, and their pairs with a zone or a site, are at most these.
const MOST: usize = 2048;
const MOST_PAIRS: usize = 1 << 26;
/// Waypoints that are further apart than this, in minutes, say less than a straight line.
const COARSE: f64 = 3.0;
/// The next waypoint is one of so many nearest.
const NEIGHBOURS: usize = 24;
/// A minute between two waypoints is as bad as this much detour.
const STRIDE_COST: f32 = 0.1;
const HOME: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(in crate::ems) struct Waypoints {
    /// The hospitals come first.
    count: usize,
    /// By zone, then by waypoint: the seconds from that to the zone.
    seconds: Vec<u16>,
    /// By site, then by waypoint: the minutes back to the site, and the next waypoint.
    hops: Vec<(f32, u32)>,
    /// By zone: the nearest waypoint, and the minutes to it.
    entries: Vec<(u32, f64)>,
}

impl Waypoints {
    /// `None` where the region is too large for them.
    pub fn new(
        network: &Network,
        [zones, sites, hospitals]: [&[Access]; 3],
        control: &Control,
    ) -> Option<Self> {
        let room = MOST.min(MOST_PAIRS / (zones.len() + 4 * sites.len()));
        let room = room
            .checked_sub(hospitals.len())
            .filter(|&it| it >= MOST / 4)?;
        let stops = [
            hospitals,
            &spread(network, &[zones, sites, hospitals].concat(), room),
        ]
        .concat();
        let count = stops.len();
        let (mut seconds, mut hops) = (
            vec![0; zones.len() * count],
            vec![(0.0, HOME); sites.len() * count],
        );
        let mut neighbours = Vec::new();
        let convert = |own: usize, minutes: &[f64]| {
            let (to_zones, rest) = minutes.split_at(zones.len());
            let (to_sites, to_stops) = rest.split_at(sites.len());
            let others = (0..count).filter(|&it| it != own && it >= hospitals.len());
            let mut near: Vec<_> = others.map(|it| (it, to_stops[it] as f32)).collect();
            near.sort_unstable_by_key(|it| (it.1.to_bits(), it.0));
            let near = near[..near.len().min(NEIGHBOURS)].to_vec();
            let to_zones: Vec<_> = to_zones.iter().map(|it| (60.0 * it + 0.5) as u16).collect();
            (own, to_zones, to_sites.to_vec(), near)
        };
        let ends = [zones, sites, &stops].concat();
        let Ok(()) = network.for_each_row(
            (&stops, &ends),
            control,
            convert,
            |(own, to_zones, to_sites, near)| {
                (seconds.chunks_mut(count).zip(to_zones)).for_each(|(row, it)| row[own] = it);
                (hops.chunks_mut(count).zip(to_sites)).for_each(|(row, it)| row[own].0 = it as f32);
                neighbours.push(near);
                Ok::<_, Infallible>(())
            },
        );
        // Where every node is a waypoint, none could be nearer.
        let strides = neighbours
            .iter()
            .filter_map(|it| Some(it.first()?.1.into()));
        if count == room + hospitals.len() && median(strides.collect()) > Some(COARSE) {
            return None;
        }
        for hops in hops.chunks_mut(count) {
            for (own, near) in neighbours.iter().enumerate() {
                let left = hops[own].0;
                let cost = |stride: f32, then: f32| ((1.0 + STRIDE_COST) * stride + then).to_bits();
                let nearer = near.iter().filter(|it| hops[it.0].0 < left);
                let costs = nearer.map(|&(next, stride)| (cost(stride, hops[next].0), next as u32));
                hops[own].1 = costs.fold((cost(left, 0.0), HOME), Ord::min).1;
            }
        }
        let entries = network
            .nearest(zones, &stops[hospitals.len()..])
            .into_iter();
        Some(Self {
            count,
            seconds,
            hops,
            entries: entries
                .map(|it| (it.0 + hospitals.len() as u32, it.1))
                .collect(),
        })
    }

    /// The first waypoint of a vehicle that leaves this zone, and the minutes to it.
    pub fn entry(&self, zone: u32) -> (u32, f64) {
        self.entries[zone as usize]
    }

    pub fn minutes_back(&self, waypoint: u32, site: u32) -> f64 {
        self.hops[site as usize * self.count + waypoint as usize]
            .0
            .into()
    }

    /// The drive to `zone` of a vehicle with minutes `left` to its site, whose own drive is
    /// `from_site`. Its `waypoint` is moved on to the last one that it has passed.
    #[inline]
    pub fn drive(
        &self,
        waypoint: &mut u32,
        site: u32,
        left: f64,
        zone: u32,
        from_site: f64,
    ) -> f64 {
        let hops = &self.hops[site as usize * self.count..][..self.count];
        let from =
            |it: u32| f64::from(self.seconds[zone as usize * self.count + it as usize]) / 60.0;
        let (mut before, mut next) = hops[*waypoint as usize];
        if left >= before.into() {
            return left - f64::from(before) + from(*waypoint);
        }
        while let Some(&hop) = hops.get(next as usize).filter(|it| f64::from(it.0) > left) {
            (*waypoint, (before, next)) = (next, hop);
        }
        let (after, onward) = match hops.get(next as usize) {
            Some(hop) => (hop.0.into(), from(next)),
            None => (0.0, from_site),
        };
        onward + (from(*waypoint) - onward) * (left - after) / (f64::from(before) - after)
    }
}

/// Up to `count` nodes in the box around the places: of each run of neighbours, one on the
/// fastest road, since that is where drives go.
fn spread(network: &Network, places: &[Access], count: usize) -> Vec<Access> {
    let range = |axis: usize| {
        let steps = places
            .iter()
            .map(|it| i64::from(network.nodes[it.node as usize][axis]));
        let (least, most) = (steps.clone().min().unwrap_or(0), steps.max().unwrap_or(0));
        // Drives stray a little beyond their ends: a tenth of the box, and about a kilometre.
        let margin = (most - least) / 10 + 100_000;
        least - margin..=most + margin
    };
    let ranges = [range(0), range(1)];
    let is_within = |&node: &u32| {
        (0..2).all(|it| ranges[it].contains(&network.nodes[node as usize][it].into()))
    };
    let nodes: Vec<_> = (0..network.nodes.len() as u32).filter(is_within).collect();
    let speed = |&&node: &&u32| {
        let speeds = network.forward[node as usize].iter().map(|&(next, ms)| {
            (3.6e5 * network.position(node).km_to(network.position(next)) / f64::from(ms.max(1)))
                as u32
        });
        speeds.max()
    };
    let count = count.min(nodes.len());
    let runs =
        (0..count).map(|it| &nodes[it * nodes.len() / count..(it + 1) * nodes.len() / count]);
    let fastest = runs.filter_map(|run| run.iter().max_by_key(speed));
    fastest
        .map(|&node| Access {
            node,
            ms: 0,
            km: 0.0,
        })
        .collect()
}
