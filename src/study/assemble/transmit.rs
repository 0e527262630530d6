//! The `transmit` block, and with it both sides of a job at one frequency.

use std::sync::Arc;

use super::hardware::offsets::{self, Measured};
use super::hardware::wave::{Baseline, Wave};
use super::hardware::{self, Context, Medium, taper};
use crate::analysis::notice::Notice;
use crate::array::hardware::{Hardware, Pairing, Sharing, ToneSpec};
use crate::array::offsets::Offset;
use crate::array::taper::Taper;
use crate::array::taper::weighting::WindowLayout;
use crate::array::virtual_array::{VirtualArray, VirtualPlaces};
use crate::array::{Bearing, Geometry};
use crate::import::Files;
use crate::math::rounded;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::keys::TRANSMIT_BLOCKS;
use crate::study::schema::words::{MethodName, TransmitMode, WeightsOver};
use crate::study::settings::Settings;

/// A bound takes a pass over all the pairs for each direction.
const MOST_PAIRS: usize = 1_000_000;
/// Virtual elements were likely meant to coincide if they are nearer than this share of either side's own spacing.
const NEARLY_ONE_PLACE: f64 = 0.1;

pub fn sides(
    settings: &Settings,
    files: &Files,
    baseline: Baseline,
    wave: Wave,
    medium: Medium,
) -> Result<ToneSpec, Problem> {
    let mode = settings
        .get(key::TRANSMIT_MODE)
        .unwrap_or(TransmitMode::Beam);
    let context = Context {
        files,
        baseline,
        wave,
        medium,
        is_virtual: mode != TransmitMode::Beam,
    };
    if context.is_virtual {
        refuse_with_virtual_array(settings, mode)?;
    }
    let mut receiver = hardware::designed(settings, context)?;
    if settings.get(key::TRANSMIT).is_none() && !settings.has(key::TRANSMIT) {
        add_offsets(settings, context, &mut receiver, None)?;
        return Ok(ToneSpec::new(vec![receiver], Pairing::default()));
    }

    let own = &settings.of_transmitter();
    let sharing = match () {
        () if ["array", "errors", "modules", "distortions"]
            .iter()
            .any(|block| own.replaces(block)) =>
        {
            Sharing::Nothing
        }
        () if context.is_virtual || TRANSMIT_BLOCKS.iter().any(|block| own.replaces(block)) => {
            Sharing::Errors
        }
        () => Sharing::Everything,
    };
    let mut hardware = match sharing {
        Sharing::Everything => receiver.clone(),
        _ => designed_transmitter(own, context)?,
    };
    let pairs = context
        .is_virtual
        .then(|| [&receiver, &hardware].map(|side| side.spec.geometry.len()));
    let of_receiver = add_offsets(settings, context, &mut receiver, pairs)?;
    // One set of hardware has the same offsets both ways, unless the transmitter's were measured apart.
    let of_transmitter = match own.replaces("offsets") || sharing != Sharing::Nothing {
        true => {
            add_offsets(own, context, &mut hardware, pairs)?.filter(|_| own.replaces("offsets"))
        }
        false => None,
    };
    if of_receiver.is_some() && of_transmitter.is_some() {
        return Err(own.problem(key::OFFSETS_PATH, "both `offsets` and `transmit.offsets` give an offset for each pair; keep one of the two"));
    }
    receiver.spec.pair_offsets = of_receiver.or(of_transmitter);
    check(own, &receiver, &hardware, sharing)?;
    // A moving platform carries the receiver along, so each path to the platform counts twice.
    let path_count = if mode == TransmitMode::Synthetic {
        2.0
    } else {
        1.0
    };
    hardware.spec.wavelength = hardware.spec.wavelength * (1.0 / path_count);
    let virtual_array = context
        .is_virtual
        .then(|| virtual_array(settings, context, [&receiver, &hardware], path_count))
        .transpose()?;
    Ok(ToneSpec::new(
        vec![receiver, hardware],
        Pairing {
            sharing,
            virtual_array,
        },
    ))
}

