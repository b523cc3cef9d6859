//! Traces as text.

use super::common::{Packets, Row, codes, found, packets, plain, read, refusal, seconds, text};
use switchq_trace::{Decimal, Direction, ErrorKind, TimeUnit};

const LINK_HEADER: &str = "02:00:00:00:00:01 > 02:00:00:00:00:02, ethertype IPv4 (0x0800)";

/// Over five seconds, so that seconds and their fraction both move.
fn sample() -> Packets {
    packets(100, 100_000)
}

/// The seconds of a time of day.
fn clock(micros: u64) -> String {
    format!("{:0>9}", seconds(micros))
}

#[test]
fn the_one_reading_that_survives_is_taken() {
    let forms: [(&str, Row); _] = [
        ("", |n, t, s| format!("{n} {} {s}", seconds(t))),
        ("", |_, t, s| format!("{s},{}", seconds(t))),
        ("Port A\n", |_, t, s| format!("{},{s}", seconds(t))),
        ("n\ttime\tsize\n", |n, t, s| format!("{n}\t\t{}\t\t{s}", seconds(t))),
        ("time\tsize\n", |n, t, s| format!("{}{}{s}", seconds(t), "\t".repeat(1 + n % 9 / 8))),
        ("time;size\n", |_, t, s| format!("{};;{s}", seconds(t))),
        ("sec usec len\n", |_, t, s| format!("{} {} {s}", t / 1_000_000, t % 1_000_000)),
        ("", |_, t, s| format!("{} {} {s}", 1_700_000_000 + t / 1_000_000, t % 1_000_000)),
        ("", |_, t, s| format!("{},{},{s}", t / 1_000_000, t % 1_000_000 * 1000)),
        ("", |_, t, s| format!("Mar  4, 2025 09:30:{}000 CET\t{s}", clock(t))),
        ("", |_, t, s| format!("Mar  4, 2025 09:30:{} UTC,{s}", clock(t))),
        ("", |n, t, s| format!("{n} Mar 14, 2025 09:30:{} CEST {s}", clock(t))),
        ("", |_, t, s| format!("\"Mar  4, 2025 09:30:{} W. Europe Standard Time\",{s}", clock(t))),
        ("", |n, t, s| format!("2025-03-04T0{0}:30:{1}+0{0}:00,{s}", n % 3, clock(t))),
        ("", |_, t, s| format!("04/03/2025 12:30:{} PM,{s}", clock(t))),
        ("", |_, t, s| format!("04.03.2025;09:30:{};{s}", clock(t).replace('.', ","))),
        ("epoch,time,len\n", |_, t, s| format!("170000000{0},{0},{s}", seconds(t))),
        ("time,Time to live,size (with headers)\n", |_, t, s| format!("{},64,{s}", seconds(t))),
        ("", |_, t, s| format!("{} {LINK_HEADER}, length {s}: UDP, length 18", seconds(t))),
        ("tcpdump: verbose output suppressed\n", |_, t, s| {
            format!(
                "2025-03-04 09:30:{} {LINK_HEADER}, length {s}: (length 46)\n    1 > 2",
                clock(t)
            )
        }),
        ("", |n, t, s| {
            let event = |kind, time| {
                format!("{kind} {} 0 1 udp {s} ------- 1 0.0 3.0 {n} {n}", seconds(time))
            };
            [event('+', t), event('-', t + 1), event('r', t + 2)].join("\n")
        }),
    ];
    for (n, (header, row)) in forms.into_iter().enumerate() {
        let trace = read(text(header, &sample(), row), &plain());
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]), "form {n}");
    }
}

#[test]
fn row_numbers_in_a_long_file_are_no_sizes_of_a_cumulative_law() {
    let long = packets(3000, 100);
    let file = text("", &long, |n, t, s| format!("{} {} {s}", n + 1, seconds(t)));
    assert_eq!(found(&read(file, &plain())), long);
}

#[test]
fn what_stays_open_names_its_flag() {
    let forms: [(&str, Row, &str, _); _] = [
        (
            "",
            |_, t, s| format!("{} 443 {s}", seconds(t)),
            "--size-column",
            plain().with_size_column("3"),
        ),
        (
            "",
            |_, t, s| format!("{t} {s}"),
            "--time-unit",
            plain().with_time_unit(TimeUnit::Microseconds),
        ),
        (
            "",
            |_, t, s| format!("{}.{:03} {s}", 1_700_000_000_000 + t / 1000, t % 1000),
            "--time-unit",
            plain().with_time_unit(TimeUnit::Milliseconds),
        ),
        (
            "time,size (kB)\n",
            |_, t, s| format!("{},{s}e-3", seconds(t)),
            "--size-unit",
            plain().with_size_unit(1000),
        ),
        (
            "time,packets,bytes\n",
            |_, t, s| format!("{},7,{s}", seconds(t)),
            "--size-column",
            plain().with_size_column("bytes"),
        ),
        (
            "",
            |n, t, s| format!("{} {s} {n} {}", t / 1_000_000, t % 1_000_000),
            "--time-column",
            plain().with_time_column("1+4"),
        ),
        (
            "",
            |n, t, s| {
                let event =
                    |to| format!("+ {} 0 {to} udp {s} ------- 1 0.0 3.0 {n} {n}", seconds(t));
                [event(1), event(2)].join("\n")
            },
            "--interface",
            plain().with_interface("0-2"),
        ),
    ];
    for (header, row, flag, options) in forms {
        let file = text(header, &sample(), row);
        assert_eq!(refusal(&file, &plain(), flag).kind(), ErrorKind::Ambiguous);
        assert_eq!(found(&read(&file, &options)), sample(), "{flag}");
    }
}

