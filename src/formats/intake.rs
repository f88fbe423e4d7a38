//! Takes a file's bytes in, unpacking gzip, within the limits that `docs/formats.md`
//! lists. They are checked as the bytes come, so input past one is refused early.

use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

pub(super) const NOT_TEXT: &str = "this is not a text file: it holds zero bytes";

/// The limits are checked after each this many bytes.
const STEP: u64 = 1 << 20;
/// A file's stated size is trusted with this much memory before any of it is seen.
const MOST_RESERVED: u64 = 256 << 20;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"BZh91AY&SY", "bzip2"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
];
const LONGEST_MAGIC: u64 = 10;

/// In bytes, once unpacked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    file: u64,
    line: usize,
    /// Gzip may always expand to this, and past it by `expansion`.
    free_expansion: u64,
    expansion: u64,
}

impl Limits {
    pub const USUAL: Self = Self {
        file: 16 << 30,
        // Some writers put a whole objective on one line: this holds five million terms.
        line: 128 << 20,
        free_expansion: 64 << 20,
        // Real models shrink by a factor of 5 to 50; a file of one repeated byte, by 1,000.
        expansion: 250,
    };

    fn most_from(self, packed: u64) -> u64 {
        (packed * self.expansion).max(self.free_expansion)
    }
}

#[derive(Debug)]
pub(super) enum Refusal {
    Io(io::Error),
    /// The line, where one is at fault, and the cause.
    Content(Option<usize>, String),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// The bytes, unpacked if they are gzip; or why they cannot be.
#[cfg(feature = "ems")]
pub(crate) fn unpacked(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    inflate(bytes.as_slice(), Limits::USUAL).map_err(|refusal| match refusal {
        Refusal::Io(error) => error.to_string(),
        Refusal::Content(_, cause) => cause,
    })
}

/// The bytes that a packed file of this size may expand to.
#[cfg(feature = "ems")]
pub(crate) fn most_unpacked(size: u64) -> u64 {
    Limits::USUAL.most_from(size).min(Limits::USUAL.file)
}

/// Reads all of `source`, whose `size` is zero if it is not known.
pub(super) fn read(mut source: impl Read, size: u64, limits: Limits) -> Result<Vec<u8>, Refusal> {
    check_size(size, limits)?;
    let mut magic = Vec::new();
    (&mut source).take(LONGEST_MAGIC).read_to_end(&mut magic)?;
    if let Some((_, kind)) = OTHER_ARCHIVES.iter().find(|it| magic.starts_with(it.0)) {
        return Err(refusal(format!(
            "this is a {kind} file; only gzip is read directly, so unpack it first"
        )));
    }
    let source = magic.as_slice().chain(source);
    if magic.starts_with(GZIP_MAGIC) {
        return inflate(source, limits);
    }
    let (mut source, mut intake) = (source, Intake::new(limits));
    intake.bytes.reserve(size.min(MOST_RESERVED) as usize + 1);
    while intake.step(&mut source)? {}
    Ok(intake.bytes)
}

fn inflate(packed: impl Read, limits: Limits) -> Result<Vec<u8>, Refusal> {
    let damaged = |refused| match refused {
        Refusal::Io(error) if error.raw_os_error().is_none() => {
            refusal(format!("the gzip data is damaged or cut short: {error}"))
        }
        other => other,
    };
    // What is left of this allowance tells how much was read.
    let counted = packed.take(u64::MAX);
    let mut decoder = MultiGzDecoder::new(BufReader::with_capacity(1 << 16, counted));
    let mut intake = Intake::new(limits);
    while intake.step(&mut decoder).map_err(damaged)? {
        let consumed = u64::MAX - decoder.get_ref().get_ref().limit();
        if intake.bytes.len() as u64 > limits.most_from(consumed) {
            return Err(refusal(format!(
                "the gzip data expands more than {} times; if that is right, unpack it first",
                limits.expansion
            )));
        }
    }
    Ok(intake.bytes)
}

struct Intake {
    limits: Limits,
    bytes: Vec<u8>,
    line_start: usize,
}

impl Intake {
    fn new(limits: Limits) -> Self {
        Self {
            limits,
            bytes: Vec::new(),
            line_start: 0,
        }
    }

    /// Reads a little more, and says whether there was any.
    fn step(&mut self, source: &mut impl Read) -> Result<bool, Refusal> {
        let old = self.bytes.len();
        match source.take(STEP).read_to_end(&mut self.bytes) {
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                return Err(refusal("the file does not fit in memory".into()));
            }
            outcome => outcome?,
        };
        if self.bytes.starts_with(GZIP_MAGIC) {
            let cause = "this is gzip inside gzip; only one layer is read, so unpack it once";
            return Err(refusal(cause.into()));
        }
        let new = &self.bytes[old..];
        // UTF-16 has zero bytes too, but never so many in a row.
        if new.starts_with(&[0; 3]) {
            return Err(refusal(NOT_TEXT.into()));
        }
        check_size(self.bytes.len() as u64, self.limits)?;
        // A line that opens and closes within one step is short enough.
        let line_end = old + memchr::memchr2(b'\n', b'\r', new).unwrap_or(new.len());
        if line_end - self.line_start > self.limits.line {
            let line = 1 + memchr::memchr_iter(b'\n', &self.bytes[..line_end]).count();
            let cause = format!(
                "the line is over the limit of {} MiB",
                self.limits.line >> 20
            );
            return Err(Refusal::Content(Some(line), cause));
        }
        if let Some(last) = memchr::memrchr2(b'\n', b'\r', new) {
            self.line_start = old + last + 1;
        }
        Ok(!new.is_empty())
    }
}

fn check_size(size: u64, limits: Limits) -> Result<(), Refusal> {
    if size > limits.file {
        let cause = format!("the file is over the limit of {} GiB", limits.file >> 30);
        return Err(refusal(cause));
    }
    Ok(())
}

fn refusal(cause: String) -> Refusal {
    Refusal::Content(None, cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Limits = Limits {
        file: 8 << 20,
        line: 2 << 20,
        ..Limits::USUAL
    };

    fn refused(source: impl Read, size: u64) -> (Option<usize>, String) {
        match read(source, size, SMALL) {
            Err(Refusal::Content(line, cause)) => (line, cause),
            other => panic!("{:?}", other.map(|bytes| bytes.len())),
        }
    }

    #[test]
    fn endless_input_meets_a_limit() {
        assert_eq!(refused(io::repeat(0), 0).1, NOT_TEXT);
        assert!(refused(io::repeat(b'\n'), 0).1.contains("file is over"));
        assert!(refused(io::empty(), 1 << 40).1.contains("file is over"));
        assert_eq!(
            refused(b"a\nb\n".chain(io::repeat(b'x')), 0),
            (Some(3), "the line is over the limit of 2 MiB".into())
        );
    }

    #[test]
    fn a_line_may_reach_its_limit_but_not_pass_it() {
        let text = |length| format!("a\n{}\nb", "x".repeat(length));
        let longest = text(SMALL.line);
        let bytes = read(longest.as_bytes(), 0, SMALL).unwrap();
        assert!(bytes == longest.as_bytes());
        assert_eq!(refused(text(SMALL.line + 1).as_bytes(), 0).0, Some(2));
    }
}
