//! Pictures of the sets in the complex plane.

use crate::interval::Interval;
use crate::math::Complex;
use crate::plot::PlotError;
use crate::plot::drawing::colour::{
    BLACK, BLUE, Colour, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, series_colour,
};
use crate::plot::drawing::figure::{Axis, Marker, Panel, Point, Stroke, Style};
use crate::plot::results::FinishedRun;
use crate::study::plots::Plot;
use crate::table::formats::cells::Cells;

/// One worst case's rows of the `shapes` table.
struct Shapes(Vec<ShapeVertex>);

struct ShapeVertex {
    shape: String,
    /// None in a shape of the sum.
    element: Option<usize>,
    point: Complex,
}

impl Shapes {
    fn read(results: &FinishedRun, job: usize, request: usize) -> Result<Option<Self>, PlotError> {
        let rows = results.rows_of("shapes", job, request)?;
        let [elements, re, im] = ["element", "re", "im"].map(|column| rows.numbers(column));
        let vertex = |row: usize| ShapeVertex {
            shape: rows.show("shape", row, None),
            element: elements[row].is_finite().then_some(elements[row] as usize),
            point: Complex::new(re[row], im[row]),
        };
        Ok((rows.height() > 0).then(|| Self((0..rows.height()).map(vertex).collect())))
    }

    fn points(&self, wanted: impl Fn(&ShapeVertex) -> bool, shape: &str) -> Vec<Complex> {
        self.0
            .iter()
            .filter(|vertex| wanted(vertex) && vertex.shape == shape)
            .map(|vertex| vertex.point)
            .collect()
    }

    /// One element's shape, or with no element the sum's.
    fn of(&self, shape: &str, element: Option<usize>) -> Vec<Complex> {
        self.points(|vertex| vertex.element == element, shape)
    }

    /// The elements' terms laid end to end from the origin.
    fn chain(&self, shape: &str) -> Vec<Complex> {
        let sums = self
            .points(|_| true, shape)
            .into_iter()
            .scan(Complex::ZERO, |sum, term| {
                *sum += term;
                Some(*sum)
            });
        [Complex::ZERO].into_iter().chain(sums).collect()
    }
}

fn flat(points: &[Complex]) -> Vec<Point> {
    points.iter().map(|point| (point.re, point.im)).collect()
}

fn plane() -> Panel {
    Panel {
        true_to_shape: true,
        ..Panel::new(Axis::new("Real part"), Axis::new("Imaginary part"))
    }
}

fn outline(panel: &mut Panel, label: &str, stroke: Stroke, colour: Colour, points: &[Complex]) {
    panel.add(
        label,
        Style::Line(stroke),
        colour,
        flat(&[points, &points[..points.len().min(1)]].concat()),
    );
}

fn region(panel: &mut Panel, label: &str, colour: Colour, points: &[Complex]) {
    panel.add(label, Style::Area(0.3), colour, flat(points));
    outline(panel, "", Stroke::Thin, colour, points);
}

pub fn representations(
    results: &FinishedRun,
    plot: &Plot,
    job: usize,
) -> Result<Vec<Panel>, PlotError> {
    let Some(shapes) = Shapes::read(results, job, plot.request)? else {
        return Ok(Vec::new());
    };
    let mut panel = plane();
    let own = |shape: &str| shapes.of(shape, Some(plot.element));
    region(&mut panel, "Exact set", BLUE, &own("set"));
    outline(
        &mut panel,
        "Polygon",
        Stroke::Solid,
        VERMILION,
        &own("polygon"),
    );
    outline(
        &mut panel,
        "Rectangle",
        Stroke::Thin,
        GREEN,
        &own("rectangle"),
    );
    outline(&mut panel, "Circle", Stroke::Thin, BLACK, &own("circle"));
    panel.add(
        "",
        Style::Line(Stroke::Thin),
        BLACK,
        flat(&[vec![Complex::ZERO], own("nominal")].concat()),
    );
    panel.add(
        "Nominal response",
        Style::Markers(Marker::Dot),
        BLACK,
        flat(&own("nominal")),
    );
    Ok(vec![panel])
}

/// The element's signal times its channel, and the way back from a point of the product to both.
pub fn product(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let Some(shapes) = Shapes::read(results, job, plot.request)? else {
        return Ok(Vec::new());
    };
    let mut panel = plane();
    let own = |shape: &str| shapes.of(shape, Some(plot.element));
    for (label, colour, shape) in [
        ("Element, E", BLUE, "signal_set"),
        ("Channel, A", GREEN, "channel_set"),
        ("Product, E·A", VERMILION, "set"),
    ] {
        region(&mut panel, label, colour, &own(shape));
    }
    outline(
        &mut panel,
        "z / E",
        Stroke::Thin,
        BLACK,
        &own("inverse_set"),
    );
    for (label, colour, marker, shape) in [
        ("Chosen point, z", VERMILION, Marker::Up, "worst"),
        ("Its A", GREEN, Marker::Square, "channel"),
        ("Its E", BLUE, Marker::Dot, "signal"),
    ] {
        panel.add(
            "",
            Style::Line(Stroke::Thin),
            GREY,
            flat(&[vec![Complex::ZERO], own(shape)].concat()),
        );
        panel.add(label, Style::Markers(marker), colour, flat(&own(shape)));
    }
    Ok(vec![panel])
}

