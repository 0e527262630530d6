//! The pattern of an array's elements, at the job's wavelength.

use std::ops::Deref;
use std::sync::Arc;

use super::axial::AxialPattern;
use super::directional::{DirectionalPattern, Polarisations};
use super::omni::Omni;
use super::properties::ElementPattern;

#[derive(Clone, Debug)]
pub enum Pattern {
    /// This is axial too. It has a variant of its own, since the kernels skip its evaluation.
    Omni,
    Axial(Arc<dyn AxialPattern>),
    Directional(Arc<dyn DirectionalPattern>),
}

impl Deref for Pattern {
    type Target = dyn ElementPattern;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Omni => &Omni,
            Self::Axial(pattern) => &**pattern,
            Self::Directional(pattern) => &**pattern,
        }
    }
}

impl Pattern {
    /// None unless the pattern depends only on the angle off the normal.
    pub fn axial(&self) -> Option<&dyn AxialPattern> {
        match self {
            Self::Omni => Some(&Omni),
            Self::Axial(pattern) => Some(&**pattern),
            Self::Directional(_) => None,
        }
    }

    /// The same, to keep.
    pub fn shared_axial(&self) -> Option<Arc<dyn AxialPattern>> {
        match self {
            Self::Omni => Some(Arc::new(Omni)),
            Self::Axial(pattern) => Some(Arc::clone(pattern)),
            Self::Directional(_) => None,
        }
    }

    pub fn directional(&self) -> Option<&dyn DirectionalPattern> {
        match self {
            Self::Omni | Self::Axial(_) => None,
            Self::Directional(pattern) => Some(&**pattern),
        }
    }

    /// As [`DirectionalPattern::components`].
    pub fn polarisations(&self) -> Option<Polarisations> {
        self.directional()?.components()
    }

    /// The pattern of the other component. This one must have [`Self::polarisations`].
    pub fn cross_polar(&self) -> Self {
        self.directional()
            .and_then(DirectionalPattern::cross_polar)
            .map_or_else(|| self.clone(), Self::Directional)
    }

    pub fn is_omni(&self) -> bool {
        matches!(self, Self::Omni)
    }

    pub fn is_directional(&self) -> bool {
        self.directional().is_some()
    }

    /// Whether every value has the phase 0, and there is no second polarisation. This says nothing of symmetry.
    pub fn is_real(&self) -> bool {
        self.directional().is_none_or(DirectionalPattern::is_real)
    }

    /// As [`AxialPattern::is_sided`].
    pub fn is_sided(&self) -> bool {
        self.axial().is_some_and(AxialPattern::is_sided)
    }
}
