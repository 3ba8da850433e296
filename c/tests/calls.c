/* Each call on known values, and on wrong arguments. */
#include "check.h"

static uint8_t out[64];
static size_t written;

static void one_packet_goes_there_and_back_in_buffers_of_the_exact_size(void) {
    uint8_t *frame = allocate(5), *packet = allocate(4);
    OK(fastcobs_encode(BYTES("\x11\x22\x00\x33"), frame, 5, &written));
    CHECK(equal(frame, written, BYTES("\x03\x11\x22\x02\x33")));
    OK(fastcobs_decode(frame, 5, packet, 4, &written));
    CHECK(equal(packet, written, BYTES("\x11\x22\x00\x33")));
    CHECK(fastcobs_decode(frame, 5, packet, 3, &written) == FASTCOBS_OUTPUT_TOO_SMALL && written == 0);
    CHECK(fastcobs_encode(BYTES("\x11\x22\x00\x33"), frame, 4, &written) == FASTCOBS_OUTPUT_TOO_SMALL);
    CHECK(fastcobs_max_encoded_len(1500) == 1506 && fastcobs_max_encoded_len(SIZE_MAX) == SIZE_MAX);
    free(frame);
    free(packet);
}

static void null_is_fine_only_with_a_length_of_zero(void) {
    OK(fastcobs_encode(NULL, 0, out, sizeof out, &written));
    CHECK(equal(out, written, BYTES("\x01")));
    OK(fastcobs_decode(BYTES("\x01"), NULL, 0, &written));
    CHECK(fastcobs_encode(NULL, 0, NULL, 0, &written) == FASTCOBS_OUTPUT_TOO_SMALL);
    CHECK(fastcobs_decode(NULL, 0, NULL, 0, &written) == FASTCOBS_EMPTY_FRAME);
    CHECK(fastcobs_encode(NULL, 1, out, sizeof out, &written) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_decode(BYTES("\x01"), NULL, 1, &written) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_encode(BYTES("a"), out, sizeof out, NULL) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_encode(out, SIZE_MAX, out, 0, &written) == FASTCOBS_BAD_ARGUMENT);
}

static void a_null_handle_or_result_is_refused_before_any_input_is_taken(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    fastcobs_receiver *receiver = new_receiver(codec), *other = receiver;
    fastcobs_batch batch = new_batch(8, 1, 1);
    const uint8_t *input = (const uint8_t *)"\x01", *none = NULL;
    size_t len = 2, encoded;
    fastcobs_item item;
    const fastcobs_status statuses[] = {
        fastcobs_codec_new(FASTCOBS_SCHEME_COBS, NULL),
        fastcobs_codec_set(NULL, FASTCOBS_OPTION_MAX_FRAME, 1),
        fastcobs_codec_set_checksum(NULL, "crc32"),
        fastcobs_codec_set_checksum(codec, NULL),
        fastcobs_codec_encode(NULL, BYTES("a"), out, sizeof out, &written),
        fastcobs_codec_decode(NULL, BYTES("\x01"), out, sizeof out, &written, NULL),
        fastcobs_encode_batch(NULL, NULL, 0, NULL, 0, &encoded, &written),
        fastcobs_encode_batch(codec, NULL, 1, NULL, 0, &encoded, &written),
        fastcobs_encode_batch(codec, NULL, 0, NULL, 1, &encoded, &written),
        fastcobs_encode_batch(codec, NULL, 0, NULL, 0, NULL, &written),
        fastcobs_encode_batch(codec, NULL, 0, NULL, 0, &encoded, NULL),
        fastcobs_receiver_new(NULL, NULL, 0, &other),
        fastcobs_receiver_new(codec, NULL, 1, &other),
        fastcobs_receiver_new(codec, NULL, 0, NULL),
        fastcobs_receiver_shrink(NULL, 0),
        fastcobs_receive(NULL, &input, &len, &item),
        fastcobs_receive(receiver, NULL, &len, &item),
        fastcobs_receive(receiver, &none, &len, &item),
        fastcobs_receive(receiver, &input, NULL, &item),
        fastcobs_receive(receiver, &input, &len, NULL),
        fastcobs_receiver_finish(NULL, &item),
        fastcobs_receiver_finish(receiver, NULL),
        fastcobs_decode_batch(NULL, &input, &len, &batch),
        fastcobs_decode_batch(receiver, &none, &len, &batch),
        fastcobs_decode_batch(receiver, &input, &len, NULL),
    };
    for (size_t index = 0; index < sizeof statuses / sizeof *statuses; index++) {
        CHECK(statuses[index] == FASTCOBS_NULL_POINTER);
    }
    CHECK(len == 2 && other == NULL && batch.packet_count == 0 && batch.damage_count == 0);
    CHECK(fastcobs_codec_max_encoded_len(NULL, 10) == 0);
    fastcobs_codec_free(NULL);
    fastcobs_receiver_free(NULL);
    free_batch(batch);
    fastcobs_receiver_free(receiver);
    fastcobs_codec_free(codec);
}

