//! Matching names across files and against what was expected.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Remarks after a header that do not change what its column means.
const HARMLESS_REMARKS: &[&str] = &[
    "",
    "deg",
    "degrees",
    "decimaldegrees",
    "dd",
    "wgs84",
    "min",
    "mins",
    "minutes",
    "vehicles",
    "optional",
    "local",
];

/// A header or keyword without its case, spaces, punctuation or harmless remark.
pub(in crate::ems) fn header_key(text: &str) -> String {
    let letters = |text: &str| -> String {
        if text.is_ascii() {
            return ascii_letters(text).map(char::from).collect();
        }
        let kept = text.nfkc().filter(|c| c.is_alphanumeric());
        kept.flat_map(char::to_lowercase).collect()
    };
    match text.split_once(['(', '[']) {
        Some((name, remark)) if HARMLESS_REMARKS.contains(&letters(remark).as_str()) => {
            letters(name)
        }
        _ => letters(text),
    }
}

/// The words of a header in lower case: `SceneLat_WGS84` has `scene`, `lat`, `wgs` and `84`.
pub(in crate::ems) fn words(text: &str) -> Vec<String> {
    let letters: Vec<_> = text.nfkd().filter(|&it| !is_combining_mark(it)).collect();
    let goes_on = |a: &char, b: &char| {
        a.is_alphanumeric()
            && b.is_alphanumeric()
            && a.is_numeric() == b.is_numeric()
            && !(a.is_lowercase() && b.is_uppercase())
    };
    let words = letters
        .chunk_by(goes_on)
        .filter(|it| it[0].is_alphanumeric());
    words
        .map(|word| word.iter().flat_map(|it| it.to_lowercase()).collect())
        .collect()
}

/// Whether a word starts with one of `stems`. A stem that ends in `.` is a whole word.
pub(in crate::ems) fn has_stem(word: &str, stems: &[&str]) -> bool {
    (stems.iter()).any(|stem| {
        stem.strip_suffix('.')
            .map_or(word.starts_with(stem), |it| word == it)
    })
}

fn ascii_letters(text: &str) -> impl Iterator<Item = u8> {
    let kept = text.bytes().filter(u8::is_ascii_alphanumeric);
    kept.map(|letter| letter.to_ascii_lowercase())
}

/// Whether one of `keys` is the [`header_key`] of `name`. Every row that may be the header
/// is compared with every name of every column, so a plain name is not copied.
pub(super) fn has_key_of(keys: &[String], name: &str) -> bool {
    let is_plain = |letter: u8| letter.is_ascii() && !matches!(letter, b'(' | b'[');
    match name.bytes().all(is_plain) {
        true => keys.iter().any(|key| ascii_letters(name).eq(key.bytes())),
        false => keys.contains(&header_key(name)),
    }
}

/// An id without what spreadsheets and typists change: case, spacing, a last full
/// stop, and the zeros around a number.
pub(in crate::ems) fn loose_key(text: &str) -> String {
    let folded: String = match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.nfkc().flat_map(char::to_lowercase).collect(),
    };
    let spaced = folded.split_whitespace().collect::<Vec<_>>().join(" ");
    let key = spaced.trim_end_matches('.');
    let (whole, fraction) = key.split_once(['.', ',']).unwrap_or((key, ""));
    if key.is_empty() || !(whole.bytes().chain(fraction.bytes())).all(|it| it.is_ascii_digit()) {
        return key.into();
    }
    let whole = whole.trim_start_matches('0');
    let fraction = fraction.trim_end_matches('0');
    format!("{whole}.{fraction}")
}

/// The candidate that `text` is most likely a misspelling of.
pub(in crate::ems) fn nearest<'a>(
    text: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let key = header_key(text);
    let likeness = |candidate| strsim::normalized_damerau_levenshtein(&key, &header_key(candidate));
    (candidates.map(|candidate| (likeness(candidate), candidate)))
        .filter(|&(likeness, _)| likeness >= 0.66)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}

/// The end of a message that offers [`nearest`], or nothing.
pub(in crate::ems) fn suggestion<'a>(
    text: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> String {
    nearest(text, candidates).map_or_else(String::new, |meant| format!("; did you mean `{meant}`?"))
}

/// Where each key stands, or `None` for one that comes twice.
fn unique_positions<K: std::hash::Hash + Eq>(
    keys: impl Iterator<Item = K>,
) -> FxHashMap<K, Option<u32>> {
    let mut positions = FxHashMap::default();
    for (key, position) in keys.zip(0..) {
        positions
            .entry(key)
            .and_modify(|it| *it = None)
            .or_insert(Some(position));
    }
    positions
}

/// Finds an id as written, else by its [`loose_key`] where only one id has that key.
pub(in crate::ems) struct Index<'a> {
    ids: Vec<&'a str>,
    exact: FxHashMap<&'a str, Option<u32>>,
    loose: std::cell::OnceCell<FxHashMap<String, Option<u32>>>,
}

impl<'a> Index<'a> {
    pub fn new(ids: impl Iterator<Item = &'a str>) -> Self {
        let ids: Vec<_> = ids.collect();
        Self {
            exact: unique_positions(ids.iter().copied()),
            loose: std::cell::OnceCell::new(),
            ids,
        }
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        let build = || unique_positions(self.ids.iter().map(|id| loose_key(id)));
        let loosely = || *self.loose.get_or_init(build).get(&loose_key(id))?;
        let position = self.exact.get(id).copied().unwrap_or_else(loosely)?;
        Some(position as usize)
    }

    /// The same, but faster down a column that mostly repeats the `last` id or has the next.
    #[inline]
    pub fn find_from(&self, last: usize, id: &str) -> Option<usize> {
        let are_unique = self.exact.len() == self.ids.len();
        let is_at = |&position: &usize| are_unique && self.ids.get(position) == Some(&id);
        (last..last + 2).find(is_at).or_else(|| self.find(id))
    }

    /// Says that `id` is no `kind` of thing in this index.
    pub fn unknown(&self, kind: &str, id: &str) -> String {
        let hint = suggestion(id, self.ids.iter().copied());
        format!("there is no {kind} `{id}` in the scenario{hint}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loose_matches_are_taken_only_when_they_are_unique() {
        let index = Index::new(["007", "060816029.00", "01", "001", "North  Side"].into_iter());
        assert_eq!(index.find("7"), Some(0));
        assert_eq!(index.find("60816029"), Some(1));
        assert_eq!(index.find("001"), Some(3));
        assert_eq!(index.find("1"), None);
        assert_eq!(index.find("70"), None);
        assert_eq!(index.find("north side"), Some(4));
    }

    #[test]
    fn the_last_id_does_not_change_what_is_found() {
        for ids in [["a", "b", "c"], ["a", "b", "a"]] {
            let index = Index::new(ids.into_iter());
            for (last, id) in (0..3).flat_map(|last| ["a", "B", "c"].map(|id| (last, id))) {
                assert_eq!(index.find_from(last, id), index.find(id));
            }
        }
    }

    #[test]
    fn a_unit_that_changes_the_meaning_is_kept() {
        assert_eq!(header_key("Latitude (°)"), "latitude");
        assert_eq!(header_key("Travel time [min]"), "traveltime");
        assert_eq!(header_key("Travel time (s)"), "traveltimes");
    }
}
