//! The arguments of `fastcobs checksum`.

use clap::Args;

use super::packets::PacketArgs;
use super::values;

#[derive(Args)]
#[command(after_help = "\
Each value is a number in hex, on a line of its own. The byte order on the wire does not change it.

Examples:
  printf 123456789 | fastcobs checksum crc32
  echo '00 00 02 01 03' | fastcobs checksum sum8-inverted --from hex")]
pub struct ChecksumArgs {
    /// The checksum, as --checksum takes it
    #[arg(value_name = "NAME", value_parser = values::checksum)]
    pub checksum: fastcobs::Checksum,
    #[command(flatten)]
    pub packets: PacketArgs,
}
