//! Scattering parameters from Touchstone files, versions 1 and 2. Only magnitudes are kept.

use crate::import::account::{Account, extent};
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::math::{Decibels, Hertz};
use crate::quantity::suggestion::excerpt;
use crate::quantity::units::leading_number;

const MOST_PORTS: usize = 4096;

/// For a Touchstone file's name, the number of ports that it states, if any.
pub fn ports_in_name(path: &str) -> Option<Option<usize>> {
    let extension = path.rsplit_once('.')?.1.to_ascii_lowercase();
    match extension.as_str() {
        "ts" | "snp" => Some(None),
        _ => extension
            .strip_prefix('s')?
            .strip_suffix('p')?
            .parse()
            .ok()
            .map(Some),
    }
}

/// Refuses the names of other kinds of parameters, such as `.z2p`.
pub fn check_name(path: &str) -> Result<(), NetworkError> {
    let extension = path
        .rsplit_once('.')
        .map_or(String::new(), |parts| parts.1.to_ascii_uppercase());
    let ports = extension
        .strip_prefix(['Y', 'Z', 'H', 'G'])
        .and_then(|rest| rest.strip_suffix('P'));
    match ports.is_some_and(|ports| ports.parse::<usize>().is_ok()) {
        true => Err(NetworkError::NotScattering(extension[..1].to_owned())),
        false => Ok(()),
    }
}

#[derive(Debug, thiserror::Error)]
pub enum NetworkError {
    #[error("these are {0} parameters; export the network as S parameters")]
    NotScattering(String),
    #[error("unknown option `{0}`; write a line such as `# GHz S MA R 50`")]
    UnknownOption(String),
    #[error(
        "the network has {ports} ports, but the array has {elements} elements; they must match"
    )]
    OtherSize { ports: usize, elements: usize },
    #[error("the network covers {} Hz to {} Hz, and the job is at {} Hz; change `wave.frequency`", lowest.0, highest.0, frequency.0)]
    OutOfBand {
        lowest: Hertz,
        highest: Hertz,
        frequency: Hertz,
    },
    #[error("|S{},{}| is {magnitude}, and coupling must be below 1; check the format in the option line", row + 1, column + 1)]
    Amplifying {
        row: usize,
        column: usize,
        magnitude: f64,
    },
}

pub struct Network {
    ports: usize,
    /// By rising frequency, each with its matrix row by row.
    points: Vec<(Hertz, Vec<f64>)>,
}

/// What the option line and the keywords say.
struct NetworkFormat {
    ports: Option<usize>,
    hertz: f64,
    numbers: String,
    triangle: String,
    /// A two-port lists S21 before S12 unless told otherwise.
    transposed: bool,
    frequencies: Option<usize>,
    is_second_version: bool,
}

impl NetworkFormat {
    fn read_options(&mut self, line: &str) -> Result<(), NetworkError> {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            match word {
                "hz" | "khz" | "mhz" | "ghz" => {
                    self.hertz = 1e3f64.powi(
                        ["hz", "khz", "mhz", "ghz"]
                            .iter()
                            .position(|unit| *unit == word)
                            .unwrap_or(0) as i32,
                    )
                }
                "ma" | "db" | "ri" => word.clone_into(&mut self.numbers),
                "s" => {}
                "r" => drop(words.next()),
                "y" | "z" | "h" | "g" => {
                    return Err(NetworkError::NotScattering(word.to_uppercase()));
                }
                _ if leading_number(word).is_some() => {}
                _ => {
                    return Err(NetworkError::UnknownOption(excerpt(word, 20)));
                }
            }
        }
        Ok(())
    }

    /// The row and column of each entry, in the file's order.
    fn entries(&self, ports: usize) -> impl Iterator<Item = (usize, usize)> {
        let all = (0..ports * ports).map(move |index| (index / ports, index % ports));
        let kept = all.filter(|(row, column)| match self.triangle.as_str() {
            "lower" => column <= row,
            "upper" => column >= row,
            _ => true,
        });
        kept.map(move |(row, column)| {
            if ports == 2 && self.transposed {
                (column, row)
            } else {
                (row, column)
            }
        })
    }
}

