//! How far a pattern can stray inside a cell of directions.

/// What holds for every permitted pattern within one cell of directions.
#[derive(Clone, Copy, Debug)]
pub struct UpperVariation {
    /// The largest interpolation error over each of the cell's two steps.
    pub interpolation_errors: [f64; 2],
    /// The level with every term at its largest and in phase. It settles the plateaus of very wide
    /// errors and the silence behind the elements, which the interpolation error alone would split without end.
    pub in_phase: f64,
}

/// What holds for every permitted pattern, whatever its tilts, over each of a cell's two steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct LowerVariation {
    pub interpolation_errors: [f64; 2],
    /// The most that the complex beam changes.
    pub changes: [f64; 2],
    /// As [`UpperVariation::in_phase`].
    pub in_phase: f64,
}
