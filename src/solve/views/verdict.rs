//! What is established of a closed formula over all world views.

use super::view::WorldView;

/// Whether some world view gives a formula a certain truth.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sighting {
    /// That is not established.
    #[default]
    Open,
    Never,
    In(WorldView),
    /// Yes, as one does for a symmetric formula.
    Mirrored,
}

impl Sighting {
    /// `None` while it is open.
    pub fn exists(&self) -> Option<bool> {
        match self {
            Self::Open => None,
            Self::Never => Some(false),
            Self::In(_) | Self::Mirrored => Some(true),
        }
    }

    pub fn view(&self) -> Option<&WorldView> {
        if let Self::In(view) = self { Some(view) } else { None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub holds: Sighting,
    pub fails: Sighting,
}

impl Verdict {
    pub fn sighting(&mut self, truth: bool) -> &mut Sighting {
        if truth { &mut self.holds } else { &mut self.fails }
    }

    pub fn is_open(&self) -> bool {
        self.holds == Sighting::Open || self.fails == Sighting::Open
    }

    /// Takes what is open as established not to exist.
    pub(super) fn close(&mut self) {
        for sighting in [&mut self.holds, &mut self.fails] {
            if *sighting == Sighting::Open {
                *sighting = Sighting::Never;
            }
        }
    }
}
