//! Draws panels as SVG. Legends stand above the axes, so they never cover data.

use std::error::Error;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::{
    ChartBuilder, Circle, Color, DrawingArea, IntoDrawingArea, PathElement, Polygon, RGBColor,
    SVGBackend, TextStyle,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontTransform, WHITE};

use super::colour::BLACK;
use super::figure::{Axis, Mark, Marker, Panel, Stroke, Style};
use super::heat::Heat;
use super::scale::{self, Pixel, Scale};
use crate::interval::Interval;
use crate::quantity::suggestion::excerpt;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type DrawnPanel<T = ()> = Result<T, Box<dyn Error>>;

/// Plotters works in whole units, so a pixel is several of them to keep curves smooth.
const PX: i32 = 5;
const LINE: i32 = 18 * PX;
/// Room beside the axes: left, right, below, and more on the right for a colour key.
const LEFT: i32 = 64 * PX;
const RIGHT: i32 = 18 * PX;
const BELOW: i32 = 48 * PX;
const KEY: i32 = 62 * PX;

fn font(size: f64, across: HPos) -> TextStyle<'static> {
    // Plotters divides sizes by 1.24.
    TextStyle::from(("Helvetica, Arial, sans-serif", 1.24 * size * f64::from(PX)))
        .pos(Pos::new(across, VPos::Center))
}

/// There is no font to measure with, so widths are judged by the kind of letter.
fn width_of(text: &str) -> i32 {
    let letter = |letter: char| match letter {
        'i' | 'l' | 'j' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '(' | ')' | '-' | ':' => 4.2,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 11.5,
        _ if letter.is_uppercase() => 9.0,
        _ if letter > '\u{2e80}' => 13.0,
        _ => 7.4,
    };
    (text.chars().map(letter).sum::<f64>() * f64::from(PX)) as i32
}

/// The text, cut short to fit and fit for XML.
fn fitted(text: &str, room: i32) -> String {
    let text = text.replace(['\u{fffe}', '\u{ffff}'], " ");
    (1..=150)
        .rev()
        .map(|most| excerpt(&text, most))
        .find(|short| width_of(short) <= room)
        .unwrap_or_default()
}

/// Each legend entry with its place in the block.
fn legend(panel: &Panel, room: i32) -> Vec<(&Mark, String, Pixel)> {
    let mut entries = Vec::new();
    let mut place = (0, 0);
    for mark in panel.marks.iter().filter(|mark| !mark.label.is_empty()) {
        let label = fitted(&mark.label, room - 32 * PX);
        let width = 30 * PX + width_of(&label);
        if place.0 > 0 && place.0 + width > room {
            place = (0, place.1 + LINE);
        }
        entries.push((mark, label, place));
        place.0 += width + 14 * PX;
    }
    entries
}

fn marker(
    canvas: &Canvas,
    shape: Marker,
    (x, y): Pixel,
    size: i32,
    colour: RGBColor,
) -> DrawnPanel {
    let corners: &[(f64, f64)] = match shape {
        Marker::Dot => return Ok(canvas.draw(&Circle::new((x, y), size, colour.filled()))?),
        Marker::Cross => {
            let (arm, pen) = (6 * PX, colour.stroke_width(2 * PX as u32));
            canvas.draw(&PathElement::new(
                [(x - arm, y - arm), (x + arm, y + arm)],
                pen,
            ))?;
            return Ok(canvas.draw(&PathElement::new(
                [(x - arm, y + arm), (x + arm, y - arm)],
                pen,
            ))?);
        }
        Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
        Marker::Up => &[(0.0, -1.4), (1.25, 0.85), (-1.25, 0.85)],
        Marker::Down => &[(0.0, 1.4), (1.25, -0.85), (-1.25, -0.85)],
        Marker::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
    };
    let corners = corners.iter().map(|corner| {
        (
            x + (corner.0 * f64::from(size)) as i32,
            y + (corner.1 * f64::from(size)) as i32,
        )
    });
    Ok(canvas.draw(&Polygon::new(corners.collect::<Vec<_>>(), colour.filled()))?)
}

