//! From a path or standard input to bytes.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use rayon::prelude::*;

use super::error::{Result, refuse};
use super::memory::require_bytes;

/// How much of a file one thread reads at a time.
const PIECE_BYTES: usize = 4 << 20;

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The whole file, unpacked if it is gzipped. Must run inside a thread pool.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    if is_standard_input(path) {
        return gunzip(read_all(std::io::stdin().lock(), "standard input")?);
    }
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        refuse!("this is a folder; name a file in it");
    }
    // Pipes and devices have no length.
    if !metadata.is_file() || metadata.len() <= PIECE_BYTES as u64 {
        return gunzip(read_all(File::open(path)?, "the file")?);
    }
    require_bytes(metadata.len() as f64)?;
    let mut bytes = vec![0; metadata.len() as usize];
    // Most of the time goes into touching fresh memory, which threads can do side by side.
    bytes.par_chunks_mut(PIECE_BYTES).enumerate().try_for_each(|(k, piece)| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start((k * PIECE_BYTES) as u64))?;
        file.read_exact(piece)
    })?;
    gunzip(bytes)
}

pub(super) fn gunzip(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(b"\x1f\x8b") {
        read_all(MultiGzDecoder::new(&bytes[..]), "the gzip stream")
    } else {
        Ok(bytes)
    }
}

/// Reads a stream of unknown length, and stops before it fills the memory.
pub(super) fn read_all(mut stream: impl Read, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let step = (bytes.len() / 2).max(1 << 20);
        require_bytes(step as f64)?;
        if bytes.try_reserve_exact(step).is_err() {
            refuse!("{what} needs more memory than the system grants; use a part of it");
        }
        match stream.by_ref().take(step as u64).read_to_end(&mut bytes) {
            Ok(length) if length < step => {
                bytes.shrink_to_fit();
                return Ok(bytes);
            }
            Ok(_) => {}
            Err(error) => refuse!("{what} is damaged or cut short ({error}); copy the file again"),
        }
    }
}
