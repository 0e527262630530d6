//! The `wave.band` block: which frequencies stand for the band, and the hardware at each of them.

use super::hardware::Medium;
use super::hardware::wave::{Baseline, Wave};
use super::transmit;
use crate::array::band::Band;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::{Sharing, ToneSpec};
use crate::array::system::Tone;
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Design};
use crate::import::Files;
use crate::interval::Interval;
use crate::math::{Hertz, Seconds, rounded};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::key::MOST_FREQUENCIES;
use crate::study::schema::words::{BandName, Spectrum};
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// Frequencies past the fewest are added while the elements at all frequencies number at most this.
const ELEMENTS_FOR_AMPLE: usize = 16_000;
/// Each element takes from 200 bytes to two kilobytes at each frequency.
const MOST_ELEMENTS: usize = 2_000_000;
/// Delays are read from the phases at two frequencies that differ by this share, which files take for one frequency.
const NUDGE: f64 = 1e-9;
/// A rougher tabulated pattern than this, in radians of phase for each radian, is noise and no sign of a large element.
const ROUGHEST_TABLE: f64 = 300.0;

fn spectrum(settings: &Settings, centre: Hertz) -> Result<Band, Problem> {
    let word = settings.get(key::WAVE_BAND);
    let width = match (settings.get(key::WAVE_BAND_WIDTH), word) {
        (Some(Value::Share(share)), _) => centre * *share,
        (Some(Value::Number(width)), _) => Hertz(*width),
        (_, Some(word)) => {
            let ratio = 2f64.powf(if word == BandName::Octave {
                1.0 / 2.0
            } else {
                1.0 / 6.0
            });
            return Ok(Band {
                frequencies: Interval::new(centre * (1.0 / ratio), centre * ratio),
                is_gaussian: false,
            });
        }
        _ => {
            return Err(settings.problem(
                key::WAVE_BAND,
                "the band has no width; add `width`, such as `20 %`",
            ));
        }
    };
    let is_gaussian = settings.get(key::WAVE_BAND_SPECTRUM) == Some(Spectrum::Gaussian);
    let (reach, widest) = if is_gaussian {
        (width, 100)
    } else {
        (width * 0.5, 200)
    };
    if reach >= centre {
        return Err(settings.problem(key::WAVE_BAND_WIDTH, format!("the band reaches down to 0 Hz; keep this spectrum's width below {widest} % of the frequency")));
    }
    Ok(Band {
        frequencies: Interval::around(centre, reach),
        is_gaussian,
    })
}

/// The real channels, with phases that are not rounded, so that they show every delay. A virtual array's taper belongs
/// to no real channel, and is left out.
fn real_channels(tone: &ToneSpec) -> Tone<(Design, Tolerances)> {
    let mut tone = tone.with_specs(&|_, spec| spec.without_bits());
    if let Some(array) = &mut tone.join.virtual_array {
        (array.taper, array.weighting.phases) = (Taper::Uniform, None);
    }
    tone.designs()
}

/// How many periods the delays in a virtual array's taper span; 0 without a virtual array.
fn periods_in_virtual_taper(own: &ToneSpec, nudged: &ToneSpec) -> f64 {
    let [Some(own), Some(nudged)] = [own, nudged].map(|tone| tone.join.virtual_array.as_ref())
    else {
        return 0.0;
    };
    let delays = (0..own.places.geometry.len()).map(|place| {
        (nudged.weighting.phase(&nudged.taper, place) - own.weighting.phase(&own.taper, place))
            .wrapped()
            .turns()
            / NUDGE
    });
    Interval::spanning(delays).unwrap_or_default().width()
}

/// No two paths through the system differ by more, in any direction. `nudged` is the same hardware at a higher frequency.
fn delay_spread(own: &ToneSpec, nudged: &ToneSpec, frequency: Hertz) -> Seconds {
    let periods = |((design, tolerances), (other, others)): (
        &(Design, Tolerances),
        &(Design, Tolerances),
    )| {
        // The steering, the weights, the offsets and the errors may all hold delays, which turn a phase with the frequency.
        let limits = [
            tolerances.unshared(&design.geometry),
            others.unshared(&other.geometry),
        ];
        let delays = (0..design.len()).flat_map(|index| {
            let turned = (other.phases[index] - design.phases[index]).wrapped();
            [0, 1].map(|end| {
                (turned + limits[1][index].phases().ends()[end]
                    - limits[0][index].phases().ends()[end])
                    .turns()
                    / NUDGE
            })
        });
        let in_channels = Interval::spanning(delays).unwrap_or_default().width();

        // The wave crosses the aperture, with its position errors and the elements' own size.
        let shift = limits[0]
            .iter()
            .map(|limits| limits.largest_shift().0)
            .fold(0.0, f64::max);
        let element_rate = match design.pattern.is_tabulated() {
            true => design.pattern.rate().min(ROUGHEST_TABLE),
            false => design.pattern.rate(),
        };
        in_channels
            + (design.geometry.aperture().0 + 2.0 * shift) / design.wavelength.0
            + element_rate / std::f64::consts::PI
    };
    // The offsets of pairs may hold delays too.
    let of_pairs = own
        .receiver()
        .spec
        .pair_offsets
        .iter()
        .zip(&nudged.receiver().spec.pair_offsets)
        .flat_map(|(own, nudged)| own.iter().zip(nudged.iter()));
    let in_pairs = Interval::spanning(
        of_pairs.map(|(own, nudged)| (nudged.phase - own.phase).wrapped().turns() / NUDGE),
    )
    .unwrap_or_default()
    .width();
    let in_real_channels: f64 = real_channels(own)
        .each_way()
        .zip(real_channels(nudged).each_way())
        .map(periods)
        .sum();
    Seconds((in_real_channels + in_pairs + periods_in_virtual_taper(own, nudged)) / frequency.0)
}

