/* Numbers and texts as bytes. */
#include "bytes.h"

#include <math.h>
#include <string.h>

/* Far beyond any length or count, and a product of two is still a coordinate. */
#define LARGEST_REAL 1e70

void mwm_put(mwm_writer *writer, uint64_t word, size_t bytes) {
    uint8_t all[sizeof word];
    for (size_t k = 0; k < bytes; k++) all[k] = (uint8_t)(word >> 8 * k);
    writer->failed |= !MWM_APPEND(&writer->bytes, all, bytes);
}

void mwm_put_whole(mwm_writer *writer, int64_t value) { mwm_put(writer, (uint64_t)value, 8); }

void mwm_put_reals(mwm_writer *writer, const double *values, size_t count) {
    for (size_t k = 0; k < count; k++) {
        uint64_t word = 0;
        memcpy(&word, &values[k], sizeof word);
        mwm_put(writer, word, sizeof word);
    }
}

void mwm_put_text(mwm_writer *writer, const char *text) {
    mwm_put_whole(writer, (int64_t)strlen(text));
    writer->failed |= !MWM_APPEND(&writer->bytes, (const unsigned char *)text, strlen(text));
}

void mwm_put_shape(mwm_writer *writer, const mwm_shape *shape) {
    mwm_put_reals(writer, shape->edges, 9);
    for (int d = 0; d < 3; d++) mwm_put(writer, shape->periodic[d], 1);
}

mwm_reader mwm_get_part(mwm_reader *reader, size_t bytes) {
    mwm_require(reader, bytes <= (size_t)(reader->end - reader->next));
    const uint8_t *first = reader->next;
    if (!reader->failed) reader->next += bytes;
    return (mwm_reader){first, reader->next, reader->failed};
}

uint64_t mwm_get(mwm_reader *reader, size_t bytes) {
    const mwm_reader part = mwm_get_part(reader, bytes);
    uint64_t word = 0;
    for (size_t k = 0; !part.failed && k < bytes; k++) word |= (uint64_t)part.next[k] << 8 * k;
    return word;
}

bool mwm_get_flag(mwm_reader *reader) {
    const uint64_t flag = mwm_get(reader, 1);
    mwm_require(reader, flag <= 1);
    return flag == 1;
}

int64_t mwm_get_whole(mwm_reader *reader, int64_t low, int64_t high) {
    const int64_t value = (int64_t)mwm_get(reader, 8);
    mwm_require(reader, value >= low && value <= high);
    return reader->failed ? 0 : value;
}

double mwm_get_real(mwm_reader *reader) {
    const uint64_t word = mwm_get(reader, 8);
    double value = 0;
    memcpy(&value, &word, sizeof value);
    mwm_require(reader, fabs(value) < LARGEST_REAL);
    return reader->failed ? 0 : value;
}

void mwm_get_reals(mwm_reader *reader, double *values, size_t count) {
    for (size_t k = 0; k < count; k++) values[k] = mwm_get_real(reader);
}

size_t mwm_get_count(mwm_reader *reader, size_t size) {
    const size_t count = (size_t)mwm_get_whole(reader, 0, INT64_MAX);
    mwm_require(reader, count <= (size_t)(reader->end - reader->next) / size);
    return reader->failed ? 0 : count;
}

void mwm_get_text(mwm_reader *reader, char text[MWM_TEXT]) {
    const size_t length = (size_t)mwm_get_whole(reader, 0, MWM_TEXT - 1);
    for (size_t k = 0; k < length; k++) text[k] = (char)mwm_get(reader, 1);
    text[length] = 0;
}

void mwm_get_shape(mwm_reader *reader, mwm_shape *shape) {
    mwm_get_reals(reader, shape->edges, 9);
    for (int d = 0; d < 3; d++) shape->periodic[d] = mwm_get_flag(reader);
}

uint64_t mwm_checksum(uint64_t sum, const void *bytes, size_t count) {
    for (size_t k = 0; k < count; k++)
        sum = (sum ^ ((const uint8_t *)bytes)[k]) * UINT64_C(0x100000001b3);
    return sum;
}
