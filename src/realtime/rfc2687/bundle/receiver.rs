//! The receiver for a bundle.

use alloc::vec::Vec;

use super::config::Config;
use super::order::{HeldFragment, Order};
use crate::error::{Error, ErrorKind};
use crate::realtime::rfc2687::classes::Classes;
use crate::realtime::rfc2687::fse;
use crate::realtime::rfc2687::header::SUSPENDABLE_CLASSES;
use crate::realtime::rfc2687::splitter::{Piece, Splitter};
use crate::stream::{Packet, Stats};

/// Puts the fragments from all links back in order, and gives each packet with its class. The [module](super) has an
/// example.
///
/// A missing fragment is lost once every link that is up has brought a later one of its class. A link that is idle or
/// dead brings none, so the wait also ends when the [window](Config::window) is full, when the class is 511
/// fragments further, and by [`expire`](Self::expire). A class that uses the compact header is taken to keep to one
/// link, and is not reordered.
///
/// An offset counts the bytes of the link that brought the frame, or the packet's first. Every method that takes a
/// link panics if the bundle has no such link.
#[derive(Debug)]
pub struct Receiver {
    links: Vec<Link>,
    /// One for each suspendable class.
    orders: [Order; SUSPENDABLE_CLASSES as usize],
    window: usize,
    classes: Classes,
}

#[derive(Debug)]
struct Link {
    splitter: Splitter,
    up: bool,
    /// Whether its open frame has yet to be ended, because it went down.
    must_end_frame: bool,
}

impl Receiver {
    /// A receiver with every link up. Settings outside their limits are [`ErrorKind::Unsupported`].
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        let link = |_| Ok(Link { splitter: Splitter::new(&config.link)?, up: true, must_end_frame: false });
        Ok(Self {
            links: (0..config.links).map(link).collect::<Result<_, Error>>()?,
            orders: core::array::from_fn(|_| Order::new(config.links)),
            window: config.window,
            classes: Classes::new(&config.link),
        })
    }

    /// Takes a link's bytes from the front of `input` until there is a packet or damage. Call it until it returns
    /// `None`, which means that all of `input` is taken and nothing is ready.
    pub fn receive(&mut self, link: usize, input: &mut &[u8]) -> Option<Result<Packet<&[u8]>, Error>> {
        let item = self.next_item(|this| this.step(link, Some(input)))?;
        Some(item.map(|()| self.classes.reports.packet()))
    }

    /// Gives what is ready without more input, as after [`expire`](Self::expire) or
    /// [`set_link_up`](Self::set_link_up). Call it until it returns `None`.
    pub fn poll(&mut self) -> Option<Result<Packet<&[u8]>, Error>> {
        self.receive(0, &mut &[][..])
    }

    /// Stops waiting for fragments that were already missing at the last call. Call it from a timer whose period is
    /// longer than any link lags behind another, and then [`poll`](Self::poll).
    pub fn expire(&mut self) {
        self.orders.iter_mut().for_each(Order::expire);
    }

    /// Takes a link out of the bundle, or puts it back. One that is down is not waited for, and its open frame is
    /// [`ErrorKind::Unfinished`]. [`poll`](Self::poll) gives what that sets free.
    pub fn set_link_up(&mut self, link: usize, up: bool) {
        let link = &mut self.links[link];
        link.must_end_frame |= link.up && !up;
        link.up = up;
    }

    /// Says that the input of every link has ended, gives the packets that were held, and reports what is unfinished.
    /// Call it until it returns `None`. The receiver can go on afterwards, as after an outage of the whole bundle.
    pub fn finish(&mut self) -> Option<Result<Packet<&[u8]>, Error>> {
        let item = self.next_item(|this| (0..this.links.len()).any(|link| this.step(link, None)) || this.release(true));
        let item = item.or_else(|| {
            self.classes.drop_suspended(ErrorKind::Unfinished);
            self.classes.reports.announce()
        })?;
        Some(item.map(|()| self.classes.reports.packet()))
    }

    /// What has arrived so far, on all links.
    pub fn stats(&self) -> &Stats {
        &self.classes.reports.stats
    }

    /// Gives memory back, as [the receiver for one link](crate::realtime::rfc2687::Receiver::shrink_to) does. It also
    /// keeps the fragments that wait for earlier ones.
    pub fn shrink_to(&mut self, bytes: usize) {
        let share = bytes / (self.links.len() + Classes::BUFFERS);
        self.links.iter_mut().for_each(|link| link.splitter.shrink_to(share));
        self.orders.iter_mut().for_each(Order::shrink_to_fit);
        self.classes.shrink_each_to(share);
    }

    /// Announces what waits. Until something does, it works off what it has, and only then asks for `more`.
    fn next_item(&mut self, mut more: impl FnMut(&mut Self) -> bool) -> Option<Result<(), Error>> {
        loop {
            if let Some(item) = self.classes.reports.announce() {
                return Some(item);
            }
            if !(self.release(false) || self.end_frame_of_downed_link() || more(self)) {
                return None;
            }
        }
    }

    /// Passes one held fragment on to be reassembled. Returns false if none is ready.
    fn release(&mut self, at_end: bool) -> bool {
        if self.orders.iter().map(|order| order.bytes).sum::<usize>() > self.window
            && let Some(fullest) = self.orders.iter_mut().max_by_key(|order| order.bytes)
        {
            fullest.stop_waiting_for_first();
        }
        let up = |link: usize| !at_end && (self.links[link].up || self.links[link].must_end_frame);
        match self.orders.iter_mut().rev().find_map(|order| order.release(up)) {
            Some(Ok(held)) => self.classes.take(Piece::Fragment(held.header, &mut &held.stuffed[..]), held.offset),
            Some(Err(offset)) => self.classes.reports.damage(ErrorKind::Gap, offset),
            None => return false,
        }
        true
    }

    /// Works on a link that has gone down. Returns false if there is none.
    fn end_frame_of_downed_link(&mut self) -> bool {
        let Some(link) = self.links.iter().position(|link| link.must_end_frame) else { return false };
        self.links[link].must_end_frame = self.step(link, None);
        true
    }

    /// Takes one piece from a link. Returns false if it has none. No `input` stands for its end.
    fn step(&mut self, link: usize, input: Option<&mut &[u8]>) -> bool {
        self.links[link].splitter.step(input, |piece, offset| match piece {
            Piece::Fragment(header, rest) if header.extended && header.class < SUSPENDABLE_CLASSES => {
                let held = HeldFragment { header, stuffed: take_stuffed(rest).to_vec(), offset, link };
                let report_stray = |offset: u64| self.classes.reports.damage(ErrorKind::Gap, offset);
                self.orders[usize::from(header.class)].insert(held, report_stray);
            }
            piece => self.classes.take(piece, offset),
        })
    }
}

/// Takes one fragment's data from the front of `rest`, as it is. After a fault in it, that is all of `rest`.
fn take_stuffed<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let all = *rest;
    if fse::unstuff(rest, |_| {}).is_err() {
        *rest = &[];
    }
    &all[..all.len() - rest.len()]
}
