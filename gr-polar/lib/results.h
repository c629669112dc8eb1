// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_RESULTS_H
#define INCLUDED_POLAR_RESULTS_H

#include <gnuradio/polar/counters.h>
#include <pmt/pmt.h>
#include <polarfec.hpp>

#include "fault_log.h"

#include <utility>

// What a block makes of the library's reports: tags or metadata, counts, and lines in the log.
namespace gr::polar {

using reports = std::vector<polarfec_report>;

/// The report of a frame of which only the status is known.
inline polarfec_report report_of(polarfec_status status) {
    polarfec_report report{};
    report.status = status;
    report.failure = status == POLARFEC_ERROR_NAN ? POLARFEC_FAILURE_NAN : POLARFEC_FAILURE_NONE;
    return report;
}

/// A symbol or a boolean, which lives for ever, as a pointer that counts no references. Counting
/// them for each copy of a tag takes longer than decoding a short frame.
inline pmt::pmt_t uncounted(const pmt::pmt_t& constant) { return {pmt::pmt_t(), constant.get()}; }

inline pmt::pmt_t key(const std::string& name) {
    return name.empty() ? nullptr : uncounted(pmt::intern(name));
}

inline const pmt::pmt_t yes = uncounted(pmt::PMT_T), no = uncounted(pmt::PMT_F);
inline const pmt::pmt_t ok_key = key("polar_ok"), frames_key = key("polar_frames"),
                        confidence_key = key("polar_confidence"),
                        evidence_key = key("polar_evidence");

class scorekeeper : virtual public counters {
protected:
    /// Counts the frames, and logs those that failed through the flowgraph's fault.
    tally score(gr::logger& logger, const reports& frames) {
        tally result{frames.size(), 0, 0};
        for (const polarfec_report& frame : frames) {
            result.failed_frames += frame.status != POLARFEC_OK;
            result.corrected_bits += frame.corrected_bits;
            if (frame.status == POLARFEC_ERROR_VALUE) {
                d_faults.report(logger, "failed a frame: it holds a byte that is not a bit");
            } else if (frame.failure == POLARFEC_FAILURE_NAN ||
                       frame.failure == POLARFEC_FAILURE_HARD_BITS ||
                       (frame.failure == POLARFEC_FAILURE_INVERTED && !frame.one_sided)) {
                d_faults.report(logger, std::string("failed a frame: ") +
                                            polarfec_failure_text(frame.failure));
            } else if (frame.one_sided && !std::exchange(d_saw_one_side, true)) {
                logger.warn("frame after frame holds values of one sign only. Unless the messages "
                            "are zeros, centre the values on 0, or with item='uint8' on 128");
            }
        }
        count(result);
        return result;
    }

    fault_log d_faults;
    bool d_saw_one_side = false;
};

} // namespace gr::polar

#endif
