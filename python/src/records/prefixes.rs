//! Finds the longest of some prefixes that a packet starts with.

/// A trie. Its root is the first node.
pub struct Prefixes {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    /// The number of the prefix that ends here.
    number: Option<usize>,
    /// The node that follows for each byte, up to the highest that has one. 0 is none, since the root follows nothing.
    next: Vec<usize>,
}

impl Prefixes {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    /// Returns false if it has `prefix` already.
    pub fn insert(&mut self, prefix: &[u8], number: usize) -> bool {
        let mut at = 0;
        for byte in prefix.iter().copied().map(usize::from) {
            let unused = self.nodes.len();
            let next = &mut self.nodes[at].next;
            next.resize(next.len().max(byte + 1), 0);
            if next[byte] == 0 {
                next[byte] = unused;
            }
            at = next[byte];
            if at == unused {
                self.nodes.push(Node::default());
            }
        }
        self.nodes[at].number.replace(number).is_none()
    }

    #[inline]
    pub fn longest(&self, packet: &[u8]) -> Option<usize> {
        let mut node = &self.nodes[0];
        let mut longest = node.number;
        for &byte in packet {
            match node.next.get(usize::from(byte)) {
                None | Some(0) => break,
                Some(&next) => node = &self.nodes[next],
            }
            longest = node.number.or(longest);
        }
        longest
    }
}
