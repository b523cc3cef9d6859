//! Traces as people save them, through `switchq fit` and `switchq replay`.

use crate::common::{Done, rows, switchq};
use markov_core::simulation::Stream;

const LINK: [&str; 4] = ["--slot-bytes", "50", "--line-rate", "10M"];

/// Microseconds and bytes: one arrival in 25 slots of 40 µs, as Bernoulli trials.
fn packets(count: usize) -> Vec<(u64, u64)> {
    let (mut stream, mut slot) = (Stream::new(3), 0);
    let mut next = || {
        slot += 1 + (0..).take_while(|_| stream.below(25) != 0).count() as u64;
        (40 * slot, [64, 576, 1500][stream.below(3)])
    };
    (0..count).map(|_| next()).collect()
}

fn text(count: usize, header: &str, row: impl Fn(usize, &str, u64) -> String) -> String {
    let seconds = |micros: u64| format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
    let rows = packets(count)
        .into_iter()
        .enumerate()
        .map(|(n, (time, size))| row(n + 1, &seconds(time), size) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

fn clean() -> String {
    text(300, "time,size\n", |_, time, size| format!("{time},{size}"))
}

fn fit(file: &(impl AsRef<[u8]> + ?Sized), flags: &[&str]) -> Done {
    switchq(&[&["fit", "-"], &LINK[..], flags].concat(), file)
}

/// The output without the lines that say how the file was read.
fn results(done: &Done) -> String {
    assert_eq!(done.code, 0, "{}", done.err);
    done.out.split_inclusive('\n').filter(|line| !line.contains(':')).collect()
}

/// The time, which is below a second, as a date and time from 0.1 s before a new year.
fn around_midnight(seconds: &str) -> String {
    match seconds[2..].parse::<u32>().unwrap() {
        micros @ ..100_000 => format!("2023-12-31 23:59:59.{:06}", 900_000 + micros),
        micros => format!("2024-01-01 00:00:00.{:06}", micros - 100_000),
    }
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pcap() -> Vec<u8> {
    let record = |(time, size): (u64, u64)| {
        words(&[
            1_700_000_000 + (time / 1_000_000) as u32,
            (time % 1_000_000) as u32,
            4,
            size as u32,
            0,
        ])
    };
    words(&[0xa1b2_c3d4, 0x4_0002, 0, 0, 4, 1])
        .into_iter()
        .chain(packets(300).into_iter().flat_map(record))
        .collect()
}

/// With times in nanoseconds.
fn pcapng() -> Vec<u8> {
    let header =
        words(&[0x0a0d_0d0a, 28, 0x1a2b_3c4d, 1, !0, !0, 28, 1, 32, 1, 4, 0x1_0009, 9, 0, 32]);
    let block = |(time, size): (u64, u64)| {
        words(&[6, 36, 0, 77, 1000 * time as u32, 4, size as u32, 0, 36])
    };
    header.into_iter().chain(packets(300).into_iter().flat_map(block)).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_fit() {
    let saved = |header, row: fn(usize, &str, u64) -> String| text(300, header, row).into_bytes();
    let wireshark =
        "\"No.\",\"Time\",\"Source\",\"Destination\",\"Protocol\",\"Length\",\"Info\"\n";
    let files = [
        saved("", |_, t, s| format!("{t},{s}")),
        saved("", |_, t, s| format!("{t:>12} {s:>6}")),
        saved("Capture 1 of 2\nPackets: 300\n\n# time size\n", |_, t, s| format!("{t}\t{s}\n")),
        saved("sep=;\nZeit;Größe\n", |_, t, s| format!("{};{s}\n;", t.replace('.', ","))),
        saved("Size (bytes)  Time (s)\n------  ----\n", |_, t, s| format!("{s:<14}{t}")),
        saved(",time,size,port\n", |n, t, s| format!("{n},{t},{s}.0,80")),
        saved("time\tsize\n", |_, t, s| {
            format!("{t}\t{}", s.to_string().replace("1500", "1\u{a0}500"))
        }),
        saved("TimeMs,tcp.window_size,PacketBits\n", |_, t, s| format!("{t}e3,512,{}", 8 * s)),
        saved("\"time\" \"size\"\n", |n, t, s| format!("\"{n}\" {t} {s}")),
        saved("", |_, t, s| format!("{} {s}", around_midnight(t))),
        saved("", |_, t, s| format!("{} {s}", &around_midnight(t)[11..])),
        saved("time_us,length\n", |_, t, s| format!("{},{s}", t.replace('.', ""))),
        saved("time,size\nms,bytes\n", |_, t, s| format!("{t}e3,{s}")),
        saved("time,size\n", |_, t, s| {
            format!("170000000{t},\"{}\"", s.to_string().replace("1500", "1,500"))
        }),
        saved("time,size\n", |_, t, s| format!("2024-02-29 23:59:0{t},{s}")),
        saved(wireshark, |n, t, s| {
            format!(
                "\"{n}\",\"{t}\",\"10.0.0.1\",\"::1\",\"TCP\",\"{s}\",\"80 > 5 [SYN, ACK] \"\"a\"\"\""
            )
        }),
        format!("\u{feff}{}", clean().replace('\n', "\r\n")).into_bytes(),
        clean().replace('\n', "\r").into_bytes(),
        format!("\u{feff}{}", clean()).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        pcap(),
        pcapng(),
    ];
    let expected = results(&fit(&clean(), &[]));
    assert!(expected.contains("sizes = [2, 12, 30]"));
    for (n, file) in files.iter().enumerate() {
        let done = fit(file, &[]);
        assert_eq!((results(&done), done.err), (expected.clone(), String::new()), "file {n}");
    }
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let mut swapped: Vec<String> = clean().lines().map(|line| format!("{line}\n")).collect();
    swapped.swap(50, 51);
    for (file, flags) in [
        (text(300, "", |_, t, s| format!("443 {t} {s}")), "--size-column 3"),
        (text(300, "", |_, t, s| format!("{} {s}", t.replace('.', ""))), "--time-unit us"),
        (
            text(300, "time,ip.len,frame.len\n", |_, t, s| format!("{t},{},{s}", s - 14)),
            "--size-column frame.len",
        ),
        (swapped.concat(), "--sort"),
        (clean() + "total,300\n", "--skip-bad-rows"),
    ] {
        let (flags, refused): (Vec<&str>, _) = (flags.split(' ').collect(), fit(&file, &[]));
        assert!(refused.code == 2 && refused.err.contains(flags[0]), "{}", refused.err);
        assert_eq!(results(&fit(&file, &flags)), results(&fit(&clean(), &[])));
    }
}

#[test]
fn a_bad_row_is_reported_by_its_line() {
    for bad in [
        "oops",
        "0.1x,64",
        "0.1,",
        "0.1,-5",
        "0.1,64.5",
        "0,1,64",
        "nan,64",
        "N/A,N/A",
        "#N/A,64",
        "#DIV/0!,64",
        "0.1,0",
    ] {
        for line in [2, 3, 1500] {
            let file = text(2000, "time,size\n", |n, t, s| {
                if n + 1 == line { bad.into() } else { format!("{t},{s}") }
            });
            let done = fit(&file, &[]);
            assert!(
                done.code == 2 && done.err.contains(&format!("line {line}:")),
                "{bad} on {line}: {}",
                done.err
            );
        }
    }
    assert!(
        fit(&pcap()[..1000], &[]).err.contains("all after packet 48: the capture is cut short")
    );
}

#[test]
fn a_histogram_gives_sizes_alone() {
    let expected = "sizes = { kind = \"table\", sizes = [1, 2, 30], weights = [7, 1, 2] }\n";
    assert!(
        fit("; sizes\nSIZE =ALL= TCP\n 40 3 1\n 50 4 4\n 51 1 0\n 1500 2 2\n", &[])
            .out
            .ends_with(expected)
    );
    assert!(fit("40,7\n100,1\n1500,2\n", &["--histogram"]).out.ends_with(expected));
    assert!(fit("size,cumulative count\n40,7\n100,8\n", &[]).err.contains("is cumulative"));
    assert!(fit("40,7\n100,1\n1500,2\n", &[]).err.contains("--histogram"));
}

#[test]
fn a_slot_that_arrivals_share_is_reported() {
    let done = switchq(&["fit", "-", "--slot-bytes", "1500", "--line-rate", "10M"], &clean());
    assert!(done.code == 0 && done.err.contains("[shared-slots]"));
}

#[test]
fn the_fit_of_bernoulli_traffic_predicts_its_replay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.csv");
    let trace = text(100_000, "", |_, time, size| format!("{time},{size}"));
    std::fs::write(&path, &trace).unwrap();
    let scenario =
        "model = \"fdl-buffer\"\nmethods = [\"exact\"]\n[params]\nlines = 4\ngranularity = 10\n"
            .to_owned()
            + &fit(&trace, &[]).out;
    let found = rows(&[&["replay", "-", path.to_str().unwrap()], &LINK[..]].concat(), &scenario);
    assert_eq!(found[1]["method"], "replay");
    for metric in ["loss", "mean_delay", "throughput"] {
        assert!(
            (found[0][metric].as_f64().unwrap() / found[1][metric].as_f64().unwrap() - 1.0).abs()
                < 0.04,
            "{found:?}"
        );
    }
}

#[test]
fn fit_prints_what_each_line_was() {
    let done = fit(&format!("# uplink\n{}\nlost\n", clean()), &["--skip-bad-rows"]);
    let counts = "# lines:      304 in all: 300 data, 1 header, 1 comment, 1 blank, 1 skipped\n";
    assert!(done.out.contains(counts), "{}", done.out);
}

#[test]
fn flags_choose_bits_and_stations() {
    let file = text(300, "time,src,dst,n\n", |_, t, s| format!("{t},a,b,{}\n{t},b,a,800", 8 * s));
    for choice in [["--source", "a"], ["--destination", "b"]] {
        let done = fit(&file, &[&["--bits"], &choice[..]].concat());
        assert_eq!(results(&done), results(&fit(&clean(), &[])));
    }
    assert!(fit(&file, &["--size-unit", "0.125"]).err.contains("give `--bits`"));
}
