/* Declares that uses of one macro, on the same fusion places and with the same settings, can change places. */
#include "san.h"

#include <klein/symmetry.h>

static void add_slot(kl_arena *arena, const kl_code *code, kl_member *member) {
    if (code->op == KL_OP_VARIABLE) (void)KL_APPEND(arena, member->slots, code->slot);
}

/* Adds the variables or the labels that a symbol holds. */
static void add_points(kl_arena *arena, const kl_symbol *symbol, kl_member *member) {
    if (!symbol) return;
    if (symbol->kind == KL_SYMBOL_VALUE) add_slot(arena, symbol->code, member);
    if (symbol->kind == KL_SYMBOL_EVENT) (void)KL_APPEND(arena, member->labels, symbol->code->labels->items[0]);
    for (size_t i = 0; i < symbol->count; i++) add_points(arena, symbol->items[i], member);
    const kl_map *members = symbol->members[symbol->kind == KL_SYMBOL_EVENT ? KL_ACTIONS : KL_VALUES];
    for (size_t i = 0; members && i < members->count; i++) add_points(arena, members->items[i].value, member);
}

static void add_own_points(kl_arena *arena, const unit *in, kl_member *member) {
    for (size_t i = 0; i < in->items->count; i++) {
        const item *it = in->items->items[i];
        int kind = it->syntax->kind;
        if (kind == SAN_USE) add_own_points(arena, it->inside, member);
        if (kind == SAN_PLACE || kind == SAN_ACTIVITY || kind == KL_SYNTAX_OBSERVER)
            add_points(arena, it->symbol, member);
    }
}

/* A text that uses share if they may be twins. */
static const char *likeness(kl_arena *arena, const item *use) {
    const kl_map *names = use->inside->scope->members[KL_VALUES];
    kl_buffer key = {.context = kl_arena_context(arena)};
    kl_member fused = {0};
    kl_buffer_print(&key, "%s", use->syntax->items[1]->name);
    for (size_t i = 0; i < use->syntax->items[2]->count; i++) add_points(arena, names->items[i].value, &fused);
    for (size_t i = 0; i < fused.slots.count; i++) kl_buffer_print(&key, " %u", fused.slots.items[i]);
    for (size_t i = 0; i < use->inside->items->count; i++) {
        const item *it = use->inside->items->items[i];
        if (it->syntax->kind == KL_SYNTAX_PARAMETER && it->symbol->kind == KL_SYMBOL_VALUE)
            kl_buffer_print(&key, " %a", it->symbol->code->number);
    }
    const char *kept = kl_arena_text(arena, kl_buffer_text(&key), key.length);
    kl_buffer_free(&key);
    return kept;
}

bool san_declare_twins(reader *r, const unit *in) {
    kl_map alike = {0}; /* of item_list */
    for (size_t i = 0; i < in->items->count; i++) {
        item *it = in->items->items[i];
        if (it->syntax->kind != SAN_USE) continue;
        const char *key = san_declare_twins(r, it->inside) ? likeness(r->arena, it) : NULL;
        item_list *uses = key ? kl_map_get(&alike, key) : NULL;
        if (!key || (!uses && (!(uses = KL_NEW(r->arena, item_list)) || !kl_map_put(r->arena, &alike, key, uses))) ||
            !KL_APPEND(r->arena, *uses, it))
            return false;
    }
    for (size_t k = 0; k < alike.count; k++) {
        const item_list *uses = alike.items[k].value;
        const char *name = kl_arena_format(r->arena, "%s%s", in->prefix, uses->items[0]->syntax->name);
        kl_siblings *peers = uses->count > 1 ? kl_model_add_siblings(r->model, name) : NULL;
        for (size_t i = 0; peers && i < uses->count; i++) {
            kl_member member = {0};
            add_own_points(r->arena, uses->items[i]->inside, &member);
            (void)KL_APPEND(r->arena, peers->members, member);
        }
    }
    return kl_fault_status(r->context) == KL_OK;
}
