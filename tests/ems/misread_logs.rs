//! One log, spelt in many ways, gives one demand table or a question; never other rates.

use crate::sandbox::{Sandbox, number, project};

type Spelling<'a> = &'a dyn Fn(&Call) -> String;

const DEMAND: &str = "ems demand calls.csv --out rates.csv --cell-metres 4000";

fn fault(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/faults/calls").join(name)).unwrap()
}

/// One call of the clean log.
struct Call {
    number: usize,
    date: String,
    hour: i32,
    minute: i32,
    lat: f64,
    lon: f64,
}

impl Call {
    fn time(&self) -> String {
        format!("{} {:02}:{:02}", self.date, self.hour, self.minute)
    }

    fn place(&self) -> String {
        format!("{},{}", self.lat, self.lon)
    }

    /// On a clock that is so many minutes ahead. The log lies within one month.
    fn later(&self, minutes: i32) -> String {
        let day: i32 = self.date[8..].parse().unwrap();
        let time = (day * 24 + self.hour) * 60 + self.minute + minutes;
        format!(
            "{}{:02} {:02}:{:02}",
            &self.date[..8],
            time / 1440,
            time / 60 % 24,
            time % 60
        )
    }
}

struct Logs {
    sandbox: Sandbox,
    clean: String,
}

impl Logs {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("calls.csv", fault("clean.csv")).text(DEMAND);
        let clean = sandbox.read("rates.csv");
        Self { sandbox, clean }
    }

    /// Writes the clean log anew.
    fn spell(&self, header: &str, row: impl Fn(&Call) -> String) -> &Self {
        let clean = String::from_utf8(fault("clean.csv")).unwrap();
        let rows = clean.lines().skip(1).enumerate().map(|(number, line)| {
            let parts: Vec<_> = line.split([' ', ':', ',']).collect();
            let (hour, minute) = (parts[1].parse().unwrap(), parts[2].parse().unwrap());
            let (lat, lon) = (parts[4].parse().unwrap(), parts[5].parse().unwrap());
            row(&Call {
                number,
                date: parts[0].into(),
                hour,
                minute,
                lat,
                lon,
            }) + "\n"
        });
        self.sandbox.write(
            "calls.csv",
            format!("{header}\n{}", rows.collect::<String>()),
        );
        self
    }

    fn copy(&self, name: &str) -> &Self {
        self.sandbox.write("calls.csv", fault(name));
        self
    }

    #[track_caller]
    fn is_clean(&self, flags: &str) -> &Self {
        let said = self.sandbox.text(&format!("{DEMAND} {flags}"));
        assert!(self.sandbox.read("rates.csv") == self.clean, "{said}");
        self
    }

    #[track_caller]
    fn asks(&self, flags: &str, expected: &str) -> &Self {
        self.sandbox.refuses(&format!("{DEMAND} {flags}"), expected);
        self
    }

    /// Calls a day, from the table written.
    #[track_caller]
    fn daily(&self, flags: &str) -> f64 {
        self.sandbox.text(&format!("{DEMAND} {flags}"));
        let table = self.sandbox.read("rates.csv");
        let rates = table
            .lines()
            .skip(1)
            .map(|it| it.split(',').nth(4).unwrap().parse::<f64>().unwrap());
        (4e3 * rates.sum::<f64>()).round() / 1e3
    }
}

#[test]
fn the_kept_spellings_give_the_clean_rates_or_ask() {
    let logs = Logs::new();
    for name in [
        "dummy_date.csv",
        "duration_first.csv",
        "am_pm_column.csv",
        "null_ids.csv",
        "row_per_vehicle.csv",
        "two_sheets.xlsx",
        "repeats_without_id.csv",
        "station_first.csv",
        "sas_times.csv",
        "four_digit_times.csv",
    ] {
        println!("{name}");
        logs.copy(name).is_clean("");
    }
    logs.copy("geojson_pairs.csv")
        .asks("", "longitude first: --lon-lat-column coordinates");
    logs.is_clean("--lon-lat-column coordinates");
    logs.copy("stray_quote.csv")
        .asks("", "calls.csv:9: a double quote opens here");
    assert_eq!(logs.copy("missing_positions.csv").daily(""), 24.0);
    assert_eq!(logs.copy("count_column.csv").daily(""), 48.0);
    assert_eq!(
        logs.copy("repeats_without_id.csv").daily("--keep-repeats"),
        36.0
    );
}

