//! Holds every way of calling a receiver, in any mix and with any cuts, to the scalar kernel's plain loop.

use std::ops::ControlFlow;

use fastcobs::stream::{Packet, Receive, Receiver, Stats};
use fastcobs::{Batch, Codec, Error};

use crate::kernels;
use crate::traffic::Rng;

/// A packet and its offset, or damage.
type Item = Result<(Vec<u8>, u64), Error>;

fn owned(item: Result<Packet<&[u8]>, Error>) -> Item {
    item.map(|packet| (packet.data.to_vec(), packet.offset))
}

/// An item, and what a caller sees of the receiver right after it.
struct Step {
    item: Item,
    position: u64,
    stats: Stats,
}

/// A receiver under test, and how far it has come through the steps that it should give.
struct Trial<'a> {
    receiver: Receiver<'a>,
    codec: Codec,
    steps: &'a [Step],
    given: usize,
    /// The offset in the stream of the next byte to be handed in.
    position: usize,
}

impl Trial<'_> {
    fn expect(&mut self, item: Item) -> &Step {
        let step = self.steps.get(self.given).unwrap_or_else(|| panic!("an item too many: {:?}", self.codec));
        assert_eq!(item, step.item, "item {} of {:?}", self.given, self.codec);
        self.given += 1;
        step
    }

    /// Takes at most `most` items one by one, and leaves the rest of `piece` for a later call.
    fn receive(&mut self, mut piece: &[u8], most: usize) {
        let end = self.position + piece.len();
        for _ in 0..most {
            let Some(item) = self.receiver.receive(&mut piece).map(owned) else { break };
            let seen = (self.receiver.position(), self.receiver.stats().clone());
            assert_eq!(seen.0 as usize, end - piece.len(), "{:?}", self.codec);
            let step = self.expect(item);
            // An item that waited had its delimiter handed back.
            assert!(seen.1 == step.stats && [0, 1].contains(&(step.position - seen.0)));
        }
        self.position = end - piece.len();
    }

    fn receive_batch(&mut self, piece: &[u8], batch: &mut Batch) {
        batch.clear();
        self.receiver.receive_batch(piece, batch);
        self.position += piece.len();
        batch.items().for_each(|item| _ = self.expect(owned(item)));
    }

    /// Takes at most `most` items into `room` bytes.
    fn receive_into(&mut self, mut piece: &[u8], room: usize, most: usize) {
        let end = self.position + piece.len();
        let mut data = Box::new_uninit_slice(room);
        let addresses = data.as_ptr_range();
        let mut items = Vec::new();
        self.receiver.receive_into(&mut piece, &mut data, |item| {
            if items.len() == most {
                return ControlFlow::Break(());
            }
            let lies_in_data = |bytes: &[u8]| (addresses.start..=addresses.end).contains(&bytes.as_ptr().cast());
            assert!(item.iter().all(|packet| lies_in_data(packet.data)));
            items.push(owned(item));
            ControlFlow::Continue(())
        });
        let surely_fits = most > 0 && room >= self.codec.max_frame();
        assert!(!surely_fits || piece.is_empty() || !items.is_empty(), "{:?}", self.codec);
        self.position = end - piece.len();
        items.into_iter().for_each(|item| _ = self.expect(item));
    }
}

/// However `wire` is cut and whichever calls take the pieces, the items, positions and counters are the same.
pub fn any_calls_give_the_same_items(codec: &Codec, wire: &[u8], rng: &mut Rng) {
    let keep_tail = rng.below(2) == 0;
    let start = if rng.below(4) == 0 { rng.below(wire.len() + 1) } else { 0 };
    let end = if rng.below(4) == 0 { start + rng.below(wire.len() + 1) } else { usize::MAX };
    let mut buffers = [(); 2].map(|()| Vec::new());
    if rng.below(4) == 0 {
        let longest = [10, 300, 5000][rng.below(3)];
        let len = 1 + rng.below(longest);
        buffers.iter_mut().for_each(|buffer| buffer.resize(len, 0));
    }
    let [for_plain, for_trial] = &mut buffers;
    fn receiver(codec: Codec, buffer: &mut [u8]) -> Receiver<'_> {
        if buffer.is_empty() { Receiver::new(codec) } else { Receiver::with_buffer(codec, buffer) }
    }
    let range = start as u64..end as u64;

    let plain = receiver(codec.with_kernel(kernels::scalar()), for_plain);
    let mut plain = plain.with_keep_tail(keep_tail).with_range(range.clone());
    let position = plain.position() as usize;
    let mut rest = &wire[position..];
    let mut steps = Vec::new();
    while let Some(item) = plain.receive(&mut rest).map(owned) {
        steps.push(Step { item, position: plain.position(), stats: plain.stats().clone() });
    }

    let receiver = receiver(*codec, for_trial).with_keep_tail(keep_tail).with_range(range);
    let mut trial = Trial { receiver, codec: *codec, steps: &steps, given: 0, position };
    let mut batch = Batch::new();
    let longest = [3, 64, 300, 3000, 70_000][rng.below(5)];
    let usual_call = rng.below(3);
    while trial.position < wire.len() {
        let len = if rng.below(2) == 0 { longest } else { 1 + rng.below(longest) };
        let piece = &wire[trial.position..wire.len().min(trial.position + len)];
        let most = [usize::MAX, usize::MAX, rng.below(4), rng.below(500)][rng.below(4)];
        match if rng.below(4) == 0 { rng.below(4) } else { usual_call } {
            0 => trial.receive(piece, most),
            1 => trial.receive_batch(piece, &mut batch),
            2 => trial.receive_into(piece, [rng.below(40), rng.below(2000), 100_000][rng.below(3)], most),
            _ => trial.receiver.shrink_to([0, 1000, 9000][rng.below(3)]),
        }
    }
    assert_eq!(trial.given, steps.len(), "{codec:?}");
    assert_eq!(trial.receiver.finish().map(owned), plain.finish().map(owned), "{codec:?}");
    assert_eq!((trial.receiver.stats(), trial.receiver.is_done()), (plain.stats(), plain.is_done()), "{codec:?}");
}
