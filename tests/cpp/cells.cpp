// polarfec.hpp's cell scanner and cleaner: each call reaches the right C function.
#include <polarfec.hpp>

#include <cassert>
#include <cstdlib>
#include <fstream>

using namespace polarfec;
using Samples = std::vector<std::complex<float>>;

static_assert(std::is_nothrow_move_constructible<CellScanner>::value, "fit for a vector");

int main() {
    assert(cell_sweep(cell_band("n51"), 10e6) == std::vector<double>{1429.35e6});
    try {
        CellScanner(1e6).flush();
        assert(false);
    } catch (const Error& error) {
        assert(error.status() == POLARFEC_ERROR_INVALID);
    }

    const char* folder = std::getenv("POLARFEC_DATA");
    if (!folder) {
        return 77;
    }
    Samples dirty(23040), cleaned(23040 + Cleaner::max_held);
    std::ifstream file(std::string(folder) + "/cells/n1.cf32", std::ios::binary);
    assert(file.read(reinterpret_cast<char*>(dirty.data()), dirty.size() * sizeof dirty[0]));
    const float level = 1000 * std::abs(dirty[4000]);
    for (auto& sample : dirty) {
        sample += level;
    }
    Cleaner cleaner;
    const std::size_t ready = cleaner.clean(dirty, cleaned);
    cleaned.resize(ready + cleaner.flush({&cleaned[ready], cleaned.size() - ready}));
    assert(cleaned.size() == dirty.size() && std::abs(cleaned[4000]) < level / 100);

    CellScanner scanner(23.04e6, 2135e6);
    assert(scanner.skip(23040000).empty() && scanner.receive(cleaned).empty());
    const CellBlock block = scanner.flush().at(0);
    assert(block.cell == 191 && block.gscn == 5336 && block.time > 1);
}
