//! pcap and pcapng files, written here byte by byte from their specifications.

use std::io::Write;

use super::common::{Packets, codes, found, gigabit, packets, plain, read, refusal};
use flate2::Compression;
use flate2::write::GzEncoder;
use switchq_trace::{Direction, ErrorKind, TimeUnit, Trace};

const MICROS: u32 = 0xa1b2_c3d4;

fn sample() -> Packets {
    packets(60, 100_000)
}

/// `record` gives the fraction of the second, the length and the data, from a fraction and a size.
fn pcap(
    link_type: u32,
    packets: &Packets,
    record: impl Fn(u32, u32) -> (u32, u32, Vec<u8>),
) -> Vec<u8> {
    let mut file: Vec<u8> = [MICROS, 0x4_0002, 0, 0, 99, link_type].map(u32::to_le_bytes).concat();
    for &(time, size) in packets {
        let (fraction, length, data) = record((time % 1_000_000) as u32, size);
        let seconds = 1_700_000_000 + (time / 1_000_000) as u32;
        file.extend([seconds, fraction, data.len() as u32, length].map(u32::to_le_bytes).concat());
        file.extend(data);
    }
    file
}

fn ethernet(packets: &Packets) -> Vec<u8> {
    pcap(1, packets, |fraction, size| (fraction, size, vec![]))
}

struct Pcapng {
    is_big_endian: bool,
    bytes: Vec<u8>,
}

impl Pcapng {
    fn new(is_big_endian: bool) -> Self {
        let mut file = Self { is_big_endian, bytes: Vec::new() };
        file.block(0x0a0d_0d0a, &[(0x1a2b_3c4d, 4), (1, 2), (0, 2), (!0, 8)]);
        file
    }

    /// Each field is a value and its bytes.
    fn block(&mut self, kind: u64, fields: &[(u64, usize)]) {
        let length = 12 + fields.iter().map(|field| field.1 as u64).sum::<u64>();
        for &(value, bytes) in [&[(kind, 4), (length, 4)], fields, &[(length, 4)]].concat().iter() {
            let mut field = value.to_le_bytes().to_vec();
            field.resize(bytes, 0);
            if self.is_big_endian {
                field.reverse();
            }
            self.bytes.extend(field);
        }
    }

    fn interface(&mut self, options: &[(u64, usize)]) {
        self.block(1, &[&[(1, 2), (0, 2), (0, 4)], options].concat());
    }

    fn packet(&mut self, interface: u64, (time, size): (u64, u32), options: &[(u64, usize)]) {
        let fields = [(interface, 4), (time >> 32, 4), (time, 4), (0, 4), (size.into(), 4)];
        self.block(6, &[&fields, options].concat());
    }
}

#[test]
fn old_blocks_offsets_and_huge_blocks_are_read_in_both_byte_orders() {
    for is_big_endian in [false, true] {
        let mut file = Pcapng::new(is_big_endian);
        file.interface(&[(14, 2), (8, 2), (100, 8)]);
        file.interface(&[(14, 2), (8, 2), (95, 8)]);
        file.block(0x0bad_0001, &[(0, 9 << 20)]);
        for (n, (time, size)) in sample().into_iter().enumerate() {
            match n % 2 {
                0 => file
                    .block(2, &[(0, 2), (0xffff, 2), (0, 4), (time, 4), (0, 4), (size.into(), 4)]),
                _ => file.packet(1, (time + 5_000_000, size), &[]),
            }
        }
        let trace = read(&file.bytes, &plain());
        assert_eq!(
            (found(&trace), codes(trace.warnings())),
            (sample(), vec!["several-interfaces"])
        );
    }
}

