// SPDX-License-Identifier: GPL-3.0-or-later
#include <polarfec.hpp>

#include "bindings.h"

namespace gr::polar::bindings {
namespace {

/// The signals as tuples, and the OFDM symbol's length. air/survey.py gives them their names.
py::tuple survey_samples(const std::string& bytes, std::size_t stretch_len) {
    polarfec_survey survey{};
    if (polarfec_survey_samples(reinterpret_cast<const float*>(bytes.data()),
                                bytes.size() / sizeof(float), stretch_len, &survey) < 0) {
        throw std::invalid_argument(polarfec_last_error());
    }
    py::list signals;
    std::for_each_n(survey.signals, survey.signal_count, [&](const polarfec_signal& found) {
        signals.append(
            py::make_tuple(found.centre, found.width, found.over_noise_db, found.symbol_rate));
    });
    return py::make_tuple(signals, survey.ofdm_length);
}

const topic survey_topic([](py::module& module) { module.def("survey_samples", &survey_samples); });

} // namespace
} // namespace gr::polar::bindings
