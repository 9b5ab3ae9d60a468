/* Synchronises actions. The rates for apparent rates and passive weights are those of Hillston, "A Compositional
 * Approach to Performance Modelling", 1996, section 3.3. */
#include <klein/delay.h>
#include <klein/process.h>

#include <string.h>

static const kl_code *both(kl_arena *arena, kl_span span, kl_op op, const kl_code *a, const kl_code *b) {
    return a && b ? kl_code_binary(arena, span, op, a, b) : a ? a : b;
}

const kl_code *kl_action_probability(kl_arena *arena, const kl_action *action, size_t index) {
    const kl_case *item = action->cases.items[index];
    if (item->probability || action->cases.count == 1) return item->probability;
    const kl_code *rest = kl_code_number(arena, item->span, 1);
    for (size_t i = 0; i < action->cases.count; i++)
        if (i != index)
            rest = kl_code_binary(arena, item->span, KL_OP_SUM, rest,
                                  kl_code_unary(arena, item->span, KL_OP_NEGATE, action->cases.items[i]->probability));
    return rest;
}

kl_action *kl_action_merge(kl_arena *arena, const kl_action *first, const kl_action *second) {
    kl_action *merged = first && second ? kl_arena_copy(arena, first, 1, sizeof *first) : NULL;
    if (!merged) return NULL;
    merged->enabled = both(arena, first->span, KL_OP_AND, first->enabled, second->enabled);
    merged->rate = NULL;
    memset(&merged->cases, 0, sizeof merged->cases);
    memset(&merged->properties, 0, sizeof merged->properties);
    for (size_t i = 0; i < first->cases.count; i++)
        for (size_t k = 0; k < second->cases.count; k++) {
            const kl_case *a = first->cases.items[i], *b = second->cases.items[k];
            kl_case *item = kl_action_add_case(arena, merged, a->span);
            if (!item) return NULL;
            *item =
                (kl_case){.name = a->name ? a->name : b->name,
                          .span = a->span,
                          .probability = both(arena, a->span, KL_OP_MULTIPLY, kl_action_probability(arena, first, i),
                                              kl_action_probability(arena, second, k)),
                          .effect = both(arena, a->span, KL_OP_BLOCK, a->effect, b->effect),
                          .labels = a->labels};
            for (size_t l = 0; l < b->labels.count; l++) kl_case_add_label(arena, item, b->labels.items[l]);
        }
    return kl_fault_status(kl_arena_context(arena)) == KL_OK ? merged : NULL;
}

kl_offer *kl_process_offer(kl_arena *arena, kl_process *process, const char *name) {
    kl_offer *offer = name ? kl_map_get(&process->offers, name) : NULL;
    if (offer || !(offer = KL_NEW(arena, kl_offer))) return offer;
    offer->name = name;
    return kl_map_put(arena, &process->offers, name, offer) ? offer : NULL;
}

static bool is_passive(const kl_action *action) { return action->delay->slot == KL_PASSIVE; }

/* Its rate, or its weight. */
static const kl_code *pace_of(kl_arena *arena, const kl_action *action) {
    if (!is_passive(action)) return action->delay->operands[0];
    return action->weight ? action->weight : kl_code_number(arena, action->span, 1);
}

bool kl_process_add(kl_arena *arena, kl_process *process, const char *name, kl_move move) {
    kl_offer *offer = move.action && move.action->delay ? kl_process_offer(arena, process, name) : NULL;
    if (!offer) return false;
    const kl_action *action = move.action;
    const kl_code *pace = pace_of(arena, action);
    if (action->enabled)
        pace = kl_code_if(arena, action->span, action->enabled, pace, kl_code_number(arena, action->span, 0));
    kl_codes *terms = is_passive(action) ? &offer->weights : &offer->rates;
    return pace && KL_APPEND(arena, offer->moves, move) && KL_APPEND(arena, *terms, pace);
}

static const kl_code *times(kl_arena *arena, kl_span span, const kl_code *a, const kl_code *b) {
    if (a && b && (kl_code_is(a, 1) || kl_code_is(b, 1))) return kl_code_is(a, 1) ? b : a;
    return kl_code_binary(arena, span, KL_OP_MULTIPLY, a, b);
}

/* a / max(b, c), or 0 where all are 0. */
static const kl_code *over_greater(kl_arena *arena, kl_span span, const kl_code *a, const kl_code *b,
                                   const kl_code *c) {
    const kl_code *greater[] = {b, c, kl_code_real(arena, span, 1e-300)};
    return kl_code_binary(arena, span, KL_OP_DIVIDE, a, kl_code_apply(arena, span, KL_OP_MAX, 3, greater));
}