#[test]
fn what_cannot_be_right_is_refused() {
    let forms: [(&str, Row, &str); _] = [
        ("", |_, t, s| format!("2025-02-29 10:00:{} {s}", clock(t)), "no such date"),
        ("", |_, t, s| format!("2025-13-01T10:00:{},{s}", clock(t)), "no such date"),
        ("", |_, t, s| format!("2025-03-01T10:61:{},{s}", clock(t)), "no such time"),
        (
            "",
            |n, t, s| format!("{}/2025 10:00:{},{s}", ["01/02", "03/05"][n / 50], clock(t)),
            "day and month",
        ),
        (
            "",
            |n, t, s| format!("Mar 30, 2025 02:00:{} {}\t{s}", clock(t), ["CET", "CEST"][n / 50]),
            "zone",
        ),
        ("time,size\n", |n, _, s| format!("day{n},{s}"), "no time that can be read"),
        ("time,size\n", |_, t, _| format!("{},", seconds(t)), "empty"),
        ("time,size\n", |n, t, _| format!("{},{}", seconds(t), 100 * n + 60), "keep rising"),
        (
            "time,tcp.len\n",
            |n, t, s| format!("{},{}", seconds(t), s * n as u32 % 7),
            "0 is no packet",
        ),
        ("", |n, t, s| format!("{} {} /NodeList/0 {s}", ["+", "r"][n % 2], seconds(t)), "events"),
        (
            "",
            |_, t, s| format!("{} IP 192.0.2.1.5 > 192.0.2.2.6: UDP, length {s}", seconds(t)),
            "tcpdump -e",
        ),
    ];
    for (header, row, words) in forms {
        refusal(text(header, &sample(), row), &plain(), words);
    }
    let numbered = text("", &sample(), |n, _, s| format!("{n} {s}"));
    refusal(numbered, &plain().with_time_unit(TimeUnit::Seconds), "row numbers");
    let times = text("", &sample(), |_, t, s| format!("{} {s}", seconds(t)));
    refusal(&times, &plain().with_gaps(true), "only ever rises");
    refusal(&times, &plain().with_time_column("1").with_size_column("1"), "both");
    assert_eq!(refusal(&times, &plain().with_mtu(1500), "--mtu").kind(), ErrorKind::Invalid);
}

#[test]
fn a_doubt_is_a_warning() {
    let forms: [(&str, Row, &str); _] = [
        ("", |_, t, s| format!("{} 6 {s}", seconds(t)), "guessed-columns"),
        (
            "time\tip.len\n",
            |n, t, s| format!("{}\t{s}{}", seconds(t), ["", ",548"][n % 2]),
            "several-lengths",
        ),
        ("", |n, t, s| format!("{} {s}{}", seconds(t), ["", "\nlost"][n / 99]), "skipped-rows"),
    ];
    for (header, row, code) in forms {
        let trace = read(text(header, &sample(), row), &plain().with_skip_bad_rows(true));
        assert_eq!((found(&trace), codes(trace.warnings())), (sample(), vec![code]));
    }
    let listed = text("", &sample(), |_, t, _| format!("{}\t576,548", seconds(t)));
    assert_eq!(found(&read(listed, &plain().with_decimal(Decimal::Point)))[0].1, 576_548);
}

#[test]
fn times_and_gaps_may_stand_alone() {
    for file in ["0.002\n0.001\n0.0005\n", "0,002\n0,001\n0,0005\n", "iat_ms\n2\n1\n0.5\n"] {
        let trace = read(file, &plain().with_gaps(true));
        assert_eq!(found(&trace), [(0, 0), (2000, 0), (3000, 0), (3500, 0)], "{file}");
    }
    refusal("0.002\n0.001\n0.0005\n", &plain(), "--gaps");
    let numbered = read("n,t\n1,0.5\n2,0.7\n3,0.8\n", &plain());
    assert_eq!(found(&numbered), [(0, 0), (200_000, 0), (300_000, 0)]);
    assert_eq!(codes(numbered.warnings()), ["no-sizes"]);
    assert!(
        numbered
            .into_bursts(&super::common::gigabit())
            .unwrap_err()
            .to_string()
            .contains("needs sizes")
    );
}

#[test]
fn tcpdump_on_any_interface_is_read_as_its_capture_would_be() {
    let file = text("", &sample(), |_, t, s| {
        let line = |port| {
            format!("{} {port} ifindex 2 ethertype IPv4 (0x0800), length {}: x", seconds(t), s + 6)
        };
        [line("eth0  In "), line("eth1  Out")].join("\n")
    }) + "200 packets captured\n9 packets dropped by kernel\n";
    let all = ["both-directions", "several-interfaces", "pseudo-header", "dropped"];
    assert_eq!(codes(read(&file, &plain()).warnings()), all);
    for options in [plain().with_interface("eth1"), plain().with_direction(Direction::In)] {
        assert_eq!(found(&read(&file, &options)), sample());
    }
}

#[test]
fn a_name_stays_on_its_line() {
    let file = text("time\u{b}x = 1\u{2028},size\u{1b}\n", &sample(), |_, t, s| {
        format!("{},{s}", seconds(t))
    });
    let columns = read(file, &plain()).reading().columns.clone().unwrap();
    assert!(
        columns.contains("time x = 1") && columns.is_ascii() && !columns.contains(char::is_control)
    );
}
