//! A stream does not carry its capture's link type, so `decode --to pcap` has to be told.

use crate::args::SchemeName;
use crate::input::link_type;
use crate::status::say;

const ETHERNET: u16 = 1;
const PPP: u16 = 9;
const RAW_IP: u16 = 101;

/// How many of one capture's link types are mentioned.
const MOST: usize = 8;

/// What `decode --to pcap` labels packets as, unless it is told otherwise.
pub fn implied_by(scheme: SchemeName) -> u16 {
    use SchemeName::*;
    match scheme {
        Ppp | Hdlc | PppCobs | PppCobsZxe | PppRealtime => PPP,
        Slip => RAW_IP,
        Cobs | CobsR | Zpe | Rcobs | Rzcobs => ETHERNET,
    }
}

/// The link types that `encode` has met.
pub struct LinkTypes {
    implied: u16,
    met: Vec<u16>,
}

impl LinkTypes {
    pub fn new(scheme: SchemeName) -> Self {
        Self { implied: implied_by(scheme), met: Vec::new() }
    }

    /// Says which `--link-type` brings these packets back, unless it has been said or goes without saying.
    pub fn mention_new(&mut self, link_types: &[Option<u16>]) {
        for &number in link_types.iter().flatten() {
            if self.met.last() == Some(&number) || self.met.len() == MOST || self.met.contains(&number) {
                continue;
            }
            self.met.push(number);
            let name = link_type::name(number).map(|name| name.to_lowercase().replace('_', "-"));
            let (label, value) = match name {
                _ if number == ETHERNET => ("1 (Ethernet)".to_owned(), "ethernet".to_owned()),
                Some(name) => (format!("{number} ({})", name.to_uppercase().replace('-', "_")), name),
                None => (number.to_string(), number.to_string()),
            };
            if self.met.len() > 1 {
                say(format_args!(
                    "the capture also has link type {label}, and `decode --to pcap --link-type` gives all packets \
                     one; `encode --from pcap-records` keeps each packet's own"
                ));
            } else if number != ETHERNET || self.implied != ETHERNET {
                say(format_args!(
                    "the capture has link type {label}; `decode --to pcap --link-type {value}` brings it back"
                ));
            }
        }
    }
}