#[test]
fn an_interface_or_a_direction_can_be_chosen() {
    let mut file = Pcapng::new(false);
    file.interface(&[]);
    file.interface(&[(2, 2), (4, 2), (u32::from_le_bytes(*b"wan0").into(), 4)]);
    for (time, size) in sample() {
        file.packet(0, (time, 99), &[(2, 2), (4, 2), (1, 4)]);
        file.packet(1, (time + 1, size), &[(2, 2), (4, 2), (2, 4)]);
    }
    let mixed = read(&file.bytes, &plain());
    assert_eq!(codes(mixed.warnings()), ["both-directions", "several-interfaces"]);
    let choices = [plain().with_interface("wan0"), plain().with_interface("1")];
    for options in choices.into_iter().chain([plain().with_direction(Direction::Out)]) {
        let trace = read(&file.bytes, &options);
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]));
    }
    refusal(&file.bytes, &plain().with_interface("eth7"), "0, 1 wan0");
    refusal(
        &file.bytes,
        &plain().with_interface("0").with_direction(Direction::Out),
        "leaves nothing",
    );
}

#[test]
fn drops_are_reported_once() {
    for (by_packets, by_statistics, expected) in [(2, 0, "120"), (0, 7, "7"), (2, 130, "130")] {
        let mut file = Pcapng::new(true);
        file.interface(&[]);
        sample()
            .into_iter()
            .for_each(|packet| file.packet(0, packet, &[(4, 2), (8, 2), (by_packets, 8)]));
        file.block(5, &[(0, 4), (0, 8), (7, 2), (8, 2), (by_statistics, 8)]);
        let trace = read(&file.bytes, &plain());
        assert_eq!(codes(trace.warnings()), ["dropped"]);
        assert!(trace.warnings()[0].message.contains(&format!("dropped {expected} packets")));
    }
}

#[test]
fn a_pause_between_sections_is_left_out_and_any_other_reported() {
    let later: Packets =
        sample().into_iter().map(|(time, size)| (time + 3_600_000_000, size)).collect();
    let section = |packets: &Packets| {
        let mut file = Pcapng::new(false);
        file.interface(&[]);
        packets.iter().for_each(|&packet| file.packet(0, packet, &[]));
        file.bytes
    };
    let one = read(section(&sample()), &plain()).duration().unwrap();
    let joined = read([section(&sample()), section(&later)].concat(), &plain());
    assert!((joined.duration().unwrap() - one * (2.0 + 1.0 / 59.0)).abs() < 2e-6);
    let merged = read(section(&[sample(), later].concat()), &plain());
    assert_eq!(merged.duration(), Some(3600.0 + one));
    assert_eq!([codes(joined.warnings()), codes(merged.warnings())], [["pause"]; 2]);
    refusal([ethernet(&sample()), ethernet(&sample())].concat(), &plain(), "mergecap");
}

#[test]
fn nanoseconds_under_the_microsecond_magic_are_told_from_damage() {
    let trace =
        read(pcap(1, &sample(), |fraction, size| (1000 * fraction, size, vec![])), &plain());
    assert_eq!((found(&trace), codes(trace.warnings())), (sample(), vec!["nanoseconds"]));
    let last = (sample()[59].0 % 1_000_000) as u32;
    let damaged =
        |fraction, size| (if fraction == last { 2_000_000 } else { fraction }, size, vec![]);
    refusal(pcap(1, &sample(), damaged), &plain(), "packet 60 has 2000000");
}

#[test]
fn pseudo_headers_are_taken_off() {
    let cooked = [vec![0, 0, 0, 1], vec![0; 12]].concat();
    let cooked_2 = [vec![8, 0, 0, 0, 0, 0, 0, 2, 0, 1], vec![0; 10]].concat();
    for (link_type, extra, data) in [
        (113, 2, cooked),
        (276, 6, cooked_2),
        (127, 38, vec![0, 0, 38, 0]),
        (0, 4, vec![2, 0, 0, 0]),
    ] {
        let trace = read(
            pcap(link_type, &sample(), |time, size| (time, size + extra, data.clone())),
            &plain(),
        );
        assert_eq!((found(&trace), codes(trace.warnings())), (sample(), vec!["pseudo-header"]));
    }
    let bare = |link_type| pcap(link_type, &sample(), |time, size| (time, size, vec![]));
    assert_eq!(codes(read(bare(239), &plain()).warnings()), ["link-type"]);
    refusal(bare(127), &plain(), "packet 1: the pseudo-header");
    refusal(bare(105), &plain().with_mtu(1500), "`--mtu` does not apply");
}

