//! The roads of an OpenStreetMap file, which may be PBF, XML or gzipped XML.

use std::io::{BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use osmpbf::{BlobDecode, BlobReader, PrimitiveBlock};
use quick_xml::events::{BytesStart, Event};

use super::speeds::Speeds;
use crate::ems::table::Source;
use crate::formats::{input_error, most_unpacked};
use crate::model::{Control, Result};

/// Positions count in this part of a degree, as OpenStreetMap's do.
pub(super) const STEPS_A_DEGREE: f64 = 1e7;
/// More points along the ways would not fit a graph's 32-bit indices.
const MOST_POINTS: usize = 1 << 29;
/// The blocks of a PBF file that are unpacked side by side.
const BLOCKS: usize = 16;
const TOO_LARGE: &str = "it unpacks to more than a real map of its size could";

type Reading<T = ()> = std::result::Result<T, String>;

#[derive(Default)]
pub(super) struct Extract {
    /// Ids, each with its latitude and longitude.
    pub nodes: Vec<(i64, [i32; 2])>,
    /// The nodes of all ways, end to end.
    pub points: Vec<i64>,
    /// Each way's number of points, and its km/h along and against them.
    pub ways: Vec<(u32, [f32; 2])>,
}

impl Extract {
    pub fn read(source: &Source, speeds: &Speeds, control: &Control) -> Result<Self> {
        let fault = |cause: String| input_error(source.name(), None, cause);
        let (mut file, size) = source.open()?;
        let most = most_unpacked(size);
        let start = file.fill_buf().map_err(|it| fault(it.to_string()))?;
        let mut extract = Self::default();
        if start[..start.len().min(64)]
            .windows(9)
            .any(|it| it == b"OSMHeader")
        {
            // Ways first, so that only their nodes need be kept.
            extract
                .add_blocks(file, most, control, |it| ways_of(it, speeds))
                .map_err(fault)?;
            let mut wanted = extract.points.clone();
            wanted.sort_unstable();
            wanted.dedup();
            let nodes = |block: &PrimitiveBlock| nodes_of(block, &wanted);
            extract
                .add_blocks(source.open()?.0, most, control, nodes)
                .map_err(fault)?;
        } else if start.starts_with(&[0x1f, 0x8b]) {
            let unpacked = MultiGzDecoder::new(file).take(most);
            let mut text = BufReader::with_capacity(1 << 16, unpacked);
            let read = extract.add_xml(&mut text, speeds);
            match text.get_ref().limit() {
                0 => return Err(fault(TOO_LARGE.into())),
                _ => read.map_err(fault)?,
            }
        } else {
            extract.add_xml(file.take(most), speeds).map_err(fault)?;
        }
        if extract.points.len() > MOST_POINTS {
            return Err(fault(format!(
                "its roads have more than {MOST_POINTS} points"
            )));
        }
        Ok(extract)
    }

    fn add_blocks(
        &mut self,
        file: impl Read + Send,
        most: u64,
        control: &Control,
        read: impl Fn(&PrimitiveBlock) -> Self + Sync,
    ) -> Reading {
        let damaged =
            |error: osmpbf::Error| format!("the PBF data is damaged or cut short: {error}");
        let mut blobs = BlobReader::new(file).peekable();
        while blobs.peek().is_some() {
            let group: osmpbf::Result<Vec<_>> = blobs.by_ref().take(BLOCKS).collect();
            let group = group.map_err(damaged)?;
            let part = |it: usize| match group[it].decode().map_err(damaged)? {
                BlobDecode::OsmData(block) => Ok(read(&block)),
                BlobDecode::OsmHeader(header)
                    if header
                        .required_features()
                        .iter()
                        .any(|it| it.starts_with("Historical")) =>
                {
                    Err(
                        "it holds the map's history; take an extract of the map as it is"
                            .to_owned(),
                    )
                }
                _ => Ok(Self::default()),
            };
            for part in control.map(group.len(), part) {
                let part = part?;
                self.nodes.extend(part.nodes);
                self.points.extend(part.points);
                self.ways.extend(part.ways);
            }
            if (size_of_val(&self.nodes[..]) + size_of_val(&self.points[..])) as u64 > most {
                return Err(TOO_LARGE.into());
            }
        }
        Ok(())
    }

    fn add_xml(&mut self, text: impl BufRead, speeds: &Speeds) -> Reading {
        const NO_MAP: &str = "this is no OpenStreetMap file; give .osm.pbf, .osm or .osm.gz";
        let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(text), Vec::new());
        let (mut has_begun, mut way) = (false, None);
        let mut tags: Vec<[String; 2]> = Vec::new();
        loop {
            buffer.clear();
            let at = reader.buffer_position();
            let damaged = |cause: &dyn std::fmt::Display| match has_begun {
                true => format!("the XML is damaged after byte {at}: {cause}"),
                false => NO_MAP.into(),
            };
            match reader
                .read_event_into(&mut buffer)
                .map_err(|it| damaged(&it))?
            {
                Event::Start(element) | Event::Empty(element) => match element.name().as_ref() {
                    "osm" => has_begun = true,
                    _ if !has_begun => return Err(NO_MAP.into()),
                    "node" => drop(self.add_point(&element).map_err(|it| damaged(&it))?),
                    "way" => {
                        tags.clear();
                        way = Some(self.points.len()).filter(|_| !is_deleted(&element));
                    }
                    "nd" if way.is_some() => {
                        let id = self.add_point(&element).map_err(|it| damaged(&it))?;
                        self.points.push(id);
                    }
                    "tag" if way.is_some() => {
                        tags.push(
                            ["k", "v"].map(|key| attribute(&element, key).unwrap_or_default()),
                        );
                    }
                    _ => {}
                },
                Event::End(element) if element.name().as_ref() == "osm" => return Ok(()),
                Event::End(element) if element.name().as_ref() == "way" => {
                    let first = way.take().unwrap_or(self.points.len());
                    let tag = |key: &str| tags.iter().find(|it| it[0] == key).map(|it| &*it[1]);
                    match speeds.of_way(tag) {
                        Some(kmh) => self.ways.push(((self.points.len() - first) as u32, kmh)),
                        None => self.points.truncate(first),
                    }
                }
                Event::Eof => return Err(damaged(&"the file is cut short")),
                _ => {}
            }
        }
    }

    /// The id of a node, or of a way's point, which Overpass may give a position too.
    fn add_point(&mut self, element: &BytesStart) -> Reading<i64> {
        let (mut id, mut at) = (None, [None; 2]);
        for attribute in element.attributes().with_checks(false).flatten() {
            let (key, value) = (attribute.key.as_ref(), &*attribute.value);
            let degrees = |most: f64| match value.parse::<f64>() {
                Ok(degrees) if degrees.abs() <= most => {
                    Ok((degrees * STEPS_A_DEGREE).round() as i32)
                }
                _ => Err(format!("`{key}` is `{value:.20}`, which is no position")),
            };
            match key {
                "id" | "ref" => id = value.parse().ok(),
                "lat" => at[0] = Some(degrees(90.0)?),
                "lon" => at[1] = Some(degrees(180.0)?),
                _ => {}
            }
        }
        let id = id.ok_or("a node has no id")?;
        if let [Some(lat), Some(lon)] = at {
            self.nodes.push((id, [lat, lon]));
        }
        Ok(id)
    }
}

