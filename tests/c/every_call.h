// Every encoding and decoding call on every kind of code, for the tests that set the conditions.
#ifndef POLARFEC_TESTS_EVERY_CALL_H
#define POLARFEC_TESTS_EVERY_CALL_H

#include "support.h"

enum { CODE_KINDS = 13, DECODER_KINDS = 6, FRAMES = 67 };

static const polarfec_decoder_options decoder_kinds[DECODER_KINDS] = {
    {.list_size = 1},
    {.list_size = 1, .arithmetic = POLARFEC_ARITHMETIC_MIN_SUM},
    {.list_size = 8, .input = POLARFEC_INPUT_LLR},
    {.list_size = 3, .input = POLARFEC_INPUT_THETA, .extrinsic = true},
    {.list_size = 40, .adaptive = true},
    {0},
};

static inline polarfec_status new_code_of_kind(int kind, polarfec_code** code) {
    static const uint8_t values[] = {1, 0, 1, 1};
    static const uint32_t frozen[] = {4, 2, 1, 0};
    static const polarfec_code_options plain[] = {
        {.n = 8,
         .k = 4,
         .frozen = frozen,
         .frozen_len = 4,
         .frozen_values = values,
         .frozen_values_len = 4},
        {.n = 128,
         .k = 43,
         .crc = "crc16",
         .design = POLARFEC_DESIGN_REED_MULLER,
         .bit_reversed = true},
        {.n = 256,
         .k = 100,
         .crc = "0x107",
         .systematic = true,
         .design = POLARFEC_DESIGN_BHATTACHARYYA},
        {.n = 2048, .k = 1024},
        {.n = 64, .k = 30},
        {.n = 333, .k = 90, .crc = "crc16"},
        {.n = 50, .k = 30, .systematic = true},
        {.n = 32, .k = 16, .design = POLARFEC_DESIGN_TAL_VARDY, .design_point = 2},
    };
    // Repeated, punctured, shortened, with parity bits, and in two segments.
    static const uint32_t nr[][3] = {{POLARFEC_NR_BCH, 32, 864},
                                     {POLARFEC_NR_DCI, 40, 216},
                                     {POLARFEC_NR_UCI, 200, 400},
                                     {POLARFEC_NR_UCI, 12, 208},
                                     {POLARFEC_NR_UCI, 361, 1089}};
    if (kind < (int)COUNT(plain)) {
        polarfec_code_options options = plain[kind];
        options.size = sizeof options;
        return polarfec_code_new(&options, code);
    }
    const uint32_t* sizes = nr[kind - COUNT(plain)];
    return polarfec_code_new_nr(sizes[0], sizes[1], sizes[2], code);
}

// Coders, one frame with its message, and room for the results.
typedef struct {
    coders pair;
    size_t frames, offset;
    uint8_t *message, *codeword, *syndrome, *out, *unsigned_bytes;
    int8_t *symbols, *bytes;
    float *soft, *llrs;
    polarfec_status each[FRAMES];
    polarfec_report reports[FRAMES];
} workbench;

static inline void* shifted_buffer(const workbench* bench, size_t size) {
    char* start = malloc(bench->offset + size);
    CHECK(start != NULL);
    return start + bench->offset;
}

// Every buffer starts `offset` bytes past an aligned address. The code is freed.
static inline workbench new_workbench(polarfec_code* code, const polarfec_decoder_options* options,
                                      size_t offset) {
    polarfec_decoder_options sized = *options;
    sized.size = sizeof sized;
    workbench b = {.pair = new_coders(code, &sized), .offset = offset};
    const size_t n = b.pair.n, k = b.pair.k;
    // A batch takes SC side by side, and lists one by one.
    b.frames = n <= 2048 && (options->list_size <= 1 || options->adaptive) ? FRAMES : 1;
    b.message = shifted_buffer(&b, k);
    b.codeword = shifted_buffer(&b, n);
    b.syndrome = shifted_buffer(&b, n);
    b.out = shifted_buffer(&b, b.frames * n);
    b.symbols = shifted_buffer(&b, n);
    b.bytes = shifted_buffer(&b, b.frames * n);
    b.unsigned_bytes = shifted_buffer(&b, b.frames * n);
    b.soft = shifted_buffer(&b, b.frames * n * sizeof(float));
    b.llrs = shifted_buffer(&b, n * sizeof(float));
    uint64_t seed = n + offset;
    random_bits(&seed, b.message, k);
    OK(polarfec_encode(b.pair.encoder, b.message, k, b.codeword, n));
    for (size_t at = 0; at < b.frames * n; at++) {
        const int8_t symbol = b.symbols[at % n] = at % n == 1 ? 0 : b.codeword[at % n] ? -1 : 1;
        const float value = symbol * (4 + (float)(random_word(&seed) % 64) / 16);
        b.bytes[at] = (int8_t)(15 * value);
        b.unsigned_bytes[at] = (uint8_t)(128 + b.bytes[at]);
        memcpy((char*)b.soft + at * sizeof value, &value, sizeof value);
    }
    return b;
}

static inline void free_workbench(workbench b) {
    void* buffers[] = {b.message, b.codeword, b.syndrome, b.out,           b.symbols,
                       b.bytes,   b.soft,     b.llrs,     b.unsigned_bytes};
    for (size_t i = 0; i < COUNT(buffers); i++) {
        free((char*)buffers[i] - b.offset);
    }
    free_coders(b.pair);
}

static inline bool is_unlike(void* unwanted, const uint8_t* bits, size_t len) {
    return memcmp(unwanted, bits, len) != 0;
}

