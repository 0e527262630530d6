//! Permitted errors that push each term as far as they can its own way.
//!
//! The bounds push every term along one ψ. A directivity or a pointing error is to first order
//! `Σ Re(conj(term_gradient) term)` with a *gradient* for each element, so its witness repeats this step.

use super::{distortion_states, recover_errors};
use crate::array::Vector;
use crate::array::beamformer::{ErrorSet, Leak, ModuleError};
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::engine::Model;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::math::{Complex, Degrees, Radians, dot, unit};

/// Modules and their elements each take this many turns.
const TURNS: usize = 3;

/// The errors are always permitted. They maximise the sum exactly where elements are independent.
/// Modules are not tilted.
pub fn farthest_along(model: &Model, direction: Vector, term_gradients: &[Complex]) -> ErrorSet {
    if let Some(fixed) = distortion_states::pushed_along(model, direction, term_gradients) {
        return farthest_along(&fixed, direction, term_gradients);
    }
    let sectors = model.sectors(direction);
    let mut choices: Vec<SectorPoint> = sectors
        .iter()
        .zip(term_gradients)
        .map(|(sector, term_gradient)| sector.farthest(unit(*term_gradient)))
        .collect();
    let wavenumber = model.design.wavenumber();
    let mut shared = Vec::new();
    let mut shared_factors = vec![Complex::ONE; sectors.len()];
    for module in model
        .tolerances
        .modules
        .iter()
        .filter(|_| model.has_modules())
    {
        let phases = module.limits.phase_toward(direction, wavenumber);
        let factors = RoundedSector {
            amplitude: module.limits.gain_factor(),
            weight: 1.0,
            radius: 0.0,
            mid: phases.mid(),
            half: phases.half_width(),
        };
        let mut factor = SectorPoint::default();
        for _ in 0..TURNS {
            let term_gradient = |member: &usize| {
                term_gradients[*member] * sectors[*member].point(choices[*member]).conj()
            };
            factor = factors.farthest(unit(module.members.iter().map(term_gradient).sum()));
            for &member in &module.members {
                shared_factors[member] = factors.point(factor);
                choices[member] = sectors[member]
                    .farthest(unit(term_gradients[member] * factors.point(factor).conj()));
            }
        }
        let (phase, shift) = recover_errors::share_phase(
            &module.limits,
            direction,
            wavenumber,
            factors.mid + factor.phase,
        );
        shared.push(ModuleError {
            gain: factor.amplitude,
            phase,
            shift,
            tilt: Degrees(0.0),
            heading: Degrees(0.0),
        });
    }
    let mut errors = recover_errors::errors(model, direction, &sectors, &choices);
    if model.tolerances.coupling.reciprocal {
        let worth = |leak: &Leak| {
            term_gradients[leak.from].norm()
                * (choices[leak.from].amplitude * model.design.weights[leak.to]).abs()
        };
        for pair in errors.leaks.as_chunks_mut::<2>().0 {
            let wanted: Complex = pair
                .iter()
                .map(|leak| leak.phase.phasor() * worth(leak))
                .sum();
            pair.iter_mut()
                .for_each(|leak| leak.phase = Radians(wanted.arg()).degrees());
        }
    }
    if !model.has_modules() {
        errors = recover_errors::share_with_modules(model, errors);
    }
    for (module, error) in model.tolerances.modules.iter().zip(shared) {
        errors.add_module(module, error, &model.design.geometry);
    }
    errors.kill(&model.tolerances.worst_deaths(|index| {
        -dot(
            term_gradients[index],
            shared_factors[index] * sectors[index].point(choices[index]),
        )
    }));
    errors
}

/// The errors of [`farthest_along`], with every element and module tilted as far as it can toward a unit vector.
/// None if nothing can tilt, or if no tilt would change a level.
pub fn tilted_toward(model: &Model, errors: &ErrorSet, way: Vector) -> Option<ErrorSet> {
    let (geometry, tolerances) = (&model.design.geometry, &model.tolerances);
    let elements_tilt =
        tolerances.has(ErrorSource::Element(ErrorKind::Tilt)) && !model.design.pattern.is_omni();
    if !elements_tilt && !tolerances.has(ErrorSource::Module(ErrorKind::Tilt)) {
        return None;
    }
    let heading = |normal: Vector| {
        let [across, up] = geometry.broadside.tangents(normal);
        Radians(way.dot(up).atan2(way.dot(across))).degrees()
    };
    let mut tilted = ErrorSet {
        modules: Vec::new(),
        ..errors.clone()
    };
    for ((error, element), limits) in tilted
        .elements
        .iter_mut()
        .zip(&geometry.elements)
        .zip(&tolerances.elements)
    {
        let axis = geometry
            .broadside
            .tilt_axis(element.normal, heading(element.normal));
        error.normal = element.normal.turned(axis, limits.tilt.radians());
    }
    // The elements already hold their modules' other errors, so only the tilt is laid over them.
    for (index, (module, other)) in tolerances.modules.iter().zip(&errors.modules).enumerate() {
        let (tilt, heading) = (module.limits.tilt, heading(module.normal));
        tilted.add_module(
            module,
            ModuleError {
                gain: 1.0,
                phase: Degrees(0.0),
                shift: Vector::default(),
                tilt,
                heading,
            },
            geometry,
        );
        tilted.modules[index] = ModuleError {
            tilt,
            heading,
            ..*other
        };
    }
    Some(tilted)
}
