//! The times from many nodes to many, by nested dissection.
//!
//! Straight cuts split the map again and again. Eliminating the nodes of each cut in turn, in the
//! algebra of shortest paths, leaves small dense matrices, its *front* (Lipton, Rose and Tarjan
//! 1979, SIAM J. Numer. Anal. 16). A source's times then rise through the fronts above it, and
//! descend to the targets for dozens of sources at once (as in Delling, Goldberg and Werneck 2011,
//! ATMOS). Unlike a contraction hierarchy, this needs no fast roads: a plain grid does as well.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use perron_kernels::{NO_PATH, PATH_LANES, min_plus_eliminate, min_plus_product};
use rustc_hash::FxHashMap;

use super::network::Network;
use crate::model::Control;

/// The sources that descend together.
pub(super) const BATCH: usize = 64;
/// A part with this few nodes is eliminated whole.
const LEAF: usize = 20;
/// A part with more nodes has its halves on separate threads, and tries cuts in four directions.
const LARGE: usize = 4096;
/// A larger front means that the roads do not lie in a plane.
const MOST_FRONT: usize = 12_000;
const UNCUT: u8 = u8::MAX;

/// The nodes that one cut eliminates, its *pivots*, followed by its *boundary*: the nodes of
/// earlier cuts that lie next to its part of the map.
pub(super) struct Front {
    pivots: usize,
    /// By node of the boundary: its place in the parent's front.
    in_parent: Vec<u32>,
    /// From each pivot to every node of the front; empty if no source lies below.
    up: Vec<u32>,
    /// To each of the first `needed` pivots, from the boundary.
    down: Vec<u32>,
    needed: usize,
    /// Those that are pivots here, each with its place.
    sources: Vec<(u32, u32)>,
    targets: Vec<(u32, u32)>,
    /// The least and the greatest source at or below it.
    span: Range<u32>,
    /// Those with a source or a target.
    children: Vec<Front>,
}

/// What the elimination of a part leaves: the times across it, between the nodes of its boundary.
struct Remainder {
    front: Front,
    boundary: Vec<u32>,
    times: Vec<u32>,
}

/// A front's times from some sources, over the paths that stay within its part.
struct Risen {
    lanes: Vec<(usize, Vec<u32>)>,
    children: Vec<Option<Risen>>,
}

struct Dissector<'a> {
    network: &'a Network,
    control: &'a Control,
    /// By node: its position on a plane, and the depth of the cut that eliminates it.
    points: Vec<[f32; 2]>,
    depths: Vec<AtomicU8>,
    /// By node: the numbers of the sources there, and of the targets.
    ends: FxHashMap<u32, [Vec<u32>; 2]>,
}

impl Front {
    /// The root. `None` if some front would be too large.
    pub fn new(
        network: &Network,
        sources: &[u32],
        targets: &[u32],
        control: &Control,
    ) -> Option<Self> {
        let mut nodes: Vec<_> = (0..network.nodes.len() as u32).collect();
        let origin = network.position(nodes.len() as u32 / 2);
        let narrowing = origin.lat.to_radians().cos();
        let point = |&node: &u32| {
            let at = network.position(node);
            [at.east_of(origin) * narrowing, at.lat - origin.lat].map(|it| it as f32)
        };
        let mut ends = FxHashMap::<_, [Vec<_>; 2]>::default();
        for (side, nodes) in [sources, targets].into_iter().enumerate() {
            (nodes.iter().zip(0..))
                .for_each(|(&node, it)| ends.entry(node).or_default()[side].push(it));
        }
        let dissector = Dissector {
            network,
            control,
            points: nodes.iter().map(point).collect(),
            depths: nodes.iter().map(|_| AtomicU8::new(UNCUT)).collect(),
            ends,
        };
        Some(dissector.eliminate(&mut nodes, 0)?.front)
    }

    /// By target, the times from the [`BATCH`] sources from `first` on.
    pub fn times(&self, first: usize, target_count: usize) -> Vec<[u32; BATCH]> {
        let mut times = vec![[NO_PATH; BATCH]; target_count];
        self.descend(&[], self.rise(first as u32).as_ref(), &mut times);
        times
    }

    fn width(&self) -> usize {
        width(self.pivots + self.in_parent.len())
    }

