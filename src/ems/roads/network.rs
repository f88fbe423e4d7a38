//! The graph of the roads, and where a place joins it.
//!
//! Only the largest part in which every node reaches every other is kept, so no drive is ever
//! impossible. Times are whole milliseconds, so that every method finds the very same ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use perron_kernels::NO_PATH;

use super::extract::{Extract, STEPS_A_DEGREE};
use crate::ems::geo::{Position, SpatialIndex, spatial_index};
use crate::graph::Adjacency;

pub(super) const MS_A_MINUTE: f64 = 60_000.0;

/// By node: its neighbours, each with the time of the arc.
pub(super) type Arcs = Adjacency<(u32, u32)>;

#[derive(Debug)]
pub(in crate::ems) struct Network {
    /// Latitudes and longitudes, along Morton's curve.
    pub(super) nodes: Vec<[i32; 2]>,
    pub(super) forward: Arcs,
    pub(super) backward: Arcs,
    off_road_kmh: f64,
    index: SpatialIndex,
}

/// Where a place joins the roads, by a straight line to the nearest node.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Access {
    pub(super) node: u32,
    pub(super) ms: u32,
    pub km: f64,
}

fn position([lat, lon]: [i32; 2]) -> Position {
    Position {
        lat: f64::from(lat) / STEPS_A_DEGREE,
        lon: f64::from(lon) / STEPS_A_DEGREE,
    }
}

fn ms(km: f64, kmh: f64) -> u32 {
    ((km / kmh * 60.0 * MS_A_MINUTE).round() as u32).min(NO_PATH)
}

fn reversed(arcs: &Arcs) -> Arcs {
    let numbered = arcs.iter().zip(0..);
    let turned =
        numbered.flat_map(|(arcs, from)| arcs.iter().map(move |it| (it.0 as usize, (from, it.1))));
    Adjacency::grouped(arcs.count(), turned)
}

impl Network {
    /// The inner error says why there is none.
    pub(super) fn of_extract(extract: Extract, off_road_kmh: f64) -> Result<Self, String> {
        let (nodes, arcs) = arcs_of(extract)?;
        let mut kept = largest_component(&arcs);
        if kept.len() < 2 {
            return Err("no two of its points can be driven between in both directions".into());
        }
        kept.sort_by_cached_key(|&node| position(nodes[node as usize]).z_order());
        let mut numbers = vec![None; nodes.len()];
        (kept.iter().zip(0..)).for_each(|(&node, number)| numbers[node as usize] = Some(number));
        let mut forward = Arcs::default();
        for &node in &kept {
            let arcs = arcs[node as usize].iter();
            forward.push(arcs.filter_map(|it| Some((numbers[it.0 as usize]?, it.1))));
        }
        let nodes = kept.iter().map(|&node| nodes[node as usize]).collect();
        Ok(Self::new(nodes, forward, off_road_kmh))
    }

    pub(super) fn new(nodes: Vec<[i32; 2]>, forward: Arcs, off_road_kmh: f64) -> Self {
        Self {
            index: spatial_index(nodes.iter().copied().map(position).enumerate()),
            backward: reversed(&forward),
            nodes,
            forward,
            off_road_kmh,
        }
    }

    pub(super) fn position(&self, node: u32) -> Position {
        position(self.nodes[node as usize])
    }

    pub fn join(&self, places: &[Position]) -> Vec<Access> {
        let join = |at: &Position| {
            let nearest = self.index.nearest_neighbor(at.unit_vector());
            let node = nearest.map_or(0, |it| it.data);
            let km = at.km_to(self.position(node));
            let ms = ms(km, self.off_road_kmh);
            Access { node, ms, km }
        };
        places.iter().map(join).collect()
    }

    /// The ends of each arc, and its speed in km/h.
    pub fn arcs(&self) -> impl Iterator<Item = ([Position; 2], f64)> {
        self.forward
            .iter()
            .zip(&self.nodes)
            .flat_map(move |(arcs, &from)| {
                arcs.iter().map(move |&(to, ms)| {
                    let ends = [from, self.nodes[to as usize]].map(position);
                    (
                        ends,
                        ends[0].km_to(ends[1]) * 60.0 * MS_A_MINUTE / f64::from(ms.max(1)),
                    )
                })
            })
    }

