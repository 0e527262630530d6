//! Heat maps, embedded as PNG so that the file stays small.

use base64::Engine;
use plotters::style::RGBColor;

use super::colour::Palette;
use crate::interval::Interval;

/// Cells along a side, beyond which each takes the highest of the values that fall in it.
const FINEST: usize = 400;

pub struct Heat {
    /// To the outer edges of the cells.
    pub extent: [Interval; 2],
    size: [usize; 2],
    /// Row by row from the top; NaN is left blank.
    values: Vec<f64>,
    pub range: Interval,
    pub palette: Palette,
    pub label: String,
}

/// The span of the values that are numbers.
pub fn span_of(values: impl AsRef<[f64]>) -> Option<Interval> {
    Interval::spanning(
        values
            .as_ref()
            .iter()
            .copied()
            .filter(|value| value.is_finite()),
    )
}

/// How many different values there are.
pub fn distinct(mut sorted: Vec<f64>) -> usize {
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    sorted.len()
}

impl Heat {
    /// From values at points of an even grid.
    pub fn new(
        places: &[Vec<f64>; 2],
        values: impl AsRef<[f64]>,
        range: Interval,
        palette: Palette,
        label: &str,
    ) -> Self {
        let spans = places
            .each_ref()
            .map(|axis| span_of(axis).unwrap_or_default());
        let size = places
            .each_ref()
            .map(|axis| distinct(axis.to_vec()).clamp(1, FINEST));
        let pitch = [0, 1].map(|axis| {
            if size[axis] > 1 {
                spans[axis].width() / (size[axis] - 1) as f64
            } else {
                1.0
            }
        });
        let mut cells = vec![f64::NAN; size[0] * size[1]];
        for ((x, y), value) in places[0].iter().zip(&places[1]).zip(values.as_ref()) {
            let cell = |axis: usize, place: f64| {
                (((place - spans[axis].lo()) / pitch[axis]).round() as usize).min(size[axis] - 1)
            };
            let cell = &mut cells[(size[1] - 1 - cell(1, *y)) * size[0] + cell(0, *x)];
            *cell = cell.max(*value);
        }
        let extent = [0, 1].map(|axis| spans[axis].plus(Interval::around(0.0, 0.5 * pitch[axis])));
        Self {
            extent,
            size,
            values: cells,
            range,
            palette,
            label: label.to_owned(),
        }
    }

    /// A disc for each value, about as wide as the places are apart.
    pub fn of_spots(
        places: &[Vec<f64>; 2],
        values: &[f64],
        range: Interval,
        palette: Palette,
        label: &str,
    ) -> Self {
        let points = || places[0].iter().copied().zip(places[1].iter().copied());
        let nearest = |(x, y): (f64, f64)| {
            points()
                .map(|other| (other.0 - x).hypot(other.1 - y))
                .filter(|gap| *gap > 0.0)
                .fold(f64::MAX, f64::min)
        };
        let mut gaps: Vec<f64> = points()
            .step_by(values.len().div_ceil(99).max(1))
            .map(nearest)
            .collect();
        gaps.sort_by(f64::total_cmp);
        let spans = places
            .each_ref()
            .map(|axis| span_of(axis).unwrap_or_default());
        let widest = spans[0].width().max(spans[1].width()).max(1e-300);
        let radius =
            (0.48 * gaps.get(gaps.len() / 2).unwrap_or(&0.0)).clamp(widest / 300.0, widest / 16.0);
        let extent = spans.map(|span| span.plus(Interval::around(0.0, 1.5 * radius)));
        let pitch = (widest + 3.0 * radius) / 700.0;
        let size = extent.map(|span| (span.width() / pitch).ceil() as usize);
        let mut cells = vec![f64::NAN; size[0] * size[1]];
        for ((x, y), value) in points().zip(values) {
            let centre = [(x - extent[0].lo()) / pitch, (extent[1].hi() - y) / pitch];
            let around = |axis: usize| {
                (centre[axis] - radius / pitch) as usize
                    ..size[axis].min((centre[axis] + radius / pitch) as usize + 1)
            };
            for (column, row) in
                around(1).flat_map(|row| around(0).map(move |column| (column, row)))
            {
                if (column as f64 + 0.5 - centre[0]).hypot(row as f64 + 0.5 - centre[1])
                    <= radius / pitch
                {
                    cells[row * size[0] + column] = *value;
                }
            }
        }
        Self {
            extent,
            size,
            values: cells,
            range,
            palette,
            label: label.to_owned(),
        }
    }

    /// The strip that explains the colours.
    pub fn key(&self) -> Self {
        Self {
            size: [1, 128],
            values: (0..128)
                .rev()
                .map(|step| self.range.at(f64::from(step) / 127.0))
                .collect(),
            label: String::new(),
            ..*self
        }
    }

    /// An SVG element that fills a box, given by its left, top, right and bottom.
    pub fn image(
        &self,
        [left, top, right, bottom]: [i32; 4],
    ) -> Result<String, png::EncodingError> {
        const BLANK: u8 = 128;
        // Small maps are enlarged, since not every viewer can be told to keep their cells sharp.
        let zoom = self.size.map(|side| (300 / side).max(1));
        let shade = |value: f64| {
            if value.is_nan() {
                BLANK
            } else {
                (127.0 * (self.range.clamp(value) - self.range.lo()) / self.range.width()).round()
                    as u8
            }
        };
        let line = |row: &[f64]| {
            row.iter()
                .flat_map(|value| std::iter::repeat_n(shade(*value), zoom[0]))
                .collect::<Vec<u8>>()
                .repeat(zoom[1])
        };
        let colours = (0..BLANK)
            .map(|shade| self.palette.colour(f64::from(shade) / 127.0))
            .chain([RGBColor(255, 255, 255)]);
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(
            &mut bytes,
            (self.size[0] * zoom[0]) as u32,
            (self.size[1] * zoom[1]) as u32,
        );
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(
            colours
                .flat_map(|colour| [colour.0, colour.1, colour.2])
                .collect::<Vec<u8>>(),
        );
        let mut writer = encoder.write_header()?;
        writer.write_image_data(
            &self
                .values
                .chunks(self.size[0])
                .flat_map(line)
                .collect::<Vec<u8>>(),
        )?;
        writer.finish()?;
        Ok(format!(
            "<image x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{}\" \
             preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{}\"/>\n",
            right - left,
            bottom - top,
            base64::engine::general_purpose::STANDARD.encode(bytes)
        ))
    }
}
