//! Any table in a supported form is read back the same, and no bytes panic.
//!
//! `PROPTEST_CASES=1000000` makes a fuzzing run of these.

use super::common::{Packets, found, gigabit, plain, seconds};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use switchq_trace::{Cumulative, Direction, Link, Options, TimeUnit, Trace};

/// A way to write a table.
#[derive(Clone, Debug)]
struct Form {
    delimiter: &'static str,
    has_header: bool,
    is_numbered: bool,
    is_reversed: bool,
    is_quoted: bool,
    has_commas: bool,
    title: &'static str,
    line_end: &'static str,
    is_utf16: bool,
}

fn form() -> impl Strategy<Value = Form> {
    let delimiter = select(&[",", ", ", ";", "\t", "\t\t", "|", " ", "   "][..]);
    let title =
        select(&["", "# measured in 2025\n", "Measured on the first uplink\n\n", "\u{feff}"][..]);
    (delimiter, any::<[bool; 6]>(), title, select(&["\n", "\r\n", "\r"][..])).prop_map(
        |(
            delimiter,
            [has_header, is_numbered, is_reversed, is_quoted, commas, is_utf16],
            title,
            line_end,
        )| Form {
            has_commas: commas && delimiter == ";",
            delimiter,
            has_header,
            is_numbered,
            is_reversed,
            is_quoted,
            title,
            line_end,
            is_utf16,
        },
    )
}

impl Form {
    fn write(&self, names: [&str; 2], rows: impl Iterator<Item = [String; 2]>) -> Vec<u8> {
        let line = |number: String, mut cells: [String; 2]| {
            cells.rotate_left(self.is_reversed.into());
            let cell = |cell: String| {
                let cell = if self.has_commas { cell.replace('.', ",") } else { cell };
                if self.is_quoted { format!("\"{cell}\"") } else { cell }
            };
            let cells = self.is_numbered.then_some(number).into_iter().chain(cells).map(cell);
            cells.collect::<Vec<_>>().join(self.delimiter) + "\n"
        };
        let header = self.has_header.then(|| line("n".into(), names.map(Into::into)));
        let rows = rows.enumerate().map(|(n, cells)| line((n + 1).to_string(), cells));
        let text = (self.title.to_owned() + &header.into_iter().chain(rows).collect::<String>())
            .replace('\n', self.line_end);
        if self.is_utf16 {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into()
        }
    }
}

/// The second packet is the smallest, so that sizes do not only rise.
fn packets() -> impl Strategy<Value = Packets> {
    prop::collection::vec((1..50_000u64, 41..9000u32), 12..40).prop_map(|mut packets| {
        let mut time = 0;
        packets.iter_mut().for_each(|(gap, _)| time += std::mem::replace(gap, time));
        packets[1].1 = 40;
        packets
    })
}

const TIMES: [fn(u64) -> String; 5] = [
    seconds,
    |time| format!("170000000{}", seconds(time)),
    |time| format!("23:59:0{}", seconds(time)),
    |time| format!("2024-02-29T23:59:0{}Z", seconds(time)),
    |time| format!("{:.7e}", time as f64 / 1e6),
];

const SEEDS: [&[u8]; 27] = [
    b"time,size\nms,bytes\n2024-02-29 23:59:01.5,\"1,500\"\n2024-03-01T00:00:01.5+01:00,1e2\n",
    b"# title\ndelta;len\n1,5e-3;40\n0,2;1.500\n",
    b"SIZE COUNT\n 40 7\n 1500 2\n",
    b"0.5\n0.25\n0.125\n",
    b"09:30:01.5 eth0 In ethertype IPv4, length 9000: x\n09:30:01.5 eth0 Out ethertype IPv4, length 80: x\n",
    b"+ 0.1 0 1 udp 40 --- 1 0.0 3.0 0 0\nr 0.2 0 1 udp 40 --- 1 0.0 3.0 0 0\n+ 0.3 0 1 udp 40 --- 1 0.0 3.0 1 1\n",
    include_bytes!("../seeds/small.pcap"),
    include_bytes!("../seeds/small.pcapng"),
    b"sec usec len\n1 5 60\n1 9 70\n2 3 60\n",
    b"Mar  4, 2025 09:30:10.1 UTC\t60,40\nMar  4, 2025 09:30:10.2 UTC\t70\n",
    b"7.5\n0 0\n100 0.4\n300 0.6\n900 1\n",
    b"6 1 0\n6 1 50%\n9 1 100%\n",
    b"      4 60\n      7 74\n      2 342\n",
    b"n\tt\tlen\n1\t\t0.1\t\t60\n2\t\t0.1\t\t90\n3\t\t0.3\t\t70\n",
    b"04/03/2025 11:59:59 PM,60\n05/03/2025 12:00:01 AM,70\n",
    b"size,packets,bytes\n64,2,128\n100,3,300\n",
    b"time,info,size\n0.1,\"a,\n\n\"\"b\"\"\",60\n0.2,,70\n(0.3,'x',80)\n",
    b"frame.time_epoch\teth.src\teth.dst\tvlan.id\tframe.len\n1.5\ta\tb\t\t60\n1.6\tb\ta\t7\t70\n",
    b"#separator \\x09\n#fields\tts\tuid\tlen\n1.5\ta\t60\n1.7\t-\t70\n#close\n",
    b"!IPSummaryDump 1.3\n!data ts_sec ts_usec ip_len count\n1 5 60 1\n1 9 70 1\n",
    b"version 3\nrun a\nvector 0 a b:vector(packetBits) ETV\nattr unit b\n0 1 0.1 480\n0 2 0.2 800\n",
    b"# mahimahi mm-link\n2 # 1504\n6 + 52\n6 - 52 0\n7 d 1 52\n8 + 1500\n",
    "  1 0.1 a \u{2192} b UDP 60 5 \u{2192} 6\n  2 0.2 b -> a PPP LCP 70 x\n".as_bytes(),
    b"1.5 02:00:00:00:00:01 > 02:00:00:00:00:02, 802.3, length 38: LLC\n\t0x0000: 00\n1 packet dropped by kernel\n",
    b"[ 32- 63]: 9\n[ 64-127]: 3\n[128-255]: 5\n",
    b"0.1 -1500\n0.2 60\n0.3 -590\n",
    b"start,duration,bytes\n0.1,2.5,900\n0.2,1.5,700\n",
];
const INSERTS: [&[u8]; 20] = [
    b"",
    b"\n",
    b",",
    b"\"",
    b"-",
    b"e23",
    b"e-99",
    b"99999999999999999999999",
    b"\xff",
    b"\xff\xff\xff\xff",
    b"\0",
    b"0",
    b":",
    b" ",
    b"\t",
    b".",
    b"%",
    b"\xc2\xa0",
    b"+",
    b"\x80",
];

