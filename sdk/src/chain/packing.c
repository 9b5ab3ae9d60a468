/* Packs states. A value becomes a code that counts from 0, and the code's bits lie in one or more fields. */
#include <internal/chain.h>
#include <klein/packing.h>

#include <math.h>
#include <string.h>

typedef enum {
    ABOVE,     /* the distance from `origin` */
    AROUND,    /* 0, -1, 1, -2, 2 and so on */
    DICTIONARY /* the order in which real values were met */
} coding;

typedef struct field {
    struct field *next; /* with the code's higher bits */
    uint64_t mask;      /* not yet shifted */
    uint32_t word;
    uint8_t shift, width;
} field;

typedef struct {
    field first;
    uint64_t most; /* the highest code that there is room for */
    int64_t origin;
    kl_store *dictionary;
    coding coding;
    unsigned bits;
} place;

struct kl_packing {
    kl_arena *arena;
    const kl_model *model;
    place *places;
    KL_VECTOR(uint32_t) owners; /* the slot that each bit belongs to */
};

size_t kl_packing_bits(const kl_packing *packing) { return packing->owners.count; }
size_t kl_packing_words(const kl_packing *packing) {
    return packing->owners.count ? (packing->owners.count + 63) / 64 : 1;
}

unsigned kl_packing_mask(const kl_packing *packing, uint32_t slot, uint64_t *mask) {
    unsigned bits = packing->places[slot].bits;
    for (const field *part = &packing->places[slot].first; mask && part; part = part->next)
        mask[part->word] |= part->mask << part->shift;
    return bits;
}

static unsigned bits_for(uint64_t code) { return code ? 64 - (unsigned)__builtin_clzll(code) : 0; }

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline uint64_t encode(const place *at, double value) {
    if (at->coding == ABOVE) return (uint64_t)((int64_t)value - at->origin);
    if (at->coding == AROUND) return value < 0 ? 2 * (uint64_t)-value - 1 : 2 * (uint64_t)value;
    return kl_store_find(at->dictionary, &(uint64_t){bits_of(value)});
}

static inline double decode(const place *at, const uint64_t *packed) {
    uint64_t code = packed[at->first.word] >> at->first.shift & at->first.mask;
    unsigned done = at->first.width;
    for (const field *part = at->first.next; part; done += part->width, part = part->next)
        code |= (packed[part->word] >> part->shift & part->mask) << done;
    if (at->coding == ABOVE) return (double)((int64_t)code + at->origin);
    if (at->coding == AROUND) return code & 1 ? -(double)((code + 1) >> 1) : (double)(code >> 1);
    double value;
    memcpy(&value, &at->dictionary->keys[code], sizeof value);
    return value;
}

static inline bool put(const place *at, double value, uint64_t *packed) {
    uint64_t code = encode(at, value);
    if (code > at->most) return false;
    for (const field *part = &at->first; part; code >>= part->width, part = part->next)
        packed[part->word] = (packed[part->word] & ~(part->mask << part->shift)) | (code & part->mask) << part->shift;
    return true;
}

/* Brings a variable up to so many bits, at the end of the state. */
static bool add_bits(kl_packing *packing, uint32_t slot, unsigned bits) {
    place *at = &packing->places[slot];
    while (at->bits < bits) {
        unsigned shift = packing->owners.count % 64,
                 width = bits - at->bits < 64 - shift ? bits - at->bits : 64 - shift;
        field *last = &at->first;
        while (last->next) last = last->next;
        if (at->bits) last = last->next = KL_NEW(packing->arena, field);
        if (!last) return false;
        *last = (field){NULL, (UINT64_C(1) << width) - 1, (uint32_t)(packing->owners.count / 64), (uint8_t)shift,
                        (uint8_t)width};
        for (unsigned i = 0; i < width; i++)
            if (!KL_APPEND(packing->arena, packing->owners, slot)) return false;
        at->bits += width;
    }
    return true;
}

static void destroy_store(void *store) { kl_store_destroy(store); }

static bool lay_out(kl_packing *packing, const kl_variable *variable, bool written) {
    place *at = &packing->places[variable->slot];
    const kl_type *type = variable->type;
    if (type->kind == KL_TYPE_REAL) {
        uint32_t number;
        at->coding = DICTIONARY;
        at->dictionary = kl_store_create(kl_arena_context(packing->arena), 1);
        return at->dictionary && kl_arena_defer(packing->arena, destroy_store, at->dictionary) &&
               kl_store_add(at->dictionary, &(uint64_t){bits_of(variable->initial)}, 1, &number) == KL_OK;
    }
    if (written && isinf(type->lower)) at->coding = AROUND;
    else at->origin = (int64_t)(written ? type->lower : variable->initial);
    at->most = encode(at, written && isfinite(type->upper - type->lower) ? type->upper : variable->initial);
    return add_bits(packing, variable->slot, bits_for(at->most));
}