/// Gives a side its measured offsets. Those of a virtual array's pairs belong to neither side, and are returned.
fn add_offsets(
    settings: &Settings,
    context: Context,
    side: &mut Hardware,
    pairs: Option<[usize; 2]>,
) -> Result<Option<Arc<[Offset]>>, Problem> {
    match offsets::read(settings, context, side.spec.geometry.len(), pairs)? {
        Some(Measured::Pairs(offsets)) => return Ok(Some(offsets)),
        Some(Measured::Channels(offsets)) => side.spec = side.spec.clone().with_offsets(offsets),
        None => {}
    }
    Ok(None)
}

/// A mistake in a block that the transmitter takes from the receiver says so.
fn designed_transmitter(own: &Settings, context: Context) -> Result<Hardware, Problem> {
    hardware::designed(own, context).map_err(|problem| {
        let block = problem.key.as_deref().and_then(|key| key.split('.').next()).filter(|block| TRANSMIT_BLOCKS.contains(block));
        match block.map(str::to_owned) {
            Some(block) => problem.noting(format!("this is about the transmitter, which takes the receiver's `{block}`; give it its own as `transmit.{block}`, or none as `transmit.{block}: {{}}`")),
            None => problem,
        }
    })
}

fn refuse_with_virtual_array(settings: &Settings, mode: TransmitMode) -> Result<(), Problem> {
    let is_synthetic = mode == TransmitMode::Synthetic;
    let as_virtual =
        "as the study's own `taper` and `steering` act on the virtual array; remove it";
    let far_only = "as a synthetic aperture is modelled in the far field only; remove it";
    let refusals = [
        ("transmit.taper", true, as_virtual),
        ("transmit.steering", true, as_virtual),
        ("modules.steering", true, as_virtual),
        ("transmit.modules.steering", true, as_virtual),
        (
            "taper.over",
            settings.has(key::TAPER_OVER)
                && settings.get(key::TAPER_OVER) == Some(WeightsOver::Modules),
            "as virtual elements have no modules; remove it",
        ),
        (
            "engine.method",
            settings
                .get(key::ENGINE_METHOD)
                .is_some_and(|method| method != MethodName::Exact),
            "unless it is `exact`; remove it",
        ),
        ("scan.range", is_synthetic, far_only),
        ("steering.range", is_synthetic, far_only),
    ];
    if let Some((key, _, why)) = refusals
        .into_iter()
        .find(|(key, applies, _)| *applies && settings.has(key))
    {
        return Err(settings.problem(
            key,
            format!("`{key}` cannot be combined with `transmit.mode: {mode}`, {why}"),
        ));
    }
    if is_synthetic && !settings.has("transmit.array") {
        return Err(settings.problem(key::TRANSMIT_MODE, "a synthetic aperture needs the platform's position at each ping; add `transmit.array`, such as `{geometry: linear, elements: 20, pitch: 0.1 m}`"));
    }
    Ok(())
}

fn check(
    own: &Settings,
    Hardware { spec: receiver, .. }: &Hardware,
    Hardware { spec, .. }: &Hardware,
    sharing: Sharing,
) -> Result<(), Problem> {
    if matches!(spec.taper, Taper::Designed(_)) {
        return Err(own.problem(key::TAPER_WINDOW, "weights are designed for the receiver alone, against a given transmitter; give `transmit.taper` a window, such as `{window: uniform}`"));
    }
    if spec.geometry.broadside != receiver.geometry.broadside {
        return Err(own.problem(key::ARRAY_BROADSIDE, "the transmitter and the receiver count their angles from different axes; give both the same `broadside`"));
    }
    let is_near = [spec.range, spec.steering.focus, receiver.steering.focus]
        .iter()
        .any(Option::is_some);
    if is_near && spec.geometry.origin != receiver.geometry.origin {
        return Err(own.problem(key::ARRAY, "a range needs one origin for the transmitter and the receiver, and an array lies far from the origin of its coordinates; count both arrays' positions from a point near them"));
    }
    let has_angles = own.has(key::STEERING_AZIMUTH) || own.has(key::STEERING_ELEVATION);
    if own.replaces("steering")
        && !has_angles
        && spec.steering.wavelength.is_some()
        && receiver.steering.bearing != Bearing::default()
    {
        let text = "`transmit.steering` replaces the receiver's whole and has no angles, so the transmitter points to broadside; write its `azimuth`, even if that is 0";
        own.notice(Notice::warning("transmit steering", text));
    }
    let inherited = [
        ("distortions", "distortions"),
        ("modules", "modules.errors"),
    ]
    .into_iter()
    .find(|(block, key)| own.replaces("errors") && !own.replaces(block) && own.has(key));
    if let Some((block, key)) = inherited {
        let text = format!(
            "the transmitter has its own `errors`, but still takes the receiver's `{key}`; if it has none, write `transmit.{block}: {{}}`"
        );
        own.notice(Notice::note("transmit errors", text));
    }
    if sharing == Sharing::Nothing && receiver.offsets.is_some() && !own.replaces("offsets") {
        let text = "`offsets` apply to the receiver alone, as the transmitter has hardware of its own; its offsets go in `transmit.offsets`";
        own.notice(Notice::note("transmit offsets", text));
    }
    Ok(())
}

