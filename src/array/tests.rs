//! What the engine takes on trust from patterns, axes and coupling.

use std::f64::consts::PI;
use std::sync::Arc;

use proptest::prelude::*;

use super::element::axial::PatternSample;
use super::element::cosine::Cosine;
use super::element::pattern::Pattern;
use super::element::piston::Piston;
use super::element::response::Response;

use super::element::table::PatternTable;
use super::errors::coupling::{Coupling, Magnitudes};
use super::{Bearing, Broadside, Geometry, Vector, neighbours};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

fn pattern() -> impl Strategy<Value = Pattern> {
    let rolloff = prop::option::of(
        (0.0..1.5, 1.6..PI).prop_map(|(from, to)| Interval::new(Radians(from), Radians(to))),
    );
    let table = prop::collection::vec(-0.3..1.0, 2..20).prop_map(|values| {
        let step = PI / (values.len() - 1) as f64;
        let sample = |(row, value): (usize, &f64)| PatternSample {
            angle: Radians(row as f64 * step),
            value: *value,
        };
        Pattern::Axial(Arc::new(PatternTable::new(
            values.iter().enumerate().map(sample).collect(),
            false,
        )))
    });
    prop_oneof![
        (0.01..5.0, rolloff).prop_map(|(diameter, rolloff)| Pattern::Axial(Arc::new(Piston::new(
            Metres(diameter),
            Metres(1.0),
            rolloff
        )))),
        prop_oneof![Just(1.0), Just(2.0), 0.2..8.0]
            .prop_map(|exponent| Pattern::Axial(Arc::new(Cosine { exponent }))),
        table,
    ]
}

fn direction() -> impl Strategy<Value = Vector> {
    (-180.0..180.0, -90.0..90.0).prop_map(|(azimuth, elevation)| {
        Broadside::Y.direction(Bearing::new(Degrees(azimuth), Degrees(elevation)))
    })
}

fn response(pattern: &Pattern, normal: Vector, toward: Vector) -> Response<'_> {
    Response::new(pattern, 0, Broadside::Y, normal, toward)
}

proptest! {
    #![proptest_config(crate::testing::cases(1500))]

    #[test]
    fn the_range_holds_every_tilt_and_its_ends_are_reached(
        pattern in pattern(), normal in direction(), toward in direction(),
        cone in 0.0..1.5, share in 0.0..1.0, heading in -180.0..180.0,
    ) {
        let upright = response(&pattern, normal, toward);
        let range = upright.range(Radians(cone)).amplitude;
        let tilted = normal.turned(Broadside::Y.tilt_axis(normal, Degrees(heading)), Radians(cone * share));
        let value = response(&pattern, tilted, toward).value().amplitude;
        prop_assert!((range.clamp(value) - value).abs() < 1e-12);
        for end in range.ends() {
            let (_, best) = pattern.axial().unwrap().tilt_for([normal, toward], Broadside::Y, Radians(cone), end);
            prop_assert!(normal.angle_to(best).0 <= cone + 1e-12);
            prop_assert!((response(&pattern, best, toward).value().amplitude - end).abs() < 1e-9);
        }
    }

    #[test]
    fn the_derivative_bounds_hold_over_a_step_along_a_great_circle(
        pattern in pattern(), normal in direction(), middle in direction(),
        length in prop_oneof![1e-3..0.05, 0.05..0.8], heading in -180.0..180.0, share in 0.0..1.0,
    ) {
        let axis = Broadside::Y.tilt_axis(middle, Degrees(heading));
        let at = |share: f64| response(&pattern, normal, middle.turned(axis, Radians((share - 0.5) * length))).value().amplitude;
        let limits = response(&pattern, normal, middle).derivative_bounds(Radians(0.5 * length), Radians(length), length * length);
        prop_assert!((at(1.0) - at(0.0)).abs() <= limits.change + 1e-12);
        prop_assert!((at(share) - at(0.0) * (1.0 - share) - at(1.0) * share).abs() <= limits.interpolation_error + 1e-12);
    }

    #[test]
    fn a_bearing_names_its_direction(direction in direction(), is_z: bool) {
        let broadside = if is_z { Broadside::Z } else { Broadside::Y };
        prop_assert!((broadside.direction(broadside.bearing(direction)) - direction).length() < 1e-14);
        let [across, up] = broadside.tangents(direction);
        prop_assert!(across.dot(up).abs() + across.dot(direction).abs() + up.dot(direction).abs() < 1e-14);
    }

    #[test]
    fn the_running_sum_of_radii_is_the_sum_over_pairs(weights in prop::collection::vec(-1.0..1.0, 1..30), neighbour in 0.001..0.9) {
        let geometry = Geometry::linear(weights.len(), Metres(0.5));
        let [quick, listed] = [None, Some(1e6)].map(|reach| {
            Coupling { magnitudes: Magnitudes::Decay { neighbour, reach, spacing: None }, reciprocal: false }.radii(&geometry, &weights)
        });
        prop_assert!(quick.iter().zip(listed).all(|(a, b)| (a - b).abs() < 1e-13));
    }

    #[test]
    fn the_smallest_spacing_is_that_of_all_pairs(points in prop::collection::vec(prop::array::uniform3(-5.0..5.0), 2..30)) {
        let points: Vec<Vector> = points.into_iter().map(Vector).collect();
        let gaps = points.iter().flat_map(|a| points.iter().map(move |b| (*a - *b).length()));
        prop_assert_eq!(neighbours::smallest_spacing(&points), gaps.filter(|gap| *gap > 0.0).reduce(f64::min).map(Metres));
    }
}
