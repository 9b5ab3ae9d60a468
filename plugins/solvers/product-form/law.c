/* Finds distributions from the leaves up. Operands that read different stations are combined pair by pair, and a
 * station that several read is fixed in each of its states in turn. */
#include "law.h"

#include <math.h>
#include <string.h>

static const double WORK_LIMIT = 1e8;

kl_status spend(reckoner *r, double work) {
    if ((r->work += work) > WORK_LIMIT)
        return kl_decline(r->context, "this reward ties too many components together for a product form to help");
    return kl_poll(r->context, "working out a reward");
}

typedef struct {
    reckoner *reckoner;
    uint32_t piece; /* counted from 1; 0 clears */
    bool any;
    station *found;
} search;

static void note_station(void *data, kl_use how, uint32_t slot) {
    search *s = data;
    if (how == KL_USE_LABEL) return;
    uint32_t own = s->reckoner->network->cooperation->component_of[slot], *user = &s->reckoner->users[own];
    if (s->piece && !s->found && (s->any || (*user && *user != s->piece)))
        s->found = &s->reckoner->network->stations[own];
    *user = s->piece;
}

station *shared_station(reckoner *r, const kl_code *const *pieces, size_t count, bool any) {
    search s = {r, 0, any, NULL};
    for (s.piece = 1; s.piece <= count; s.piece++) kl_code_uses(pieces[s.piece - 1], note_station, &s);
    s.piece = 0;
    for (size_t i = 0; i < count; i++) kl_code_uses(pieces[i], note_station, &s);
    return s.found;
}

kl_status group_states(reckoner *r, const station *s, const kl_code *code, law *groups) {
    size_t count = s->automaton->expanded;
    kl_codes views = {0};
    KL_TRY(spend(r, 2.0 * (double)count));
    uint32_t *classes = KL_ARRAY(r->arena, uint32_t, count);
    size_t found = classes && kl_cooperation_views(r->arena, r->network->cooperation, s->automaton->component->number,
                                                   code, &views)
                       ? kl_automaton_classify(s->automaton, &views, count, classes)
                       : 0;
    atom *atoms = found ? KL_ARRAY(r->arena, atom, found) : NULL;
    if (!atoms) return kl_failure(r->context);
    for (size_t i = 0; i < count; i++)
        if (s->chance[i] > 0)
            atoms[classes[i]] =
                (atom){(double)i, atoms[classes[i]].chance + s->chance[i], atoms[classes[i]].doubt + s->doubt[i]};
    *groups = (law){atoms, 0, found};
    for (size_t i = 0; i < found; i++)
        if (atoms[i].chance > 0) atoms[groups->count++] = atoms[i];
    return KL_OK;
}

/* Clear `seen` before the first. */
static kl_status add_atom(reckoner *r, law *to, atom a) {
    uint64_t key;
    uint32_t number;
    if (a.chance == 0) return KL_OK;
    if (!isfinite(a.value)) return kl_decline(r->context, "the reward has a fault in some states");
    a.value += 0.0;
    memcpy(&key, &a.value, sizeof key);
    KL_TRY(kl_store_add(r->seen, &key, 1, &number));
    if (number >= to->count) return KL_APPEND(r->arena, *to, a) ? KL_OK : kl_failure(r->context);
    to->items[number].chance += a.chance;
    to->items[number].doubt += a.doubt;
    return KL_OK;
}

static atom both(double value, atom a, atom b) {
    return (atom){value, a.chance * b.chance, a.doubt * b.chance + a.chance * b.doubt};
}

static kl_status law_of_one(reckoner *r, const station *s, const kl_code *code, law *result) {
    KL_TRY(spend(r, 2.0 * (double)s->automaton->expanded));
    KL_TRY(kl_automaton_evaluate(s->automaton, code, s->automaton->expanded, s->spare));
    kl_store_clear(r->seen);
    for (size_t i = 0; i < s->automaton->expanded; i++)
        KL_TRY(add_atom(r, result, (atom){s->spare[i], s->chance[i], s->doubt[i]}));
    return KL_OK;
}

/* The mixture of some laws. */
static kl_status mix(reckoner *r, const law *weights, const law *laws, law *result) {
    kl_store_clear(r->seen);
    for (size_t i = 0; i < weights->count; i++) {
        KL_TRY(spend(r, (double)laws[i].count));
        for (size_t k = 0; k < laws[i].count; k++)
            KL_TRY(add_atom(r, result, both(laws[i].items[k].value, weights->items[i], laws[i].items[k])));
    }
    return KL_OK;
}

static kl_status law_by_cases(reckoner *r, const station *s, const kl_code *code, law *result) {
    law groups = {0};
    KL_TRY(group_states(r, s, code, &groups));
    law *laws = KL_ARRAY(r->arena, law, groups.count);
    if (!laws) return kl_failure(r->context);
    for (size_t i = 0; i < groups.count; i++) {
        KL_TRY(spend(r, 30.0 * code->size));
        KL_TRY(find_law(r, kl_automaton_fix(r->arena, s->automaton, (uint32_t)groups.items[i].value, code), &laws[i]));
    }
    return mix(r, &groups, laws, result);
}

