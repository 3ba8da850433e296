//! A telemetry ingest server. `load_sender` is its other end.
//!
//! `cargo run --release --example ingest_server [ADDRESS]`
//!
//! Memory is bounded three ways: a fixed number of connections, a size limit on each one's packet, and a queue of
//! fixed length to the store, in which each batch holds one read. When the store falls behind, connections stop
//! reading, and TCP slows the senders.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use fastcobs::stream::{Receive, TokioCodec};
use fastcobs::{Batch, Checksum, Codec};
use futures_util::{SinkExt, StreamExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, mpsc};
use tokio::time::{sleep, timeout};
use tokio_util::codec::Framed;

const LINK: Codec = Codec::new(fastcobs::Scheme::Cobs).with_checksum(Checksum::CRC32).with_max_frame(4096);
const CONNECTIONS: usize = 256;
const QUEUE: usize = 64;
const READ_SIZE: usize = 32 << 10;

/// A sender that completes no frame for this long gives up its place.
const SILENCE: Duration = Duration::from_secs(60);

#[tokio::main]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind(std::env::args().nth(1).as_deref().unwrap_or("127.0.0.1:7007")).await?;
    eprintln!("listening on {}; Ctrl-C stops", listener.local_addr()?);
    let (mut packets, mut bytes) = (0u64, 0u64);
    let store = |packet: &[u8]| (packets, bytes) = (packets + 1, bytes + packet.len() as u64);
    tokio::select! {
        () = serve(listener, store) => {}
        stopped = tokio::signal::ctrl_c() => stopped?,
    }
    eprintln!("stored {packets} packets, {bytes} bytes");
    Ok(())
}

/// Gives `store` every good packet of every connection.
pub async fn serve(listener: TcpListener, mut store: impl FnMut(&[u8])) {
    let (queue, mut batches) = mpsc::channel::<Batch>(QUEUE);
    let storing = async {
        while let Some(batch) = batches.recv().await {
            batch.iter().for_each(&mut store);
        }
    };
    tokio::join!(accept(listener, queue), storing);
}

async fn accept(listener: TcpListener, queue: mpsc::Sender<Batch>) {
    let places = Arc::new(Semaphore::new(CONNECTIONS));
    // With no place free, new connections wait in the kernel's backlog.
    while let Ok(place) = Arc::clone(&places).acquire_owned().await {
        match listener.accept().await {
            Ok((socket, peer)) => {
                let queue = queue.clone();
                tokio::spawn(async move {
                    if let Err(error) = connection(socket, queue).await {
                        eprintln!("{peer}: {error}");
                    }
                    drop(place);
                });
            }
            Err(error) => {
                eprintln!("cannot accept: {error}");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

/// Reads to the end, and answers with a receipt: the packets, the damage, and the sum of all packet bytes.
async fn connection(socket: TcpStream, queue: mpsc::Sender<Batch>) -> io::Result<()> {
    let mut framed = Framed::with_capacity(socket, TokioCodec::new(LINK).into_batches(), READ_SIZE);
    let mut sum = 0;
    while let Some(batch) = timeout(SILENCE, framed.next()).await?.transpose()? {
        // Damage is in `batch.errors()`, and the receiver has counted it.
        sum += batch.iter().flatten().map(|&byte| u64::from(byte)).sum::<u64>();
        queue.send(batch).await.map_err(io::Error::other)?;
    }
    let stats = framed.codec().receiver().stats();
    let receipt = [stats.packets(), stats.damaged(), sum].map(u64::to_be_bytes);
    timeout(SILENCE, framed.send(receipt.as_flattened())).await?
}
