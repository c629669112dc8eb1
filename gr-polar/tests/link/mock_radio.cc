// A SoapySDR driver for the tests: "driver=polarmock,path=FILE" transmits into FILE and receives
// from it, and notes in FILE.log how it was set. In FILE, %f stands for the frequency in Hz.
// Further arguments give it the habits of real drivers:
//
//   rates=A:B/C:D  has only these ranges of rates (Airspy, RTL-SDR)
//   step=S         rounds a rate up to a multiple of S
//   clock=C        has no rate above C, unless it is opened with master_clock_rate (USRP B200)
//   stuck=F        stays on the frequency F, and does not say so (PlutoSDR)
//   queue=N        queues N samples, sends only whole transfers, at its rate, and drops the rest
//                  when the stream stops (HackRF, LimeSDR)
//   leak=A         adds its oscillator, of amplitude A, to what it sends
//   manual=1       has no automatic gain, starts at its lowest, and has 8 bits (HackRF)
//   filter=1       has analogue filters, and starts with one that lets nothing through
//   fail=N, mute=N, hang=N  after N samples every transfer fails, times out, or never returns
//   repeat=1       plays FILE for ever
//   paced=1        delivers at its rate, not as fast as it is read
// SPDX-License-Identifier: GPL-3.0-or-later
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <deque>
#include <fstream>
#include <sstream>
#include <thread>

using namespace SoapySDR;
using namespace std::chrono_literals;

namespace {

using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;

constexpr size_t transfer = 5000; // no multiple of anything in the link

class MockRadio : public Device {
public:
    explicit MockRadio(const Kwargs& arguments)
        : arguments_(arguments), log_(arguments.at("path") + ".log") {
        arguments_.insert({"rates", "1e5:4e6"});
        log_ << std::unitbuf << std::boolalpha;
        log_.precision(12);
    }

    size_t getNumChannels(int) const override { return 1; }
    bool hasGainMode(int, size_t) const override { return !number("manual"); }
    Range getGainRange(int, size_t) const override { return {-10, 60}; }
    double getGain(int, size_t) const override { return gain_; }
    double getSampleRate(int, size_t) const override { return rate_; }
    double getFrequency(int, size_t) const override { return frequency_; }
    double getBandwidth(int, size_t) const override { return number("filter") ? bandwidth_ : 0; }
    RangeList getFrequencyRange(int, size_t) const override { return {{1e6, 6e9}}; }
    size_t getStreamMTU(Stream*) const override { return transfer; }

    std::vector<double> listBandwidths(int, size_t) const override {
        return number("filter") ? std::vector{2e5, 1.75e6, 2.5e6, 3.5e6} : std::vector<double>{};
    }

    RangeList getSampleRateRange(int, size_t) const override {
        if (number("clock")) {
            return {{1e5, number("master_clock_rate", number("clock"))}};
        }
        RangeList ranges;
        std::istringstream text(arguments_.at("rates"));
        char mark;
        for (double low, high; text >> low >> mark >> high; text >> mark) {
            ranges.emplace_back(low, high);
        }
        return ranges;
    }

    void setGainMode(int, size_t, bool on) override { log_ << "automatic " << on << '\n'; }
    void setGain(int, size_t, double gain) override { log_ << "gain " << (gain_ = gain) << '\n'; }
    void setBandwidth(int, size_t, double width) override {
        log_ << "bandwidth " << (bandwidth_ = width) << '\n';
    }
    void setSampleRate(int, size_t, double rate) override {
        rate_ = std::ceil(rate / number("step", 1)) * number("step", 1);
        log_ << "rate " << rate_ << '\n';
    }
    void setFrequency(int, size_t, double frequency, const Kwargs&) override {
        frequency_ = number("stuck", frequency);
        log_ << "frequency " << frequency_ << '\n';
    }

    Stream* setupStream(int direction, const std::string& format, const std::vector<size_t>&,
                        const Kwargs&) override {
        const bool sending = direction == SOAPY_SDR_TX;
        log_ << (sending ? "send " : "receive ") << format << '\n';
        air_.open(path_ = path(), std::ios::binary | (sending ? std::ios::out : std::ios::in));
        start_ = Clock::now();
        samples_ = 0;
        return reinterpret_cast<Stream*>(this);
    }

