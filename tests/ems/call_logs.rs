//! `ems demand`: columns are found, rows are accounted for, and rates are right.

use serde_json::json;

use crate::sandbox::{Sandbox, number};

const DEMAND: &str = "ems demand calls.csv --out rates.csv --period-hours 12 --cell-metres 1000";
/// Two days: three calls in one cell and one in another.
const LOG: &str = "time,lat,lon
2024-03-13 08:00,45.001,9.001
2024-03-13 14:30,45.002,9.002
2024-03-14 23:59,45.003,9.003
2024-03-14 02:00,45.021,9.001
";
const RATES: &str = "id,lat,lon,period,calls_per_hour
45.00450N_9.00636E,45.00450,9.00636,00h-12h,0.0416667
45.02248N_9.00636E,45.02248,9.00636,00h-12h,0.0416667
45.00450N_9.00636E,45.00450,9.00636,12h-24h,0.0833333
45.02248N_9.00636E,45.02248,9.00636,12h-24h,0
";

/// The log with another header, and each row rewritten from its day, time and position.
fn rewritten(header: &str, row: impl Fn([&str; 4]) -> String) -> String {
    let rows = LOG.lines().skip(1).map(|line| {
        let parts: Vec<_> = line["2024-03-".len()..].split([' ', ',']).collect();
        row(parts.try_into().unwrap()) + "\n"
    });
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn every_layout_gives_the_same_rates() {
    let sandbox = Sandbox::new();
    for log in [
        LOG.into(),
        rewritten(
            "Date;Time;Scene Latitude;Scene Longitude",
            |[day, time, lat, lon]| format!("{day}/03/2024;{time};{lat};{lon}").replace('.', ","),
        ),
        rewritten(
            "Exported date: today\nclosed,Received,Location",
            |[day, time, lat, lon]| {
                format!("03/20/2024 01:00,03/{day}/2024 {time},\"({lat}, {lon})\"")
            },
        ),
        rewritten("geom\twhen", |[day, time, lat, lon]| {
            format!("POINT ({lon} {lat})\t2024-03-{day}T{time}:00+01:00")
        }),
    ] {
        sandbox.write("calls.csv", &log).text(DEMAND);
        assert_eq!(sandbox.read("rates.csv"), RATES, "{log}");
    }
    sandbox.write("calls.csv", LOG.replace("lat,lon", "a,b"));
    sandbox.refuses(DEMAND, "--lat-column HEADER and --lon-column HEADER");
    sandbox.text(&format!("{DEMAND} --lat-column A --lon-column b"));
    assert_eq!(sandbox.read("rates.csv"), RATES);
}

#[test]
fn rows_that_are_spread_or_set_aside_are_counted_by_reason() {
    let sandbox = Sandbox::new();
    let good = rewritten("call id,type,time,lat,lon", |[day, time, lat, lon]| {
        format!("{day}{time},EMS: fall,2024-03-{day} {time},{lat},{lon}")
    });
    let bad = "1308:00,EMS: fall,2024-03-13 08:02,45.001,9.001
a,Fire,2024-03-13 09:00,45.001,9.001
b,EMS,2024-03-13 09:00,0,0
c,EMS,2024-03-13 09:00,,
d,EMS,unknown,45.001,9.001
e,EMS,2024-03-13 09:00,9.001,45.001
f,EMS,1900-01-01 09:00,45.001,9.001
g,EMS,2024-03-13 09:00,4984000,500000
";
    sandbox.write("calls.csv", good + bad);
    let summary = sandbox.json(&format!("{DEMAND} --only type=ems"));
    let lines = |key: &str| {
        let entries = summary[key].as_array().unwrap().iter();
        let mut lines: Vec<_> = entries
            .map(|it| (number(&it["first_row"]), number(&it["rows"])))
            .collect();
        lines.sort_by(|a, b| a.0.total_cmp(&b.0));
        lines
    };
    assert_eq!(lines("set_aside"), [6.0, 7.0, 12.0].map(|line| (line, 1.0)));
    assert_eq!(
        lines("spread"),
        [8.0, 9.0, 10.0, 11.0, 13.0].map(|line| (line, 1.0))
    );
    // Six calls in the mornings and two later; the ninth has no time.
    assert_eq!(summary["calls"], 9);
    for (period, calls) in [("00h-12h", 6.0), ("12h-24h", 2.0)] {
        assert!(
            (number(&summary["calls_per_hour"][period]) - calls * 9.0 / 8.0 / 24.0).abs() < 1e-12
        );
    }
}

#[test]
fn ambiguous_dates_are_never_guessed() {
    let sandbox = Sandbox::new();
    let log = "time,lat,lon\n03/04/2024 08:00,45,9\n04/04/2024 15:00,45,9\n";
    sandbox.write("calls.csv", log);
    sandbox.refuses(
        DEMAND,
        "calls.csv:2: `time` is `03/04/2024 08:00`, and no date shows",
    );
    let dates = |flag| sandbox.json(&format!("{DEMAND} {flag}"))["dates"].clone();
    assert_eq!(dates("--day-first"), json!(["2024-04-03", "2024-04-04"]));
    assert_eq!(dates("--month-first"), json!(["2024-03-04", "2024-04-04"]));
    sandbox.write(
        "calls.csv",
        format!("{log}13/04/2024 08:00,45,9\n04/14/2024 08:00,45,9\n"),
    );
    sandbox.refuses(DEMAND, "but row 5 has the month first");
}

#[test]
fn dates_without_times_allow_only_one_period() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "calls.csv",
        "date,lat,lon\n2024-03-13,45,9\n2024-03-14,45,9\n",
    );
    sandbox.refuses(DEMAND, "has dates but no times of day");
    let summary = sandbox.json("ems demand calls.csv --out rates.csv --period-hours 24");
    assert_eq!(summary["calls_per_hour"], json!({"all": 2.0 / 48.0}));
}

