//! From a point in each element's set back to the errors that put it there.
//!
//! A point fixes only an element's total phase and amplitude, so these are shared out among its
//! errors by fixed rules. Every error is clamped to its tolerance, so the result is always
//! permitted. It gives the point back exactly, unless a shift acts on a near source.

use crate::array::beamformer::{ElementError, ErrorSet, Leak, ModuleError};
use crate::array::element::response::Response;
use crate::array::errors::tolerance::Limits;
use crate::array::{Sight, Vector};
use crate::engine::model::{Model, Pose};
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::math::{Degrees, Metres, Radians, solve};

/// The errors of every element and pair for one choice in each sector.
pub fn errors(
    model: &Model,
    direction: Vector,
    sectors: &[RoundedSector],
    choices: &[SectorPoint],
) -> ErrorSet {
    ErrorSet {
        elements: elements(model, direction, choices),
        modules: Vec::new(),
        distortions: model.distortion_states(),
        leaks: leaks(model, sectors, choices),
    }
}

/// The errors of elements that no module moves, from one choice for each.
pub fn elements(model: &Model, direction: Vector, choices: &[SectorPoint]) -> Vec<ElementError> {
    choices
        .iter()
        .enumerate()
        .map(|(index, choice)| element(model, index, direction, None, *choice))
        .collect()
}

/// The paper's rule for an ambiguous phase: the phase error takes all it can, then x, y and z.
pub fn share_phase(
    limits: &Limits,
    toward: Vector,
    wavenumber: f64,
    total: Radians,
) -> (Degrees, Vector) {
    let rates = toward.0.map(|part| part * wavenumber);
    let spans = [0, 1, 2].map(|axis| limits.shift[axis].map(|length| length.0 * rates[axis]));
    // What a later axis cannot avoid giving, when its range leaves out zero.
    let forced = |from: usize| {
        spans[from..]
            .iter()
            .map(|span| span.clamp(0.0))
            .sum::<f64>()
    };
    let phase = limits
        .phases()
        .clamp(Radians(total.0 - forced(0)).degrees());
    let mut rest = total.0 - phase.radians().0;
    let shift = [0, 1, 2].map(|axis| {
        let wanted = if spans[axis].width() > 1e-15 {
            (rest - forced(axis + 1)) / rates[axis]
        } else {
            0.0
        };
        let length = limits.shift[axis].clamp(Metres(wanted)).0;
        rest -= length * rates[axis];
        length
    });
    (phase, Vector(shift))
}

/// One element's own errors. The gain does what it can of the amplitude, and the tilt the rest.
pub fn element(
    model: &Model,
    index: usize,
    direction: Vector,
    pose: Option<Pose>,
    choice: SectorPoint,
) -> ElementError {
    let design = &model.design;
    let limits = &model.limits[index];
    let nominal = design.geometry.elements[index];
    let mut sight = model.sight(index, direction, pose);
    let total = model.sector(index, direction, pose).mid + choice.phase
        - model.nominal_phase(index, &sight);
    let Some(pattern) = design.pattern.axial() else {
        return with_directional_pattern(model, index, direction, choice.amplitude, total);
    };
    let along = if design.range.is_some() {
        sight.toward
    } else {
        direction
    };
    let (phase, shift) = share_phase(limits, along, design.wavenumber(), total);
    if design.range.is_some() {
        sight = Sight::new(nominal.position + shift, direction, design.range);
    }

    let gains = limits.gain_factor();
    let wanted = choice.amplitude / sight.spreading;
    let response = design.response(index, sight.toward);
    let least_tilted = gains
        .map(|gain| wanted / gain)
        .clamp(response.value().amplitude);
    let (amplitude, normal) = pattern.tilt_for(
        [nominal.normal, sight.toward],
        design.geometry.broadside,
        limits.tilt.radians(),
        least_tilted,
    );
    let gain = gains.clamp(if amplitude == 0.0 {
        1.0
    } else {
        wanted / amplitude
    });
    ElementError {
        gain,
        phase,
        shift,
        normal,
    }
}