/// Pairs at one place share its weight. Pairs that just miss each other take a whole weight each, which spoils the taper.
fn warn_of_near_places(settings: &Settings, places: &VirtualPlaces, sides: [&Geometry; 2]) {
    let [receiver, transmitter] = sides.map(Geometry::smallest_spacing);
    let (Some(nearest), Some(receiver), Some(transmitter)) =
        (places.geometry.smallest_spacing(), receiver, transmitter)
    else {
        return;
    };
    if nearest.0 < NEARLY_ONE_PLACE * receiver.0.min(places.moves * transmitter.0) {
        let text = format!(
            "two virtual elements are only {} m apart, and each takes a whole weight; pairs share a weight only at the \
             same place. If they are meant to coincide, give the positions as designed, and the differences as position errors",
            rounded(nearest.0, 2)
        );
        settings.notice(Notice::warning("virtual places", text));
    }
}

fn virtual_array(
    settings: &Settings,
    context: Context,
    sides: [&Hardware; 2],
    path_count: f64,
) -> Result<VirtualArray, Problem> {
    let [receiver, transmitter] = sides.map(|side| side.spec.geometry.as_designed());
    if receiver.len().saturating_mul(transmitter.len()) > MOST_PAIRS {
        return Err(settings.problem(
            key::TRANSMIT_MODE,
            format!(
                "{} × {} virtual elements are past the limit of {MOST_PAIRS}; use fewer",
                transmitter.len(),
                receiver.len()
            ),
        ));
    }
    let places = Arc::new(VirtualPlaces::new(receiver, transmitter, path_count));
    warn_of_near_places(settings, &places, [receiver, transmitter]);
    let about_places = |problem: Problem| {
        problem.noting(format!("the taper's elements are the {} different places of the virtual array, along x and then upward", places.geometry.len()))
    };
    let (taper, mut weighting) = taper::taper(
        settings,
        context.files,
        &places.geometry,
        None,
        &[],
        context.wave,
    )
    .map_err(about_places)?;
    if matches!(taper, Taper::Designed(_)) {
        return Err(settings.problem(key::TAPER_WINDOW, "designed weights cannot be combined with the virtual array of `transmit.mode`; use a window".to_string()));
    }
    if weighting.layout == WindowLayout::Order
        && taper.is_window()
        && !settings.has(key::TAPER_LAYOUT)
    {
        weighting.layout = WindowLayout::Position;
    }
    if taper.is_window()
        && weighting.along.is_none()
        && !settings.has(key::TAPER_LAYOUT)
        && places.has_sparse_rows()
    {
        let text = "the virtual array's rows are of unequal length, and the window also runs upward, which may take the weight off the full row; set `taper.along: x`, or `taper.layout: position` to keep that";
        settings.notice(Notice::warning("sparse rows", text));
    }
    if weighting.is_silent(&taper, &places.geometry) {
        return Err(settings.problem(
            key::TAPER_WINDOW,
            "all the virtual array's weights are zero; use `hamming` or `uniform`",
        ));
    }
    Ok(VirtualArray {
        places,
        taper,
        weighting,
    })
}
