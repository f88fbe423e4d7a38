//! The special ordered sets of an LP file, and the conditions of its indicator constraints.

use super::lexer::{Comparison, Kind, Lexer};
use super::read::Reader;
use crate::formats::fault::{Fault, Parsed};
use crate::formats::logic::{condition, set_kind};
use crate::model::{Condition, SosKind};

/// The name and kind of a set that opens at `lexer` with `[name:] S1::`, and the lexer past that.
fn set_head(lexer: Lexer<'_>) -> Option<(&str, SosKind, Lexer<'_>)> {
    let mut named = lexer;
    let heads = [Some(("", lexer)), named.label().map(|name| (name, named))];
    heads.into_iter().flatten().find_map(|(name, lexer)| {
        let (kind, colon) = (set_kind(lexer.token())?, lexer.next());
        (colon.kind == Kind::Colon && colon.next().kind == Kind::Colon)
            .then(|| (name, kind, colon.next().next()))
    })
}

impl<'a> Reader<'a, '_> {
    /// Reads `[name:] S1:: x:1 y:2 ...`.
    pub(super) fn set(&mut self) -> Parsed<()> {
        let (name, kind, body) = set_head(self.lexer)
            .ok_or_else(|| self.expected("a set, which opens with `S1::` or `S2::`"))?;
        let place = std::mem::replace(&mut self.lexer, body).token();
        self.logic.open_set(place, name, kind);
        while self.lexer.kind != Kind::End && !self.at_header() && set_head(self.lexer).is_none() {
            let place = self.lexer.token();
            let column = self
                .listed("a member of a set is in no row, bound or objective; is it misspelled?")?;
            if self.lexer.kind != Kind::Colon {
                return Err(self.expected("`:` and a weight"));
            }
            self.lexer.advance();
            let (_, weight) = self.constant().ok_or_else(|| self.expected("a weight"))?;
            self.logic.add_member(place, column, Some(weight))?;
        }
        Ok(())
    }

    /// Takes `variable = value ->` if that comes next. Gives the variable's name too.
    pub(super) fn condition(&mut self) -> Parsed<Option<(Condition, &'a str)>> {
        if self.lexer.kind != Kind::Name
            || self.lexer.next().kind != Kind::Compare(Comparison::Equal)
        {
            return Ok(None);
        }
        let (place, value) = (self.lexer.token(), self.lexer.next().next());
        let arrow = value.next();
        if arrow.kind != Kind::Arrow {
            return Ok(None);
        } else if arrow.token() != "->" {
            return Err(Fault::unsupported(
                arrow.token(),
                "indicator constraints that hold both ways",
            ));
        }
        let condition = condition(self.variable()?, value.token())?;
        self.lexer = arrow.next();
        Ok(Some((condition, place)))
    }
}