/// A tilt may move such a pattern in amplitude and phase together, so a ring of tilts is tried. Without tilt
/// this gives the point back exactly, for a far source.
fn with_directional_pattern(
    model: &Model,
    index: usize,
    direction: Vector,
    amplitude: f64,
    total: Radians,
) -> ElementError {
    /// A heading is then at most 7.5° off the best, which loses under 1 % of what the tilt can do.
    const HEADINGS: u32 = 24;
    let design = &model.design;
    let limits = &model.limits[index];
    let upright = design.geometry.elements[index].normal;
    let broadside = design.geometry.broadside;
    // A near source is seen along the element's own line of sight.
    let Sight {
        toward, spreading, ..
    } = model.sight(index, direction, None);
    let (direction, amplitude) = (toward, amplitude / spreading);
    let middle = limits.phase_toward(direction, design.wavenumber()).mid();
    let attempt = |normal: Vector| {
        let response = Response::new(&design.pattern, index, broadside, normal, direction).value();
        let (phase, shift) = share_phase(
            limits,
            direction,
            design.wavenumber(),
            middle + (total - response.phase - middle).wrapped(),
        );
        let missed = total
            - response.phase
            - phase.radians()
            - Radians(design.wavenumber() * shift.dot(direction));
        let gain = limits.gain_factor().clamp(if response.amplitude != 0.0 {
            amplitude * missed.0.cos() / response.amplitude
        } else {
            1.0
        });
        (
            (missed.phasor() * amplitude - gain * response.amplitude).norm(),
            ElementError {
                gain,
                phase,
                shift,
                normal,
            },
        )
    };
    let tilted = |step: u32| {
        upright.turned(
            broadside.tilt_axis(upright, Degrees(f64::from(360 * step / HEADINGS))),
            limits.tilt.radians(),
        )
    };
    let ring = (0..HEADINGS)
        .filter(|_| limits.tilt.0 > 0.0)
        .map(tilted)
        .map(attempt);
    ring.fold(attempt(upright), |best, other| {
        if other.0 < best.0 { other } else { best }
    })
    .1
}

/// Every coefficient turned so that what it leaks points along its element's `coupling_share`.
pub fn leaks(model: &Model, sectors: &[RoundedSector], choices: &[SectorPoint]) -> Vec<Leak> {
    let design = &model.design;
    let mut leaks = Vec::new();
    model
        .tolerances
        .coupling
        .each_pair(&design.geometry, |pair| {
            for (from, to, bound) in [
                (pair.second, pair.first, pair.into_first),
                (pair.first, pair.second, pair.into_second),
            ] {
                let SectorPoint {
                    amplitude,
                    phase,
                    coupling_share,
                } = choices[from];
                let flip = Degrees(if amplitude < 0.0 { 180.0 } else { 0.0 });
                let signal =
                    (sectors[from].mid + phase).degrees() + flip - design.channel_phase(from);
                let phase =
                    (Radians(coupling_share.arg()).degrees() - signal - design.channel_phase(to))
                        .wrapped();
                let share = if coupling_share.norm() > 1.0 - 1e-14 {
                    1.0
                } else {
                    coupling_share.norm()
                };
                leaks.push(Leak {
                    from,
                    to,
                    magnitude: bound * share,
                    phase,
                });
            }
        });
    leaks
}

/// Where each module is one element the engine works with their summed limits. This hands each
/// module its part, the same share of its range as the element takes of its own.
pub fn share_with_modules(model: &Model, mut errors: ErrorSet) -> ErrorSet {
    let geometry = &model.design.geometry;
    let own_limits = model.tolerances.own_limits();
    for module in &model.tolerances.modules {
        let index = module.members[0];
        let shared = module.limits;
        let error = errors.elements[index];
        let own = own_limits[index];
        let whole = model.limits[index];
        let share = |value: f64, range: Interval| {
            if range.width() > 0.0 {
                (value - range.lo()) / range.width()
            } else {
                0.0
            }
        };
        let gain = solve::root(
            |part| own.gain_factor().at(part) * shared.gain_factor().at(part) - error.gain,
            0.0,
            1.0,
        );
        let shift = [0, 1, 2].map(|axis| {
            shared.shift[axis]
                .at(share(
                    error.shift.0[axis],
                    whole.shift[axis].map(|end| end.0),
                ))
                .0
        });
        let nominal = geometry.elements[index].normal;
        let [across, up] = geometry
            .broadside
            .tangents(nominal)
            .map(|tangent| tangent.dot(error.normal));
        let tilted = share(
            nominal.angle_to(error.normal).degrees().0,
            Interval::new(0.0, whole.tilt.0),
        );
        errors.modules.push(ModuleError {
            gain: shared.gain_factor().at(gain),
            phase: shared
                .phases()
                .at(share(error.phase.0, whole.phases().map(|end| end.0))),
            shift: Vector(shift),
            tilt: shared.tilt * tilted.min(1.0),
            heading: Radians(up.atan2(across)).degrees(),
        });
    }
    errors
}
