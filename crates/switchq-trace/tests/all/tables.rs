//! Plain tables: their cells, the count of their lines, and what is mistaken for packets.

use super::common::{
    Packets, Row, codes, found, lines, packets, plain, read, refusal, seconds, text,
};
use switchq_trace::{Direction, ErrorKind, TimeUnit};

fn sample() -> Packets {
    packets(100, 100_000)
}

/// A port in two rows of three, as tshark writes `tcp.srcport` and then `udp.srcport`.
fn ports(n: usize, delimiter: char) -> String {
    if n.is_multiple_of(3) { format!("{delimiter}53") } else { format!("443{delimiter}") }
}

#[test]
fn cells_keep_their_columns() {
    let forms: [(&str, Row); _] = [
        ("time\ttcp\tudp\tsize\n", |n, t, s| format!("{}\t{}\t{s}", seconds(t), ports(n, '\t'))),
        ("time,size,tcp,udp\n", |n, t, s| format!("{},{s},{}", seconds(t), ports(n, ','))),
        ("time,size,vlan\n", |n, t, s| format!("{},{s},{}", seconds(t), ["", "7"][n / 99])),
        ("time,size,vlan\n", |n, t, s| format!("{},{s}{}", seconds(t), ["", ",7"][n / 99])),
        ("info,time,size\n", |_, t, s| format!("\"a, \"\"b\"\"\n\n0.5,7\n\",{},{s}", seconds(t))),
        ("\"Time\n(s)\",\"Size\n(bytes)\"\n", |_, t, s| format!("{},{s}", seconds(t))),
        // A stray quote swallows no row.
        ("time,size,info\n", |n, t, s| format!("{},{s},{}", seconds(t), ["\"a", "b"][n % 2])),
        ("#Fields: time from size ttl\n", |_, t, s| format!("{} a {s} 64", seconds(t))),
        ("", |_, t, s| format!("({}, {s}),", seconds(t))),
    ];
    for (n, (header, row)) in forms.into_iter().enumerate() {
        let trace = read(text(header, &sample(), row), &plain());
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]), "form {n}");
    }
    let bare =
        text("", &sample(), |n, t, s| format!("{}\t{}\t{s}\t64", seconds(t), ports(n, '\t')));
    assert_eq!(found(&read(bare, &plain().with_size_column("4"))), sample());
    refusal(
        "time,size,ttl\n0.1,60,64\n0.2,,64\n0.3,70,64\n",
        &plain(),
        "line 3: the size is empty",
    );
}

#[test]
fn every_line_is_counted_once() {
    let file = "Uplink\n\n# from the probe\ntime,size,info\n---\n0.1,60,\"a\nb\"\n0.2,70,c\nlost\n\
                time,size,info\n0.3,0,d\n0.4,80,e";
    let trace = read(file, &plain().with_skip_bad_rows(true));
    let counts =
        "12 in all: 3 data, 2 header, 1 title, 1 comment, 1 continuation, 2 blank, 2 skipped";
    assert_eq!((lines(&trace).as_str(), trace.packets()), (counts, 3));
    let histogram = read("size,count\n0,5\n64,2\n99,1\n", &plain().with_skip_bad_rows(true));
    assert_eq!(lines(&histogram), "4 in all: 2 data, 1 header, 1 skipped");
}

#[test]
fn a_quoted_line_break_is_read_beyond_the_first_lines() {
    let long = packets(1500, 100);
    let file = text("time,size,info\n", &long, |_, t, s| format!("{},{s},\"a\nb\"", seconds(t)));
    let trace = read(file, &plain());
    assert_eq!(lines(&trace), "3001 in all: 1500 data, 1 header, 1500 continuation");
    assert_eq!(found(&trace), long);
}

#[test]
fn a_refusal_shows_the_first_rows_under_numbered_columns() {
    let file = "t,a,b\n0.1,443,60\n0.25,,1514\n0.3,80,590\n0.4,443,60\n";
    assert_eq!(
        refusal(file, &plain(), "").to_string(),
        "several columns could hold the sizes (2 a, 3 b): choose one with `--size-column`
  column  1     2    3
  header  t     a    b
  line 2  0.1   443  60
  line 3  0.25       1514
  line 4  0.3   80   590"
    );
    refusal("t=0.1 n=60\n", &plain(), "\n  line 1  t=0.1 n=60");
}

