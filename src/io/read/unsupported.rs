//! Naming the formats that are not read, each with a way to convert it.

use super::matlab;

const FROM_PANDAS: &str = "load it with pandas and save it with to_csv or to_parquet";
const FROM_R: &str = "load it in R and save it with write.csv";
const UNPACK: &str = "unpack it first, or pipe it in as the file -";
const FROM_MATLAB: &str = "save it again in MATLAB or Octave with save('-v7', ...)";

/// The first bytes, the name and the cure of formats that people will try.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"# Created by Octave", "Octave's text format", FROM_MATLAB),
    (b"Octave-1-", "Octave's binary format", FROM_MATLAB),
    (
        b"\x89HDF",
        "an HDF5 file (such as .h5ad)",
        "load it in Python, or save its matrix with numpy.save",
    ),
    (b"FEA1", "a Feather file", FROM_PANDAS),
    (b"ARROW1\0", "a Feather file", FROM_PANDAS),
    (b"$FL2", "an SPSS file", FROM_PANDAS),
    (b"$FL3", "an SPSS file", FROM_PANDAS),
    (b"<stata_dta>", "a Stata file", FROM_PANDAS),
    (b"HEADER RECORD*******", "a SAS transport file", FROM_PANDAS),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", "a SAS file", FROM_PANDAS),
    (b"SQLite format", "an SQLite database", "export the table as CSV"),
    (b"RDX2\n", "an RData file", FROM_R),
    (b"RDX3\n", "an RData file", FROM_R),
    (b"X\n\0\0", "an RDS file", FROM_R),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (b"\xff\xfe\0\0", "UTF-32 text", "convert it with iconv -f UTF-32 -t UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "convert it with iconv -f UTF-32 -t UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"),
];

/// The format's name and the cure.
pub(super) fn recognise(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    // The two oldest protocols are text, and start with a class or a container.
    let is_old_pickle = bytes.ends_with(b".")
        && [&b"ccopy_reg\n"[..], b"cnumpy", b"cpandas", b"(dp", b"(lp", b"}q\0", b"]q\0"]
            .iter()
            .any(|start| bytes.starts_with(start));
    Some(match bytes {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => ("a bzip2 file", UNPACK),
        // Up to Stata 12: a release, a byte order and a file type.
        [102..=115, 0..=2, 1, 0, ..] => ("a Stata file", FROM_PANDAS),
        [0x80, 2..=5, ..] => ("a Python pickle", FROM_PANDAS),
        _ if is_old_pickle => ("a Python pickle", FROM_PANDAS),
        _ if matlab::is_hdf5(bytes) => ("a MATLAB 7.3 (HDF5) file", FROM_MATLAB),
        _ if matlab::is_version_4(bytes) => ("a MATLAB version 4 file", FROM_MATLAB),
        _ => return SIGNATURES.iter().find(|known| bytes.starts_with(known.0)).map(|k| (k.1, k.2)),
    })
}
