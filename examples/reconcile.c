// Key reconciliation: Bob corrects his noisy copy of Alice's key. Neither knows the error rate, so
// she discloses a few more bits for as long as he fails.
#include "common.h"

enum { N = 8192, STEP = N / 256, SYNDROME = 8 * STEP, MOST = N - SYNDROME + 32 };

// Returns how many bits Alice has sent, or 0 if Bob never had her key.
static size_t reconcile(coders pair, const uint8_t* key, const uint8_t* copy, uint8_t* corrected) {
    static uint8_t syndrome[SYNDROME], disclosed[MOST];
    static float side[N];

    must(polarfec_compress(pair.encoder, key, N, syndrome, SYNDROME)); // Alice
    for (int i = 0; i < N; i++) {
        side[i] = copy[i] ? -1 : 1; // Bob
    }
    polarfec_status status =
        must(polarfec_decompress(pair.decoder, side, N, syndrome, SYNDROME, corrected, N));

    size_t extra = 0;
    while (status == POLARFEC_CHECK_FAILED && extra < MOST) {
        extra = extra + STEP < MOST ? extra + STEP : MOST;
        must(polarfec_disclose(pair.encoder, key, N, disclosed, extra)); // Alice sends the new bits
        status = must(polarfec_decompress_disclosed(pair.decoder, side, N, syndrome, SYNDROME,
                                                    disclosed, extra, corrected, N)); // Bob
    }
    return status == POLARFEC_OK ? SYNDROME + extra : 0;
}

int main(void) {
    const coders pair = new_coders((polarfec_code_options){.n = N,
                                                           .k = N - SYNDROME,
                                                           .crc = "crc32",
                                                           .design = POLARFEC_DESIGN_RATELESS,
                                                           .design_channel = POLARFEC_CHANNEL_BSC},
                                   (polarfec_decoder_options){0});
    static uint8_t key[N], copy[N], corrected[N];
    bool all_agree = true;
    for (double p = 0.01; p < 0.1; p *= 2) {
        draw_bits(0.5, key, N);
        for (int i = 0; i < N; i++) {
            copy[i] = key[i] ^ (uniform() < p);
        }
        const size_t leaked = reconcile(pair, key, copy, corrected);
        const bool agree = leaked > 0 && !memcmp(corrected, key, N);
        const double least = -N * (p * log2(p) + (1 - p) * log2(1 - p));
        printf("%g%% wrong: the keys %s after %zu bits, %.2f times the least possible\n", 100 * p,
               agree ? "agree" : "differ", leaked, (double)leaked / least);
        all_agree = all_agree && agree;
    }
    free_coders(pair);
    return all_agree ? 0 : 1;
}
