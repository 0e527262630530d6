//! The sets of channels that are measured together, and a unit with one channel put right.

use std::sync::Arc;

use super::ArraySpec;
use super::hardware::ToneSpec;
use super::offsets::Offset;
use super::system::{RECEIVER, TRANSMITTER};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChannelSet {
    Receivers,
    Transmitters,
    Pairs,
}

impl ChannelSet {
    pub const ALL: [Self; 3] = [Self::Receivers, Self::Transmitters, Self::Pairs];

    /// The number and the offset of each measured channel that is not disabled.
    pub fn working(self, tone: &ToneSpec) -> impl Iterator<Item = (usize, Offset)> {
        let spec = move |side: usize| tone.sides.get(side).map(|side| &side.spec);
        let is_off = move |side: usize, element: usize| {
            spec(side).is_some_and(|spec| spec.disabled.contains(&element))
        };
        let receivers = tone.receiver().spec.geometry.len();
        let offsets = match self {
            Self::Receivers => tone.receiver().spec.offsets.as_deref(),
            Self::Transmitters => spec(TRANSMITTER).and_then(|spec| spec.offsets.as_deref()),
            Self::Pairs => tone.receiver().spec.pair_offsets.as_deref(),
        };
        offsets
            .unwrap_or_default()
            .iter()
            .copied()
            .enumerate()
            .filter(move |(number, _)| match self {
                Self::Receivers => !is_off(RECEIVER, *number),
                Self::Transmitters => !is_off(TRANSMITTER, *number),
                Self::Pairs => {
                    !is_off(RECEIVER, number % receivers)
                        && !is_off(TRANSMITTER, number / receivers)
                }
            })
    }

    /// The tone with one channel at the median of its set. A channel that serves both ways is put right in both.
    pub fn put_right(self, tone: &ToneSpec, number: usize) -> ToneSpec {
        let median = Offset::median(&Vec::from_iter(
            self.working(tone).map(|(_, offset)| offset),
        ));
        let mended = |offsets: &Arc<[Offset]>| {
            let mut offsets = offsets.to_vec();
            offsets[number] = median;
            Arc::from(offsets)
        };
        let is_in_set = |side: usize| match self {
            Self::Receivers => side == RECEIVER || tone.shares_offsets(),
            Self::Transmitters => side == TRANSMITTER,
            Self::Pairs => false,
        };
        tone.with_specs(&|side, spec| match &spec.offsets {
            Some(offsets) if is_in_set(side) => ArraySpec {
                pair_offsets: spec.pair_offsets.clone(),
                ..spec.without_offsets().with_offsets(mended(offsets))
            },
            _ if self == Self::Pairs => ArraySpec {
                pair_offsets: spec.pair_offsets.as_ref().map(mended),
                ..spec.clone()
            },
            _ => spec.clone(),
        })
    }
}
