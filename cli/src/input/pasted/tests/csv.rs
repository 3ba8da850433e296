use super::support::{Mode, PACKETS};
use crate::input::pasted::words::Radix;

#[test]
fn a_table_is_one_byte_a_row() {
    let texts = [
        "Time [s],Value,Parity Error,Framing Error\n0.0,0x03,,\n\n,,,\n0.1,0xC8,,\n",
        "Time,Value\n#N/A,0x03\n# 0.1,0x11\n0.2,0xC8",
        "Time [s];Value\n0,0;0x03\n0,1;0xC8",
        "Time [s]\tValue\n-1e-3\t03\n0.1\tC8",
        "name,type,start_time,duration,\"data\"\n\"Async Serial\",\"data\",0.1,8e-05,0x03\n\"Async Serial\",\"data\",0.2,8e-05,0xC8",
        "name,type,start_time,mosi\nSPI,enable,0,\nSPI,result,1,0x03\nSPI,result,2,0xC8\nSPI,disable,3,",
        "Time [s],Value\n0.0,'3' (0x03)\n0.1,0b 1100 1000",
        "Id,Time[ns],0:UART: RX/TX\n1,100,03\n2,200,C8",
    ];
    PACKETS.reads(&texts.map(|text| (text, "03c8")));
    Mode::Stream(Radix::Decimal).reads(&[("Time,Data\n0,17\n1,200", "11c8")]);
}

#[test]
fn a_line_with_bytes_is_no_header() {
    PACKETS.reads(&[("RX[2]: c7 ac, # c", "c7ac")]);
    PACKETS.refuses(&[("rx;3e-0d-00", "not bytes")]);
}

#[test]
fn what_a_table_leaves_in_doubt_is_voiced_or_refused() {
    PACKETS.warns(&[
        ("Time,Value,Framing Error\n0,0x03,\n1,0x00,Error", "0300", "line 3"),
        ("Time,Value\n0,17\n1,34", "1734", "--from decimal"),
        ("Capture of Monday,\n,\nTime,Value\n0,0x11", "11", "heading"),
    ]);
    PACKETS.refuses(&[
        ("Time,Value\n0,", "nothing"),
        ("Time,Value\n0,a", "not as text"),
        ("Time,Value\n0,200", "--from decimal"),
        ("Time,Value\n0,0x1FF", "not a byte"),
        ("Time,Value\n0,0x11,0x22", "2 columns"),
        ("Time,MOSI,MISO\n0,0x11,0x22", "both"),
        ("name,data\nRX,0x11\nTX,0x22", "second channel"),
        ("Time [s],Channel 0\n0.0,1", "no column named"),
    ]);
}