static void one_bad_packet_is_found_anywhere_in_a_list(void) {
    enum { COUNT = 70, ROOM = 4 * COUNT };
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    uint8_t memory[2 + ROOM + 2] = {0};
    uint8_t *const wire = memory + 2;
    const struct {
        fastcobs_bytes packet;
        fastcobs_status expected;
    } cases[] = {
        {{memory, 2}, FASTCOBS_OK},          {{memory + 1, 2}, FASTCOBS_OVERLAP},
        {{wire + ROOM, 2}, FASTCOBS_OK},     {{wire + ROOM - 1, 2}, FASTCOBS_OVERLAP},
        {{wire + 9, 0}, FASTCOBS_OK},        {{memory, sizeof memory}, FASTCOBS_OVERLAP},
        {{NULL, 0}, FASTCOBS_OK},            {{NULL, 2}, FASTCOBS_NULL_POINTER},
        {{wire + ROOM, SIZE_MAX}, FASTCOBS_BAD_ARGUMENT},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        for (size_t place = 0; place < COUNT; place++) {
            fastcobs_bytes packets[COUNT];
            size_t encoded;
            for (size_t other = 0; other < COUNT; other++) packets[other] = (fastcobs_bytes){memory, 2};
            packets[place] = cases[index].packet;
            CHECK(fastcobs_encode_batch(codec, packets, COUNT, wire, ROOM, &encoded, &written) == cases[index].expected);
            CHECK(encoded == (cases[index].expected == FASTCOBS_OK ? COUNT : 0));
        }
    }
    fastcobs_codec_free(codec);
}

static void buffers_may_touch_but_not_overlap(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    size_t encoded;
    memset(out, 1, sizeof out);
    for (size_t at = 0; at <= 24; at++) {
        const fastcobs_status expected = at > 4 && at < 16 ? FASTCOBS_OVERLAP : FASTCOBS_OK;
        const fastcobs_bytes packets[] = {{NULL, 0}, {out + at, 4}};
        CHECK(fastcobs_encode(out + at, 4, out + 8, 8, &written) == expected);
        CHECK(fastcobs_encode_batch(codec, packets, 2, out + 8, 8, &encoded, &written) == expected);
        CHECK(expected == FASTCOBS_OK ? encoded == 2 && written == 8 : encoded == 0 && written == 0);
    }
    fastcobs_bytes packets[] = {{out + 10, 0}, {NULL, 1}, {out, SIZE_MAX}};
    OK(fastcobs_encode_batch(codec, packets, 1, out + 8, 8, &encoded, &written));
    CHECK(fastcobs_encode_batch(codec, packets, 3, out + 8, 8, &encoded, &written) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_encode_batch(codec, packets + 2, 1, out + 8, 8, &encoded, &written) == FASTCOBS_BAD_ARGUMENT);
    CHECK(fastcobs_encode_batch(codec, packets, 1, (uint8_t *)packets, 8, &encoded, &written) == FASTCOBS_OVERLAP);

    fastcobs_receiver *receiver;
    fastcobs_span spans[4];
    fastcobs_item item;
    const uint8_t *input = out + 15;
    size_t len = 4;
    OK(fastcobs_receiver_new(codec, out, 16, &receiver));
    CHECK(fastcobs_receive(receiver, &input, &len, &item) == FASTCOBS_OVERLAP);
    input = out + 16;
    uint8_t *const overlapping[] = {out, out + 19, (uint8_t *)spans};
    for (size_t index = 0; index < 3; index++) {
        fastcobs_batch batch = {overlapping[index], 8, spans, 4, NULL, 0, 0, 0};
        CHECK(fastcobs_decode_batch(receiver, &input, &len, &batch) == FASTCOBS_OVERLAP && len == 4);
    }
    fastcobs_receiver_free(receiver);
    fastcobs_codec_free(codec);
}

