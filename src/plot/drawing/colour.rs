//! Colours for marks and for heat maps.

use plotters::style::RGBColor;

pub type Colour = RGBColor;

/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
pub const BLUE: Colour = RGBColor(0, 114, 178);
pub const VERMILION: Colour = RGBColor(213, 94, 0);
pub const GREEN: Colour = RGBColor(0, 158, 115);
pub const PURPLE: Colour = RGBColor(204, 121, 167);
pub const ORANGE: Colour = RGBColor(230, 159, 0);
pub const SKY: Colour = RGBColor(86, 180, 233);
pub const BLACK: Colour = RGBColor(0, 0, 0);
pub const GREY: Colour = RGBColor(125, 125, 125);
/// For grids.
pub const FAINT: Colour = RGBColor(215, 215, 215);

/// The colour of one of `count` series; many run along a scale instead.
pub fn series_colour(index: usize, count: usize) -> Colour {
    let distinct = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, GREY];
    if count <= distinct.len() {
        distinct[index]
    } else {
        Palette::Levels.colour(0.9 * index as f64 / (count - 1) as f64)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Palette {
    Levels,
    /// Blue and orange about a pale middle, for values with a sign.
    Signed,
}

impl Palette {
    pub fn colour(self, share: f64) -> Colour {
        let blend = |a: Colour, b: Colour, share: f64| {
            let part =
                |a: u8, b: u8| (f64::from(a) + (f64::from(b) - f64::from(a)) * share).round() as u8;
            RGBColor(part(a.0, b.0), part(a.1, b.1), part(a.2, b.2))
        };
        match self {
            Self::Levels => {
                let colour = colorous::VIRIDIS.eval_continuous(share);
                RGBColor(colour.r, colour.g, colour.b)
            }
            Self::Signed if share < 0.5 => {
                blend(RGBColor(5, 60, 120), RGBColor(225, 225, 220), 2.0 * share)
            }
            Self::Signed => blend(
                RGBColor(225, 225, 220),
                RGBColor(175, 65, 0),
                2.0 * share - 1.0,
            ),
        }
    }
}
