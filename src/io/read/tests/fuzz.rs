//! Seeded mutations of valid files. `L0PRECISION_FUZZ_ROUNDS` makes the run longer.

use std::collections::HashSet;
use std::io::{Cursor, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{options, read};
use crate::SparseSymmetric;
use crate::io::write::MatrixFormat;
use crate::io::{Dataset, Notes, read_pairs, read_precision};
use crate::linalg::with_threads;

const FLAGS: [&str; 10] = [
    "",
    "",
    "--transpose",
    "--covariates 1 --groups 2 --sample-weight 3",
    "--header --skip 1",
    "--no-header --no-comments",
    "--input covariance --drop 1",
    "--decimal comma --delimiter space",
    "--encoding shift_jis --columns 2:3",
    "--keep 1 -n 5 --diagonal absent",
];
const PIECES: [&str; 20] = [
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    "#",
    ".",
    "-",
    "0",
    "1",
    "NA",
    "é",
    "−",
    "\0",
    "1e999",
    "1,234",
    "Total",
    "99999999999999999999",
];

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn matlab_files() -> [Vec<u8>; 3] {
    let file = |element: &[u8]| [&[b' '; 124][..], b"\0\x01IM", element].concat();
    let array = |class, data: &[u32]| {
        let header = [6, 8, class, 0, 5, 8, 2, 2, 0x1_0001, u32::from(b'x')];
        words(&[&[14, 4 * (header.len() + data.len()) as u32], &header[..], data].concat())
    };
    let dense = array(6, &[5, 16, 4, 1, 1, 9]);
    let sparse = array(5, &[5, 8, 0, 1, 5, 12, 0, 1, 2, 0, 5, 8, 4, 9]);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(&dense).unwrap();
    let packed = encoder.finish().unwrap();
    [file(&dense), file(&sparse), file(&[words(&[15, packed.len() as u32]), packed].concat())]
}

fn valid_files() -> Vec<Vec<u8>> {
    let matrix = SparseSymmetric::new(vec![2.0, 3.0, 4.0], vec![(0, 2, -0.5)]);
    let written =
        [MatrixFormat::Npy, MatrixFormat::MatrixMarket, MatrixFormat::Text(',')].map(|format| {
            let mut bytes = Vec::new();
            format.write(&mut bytes, &matrix, &["a", "b", "c"]).unwrap();
            bytes
        });
    let mut npz = ZipWriter::new(Cursor::new(Vec::new()));
    npz.start_file("x.npy", SimpleFileOptions::default()).unwrap();
    npz.write_all(&written[0]).unwrap();
    let texts = [
        "Title\n\n# note\nid,a,\"b, c\",d\nx,1.5,NA,3\ny,2,\"1,200.5\",4e2\n\"z\nz\",3,1,\nw,7,2,5\nTotal,1,2,3\n",
        "a;b;c\r\n1;1,5;2;3\r\n2;4;5,25;1.200\r\n3;0;(2);7%\r\n4;1;1;2\r\n",
        "# a b c\n1.5 2 3\n4 5 6.5\n7 8 8\n0 1 2\n",
        "1.5,-2.250000000000000000e-03,7\n0.30000000000000004,12,NA\n-3.125,1.0e+00,5\n8,9.75,1\n2,0.00123456789012345678,3\n",
        "50\na b c\n1\n.5 1\n-.25 .125 1\n",
        ",a,b,c\na,,.5,-.25\nb,,,.125\nc,,,\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n4\n1\n9\n",
    ];
    let binary =
        written.into_iter().chain(matlab_files()).chain([npz.finish().unwrap().into_inner()]);
    binary.chain(texts.map(Vec::from)).collect()
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let end = (start + rng.usize(..12)).min(bytes.len());
    match rng.u8(..8) {
        0 => bytes.truncate(start),
        1 => drop(bytes.drain(start..end)),
        2 => drop(bytes.splice(start..start, bytes[start..end].repeat(rng.usize(1..4)))),
        3 if start < end => bytes[start] = rng.u8(..),
        4 if start < end => bytes[start] = [0, 1, 2, 0xff][rng.usize(..4)],
        _ => drop(bytes.splice(
            start..end.min(start + rng.usize(..2)),
            PIECES[rng.usize(..PIECES.len())].bytes(),
        )),
    }
}

#[test]
fn mutated_files_are_read_or_refused_without_a_panic() {
    let rounds = std::env::var("L0PRECISION_FUZZ_ROUNDS").map_or(10_000, |n| n.parse().unwrap());
    let files = valid_files();
    let originals: Vec<Dataset> = files.iter().map(|file| read(file, "").0).collect();
    let flags = FLAGS.map(options);
    let is_read = |seed: &u64| {
        let mut rng = Rng::with_seed(*seed);
        let (file, flag) = (rng.usize(..files.len()), rng.usize(..flags.len()));
        let mut bytes = files[file].clone();
        (0..rng.usize(1..6)).for_each(|_| mutate(&mut bytes, &mut rng));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let notes = &mut Notes::new();
            let _ = read_precision(&bytes, &originals[file], notes);
            let _ = read_pairs(&bytes, None, &originals[file].names, notes);
            let Ok(data) = Dataset::read(&bytes, &flags[flag], notes) else { return false };
            assert_eq!(data.names.iter().collect::<HashSet<_>>().len(), data.values.ncols());
            assert!(!data.is_covariance || data.values.is_square());
            true
        }));
        outcome
            .unwrap_or_else(|_| panic!("seed {seed}, {:?}: {}", FLAGS[flag], bytes.escape_ascii()))
    };
    let accepted = with_threads(Some(1), || (0..rounds).filter(is_read).count() as u64).unwrap();
    assert!((rounds / 50..rounds).contains(&accepted), "{accepted} of {rounds} were read");
}
