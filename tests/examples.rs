//! Runs the examples' own code.

#[allow(dead_code)]
#[path = "../examples/ingest_server.rs"]
mod ingest_server;
#[allow(dead_code)]
#[path = "../examples/load_sender.rs"]
mod load_sender;
#[allow(dead_code)]
#[path = "../examples/outages.rs"]
mod outages;
#[allow(dead_code)]
#[path = "../examples/realtime_link.rs"]
mod realtime_link;
#[allow(dead_code)]
#[path = "../examples/realtime_pty.rs"]
mod realtime_pty;
#[allow(dead_code)]
#[path = "../examples/soak.rs"]
mod soak;

#[tokio::test]
async fn the_server_accounts_for_every_undamaged_packet_of_200_connections() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let (stored, mut count) = tokio::sync::watch::channel(0);
    tokio::spawn(ingest_server::serve(listener, move |_| stored.send_modify(|count| *count += 1)));
    let (good, damaged) = load_sender::load(&address, 300).await.unwrap();
    assert!(good + damaged == 60_000 && damaged > 300);
    assert_eq!(*count.wait_for(|&count| count >= good).await.unwrap(), good);
}

#[test]
fn a_voice_packet_waits_under_5_ms_where_plain_ppp_makes_it_wait_400() {
    let worst = realtime_link::links().map(|(_, link, mut receiver)| realtime_link::simulate(link, &mut *receiver).1);
    assert!((0.4..0.45).contains(&worst[0]) && worst[1] < 0.005 && worst[2] < 0.005, "{worst:?}");
}

#[cfg(unix)]
#[test]
fn voice_crosses_a_pseudo_terminal_undamaged_and_no_faster_than_the_line() {
    use realtime_pty::unix::{BITS_PER_SECOND, measure, plain_ppp, ppp_cobs, rfc_2687};
    for ends in [plain_ppp(), rfc_2687(), ppp_cobs()] {
        let outcome = measure(ends.unwrap(), fastcobs::realtime::Pace::new(BITS_PER_SECOND), 30).unwrap();
        assert!(outcome.deliveries.len() == 30 && outcome.busy <= 1.0);
    }
}

#[test]
fn a_silent_outage_corrupts_a_packet_only_with_the_compact_header_and_a_receiver_that_is_not_told() {
    let recordings = outages::recordings();
    let [untold, told, short, _] =
        outages::OUTAGES.map(|outage| recordings.each_ref().map(|recording| recording.corrupted(&outage, 400)));
    assert!(untold[0] > 20 && untold[1..] == [0, 0], "{untold:?}");
    assert_eq!((told, short), ([0; 3], [0; 3]));
}

#[test]
fn a_short_soak_passes() {
    soak::run(20_000);
}