#[test]
fn a_likely_misreading_is_never_silent() {
    let forms: [(&str, Row, &str); _] = [
        ("", |n, t, _| format!("{} {}", seconds(t), [64, 128][n % 2]), "guessed-columns"),
        ("", |_, t, s| format!("{} host {s}", seconds(t)), "guessed-columns"),
        ("time,value\n", |_, t, s| format!("{},{s}", seconds(t)), "guessed-columns"),
        ("", |_, t, s| format!("{} {}", seconds(t), 8 * s), "guessed-columns"),
        ("time,caplen\n", |_, t, s| format!("{},{}", seconds(t), s.min(96)), "partial-length"),
        ("time,tcp.len\n", |_, t, s| format!("{},{s}", seconds(t)), "partial-length"),
        ("time,bytes\n", |n, _, s| format!("{n}.5,{}", 9 * s), "totals"),
        ("time,bytes\n", |_, t, s| format!("{},{}", seconds(t), 999 * s), "totals"),
        ("time,bytes/s\n", |_, t, s| format!("{},{s}", seconds(t)), "totals"),
        ("time,duration,size\n", |_, t, s| format!("{},0.5,{s}", seconds(t)), "totals"),
        ("bin,count\n", |n, _, s| format!("{},{s}", 100 * n + 100), "size-ranges"),
        (
            "",
            |n, t, s| format!("{} {}{s}", seconds(t), ["who has ", ""][n.min(9) / 9]),
            "title-lines",
        ),
        (
            "time,info,port,size\n",
            |n, t, s| format!("{},{},443,{s}", seconds(t), ["a", "a,b"][n % 9 / 8]),
            "shifted-columns",
        ),
        (
            "time from host size ttl\n",
            |_, t, s| format!("{} a {s} 64", seconds(t)),
            "shifted-columns",
        ),
    ];
    for (n, (header, row, code)) in forms.into_iter().enumerate() {
        assert_eq!(
            codes(read(text(header, &sample(), row), &plain()).warnings()),
            [code],
            "form {n}"
        );
    }
}

#[test]
fn following_the_advice_of_a_refusal_leaves_a_warning() {
    let forms: [(&str, Row, &str, _, &str); _] = [
        (
            "start,end,bytes\n",
            |_, t, s| format!("{},99.5,{}", seconds(t), 9 * s),
            "--size-column",
            plain().with_size_column("bytes"),
            "totals",
        ),
        (
            "time,bytes\n",
            |n, _, s| format!("{n}.5,{}", s * (n as u32 % 2)),
            "--size-column",
            plain().with_size_column("bytes").with_skip_bad_rows(true),
            "totals",
        ),
        (
            "gap,n\n",
            |n, _, s| format!("{n}.5,{s}"),
            "histogram",
            plain().with_gaps(true).with_time_column("1").with_size_column("2"),
            "guessed-columns",
        ),
        (
            "frame,subframe,size\n",
            |n, _, s| format!("{},{},{s}", n * 3 / 10, n * 3 % 10),
            "--time-unit",
            plain().with_time_column("1+2").with_time_unit(TimeUnit::Milliseconds),
            "guessed-columns",
        ),
        (
            "",
            |n, t, s| format!("{} {} {s} 64", seconds(t), ports(n, ' ')),
            "--size-column",
            plain().with_size_column("4"),
            "shifted-columns",
        ),
    ];
    for (header, row, words, options, code) in forms {
        let file = text(header, &sample(), row);
        refusal(&file, &plain(), words);
        assert!(codes(read(&file, &options).warnings()).contains(&code), "{header}");
    }
}

#[test]
fn fractions_without_their_leading_zeros_are_not_sorted() {
    let unpadded: Row = |_, t, s| format!("{}.{} {s}", t / 1_000_000, t % 1_000_000);
    // In the second, the first thousand rows all have six digits.
    let late = packets(3000, 1000).into_iter().map(|(time, size)| (time + 100_000, size));
    for packets in [sample(), late.collect()] {
        refusal(text("", &packets, unpadded), &plain().with_sort(true), "leading zeros");
    }
    refusal(text("", &sample(), unpadded), &plain(), "leading zeros");
    let mut shortened: Packets = (1..=50).map(|n| (100_000 + 12_345 * n, 1500)).collect();
    shortened.swap(20, 21);
    let file = text("", &shortened, |_, t, s| format!("{} {s}", seconds(t).trim_end_matches('0')));
    assert_eq!(read(file, &plain().with_sort(true)).packets(), 50);
}

#[test]
fn the_sign_of_a_size_is_its_direction() {
    let file = text("", &sample(), |_, t, s| format!("{0} -{s}\n{0} 99", seconds(t)));
    refusal(&file, &plain().with_skip_bad_rows(true), "--direction");
    assert_eq!(found(&read(&file, &plain().with_direction(Direction::In))), sample());
    let sent = found(&read(&file, &plain().with_direction(Direction::Out)));
    assert_eq!(sent, sample().into_iter().map(|(time, _)| (time, 99)).collect::<Packets>());
}

#[test]
fn sizes_may_be_in_bits() {
    let file = text("", &sample(), |_, t, s| format!("{} {}.0", seconds(t), 8 * s - 7));
    let trace = read(&file, &plain().with_bits(true));
    assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]));
    let both = plain().with_bits(true).with_size_unit(2);
    assert_eq!(refusal(&file, &both, "--size-unit").kind(), ErrorKind::Invalid);
}
