//! `fastcobs overhead`.

use std::io::IsTerminal;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use fastcobs::overhead::{Method, Report, lower_bound};
use serde_json::{Map, Value, json};

use super::leftover::SplitterOutput;
use super::splitting;
use crate::args::OverheadArgs;
use crate::input::Format;
use crate::input::ip::ip_packet;
use crate::io::{Sink, Source, named, print};
use crate::plot;
use crate::screen::{table, wrap};
use crate::status::{Outcome, Status};

pub fn run(args: &OverheadArgs, quiet: bool) -> Result<Outcome> {
    ensure!(splitting::format(&args.packets)? == Format::Pcap || !args.ip, "--ip needs a capture; give --from pcap");
    let mut source = Source::open(named(args.packets.input.as_deref()))?;
    let chart = args.plot.plot.as_deref().map(|path| Sink::create(Some(path), args.plot.force, &source)).transpose()?;
    let (mut status, mut report, mut left_out) =
        (Status::new(quiet, source.is_keyboard(), source.total()), Report::new(), 0);
    // `--mtu` alone is a question about no packets, so it does not wait for some to be typed.
    if args.mtu.is_none() || args.packets.input.is_some() || !std::io::stdin().is_terminal() {
        let mut splitter = splitting::splitter(&args.packets, fastcobs::Codec::default().max_frame(), &mut source)?;
        splitting::for_each(
            &mut source,
            &mut *splitter,
            SplitterOutput::Packets,
            &mut status,
            |packets, _, status| {
                for (index, &packet) in packets.data.iter().enumerate() {
                    status.tally.packet(packet.len());
                    match if args.ip {
                        packets.link_types[index].and_then(|link| ip_packet(link, packet))
                    } else {
                        Some(packet)
                    } {
                        Some(packet) => report.add(packet),
                        None => left_out += 1,
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )?;
    }
    splitting::check_picked(args.packets.extract.as_ref(), &status)?;
    if let Some(chart) = chart {
        plot::save(chart, &plot::overhead::draw(&report, &source.name)?)?;
    }
    let (outcome, left_out) = (status.finish(), args.ip.then_some(left_out));
    print(if args.json {
        format!("{:#}\n", as_json(&report, left_out, args.mtu))
    } else {
        wrap(&as_text(&report, left_out, args.mtu))
    })?;
    Ok(outcome)
}

/// The total with one delimiter or flag after each frame, and the flag that opens a PPP or HDLC stream.
fn with_delimiters(report: &Report, method: Method) -> i64 {
    let opening_flag = report.packets() > 0 && matches!(method, Method::Ppp | Method::Hdlc);
    report.tally(method).total_bits() + 8 * (report.packets() as i64 + i64::from(opening_flag))
}

fn share(report: &Report, bits: i64) -> Option<f64> {
    (report.bytes() > 0).then(|| bits as f64 / (8.0 * report.bytes() as f64))
}

fn as_json(report: &Report, left_out: Option<u64>, mtu: Option<usize>) -> Value {
    let scheme = |&method: &Method| {
        let tally = report.tally(method);
        let mut fields = json!({
            "total_bits": tally.total_bits(),
            "share": share(report, tally.total_bits()),
            "least_bits": tally.least_bits(),
            "most_bits": tally.most_bits(),
            "worst_case_bits": method.worst_case_bits(report.longest()),
            "total_bits_with_delimiters": with_delimiters(report, method),
            "expected_share": method.expected_share(),
        });
        if let Some(mtu) = mtu {
            fields["largest_packet"] = method.largest_packet(mtu).into();
        }
        (method.name().to_owned(), fields)
    };
    json!({
        "packets": report.packets(),
        "bytes": report.bytes(),
        "longest": report.longest(),
        "left_out": left_out.unwrap_or(0),
        "mtu": mtu,
        "lower_bound": lower_bound(),
        "schemes": Method::ALL.iter().map(scheme).collect::<Map<_, _>>(),
    })
}

fn as_text(report: &Report, left_out: Option<u64>, mtu: Option<usize>) -> String {
    let percent = |share: Option<f64>| share.map_or("-".to_owned(), |share| format!("{:.4}%", 100.0 * share));
    let heads =
        ["scheme", "unit", "total", "share", "least", "most", "worst case", "with delimiters", "share", "random data"];
    let mut rows =
        vec![heads.map(String::from).into_iter().chain(mtu.map(|mtu| format!("fits {mtu}"))).collect::<Vec<_>>()];
    for &method in Method::ALL {
        let (tally, (unit, bits_in_unit), delimited) =
            (report.tally(method), plot::overhead::unit(method), with_delimiters(report, method));
        let amount = |bits: Option<i64>| bits.map_or("-".to_owned(), |bits| (bits / bits_in_unit).to_string());
        let mut row = vec![
            method.name().to_owned(),
            unit.to_owned(),
            amount(Some(tally.total_bits())),
            percent(share(report, tally.total_bits())),
        ];
        row.extend(
            [tally.least_bits(), tally.most_bits(), Some(method.worst_case_bits(report.longest())), Some(delimited)]
                .map(amount),
        );
        row.extend([percent(share(report, delimited)), format!("{:.5}%", 100.0 * method.expected_share())]);
        row.extend(mtu.map(|mtu| method.largest_packet(mtu).map_or("-".to_owned(), |len| len.to_string())));
        rows.push(row);
    }
    let mut text =
        format!("{} packets, {} bytes, the longest {}\n", report.packets(), report.bytes(), report.longest());
    text.extend(left_out.map(|count| format!("{count} packets left out, because no IP packet was found in them\n")));
    text += &format!("\n{}\n", table(rows, 2));
    text += "Least and most are for one packet. The worst case is guaranteed for a packet as long as the longest.\n";
    text.extend(mtu.map(|mtu| {
        format!("The last column is the largest packet, in bytes, whose frame is certain to fit {mtu} bytes.\n")
    }));
    text + &format!("On random data, no byte stuffing can add less than {:.5}%.\n", 100.0 * lower_bound())
}
