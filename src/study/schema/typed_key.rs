//! A key together with the type of its value, so that no key can be read as something that it is not.

use std::marker::PhantomData;
use std::sync::Arc;

use strum::VariantNames;

use super::kind::Kind;
use crate::math::Metres;
use crate::quantity::amount::Amount;
use crate::quantity::units::{Dimension, Unit};

/// The type of a key that only holds other keys.
pub struct Block;

/// A word that is handed on as it is written.
#[derive(Clone, Copy, PartialEq)]
pub struct Word(pub &'static str);

/// A list, or one number as a list of one.
pub type Numbers = Arc<[f64]>;

pub struct Key<T> {
    pub path: &'static str,
    value: PhantomData<fn() -> T>,
}

impl<T> Key<T> {
    pub const fn new(path: &'static str) -> Self {
        Self {
            path,
            value: PhantomData,
        }
    }

    /// The last part of the path.
    pub fn name(self) -> &'static str {
        self.path.rsplit('.').next().unwrap_or(self.path)
    }
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T> AsRef<str> for Key<T> {
    fn as_ref(&self) -> &str {
        self.path
    }
}

impl<T> std::fmt::Display for Key<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.path)
    }
}

/// A kind whose values can be read as a `T`. Only the functions below make one.
pub struct KindOf<T>(pub Kind, PhantomData<T>);

macro_rules! kinds {
    ($($name:ident($($argument:ident: $of:ty),*) -> $type:ty = $kind:expr;)*) => {$(
        pub const fn $name($($argument: $of),*) -> KindOf<$type> {
            KindOf($kind, PhantomData)
        }
    )*};
}

kinds! {
    block() -> Block = Kind::Group;
    flag() -> bool = Kind::Flag;
    whole(least: u64, most: u64) -> usize = Kind::Whole(least, most);
    number(amount: Amount) -> f64 = Kind::One(amount);
    length(amount: Amount) -> Metres = Kind::One(amount);
    several(amount: Amount) -> Numbers = Kind::Several(amount);
    wholes(least: u64) -> Numbers = Kind::Wholes(least);
    indices() -> Numbers = Kind::Indices;
    word(words: &'static [&'static str]) -> Word = Kind::Word(words);
    text() -> &'static str = Kind::Text;
    label() -> &'static str = Kind::Label;
    unit(dimension: Dimension) -> Unit = Kind::Unit(dimension);
}

/// One of an enum's words.
pub const fn choice<T: VariantNames>() -> KindOf<T> {
    KindOf(Kind::Word(T::VARIANTS), PhantomData)
}

/// For a key whose value has several forms, which its reader tells apart.
pub const fn any<T>(kind: Kind) -> KindOf<&'static T> {
    KindOf(kind, PhantomData)
}