    void closeStream(Stream*) override {
        queue_.clear();
        air_.close();
    }

    int writeStream(Stream*, const void* const* buffers, size_t count, int&, long long,
                    long) override {
        if (const int fault = this->fault()) {
            return fault;
        }
        const auto capacity = static_cast<size_t>(number("queue"));
        const auto* samples = static_cast<const Sample*>(buffers[0]);
        count = std::min({count, transfer, capacity ? capacity - queue_.size() : count});
        queue_.insert(queue_.end(), samples, samples + count);
        if (!capacity) {
            send(count);
        }
        while (queue_.size() >= transfer && due(transfer) < Clock::now()) {
            send(transfer);
        }
        if (count == 0) {
            std::this_thread::sleep_until(due(transfer));
        }
        return count ? count : SOAPY_SDR_TIMEOUT;
    }

    // Like a radio it never ends: after the file comes silence.
    int readStream(Stream*, void* const* buffers, size_t count, int&, long long&, long) override {
        if (const int fault = this->fault()) {
            return fault;
        }
        if (path_ != path()) {
            air_.close();
            air_.open(path_ = path(), std::ios::binary | std::ios::in);
        }
        count = std::min(count, transfer);
        if (number("paced")) {
            std::this_thread::sleep_until(due(count));
        }
        samples_ += count;
        auto* samples = static_cast<Sample*>(buffers[0]);
        std::fill_n(samples, count, Sample());
        if (!air_.read(reinterpret_cast<char*>(samples), count * sizeof(Sample))) {
            if (number("repeat") && air_.is_open()) {
                air_.clear();
                air_.seekg(0);
            } else {
                std::this_thread::sleep_for(2ms);
            }
        }
        if (number("filter") && bandwidth_ < rate_ / 2) {
            std::fill_n(samples, count, Sample());
        }
        if (number("manual")) {
            const float gain = 128 * std::pow(10, (gain_ - 45) / 20);
            std::for_each_n(reinterpret_cast<float*>(samples), 2 * count, [&](float& value) {
                value = std::clamp(std::round(value * gain) / 128, -1.0f, 1.0f);
            });
        }
        return count;
    }

private:
    double number(const std::string& name, double otherwise = 0) const {
        return arguments_.count(name) ? std::stod(arguments_.at(name)) : otherwise;
    }

    std::string path() const {
        std::string path = arguments_.at("path");
        const size_t at = path.find("%f");
        return at == path.npos ? path : path.replace(at, 2, std::to_string(llround(frequency_)));
    }

    Clock::time_point due(size_t more) const {
        const std::chrono::duration<double> time((samples_ + more) / rate_);
        return start_ + std::chrono::duration_cast<Clock::duration>(time);
    }

    int fault() const {
        while (samples_ >= number("hang", INFINITY)) {
            std::this_thread::sleep_for(1s);
        }
        const bool failed = samples_ >= number("fail", INFINITY);
        if (!failed && samples_ < number("mute", INFINITY)) {
            return 0;
        }
        std::this_thread::sleep_for(1ms);
        return failed ? SOAPY_SDR_STREAM_ERROR : SOAPY_SDR_TIMEOUT;
    }

    void send(size_t count) {
        std::vector<Sample> samples(queue_.begin(), queue_.begin() + count);
        queue_.erase(queue_.begin(), queue_.begin() + count);
        if (const float leak = number("leak")) {
            std::for_each(samples.begin(), samples.end(), [&](Sample& sample) { sample += leak; });
        }
        air_.write(reinterpret_cast<const char*>(samples.data()), count * sizeof(Sample));
        samples_ += count;
    }

    Kwargs arguments_;
    std::ofstream log_;
    std::string path_;
    std::fstream air_;
    std::deque<Sample> queue_;
    std::atomic<double> frequency_{0};
    double rate_ = 0, gain_ = -10, bandwidth_ = 2e5, samples_ = 0;
    Clock::time_point start_;
};

KwargsList find(const Kwargs& arguments) {
    return arguments.count("path") ? KwargsList{arguments} : KwargsList{};
}

Device* make(const Kwargs& arguments) { return new MockRadio(arguments); }

const Registry registration("polarmock", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
