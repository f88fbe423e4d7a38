//! The symbolic factorisation: which columns are stored together, and which update which.
//!
//! Columns with nearly the same rows form a relaxed supernode (Ashcraft and Grimes, 1989). That is
//! cut into panels of one sign and a limited width, each a dense block.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Ordering, Pattern, inverse, list, lists};

/// Wider panels waste more on the unused half of their diagonal block.
const WIDEST_PANEL: usize = 192;

/// A supernode may store this share of zeros, and this many more.
const ZERO_SHARE: f64 = 0.2;
const FREE_ZEROS: f64 = 3.0;

/// Columns are gathered into runs if a factorisation has this many flops for each entry of the matrix.
const LEAST_REORDERED: f64 = 300.0;

/// Small panels above the subtrees share a task, up to this many values.
const SHORT_RUN: usize = 1 << 13;

/// A subtree goes to one thread if it has at most this share of the work.
const TASK_SHARE: f64 = 1.0 / 48.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    /// Its first column, which is also its first row.
    pub first: u32,
    pub width: u32,
    pub height: u32,
    pub task: u32,
    pub is_negative: bool,
    pub first_row: usize,
    pub first_value: usize,
}

impl Panel {
    #[inline(always)]
    pub fn values(&self) -> Range<usize> {
        self.first_value..self.first_value + self.width as usize * self.height as usize
    }

    #[inline(always)]
    pub fn sign(&self) -> f64 {
        if self.is_negative { -1.0 } else { 1.0 }
    }
}

/// The rows `from..to` of the panel `source` are columns of the panel that it updates.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Update {
    pub source: u32,
    pub from: u32,
    pub to: u32,
}

/// An entry of the matrix, and its place among the values of its panel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Placement {
    pub entry: u32,
    pub place: u32,
}

/// A run of panels that one thread makes.
#[derive(Debug)]
pub(super) struct Task {
    pub panels: Range<usize>,
    pub values: Range<usize>,
    /// Whether it holds all their sources.
    pub is_independent: bool,
}

#[derive(Debug, Default)]
pub(super) struct Structure {
    /// The matrix's row at each place.
    pub order: Vec<u32>,
    pub panels: Vec<Panel>,
    /// The rising rows of each panel, end to end.
    pub rows: Vec<u32>,
    pub updates: (Vec<u32>, Vec<Update>),
    pub placements: (Vec<u32>, Vec<Placement>),
    pub tasks: Vec<Task>,
}

/// The columns of each supernode.
fn supernodes(Ordering { parent, counts, .. }: &Ordering) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    let mut entries = 0.0;
    for column in 0..parent.len() {
        let count = f64::from(counts[column]);
        entries += count;
        if let Some(last) = found.last_mut()
            && parent[column - 1] as usize == column
        {
            let width = (last.len() + 1) as f64;
            let stored = width * (count + (width - 1.0) / 2.0);
            if counts[column - 1] == counts[column] + 1
                || stored - entries <= ZERO_SHARE * stored + FREE_ZEROS
            {
                last.end += 1;
                continue;
            }
        }
        found.push(column..column + 1);
        entries = count;
    }
    found
}

/// Ranges of whole supernodes that hold whole subtrees, each with a small share of the work.
fn subtrees(ordering: &Ordering, supernodes: &[Range<usize>]) -> Vec<Range<usize>> {
    let own = |&count: &u32| f64::from(count + 8).powi(2);
    let mut work: Vec<f64> = ordering.counts.iter().map(own).chain([0.0]).collect();
    (ordering.parent.iter().enumerate())
        .for_each(|(it, &parent)| work[parent as usize] += work[it]);
    let most = TASK_SHARE * work[ordering.parent.len()];
    // A column counts as its supernode's last.
    for columns in supernodes {
        let whole = work[columns.end - 1];
        work[columns.clone()].fill(whole);
    }
    let (mut found, mut start, mut gathered) = (Vec::new(), 0, 0.0);
    for columns in supernodes {
        let last = columns.end - 1;
        if work[last] > most {
            found.extend((start < columns.start).then_some(start..columns.start));
            (start, gathered) = (columns.end, 0.0);
        } else if work[ordering.parent[last] as usize] > most {
            gathered += work[last];
            if gathered > most / 2.0 {
                found.push(start..columns.end);
                (start, gathered) = (columns.end, 0.0);
            }
        }
    }
    found
}

