//! Reads MPS. A file is read as free MPS first, and by fixed columns only if that
//! fails: names with spaces and blank names both make it fail, never misread.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::bounds::{BoundKind, Stated};
use super::fields::Fields;
use super::sections::Section;
use super::sides::{FirstSet, RowSides};
use crate::formats::fault::{Fault, Findings, Parsed, quoted};
use crate::formats::logic::{StatedLogic, set_kind};
use crate::formats::number;
use crate::formats::oversized::{Oversized, Place};
use crate::formats::triplets::Triplets;
use crate::model::{Program, ProgramBuilder, Sense, SosKind, sum_of_terms};

/// What a name in ROWS stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Objective,
    Row(u32),
    Ignored,
}

pub(super) struct Reader<'a> {
    builder: ProgramBuilder,
    findings: Findings,
    fixed: bool,
    objective_name: Option<&'a str>,
    has_objective: bool,
    has_sense: bool,
    objective_rhs: Option<f64>,
    targets: FxHashMap<&'a str, Target>,
    rows: Vec<RowSides<'a>>,
    pub column_index: FxHashMap<&'a str, u32>,
    columns: Vec<(&'a str, Stated)>,
    /// The column of the last COLUMNS line.
    current: Option<(&'a str, u32)>,
    between_markers: bool,
    /// Whether markers in COLUMNS have opened a set.
    is_in_set: bool,
    pub logic: StatedLogic<'a>,
    entries: Triplets,
    oversized: Oversized<'a>,
    set: FirstSet<'a>,
}

pub(in crate::formats) fn read(text: &str, findings: &mut Findings) -> Parsed<ProgramBuilder> {
    let by_columns = |free: Fault| match Reader::new(text, true).read(text) {
        Ok((builder, mut found)) => {
            found.warn_of(
                free,
                "this is not free MPS, so the file is read by fixed columns",
            );
            Ok((builder, found))
        }
        // Whichever reading got further is the likelier one.
        Err(fixed) if fixed.address > free.address => Err(fixed),
        Err(_) => Err(free),
    };
    let (builder, found) = Reader::new(text, false).read(text).or_else(by_columns)?;
    *findings = found;
    Ok(builder)
}

impl<'a> Reader<'a> {
    fn new(text: &str, fixed: bool) -> Self {
        Self {
            builder: Program::builder(Sense::Minimize),
            findings: Findings::default(),
            fixed,
            objective_name: None,
            has_objective: false,
            has_sense: false,
            objective_rhs: None,
            targets: FxHashMap::default(),
            rows: Vec::new(),
            column_index: FxHashMap::default(),
            columns: Vec::new(),
            current: None,
            between_markers: false,
            is_in_set: false,
            logic: StatedLogic::default(),
            entries: Triplets::with_capacity(text.len() / 32),
            oversized: Oversized::default(),
            set: FirstSet::default(),
        }
    }

    fn read(mut self, text: &'a str) -> Parsed<(ProgramBuilder, Findings)> {
        let (mut section, mut fields, mut next) = (None, Fields::default(), 0);
        let mut maximize_comment = None;
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let start = std::mem::replace(&mut next, end + 1);
            let line = &text[start..end];
            if line.starts_with('*') {
                maximize_comment = maximize_comment.or(line.strip_prefix("*SENSE:Max"));
                continue;
            }
            fields.split_free(text, start, end);
            let words = fields.as_slice();
            let Some(&first) = words.first() else {
                continue;
            };
            if let Some(opened) = Section::opened_by(line, words, section) {
                if opened == Section::End {
                    refuse_appendix(&text[end..])?;
                    return self.finish(first, maximize_comment);
                }
                self.open(opened, line, words)?;
                if let (Section::ObjectiveName, &[_, name]) = (opened, words)
                    && self.name_objective(name)?
                {
                    return self.anew().read(text);
                }
                section = Some(opened);
                continue;
            }
            if self.fixed && !matches!(section, Some(Section::Sense)) {
                fields.split_fixed(line)?;
            }
            match (section, fields.as_slice()) {
                (_, [""]) => {}
                (Some(Section::Columns), words) => self.column_line(words)?,
                (Some(Section::Rows), words) => self.row_line(words, false)?,
                (Some(Section::UserCuts), words) => self.row_line(words, true)?,
                (Some(Section::Bounds), words) => self.bound_line(words)?,
                (Some(Section::Rhs), words) => self.side_line(words, false)?,
                (Some(Section::Ranges), words) => self.side_line(words, true)?,
                (Some(Section::Sets), words) => self.set_line(words)?,
                (Some(Section::Indicators), words) => self.indicator_line(words)?,
                (Some(Section::Sense), &[word]) => self.set_sense(word)?,
                (Some(Section::ObjectiveName), &[name]) => {
                    if self.name_objective(name)? {
                        return self.anew().read(text);
                    }
                }
                _ => {
                    return Err(Fault::expected(
                        "an MPS section such as NAME or ROWS",
                        first,
                    ));
                }
            }
        }
        Err(Fault::cut_short(text, "ENDATA"))
    }

    fn open(&mut self, section: Section, line: &'a str, words: &[&'a str]) -> Parsed<()> {
        self.set = FirstSet::default();
        match (section, words) {
            (Section::Unsupported(feature), _) => return Err(refusal(words[0], feature)),
            (Section::Name, _) => self
                .builder
                .set_name(line.trim_ascii()[words[0].len()..].trim_ascii()),
            (Section::Sense, &[_, word]) => self.set_sense(word)?,
            _ => {}
        }
        Ok(())
    }

    /// Returns whether the name comes after rows, which must then be read again.
    fn name_objective(&mut self, name: &'a str) -> Parsed<bool> {
        match self.objective_name.replace(name) {
            Some(known) if known != name => {
                Err(Fault::at(name, "OBJNAME names a second objective"))
            }
            known => Ok(known.is_none() && !self.targets.is_empty()),
        }
    }

    fn anew(self) -> Self {
        Self {
            objective_name: self.objective_name,
            ..Self::new("", self.fixed)
        }
    }

    fn set_sense(&mut self, word: &str) -> Parsed<()> {
        self.has_sense = true;
        self.builder.program.sense = match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return Err(Fault::expected("MIN or MAX", word)),
        };
        Ok(())
    }

    fn row_line(&mut self, words: &[&'a str], ignored: bool) -> Parsed<()> {
        let (kind, name) = match *words {
            [kind, name] if !name.is_empty() => (kind, name),
            [kind, name, comment, ..] if comment.starts_with('$') => (kind, name),
            _ => return Err(malformed(words, "a row type and a name")),
        };
        let kind = match kind.as_bytes() {
            [letter] if b"NLGE".contains(&letter.to_ascii_uppercase()) => {
                letter.to_ascii_uppercase()
            }
            _ => return Err(Fault::expected("a row type: N, L, G or E", kind)),
        };
        let wanted = self.objective_name.is_none_or(|wanted| wanted == name);
        let target = if ignored {
            Target::Ignored
        } else if kind == b'N' && wanted && !self.has_objective {
            if self.objective_name.is_some() && self.rows.iter().any(|row| row.kind == b'N') {
                let cause =
                    "OBJNAME makes this row the objective, though it is not the first N row";
                self.findings.warn(Some(name), cause);
            }
            self.has_objective = true;
            Target::Objective
        } else {
            self.rows.push(RowSides {
                name,
                kind,
                rhs: None,
                range: None,
            });
            Target::Row(self.rows.len() as u32 - 1)
        };
        match self.targets.insert(name, target) {
            Some(_) => Err(Fault::at(
                name,
                format!("row {} is declared twice", quoted(name)),
            )),
            None => Ok(()),
        }
    }

    #[inline]
    fn column_line(&mut self, words: &[&'a str]) -> Parsed<()> {
        // Whatever follows a marker's kind means nothing.
        if let Some(pair) = words
            .windows(2)
            .take(2)
            .find(|it| it[0].eq_ignore_ascii_case("'MARKER'"))
        {
            return self.marker(pair[1], words[0], SosKind::One);
        }
        let (name, pairs) = match self.without_comment(words) {
            [name, pairs @ ..] if matches!(pairs.len(), 2 | 4) => (*name, pairs),
            // GLPK declares a column that has no entries by a comment.
            [name] if words.len() > 1 => (*name, &[][..]),
            &[kind, name, "'MARKER'", marker] if let Some(kind) = set_kind(kind) => {
                return self.marker(marker, name, kind);
            }
            _ => {
                return Err(malformed(
                    words,
                    "a column, then one or two rows, each with a value",
                ));
            }
        };
        let column = match self.current {
            Some((current, column)) if current == name || name.is_empty() => column,
            _ if name.is_empty() => return Err(Fault::at(name, "the first column has no name")),
            _ => self.enter_column(name)?,
        };
        for &[row, token] in pairs.as_chunks().0 {
            let (target, value) = (self.target(row)?, number::finite(token)?);
            match target {
                Target::Row(row) => {
                    self.entries.push(row, column, value);
                    self.oversized
                        .note(Place::Entry(row as usize, column as usize), token, value);
                }
                Target::Objective => {
                    let cost = &mut self.builder.program.cost[column as usize];
                    if *cost != 0.0 {
                        self.findings.warn(None, REPEATED_ENTRIES);
                        (self.oversized).note_sum(Place::Cost(column as usize), *cost, value);
                    }
                    *cost = sum_of_terms(*cost, value);
                    self.oversized
                        .note(Place::Cost(column as usize), token, value);
                }
                Target::Ignored => {}
            }
        }
        Ok(())
    }

    /// `name` and `set_kind` are those of a set that it may open.
    fn marker(&mut self, kind: &'a str, name: &'a str, set_kind: SosKind) -> Parsed<()> {
        match kind.to_ascii_uppercase().as_str() {
            "'INTORG'" => self.between_markers = true,
            "'INTEND'" => self.between_markers = false,
            "'SOSORG'" => {
                self.logic.open_set(kind, name, set_kind);
                self.is_in_set = true;
            }
            "'SOSEND'" => self.is_in_set = false,
            _ => return Err(Fault::expected("'INTORG' or 'INTEND'", kind)),
        }
        Ok(())
    }

    fn enter_column(&mut self, name: &'a str) -> Parsed<u32> {
        let column = match self.column_index.entry(name) {
            Entry::Occupied(seen) => {
                let cause = "a column's lines are not together: they are read as one variable";
                self.findings.warn(Some(name), cause);
                *seen.get()
            }
            Entry::Vacant(slot) => {
                self.columns.push((name, Stated::default()));
                *slot.insert(self.builder.add_continuous(name, 0.0, 0.0, f64::INFINITY) as u32)
            }
        };
        self.builder.program.integer[column as usize] |= self.between_markers;
        self.columns[column as usize].1.is_marked |= self.between_markers;
        self.current = Some((name, column));
        if self.is_in_set {
            self.logic.add_member(name, column as usize, None)?;
        }
        Ok(column)
    }

    /// Cuts the line where a row's name is due and a `$` opens a comment instead.
    #[inline]
    fn without_comment<'w>(&self, words: &'w [&'a str]) -> &'w [&'a str] {
        let is_comment =
            |&at: &usize| words[at].starts_with('$') && !self.targets.contains_key(words[at]);
        let comment = (1..words.len()).step_by(2).find(is_comment);
        &words[..comment.unwrap_or(words.len())]
    }

    #[inline]
    pub(super) fn target(&self, row: &str) -> Parsed<Target> {
        let unknown = || Fault::at(row, format!("row {} is not declared in ROWS", quoted(row)));
        self.targets.get(row).copied().ok_or_else(unknown)
    }

    fn side_line(&mut self, words: &[&'a str], is_range: bool) -> Parsed<()> {
        let words = self.without_comment(words);
        let (set, pairs) = match words.len() {
            2 | 4 if !self.fixed => ("", words),
            3 | 5 => (words[0], &words[1..]),
            _ => {
                return Err(malformed(
                    words,
                    "a set, then one or two rows, each with a value",
                ));
            }
        };
        let counts = self.set.admits(set, &mut self.findings);
        for &[row, token] in pairs.as_chunks().0 {
            let (target, value) = (self.target(row)?, number::bound(token)?);
            let slot = match target {
                Target::Objective if counts && !is_range => {
                    self.builder.set_offset(0.0 - number::finite(token)?);
                    if value != 0.0 {
                        let cause = "the RHS of the objective row is read as minus its constant";
                        self.findings.warn(Some(row), cause);
                    }
                    &mut self.objective_rhs
                }
                Target::Row(index) if counts => {
                    let sides = &mut self.rows[index as usize];
                    let (place, term) = match is_range {
                        true => sides.far_side(index as usize, value),
                        false => (Place::Side(index as usize), value),
                    };
                    self.oversized.note(place, token, term);
                    if is_range {
                        &mut sides.range
                    } else {
                        let given = RowSides {
                            rhs: Some(value),
                            range: None,
                            ..*sides
                        };
                        Fault::check_limits(token, given.sides().0, given.sides().1)?;
                        &mut sides.rhs
                    }
                }
                _ => continue,
            };
            if slot.replace(value).is_some_and(|old| old != value) {
                return Err(Fault::at(
                    row,
                    format!("row {} is given two different values", quoted(row)),
                ));
            }
        }
        Ok(())
    }

    fn bound_line(&mut self, words: &[&'a str]) -> Parsed<()> {
        let kind = BoundKind::parse(words[0])?;
        let is_column = |name| self.column_index.contains_key(name);
        let words = match words {
            [.., _, _] if words.len() > 4 && words[4].starts_with('$') => &words[..4],
            _ => words,
        };
        // The value of a semi-continuous bound may be left out.
        let has_value = || words.len() > 3 || words.len() == 3 && !is_column(words[2]);
        let takes_value = kind.takes_value() || kind.is_semi_continuous() && has_value();
        let (set, name, value) = match (takes_value, &words[1..]) {
            (true, &[set, name, value]) => (set, name, number::bound(value)?),
            (true, &[name, value]) if is_column(name) || !is_column(value) => {
                ("", name, number::bound(value)?)
            }
            (false, &[name]) => ("", name, 0.0),
            (false, &[name, value]) if !is_column(value) && number::parse(value).is_some() => {
                ("", name, 0.0)
            }
            (false, &[set, name]) => (set, name, 0.0),
            (false, &[set, name, value]) => (set, name, number::bound(value)?),
            _ => {
                return Err(malformed(
                    words,
                    "a bound type, a set, a column and a value",
                ));
            }
        };
        let column = self.column(name)?;
        if self.set.admits(set, &mut self.findings) {
            self.oversized
                .note(Place::Bound, words[words.len() - 1], value);
            self.columns[column]
                .1
                .apply(kind, value, column, &mut self.builder.program);
            Fault::check_bounds(name, &self.builder.program, column)?;
        }
        Ok(())
    }

    fn finish(
        mut self,
        end: &str,
        maximize_comment: Option<&str>,
    ) -> Parsed<(ProgramBuilder, Findings)> {
        if let Some(name) = self.objective_name.filter(|_| !self.has_objective) {
            return Err(Fault::at(
                end,
                format!("OBJNAME {} is not an N row", quoted(name)),
            ));
        }
        let program = &mut self.builder.program;
        if maximize_comment.is_some() && !self.has_sense {
            program.sense = Sense::Maximize;
            let cause =
                "this comment of PuLP's makes the objective maximised; other programs minimise it";
            self.findings.warn(maximize_comment, cause);
        }
        for (column, &(name, stated)) in self.columns.iter().enumerate() {
            stated.complete(column, name, program, &mut self.findings);
        }
        for (index, row) in self.rows.iter().enumerate() {
            let (lower, upper) = row.sides();
            if let Some((place, term)) = row.range.map(|range| row.far_side(index, range)) {
                self.oversized.note_sum(place, row.rhs.unwrap_or(0.0), term);
            }
            program.row_names.push(row.name);
            program.row_lower.push(lower);
            program.row_upper.push(upper);
        }
        let repeated;
        let note = |row, column, a, b| self.oversized.note_sum(Place::Entry(row, column), a, b);
        (program.rows, repeated) = self.entries.into_rows(self.rows.len(), note);
        if repeated {
            self.findings.warn(None, REPEATED_ENTRIES);
        }
        self.oversized.record(program);
        self.logic.record(program, &mut self.findings)?;
        Ok((self.builder, self.findings))
    }
}

const REPEATED_ENTRIES: &str = "entries for the same row and column are summed";

/// Some writers put a quadratic objective after the first ENDATA.
fn refuse_appendix(rest: &str) -> Parsed<()> {
    for word in rest
        .lines()
        .filter_map(|line| line.split([' ', '\t']).next())
    {
        if let Some(Section::Unsupported(feature)) = Section::named(word) {
            return Err(refusal(word, feature));
        }
    }
    Ok(())
}

fn refusal(header: &str, feature: &str) -> Fault {
    Fault::at(
        header,
        format!("section {header}: {feature} are not supported"),
    )
}

#[cold]
pub(super) fn malformed(words: &[&str], expected: &str) -> Fault {
    let found = quoted(words.join(" ").trim_ascii());
    Fault::at(words[0], format!("expected {expected}, found {found}"))
}
