//! Pictures of the array itself, and of values on its elements.

use std::collections::BTreeMap;

use crate::array::{Bearing, Broadside, Vector};
use crate::interval::Interval;
use crate::math::Degrees;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{BLACK, BLUE, GREEN, GREY, ORANGE, Palette, VERMILION};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Point, Stroke, Style, zipped};
use crate::plot::drawing::heat::{Heat, span_of};
use crate::plot::results::FinishedRun;
use crate::study::array_layout::ArrayLayout;
use crate::study::plots::Plot;
use crate::table::formats::cells::{Cells, DataFrame};

const AXES: [&str; 3] = ["x", "y", "z"];

/// The elements of an array that is no single row, on the plane of its two widest axes. The third runs aslant.
pub struct Spots {
    places: [Vec<f64>; 2],
    labels: [String; 2],
}

impl Spots {
    /// None for a line, an arc or a ring, whose elements' numbers order them well enough.
    pub fn new(rows: &DataFrame) -> Option<Self> {
        let columns = AXES.map(|axis| rows.numbers(&format!("{axis}_m")));
        let widths = columns
            .each_ref()
            .map(|column| span_of(column).unwrap_or_default().width());
        let depth = (0..3).min_by(|a, b| widths[*a].total_cmp(&widths[*b]))?;
        let [across, up] = [[1, 2], [0, 2], [0, 1]][depth];
        let position = |row: usize| {
            Vector(
                columns
                    .each_ref()
                    .map(|column| column.get(row).copied().unwrap_or(0.0)),
            )
        };
        let steps = Interval::spanning(
            (1..rows.height()).map(|row| (position(row) - position(row - 1)).length()),
        )?;
        let widest = widths[across].max(widths[up]);
        let is_chain = steps.hi() < 1.2 * steps.lo()
            && steps.lo() * ((rows.height() - 1) as f64) < 3.2 * widest;
        let is_deep = widths[depth] > 0.02 * widest;
        let middle = span_of(&columns[depth])?.mid();
        let place = |axis: usize| {
            (0..rows.height())
                .map(|row| {
                    position(row).0[axis]
                        + 0.35 * f64::from(is_deep) * (position(row).0[depth] - middle)
                })
                .collect()
        };
        let label = |axis: usize| {
            if is_deep {
                format!("{} + 0.35 {} (m)", AXES[axis], AXES[depth])
            } else {
                format!("{} (m)", AXES[axis])
            }
        };
        (!is_chain && widths[across].min(widths[up]) > 1e-6 * widest).then(|| Self {
            places: [across, up].map(place),
            labels: [across, up].map(label),
        })
    }

    /// A disc for each element, in the colour of its value.
    pub fn panel(
        &self,
        caption: &str,
        values: &[f64],
        range: Interval,
        palette: Palette,
        label: &str,
    ) -> Panel {
        Panel {
            caption: caption.to_owned(),
            heat: Some(Heat::of_spots(&self.places, values, range, palette, label)),
            true_to_shape: true,
            ..Panel::new(Axis::new(&self.labels[0]), Axis::new(&self.labels[1]))
        }
    }

    pub fn point(&self, element: usize) -> Point {
        (self.places[0][element], self.places[1][element])
    }
}

/// What the views of one array share.
struct ArrayPicture<'a> {
    layout: &'a ArrayLayout,
    positions: Vec<Vector>,
    /// What the elements cover along x, y and z, in metres.
    spans: [Interval; 3],
    beam: Option<Bearing>,
}

fn vectors(list: &[[f32; 3]]) -> Vec<Vector> {
    list.iter()
        .map(|parts| Vector(parts.map(f64::from)))
        .collect()
}

