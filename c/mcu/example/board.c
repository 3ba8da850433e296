#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define UART_START_RX REGISTER(0x40002000)
#define UART_START_TX REGISTER(0x40002008)
#define UART_RX_READY REGISTER(0x40002108)
#define UART_TX_READY REGISTER(0x4000211C)
#define UART_INTERRUPT_SET REGISTER(0x40002304)
#define UART_ENABLE REGISTER(0x40002500)
#define UART_TX_PIN REGISTER(0x4000250C)
#define UART_RX_PIN REGISTER(0x40002514)
#define UART_RX_DATA REGISTER(0x40002518)
#define UART_TX_DATA REGISTER(0x4000251C)
#define UART_BAUD_RATE REGISTER(0x40002524)

#define TIMER_START REGISTER(0x40008000)
#define TIMER_CAPTURE REGISTER(0x40008040)
#define TIMER_BIT_MODE REGISTER(0x40008508)
#define TIMER_PRESCALER REGISTER(0x40008510)
#define TIMER_CAPTURED REGISTER(0x40008540)

#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_DISABLE REGISTER(0xE000E180)
#define RESET_CONTROL REGISTER(0xE000ED0C)

enum { BAUD_115_200 = 0x01D7E000, ON_RX_READY = 1 << 2, UART_IRQ = 2, SYSTEM_RESET = 0x05FA0004 };

int main(void);

void on_reset(void) {
    extern volatile uint32_t bss_start[], bss_end[];
    for (volatile uint32_t *word = bss_start; word != bss_end; word++) {
        *word = 0;
    }
    main();
    board_restart();
}

/* The linker script puts the stack's address before these: reset, NMI, hard fault, and from 15 on the interrupts. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    on_reset, board_restart, board_restart, [15 + UART_IRQ] = uart_interrupt};

void board_start(void) {
    UART_TX_PIN = 24;
    UART_RX_PIN = 25;
    UART_BAUD_RATE = BAUD_115_200;
    UART_ENABLE = 4;
    UART_INTERRUPT_SET = ON_RX_READY;
    UART_START_RX = 1;
    UART_START_TX = 1;

    /* 32 bits, at 16 MHz / 16. */
    TIMER_BIT_MODE = 3;
    TIMER_PRESCALER = 4;
    TIMER_START = 1;
}

void board_restart(void) {
    RESET_CONTROL = SYSTEM_RESET;
    for (;;) {}
}

uint32_t board_microseconds(void) {
    TIMER_CAPTURE = 1;
    return TIMER_CAPTURED;
}

void uart_listen(void) { NVIC_ENABLE = 1 << UART_IRQ; }

void uart_stop_listening(void) { NVIC_DISABLE = 1 << UART_IRQ; }

int uart_receive(uint8_t *byte) {
    if (!UART_RX_READY) return 0;
    UART_RX_READY = 0;
    *byte = (uint8_t)UART_RX_DATA;
    return 1;
}

void uart_send(const uint8_t *bytes, size_t len) {
    for (size_t index = 0; index < len; index++) {
        UART_TX_READY = 0;
        UART_TX_DATA = bytes[index];
        while (!UART_TX_READY) {}
    }
}
