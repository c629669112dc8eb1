// Every call for symbols on several kinds of link, for the tests that set the conditions.
#ifndef POLARFEC_TESTS_SYMBOL_LINK_H
#define POLARFEC_TESTS_SYMBOL_LINK_H

#include "support.h"

enum { LINK_KINDS = 4, LINK_N = 256, LINK_K = 80, LINK_GAP = 101, LINK_FRAMES = 4 };

typedef struct {
    size_t symbols, width;
    polarfec_symbol_encoder* encoder;
    polarfec_symbol_decoder* decoder;
    polarfec_symbol_receiver* receiver;
} symbol_link;

// After an error, the link can still be freed.
static inline polarfec_status new_link(int kind, symbol_link* link) {
    static const float four_fsk[] = {1, 0, 3, 0, -1, 0, -3, 0};
    static const polarfec_symbol_options formats[LINK_KINDS] = {
        {0},
        {.modulation = "8psk", .no_interleaver = true},
        {.modulation = "qam16"},
        {.points = four_fsk, .points_len = COUNT(four_fsk), .real = true},
    };
    static const polarfec_decoder_options decodings[LINK_KINDS] = {
        {.confidence = true}, {.arithmetic = POLARFEC_ARITHMETIC_MIN_SUM}, {.adaptive = true}};
    const polarfec_code_options description = {
        .size = sizeof description, .n = LINK_N, .k = LINK_K, .crc = "crc16"};
    polarfec_symbol_options format = formats[kind];
    polarfec_decoder_options decoding = decodings[kind];
    format.size = sizeof format, decoding.size = sizeof decoding;
    *link = (symbol_link){.width = format.real ? 1 : 2};
    polarfec_code* code;
    polarfec_status status;
    (void)((status = polarfec_code_new(&description, &code)) ||
           (status = polarfec_symbols_per_frame(code, &format, &link->symbols)) ||
           (status = polarfec_symbol_encoder_new(code, &format, &link->encoder)) ||
           (status = polarfec_symbol_decoder_new(code, &format, &decoding, &link->decoder)) ||
           (status = polarfec_symbol_receiver_new(code, &format, &decoding, &link->receiver)));
    polarfec_code_free(code);
    return status;
}

static inline void free_link(symbol_link link) {
    polarfec_symbol_encoder_free(link.encoder);
    polarfec_symbol_decoder_free(link.decoder);
    polarfec_symbol_receiver_free(link.receiver);
}

// The floats are misaligned, and the stream has a gap before its frames.
static inline void make_every_symbol_call(symbol_link* link) {
    static char bytes[1 + (2 * LINK_GAP + LINK_FRAMES * LINK_N) * sizeof(float)];
    static float gains[LINK_GAP + LINK_FRAMES * LINK_N], llrs[LINK_N];
    const size_t step = link->width * sizeof(float), floats = link->symbols * link->width;
    const size_t total = LINK_GAP + LINK_FRAMES * link->symbols;
    uint8_t messages[LINK_FRAMES][LINK_K], out[LINK_K];
    uint64_t seed = link->symbols;
    polarfec_symbol_frame frame;
    memset(bytes, 0, sizeof bytes);
    for (size_t i = 0; i < total; i++) {
        gains[i] = 1 + i % 2;
    }
    for (size_t i = 0; i < LINK_FRAMES; i++) {
        float* symbols = (float*)(bytes + 1 + (LINK_GAP + i * link->symbols) * step);
        random_bits(&seed, messages[i], LINK_K);
        OK(polarfec_symbol_encode(link->encoder, messages[i], LINK_K, symbols, floats));
        OK(polarfec_symbol_demap(link->decoder, symbols, floats, NULL, 0, llrs, LINK_N));
        OK(polarfec_symbol_decode(link->decoder, symbols, floats, gains, i % 2 * link->symbols, out,
                                  LINK_K, &frame));
        CHECK(!memcmp(out, messages[i], LINK_K) && frame.snr_db > 40 && frame.corrected_bits == 0);
    }
    OK(polarfec_symbol_decoder_reset(link->decoder));

    // Long enough for the receiver's memory to go round.
    for (size_t round = 0, found = 0; round * total < 70000; round++) {
        polarfec_status status = POLARFEC_OK;
        for (size_t at = 0, taken; status != POLARFEC_NO_FRAME; at += taken) {
            status = polarfec_symbol_receive(link->receiver, (float*)(bytes + 1 + at * step),
                                             (total - at) * link->width, gains,
                                             round % 2 * (total - at), &taken, out, LINK_K, &frame);
            CHECK(status >= 0);
            if (status == POLARFEC_OK) {
                CHECK(!memcmp(out, messages[found % LINK_FRAMES], LINK_K));
                CHECK(frame.start % total == LINK_GAP + found++ % LINK_FRAMES * link->symbols);
            }
        }
        CHECK(found == (round + 1) * LINK_FRAMES &&
              polarfec_symbol_receiver_is_locked(link->receiver));
    }
    CHECK(polarfec_symbol_flush(link->receiver, out, LINK_K, NULL) == POLARFEC_NO_FRAME);
    OK(polarfec_symbol_receiver_reset(link->receiver));
    CHECK(!polarfec_symbol_receiver_is_locked(link->receiver));
    REFUSED(polarfec_symbol_decode(link->decoder, llrs, 1, NULL, 0, out, LINK_K, NULL), LENGTH,
            "symbols");
}

#endif