impl ArrayPicture<'_> {
    /// The largest span, or 1 m for a single element.
    fn size(&self) -> f64 {
        let size = self
            .spans
            .iter()
            .map(|span| span.width())
            .fold(0.0, f64::max);
        if size > 0.0 { size } else { 1.0 }
    }

    /// A line round each module's elements, as they appear on a plane. It keeps a third of the spacing clear of them.
    fn module_outlines(&self, on_plane: &impl Fn(&Vector) -> Point) -> Vec<Point> {
        let spacing = self
            .positions
            .array_windows()
            .map(|[a, b]| (*a - *b).length())
            .fold(self.size(), f64::min);
        let (clearance, _) = on_plane(&Vector([spacing / 3.0; 3]));
        let mut members: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
        for (module, position) in self.layout.modules.iter().zip(&self.positions) {
            members.entry(*module).or_default().push(on_plane(position));
        }
        let outline = |members: Vec<Point>| {
            // The farthest member in each of these ways is a corner of the members' hull.
            let corner = |step: u32| {
                let way = Degrees(15.0 * f64::from(step) + 7.5).phasor();
                let reach = |(x, y): &Point| x * way.re + y * way.im;
                let (x, y) = members
                    .iter()
                    .copied()
                    .max_by(|a, b| reach(a).total_cmp(&reach(b)))
                    .unwrap_or_default();
                (x + clearance * way.re, y + clearance * way.im)
            };
            (0..=24)
                .map(corner)
                .chain([(f64::NAN, f64::NAN)])
                .collect::<Vec<Point>>()
        };
        members.into_values().flat_map(outline).collect()
    }

    /// With the first axis across and the second up. Modules are drawn only where they would not hide each other.
    fn view(&self, [across, axis]: [usize; 2], caption: &str, shows_modules: bool) -> Panel {
        let Self {
            layout, positions, ..
        } = self;
        let size = self.size();
        let (scale, unit) = if size < 1.0 { (1e3, "mm") } else { (1.0, "m") };
        let on_plane = |position: &Vector| (scale * position.0[across], scale * position.0[axis]);
        let side = |axis: usize| Axis::new(&format!("{} ({unit})", AXES[axis]));
        let mut panel = Panel {
            caption: caption.to_owned(),
            true_to_shape: true,
            ..Panel::new(side(across), side(axis))
        };

        let normals =
            positions
                .iter()
                .zip(vectors(&layout.normals))
                .flat_map(|(position, normal)| {
                    [
                        on_plane(position),
                        on_plane(&(*position + normal * (0.06 * size))),
                        (f64::NAN, f64::NAN),
                    ]
                });
        panel.add(
            "Normals",
            Style::Line(Stroke::Thin),
            GREY,
            normals.collect(),
        );
        if shows_modules {
            panel.add(
                "Modules",
                Style::Line(Stroke::Thin),
                GREEN,
                self.module_outlines(&on_plane),
            );
            panel.add(
                "Outline",
                Style::Line(Stroke::Thin),
                BLACK,
                vectors(&layout.outline_m).iter().map(on_plane).collect(),
            );
        }
        let others = [
            ("Virtual elements", Marker::Diamond, GREY, &layout.virtual_m),
            ("Transmit", Marker::Up, ORANGE, &layout.transmit_m),
        ];
        for (label, marker, colour, places) in others {
            panel.add(
                label,
                Style::Markers(marker),
                colour,
                vectors(places).iter().map(on_plane).collect(),
            );
        }
        let count = match layout.elements {
            all if all == positions.len() => format!(
                "{}: {all}",
                if layout.transmit_m.is_empty() {
                    "Elements"
                } else {
                    "Receive"
                }
            ),
            all => format!("{} of {all} elements", positions.len()),
        };
        panel.add(
            &count,
            Style::Markers(Marker::Dot),
            BLUE,
            positions.iter().map(on_plane).collect(),
        );
        panel.add(
            "In the sector",
            Style::Markers(Marker::Up),
            ORANGE,
            vectors(&layout.sector_m).iter().map(on_plane).collect(),
        );
        panel.add(
            "Element 0",
            Style::Markers(Marker::Square),
            GREEN,
            positions.iter().take(1).map(on_plane).collect(),
        );
        panel.add(
            "Disabled",
            Style::Markers(Marker::Down),
            BLACK,
            vectors(&layout.disabled_m).iter().map(on_plane).collect(),
        );

        // A focus that is far away would shrink the array to a point, and is shown by its direction.
        let centre = Vector(self.spans.map(Interval::mid));
        let focus = vectors(layout.focus_m.as_slice())
            .pop()
            .filter(|focus| (*focus - centre).length() < 4.0 * size);
        if let Some(focus) = focus {
            panel.add(
                "",
                Style::Line(Stroke::Thin),
                VERMILION,
                vec![on_plane(&centre), on_plane(&focus)],
            );
            panel.add(
                "Focus",
                Style::Markers(Marker::Diamond),
                VERMILION,
                vec![on_plane(&focus)],
            );
        } else if let Some(beam) = self.beam {
            let tip = on_plane(&(centre + layout.broadside.direction(beam) * (0.7 * size)));
            let label = format!(
                "Peak: azimuth {:.1}°, elevation {:.1}°",
                beam.azimuth.0 + 0.0,
                beam.elevation.0 + 0.0
            )
            .replace("-0.0", "0.0")
            .replace('-', "−");
            panel.add(
                &label,
                Style::Line(Stroke::Solid),
                VERMILION,
                vec![on_plane(&centre), tip],
            );
            panel.add("", Style::Markers(Marker::Diamond), VERMILION, vec![tip]);
        }
        panel
    }
}

