//! The sender for a bundle.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::config::Config;
use crate::error::Error;
use crate::realtime::lane::Lane;
use crate::realtime::line_buffer::{LineBuffer, StepwiseSender};
use crate::realtime::queues::{Queues, Refused};
use crate::realtime::rfc2687::frames::FrameSender;
use crate::realtime::rfc2687::fse::{self, FSE, LONGEST_GROUP};
use crate::realtime::rfc2687::header::{SUSPENDABLE_CLASSES, modulus};

/// Gives each link the next fragment of the most urgent packet. The [module](super) has an example.
///
/// Every method that takes a link panics if the bundle has no such link.
#[derive(Clone, Debug)]
pub struct Sender {
    config: Config,
    queues: Queues,
    /// The packets of which some fragments have been given to links, by class.
    started: BTreeMap<u16, Outgoing>,
    sequences: [u16; SUSPENDABLE_CLASSES as usize],
    links: Vec<Link>,
}

#[derive(Clone, Debug)]
struct Outgoing {
    packet: Vec<u8>,
    sent: usize,
    resumes: bool,
}

#[derive(Clone, Debug)]
struct Link {
    frames: FrameSender,
    /// LCP runs on each link by itself.
    plain: Queues,
    up: bool,
}

impl Sender {
    /// A sender with every link up. Settings outside their limits are [`Unsupported`](crate::ErrorKind::Unsupported).
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        let queues = Queues::new(config.link.queue_len)?;
        let link = Link { frames: FrameSender::new(&config.link)?, plain: queues.clone(), up: true };
        let links = alloc::vec![link; config.links];
        Ok(Self {
            config: config.clone(),
            queues,
            started: BTreeMap::new(),
            sequences: [0; SUSPENDABLE_CLASSES as usize],
            links,
        })
    }

    /// Queues a packet, as [the sender for one link](crate::realtime::rfc2687::Sender::push) does.
    pub fn push(&mut self, class: u16, packet: Vec<u8>) -> Result<(), Refused> {
        let check = self.config.link.check_packet(Lane::Class(class), &packet);
        self.queues.push(Lane::Class(class), packet, check)
    }

    /// Queues a plain PPP frame for one link, which sends it before any fragment, and even while it is down.
    pub fn push_plain(&mut self, link: usize, packet: Vec<u8>) -> Result<(), Refused> {
        let check = self.config.link.check_packet(Lane::Plain, &packet);
        self.links[link].plain.push(Lane::Plain, packet, check)
    }

    /// Fills `out` with the next bytes of a link, and returns how many. Fewer than asked for means that nothing waits
    /// for this link. Ask for no more than it can send soon, as a [`Pacer`](crate::realtime::Pacer) tells: a link that
    /// asks for much takes the fragments from the others.
    pub fn pull(&mut self, link: usize, out: &mut [u8]) -> usize {
        LinkView { sender: self, link }.fill(out)
    }

    /// Takes a link out of the bundle, or puts it back. One that is down gets no more fragments.
    ///
    /// The classes from 7 are dealt to the links that are up, in turn. So a change can move one to another link, and
    /// its packets that are under way may then be overtaken.
    pub fn set_link_up(&mut self, link: usize, up: bool) {
        self.links[link].up = up;
    }

    fn carries(&self, link: usize, class: u16) -> bool {
        if !self.links[link].up {
            return false;
        }
        let Some(turn) = class.checked_sub(SUSPENDABLE_CLASSES) else { return true };
        let count_up = |links: &[Link]| links.iter().filter(|link| link.up).count();
        usize::from(turn) % count_up(&self.links) == count_up(&self.links[..link])
    }

    /// Takes the most urgent packet that `link` may carry.
    fn next_outgoing(&mut self, link: usize) -> Option<(u16, Outgoing)> {
        let waiting = self.queues.waiting().find_map(|lane| match lane {
            Lane::Class(class) if self.carries(link, class) => Some(class),
            _ => None,
        });
        let started = self.started.keys().next_back().copied().filter(|&class| self.carries(link, class));
        if started >= waiting {
            return self.started.remove_entry(&started?);
        }
        let class = waiting?;
        let packet = self.queues.pop_from(Lane::Class(class))?;
        Some((class, Outgoing { packet, sent: self.config.link.options.prefix(class).len(), resumes: false }))
    }

    /// Gives `link` a frame with the next fragment of `outgoing`.
    fn send_fragment(&mut self, link: usize, class: u16, mut outgoing: Outgoing) {
        let (mut sequence, mut room) = (0, usize::MAX);
        if let Some(next) = self.sequences.get_mut(usize::from(class)) {
            sequence = core::mem::replace(next, (*next + 1) % modulus(true));
            // The frame also holds the header and an FSE.
            room = self.config.fragment_len.min(self.config.link.mru - 3);
        }
        let header = self.config.link.header(class, outgoing.resumes, sequence, &outgoing.packet[outgoing.sent..]);
        let (frames, mut group) = (&mut self.links[link].frames, [0; LONGEST_GROUP]);
        frames.write(&header.bytes()[..header.len()]);
        while outgoing.sent < outgoing.packet.len() && room > 0 {
            let (stuffed, covered) = fse::next(&outgoing.packet[outgoing.sent..], room, &mut group);
            if stuffed.len() > room {
                break;
            }
            frames.write(stuffed);
            room -= stuffed.len();
            outgoing.sent += covered;
        }
        if outgoing.sent < outgoing.packet.len() {
            frames.write(&[FSE]);
            self.started.insert(class, Outgoing { resumes: true, ..outgoing });
        }
        frames.end();
    }
}

/// The sender, as one link sees it.
struct LinkView<'a> {
    sender: &'a mut Sender,
    link: usize,
}

impl StepwiseSender for LinkView<'_> {
    fn line(&mut self) -> &mut LineBuffer {
        &mut self.sender.links[self.link].frames.line
    }

    fn step(&mut self, _wanted: usize) -> bool {
        let Link { frames, plain, .. } = &mut self.sender.links[self.link];
        if let Some((_, packet)) = plain.pop() {
            frames.write(&packet);
            frames.end();
            return true;
        }
        let Some((class, outgoing)) = self.sender.next_outgoing(self.link) else { return false };
        self.sender.send_fragment(self.link, class, outgoing);
        true
    }

    fn go_idle(&mut self) {
        self.sender.links[self.link].frames.pause();
    }
}
