//! The packets on the wire that one offloaded frame stands for.

const TCP: u8 = 6;
const UDP: u8 = 17;
const IPV4_HEADER: u64 = 20;
const IPV6_HEADER: u64 = 40;
const UDP_HEADER: u64 = 8;
/// TCP with time stamps, as nearly every host sends it: taken where the capture does not show more.
const USUAL_TRANSPORT_HEADER: u64 = 32;

/// The bytes of IP and transport header, which every segment repeats.
fn repeated(ip: &[u8]) -> u64 {
    let words = |count: u8| 4 * u64::from(count);
    let (network, protocol) = match ip.first().map(|first| (first >> 4, first & 15)) {
        Some((4, length)) => (words(length).max(IPV4_HEADER), ip.get(9)),
        Some((6, _)) => (IPV6_HEADER, ip.get(6)),
        _ => (IPV4_HEADER, None),
    };
    let transport = match (protocol, ip.get(network as usize + 12)) {
        (Some(&TCP), Some(offset)) => words(offset >> 4),
        (Some(&UDP), _) => UDP_HEADER,
        _ => USUAL_TRANSPORT_HEADER,
    };
    network + transport
}

/// The bytes of IP in each segment of a packet of `bytes`, which starts with `ip` and exceeds `mtu`.
/// Headers have at most 120 bytes, and so leave room in any allowed MTU.
pub(super) fn segments(bytes: u64, ip: &[u8], mtu: u64) -> impl Iterator<Item = u64> {
    let headers = repeated(ip);
    let (payload, room) = (bytes - headers, mtu - headers);
    (0..payload.div_ceil(room)).map(move |n| headers + room.min(payload - n * room))
}
