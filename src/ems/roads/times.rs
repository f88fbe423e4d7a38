//! The drives between places, off-road ends included.

use super::dissection::{BATCH, Front};
use super::network::{Access, MS_A_MINUTE, Network, dijkstra};
use crate::model::Control;

/// Dissecting a network costs about as much as searching it from this many nodes.
const FEW_SOURCES: usize = 16;

impl Network {
    /// Gives `convert` the number of each place of `from`, with its minutes to all of `to`. That
    /// runs on any thread; `take` gets the results in order, until it returns an error.
    pub fn for_each_row<T: Send, E>(
        &self,
        (from, to): (&[Access], &[Access]),
        control: &Control,
        convert: impl Fn(usize, &[f64]) -> T + Sync,
        mut take: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let [sources, targets] =
            [from, to].map(|it| it.iter().map(|it| it.node).collect::<Vec<_>>());
        let root =
            (from.len() > FEW_SOURCES).then(|| Front::new(self, &sources, &targets, control));
        let root = root.flatten();
        let row = |source: usize, time: &dyn Fn(usize) -> u32| {
            let ms = |it: usize| f64::from(time(it) + to[it].ms) + f64::from(from[source].ms);
            let minutes: Vec<_> = (0..to.len()).map(|it| ms(it) / MS_A_MINUTE).collect();
            convert(source, &minutes)
        };
        let rows = |first: usize| match &root {
            Some(root) => {
                let (times, lanes) = (root.times(first, to.len()), BATCH.min(from.len() - first));
                (0..lanes)
                    .map(|lane| row(first + lane, &|it| times[it][lane]))
                    .collect()
            }
            None => {
                let labels = dijkstra(
                    &self.forward,
                    &[Access {
                        ms: 0,
                        ..from[first]
                    }],
                );
                vec![row(first, &|it| labels[to[it].node as usize].0)]
            }
        };
        let firsts: Vec<_> = (0..from.len())
            .step_by(root.as_ref().map_or(1, |_| BATCH))
            .collect();
        firsts.chunks(control.threads()).try_for_each(|firsts| {
            let rows = control.map(firsts.len(), |it| rows(firsts[it]));
            rows.into_iter().flatten().try_for_each(&mut take)
        })
    }

    /// For each place of `from`: the nearest of `to`, and the minutes to it.
    pub fn nearest(&self, from: &[Access], to: &[Access]) -> Vec<(u32, f64)> {
        let labels = dijkstra(&self.backward, to);
        let nearest = |place: &Access| {
            let (time, number) = labels[place.node as usize];
            (number, f64::from(time + place.ms) / MS_A_MINUTE)
        };
        from.iter().map(nearest).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::super::extract::Extract;
    use super::*;
    use crate::ems::geo::Position;

    /// A grid with gaps, one-way streets, points that coincide and a few long roads.
    fn network(side: i64, random: &mut fastrand::Rng) -> Network {
        let mut extract = Extract::default();
        for id in 0..side * side {
            let at = [id / side, id % side]
                .map(|it| 450_000_000 + 20_000 * (it as i32 + random.i32(0..2)));
            extract.nodes.push((id, at));
            let far = (random.u8(..) < 2).then(|| random.i64(0..side * side));
            let near = [id + side, id + 1]
                .into_iter()
                .take(1 + usize::from(id % side < side - 1));
            for other in near.chain(far) {
                let kmh = [0; 2].map(|_| [0.0, 20.0, 30.0, 50.0, 50.0, 90.0][random.usize(..6)]);
                extract.points.extend([id, other]);
                extract.ways.push((2, kmh));
            }
        }
        Network::of_extract(extract, 15.0).unwrap()
    }

    #[test]
    fn dissection_gives_the_times_of_dijkstras_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for (side, sources, targets) in [(4, 20, 30), (25, 70, 5), (25, 17, 900), (75, 130, 200)] {
            let network = network(side, &mut random);
            let mut places = |count| {
                let mut degrees = || 45.0 + 0.002 * side as f64 * random.f64();
                let places = (0..count).map(|_| Position {
                    lat: degrees(),
                    lon: degrees(),
                });
                network.join(&places.collect::<Vec<_>>())
            };
            let (from, to) = (places(sources), places(targets));
            let mut rows = Vec::new();
            let take = |row| {
                rows.push(row);
                Ok::<_, Infallible>(())
            };
            let Ok(()) =
                network.for_each_row((&from, &to), &Control::default(), |_, it| it.to_vec(), take);
            assert_eq!(rows.len(), sources);
            for (start, row) in from.iter().zip(rows) {
                let labels = dijkstra(&network.forward, &[*start]);
                let minutes =
                    |it: &Access| f64::from(labels[it.node as usize].0 + it.ms) / MS_A_MINUTE;
                assert_eq!(row, to.iter().map(minutes).collect::<Vec<_>>());
                assert!(labels.iter().all(|it| it.0 < perron_kernels::NO_PATH));
            }
        }
    }
}
