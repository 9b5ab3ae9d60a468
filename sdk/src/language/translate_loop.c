/* Unrolls loops. One that is sure to pass the limit is refused before its first turn. */
#include "translate.h"

#include <string.h>

static bool read_bounds(kl_translator *translator, kl_symbol *scope, const kl_syntax *over, int64_t *lower,
                        int64_t *upper) {
    const kl_syntax *range = over->items[0];
    return kl_translate_whole(translator, scope, range->items[0], lower) &&
           kl_translate_whole(translator, scope, range->items[1], upper);
}

bool kl_translate_loop(kl_translator *translator, kl_symbol *scope, const kl_syntax *over,
                       bool (*turn)(void *data, kl_symbol *scope), void *data) {
    kl_arena *arena = translator->arena;
    int64_t lower, upper;
    if (!read_bounds(translator, scope, over, &lower, &upper) ||
        !kl_translator_foresee(translator, (double)(upper - lower + 1), over->span))
        return false;
    for (int64_t i = lower; i <= upper; i++) {
        if (!kl_translator_expand(translator, over->span)) return false;
        kl_symbol *inner = kl_symbol_scope(arena, scope),
                  *value = kl_symbol_value(arena, kl_code_number(arena, over->span, (double)i));
        if (!kl_symbol_define(arena, inner, KL_VALUES, over->name, value) || !turn(data, inner)) return false;
    }
    return true;
}

/* What is deeper than `levels` is taken to. */
static bool may_mention(const kl_syntax *syntax, const char *name, unsigned levels) {
    bool may = levels == 0 || (syntax->name && strcmp(syntax->name, name) == 0);
    for (size_t i = 0; !may && i < syntax->count; i++) may = may_mention(syntax->items[i], name, levels - 1);
    return may;
}

enum { MOST_FORESEEN = 32, LEVELS_SEARCHED = 16 };

bool kl_translator_foresee_loops(kl_translator *translator, kl_symbol *scope, const kl_syntax *const *overs,
                                 size_t count) {
    double turns = 1;
    for (size_t i = 0; count > 1 && i < count && i < MOST_FORESEEN && turns > 0; i++) {
        if (!overs[i] || overs[i]->kind != KL_SYNTAX_OVER) break;
        for (size_t outer = 0; outer < i; outer++)
            if (overs[outer]->name && may_mention(overs[i]->items[0], overs[outer]->name, LEVELS_SEARCHED)) return true;
        int64_t lower, upper;
        if (!read_bounds(translator, scope, overs[i], &lower, &upper)) return false;
        turns *= (double)(upper - lower + 1);
        if (!kl_translator_foresee(translator, turns, overs[i]->span)) return false;
    }
    return true;
}

bool kl_translate_for(kl_translator *translator, kl_symbol *scope, const kl_syntax *loop,
                      bool (*turn)(void *data, kl_symbol *scope), void *data) {
    const kl_syntax *overs[MOST_FORESEEN] = {0};
    size_t count = 0;
    for (const kl_syntax *inner = loop; inner->kind == KL_SYNTAX_FOR && count < MOST_FORESEEN;) {
        overs[count++] = inner->items[0];
        inner = inner->items[1];
        if (inner->kind == KL_SYNTAX_BLOCK && inner->count == 1) inner = inner->items[0];
    }
    return kl_translator_foresee_loops(translator, scope, overs, count) &&
           kl_translate_loop(translator, scope, loop->items[0], turn, data);
}
