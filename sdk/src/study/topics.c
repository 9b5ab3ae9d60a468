/* Finds the measures that a study is about. */
#include <klein/source.h>
#include <klein/study.h>

#include <string.h>

const kl_topic *kl_survey_find(kl_arena *arena, const kl_survey *survey, kl_span name) {
    kl_context *context = kl_arena_context(arena);
    bool quoted = name.length > 1 && *kl_span_text(name) == '"' && kl_span_text(name)[name.length - 1] == '"';
    kl_spelling spelling = {.wanted = kl_span_copy(arena, quoted ? kl_span_part(name, 1, name.length - 2) : name)};
    const kl_topic *found = NULL;
    for (int qualified = 0; spelling.wanted && !found && qualified < 2; qualified++)
        for (size_t i = 0; i < survey->topics.count; i++) {
            const kl_topic *topic = survey->topics.items[i];
            const char *own =
                qualified ? kl_arena_format(arena, "%s.%s", topic->model, topic->measure) : topic->measure;
            if (!own) return NULL;
            kl_spelling_offer(&spelling, own);
            if (strcmp(own, spelling.wanted) != 0) continue;
            if (found)
                return kl_fail(context, name, "several models have this measure: write `%s.%s` or `%s.%s`",
                               found->model, found->measure, topic->model, topic->measure),
                       NULL;
            found = topic;
        }
    if (found) return found;
    kl_fail(context, name, "no measure is called `%.*s`", KL_QUOTE(name));
    kl_spelling_suggest(context, &spelling);
    return NULL;
}

const kl_answer *kl_run_answer(const kl_run_record *run, const kl_topic *topic) {
    const kl_result *result = kl_run_find(run, &(kl_result){.measure = topic->measure, .model = topic->model});
    return result && result->answer.kind != KL_UNANSWERED ? &result->answer : NULL;
}