    fn rise(&self, first: u32) -> Option<Risen> {
        let batch = first..first + BATCH as u32;
        if self.span.end <= batch.start || batch.end <= self.span.start {
            return None;
        }
        let children: Vec<_> = self.children.iter().map(|it| it.rise(first)).collect();
        let mut lanes = Vec::new();
        for &(source, place) in self.sources.iter().filter(|it| batch.contains(&it.0)) {
            let mut times = vec![NO_PATH; self.width()];
            times[place as usize] = 0;
            lanes.push(((source - first) as usize, times));
        }
        for (child, risen) in self.children.iter().zip(&children) {
            for (lane, below) in risen.iter().flat_map(|it| &it.lanes) {
                let mut times = vec![NO_PATH; self.width()];
                for (&place, &time) in child.in_parent.iter().zip(&below[child.pivots..]) {
                    times[place as usize] = time;
                }
                lanes.push((*lane, times));
            }
        }
        for (_, times) in &mut lanes {
            let at_pivots = times[..self.pivots].to_vec();
            min_plus_product(times, &at_pivots, &self.up, self.width());
        }
        Some(Risen { lanes, children })
    }

    fn descend(&self, parent: &[[u32; BATCH]], risen: Option<&Risen>, out: &mut [[u32; BATCH]]) {
        if self.targets.is_empty() && self.children.is_empty() {
            return;
        }
        let mut times = Vec::with_capacity(self.needed + self.in_parent.len());
        times.resize(self.needed, [NO_PATH; BATCH]);
        times.extend(self.in_parent.iter().map(|&it| parent[it as usize]));
        let (own, boundary) = times.split_at_mut(self.needed);
        min_plus_product(
            own.as_flattened_mut(),
            &self.down,
            boundary.as_flattened(),
            BATCH,
        );
        for &(lane, ref within) in risen.iter().flat_map(|it| &it.lanes) {
            (own.iter_mut().zip(within)).for_each(|(own, &it)| own[lane] = own[lane].min(it));
        }
        for &(target, place) in &self.targets {
            out[target as usize] = own[place as usize];
        }
        for (number, child) in self.children.iter().enumerate() {
            child.descend(
                &times,
                risen.and_then(|it| it.children[number].as_ref()),
                out,
            );
        }
    }
}

fn width(size: usize) -> usize {
    size.max(1).next_multiple_of(PATH_LANES)
}