static const kl_code *slowest_each(kl_arena *arena, kl_span span, const kl_code *const rates[2],
                                   const kl_code *const apparent[2]) {
    return times(arena, span, rates[0], over_greater(arena, span, rates[1], apparent[0], apparent[1]));
}

static const kl_code *slowest_all(kl_arena *arena, kl_span span, const kl_code *const apparent[2]) {
    return kl_code_apply(arena, span, KL_OP_MIN, 2, apparent);
}

static const kl_code *product_all(kl_arena *arena, kl_span span, const kl_code *const apparent[2]) {
    return times(arena, span, apparent[0], apparent[1]);
}

static const kl_code *product_each(kl_arena *arena, kl_span span, const kl_code *const rates[2],
                                   const kl_code *const apparent[2]) {
    (void)apparent;
    return product_all(arena, span, rates);
}

const kl_rate_rule *kl_rate_rule_slowest(void) {
    static const kl_rate_rule rule = {slowest_each, slowest_all};
    return &rule;
}

const kl_rate_rule *kl_rate_rule_product(void) {
    static const kl_rate_rule rule = {product_each, product_all};
    return &rule;
}

typedef struct {
    kl_arena *arena;
    kl_span span;
    const kl_rate_rule *rule;
    const kl_offer *sides[2];
    const kl_code *rate[2], *weight[2]; /* NULL where a side has no such move */
} meeting;

static const kl_code *sum_of(const meeting *m, const kl_codes *terms) {
    if (terms->count <= 1) return terms->count ? terms->items[0] : NULL;
    return kl_code_apply(m->arena, m->span, KL_OP_SUM, terms->count, terms->items);
}

static const kl_code *pair_pace(const meeting *m, const kl_action *const actions[2]) {
    const kl_code *paces[] = {pace_of(m->arena, actions[0]), pace_of(m->arena, actions[1])};
    bool passive[] = {is_passive(actions[0]), is_passive(actions[1])};
    bool alone = m->sides[0]->moves.count == 1 && m->sides[1]->moves.count == 1;
    if (passive[0] == passive[1]) {
        const kl_rate_rule *rule = passive[0] ? kl_rate_rule_slowest() : m->rule;
        return alone ? rule->all(m->arena, m->span, paces)
                     : rule->each(m->arena, m->span, paces, passive[0] ? m->weight : m->rate);
    }
    int led = passive[1];
    if (m->sides[led]->moves.count == 1 && paces[led]->op == KL_OP_NUMBER && paces[led]->number > 0)
        return paces[1 - led];
    return times(m->arena, m->span, paces[1 - led],
                 over_greater(m->arena, m->span, paces[led], m->weight[led], kl_code_number(m->arena, m->span, 0)));
}

static bool pair_up(const meeting *m, kl_move left, kl_move right, kl_offer *joint) {
    kl_arena *arena = m->arena;
    const kl_action *actions[] = {left.action, right.action};
    kl_action *merged = kl_action_merge(arena, left.action, right.action);
    const kl_code *pace = pair_pace(m, actions);
    if (!merged || !pace) return false;
    if (left.message && right.message) {
        kl_fail(kl_arena_context(arena), right.action->span, "two partners would both pass a value on `%s`",
                joint->name);
        return false;
    }
    if (is_passive(left.action) && !is_passive(right.action)) /* so that solvers can tell which party leads */
        merged->enabled = both(arena, m->span, KL_OP_AND, right.action->enabled, left.action->enabled);
    for (int side = 0; side < 2; side++)
        if (!is_passive(actions[side]) && m->weight[side])
            merged->enabled = both(arena, m->span, KL_OP_AND, merged->enabled,
                                   kl_code_unary(arena, m->span, KL_OP_NOT, m->weight[side]));
    bool passive = is_passive(left.action) && is_passive(right.action);
    if (is_passive(left.action) && !passive) merged->span = right.action->span;
    merged->weight = passive ? pace : NULL;
    merged->delay = kl_code_delay(arena, merged->span, passive ? KL_PASSIVE : KL_EXPONENTIAL, &pace);
    return merged->delay &&
           KL_APPEND(arena, joint->moves, (kl_move){merged, left.message ? left.message : right.message});
}

static const kl_code *if_any(const meeting *m, const kl_code *weight, const kl_code *then, const kl_code *otherwise) {
    const kl_code *zero = kl_code_number(m->arena, m->span, 0);
    if (!weight || (!then && !otherwise)) return otherwise;
    return kl_code_if(m->arena, m->span, weight, then ? then : zero, otherwise ? otherwise : zero);
}

