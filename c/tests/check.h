/* What the tests share. Every buffer is allocated at its exact size, so that Valgrind sees any access past it. */
#ifndef CHECK_H
#define CHECK_H

#include <fastcobs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                                               \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fprintf(stderr, "%s:%d: %s: failed: %s\n", __FILE__, __LINE__, __func__, #condition);                      \
            exit(1);                                                                                                   \
        }                                                                                                              \
    } while (0)

#define OK(call) CHECK((call) == FASTCOBS_OK)

/* A string literal as a pointer and a length. */
#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

static inline int equal(const uint8_t *one, size_t one_len, const uint8_t *other, size_t other_len) {
    return one_len == other_len && (one_len == 0 || memcmp(one, other, one_len) == 0);
}

/* A random number. */
static inline size_t below(uint64_t *seed, size_t bound) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(*seed >> 33) % bound;
}

static inline void *allocate(size_t bytes) {
    void *memory = bytes > 0 ? malloc(bytes) : NULL;
    CHECK(memory != NULL || bytes == 0);
    return memory;
}

static inline fastcobs_codec *new_codec(fastcobs_scheme scheme, const char *checksum) {
    fastcobs_codec *codec;
    OK(fastcobs_codec_new(scheme, &codec));
    OK(fastcobs_codec_set_checksum(codec, checksum));
    return codec;
}

static inline fastcobs_receiver *new_receiver(const fastcobs_codec *codec) {
    fastcobs_receiver *receiver;
    OK(fastcobs_receiver_new(codec, NULL, 0, &receiver));
    return receiver;
}

static inline fastcobs_batch new_batch(size_t data_room, size_t packet_room, size_t damage_room) {
    fastcobs_batch batch;
    batch.data = allocate(batch.data_room = data_room);
    batch.packets = allocate((batch.packet_room = packet_room) * sizeof(fastcobs_span));
    batch.damage = allocate((batch.damage_room = damage_room) * sizeof(fastcobs_damage));
    batch.packet_count = batch.damage_count = 99;
    return batch;
}

static inline void free_batch(fastcobs_batch batch) {
    free(batch.data);
    free(batch.packets);
    free(batch.damage);
}

#endif
