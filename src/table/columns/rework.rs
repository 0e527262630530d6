//! The table `rework`: for each failing unit, its margins with one channel put right.

use super::definition::Definition;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::analysis::rework::Reworked;
use crate::array::channel_set::ChannelSet;
use crate::math::Decibels;
use crate::study::Required;
use crate::study::features::Features;
use crate::table::formats::block::Type;

pub fn table(features: &Features) -> Definition<Reworked> {
    let side = |row: &Reworked| match row.set {
        ChannelSet::Receivers => "receive",
        ChannelSet::Transmitters => "transmit",
        ChannelSet::Pairs => "pair",
    };
    let margin = |table: Definition<Reworked>, required: Required| {
        let of = &required.meaning;
        let meaning = Meaning::new(format!("{} margin", of.label), of.unit.of_difference())
            .serving(Purpose::Margin);
        let column = required.margin_column();
        table
            .number(&column, move |row| {
                row.findings
                    .iter()
                    .find(|(own, _)| own.name() == required.name)?
                    .1
                    .margin
            })
            .meaning(meaning)
    };
    Definition::<Reworked>::new("rework")
        .index("element", |row| row.element)
        .when(features.two_way, |table| table.text("side", side))
        .when(features.pair_offsets, |table| {
            table.index("transmitter", |row| row.transmitter)
        })
        .quantity("gain_db", ColumnUnit::Decibels, |row| {
            Decibels::of(row.offset.gain).0
        })
        .angle("phase_deg", |row| row.offset.phase.wrapped().0)
        .vector(["dx_m", "dy_m", "dz_m"], |row| row.offset.shift)
        .typed("passed", Type::Flag, |row| f64::from(row.passes()))
        .each(features.named_requirements(), margin)
}
