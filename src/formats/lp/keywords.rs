//! The words that open the sections of an LP file.

use crate::model::Sense;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    /// Rows that follow from the others, and so are left out.
    UserCuts,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    Sets,
    End,
    /// Holds the name of the feature. Some writers always open these, and leave them empty.
    Unsupported(&'static str),
}

/// The section that `word` opens, if any, and whether the `next` word belongs to its header.
pub(super) fn section(word: &str, next: &str) -> Option<(Section, bool)> {
    let mut buffer = [0; 12];
    let lower = buffer.get_mut(..word.len())?;
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    let then = |second: &str| next.eq_ignore_ascii_case(second);
    let one_word = |section| Some((section, false));
    let two_words = |section| Some((section, true));
    match &*lower {
        b"min" | b"minimize" | b"minimise" | b"minimum" => {
            one_word(Section::Objective(Sense::Minimize))
        }
        b"max" | b"maximize" | b"maximise" | b"maximum" => {
            one_word(Section::Objective(Sense::Maximize))
        }
        b"st" | b"s.t." | b"st." | b"s.t" => one_word(Section::Rows),
        b"subject" if then("to") => two_words(Section::Rows),
        b"such" if then("that") => two_words(Section::Rows),
        b"lazy" if then("constraints") => two_words(Section::Rows),
        b"user" if then("cuts") => two_words(Section::UserCuts),
        b"bound" | b"bounds" => one_word(Section::Bounds),
        b"general" if then("constraints") => two_words(Section::Unsupported("general constraints")),
        b"gen" | b"general" | b"generals" | b"int" | b"integer" | b"integers" => {
            one_word(Section::Integers)
        }
        b"bin" | b"binary" | b"binaries" => one_word(Section::Binaries),
        b"semi" | b"semis" => one_word(Section::SemiContinuous),
        b"sos" => one_word(Section::Sets),
        b"sos1" | b"sos2" => one_word(Section::Unsupported("sets in lp_solve's notation")),
        b"gencons" => one_word(Section::Unsupported("general constraints")),
        b"pwl" | b"pwlobj" => one_word(Section::Unsupported("piecewise-linear functions")),
        b"scenario" => one_word(Section::Unsupported("scenarios")),
        b"end" => one_word(Section::End),
        _ => None,
    }
}

pub(in crate::formats) fn opens_objective(word: &str) -> bool {
    matches!(section(word, ""), Some((Section::Objective(_), _)))
}

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

/// Whether a name could be taken for a keyword, or for the start of one.
pub(super) fn is_reserved(word: &str) -> bool {
    is_infinity(word)
        || word.eq_ignore_ascii_case("free")
        || word.eq_ignore_ascii_case("nan")
        || ["to", "that", "constraints", "cuts"]
            .iter()
            .any(|next| section(word, next).is_some())
}