fn attribute(element: &BytesStart, key: &str) -> Option<String> {
    Some(element.try_get_attribute(key).ok()??.value.into_owned())
}

/// An editor keeps what was deleted in its file, until that is uploaded.
fn is_deleted(way: &BytesStart) -> bool {
    attribute(way, "action").is_some_and(|it| it == "delete")
        || attribute(way, "visible").is_some_and(|it| it == "false")
}

fn ways_of(block: &PrimitiveBlock, speeds: &Speeds) -> Extract {
    let mut part = Extract::default();
    for way in block.groups().flat_map(|group| group.ways()) {
        let tag = |key: &str| way.tags().find(|it| it.0 == key).map(|it| it.1);
        if let Some(kmh) = speeds.of_way(tag) {
            let first = part.points.len();
            part.points.extend(way.refs());
            part.ways.push(((part.points.len() - first) as u32, kmh));
        }
    }
    part
}

/// `wanted` must rise.
fn nodes_of(block: &PrimitiveBlock, wanted: &[i64]) -> Extract {
    let mut part = Extract::default();
    for group in block.groups() {
        let dense =
            (group.dense_nodes()).map(|it| (it.id(), [it.decimicro_lat(), it.decimicro_lon()]));
        let plain = (group.nodes()).map(|it| (it.id(), [it.decimicro_lat(), it.decimicro_lon()]));
        let all = dense.chain(plain);
        (part.nodes).extend(all.filter(|it| wanted.binary_search(&it.0).is_ok()));
    }
    part
}