#[test]
fn offloaded_frames_are_cut_and_sent_back_to_back() {
    // Ethernet, IPv4 and TCP without options: 54 bytes, and 1460 of payload in a full frame.
    let mut data = vec![0; 54];
    (data[14], data[23], data[46]) = (0x45, 6, 0x50);
    let file =
        pcap(1, &vec![(0, 54 + 3000), (1000, 1514)], |time, size| (time, size, data.clone()));
    assert_eq!(codes(read(&file, &plain()).warnings()), ["offload"]);
    assert_eq!(read(&file, &plain().with_mtu(9000)).warnings(), []);
    let cut = read(&file, &plain().with_mtu(1500));
    assert_eq!(found(&cut), [(0, 1514), (0, 1514), (0, 134), (1000, 1514)]);
    let mut link = gigabit().with_overhead(24);
    link.slot_bytes = 2;
    let bursts = cut.into_bursts(&link).unwrap();
    assert_eq!(bursts.iter().take(3).collect::<Vec<_>>(), [(1, 769), (769, 769), (769, 79)]);
    assert_eq!(bursts.warnings, []);
}

#[test]
fn gzip_is_read_and_other_formats_are_named() {
    let gzipped = |bytes: &[u8]| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let file = gzipped(&ethernet(&sample()));
    let trace = read(&file, &plain());
    assert_eq!((found(&trace), trace.reading().format.as_str()), (sample(), "pcap, gzipped"));
    refusal(&file[..file.len() - 4], &plain(), "cut short");
    let members = [gzipped(b"0.1 64\n"), gzipped(b"0.2 99\n")].concat();
    assert_eq!(found(&read(&members, &plain())), [(0, 64), (100_000, 99)]);
    refusal(&members[..members.len() - 9], &plain(), "cut short");
    let padded = [&file[..], &[0; 100_000]].concat();
    assert_eq!(found(&read(&padded, &plain())), sample());
    refusal([&padded[..], b"not gzip at all"].concat(), &plain(), "damaged");
    let noise: Vec<u8> = (0..2000u32).map(|n| (n * n / 7) as u8).collect();
    for (start, words) in [
        (&b"BZh9"[..], "bzip2 -dc"),
        (b"\x28\xb5\x2f\xfd", "zstd -dc"),
        (b"snoop\0\0\0", "editcap"),
        (&noise, "binary"),
    ] {
        assert_eq!(refusal(start, &plain(), words).kind(), ErrorKind::Format);
    }
}

#[test]
fn an_option_that_cannot_apply_is_refused() {
    for (options, flag) in [
        (plain().with_gaps(true), "--gaps"),
        (plain().with_histogram(true), "--histogram"),
        (plain().with_time_unit(TimeUnit::Milliseconds), "--time-unit"),
        (plain().with_size_column("2"), "--size-column"),
        (plain().with_interface("0"), "--interface"),
        (plain().with_direction(Direction::In), "--direction"),
        (plain().with_mtu(20), "--mtu"),
    ] {
        assert_eq!(refusal(ethernet(&sample()), &options, flag).kind(), ErrorKind::Invalid);
    }
}

#[test]
fn small_ethernet_frames_ask_for_their_overhead() {
    let small: Packets = sample().into_iter().map(|(time, _)| (time, 60)).collect();
    let warnings = |link| read(ethernet(&small), &plain()).into_gaps(&link).unwrap().warnings;
    assert_eq!(codes(&warnings(gigabit())), ["no-overhead"]);
    assert_eq!(warnings(gigabit().with_overhead(0)), []);
}

