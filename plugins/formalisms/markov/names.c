/* The names of states and labels, which may have indices, and what they mean in expressions. */
#include "text.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_INDICES = 32 };

static bool spell(reader *r, path *p) {
    p->name = p->syntax->name;
    for (size_t i = 0; p->name && i < p->syntax->count; i++)
        p->name = kl_arena_format(r->d->arena, "%s[%" PRId64 "]", p->name, p->indices[i]);
    return p->name != NULL;
}

static bool start_path(reader *r, const kl_syntax *syntax, path *p) {
    if (syntax->count > MOST_INDICES) {
        kl_fail(r->d->context, syntax->span, "a name may have at most %d indices", MOST_INDICES);
        return false;
    }
    *p = (path){.syntax = syntax, .indices = KL_ARRAY(r->d->arena, int64_t, syntax->count)};
    return p->indices != NULL;
}

bool path_read(reader *r, kl_symbol *scope, const kl_syntax *syntax, path *read) {
    if (!start_path(r, syntax, read)) return false;
    for (size_t i = 0; i < syntax->count; i++)
        if (!kl_translate_whole(r->translator, scope, syntax->items[i], &read->indices[i])) return false;
    return spell(r, read);
}

/* Puts a symbol into the model's scope, inside an array for each index. */
static bool define(reader *r, kl_space space, const path *p, kl_symbol *symbol) {
    kl_arena *arena = r->d->arena;
    kl_symbol *scope = r->d->model->scope, *array = NULL;
    if (!symbol) return false;
    symbol->span = p->syntax->span;
    for (size_t i = 0; i <= p->syntax->count; i++) {
        bool is_last = i == p->syntax->count;
        kl_symbol *next =
            i ? kl_symbol_item(array, p->indices[i - 1]) : kl_symbol_member(scope, space, p->syntax->name);
        if (is_last || !next || next->kind != KL_SYMBOL_ARRAY) {
            next = is_last ? symbol : kl_symbol_create(arena, KL_SYMBOL_ARRAY, p->syntax->span);
            if (!(i ? kl_symbol_put(arena, array, p->indices[i - 1], next)
                    : kl_symbol_define(arena, scope, space, p->syntax->name, next)))
                return false;
        }
        array = next;
    }
    return true;
}

static bool add_state(reader *r, path p) {
    diagram *d = r->d;
    p.indices = kl_arena_copy(d->arena, p.indices, p.syntax->count, sizeof *p.indices);
    p.number = (uint32_t)r->states.count;
    if (!p.indices || !spell(r, &p)) return false;
    if (kl_map_get(&r->states, p.name)) kl_fail(d->context, p.syntax->span, "the state `%s` is declared twice", p.name);
    if (p.number == 0) d->span = p.syntax->span;
    path *kept = kl_arena_copy(d->arena, &p, 1, sizeof p);
    return kept && kl_fault_status(d->context) == KL_OK && kl_map_put(d->arena, &r->states, p.name, kept);
}

typedef struct {
    reader *reader;
    path path;
    size_t known; /* of its indices */
} family;

static bool add_family(const family *f, kl_symbol *scope);

/* An index with no name takes the empty one, for this loop alone. */
static const char *index_name(const kl_syntax *over) { return over->name ? over->name : ""; }

static bool add_turn(void *data, kl_symbol *scope) {
    const family *f = data;
    const kl_symbol *value = kl_symbol_member(scope, KL_VALUES, index_name(f->path.syntax->items[f->known]));
    f->path.indices[f->known] = (int64_t)value->code->number;
    return add_family(&(family){f->reader, f->path, f->known + 1}, scope);
}

static bool add_family(const family *f, kl_symbol *scope) {
    if (f->known == f->path.syntax->count) return add_state(f->reader, f->path);
    kl_syntax over = *f->path.syntax->items[f->known];
    family turn = *f;
    over.name = index_name(&over);
    return kl_translate_loop(f->reader->translator, scope, &over, add_turn, &turn);
}

bool states_declare(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    family f = {.reader = r};
    return start_path(r, syntax, &f.path) &&
           kl_translator_foresee_loops(r->translator, scope, syntax->items, syntax->count) && add_family(&f, scope);
}

