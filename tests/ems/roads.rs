//! Road times, on maps small enough to work out by hand, and against published ones.

use std::io::Write;

use crate::common;
use crate::sandbox::{Sandbox, number};

/// A hundredth of a degree of latitude, in km.
const STEP: f64 = 1.111_950_8;
const TRAVEL: &str =
    "ems travel --roads map.osm --sites ends.csv --demand ends.csv --out travel.csv";

/// Nodes on a meridian, each at 45° plus its id in hundredths, and ways as `nodes tags`.
pub fn map(ids: impl Iterator<Item = i32>, ways: &[&str]) -> String {
    let node = |id| {
        format!(
            "<node id='{id}' lat='{}' lon='9.5'/>\n",
            45.0 + f64::from(id) / 100.0
        )
    };
    let way = |way: &&str| {
        let child = |word: &str| match word.split_once('=') {
            Some((key, value)) => format!("<tag k='{key}' v='{value}'/>"),
            None => format!("<nd ref='{word}'/>"),
        };
        format!(
            "<way id='1'>{}</way>\n",
            way.split(' ').map(child).collect::<String>()
        )
    };
    let (nodes, ways): (String, String) = (ids.map(node).collect(), ways.iter().map(way).collect());
    format!("<?xml version='1.0'?>\n<osm version='0.6'>\n{nodes}{ways}</osm>\n")
}

/// North by a motorway, south only by slower roads. Node 5 cannot be left, 6 and 7 are an
/// island, and 99 lies beyond the extract.
fn sandbox() -> Sandbox {
    let ways = [
        "0 4 highway=motorway",
        "0 1 2 highway=primary maxspeed=30",
        "2 3 4 99 highway=primary_link",
        "4 5 highway=primary oneway=yes",
        "6 7 highway=primary",
        "4 0 highway=footway",
    ];
    let sandbox = Sandbox::new();
    sandbox
        .write("map.osm", map(0..8, &ways))
        .write(
            "speeds.csv",
            "road,kmh\nmotorway,120\nprimary,60\noff_road,6\n",
        )
        .write("ends.csv", "id,lat,lon\nsouth,45,9.5\n=north,45.045,9.5\n");
    sandbox
}

fn minutes(sandbox: &Sandbox, flags: &str) -> Vec<f64> {
    sandbox.text(&format!("{TRAVEL} {flags}"));
    let rows = sandbox.read("travel.csv");
    (rows
        .lines()
        .skip(1)
        .map(|it| it.rsplit(',').next().unwrap().parse().unwrap()))
    .collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|it| (it.0 - it.1).abs() < 1e-3),
        "{found:?} {expected:?}"
    );
}

#[test]
fn times_follow_the_classes_the_one_way_streets_and_the_walk_to_the_road() {
    let sandbox = sandbox();
    let walk = 5.0 * STEP;
    let by_table = [0.0, 2.0 * STEP + walk, 4.0 * STEP + walk, 2.0 * walk];
    assert_near(&minutes(&sandbox, "--speeds speeds.csv"), &by_table);
    assert!(
        sandbox
            .read("travel.csv")
            .starts_with("site,demand,minutes\nsouth,south,0.0000\nsouth,'=north,")
    );
    assert_near(
        &minutes(&sandbox, "--speeds speeds.csv --within 8"),
        &by_table[..2],
    );
    let [walk, fast, limited, slow] = [15.0, 100.0, 27.0, 55.0].map(|kmh| STEP * 60.0 / kmh);
    let by_default = [
        0.0,
        4.0 * fast + walk / 2.0,
        2.0 * (limited + slow) + walk / 2.0,
        walk,
    ];
    assert_near(&minutes(&sandbox, ""), &by_default);
}

#[test]
fn a_scenario_with_roads_is_that_with_their_table() {
    let sandbox = Sandbox::with_town();
    let town = "--sites examples/town/sites.csv --demand examples/town/demand.csv";
    sandbox.text(&format!(
        "ems travel --roads examples/town/roads.osm.gz {town} --out travel.csv"
    ));
    let share = |flags: &str| {
        let command = "ems evaluate examples/town examples/town/today.csv --time-limit 0";
        number(&sandbox.json(&format!("{command} {flags}"))["shares"]["in_time"])
    };
    let by_road = share("--roads examples/town/roads.osm.gz");
    assert!((by_road - share("--travel travel.csv")).abs() < 1e-6);
    assert!((by_road - share("")).abs() > 0.01);
}

#[test]
fn files_as_people_save_them_give_the_same_times() {
    let sandbox = sandbox();
    let (expected, text) = (
        minutes(&sandbox, "--speeds speeds.csv"),
        sandbox.read("map.osm"),
    );
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(text.as_bytes()).unwrap();
    let deleted = "<way id='2' action='delete'><nd ref='4'/><nd ref='0'/><tag k='highway' v='motorway'/></way></osm>";
    let saved = format!(
        "\u{feff}{}",
        text.replace('\n', "\r\n").replace("</osm>", deleted)
    );
    sandbox.write(
        "other.csv",
        "Highway;Speed (mph)\nMotorway;74,5645\nPrimary;37,2823\nOff road;3,72823\n",
    );
    for content in [packed.finish().unwrap(), saved.into_bytes()] {
        assert_near(
            &minutes(sandbox.write("map.osm", content), "--speeds other.csv"),
            &expected,
        );
    }
}