#[test]
fn times_are_found_by_their_values() {
    let logs = Logs::new();
    let clock = |it: &Call| format!("{:02}:{:02}", it.hour, it.minute);
    let spellings: [(&str, Spelling); 8] = [
        ("Ende,Anfang", &|it| {
            format!("{},{}", it.later(50), it.time())
        }),
        ("Updated time,When", &|it| {
            format!("2024-05-01 03:00,{}", it.time())
        }),
        ("Date of birth,Date,Time", &|it| {
            format!("19{}-05-17,{},{}", 20 + it.number % 70, it.date, clock(it))
        }),
        ("Date,Wait,Uhrzeit", &|it| {
            format!(
                "{},00:{:02}:30,{}.{:02}",
                it.date,
                it.number % 40,
                it.hour,
                it.minute
            )
        }),
        ("Year,Month,Day,Hour,Minute", &|it| {
            format!("{},{},{}", it.date.replace('-', ","), it.hour, it.minute)
        }),
        ("date,time", &|it| {
            format!("{},{}", it.date, 10_000 * it.hour + 100 * it.minute)
        }),
        ("date,time", &|it| {
            format!(
                "{},{:.7}",
                it.date,
                f64::from(60 * it.hour + it.minute) / 1440.0
            )
        }),
        ("time_utc,time_local", &|it| {
            format!("{},{}", it.later(-60), it.time())
        }),
    ];
    for (header, spelling) in spellings {
        println!("{header}");
        logs.spell(&format!("{header},lat,lon"), |it| {
            format!("{},{}", spelling(it), it.place())
        })
        .is_clean("");
    }
    logs.spell("a,b,lat,lon", |it| {
        format!("{},{},{}", it.later(900), it.time(), it.place())
    });
    logs.asks(
        "",
        "`b` (`2024-03-14 02:54`, `2024-03-14 03:10`): --time-column b",
    )
    .is_clean("--time-column b");
    logs.spell("time,lat,lon", |it| {
        format!("{}h{:02}_{},{}", it.hour, it.minute, it.date, it.place())
    });
    logs.asks("", "`2h54_2024-03-14`")
        .is_clean("--time-format %Hh%M_%F");
    logs.spell("time,lat,lon", |it| {
        format!(
            "{},{}",
            if it.number % 9 == 8 {
                "soon".into()
            } else {
                it.time()
            },
            it.place()
        )
    });
    logs.asks(
        "",
        "calls.csv:10: `time` is `soon`, which cannot be read as a time",
    );
}

/// New York's clocks went forward on 10 March 2024.
#[test]
fn times_in_other_zones_become_local() {
    let logs = Logs::new();
    logs.spell("time,lat,lon", |it| {
        format!("{}Z,{}", it.later(240), it.place())
    });
    logs.asks("", "--timezone")
        .is_clean("--timezone America/New_York");
    logs.asks("--timezone Mars", "`Mars` is no time zone");
    logs.spell("time,lat,lon", |it| {
        format!("{},{}", it.later(240), it.place())
    });
    logs.asks(
        "--timezone America/New_York",
        "they are in UTC: --log-timezone UTC",
    );
    logs.is_clean("--timezone America/New_York --log-timezone UTC");
    logs.spell("time,lat,lon", |it| match it.number % 3 {
        0 => format!("{}Z,{}", it.later(240), it.place()),
        _ => format!("{}-04:00,{}", it.time(), it.place()),
    });
    logs.is_clean("").is_clean("--timezone America/New_York");

    let seasons = "time,lat,lon\n2024-01-15T16:30Z,45,9\n2024-07-15T16:30Z,45,9\n";
    let flags = "--timezone America/New_York --period-hours 12";
    let rates = &logs
        .sandbox
        .write("calls.csv", seasons)
        .json(&format!("{DEMAND} {flags}"))["calls_per_hour"];
    assert!(rates["00h-12h"] == rates["12h-24h"] && number(&rates["00h-12h"]) > 0.0);
}

