//! The output of known tools.

use super::common::{
    Packets, Row, codes, found, lines, packets, plain, read, refusal, seconds, text,
};
use switchq_trace::{ErrorKind, Options, TimeUnit};

const ZEEK: &str = "#separator \\x09\n#path\tpackets\n#fields\tts\tuid\tlen\tttl\n";
const OMNET: &str = "version 3\nrun General-0\n\
                     vector 0 Net.a packetSent:vector(packetBytes) ETV\n\
                     vector 1 Net.b \"end-to-end delay\" ETV\n";
const STATIONS: &str = "02:00:00:00:00:01 > 02:00:00:00:00:02";

fn sample() -> Packets {
    packets(100, 100_000)
}

#[test]
fn each_tool_is_read_by_its_own_rules() {
    let forms: [(&str, Row, &str); _] = [
        (ZEEK, |_, t, s| format!("{}\tC a\t{s}\t64", seconds(t)), "103 in all: 100 data, 3 header"),
        (
            "!IPSummaryDump 1.3\n!data ts_sec ts_usec ip_ttl ip_len\n",
            |_, t, s| format!("{} {} 64 {s}", t / 1_000_000, t % 1_000_000),
            "102 in all: 100 data, 2 header",
        ),
        (
            OMNET,
            |n, t, s| format!("1\t{n}\t{0}\t0.01\n0\t{n}\t{0}\t{s}", seconds(t)),
            "204 in all: 100 data, 4 header, 100 unselected",
        ),
        (
            "vector 7 Net.a packetLength:vector TV\nattr unit b\n",
            |_, t, s| format!("7 {} {}", seconds(t), 8 * s),
            "102 in all: 100 data, 2 header",
        ),
        (
            "Capturing on 'eth0'\n",
            |n, t, s| {
                let route = ["a → b UDP", "a →      ARP", "a -> b PPP LCP"][n / 34];
                format!("{:5} {} {route} {s} 53 → 54 Len=18", n + 1, seconds(t))
            },
            "101 in all: 100 data, 1 comment",
        ),
        (
            "",
            |_, t, s| {
                format!(
                    "{} {STATIONS}, 802.3, length {}: LLC, length 8: x\n\t0x0000:  00",
                    seconds(t),
                    s - 14
                )
            },
            "200 in all: 100 data, 100 continuation",
        ),
        (
            "frame.time_relative,frame.cap_len,tcp.len,frame.len\n",
            |_, t, s| format!("{},64,10,{s}", seconds(t)),
            "101 in all: 100 data, 1 header",
        ),
    ];
    for (header, row, counts) in forms {
        let trace = read(text(header, &sample(), row), &plain());
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]), "{counts}");
        assert_eq!(lines(&trace), counts);
    }
}

#[test]
fn mahimahi_is_read_by_its_arrivals_in_milliseconds() {
    let log = "# mahimahi mm-link (Uplink)\n2 # 1504\n6 + 52\n7 - 52 1\n8 + 1500\n8 d 1 1500\n";
    for options in [plain(), plain().with_time_unit(TimeUnit::Milliseconds).with_size_column("3")] {
        let trace = read(log, &options);
        assert_eq!(found(&trace), [(0, 52), (2000, 1500)]);
        assert_eq!(lines(&trace), "6 in all: 2 data, 1 comment, 3 unselected");
    }
    refusal(log, &plain().with_time_unit(TimeUnit::Seconds), "`--time-unit` does not apply");
}

#[test]
fn one_of_several_vectors_must_be_chosen() {
    let block = |id| text("", &sample(), |n, t, s| format!("{id}\t{n}\t{}\t{s}", seconds(t)));
    let file =
        format!("{OMNET}{}vector 2 Net.b rcvdPk:vector(packetBytes) ETV\n{}", block(0), block(2));
    assert_eq!(refusal(&file, &plain(), "2 Net.b rcvdPk").kind(), ErrorKind::Ambiguous);
    assert_eq!(found(&read(&file, &plain().with_interface("2"))), sample());
    refusal(&file, &plain().with_interface("9"), "no vector of packet sizes");
    let delays = format!("{OMNET}{}", block(1));
    refusal(&delays, &plain(), "no vector of packet sizes");
    assert_eq!(codes(read(&delays, &plain().with_interface("1")).warnings()), ["guessed-columns"]);
}

