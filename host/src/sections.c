/* Reads INI files with inih, through a reader that closes its gaps.
 *
 * Left alone, inih reads the tail of a long line as a new line, cuts long section names, continues a key on an indented
 * line, cuts values at ` ;` even in quotes, splits at `:` too, and hides empty sections. So the reader hands it each
 * line without its indent and cut to length, and follows each heading with a made-up key. inih says what a line is,
 * and the handler then takes the text from the source. */
#include "sections.h"

#include <klein/text.h>

#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { INI_LIMIT = 10000 };

typedef struct {
    kl_arena *arena;
    kl_context *context;
    ini_file *file;
    ini_section *section; /* the present one */
    size_t earlier;       /* the sections of other files */
    kl_span rest, line;
    bool after_heading, owes_key, handled;
} scan;

static kl_span without_comment(kl_span line) {
    const char *text = kl_span_text(line);
    bool quoted = false;
    for (size_t i = 1; i < line.length; i++) {
        quoted ^= text[i] == '"';
        if (!quoted && (text[i] == ';' || text[i] == '#') && (text[i - 1] == ' ' || text[i - 1] == '\t') &&
            (text[i] == ';' || text[i + 1] == ' '))
            return kl_span_trim(kl_span_part(line, 0, i));
    }
    return line;
}

static void check_handled(scan *s) {
    char first = *kl_span_text(s->line);
    if (s->line.length && !s->handled && first != ';' && first != '#')
        kl_fail(s->context, s->line, "%s",
                first == '[' ? "this heading is not closed with `]`" : "expected `key = value` or a [section] heading");
}

static char *next_line(char *room, int size, void *data) {
    scan *s = data;
    s->after_heading = s->owes_key;
    s->owes_key = false;
    if (s->after_heading) return snprintf(room, (size_t)size, "heading=") > 0 ? room : NULL;
    check_handled(s);
    if (s->rest.length == 0 || kl_fault_status(s->context) != KL_OK) return NULL;
    size_t length = strcspn(kl_span_text(s->rest), "\n");
    s->line = without_comment(kl_span_trim(kl_span_part(s->rest, 0, length)));
    s->rest = kl_span_part(s->rest, length + 1, SIZE_MAX);
    s->handled = false;

    /* The end of a long line stands for its middle, so that a `]` or an `=` there is still seen. */
    const char *text = kl_span_text(s->line);
    int kept = s->line.length < (size_t)size - 3 ? (int)s->line.length : size - 3;
    s->owes_key = s->line.length && text[0] == '[' && text[s->line.length - 1] == ']';
    return snprintf(room, (size_t)size, "%.*s%s", kept, text,
                    kept == (int)s->line.length ? ""
                    : s->owes_key               ? "]"
                                                : "=") >= 0
               ? room
               : NULL;
}

kl_span ini_unquote(kl_span text) {
    const char *bytes = kl_span_text(text);
    bool quoted = text.length >= 2 && (bytes[0] == '"' || bytes[0] == '\'') &&
                  memchr(bytes + 1, bytes[0], text.length - 1) == bytes + text.length - 1;
    return quoted ? kl_span_part(text, 1, text.length - 2) : text;
}

static bool add_section(scan *s) {
    ini_section *section = s->section = KL_NEW(s->arena, ini_section);
    if (!section) return false;
    kl_span inside = kl_span_trim(kl_span_part(s->line, 1, s->line.length - 2));
    section->heading = s->line;
    section->kind = kl_span_part(inside, 0, strcspn(kl_span_text(inside), " \t]"));
    kl_span name = kl_span_trim(kl_span_part(inside, section->kind.length, SIZE_MAX));
    section->name = ini_unquote(name);
    return kl_span_check_start(s->context, name) == KL_OK && KL_APPEND(s->arena, *s->file, section);
}

