// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/cell_scanner.h>
#include <gnuradio/polar/cleaner.h>

#include "bindings.h"

#include <polarfec/cells.hpp>

namespace gr::polar::bindings {
namespace {

void bind_air(py::module& module) {
    py::class_<cleaner, gr::block, gr::basic_block, cleaner::sptr>(
        module, "cleaner", "Takes NaNs, impulses, DC and steady tones out of complex samples.")
        .def(py::init(&cleaner::make), "remove_tones"_a = true)
        .def("samples", &cleaner::samples, "How many have passed.");

    py::class_<cell_scanner, gr::block, gr::basic_block, cell_scanner::sptr>(
        module, "cell_scanner", "Finds 5G cells in complex samples, and decodes their MIB.")
        .def(py::init(&cell_scanner::make), "sample_rate"_a, "frequency"_a = 0.0, py::kw_only(),
             "live"_a = false, "thorough"_a = false)
        .def("samples", &cell_scanner::samples, "How many have come in, skipped ones included.")
        .def("skipped_samples", &cell_scanner::skipped_samples)
        .def("error", &cell_scanner::error, "Why it has ended before its stream, or else empty.");

    module.def("cell_band", &polarfec::cell_band, "name"_a,
               "The frequencies between which the blocks of a band such as n78 lie.");
    module.def("cell_sweep", &polarfec::cell_sweep, "frequencies"_a, "sample_rate"_a,
               "The fewest frequencies to tune to, to hear each point of the raster in a range.");
}

const topic air_topic(bind_air);

} // namespace
} // namespace gr::polar::bindings
