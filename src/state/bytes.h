/* Numbers and texts as bytes, the lowest first, whatever the machine. */
#ifndef MWM_STATE_BYTES_H
#define MWM_STATE_BYTES_H

#include "base/array.h"
#include "cspmwm_host.h"

/* Zero is empty. */
typedef struct {
    mwm_bytes bytes;
    bool failed; /* memory ran out */
} mwm_writer;

void mwm_put(mwm_writer *writer, uint64_t word, size_t bytes);
void mwm_put_whole(mwm_writer *writer, int64_t value);
void mwm_put_reals(mwm_writer *writer, const double *values, size_t count);
void mwm_put_text(mwm_writer *writer, const char *text);
void mwm_put_shape(mwm_writer *writer, const mwm_shape *shape);

/* It never reads past its end. Once it has failed, it gives zeros. */
typedef struct {
    const uint8_t *next, *end;
    bool failed;
} mwm_reader;

static inline void mwm_require(mwm_reader *reader, bool condition) { reader->failed |= !condition; }

/* The next so many bytes, as a reader of their own. */
mwm_reader mwm_get_part(mwm_reader *reader, size_t bytes);
uint64_t mwm_get(mwm_reader *reader, size_t bytes);
bool mwm_get_flag(mwm_reader *reader);
/* Each of these fails for a value outside its range. */
int64_t mwm_get_whole(mwm_reader *reader, int64_t low, int64_t high);
double mwm_get_real(mwm_reader *reader);
void mwm_get_reals(mwm_reader *reader, double *values, size_t count);
/* The number of the items that follow, each of at least this size. */
size_t mwm_get_count(mwm_reader *reader, size_t size);
void mwm_get_text(mwm_reader *reader, char text[MWM_TEXT]);
void mwm_get_shape(mwm_reader *reader, mwm_shape *shape);

/* FNV-1a, which any change of one byte changes. sum: that of the bytes before, or the first. */
#define MWM_FIRST_CHECKSUM UINT64_C(0xcbf29ce484222325)
uint64_t mwm_checksum(uint64_t sum, const void *bytes, size_t count);

#endif