/* The law of an operation on independent values, with all results above `cap` taken as that. `b` is NULL for one
 * operand, or for the same one twice. */
static kl_status combine(reckoner *r, const kl_code *code, const law *a, const law *b, double cap, law *result) {
    const kl_code *operands[2];
    for (uint32_t i = 0; i < 2; i++)
        operands[i] =
            kl_code_variable(r->arena, kl_arena_copy(r->arena, &(kl_variable){.type = kl_type_real(), .slot = i}, 1,
                                                     sizeof(kl_variable)));
    const kl_code *operation = kl_code_apply(r->arena, code->span, code->op, code->count == 1 ? 1 : 2, operands);
    double values[2];
    kl_machine machine = {.state = values};
    law made = {0};
    if (!operation) return kl_failure(r->context);
    KL_TRY(spend(r, (double)a->count * (double)(b ? b->count : 1)));
    kl_store_clear(r->seen);
    for (const atom *x = a->items; x != KL_END(*a); x++)
        for (size_t k = 0; k < (b ? b->count : 1); k++) {
            atom y = b ? b->items[k] : (atom){x->value, 1, 0};
            values[0] = x->value, values[1] = y.value;
            double value = kl_code_run(operation, &machine);
            KL_TRY(add_atom(r, &made, both(machine.fault ? NAN : value > cap ? cap : value, *x, y)));
        }
    *result = made;
    return KL_OK;
}

static bool list_terms(kl_arena *arena, const kl_code *code, kl_op op, kl_codes *terms) {
    for (uint32_t i = 0; i < code->count; i++)
        if (!(op >= KL_OP_SUM && code->operands[i]->op == op ? list_terms(arena, code->operands[i], op, terms)
                                                             : KL_APPEND(arena, *terms, code->operands[i])))
            return false;
    return true;
}

static kl_status find_capped(reckoner *r, const kl_code *code, double cap, law *result);

/* A sum of terms that are never negative need not be followed beyond the constant that it is compared with. */
static kl_status law_of_operation(reckoner *r, const kl_code *code, const kl_codes *terms, double cap, law *result) {
    bool compares = code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL;
    law *laws = KL_ARRAY(r->arena, law, terms->count);
    if (!laws) return kl_failure(r->context);
    for (size_t i = 0; i < terms->count; i++) {
        const kl_code *other = compares ? terms->items[1 - i] : NULL;
        KL_TRY(find_capped(r, terms->items[i],
                           other && other->op == KL_OP_NUMBER ? fabs(other->number) * (1 + 1e-9) + 1 : INFINITY,
                           &laws[i]));
        for (size_t k = 0; k < laws[i].count; k++)
            if (laws[i].items[k].value < 0 || code->op != KL_OP_SUM) cap = INFINITY;
    }
    if (terms->count == 1)
        return combine(r, code, &laws[0], code->op == KL_OP_SUM ? &(law){&(atom){0, 1, 0}, 1, 1} : NULL, cap, result);
    *result = laws[0];
    for (size_t i = 1; i < terms->count; i++) KL_TRY(combine(r, code, result, &laws[i], cap, result));
    return KL_OK;
}

static kl_status law_of_choice(reckoner *r, const kl_code *code, law *result) {
    law truth = {0}, laws[2] = {{0}, {0}};
    KL_TRY(find_law(r, kl_code_unary(r->arena, code->span, KL_OP_NOT, code->operands[0]), &truth));
    for (size_t i = 0; i < truth.count && i < 2; i++)
        KL_TRY(find_law(r, code->operands[truth.items[i].value != 0 ? 2 : 1], &laws[i]));
    return mix(r, &truth, laws, result);
}

static kl_status find_capped(reckoner *r, const kl_code *code, double cap, law *result) {
    *result = (law){0};
    if (!code) return kl_failure(r->context);
    uint32_t owner = kl_cooperation_owner(r->network->cooperation, code);
    kl_store_clear(r->seen);
    if (owner == KL_NO_COMPONENT)
        return add_atom(r, result, (atom){code->op == KL_OP_NUMBER ? code->number : NAN, 1, 0});
    if (owner != KL_SEVERAL_COMPONENTS) return law_of_one(r, &r->network->stations[owner], code, result);
    if (code->op == KL_OP_MULTIPLY && kl_code_equal(code->operands[0], code->operands[1])) {
        KL_TRY(find_law(r, code->operands[0], result));
        return combine(r, code, result, NULL, INFINITY, result);
    }
    kl_codes terms = {0};
    bool is_known = code->op >= KL_OP_IF && code->op <= KL_OP_OR;
    if (!list_terms(r->arena, code, code->op, &terms)) return kl_failure(r->context);
    const station *shared = shared_station(r, terms.items, terms.count, !is_known);
    if (shared) return law_by_cases(r, shared, code, result);
    return code->op == KL_OP_IF ? law_of_choice(r, code, result) : law_of_operation(r, code, &terms, cap, result);
}

kl_status find_law(reckoner *r, const kl_code *code, law *result) { return find_capped(r, code, INFINITY, result); }
