// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/symbols.h>
#include <pybind11/complex.h>

#include "bindings.h"

namespace gr::polar::bindings {
namespace {

/// The table of a GNU Radio constellation, in the order in which its own modulator takes bits.
std::vector<gr_complex> points_of(const py::object& constellation) {
    if (constellation.attr("dimensionality")().cast<int>() != 1) {
        throw std::invalid_argument("modulation has several symbols to a point, but must have one");
    }
    const auto points = constellation.attr("points")().cast<std::vector<gr_complex>>();
    if (!constellation.attr("apply_pre_diff_code")().cast<bool>()) {
        return points;
    }
    std::vector<gr_complex> mapped;
    for (const std::size_t at : constellation.attr("pre_diff_code")().cast<std::vector<int>>()) {
        mapped.push_back(points.at(at));
    }
    return mapped;
}

symbol_format make_format(const py::object& modulation, const std::string& item, bool whitening,
                          bool interleaver) {
    if (item != "complex" && item != "float") {
        throw std::invalid_argument("item is '" + item + "', but must be 'complex' or 'float'");
    }
    symbol_format format{{}, whitening, interleaver, item == "float"};
    if (py::isinstance<py::str>(modulation)) {
        format.modulation = modulation.cast<std::string>();
    } else if (py::hasattr(modulation, "points")) {
        format.modulation = points_of(modulation);
    } else {
        try {
            format.modulation = modulation.cast<std::vector<gr_complex>>();
        } catch (const py::cast_error&) {
            throw py::type_error("modulation must be a name, a list of points or a constellation");
        }
    }
    return format;
}

/// Wraps make(code, modulation, options, more...) so that it takes the options as SYMBOL_DECODING.
/// Soft values are the block's own affair, so it has no keywords for them.
template <class Result, class... More>
auto with_decoding(Result (*make)(const code&, const py::object&, const decoder_options&,
                                  More...)) {
    return [make](const code& code, const py::object& modulation, long long list_size,
                  bool adaptive, const std::string& arithmetic, std::optional<bool> confidence,
                  double min_confidence, double min_evidence, More... more) {
        return make(code, modulation,
                    keywords::options(list_size, adaptive, "soft", arithmetic, false,
                                      confidence.value_or(arithmetic == "theta"), min_confidence,
                                      min_evidence),
                    more...);
    };
}

#define SYMBOL_DECODING                                                                            \
    "list_size"_a = 0, "adaptive"_a = false, "arithmetic"_a = "theta",                             \
    "confidence"_a = py::none(), "min_confidence"_a = 0.0, "min_evidence"_a = 0.0

#define FORMAT_ARGUMENTS "item"_a = "complex", "whitening"_a = true, "interleaver"_a = true

void bind_symbols(py::module& module) {
    module.def(
        "symbols_per_frame",
        [](const code& code, const py::object& modulation) {
            return symbols_per_frame(code, make_format(modulation, "complex", true, true));
        },
        "code"_a, "modulation"_a = "qpsk", "The number of symbols that carry a frame.");

    block_class<symbol_encoder>(module, "symbol_encoder",
                                "Turns each k message bits into symbols of unit mean power.")
        .def(py::init([](const code& code, const py::object& modulation, const std::string& item,
                         bool whitening, bool interleaver, const std::string& frame_tag,
                         const std::string& length_tag) {
                 return symbol_encoder::make(code,
                                             make_format(modulation, item, whitening, interleaver),
                                             frame_tag, length_tag);
             }),
             "code"_a, "modulation"_a = "qpsk", py::kw_only(), FORMAT_ARGUMENTS, "frame_tag"_a = "",
             "length_tag"_a = "");

    block_class<symbol_packet_encoder, packet_block>(
        module, "symbol_packet_encoder", "Turns a PDU of bytes into symbols, as a stream or a PDU.")
        .def(py::init([](const code& code, const py::object& modulation, const std::string& item,
                         bool whitening, bool interleaver, long long padding, bool idle,
                         const std::string& length_tag) {
                 return symbol_packet_encoder::make(
                     code, make_format(modulation, item, whitening, interleaver),
                     {to_unsigned("padding", padding), idle, length_tag});
             }),
             "code"_a, "modulation"_a = "qpsk", py::kw_only(), FORMAT_ARGUMENTS, "padding"_a = 0,
             "idle"_a = false, "length_tag"_a = "");

    block_class<symbol_block>(module, "symbol_block", "What the decoders of symbols share.")
        .def("locked", &symbol_block::locked,
             "Whether a frame was found, and no more than eight are missing since the last.")
        .def("locks", &symbol_block::locks,
             "How often the search has found the frames: at first, and after each slip or gap.")
        .def("snr", &symbol_block::snr,
             "Es/N0 in dB, averaged over about eight frames. NaN before the first.");

    block_class<symbol_decoder, symbol_block>(
        module, "symbol_decoder", "Finds the frames in a stream of symbols, and gives their bits.")
        .def(py::init(with_decoding(+[](const code& code, const py::object& modulation,
                                        const decoder_options& options, const std::string& item,
                                        bool whitening, bool interleaver, bool search,
                                        const std::string& frame_tag, bool drop_failed) {
                 return symbol_decoder::make(code,
                                             make_format(modulation, item, whitening, interleaver),
                                             options, {search, frame_tag, drop_failed});
             })),
             "code"_a, "modulation"_a = "qpsk", py::kw_only(), SYMBOL_DECODING, FORMAT_ARGUMENTS,
             "search"_a = true, "frame_tag"_a = "", "drop_failed"_a = false);

    block_class<symbol_packet_decoder, symbol_block>(
        module, "symbol_packet_decoder", "Finds the packets in a stream of symbols, as PDUs.")
        .def(py::init(with_decoding(+[](const code& code, const py::object& modulation,
                                        const decoder_options& options, const std::string& item,
                                        bool whitening, bool interleaver) {
                 return symbol_packet_decoder::make(
                     code, make_format(modulation, item, whitening, interleaver), options);
             })),
             "code"_a, "modulation"_a = "qpsk", py::kw_only(), SYMBOL_DECODING, FORMAT_ARGUMENTS)
        .def("packets", &symbol_packet_decoder::packets, "The packets that were given out.");
}

const topic symbol_topic(bind_symbols);

} // namespace
} // namespace gr::polar::bindings
