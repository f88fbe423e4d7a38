//! Reading a network, and keeping a large one for the next time.
//!
//! A kept file is named by a hash of all that went into it and ends in a hash of itself, so it is
//! never stale and never trusted when damaged. It holds only the map, none of the user's places.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::extract::Extract;
use super::network::{Arcs, Network};
use super::speeds::Speeds;
use crate::ems::table::Source;
use crate::formats::{input_error, write_atomically};
use crate::model::{Control, Result};

/// Raise it when the same file and speeds give another network, or its layout changes.
const EDITION: u32 = 1;
/// A smaller map is read in well under a second.
const LEAST_BYTES: u64 = 8 << 20;
/// The newest so many networks are kept.
const KEPT: usize = 4;
const EXTENSION: &str = "perron-roads";

/// `cache` is the folder in which large networks are kept, if they are.
pub(in crate::ems) fn read(
    source: &Source,
    speeds: &Speeds,
    cache: Option<&Path>,
    control: &Control,
) -> Result<Network> {
    let file = cache.and_then(|folder| Some(folder.join(name(source, speeds)?)));
    if let Some((nodes, arcs)) = file.as_deref().and_then(load) {
        return Ok(Network::new(nodes, arcs, speeds.off_road()));
    }
    let network = Network::of_extract(Extract::read(source, speeds, control)?, speeds.off_road())
        .map_err(|cause| input_error(source.name(), None, cause))?;
    // A cache that cannot be written only costs time.
    file.and_then(|file| store(&network, &file));
    Ok(network)
}

fn name(source: &Source, speeds: &Speeds) -> Option<PathBuf> {
    let (mut file, _) = source.open().ok().filter(|it| it.1 >= LEAST_BYTES)?;
    let mut hash = Xxh3::new();
    hash.update(format!("{EDITION} {speeds:?}").as_bytes());
    while let bytes @ [_, ..] = file.fill_buf().ok()? {
        let count = bytes.len();
        hash.update(bytes);
        file.consume(count);
    }
    Some(format!("{:032x}.{EXTENSION}", hash.digest128()).into())
}

/// Each node is its position, its number of arcs, and then those.
fn store(network: &Network, file: &Path) -> Option<()> {
    let mut bytes = Vec::new();
    for (&[lat, lon], arcs) in network.nodes.iter().zip(network.forward.iter()) {
        let words = [lat as u32, lon as u32, arcs.len() as u32].into_iter();
        let words = words.chain(arcs.iter().flat_map(|it| [it.0, it.1]));
        bytes.extend(words.flat_map(u32::to_le_bytes));
    }
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    let folder = file.parent()?;
    std::fs::create_dir_all(folder).ok()?;
    write_atomically(file, |out| out.write_all(&bytes)).ok()?;
    let files = folder.read_dir().ok()?.flatten().map(|it| it.path());
    let mut files: Vec<_> = files
        .filter(|it| it.extension() == Some(EXTENSION.as_ref()))
        .collect();
    files.sort_by_cached_key(|it| it.metadata().and_then(|it| it.modified()).ok());
    (files.iter().rev().skip(KEPT)).try_for_each(|it| std::fs::remove_file(it).ok())
}

fn load(file: &Path) -> Option<(Vec<[i32; 2]>, Arcs)> {
    let bytes = std::fs::read(file).ok()?;
    let (bytes, _) =
        (bytes.split_last_chunk()).filter(|it| xxh3_128(it.0).to_le_bytes() == *it.1)?;
    let mut words = bytes.as_chunks().0.iter().map(|it| u32::from_le_bytes(*it));
    let (mut nodes, mut arcs) = (Vec::new(), Arcs::default());
    while let Some(lat) = words.next() {
        nodes.push([lat as i32, words.next()? as i32]);
        let count = words.next()?;
        arcs.push((0..count).map_while(|_| words.next().zip(words.next())));
    }
    let is_whole = !nodes.is_empty() && arcs.items.iter().all(|it| (it.0 as usize) < nodes.len());
    is_whole.then_some((nodes, arcs))
}