#[test]
fn stations_and_interfaces_are_told_apart_in_text() {
    let both = |header, row: fn(&str, [u8; 2], u32) -> String| {
        text(header, &sample(), |_, t, s| {
            [row(&seconds(t), [1, 2], s), row(&seconds(t), [2, 1], 99)].join("\n")
        })
    };
    let forms: [(String, &str, Options); _] = [
        (
            both("", |t, [a, b], s| {
                format!(
                    "{t} 02:00:00:00:00:0{a} (oui Unknown) > 02:00:00:00:00:0{b}, IPv4, length {s}: x"
                )
            }),
            "both-directions",
            plain().with_destination("02:00:00:00:00:02"),
        ),
        (
            both("", |t, [a, b], s| format!("1 {t} h{a} → h{b} UDP {s}")),
            "both-directions",
            plain().with_source("h1"),
        ),
        (
            both("time,source,destination,length\n", |t, [a, b], s| format!("{t},h{a},h{b},{s}")),
            "both-directions",
            plain().with_source("h1"),
        ),
        (
            both("!data timestamp ip_src ip_dst ip_len\n", |t, [a, b], s| {
                format!("{t} h{a} h{b} {s}")
            }),
            "both-directions",
            plain().with_source("h1"),
        ),
        (
            both("", |t, [a, _], s| {
                format!("{t} ?  In  ifindex 7{a} ethertype IPv4, length {}: x", s + 6)
            }),
            "several-interfaces",
            plain().with_interface("71"),
        ),
        (
            both("frame.time_epoch,frame.interface_id,frame.len\n", |t, [a, _], s| {
                format!("{t},{a},{s}")
            }),
            "several-interfaces",
            plain().with_interface("1"),
        ),
    ];
    for (file, code, options) in forms {
        assert!(codes(read(&file, &plain()).warnings()).contains(&code), "{file}");
        let trace = read(&file, &options);
        assert!(!codes(trace.warnings()).contains(&code));
        assert_eq!((found(&trace), trace.reading().lines.unwrap().unselected), (sample(), 100));
    }
}

#[test]
fn what_holds_no_packets_is_refused_by_name() {
    let long_json = format!("[{}]", "{\"t\": 0.5, \"size\": 64},".repeat(60_000));
    for (file, name) in [
        ("{\"t\": 0.1, \"size\": 60}\n{\"t\": 0.2, \"size\": 70}\n", "JSON"),
        ("[\n[\n0.1,\n60\n]\n]\n", "JSON"),
        (&long_json, "JSON"),
        ("<bins>\n<bin start=\"40\" count=\"7\" />\n</bins>\n", "XML"),
        ("Frame 1: 64 bytes on wire (512 bits)\n    Epoch Time: 1.5 seconds\n", "packet details"),
        ("1.5 5180 MHz 11a BSSID:02:00:00:00:00:09 ethertype IPv4, length 52: x\n", "802.11"),
        ("1.5 AF IPv4 (2), length 60: h.1 > h.2: UDP, length 28\n", "tcpdump with other flags"),
        ("s 0.1 _0_ AGT --- 0 cbr 512\nr 0.2 _1_ AGT --- 0 cbr 532\n", "log of events"),
        ("StartTime,Dur,SrcAddr,TotBytes\n0.1,0.5,a,900\n", "flow records"),
        ("[  5]  0.00-1.00  sec  100 MBytes  839 Mbits/sec\n", "totals by interval"),
        ("20250101000001,a,5,b,5001,3,0.0-1.0,1250000,10000000\n", "totals by interval"),
        ("Interval start,All Packets\n0,7\n1,9\n", "totals by interval"),
        ("64 128 256 512 1500\n5 3 2 1 9\n", "across the page"),
        ("0-64,5\n65-127,7\n1024-1518,4\n", "by ranges"),
        ("0 100 5\n100 200 7\n200 300 1\n", "by ranges"),
        ("size,count\n<=64,5\n<=128,7\n>128,9\n", "by ranges"),
        ("#fields\tts\tduration\tlen\n0.1\t2.5\t900\n", "connections"),
        ("#fields\tts\tid.orig_p\n0.1\t53\n", "without a field for the length"),
        ("!IPSummaryDump 1.3\n!data timestamp ip_len\n!binary\n", "no rows of text"),
    ] {
        assert_eq!(refusal(file, &plain(), name).kind(), ErrorKind::Format);
    }
}

#[test]
fn a_refusal_that_is_overruled_leaves_a_warning() {
    for (file, column, code) in [
        ("from,to,mean,count\n0,99,70,5\n100,199,130,7\n200,299,210,1\n", "mean", "size-ranges"),
        ("StartTime,SrcAddr,TotBytes\n0.1,a,900\n0.2,a,700\n", "3", "totals"),
        (
            "1.5 IP h.1 > h.2: UDP, length 28\n1.6 IP h.1 > h.2: UDP, length 9\n",
            "8",
            "partial-length",
        ),
    ] {
        refusal(file, &plain(), "it is ");
        assert_eq!(codes(read(file, &plain().with_size_column(column)).warnings()), [code]);
    }
}

#[test]
fn a_table_that_only_resembles_a_format_is_a_table() {
    let forms: [(&str, Row); _] = [
        ("{\"run\": 5}\ntime,size\n", |_, t, s| format!("{},{s}", seconds(t))),
        ("Sizes in bytes, at 1 Gbits/sec\ntime,size\n", |_, t, s| format!("{},{s}", seconds(t))),
        ("time\tsize\tinfo\n", |_, t, s| format!("{}\t{s}\t53 → 54 a > b: x", seconds(t))),
        ("link,time,size\n", |_, t, s| format!("1-20,{},{s}", seconds(t))),
    ];
    for (header, row) in forms {
        let trace = read(text(header, &sample(), row), &plain());
        assert_eq!((found(&trace), trace.warnings()), (sample(), &[][..]), "{header}");
    }
}

#[test]
fn a_log_whose_fields_change_is_refused() {
    refusal(
        format!("{ZEEK}0.1\ta\t60\t64\n#fields\tts\tttl\tlen\n"),
        &plain(),
        "line 5: another log",
    );
    refusal(
        "!data timestamp ip_len count\n0.1 60 1\n0.2 900 7\n",
        &plain(),
        "line 3: count is \"7\"",
    );
}
