/* A BBC micro:bit (Cortex-M0) that frames readings over its UART, in COBS with FCS-16. It answers the requests of the
 * Rust example, examples/firmware. The receive interrupt feeds the decoder, and the main loop sends. */
#define FASTCOBS_MCU_CHECKSUM FASTCOBS_MCU_FCS16
#include "fastcobs_mcu.h"

#include "board.h"

enum { READINGS = 0x01, RESTART = 0x02 };

static fastcobs_mcu_decoder decoder;
static uint8_t request[FASTCOBS_MCU_DECODER_ROOM(14)];
static size_t request_len;
static volatile fastcobs_mcu_status request_status;

void uart_interrupt(void) {
    uint8_t byte;
    if (!uart_receive(&byte)) return;
    request_status = fastcobs_mcu_push(&decoder, byte, &request_len);
    /* One request at a time: the next bytes wait in the UART. */
    if (request_status != FASTCOBS_MCU_MORE) uart_stop_listening();
}

static fastcobs_mcu_status next_request(void) {
    request_status = FASTCOBS_MCU_MORE;
    uart_listen();
    while (request_status == FASTCOBS_MCU_MORE) {}
    /* The compiler must not read the request before this. */
    __asm__ volatile("" ::: "memory");
    return request_status;
}

/* A packet that is in memory takes one call. */
static void send_reading(uint16_t number, uint32_t time) {
    const uint8_t packet[] = {'R', (uint8_t)(number >> 8), (uint8_t)number, (uint8_t)(time >> 24),
                              (uint8_t)(time >> 16), (uint8_t)(time >> 8), (uint8_t)time};
    uint8_t wire[FASTCOBS_MCU_ENCODER_ROOM(sizeof packet)];
    uart_send(wire, fastcobs_mcu_encode(packet, sizeof packet, wire, sizeof wire));
}

/* A packet in pieces goes straight into its frame, without a buffer for the packet. */
static void send_fault(const char *name) {
    uint8_t wire[FASTCOBS_MCU_ENCODER_ROOM(32)];
    fastcobs_mcu_encoder encoder;
    fastcobs_mcu_encoder_init(&encoder, wire, sizeof wire);
    fastcobs_mcu_write(&encoder, (const uint8_t *)"E", 1);
    for (; *name; name++) {
        fastcobs_mcu_write(&encoder, (const uint8_t *)name, 1);
    }
    uart_send(wire, fastcobs_mcu_finish(&encoder));
}

int main(void) {
    uint16_t number = 0;
    fastcobs_mcu_decoder_init(&decoder, request, sizeof request);
    board_start();
    for (;;) {
        const fastcobs_mcu_status status = next_request();
        if (status != FASTCOBS_MCU_PACKET) {
            send_fault(fastcobs_mcu_status_name(status));
        } else if (request_len == 2 && request[0] == READINGS) {
            for (int left = request[1]; left > 0; left--) {
                send_reading(++number, board_microseconds());
            }
        } else if (request_len == 1 && request[0] == RESTART) {
            board_restart();
        } else {
            send_fault("unknown-request");
        }
    }
}