fn options() -> impl Strategy<Value = Options> {
    let choices = vec![
        plain(),
        plain().with_gaps(true),
        plain().with_histogram(true),
        plain().with_cumulative(Cumulative::Linear).with_size_unit(1460),
        plain().with_time_unit(TimeUnit::Nanoseconds),
        plain().with_time_column("1+2"),
        plain().with_size_column("1"),
        plain().with_mtu(576),
        plain().with_direction(Direction::In),
        plain().with_source("a"),
        plain().with_interface("0").with_bits(true),
    ];
    (select(choices), any::<[bool; 2]>())
        .prop_map(|(options, [sort, skip])| options.with_sort(sort).with_skip_bad_rows(skip))
}

fn assert_sound(file: &[u8], options: &Options) {
    let Ok(trace) = Trace::read(file, options) else { return };
    // The lines of UTF-16 are not those of its bytes.
    if let Some(lines) = trace.reading().lines.filter(|_| file.is_ascii() && !file.contains(&0)) {
        let text = String::from_utf8_lossy(file).replace("\r\n", "\n").replace('\r', "\n");
        assert_eq!(lines.total(), text.lines().count());
    }
    assert!(trace.iter().map(|packet| packet.0).is_sorted());
    assert!(trace.summary(&gigabit()).iter().all(|(_, text)| !text.contains(char::is_control)));
    if let Ok(Some(sizes)) = trace.sizes(&gigabit()) {
        assert!(
            sizes.mean_slots >= 0.99
                && sizes.mean_bytes.is_finite()
                && !sizes.slots.contains_key(&0)
        );
    }
    assert!(trace.into_gaps(&gigabit()).ok().is_none_or(|gaps| !gaps.slots.contains(&0)));
}

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn a_trace_is_read_back(form in form(), packets in packets(), time in select(&TIMES[..])) {
        let file = form.write(["time", "size"], packets.iter().map(|&(at, size)| [time(at), size.to_string()]));
        let trace = Trace::read(&file[..], &plain()).map_err(|error| TestCaseError::fail(error.to_string()))?;
        prop_assert_eq!(trace.reading().lines.map(|lines| lines.data), Some(packets.len()));
        prop_assert_eq!(found(&trace), packets);
    }

    #[test]
    fn a_law_is_read_back(
        form in form(),
        counts in prop::collection::btree_map(101..9000u32, 1..20u32, 2..7),
        is_cumulative: bool,
    ) {
        let (total, mut sum) = (f64::from(counts.values().sum::<u32>()), 0.0);
        let rows = counts.iter().map(|(size, &count)| {
            sum += f64::from(count);
            [size.to_string(), if is_cumulative { format!("{:.9}", sum / total) } else { count.to_string() }]
        });
        let file = form.write(["size", if is_cumulative { "cdf" } else { "count" }], rows);
        let trace = Trace::read(&file[..], &plain().with_histogram(true));
        // Without a header, small whole numbers may leave two readings. None may be wrong.
        if trace.is_err() && !form.has_header && !is_cumulative {
            return Ok(());
        }
        let table = trace.unwrap().sizes(&Link::new(1)).unwrap().unwrap();
        prop_assert!(table.slots.keys().eq(counts.keys()), "{table:?}");
        for (weight, &count) in table.slots.values().zip(counts.values()) {
            prop_assert!((weight / table.total - f64::from(count) / total).abs() < 1e-8);
        }
    }
}

proptest! {
    #![proptest_config(config(5000))]

    #[test]
    fn a_damaged_file_is_refused_or_sound(
        seed in select(&SEEDS[..]),
        edits in prop::collection::vec((any::<Index>(), 0..5usize, select(&INSERTS[..]), any::<bool>()), 0..5),
        options in options(),
    ) {
        let mut bytes = seed.to_vec();
        for (place, cut, insert, keeps_length) in edits {
            let at = place.index(bytes.len() + 1);
            let cut = if keeps_length { insert.len() } else { cut };
            bytes.splice(at..(at + cut).min(bytes.len()), insert.iter().copied());
        }
        assert_sound(&bytes, &options);
    }

    #[test]
    fn any_bytes_are_refused_or_sound(
        pieces in prop::collection::vec(prop_oneof![
            3 => select(&INSERTS[..]).prop_map(<[u8]>::to_vec),
            3 => (0..3000u32).prop_map(|number| number.to_string().into_bytes()),
            1 => any::<u8>().prop_map(|byte| vec![byte]),
        ], 0..40),
        options in options(),
    ) {
        assert_sound(&pieces.concat(), &options);
    }
}
