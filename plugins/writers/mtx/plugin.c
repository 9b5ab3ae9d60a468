/* mtx: a chain's generator in the Matrix Market coordinate format, with its start and its states in comments. */
#include <klein/chain.h>
#include <klein/execution.h>
#include <klein/solver.h>
#include <klein/writer.h>

#include <math.h>
#include <stdlib.h>

enum { MOST_TEXT = 900 }; /* the format allows 1,024 characters on a line */

static kl_status keep_on(kl_context *context, const kl_buffer *out, size_t state) {
    if (out->failed) return kl_failure(context);
    return state % 1024 ? KL_OK : kl_poll(context, "writing the generator: %zu bytes", out->length);
}

static kl_status list_states(kl_context *context, const kl_chain *chain, kl_buffer *out) {
    double *state = kl_alloc(context, chain->model->variables.count + 1, sizeof *state);
    kl_buffer text = {.context = context};
    kl_status status = state ? KL_OK : kl_failure(context);
    for (size_t i = 0; status == KL_OK && i < chain->matrix->states; i++) {
        text.length = 0;
        kl_state_unpack(chain->packing, chain->states + i * kl_packing_words(chain->packing), state);
        kl_state_print(&text, chain->model, state);
        kl_buffer_print(out, "%% state %zu: ", i + 1);
        kl_buffer_add_inline(out, kl_buffer_text(&text), MOST_TEXT);
        kl_buffer_print(out, "\n");
        status = text.failed ? kl_failure(context) : keep_on(context, out, i);
    }
    kl_buffer_free(&text);
    kl_free(state);
    return status;
}

typedef struct {
    size_t column;
    double rate;
} entry;

typedef KL_VECTOR(entry) row;

static int compare_entries(const void *left, const void *right) {
    const entry *a = left, *b = right;
    return (a->column > b->column) - (a->column < b->column);
}

/* An absorbing state has no entry, not even on the diagonal. */
static kl_status put_row(kl_context *context, const kl_matrix *matrix, size_t state, row *room, kl_buffer *out) {
    double total = 0;
    room->count = 0;
    for (size_t k = matrix->first[state]; k < matrix->first[state + 1]; k++) {
        if (!KL_PUSH(context, *room, (entry){matrix->column[k], kl_matrix_rate(matrix, k)})) return kl_failure(context);
        total += kl_matrix_rate(matrix, k);
    }
    if (room->count == 0) return KL_OK;
    if (isinf(total))
        return kl_fail(context, KL_NOWHERE, "the rates out of state %zu add up past the range of real numbers",
                       state + 1);
    if (!KL_PUSH(context, *room, (entry){state, -total})) return kl_failure(context);
    qsort(room->items, room->count, sizeof(entry), compare_entries);
    for (const entry *e = room->items; e != KL_END(*room); e++)
        kl_buffer_print(out, "%zu %zu %s\n", state + 1, e->column + 1, kl_number_text(e->rate).text);
    return keep_on(context, out, state);
}

static kl_status put_matrix(kl_context *context, const kl_matrix *matrix, kl_buffer *out) {
    size_t entries = matrix->entries;
    for (size_t i = 0; i < matrix->states; i++) entries += matrix->first[i + 1] > matrix->first[i];
    kl_buffer_print(out, "%zu %zu %zu\n", matrix->states, matrix->states, entries);
    row room = {0};
    kl_status status = KL_OK;
    for (size_t i = 0; status == KL_OK && i < matrix->states; i++) status = put_row(context, matrix, i, &room, out);
    kl_free(room.items);
    return status;
}

static kl_status write_chain(kl_context *context, const char *type, const void *object, kl_buffer *out) {
    (void)type;
    const kl_chain *chain = object;
    kl_buffer_print(out, "%%%%MatrixMarket matrix coordinate real general\n%% The generator of ");
    kl_buffer_add_inline(out, chain->model->name, MOST_TEXT);
    kl_buffer_print(out, ". Each row has the rates out of one state.\n");
    for (const kl_start *start = chain->starts.items; start != KL_END(chain->starts); start++)
        kl_buffer_print(out, "%% klein: initial %u %s\n", start->state + 1, kl_number_text(start->probability).text);
    KL_TRY(list_states(context, chain, out));
    return put_matrix(context, chain->matrix, out);
}

static const kl_writer writer = {.size = sizeof writer, .takes = KL_CHAIN, .write_object = write_chain};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "mtx",
    .version = KLEIN_VERSION,
    .summary = "exports a chain's generator in the Matrix Market format",
    .extensions = ".mtx",
    .table = &writer,
};
