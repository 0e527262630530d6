//! The study file's JSON Schema, made from the table of keys.

use super::key;
use serde_json::{Map, Value, json};

use super::key_id::{ANY_NAME, NAME_PATTERN, NAMED_BLOCK};
use super::keys::{self, DeclaredKey, FORMAT_VERSION, KEYS};
use super::kind::Kind;
use crate::quantity::units::Dimension;
use crate::study::plots::{self, Overlay, Subject};
use crate::study::values::entries;
use crate::study::values::value;

fn object(properties: impl IntoIterator<Item = (impl Into<String>, Value)>) -> Value {
    let (named, properties): (Map<String, Value>, Map<String, Value>) = properties
        .into_iter()
        .map(|(name, schema)| (name.into(), schema))
        .partition(|(name, _): &(String, Value)| name.contains(ANY_NAME));
    let mut object =
        json!({"type": "object", "properties": properties, "additionalProperties": false});
    if !named.is_empty() {
        object["patternProperties"] = named
            .into_iter()
            .map(|(path, schema)| (with_any_name(&path), schema))
            .collect();
    }
    object
}

/// The pattern for a path that holds a name of the user's.
fn with_any_name(path: &str) -> String {
    format!(
        "^{}$",
        path.replace('.', r"\.").replace(ANY_NAME, NAME_PATTERN)
    )
}

fn needing(mut schema: Value, required: &[&str]) -> Value {
    schema["required"] = json!(required);
    schema
}

fn list(item: &Value) -> Value {
    json!({"type": "array", "items": item})
}

fn one_or_list(item: Value) -> Value {
    json!({"anyOf": [item, list(&item)]})
}

fn or_null(schema: Value) -> Value {
    json!({"anyOf": [schema, {"type": "null"}]})
}

fn described(mut schema: Value, about: &str) -> Value {
    schema["description"] = about.into();
    schema
}

/// JSON Schema's patterns have no flag for letter case.
fn any_case(word: &str) -> String {
    let letter = |letter: char| match letter.is_alphabetic() && letter != 'µ' && letter != 'º' {
        true => format!("[{}{}]", letter.to_lowercase(), letter.to_uppercase()),
        false => letter.to_string(),
    };
    word.chars().map(letter).collect()
}

/// The list serves completion, and the pattern takes any letter case as the program does.
fn words(words: &[&str]) -> Value {
    let escaped: Vec<String> = words
        .iter()
        .map(|word| any_case(word).replace('.', r"\.").replace('|', r"\|"))
        .collect();
    json!({"anyOf": [{"enum": words}, {"type": "string", "pattern": format!("^({})$", escaped.join("|"))}]})
}

fn quantity(dimension: Dimension) -> Value {
    quantity_ending(dimension, "")
}

fn quantity_ending(dimension: Dimension, ending: &str) -> Value {
    let units: Vec<String> = dimension.unit_names().map(any_case).collect();
    let light = if dimension == Dimension::Speed {
        format!("|^{}$", any_case("light"))
    } else {
        String::new()
    };
    let pattern = format!(
        r"^\s*(±|\+/?-)?\s*[-+−–]?(\d+\.?\d*|\.\d+)([eE][-+−]?\d+)?\s*({})?\s*{ending}\s*${light}",
        units.join("|")
    );
    json!({"type": ["number", "string"], "pattern": pattern, "examples": [dimension.example()]})
}

fn pair(item: Value) -> Value {
    json!({"type": "array", "items": item, "minItems": 2, "maxItems": 2})
}

/// A key's value, apart from the keys below it.
fn own(kind: Kind) -> Option<Value> {
    let angle = || quantity(Dimension::Angle);
    let lengths = || ["x", "y", "z"].map(|key| (key, quantity(Dimension::Length)));
    let bearing = || json!({"anyOf": [angle(), needing(object([("azimuth", angle()), ("elevation", angle())]), &["azimuth"]), object(lengths())]});
    Some(match kind {
        Kind::Group => return None,
        Kind::Flag => {
            json!({"anyOf": [{"type": "boolean"}, words(&["true", "false", "yes", "no", "on", "off"])]})
        }
        Kind::Whole(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Kind::Wholes(least) => one_or_list(json!({"type": "integer", "minimum": least})),
        Kind::Word(choices) => words(choices),
        Kind::Words(choices) if choices().contains(&"null") => {
            one_or_list(or_null(words(&choices())))
        }
        Kind::Words(choices) => one_or_list(words(&choices())),
        Kind::Weights => {
            one_or_list(json!({"type": ["number", "string"], "examples": [0.5, "0.3-0.4j"]}))
        }
        Kind::Text | Kind::Label => json!({"type": ["string", "number"]}),
        Kind::Unit(dimension) => words(&dimension.unit_names().collect::<Vec<_>>()),
        Kind::One(amount) | Kind::HalfWidth(amount) => quantity(amount.dimension),
        Kind::Count => quantity(Dimension::Share),
        Kind::Bandwidth => {
            json!({"anyOf": [quantity(Dimension::Share), quantity(Dimension::Frequency)]})
        }
        Kind::Gain => quantity(Dimension::Gain),
        Kind::Indices => one_or_list(json!({"type": "integer", "minimum": 0})),
        Kind::Several(amount) => one_or_list(quantity(amount.dimension)),
        Kind::LevelOr(choices) => json!({"anyOf": [quantity(Dimension::Level), words(choices)]}),
        Kind::Error(amount) | Kind::ErrorByFrequency(amount) => {
            let map = |keys: &[&str], needed: usize| {
                needing(
                    object(keys.iter().map(|key| (*key, quantity(amount.dimension)))),
                    &keys[..needed],
                )
            };
            let one = quantity_ending(amount.dimension, &format!("({})?", any_case("rms")));
            let entry = json!({"anyOf": [one, map(&["min", "max"], 2), map(&["sigma", "limit", "mean"], 1)]});
            match kind {
                Kind::Error(_) => json!({"anyOf": [one, list(&entry)]}),
                _ => json!({"type": "object", "additionalProperties": entry}),
            }
        }
        Kind::Rolloff => json!({"anyOf": [words(&["none"]), pair(angle())]}),
        Kind::Positions => list(
            &json!({"type": "array", "items": quantity(Dimension::Length), "minItems": 2, "maxItems": 3}),
        ),
        Kind::Backtrack => {
            let targets: Vec<&str> = entries::targets()
                .into_iter()
                .map(|(word, _)| word)
                .collect();
            let at = json!({"anyOf": [words(&targets), bearing()]});
            one_or_list(needing(
                object([("at", at), ("bound", words(&["upper", "lower"]))]),
                &["at"],
            ))
        }
        Kind::Across => json!({"$ref": "#/properties/sweep"}),
        Kind::Probes => {
            let keys = [
                ("azimuth", angle()),
                ("elevation", angle()),
                ("component", words(entries::COMPONENTS)),
            ];
            one_or_list(
                json!({"anyOf": [angle(), needing(object(keys), &["azimuth"]), object(lengths())]}),
            )
        }
        Kind::AngleOrLengths => {
            json!({"anyOf": [angle(), one_or_list(quantity(Dimension::Length))]})
        }
        Kind::Interferers => {
            let keys = [
                ("azimuth", angle()),
                ("elevation", angle()),
                ("level", own(Kind::One(key::OVER_NOISE))?),
            ];
            one_or_list(needing(object(keys), &["azimuth", "level"]))
        }
        Kind::Mask => {
            let one_or_two = |item: Value| json!({"anyOf": [item, pair(item.clone())]});
            let zone = ["azimuth", "elevation", "off_axis"].map(|key| (key, one_or_two(angle())));
            let limits =
                ["max", "min"].map(|key| (key, one_or_two(json!({"anyOf": [quantity(Dimension::Directivity), quantity(Dimension::Power)]}))));
            let mut entry = object(
                zone.into_iter()
                    .chain(lengths().map(|(key, length)| (key, one_or_two(length))))
                    .chain(limits)
                    .chain([
                        ("slope", words(&["linear", "log"])),
                        ("yield", own(Kind::Flag)?),
                        ("component", words(entries::COMPONENTS)),
                    ]),
            );
            entry["oneOf"] = json!([{"required": ["max"]}, {"required": ["min"]}]);
            one_or_list(entry)
        }
        Kind::Sources => one_or_list(json!({"anyOf": [
            {"enum": value::source_names().into_iter().map(|name| name.0).collect::<Vec<_>>()},
            {"type": "string", "pattern": with_any_name(&format!("{NAMED_BLOCK}.{ANY_NAME}"))},
            {"type": "string", "pattern": with_any_name(&format!("{}{NAMED_BLOCK}.{ANY_NAME}", keys::UNDER_TRANSMIT))},
        ]})),
    })
}

fn reference(key: &DeclaredKey) -> Value {
    json!({"$ref": format!("#/definitions/{}", key.path), "description": key.about})
}

/// Every key below a path, by its dotted name from there.
fn below(path: &str) -> impl Iterator<Item = (String, Value)> {
    KEYS.iter().filter_map(move |key| {
        Some((
            if path.is_empty() {
                &key.path
            } else {
                crate::study::syntax::edit::below(&key.path, path)?
            }
            .to_owned(),
            reference(key),
        ))
    })
}

fn definition(key: &DeclaredKey) -> Value {
    let inner = keys::children(&key.path)
        .next()
        .map(|_| object(below(&key.path)));
    let forms: Vec<Value> = own(key.kind)
        .into_iter()
        .chain(inner)
        .chain([json!({"type": "null"})])
        .collect();
    json!({"description": key.about, "anyOf": forms})
}

/// A list of the key's values, a range of them, or a map that leads on to keys below.
fn swept(key: &DeclaredKey) -> Value {
    let range = key.kind.dimension().map(|dimension| {
        let ends = ["from", "to", "step"].map(|part| (part, quantity(dimension)));
        let spread = [
            ("points", json!({"type": "integer", "minimum": 1})),
            ("spacing", words(&["linear", "log"])),
        ];
        needing(object(ends.into_iter().chain(spread)), &["from", "to"])
    });
    let nested: Vec<(&str, Value)> = keys::children(&key.path)
        .map(|(name, child)| (name, swept_reference(child)))
        .collect();
    let forms: Vec<Value> = [list(&reference(key))]
        .into_iter()
        .chain(range)
        .chain((!nested.is_empty()).then(|| object(nested)))
        .collect();
    json!({"anyOf": forms})
}

fn swept_reference(key: &DeclaredKey) -> Value {
    json!({"$ref": format!("#/definitions/sweep.{}", key.path), "description": key.about})
}

fn plot() -> Value {
    let index = || json!({"type": "integer", "minimum": 0});
    let schema = |name: &str| match name {
        "kind" => one_or_list(words(Subject::WORDS)),
        "show" => one_or_list(words(Overlay::WORDS)),
        "jobs" => one_or_list(index()),
        "request" | "element" => index(),
        "y" => one_or_list(json!({"type": "string"})),
        "floor" => quantity(Dimension::Level),
        "at" => quantity(Dimension::Angle),
        _ => json!({"type": ["string", "number"]}),
    };
    needing(
        object(plots::KEYS.map(|(name, about)| (name, described(schema(name), about)))),
        &["kind"],
    )
}

pub fn schema() -> Value {
    let tracks = || {
        KEYS.iter()
            .map(|key| (key.path.clone(), swept_reference(key)))
    };
    let text = || json!({"type": ["string", "number"]});
    let zip = described(one_or_list(object(tracks())), "Keys that advance together.");
    let whole = [
        (
            "version",
            described(
                json!({"type": "integer", "minimum": 1, "maximum": FORMAT_VERSION}),
                "The study format's version.",
            ),
        ),
        (
            "name",
            described(
                text(),
                "Names the output folder; by default, the file's stem.",
            ),
        ),
        ("description", described(text(), "Shown in the report.")),
        (
            "cases",
            described(
                or_null(
                    json!({"type": "object", "additionalProperties": or_null(object(below("")))}),
                ),
                "Each case's name, and its changes to the study.",
            ),
        ),
        (
            "sweep",
            described(
                or_null(object(tracks().chain([("zip".to_owned(), zip)]))),
                "Keys to vary, each with a list or a range.",
            ),
        ),
        (
            "plots",
            described(
                or_null(one_or_list(plot())),
                "The figures that `iastudy plot` draws.",
            ),
        ),
    ];
    let mut schema = object(
        whole
            .into_iter()
            .map(|(name, schema)| (name.to_owned(), schema))
            .chain(below("")),
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "iastudy study".into();
    schema["definitions"] = KEYS
        .iter()
        .flat_map(|key| {
            [
                (key.path.clone(), definition(key)),
                (format!("sweep.{}", key.path), swept(key)),
            ]
        })
        .collect();
    schema
}