impl Structure {
    pub fn new(pattern: &Pattern, ordering: &Ordering, positive: usize) -> Self {
        let supernodes = supernodes(ordering);
        let (mut structure, mut panel_of) =
            Self::in_order(ordering.rows.clone(), pattern, &supernodes, positive);
        if ordering.flops() > LEAST_REORDERED * pattern.index.len() as f64 {
            let order = structure.gathering_order(&supernodes, &panel_of);
            (structure, panel_of) = Self::in_order(order, pattern, &supernodes, positive);
        }
        let in_panels =
            |it: Range<usize>| panel_of[it.start] as usize..panel_of[it.end - 1] as usize + 1;
        structure.cut_into_tasks(subtrees(ordering, &supernodes).into_iter().map(in_panels));
        structure.list_updates(&panel_of);
        structure
    }

    /// The panels and their rows, and the panel of each column.
    fn in_order(
        order: Vec<u32>,
        pattern: &Pattern,
        supernodes: &[Range<usize>],
        positive: usize,
    ) -> (Self, Vec<u32>) {
        let mut structure = Self {
            order,
            ..Self::default()
        };
        let panel_of = structure.cut_into_panels(supernodes, positive);
        structure.find_rows(pattern, &panel_of);
        (structure, panel_of)
    }

    /// Sorts the columns of each supernode by which of its tallest sources have them, so that
    /// updates meet runs of columns (partition refinement: Jacquelin, Ng and Peyton, 2018).
    fn gathering_order(&self, supernodes: &[Range<usize>], panel_of: &[u32]) -> Vec<u32> {
        let last_panel = |it: &Range<usize>| &self.panels[panel_of[it.end - 1] as usize];
        let mut sources: Vec<&Panel> = supernodes.iter().map(last_panel).collect();
        sources.sort_by_key(|it| Reverse(it.height - it.width));
        // By column its part, and by part its range of places.
        let mut parts = supernodes.to_vec();
        let numbered = supernodes.iter().enumerate();
        let mut part_of: Vec<usize> = numbered
            .flat_map(|(part, it)| it.clone().map(move |_| part))
            .collect();
        let (mut taken, mut successor, mut met) =
            (vec![0; part_of.len()], vec![0; part_of.len()], Vec::new());
        for source in sources {
            let rows = self.rows_of(source)[source.width as usize..]
                .iter()
                .map(|&it| it as usize);
            for part in rows.clone().map(|row| part_of[row]) {
                met.extend((taken[part] == 0).then_some(part));
                taken[part] += 1;
            }
            met.sort_unstable_by_key(|&part| parts[part].start);
            let mut run_end = usize::MAX;
            for part in met.drain(..) {
                let (Range { start, end }, count) =
                    (parts[part].clone(), std::mem::take(&mut taken[part]));
                // The source's columns join its run just before, or else begin one at the end.
                let (own, others) = match run_end == start {
                    true => (start..start + count, start + count..end),
                    false => (end - count..end, start..end - count),
                };
                (run_end, successor[part]) = (own.end, part);
                if !others.is_empty() {
                    (parts[part], successor[part]) = (others, parts.len());
                    parts.push(own);
                }
            }
            rows.for_each(|row| part_of[row] = successor[part_of[row]]);
        }
        let mut order = vec![0; part_of.len()];
        for (&row, &part) in self.order.iter().zip(&part_of) {
            order[parts[part].start] = row;
            parts[part].start += 1;
        }
        order
    }

