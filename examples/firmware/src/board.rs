//! The nRF51's UART and timer, by their registers. A project of any size would take these from a HAL crate.

/// The address of a peripheral's register. Only the constants below exist.
#[derive(Clone, Copy)]
struct Register(usize);

const UART_START_RX: Register = Register(0x4000_2000);
const UART_START_TX: Register = Register(0x4000_2008);
const UART_RX_READY: Register = Register(0x4000_2108);
const UART_TX_READY: Register = Register(0x4000_211C);
const UART_INTERRUPT_SET: Register = Register(0x4000_2304);
const UART_ENABLE: Register = Register(0x4000_2500);
const UART_TX_PIN: Register = Register(0x4000_250C);
const UART_RX_PIN: Register = Register(0x4000_2514);
const UART_RX_DATA: Register = Register(0x4000_2518);
const UART_TX_DATA: Register = Register(0x4000_251C);
const UART_BAUD_RATE: Register = Register(0x4000_2524);

const TIMER_START: Register = Register(0x4000_8000);
const TIMER_CAPTURE: Register = Register(0x4000_8040);
const TIMER_BIT_MODE: Register = Register(0x4000_8508);
const TIMER_PRESCALER: Register = Register(0x4000_8510);
const TIMER_CAPTURED: Register = Register(0x4000_8540);

const NVIC_ENABLE: Register = Register(0xE000_E100);
const NVIC_DISABLE: Register = Register(0xE000_E180);

const BAUD_115_200: u32 = 0x01D7_E000;
const ON_RX_READY: u32 = 1 << 2;
const UART_INTERRUPT: u32 = 1 << 2;

impl Register {
    fn read(self) -> u32 {
        // SAFETY: each `Register` is an aligned 32-bit register of this chip, outside any memory that Rust owns.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as in `read`. None of these peripherals can write to memory.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

/// Starts the UART on the pins of the USB port, at 115,200 baud, and the timer.
pub fn start() {
    UART_TX_PIN.write(24);
    UART_RX_PIN.write(25);
    UART_BAUD_RATE.write(BAUD_115_200);
    UART_ENABLE.write(4);
    UART_INTERRUPT_SET.write(ON_RX_READY);
    UART_START_RX.write(1);
    UART_START_TX.write(1);

    // 32 bits, at 16 MHz / 2⁴.
    TIMER_BIT_MODE.write(3);
    TIMER_PRESCALER.write(4);
    TIMER_START.write(1);
}

/// Lets each byte that arrives raise the UART's interrupt.
pub fn listen() {
    NVIC_ENABLE.write(UART_INTERRUPT);
}

pub fn stop_listening() {
    NVIC_DISABLE.write(UART_INTERRUPT);
}

/// The next byte, if one has arrived.
pub fn receive() -> Option<u8> {
    if UART_RX_READY.read() == 0 {
        return None;
    }
    UART_RX_READY.write(0);
    Some(UART_RX_DATA.read() as u8)
}

/// Sends a byte, and waits until it is gone.
pub fn send(byte: u8) {
    UART_TX_READY.write(0);
    UART_TX_DATA.write(byte.into());
    while UART_TX_READY.read() == 0 {}
}

pub fn microseconds() -> u32 {
    TIMER_CAPTURE.write(1);
    TIMER_CAPTURED.read()
}
