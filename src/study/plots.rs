//! The `plots` list: which figures `iastudy plot` draws.

use serde::{Deserialize, Serialize};

use super::diagnostics::problem::{Origin, Problem};
use super::schema::keys;
use super::syntax::node::Node;
use super::values::scalar;
use crate::quantity::amount;

macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub enum $name {
            $(#[serde(rename = $word)] $variant),*
        }

        impl $name {
            pub const WORDS: &[&str] = &[$($word),*];

            fn read(node: &Node) -> Result<Self, Problem> {
                Ok([$(Self::$variant),*][scalar::choice(node, Self::WORDS)?])
            }
        }
    };
}

words!(
    /// What a panel, or a few that belong together, shows.
    Subject {
        Bounds = "bounds",
        Compare = "compare",
        Polar = "polar",
        Cuts = "cuts",
        OffAxis = "off_axis",
        Sweep = "sweep",
        Array = "array",
        Summary = "summary",
        ElementPattern = "directivity",
        Representations = "representations",
        Product = "product",
        Sum = "sum",
        Normals = "normals",
        Element = "element", Weights = "weights", Errors = "errors",
        Coupling = "coupling",
        Density = "density", Distribution = "distribution",
        Fields = "fields",
        Distortions = "distortions",
    }
);

words!(
    /// What is drawn over the bounds.
    Overlay {
        Approx = "approx",
        Expected = "expected",
        MonteCarlo = "monte_carlo",
        WorstCases = "worst_cases",
        Psll = "psll",
    }
);

impl Subject {
    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize]
    }

    /// Whether it is drawn from the `shapes` table.
    pub fn has_shapes(self) -> bool {
        matches!(
            self,
            Self::Representations | Self::Product | Self::Sum | Self::Normals
        )
    }

    /// Whether its table is written only for the jobs that the plot names, or else for job 0.
    pub fn is_planned(self) -> bool {
        self.has_shapes() || matches!(self, Self::ElementPattern | Self::Element | Self::Fields)
    }

    pub fn needs_worst_case(self) -> bool {
        self.has_shapes()
            || matches!(
                self,
                Self::Errors | Self::Coupling | Self::Fields | Self::Distortions
            )
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    /// The file's name, without `.svg`.
    pub name: String,
    pub title: Option<String>,
    pub subjects: Vec<Subject>,
    /// Empty for the subject's own choice.
    pub jobs: Vec<usize>,
    pub request: usize,
    pub element: usize,
    pub x: Option<String>,
    pub y: Vec<String>,
    pub show: Vec<Overlay>,
    pub floor_db: Option<f64>,
    /// The angle at which a directivity plot marks the tilt interval.
    pub at_deg: Option<f64>,
}

impl Plot {
    /// The jobs of a subject that draws one job at a time.
    pub fn jobs_or_first(&self) -> &[usize] {
        if self.jobs.is_empty() {
            &[0]
        } else {
            &self.jobs
        }
    }
}

/// Each key of a plot, with what it means.
pub const KEYS: [(&str, &str); 11] = [
    (
        "kind",
        "What to draw; a list gives one figure with several panels.",
    ),
    ("name", "The file's name."),
    ("title", "A heading over the figure."),
    ("jobs", "The job, or list of jobs, to draw."),
    ("request", "Which entry of `backtrack` to draw, from 0."),
    ("element", "Which element to draw, from 0."),
    ("x", "For `summary`: the column along the horizontal axis."),
    (
        "y",
        "For `summary`: the column, or list of columns, to draw.",
    ),
    ("show", "For `bounds`: what to draw over them."),
    ("floor", "The lowest level on the axis."),
    (
        "at",
        "For `directivity`: the angle at which to mark the tilt interval.",
    ),
];

/// Whether Windows takes this name for a device, as it does whatever follows a dot.
fn is_device(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end()
        .to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul"].contains(&stem.as_str())
        || port.is_some_and(|port| port.chars().count() == 1 && "0123456789¹²³".contains(port))
}

/// Any text as one file name that is harmless on every system.
pub fn file_name(text: &str) -> String {
    let harmless = |letter: char| letter.is_alphanumeric() || " -_.,+=()".contains(letter);
    let name: String = text
        .trim()
        .chars()
        .take(60)
        .map(|letter| if harmless(letter) { letter } else { '_' })
        .collect();
    if name.is_empty()
        || name.starts_with(['.', '-'])
        || name.ends_with(['.', ' '])
        || is_device(&name)
    {
        format!("_{name}_")
    } else {
        name
    }
}

pub(super) fn read(node: Option<&Node>) -> Result<Vec<(Plot, Origin)>, Problem> {
    let mut plots: Vec<(Plot, Origin)> = Vec::new();
    for node in node.map_or(&[][..], Node::items) {
        node.only(&KEYS.map(|key| key.0))?;
        let list = |key: &str| node.get(key).map_or(&[][..], Node::items).iter();
        let index = |node: &Node| Ok(scalar::whole(node, 0, keys::MOST_JOBS as u64)? as usize);
        let subjects: Vec<Subject> = node
            .need("kind")?
            .items()
            .iter()
            .map(Subject::read)
            .collect::<Result<_, _>>()?;
        let Some(first) = subjects.first().filter(|_| subjects.len() <= 12) else {
            return Err(node.problem("give a plot from 1 to 12 kinds"));
        };
        let is_taken = |name: &str| {
            plots
                .iter()
                .any(|known| known.0.name.to_lowercase() == name.to_lowercase())
        };
        let name = match node.get("name").map(Node::text).transpose()? {
            Some(name) => file_name(name.trim_end_matches(".svg")),
            None if is_taken(first.word()) => format!("{}_{}", first.word(), plots.len()),
            None => first.word().to_owned(),
        };
        if is_taken(&name) {
            return Err(node.problem(format!(
                "two plots would be written to `{name}.svg`; give each its own `name`"
            )));
        }
        let plot = Plot {
            name,
            subjects,
            title: node.get("title").map(Node::text).transpose()?,
            jobs: list("jobs").map(index).collect::<Result<_, _>>()?,
            request: node.get("request").map(index).transpose()?.unwrap_or(0),
            element: node.get("element").map(index).transpose()?.unwrap_or(0),
            x: node.get("x").map(Node::text).transpose()?,
            y: list("y").map(Node::text).collect::<Result<_, _>>()?,
            show: list("show").map(Overlay::read).collect::<Result<_, _>>()?,
            floor_db: node
                .get("floor")
                .map(|node| amount::DECIBELS.read(node, None))
                .transpose()?
                .map(|floor| -floor.abs()),
            at_deg: node
                .get("at")
                .map(|node| {
                    amount::amount(crate::quantity::units::Dimension::Angle, -180.0, 180.0)
                        .read(node, None)
                })
                .transpose()?,
        };
        plots.push((plot, node.origin));
    }
    Ok(plots)
}
