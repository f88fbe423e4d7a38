//! The numbers of rows and of columns, as types of their own where one module hands them to
//! another. Inside, a simplex numbers both in one range, so a bare integer could mean either.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RowIndex(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColumnIndex(pub usize);
