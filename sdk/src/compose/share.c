/* Shares state variables between parts, once their types and initial values are found to agree. */
#include "assembly.h"

#include <klein/source.h>

#include <string.h>

/* Something in a part's model. With no part yet, it is the name of one or of several. */
typedef struct {
    const kl_part *part;
    const kl_symbol *symbol;
    const kl_syntax *path;
} side;

typedef KL_VECTOR(side) sides;

static bool add_side(kl_assembly *a, sides *found, side added) {
    if (!added.part && added.symbol) added.part = added.symbol->data;
    return added.symbol && kl_translator_expand(a->translator, added.path->span) && KL_APPEND(a->arena, *found, added);
}

/* A member of an array of parts is that member of each. */
static bool add_members(kl_assembly *a, sides *found, side owner, const kl_syntax *path) {
    const kl_symbol *symbol = owner.symbol, *member = kl_symbol_member(symbol, KL_VALUES, path->name);
    if (member) return add_side(a, found, (side){owner.part, member, path});
    if (!owner.part && symbol->kind == KL_SYMBOL_ARRAY) {
        for (size_t i = 0; i < symbol->count; i++)
            if (!add_members(a, found, (side){symbol->items[i]->data, symbol->items[i], path}, path)) return false;
        return true;
    }
    kl_spelling spelling = {.wanted = path->name};
    if (path->kind == KL_SYNTAX_NAME && !owner.part)
        kl_fail(a->context, path->span, "no part is called `%s`", path->name);
    else if (symbol->kind == KL_SYMBOL_ARRAY && symbol->count && symbol->items[0] &&
             kl_symbol_member(symbol->items[0], KL_VALUES, path->name))
        kl_fail(a->context, path->span, "each copy in `%.*s` has its own `%s`: add an index, or make it common",
                KL_QUOTE(path->items[0]->span), path->name);
    else
        kl_fail(a->context, path->span, "the model `%s` has no variable `%s`",
                owner.part ? owner.part->model->name : "", path->name);
    kl_symbol_offer(symbol, KL_VALUES, &spelling);
    kl_spelling_suggest(a->context, &spelling);
    return false;
}

static bool follow(kl_assembly *a, kl_symbol *scope, side start, const kl_syntax *path, sides *found) {
    sides owners = {0};
    int64_t index = 0;
    if (path->kind == KL_SYNTAX_NAME) return add_members(a, found, start, path);
    if (!follow(a, scope, start, path->items[0], &owners) ||
        (path->kind == KL_SYNTAX_INDEX && !kl_translate_whole(a->translator, scope, path->items[1], &index)))
        return false;
    for (size_t i = 0; i < owners.count; i++) {
        side owner = owners.items[i];
        const kl_symbol *item = kl_symbol_item(owner.symbol, index);
        if (path->kind == KL_SYNTAX_INDEX && !item)
            kl_fail(a->context, path->items[1]->span, "`%.*s` has no item with the index %lld",
                    KL_QUOTE(path->items[0]->span), (long long)index);
        if (path->kind == KL_SYNTAX_INDEX ? !add_side(a, found, (side){owner.part, item, path})
                                          : !add_members(a, found, owner, path))
            return false;
    }
    return true;
}

static bool is_observer(const kl_model *model, uint32_t slot) {
    for (size_t i = 0; i < model->observers.count; i++)
        if (slot - model->observers.items[i]->first_slot < model->observers.items[i]->slots) return true;
    return false;
}

/* A record has a type, which a submodel has not. */
static bool check_state(const kl_assembly *a, side s) {
    const kl_symbol *symbol = s.symbol;
    bool fine = s.part && symbol &&
                (symbol->kind == KL_SYMBOL_VALUE
                     ? symbol->code->op == KL_OP_VARIABLE && !is_observer(s.part->model, symbol->code->slot)
                     : symbol->kind == KL_SYMBOL_ARRAY || (symbol->kind == KL_SYMBOL_SCOPE && symbol->type));
    if (!fine)
        kl_fail(a->context, s.path->span, "`%.*s` is not a state variable, so it cannot be shared",
                KL_QUOTE(s.path->span));
    return fine;
}

static void describe(const kl_assembly *a, side s, bool by_value) {
    const kl_symbol *symbol = s.symbol;
    const kl_variable *variable = symbol->kind == KL_SYMBOL_VALUE ? symbol->code->variable : NULL;
    kl_buffer text = {.context = a->context};
    if (variable && by_value) kl_type_print_value(&text, variable->type, variable->initial);
    else if (variable || symbol->type) kl_type_print(&text, variable ? variable->type : symbol->type);
    else kl_buffer_print(&text, "an array of %zu from the index %lld", symbol->count, (long long)symbol->first);
    if (variable) kl_fault_append(a->context, "`%s`", kl_part_qualify(a->arena, s.part, variable->name));
    else kl_fault_append(a->context, "`%.*s`", KL_QUOTE(s.path->span));
    kl_fault_append(a->context, " %s %s", by_value ? "starts at" : "has the type", kl_buffer_text(&text));
    kl_buffer_free(&text);
    kl_span where = variable ? variable->span : symbol->span;
    if (!where.source) return;
    kl_location place = kl_span_locate(where);
    kl_fault_append(a->context, " (%s:%zu)", place.name, place.line);
}

