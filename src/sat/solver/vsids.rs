//! VSIDS (Moskewicz and others, 2001): the variables in a heap, by how much they took part in
//! recent conflicts.

const ABSENT: u32 = u32::MAX;
const RESCALE_AT: f64 = 1e150;

pub(crate) struct Vsids {
    scores: Vec<f64>,
    increment: f64,
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl Vsids {
    /// Starts from scores well below 1, which only break the first ties.
    pub fn new(scores: Vec<f64>) -> Self {
        let mut order = Self {
            increment: 1.0,
            heap: Vec::with_capacity(scores.len()),
            places: vec![ABSENT; scores.len()],
            scores,
        };
        (0..order.scores.len()).for_each(|variable| order.insert(variable));
        order
    }

    #[inline]
    pub fn insert(&mut self, variable: usize) {
        if self.places[variable] == ABSENT {
            self.heap.push(variable as u32);
            self.raise(self.heap.len() - 1);
        }
    }

    pub fn score(&self, variable: usize) -> f64 {
        self.scores[variable]
    }

    pub fn pop(&mut self) -> Option<usize> {
        let last = self.heap.pop()?;
        let Some(&top) = self.heap.first() else {
            self.places[last as usize] = ABSENT;
            return Some(last as usize);
        };
        self.places[top as usize] = ABSENT;
        let (score, mut place) = (self.scores[last as usize], 0);
        let score_at = |order: &Self, place: usize| order.scores[order.heap[place] as usize];
        while 2 * place + 1 < self.heap.len() {
            let (left, right) = (2 * place + 1, (2 * place + 2).min(self.heap.len() - 1));
            let child = left + usize::from(score_at(self, right) > score_at(self, left));
            if score_at(self, child) <= score {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(last, place);
        Some(top as usize)
    }

    #[inline]
    pub fn bump(&mut self, variable: usize) {
        self.scores[variable] += self.increment;
        if self.places[variable] != ABSENT {
            self.raise(self.places[variable] as usize);
        }
    }

    /// Makes all earlier bumps count `factor` times as much.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_AT {
            (self.scores.iter_mut()).for_each(|score| *score /= RESCALE_AT);
            self.increment /= RESCALE_AT;
        }
    }

    fn raise(&mut self, mut place: usize) {
        let variable = self.heap[place];
        let score = self.scores[variable as usize];
        while place > 0 && self.scores[self.heap[(place - 1) / 2] as usize] < score {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    #[inline]
    fn put(&mut self, variable: u32, place: usize) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }
}
