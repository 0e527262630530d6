//! Seeded damage to a good study never makes the planner panic.

use std::path::Path;

use super::{Plan, Study};
use crate::import::tests::damaged;

#[test]
fn damaged_studies_never_panic() {
    let mut random = crate::testing::random(2);
    for text in [
        include_str!("../../tests/reference/every_error.yaml"),
        include_str!("../../studies/templates/budget.yaml"),
    ] {
        let plans = |_: &usize| {
            let text = String::from_utf8_lossy(&damaged(text, &mut random)).into_owned();
            Study::from_text(Path::new("study.yaml"), text, String::new(), &[])
                .and_then(|study| Plan::new(study, &drop))
                .is_ok()
        };
        assert!((1..1500).contains(&(0..1500).filter(plans).count()));
    }
}