/// The bytes that each size takes on the line, rising.
fn on_line(trace: &Trace, overhead: u32) -> Vec<f64> {
    let table = trace.sizes(&gigabit().with_overhead(overhead)).unwrap().unwrap();
    table.bytes.iter().map(|&(bytes, _)| bytes).collect()
}

#[test]
fn short_ethernet_frames_are_padded_before_the_overhead() {
    let packets = vec![(0, 42), (100, 54), (200, 1514)];
    let trace = read(ethernet(&packets), &plain());
    assert_eq!(on_line(&trace, 24), [84.0, 84.0, 1538.0]);
    assert_eq!(on_line(&trace, 0), [42.0, 54.0, 1514.0]);
    let mut link = gigabit().with_overhead(24);
    link.slot_bytes = 2;
    assert_eq!(trace.into_bursts(&link).unwrap().iter().next(), Some((1, 42)));
    let raw_ip = read(pcap(101, &packets, |time, size| (time, size, vec![])), &plain());
    assert_eq!(on_line(&raw_ip, 24), [66.0, 78.0, 1538.0]);
    for (name, smallest) in [("frame.len", 84.0), ("size", 78.0)] {
        assert_eq!(on_line(&read(format!("time,{name}\n0.1,54\n"), &plain()), 24), [smallest]);
    }
}

#[test]
fn a_declared_check_sequence_is_counted_once() {
    let packets = vec![(0, 64), (100, 1518)];
    let pcapng = |interface: &[(u64, usize)], packet: &[(u64, usize)]| {
        let mut file = Pcapng::new(false);
        file.interface(interface);
        packets.iter().for_each(|&each| file.packet(0, each, packet));
        file.bytes
    };
    // A record of type 2 with one extension, whose own length is not that on the wire.
    let erf = |time, size: u32| {
        let header = [&[0; 8][..], &[0x82, 0, 0, 0, 0, 0], &(size as u16).to_be_bytes(), &[0; 10]];
        (time, 26, header.concat())
    };
    for file in [
        pcap(0x2400_0001, &packets, |time, size| (time, size, vec![])),
        pcapng(&[(13, 2), (1, 2), (4, 4)], &[]),
        pcapng(&[(13, 2), (1, 2), (32, 4)], &[]),
        pcapng(&[], &[(2, 2), (4, 2), (4 << 5, 4)]),
        pcap(197, &packets, erf),
    ] {
        let trace = read(file, &plain());
        assert_eq!((found(&trace), trace.warnings()), (packets.clone(), &[][..]));
        assert_eq!([on_line(&trace, 24), on_line(&trace, 20)], [[84.0, 1538.0]; 2]);
    }
    // Without bit 26, the top bits declare nothing.
    let undeclared = pcap(0x2000_0001, &packets, |time, size| (time, size, vec![]));
    assert_eq!(on_line(&read(undeclared, &plain()), 24), [88.0, 1542.0]);
}

#[test]
fn two_stations_that_answer_each_other_are_parted_by_address() {
    let between = |from: u8, to: u8| vec![2, 0, 0, 0, 0, to, 2, 0, 0, 0, 0, from, 8, 0];
    let both: Packets = sample().into_iter().flat_map(|(t, s)| [(t, s), (t + 1, 99)]).collect();
    let file = |other: [u8; 2]| {
        pcap(1, &both, |time, size| {
            (time, size, if size == 99 { between(other[0], other[1]) } else { between(0xa, 0xb) })
        })
    };
    let (dialogue, one_way) = (file([0xb, 0xa]), file([0xc, 0xb]));
    assert_eq!(codes(read(&dialogue, &plain()).warnings()), ["both-directions"]);
    assert_eq!(read(one_way, &plain()).warnings(), []);
    for options in
        [plain().with_source("02-00-00-00-00-0A"), plain().with_destination("02:00:00:00:00:0b")]
    {
        let trace = read(&dialogue, &options);
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]));
    }
    refusal(&dialogue, &plain().with_source("nobody"), "from 02:00:00:00:00:0a to");
    refusal(ethernet(&sample()), &plain().with_source("nobody"), "does not apply");
}
