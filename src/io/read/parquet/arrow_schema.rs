//! Which columns are ordered categories. Only the Arrow schema in a file's metadata says so.
//!
//! That is a FlatBuffer, of which a few fields are read. Arrow's own crates take long to compile.

use base64::prelude::{BASE64_STANDARD, Engine};

pub(super) enum Order {
    /// That of the column's dictionary, as Arrow writes it.
    Stored,
    /// Polars lists an Enum's categories.
    Listed(Vec<String>),
}

/// The names of the ordered columns. The numbers are the fields' in Arrow's `Schema.fbs`.
pub(super) fn orders(encoded: &str) -> Option<Vec<(String, Order)>> {
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    // The message follows its length, which newer writers put after a marker.
    let start = if bytes.starts_with(&[0xff; 4]) { 8 } else { 4 };
    let schema = Place { bytes: &bytes, at: start }.follow()?.child(2)?;
    let order = |field: Place| {
        let is_enum =
            |pair: &Place| pair.text(0).is_some_and(|key| key.starts_with("_PL_ENUM_VALUES"));
        let listed = field.items(6).find(is_enum).and_then(|pair| categories(pair.text(1)?));
        let is_ordered = || field.child(4)?.field(2)?.read().filter(|&flag| flag != [0]);
        let order = listed.map(Order::Listed).or_else(|| is_ordered().map(|_| Order::Stored))?;
        Some((field.text(0)?.trim().into(), order))
    };
    Some(schema.items(1).filter_map(order).collect())
}

/// From `5;never6;rarely`.
fn categories(mut text: &str) -> Option<Vec<String>> {
    let mut all = Vec::new();
    while let Some((length, rest)) = text.split_once(';') {
        let word;
        (word, text) = rest.split_at_checked(length.parse().ok()?)?;
        all.push(word.trim().into());
    }
    Some(all)
}

#[derive(Clone, Copy)]
struct Place<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Place<'a> {
    fn read<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn moved(self, by: i64) -> Option<Self> {
        Some(Self { at: usize::try_from(self.at as i64 + by).ok()?, ..self })
    }

    fn follow(self) -> Option<Self> {
        self.moved(u32::from_le_bytes(self.read()?).into())
    }

    /// Of the table that starts here.
    fn field(self, number: i64) -> Option<Self> {
        let offsets = self.moved(-i64::from(i32::from_le_bytes(self.read()?)))?;
        let short = |at| Some(i64::from(u16::from_le_bytes(offsets.moved(at)?.read()?)));
        let at = Some(4 + 2 * number).filter(|&at| Some(at) < short(0))?;
        self.moved(short(at).filter(|&offset| offset > 0)?)
    }

    fn child(self, number: i64) -> Option<Self> {
        self.field(number)?.follow()
    }

    /// Where a vector's items start, and their number.
    fn vector(self, number: i64) -> Option<(Self, usize)> {
        let start = self.child(number)?;
        Some((start.moved(4)?, u32::from_le_bytes(start.read()?) as usize))
    }

    fn text(self, number: i64) -> Option<&'a str> {
        let (start, length) = self.vector(number)?;
        str::from_utf8(self.bytes.get(start.at..)?.get(..length)?).ok()
    }

    fn items(self, number: i64) -> impl Iterator<Item = Self> {
        self.vector(number).into_iter().flat_map(|(start, length)| {
            (0..length as i64).map_while(move |k| start.moved(4 * k)?.follow())
        })
    }
}
