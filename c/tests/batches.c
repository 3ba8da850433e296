/* Batches give what a packet at a time gives, for any settings, damage, pieces and rooms. */
#include <pthread.h>

#include "check.h"

enum { MOST_PACKETS = 400, LONGEST = 1500, ROUNDS = 200, THREADS = 2 };

/* One of three bounds, and then a number below it. */
static size_t any_size(uint64_t *seed, size_t small, size_t medium, size_t large) {
    const size_t bounds[] = {small, medium, large};
    return below(seed, bounds[below(seed, 3)]);
}

typedef struct {
    fastcobs_codec *codec;
    uint8_t delimiter;
    int leads, opens;
} link_settings;

static link_settings any_link(uint64_t *seed) {
    const char *const checksums[] = {"none", "none", "crc32", "crc-16/xmodem"};
    const fastcobs_scheme scheme = below(seed, 2) ? FASTCOBS_SCHEME_COBS : (fastcobs_scheme)below(seed, 7);
    link_settings link = {new_codec(scheme, checksums[scheme == FASTCOBS_SCHEME_RZCOBS ? 0 : below(seed, 4)]), 0, 0, 0};
    link.opens = scheme == FASTCOBS_SCHEME_PPP;
    link.delimiter = link.opens ? 0x7E : scheme == FASTCOBS_SCHEME_SLIP ? 0xC0 : below(seed, 2) ? 0 : 0x55;
    link.leads = below(seed, 4) == 0;
    OK(fastcobs_codec_set(link.codec, FASTCOBS_OPTION_DELIMITER, link.delimiter));
    OK(fastcobs_codec_set(link.codec, FASTCOBS_OPTION_LEADING_DELIMITER, (uint64_t)link.leads));
    return link;
}

static void any_packets(uint64_t *seed, fastcobs_bytes *packets, size_t count) {
    const size_t longest = 1 + any_size(seed, 40, 200, LONGEST - 2), zeros = 1 + any_size(seed, 4, 20, 1000);
    for (size_t index = 0; index < count; index++) {
        const size_t len = 2 + below(seed, longest);
        uint8_t *data = allocate(len);
        for (size_t at = 0; at < len; at++) {
            data[at] = below(seed, zeros) ? (uint8_t)below(seed, 256) : 0;
        }
        packets[index] = (fastcobs_bytes){data, len};
    }
}

/* Encodes a packet at a time, and notes in ends[n] how long the first n are on the wire. */
static void encode_each(link_settings link, const fastcobs_bytes *packets, size_t count, uint8_t *wire, size_t *ends) {
    size_t at = ends[0] = 0, written;
    for (size_t index = 0; index < count; index++) {
        if (link.leads || (link.opens && index == 0)) {
            wire[at++] = link.delimiter;
        }
        const fastcobs_bytes packet = packets[index];
        const size_t room = fastcobs_codec_max_encoded_len(link.codec, packet.len);
        OK(fastcobs_codec_encode(link.codec, packet.data, packet.len, wire + at, room, &written));
        wire[at + written] = link.delimiter;
        ends[index + 1] = at += written + 1;
    }
}

static void a_batch_encodes_every_packet_that_fits(link_settings link, const fastcobs_bytes *packets, size_t count,
                                                   const uint8_t *wire, const size_t *ends, size_t room) {
    uint8_t *out = allocate(room);
    size_t fitting = count, encoded, written;
    while (ends[fitting] > room) {
        fitting--;
    }
    const fastcobs_status status = fastcobs_encode_batch(link.codec, packets, count, out, room, &encoded, &written);
    CHECK(status == (fitting == count ? FASTCOBS_OK : FASTCOBS_OUTPUT_TOO_SMALL));
    CHECK(encoded == fitting && equal(out, written, wire, ends[fitting]));
    free(out);
}

