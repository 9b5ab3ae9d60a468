/* Shares an active action's completions out among passive partners.
 *
 * An exponential action becomes one action for each partner, and one for the rest. Where its cases have constant
 * probabilities, each case does so. Any other action stays one, so that
 * it keeps its clock, and has cases instead. It is disabled while all its shares are blocked. A share that is blocked
 * at a timed completion changes nothing, and at an instant the others divide its probability. */
#include "sync.h"

#include <klein/delay.h>
#include <klein/source.h>

#include <string.h>

static const double SLACK = 1e-9;

typedef struct {
    const composer *composer;
    kl_arena *arena;
    const kl_action *active;
    kl_span span;
} site;

static const kl_code *number(const site *at, double value) { return kl_code_real(at->arena, at->span, value); }

/* NULL stands for 1. */
static const kl_code *times(const site *at, const kl_code *a, const kl_code *b) {
    if (!a || !b) return a ? a : b;
    return kl_code_is(a, 1) ? b : kl_code_is(b, 1) ? a : kl_code_binary(at->arena, at->span, KL_OP_MULTIPLY, a, b);
}

static const kl_code *gather(const site *at, kl_op op, const kl_codes *terms) {
    return terms->count == 1 ? terms->items[0] : kl_code_apply(at->arena, at->span, op, terms->count, terms->items);
}

static const kl_code *unless_zero(const site *at, const kl_code *part, const kl_code *whole) {
    return kl_code_if(at->arena, at->span, whole, kl_code_binary(at->arena, at->span, KL_OP_DIVIDE, part, whole),
                      number(at, 0));
}

static const kl_code *weight_of(const site *at, const kl_action *partner) {
    const kl_code *weight = partner->weight ? partner->weight : number(at, 1);
    return partner->enabled ? kl_code_if(at->arena, at->span, partner->enabled, weight, number(at, 0)) : weight;
}

/* That of all partners that are enabled. The share is blocked where it is 0. */
static const kl_code *total_weight(const site *at, const share *s) {
    kl_codes terms = {0};
    for (size_t i = 0; i < s->partners.count; i++)
        (void)KL_APPEND(at->arena, terms, weight_of(at, s->partners.items[i]));
    return gather(at, KL_OP_SUM, &terms);
}

static bool takes(const share *s, const kl_case *item) {
    return s->probability > 0 && kl_labels_meet(s->event->labels, &item->labels);
}

static double rest_of(const site *at, const kl_case *item, const share *const *shares, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        if (takes(shares[i], item) && (sum += shares[i]->probability) > 1 + SLACK)
            kl_fail(at->composer->context, shares[i]->span,
                    "with this one, the routes from `%s` have probabilities that add up to %s, which is above 1",
                    at->active->name, kl_number_rounded(sum, 12).text);
    return 1 - sum > 1e-14 ? 1 - sum : 0;
}

static bool add_at_rate(const site *at, kl_action *action, const kl_code *factor, actions *made) {
    const kl_code *rate = times(at, at->active->rate, factor);
    if (!action || !factor) return false;
    action->delay = kl_code_delay(at->arena, at->active->delay->span, KL_EXPONENTIAL, &rate);
    action->rate = action->speed = action->policy = action->interrupt = NULL;
    memset(&action->properties, 0, sizeof action->properties);
    return action->delay && KL_APPEND(at->arena, *made, action);
}

static bool split_rate(const site *at, const share *const *shares, size_t count, actions *made) {
    const kl_case *any = at->active->cases.items[0];
    double rest = rest_of(at, any, shares, count);
    for (size_t i = 0; i < count; i++) {
        const kl_code *total = total_weight(at, shares[i]);
        for (size_t k = 0; takes(shares[i], any) && k < shares[i]->partners.count; k++) {
            const kl_action *partner = shares[i]->partners.items[k];
            const kl_code *factor = number(at, shares[i]->probability);
            kl_action *merged = kl_action_merge(at->arena, at->active, partner);
            if (partner->weight || shares[i]->partners.count > 1)
                factor = times(at, factor, unless_zero(at, partner->weight ? partner->weight : number(at, 1), total));
            if (merged) merged->name = kl_arena_format(at->arena, "%s -> %s", at->active->name, partner->name);
            if (!add_at_rate(at, merged, factor, made)) return false;
        }
    }
    return rest == 0 ||
           add_at_rate(at, kl_arena_copy(at->arena, at->active, 1, sizeof *at->active), number(at, rest), made);
}

