//! The section headers of MPS, among them those that Perron refuses.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that follow from the others, and so are left out.
    UserCuts,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    End,
    /// Holds the name of the feature.
    Unsupported(&'static str),
}

const QUADRATIC_OBJECTIVE: Section = Section::Unsupported("quadratic objectives");
const CONES: Section = Section::Unsupported("conic constraints");

const HEADERS: [(&str, Section); 22] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::UserCuts),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("ENDATA", Section::End),
    ("QUADOBJ", QUADRATIC_OBJECTIVE),
    ("QMATRIX", QUADRATIC_OBJECTIVE),
    ("QSECTION", Section::Unsupported("quadratic terms")),
    ("QCMATRIX", Section::Unsupported("quadratic constraints")),
    ("CSECTION", CONES),
    ("SOS", Section::Sets),
    ("SETS", Section::Sets),
    ("INDICATORS", Section::Indicators),
    ("GENCONS", Section::Unsupported("general constraints")),
    (
        "PWLOBJ",
        Section::Unsupported("piecewise-linear objectives"),
    ),
];

impl Section {
    pub fn named(word: &str) -> Option<Self> {
        let header = HEADERS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word));
        header.map(|&(_, section)| section)
    }

    /// The section that a line opens, if it is a header. A variable may be named
    /// like a header, but then its line is indented or has more fields.
    #[inline]
    pub fn opened_by(line: &str, fields: &[&str], current: Option<Self>) -> Option<Self> {
        let indented = line.starts_with([' ', '\t']);
        if indented && fields.len() > 1 && current.is_some() {
            return None;
        }
        let section = Self::named(fields[0])?;
        let is_header = match section {
            Self::Name => {
                current.is_none_or(|open| matches!(open, Self::Sense | Self::ObjectiveName))
            }
            CONES => true,
            _ => fields.len() <= 2,
        };
        is_header.then_some(section)
    }
}
