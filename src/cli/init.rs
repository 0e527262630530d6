//! `iastudy init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};

use super::arguments::{InitArguments, Template};
use super::{Status, terminal};
use crate::run::Failure;

impl Template {
    fn text(self) -> &'static str {
        match self {
            Self::Line => include_str!("../../studies/templates/line.yaml"),
            Self::Sweep => include_str!("../../studies/templates/sweep.yaml"),
            Self::Panel => include_str!("../../studies/templates/panel.yaml"),
            Self::Microphones => include_str!("../../studies/templates/microphones.yaml"),
            Self::Budget => include_str!("../../studies/templates/budget.yaml"),
            Self::Echosounder => include_str!("../../studies/templates/echosounder.yaml"),
            Self::Satcom => include_str!("../../studies/templates/satcom.yaml"),
            Self::Headset => include_str!("../../studies/templates/headset.yaml"),
            Self::Monopulse => include_str!("../../studies/templates/monopulse.yaml"),
            Self::BaseStation => include_str!("../../studies/templates/base-station.yaml"),
            Self::MimoRadar => include_str!("../../studies/templates/mimo-radar.yaml"),
            Self::Aesa => include_str!("../../studies/templates/aesa.yaml"),
            Self::Ultrasound => include_str!("../../studies/templates/ultrasound.yaml"),
            Self::HullSonar => include_str!("../../studies/templates/hull-sonar.yaml"),
            Self::Therapy => include_str!("../../studies/templates/therapy.yaml"),
            Self::AntiJam => include_str!("../../studies/templates/anti-jam.yaml"),
            Self::TowedArray => include_str!("../../studies/templates/towed-array.yaml"),
        }
    }
}

pub fn init(arguments: &InitArguments) -> Result<Status, Failure> {
    let path = &arguments.output;
    let shown = arguments.output.display();
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Failure::Refused(format!(
            "{shown} exists already; choose another name with --output"
        )),
        ErrorKind::NotFound => Failure::Refused(format!(
            "the folder of {shown} does not exist; create it first"
        )),
        _ => Failure::Broken(format!("cannot write {shown}: {error}")),
    })?;
    if let Err(error) = file.write_all(arguments.template.text().as_bytes()) {
        drop(fs::remove_file(path));
        return Err(Failure::Broken(format!("cannot write {shown}: {error}")));
    }
    terminal::print(&format!(
        "Wrote {shown}\nEdit it, then: iastudy run {shown}\n"
    ))
}