/// A number of the data, and its place.
#[derive(Clone, Copy)]
struct DataNumber {
    value: f64,
    line: u32,
    starts_line: bool,
}

impl NetworkFormat {
    /// Takes in one of version 2's keywords. Those that say nothing of the magnitudes are passed over.
    fn read_keyword(&mut self, keyword: &str, value: &str) -> Result<(), String> {
        let count = || {
            value.parse().map(Some).map_err(|_| {
                format!(
                    "`{}` is not a count; give a whole number",
                    excerpt(value, 20)
                )
            })
        };
        self.is_second_version = true;
        match keyword {
            "number of ports" => self.ports = count()?,
            "number of frequencies" => self.frequencies = count()?,
            "two-port data order" if ["12_21", "21_12"].contains(&value) => {
                self.transposed = value == "21_12"
            }
            "two-port data order" => {
                return Err(
                    "the two-port data order is `12_21` or `21_12`; write one of them".to_owned(),
                );
            }
            "matrix format" if ["full", "lower", "upper"].contains(&value) => {
                value.clone_into(&mut self.triangle)
            }
            "matrix format" => {
                return Err("the matrix format is `Full`, `Lower` or `Upper`".to_owned());
            }
            "mixed-mode order" => {
                return Err(
                    "mixed-mode parameters do not describe elements; export single-ended ones"
                        .to_owned(),
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// The magnitudes row by row, from one frequency's pairs of numbers.
    fn matrix(&self, ports: usize, numbers: &[DataNumber]) -> Vec<f64> {
        let mut matrix = vec![0.0; ports * ports];
        for ((row, column), [first, second]) in self.entries(ports).zip(numbers.as_chunks().0) {
            matrix[row * ports + column] = match self.numbers.as_str() {
                "db" => Decibels(first.value).amplitude(),
                "ri" => first.value.hypot(second.value),
                _ => first.value.abs(),
            };
            if self.triangle != "full" {
                matrix[column * ports + row] = matrix[row * ports + column];
            }
        }
        matrix
    }
}

/// What the file says of its format, and all numbers of its data.
fn read_lines(
    file: &DataFile,
    ports: Option<usize>,
) -> Result<(NetworkFormat, Vec<DataNumber>), FileError> {
    let mut form = NetworkFormat {
        ports,
        hertz: 1e9,
        numbers: "ma".to_owned(),
        triangle: "full".to_owned(),
        transposed: true,
        frequencies: None,
        is_second_version: false,
    };
    let mut has_options = false;
    let mut in_data = true;
    let mut numbers = Vec::new();
    for (line, text) in (1..).zip(file.text.lines()) {
        let text = text
            .split('!')
            .next()
            .unwrap_or_default()
            .trim()
            .to_lowercase();
        if let Some(options) = text.strip_prefix('#') {
            if !std::mem::replace(&mut has_options, true) {
                form.read_options(options)
                    .map_err(|why| file.error_at(line, why))?;
            }
        } else if let Some((keyword, value)) =
            text.strip_prefix('[').and_then(|rest| rest.split_once(']'))
        {
            in_data = keyword.trim() == "network data";
            form.read_keyword(keyword.trim(), value.trim())
                .map_err(|why| file.error_at(line, why))?;
        } else if in_data {
            for (place, word) in text.split_whitespace().enumerate() {
                let value = match leading_number(&word.replace(',', ".")) {
                    Some((value, "")) => value,
                    _ if word == "-inf" => -400.0,
                    _ => {
                        return Err(file.error_at(
                            line,
                            format!(
                                "`{}` is not a number; start remarks with `!`",
                                excerpt(word, 20)
                            ),
                        ));
                    }
                };
                numbers.push(DataNumber {
                    value,
                    line: line as u32,
                    starts_line: place == 0,
                });
            }
        }
    }
    if !has_options {
        return Err(file.error("the option line is missing, so the unit and format are unknown; add one such as `# GHz S MA R 50`"));
    }
    Ok((form, numbers))
}

pub fn read(file: &DataFile, ports: Option<usize>) -> Result<Network, FileError> {
    let (form, numbers) = read_lines(file, ports)?;
    let Some(ports) = form.ports.filter(|ports| (1..=MOST_PORTS).contains(ports)) else {
        return Err(file.error(format!("cannot tell the number of ports (1 to {MOST_PORTS}); name the file as in `.s4p`, or add `[Number of Ports]`")));
    };

    // Each record is a frequency and a pair of numbers for each entry.
    let size = 1 + 2 * if form.triangle == "full" {
        ports * ports
    } else {
        ports * (ports + 1) / 2
    };
    let mut points: Vec<(Hertz, Vec<f64>)> = Vec::new();
    for record in numbers.chunks(size) {
        let first = record[0];
        let frequency = Hertz(first.value * form.hertz);
        let falls = points.last().is_some_and(|(last, _)| frequency <= *last);
        // In version 1, a two-port's noise data starts where the frequency stops rising.
        let on_first_line = record
            .iter()
            .filter(|number| number.line == first.line)
            .count();
        if falls && ports == 2 && !form.is_second_version && on_first_line == 5 {
            break;
        }
        if record.len() < size || !first.starts_line || falls {
            return Err(file.error_at(first.line as usize, format!("expected a higher frequency and {} numbers for {ports} ports here; check the number of ports, and for missing values", size - 1)));
        }
        points.push((frequency, form.matrix(ports, &record[1..])));
    }
    if points.is_empty()
        || form
            .frequencies
            .is_some_and(|stated| stated != points.len())
    {
        return Err(file.error(format!(
            "the file holds {} of its frequencies; export it again in full",
            points.len()
        )));
    }
    let band = Interval::spanning(points.iter().map(|point| point.0.0)).unwrap_or_default();
    file.account(Account {
        format: format!(
            "Touchstone, version {}",
            if form.is_second_version { 2 } else { 1 }
        ),
        columns: vec![format!(
            "the frequency, then S parameters as {}, of which the magnitudes count",
            form.numbers.to_uppercase()
        )],
        holds: format!(
            "{ports} ports at {} frequencies, {}",
            points.len(),
            extent(band, " Hz")
        ),
        ..Account::default()
    });
    Ok(Network { ports, points })
}

impl Network {
    /// The magnitudes off the diagonal, linear between the two nearest frequencies.
    pub fn at(&self, frequency: Hertz, elements: usize) -> Result<Vec<Vec<f64>>, NetworkError> {
        if self.ports != elements {
            return Err(NetworkError::OtherSize {
                ports: self.ports,
                elements,
            });
        }
        let lowest = self.points[0].0;
        let highest = self.points[self.points.len() - 1].0;
        if frequency < lowest * (1.0 - 1e-9) || frequency > highest * (1.0 + 1e-9) {
            return Err(NetworkError::OutOfBand {
                lowest,
                highest,
                frequency,
            });
        }
        let next = self
            .points
            .partition_point(|point| point.0 < frequency)
            .min(self.points.len() - 1);
        let below = &self.points[next.saturating_sub(1)];
        let above = &self.points[next];
        let share = if next == 0 {
            1.0
        } else {
            ((frequency - below.0).0 / (above.0 - below.0).0).min(1.0)
        };
        let entry = |row: usize, column: usize| match below.1[row * elements + column]
            * (1.0 - share)
            + above.1[row * elements + column] * share
        {
            _ if row == column => Ok(0.0),
            magnitude if magnitude < 1.0 => Ok(magnitude),
            magnitude => Err(NetworkError::Amplifying {
                row,
                column,
                magnitude,
            }),
        };
        (0..elements)
            .map(|row| (0..elements).map(|column| entry(row, column)).collect())
            .collect()
    }
}
