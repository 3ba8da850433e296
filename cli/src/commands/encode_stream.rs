//! `encode` on one input: a file, a pipe, or a link for as long as it comes back.

use std::ops::ControlFlow;

use anyhow::Result;

use super::leftover::SplitterOutput;
use super::link_types::LinkTypes;
use super::splitting;
use crate::args::{PacketArgs, SchemeName};
use crate::encoding::{Encoder, Timetable};
use crate::input::Packets;
use crate::io::{self, Source};
use crate::status::Status;

pub struct StreamEncoding<'a> {
    pub packets: &'a PacketArgs,
    pub scheme: SchemeName,
    /// The largest packet.
    pub limit: usize,
    pub speed: Option<f64>,
}

impl StreamEncoding<'_> {
    pub fn encode(&self, mut source: Source, encoder: &mut dyn Encoder, status: &mut Status) -> Result<()> {
        let mut link_types = LinkTypes::new(self.scheme);
        let mut timetable = self.speed.map(Timetable::new);
        loop {
            status.sender_came();
            let mut splitter = splitting::splitter(self.packets, self.limit, &mut source)?;
            if timetable.is_some() {
                splitter.keep_times();
            }
            splitting::for_each(
                &mut source,
                &mut *splitter,
                SplitterOutput::Packets,
                status,
                |packets, paused, status| {
                    link_types.mention_new(&packets.link_types);
                    match &mut timetable {
                        Some(timetable) => encode_on_time(packets, timetable, encoder, status)?,
                        None => encode_all(packets, encoder, status)?,
                    }
                    encoder.flush(paused, status).map(ControlFlow::Continue)
                },
            )?;
            status.sender_left();
            if source.may_reconnect() {
                encoder.flush(true, status)?;
            }
            if !source.reconnect()? {
                return Ok(());
            }
        }
    }
}

fn encode_all(packets: &Packets<'_>, encoder: &mut dyn Encoder, status: &mut Status) -> Result<()> {
    encoder.encode(packets, status, &|refusal, _| Err(refusal.into()))
}

/// A packet without a time goes right after the one before it.
fn encode_on_time(
    packets: &Packets<'_>,
    timetable: &mut Timetable,
    encoder: &mut dyn Encoder,
    status: &mut Status,
) -> Result<()> {
    for (index, &data) in packets.data.iter().enumerate() {
        if let Some(&Some(time)) = packets.times.get(index) {
            let left = timetable.time_until(time);
            if !left.is_zero() {
                status.update_ledger();
                encoder.flush(left >= io::IDLE, status)?;
                timetable.wait_for(time);
            }
        }
        let classes = packets.classes.get(index).copied().into_iter().collect();
        encode_all(&Packets { data: vec![data], classes, ..Packets::default() }, encoder, status)?;
    }
    Ok(())
}
