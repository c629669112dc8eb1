// The cell scanner on real captures.
#include "support.h"

static void check_capture(const char* folder, char* row) {
    char* field[9] = {row};
    for (size_t i = 1; i < COUNT(field); i++) {
        CHECK((field[i] = strchr(field[i - 1], ',')) != NULL);
        *field[i]++ = '\0';
    }
    char path[8192];
    snprintf(path, sizeof path, "%s/cells/%s", folder, field[0]);
    FILE* file = fopen(path, "rb");
    CHECK(file != NULL);

    const polarfec_cell_scanner_options options = {
        .size = sizeof options, .sample_rate = atof(field[1]), .frequency = atof(field[2])};
    polarfec_cell_scanner* scanner;
    OK(polarfec_cell_scanner_new(&options, &scanner));
    OK(polarfec_cell_skip(scanner, (uint64_t)options.sample_rate));
    float samples[2000];
    for (size_t count; (count = fread(samples, sizeof *samples, COUNT(samples), file)) > 0;) {
        OK(polarfec_cell_receive(scanner, samples, count));
    }
    fclose(file);
    OK(polarfec_cell_flush(scanner));

    polarfec_cell_block block;
    OK(polarfec_cell_next_block(scanner, &block));
    CHECK(block.decoded && block.cell == atof(field[3]) && block.spacing == atof(field[5]));
    CHECK(fabs(block.offset - atof(field[4])) < 100 && block.time > 1 && block.time < 1.001);
    CHECK(block.mib == atof(field[6]) && block.frame == atof(field[7]));
    CHECK(block.gscn == atof(field[8]) && block.symbols_len == COUNT(block.symbols));
    CHECK(block.gscn ? fabs(block.oscillator_ppm) < 0.1 : isnan(block.oscillator_ppm));
    CHECK(polarfec_cell_next_block(scanner, &block) == POLARFEC_NO_FRAME);
    polarfec_cell_scanner_free(scanner);
}

int main(void) {
    const char* folder = getenv("POLARFEC_DATA");
    // They take valgrind minutes, and cells_and_cleaner.c makes the same calls.
    if (!folder || under_valgrind()) {
        return LEFT_OUT;
    }
    char text[4096];
    snprintf(text, sizeof text, "%s/cells/expected.csv", folder);
    FILE* table = fopen(text, "r");
    CHECK(table && fgets(text, sizeof text, table));
    int captures = 0;
    for (; fgets(text, sizeof text, table); captures++) {
        check_capture(folder, text);
    }
    fclose(table);
    CHECK(captures == 4);
}
