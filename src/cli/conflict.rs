//! `--explain`: the rows and bounds of a conflict, by name.

use std::fmt::Write;

use crate::Program;
use crate::explain::{Conflict, Member};
use serde::Serialize;

use crate::cli::console::{figure, printable};
use crate::cli::json::Number;

#[derive(Serialize)]
pub struct Named<'a> {
    irreducible: bool,
    rows: Vec<Limit<'a>>,
    bounds: Vec<Limit<'a>>,
    #[serde(skip)]
    has_integers: bool,
}

#[derive(Serialize)]
struct Limit<'a> {
    name: &'a str,
    side: &'static str,
    value: Number,
}

impl<'a> Named<'a> {
    pub fn new(conflict: &Conflict, program: &'a Program) -> Self {
        let (rows, columns): (Vec<_>, Vec<_>) =
            (program.rows().collect(), program.columns().collect());
        let mut named = Self {
            irreducible: conflict.is_irreducible,
            rows: Vec::new(),
            bounds: Vec::new(),
            has_integers: columns.iter().any(|column| column.integer),
        };
        for &member in &conflict.members {
            let (list, name, lower, upper) = match member {
                Member::RowLower(i) | Member::RowUpper(i) => {
                    (&mut named.rows, rows[i].name, rows[i].lower, rows[i].upper)
                }
                Member::ColumnLower(j) | Member::ColumnUpper(j) => {
                    let column = columns[j];
                    (&mut named.bounds, column.name, column.lower, column.upper)
                }
            };
            let (side, value) = match member {
                Member::RowLower(_) | Member::ColumnLower(_) => ("lower", Number(lower)),
                Member::RowUpper(_) | Member::ColumnUpper(_) => ("upper", Number(upper)),
            };
            list.push(Limit { name, side, value });
        }
        named
    }

    pub fn text(&self) -> String {
        let mut text = format!(
            "\nthese cannot all hold{}; {}\n",
            if self.has_integers {
                " while the integers are whole"
            } else {
                ""
            },
            match self.irreducible {
                true => "without any one of them, the rest can",
                false => "a limit ended the search, so some of them may not be needed",
            }
        );
        for (kind, limits) in [("row", &self.rows), ("bound", &self.bounds)] {
            for Limit { name, side, value } in limits {
                let comparison = if *side == "lower" { ">=" } else { "<=" };
                let (name, value) = (printable(name), figure(value.0));
                let _ = writeln!(text, "{kind:<11} {name} {comparison} {value}");
            }
        }
        text
    }
}
