// What the calls of the cell scanner and the cleaner refuse, and that they go on after it.
#include "support.h"

static void scanner_refuses(void) {
    polarfec_cell_scanner_options options = {.size = sizeof options};
    polarfec_cell_scanner* scanner;
    REFUSED(polarfec_cell_scanner_new(NULL, &scanner), NULL, "options");
    REFUSED(polarfec_cell_scanner_new(&options, &scanner), INVALID, "sample_rate is 0");
    options.sample_rate = 2.4e6, options.frequency = NAN;
    REFUSED(polarfec_cell_scanner_new(&options, &scanner), INVALID, "frequency is NaN");
    options.frequency = 1e11;
    OK(polarfec_cell_scanner_new(&options, &scanner));

    const float samples[] = {NAN, INFINITY, 1, 3e38f};
    REFUSED(polarfec_cell_receive(scanner, samples, 3), INVALID, "I and Q");
    REFUSED(polarfec_cell_receive(scanner, NULL, 2), NULL, "samples");
    REFUSED(polarfec_cell_next_block(scanner, NULL), NULL, "block");
    REFUSED(polarfec_cell_flush(NULL), NULL, "scanner");
    for (int i = 0; i < 2; i++) {
        OK(polarfec_cell_skip(scanner, UINT64_MAX));
        OK(polarfec_cell_receive(scanner, samples, 4));
    }
    OK(polarfec_cell_flush(scanner));
    polarfec_cell_block block;
    CHECK(polarfec_cell_next_block(scanner, &block) == POLARFEC_NO_FRAME);
    polarfec_cell_scanner_free(scanner);
}

static void sweeps(void) {
    static double tunings[POLARFEC_MAX_CELL_SWEEP];
    double low, high;
    size_t count;
    REFUSED(polarfec_cell_band("n4", &low, &high), INVALID, "n3, n5");
    REFUSED(polarfec_cell_band(NULL, &low, &high), NULL, "name");
    OK(polarfec_cell_band("n78", &low, &high));
    REFUSED(polarfec_cell_sweep(low, high, 20e6, tunings, 42, &count), LENGTH, "43");
    REFUSED(polarfec_cell_sweep(low, high, 3e6, tunings, 42, &count), INVALID, "7.2 MHz");
    OK(polarfec_cell_sweep(410e6, 7125e6, 4.8e6, tunings, COUNT(tunings), &count)); // the longest
    CHECK(count > 5000);
}

static void cleans(void) {
    enum { FLOATS = 10000 };
    static float samples[FLOATS], cleaned[FLOATS + 2 * POLARFEC_CLEANER_MAX_HELD];
    uint64_t seed = 1;
    for (size_t i = 0; i < FLOATS; i++) {
        samples[i] = 100 + gaussian(&seed);
    }
    polarfec_cleaner* cleaner;
    size_t first, rest;
    const size_t room = FLOATS + POLARFEC_CLEANER_MAX_HELD;
    OK(polarfec_cleaner_new(true, &cleaner));
    REFUSED(polarfec_clean(cleaner, samples, FLOATS, cleaned, room - 1, &first), LENGTH, "cleaned");
    REFUSED(polarfec_clean(cleaner, cleaned, FLOATS, cleaned, room, &first), INVALID, "overlap");
    REFUSED(polarfec_clean(cleaner, samples, 1, cleaned, room, &first), INVALID, "I and Q");
    REFUSED(polarfec_cleaner_flush(cleaner, cleaned, room, NULL), NULL, "written");
    OK(polarfec_clean(cleaner, samples, FLOATS, cleaned, room, &first));
    OK(polarfec_cleaner_flush(cleaner, cleaned + 2 * first, POLARFEC_CLEANER_MAX_HELD, &rest));
    CHECK(2 * (first + rest) == FLOATS);
    for (size_t i = 0; i < FLOATS; i++) {
        CHECK(fabs(cleaned[i]) < 6);
    }
    polarfec_cleaner_free(cleaner);
}

int main(void) {
    scanner_refuses();
    sweeps();
    cleans();
}