#[test]
fn positions_are_found_by_their_values() {
    let logs = Logs::new();
    logs.spell("time,Lat 1,Long 1,Lat 2,Long 2", |it| {
        format!("{},45.{},9.1,{}", it.time(), it.number % 5, it.place())
    })
    .is_clean("");
    logs.spell("time,LonLat", |it| {
        format!("{},{} {}", it.time(), it.lon, it.lat)
    })
    .is_clean("");
    logs.spell("time,geometry", |it| {
        format!(
            r#"{},"{{""type"":""Point"",""coordinates"":[{},{}]}}""#,
            it.time(),
            it.lon,
            it.lat
        )
    })
    .is_clean("");
    logs.spell("time,A_lat,A_lon,B_lat,B_lon", |it| {
        format!("{},{},{},{}", it.time(), it.lat + 0.1, it.lon, it.place())
    });
    logs.asks("", "--lat-column B_lat --lon-column B_lon")
        .is_clean("--lat-column B_lat");
    // Web Mercator has a closed form.
    logs.spell("time,x,y", |it| {
        let [x, y] =
            [it.lon.to_radians(), it.lat.to_radians().tan().asinh()].map(|it| 6_378_137.0 * it);
        format!("{},{x},{y}", it.time())
    });
    logs.asks("", "name it with --crs")
        .is_clean("--crs EPSG:3857")
        .asks("--crs 1", "no map grid");
}

#[test]
fn rows_of_one_call_count_once_whatever_their_id_is_called() {
    let logs = Logs::new();
    logs.spell("Einsatz,time,lat,lon", |it| {
        let rows = (0..=it.number as i32 % 3)
            .map(|unit| format!("E{},{},{}", it.number, it.later(4 * unit), it.place()));
        rows.collect::<Vec<_>>().join("\n")
    });
    logs.is_clean("");
    for none in ["0", "99999", "-"] {
        let id = |it: &Call| {
            if it.number.is_multiple_of(3) {
                none.into()
            } else {
                it.number.to_string()
            }
        };
        logs.spell("call_id,time,lat,lon", |it| {
            format!("{},{},{}", id(it), it.time(), it.place())
        })
        .is_clean("");
    }
    logs.spell("time,lat,lon,Call count", |it| {
        format!("{},{},{}", it.time(), it.place(), it.number % 3)
    });
    logs.asks("", "each row is one call: --count-column none")
        .is_clean("--count-column none");
}

#[test]
fn a_log_that_makes_no_sense_is_not_written() {
    let logs = Logs::new();
    let odd: [(Spelling, &str); 5] = [
        (
            &|it| format!("{} 09:{:02},{}", it.date, it.minute, it.place()),
            "come in the hour from 09:00",
        ),
        (
            &|it| {
                format!(
                    "{} {}:{:02},{}",
                    it.date,
                    (it.hour + 11) % 12 + 1,
                    it.minute,
                    it.place()
                )
            },
            "as if AM and PM were lost",
        ),
        (
            &|it| format!("2024-03-14{},{}", &it.time()[10..], it.place()),
            "all 336 calls are on 2024-03-14",
        ),
        (
            &|it| format!("{},45.{},9.1", it.time(), it.number % 5),
            "at one of 5 positions",
        ),
        (
            &|it| {
                format!(
                    "{},{}",
                    it.time(),
                    if it.number % 3 == 0 {
                        "45.45,9.15".into()
                    } else {
                        it.place()
                    }
                )
            },
            "33.3% of the calls are at (45.45, 9.15)",
        ),
    ];
    for (row, expected) in odd {
        logs.spell("time,lat,lon", row).asks("", expected);
        assert_eq!(logs.sandbox.read("rates.csv"), logs.clean);
    }
    assert_eq!(logs.daily("--as-is"), 24.0);
}

#[test]
fn only_the_rows_and_dates_asked_for_count() {
    let logs = Logs::new();
    let kinds = ["1,Medical", "10,Fire", "11,Fire alarm", "2,Medical"];
    logs.spell("Priority,Kind,time,lat,lon", |it| {
        format!("{},{},{}", kinds[it.number % 4], it.time(), it.place())
    });
    for (only, daily) in [
        ("Priority=1", 6.0),
        ("Priority=1*", 18.0),
        ("Priority<=2", 12.0),
        ("Priority!=1", 18.0),
        ("kind=med", 12.0),
        ("Priority=1 --only Priority=2", 12.0),
        ("Priority>1 --only Kind=Medical", 6.0),
    ] {
        assert_eq!(logs.daily(&format!("--only {only}")), daily, "{only}");
    }
    logs.asks(
        "--only time>=2024-03-20",
        "choose dates with --from and --to",
    );
    let in_window = |it: &&str| ("2024-03-20".."2024-03-23").contains(it);
    let calls = String::from_utf8(fault("clean.csv"))
        .unwrap()
        .lines()
        .filter(in_window)
        .count();
    let daily = logs.daily("--from 2024-03-20 --to 2024-03-22");
    assert!((3.0 * daily - calls as f64).abs() < 0.01, "{daily} {calls}");
    logs.asks("--from 03/04/2024", "should be a date such as");
}
