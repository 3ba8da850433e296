//! Where the decoders of a run deliver.

use std::io;

use anyhow::Result;
use fastcobs::Batch;

use crate::decoding::Delivery;
use crate::io::{Output, Sink};
use crate::output::{Formatter, PacketFormat};
use crate::status::{Loss, Status, ledger};

pub struct Outlet {
    pub formatter: Formatter,
    pub sink: Sink,
    batch: Batch,
}

impl Outlet {
    pub fn new(formatter: Formatter, sink: Sink) -> Self {
        Self { formatter, sink, batch: Batch::new() }
    }

    /// Lets `decode` deliver packets and damage. While a viewer is behind, they are only counted.
    pub fn deliver<T>(
        &mut self,
        status: &mut Status,
        decode: impl FnOnce(&mut Delivery<'_, Output>) -> io::Result<T>,
    ) -> Result<T> {
        let (format, before) = (self.formatter.format, status.tally.packets);
        let is_missed = self.sink.is_behind();
        if is_missed {
            self.formatter.format = PacketFormat::None;
        }
        let (formatter, tally, batch) = (&self.formatter, &mut status.tally, &mut self.batch);
        let result = self.sink.add(|out| decode(&mut Delivery { formatter, tally, out, batch }));
        if is_missed {
            self.formatter.format = format;
            ledger::lose(Loss::MissedPacket, status.tally.packets - before);
        }
        result
    }
}
