/* The firmware header gives the Rust library's frames, packets and damage. It is built once for each checksum. */
#include "../mcu/fastcobs_mcu.h"
#include "check.h"

enum { ROUNDS = 3000, PACKETS = 12, LONGEST = 1100, WIRE_ROOM = PACKETS * FASTCOBS_MCU_ENCODER_ROOM(LONGEST) };

static const char *const CHECKSUMS[] = {
    [FASTCOBS_MCU_NONE] = "none", [FASTCOBS_MCU_FCS16] = "fcs16", [FASTCOBS_MCU_CRC32] = "crc32"};

static const fastcobs_status IN_LIBRARY[] = {
    [FASTCOBS_MCU_PACKET] = FASTCOBS_OK,
    [FASTCOBS_MCU_CUT_BLOCK] = FASTCOBS_CUT_BLOCK,
    [FASTCOBS_MCU_TOO_LONG] = FASTCOBS_TOO_LONG,
    [FASTCOBS_MCU_TOO_SHORT] = FASTCOBS_TOO_SHORT,
    [FASTCOBS_MCU_BAD_CHECKSUM] = FASTCOBS_BAD_CHECKSUM,
    [FASTCOBS_MCU_UNFINISHED] = FASTCOBS_UNFINISHED,
};

static size_t seen[FASTCOBS_MCU_UNFINISHED + 1];

/* Up to four runs without a zero, many of which end near a full block. Returns the length. */
static size_t any_packet(uint64_t *seed, uint8_t *packet) {
    size_t len = 0;
    for (size_t runs = below(seed, 5); runs > 0; runs--) {
        for (size_t left = below(seed, 3) ? below(seed, 6) : 248 + below(seed, 10); left > 0; left--) {
            packet[len++] = (uint8_t)(1 + below(seed, 255));
        }
        if (below(seed, 3)) packet[len++] = 0;
    }
    return len;
}

static size_t encode_in_pieces(uint64_t *seed, const uint8_t *packet, size_t len, uint8_t *out, size_t room) {
    fastcobs_mcu_encoder encoder;
    fastcobs_mcu_encoder_init(&encoder, out, room);
    fastcobs_mcu_write(&encoder, NULL, 0);
    for (size_t at = 0, piece; at < len; at += piece) {
        piece = below(seed, len - at + 1);
        fastcobs_mcu_write(&encoder, packet + at, piece);
    }
    const size_t written = fastcobs_mcu_finish(&encoder);
    CHECK(fastcobs_mcu_finish(&encoder) == 0);
    return written;
}

static void a_frame_is_the_same_or_has_no_room(uint64_t *seed, fastcobs_bytes packet, const uint8_t *wire, size_t len) {
    const size_t rooms[] = {FASTCOBS_MCU_ENCODER_ROOM(packet.len), len, len - 1, below(seed, len), 0};
    CHECK(rooms[0] >= len);
    for (size_t index = 0; index < sizeof rooms / sizeof *rooms; index++) {
        const size_t room = rooms[index], expected = room >= len ? len : 0;
        uint8_t *whole = allocate(room), *pieces = allocate(room);
        CHECK(equal(whole, fastcobs_mcu_encode(packet.data, packet.len, whole, room), wire, expected));
        CHECK(equal(pieces, encode_in_pieces(seed, packet.data, packet.len, pieces, room), wire, expected));
        free(whole);
        free(pieces);
    }
}

/* Changes bytes, adds delimiters and drops stretches. Returns the new length. */
static size_t damage(uint64_t *seed, uint8_t *wire, size_t len) {
    for (size_t hits = below(seed, 8); hits > 0 && len > 0; hits--) {
        const size_t at = below(seed, len), kind = below(seed, 4);
        if (kind == 0) {
            const size_t lost = 1 + below(seed, len - at < 9 ? len - at : 9);
            len -= lost;
            memmove(wire + at, wire + at + lost, len - at);
        } else {
            wire[at] = kind == 1 ? 0 : (uint8_t)below(seed, kind == 2 ? 4 : 256);
        }
    }
    return len;
}

