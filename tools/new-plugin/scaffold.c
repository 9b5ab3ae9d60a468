/* Copies templates into a hidden folder, which gets the plugin's name once it is whole. */
#include "scaffold.h"

#include <klein/source.h>
#include <klein/text.h>

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    kl_context *context;
    kl_arena *arena;
    const char *prefix, *name;
} scaffold;

static kl_status fail_on(const scaffold *s, const char *doing, const char *path) {
    char room[128];
    return kl_fail(s->context, KL_NOWHERE, "cannot %s %s: %s", doing, path, strerror_r(errno, room, sizeof room));
}

static const char *fill_in(const scaffold *s, const char *text) {
    const char *const words[][2] = {{"my-plugin", s->name}, {"@PREFIX@", s->prefix}};
    kl_buffer out = {.context = s->context};
    while (*text) {
        size_t w = 0;
        while (w < KL_COUNT(words) && strncmp(text, words[w][0], strlen(words[w][0])) != 0) w++;
        if (w < KL_COUNT(words)) {
            kl_buffer_print(&out, "%s", words[w][1]);
            text += strlen(words[w][0]);
        } else kl_buffer_add(&out, text++, 1);
    }
    const char *filled = out.failed ? NULL : kl_arena_text(s->arena, kl_buffer_text(&out), out.length);
    kl_buffer_free(&out);
    return filled;
}

static kl_status copy_file(const scaffold *s, const char *from, const char *to) {
    const kl_source *source = kl_source_read(s->context, from, KL_NOWHERE);
    const char *text = source ? fill_in(s, kl_span_text(kl_source_span(source))) : NULL;
    if (!text) return kl_failure(s->context);
    FILE *file = fopen(to, "w");
    if (!file) return fail_on(s, "write", s->name);
    bool written = fputs(text, file) >= 0;
    return fclose(file) == 0 && written ? KL_OK : fail_on(s, "write", s->name);
}

static int is_shown(const struct dirent *entry) { return entry->d_name[0] != '.'; }

static kl_status copy(const scaffold *s, const char *from, const char *to) {
    struct stat facts;
    if (!from || !to) return kl_failure(s->context);
    if (stat(from, &facts) != 0) return fail_on(s, "read the template", from);
    if (!S_ISDIR(facts.st_mode)) return copy_file(s, from, to);
    if (mkdir(to, 0777) != 0 && errno != EEXIST) return fail_on(s, "write", s->name);
    struct dirent **entries;
    int count = scandir(from, &entries, is_shown, alphasort);
    if (count < 0) return fail_on(s, "read the template", from);
    kl_status status = KL_OK;
    for (int i = 0; i < count; i++) {
        const char *own = entries[i]->d_name;
        if (status == KL_OK)
            status =
                copy(s, kl_arena_format(s->arena, "%s/%s", from, own), kl_arena_format(s->arena, "%s/%s", to, own));
        free(entries[i]);
    }
    free(entries);
    return status;
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type, (void)place;
    return remove(path);
}

/* Making the folder claims the name, on any file system. Renaming then replaces only that empty folder. */
static kl_status publish(const scaffold *s, const char *draft) {
    if (mkdir(s->name, 0777) != 0)
        return errno == EEXIST
                   ? kl_fail(s->context, KL_NOWHERE, "%s exists already: move it, or choose another name", s->name)
                   : fail_on(s, "write", s->name);
    if (rename(draft, s->name) == 0) return KL_OK;
    kl_status status = fail_on(s, "write", s->name);
    (void)rmdir(s->name);
    return status;
}

kl_status scaffold_write(kl_arena *arena, const char *prefix, const char *kind, const char *name) {
    const scaffold s = {kl_arena_context(arena), arena, prefix, name};
    char hidden[] = ".klein-new-plugin-XXXXXX";
    if (!mkdtemp(hidden)) return fail_on(&s, "write", name);
    const char *draft = kl_arena_format(arena, "%s/draft", hidden);
    kl_status status = copy(&s, kl_arena_format(arena, "%s/share/klein/templates/common", prefix), draft);
    if (status == KL_OK) status = copy(&s, kl_arena_format(arena, "%s/share/klein/templates/%s", prefix, kind), draft);
    if (status == KL_OK) status = publish(&s, draft);
    (void)nftw(hidden, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    return status;
}