fn stroke(canvas: &Canvas, pixels: Vec<Pixel>, kind: Stroke, colour: RGBColor) -> DrawnPanel {
    let width = match kind {
        Stroke::Thin => 4 * PX / 5,
        Stroke::Solid => 9 * PX / 5,
        Stroke::Dashed | Stroke::Dotted => 3 * PX / 2,
    };
    let pen = colour.stroke_width(width as u32);
    match kind {
        Stroke::Solid | Stroke::Thin => canvas.draw(&PathElement::new(pixels, pen))?,
        Stroke::Dashed => canvas.draw(&DashedPathElement::new(pixels, 6 * PX, 4 * PX, pen))?,
        Stroke::Dotted => canvas.draw(&DashedPathElement::new(pixels, 2 * PX, 3 * PX, pen))?,
    }
    Ok(())
}

/// One unbroken run of a mark. `dots` are the places of its markers.
fn paint(canvas: &Canvas, mark: &Mark, pixels: &[Pixel], dots: &[Pixel]) -> DrawnPanel {
    let thin = || scale::thinned(pixels, if pixels.len() > 4000 { PX } else { 1 });
    let size = match (mark.style, mark.points.len()) {
        (Style::Markers(_), ..=3) => 9 * PX / 2,
        (_, ..=64) => 3 * PX,
        _ => 3 * PX / 2,
    };
    match mark.style {
        Style::Area(opacity) => {
            canvas.draw(&Polygon::new(thin(), mark.colour.mix(opacity).filled()))?
        }
        Style::Line(kind) | Style::Marked(kind, _) => stroke(canvas, thin(), kind, mark.colour)?,
        Style::Markers(_) => {}
    }
    if let Style::Marked(_, shape) | Style::Markers(shape) = mark.style {
        let mut seen = std::collections::HashSet::new();
        let distinct = dots
            .iter()
            .filter(|dot| seen.insert((dot.0 / size, dot.1 / size)));
        distinct
            .into_iter()
            .try_for_each(|dot| marker(canvas, shape, *dot, size, mark.colour))?;
    }
    Ok(())
}

/// Where a panel's parts go.
struct PanelArea {
    corner: Pixel,
    width: i32,
    /// From the corner down to the axes, and their height.
    head: i32,
    height: i32,
}

fn frame(canvas: &Canvas, [left, top, right, bottom]: [i32; 4]) -> DrawnPanel {
    Ok(canvas.draw(&PathElement::new(
        [
            (left, top),
            (right, top),
            (right, bottom),
            (left, bottom),
            (left, top),
        ],
        BLACK.stroke_width(4),
    ))?)
}

fn draw_key(
    canvas: &Canvas,
    heat: &Heat,
    [_, top, right, bottom]: [i32; 4],
    images: &mut String,
) -> DrawnPanel {
    let from = right + 8 * PX;
    let to = right + 19 * PX;
    *images += &heat.key().image([from, top, to, bottom])?;
    frame(canvas, [from, top, to, bottom])?;
    let scale = Scale::new(&Axis::new(&heat.label), heat.range, 6.0);
    for tick in scale.ticks() {
        let y = bottom - (f64::from(bottom - top) * scale.share(*tick)) as i32;
        stroke(canvas, vec![(to, y), (to + 3 * PX, y)], Stroke::Thin, BLACK)?;
        canvas.draw_text(
            &scale.label(*tick),
            &font(12.0, HPos::Left),
            (to + 5 * PX, y),
        )?;
    }
    Ok(canvas.draw_text(
        &heat.label,
        &font(13.0, HPos::Center).transform(FontTransform::Rotate270),
        (to + 46 * PX, (top + bottom) / 2),
    )?)
}

