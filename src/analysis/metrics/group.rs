//! The groups of columns that a job can ask for. A group that the job does not ask for costs nothing.

use crate::engine::Side;

/// Names one figure, and states what others must know of that figure.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub name: &'static str,
    /// What messages call a group that `metrics` cannot list; none for a group that it can list.
    pub title: Option<&'static str>,
    /// If `backtrack` can name the group: the side of the bound that its witness is shown beside.
    pub witness: Option<Side>,
    /// The figure follows a built array's beam, even off a scan that is only a cut.
    pub seeks_beam: bool,
    /// The guarantee comes from a search that is good to about a thousandth, and no better.
    pub is_coarse: bool,
    /// The statistics can be had without the guarantee.
    pub statistics_need_no_bounds: bool,
    pub depends_on_errors: bool,
    /// The figure has a meaning for a scan in metres too.
    pub works_in_metres: bool,
    /// The number of the probe that the figure is taken at.
    pub probe: Option<usize>,
}

impl Group {
    /// A group that `metrics` can list.
    pub const fn listed(name: &'static str) -> Self {
        Self {
            name,
            title: None,
            witness: None,
            seeks_beam: false,
            is_coarse: false,
            statistics_need_no_bounds: false,
            depends_on_errors: true,
            works_in_metres: false,
            probe: None,
        }
    }

    pub const fn also_in_metres(self) -> Self {
        Self {
            works_in_metres: true,
            ..self
        }
    }

    /// A group that comes with other keys, or unasked.
    pub const fn unlisted(name: &'static str, title: &'static str) -> Self {
        Self {
            title: Some(title),
            ..Self::listed(name)
        }
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Display for Group {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.title {
            Some(title) => out.write_str(title),
            None => write!(out, "`{}`", self.name),
        }
    }
}

/// The parts of a figure, which a job may have apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// The nominal value and the guarantees, with any witness that their search gives anyway.
    Bounds,
    /// What the other witnesses reach.
    Witnesses,
    Statistics,
}

/// The parts of the figures that are worked out. Each stands after those that it needs.
#[derive(Clone, Debug, Default)]
pub struct Groups {
    parts: Vec<(Group, Part)>,
    /// A budget's steps need only the bounds under the masks.
    pub has_mask_witnesses: bool,
}

impl Groups {
    pub fn has(&self, group: Group, part: Part) -> bool {
        self.parts.contains(&(group, part))
    }

    pub fn add(&mut self, group: Group, part: Part) {
        if !self.has(group, part) {
            self.parts.push((group, part));
        }
    }

    pub fn include(&mut self, other: &Self) {
        other.all().for_each(|(group, part)| self.add(group, part));
    }

    pub fn all(&self) -> impl Iterator<Item = (Group, Part)> {
        self.parts.iter().copied()
    }

    /// The groups that have this part.
    pub fn with(&self, part: Part) -> impl Iterator<Item = Group> {
        self.all()
            .filter(move |(_, own)| *own == part)
            .map(|(group, _)| group)
    }

    pub fn is_sampled(&self) -> bool {
        self.with(Part::Statistics).next().is_some()
    }
}
