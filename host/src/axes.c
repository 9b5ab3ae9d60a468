/* The parameters that [parameters] and --set give values to, and those that a study adds. */
#include "session.h"

#include <klein/translator.h>

#include <math.h>
#include <string.h>

axis *axes_find(const kl_host *host, const char *name, size_t *index) {
    for (*index = 0; name && *index < host->axes.count; ++*index)
        if (strcmp(host->axes.items[*index]->values.name, name) == 0) return host->axes.items[*index];
    return NULL;
}

kl_status axes_list(const kl_host *host, const kl_axis *const **axes, size_t *count) {
    const kl_axis **list = KL_ARRAY(host->arena, const kl_axis *, host->axes.count);
    if (!list) return kl_failure(host->context);
    for (size_t i = 0; i < host->axes.count; i++) list[i] = &host->axes.items[i]->values;
    *axes = list;
    *count = host->axes.count;
    return KL_OK;
}

axis *axes_add(kl_host *host, kl_span name, size_t *index) {
    static const double unset = NAN;
    const char *text = kl_span_copy(host->arena, ini_unquote(name));
    axis *found = axes_find(host, text, index);
    if (found || !text || !(found = KL_NEW(host->arena, axis))) return found;
    found->values = (kl_axis){.name = text, .values = &unset, .count = 1, .key = name};
    return KL_APPEND(host->arena, host->axes, found) ? found : NULL;
}

typedef struct {
    const experiment *e;
    bool *reads;
} place;

static kl_symbol *axis_value(kl_translator *translator, const kl_syntax *name, kl_spelling *spelling) {
    const place *at = translator->data;
    const kl_host *host = at->e->host;
    size_t index;
    if (name->kind != KL_SYNTAX_NAME) return NULL;
    axis *found = axes_find(host, name->name, &index);
    for (size_t i = 0; !found && i < host->axes.count; i++)
        kl_spelling_offer(spelling, host->axes.items[i]->values.name);
    if (!found || isnan(at->e->point[index])) return NULL;
    at->e->known[index] = at->reads[index] = true;
    return kl_symbol_value(translator->arena, kl_code_real(translator->arena, name->span, at->e->point[index]));
}

bool axes_evaluate(const experiment *e, kl_span text, bool *reads, double *value) {
    kl_parser *parser = kl_parser_create(e->arena, text, NULL);
    kl_translator *translator = parser ? kl_translator_create(e->arena) : NULL;
    if (!translator) return false;
    place at = {.e = e};
    at.reads = reads;
    translator->data = &at;
    translator->unknown = axis_value;
    return kl_translate_constant(translator, kl_symbol_scope(e->arena, NULL), kl_parse_expression(parser), value) &&
           kl_parser_expect_end(parser);
}

static kl_status add_axis(kl_host *host, kl_setting setting, bool from_command_line) {
    size_t count, index, earlier = host->axes.count;
    const double *values = kl_values_read(host->arena, setting.text, &count);
    axis *found = values ? axes_add(host, setting.key, &index) : NULL;
    if (!found) return kl_failure(host->context);
    if (index < earlier && found->from_command_line == from_command_line)
        return kl_fail(host->context, setting.key, "`%s` is set twice", found->values.name);
    *found = (axis){
        {.name = found->values.name, .values = values, .count = count, .key = setting.key, .is_varied = count > 1},
        from_command_line};
    return KL_OK;
}

kl_status axes_read(kl_host *host) {
    const ini_section *section = settings_section(host, "parameters", NULL);
    for (size_t i = 0; section && i < section->entries.count; i++)
        KL_TRY(add_axis(host, section->entries.items[i], false));
    for (const char *const *set = host->request.sets; set && *set; set++) {
        kl_span text = argument_span(host, "--set", *set);
        kl_setting setting;
        if (!kl_span_split(text, "=", &setting.key, &setting.text) || !setting.key.length)
            return kl_fail(host->context, text, "expected NAME=VALUE");
        KL_TRY(add_axis(host, setting, true));
    }
    return KL_OK;
}
