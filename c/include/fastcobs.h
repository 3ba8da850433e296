/* fastcobs: vectorised Consistent Overhead Byte Stuffing, for C99 and C++.
 *
 * A packet is your bytes, a frame is one stuffed packet, a stream is frames with delimiters, and damage is a frame
 * that could not be delivered.
 *
 * Ownership  You own every buffer, and the library uses it only during the call. The one exception is a buffer that
 *            you give to fastcobs_receiver_new. The library owns the strings that it returns, which last for good.
 * Threads    Any number of threads may use one codec, while none sets its options or frees it. A receiver is for one
 *            thread at a time. Calls that take neither may be made from anywhere.
 * Pointers   A null pointer is fine with a length of zero, and FASTCOBS_NULL_POINTER with any other. So is a null
 *            handle or result, unless it is called optional. A buffer that is written must not overlap another buffer
 *            of the call, or the result is FASTCOBS_OVERLAP. Results and handles must not lie within a buffer.
 * Outputs    Bytes of an output that are not part of the result are unspecified, after an error too.
 * Failures   No call unwinds. The process aborts only if memory runs out.
 */
#ifndef FASTCOBS_H
#define FASTCOBS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Statuses. Later versions may add more, and never change these. */

typedef int fastcobs_status;
enum {
    FASTCOBS_OK = 0,
    FASTCOBS_NO_ITEM = 1, /* a receiver has taken all its input, and has nothing more to give */

    /* Faults of the call */
    FASTCOBS_NULL_POINTER = 2,
    FASTCOBS_OVERLAP = 3,
    FASTCOBS_OUTPUT_TOO_SMALL = 4,
    FASTCOBS_BAD_ARGUMENT = 5,     /* an unknown scheme or option, or a value or length out of range */
    FASTCOBS_UNKNOWN_CHECKSUM = 6, /* the name stands for no checksum, or for several */
    FASTCOBS_UNSUPPORTED = 7,      /* the scheme cannot work with this setting */
    FASTCOBS_INTERNAL = 8,         /* a bug in the library; free the receiver, if the call had one */

    /* Faults of a packet or a frame */
    FASTCOBS_EMPTY_FRAME = 9,
    FASTCOBS_DELIMITER_IN_FRAME = 10,
    FASTCOBS_TRAILING_DELIMITER = 11,
    FASTCOBS_CUT_BLOCK = 12,
    FASTCOBS_TOO_LONG = 13,
    FASTCOBS_TOO_SHORT = 14,
    FASTCOBS_BAD_CHECKSUM = 15,
    FASTCOBS_UNFINISHED = 16,
    FASTCOBS_BAD_ESCAPE = 17,
    FASTCOBS_BAD_CODE = 18,
    FASTCOBS_ABORTED = 19
};

/* What a status means, in words. It is never null, even for an unknown status. */
const char *fastcobs_status_message(fastcobs_status status);

/* The version of the library that is running, such as "0.1.0". */
const char *fastcobs_version(void);

/* One packet of plain COBS. A frame has no delimiter. These never allocate, and set *written to 0 on an error. */

/* The longest frame for a packet of this length. */
size_t fastcobs_max_encoded_len(size_t len);

/* fastcobs_max_encoded_len(len) bytes of room are always enough, and so is the exact length. */
fastcobs_status fastcobs_encode(const uint8_t *packet, size_t len, uint8_t *out, size_t room, size_t *written);

/* len bytes of room are always enough, and so is the exact length. */
fastcobs_status fastcobs_decode(const uint8_t *frame, size_t len, uint8_t *out, size_t room, size_t *written);

/* A codec: the settings of one link. */

typedef struct fastcobs_codec fastcobs_codec;

typedef int fastcobs_scheme;
enum {
    FASTCOBS_SCHEME_COBS = 0,
    FASTCOBS_SCHEME_COBS_R = 1,
    FASTCOBS_SCHEME_ZPE = 2,
    FASTCOBS_SCHEME_SLIP = 3,
    FASTCOBS_SCHEME_PPP = 4, /* its default checksum is "fcs16" */
    FASTCOBS_SCHEME_RCOBS = 5,
    FASTCOBS_SCHEME_RZCOBS = 6 /* it takes no checksum, and decoding may append up to six zeros */
};