    /// The corners of the box around the roads.
    pub fn extent(&self) -> [Position; 2] {
        [i32::min, i32::max].map(|pick| {
            let nodes = self.nodes.iter().copied();
            let corner = nodes.reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]);
            position(corner.unwrap_or_default())
        })
    }
}

/// By node: the time from the nearest of `starts`, and which that is (Dijkstra 1959).
pub(super) fn dijkstra(arcs: &Arcs, starts: &[Access]) -> Vec<(u32, u32)> {
    let mut labels = vec![(NO_PATH, 0); arcs.count()];
    let mut queue = BinaryHeap::new();
    let entry = |time: u32, node: u32| Reverse(u64::from(time) << 32 | u64::from(node));
    for (start, number) in starts.iter().zip(0..) {
        if start.ms < labels[start.node as usize].0 {
            labels[start.node as usize] = (start.ms, number);
            queue.push(entry(start.ms, start.node));
        }
    }
    while let Some(Reverse(key)) = queue.pop() {
        let node = key as u32 as usize;
        let (time, start) = labels[node];
        for &(next, ms) in arcs[node].iter().filter(|_| u64::from(time) == key >> 32) {
            if time + ms < labels[next as usize].0 {
                labels[next as usize] = (time + ms, start);
                queue.push(entry(time + ms, next));
            }
        }
    }
    labels
}

/// An extract's edge may cut a way, whose points beyond it then have no position.
fn arcs_of(mut extract: Extract) -> Result<(Vec<[i32; 2]>, Arcs), String> {
    if extract.points.is_empty() {
        return Err("it has no road of any class that has a speed".into());
    }
    extract.nodes.sort_unstable();
    extract.nodes.dedup_by_key(|node| node.0);
    let (ids, nodes): (Vec<_>, Vec<_>) = extract.nodes.into_iter().unzip();
    let (mut arcs, mut points, mut lost) = (Vec::new(), extract.points.iter(), 0);
    for (count, [along, against]) in extract.ways {
        let mut last = None;
        for id in points.by_ref().take(count as usize) {
            let node = ids.binary_search(id).ok();
            lost += usize::from(node.is_none());
            if let Some((from, to)) = last.zip(node).filter(|it| it.0 != it.1) {
                let km = position(nodes[from]).km_to(position(nodes[to]));
                for (from, to, kmh) in [(from, to, along), (to, from, against)] {
                    arcs.extend((kmh > 0.0).then(|| [from as u32, to as u32, ms(km, kmh.into())]));
                }
            }
            last = node;
        }
    }
    if 2 * lost > extract.points.len() {
        return Err(
            "most points of its roads are missing; export the ways with their nodes".into(),
        );
    }
    let arcs = arcs.iter().map(|&[from, to, ms]| (from as usize, (to, ms)));
    let arcs = Adjacency::grouped(nodes.len(), arcs);
    Ok((nodes, arcs))
}

/// The largest strongly connected component, by Kosaraju's two searches (Sharir 1981).
fn largest_component(arcs: &Arcs) -> Vec<u32> {
    let (mut is_met, mut finished) = (vec![false; arcs.count()], Vec::new());
    let mut path = Vec::new();
    for root in 0..arcs.count() {
        if !std::mem::replace(&mut is_met[root], true) {
            path.push((root as u32, 0_u32));
        }
        while let Some((node, tried)) = path.pop() {
            let Some(&(next, _)) = arcs[node as usize].get(tried as usize) else {
                finished.push(node);
                continue;
            };
            path.push((node, tried + 1));
            if !std::mem::replace(&mut is_met[next as usize], true) {
                path.push((next, 0));
            }
        }
    }
    let (backward, mut is_open) = (reversed(arcs), is_met);
    let (mut largest, mut component) = (Vec::new(), Vec::new());
    for root in finished.into_iter().rev() {
        component.clear();
        component.extend(std::mem::take(&mut is_open[root as usize]).then_some(root));
        let mut done = 0;
        while let Some(&node) = component.get(done) {
            let others = backward[node as usize].iter().map(|it| it.0);
            component.extend(others.filter(|&it| std::mem::take(&mut is_open[it as usize])));
            done += 1;
        }
        if component.len() > largest.len() {
            std::mem::swap(&mut component, &mut largest);
        }
    }
    largest
}
