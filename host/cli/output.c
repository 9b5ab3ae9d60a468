/* Writes the results. A file is written beside its place and then renamed, so it is never left half-written. */
#include "cli.h"

#include <klein/source.h>

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static kl_status fail(kl_context *context, const char *path) {
    char room[128];
    return kl_fail(context, KL_NOWHERE, "cannot write %s: %s", path ? path : "the results",
                   strerror_r(errno, room, sizeof room));
}

static bool write_all(int file, const kl_buffer *text) {
    for (size_t done = 0; done < text->length;) {
        ssize_t wrote = write(file, text->bytes + done, text->length - done);
        if (wrote < 0 && errno != EINTR) return false;
        if (wrote > 0) done += (size_t)wrote;
    }
    return true;
}

static bool write_in_place(const char *path, const kl_buffer *text) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0) return false;
    bool written = write_all(file, text);
    return close(file) == 0 && written;
}

/* With no text, it only tries whether a file can be made there. */
static bool replace(const char *path, const struct stat *old, const kl_buffer *text) {
    char real[PATH_MAX], draft[PATH_MAX + 32];
    if (old && (access(path, W_OK) != 0 || !realpath(path, real))) return false;
    if (old) path = real; /* a link stays a link */
    (void)snprintf(draft, sizeof draft, "%s.%ld.part", path, (long)getpid());
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) return false;
    bool done =
        !text || ((!old || fchmod(file, old->st_mode & 0777) == 0) && write_all(file, text) && fsync(file) == 0);
    done = close(file) == 0 && done && (!text || rename(draft, path) == 0);
    int cause = errno;
    if (!done || !text) (void)unlink(draft);
    errno = cause;
    return done;
}

static kl_status write_file(kl_context *context, const char *path, const kl_buffer *text) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && S_ISDIR(old.st_mode)) return kl_fail(context, KL_NOWHERE, "cannot write %s: it is a folder", path);
    bool done = exists && !S_ISREG(old.st_mode) ? !text || write_in_place(path, text)
                                                : replace(path, exists ? &old : NULL, text);
    return done ? KL_OK : fail(context, path);
}

bool output_is_file(const char *path) {
    struct stat old;
    return path && (stat(path, &old) != 0 || S_ISREG(old.st_mode)) && strncmp(path, "/dev/", 5) != 0;
}

kl_status output_check(kl_context *context, const char *path) {
    if (path && kl_source_was_read(context, path))
        return kl_fail(context, KL_NOWHERE, "cannot write %s: it is one of the inputs", path);
    return path ? write_file(context, path, NULL) : KL_OK;
}

kl_status output_write(kl_context *context, const char *path, const kl_buffer *text) {
    if (!path) return write_all(STDOUT_FILENO, text) ? KL_OK : fail(context, NULL);
    KL_TRY(output_check(context, path));
    return write_file(context, path, text);
}
