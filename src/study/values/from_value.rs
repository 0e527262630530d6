//! From a key's value to the type that the key declares.

use std::sync::Arc;

use super::value::Value;
use crate::analysis::job::questions::{Dbi, GainAt};
use crate::analysis::search::mainlobe::definition::{Centre, Shape};
use crate::array::Broadside;
use crate::array::taper::weighting::{WindowAxis, WindowLayout};
use crate::math::Metres;
use crate::quantity::units::Unit;
use crate::study::schema::typed_key::{Numbers, Word};
use crate::study::schema::words::Choice;

pub trait FromValue<'a>: Sized {
    /// None if the value is of another kind. The value's range was checked when the study was read.
    fn from_value(value: &'a Value) -> Option<Self>;
}

macro_rules! from_value {
    ($($type:ty: $($pattern:pat => $result:expr),+;)*) => {$(
        impl<'a> FromValue<'a> for $type {
            fn from_value(value: &'a Value) -> Option<Self> {
                match value { $($pattern => Some($result),)+ _ => None }
            }
        }
    )*};
}

from_value! {
    bool: Value::Flag(flag) => *flag;
    f64: Value::Number(number) => *number;
    usize: Value::Number(number) => *number as usize;
    Metres: Value::Number(number) => Metres(*number);
    Numbers: Value::Number(number) => Arc::new([*number]), Value::Numbers(numbers) => Arc::clone(numbers);
    Word: Value::Word(word) => Word(word);
    &'a str: Value::Text(text) => text;
    Unit: Value::Unit(unit) => *unit;
}

impl<'a> FromValue<'a> for &'a Value {
    fn from_value(value: &'a Value) -> Option<Self> {
        Some(value)
    }
}

impl<T: Choice> FromValue<'_> for T {
    fn from_value(value: &Value) -> Option<Self> {
        Word::from_value(value)?.0.parse().ok()
    }
}

// These enums of the lower layers are written as one word too.
impl Choice for Broadside {}
impl Choice for WindowLayout {}
impl Choice for Shape {}
impl Choice for WindowAxis {}
impl Choice for Centre {}
impl Choice for GainAt {}
impl Choice for Dbi {}
