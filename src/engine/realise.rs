//! From a point in each element's set back to the errors that put it there.

use super::model::{Model, Pose};
use crate::array::beamformer::{ElementError, ErrorSet, Leak, ModuleError};
use crate::array::tolerance::Limits;
use crate::array::{Sight, Vector};
use crate::interval::sector::{Choice, RoundedSector};
use crate::interval::{Degrees, Interval, Metres, Radians, solve};

/// The errors of every element and pair for one choice in each sector.
pub fn errors(model: &Model, direction: Vector, sectors: &[RoundedSector], choices: &[Choice]) -> ErrorSet {
    ErrorSet {
        elements: elements(model, direction, choices),
        modules: Vec::new(),
        leaks: leaks(model, sectors, choices),
    }
}

/// The errors of elements that no module moves, from one choice for each.
pub fn elements(model: &Model, direction: Vector, choices: &[Choice]) -> Vec<ElementError> {
    choices
        .iter()
        .enumerate()
        .map(|(index, choice)| element(model, index, direction, None, *choice))
        .collect()
}

/// The paper's rule for an ambiguous phase: the phase error takes all it can, then x, y and z.
pub fn share_phase(limits: &Limits, toward: Vector, wavenumber: f64, total: Radians) -> (Degrees, Vector) {
    let rates = toward.0.map(|part| part * wavenumber);
    let spans = [0, 1, 2].map(|axis| limits.shift[axis].map(|length| length.0 * rates[axis]));
    // What a later axis cannot avoid giving, when its range leaves out zero.
    let forced = |from: usize| spans[from..].iter().map(|span| span.clamp(0.0)).sum::<f64>();
    let phase = limits.phase.clamp(Radians(total.0 - forced(0)).degrees());
    let mut rest = total.0 - phase.radians().0;
    let shift = [0, 1, 2].map(|axis| {
        let wanted = if spans[axis].width() > 1e-15 { (rest - forced(axis + 1)) / rates[axis] } else { 0.0 };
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
    choice: Choice,
) -> ElementError {
    let (design, limits) = (&model.design, &model.limits[index]);
    let (nominal, mut sight) = (design.geometry.elements[index], model.sight(index, direction, pose));
    let total = model.sector(index, direction, pose).mid + choice.phase - model.nominal_phase(index, &sight);
    let along = if design.range.is_some() { sight.toward } else { direction };
    let (phase, shift) = share_phase(limits, along, design.wavenumber(), total);
    if design.range.is_some() {
        sight = Sight::new(nominal.position + shift, direction, design.range);
    }

    let (pattern, gains) = (&design.pattern, limits.gain_factor());
    let (wanted, untilted) = (choice.amplitude / sight.spreading, design.angle(nominal.normal, sight.toward));
    let [low, high] = pattern.extremes(pattern.angles(untilted, limits.tilt.radians()));
    let upright = pattern.value(untilted);
    let response = Interval::new(low.value, high.value).clamp(gains.map(|gain| wanted / gain).clamp(upright));
    let end = if response > upright { high } else { low };
    let angle = match response {
        _ if (response - upright).abs() <= 1e-15 => untilted,
        _ if (response - end.value).abs() <= 1e-15 => end.angle,
        _ => Radians(solve::root(|angle| pattern.value(Radians(angle)) - response, untilted.0, end.angle.0)),
    };
    let sideways = design.geometry.broadside.tilt_axis(nominal.normal, Degrees(0.0));
    let axis = nominal.normal.cross(sight.toward).unit().filter(|_| !pattern.is_sided()).unwrap_or(sideways);
    let tilt = Interval::around(Radians(0.0), limits.tilt.radians()).clamp(untilted - angle);
    let gain = gains.clamp(if response == 0.0 { 1.0 } else { wanted / response });
    ElementError { gain, phase, shift, normal: nominal.normal.turned(axis, tilt) }
}

/// Every coefficient turned so that what it leaks points along its element's push.
pub fn leaks(model: &Model, sectors: &[RoundedSector], choices: &[Choice]) -> Vec<Leak> {
    let design = &model.design;
    let mut leaks = Vec::new();
    model.tolerances.coupling.each_pair(&design.geometry, |pair| {
        for (from, to, bound) in
            [(pair.second, pair.first, pair.into_first), (pair.first, pair.second, pair.into_second)]
        {
            let Choice { amplitude, phase, push } = choices[from];
            let flip = Degrees(if amplitude < 0.0 { 180.0 } else { 0.0 });
            let signal = (sectors[from].mid + phase).degrees() + flip - design.channel_phase(from);
            let phase = (Radians(push.arg()).degrees() - signal - design.channel_phase(to)).wrapped();
            let share = if push.norm() > 1.0 - 1e-14 { 1.0 } else { push.norm() };
            leaks.push(Leak { from, to, magnitude: bound * share, phase });
        }
    });
    leaks
}

/// Where each module is one element the engine works with their summed limits. This hands each
/// module its part, the same share of its range as the element takes of its own.
pub fn share_with_modules(model: &Model, mut errors: ErrorSet) -> ErrorSet {
    let geometry = &model.design.geometry;
    for module in &model.tolerances.modules {
        let (index, shared) = (module.members[0], module.limits);
        let (error, own, whole) =
            (errors.elements[index], model.tolerances.elements[index], model.limits[index]);
        let share = |value: f64, range: Interval| {
            if range.width() > 0.0 { (value - range.lo) / range.width() } else { 0.0 }
        };
        let gain = solve::root(
            |part| own.gain_factor().at(part) * shared.gain_factor().at(part) - error.gain,
            0.0,
            1.0,
        );
        let shift = [0, 1, 2].map(|axis| {
            shared.shift[axis].at(share(error.shift.0[axis], whole.shift[axis].map(|end| end.0))).0
        });
        let nominal = geometry.elements[index].normal;
        let [across, up] = geometry.broadside.tangents(nominal).map(|tangent| tangent.dot(error.normal));
        let tilted = share(nominal.angle_to(error.normal).degrees().0, Interval::new(0.0, whole.tilt.0));
        errors.modules.push(ModuleError {
            gain: shared.gain_factor().at(gain),
            phase: shared.phase.at(share(error.phase.0, whole.phase.map(|end| end.0))),
            shift: Vector(shift),
            tilt: shared.tilt * tilted.min(1.0),
            heading: Radians(up.atan2(across)).degrees(),
        });
    }
    errors
}