#[test]
fn places_off_the_map_are_named() {
    let sandbox = sandbox();
    sandbox.write(
        "ends.csv",
        "id,lat,lon\na,45,9.5\nb,45.01,9.5\nbeyond,45.1,9.5\n",
    );
    let warning = sandbox.json(TRAVEL)["warnings"][0].to_string();
    assert!(
        warning.contains("1 site lies outside the map map.osm, up to 6.7 km")
            && warning.contains("`beyond`")
    );
    sandbox.write("ends.csv", "id,lat,lon\na,9.5,45\n");
    sandbox.refuses(TRAVEL, "is that the map of this region?");
}

#[test]
fn bad_maps_and_speeds_are_refused_by_name() {
    let sandbox = sandbox();
    for (speeds, cause) in [
        ("primary,0", "speeds.csv:2: `kmh` is `0`"),
        (
            "primary,50\nprimary,60",
            "speeds.csv:3: `road` is `primary`, which has another speed",
        ),
        ("trunk,50", "map.osm: it has no road of any class"),
    ] {
        sandbox.write("speeds.csv", format!("road,kmh\n{speeds}\n"));
        sandbox.refuses(&format!("{TRAVEL} --speeds speeds.csv"), cause);
    }
    let text = sandbox.read("map.osm");
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    bomb.write_all(b"<osm>").unwrap();
    (0..80).for_each(|_| bomb.write_all(&[b' '; 1 << 20]).unwrap());
    for (content, cause) in [
        (Vec::new(), "this is no OpenStreetMap file"),
        ("id,lat,lon\n".into(), "this is no OpenStreetMap file"),
        (text[..text.len() - 8].into(), "the XML is damaged"),
        (
            text.replace("45.01", "145").into(),
            "the XML is damaged after byte",
        ),
        (
            map(0..0, &["0 1 highway=primary"]).into(),
            "most points of its roads are missing",
        ),
        (
            map(0..2, &["0 1 highway=motorway"]).into(),
            "no two of its points",
        ),
        (
            b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x40\x10".into(),
            "the PBF data is damaged",
        ),
        (bomb.finish().unwrap(), "it unpacks to more"),
    ] {
        sandbox
            .write("map.osm", content)
            .refuses(TRAVEL, &format!("map.osm: {cause}"));
    }
    assert!(!sandbox.path("travel.csv").exists());
}

#[test]
fn a_large_map_is_kept_but_never_stale_or_damaged() {
    let sandbox = sandbox();
    let expected = minutes(&sandbox, "");
    let kept = || {
        sandbox
            .path("cache")
            .read_dir()
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().path())
    };
    assert_eq!(kept().count(), 0);
    let text = sandbox.read("map.osm") + &" ".repeat(9 << 20);
    assert_eq!(minutes(sandbox.write("map.osm", &text), ""), expected);
    let file = kept().next().unwrap();
    let (mut bytes, written) = (std::fs::read(&file).unwrap(), || {
        file.metadata().unwrap().modified().unwrap()
    });
    let before = written();
    assert_eq!(
        (minutes(&sandbox, ""), written()),
        (expected.clone(), before)
    );
    bytes[17] ^= 1;
    std::fs::write(&file, bytes).unwrap();
    assert_eq!(minutes(&sandbox, ""), expected);
    assert_ne!(minutes(&sandbox, "--speeds speeds.csv"), expected);
    assert_ne!(
        minutes(sandbox.write("map.osm", text.replace("'30'", "'40'")), ""),
        expected
    );
    assert_eq!(kept().count(), 3);
}

#[test]
fn the_cities_times_are_the_published_ones() {
    let Some(roads) = common::data("ems/roads") else {
        return;
    };
    let sandbox = Sandbox::new();
    for city in ["auckland", "edmonton", "manhattan"] {
        for (from, to) in [
            ("roads.osm.pbf", "map.osm"),
            ("speeds.csv", "speeds.csv"),
            ("stations.csv", "s.csv"),
            ("hospitals.csv", "h.csv"),
        ] {
            sandbox.write(to, std::fs::read(roads.join(city).join(from)).unwrap());
        }
        sandbox.text("ems travel --roads map.osm --speeds speeds.csv --sites s.csv --demand h.csv --out travel.csv");
        let (ours, theirs) = (
            sandbox.read("travel.csv"),
            std::fs::read_to_string(roads.join(city).join("station_to_hospital.csv")).unwrap(),
        );
        let errors = ours
            .lines()
            .zip(theirs.lines())
            .skip(1)
            .map(|(ours, theirs)| {
                let [ours, theirs] = [ours, theirs].map(|it| it.rsplit_once(',').unwrap());
                assert_eq!(ours.0, theirs.0);
                (ours.1.parse::<f64>().unwrap() / theirs.1.parse::<f64>().unwrap() - 1.0).abs()
            });
        assert!(
            2 * errors.filter(|&it| it < 0.003).count() > theirs.lines().count(),
            "{city}"
        );
    }
}
