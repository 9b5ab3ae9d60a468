/* Types and state variables. Every value is held as a double: whole numbers are exact up to KL_WHOLE_LIMIT. */
#ifndef KLEIN_TYPE_H
#define KLEIN_TYPE_H

#include <klein/map.h>
#include <klein/text.h>

KL_BEGIN_API

#define KL_WHOLE_LIMIT 9007199254740991.0

typedef enum kl_type_kind {
    KL_TYPE_RANGE, /* whole numbers from `lower` to `upper`, either of which may be infinite */
    KL_TYPE_ENUMERATION,
    KL_TYPE_REAL,
    KL_TYPE_ARRAY,
    KL_TYPE_RECORD
} kl_type_kind;

typedef struct kl_type kl_type;
struct kl_type {
    kl_type_kind kind;
    double lower, upper;         /* of a scalar; an enumeration counts from 0 */
    size_t count;                /* of enumerators, elements or fields */
    const char *const *names;    /* of enumerators or fields */
    const kl_type *const *parts; /* the type of each field, or the one type of an array's elements */
    size_t scalars;              /* how many state variables one value takes */
    size_t depth, size;          /* written out: its levels of arrays and records, and the types inside it */
    kl_map positions;            /* by name, of the place in `names`; it is empty where they are few */
    void *reserved[2];
};

/* The arrays that these are given must live as long as the arena. */
const kl_type *kl_type_range(kl_arena *arena, double lower, double upper);
const kl_type *kl_type_enumeration(kl_arena *arena, size_t count, const char *const *names);
const kl_type *kl_type_array(kl_arena *arena, size_t count, const kl_type *element);
const kl_type *kl_type_record(kl_arena *arena, size_t count, const char *const *names, const kl_type *const *fields);
const kl_type *kl_type_natural(void);
const kl_type *kl_type_integer(void);
const kl_type *kl_type_boolean(void);
const kl_type *kl_type_real(void);

/* Types are equal by structure. */
bool kl_type_equal(const kl_type *a, const kl_type *b);

/* Whether a scalar type has this value. */
bool kl_type_holds(const kl_type *type, double value);
bool kl_number_is_whole(double value);

/* Write a type, or a value of a scalar type, as the languages do. A long list of names loses its tail. */
void kl_type_print(kl_buffer *out, const kl_type *type);
void kl_type_print_value(kl_buffer *out, const kl_type *type, double value);

/* An open vocabulary of words that say something about a model or a part of it. A list starts zeroed. */
typedef KL_VECTOR(const char *) kl_properties;

bool kl_properties_add(kl_arena *arena, kl_properties *properties, const char *word);
bool kl_properties_have(const kl_properties *properties, const char *word);

/* A state is an array of doubles, one for each state variable. An array or a record is a state variable for each of
 * its scalars, which a symbol holds together. */
typedef struct kl_variable {
    const char *name; /* in full, such as "front.line[2].kind" */
    kl_span span;
    const kl_type *type;
    double initial;
    uint32_t slot; /* its index in a state */
    kl_properties properties;
    const char *component; /* where its formalism has components, the name of the one that owns it; or NULL */
    void *reserved[2];
} kl_variable;

KL_END_API

#endif
