//! The weights of a virtual array that are no product of a transmit and a receive taper.

use super::Design;
use super::beamformer::Leak;
use crate::math::Complex;

/// The beam is `Σ m T R` over all pairs, with `T` and `R` the terms of the two sides' designs and `m` the entry here.
/// Sides are numbered as in [`super::system`], with the receiver first.
#[derive(Clone, Debug)]
pub struct PairWeights {
    /// A row for each transmitter, with an entry for each receiver.
    entries: Vec<Complex>,
    receivers: usize,
    largest: f64,
}

impl PairWeights {
    pub fn new(entries: Vec<Complex>, receivers: usize) -> Self {
        let largest = entries
            .iter()
            .map(Complex::norm_sqr)
            .fold(0.0, f64::max)
            .sqrt();
        Self {
            entries,
            receivers,
            largest,
        }
    }

    /// No entry is larger in size.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Complex]> {
        self.entries.chunks(self.receivers)
    }

    /// The beam for the receivers' and the transmitters' terms.
    pub fn sum(&self, [received, sent]: [impl AsRef<[Complex]>; 2]) -> Complex {
        self.rows()
            .zip(sent.as_ref())
            .map(|(row, sent)| sent * times(row, received.as_ref()))
            .sum()
    }

    /// What each term of one side is multiplied by, given the other side's terms.
    pub fn multipliers(&self, side: usize, others: &[Complex]) -> Vec<Complex> {
        if side == 1 {
            return self.rows().map(|row| times(row, others)).collect();
        }
        let mut sums = vec![Complex::ZERO; self.receivers];
        for (row, sent) in self.rows().zip(others) {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, entry)| *sum += entry * sent);
        }
        sums
    }

    /// The weights that give the same beam without the leaks as these give with them. No weight of `design` may be zero.
    pub fn with_leaks(&self, side: usize, design: &Design, leaks: &[Leak]) -> Self {
        let place = |own: usize, other: usize| {
            if side == 1 {
                own * self.receivers + other
            } else {
                other * self.receivers + own
            }
        };
        let mut entries = self.entries.clone();
        for leak in leaks {
            let factor = leak.phase.phasor() * leak.magnitude * design.channel(leak.to)
                / design.channel(leak.from);
            for other in 0..self.entries.len() / design.len() {
                entries[place(leak.from, other)] += factor * self.entries[place(leak.to, other)];
            }
        }
        Self::new(entries, self.receivers)
    }
}

fn times(row: &[Complex], terms: &[Complex]) -> Complex {
    row.iter()
        .zip(terms)
        .map(|(entry, term)| entry * term)
        .sum()
}
