/* Defines names that have indices. An array that is made here has its home scope as its `data`. */
#include <klein/declaration.h>

#include <inttypes.h>

/* Where a symbol goes: into an array, itself perhaps in an array, or else into the home scope. */
typedef struct {
    kl_symbol *array;
    int64_t index;
} berth;

static bool put(kl_arena *arena, const kl_declaration *d, berth at, kl_symbol *symbol) {
    return at.array ? kl_symbol_put(arena, at.array, at.index, symbol)
                    : kl_symbol_define(arena, d->home, d->space, d->named->name, symbol);
}

static kl_symbol *find_array(kl_arena *arena, const kl_declaration *d, berth at) {
    kl_symbol *array =
        at.array ? kl_symbol_item(at.array, at.index) : kl_symbol_member(d->home, d->space, d->named->name);
    if (array && array->kind == KL_SYMBOL_ARRAY && array->data == d->home) return array;
    array = kl_symbol_create(arena, KL_SYMBOL_ARRAY, d->named->span);
    if (array) array->data = d->home;
    return put(arena, d, at, array) ? array : NULL;
}

const char *kl_declaration_define(kl_translator *translator, const kl_declaration *declaration, kl_symbol *symbol) {
    kl_arena *arena = translator->arena;
    berth at = {NULL, 0};
    const char *name = kl_arena_format(arena, "%s%s", declaration->prefix, declaration->named->name);
    for (size_t i = 0; name && i < declaration->indices->count; i++) {
        if (symbol && !(at.array = find_array(arena, declaration, at))) return NULL;
        if (!kl_translate_whole(translator, declaration->scope, declaration->indices->items[i], &at.index)) return NULL;
        name = kl_arena_format(arena, "%s[%" PRId64 "]", name, at.index);
    }
    return name && (!symbol || put(arena, declaration, at, symbol)) ? name : NULL;
}
