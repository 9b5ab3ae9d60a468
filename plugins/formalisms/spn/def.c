/* Finds the functions in a .def file. Each follows a line `|N`, and they end where `|256` is followed by `%`. What
 * comes after that, results and colours, is not read. */
#include "def.h"

#include "lines.h"

#include <klein/text.h>

#include <string.h>
#include <unistd.h>

/* The extension is in any letter case. Where there is no such file it is in lower case, for the message. */
static const char *path_beside(kl_arena *arena, const char *net) {
    static const char *const extensions[] = {"def", "DEF", "Def", "dEf", "deF", "DEf", "DeF", "dEF", "def"};
    size_t length = strlen(net);
    int stem = (int)(length >= 4 && kl_text_is(net + length - 4, ".net") ? length - 4 : length);
    const char *path = NULL;
    for (size_t i = 0; i < KL_COUNT(extensions) && (!path || access(path, F_OK) != 0); i++)
        path = kl_arena_format(arena, "%.*s.%s", stem, net, extensions[i]);
    return path;
}

/* Takes the lines before the next one that starts with `|`. */
static kl_span take_text(lines *in) {
    kl_span text = KL_NOWHERE;
    for (lines ahead = *in; lines_next(&ahead, NULL) && *kl_span_text(ahead.line) != '|'; *in = ahead)
        text = kl_span_join(text, ahead.line);
    return text;
}

static bool read_functions(kl_arena *arena, def_file *def) {
    lines in = {.context = kl_arena_context(arena), .rest = kl_source_span(def->source)};
    while (lines_next(&in, "the lines `|256` and `%`")) {
        if (*kl_span_text(in.line) != '|') kl_fail(in.context, in.line, "expected `|` and the number of a transition");
        in.line = kl_span_trim(kl_span_part(in.line, 1, SIZE_MAX));
        const char *number = kl_arena_format(arena, "%zu", lines_count(&in, "the number of a transition"));
        if (!number || !lines_finish(&in)) return false;
        kl_span heading = in.field, text = take_text(&in);
        if (*kl_span_text(text) == '%') return true;
        if (!text.source || kl_map_get(&def->functions, number))
            kl_fail(in.context, heading, "transition %s has %s", number,
                    text.source ? "two functions" : "an empty function");
        if (!kl_map_put(arena, &def->functions, number, kl_arena_copy(arena, &text, 1, sizeof text))) return false;
    }
    return false;
}

kl_span def_function(kl_arena *arena, def_file *def, size_t transition, kl_span asked) {
    kl_context *context = kl_arena_context(arena);
    if (!def->source) {
        const char *path = path_beside(arena, kl_source_name(asked.source));
        def->source = path ? kl_source_read(context, path, asked) : NULL;
        if (!def->source || !read_functions(arena, def)) return KL_NOWHERE;
    }
    const char *number = kl_arena_format(arena, "%zu", transition);
    const kl_span *text = number ? kl_map_get(&def->functions, number) : NULL;
    if (text) return *text;
    kl_fail(context, asked, "this transition depends on the marking, but %s has no function `|%zu` for it",
            kl_source_name(def->source), transition);
    return KL_NOWHERE;
}
