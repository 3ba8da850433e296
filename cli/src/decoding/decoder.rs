//! The state of one stream that is being decoded: a file's, a link's or one sender's.

use std::io;
use std::ops::Range;
use std::time::Duration;

use anyhow::Result;
use fastcobs::stream::{Interruption, Receive, Receiver};
use fastcobs::{Batch, Codec};
use rayon::ThreadPool;
use rayon::prelude::*;

use super::feed::{Context, Delivery};
use super::heads::Heads;
use super::threads;
use crate::framing::Framing;
use crate::input::{Form, Pattern, Splitter};
use crate::output::Records;
use crate::status::Tally;

/// When a silence is taken for an outage, after which suspended packets cannot be trusted.
#[derive(Clone, Copy, PartialEq)]
pub enum Silence {
    Never,
    /// When damage is the first thing after it. A pipe or a connection that has only stalled makes none.
    WithDamage,
    /// Also when it has lasted this long.
    From(Duration),
}

/// What all streams of a run share.
pub struct Options {
    pub form: Form,
    pub extract: Option<Pattern>,
    /// With `--frame-per-line`, the delimiter that a line stands for.
    pub line_end: Option<u8>,
    pub framing: Framing,
    pub range: Range<u64>,
    pub keep_tail: bool,
    pub silence: Silence,
    pub show_damage: bool,
    /// Only without `show_damage`, and only for output that need not be cut into records.
    pub pool: Option<ThreadPool>,
}

impl Options {
    pub fn splitter(&self) -> Box<dyn Splitter> {
        let mut splitter = self.form.splitter(self.line_end);
        splitter.extract(self.extract.as_ref());
        splitter
    }

    /// The byte before the range shows whether a frame starts right at it.
    pub fn first_byte(&self) -> u64 {
        self.range.start.saturating_sub(1)
    }

    fn delimited(&self, codec: Codec, start: u64) -> Receiver<'static> {
        Receiver::new(codec).with_keep_tail(self.keep_tail).with_range(start..self.range.end)
    }
}

pub struct Decoder<'a> {
    options: &'a Options,
    receiver: AnyReceiver,
    /// The offset, as the receiver counts, of the next byte to be handed in.
    pub position: u64,
    /// The bytes that earlier receivers took.
    base: u64,
    last_byte: Option<u8>,
    /// Whether there has been a silence since the last packet or damage.
    was_silent: bool,
    heads: Option<Heads>,
}

