//! A geometry from listed positions.

use std::collections::HashMap;

use crate::array::{Broadside, Element, Geometry, Layout, Vector};
use crate::interval::Interval;
use crate::math::digits::difference;
use crate::math::rounded;

/// An array this many times its own size from the origin is taken to be in map coordinates.
const FAR_OFF: f64 = 100.0;

/// `places` are in metres.
pub fn geometry(
    places: &[[f64; 3]],
    normal: impl Fn(usize) -> Vector,
    broadside: Broadside,
    warn: impl Fn(String),
) -> Geometry {
    let extent = [0, 1, 2]
        .map(|axis| Interval::spanning(places.iter().map(|place| place[axis])).unwrap_or_default());
    let centre = Vector(extent.map(Interval::mid));
    let size = Vector(extent.map(Interval::width)).length();
    let is_far = centre.length() > FAR_OFF * if size > 0.0 { size } else { 1.0 };
    let origin = if is_far {
        Vector(centre.0.map(|part| rounded(part, 15)))
    } else {
        Vector::default()
    };
    let element = |(index, place): (usize, &[f64; 3])| Element {
        position: Vector(if is_far {
            [0, 1, 2].map(|axis| difference(place[axis], origin.0[axis]))
        } else {
            *place
        }),
        normal: normal(index),
    };
    let mut seen = HashMap::new();
    let mut twins = places.iter().enumerate().filter_map(|(index, place)| {
        Some((
            seen.insert(place.map(|part| (part + 0.0).to_bits()), index)?,
            index,
        ))
    });
    if let Some((first, second)) = twins.next() {
        let more = Some(twins.count())
            .filter(|more| *more > 0)
            .map_or(String::new(), |more| format!(", as do {more} more"));
        warn(format!(
            "elements {first} and {second} have a duplicate position{more}; remove one if that is \
             not meant"
        ));
    }
    Geometry {
        origin,
        ..Geometry::of(
            places.iter().enumerate().map(element).collect(),
            Layout::Scattered,
            broadside,
        )
    }
}