bool states_find(reader *r, kl_symbol *scope, const kl_syntax *syntax, uint32_t *state) {
    path wanted;
    if (!path_read(r, scope, syntax, &wanted)) return false;
    const path *found = kl_map_get(&r->states, wanted.name);
    if (found) {
        *state = found->number;
        return true;
    }
    const path *first = NULL, *last = NULL;
    kl_spelling spelling = {.wanted = syntax->name};
    for (size_t i = 0; i < r->states.count; i++) {
        const path *p = r->states.items[i].value;
        if (strcmp(p->syntax->name, syntax->name) != 0) kl_spelling_offer(&spelling, p->syntax->name);
        else first = first ? first : p, last = p;
    }
    kl_fail(r->d->context, syntax->span, "no state `%s` is declared", wanted.name);
    if (first) kl_fault_append(r->d->context, "; those of this name run from `%s` to `%s`", first->name, last->name);
    else kl_spelling_suggest(r->d->context, &spelling);
    return false;
}

/* The value of a named index in each state. It is NULL where the state has no such index. */
typedef struct {
    kl_span span;
    const kl_code **values;
} column;

static bool note_indices(reader *r, kl_map *columns, const path *p) {
    kl_arena *arena = r->d->arena;
    for (size_t i = 0; i < p->syntax->count; i++) {
        const kl_syntax *over = p->syntax->items[i];
        column *c = over->name ? kl_map_get(columns, over->name) : NULL;
        if (!over->name) continue;
        if (!c) {
            c = kl_arena_copy(arena, &(column){over->span, KL_ARRAY(arena, const kl_code *, r->states.count)}, 1,
                              sizeof *c);
            if (!c || !c->values || !kl_map_put(arena, columns, over->name, c)) return false;
        }
        if (c->values[p->number])
            kl_fail(r->d->context, over->span, "two indices of this state are called `%s`", over->name);
        c->values[p->number] = kl_code_number(arena, over->span, (double)p->indices[i]);
    }
    return kl_fault_status(r->d->context) == KL_OK;
}

static const kl_code *index_value(const diagram *d, const column *c) {
    const kl_code *zero = kl_code_number(d->arena, c->span, 0);
    size_t count = 0;
    for (size_t i = 0; i < d->states; i++) {
        if (!d->counted) c->values[count++] = c->values[i] ? c->values[i] : zero;
        else if (c->values[i])
            c->values[count++] = kl_code_binary(d->arena, c->span, KL_OP_MULTIPLY, c->values[i], d->contents[i]);
    }
    const kl_code *all = kl_code_apply(d->arena, c->span, d->counted ? KL_OP_SUM : KL_OP_LIST, count, c->values);
    return d->counted ? all : kl_code_pick(d->arena, c->span, d->position, all, 0);
}

bool states_define(reader *r) {
    diagram *d = r->d;
    kl_symbol *scope = d->model->scope;
    kl_map columns = {0};
    bool has_indices = false;
    for (uint32_t i = 0; i < d->states; i++) {
        const path *p = r->states.items[i].value;
        if (!define(r, KL_VALUES, p, kl_symbol_value(d->arena, diagram_tokens(d, i))) || !note_indices(r, &columns, p))
            return false;
        has_indices |= p->syntax->count > 0;
    }
    for (size_t i = 0; i < columns.count; i++)
        if (!kl_symbol_define(d->arena, scope, KL_VALUES, columns.items[i].name,
                              kl_symbol_value(d->arena, index_value(d, columns.items[i].value))))
            return false;

    /* `state == up` finds the enumerator, but `state == queue[3]` would quietly compare with a number of tokens. */
    return d->counted || has_indices || kl_symbol_member(scope, KL_VALUES, "state") ||
           kl_symbol_define(d->arena, scope, KL_VALUES, "state", kl_symbol_value(d->arena, d->position));
}

const label *labels_find(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    static const kl_syntax unlabelled = {.kind = KL_SYNTAX_NAME, .name = DEFAULT_LABEL};
    kl_arena *arena = r->d->arena;
    path p;
    if (!path_read(r, scope, syntax->kind == KL_SYNTAX_NOTHING ? &unlabelled : syntax, &p)) return NULL;
    label *found = kl_map_get(&r->labels, p.name);
    if (found) return found;
    found = kl_arena_copy(arena, &(label){p.name, kl_model_add_label(r->d->model)}, 1, sizeof *found);
    return found && kl_map_put(arena, &r->labels, p.name, found) &&
                   define(r, KL_ACTIONS, &p, kl_symbol_event(arena, syntax->span, found->number))
               ? found
               : NULL;
}