/// The common receiver is known by its type, because it can fill batches.
enum AnyReceiver {
    Delimited(Box<Receiver<'static>>, Codec),
    Other(Box<dyn Receive>),
}

impl<'a> Decoder<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let (receiver, delimiter) = match options.framing {
            Framing::Delimited(codec) => {
                let receiver = options.delimited(codec, options.range.start);
                (AnyReceiver::Delimited(receiver.into(), codec), Some(codec.delimiter()))
            }
            _ => (AnyReceiver::Other(options.framing.receiver()?), None),
        };
        let heads = options.show_damage.then(|| Heads::new(delimiter));
        Ok(Self { options, receiver, position: 0, base: 0, last_byte: None, was_silent: false, heads })
    }

    /// After [`Decoder::finish`], goes on with a new receiver, so that no frame spans a gap. Offsets count on.
    pub fn restart(&mut self) -> Result<()> {
        *self = Self { base: self.base + self.position, ..Self::new(self.options)? };
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        matches!(&self.receiver, AnyReceiver::Delimited(receiver, _) if receiver.is_done())
    }

    /// Whether a datagram that ends here calls for [`Decoder::finish`].
    pub fn must_finish_datagram(&self) -> bool {
        self.last_byte.is_some_and(|last| self.options.framing.must_finish_after(last))
    }

    pub fn decode(&mut self, piece: &[u8], delivery: &mut Delivery<'_, impl Records>) -> io::Result<()> {
        let unwanted = self.options.first_byte().saturating_sub(self.position).min(piece.len() as u64);
        let (offset, mut piece) = (self.position + unwanted, &piece[unwanted as usize..]);
        self.position = offset + piece.len() as u64;
        self.last_byte = piece.last().copied().or(self.last_byte);
        if let Some(heads) = &mut self.heads {
            heads.add(piece, offset);
        }
        let context = Context { base: self.base, heads: self.heads.as_ref() };
        match (&mut self.receiver, &self.options.pool) {
            (AnyReceiver::Other(receiver), _) => {
                if self.was_silent
                    && let Some(item) = receiver.receive(&mut piece)
                {
                    self.was_silent = false;
                    delivery.item(item, piece.len(), context)?;
                    if item.is_err() {
                        delivery.finish(&mut **receiver, Some(Interruption::Silence), context)?;
                    }
                }
                delivery.feed(&mut **receiver, piece, context)
            }
            (AnyReceiver::Delimited(receiver, _), None) => delivery.feed_batches(receiver, piece, context),
            (AnyReceiver::Delimited(receiver, codec), Some(pool)) => {
                Shared { options: self.options, pool, codec: *codec, context }.decode(receiver, piece, offset, delivery)
            }
        }
    }

    /// Nothing has come for this long, which is at least a pause.
    pub fn silence(&mut self, length: Duration, delivery: &mut Delivery<'_, impl Records>) -> io::Result<()> {
        self.was_silent = self.options.silence != Silence::Never;
        match self.options.silence {
            Silence::From(limit) if length >= limit => self.interrupt(Some(Interruption::Silence), delivery),
            _ => Ok(()),
        }
    }

    /// The stream has ended, or with `is_cut` its link has dropped.
    pub fn finish(&mut self, is_cut: bool, delivery: &mut Delivery<'_, impl Records>) -> io::Result<()> {
        self.interrupt(is_cut.then_some(Interruption::Outage), delivery)
    }

    fn interrupt(&mut self, cause: Option<Interruption>, delivery: &mut Delivery<'_, impl Records>) -> io::Result<()> {
        let receiver: &mut dyn Receive = match &mut self.receiver {
            AnyReceiver::Delimited(receiver, _) => receiver,
            AnyReceiver::Other(receiver) => receiver,
        };
        delivery.finish(receiver, cause, Context { base: self.base, heads: self.heads.as_ref() })
    }
}

/// Decoding on several threads.
struct Shared<'a> {
    options: &'a Options,
    pool: &'a ThreadPool,
    codec: Codec,
    context: Context<'a>,
}

impl Shared<'_> {
    fn decode(
        &self,
        receiver: &mut Receiver<'static>,
        mut piece: &[u8],
        mut offset: u64,
        delivery: &mut Delivery<'_, impl Records>,
    ) -> io::Result<()> {
        while !piece.is_empty() {
            let len = threads::round_len(piece, self.codec.delimiter(), delivery.formatter.format);
            self.round(receiver, &piece[..len], offset, delivery)?;
            piece = &piece[len..];
            offset += len as u64;
        }
        Ok(())
    }

    /// The frames between the first and the last delimiter are whole, so each thread can take some as a range.
    fn round(
        &self,
        receiver: &mut Receiver<'static>,
        piece: &[u8],
        offset: u64,
        delivery: &mut Delivery<'_, impl Records>,
    ) -> io::Result<()> {
        let delimiter = self.codec.delimiter();
        let cuts = threads::cuts(piece, delimiter, self.pool.current_num_threads());
        let [first, _, .., last] = cuts[..] else {
            return delivery.feed_batches(receiver, piece, self.context);
        };
        delivery.feed(receiver, &piece[..=first], self.context)?;
        let formatter = delivery.formatter;
        let after = |cut: usize| self.options.delimited(self.codec, offset + cut as u64 + 1);
        let work = |cut: &[usize]| {
            let (mut tally, mut text) = (Tally::default(), Vec::new());
            let mut delivery = Delivery { formatter, tally: &mut tally, out: &mut text, batch: &mut Batch::new() };
            delivery.feed_batches(&mut after(cut[0]), &piece[cut[0]..=cut[1]], self.context)?;
            Ok((tally, text))
        };
        for (tally, text) in self.pool.install(|| cuts.par_windows(2).map(work).collect::<io::Result<Vec<_>>>())? {
            delivery.tally.merge(tally);
            delivery.out.write_all(&text)?;
        }
        *receiver = after(last);
        delivery.feed(receiver, &piece[last..], self.context)
    }
}
