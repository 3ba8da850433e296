//! Reads a recording, or several that were joined.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::time::Duration;

use super::blocks::{Blocks, Found, LONGEST_BLOCK};
use super::entry::{Direction, End, Entry, Event, Lost, Medium, Sender};
use super::layout::{self, Block};
use super::writer::Writer;

/// The most senders of one section, and the most that have not ended. They bound the memory.
const MOST_INTERFACES: usize = 1 << 20;
const MOST_OPEN: usize = 1 << 17;

/// Whether a file that starts with `bytes` is a recording, of any version. `None` means that more bytes must tell.
pub fn starts_like_recording(bytes: &[u8]) -> Option<bool> {
    // The first of several joined files may be torn within its header.
    let mut header = Vec::new();
    Writer::default().begin_section(&mut header);
    let common = bytes.iter().zip(&header).take_while(|(byte, own)| byte == own).count();
    let answers: Vec<Option<bool>> = (0..=common).map(|torn| starts_with_header(&bytes[torn..])).collect();
    if answers.contains(&Some(true)) { Some(true) } else { (!answers.contains(&None)).then_some(false) }
}

fn starts_with_header(bytes: &[u8]) -> Option<bool> {
    if !bytes.iter().zip(layout::SECTION.to_le_bytes()).all(|(&byte, magic)| byte == magic) {
        return Some(false);
    }
    let Some(order) = layout::section_order(bytes.get(..layout::BLOCK_OVERHEAD)?) else { return Some(false) };
    let len = order.u32(bytes, 4)? as usize;
    Some(len <= LONGEST_BLOCK && Block::parse(bytes.get(..len)?, order).and_then(Block::version).is_some())
}

pub enum Item<'a> {
    Entry(Entry<'a>),
    /// These bytes of the file are no whole block, and were passed over.
    Torn {
        offset: u64,
        len: u64,
    },
}

/// Gives the entries in their order. Every sender that has had bytes gets an [`Event::End`], at the latest when the
/// recording ends, and may then start again.
pub struct Reader<R> {
    blocks: Blocks<R>,
    state: ReaderState,
    /// Whether the current block has bytes to give, after what is in `state.due`.
    bytes_due: Option<BlockOwner>,
}

/// Whose a block is, and its time.
struct BlockOwner {
    sender: Arc<Sender>,
    direction: Direction,
    time: Duration,
}

impl BlockOwner {
    fn with<'a>(&self, event: Event<'a>) -> Entry<'a> {
        Entry { sender: Arc::clone(&self.sender), direction: self.direction, time: self.time, event }
    }
}

/// What the blocks so far have said.
#[derive(Default)]
struct ReaderState {
    has_section: bool,
    /// Each with the resolution of its times.
    interfaces: Vec<(Arc<Sender>, u8)>,
    /// Whether damage in this section may have taken an interface, so that later ones cannot be numbered.
    may_lack_interface: bool,
    /// The senders that have not ended, each with the number that its next block should have.
    open: BTreeMap<(Arc<Sender>, Direction), Option<u64>>,
    time: Duration,
    due: VecDeque<Entry<'static>>,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Self {
        Self { blocks: Blocks::new(input), state: ReaderState::default(), bytes_due: None }
    }

    pub fn input(&mut self) -> &mut R {
        self.blocks.input()
    }

    /// The next item, or `None` at the end. What is no recording of a known version is `InvalidData`. After an error
    /// of the input, such as `WouldBlock`, it may be called again.
    pub fn read(&mut self) -> io::Result<Option<Item<'_>>> {
        loop {
            if let Some(entry) = self.state.due.pop_front() {
                return Ok(Some(Item::Entry(entry)));
            }
            if let Some(owner) = self.bytes_due.take() {
                return Ok(self.blocks.current().map(|block| Item::Entry(owner.with(Event::Bytes(block.data)))));
            }
            match self.blocks.advance()? {
                Found::Block => {
                    let Some(block) = self.blocks.current() else { continue };
                    self.bytes_due = self.state.take(block, self.blocks.offset())?;
                }
                Found::Torn { offset, len } => {
                    self.state.may_lack_interface = true;
                    return Ok(Some(Item::Torn { offset, len }));
                }
                Found::End if !self.state.has_section => {
                    return Err(invalid("it is not a recording, or ends within its header".to_owned()));
                }
                Found::End if self.state.open.is_empty() => return Ok(None),
                Found::End => self.state.end_all(End::Stopped),
            }
        }
    }
}

