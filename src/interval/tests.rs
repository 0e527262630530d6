//! Each set and routine against its definition.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::Interval;
use super::rectangle_and_disc::{Disc, Rectangle};
use super::sector::{RoundedSector, SectorPoint};
use super::support::MinkowskiSum;
use crate::math::{Complex, Degrees, Radians, dot, solve};

fn interval() -> impl Strategy<Value = Interval> {
    (-2.0..2.0, -2.0..2.0).prop_map(|(a, b)| Interval::new(a, b))
}

prop_compose! {
    fn sector()(
        amplitude in interval(),
        weight in prop_oneof![Just(0.0), 0.0..1.0],
        radius in prop_oneof![Just(0.0), 0.0..1.0],
        mid in -7.0..7.0,
        half in prop_oneof![Just(0.0), 0.0..0.3, 0.0..4.0],
    ) -> RoundedSector {
        RoundedSector { amplitude, weight, radius, mid: Radians(mid), half: Radians(half) }
    }
}

/// Any four shares give a member.
fn member(sector: &RoundedSector, shares: [f64; 4]) -> Complex {
    sector.point(SectorPoint {
        amplitude: sector.amplitude.at(shares[0]),
        phase: sector.half * (2.0 * shares[1] - 1.0),
        coupling_share: Complex::from_polar(shares[2], TAU * shares[3]),
    })
}

fn shares() -> impl Strategy<Value = [f64; 4]> {
    prop::array::uniform4(prop_oneof![Just(0.0), Just(1.0), 0.0..1.0])
}

proptest! {
    #![proptest_config(crate::testing::cases(2000))]

    #[test]
    fn arithmetic_holds_every_result(a in interval(), b in interval(), shares in shares()) {
        let x = a.at(shares[0]);
        let y = b.at(shares[1]);
        prop_assert!(a.plus(b).contains(x + y) && a.times(b).contains(x * y) && a.scaled(y).contains(x * y));
        prop_assert!(a.map(|end| -end).contains(-x));
    }

    #[test]
    fn an_interval_is_never_inverted(a in -2.0..2.0, b in -2.0..2.0f64) {
        for made in [Interval::new(a, b), Interval::around(a, b), Interval::point(a).including(b).scaled(b)] {
            prop_assert!(made.lo() <= made.hi());
        }
        prop_assert_eq!(Interval::ordered(a, b).is_some(), a <= b);
    }

    #[test]
    fn no_member_is_farther_than_the_farthest(sector in sector(), shares in shares(), angle in -PI..PI) {
        let along = Complex::cis(angle);
        let largest_term = dot(sector.point(sector.farthest(along)), along);
        prop_assert!(dot(member(&sector, shares), along) <= largest_term + 1e-14);
    }

    #[test]
    fn no_member_is_nearer_than_the_nearest(sector in sector(), shares in shares(), re in -2.0..2.0, im in -2.0..2.0) {
        let target = Complex::new(re, im);
        let least = (sector.point(sector.nearest(target)) - target).norm();
        prop_assert!(least <= (member(&sector, shares) - target).norm() + 1e-7);
    }

    #[test]
    fn the_piecewise_support_is_the_support_function(sector in sector(), turns in -1.0..1.0) {
        let along = Complex::cis(TAU * turns);
        let largest_term = dot(sector.point(sector.farthest(along)), along);
        prop_assert!((sector.piecewise_support().starting(turns).first.at(along) - largest_term).abs() < 1e-12);
    }

    #[test]
    fn a_sum_reaches_its_extremes_and_no_further(sectors in prop::collection::vec(sector(), 1..6), angle in -PI..PI) {
        let largest_term = |along| sectors.iter().map(|own| dot(own.point(own.farthest(along)), along)).sum::<f64>();
        let (low, high) = MinkowskiSum::of(sectors.iter().map(RoundedSector::piecewise_support), Interval::new(0.0, 1.0)).extremes();
        prop_assert!((largest_term(low.along) - low.value).abs() < 1e-12 && (largest_term(high.along) - high.value).abs() < 1e-12);
        prop_assert!((low.value - 1e-12..=high.value + 1e-12).contains(&largest_term(Complex::cis(angle))));
    }

    #[test]
    fn wrappings_hold_every_member(sector in sector(), shares in shares()) {
        let point = member(&sector, shares);
        let Rectangle { re, im } = Rectangle::around(&sector);
        prop_assert!((re.clamp(point.re) - point.re).abs() + (im.clamp(point.im) - point.im).abs() < 1e-14);
        let disc = Disc::around(&sector);
        prop_assert!((point - disc.centre).norm() <= disc.radius + 1e-14);
    }

    #[test]
    fn roots_and_maxima_are_found(place in -0.9..0.9f64, power in 1..4i32) {
        prop_assert!((solve::root(|x| (x - place).powi(2 * power - 1), -1.0, 1.0) - place).abs() < 1e-14);
        prop_assert!((solve::maximum(|x| -(x - place).abs(), -1.0, 1.0, 1e-10).0 - place).abs() <= 1e-10);
        let jump = |x: f64| if x < place { 1.0 } else { -1.0 };
        let (inside, outside) = solve::crossing(jump, (-1.0, 1.0), (1.0, -1.0), 1e-12);
        prop_assert!(inside < place && place <= outside && outside - inside <= 1e-12);
    }

    #[test]
    fn an_angle_in_degrees_has_its_phasor(degrees in -1e4..1e4) {
        let angle = Degrees(degrees);
        prop_assert!((angle.phasor() - angle.radians().phasor()).norm() < 1e-13);
        prop_assert!(angle.wrapped().0.abs() <= 180.0 && (angle.wrapped().phasor() - angle.phasor()).norm() < 1e-13);
    }
}