static bool add_entry(scan *s) {
    kl_setting entry;
    if (!kl_span_split(s->line, "=", &entry.key, &entry.text) || entry.key.length == 0 ||
        memchr(kl_span_text(entry.key), ':', entry.key.length))
        kl_fail(s->context, s->line, "expected `key = value`");
    else if (!s->section) kl_fail(s->context, entry.key, "this key stands before any [section] heading");
    else if (kl_span_check_start(s->context, entry.key) == KL_OK) kl_span_check_start(s->context, entry.text);
    if (kl_fault_status(s->context) != KL_OK) return false;
    entry.text = ini_unquote(entry.text);
    return s->section && KL_APPEND(s->arena, s->section->entries, entry);
}

static int handle(void *data, const char *section, const char *name, const char *value) {
    (void)section, (void)name, (void)value;
    scan *s = data;
    s->handled = true;
    if ((s->after_heading ? s->file->count - s->earlier : s->section ? s->section->entries.count : 0) == INI_LIMIT)
        return kl_fail(s->context, s->line, "this is past the limit of %d sections, or keys in one", INI_LIMIT), 0;
    return s->after_heading ? add_section(s) : add_entry(s);
}

kl_status ini_read(kl_arena *arena, const kl_source *source, ini_file *file) {
    scan s = {.arena = arena, .context = kl_arena_context(arena), .file = file, .rest = kl_source_span(source)};
    s.earlier = file->count;
    if (!source) return kl_failure(s.context);
    if (ini_parse_stream(next_line, &s, handle, &s) != 0)
        return kl_fail(s.context, s.line, "expected `key = value` or a [section] heading");
    return kl_fault_status(s.context);
}

kl_span ini_value(const ini_section *section, const char *key) {
    for (size_t i = 0; section && i < section->entries.count; i++)
        if (kl_span_is(section->entries.items[i].key, key)) return section->entries.items[i].text;
    return KL_NOWHERE;
}

bool span_equal(kl_span a, kl_span b) {
    return a.length == b.length && memcmp(kl_span_text(a), kl_span_text(b), a.length) == 0;
}

static kl_status fail_repeated(kl_context *context, kl_span key, kl_span earlier) {
    return kl_fail(context, key, "`%.*s` is given twice; the other is on line %zu", KL_QUOTE(key),
                   kl_span_locate(earlier).line);
}

kl_status ini_check_once(kl_context *context, const ini_section *section, size_t index) {
    kl_span key = section->entries.items[index].key;
    size_t word = kl_span_is(section->kind, "pipeline") ? key.length : strcspn(kl_span_text(key), ".=");
    for (size_t i = 0; i < index; i++) {
        kl_span other = section->entries.items[i].key;
        if (other.length == key.length && kl_text_alike(kl_span_text(other), kl_span_text(key), key.length) &&
            span_equal(kl_span_part(other, word, SIZE_MAX), kl_span_part(key, word, SIZE_MAX)))
            return fail_repeated(context, key, other);
    }
    return KL_OK;
}

kl_status ini_check_keys(kl_arena *arena, const ini_section *section, const char *const *keys) {
    kl_context *context = kl_arena_context(arena);
    for (size_t i = 0; i < section->entries.count; i++) {
        kl_setting entry = section->entries.items[i];
        kl_spelling spelling = {.wanted = kl_span_copy(arena, entry.key)};
        const char *const *known = keys;
        for (; *known; known++) {
            const char *key = kl_arena_text(arena, *known, strcspn(*known, "*"));
            if (!key || !spelling.wanted) return kl_failure(context);
            kl_span first = ini_value(section, key);
            if (kl_span_is(entry.key, key) && !strchr(*known, '*') && first.offset != entry.text.offset)
                return fail_repeated(context, entry.key, first);
            if (kl_span_is(entry.key, key)) break;
            kl_spelling_offer(&spelling, key);
        }
        if (*known) continue;
        kl_fail(context, entry.key, "%.*s has no key `%.*s`", KL_QUOTE(section->heading), KL_QUOTE(entry.key));
        return kl_spelling_suggest(context, &spelling);
    }
    return KL_OK;
}

bool ini_next_item(kl_span *list, kl_span *item) {
    if (list->length == 0) return false;
    kl_span_split(*list, ",", item, list);
    *item = ini_unquote(*item);
    return true;
}
