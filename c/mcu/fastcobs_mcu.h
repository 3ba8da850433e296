/* fastcobs for microcontrollers: COBS in one header, for C99 and C++. Copy it into your project.
 *
 * It allocates nothing, calls no library and has no global state. A packet is your bytes, and its frame is those bytes
 * without a zero. One zero, the delimiter, ends each frame. Damage is a frame that could not be delivered.
 *
 * For a checksum, define one of these before the header, alike in all files that share an encoder or a decoder:
 *
 *     #define FASTCOBS_MCU_CHECKSUM FASTCOBS_MCU_FCS16      the tool's --checksum fcs16
 *     #define FASTCOBS_MCU_CHECKSUM FASTCOBS_MCU_CRC32      the tool's --checksum crc32
 *
 * The structs' fields, and names that end with an underscore, are private.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef FASTCOBS_MCU_H
#define FASTCOBS_MCU_H

#include <stddef.h>
#include <stdint.h>

/* Checksums. None of them is 0, which is what the preprocessor makes of a misspelt name. */

#define FASTCOBS_MCU_NONE 1
#define FASTCOBS_MCU_FCS16 2
#define FASTCOBS_MCU_CRC32 3

#ifndef FASTCOBS_MCU_CHECKSUM
#define FASTCOBS_MCU_CHECKSUM FASTCOBS_MCU_NONE
#endif

/* Both CRCs start as all ones, and are sent inverted, low byte first. Over a packet and its CRC, each comes to a
 * constant, the residue. So a decoder need not know where the packet ends until the delimiter comes. */
#if FASTCOBS_MCU_CHECKSUM == FASTCOBS_MCU_FCS16

#define FASTCOBS_MCU_CHECKSUM_LEN 2u
#define FASTCOBS_MCU_START_ 0xFFFFu
#define FASTCOBS_MCU_RESIDUE_ 0xF0B8u
typedef uint16_t fastcobs_mcu_crc_;

/* The polynomial has so few terms that shifts do a table's work. */
static inline uint16_t fastcobs_mcu_update_(uint16_t crc, uint8_t byte) {
    unsigned mixed = (crc ^ byte) & 0xFFu;
    mixed = (mixed ^ (mixed << 4)) & 0xFFu;
    return ((crc >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4)) & 0xFFFFu;
}

#elif FASTCOBS_MCU_CHECKSUM == FASTCOBS_MCU_CRC32

#define FASTCOBS_MCU_CHECKSUM_LEN 4u
#define FASTCOBS_MCU_START_ 0xFFFFFFFFu
#define FASTCOBS_MCU_RESIDUE_ 0xDEBB20E3u
typedef uint32_t fastcobs_mcu_crc_;