/* Options are set one by one, so a later version can add more. The default is in brackets. */
typedef int fastcobs_option;
enum {
    FASTCOBS_OPTION_DELIMITER = 0,         /* the byte that ends a frame; PPP and SLIP keep their own [0] */
    FASTCOBS_OPTION_LEADING_DELIMITER = 1, /* 1 sends a delimiter before each frame as well [0] */
    FASTCOBS_OPTION_MAX_FRAME = 2,         /* the size limit: the longest packet, without checksum [64 MiB] */
    FASTCOBS_OPTION_CHECKSUM_SKIP = 3,     /* how many of a packet's first bytes its checksum leaves out [0] */
    FASTCOBS_OPTION_SHORT_FRAMES = 4,      /* PPP: 1 allows packets of fewer than two bytes [0] */
    FASTCOBS_OPTION_SEND_MAP = 5,          /* PPP: bit n says that byte n is sent escaped [0xFFFFFFFF] */
    FASTCOBS_OPTION_RECEIVE_MAP = 6,       /* PPP: bit n says that byte n is dropped if it comes unescaped [0] */
    FASTCOBS_OPTION_CHECKSUM_AT = 7,       /* how many of a packet's bytes come before its checksum [all] */
    FASTCOBS_OPTION_CHECKSUM_ZEROED = 8    /* with CHECKSUM_AT: 1 lets it cover its own place too, as zeros [0] */
};

/* Sets *codec to a new codec, which you free, or to null on an error. */
fastcobs_status fastcobs_codec_new(fastcobs_scheme scheme, fastcobs_codec **codec);

/* Does nothing for null. */
void fastcobs_codec_free(fastcobs_codec *codec);

/* On an error, these two leave the codec as it was. */
fastcobs_status fastcobs_codec_set(fastcobs_codec *codec, fastcobs_option option, uint64_t value);

/* Takes the tool's names, such as "none", "crc32", "crc-16/xmodem:le" and "fletcher16", or a CRC's parameters:
 * "width=16 poly=0x1021 init=0xffff refin=false refout=false xorout=0x0000". The tables of a CRC that is in no
 * catalogue take about 3 KiB. They are built once, are shared, and are never freed. */
fastcobs_status fastcobs_codec_set_checksum(fastcobs_codec *codec, const char *name);

/* The longest frame for a packet of this length, with its checksum and without delimiters. It is 0 for null. */
size_t fastcobs_codec_max_encoded_len(const fastcobs_codec *codec, size_t len);

/* As fastcobs_encode. A packet that could not be read back is FASTCOBS_TOO_LONG or FASTCOBS_TOO_SHORT. */
fastcobs_status fastcobs_codec_encode(const fastcobs_codec *codec, const uint8_t *packet, size_t len, uint8_t *out,
                                      size_t room, size_t *written);

typedef struct fastcobs_bytes {
    const uint8_t *data;
    size_t len;
} fastcobs_bytes;

/* As fastcobs_codec_encode, for one packet in several pieces: a header and a body, or the two ends of a ring. It joins
 * them on the stack, or for a packet of over 16 KiB in memory that it allocates for the call. */
fastcobs_status fastcobs_codec_encode_pieces(const fastcobs_codec *codec, const fastcobs_bytes *pieces, size_t count,
                                             uint8_t *out, size_t room, size_t *written);

/* As fastcobs_decode, but a packet of ZPE or rzCOBS can be longer than its frame. If the frame is damaged, the
 * optional *offset gets the index of the byte at fault. */
fastcobs_status fastcobs_codec_decode(const fastcobs_codec *codec, const uint8_t *frame, size_t len, uint8_t *out,
                                      size_t room, size_t *written, size_t *offset);

/* Checksums, by the same names. */

/* Sets *value to the checksum of the bytes as a number, whatever its byte order. It looks the name up each time. */
fastcobs_status fastcobs_checksum(const char *name, const uint8_t *bytes, size_t len, uint64_t *value);

/* Says why a name is FASTCOBS_UNKNOWN_CHECKSUM, and returns that status. For a good name the message is empty. It is
 * cut to fit, and ends with a zero unless room is 0. */
fastcobs_status fastcobs_checksum_explain(const char *name, char *message, size_t room);

/* From many packets to a stream. */

/* Writes each packet's frame and delimiter. With PPP, each call first writes an opening flag. It never allocates.
 *
 * fastcobs_codec_max_encoded_len + 2 bytes for each packet are always enough. It stops at a packet that does not fit
 * or is refused, and returns the reason. The *written bytes then hold the first *encoded packets, whole, and you can
 * go on from there. After a null or overlapping packet, both are 0. */