/* Adds the cases in which one of the active action's goes with a partner, or alone. */
static void add_cases(const site *at, kl_action *to, const kl_case *item, const kl_action *partner,
                      const kl_code *chance) {
    kl_case *only = kl_arena_copy(at->arena, item, 1, sizeof *item);
    if (!only) return;
    only->probability = chance;
    kl_action one = {.span = at->span, .cases = {&only, 1, 1}};
    const kl_action *merged = partner ? kl_action_merge(at->arena, &one, partner) : &one;
    for (size_t i = 0; merged && i < merged->cases.count; i++)
        (void)KL_APPEND(at->arena, to->cases, merged->cases.items[i]);
}

static bool split_cases(const site *at, const share *const *shares, size_t count, actions *made) {
    kl_arena *arena = at->arena;
    kl_action *action = kl_arena_copy(arena, at->active, 1, sizeof *action);
    kl_codes open = {0}, blocked = {0};
    if (!action) return false;
    memset(&action->cases, 0, sizeof action->cases);
    for (size_t c = 0; c < at->active->cases.count; c++) {
        const kl_case *item = at->active->cases.items[c];
        const kl_code *own = kl_action_probability(arena, at->active, c);
        double rest = rest_of(at, item, shares, count);
        if (rest > 0 && KL_APPEND(arena, open, times(at, own, number(at, rest))))
            add_cases(at, action, item, NULL, open.items[open.count - 1]);
        for (size_t i = 0; i < count; i++) {
            if (!takes(shares[i], item)) continue;
            const kl_code *total = total_weight(at, shares[i]),
                          *chance = times(at, own, number(at, shares[i]->probability));
            (void)KL_APPEND(arena, open, kl_code_if(arena, at->span, total, chance, number(at, 0)));
            (void)KL_APPEND(arena, blocked, kl_code_if(arena, at->span, total, number(at, 0), chance));
            for (size_t k = 0; k < shares[i]->partners.count; k++) {
                const kl_action *partner = shares[i]->partners.items[k];
                const kl_code *weight = weight_of(at, partner);
                size_t first = action->cases.count;
                add_cases(at, action, item, partner, times(at, chance, unless_zero(at, weight, total)));

                /* A partner's own probabilities are read only where it is enabled. */
                for (kl_case **added = action->cases.items + first; added < action->cases.items + action->cases.count;
                     added++)
                    (*added)->probability = kl_code_if(arena, at->span, weight, (*added)->probability, number(at, 0));
            }
        }
    }
    const kl_code *can_go = gather(at, KL_OP_SUM, &open);
    action->enabled =
        kl_code_binary(arena, at->span, KL_OP_AND, action->enabled ? action->enabled : number(at, 1), can_go);
    for (size_t i = 0; !action->delay && i < action->cases.count; i++)
        action->cases.items[i]->probability = unless_zero(at, action->cases.items[i]->probability, can_go);
    kl_case *nothing =
        action->delay && open.count > 1 && blocked.count ? kl_action_add_case(arena, action, at->span) : NULL;
    if (nothing)
        *nothing = (kl_case){.name = "blocked", .span = at->span, .probability = gather(at, KL_OP_SUM, &blocked)};
    return KL_APPEND(arena, *made, action);
}

/* Each case of an exponential action is an action of its own, at its share of the rate. */
static bool split_each_case(const site *at, const share *const *shares, size_t count, actions *made) {
    for (size_t i = 0; i < at->active->cases.count; i++) {
        kl_action *one = kl_arena_copy(at->arena, at->active, 1, sizeof *one);
        kl_case *only = kl_arena_copy(at->arena, at->active->cases.items[i], 1, sizeof *only);
        if (!one || !only) return false;
        only->probability = NULL;
        memset(&one->cases, 0, sizeof one->cases);
        one->rate = times(at, one->rate, kl_action_probability(at->arena, at->active, i));
        if (!one->rate || !KL_APPEND(at->arena, one->cases, only) ||
            !split_rate(&(site){at->composer, at->arena, one, at->span}, shares, count, made))
            return false;
    }
    return true;
}

bool share_out(const composer *c, const kl_action *active, const share *const *shares, size_t count, actions *made) {
    site at = {c, c->arena, active, active->span};
    bool splits = active->rate != NULL;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < shares[i]->partners.count; k++)
            if (!check_writes(c, shares[i]->span, active, shares[i]->partners.items[k])) return false;
        for (size_t k = 1; k < active->cases.count; k++)
            splits = splits && takes(shares[i], active->cases.items[k]) == takes(shares[i], active->cases.items[0]);
    }
    bool is_fixed =
        active->rate != NULL; /* probabilities that read the state are checked only while they stay together */
    for (size_t k = 0; k < active->cases.count; k++)
        is_fixed &= !active->cases.items[k]->probability || active->cases.items[k]->probability->op == KL_OP_NUMBER;
    return (splits     ? split_rate
            : is_fixed ? split_each_case
                       : split_cases)(&at, shares, count, made) &&
           kl_fault_status(c->context) == KL_OK;
}
