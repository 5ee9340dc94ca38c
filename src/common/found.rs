//! What a bounded search came to. That it gave up says nothing on whether there is anything to find.

use super::error::{Result, unless_impatient};

pub(crate) enum Found<T> {
    One(T),
    Nothing,
    GaveUp,
}

impl<T> Found<T> {
    /// Of a search under a budget. An error other than the end of its patience stays one.
    pub fn in_time(search: Result<Option<T>>) -> Result<Self> {
        Ok(match unless_impatient(search)? {
            Some(Some(found)) => Self::One(found),
            Some(None) => Self::Nothing,
            None => Self::GaveUp,
        })
    }

    /// For a caller that then tries another way or leaves a remark out, and never claims that there is none.
    pub fn if_any(self) -> Option<T> {
        match self {
            Self::One(found) => Some(found),
            Self::Nothing | Self::GaveUp => None,
        }
    }
}