static int encodes_to(const fastcobs_codec *codec, const uint8_t *packet, size_t len, const uint8_t *wire,
                      size_t wire_len) {
    const fastcobs_bytes one = {packet, len};
    size_t encoded;
    OK(fastcobs_encode_batch(codec, &one, 1, out, sizeof out, &encoded, &written));
    return equal(out, written, wire, wire_len);
}

static void each_scheme_has_its_number(void) {
    const fastcobs_bytes wires[] = {
        [FASTCOBS_SCHEME_COBS] = {BYTES("\x02\x7E\x01\x02\xC0\x00")},
        [FASTCOBS_SCHEME_COBS_R] = {BYTES("\x02\x7E\x01\xC0\x00")},
        [FASTCOBS_SCHEME_ZPE] = {BYTES("\xE2\x7E\x02\xC0\x00")},
        [FASTCOBS_SCHEME_SLIP] = {BYTES("\x7E\x00\x00\xDB\xDC\xC0")},
        [FASTCOBS_SCHEME_PPP] = {BYTES("\x7E\x7D\x5E\x7D\x20\x7D\x20\xC0\x7E")},
        [FASTCOBS_SCHEME_RCOBS] = {BYTES("\x7E\x02\x01\xC0\x02\x00")},
        [FASTCOBS_SCHEME_RZCOBS] = {BYTES("\x7E\xC0\x76\x00")},
    };
    fastcobs_codec *codec;
    for (fastcobs_scheme scheme = 0; scheme < 7; scheme++) {
        codec = new_codec(scheme, "none");
        CHECK(encodes_to(codec, BYTES("\x7E\x00\x00\xC0"), wires[scheme].data, wires[scheme].len));
        fastcobs_codec_free(codec);
    }
    CHECK(fastcobs_codec_new(7, &codec) == FASTCOBS_BAD_ARGUMENT && codec == NULL);
    CHECK(fastcobs_codec_new(-1, &codec) == FASTCOBS_BAD_ARGUMENT);
}

static void a_checksum_may_be_a_sum_or_have_parameters_and_a_place(void) {
    uint64_t value = 0;
    OK(fastcobs_checksum("fletcher16", BYTES("abcde"), &value));
    CHECK(value == 0xC8F0);
    CHECK(fastcobs_checksum("fletcher16", NULL, 1, &value) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_checksum("crc16", NULL, 0, &value) == FASTCOBS_UNKNOWN_CHECKSUM);

    char message[40];
    CHECK(fastcobs_checksum_explain("width=16", message, sizeof message) == FASTCOBS_UNKNOWN_CHECKSUM);
    CHECK(strcmp(message, "the CRC's parameter poly is missing") == 0);
    CHECK(fastcobs_checksum_explain("width=16", message, 4) == FASTCOBS_UNKNOWN_CHECKSUM && strcmp(message, "the") == 0);
    CHECK(fastcobs_checksum_explain("width=16", NULL, 0) == FASTCOBS_UNKNOWN_CHECKSUM);
    CHECK(fastcobs_checksum_explain("xor8", message, sizeof message) == FASTCOBS_OK && message[0] == 0);

    fastcobs_codec *codec =
        new_codec(FASTCOBS_SCHEME_COBS, "width=16 poly=0x2f15 init=0x1234 refin=false refout=false xorout=0x00ff");
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_CHECKSUM_AT, 1));
    CHECK(encodes_to(codec, BYTES("123456789"), BYTES("\x0C\x31\xB0\xEB" "23456789\x00")));
    OK(fastcobs_codec_set_checksum(codec, "fletcher16"));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_CHECKSUM_ZEROED, 1));
    CHECK(encodes_to(codec, BYTES("\x01\x02"), BYTES("\x05\x01\x03\x06\x02\x00")));
    fastcobs_codec_free(codec);
}