static void pieces_give_the_frame_of_their_packet(uint64_t *seed, const fastcobs_codec *codec, fastcobs_bytes *pieces,
                                                  size_t count) {
    uint8_t *packet = allocate(count * LONGEST);
    size_t len = 0, frame_len, written;
    for (size_t index = 0; index < count; len += pieces[index++].len) {
        memcpy(packet + len, pieces[index].data, pieces[index].len);
    }
    const size_t most = fastcobs_codec_max_encoded_len(codec, len);
    uint8_t *frame = allocate(most);
    OK(fastcobs_codec_encode(codec, packet, len, frame, most, &frame_len));
    uint8_t *out = allocate(frame_len);
    OK(fastcobs_codec_encode_pieces(codec, pieces, count, out, frame_len, &written));
    CHECK(equal(out, written, frame, frame_len));
    const size_t room = below(seed, frame_len);
    CHECK(fastcobs_codec_encode_pieces(codec, pieces, count, out, room, &written) == FASTCOBS_OUTPUT_TOO_SMALL);
    CHECK(written == 0);
    free(packet);
    free(frame);
    free(out);
}

static void a_batch_stops_at_a_packet_that_is_refused(link_settings link, const fastcobs_bytes *packets, size_t count,
                                                      const uint8_t *wire, const size_t *ends, size_t limit) {
    uint8_t *out = allocate(ends[count]);
    size_t good = 0, encoded, written;
    while (good < count && packets[good].len <= limit) {
        good++;
    }
    const fastcobs_status status =
        fastcobs_encode_batch(link.codec, packets, count, out, ends[count], &encoded, &written);
    CHECK(status == (good == count ? FASTCOBS_OK : FASTCOBS_TOO_LONG));
    CHECK(encoded == good && equal(out, written, wire, ends[good]));
    free(out);
}

/* The batch has the next items of `single`, which reads the same stream. `offsets` may be null. */
static void check_items(const fastcobs_batch *batch, const uint64_t *offsets, fastcobs_receiver *single,
                        const uint8_t **wire, size_t *len) {
    size_t packets = 0, damage = 0;
    fastcobs_item item;
    while (packets + damage < batch->packet_count + batch->damage_count) {
        OK(fastcobs_receive(single, wire, len, &item));
        if (item.status == FASTCOBS_OK) {
            CHECK(packets < batch->packet_count);
            CHECK(offsets == NULL || offsets[packets] == item.offset);
            const fastcobs_span span = batch->packets[packets++];
            CHECK(equal(batch->data + span.start, span.len, item.data, item.len));
        } else {
            CHECK(damage < batch->damage_count);
            const fastcobs_damage found = batch->damage[damage++];
            CHECK(found.status == item.status && found.offset == item.offset);
        }
    }
}

/* Returns the number of good packets. */
static size_t batches_give_the_items_of_a_receiver(uint64_t *seed, const fastcobs_codec *codec, const uint8_t *wire,
                                                   size_t len, size_t limit, size_t buffer_room) {
    uint8_t *buffers[] = {allocate(buffer_room), allocate(buffer_room)};
    fastcobs_receiver *single, *batched;
    OK(fastcobs_receiver_new(codec, buffers[0], buffer_room, &single));
    OK(fastcobs_receiver_new(codec, buffers[1], buffer_room, &batched));
    const size_t data_room = limit + any_size(seed, 10, 3000, 100000);
    const size_t packet_room = 1 + any_size(seed, 3, 60, 1000);
    fastcobs_batch batch = new_batch(data_room, packet_room, 1 + any_size(seed, 1, 4, 100));
    uint64_t *offsets = below(seed, 2) ? allocate(packet_room * sizeof *offsets) : NULL;
    const uint8_t *single_wire = wire;
    size_t single_len = len, good = 0, damaged = 0;

    while (len > 0) {
        size_t piece_len = 1 + any_size(seed, 30, 3000, 200000);
        piece_len = piece_len < len ? piece_len : len;
        uint8_t *piece = memcpy(allocate(piece_len), wire, piece_len);
        wire += piece_len;
        len -= piece_len;
        for (const uint8_t *input = piece; piece_len > 0;) {
            OK(offsets ? fastcobs_decode_batch_offsets(batched, &input, &piece_len, &batch, offsets)
                       : fastcobs_decode_batch(batched, &input, &piece_len, &batch));
            check_items(&batch, offsets, single, &single_wire, &single_len);
            good += batch.packet_count;
            damaged += batch.damage_count;

            fastcobs_counts of_batches, of_items;
            OK(fastcobs_receiver_counts(batched, &of_batches));
            OK(fastcobs_receiver_counts(single, &of_items));
            CHECK(of_batches.packets == good && of_batches.damaged == damaged && of_batches.bytes == of_items.bytes);
            CHECK(of_items.packets == good && of_items.damaged == damaged);
        }
        free(piece);
        OK(fastcobs_receiver_shrink(batched, below(seed, 4) ? SIZE_MAX : 0));
    }
    fastcobs_item one, other;
    CHECK(fastcobs_receive(single, &single_wire, &single_len, &one) == FASTCOBS_NO_ITEM);
    const fastcobs_status status = fastcobs_receiver_finish(single, &one);
    CHECK(fastcobs_receiver_finish(batched, &other) == status);
    CHECK(status == FASTCOBS_NO_ITEM || (one.status == other.status && one.offset == other.offset));

    free_batch(batch);
    free(offsets);
    fastcobs_receiver_free(single);
    fastcobs_receiver_free(batched);
    free(buffers[0]);
    free(buffers[1]);
    return good;
}

