/* Means where the stations are independent. Sums and products are taken apart, and the rest needs a distribution. */
#include "law.h"

#include <float.h>
#include <math.h>

static kl_status find_mean(reckoner *r, const kl_code *code, mean *result);

static void add(mean *sum, mean term, double chance, double doubt) {
    sum->value += chance * term.value;
    sum->error += chance * term.error + (doubt + DBL_EPSILON * chance) * term.size;
    sum->size += chance * term.size;
}

static kl_status mean_of_law(reckoner *r, const kl_code *code, mean *result) {
    law values;
    KL_TRY(find_law(r, code, &values));
    for (const atom *a = values.items; a != KL_END(values); a++)
        add(result, (mean){a->value, 0, fabs(a->value)}, a->chance, a->doubt);
    return KL_OK;
}

static kl_status mean_of_sum(reckoner *r, const kl_code *const *terms, size_t count, double sign, mean *result) {
    for (size_t i = 0; i < count; i++) {
        mean term;
        KL_TRY(find_mean(r, terms[i], &term));
        term.value *= sign;
        add(result, term, 1, 0);
    }
    return KL_OK;
}

static kl_status mean_by_cases(reckoner *r, const station *s, const kl_code *code, mean *result) {
    law groups = {0};
    KL_TRY(group_states(r, s, code, &groups));
    for (const atom *a = groups.items; a != KL_END(groups); a++) {
        mean own;
        KL_TRY(spend(r, 30.0 * code->size));
        KL_TRY(find_mean(r, kl_automaton_fix(r->arena, s->automaton, (uint32_t)a->value, code), &own));
        add(result, own, a->chance, a->doubt);
    }
    return KL_OK;
}

/* The factors of one station are multiplied first, so that its guards still shield what follows them. */
static bool gather_factors(reckoner *r, const kl_codes *factors, kl_codes *gathered) {
    uint32_t *owners = KL_ARRAY(r->arena, uint32_t, factors->count);
    if (!owners) return false;
    for (size_t i = 0; i < factors->count; i++)
        owners[i] = kl_cooperation_owner(r->network->cooperation, factors->items[i]);
    for (size_t i = 0; i < factors->count; i++) {
        kl_codes own = {0};
        size_t first = 0;
        while (owners[first] != owners[i]) first++;
        if (first < i && owners[i] < KL_SEVERAL_COMPONENTS) continue;
        for (size_t k = i; k < (owners[i] < KL_SEVERAL_COMPONENTS ? factors->count : i + 1); k++)
            if (owners[k] == owners[i] && !KL_APPEND(r->arena, own, factors->items[k])) return false;
        const kl_code *product = kl_product_code(r->arena, factors->items[i]->span, &own);
        if (!product || !KL_APPEND(r->arena, *gathered, product)) return false;
    }
    return true;
}

static kl_status mean_of_product(reckoner *r, const kl_code *code, mean *result) {
    kl_product product = {.constant = 1};
    kl_codes factors = {0};
    if (!kl_product_times(r->arena, &product, code) || !gather_factors(r, &product.factors, &factors))
        return kl_failure(r->context);
    if (factors.count == 1 && factors.items[0] == code) return mean_of_law(r, code, result);
    if (factors.count == 2 && kl_code_equal(factors.items[0], factors.items[1])) return mean_of_law(r, code, result);
    const station *shared = shared_station(r, factors.items, factors.count, false);
    if (shared) return mean_by_cases(r, shared, code, result);
    *result = (mean){product.constant, 0, fabs(product.constant)};
    for (size_t i = 0; i < factors.count && result->size > 0; i++) {
        mean m;
        KL_TRY(find_mean(r, factors.items[i], &m));
        *result =
            (mean){result->value * m.value, result->error * m.size + result->size * m.error, result->size * m.size};
    }
    return KL_OK;
}

static kl_status find_mean(reckoner *r, const kl_code *code, mean *result) {
    *result = (mean){0};
    if (!code) return kl_failure(r->context);
    if (kl_cooperation_owner(r->network->cooperation, code) != KL_SEVERAL_COMPONENTS)
        return mean_of_law(r, code, result);
    if (code->op == KL_OP_SUM || code->op == KL_OP_NEGATE)
        return mean_of_sum(r, code->operands, code->count, code->op == KL_OP_SUM ? 1 : -1, result);
    if (code->op != KL_OP_IF || kl_code_is(code->operands[2], 0)) return mean_of_product(r, code, result);
    const kl_code *const *in = code->operands, *zero = kl_code_number(r->arena, code->span, 0);
    const kl_code *halves[] = {
        kl_code_if(r->arena, code->span, in[0], in[1], zero),
        kl_code_if(r->arena, code->span, kl_code_unary(r->arena, code->span, KL_OP_NOT, in[0]), in[2], zero)};
    return mean_of_sum(r, halves, 2, 1, result);
}

kl_status expect(network *n, const kl_code *code, mean *result) {
    reckoner r = {n, n->context, kl_arena_create(n->context), kl_store_create(n->context, 1), NULL, 0};
    r.users = r.arena && r.seen ? KL_ARRAY(r.arena, uint32_t, n->count) : NULL;
    kl_status status = r.users ? find_mean(&r, code, result) : kl_failure(n->context);
    kl_store_destroy(r.seen);
    kl_arena_destroy(r.arena);
    return status;
}

bool are_independent(network *n, const kl_code *const *pieces, size_t count) {
    reckoner r = {.network = n, .users = KL_ARRAY(n->arena, uint32_t, n->count)};
    return r.users && !shared_station(&r, pieces, count, false);
}