static void check_status(fastcobs_mcu_status status, fastcobs_status outcome, const fastcobs_item *item) {
    seen[status]++;
    CHECK(outcome == (status == FASTCOBS_MCU_MORE ? FASTCOBS_NO_ITEM : FASTCOBS_OK));
    CHECK(status == FASTCOBS_MCU_MORE || IN_LIBRARY[status] == item->status);
}

static void a_stream_gives_the_same_items(uint64_t *seed, const fastcobs_codec *codec, const uint8_t *wire, size_t len,
                                          size_t room) {
    uint8_t *buffer = allocate(room), *library_buffer = allocate(room);
    fastcobs_mcu_decoder decoder;
    fastcobs_mcu_decoder_init(&decoder, buffer, room);
    fastcobs_receiver *receiver;
    OK(fastcobs_receiver_new(codec, library_buffer, room, &receiver));
    fastcobs_item item;

    for (const uint8_t *end = wire + len; wire != end;) {
        /* The library gets all up to the next delimiter, or to a time-out. */
        const size_t most = below(seed, 20) ? SIZE_MAX : 1 + below(seed, 300);
        fastcobs_mcu_status status;
        size_t taken = 0, packet_len = SIZE_MAX;
        do {
            status = fastcobs_mcu_push(&decoder, wire[taken++], &packet_len);
        } while (status == FASTCOBS_MCU_MORE && taken < most && wire + taken != end);
        const int times_out = status == FASTCOBS_MCU_MORE;

        fastcobs_status outcome = fastcobs_receive(receiver, &wire, &taken, &item);
        check_status(status, outcome, &item);
        CHECK(taken == 0);
        CHECK(status == FASTCOBS_MCU_PACKET ? equal(buffer, packet_len, item.data, item.len) : packet_len == SIZE_MAX);
        if (times_out) {
            outcome = fastcobs_receiver_finish(receiver, &item);
            check_status(fastcobs_mcu_decoder_reset(&decoder), outcome, &item);
        }
    }
    fastcobs_receiver_free(receiver);
    free(buffer);
    free(library_buffer);
}

int main(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, CHECKSUMS[FASTCOBS_MCU_CHECKSUM]);
    static uint8_t bytes[LONGEST], wire[WIRE_ROOM];
    uint64_t seed = 1999;
    for (int round = 0; round < ROUNDS; round++) {
        size_t len = 0, encoded, written;
        fastcobs_bytes packet = {bytes, 0};
        for (int index = 0; index < PACKETS; index++, len += written) {
            packet.len = any_packet(&seed, bytes);
            OK(fastcobs_encode_batch(codec, &packet, 1, wire + len, WIRE_ROOM - len, &encoded, &written));
            a_frame_is_the_same_or_has_no_room(&seed, packet, wire + len, written);
        }
        /* The last packet just fits, or just does not. */
        const size_t limit = below(&seed, 2) ? LONGEST : packet.len < 2 ? 1 : packet.len - below(&seed, 2);
        len = damage(&seed, wire, len);
        a_stream_gives_the_same_items(&seed, codec, wire, len, FASTCOBS_MCU_DECODER_ROOM(limit));
    }
    fastcobs_codec_free(codec);

    printf("ok: the firmware header with checksum %s:", CHECKSUMS[FASTCOBS_MCU_CHECKSUM]);
    for (fastcobs_mcu_status status = FASTCOBS_MCU_PACKET; status <= FASTCOBS_MCU_UNFINISHED; status++) {
        const int needs_checksum = status == FASTCOBS_MCU_TOO_SHORT || status == FASTCOBS_MCU_BAD_CHECKSUM;
        CHECK(seen[status] > 0 || (needs_checksum && FASTCOBS_MCU_CHECKSUM == FASTCOBS_MCU_NONE));
        printf(" %zu %s", seen[status], fastcobs_mcu_status_name(status));
    }
    printf("\n");
    return 0;
}
