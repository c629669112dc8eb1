// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

namespace gr::polar::bindings {
namespace {

void bind_code(py::module& module) {
    py::class_<code>(module, "code", "A polar code. Any number of blocks may share one.")
        .def(py::init(&keywords::make_code), "n"_a, "k"_a, "crc"_a = "", py::kw_only(),
             "design"_a = "default", "design_channel"_a = "awgn", "design_point"_a = 0.0,
             "frozen"_a = py::none(), "order"_a = py::none(), "frozen_values"_a = py::none(),
             "systematic"_a = false, "bit_reversed"_a = false, "rate_matching"_a = "auto",
             "convolution"_a = 0, "A code of n bits that carries k payload bits and a CRC.")
        .def_static("nr", &keywords::make_nr_code, "channel"_a, "a"_a, "e"_a, "rnti"_a = 0,
                    "The 5G NR code of 'bch', 'dci' or 'uci' that sends a payload bits as e bits.")
        // Lambdas, because pybind11 cannot adapt a base class's noexcept method.
        .def_property_readonly(
            "n", [](const code& code) { return code.n(); }, "Bits sent in a frame.")
        .def_property_readonly(
            "k", [](const code& code) { return code.k(); }, "Payload bits in a frame.")
        .def_property_readonly("frozen", &code::frozen, "The frozen positions, ascending.")
        // Companion shows this on each block, and has room for little.
        .def("__str__",
             [](const code& code) { return py::str("({}, {})").format(code.n(), code.k()); })
        .def("__repr__", [](const code& code) {
            return py::str("<polar.code n={} k={}>").format(code.n(), code.k());
        });
}

void bind_counters(py::module& module) {
    py::class_<counters, std::shared_ptr<counters>>(module, "counters",
                                                    "A coder's totals since it was made.")
        .def("frames", &counters::frames, "Frames taken in, failed ones included.")
        .def("failed_frames", &counters::failed_frames,
             "Frames that failed their check, or held a NaN or a byte that is not a bit.")
        .def("corrected_bits", &counters::corrected_bits,
             "Soft values whose sign was wrong, in the frames that did not fail.")
        .def("skipped_items", &counters::skipped_items,
             "Items of a stream that were passed over to reach a frame tag or a packet.");
}

void translate_error(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(thrown);
    } catch (const polarfec::Error& error) {
        const bool memory = error.status() == POLARFEC_ERROR_MEMORY;
        PyErr_SetString(memory ? PyExc_MemoryError : PyExc_ValueError, error.what());
    }
}

void bind_module(py::module& module) {
    // These register the base classes, which pybind11 must know first.
    py::module::import("gnuradio.gr");
    py::module::import("gnuradio.fec");
    py::register_exception_translator(&translate_error);

    module.attr("__version__") = polarfec::version();
    module.def("simd", &polarfec::simd, "The name of the vector back end in use.");
    bind_code(module);
    bind_counters(module);
    for (const topic::function bind : topic::all()) {
        bind(module);
    }
}

} // namespace
} // namespace gr::polar::bindings

PYBIND11_MODULE(polar_python, module) { gr::polar::bindings::bind_module(module); }
