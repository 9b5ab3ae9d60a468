/* What copies of one model have in common: their shared names, and their symmetry. */
#include "assembly.h"

typedef struct {
    kl_assembly *assembly;
    const bool *is_common; /* by slot */
    bool is_own;           /* set by note_use */
    kl_map seen;           /* the copies made, by the original's address; this record for none */
} pruner;

static void note_use(void *data, kl_use how, uint32_t index) {
    pruner *p = data;
    p->is_own |= how == KL_USE_LABEL || !p->is_common[index];
}

/* What is left of a symbol without all that belongs to one copy alone, or NULL. */
static kl_symbol *prune(pruner *p, kl_symbol *symbol) {
    kl_arena *arena = p->assembly->arena;
    if (!symbol || (symbol->kind != KL_SYMBOL_ARRAY && symbol->kind != KL_SYMBOL_SCOPE)) {
        p->is_own = !symbol || symbol->kind != KL_SYMBOL_VALUE;
        if (!p->is_own) kl_code_uses(symbol->code, note_use, p);
        return p->is_own ? NULL : symbol;
    }
    const char *key = kl_arena_format(arena, "%p", (void *)symbol);
    void *known = key ? kl_map_get(&p->seen, key) : p;
    if (known || !kl_map_put(arena, &p->seen, key, p)) return known == p ? NULL : known;
    kl_symbol *kept = kl_symbol_create(arena, symbol->kind, symbol->span), *inner;
    const kl_map *members = symbol->members[KL_VALUES];
    size_t count = 0;
    for (size_t i = 0; kept && i < symbol->count; i++)
        if ((inner = prune(p, symbol->items[i])))
            count += kl_symbol_put(arena, kept, symbol->first + (int64_t)i, inner);
    for (size_t i = 0; kept && members && i < members->count; i++)
        if ((inner = prune(p, members->items[i].value)))
            count += kl_symbol_define(arena, kept, KL_VALUES, members->items[i].name, inner);
    if (kept && count == symbol->count + (members ? members->count : 0)) kept->type = symbol->type;
    return count && kl_map_put(arena, &p->seen, key, kept) ? kept : NULL;
}

bool kl_assembly_name_commons(kl_assembly *a) {
    const kl_part *first = a->facet->parts.items[0];
    pruner p = {.assembly = a, .is_common = a->is_common};
    const kl_symbol *kept = prune(&p, first->scope);
    const kl_map *members = kept ? kept->members[KL_VALUES] : NULL;
    for (size_t i = 0; members && i < members->count; i++)
        if (!kl_symbol_member(a->model->scope, KL_VALUES, members->items[i].name))
            kl_symbol_define(a->arena, a->model->scope, KL_VALUES, members->items[i].name, members->items[i].value);
    a->model->scope->members[KL_TYPES] = first->scope->members[KL_TYPES];
    return kl_fault_status(a->context) == KL_OK;
}

static bool add_twin(const kl_assembly *a, kl_siblings *peers, const kl_part *part) {
    kl_member member = {0};
    for (size_t i = 0; i < part->model->variables.count; i++)
        if (a->users[part->slots[i]] == 1) (void)KL_APPEND(a->arena, member.slots, part->slots[i]);
    for (uint32_t i = 0; i < part->model->label_count; i++)
        (void)KL_APPEND(a->arena, member.labels, part->first_label + i);
    return peers && KL_APPEND(a->arena, peers->members, member);
}

const uint32_t *kl_assembly_twins(kl_assembly *a) {
    kl_part **parts = a->facet->parts.items;
    uint32_t *firsts = KL_ARRAY(a->arena, uint32_t, a->facet->parts.count);
    kl_siblings **peers = KL_ARRAY(a->arena, kl_siblings *, a->facet->parts.count);
    kl_map known = {0};
    for (uint32_t p = 0; firsts && peers && p < a->facet->parts.count; p++) {
        kl_buffer key = {.context = a->context};
        kl_buffer_print(&key, "%p", (const void *)parts[p]->model);
        for (size_t i = 0; i < parts[p]->model->variables.count; i++)
            if (a->users[parts[p]->slots[i]] > 1) kl_buffer_print(&key, " %zu:%u", i, parts[p]->slots[i]);
        const uint32_t *first = kl_map_get(&known, kl_buffer_text(&key));
        if (!first) kl_map_put(a->arena, &known, kl_arena_text(a->arena, kl_buffer_text(&key), key.length), firsts + p);
        kl_buffer_free(&key);
        uint32_t f = firsts[p] = first ? *first : p;
        parts[p]->reports = !first;
        if (first && !peers[f])
            add_twin(a, peers[f] = kl_model_add_siblings(a->model, parts[f]->array ? parts[f]->array : parts[f]->name),
                     parts[f]);
        if (first && !add_twin(a, peers[f], parts[p])) return NULL;
    }
    return kl_fault_status(a->context) == KL_OK ? firsts : NULL;
}