/// A true delay's phase would be rounded anew at each frequency, which no hardware does.
fn refuse_rounded_delays(
    settings: &Settings,
    spec: &ArraySpec,
    nudged: &ArraySpec,
) -> Result<(), Problem> {
    let inside = |spec: &ArraySpec| spec.module_steering.as_ref().map(|modules| modules.inside);
    let pairs = [
        ("steering", Some((spec.steering, nudged.steering))),
        ("modules.steering", inside(spec).zip(inside(nudged))),
    ];
    let rounded = pairs.into_iter().find(|(_, pair)| {
        pair.is_some_and(|(own, nudged)| own.bits.is_some() && own.wavelength != nudged.wavelength)
    });
    rounded.map_or(Ok(()), |(block, _)| {
        let written = settings.written(block);
        Err(settings.problem(format!("{block}.bits"), format!("`{written}.bits` cannot be combined with true delays over `wave.band`; for phase shifters write `{written}.mode: phase`, or remove the bits")))
    })
}

fn count(
    settings: &Settings,
    band: Band,
    spread: Seconds,
    elements: usize,
) -> Result<usize, Problem> {
    let fewest = band.fewest(spread);
    if fewest > MOST_FREQUENCIES as usize {
        return Err(settings.problem(key::WAVE_BAND, format!("so wide a band needs {fewest} frequencies for this aperture and its delays, and the limit is {MOST_FREQUENCIES}; narrow the band")));
    }
    let count = match settings.get(key::WAVE_BAND_POINTS) {
        Some(count) if count < fewest => return Err(settings.problem(key::WAVE_BAND_POINTS, format!("this band needs at least {fewest} frequencies for this aperture and its delays; ask for more, or remove the key"))),
        Some(count) => count,
        None => band.ample(spread).min(ELEMENTS_FOR_AMPLE / elements).min(MOST_FREQUENCIES as usize).max(fewest) | 1,
    };
    if count * elements > MOST_ELEMENTS {
        return Err(settings.problem(key::WAVE_BAND, format!("{elements} elements at {count} frequencies are past the limit of {MOST_ELEMENTS} in all; narrow the band, or sweep `wave.frequency` in its place")));
    }
    Ok(count)
}

/// Empty without a band. `centre` holds both sides at the study's own `wave`.
pub fn points(
    settings: &Settings,
    files: &Files,
    baseline: Baseline,
    wave: Wave,
    centre: &ToneSpec,
) -> Result<Vec<ToneSpec>, Problem> {
    if !settings.has(key::WAVE_BAND) {
        return Ok(Vec::new());
    }
    let band = spectrum(settings, wave.frequency)?;
    let at = |frequency: Hertz| {
        transmit::sides(settings, files, baseline, wave.at(frequency), Medium::OfJob)
    };
    let nudged = at(wave.frequency * (1.0 + NUDGE))?;
    refuse_rounded_delays(settings, &centre.receiver().spec, &nudged.receiver().spec)?;
    if let Some((own, nudged)) = centre.transmitter().zip(nudged.transmitter()) {
        refuse_rounded_delays(&settings.of_transmitter(), &own.spec, &nudged.spec)?;
    }

    let spread = delay_spread(centre, &nudged, wave.frequency);
    let transmitting = centre
        .transmitter()
        .filter(|_| centre.join.sharing != Sharing::Everything)
        .map_or(0, |transmitter| transmitter.spec.geometry.len());
    let points = band.points(count(
        settings,
        band,
        spread,
        centre.receiver().spec.geometry.len() + transmitting,
    )?);
    let needed = |problem: Problem| {
        let listed: Vec<String> = points
            .iter()
            .map(|(frequency, _)| rounded(frequency.0, 8).to_string())
            .collect();
        problem.noting(format!(
            "`wave.band` needs {} Hz, and these {} frequencies in Hz: {}",
            wave.frequency.0,
            listed.len(),
            listed.join(", ")
        ))
    };
    let point = |&(frequency, share): &(Hertz, f64)| {
        at(frequency)
            .map(|tone| ToneSpec {
                frequency: Some(frequency),
                share,
                ..tone.sharing_with(centre)
            })
            .map_err(needed)
    };
    points.iter().map(point).collect()
}
