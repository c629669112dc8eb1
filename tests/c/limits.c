// The largest sizes work. Past them, and under a memory cap, calls fail and the process lives.
#include "support.h"

#ifdef __linux__
#include <sys/resource.h>
#endif

static void round_trip(size_t n, size_t list_size) {
    const polarfec_code_options wanted = {.size = sizeof wanted,
                                          .n = n,
                                          .k = n / 2,
                                          .crc = "crc32",
                                          .design = POLARFEC_DESIGN_REED_MULLER};
    const polarfec_decoder_options options = {.size = sizeof options, .list_size = list_size};
    polarfec_code* code;
    OK(polarfec_code_new(&wanted, &code));
    const coders pair = new_coders(code, &options);
    uint8_t *message = malloc(n), *bits = malloc(n);
    float* soft = malloc(n * sizeof *soft);
    CHECK(message && bits && soft);
    uint64_t seed = 1;
    random_bits(&seed, message, pair.k);
    OK(polarfec_encode(pair.encoder, message, pair.k, bits, n));
    for (size_t at = 0; at < n; at++) {
        soft[at] = bits[at] ? -INFINITY : INFINITY;
    }
    OK(polarfec_decode(pair.decoder, soft, n, bits, pair.k));
    CHECK(!memcmp(bits, message, pair.k));
    free(message);
    free(bits);
    free(soft);
    free_coders(pair);
}

#ifdef __linux__
static void cap_memory(rlim_t megabytes) {
    const struct rlimit cap = {megabytes << 20, megabytes << 20};
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
}

static void under_a_memory_cap(void) {
    const polarfec_code_options large = {
        .size = sizeof large, .n = 1 << 21, .k = 1 << 20, .design = POLARFEC_DESIGN_REED_MULLER};
    polarfec_code *code, *refused;
    polarfec_decoder* decoder;
    OK(polarfec_code_new(&large, &code));
    cap_memory(64);
    polarfec_decoder_options options = {.size = sizeof options, .list_size = 513};
    REFUSED(polarfec_decoder_new(code, &options, &decoder), LIMIT, "list_size times n");
    options.list_size = 512;
    REFUSED(polarfec_decoder_new(code, &options, &decoder), MEMORY, "out of memory");
    polarfec_code_free(code);
    for (uint32_t design = 0; design <= POLARFEC_DESIGN_RATELESS; design++) {
        const polarfec_code_options longest = {
            .size = sizeof longest, .n = 1 << 24, .k = 1 << 23, .design = design};
        if (design != POLARFEC_DESIGN_NR) {
            REFUSED(polarfec_code_new(&longest, &refused), MEMORY, "out of memory");
        }
    }
    round_trip(1 << 10, 8);
}
#else
static void under_a_memory_cap(void) { puts("left out: only Linux caps a process's memory"); }
#endif

int main(void) {
    if (under_valgrind()) {
        return LEFT_OUT; // the cap would hit valgrind itself
    }
    round_trip(1 << 24, 1);
    round_trip(1 << 10, 1024);
    under_a_memory_cap();
    return 0;
}