    #[inline(always)]
    pub fn rows_of(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.first_row..][..panel.height as usize]
    }

    pub fn value_count(&self) -> usize {
        self.panels.last().map_or(0, |last| last.values().end)
    }

    /// Returns the panel of each column. The order inside a supernode is free, so its signs are sorted.
    fn cut_into_panels(&mut self, supernodes: &[Range<usize>], positive: usize) -> Vec<u32> {
        let is_negative = |row: &u32| *row as usize >= positive;
        let mut panel_of = Vec::with_capacity(self.order.len());
        for columns in supernodes {
            let rows = &mut self.order[columns.clone()];
            rows.sort_by_key(is_negative);
            for alike in rows.chunk_by(|a, b| is_negative(a) == is_negative(b)) {
                for part in alike.chunks(WIDEST_PANEL) {
                    let first = panel_of.len();
                    panel_of.resize(first + part.len(), self.panels.len() as u32);
                    self.panels.push(Panel {
                        first: first as u32,
                        width: part.len() as u32,
                        height: 0,
                        task: 0,
                        is_negative: is_negative(&part[0]),
                        first_row: 0,
                        first_value: 0,
                    });
                }
            }
        }
        panel_of
    }

    /// A panel has the rows of its entries, and those that its children pass on.
    fn find_rows(&mut self, pattern: &Pattern, panel_of: &[u32]) {
        const NONE: u32 = u32::MAX;
        let (count, places) = (self.panels.len(), inverse(&self.order));
        let entries = pattern
            .entries()
            .zip(0_u32..)
            .map(|((row, column), entry)| {
                let (row, column) = (places[row as usize], places[column as usize]);
                let (row, column) = (row.max(column), row.min(column));
                (panel_of[column as usize], [entry, row, column])
            });
        let entries = lists(count, entries);
        let mut placements = Vec::with_capacity(entries.1.len());
        let (mut last_child, mut sibling) = (vec![NONE; count], vec![NONE; count]);
        let (mut seen_by, mut local) = (vec![NONE; places.len()], vec![0; places.len()]);
        let (mut below, mut first_value) = (Vec::new(), 0);
        for number in 0..count {
            let Panel { first, width, .. } = self.panels[number];
            below.clear();
            let mut add = |row: u32| {
                if row >= first + width && seen_by[row as usize] != number as u32 {
                    seen_by[row as usize] = number as u32;
                    below.push(row);
                }
            };
            let mut child = last_child[number];
            while child != NONE {
                (self.rows_of(&self.panels[child as usize]).iter()).for_each(|&row| add(row));
                child = sibling[child as usize];
            }
            list(&entries, number).iter().for_each(|it| add(it[1]));
            below.sort_unstable();
            if let Some(&next) = below.first() {
                let parent = panel_of[next as usize] as usize;
                sibling[number] = std::mem::replace(&mut last_child[parent], number as u32);
            }
            let panel = &mut self.panels[number];
            (panel.first_row, panel.first_value) = (self.rows.len(), first_value);
            panel.height = width + below.len() as u32;
            first_value = panel.values().end;
            self.rows.extend(first..first + width);
            self.rows.extend(&below);
            let rows = self.rows[panel.first_row..].iter().zip(0..);
            rows.for_each(|(&row, place)| local[row as usize] = place);
            placements.extend(list(&entries, number).iter().map(|&[entry, row, column]| {
                let place = local[row as usize] * width + column - first;
                Placement { entry, place }
            }));
        }
        self.placements = (entries.0, placements);
    }

    /// Each of `subtrees` is a task, and the panels between them form short runs.
    fn cut_into_tasks(&mut self, subtrees: impl Iterator<Item = Range<usize>>) {
        let (mut subtrees, mut start) = (subtrees.peekable(), 0);
        while start < self.panels.len() {
            let subtree = subtrees.next_if(|it| it.start == start);
            let first_value = self.panels[start].first_value;
            let limit = subtrees.peek().map_or(self.panels.len(), |it| it.start);
            let fitting = self.panels[start..limit]
                .partition_point(|it| it.values().end - first_value <= SHORT_RUN);
            let end = subtree.as_ref().map_or(start + fitting.max(1), |it| it.end);
            (self.panels[start..end].iter_mut()).for_each(|it| it.task = self.tasks.len() as u32);
            self.tasks.push(Task {
                panels: start..end,
                values: first_value..self.panels[end - 1].values().end,
                is_independent: subtree.is_some(),
            });
            start = end;
        }
    }

    fn list_updates(&mut self, panel_of: &[u32]) {
        let mut updates = Vec::new();
        for (panel, source) in self.panels.iter().zip(0..) {
            let mut from = panel.width;
            let below = &self.rows_of(panel)[from as usize..];
            for run in below.chunk_by(|&a, &b| panel_of[a as usize] == panel_of[b as usize]) {
                let to = from + run.len() as u32;
                updates.push((panel_of[run[0] as usize], Update { source, from, to }));
                from = to;
            }
        }
        self.updates = lists(self.panels.len(), updates.iter().copied());
    }
}
