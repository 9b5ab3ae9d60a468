/* Paths, lists of them, and the temporary folder. */
#include "verify.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void *need(void *made) {
    if (!made) conclude(FAILED, "the verifier ran out of memory");
    return made;
}

void texts_add(texts *list, const char *text) { need(KL_APPEND(arena, *list, text) ? list : NULL); }

const char *base_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *folder_of(const char *path) {
    return base_of(path) == path ? "." : TEXT("%.*s", (int)(base_of(path) - path) - 1, path);
}

const char *stem_of(const char *path) {
    const char *dot = strrchr(base_of(path), '.');
    return dot ? TEXT("%.*s", (int)(dot - path), path) : path;
}

bool is_folder(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

texts files_in(const char *folder) {
    texts files = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *path = TEXT("%s/%s", folder, entries[i]->d_name);
        if (entries[i]->d_name[0] != '.' && !is_folder(path)) texts_add(&files, path);
        free(entries[i]);
    }
    free(entries);
    return files;
}

const char *file_text(const char *path) {
    const kl_source *source = kl_source_read(kl_arena_context(arena), path, KL_NOWHERE);
    if (!source) conclude(FAILED, "%s", kl_fault_reason(kl_arena_context(arena)));
    return kl_span_text(kl_source_span(source));
}

static _Noreturn void cannot_write(const char *path) {
    conclude(FAILED, "the verifier cannot write %s: %s", path, strerror(errno));
}

/* A link of that name is replaced, and never written through. */
const char *scratch_file(const char *name, const char *text) {
    const char *path = TEXT("%s/%s", tested.folder, name);
    (void)unlink(path);
    FILE *file = fopen(path, "wxe");
    if (!file) cannot_write(path);
    bool written = fputs(text, file) >= 0;
    if (fclose(file) != 0 || !written) cannot_write(path);
    return path;
}

const char *scratch_folder(const char *name, texts links) {
    const char *folder = TEXT("%s/%s", tested.folder, name);
    remove_folder(folder);
    if (mkdir(folder, 0700) != 0) cannot_write(folder);
    for (size_t i = 0; i < links.count; i++) {
        char *real = realpath(links.items[i], NULL);
        if (real && symlink(real, TEXT("%s/%s", folder, base_of(links.items[i]))) != 0) cannot_write(folder);
        free(real);
    }
    return folder;
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type, (void)place;
    return remove(path);
}

void remove_folder(const char *path) { (void)nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }
