//! The shortest round trip through random towns: solve, forbid each short loop, solve again.
//!
//!     cargo run --example tour

use perron::{Expression, Model, Options};

const TOWNS: usize = 30;

fn main() -> perron::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<_> = (0..TOWNS).map(|_| (random.f64(), random.f64())).collect();
    let km =
        |a: usize, b: usize| 100.0 * (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);

    let mut model = Model::new();
    let pairs = (0..TOWNS).flat_map(|a| (0..a).map(move |b| (a, b)));
    let roads: Vec<_> = pairs.map(|(a, b)| (a, b, model.add_binary(""))).collect();
    let leaving = |group: &[usize]| -> Expression {
        let crossing = roads
            .iter()
            .filter(|(a, b, _)| group.contains(a) != group.contains(b));
        crossing.map(|road| road.2).sum()
    };
    model.minimize(
        roads
            .iter()
            .map(|&(a, b, x)| km(a, b) * x)
            .sum::<Expression>(),
    )?;
    for town in 0..TOWNS {
        model.add_constraint("", leaving(&[town]).equals(2))?;
    }

    loop {
        let answer = model.solve(&Options::default())?;
        // Towns that the chosen roads join get one label.
        let mut labels: Vec<_> = (0..TOWNS).collect();
        for &(a, b, _) in roads
            .iter()
            .filter(|road| answer.value(road.2) == Some(1.0))
        {
            let (from, to) = (labels[a], labels[b]);
            labels
                .iter_mut()
                .filter(|it| **it == from)
                .for_each(|it| *it = to);
        }
        let group = |label| (0..TOWNS).filter(|&town| labels[town] == label).collect();
        let loops: Vec<Vec<_>> = (0..TOWNS)
            .map(group)
            .filter(|it: &Vec<_>| !it.is_empty())
            .collect();
        println!(
            "{:.1} km; loops: {}",
            answer.objective.unwrap_or(f64::NAN),
            loops.len()
        );
        if loops.len() == 1 {
            return Ok(());
        }
        for towns in loops {
            model.add_constraint("", leaving(&towns).at_least(2))?;
        }
    }
}
