/* An ATmega328P, whose int has 16 bits, that sends each packet back, and for damage its name. */
#include <avr/io.h>
#include <string.h>

#include "fastcobs_mcu.h"

enum { LONGEST = 600 };

static uint8_t packet[FASTCOBS_MCU_DECODER_ROOM(LONGEST)], wire[FASTCOBS_MCU_ENCODER_ROOM(LONGEST)];

static void send(const void *bytes, size_t len) {
    const size_t wire_len = fastcobs_mcu_encode(bytes, len, wire, sizeof wire);
    for (size_t index = 0; index < wire_len; index++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = wire[index];
    }
}

int main(void) {
    fastcobs_mcu_decoder decoder;
    fastcobs_mcu_decoder_init(&decoder, packet, sizeof packet);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    for (;;) {
        size_t len;
        loop_until_bit_is_set(UCSR0A, RXC0);
        const fastcobs_mcu_status status = fastcobs_mcu_push(&decoder, UDR0, &len);
        if (status == FASTCOBS_MCU_PACKET) {
            send(packet, len);
        } else if (status != FASTCOBS_MCU_MORE) {
            const char *name = fastcobs_mcu_status_name(status);
            send(name, strlen(name));
        }
    }
}
