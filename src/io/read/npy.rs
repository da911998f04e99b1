//! Reading NumPy's .npy format.

use ndarray::Array2;

use super::elements::{Element, Kind};
use super::error::{Result, excerpt, refuse};
use crate::io::write::NPY_MAGIC;

struct Header {
    element: Element,
    by_column: bool,
    shape: Vec<usize>,
    length: usize,
}

pub(super) fn read(bytes: &[u8]) -> Result<Array2<f64>> {
    let header = header(bytes)?;
    let shape = match header.shape[..] {
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        ref shape => refuse!("the array has shape {shape:?}; save one with two dimensions"),
    };
    header.element.matrix(&bytes[header.length..], shape, header.by_column)
}

/// Whether these first bytes of a file announce numbers in several rows and columns.
pub(super) fn is_matrix(start: &[u8]) -> bool {
    header(start).is_ok_and(|header| matches!(header.shape[..], [(2..), (2..)]))
}

fn header(bytes: &[u8]) -> Result<Header> {
    let (start, length) = match bytes.strip_prefix(NPY_MAGIC) {
        Some(&[1, _, a, b, ..]) => (10, usize::from(u16::from_le_bytes([a, b]))),
        Some(&[2 | 3, _, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        Some(&[major @ (0 | 4..), minor, ..]) => {
            refuse!(".npy version {major}.{minor} is not supported; save it with numpy.savetxt")
        }
        _ => refuse!("the .npy header is damaged or cut short; save the file again"),
    };
    let text = bytes.get(start..).and_then(|rest| rest.get(..length)).map(String::from_utf8_lossy);
    let Some((descr, by_column, shape)) = text.as_deref().and_then(fields) else {
        refuse!("the .npy header is damaged or cut short; save the file again");
    };
    if descr.starts_with('[') {
        refuse!("the array has named fields; save it as CSV, or as a plain array of floats");
    }
    let descr = descr.split(['\'', '"']).nth(1).unwrap_or_default();
    let Some(element) = element(descr) else {
        refuse!("arrays of type {} are not supported; save array.astype(float)", excerpt(descr));
    };
    Ok(Header { element, by_column, shape, length: start + length })
}

/// The three values of the header, which is a Python dictionary.
fn fields(header: &str) -> Option<(&str, bool, Vec<usize>)> {
    let value = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
    let by_column = match value("fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return None,
    };
    let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',');
    let sizes = sizes.map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
    Some((value("descr")?, by_column, sizes.map(|size| size.parse().ok()).collect::<Option<_>>()?))
}

fn element(descr: &str) -> Option<Element> {
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let kind = match code.get(..1)? {
        "f" => Kind::Float,
        "i" => Kind::Signed,
        "u" | "b" => Kind::Unsigned,
        _ => return None,
    };
    Element::new(kind, code[1..].parse().ok()?, descr.starts_with('>'))
}