static void each_option_has_its_effect(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "fcs16");
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_CHECKSUM_SKIP, 2));
    CHECK(encodes_to(codec, BYTES("XY123456789"), BYTES("\x0EXY123456789\x6E\x90\x00")));
    CHECK(fastcobs_codec_max_encoded_len(codec, 11) == 14);
    OK(fastcobs_codec_set_checksum(codec, "none"));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_DELIMITER, 0x55));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_LEADING_DELIMITER, 1));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_MAX_FRAME, 1));
    CHECK(fastcobs_codec_encode(codec, BYTES("ab"), out, sizeof out, &written) == FASTCOBS_TOO_LONG);

    CHECK(fastcobs_codec_set(codec, FASTCOBS_OPTION_DELIMITER, 256) == FASTCOBS_BAD_ARGUMENT);
    CHECK(fastcobs_codec_set(codec, FASTCOBS_OPTION_LEADING_DELIMITER, 2) == FASTCOBS_BAD_ARGUMENT);
    CHECK(fastcobs_codec_set(codec, 1000, 0) == FASTCOBS_BAD_ARGUMENT);
    CHECK(fastcobs_codec_set(codec, FASTCOBS_OPTION_SEND_MAP, 0) == FASTCOBS_UNSUPPORTED);
    CHECK(fastcobs_codec_set_checksum(codec, "crc16") == FASTCOBS_UNKNOWN_CHECKSUM);
    CHECK(fastcobs_codec_set_checksum(codec, "\xFF") == FASTCOBS_UNKNOWN_CHECKSUM);
    CHECK(encodes_to(codec, BYTES("\x11"), BYTES("\x55\x57\x44\x55")));
    fastcobs_codec_free(codec);

    OK(fastcobs_codec_new(FASTCOBS_SCHEME_PPP, &codec));
    CHECK(fastcobs_codec_set(codec, FASTCOBS_OPTION_DELIMITER, 0) == FASTCOBS_UNSUPPORTED);
    CHECK(fastcobs_codec_encode(codec, BYTES("a"), out, sizeof out, &written) == FASTCOBS_TOO_SHORT);
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_SHORT_FRAMES, 1));
    OK(fastcobs_codec_encode(codec, BYTES("a"), out, sizeof out, &written));
    OK(fastcobs_codec_set_checksum(codec, "none"));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_SEND_MAP, 1 << 0x11));
    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_RECEIVE_MAP, 1 << 0x13));
    CHECK(encodes_to(codec, BYTES("\x11\x12"), BYTES("\x7E\x7D\x31\x12\x7E")));
    OK(fastcobs_codec_decode(codec, BYTES("\x12\x13\x14"), out, sizeof out, &written, NULL));
    CHECK(equal(out, written, BYTES("\x12\x14")));
    fastcobs_codec_free(codec);

    codec = new_codec(FASTCOBS_SCHEME_RZCOBS, "none");
    CHECK(fastcobs_codec_set_checksum(codec, "crc32") == FASTCOBS_UNSUPPORTED);
    fastcobs_codec_free(codec);
}

static void each_fault_of_a_frame_has_its_status_and_offset(void) {
    const struct {
        fastcobs_scheme scheme;
        const char *checksum;
        fastcobs_bytes frame;
        fastcobs_status status;
        size_t offset;
    } cases[] = {
        {FASTCOBS_SCHEME_COBS, "none", {BYTES("")}, FASTCOBS_EMPTY_FRAME, 0},
        {FASTCOBS_SCHEME_COBS, "none", {BYTES("\x03\x00\x11")}, FASTCOBS_DELIMITER_IN_FRAME, 1},
        {FASTCOBS_SCHEME_COBS, "none", {BYTES("\x02\x11\x00")}, FASTCOBS_TRAILING_DELIMITER, 2},
        {FASTCOBS_SCHEME_COBS, "none", {BYTES("\x02\x11\x05\x22")}, FASTCOBS_CUT_BLOCK, 2},
        {FASTCOBS_SCHEME_COBS, "crc32", {BYTES("\x02\x11")}, FASTCOBS_TOO_SHORT, 2},
        {FASTCOBS_SCHEME_COBS, "fcs16", {BYTES("\x04\x11\x22\x33")}, FASTCOBS_BAD_CHECKSUM, 2},
        {FASTCOBS_SCHEME_SLIP, "none", {BYTES("\x11\xDB")}, FASTCOBS_BAD_ESCAPE, 1},
        {FASTCOBS_SCHEME_PPP, "none", {BYTES("\x31\x7D")}, FASTCOBS_ABORTED, 1},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        fastcobs_codec *codec = new_codec(cases[index].scheme, cases[index].checksum);
        const fastcobs_bytes frame = cases[index].frame;
        size_t offset = 99;
        CHECK(fastcobs_codec_decode(codec, frame.data, frame.len, out, sizeof out, &written, &offset) ==
              cases[index].status);
        CHECK(offset == cases[index].offset && written == 0);
        fastcobs_codec_free(codec);
    }
}

