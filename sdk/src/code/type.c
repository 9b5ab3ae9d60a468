/* Types and lists of properties. */
#include <klein/type.h>

#include <math.h>
#include <string.h>

static const kl_type *keep(kl_arena *arena, kl_type type) {
    enum { FEW = 16 };
    for (size_t i = 0; type.parts && i < (type.kind == KL_TYPE_ARRAY ? 1 : type.count); i++) {
        if (type.parts[i]->depth >= type.depth) type.depth = type.parts[i]->depth + 1;
        if (__builtin_add_overflow(type.size + 1, type.parts[i]->size, &type.size) || type.size > SIZE_MAX / 2)
            type.size = SIZE_MAX / 2;
    }
    for (size_t i = type.names && type.count > FEW ? type.count : 0; i-- > 0;) {
        void *place;
        memcpy(&place, &(const char *const *){type.names + i}, sizeof place);
        if (!kl_map_put(arena, &type.positions, type.names[i], place)) return NULL;
    }
    return kl_arena_copy(arena, &type, 1, sizeof type);
}

const kl_type *kl_type_range(kl_arena *arena, double lower, double upper) {
    return keep(arena, (kl_type){.kind = KL_TYPE_RANGE, .lower = lower, .upper = upper, .scalars = 1});
}

const kl_type *kl_type_enumeration(kl_arena *arena, size_t count, const char *const *names) {
    if (!names) return NULL;
    return keep(
        arena,
        (kl_type){
            .kind = KL_TYPE_ENUMERATION, .upper = (double)count - 1, .count = count, .names = names, .scalars = 1});
}

const kl_type *kl_type_array(kl_arena *arena, size_t count, const kl_type *element) {
    const kl_type **parts = element ? KL_NEW(arena, const kl_type *) : NULL;
    if (!parts) return NULL;
    parts[0] = element;
    size_t scalars;
    if (__builtin_mul_overflow(count, element->scalars, &scalars)) scalars = SIZE_MAX;
    return keep(arena, (kl_type){.kind = KL_TYPE_ARRAY, .count = count, .parts = parts, .scalars = scalars});
}

const kl_type *kl_type_record(kl_arena *arena, size_t count, const char *const *names, const kl_type *const *fields) {
    if (!names || !fields) return NULL;
    size_t scalars = 0;
    for (size_t i = 0; i < count; i++) {
        if (!fields[i]) return NULL;
        if (__builtin_add_overflow(scalars, fields[i]->scalars, &scalars)) scalars = SIZE_MAX;
    }
    return keep(arena,
                (kl_type){.kind = KL_TYPE_RECORD, .count = count, .names = names, .parts = fields, .scalars = scalars});
}

static const kl_type NATURAL = {.kind = KL_TYPE_RANGE, .upper = INFINITY, .scalars = 1};
static const kl_type INTEGER = {.kind = KL_TYPE_RANGE, .lower = -INFINITY, .upper = INFINITY, .scalars = 1};
static const kl_type BOOLEAN = {.kind = KL_TYPE_RANGE, .upper = 1, .scalars = 1};
static const kl_type REAL = {.kind = KL_TYPE_REAL, .lower = -INFINITY, .upper = INFINITY, .scalars = 1};

const kl_type *kl_type_natural(void) { return &NATURAL; }
const kl_type *kl_type_integer(void) { return &INTEGER; }
const kl_type *kl_type_boolean(void) { return &BOOLEAN; }
const kl_type *kl_type_real(void) { return &REAL; }

bool kl_type_equal(const kl_type *a, const kl_type *b) {
    if (a == b) return true;
    if (a->kind != b->kind || a->count != b->count || a->lower != b->lower || a->upper != b->upper) return false;
    if (a->kind == KL_TYPE_ARRAY) return kl_type_equal(a->parts[0], b->parts[0]);
    for (size_t i = 0; i < a->count; i++)
        if (strcmp(a->names[i], b->names[i]) != 0 || (a->parts && !kl_type_equal(a->parts[i], b->parts[i])))
            return false;
    return true;
}

bool kl_number_is_whole(double value) { return fabs(value) <= KL_WHOLE_LIMIT && (double)(int64_t)value == value; }

bool kl_type_holds(const kl_type *type, double value) {
    if (type->kind == KL_TYPE_REAL) return isfinite(value);
    return value >= type->lower && value <= type->upper && kl_number_is_whole(value);
}

void kl_type_print(kl_buffer *out, const kl_type *type) {
    enum { SHOWN = 24 };
    switch (type->kind) {
    case KL_TYPE_RANGE:
        if (kl_type_equal(type, &NATURAL)) kl_buffer_print(out, "nat");
        else if (kl_type_equal(type, &INTEGER)) kl_buffer_print(out, "int");
        else kl_buffer_print(out, "%s..%s", kl_number_text(type->lower).text, kl_number_text(type->upper).text);
        break;
    case KL_TYPE_REAL: kl_buffer_print(out, "real"); break;
    case KL_TYPE_ARRAY:
        kl_buffer_print(out, "[%zu] ", type->count);
        kl_type_print(out, type->parts[0]);
        break;
    default:
        kl_buffer_print(out, "{");
        for (size_t i = 0; i < type->count && i < SHOWN; i++) {
            kl_buffer_print(out, "%s%s%s", i ? ", " : "", type->names[i], type->parts ? ": " : "");
            if (type->parts) kl_type_print(out, type->parts[i]);
        }
        if (type->count > SHOWN) kl_buffer_print(out, ", and %zu more", type->count - SHOWN);
        kl_buffer_print(out, "}");
    }
}

void kl_type_print_value(kl_buffer *out, const kl_type *type, double value) {
    bool named = type->kind == KL_TYPE_ENUMERATION && kl_type_holds(type, value);
    kl_buffer_print(out, "%s", named ? type->names[(size_t)value] : kl_number_text(value).text);
}

bool kl_properties_add(kl_arena *arena, kl_properties *properties, const char *word) {
    return word && (kl_properties_have(properties, word) || KL_APPEND(arena, *properties, word));
}

bool kl_properties_have(const kl_properties *properties, const char *word) {
    for (size_t i = 0; i < properties->count; i++)
        if (strcmp(properties->items[i], word) == 0) return true;
    return false;
}
