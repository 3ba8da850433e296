/* The header's cost on a Cortex-M0, by the method and on the packets of benches/firmware: one byte a call, with the
 * state in memory. With EMPTY it is the harness alone. */
#include "../example/board.h"
#include "fastcobs_mcu.h"

enum { ROOM = 160, PACKET_LEN = 64, PACKETS = 8 };

/* The compiler has to assume that this changes the variable, and all memory. */
#define HIDE(variable) __asm__ volatile("" : "+r"(variable) : : "memory")
/* A function that stays whole and under its own name, and of which its callers know nothing. */
#define APART __attribute__((noipa))

typedef void deliver_fn(const uint8_t *packet, size_t len);

#ifdef EMPTY
APART size_t send(const uint8_t *packet, size_t len, uint8_t *wire) {
    (void)packet, (void)len, (void)wire;
    return 0;
}

APART void receive(const uint8_t *wire, size_t len, deliver_fn *deliver) { (void)wire, (void)len, (void)deliver; }
#else
APART size_t send(const uint8_t *packet, size_t len, uint8_t *wire) {
    fastcobs_mcu_encoder state, *encoder = &state;
    fastcobs_mcu_encoder_init(encoder, wire, ROOM);
    for (const uint8_t *end = packet + len; packet != end; packet++) {
        size_t one = 1;
        HIDE(encoder);
        HIDE(one);
        fastcobs_mcu_write(encoder, packet, one);
    }
    return fastcobs_mcu_finish(encoder);
}

APART void receive(const uint8_t *wire, size_t len, deliver_fn *deliver) {
    uint8_t buffer[ROOM];
    fastcobs_mcu_decoder state, *decoder = &state;
    fastcobs_mcu_decoder_init(decoder, buffer, ROOM);
    for (const uint8_t *end = wire + len; wire != end; wire++) {
        size_t packet_len;
        HIDE(decoder);
        fastcobs_mcu_status status = fastcobs_mcu_push(decoder, *wire, &packet_len);
        if (status == FASTCOBS_MCU_PACKET) {
            deliver(buffer, packet_len);
        } else if (status != FASTCOBS_MCU_MORE) {
            HIDE(status);
        }
    }
}
#endif

/* These show in the emulator's trace. */
APART void mark_send(void) {}
APART void mark_receive(void) {}
APART void mark_other(void) {}
APART void mark_passed(void) {}

void uart_interrupt(void) {}

static uint8_t sent[PACKET_LEN];
static int arrived;

static void compare(const uint8_t *packet, size_t len) {
    mark_other();
    size_t same = 0;
    while (same < len && same < PACKET_LEN && packet[same] == sent[same]) {
        same++;
    }
    arrived += len == PACKET_LEN && same == len;
    mark_receive();
}

int main(void) {
    uint32_t seed = 1;
    for (int round = 0; round < PACKETS; round++) {
        for (size_t index = 0; index < PACKET_LEN; index++) {
            seed = seed * 1664525 + 1013904223;
            sent[index] = seed >> 29 == 0 ? 0 : (uint8_t)(seed >> 16);
        }
        uint8_t wire[ROOM];
        mark_send();
        const size_t len = send(sent, PACKET_LEN, wire);
        mark_receive();
        receive(wire, len, compare);
        mark_other();
    }
    if (arrived == PACKETS) mark_passed();
    return 0;
}
