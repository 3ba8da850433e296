/* The nRF51's start, UART and timer. A project of any size would take these from its vendor's library. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* Starts the UART on the pins of the USB port, at 115,200 baud, and the timer. */
void board_start(void);
void board_restart(void);
uint32_t board_microseconds(void);

/* While the board listens, each byte that arrives raises the interrupt, which the program defines. */
void uart_listen(void);
void uart_stop_listening(void);
void uart_interrupt(void);

/* Returns 1 and sets *byte, if one has arrived. */
int uart_receive(uint8_t *byte);

/* Waits until the bytes are gone. */
void uart_send(const uint8_t *bytes, size_t len);

#endif
