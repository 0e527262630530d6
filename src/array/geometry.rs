//! Where the elements sit and which way they face.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Bearing, Broadside, Vector, neighbours};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    /// Metres from the geometry's origin.
    pub position: Vector,
    pub normal: Vector,
}

/// What the order of the elements means for tapers, coupling and modules.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Line,
    Ring,
    Grid {
        columns: usize,
        rows: usize,
    },
    /// Numbered as a grid is, with each column on a ring.
    Cylinder {
        columns: usize,
        rows: usize,
    },
    Scattered,
}

impl Layout {
    /// The numbers of columns and of rows, if the elements stand in those.
    pub fn columns_and_rows(self) -> Option<[usize; 2]> {
        match self {
            Self::Grid { columns, rows } | Self::Cylinder { columns, rows } => {
                Some([columns, rows])
            }
            Self::Line | Self::Ring | Self::Scattered => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Geometry {
    pub elements: Vec<Element>,
    pub layout: Layout,
    pub broadside: Broadside,
    /// What was taken off far-off coordinates, in metres, so that phases keep their digits.
    pub origin: Vector,
    /// For an array that fills an ellipse, its half-axes along x and upward.
    pub ellipse: Option<[Metres; 2]>,
    /// For a grid with cells left empty, each element's place in the full grid.
    pub cells: Option<Arc<[usize]>>,
    /// How far the whole array has been turned about x, toward negative elevation.
    pub downtilt: Degrees,
    /// For a measured unit whose elements are off their places, the geometry that it was built to.
    pub designed: Option<Arc<Geometry>>,
}

fn centred(index: usize, count: usize) -> f64 {
    index as f64 - 0.5 * (count as f64 - 1.0)
}

impl Geometry {
    fn new(layout: Layout, count: usize, element: impl Fn(usize) -> Element) -> Self {
        Self::of((0..count).map(element).collect(), layout, Broadside::Y)
    }

    pub fn of(elements: Vec<Element>, layout: Layout, broadside: Broadside) -> Self {
        Self {
            elements,
            layout,
            broadside,
            origin: Vector::default(),
            ellipse: None,
            cells: None,
            downtilt: Degrees(0.0),
            designed: None,
        }
    }

    /// The same array with its elements somewhere else.
    pub fn with_elements(&self, elements: Vec<Element>) -> Self {
        Self {
            elements,
            cells: self.cells.clone(),
            designed: self.designed.clone(),
            ..*self
        }
    }

    pub fn linear(count: usize, pitch: Metres) -> Self {
        Self::new(Layout::Line, count, |index| Element {
            position: Vector::X * (centred(index, count) * pitch.0),
            normal: Broadside::Y.forward(),
        })
    }

    pub fn arc(count: usize, pitch: Metres, radius: Metres) -> Self {
        Self::new(Layout::Line, count, |index| {
            let angle = centred(index, count) * pitch.0 / radius.0;
            // The half-angle form keeps its digits on a nearly straight arc.
            let drop = 2.0 * (0.5 * angle).sin().powi(2);
            Element {
                position: Vector([angle.sin(), -drop, 0.0]) * radius.0,
                normal: Vector([angle.sin(), angle.cos(), 0.0]),
            }
        })
    }

    pub fn ring(count: usize, radius: Metres) -> Self {
        Self::new(Layout::Ring, count, |index| {
            let azimuth = Degrees(360.0 * index as f64 / count as f64);
            let normal = Broadside::Y.direction(Bearing::new(azimuth, Degrees(0.0)));
            Element {
                position: normal * radius.0,
                normal,
            }
        })
    }

    pub fn cylinder(columns: usize, rows: usize, radius: Metres, pitch: Metres) -> Self {
        let ring = Self::ring(columns, radius);
        Self::new(
            Layout::Cylinder { columns, rows },
            columns * rows,
            |index| {
                let stave = ring.elements[index % columns];
                Element {
                    position: stave.position
                        + Broadside::Y.up() * (centred(index / columns, rows) * pitch.0),
                    ..stave
                }
            },
        )
    }

    /// The same flat array, with each element moved forward onto a sphere that has its centre this far ahead, and facing that
    /// centre. No element may lie farther out than the radius.
    pub fn on_bowl(&self, radius: Metres) -> Self {
        let (forward, centre) = (Broadside::Y.forward(), Broadside::Y.forward() * radius.0);
        let moved = |flat: Vector| {
            let position = flat + forward * (radius.0 - (radius.0.powi(2) - flat.dot(flat)).sqrt());
            Element {
                position,
                normal: (centre - position).unit().unwrap_or(forward),
            }
        };
        self.with_elements(self.positions().map(moved).collect())
    }

    /// In a `triangular` lattice, odd rows sit half a column further along x than even ones.
    pub fn grid(columns: usize, rows: usize, pitch: [Metres; 2], triangular: bool) -> Self {
        let stagger = if triangular && rows > 1 { 0.25 } else { 0.0 };
        Self::new(Layout::Grid { columns, rows }, columns * rows, |index| {
            let column = index % columns;
            let row = index / columns;
            let x = centred(column, columns)
                + if row.is_multiple_of(2) {
                    -stagger
                } else {
                    stagger
                };
            Element {
                position: Vector([x * pitch[0].0, 0.0, centred(row, rows) * pitch[1].0]),
                normal: Broadside::Y.forward(),
            }
        })
    }

    /// A full grid's elements whose centres lie in the ellipse with these half-axes.
    pub fn within_ellipse(&self, half_axes: [Metres; 2]) -> Self {
        let is_inside = |cell: &usize| {
            let [x, _, z] = self.elements[*cell].position.0;
            (x / half_axes[0].0).hypot(z / half_axes[1].0) <= 1.0 + 1e-12
        };
        let cells: Arc<[usize]> = (0..self.len()).filter(is_inside).collect();
        let elements = cells.iter().map(|cell| self.elements[*cell]).collect();
        Self {
            ellipse: Some(half_axes),
            cells: Some(cells),
            ..self.with_elements(elements)
        }
    }

    /// Vogel's sunflower spiral (Mathematical Biosciences 44, 1979), in which each element has an equal share of the disc.
    pub fn spiral(count: usize, diameter: Metres) -> Self {
        let golden_angle = Degrees(180.0 * (3.0 - 5f64.sqrt()));
        let element = |index: usize| {
            let radius = 0.5 * diameter.0 * ((index as f64 + 0.5) / count as f64).sqrt();
            let place = (golden_angle * index as f64).phasor() * radius;
            Element {
                position: Vector([place.re, 0.0, place.im]),
                normal: Broadside::Y.forward(),
            }
        };
        Self {
            ellipse: Some([diameter * 0.5; 2]),
            ..Self::new(Layout::Scattered, count, element)
        }
    }

    /// The same array, turned about the x axis to this downtilt.
    pub fn with_downtilt(&self, downtilt: Degrees) -> Self {
        let turned = |vector: Vector| self.broadside.tilted_down(vector, downtilt - self.downtilt);
        let elements = self.elements.iter().map(|element| Element {
            position: turned(element.position),
            normal: turned(element.normal),
        });
        Self {
            downtilt,
            ..self.with_elements(elements.collect())
        }
    }

    /// A vector of the upright array, in the study's axes.
    pub fn mounted(&self, vector: Vector) -> Vector {
        self.broadside.tilted_down(vector, self.downtilt)
    }

    /// An element's own axes: its normal, and the ways toward rising azimuth and elevation on the upright array.
    pub fn element_axes(&self, index: usize) -> [Vector; 3] {
        let normal = self.elements[index].normal;
        let upright = self.broadside.tilted_down(normal, -self.downtilt);
        let [across, up] = self.broadside.tangents(upright);
        [normal, self.mounted(across), self.mounted(up)]
    }

    /// What windows, steering and coupling go by.
    pub fn as_designed(&self) -> &Self {
        self.designed.as_deref().unwrap_or(self)
    }

    /// An element's column and row, in a grid with this many columns.
    pub fn cell(&self, index: usize, columns: usize) -> [usize; 2] {
        let cell = self.cells.as_ref().map_or(index, |cells| cells[index]);
        [cell % columns, cell / columns]
    }

    /// The same shape, laid out so that it faces another broadside.
    pub fn facing(mut self, broadside: Broadside) -> Self {
        for element in &mut self.elements {
            *element = Element {
                position: broadside.swap(element.position),
                normal: broadside.swap(element.normal),
            };
        }
        Self { broadside, ..self }
    }

    pub fn len(&self) -> usize {
        self.elements.len()
    }

    pub fn positions(&self) -> impl Iterator<Item = Vector> + Clone {
        self.elements.iter().map(|element| element.position)
    }

    /// The bounding box, an interval of metres for each axis.
    pub fn extent(&self) -> [Interval; 3] {
        [0, 1, 2].map(|axis| {
            Interval::spanning(self.positions().map(|at| at.0[axis])).unwrap_or_default()
        })
    }

    pub fn centre(&self) -> Vector {
        Vector(self.extent().map(Interval::mid))
    }

    /// The diameter of the sphere about the centre that holds every element.
    pub fn aperture(&self) -> Metres {
        let centre = self.centre();
        Metres(
            2.0 * self
                .positions()
                .map(|at| (at - centre).dot(at - centre))
                .fold(0.0, f64::max)
                .sqrt(),
        )
    }

    /// About how fast, in radians of phase a radian of direction, a pattern can change.
    pub fn phase_rate(&self, wavelength: Metres) -> f64 {
        0.5 * TAU * self.aperture().0 / wavelength.0
    }

    pub fn faces_one_way(&self) -> bool {
        self.elements
            .iter()
            .all(|element| element.normal == self.elements[0].normal)
    }

    /// Whether every element lies in, and faces along, one plane of zero elevation.
    pub fn is_level(&self) -> bool {
        let up = self.broadside.up();
        let height = self.elements[0].position.dot(up);
        self.elements
            .iter()
            .all(|element| element.normal.dot(up) == 0.0 && element.position.dot(up) == height)
    }

    pub fn is_straight(&self) -> bool {
        let first = self.elements[0].position;
        let Some(axis) = self.positions().find_map(|at| (at - first).unit()) else {
            return true;
        };
        self.positions()
            .all(|at| (at - first).cross(axis).length() <= 1e-9 * (at - first).length())
    }

    /// Whether no element of a straight array lies back toward the first one from its predecessor.
    pub fn is_in_order(&self) -> bool {
        let steps = || {
            self.elements
                .array_windows()
                .map(|[from, to]| to.position - from.position)
        };
        let way = steps().find_map(Vector::unit).unwrap_or_default();
        steps().all(|step| step.dot(way) >= 0.0)
    }

    /// Whether the elements lie in one plane across this unit vector.
    pub fn is_flat_across(&self, normal: Vector) -> bool {
        let depths =
            Interval::spanning(self.positions().map(|at| at.dot(normal))).unwrap_or_default();
        depths.width() <= 1e-9 * self.aperture().0
    }

    pub fn lies_along_x(&self) -> bool {
        self.is_flat_across(self.broadside.forward()) && self.is_flat_across(self.broadside.up())
    }

    /// The smallest distance between two elements that do not coincide.
    pub fn smallest_spacing(&self) -> Option<Metres> {
        neighbours::smallest_spacing(&self.positions().collect::<Vec<_>>())
    }

    /// The most that an element's line of sight to a source at `range` differs from the origin's.
    pub fn parallax(offset: Metres, range: Metres) -> Radians {
        Radians(if offset < range {
            (offset.0 / range.0).asin()
        } else {
            0.5 * TAU
        })
    }
}