impl Dissector<'_> {
    fn depth(&self, node: u32) -> u8 {
        self.depths[node as usize].load(Relaxed)
    }

    fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> {
        let Network {
            forward, backward, ..
        } = self.network;
        (forward[node as usize]
            .iter()
            .chain(&backward[node as usize]))
        .map(|it| it.0)
    }

    fn eliminate(&self, nodes: &mut [u32], depth: u8) -> Option<Remainder> {
        let count = nodes.len();
        let mut pivots = if count > LEAF {
            self.cut(nodes)
        } else {
            nodes.to_vec()
        };
        (pivots.iter()).for_each(|&node| self.depths[node as usize].store(depth, Relaxed));
        if count <= LEAF {
            // Targets first, as a leaf's other times are of no use.
            let is_target = |node: &u32| self.ends.get(node).is_some_and(|it| !it[1].is_empty());
            pivots.sort_by_cached_key(|node| !is_target(node));
            return self.assemble(pivots, Vec::new(), depth);
        } else if pivots.len() > MOST_FRONT {
            return None;
        }
        let half = |nodes: &mut [u32]| {
            let mut left = 0;
            for at in 0..nodes.len() {
                nodes[left] = nodes[at];
                left += usize::from(self.depth(nodes[left]) == UNCUT);
            }
            self.eliminate(&mut nodes[..left], depth + 1)
        };
        let (first, second) = nodes.split_at_mut(count / 2);
        let (first, second) = match self.control.pool().filter(|_| count > LARGE) {
            Some(pool) => pool.join(|| half(first), || half(second)),
            None => (half(first), half(second)),
        };
        self.assemble(pivots, vec![first?, second?], depth)
    }

    /// Orders the nodes into two halves, and returns those of the first that touch the second.
    fn cut(&self, nodes: &mut [u32]) -> Vec<u32> {
        const DIRECTIONS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [0.7, 0.7], [0.7, -0.7]];
        let along = |[east, north]: [f32; 2], node: u32| {
            let at = self.points[node as usize];
            east * at[0] + north * at[1]
        };
        // Sorts as the position along the direction does, and then by node.
        let key = |direction, node: u32| {
            let bits = along(direction, node).to_bits() as i32;
            i64::from(bits ^ (bits >> 31 & i32::MAX)) << 32 | i64::from(node)
        };
        let split = |direction| {
            let mut keys: Vec<_> = nodes.iter().map(|&it| key(direction, it)).collect();
            let (first, &mut middle, _) = keys.select_nth_unstable(nodes.len() / 2);
            let is_across = |it| key(direction, it) >= middle && self.depth(it) == UNCUT;
            let first = first.iter().map(|&key| key as u32);
            let cut: Vec<_> = first
                .filter(|&it| self.neighbours(it).any(is_across))
                .collect();
            (cut, keys)
        };
        let length = |direction| {
            let places = nodes.iter().map(|&it| along(direction, it));
            places.clone().fold(f32::MIN, f32::max) - places.fold(f32::MAX, f32::min)
        };
        let best = match nodes.len() > LARGE {
            true => DIRECTIONS
                .into_iter()
                .map(split)
                .min_by_key(|it| it.0.len()),
            false => DIRECTIONS
                .into_iter()
                .max_by_key(|&it| length(it).to_bits())
                .map(split),
        };
        let (cut, keys) = best.unwrap_or_default();
        (nodes.iter_mut().zip(keys)).for_each(|(node, key)| *node = key as u32);
        cut
    }

    fn assemble(&self, pivots: Vec<u32>, parts: Vec<Remainder>, depth: u8) -> Option<Remainder> {
        let (count, mut nodes) = (pivots.len(), pivots);
        let around = nodes.iter().flat_map(|&it| self.neighbours(it));
        let around = around.chain(parts.iter().flat_map(|it| &it.boundary).copied());
        let mut boundary: Vec<_> = around.filter(|&it| self.depth(it) < depth).collect();
        boundary.sort_unstable();
        boundary.dedup();
        nodes.extend(&boundary);
        if nodes.len() > MOST_FRONT {
            return None;
        }
        let places: FxHashMap<_, u32> = nodes.iter().copied().zip(0..).collect();
        let width = width(nodes.len());
        let mut matrix = vec![NO_PATH; nodes.len() * width];
        for (own, &node) in nodes[..count].iter().enumerate() {
            matrix[own * width + own] = 0;
            let Network {
                forward, backward, ..
            } = self.network;
            for (arcs, own_step, step) in [(forward, width, 1), (backward, 1, width)] {
                for &(other, time) in arcs[node as usize]
                    .iter()
                    .filter(|it| self.depth(it.0) <= depth)
                {
                    let entry = &mut matrix[own * own_step + places[&other] as usize * step];
                    *entry = time.min(*entry);
                }
            }
        }
        let mut children = Vec::new();
        for Remainder {
            mut front,
            boundary,
            times,
        } in parts
        {
            front.in_parent = boundary.iter().map(|it| places[it]).collect();
            for (&from, times) in front
                .in_parent
                .iter()
                .zip(times.chunks(boundary.len().max(1)))
            {
                let row = &mut matrix[from as usize * width..][..width];
                for (&to, &time) in front.in_parent.iter().zip(times) {
                    row[to as usize] = time.min(row[to as usize]);
                }
            }
            let is_used =
                !(front.span.is_empty() && front.targets.is_empty() && front.children.is_empty());
            children.extend(is_used.then_some(front));
        }
        min_plus_eliminate(&mut matrix, width, count);

        let outer = || matrix.chunks(width).skip(count);
        let mut times = Vec::with_capacity(boundary.len().pow(2));
        outer().for_each(|row| times.extend(&row[count..nodes.len()]));
        let mut front = self.front(&nodes[..count], children);
        if !front.span.is_empty() {
            front.up = matrix[..count * width].to_vec();
        }
        front.down.reserve_exact(front.needed * boundary.len());
        (0..front.needed).for_each(|pivot| front.down.extend(outer().map(|row| row[pivot])));
        Some(Remainder {
            front,
            boundary,
            times,
        })
    }

    /// A front without its times.
    fn front(&self, pivots: &[u32], children: Vec<Front>) -> Front {
        let (mut sources, mut targets) = (Vec::new(), Vec::new());
        for (node, place) in pivots.iter().zip(0..) {
            if let Some([from, to]) = self.ends.get(node) {
                sources.extend(from.iter().map(|&it| (it, place)));
                targets.extend(to.iter().map(|&it| (it, place)));
            }
        }
        let spans = children
            .iter()
            .map(|it| it.span.clone())
            .filter(|it| !it.is_empty());
        let spans = spans.chain(sources.iter().map(|it| it.0..it.0 + 1));
        Front {
            pivots: pivots.len(),
            in_parent: Vec::new(),
            up: Vec::new(),
            down: Vec::new(),
            needed: match children.is_empty() {
                true => targets.last().map_or(0, |it| it.1 as usize + 1),
                false => pivots.len(),
            },
            span: (spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))).unwrap_or_default(),
            sources,
            targets,
            children,
        }
    }
}
