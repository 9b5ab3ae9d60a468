/* Puts the parts of a report into words. */

#include <internal/text.h>
#include <klein/digits.h>
#include <klein/phrases.h>

#include <math.h>
#include <string.h>

static const char *or_empty(const char *text) { return text ? text : ""; }

kl_fact kl_run_parameter(const kl_run_record *run, size_t place) {
    return place < run->parameters.count ? run->parameters.items[place] : (kl_fact){"", {NULL, NAN}};
}

static bool same_cell(kl_cell a, kl_cell b) {
    if (a.text || b.text) return a.text && b.text && strcmp(a.text, b.text) == 0;
    return a.number == b.number || (isnan(a.number) && isnan(b.number));
}

bool kl_report_variation(kl_arena *arena, const kl_report *report, kl_variation *variation) {
    *variation = (kl_variation){0};
    if (report->runs.count == 0) return true;
    kl_run_record *const *runs = report->runs.items;
    for (size_t r = 1; r < report->runs.count; r++)
        variation->pipelines |= strcmp(runs[r]->pipeline, runs[0]->pipeline) != 0;
    for (size_t p = 0; p < runs[0]->parameters.count; p++) {
        bool varies = false;
        for (size_t r = 1; r < report->runs.count && !varies; r++)
            varies = !same_cell(kl_run_parameter(runs[r], p).value, runs[0]->parameters.items[p].value);
        if (varies && !KL_APPEND(arena, variation->parameters, p)) return false;
    }
    return true;
}

const char *kl_phrase_run(kl_arena *arena, const kl_variation *variation, const kl_run_record *run, size_t except) {
    const char *text = variation->pipelines ? run->pipeline : "";
    for (size_t i = 0; i < variation->parameters.count; i++) {
        kl_fact fact = kl_run_parameter(run, variation->parameters.items[i]);
        if (variation->parameters.items[i] != except)
            text = or_empty(
                kl_arena_format(arena, "%s%s%s = %s", text, text[0] ? ", " : "", fact.name,
                                fact.value.text ? fact.value.text : kl_number_rounded(fact.value.number, 15).text));
    }
    return text;
}

const char *kl_phrase_stages(kl_arena *arena, const kl_run_record *run, bool in_detail) {
    kl_buffer line = {.context = kl_arena_context(arena)};
    for (size_t i = 0; i < run->stages.count; i++) {
        const kl_stage_record *step = run->stages.items[i];
        if (i) kl_buffer_print(&line, "%s", strcmp(step->model, run->stages.items[i - 1]->model) == 0 ? " | " : "; ");
        kl_buffer_print(&line, "%s", step->plugin);
        for (size_t f = 0; in_detail && f < step->facts.count; f++) {
            kl_cell value = step->facts.items[f].value;
            kl_buffer_print(&line, "%s%s %s%s", f ? ", " : " (",
                            value.text
                                ? value.text
                                : kl_number_rounded(value.number, kl_number_is_whole(value.number) ? 15 : 4).text,
                            kl_phrase_name(arena, step->facts.items[f].name), f + 1 == step->facts.count ? ")" : "");
        }
    }
    const char *text = kl_arena_text(arena, kl_buffer_text(&line), line.length);
    kl_buffer_free(&line);
    return or_empty(text);
}

const char *kl_phrase_claim(kl_arena *arena, const kl_answer *answer) {
    const char *note = answer->shortfall ? ", short of the precision asked for" : "";
    if (answer->kind != KL_CONFIDENCE)
        return or_empty(kl_arena_format(arena, "%s%s", kl_error_kind_name(answer->kind), note));
    return or_empty(
        kl_arena_format(arena, "%s%% confidence%s", kl_number_rounded(100 * answer->confidence, 4).text, note));
}

const char *kl_phrase_result(kl_arena *arena, const kl_result *result) {
    if (!result || result->answer.kind == KL_UNANSWERED) return "no answer";
    const kl_answer *answer = &result->answer;
    kl_shown text = kl_answer_show(answer);
    if (answer->kind < KL_CONFIDENCE && !answer->shortfall)
        return or_empty(kl_arena_format(arena, "%s %s", text.value.text, text.error));
    return or_empty(kl_arena_format(arena, "%s %s (%s)", text.value.text, text.error, kl_phrase_claim(arena, answer)));
}

const char *kl_phrase_cell(kl_cell cell, kl_word *room) {
    if (cell.text || isnan(cell.number)) return or_empty(cell.text);
    *room = kl_number_is_whole(cell.number) ? kl_number_text(cell.number) : kl_number_rounded(cell.number, 10);
    return room->text;
}

const char *kl_phrase_name(kl_arena *arena, const char *name) {
    char *words = kl_arena_text(arena, name, strlen(name));
    for (char *at = words; at && (at = strchr(at, '_'));) *at = ' ';
    return or_empty(words);
}

/* The length of the control character at the start of UTF-8 text, or 0. Those of three bytes are U+202A to U+202E and
 * U+2066 to U+2069. */
static size_t control_length(const unsigned char *at) {
    if (at[0] < ' ' || at[0] == 0x7F) return 1;
    if (at[0] == 0xC2 && at[1] < 0xA0) return 2;
    bool turns = at[0] == 0xE2 && ((at[1] == 0x80 && at[2] >= 0xAA && at[2] <= 0xAE) ||
                                   (at[1] == 0x81 && at[2] >= 0xA6 && at[2] <= 0xA9));
    return turns ? 3 : 0;
}

const char *kl_phrase_legible(kl_arena *arena, const char *text) {
    char *copy = kl_arena_text(arena, text, strlen(text)), *to = copy;
    if (!copy) return "";
    kl_text_repair(copy, strlen(copy));
    for (const char *from = copy; *from;) {
        size_t length = control_length((const unsigned char *)from);
        *to++ = (char)(length == 0 ? *from : strchr("\t\n\r", *from) ? ' ' : '?');
        from += length ? length : 1;
    }
    *to = '\0';
    return copy;
}

const char *kl_phrase_origin(kl_arena *arena, const kl_report *report) {
    const char *text = "";
    for (size_t i = 0; text && i < report->origin.count; i++) {
        kl_fact fact = report->origin.items[i];
        text = kl_arena_format(arena, "%s%s%s %s", text, i ? ", " : "", fact.name,
                               fact.value.text ? fact.value.text : kl_number_text(fact.value.number).text);
    }
    return text ? text : "";
}
