//! From latitude, longitude and height on WGS 84 to metres east, north and up of the array's middle.
//!
//! The formulas are those of <https://en.wikipedia.org/wiki/Geographic_coordinate_conversion>. With heights, the result
//! is a turn and a shift of the true positions, and the Earth's curvature shows in z. Without heights, z is 0.

use super::field_reader::FieldReader;
use crate::array::Vector;
use crate::import::FileError;
use crate::import::account::Account;
use crate::math::{Degrees, Metres, Radians};
use crate::quantity::amount::amount;
use crate::quantity::units::Dimension;

const EQUATORIAL_RADIUS: Metres = Metres(6_378_137.0);
const FLATTENING: f64 = 1.0 / 298.257_223_563;

#[derive(Clone, Copy)]
struct Site {
    latitude: Degrees,
    longitude: Degrees,
    height: Metres,
}

impl Site {
    /// The ellipsoid's normal, in axes that are fixed to the Earth.
    fn up(self) -> Vector {
        let [latitude, longitude] = [self.latitude, self.longitude].map(Degrees::phasor);
        Vector([
            latitude.re * longitude.re,
            latitude.re * longitude.im,
            latitude.im,
        ])
    }

    /// In metres from the Earth's centre.
    fn position(self) -> Vector {
        let squared_eccentricity = FLATTENING * (2.0 - FLATTENING);
        let up = self.up();
        let [.., sine] = up.0;
        let normal_radius = EQUATORIAL_RADIUS.0 / (1.0 - squared_eccentricity * sine * sine).sqrt();
        up * (normal_radius + self.height.0)
            - Vector([0.0, 0.0, squared_eccentricity * normal_radius * sine])
    }

    /// The mean of the normals gives the middle, also across the date line.
    fn middle(sites: &[Self]) -> Self {
        let [x, y, z] = sites
            .iter()
            .fold(Vector::default(), |sum, site| sum + site.up())
            .0;
        Self {
            latitude: Radians(z.atan2(x.hypot(y))).degrees(),
            longitude: Radians(y.atan2(x)).degrees(),
            height: Metres(
                sites.iter().map(|site| site.height.0).sum::<f64>() / sites.len() as f64,
            ),
        }
    }
}

pub fn places(reader: &FieldReader) -> Result<Vec<[f64; 3]>, FileError> {
    let angles = |field: &str, most: f64| {
        reader.values(field, Dimension::Angle, |angle| {
            amount(Dimension::Angle, -most, most).of(angle, None)
        })
    };
    let has_others = ["x", "y", "z", "range"]
        .iter()
        .any(|field| reader.has(field));
    let (Some(latitudes), Some(longitudes), false) = (
        angles("latitude", 90.0)?,
        angles("longitude", 360.0)?,
        has_others,
    ) else {
        return Err(reader.error("latitude and longitude are angles, and go together; name both in `array.fields`, and no x, y or z"));
    };
    let heights = reader.vectors(["height"], Dimension::Length)?;
    let sites: Vec<Site> = latitudes
        .into_iter()
        .zip(longitudes)
        .zip(heights)
        .map(|((latitude, longitude), [height])| Site {
            latitude: Degrees(latitude),
            longitude: Degrees(longitude),
            height: Metres(height),
        })
        .collect();

    let middle = Site::middle(&sites);
    let meridian = middle.longitude.phasor();
    let east = Vector([-meridian.im, meridian.re, 0.0]);
    let axes = [
        east,
        middle.up().cross(east),
        middle.up() * f64::from(reader.has("height")),
    ];
    reader.table.sheet.file.account(Account {
        format: "latitude and longitude on WGS 84".to_owned(),
        holds: format!("{} sites", sites.len()),
        note: Some(format!("latitude and longitude on WGS 84 were projected onto x east, y north and z up, about {:.6}° N, {:.6}° E", middle.latitude.0, middle.longitude.0)),
        ..Account::default()
    });
    Ok(sites
        .iter()
        .map(|site| axes.map(|axis| axis.dot(site.position() - middle.position())))
        .collect())
}