static void each_status_has_a_message_of_its_own(void) {
    for (fastcobs_status one = -1; one <= FASTCOBS_ABORTED; one++) {
        for (fastcobs_status other = -1; other < one; other++) {
            CHECK(strcmp(fastcobs_status_message(one), fastcobs_status_message(other)) != 0);
        }
    }
    CHECK(strcmp(fastcobs_status_message(FASTCOBS_ABORTED + 1), "unknown status") == 0);
    CHECK(strstr(fastcobs_status_message(FASTCOBS_BAD_CODE), "reserved") != NULL);
    CHECK(strstr(fastcobs_status_message(FASTCOBS_INTERNAL), "internal") != NULL);
}

static void a_receiver_gives_packets_and_damage_with_their_offsets(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    uint8_t *buffer = allocate(3);
    fastcobs_receiver *receiver;
    OK(fastcobs_receiver_new(codec, buffer, 3, &receiver));
    OK(fastcobs_codec_set_checksum(codec, "crc32"));
    fastcobs_receiver *none;
    CHECK(fastcobs_receiver_new(codec, out, 3, &none) == FASTCOBS_OUTPUT_TOO_SMALL);
    fastcobs_codec_free(codec);

    const uint8_t *input = (const uint8_t *)"\0\x04one\0\x05\0\x05long\0\x04tw";
    size_t len = 17;
    fastcobs_item item;
    OK(fastcobs_receive(receiver, &input, &len, &item));
    CHECK(item.status == FASTCOBS_OK && item.offset == 1 && item.data == buffer && len == 11);
    CHECK(equal(item.data, item.len, BYTES("one")));
    OK(fastcobs_receive(receiver, &input, &len, &item));
    CHECK(item.status == FASTCOBS_CUT_BLOCK && item.offset == 6 && item.data == NULL && item.len == 0);
    OK(fastcobs_receive(receiver, &input, &len, &item));
    CHECK(item.status == FASTCOBS_TOO_LONG && item.offset == 8);
    CHECK(fastcobs_receive(receiver, &input, &len, &item) == FASTCOBS_NO_ITEM && len == 0);
    OK(fastcobs_receiver_finish(receiver, &item));
    CHECK(item.status == FASTCOBS_UNFINISHED && item.offset == 14);
    CHECK(fastcobs_receiver_finish(receiver, &item) == FASTCOBS_NO_ITEM);
    fastcobs_receiver_free(receiver);
    free(buffer);
}

static void an_item_that_does_not_fit_a_batch_is_not_lost(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    fastcobs_receiver *receiver = new_receiver(codec);
    fastcobs_batch small = new_batch(3, 4, 0), large = new_batch(1000, 4, 1);
    const uint8_t *input = (const uint8_t *)"\x04one\0\x06three\0\x05\0\x05last\0";
    size_t len = 20;
    fastcobs_item item;

    OK(fastcobs_decode_batch(receiver, &input, &len, &small));
    CHECK(small.packet_count == 1 && equal(small.data, small.packets[0].len, BYTES("one")));
    CHECK(fastcobs_decode_batch(receiver, &input, &len, &small) == FASTCOBS_OUTPUT_TOO_SMALL);
    OK(fastcobs_receiver_shrink(receiver, 0));
    OK(fastcobs_receive(receiver, &input, &len, &item));
    CHECK(item.offset == 5 && equal(item.data, item.len, BYTES("three")));

    CHECK(fastcobs_decode_batch(receiver, &input, &len, &small) == FASTCOBS_OUTPUT_TOO_SMALL);
    OK(fastcobs_decode_batch(receiver, &input, &len, &large));
    CHECK(len == 0 && large.damage_count == 1 && large.damage[0].offset == 12 && large.packet_count == 1);
    CHECK(equal(large.data + large.packets[0].start, large.packets[0].len, BYTES("last")));
    free_batch(small);
    free_batch(large);
    fastcobs_receiver_free(receiver);
    fastcobs_codec_free(codec);
}

