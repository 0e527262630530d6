//! A cell's bounds held to tilts inside it.

use rand::RngExt;

use super::cone::TiltCone;
use super::subdivision::{ANGLES, Subdivision, TiltScratch};
use crate::array::Vector;
use crate::engine::Model;
use crate::engine::model::Pose;
use crate::engine::modules::pose;
use crate::engine::modules::tests::modular;
use crate::engine::tests::{direction, pick};
use crate::interval::Interval;
use crate::interval::sector::RoundedSector;
use crate::math::Degrees;

/// The element's sector without the widening that a steep pattern gets for rounding.
fn permitted(model: &Model, member: usize, direction: Vector, pose: Pose) -> RoundedSector {
    let design = &model.design;
    let limits = model.limits[member];
    let amplitude = limits
        .gain_factor()
        .times(design.pattern.axial().unwrap().amplitudes(
            design.geometry.elements[member].normal.angle_to(pose.look),
            limits.tilt.radians(),
        ));
    RoundedSector {
        amplitude,
        ..model.sector(member, direction, Some(pose))
    }
}

#[test]
fn no_tilt_inside_a_cell_passes_its_bounds() {
    let mut random = crate::testing::random(6);
    let angles = Vec::from_iter((0..ANGLES).step_by(8));
    let scratch = &mut TiltScratch::default();
    let mut frozen_count = 0;
    for trial in 0..1500 {
        let model = modular(&mut random);
        let mut module = pick(&mut random, &model.tolerances.modules);
        if model.design.range.is_some() || module.members.len() > 20 {
            continue;
        }
        module.limits.tilt = Degrees(pick(&mut random, &[0.1, 4.0, 30.0]));
        // Any normal, so that the elements also stand out of the plane of the tilt's axes.
        module.normal = if random.random_bool(0.3) {
            direction(&mut random)
        } else {
            module.normal
        };
        let cone = TiltCone::new(
            &model,
            &module,
            &model.design.pattern.shared_axial().unwrap(),
        );
        for _ in 0..10 {
            // Corners lie at an element's poles and sides, and at the ends of its own cone from
            // there.
            let normal = model.design.geometry.elements[module.members[0]].normal;
            let tilt = model.limits[0].tilt;
            let off = Degrees(pick(&mut random, &[0.0, 15.0, 90.0, 180.0]))
                + tilt * pick(&mut random, &[0.0, 1.0, -1.0]);
            let special = normal.turned(Vector([0.0, 0.0, 1.0]), off.radians());
            let anywhere = direction(&mut random);
            let toward = pick(&mut random, &[special, anywhere]);
            let mut subdivision = Subdivision::new(&model, &module, &cone, toward);
            let cell = TiltCone::whole().map(|whole| {
                let size = pick(&mut random, &[0.5f64, 0.1, 0.01, 1e-4]);
                let place = random.random_range(0.0..1.0);
                let start =
                    pick(&mut random, &[0.0, 0.5 - 0.3 * size, place, place]).min(1.0 - size);
                Interval::new(whole.at(start), whole.at(start + size))
            });
            let place = |shares: [f64; 2]| [0, 1].map(|side| cell[side].at(shares[side]));
            let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
                .map(|shares| subdivision.sample(place(shares), &angles, scratch));
            let mut inside = [f64::MIN; ANGLES];
            for [theta, t] in [
                [0.5, 0.5],
                [0.0, 0.5],
                [0.3, 1.0],
                [(); 2].map(|()| random.random_range(0.0..1.0)),
            ]
            .map(place)
            {
                let pose = pose(&model, &module, toward, cone.tilt(theta, t));
                subdivision.raise(&mut inside, &angles, scratch, |member| {
                    permitted(&model, member, toward, pose)
                });
            }
            let corners = corners.each_ref().map(|corner| &**corner);
            let rise = cone.rise(&model.design, cell, corners.map(|corner| corner.pose.look));
            let frozen = rise.frozen.map(|frozen| {
                (
                    subdivision.freeze(&frozen, corners, &angles, scratch),
                    frozen.interpolation_error,
                )
            });
            frozen_count += usize::from(frozen.is_some());
            for &at in &angles {
                let highest = corners
                    .iter()
                    .fold(f64::MIN, |most, corner| most.max(corner.values[at]));
                let held = frozen.map_or(f64::MAX, |(highest, interpolation_error)| {
                    highest[at] + interpolation_error
                });
                let bounds = [
                    rise.in_phase,
                    highest + rise.interpolation_errors[0] + rise.interpolation_errors[1],
                    held,
                ];
                let value = inside[at];
                assert!(
                    bounds.iter().all(|bound| value <= bound + model.margin),
                    "trial {trial}: {value} {bounds:?} {cell:?}"
                );
            }
        }
    }
    assert!(frozen_count > 100);
}