static kl_offer *meet(meeting *m) {
    kl_arena *arena = m->arena;
    const kl_offer *left = m->sides[0], *right = m->sides[1];
    kl_offer *joint = KL_NEW(arena, kl_offer);
    if (!joint) return NULL;
    joint->name = left->name;
    if ((double)left->moves.count * (double)right->moves.count > KL_MOVE_LIMIT) {
        kl_fail(kl_arena_context(arena), m->span,
                "the parties to `%s` can move together in more ways than the limit of %d", left->name, KL_MOVE_LIMIT);
        return NULL;
    }
    for (int side = 0; side < 2; side++) {
        m->rate[side] = sum_of(m, &m->sides[side]->rates);
        m->weight[side] = sum_of(m, &m->sides[side]->weights);
    }
    for (size_t i = 0; i < left->moves.count; i++) {
        if (kl_poll(kl_arena_context(arena), "synchronising `%s`", left->name) != KL_OK) return NULL;
        for (size_t k = 0; k < right->moves.count; k++)
            if (!pair_up(m, left->moves.items[i], right->moves.items[k], joint)) return NULL;
    }
    if (joint->moves.count == 0) return joint;
    const kl_code *active = m->rate[0] && m->rate[1] ? m->rule->all(arena, m->span, m->rate) : NULL;
    const kl_code *rate =
        if_any(m, m->weight[0], if_any(m, m->weight[1], NULL, m->rate[1]), if_any(m, m->weight[1], m->rate[0], active));
    const kl_code *weight = m->weight[0] && m->weight[1] ? slowest_all(arena, m->span, m->weight) : NULL;
    bool kept =
        (!rate || KL_APPEND(arena, joint->rates, rate)) && (!weight || KL_APPEND(arena, joint->weights, weight));
    return kept && kl_fault_status(kl_arena_context(arena)) == KL_OK ? joint : NULL;
}

static bool absorb(kl_arena *arena, kl_offer *into, const kl_offer *from) {
    bool done = into != NULL;
    for (size_t i = 0; done && i < from->moves.count; i++) done = KL_APPEND(arena, into->moves, from->moves.items[i]);
    for (size_t i = 0; done && i < from->rates.count; i++) done = KL_APPEND(arena, into->rates, from->rates.items[i]);
    for (size_t i = 0; done && i < from->weights.count; i++)
        done = KL_APPEND(arena, into->weights, from->weights.items[i]);
    return done;
}

bool kl_process_cooperate(kl_arena *arena, kl_span span, kl_process *left, const kl_process *right,
                          const kl_map *shared, const kl_rate_rule *rule) {
    static const kl_offer nothing = {0};
    for (size_t i = 0; i < shared->count; i++) {
        const char *name = shared->items[i].name;
        const kl_offer *other = kl_map_get(&right->offers, name);
        meeting m = {arena, span, rule, {kl_process_offer(arena, left, name), other ? other : &nothing}, {0}, {0}};
        kl_offer *joint = m.sides[0] ? meet(&m) : NULL;
        if (!joint || !kl_map_put(arena, &left->offers, name, joint)) return false;
    }
    for (size_t i = 0; i < right->offers.count; i++) {
        const kl_map_entry *entry = &right->offers.items[i];
        if (!kl_map_get(shared, entry->name) &&
            !absorb(arena, kl_process_offer(arena, left, entry->name), entry->value))
            return false;
    }
    return true;
}

bool kl_process_rename(kl_arena *arena, kl_process *process, const kl_map *names) {
    kl_process renamed = {0};
    for (size_t i = 0; i < process->offers.count; i++) {
        const kl_map_entry *entry = &process->offers.items[i];
        const char *name = kl_map_get(names, entry->name);
        if (!absorb(arena, kl_process_offer(arena, &renamed, name ? name : entry->name), entry->value)) return false;
    }
    *process = renamed;
    return true;
}

bool kl_process_install(kl_model *model, const kl_process *process, const char *hidden) {
    kl_arena *arena = model->arena;
    for (size_t i = 0; i < process->offers.count; i++) {
        const kl_offer *offer = process->offers.items[i].value;
        const char *name = offer->name[0] ? offer->name : hidden;
        uint32_t label = kl_model_add_label(model);
        kl_span span = offer->moves.count ? offer->moves.items[0].action->span : KL_NOWHERE;
        if (!kl_symbol_define(arena, model->scope, KL_ACTIONS, name, kl_symbol_event(arena, span, label))) return false;
        for (size_t k = 0; k < offer->moves.count; k++) {
            const kl_action *move = offer->moves.items[k].action;
            kl_action *action = kl_model_add_action(model, name, move->span);
            if (!action) return false;
            *action = *move;
            if (offer->name[0] || !action->name) action->name = name;
            for (size_t c = 0; c < action->cases.count; c++)
                if (!kl_case_add_label(arena, action->cases.items[c], label)) return false;
        }
    }
    return true;
}
