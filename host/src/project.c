/* Lists the project's models, and picks the one to solve. A bare model file is a project of one model. */
#include "session.h"

#include <string.h>

blueprint *project_find_model(const kl_host *host, kl_span name, size_t *index) {
    kl_spelling spelling = {.wanted = kl_span_copy(host->arena, name)};
    for (*index = 0; spelling.wanted && *index < host->blueprints.count; ++*index)
        if (strcmp(host->blueprints.items[*index]->name, spelling.wanted) == 0) return host->blueprints.items[*index];
    for (size_t i = 0; spelling.wanted && i < *index; i++)
        kl_spelling_offer(&spelling, host->blueprints.items[i]->name);
    kl_fail(host->context, name, "the project has no model `%.*s`", KL_QUOTE(name));
    kl_spelling_suggest(host->context, &spelling);
    return NULL;
}

static kl_status add_model(kl_host *host, blueprint model) {
    blueprint *kept = model.name ? kl_arena_copy(host->arena, &model, 1, sizeof model) : NULL;
    return kept && KL_APPEND(host->arena, host->blueprints, kept) ? KL_OK : kl_failure(host->context);
}

static kl_status add_section(kl_host *host, const ini_section *section) {
    kl_span file = ini_value(section, "file");
    if (!file.length == !ini_value(section, "composer").length)
        return kl_fail(host->context, section->heading, "a model needs either `file` or `composer`");
    if (!file.length && ini_value(section, "formalism").source)
        return kl_fail(host->context, ini_value(section, "formalism"),
                       "`formalism` goes with `file`, not with `composer`");
    return add_model(host,
                     (blueprint){.name = kl_span_copy(host->arena, section->name), .section = section, .file = file});
}

static kl_status check_project_is_alone(const kl_host *host) {
    const char *first = host->request.file;
    for (const char *const *other = host->request.further_files; other && *other; other++) {
        const char *project = kl_text_is(extension_of(first), ".ini") ? first : *other;
        if (kl_text_is(extension_of(project), ".ini"))
            return kl_fail(
                host->context, KL_NOWHERE,
                "the project %s cannot be given with %s: name a model's files with `file =` in its [model] section",
                project, project == first ? *other : first);
    }
    return KL_OK;
}

kl_status project_list_models(kl_host *host) {
    KL_TRY(check_project_is_alone(host));
    const char *path = host->request.file, *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
    if (!kl_text_is(extension_of(path), ".ini")) {
        kl_span stem =
            argument_span(host, "FILE", kl_arena_text(host->arena, base, strlen(base) - strlen(extension_of(base))));
        KL_TRY(add_model(host, (blueprint){.name = kl_span_copy(host->arena, stem)}));
    }
    for (size_t i = host->first_project_section; i < host->sections.count; i++)
        if (kl_span_is(host->sections.items[i]->kind, "model")) KL_TRY(add_section(host, host->sections.items[i]));
    if (host->blueprints.count == 0) return kl_fail(host->context, KL_NOWHERE, "%s has no [model NAME] section", path);

    size_t index;
    for (size_t i = host->first_project_section; i < host->sections.count; i++) {
        const ini_section *section = host->sections.items[i];
        if (kl_span_is(section->kind, "measures") && section->name.length &&
            !project_find_model(host, section->name, &index))
            return kl_failure(host->context);
    }
    kl_span name = settings_value(host, "--model", host->request.model, "run", "model");
    host->target = host->blueprints.count - 1;
    return !name.source || project_find_model(host, name, &host->target) ? KL_OK : kl_failure(host->context);
}