static void pieces_are_checked_as_one_packet(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    uint8_t out[16];
    size_t written;
    fastcobs_bytes pieces[] = {{BYTES("a\0")}, {NULL, 0}, {BYTES("bc")}};
    OK(fastcobs_codec_encode_pieces(codec, pieces, 3, out, sizeof out, &written));
    CHECK(equal(out, written, BYTES("\2a\3bc")));
    OK(fastcobs_codec_encode_pieces(codec, NULL, 0, out, sizeof out, &written));
    CHECK(equal(out, written, BYTES("\1")));

    OK(fastcobs_codec_set(codec, FASTCOBS_OPTION_MAX_FRAME, 4));
    OK(fastcobs_codec_encode_pieces(codec, pieces, 3, out, sizeof out, &written));
    pieces[1] = (fastcobs_bytes){BYTES("x")};
    CHECK(fastcobs_codec_encode_pieces(codec, pieces, 3, out, sizeof out, &written) == FASTCOBS_TOO_LONG);
    pieces[1].data = NULL;
    CHECK(fastcobs_codec_encode_pieces(codec, pieces, 3, out, sizeof out, &written) == FASTCOBS_NULL_POINTER);
    pieces[1].data = out + 15;
    CHECK(fastcobs_codec_encode_pieces(codec, pieces, 3, out, sizeof out, &written) == FASTCOBS_OVERLAP);
    CHECK(written == 0);
    fastcobs_codec_free(codec);
}

static void a_batch_has_offsets_and_a_receiver_counts(void) {
    fastcobs_codec *codec = new_codec(FASTCOBS_SCHEME_COBS, "none");
    fastcobs_receiver *receiver = new_receiver(codec);
    fastcobs_batch batch = new_batch(64, 2, 2);
    const uint8_t *input = (const uint8_t *)"\0\4one\0\5\0\5\0\6three\0\2";
    size_t len = 18;
    uint64_t offsets[2], count;
    CHECK(fastcobs_decode_batch_offsets(receiver, &input, &len, &batch, NULL) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_decode_batch_offsets(receiver, &input, &len, &batch, (void *)batch.data) == FASTCOBS_OVERLAP);
    OK(fastcobs_decode_batch_offsets(receiver, &input, &len, &batch, offsets));
    CHECK(len == 0 && batch.packet_count == 2 && offsets[0] == 1 && offsets[1] == 10);

    fastcobs_item item;
    fastcobs_counts counts;
    OK(fastcobs_receiver_finish(receiver, &item));
    OK(fastcobs_receiver_counts(receiver, &counts));
    CHECK(counts.packets == 2 && counts.bytes == 8 && counts.damaged == 3);
    for (fastcobs_status kind = -1; kind < 30; kind++) {
        OK(fastcobs_receiver_damage_count(receiver, kind, &count));
        CHECK(count == (kind == FASTCOBS_CUT_BLOCK ? 2 : kind == FASTCOBS_UNFINISHED));
    }
    CHECK(fastcobs_receiver_counts(NULL, &counts) == FASTCOBS_NULL_POINTER);
    CHECK(fastcobs_receiver_damage_count(receiver, FASTCOBS_CUT_BLOCK, NULL) == FASTCOBS_NULL_POINTER);
    free_batch(batch);
    fastcobs_receiver_free(receiver);
    fastcobs_codec_free(codec);
}

int main(void) {
    one_packet_goes_there_and_back_in_buffers_of_the_exact_size();
    null_is_fine_only_with_a_length_of_zero();
    a_null_handle_or_result_is_refused_before_any_input_is_taken();
    buffers_may_touch_but_not_overlap();
    one_bad_packet_is_found_anywhere_in_a_list();
    each_scheme_has_its_number();
    each_option_has_its_effect();
    a_checksum_may_be_a_sum_or_have_parameters_and_a_place();
    each_fault_of_a_frame_has_its_status_and_offset();
    each_status_has_a_message_of_its_own();
    a_receiver_gives_packets_and_damage_with_their_offsets();
    an_item_that_does_not_fit_a_batch_is_not_lost();
    pieces_are_checked_as_one_packet();
    a_batch_has_offsets_and_a_receiver_counts();
    printf("ok: each call of fastcobs %s\n", fastcobs_version());
    return 0;
}