static void mark_written(void *data, kl_use how, uint32_t slot) {
    if (how == KL_USE_WRITE) ((bool *)data)[slot] = true;
}

kl_packing *kl_packing_create(kl_arena *arena, const kl_model *model) {
    kl_packing *packing = KL_NEW(arena, kl_packing);
    bool *written = KL_ARRAY(arena, bool, model->variables.count);
    if (!packing || !written) return NULL;
    *packing = (kl_packing){.arena = arena, .model = model, .places = KL_ARRAY(arena, place, model->variables.count)};
    for (size_t i = 0; i < model->actions.count + model->choices.count; i++) {
        const kl_action *action =
            i < model->actions.count ? model->actions.items[i] : model->choices.items[i - model->actions.count];
        for (size_t c = 0; c < action->cases.count; c++)
            kl_code_uses(action->cases.items[c]->effect, mark_written, written);
    }
    for (size_t i = 0; i < model->variables.count; i++)
        if (!packing->places || !lay_out(packing, model->variables.items[i], written[i])) return NULL;
    return packing;
}

kl_status kl_packing_widen(kl_packing *packing, uint32_t slot, double value, double cap) {
    kl_context *context = kl_arena_context(packing->arena);
    const kl_variable *variable = packing->model->variables.items[slot];
    place *at = &packing->places[slot];
    uint64_t ceiling;
    if (at->coding == DICTIONARY) {
        if ((double)at->dictionary->count >= cap)
            return kl_raise(context, KL_EXHAUSTED, variable->span, "the real variable `%s` takes more than %.0f values",
                            variable->name, cap);
        uint32_t number;
        KL_TRY(kl_store_add(at->dictionary, &(uint64_t){bits_of(value)}, 1, &number));
        ceiling = number;
    } else {
        if (fabs(value) > cap)
            return kl_raise(context, KL_EXHAUSTED, variable->span,
                            "`%s` has no declared range and grows past the cap of %.0f", variable->name, cap);
        ceiling = encode(at, fmin(cap, KL_WHOLE_LIMIT));
    }

    /* Doubling keeps the number of fields small. */
    unsigned bits = at->bits;
    while (bits < bits_for(encode(at, value))) bits = bits ? 2 * bits : 1;
    if (at->coding != DICTIONARY && bits > bits_for(ceiling)) bits = bits_for(ceiling);
    if (!add_bits(packing, slot, bits)) return kl_failure(context);
    uint64_t room = (UINT64_C(1) << at->bits) - 1;
    at->most = room < ceiling ? room : ceiling;
    return KL_OK;
}

uint32_t kl_state_pack(const kl_packing *packing, const double *state, uint64_t *packed) {
    memset(packed, 0, kl_packing_words(packing) * sizeof *packed);
    for (uint32_t slot = 0; slot < packing->model->variables.count; slot++)
        if (!put(&packing->places[slot], state[slot], packed)) return slot;
    return KL_FITS;
}

uint32_t kl_state_pack_changes(const kl_packing *packing, const kl_machine *machine, uint64_t *packed) {
    for (size_t i = 0; i < machine->changed_count; i++) {
        uint32_t slot = machine->changed[i];
        if (!put(&packing->places[slot], machine->state[slot], packed)) return slot;
    }
    return KL_FITS;
}

void kl_state_unpack(const kl_packing *packing, const uint64_t *packed, double *state) {
    for (size_t slot = 0; slot < packing->model->variables.count; slot++)
        state[slot] = decode(&packing->places[slot], packed);
}

void kl_state_unpack_changes(const kl_packing *packing, const uint64_t *from, const uint64_t *to, double *state) {
    size_t words = kl_packing_words(packing);
    for (size_t word = 0; word < words; word++)
        for (uint64_t differ = from[word] ^ to[word]; differ; differ &= differ - 1) {
            uint32_t slot = packing->owners.items[64 * word + (size_t)__builtin_ctzll(differ)];
            state[slot] = decode(&packing->places[slot], to);
        }
}
