//! Clique merging (Achterberg and others, 2020): grows at-most-one rows into cliques of the
//! conflict graph, and replaces all the rows inside a clique by one. A set that was written pair
//! by pair comes out as the single row that it means, which is both smaller and tighter.

use std::cmp::Reverse;

use crate::graph::{Adjacency, CliqueFinder, ConflictGraph, Literal};
use crate::presolve::workspace::{Rule, Workspace};

/// Ticks for each entry of the matrix, and more for each entry removed.
const TICKS_PER_ENTRY: usize = 10;
const TICKS_PER_REMOVED: usize = 50;

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    let (rows, cliques) = at_most_one_rows(workspace);
    let is_inequality = |&clique: &usize| workspace.rows[rows[clique]].only_side().is_some();
    let mut seeds: Vec<usize> = (0..rows.len()).filter(is_inequality).collect();
    if seeds.is_empty() {
        return;
    }
    seeds.sort_by_key(|&clique| Reverse(cliques[clique].len()));
    let mut effort = workspace.allowance(TICKS_PER_ENTRY);
    let mut finder = CliqueFinder::new(ConflictGraph::new(2 * workspace.columns.len(), cliques));
    for seed in seeds {
        if effort.is_exhausted() {
            return;
        }
        if workspace.rows[rows[seed]].alive && finder.extend(seed, effort.left()) {
            effort.grant(TICKS_PER_REMOVED * replace_rows(&mut finder, &rows, workspace));
        }
        effort.spend(std::mem::take(&mut finder.work));
    }
}

/// The rows that allow at most one of their literals, and those literals.
fn at_most_one_rows(workspace: &Workspace) -> (Vec<usize>, Adjacency<Literal>) {
    let (mut rows, mut cliques) = (Vec::new(), Adjacency::default());
    for (row, state) in (workspace.rows.iter().enumerate()).filter(|it| it.1.alive && it.1.whole) {
        let side = if state.room_above() == 1.0 {
            1.0
        } else if state.room_below() == 1.0 {
            -1.0
        } else {
            continue;
        };
        let terms = workspace.matrix.rows.terms(row);
        let is_unit = |(j, a): (usize, f64)| a.abs() == 1.0 && workspace.columns[j].is_binary();
        if workspace.matrix.rows.len(row) > 0 && terms.clone().all(is_unit) {
            cliques.push(terms.map(|(column, value)| Literal::new(column, side * value > 0.0)));
            rows.push(row);
        }
    }
    (rows, cliques)
}

/// Returns the entries that it removed.
fn replace_rows(finder: &mut CliqueFinder, rows: &[usize], workspace: &mut Workspace) -> usize {
    let (mut inside, mut is_stated) = (Vec::new(), false);
    for clique in finder.within() {
        let row = &workspace.rows[rows[clique]];
        if row.alive && !is_stated && finder.graph.cliques[clique].len() == finder.clique.len() {
            is_stated = true;
        } else if row.alive && row.only_side().is_some() {
            inside.push(rows[clique]);
        }
    }
    let removed: usize = inside.iter().map(|&it| workspace.matrix.rows.len(it)).sum();
    if !is_stated {
        if inside.len() < 2 || finder.clique.len() > 2 * removed {
            return 0;
        }
        let negated = finder.clique.iter().filter(|it| !it.is_positive()).count();
        let term = |it: &Literal| (it.variable(), it.signed(1.0));
        let terms = finder.clique.iter().map(term);
        workspace.add_row(f64::NEG_INFINITY, 1.0 - negated as f64, terms);
    }
    for row in inside {
        workspace.remove_row(row);
        workspace.count(Rule::Clique);
    }
    removed
}