static void one_round(uint64_t *seed) {
    const link_settings link = any_link(seed);
    const size_t count = 1 + any_size(seed, 10, 100, MOST_PACKETS);
    fastcobs_bytes packets[MOST_PACKETS];
    size_t ends[MOST_PACKETS + 1];
    uint8_t *wire = allocate(count * (fastcobs_codec_max_encoded_len(link.codec, LONGEST) + 2));
    any_packets(seed, packets, count);
    encode_each(link, packets, count, wire, ends);
    const size_t len = ends[count];

    pieces_give_the_frame_of_their_packet(seed, link.codec, packets, count);
    a_batch_encodes_every_packet_that_fits(link, packets, count, wire, ends, len);
    a_batch_encodes_every_packet_that_fits(link, packets, count, wire, ends, len - 1);
    a_batch_encodes_every_packet_that_fits(link, packets, count, wire, ends, below(seed, len));
    OK(fastcobs_codec_set(link.codec, FASTCOBS_OPTION_MAX_FRAME, LONGEST));
    CHECK(batches_give_the_items_of_a_receiver(seed, link.codec, wire, len, LONGEST, 0) == count);

    const size_t limit = packets[below(seed, count)].len;
    OK(fastcobs_codec_set(link.codec, FASTCOBS_OPTION_MAX_FRAME, limit));
    a_batch_stops_at_a_packet_that_is_refused(link, packets, count, wire, ends, limit);
    for (size_t hits = any_size(seed, 2, 10, 1 + len / 20); hits > 0; hits--) {
        const uint8_t byte = below(seed, 2) ? link.delimiter : (uint8_t)below(seed, 256);
        wire[below(seed, len)] = byte;
    }
    const size_t buffer_room = below(seed, 2) ? 0 : 8 + below(seed, limit);
    batches_give_the_items_of_a_receiver(seed, link.codec, wire, len - below(seed, 2), limit, buffer_room);

    for (size_t index = 0; index < count; index++) {
        free((void *)packets[index].data);
    }
    free(wire);
    fastcobs_codec_free(link.codec);
}

static void *many_rounds(void *seed) {
    for (int round = 0; round < ROUNDS; round++) {
        one_round(seed);
    }
    return NULL;
}

int main(void) {
    uint64_t seeds[THREADS] = {1999, 2687};
    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++) {
        CHECK(pthread_create(&threads[index], NULL, many_rounds, &seeds[index]) == 0);
    }
    for (int index = 0; index < THREADS; index++) {
        CHECK(pthread_join(threads[index], NULL) == 0);
    }
    printf("ok: %d rounds of batches\n", THREADS * ROUNDS);
    return 0;
}
