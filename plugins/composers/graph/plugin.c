/* graph: nodes that share state variables in any shape. */
#include "shape.h"

#include <klein/assembly.h>

/* NAME[SIZE]... of MODEL */
static bool add_node(kl_assembly *assembly, const kl_composition *composition, kl_span text) {
    kl_arena *arena = composition->model->arena;
    kl_parser *parser = kl_parser_create(arena, text, NULL);
    const kl_syntax *name = parser ? kl_parse_name(parser, "the name of a node") : NULL;
    KL_VECTOR(int64_t) sizes = {0};
    while (name && kl_parser_accept(parser, "[")) {
        const kl_syntax *written = kl_parse_expression(parser);
        int64_t size;
        if (!written || !kl_parser_expect(parser, "]") ||
            !kl_translate_whole(kl_assembly_translator(assembly), composition->model->scope, written, &size) ||
            !KL_APPEND(arena, sizes, size))
            return false;
    }
    const kl_syntax *model = name && (kl_parser_accept_word(parser, "of") || kl_parser_expect(parser, "of"))
                                 ? kl_parse_name(parser, "the name of a model")
                                 : NULL;
    return model && kl_parser_expect_end(parser) &&
           kl_assembly_add(assembly, name, composition->part(composition, model->span), sizes.items, sizes.count);
}

static kl_status compose(kl_context *context, const kl_composition *composition) {
    kl_assembly *assembly = kl_assembly_create(composition);
    const kl_setting *node;
    bool done = assembly && kl_assembly_key(assembly, "node");
    for (size_t i = 0; done && (node = kl_options_given(composition->options, "node", i)); i++)
        done = add_node(assembly, composition, node->text);
    done = done && kl_assembly_share(assembly, "share") && kl_assembly_place(assembly) &&
           add_shape(composition->model, kl_assembly_parts(assembly), kl_assembly_twins(assembly)) &&
           kl_assembly_finish(assembly);
    return done ? KL_OK : kl_failure(context);
}

static const kl_composer composer = {sizeof composer, compose};

static const kl_option options[] = {
    {.name = "node", .type = KL_OPTION_LIST, .help = "a node or an array of them, as in p[n] of philosopher"},
    {.name = "share",
     .type = KL_OPTION_LIST,
     .help = "variables that become one, as in p[i].right, p[i + 1].left for i in 0..n - 2"},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_COMPOSER,
    .name = "graph",
    .version = KLEIN_VERSION,
    .summary = "joins nodes in any shape, and finds its symmetry",
    .table = &composer,
    KL_OPTIONS(options),
};
