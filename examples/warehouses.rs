//! Which warehouses to open, and how the choice changes as one's rent falls.
//!
//!     cargo run --example warehouses

use perron::{Expression, Model, Options};

const WAREHOUSES: [(&str, f64, f64); 3] = [
    // Name, rent, capacity.
    ("north", 900.0, 140.0),
    ("harbour", 1500.0, 220.0),
    ("south", 700.0, 110.0),
];
const SHOPS: [(&str, f64, [f64; 3]); 4] = [
    // Name, demand, cost of a unit from each warehouse.
    ("market", 60.0, [2.0, 4.0, 7.0]),
    ("station", 50.0, [3.0, 2.0, 6.0]),
    ("campus", 70.0, [8.0, 3.0, 2.0]),
    ("airport", 30.0, [9.0, 5.0, 3.0]),
];

fn main() -> perron::Result<()> {
    let mut model = Model::new();
    let open = WAREHOUSES.map(|(name, ..)| model.add_binary(name));
    let mut cost: Expression = open.iter().zip(WAREHOUSES).map(|(&x, it)| it.1 * x).sum();
    let mut sent = WAREHOUSES.map(|_| Expression::default());
    for (shop, demand, prices) in SHOPS {
        let mut received = Expression::default();
        for (k, (warehouse, ..)) in WAREHOUSES.iter().enumerate() {
            let flow = model.add_continuous(&format!("{warehouse}_{shop}"), 0.0, demand)?;
            cost += prices[k] * flow;
            sent[k] += flow;
            received += flow;
        }
        model.add_constraint(shop, received.equals(demand))?;
    }
    for ((sent, open), (name, _, capacity)) in sent.into_iter().zip(open).zip(WAREHOUSES) {
        model.add_constraint(name, sent.at_most(capacity * open))?;
    }
    model.minimize(cost)?;

    for rent in [1500.0, 1400.0, 1300.0] {
        model.set_cost(open[1], rent)?;
        let answer = model.solve(&Options::default())?;
        let chosen = (0..open.len()).filter(|&k| answer.value(open[k]) == Some(1.0));
        let names: Vec<_> = chosen.map(|k| WAREHOUSES[k].0).collect();
        let total = answer.objective.unwrap_or(f64::NAN);
        println!(
            "harbour at {rent}: open {} for {total:.0}",
            names.join(" and ")
        );
    }
    Ok(())
}