/// The elements' sets along the nominal sum, the set of all sums, and the worst cases on its edge.
pub fn sum(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let Some(shapes) = Shapes::read(results, job, plot.request)? else {
        return Ok(Vec::new());
    };
    let mut panel = plane();
    let chain = shapes.chain("nominal");
    let cases = results.rows("worst_cases", job)?;
    region(&mut panel, "All sums", SKY, &shapes.of("set", None));
    for (element, start) in chain.iter().enumerate().take(64) {
        let moved: Vec<Complex> = shapes
            .of("set", Some(element))
            .iter()
            .map(|point| point + start)
            .collect();
        region(
            &mut panel,
            if element == 0 { "Each element" } else { "" },
            GREEN,
            &moved,
        );
    }
    panel.add(
        "Nominal",
        Style::Marked(Stroke::Thin, Marker::Dot),
        BLACK,
        flat(&chain),
    );
    let own = cases.having("request", plot.request)?;
    let is_here = |case: &usize| {
        ["azimuth_deg", "elevation_deg"]
            .iter()
            .all(|angle| cases.number(angle, *case) == own.number(angle, 0))
    };
    for (case, colour) in (0..cases.height())
        .zip([VERMILION, PURPLE, ORANGE, GREY])
        .filter(|pair| is_here(&pair.0))
    {
        let Some(path) = Shapes::read(results, job, cases.numbers("request")[case] as usize)?
            .map(|shapes| shapes.chain("worst"))
        else {
            continue;
        };
        let (label, marker) = if cases.show("bound", case, None) == "upper" {
            ("Upper bound", Marker::Up)
        } else {
            ("Lower bound", Marker::Down)
        };
        panel.add("", Style::Line(Stroke::Thin), colour, flat(&path));
        panel.add(
            label,
            Style::Markers(marker),
            colour,
            flat(&path[path.len() - 1..]),
        );
    }
    panel.add(
        "Origin",
        Style::Markers(Marker::Diamond),
        GREY,
        vec![(0.0, 0.0)],
    );
    Ok(vec![panel])
}

/// Up to three elements' polygons and the sum's, each with the vertex whose normals hold the
/// extreme direction.
pub fn normals(results: &FinishedRun, plot: &Plot, job: usize) -> Result<Vec<Panel>, PlotError> {
    let Some(shapes) = Shapes::read(results, job, plot.request)? else {
        return Ok(Vec::new());
    };
    let along = shapes
        .of("direction", None)
        .first()
        .copied()
        .unwrap_or_default();
    let elements = (plot.element..plot.element + 3)
        .map(Some)
        .filter(|element| !shapes.of("polygon", *element).is_empty());
    let panel = |(index, element): (usize, Option<usize>)| {
        let polygon = shapes.of("polygon", element);
        let mut panel = plane();
        panel.caption =
            element.map_or("The sum".to_owned(), |element| format!("Element {element}"));
        region(
            &mut panel,
            "",
            element.map_or(SKY, |_| series_colour(2 * index % 6, 6)),
            &polygon,
        );
        panel.add("", Style::Markers(Marker::Dot), GREY, flat(&polygon));
        if let [before, vertex, after] = shapes.of("normals", element)[..] {
            let extent = |part: fn(&Complex) -> f64| {
                Interval::spanning(polygon.iter().map(part)).map_or(0.0, Interval::width)
            };
            let length = 0.35 * extent(|point| point.re).max(extent(|point| point.im));
            let fan = [
                vertex + (before - vertex) * length,
                vertex,
                vertex + (after - vertex) * length,
            ];
            panel.add(
                "Outer normals",
                Style::Line(Stroke::Thin),
                BLACK,
                flat(&fan),
            );
            panel.add(
                "Extreme direction",
                Style::Line(Stroke::Solid),
                VERMILION,
                flat(&[vertex, vertex + along * (1.3 * length)]),
            );
            panel.add(
                "Matched vertex",
                Style::Markers(Marker::Diamond),
                VERMILION,
                flat(&[vertex]),
            );
        }
        panel
    };
    Ok(elements.chain([None]).enumerate().map(panel).collect())
}
