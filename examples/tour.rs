//! The shortest round trip through 100 random towns, in one search.
//!
//! The model says only that each town has two roads. That allows short loops, which are far too
//! many to forbid beforehand, so callbacks forbid those that come up (Dantzig, Fulkerson and
//! Johnson, 1954).
//!
//!     cargo run --release --example tour

use perron::{Constraint, Expression, Model, Options, Variable};

const TOWNS: usize = 100;

/// Two towns, and whether the trip goes straight from one to the other.
type Road = (usize, usize, Variable);

/// For each group of towns that is cut off from the rest, the constraint that forbids a loop in it.
fn short_loops(roads: &[Road], values: &[f64]) -> Vec<Constraint> {
    let mut labels: Vec<usize> = (0..TOWNS).collect();
    for &(a, b, _) in roads.iter().filter(|road| values[road.2.index()] > 1e-6) {
        let (from, to) = (labels[a], labels[b]);
        labels
            .iter_mut()
            .filter(|it| **it == from)
            .for_each(|it| *it = to);
    }
    let forbid = |label: usize| {
        let size = labels.iter().filter(|&&it| it == label).count();
        let inside = roads
            .iter()
            .filter(|road| labels[road.0] == label && labels[road.1] == label);
        let used = || inside.map(|road| road.2).sum::<Expression>();
        (1..=TOWNS / 2)
            .contains(&size)
            .then(|| used().at_most(size as f64 - 1.0))
    };
    (0..TOWNS).filter_map(forbid).collect()
}

fn main() -> perron::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<_> = (0..TOWNS).map(|_| (random.f64(), random.f64())).collect();
    let km =
        |a: usize, b: usize| 100.0 * (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);

    let mut model = Model::new();
    let pairs = (0..TOWNS).flat_map(|a| (0..a).map(move |b| (a, b)));
    let roads: Vec<Road> = pairs.map(|(a, b)| (a, b, model.add_binary(""))).collect();
    model.minimize(
        roads
            .iter()
            .map(|&(a, b, x)| km(a, b) * x)
            .sum::<Expression>(),
    )?;
    for town in 0..TOWNS {
        let own = roads.iter().filter(|road| road.0 == town || road.1 == town);
        model.add_constraint("", own.map(|road| road.2).sum::<Expression>().equals(2))?;
    }

    // The lazy constraints make the answer right. The same rows as cuts make it come sooner.
    let callback = move |values: &[f64]| short_loops(&roads, values);
    let options = Options::builder()
        .lazy_constraints(callback.clone())
        .user_cuts(callback);
    let answer = model.solve(&options.build()?)?;
    println!(
        "{}: {:.1} km",
        answer.status,
        answer.objective.unwrap_or(f64::NAN)
    );
    Ok(())
}