fastcobs_status fastcobs_encode_batch(const fastcobs_codec *codec, const fastcobs_bytes *packets, size_t count,
                                      uint8_t *out, size_t room, size_t *encoded, size_t *written);

/* A receiver: from a stream, in pieces of any size, to packets and damage. It keeps an unfinished frame until its
 * rest comes, within the size limit. Bare delimiters are idle fill. Offsets count from the start of the stream. */

typedef struct fastcobs_receiver fastcobs_receiver;

/* Sets *receiver to a new receiver, which you free, or to null on an error. It copies the codec.
 *
 * With no room, it grows a buffer of its own. Otherwise it uses yours until it is freed, and a packet that does not
 * fit with its checksum is FASTCOBS_TOO_LONG. For rCOBS and rzCOBS, the packet's longest frame has to fit. */
fastcobs_status fastcobs_receiver_new(const fastcobs_codec *codec, uint8_t *buffer, size_t room,
                                      fastcobs_receiver **receiver);

/* Does nothing for null. */
void fastcobs_receiver_free(fastcobs_receiver *receiver);

/* Gives back memory that a large packet took, down to this many bytes or to the unfinished frame. */
fastcobs_status fastcobs_receiver_shrink(fastcobs_receiver *receiver, size_t bytes);

/* A packet or damage. */
typedef struct fastcobs_item {
    const uint8_t *data;    /* in the receiver's buffer, until its next call; null for damage */
    size_t len;             /* 0 for damage */
    uint64_t offset;        /* where the frame starts */
    fastcobs_status status; /* FASTCOBS_OK for a packet, or the kind of damage */
} fastcobs_item;

/* Takes bytes, moving *input up and *len down, until it has an item. Call it while it returns FASTCOBS_OK. */
fastcobs_status fastcobs_receive(fastcobs_receiver *receiver, const uint8_t **input, size_t *len,
                                 fastcobs_item *item);

/* Says that the input has ended, and gives an unfinished frame as damage, or else FASTCOBS_NO_ITEM. The receiver can
 * be used on afterwards. */
fastcobs_status fastcobs_receiver_finish(fastcobs_receiver *receiver, fastcobs_item *item);

/* What a receiver has given since it was made, by any call. */
typedef struct fastcobs_counts {
    uint64_t packets;
    uint64_t bytes; /* of those packets, without checksums */
    uint64_t damaged;
} fastcobs_counts;

fastcobs_status fastcobs_receiver_counts(const fastcobs_receiver *receiver, fastcobs_counts *counts);

/* Sets *count to the damage of one kind, such as FASTCOBS_BAD_CHECKSUM. It is 0 for a status that is no damage. */
fastcobs_status fastcobs_receiver_damage_count(const fastcobs_receiver *receiver, fastcobs_status kind,
                                               uint64_t *count);

/* From a stream to many packets. This is the fast way for small frames. */

/* Where a packet lies in a batch's data. */
typedef struct fastcobs_span {
    uint32_t start;
    uint32_t len;
} fastcobs_span;

typedef struct fastcobs_damage {
    uint64_t offset; /* where the frame starts */
    fastcobs_status status;
} fastcobs_damage;

typedef struct fastcobs_batch {
    /* Your three buffers. Each room counts elements. */
    uint8_t *data; /* packets are decoded straight to here, with gaps; at most 4 GiB are used */
    size_t data_room;
    fastcobs_span *packets;
    size_t packet_room;
    fastcobs_damage *damage;
    size_t damage_room;

    /* Set by each call. */
    size_t packet_count;
    size_t damage_count;
} fastcobs_batch;

/* Takes bytes as fastcobs_receive does, until all are taken or the batch is full. Call it until *len is 0.
 *
 * Damage is no error of the call. FASTCOBS_OUTPUT_TOO_SMALL means that not even the next item fits. It is not lost:
 * call again with more room, or call fastcobs_receive. That cannot happen if data has room for the size limit, and
 * each list for one entry. */
fastcobs_status fastcobs_decode_batch(fastcobs_receiver *receiver, const uint8_t **input, size_t *len,
                                      fastcobs_batch *batch);

/* The same, and offsets[i] gets where the frame of packets[i] starts in the stream. It has packet_room elements. */
fastcobs_status fastcobs_decode_batch_offsets(fastcobs_receiver *receiver, const uint8_t **input, size_t *len,
                                              fastcobs_batch *batch, uint64_t *offsets);

#ifdef __cplusplus
}
#endif

#endif