/// The array from above and, if it has any height, from the front, with its beam.
pub fn array(results: &FinishedRun, _: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let layouts = &results.manifest.arrays;
    let Some(layout) = layouts.iter().rfind(|layout| layout.job <= job) else {
        return Ok(Vec::new());
    };
    let job = if layouts.len() == 1 { job } else { layout.job };
    let angle = |name: &str| {
        ["beam", "peak"]
            .into_iter()
            .find_map(|stem| results.summary.number(&format!("{stem}_{name}_deg"), job))
            .map(Degrees)
    };
    let positions = vectors(&layout.positions_m);
    let picture = ArrayPicture {
        layout,
        spans: [0, 1, 2].map(|axis| {
            Interval::spanning(
                [&layout.positions_m, &layout.transmit_m, &layout.virtual_m]
                    .into_iter()
                    .flatten()
                    .map(|position| f64::from(position[axis])),
            )
            .unwrap_or_default()
        }),
        positions,
        beam: angle("azimuth")
            .zip(angle("elevation"))
            .map(|(azimuth, elevation)| Bearing::new(azimuth, elevation)),
    };
    let [forward, up] = if layout.broadside == Broadside::Y {
        [1, 2]
    } else {
        [2, 1]
    };
    let has_height = picture.spans[up].width() > 1e-6 * picture.size();
    let mut panels = match layout.downtilt_deg {
        0.0 => vec![picture.view([0, forward], "The array from above", !has_height)],
        downtilt => vec![picture.view(
            [forward, up],
            &format!("The array from the side, with {downtilt}° of downtilt"),
            false,
        )],
    };
    if has_height || layout.downtilt_deg != 0.0 {
        panels.push(picture.view([0, up], "The array along its broadside axis", true));
    }
    results.name_job(job, &mut panels);
    Ok(panels)
}

pub fn weights(results: &FinishedRun, _: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    Ok(results.by_side(results.rows("weights", job)?, weights_of_side)?)
}

fn weights_of_side(rows: &DataFrame) -> Vec<Panel> {
    let Some(span) = span_of(rows.numbers("weight")) else {
        return Vec::new();
    };
    let spots = Spots::new(rows);
    let panel = |label: &str, values: Vec<f64>, span: Option<Interval>| {
        if let Some(spots) = &spots {
            let palette = if span.is_some() {
                Palette::Levels
            } else {
                Palette::Signed
            };
            return spots.panel(
                "",
                &values,
                span.unwrap_or(Interval::around(0.0, 180.0)),
                palette,
                label,
            );
        }
        let mut panel = Panel::new(Axis::counting("Element"), Axis::new(label).over(span));
        panel.add(
            "",
            Style::Marked(Stroke::Thin, Marker::Dot),
            BLUE,
            zipped(&rows.numbers("element"), values),
        );
        panel
    };
    let sizes = rows
        .numbers("weight")
        .iter()
        .map(|weight| weight / span.magnitude())
        .collect();
    let phases = rows.numbers("weight_phase_deg");
    let has_phases = phases.iter().any(|phase| *phase != 0.0);
    let sizes = panel(
        "Weight (of the largest)",
        sizes,
        Some(span.including(0.0).scaled(1.05 / span.magnitude())),
    );
    [sizes]
        .into_iter()
        .chain(has_phases.then(|| panel("Phase of the weight (°)", phases, None)))
        .collect()
}