#[test]
fn a_busy_log_of_dates_covers_whole_days() {
    let sandbox = Sandbox::new();
    let rows = "2024-03-13,45,9\n2024-03-14,45,9\n".repeat(48);
    sandbox.write("calls.csv", format!("date,lat,lon\n{rows}"));
    let summary = sandbox.json("ems demand calls.csv --out rates.csv --period-hours 24");
    assert_eq!(summary["calls_per_hour"], json!({"all": 2.0}));
}

#[test]
fn a_generated_log_gives_back_its_rates() {
    let sandbox = Sandbox::new();
    sandbox.text("generate ems --zones 40 --periods 3 --vehicles 10 --log-days 200 --out made");
    let summary = sandbox.json("ems demand made/calls.csv --out rates.csv --period-hours 8");
    for period in sandbox.json("ems plan made --time-limit 0")["periods"]
        .as_array()
        .unwrap()
    {
        let found = number(&summary["calls_per_hour"][period["period"].as_str().unwrap()]);
        assert!((found / number(&period["calls_per_hour"]) - 1.0).abs() < 0.05);
    }
}

#[test]
fn spreadsheet_numbers_are_times_under_a_header_that_names_the_event() {
    let sandbox = Sandbox::new();
    for header in ["received", "Call Received", "created_at"] {
        let header = format!("received_by,{header},lat,lon");
        let log = rewritten(&header, |[day, time, lat, lon]| {
            let part = |text: &str| text.parse::<f64>().unwrap();
            let hours = part(&time[..2]) + part(&time[3..]) / 60.0;
            format!(
                "45001,{:.6},{lat},{lon}",
                45351.0 + part(day) + hours / 24.0
            )
        });
        sandbox.write("calls.csv", &log).text(DEMAND);
        assert_eq!(sandbox.read("rates.csv"), RATES, "{log}");
    }
}

#[test]
fn a_damaged_gzip_and_a_workbook_to_write_are_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("calls.csv.gz", b"\x1f\x8b\x08\0\0\0");
    sandbox.refuses("ems demand calls.csv.gz --out rates.csv", "gzip");
    sandbox.write("calls.csv", LOG);
    sandbox.refuses(
        "ems demand calls.csv --out rates.xlsx",
        "end the name in .csv",
    );
}

#[test]
fn dotted_dates_follow_the_flag_and_a_leading_year_is_not_taken_for_a_day() {
    let sandbox = Sandbox::new();
    let write = |days: [&str; 2]| {
        let rows = days.map(|day| format!("{day} 08:00,45,9\n{day} 20:00,45,9\n"));
        sandbox.write("calls.csv", format!("time,lat,lon\n{}", rows.concat()));
    };
    write(["03.04.2024", "03.05.2024"]);
    for (flag, dates) in [
        ("", ["2024-04-03", "2024-05-03"]),
        ("--month-first", ["2024-03-04", "2024-03-05"]),
    ] {
        assert_eq!(
            sandbox.json(&format!("{DEMAND} {flag}"))["dates"],
            json!(dates)
        );
    }
    write(["24/01/13", "24/01/14"]);
    sandbox.refuses(DEMAND, "with the year first");
    sandbox.write(
        "calls.csv",
        sandbox.read("calls.csv") + "1900-01-01 00:00,45,9\n",
    );
    sandbox.refuses(DEMAND, "with the year first");
    write(["13/01/24", "14/01/24"]);
    assert_eq!(
        sandbox.json(DEMAND)["dates"],
        json!(["2024-01-13", "2024-01-14"])
    );
}