impl ReaderState {
    /// Returns whose bytes the block has, if it is a read.
    fn take(&mut self, block: Block<'_>, offset: u64) -> io::Result<Option<BlockOwner>> {
        match block.kind {
            layout::SECTION => self.begin_section(block, offset)?,
            _ if !self.has_section => return Err(invalid("it does not start as a recording does".to_owned())),
            layout::INTERFACE if self.interfaces.len() == MOST_INTERFACES => {
                return Err(invalid(format!("the section has more than {MOST_INTERFACES} senders at offset {offset}")));
            }
            layout::INTERFACE if !self.may_lack_interface => self.interfaces.push(interface(block)),
            layout::PACKET => return Ok(self.take_packet(block)),
            _ => {}
        }
        Ok(None)
    }

    fn begin_section(&mut self, block: Block<'_>, offset: u64) -> io::Result<()> {
        match block.version() {
            Some(layout::VERSION) => {}
            Some(version) => {
                return Err(invalid(format!(
                    "the recording at offset {offset} has version {version}, which needs a later fastcobs"
                )));
            }
            None => return Err(invalid(format!("the capture at offset {offset} is not a recording"))),
        }
        self.has_section = true;
        self.may_lack_interface = false;
        self.interfaces.clear();
        Ok(())
    }

    fn take_packet(&mut self, block: Block<'_>) -> Option<BlockOwner> {
        let owner = self.owner(block)?;
        self.time = owner.time;
        let mark = block.options(layout::COMMENT).filter(|_| block.data.is_empty()).find_map(mark);
        if let Some(lost @ Event::Lost(..)) = mark {
            self.due.push_back(owner.with(lost));
            return None;
        }
        if self.open.len() == MOST_OPEN {
            self.end_all(End::Cut);
        }
        let key = (Arc::clone(&owner.sender), owner.direction);
        let number = block.option(layout::PACKET_ID).and_then(|value| block.order.u64(value, 0));
        // `editcap -s` keeps only the start of each read. The number after it then looks wrong, as it should.
        let is_snapped = block.order.u32(block.fields, 16) > block.order.u32(block.fields, 12);
        let next = number.map(|number| number.wrapping_add(u64::from(!is_snapped)));
        let expected = if mark.is_some() { self.open.remove(&key) } else { self.open.insert(key, next) };
        match (expected, number) {
            (Some(_), Some(0)) => self.due.push_back(owner.with(Event::End(End::Cut))),
            (Some(Some(expected)), Some(number)) if number != expected => self.due.push_back(owner.with(Event::Gap)),
            _ => {}
        }
        self.due.extend(mark.map(|end| owner.with(end)));
        mark.is_none().then_some(owner)
    }

    fn owner(&self, block: Block<'_>) -> Option<BlockOwner> {
        let field = |at| block.order.u32(block.fields, at);
        let number = field(0)?;
        let (sender, resolution) = self.interfaces.get(number as usize).cloned().unwrap_or_else(|| {
            (Arc::new(Sender { name: format!("interface {number}"), medium: Medium::Stream }), layout::MICROSECONDS)
        });
        let flags = block.option(layout::PACKET_FLAGS).and_then(|value| block.order.u32(value, 0)).unwrap_or(0);
        let direction = if flags & 3 == layout::OUTBOUND { Direction::Sent } else { Direction::Received };
        let ticks = u64::from(field(4)?) << 32 | u64::from(field(8)?);
        Some(BlockOwner { sender, direction, time: layout::time_of_ticks(ticks, resolution) })
    }

    fn end_all(&mut self, end: End) {
        for (sender, direction) in std::mem::take(&mut self.open).into_keys() {
            self.due.push_back(Entry { sender, direction, time: self.time, event: Event::End(end) });
        }
    }
}

fn interface(block: Block<'_>) -> (Arc<Sender>, u8) {
    let name = block.option(layout::INTERFACE_NAME).unwrap_or_default();
    let name = String::from_utf8_lossy(&name[..name.len().min(layout::LONGEST_NAME)]).into_owned();
    let description = block.option(layout::INTERFACE_DESCRIPTION);
    let medium = Medium::ALL.into_iter().find(|medium| description == Some(medium.name().as_bytes()));
    let resolution = block.option(layout::INTERFACE_RESOLUTION).and_then(|value| value.first().copied());
    (Arc::new(Sender { name, medium: medium.unwrap_or(Medium::Stream) }), resolution.unwrap_or(layout::MICROSECONDS))
}

/// What a comment such as `end cut` or `lost 5 datagrams` says.
fn mark(comment: &[u8]) -> Option<Event<'static>> {
    let (word, rest) = std::str::from_utf8(comment).ok()?.split_once(' ')?;
    match word {
        "end" => End::ALL.into_iter().find(|end| end.name() == rest).map(Event::End),
        "lost" => {
            let (count, what) = rest.split_once(' ')?;
            Some(Event::Lost(Lost::ALL.into_iter().find(|lost| lost.name() == what)?, count.parse().ok()?))
        }
        _ => None,
    }
}

fn invalid(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}
