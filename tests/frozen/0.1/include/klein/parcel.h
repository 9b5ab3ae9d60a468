/* Parcels: values as bytes, to be sent to another process or kept in a file. The bytes are the same on every machine.
 */
#ifndef KLEIN_PARCEL_H
#define KLEIN_PARCEL_H

#include <klein/report.h>

KL_BEGIN_API

/* These add to a buffer. A text may be NULL. */
void kl_parcel_put_count(kl_buffer *out, uint64_t count);
void kl_parcel_put_number(kl_buffer *out, double number);
void kl_parcel_put_text(kl_buffer *out, const char *text);
void kl_parcel_put_run(kl_buffer *out, const kl_run_record *run);

/* What is left to be read. Reading past its end sets `broken`, and gives 0 or NULL from then on. */
typedef struct kl_parcel {
    const char *bytes;
    size_t length;
    bool broken;
} kl_parcel;

static inline kl_parcel kl_parcel_of(const kl_buffer *buffer) {
    kl_parcel all = {buffer->bytes, buffer->length, buffer->failed};
    return all;
}

/* Moves what a buffer holds into the arena. The bytes are NULL after a fault. */
kl_parcel kl_parcel_keep(kl_arena *arena, kl_buffer *buffer);

/* One parcel within another. It is read in place. */
void kl_parcel_put_parcel(kl_buffer *out, kl_parcel inner);
kl_parcel kl_parcel_get_parcel(kl_parcel *in);

uint64_t kl_parcel_get_count(kl_parcel *in);
double kl_parcel_get_number(kl_parcel *in);
const char *kl_parcel_get_text(kl_arena *arena, kl_parcel *in);

/* Fails where the parcel is broken. */
kl_run_record *kl_parcel_get_run(kl_arena *arena, kl_parcel *in);

KL_END_API

#endif