static inline uint32_t fastcobs_mcu_update_(uint32_t crc, uint8_t byte) {
    static const uint32_t nibbles[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc ^= byte;
    crc = (crc >> 4) ^ nibbles[crc & 0xF];
    return (crc >> 4) ^ nibbles[crc & 0xF];
}

#elif FASTCOBS_MCU_CHECKSUM == FASTCOBS_MCU_NONE
#define FASTCOBS_MCU_CHECKSUM_LEN 0u
#else
#error "FASTCOBS_MCU_CHECKSUM must be FASTCOBS_MCU_NONE, FASTCOBS_MCU_FCS16 or FASTCOBS_MCU_CRC32"
#endif

/* Sending. */

/* The room that is always enough for the frame and the delimiter of a packet of this length. So is the exact length. */
#define FASTCOBS_MCU_ENCODER_ROOM(len) \
    ((len) + FASTCOBS_MCU_CHECKSUM_LEN + ((len) + FASTCOBS_MCU_CHECKSUM_LEN) / 254u + 2u)

/* Builds one frame from a packet that comes in pieces. The packet need never be in memory as a whole. */
typedef struct fastcobs_mcu_encoder {
    uint8_t *out;
    size_t room; /* it becomes 0 when a byte does not fit, so that nothing fits after that */
    size_t len;
    uint8_t code; /* the open block's length so far, with the place of its code */
#if FASTCOBS_MCU_CHECKSUM_LEN
    fastcobs_mcu_crc_ crc;
#endif
} fastcobs_mcu_encoder;

/* Starts a frame at out. Call it for each packet. */
static inline void fastcobs_mcu_encoder_init(fastcobs_mcu_encoder *encoder, uint8_t *out, size_t room) {
    encoder->out = out;
    encoder->room = room;
    encoder->len = 1;
    encoder->code = 1;
#if FASTCOBS_MCU_CHECKSUM_LEN
    encoder->crc = FASTCOBS_MCU_START_;
#endif
}

/* A zero closes the open block, and holds the place of the next block's code. The last one stays, as the delimiter. */
static inline void fastcobs_mcu_append_(fastcobs_mcu_encoder *encoder, uint8_t byte) {
    uint8_t *const out = encoder->out;
    const size_t len = encoder->len;
    const uint8_t code = encoder->code;
    if (len >= encoder->room) {
        encoder->room = 0;
        return;
    }
    encoder->len = len + 1;
    out[len] = byte;
    if (byte == 0) {
        out[len - code] = code;
        encoder->code = 1;
    } else {
        encoder->code++;
    }
}

/* Takes the next piece of the packet, which must not overlap out. If it does not fit, fastcobs_mcu_finish says so. */
static inline void fastcobs_mcu_write(fastcobs_mcu_encoder *encoder, const uint8_t *piece, size_t len) {
    for (; len > 0; len--, piece++) {
#if FASTCOBS_MCU_CHECKSUM_LEN
        encoder->crc = fastcobs_mcu_update_(encoder->crc, *piece);
#endif
        /* A full block stays open until a byte follows it, since no empty block comes after it at the frame's end. */
        if (encoder->code == 0xFF) {
            fastcobs_mcu_append_(encoder, 0);
        }
        fastcobs_mcu_append_(encoder, *piece);
    }
}

/* Adds the checksum and the delimiter, and returns how many bytes of out to send. It returns 0 if there was no room,
 * so a packet never goes out with a piece missing. */
static inline size_t fastcobs_mcu_finish(fastcobs_mcu_encoder *encoder) {
#if FASTCOBS_MCU_CHECKSUM_LEN
    uint32_t crc = encoder->crc;
    for (unsigned left = FASTCOBS_MCU_CHECKSUM_LEN; left > 0; left--, crc >>= 8) {
        const uint8_t byte = ~crc & 0xFFu;
        fastcobs_mcu_write(encoder, &byte, 1);
    }
#endif
    fastcobs_mcu_append_(encoder, 0);
    const size_t len = encoder->room > 0 ? encoder->len : 0;
    encoder->room = 0;
    return len;
}

/* Writes a whole packet's frame and delimiter, and returns their length, or 0 if there is no room. */
static inline size_t fastcobs_mcu_encode(const uint8_t *packet, size_t len, uint8_t *out, size_t room) {
    fastcobs_mcu_encoder encoder;
    fastcobs_mcu_encoder_init(&encoder, out, room);
    fastcobs_mcu_write(&encoder, packet, len);
    return fastcobs_mcu_finish(&encoder);
}

/* Receiving. */

typedef enum fastcobs_mcu_status {
    FASTCOBS_MCU_MORE = 0,   /* nothing to report */
    FASTCOBS_MCU_PACKET = 1, /* a packet is at the start of the buffer */

    /* Damage. It is reported once, when its frame ends, and costs no other frame. */
    FASTCOBS_MCU_CUT_BLOCK = 2,    /* a code promised more bytes than came before the delimiter */
    FASTCOBS_MCU_TOO_LONG = 3,     /* the packet and its checksum do not fit the buffer */
    FASTCOBS_MCU_TOO_SHORT = 4,    /* the frame is too short to hold a checksum */
    FASTCOBS_MCU_BAD_CHECKSUM = 5, /* the checksum does not match */
    FASTCOBS_MCU_UNFINISHED = 6    /* fastcobs_mcu_decoder_reset found a frame without its delimiter */
} fastcobs_mcu_status;

/* A status in a word. For damage it is the tool's, such as "cut-block". */
static inline const char *fastcobs_mcu_status_name(fastcobs_mcu_status status) {
    static const char *const names[] = {
        "more", "packet", "cut-block", "too-long", "too-short", "bad-checksum", "unfinished",
    };
    const unsigned index = status;
    return index < sizeof names / sizeof *names ? names[index] : "unknown";
}

/* The room that a decoder needs for packets of up to this length. */
#define FASTCOBS_MCU_DECODER_ROOM(len) ((len) + FASTCOBS_MCU_CHECKSUM_LEN)

typedef struct fastcobs_mcu_decoder {
    uint8_t *buffer;
    size_t room;
    size_t len;
    uint8_t code;    /* the open block's, or 0 between frames */
    uint8_t missing; /* the bytes that the open block lacks */
    uint8_t is_too_long;
#if FASTCOBS_MCU_CHECKSUM_LEN
    fastcobs_mcu_crc_ crc;
#endif
} fastcobs_mcu_decoder;

static inline void fastcobs_mcu_restart_(fastcobs_mcu_decoder *decoder) {
    decoder->len = 0;
    decoder->code = 0;
    decoder->missing = 0;
    decoder->is_too_long = 0;
#if FASTCOBS_MCU_CHECKSUM_LEN
    decoder->crc = FASTCOBS_MCU_START_;
#endif
}

/* Starts a decoder between frames. To keep a packet while the next one comes, call it again with another buffer. */
static inline void fastcobs_mcu_decoder_init(fastcobs_mcu_decoder *decoder, uint8_t *buffer, size_t room) {
    decoder->buffer = buffer;
    decoder->room = room;
    fastcobs_mcu_restart_(decoder);
}

/* Forgets the open frame, as after a time-out, and returns it as damage. Between frames it is FASTCOBS_MCU_MORE. */
static inline fastcobs_mcu_status fastcobs_mcu_decoder_reset(fastcobs_mcu_decoder *decoder) {
    fastcobs_mcu_status status = FASTCOBS_MCU_MORE;
    if (decoder->code != 0) {
        status = decoder->is_too_long ? FASTCOBS_MCU_TOO_LONG : FASTCOBS_MCU_UNFINISHED;
    }
    fastcobs_mcu_restart_(decoder);
    return status;
}

/* What the open frame is, if it ends here. */
static inline fastcobs_mcu_status fastcobs_mcu_verdict_(const fastcobs_mcu_decoder *decoder) {
    if (decoder->code == 0) return FASTCOBS_MCU_MORE;
    if (decoder->is_too_long) return FASTCOBS_MCU_TOO_LONG;
    if (decoder->missing > 0) return FASTCOBS_MCU_CUT_BLOCK;
#if FASTCOBS_MCU_CHECKSUM_LEN
    if (decoder->len < FASTCOBS_MCU_CHECKSUM_LEN) return FASTCOBS_MCU_TOO_SHORT;
    if (decoder->crc != FASTCOBS_MCU_RESIDUE_) return FASTCOBS_MCU_BAD_CHECKSUM;
#endif
    return FASTCOBS_MCU_PACKET;
}

/* Takes one byte. It has no loop, so it is fit for an interrupt. Bare delimiters are idle fill.
 *
 * Only FASTCOBS_MCU_PACKET sets *len, to the packet's length without its checksum. The packet stays in the buffer until
 * the next push. */
static inline fastcobs_mcu_status fastcobs_mcu_push(fastcobs_mcu_decoder *decoder, uint8_t byte, size_t *len) {
    if (byte == 0) {
        const fastcobs_mcu_status status = fastcobs_mcu_verdict_(decoder);
        if (status == FASTCOBS_MCU_PACKET) {
            *len = decoder->len - FASTCOBS_MCU_CHECKSUM_LEN;
        }
        fastcobs_mcu_restart_(decoder);
        return status;
    }

    if (decoder->missing == 0) {
        /* A block's zero is stored when the next block starts, so the last block's never is. A full block has none. */
        const uint8_t ended = decoder->code;
        decoder->code = byte;
        decoder->missing = (byte - 1u) & 0xFFu;
        if (ended == 0 || ended == 0xFF) return FASTCOBS_MCU_MORE;
        byte = 0;
    } else {
        decoder->missing--;
    }

    if (decoder->len < decoder->room) {
        decoder->buffer[decoder->len++] = byte;
#if FASTCOBS_MCU_CHECKSUM_LEN
        decoder->crc = fastcobs_mcu_update_(decoder->crc, byte);
#endif
    } else {
        decoder->is_too_long = 1;
    }
    return FASTCOBS_MCU_MORE;
}

#endif
