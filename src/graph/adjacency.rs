//! Adjacency lists, compressed: the pattern of a sparse matrix, or any list of lists.

/// Lists stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency<T = u32> {
    pub start: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self {
            start: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T> std::ops::Index<usize> for Adjacency<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T> Adjacency<T> {
    pub fn count(&self) -> usize {
        self.start.len() - 1
    }

    #[inline]
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.start[list] as usize..self.start[list + 1] as usize
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.start.push(self.items.len() as u32);
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.count()).map(|list| &self[list])
    }
}

impl<T: Copy + Default> Adjacency<T> {
    /// `count` lists, from items that each name their list. Within a list they keep their order.
    pub fn grouped(count: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Counts sit two places up, so that filling leaves each start in place.
        let mut start = vec![0; count + 2];
        items.clone().for_each(|(list, _)| start[list + 2] += 1);
        for list in 2..count + 2 {
            start[list] += start[list - 1];
        }
        let mut placed = vec![T::default(); start[count + 1] as usize];
        items.for_each(|(list, item)| {
            let slot = &mut start[list + 1];
            placed[*slot as usize] = item;
            *slot += 1;
        });
        start.pop();
        Self {
            start,
            items: placed,
        }
    }
}

impl Adjacency {
    /// For each item below `width`, the lists that hold it, rising.
    pub fn transposed(&self, width: usize) -> Self {
        let numbered = self.iter().zip(0..);
        Self::grouped(
            width,
            numbered.flat_map(|(items, list)| items.iter().map(move |&it| (it as usize, list))),
        )
    }
}
