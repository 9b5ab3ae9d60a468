/* Reads pipelines: `stage(option=value) | stage as name`, and the options in a [pipeline] section. */
#include "session.h"

#include <string.h>

kl_span stage_plugin_name(kl_span text) { return kl_span_part(text, 0, strcspn(kl_span_text(text), "( \t|\n")); }

static kl_status read_arguments(kl_context *context, kl_span list, kl_options *options) {
    for (kl_span rest = list, item, key, value; ini_next_item(&rest, &item);) {
        if (!kl_span_split(item, "=", &key, &value))
            return kl_fail(context, item, "expected OPTION=VALUE"), kl_fault_explain(context, list);
        KL_TRY(kl_options_set(options, key, ini_unquote(value)));
    }
    return KL_OK;
}

/* Splits a key such as `explore.cap`. */
static bool split_key(kl_span key, kl_span *owner, kl_span *option) { return kl_span_split(key, ".", owner, option); }

static kl_status read_section_options(const ini_section *section, const stage *s) {
    for (size_t i = 0; section && i < section->entries.count; i++) {
        kl_span owner, option;
        if (split_key(section->entries.items[i].key, &owner, &option) &&
            (span_equal(owner, s->name) ||
             (kl_span_is(s->name, s->solver->name) && kl_span_is(owner, s->solver->name))))
            KL_TRY(kl_options_set(s->options, option, section->entries.items[i].text));
    }
    return KL_OK;
}

kl_status pipeline_read_stage(kl_host *host, kl_arena *arena, const pipeline *line, kl_span text, stage *added) {
    kl_span call, alias, name = stage_plugin_name(text);
    bool renamed = kl_span_split(text, " as ", &call, &alias);
    kl_span rest = kl_span_trim(kl_span_part(call, name.length, SIZE_MAX));
    if (name.length == 0) return kl_fail(host->context, text, "expected the name of a solver");
    if (rest.length && (*kl_span_text(rest) != '(' || kl_span_text(rest)[rest.length - 1] != ')'))
        return kl_fail(host->context, rest, "expected `|` before the next stage, or (OPTION=VALUE, ...)");
    *added = (stage){catalog_get(&host->catalog, KL_SOLVER, name), renamed ? alias : name, NULL};
    added->options = added->solver ? kl_options_create(arena, &added->solver->descriptor) : NULL;
    if (!added->options) return kl_failure(host->context);
    if (rest.length)
        KL_TRY(read_arguments(host->context, kl_span_trim(kl_span_part(rest, 1, rest.length - 2)), added->options));
    return read_section_options(line->section, added);
}

static const stage *find_stage(const pipeline *line, kl_span name) {
    for (size_t i = 0; i < line->stages.count; i++) {
        const stage *s = &line->stages.items[i];
        if (span_equal(s->name, name) || (kl_span_is(s->name, s->solver->name) && kl_span_is(name, s->solver->name)))
            return s;
    }
    return NULL;
}

static kl_status read_stages(kl_host *host, kl_span text, pipeline *line) {
    for (bool more = text.source != NULL; more;) {
        kl_span one;
        stage s = {0};
        more = kl_span_split(text, "|", &one, &text);
        if (!more && kl_span_is(one, "auto")) break; /* it follows every pipeline anyway */
        KL_TRY(pipeline_read_stage(host, host->arena, line, one, &s));
        if (find_stage(line, s.name))
            return kl_fail(host->context, s.name,
                           "this stage is used twice: give it another name, as in `%.*s as again`", KL_QUOTE(s.name));
        if (!KL_APPEND(host->arena, line->stages, s)) return kl_failure(host->context);
    }
    return KL_OK;
}

/* An option must belong to a stage of the pipeline, or to one that the host may add. */
static kl_status check_key(kl_host *host, const pipeline *line, kl_span key) {
    kl_span owner, option;
    if (kl_span_is(key, "stages")) return KL_OK;
    if (!split_key(key, &owner, &option))
        return kl_fail(host->context, key, "a pipeline has the keys `stages` and STAGE.OPTION");
    if (find_stage(line, owner)) return KL_OK;
    const plugin *solver = catalog_get(&host->catalog, KL_SOLVER, owner);
    const ini_section *choices = settings_section(host, "auto", NULL);
    for (size_t i = 0; solver && choices && i < choices->entries.count; i++)
        if (kl_span_is(stage_plugin_name(choices->entries.items[i].text), solver->name))
            return pipeline_read_stage(host, host->arena, line, choices->entries.items[i].text, &(stage){0});
    return kl_fail(host->context, owner, "`%.*s` is not a stage of this pipeline", KL_QUOTE(owner));
}

static kl_status fail_unknown(const kl_host *host, kl_span text) {
    kl_spelling spelling = {.wanted = kl_span_copy(host->arena, text)};
    for (size_t i = 0; spelling.wanted && i < host->sections.count; i++) {
        const char *name = kl_span_copy(host->arena, host->sections.items[i]->name);
        if (name && kl_span_is(host->sections.items[i]->kind, "pipeline")) kl_spelling_offer(&spelling, name);
    }
    if (!spelling.best) return KL_OK; /* it is then reported as a solver */
    kl_fail(host->context, text, "there is no pipeline or solver called `%.*s`", KL_QUOTE(text));
    return kl_spelling_suggest(host->context, &spelling);
}

kl_status pipeline_read(kl_host *host, kl_span text, pipeline *line) {
    *line = (pipeline){.name = text.source ? kl_span_copy(host->arena, text) : "auto",
                       .section = settings_section(host, "pipeline", &text)};
    if (!line->name) return kl_failure(host->context);
    if (!line->section) {
        if (text.source && !catalog_find(&host->catalog, stage_plugin_name(text))) KL_TRY(fail_unknown(host, text));
        return read_stages(host, text, line);
    }
    KL_TRY(read_stages(host, ini_value(line->section, "stages"), line));
    for (size_t i = 0; i < line->section->entries.count; i++) {
        KL_TRY(ini_check_once(host->context, line->section, i));
        KL_TRY(check_key(host, line, line->section->entries.items[i].key));
    }
    return KL_OK;
}