/// What each axis covers, and the width and the height of the plotting area.
fn spans_and_size(panel: &Panel, cell: &PanelArea) -> ([Interval; 2], [i32; 2]) {
    let width = cell.width - LEFT - RIGHT - if panel.heat.is_some() { KEY } else { 0 };
    let height = cell.height;
    let points = || panel.marks.iter().flat_map(|mark| &mark.points);
    let spans = match &panel.heat {
        Some(heat) => heat.extent,
        None => [
            scale::span(&panel.x, points().map(|(x, _)| *x)),
            scale::span(&panel.y, points().map(|(_, y)| *y)),
        ],
    };
    if !panel.true_to_shape {
        return (spans, [width, height]);
    }

    // For one scale on both axes, an image shrinks its area, and other panels widen their spans.
    let unit = (spans[0].width() / f64::from(width)).max(spans[1].width() / f64::from(height));
    match panel.heat {
        Some(_) => (
            spans,
            spans.map(|span| ((span.width() / unit) as i32).max(20 * PX)),
        ),
        None => (
            [(spans[0], width), (spans[1], height)]
                .map(|(span, size)| Interval::around(span.mid(), 0.5 * unit * f64::from(size))),
            [width, height],
        ),
    }
}

/// Both scales, with as many ticks as their labels have room for.
fn scales(panel: &Panel, spans: [Interval; 2], [width, height]: [i32; 2]) -> [Scale; 2] {
    let has_numbers = panel.x.categories.is_empty();
    let slots = f64::from(width / if has_numbers { 52 * PX } else { 40 * PX });
    let mut across = Scale::new(&panel.x, spans[0], slots.max(3.0));
    if has_numbers
        && across
            .ticks()
            .iter()
            .any(|tick| across.label(*tick).chars().count() > 6)
    {
        across = Scale::new(&panel.x, spans[0], (0.7 * slots).max(2.0));
    }
    [
        across,
        Scale::new(&panel.y, spans[1], f64::from(height / (32 * PX)).max(3.0)),
    ]
}

/// Above the plotting area, whose top left corner is given.
fn draw_legend(canvas: &Canvas, panel: &Panel, room: i32, (left, top): Pixel) -> DrawnPanel {
    let entries = legend(panel, room);
    let first_line = top - 4 * PX - LINE / 2 - entries.last().map_or(0, |(_, _, (_, y))| *y);
    for (mark, label, (x, y)) in entries {
        let (x, y) = (left + x, first_line + y);
        let ends = [(x, y), (x + 24 * PX, y)];
        let patch = [
            (x, y - 5 * PX),
            (x + 24 * PX, y - 5 * PX),
            (x + 24 * PX, y + 5 * PX),
            (x, y + 5 * PX),
        ];
        paint(
            canvas,
            mark,
            if matches!(mark.style, Style::Area(_)) {
                &patch
            } else {
                &ends
            },
            &[(x + 12 * PX, y)],
        )?;
        canvas.draw_text(&label, &font(12.5, HPos::Left), (x + 29 * PX, y))?;
    }
    Ok(())
}

fn draw_panel(
    canvas: &Canvas,
    panel: &Panel,
    caption: &str,
    cell: &PanelArea,
    images: &mut String,
) -> DrawnPanel {
    let left = cell.corner.0 + LEFT;
    let top = cell.corner.1 + cell.head;
    let (spans, [width, height]) = spans_and_size(panel, cell);
    let right = left + width;
    let bottom = top + height;
    let [across, up] = scales(panel, spans, [width, height]);
    let area = canvas
        .clone()
        .shrink((cell.corner.0, top), (LEFT + width + 1, height + BELOW + 1));
    let mut chart = ChartBuilder::on(&area)
        .y_label_area_size(LEFT)
        .x_label_area_size(BELOW)
        .build_cartesian_2d(across.clone(), up.clone())?;
    let room = width / across.ticks().len().max(1) as i32 - 4 * PX;
    let x_label = |tick: &f64| {
        if panel.x.categories.is_empty() {
            across.label(*tick)
        } else {
            fitted(&across.label(*tick), room)
        }
    };
    let y_label = |tick: &f64| up.label(*tick);
    let mut mesh = chart.configure_mesh();
    mesh.x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .label_style(font(12.0, HPos::Center))
        .set_all_tick_mark_size(4 * PX);
    mesh.axis_style(BLACK.stroke_width(4))
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(3));
    if let Some(heat) = &panel.heat {
        mesh.disable_mesh();
        *images += &heat.image([left, top, right, bottom])?;
        draw_key(canvas, heat, [left, top, right, bottom], images)?;
    }
    if !panel.is_bare {
        mesh.draw()?;
    }
    canvas.draw_text(
        &fitted(&panel.x.label, cell.width),
        &font(13.0, HPos::Center),
        ((left + right) / 2, bottom + 33 * PX),
    )?;
    let upright = font(13.0, HPos::Center).transform(FontTransform::Rotate270);
    let inset = (up
        .ticks()
        .iter()
        .map(|tick| width_of(&up.label(*tick)))
        .max()
        .unwrap_or(0)
        + 19 * PX)
        .min(LEFT - 8 * PX);
    canvas.draw_text(
        &fitted(&panel.y.label, height + BELOW),
        &upright,
        (left - inset, (top + bottom) / 2),
    )?;

    for mark in &panel.marks {
        for run in mark
            .points
            .split(|point| !(point.0.is_finite() && point.1.is_finite()))
            .filter(|run| !run.is_empty())
        {
            let pixels: Vec<Pixel> = run.iter().map(|point| chart.backend_coord(point)).collect();
            paint(canvas, mark, &pixels, &pixels)?;
        }
    }
    if !panel.is_bare {
        frame(canvas, [left, top, right, bottom])?;
    }
    for (point, text) in &panel.notes {
        canvas.draw_text(text, &font(12.0, HPos::Center), chart.backend_coord(point))?;
    }

    draw_legend(canvas, panel, cell.width - LEFT, (left, top))?;
    Ok(canvas.draw_text(
        &fitted(caption, cell.width - LEFT - 10 * PX),
        &font(13.5, HPos::Left),
        (left, cell.corner.1 + 6 * PX + LINE / 2),
    )?)
}

