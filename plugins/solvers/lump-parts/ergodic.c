/* The conditional product form assumes one recurrent class. It fails where a partner remembers the component's state
 * for ever. There is one class if the other components can be brought to a home state in turn, each by moves that
 * nothing can block and that disturb only those that are brought home later. */
#include "lumping.h"

#include <string.h>

enum { MOST_STATES = 1 << 14, ANCHOR_LIMIT = 64 };

/* In an automaton that is too large, the first half of the states that were expanded stand for all. */
static kl_status has_home(kl_arena *arena, const kl_automaton *a, const bool *moves, bool *has) {
    kl_context *context = kl_arena_context(arena);
    size_t inner = a->expanded < a->found ? a->expanded / 2 : a->expanded, anchor = 0;
    bool *ahead = KL_ARRAY(arena, bool, a->expanded), *behind = KL_ARRAY(arena, bool, a->expanded);
    if (!ahead || !behind) return kl_failure(context);
    for (int turn = 0; turn < ANCHOR_LIMIT && anchor < inner && !*has; turn++) {
        memset(ahead, 0, a->expanded);
        memset(behind, 0, a->expanded);
        ahead[anchor] = behind[anchor] = true;
        KL_TRY(kl_automaton_spread(context, a, moves, false, ahead));
        KL_TRY(kl_automaton_spread(context, a, moves, true, behind));
        *has = !memchr(behind, false, inner);
        for (anchor = inner - 1; anchor < inner && !(ahead[anchor] && !behind[anchor]);) anchor--;
    }
    return KL_OK;
}

static kl_status try_component(kl_arena *arena, kl_reduction *r, kl_automaton *a, bool *is_home) {
    const kl_cooperation *c = r->cooperation;
    uint32_t own = a->component->number;
    bool *moves = KL_ARRAY(arena, bool, a->component->moves.count);
    if (!moves) return kl_failure(kl_arena_context(arena));
    for (kl_joint_move **t = c->terms.items; t != KL_END(c->terms); t++)
        for (size_t i = 0; (*t)->roles.count <= 2 && !(*t)->coupling && i < (*t)->roles.count; i++) {
            kl_role role = (*t)->roles.items[i], other = (*t)->roles.items[(*t)->roles.count - 1 - i];
            kl_interval pace = {1, 1};
            if (role.component != own || moves[role.move] || (other.component != own && !is_home[other.component]))
                continue;
            if (other.component != own) KL_TRY(kl_reduction_pace(r, role, other.component, &pace));
            moves[role.move] = pace.lower > 0;
        }
    return has_home(arena, a, moves, &is_home[own]);
}

kl_status check_ergodic(kl_arena *arena, kl_reduction *r) {
    kl_context *context = kl_arena_context(arena);
    size_t count = r->cooperation->components.count;
    uint32_t own = r->automaton->component->number;
    bool *is_home = KL_ARRAY(arena, bool, count);
    kl_automaton **automata = KL_ARRAY(arena, kl_automaton *, count);
    if (!is_home || !automata) return kl_failure(context);
    for (bool has_gained = true; has_gained;) {
        has_gained = false;
        for (uint32_t i = 0; i < count; i++) {
            if (i == own || is_home[i]) continue;
            if (!automata[i] && !(automata[i] = kl_automaton_create(arena, r->cooperation, i)))
                return kl_failure(context);
            KL_TRY(kl_automaton_grow(automata[i], MOST_STATES));
            KL_TRY(try_component(arena, r, automata[i], is_home));
            has_gained |= is_home[i];
        }
    }
    for (uint32_t i = 0; i < count; i++)
        if (i != own && !is_home[i])
            return kl_decline(context, "`%s` may never forget how it started",
                              r->cooperation->components.items[i]->name);
    return KL_OK;
}
