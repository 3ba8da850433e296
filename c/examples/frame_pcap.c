/* Writes the packets of a capture file as a COBS stream with CRC-32, like `fastcobs encode --checksum crc32`.
 *
 *   cc frame_pcap.c $(pkg-config --cflags --libs fastcobs) -lpcap -o frame_pcap
 *   ./frame_pcap capture.pcap >capture.cobs
 *
 * The exit status is 1 if the capture is cut short, and 2 for any other failure.
 */
#define _DEFAULT_SOURCE /* for the BSD types in pcap.h */

#include <fastcobs.h>
#include <pcap/pcap.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PACKET = 1 << 18, BURST = 256 };

/* libpcap reuses its buffer, so packets are copied here until there are enough for a batch. */
static uint8_t held[2 * LONGEST_PACKET];
static fastcobs_bytes packets[BURST];

static void fail(const char *what, const char *why) {
    fprintf(stderr, "frame_pcap: %s: %s\n", what, why);
    exit(2);
}

static void check(const char *what, fastcobs_status status) {
    if (status != FASTCOBS_OK) {
        fail(what, fastcobs_status_message(status));
    }
}

static void write_burst(const fastcobs_codec *codec, size_t count) {
    static uint8_t wire[2 * LONGEST_PACKET];
    size_t encoded, written;
    for (size_t done = 0; done < count; done += encoded) {
        fastcobs_status status =
            fastcobs_encode_batch(codec, packets + done, count - done, wire, sizeof wire, &encoded, &written);
        if (fwrite(wire, 1, written, stdout) != written) {
            fail("standard output", "cannot write");
        }
        /* A full buffer only means another call. */
        if (status != FASTCOBS_OUTPUT_TOO_SMALL || encoded == 0) {
            check("a packet", status);
        }
    }
}

int main(int argc, char **argv) {
    char message[PCAP_ERRBUF_SIZE];
    if (argc != 2) {
        fail("usage", "frame_pcap CAPTURE >STREAM");
    }
    pcap_t *capture = pcap_open_offline(argv[1], message);
    if (capture == NULL) {
        fail("cannot open the capture", message);
    }
    fastcobs_codec *codec;
    check("the codec", fastcobs_codec_new(FASTCOBS_SCHEME_COBS, &codec));
    check("the checksum", fastcobs_codec_set_checksum(codec, "crc32"));

    struct pcap_pkthdr *header;
    const u_char *data;
    size_t count = 0, bytes = 0;
    int result;
    while ((result = pcap_next_ex(capture, &header, &data)) == 1 && header->caplen <= LONGEST_PACKET) {
        packets[count].data = memcpy(held + bytes, data, header->caplen);
        packets[count].len = header->caplen;
        count += 1;
        bytes += header->caplen;
        if (count == BURST || bytes > LONGEST_PACKET) {
            write_burst(codec, count);
            count = bytes = 0;
        }
    }
    write_burst(codec, count);
    if (fflush(stdout) != 0) {
        fail("standard output", "cannot write");
    }
    if (result == 1) {
        fail(argv[1], "a packet is longer than 256 KiB");
    }
    if (result == PCAP_ERROR) {
        fprintf(stderr, "frame_pcap: %s: %s\n", argv[1], pcap_geterr(capture));
    }
    fastcobs_codec_free(codec);
    pcap_close(capture);
    return result == PCAP_ERROR;
}