pub fn render(title: Option<&str>, panels: &[Panel]) -> DrawnPanel<String> {
    let (columns, width, height) = match panels.len() {
        1 if panels[0].true_to_shape => (1, 520, 380),
        1 => (1, 680, 340),
        2 | 4 => (2, 490, 320),
        3 | 5 | 6 | 9 => (3, 400, 270),
        _ => (4, 370, 230),
    };
    let caption = |index: usize| match panels.len() {
        2..=26 => format!(
            "({}) {}",
            char::from(b'a' + index as u8),
            panels[index].caption
        ),
        _ => panels[index].caption.clone(),
    };
    let mut cells = Vec::new();
    let mut bottom = title.map_or(0, |_| 30 * PX);
    for (row, own) in panels.chunks(columns).enumerate() {
        let lines = |(column, panel): (usize, &Panel)| {
            legend(panel, width * PX - LEFT)
                .last()
                .map_or(0, |entry| entry.2.1 + LINE)
                + if caption(row * columns + column).is_empty() {
                    0
                } else {
                    LINE + 2 * PX
                }
        };
        let head = 12 * PX + own.iter().enumerate().map(lines).max().unwrap_or(0);
        cells.extend((0..own.len() as i32).map(|column| PanelArea {
            corner: (column * width * PX, bottom),
            width: width * PX,
            head,
            height: height * PX,
        }));
        bottom += head + height * PX + BELOW;
    }
    let size = (columns as i32 * width * PX, bottom);
    let mut svg = String::new();
    let mut images = String::new();
    {
        let canvas =
            SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        canvas.fill(&WHITE)?;
        if let Some(title) = title {
            canvas.draw_text(
                &fitted(title, size.0 * 13 / 16),
                &font(15.0, HPos::Center),
                (size.0 / 2, 18 * PX),
            )?;
        }
        for (index, cell) in cells.iter().enumerate() {
            draw_panel(&canvas, &panels[index], &caption(index), cell, &mut images)
                .map_err(|error| error.to_string())?;
        }
        canvas.present()?;
    }
    // The first line opens the picture and the second is its background; the heat maps go on top of
    // that.
    let mut lines = svg.splitn(3, '\n').skip(1);
    let background = lines.next().unwrap_or_default();
    let rest = lines.next().unwrap_or_default();
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{}\" height=\"{}\" viewBox=\"0 0 {} {}\" \
         stroke-linejoin=\"round\">\n{background}\n{images}{}",
        size.0 / PX,
        size.1 / PX,
        size.0,
        size.1,
        rest.replace(" opacity=\"1\"", "")
    ))
}
