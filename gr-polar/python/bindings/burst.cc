// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/burst.h>

#include "bindings.h"

namespace gr::polar::bindings {
namespace {

void bind_bursts(py::module& module) {
    py::class_<burst_encoder, gr::block, gr::basic_block, burst_encoder::sptr>(
        module, "burst_encoder", "Turns each packet of bytes into a burst of complex samples.")
        .def(py::init(&burst_encoder::make), "modulation"_a = "qpsk", "rate"_a = 0.5,
             "samples_per_symbol"_a = 4.0, py::kw_only(), "idle"_a = false,
             "length_tag"_a = "packet_len")
        .def(py::init(&burst_encoder::make_bare), py::kw_only(), "codeword_bits"_a)
        .def("packets", &burst_encoder::packets, "Packets taken in, failed ones included.")
        .def("failed_packets", &burst_encoder::failed_packets, "Those logged and dropped.");

    py::class_<burst_status>(module, "burst_status", "What a burst decoder has seen.")
        .def_readonly("samples", &burst_status::samples)
        .def_readonly("bursts", &burst_status::bursts)
        .def_readonly("packets", &burst_status::packets)
        .def_readonly("lost_header", &burst_status::lost_header)
        .def_readonly("lost_payload", &burst_status::lost_payload)
        .def_readonly("lost_cut", &burst_status::lost_cut)
        .def_readonly("lost_busy", &burst_status::lost_busy)
        .def_readonly("code_bits", &burst_status::code_bits)
        .def_readonly("corrected_bits", &burst_status::corrected_bits)
        .def_readonly("bit_error_rate", &burst_status::bit_error_rate)
        .def_readonly("snr", &burst_status::snr_db)
        .def_readonly("frequency_offset", &burst_status::frequency_offset)
        .def_readonly("swapped", &burst_status::swapped)
        .def_property_readonly("lost", [](const burst_status& status) {
            return status.lost_header + status.lost_payload + status.lost_cut + status.lost_busy;
        });

    py::class_<burst_decoder, gr::block, gr::basic_block, burst_decoder::sptr>(
        module, "burst_decoder", "Finds bursts in complex samples, and gives their payloads.")
        .def(py::init(&burst_decoder::make), "samples_per_symbol"_a = 4.0, py::kw_only(),
             "max_offset"_a = 1.0)
        .def(py::init(&burst_decoder::make_bare), py::kw_only(), "codeword_bits"_a,
             "samples_per_symbol"_a = 4.0)
        .def("status", &burst_decoder::status);
}

const topic burst_topic(bind_bursts);

} // namespace
} // namespace gr::polar::bindings
