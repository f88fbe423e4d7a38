//! Names that a format can hold: each name that it cannot, or that is taken, is
//! replaced by a similar one. All others stay as they are.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::input::is_odd_blank;

/// Returns a name that the format accepts; a fit name comes back borrowed. It
/// must stay fit when `_` and digits are appended.
pub(super) type Repair = fn(&str) -> Cow<'_, str>;

pub(super) struct Labels<'a> {
    labels: Vec<Cow<'a, str>>,
    taken: FxHashSet<Cow<'a, str>>,
    /// The last suffix tried. It never goes back, so that clashes cost linear time.
    suffix: usize,
}

impl<'a> Labels<'a> {
    /// An empty name becomes `prefix` and its position.
    pub fn new(names: impl Iterator<Item = &'a str>, prefix: char, repair: Repair) -> Self {
        let mut this = Self {
            labels: Vec::new(),
            taken: FxHashSet::default(),
            suffix: 1,
        };
        let mut changed = Vec::new();
        for (index, name) in names.enumerate() {
            let label = match name {
                "" => Cow::Owned(format!("{prefix}{}", index + 1)),
                _ => repair(name),
            };
            if label != name || !this.taken.insert(Cow::Borrowed(name)) {
                changed.push(index);
            }
            this.labels.push(label);
        }
        for index in changed {
            let wanted = std::mem::take(&mut this.labels[index]);
            this.labels[index] = Cow::Owned(this.fresh(&wanted));
        }
        this
    }

    pub fn get(&self, index: usize) -> &str {
        &self.labels[index]
    }

    /// Takes a name that nothing has yet: `wanted`, with a suffix if need be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut label = wanted.to_owned();
        while !self.taken.insert(Cow::Owned(label.clone())) {
            self.suffix += 1;
            label = format!("{wanted}_{}", self.suffix);
        }
        label
    }
}

/// Puts `_` for each character that `allowed` refuses, or that reading would blank.
pub(super) fn replacing(name: &str, allowed: impl Fn(char) -> bool) -> Cow<'_, str> {
    let allowed = |c| allowed(c) && !is_odd_blank(c);
    if name.chars().all(allowed) {
        Cow::Borrowed(name)
    } else {
        name.chars()
            .map(|c| if allowed(c) { c } else { '_' })
            .collect()
    }
}

/// A model's name on one line.
pub(super) fn title(name: &str) -> Cow<'_, str> {
    replacing(name.trim_ascii(), |c| !c.is_control())
}