static bool fail_differ(const kl_assembly *a, side first, side second, bool by_value) {
    kl_fail(a->context, second.path->span, "these cannot be one variable: ");
    describe(a, first, by_value);
    kl_fault_append(a->context, ", but ");
    describe(a, second, by_value);
    return false;
}

static bool unite(kl_assembly *a, side first, side second) {
    if (!check_state(a, first) || !check_state(a, second) || !first.symbol || !second.symbol) return false;
    const kl_symbol *x = first.symbol, *y = second.symbol;
    const kl_map *fields = x->members[KL_VALUES];
    if (x->kind != y->kind || x->count != y->count || x->first != y->first ||
        (x->kind == KL_SYMBOL_SCOPE && !kl_type_equal(x->type, y->type)))
        return fail_differ(a, first, second, false);
    if (x->kind == KL_SYMBOL_VALUE) {
        const kl_variable *u = x->code->variable, *v = y->code->variable;
        bool same_type = kl_type_equal(u->type, v->type);
        if (!same_type || u->initial != v->initial) return fail_differ(a, first, second, same_type);
        uint32_t one = kl_assembly_root(a, first.part->slots[u->slot]),
                 other = kl_assembly_root(a, second.part->slots[v->slot]);
        a->joined.items[one > other ? one : other] = one < other ? one : other;
        if (a->is_common) a->is_common[u->slot] = true;
    }
    for (size_t i = 0; i < (x->kind == KL_SYMBOL_SCOPE && fields ? fields->count : x->count); i++) {
        first.symbol = x->count ? x->items[i] : fields->items[i].value;
        second.symbol = x->count ? y->items[i] : kl_symbol_member(y, KL_VALUES, fields->items[i].name);
        if ((first.symbol || second.symbol) && !unite(a, first, second)) return false;
    }
    return true;
}

typedef struct {
    kl_assembly *assembly;
    const kl_syntax *paths;
    side first;
    size_t count;
} sharing;

/* One path alone is shared between the turns of its loop. */
static bool share_turn(void *data, kl_symbol *scope) {
    sharing *s = data;
    kl_assembly *a = s->assembly;
    sides found = {0};
    for (size_t i = 0; i < s->paths->count; i++)
        if (!follow(a, scope, (side){.symbol = a->names}, s->paths->items[i], &found)) return false;
    for (size_t i = 0; i < found.count; i++, s->count++) {
        if (i == 0 && (s->paths->count > 1 || s->count == 0)) s->first = found.items[0];
        if (!unite(a, s->first, found.items[i])) return false;
    }
    return true;
}

bool kl_assembly_share(kl_assembly *a, const char *key) {
    const kl_setting *given;
    for (size_t i = 0; (given = kl_options_given(a->composition->options, key, i)); i++) {
        kl_parser *parser = kl_parser_create(a->arena, given->text, NULL);
        sharing s = {.assembly = a, .paths = kl_parse_paths(parser)};
        bool is_bare = s.paths && kl_parser_at_end(parser);
        if (!s.paths || !kl_assembly_repeat(a, parser, NULL, share_turn, &s)) return false;
        if (is_bare && s.count == 1 && !s.first.part->array)
            return kl_fail(a->context, given->text, "sharing needs two variables or more, as in `a.x, b.y`") == KL_OK;
    }
    return true;
}

bool kl_assembly_share_all(kl_assembly *a, const char *key) {
    const kl_setting *given;
    kl_part *const *parts = a->facet->parts.items;
    if (!(a->is_common = KL_ARRAY(a->arena, bool, parts[0]->model->variables.count))) return false;
    for (size_t i = 0; (given = kl_options_given(a->composition->options, key, i)); i++) {
        kl_parser *parser = kl_parser_create(a->arena, given->text, NULL);
        const kl_syntax *paths = kl_parse_paths(parser);
        sides found = {0};
        if (!paths || !kl_parser_expect_end(parser)) return false;
        for (size_t k = 0; k < paths->count; k++)
            if (!follow(a, a->names, (side){parts[0], parts[0]->model->scope, NULL}, paths->items[k], &found))
                return false;
        for (const side *s = found.items; s != KL_END(found); s++)
            for (size_t p = 0; p < a->facet->parts.count; p++)
                if (!unite(a, *s, (side){parts[p], s->symbol, s->path})) return false;
    }
    return true;
}
