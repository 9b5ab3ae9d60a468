/* Runs code in every state of a chain, on all threads. Only the variables that it reads are unpacked, and a value is
 * used again where they are as they were in a recent state. */
#include <internal/chain.h>
#include <klein/chain.h>
#include <klein/execution.h>
#include <klein/team.h>

#include <math.h>
#include <stdatomic.h>

enum { PIECE = 4096 /* states */, ROUND = 16 /* pieces for each thread between polls */, RECENT_BITS = 10 };

typedef struct {
    kl_machine *machine;
    uint64_t *held, *key; /* the machine's state and the next, each cut down to the mask */
    size_t *recent;       /* by a hash of the key: a state that this reader has run the code in, plus one */
    size_t fault;         /* the first state with one, or SIZE_MAX */
} reader;

typedef struct {
    const kl_chain *chain;
    const kl_code *code;
    const bool *skip;
    double *values;
    uint64_t *mask;
    size_t words, end;
    _Atomic size_t next;
    reader *readers;
} reading;

static void add_to_mask(void *data, kl_use how, uint32_t slot) {
    const reading *r = data;
    if (how == KL_USE_READ) kl_packing_mask(r->chain->packing, slot, r->mask);
}

KL_INLINE bool read_state(const reading *r, const reader *own, size_t state, size_t words) {
    const uint64_t *states = r->chain->states;
    uint64_t hash = 0, differs = 0;
    for (size_t i = 0; i < words; i++)
        hash = (hash + (hash >> 32) + (states[state * words + i] & r->mask[i])) * UINT64_C(0x9E3779B97F4A7C15);
    size_t *recent = &own->recent[hash >> (64 - RECENT_BITS)];
    for (size_t i = 0; *recent && i < words; i++)
        differs |= (states[state * words + i] ^ states[(*recent - 1) * words + i]) & r->mask[i];
    if (*recent && !differs) return r->values[state] = r->values[*recent - 1], true;
    for (size_t i = 0; i < words; i++) own->key[i] = states[state * words + i] & r->mask[i];
    kl_state_unpack_changes(r->chain->packing, own->held, own->key, own->machine->state);
    for (size_t i = 0; i < words; i++) own->held[i] = own->key[i];
    *recent = state + 1;
    r->values[state] = kl_code_run(r->code, own->machine);
    return !own->machine->fault && isfinite(r->values[state]);
}

static void read_pieces(void *data, size_t index) {
    reading *r = data;
    reader *own = &r->readers[index];
    for (size_t first; own->fault == SIZE_MAX && (first = atomic_fetch_add(&r->next, PIECE)) < r->end;)
        for (size_t i = first, end = first + PIECE < r->end ? first + PIECE : r->end; i < end; i++) {
            if (r->skip && r->skip[i]) r->values[i] = 0;
            else if (!(r->words == 1 ? read_state(r, own, i, 1) : read_state(r, own, i, r->words))) {
                own->fault = i;
                break;
            }
        }
}

static kl_status report_fault(kl_context *context, const reading *r, size_t state) {
    kl_machine *machine = r->readers->machine;
    machine->fault = NULL;
    kl_state_unpack(r->chain->packing, r->chain->states + state * r->words, machine->state);
    kl_code_run(r->code, machine);
    if (!machine->fault) kl_fail(context, r->code->span, "a reward must be finite");
    return kl_execution_fail(context, r->chain->model, NULL, machine);
}

static kl_status evaluate(kl_arena *arena, kl_team *team, reading *r) {
    kl_context *context = kl_arena_context(arena);
    size_t states = r->chain->matrix->states, count = states < (size_t)ROUND * PIECE ? 1 : kl_context_threads(context);
    r->mask = KL_ARRAY(arena, uint64_t, r->words);
    r->readers = KL_ARRAY(arena, reader, count);
    if (!r->mask || !r->readers) return kl_failure(context);
    kl_code_uses(r->code, add_to_mask, r);
    for (reader *own = r->readers; own < r->readers + count; own++) {
        *own = (reader){kl_machine_create(arena, r->chain->model->variables.count), KL_ARRAY(arena, uint64_t, r->words),
                        KL_ARRAY(arena, uint64_t, r->words), KL_ARRAY(arena, size_t, 1 << RECENT_BITS), SIZE_MAX};
        if (!own->machine || !own->held || !own->key || !own->recent) return kl_failure(context);
        kl_state_unpack(r->chain->packing, own->held, own->machine->state);
    }
    for (size_t round = PIECE * count * (r->code->size < 1000 ? ROUND : 1); r->end < states;) {
        KL_TRY(kl_poll(context, "reading rewards: %zu of %zu states", r->end, states));
        r->next = r->end;
        r->end = r->end + round < states ? r->end + round : states;
        kl_team_run(team, count, read_pieces, r);
        size_t fault = SIZE_MAX;
        for (size_t i = 0; i < count; i++) fault = r->readers[i].fault < fault ? r->readers[i].fault : fault;
        if (fault != SIZE_MAX) return report_fault(context, r, fault);
    }
    return KL_OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): `values` is written through the record
kl_status kl_chain_evaluate(kl_context *context, const kl_chain *chain, const kl_code *code, const bool *skip,
                            double *values) {
    kl_arena *arena = kl_arena_create(context);
    kl_team *team = kl_team_create(context);
    reading r = {
        .chain = chain, .code = code, .skip = skip, .values = values, .words = kl_packing_words(chain->packing)};
    kl_status status = arena && team ? evaluate(arena, team, &r) : kl_failure(context);
    kl_team_destroy(team);
    kl_arena_destroy(arena);
    return status;
}