// The call succeeds and writes `expected`.
#define GIVES(call, expected, len)                                                                 \
    (memset(b->out, 9, b->frames * n), OK(call), CHECK(!memcmp(b->out, expected, len)))

static inline void make_every_call(workbench* b) {
    polarfec_encoder* encoder = b->pair.encoder;
    polarfec_decoder* decoder = b->pair.decoder;
    const size_t n = b->pair.n, k = b->pair.k, frames = b->frames, bytes = (k + 7) / 8;
    uint8_t *out = b->out, *packed = b->syndrome;

    GIVES(polarfec_encode(encoder, b->message, k, out, n), b->codeword, n);
    GIVES(polarfec_decode_erasures(decoder, b->symbols, n, out, k), b->message, k);
    GIVES(polarfec_decode_batch(decoder, b->soft, frames * n, out, frames * k, b->each, frames),
          b->message, k);
    GIVES(polarfec_decode_batch_i8(decoder, b->bytes, frames * n, out, frames * k, b->each, frames),
          b->message, k);
    GIVES(polarfec_decode_batch_u8(decoder, b->unsigned_bytes, frames * n, out, frames * k, b->each,
                                   frames),
          b->message, k);
    const polarfec_frames all = {.size = sizeof all,
                                 .soft = b->soft,
                                 .soft_len = frames * n,
                                 .messages = out,
                                 .messages_len = frames * k,
                                 .count_corrections = true,
                                 .watch_sign = true};
    GIVES(polarfec_decode_frames(decoder, &all, b->reports, frames), b->message, k);
    CHECK(b->reports[frames - 1].failure == POLARFEC_FAILURE_NONE && b->reports[0].rnti == -1);
    GIVES(polarfec_encode_frames(encoder, b->message, k, out, n, false, b->each, 1), b->codeword,
          n);
    OK(polarfec_decode_packed(decoder, b->soft, n, packed, bytes));
    GIVES(polarfec_decode_batch_packed(decoder, b->soft, frames * n, out, frames * bytes, b->each,
                                       frames),
          packed, bytes);
    GIVES(polarfec_decode_batch_i8_packed(decoder, b->bytes, frames * n, out, frames * bytes,
                                          b->each, frames),
          packed, bytes);
    GIVES(polarfec_decode_batch_u8_packed(decoder, b->unsigned_bytes, frames * n, out,
                                          frames * bytes, b->each, frames),
          packed, bytes);
    OK(polarfec_encode_packed(encoder, packed, bytes, out, (n + 7) / 8));
    CHECK(out[0] >> 7 == b->codeword[0]);

    OK(polarfec_belief_bsc(0.01, b->codeword, n, NULL, 0, b->llrs, n));
    OK(polarfec_belief_awgn(1, b->soft, n, NULL, 0, b->llrs, n));
    OK(polarfec_belief_bec(b->symbols, n, NULL, 0, b->llrs, n));
    GIVES(polarfec_decode(decoder, b->llrs, n, out, k), b->message, k);
    GIVES(polarfec_decode(decoder, b->soft, n, out, k), b->message, k);
    double confidence, evidence;
    if (polarfec_decoder_confidence(decoder, &confidence) == POLARFEC_OK) {
        OK(polarfec_decoder_evidence(decoder, &evidence));
        CHECK(confidence > 0.5 && evidence > 0);
        REFUSED(polarfec_decoder_soft_output(decoder, b->llrs, n - 1), LENGTH, "llrs");
    }
    if (polarfec_decoder_path_count(decoder) > 0) {
        double probability;
        GIVES(polarfec_decoder_path(decoder, 0, NULL, 0, out, n, &probability), b->codeword, n);
        // Refusing the right word takes an adaptive decoder through all its lists.
        CHECK(polarfec_decode_checked(decoder, b->soft, n, out, k, is_unlike, b->codeword) >= 0);
    }
    uint16_t rntis[] = {7, 0}, found;
    if (polarfec_decoder_set_rnti(decoder, 0) == POLARFEC_OK) {
        GIVES(polarfec_decode_blind(decoder, b->soft, n, out, k, rntis, 2, &found), b->message, k);
        OK(polarfec_decoder_path_rnti(decoder, 0, &found));
    }
    if (polarfec_compress(encoder, b->codeword, n, b->syndrome, n - k) == POLARFEC_OK) {
        uint8_t* disclosed = b->syndrome + n - k;
        OK(polarfec_disclose(encoder, b->codeword, n, disclosed, k / 2));
        GIVES(polarfec_decompress(decoder, b->soft, n, b->syndrome, n - k, out, n), b->codeword, n);
        GIVES(polarfec_decompress_disclosed(decoder, b->soft, n, b->syndrome, n - k, disclosed,
                                            k / 2, out, n),
              b->codeword, n);
    }

    memset(b->llrs, 0xff, n * sizeof(float));
    REFUSED(polarfec_decode(decoder, b->llrs, n, out, k), NAN, "soft[0]");
    REFUSED(polarfec_decode(decoder, b->soft, n - 1, out, k), LENGTH, "soft");
    REFUSED(polarfec_encode(encoder, (uint8_t*)b->llrs, k, out, n), VALUE, "message[0]");
}

// Runs `test` for each kind of code with each kind of decoder, at offsets of 0 to 6 bytes.
static inline void with_every_kind(void (*test)(workbench*)) {
    for (int kind = 0; kind < CODE_KINDS * DECODER_KINDS; kind++) {
        polarfec_code* code;
        OK(new_code_of_kind(kind / DECODER_KINDS, &code));
        workbench bench = new_workbench(code, &decoder_kinds[kind % DECODER_KINDS], kind % 7);
        test(&bench);
        free_workbench(bench);
    }
}

#endif
