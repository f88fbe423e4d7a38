//! Builds the one JSON object of `--json`, in order, without a tree in between.

use serde::{Serialize, Serializer};

use crate::cli::console;

/// A JSON object under construction.
pub struct Object(Vec<u8>);

impl Object {
    pub fn new() -> Self {
        Self(vec![b'{'])
    }

    pub fn field(&mut self, key: &str, value: impl Serialize) {
        if self.0.len() > 1 {
            self.0.push(b',');
        }
        self.append(key);
        self.0.push(b':');
        self.append(value);
    }

    /// Prints the object as one line.
    pub fn print(mut self) -> crate::Result<()> {
        self.0.extend(b"}\n");
        console::print(&String::from_utf8_lossy(&self.0))
    }

    fn append(&mut self, value: impl Serialize) {
        serde_json::to_writer(&mut self.0, &value)
            .expect("keys are strings, and memory takes any write");
    }
}

/// A number that is written without `.0` when whole, and as `null` when not finite.
#[derive(Clone, Copy)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i64;
        if whole as f64 == self.0 && whole.unsigned_abs() <= 1 << 53 {
            serializer.serialize_i64(whole)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// Pairs that are written as an object.
pub struct Pairs<T>(pub Vec<T>);

impl<K: Serialize, V: Serialize> Serialize for Pairs<(K, V)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Values by name, without the zeros.
pub fn nonzeros<'a>(
    names: impl Iterator<Item = &'a str>,
    values: &[f64],
) -> Pairs<(&'a str, Number)> {
    let pairs = names.zip(values).filter(|&(_, &value)| value != 0.0);
    Pairs(pairs.map(|(name, &value)| (name, Number(value))).collect())
}
