//! The clauses, each watched by two of its atoms (Moskewicz and others, 2001), and the forgetting
//! of learnt ones by their glue (Audemard and Simon, 2009).

use super::trail::{Reason, Trail};
use crate::lcg::atom::Atom;

/// In place of a clause that has only the watched atom and the blocker.
const PAIR: u32 = u32::MAX;
/// Clauses up to this glue are never forgotten; up to the next, they get a second chance.
const CORE_GLUE: u32 = 2;
const GOOD_GLUE: u32 = 6;

#[derive(Clone, Copy)]
struct Watch {
    /// The watched atom is false once the list's view reaches this.
    threshold: i32,
    /// Another atom of the clause. While it holds, the clause needs no visit.
    blocker: Atom,
    clause: u32,
}

#[derive(Clone, Copy)]
struct Header {
    start: u32,
    length: u32,
    /// Where the last search for an atom to watch ended.
    cursor: u32,
    glue: u16,
    /// The reductions that it will survive for having been used.
    credit: u16,
}

pub(super) struct Clauses {
    headers: Vec<Header>,
    atoms: Vec<Atom>,
    /// By the view whose rise makes the watched atom false.
    watches: Vec<Vec<Watch>>,
    /// The clauses have seen the trail up to here.
    pub head: usize,
}

impl Clauses {
    pub fn new(views: usize) -> Self {
        Self {
            headers: Vec::new(),
            atoms: Vec::new(),
            watches: vec![Vec::new(); views],
            head: 0,
        }
    }

    /// Watches the first two atoms, and returns the reason for the first once the rest are false.
    pub fn add(&mut self, atoms: &[Atom], glue: u32) -> Reason {
        let clause = if atoms.len() == 2 {
            PAIR
        } else {
            self.headers.len() as u32
        };
        self.watch(atoms[0], atoms[1], clause);
        self.watch(atoms[1], atoms[0], clause);
        if clause == PAIR {
            return Reason::Implied(!atoms[1]);
        }
        self.headers.push(Header {
            start: self.atoms.len() as u32,
            length: atoms.len() as u32,
            cursor: 2,
            glue: glue.min(u16::MAX.into()) as u16,
            credit: 1,
        });
        self.atoms.extend(atoms);
        Reason::Clause(clause)
    }

    #[inline]
    fn watch(&mut self, atom: Atom, blocker: Atom, clause: u32) {
        let Atom {
            view,
            value: threshold,
        } = !atom;
        self.watches[view as usize].push(Watch {
            threshold,
            blocker,
            clause,
        });
    }

    #[inline]
    pub fn get(&self, clause: u32) -> &[Atom] {
        let header = &self.headers[clause as usize];
        &self.atoms[header.start as usize..][..header.length as usize]
    }

    #[inline]
    pub fn mark_used(&mut self, clause: u32) {
        let header = &mut self.headers[clause as usize];
        header.credit = 1 + u16::from(u32::from(header.glue) <= GOOD_GLUE);
    }

    /// Visits the clauses that lose a watched atom as a view rises from `old` to `risen`. If one
    /// is false, returns false, with the atoms that make it so in `causes`.
    #[inline]
    pub fn propagate(
        &mut self,
        (risen, old): (Atom, i32),
        trail: &mut Trail,
        causes: &mut Vec<Atom>,
        work: &mut u64,
    ) -> bool {
        let mut watches = std::mem::take(&mut self.watches[risen.view()]);
        let (mut next, mut is_consistent) = (0, true);
        *work += 4 + watches.len() as u64 / 2;
        while let Some(watch) = watches.get_mut(next) {
            next += 1;
            if watch.threshold <= old || watch.threshold > risen.value || trail.holds(watch.blocker)
            {
                continue;
            }
            let cause = Atom::new(risen.view(), watch.threshold);
            let mut reason = Reason::Implied(cause);
            if watch.clause != PAIR {
                let header = &mut self.headers[watch.clause as usize];
                let atoms = &mut self.atoms[header.start as usize..][..header.length as usize];
                if atoms[0].view == risen.view ^ 1 {
                    atoms.swap(0, 1);
                }
                (watch.blocker, reason) = (atoms[0], Reason::Clause(watch.clause));
                *work += 4;
                if trail.holds(atoms[0]) {
                    continue;
                }
                let cursor = header.cursor as usize;
                let is_open = |&atom: &Atom| !trail.holds(!atom);
                let later = atoms[cursor..]
                    .iter()
                    .position(is_open)
                    .map(|at| cursor + at);
                let open = later.or_else(|| Some(2 + atoms[2..cursor].iter().position(is_open)?));
                *work += later.map_or(atoms.len(), |at| at - cursor) as u64 / 2;
                if let Some(place) = open {
                    header.cursor = place as u32;
                    atoms.swap(1, place);
                    let (atom, blocker, clause) = (atoms[1], atoms[0], watch.clause);
                    self.watch(atom, blocker, clause);
                    next -= 1;
                    watches.swap_remove(next);
                    continue;
                }
            }
            if trail.holds(!watch.blocker) {
                causes.clear();
                match watch.clause {
                    PAIR => causes.extend([cause, !watch.blocker]),
                    clause => causes.extend(self.get(clause).iter().map(|&atom| !atom)),
                }
                is_consistent = false;
                break;
            }
            trail.set(watch.blocker, reason);
        }
        self.watches[risen.view()] = watches;
        is_consistent
    }

    /// At a propagated root, forgets most unused clauses and all that is decided. Returns its work.
    pub fn reduce(&mut self, trail: &Trail) -> u64 {
        let is_idle = |header: &Header| header.credit == 0 && u32::from(header.glue) > CORE_GLUE;
        let rank = |header: &Header| (header.glue, header.length);
        let mut idle: Vec<_> = self
            .headers
            .iter()
            .filter(|it| is_idle(it))
            .map(rank)
            .collect();
        idle.sort_unstable();
        let worst_kept = idle.get(idle.len() / 4).copied().unwrap_or_default();
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause == PAIR && !trail.holds(watch.blocker));
        }
        let (headers, all) = (
            std::mem::take(&mut self.headers),
            std::mem::take(&mut self.atoms),
        );
        let mut open = Vec::new();
        for header in headers
            .iter()
            .filter(|it| !is_idle(it) || rank(it) < worst_kept)
        {
            let atoms = &all[header.start as usize..][..header.length as usize];
            if atoms.iter().all(|&atom| !trail.holds(atom)) {
                open.clear();
                open.extend(atoms.iter().filter(|&&atom| !trail.holds(!atom)));
                if let Reason::Clause(clause) = self.add(&open, header.glue.into()) {
                    self.headers[clause as usize].credit = header.credit.saturating_sub(1);
                }
            }
        }
        (2 * all.len() + self.watches.len()) as u64
    }
}
