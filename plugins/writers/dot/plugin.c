/* dot: a picture of a model or its chain, in Graphviz's language. */
#include "dot.h"

#include <klein/solver.h>
#include <klein/writer.h>

#include <string.h>

enum { MOST_TEXT = 1000 }; /* Graphviz stops at a string of 16,384 bytes, and escapes make one up to 5 times longer */

/* In a label Graphviz gives a meaning to backslashes and to HTML's entities. */
static void put_text(kl_buffer *out, const char *text) {
    kl_buffer line = {.context = out->context};
    kl_buffer_add_inline(&line, text, MOST_TEXT);
    for (const char *at = kl_buffer_text(&line); *at; at++) {
        if (*at == '"' || *at == '\\') kl_buffer_add(out, "\\", 1);
        kl_buffer_add(out, *at == '&' ? "&amp;" : at, *at == '&' ? 5 : 1);
    }
    out->failed |= line.failed;
    kl_buffer_free(&line);
}

static void put_node(kl_buffer *out, size_t index, const kl_picture_node *node) {
    static const char *const shapes[] = {"ellipse", "box", "diamond", "house", "triangle"};
    kl_buffer_print(out, "    n%zu [label=\"", index);
    put_text(out, node->name);
    if (node->note) kl_buffer_print(out, "\\n"), put_text(out, node->note);
    kl_buffer_print(out, "\", shape=%s%s];\n", shapes[node->shape < KL_COUNT(shapes) ? node->shape : KL_OUTLINE_BOX],
                    node->marked ? ", peripheries=2" : "");
}

static void put_edge(kl_buffer *out, const kl_picture_edge *edge) {
    kl_buffer_print(out, "    n%zu -> n%zu", edge->from, edge->to);
    if (edge->note) kl_buffer_print(out, " [label=\""), put_text(out, edge->note), kl_buffer_print(out, "\"]");
    kl_buffer_print(out, "%s;\n", edge->dashed ? " [style=dashed]" : "");
}

static void put_picture(kl_buffer *out, const char *name, const kl_picture *picture) {
    kl_buffer_print(out, "digraph {\n    label=\"");
    put_text(out, name);
    kl_buffer_print(out, "\";\n    rankdir=%s;\n", picture->downwards ? "TB" : "LR");
    for (size_t i = 0; i < picture->nodes.count; i++) put_node(out, i, &picture->nodes.items[i]);
    for (size_t i = 0; i < picture->edges.count; i++) put_edge(out, &picture->edges.items[i]);
    kl_buffer_print(out, "}\n");
}

static kl_status draw_model(kl_context *context, const kl_model *model, kl_picture *picture) {
    const kl_illustrator *own = kl_map_get(&model->facets, KL_FACET_PICTURE);
    return own ? own->draw(context, own->data, picture) : draw_structure(context, model, picture);
}

static kl_status write_picture(kl_context *context, const char *type, const void *object, kl_buffer *out) {
    bool is_chain = strcmp(type, KL_CHAIN) == 0;
    const kl_model *model = is_chain ? ((const kl_chain *)object)->model : ((const kl_problem *)object)->model;
    kl_picture picture = {.arena = kl_arena_create(context)};
    if (!picture.arena) return kl_failure(context);
    kl_status status = is_chain ? draw_chain(context, object, &picture) : draw_model(context, model, &picture);
    if (status == KL_OK) put_picture(out, model->name, &picture);
    kl_arena_destroy(picture.arena);
    return status;
}

static const kl_writer writer = {.size = sizeof writer, .takes = KL_MODEL " " KL_CHAIN, .write_object = write_picture};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "dot",
    .version = KLEIN_VERSION,
    .summary = "exports a picture of a model or its chain, for Graphviz",
    .extensions = ".dot .gv",
    .table = &writer,
};
