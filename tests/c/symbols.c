// The calls for symbols work, and refuse bad input by its cause without writing anything.
#include "symbol_link.h"

enum { FLOATS = LINK_N, K = LINK_K, UNTOUCHED = 0xa5 };

static uint8_t out[4 * FLOATS];

#define UNDONE(call, kind, cause)                                                                  \
    (memset(out, UNTOUCHED, sizeof out), FAILS_WITH(call, POLARFEC_ERROR_##kind, cause),           \
     CHECK(all_bytes_are(UNTOUCHED, out, sizeof out)))

// For a format that is refused.
static polarfec_status try_format(size_t n, size_t k, polarfec_symbol_options options) {
    polarfec_code* code = new_code(n, k, NULL);
    polarfec_symbol_receiver* receiver = (polarfec_symbol_receiver*)out;
    options.size = options.size != 0 ? options.size : sizeof options;
    const polarfec_status status = polarfec_symbol_receiver_new(code, &options, NULL, &receiver);
    CHECK(receiver == NULL);
    polarfec_code_free(code);
    return status;
}

#define FORMAT(...) try_format(64, 32, (polarfec_symbol_options){__VA_ARGS__})

static void descriptions(void) {
    const float points[] = {1, 0, 1, 0, NAN, 0};
    REFUSED(FORMAT(.modulation = "16qam"), INVALID, "modulation is \"16qam\", but must be one of");
    REFUSED(FORMAT(.modulation = "\xff"), INVALID, "modulation is");
    REFUSED(FORMAT(.real = true), INVALID, "off the real axis");
    REFUSED(FORMAT(.size = 3), INVALID, "options.size");
    REFUSED(FORMAT(.points_len = 4), NULL, "points");
    REFUSED(FORMAT(.points = points), INVALID, "has 0 points");
    REFUSED(FORMAT(.points = points, .points_len = 3), INVALID, "an I without a Q");
    REFUSED(FORMAT(.points = points, .points_len = 6), INVALID, "has 3 points");
    REFUSED(FORMAT(.points = points, .points_len = SIZE_MAX - 1), INVALID, "power of two");
    REFUSED(FORMAT(.points = points, .points_len = 4), INVALID, "0 and 1 in the same place");
    REFUSED(FORMAT(.points = points + 2, .points_len = 4), INVALID, "must be finite");
    REFUSED(FORMAT(.modulation = "bpsk", .points = points, .points_len = 4), INVALID, "only one");
    REFUSED(FORMAT(.modulation = "qpsk"), INVALID, "that of another message");
    REFUSED(try_format(64, 64, (polarfec_symbol_options){0}), INVALID, "k is 64");
    REFUSED(try_format(1 << 17, 64, (polarfec_symbol_options){0}), LIMIT, "65536");
}

static void buffers(symbol_link link) {
    float in[FLOATS] = {0}, *floats = (float*)out;
    uint8_t message[K] = {0, 2};
    size_t taken;
    polarfec_symbol_frame* misaligned = (polarfec_symbol_frame*)((uintptr_t)&taken + 1);
    UNDONE(polarfec_symbol_encode(NULL, message, K, floats, FLOATS), NULL, "encoder");
    UNDONE(polarfec_symbol_encode(link.encoder, message, K, floats, FLOATS), VALUE, "message[1]");
    UNDONE(polarfec_symbol_encode(link.encoder, message, K, floats, FLOATS / 2), LENGTH, "symbols");
    UNDONE(polarfec_symbol_encode(link.encoder, out, K, floats, FLOATS), INVALID, "overlap");
    UNDONE(polarfec_symbol_decode(link.decoder, NULL, FLOATS, NULL, 0, out, K, NULL), NULL,
           "symbols");
    UNDONE(polarfec_symbol_decode(link.decoder, in, FLOATS, in, 7, out, K, NULL), LENGTH, "gains");
    UNDONE(polarfec_symbol_decode(link.decoder, in, FLOATS, floats, 128, out, K, NULL), INVALID,
           "overlap");
    UNDONE(polarfec_symbol_decode(link.decoder, in, FLOATS, NULL, 0, out, K, misaligned), INVALID,
           "frame");
    UNDONE(polarfec_symbol_demap(link.decoder, in, FLOATS, NULL, 0, floats, 1), LENGTH, "llrs");
    UNDONE(polarfec_symbol_receive(link.receiver, in, 3, NULL, 0, &taken, out, K, NULL), LENGTH,
           "symbols");
    UNDONE(polarfec_symbol_receive(link.receiver, in, 4, in, 4, &taken, out, K, NULL), LENGTH,
           "gains");
    UNDONE(polarfec_symbol_receive(link.receiver, in, 4, NULL, 0, NULL, out, K, NULL), NULL,
           "taken");
    UNDONE(polarfec_symbol_flush(link.receiver, out, K + 1, NULL), LENGTH, "message");
    REFUSED(polarfec_symbol_receiver_set_rnti(link.receiver, 1), UNSUPPORTED, "DCI");
    CHECK(!polarfec_symbol_receiver_is_locked(NULL));

    memset(in, 0xff, sizeof in);
    CHECK(polarfec_symbol_decode(link.decoder, in, FLOATS, NULL, 0, out, K, NULL) ==
          POLARFEC_CHECK_FAILED);
    CHECK(polarfec_symbol_receive(link.receiver, in, FLOATS, NULL, 0, &taken, out, K, NULL) ==
          POLARFEC_NO_FRAME);
    CHECK(taken == FLOATS / 2);
    OK(polarfec_symbol_receiver_reset(link.receiver));
}

int main(void) {
    descriptions();
    for (int kind = 0; kind < (under_valgrind() ? 1 : LINK_KINDS); kind++) {
        symbol_link link;
        OK(new_link(kind, &link));
        if (kind == 0) {
            buffers(link);
        }
        make_every_symbol_call(&link);
        free_link(link);
    }
    return 0;
}
