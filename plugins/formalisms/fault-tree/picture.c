/* Draws a tree from its top down. */
#include "tree.h"

#include <klein/picture.h>

#define SHORT(number) kl_number_rounded(number, 6).text

static const char *describe_count(kl_arena *arena, const element *e) {
    size_t count = e->inputs.count;
    if (count == 0) return e->least == 0 ? "true" : "false";
    if (e->most == 0 && e->least == 0) return count == 1 ? "not" : "nor";
    if (e->least == 0 && e->most + 1 == count) return "nand";
    if (e->most == e->least && e->most < count) return kl_arena_format(arena, "exactly %u of %zu", e->least, count);
    if (e->most < count || e->least == 0) return kl_arena_format(arena, "%u to %u of %zu", e->least, e->most, count);
    if (e->least == 1) return "or";
    return e->least == count ? "and" : kl_arena_format(arena, "%u of %zu", e->least, count);
}

static void add_number(kl_buffer *text, const char *name, double value, double usual) {
    if (value != usual) kl_buffer_print(text, "%s%s %s", text->length ? ", " : "", name, SHORT(value));
}

static const char *describe_event(kl_arena *arena, const element *e) {
    const kl_life *life = &e->life;
    if (life->unknown) return "no probability";
    kl_buffer text = {.context = kl_arena_context(arena)};
    if (life->curve) {
        kl_buffer_print(&text, "a function of time");
    } else if (life->family == KL_PASSIVE) {
        kl_buffer_print(&text, "probability %s", SHORT(life->initial * life->share));
    } else {
        kl_buffer_print(&text, "%s(%s", kl_family_name(life->family), SHORT(life->parameters[0]));
        if (kl_family_parameters(life->family) > 1) kl_buffer_print(&text, ", %s", SHORT(life->parameters[1]));
        kl_buffer_print(&text, ")");
        add_number(&text, "after", life->shift, 0);
        add_number(&text, "at first", life->initial, 0);
        add_number(&text, "dorm", e->dormancy, 1);
    }
    if (!life->curve) add_number(&text, "repair", life->repair, 0);
    if (life->curve || life->family != KL_PASSIVE) add_number(&text, "share", life->share, 1);
    const char *note = text.failed ? NULL : kl_arena_text(arena, text.bytes, text.length);
    kl_buffer_free(&text);
    return note;
}

static const char *describe(kl_arena *arena, const element *e) {
    switch (e->kind) {
    case EVENT: return describe_event(arena, e);
    case COUNT: return describe_count(arena, e);
    case PARITY: return "xor";
    case PAND: return e->exclusive ? "pand-excl" : "pand";
    case POR: return e->exclusive ? "por-excl" : "por";
    case SPARE: return "spare";
    case DEPENDENCY: return e->probability == 1 ? "fdep" : kl_arena_format(arena, "pdep %s", SHORT(e->probability));
    case SEQUENCE: return "seq";
    default: return "mutex";
    }
}

static kl_outline shape_of(const element *e) {
    if (e->kind == EVENT) return KL_OUTLINE_OVAL;
    if (e->kind >= DEPENDENCY) return KL_OUTLINE_DIAMOND;
    return e->inputs.count ? KL_OUTLINE_BOX : KL_OUTLINE_HOUSE;
}

static const char *describe_input(kl_arena *arena, const element *e, size_t position) {
    if (e->kind == DEPENDENCY && position == 0) return "trigger";
    if (e->kind == DEPENDENCY) return NULL;
    bool is_ordered = e->kind == PAND || e->kind == POR || e->kind == SPARE || e->kind == SEQUENCE;
    return is_ordered ? kl_arena_format(arena, "%zu", position + 1) : NULL;
}

static kl_status draw(kl_context *context, const void *data, kl_picture *picture) {
    const tree *t = data;
    kl_arena *arena = picture->arena;
    picture->downwards = true;
    for (size_t i = 0; i < t->elements.count; i++) {
        const element *e = t->elements.items[i];
        const char *kind = describe(arena, e);
        kl_picture_node node = {.name = e->hidden ? kind : e->name,
                                .note = e->hidden ? NULL : kind,
                                .shape = shape_of(e),
                                .marked = e == t->top};
        if (!kind || !KL_APPEND(arena, picture->nodes, node)) return kl_failure(context);
        for (size_t k = 0; k < e->inputs.count; k++) {
            kl_picture_edge edge = {.from = i,
                                    .to = e->inputs.items[k].to->index,
                                    .note = describe_input(arena, e, k),
                                    .dashed = e->kind >= DEPENDENCY};
            if (!KL_APPEND(arena, picture->edges, edge)) return kl_failure(context);
        }
    }
    return kl_fault_status(context);
}

bool tree_add_picture(const tree *t) {
    kl_illustrator *facet = kl_arena_copy(t->arena, &(kl_illustrator){sizeof *facet, t, draw}, 1, sizeof *facet);
    return facet && kl_map_put(t->arena, &t->reading->model->facets, KL_FACET_PICTURE, facet);
}
