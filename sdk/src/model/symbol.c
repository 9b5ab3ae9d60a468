/* Symbols and scopes. */
#include <klein/source.h>
#include <klein/symbol.h>

#include <inttypes.h>
#include <string.h>

enum { ITEM_LIMIT = 1 << 24 };

kl_symbol *kl_symbol_create(kl_arena *arena, kl_symbol_kind kind, kl_span span) {
    kl_symbol *symbol = KL_NEW(arena, kl_symbol);
    if (symbol) *symbol = (kl_symbol){.kind = kind, .span = span};
    return symbol;
}

kl_symbol *kl_symbol_value(kl_arena *arena, const kl_code *code) {
    kl_symbol *symbol = code ? kl_symbol_create(arena, KL_SYMBOL_VALUE, code->span) : NULL;
    if (symbol) symbol->code = code, symbol->type = code->type;
    return symbol;
}

kl_symbol *kl_symbol_event(kl_arena *arena, kl_span span, uint32_t label) {
    kl_symbol *symbol = kl_symbol_value(arena, kl_code_fires(arena, span, &label, 1));
    if (symbol) symbol->kind = KL_SYMBOL_EVENT;
    return symbol;
}

kl_symbol *kl_symbol_scope(kl_arena *arena, kl_symbol *parent) {
    kl_symbol *scope = kl_symbol_create(arena, KL_SYMBOL_SCOPE, KL_NOWHERE);
    if (scope) scope->parent = parent;
    return scope;
}

kl_symbol *kl_symbol_pending(kl_arena *arena, kl_span span, kl_symbol *(*resolve)(void *data), void *data) {
    kl_symbol *symbol = data ? kl_symbol_create(arena, KL_SYMBOL_PENDING, span) : NULL;
    if (symbol) symbol->resolve = resolve, symbol->data = data;
    return symbol;
}

kl_symbol *kl_symbol_force(kl_context *context, kl_symbol *symbol) {
    if (!symbol || symbol->kind != KL_SYMBOL_PENDING) return symbol;
    kl_symbol *(*resolve)(void *) = symbol->resolve;
    kl_span span = symbol->span;
    if (!resolve) {
        kl_fail(context, span, "`%.*s` is defined in terms of itself", KL_QUOTE(span));
        return NULL;
    }
    symbol->resolve = NULL;
    const kl_symbol *found = resolve(symbol->data);
    symbol->resolve = resolve;
    if (!found) return NULL;
    *symbol = *found;
    symbol->span = span;
    return symbol;
}

static bool fail_taken(kl_context *context, const kl_symbol *earlier, const kl_symbol *later, const char *what) {
    if (kl_fault_status(context) != KL_OK) return false;
    kl_fail(context, later->span, "%s is declared twice", what);
    if (!earlier->span.source) return false;
    kl_location first = kl_span_locate(earlier->span);
    if (earlier->span.source == later->span.source && earlier->span.offset == later->span.offset)
        kl_fault_append(context, "; in a loop, give it an index that differs in each turn");
    else kl_fault_append(context, "; the other is at %s:%zu:%zu", first.name, first.line, first.column);
    return false;
}

bool kl_symbol_define(kl_arena *arena, kl_symbol *scope, kl_space space, const char *name, kl_symbol *symbol) {
    if (!scope || !name || !symbol) return false;
    const kl_symbol *earlier = kl_symbol_member(scope, space, name);
    if (earlier) return fail_taken(kl_arena_context(arena), earlier, symbol, kl_arena_format(arena, "`%s`", name));
    if (!scope->members[space]) scope->members[space] = KL_NEW(arena, kl_map);
    return scope->members[space] && kl_map_put(arena, scope->members[space], name, symbol);
}

/* The room in front doubles as that behind does, so that falling indices cost no more than rising ones. */
static bool extend_front(kl_arena *arena, kl_symbol *array, size_t shift) {
    if (shift > array->room_before) {
        size_t room = shift + array->count;
        kl_symbol **block = KL_ARRAY(arena, kl_symbol *, room + array->capacity);
        if (!block) return false;
        array->items = memcpy(block + room, array->items, array->count * sizeof(kl_symbol *));
        array->room_before = (uint32_t)room;
    }
    array->items -= shift;
    array->room_before -= (uint32_t)shift;
    array->capacity += shift;
    array->first -= (int64_t)shift;
    return true;
}

bool kl_symbol_put(kl_arena *arena, kl_symbol *array, int64_t index, kl_symbol *item) {
    if (!array || !item) return false;
    const kl_symbol *earlier = kl_symbol_item(array, index);
    if (earlier)
        return fail_taken(kl_arena_context(arena), earlier, item, kl_arena_format(arena, "the index %" PRId64, index));
    if (array->count == 0) array->first = index;
    size_t shift = index < array->first ? (size_t)(array->first - index) : 0;
    size_t at = shift ? 0 : (size_t)(index - array->first), count = at < array->count ? array->count + shift : at + 1;
    if (count > ITEM_LIMIT) {
        kl_fail(kl_arena_context(arena), item->span, "the indices of one name may span at most %d", ITEM_LIMIT);
        return false;
    }
    if (shift && !extend_front(arena, array, shift)) return false;
    if (count > array->capacity) array->room_before = 0;
    if (!kl_arena_reserve(arena, &array->items, &array->capacity, count, sizeof(kl_symbol *))) return false;
    array->items[at] = item;
    array->count = count;
    array->code = NULL;
    return true;
}

kl_symbol *kl_symbol_member(const kl_symbol *scope, kl_space space, const char *name) {
    return scope->members[space] ? kl_map_get(scope->members[space], name) : NULL;
}

kl_symbol *kl_symbol_find(const kl_symbol *scope, kl_space space, const char *name) {
    kl_symbol *found = NULL;
    for (; scope && !found; scope = scope->parent) found = kl_symbol_member(scope, space, name);
    return found;
}

kl_symbol *kl_symbol_item(const kl_symbol *array, int64_t index) {
    return index >= array->first && (size_t)(index - array->first) < array->count ? array->items[index - array->first]
                                                                                  : NULL;
}

void kl_symbol_offer(const kl_symbol *scope, kl_space space, kl_spelling *spelling) {
    const kl_map *members = scope->members[space];
    for (size_t i = 0; members && i < members->count; i++) kl_spelling_offer(spelling, members->items[i].name);
}
