#pragma once

#include <array>
#include <filesystem>
#include <numbers>
#include <vector>

// Signals and measures that share no code with the product.
namespace support {

using Signal = std::vector<float>;
using Audio = std::vector<Signal>;  // [channel][frame]
using Direction = std::array<double, 3>;

inline constexpr size_t rate = 48000;

Signal noise(size_t frames, unsigned seed, float amplitude = 0.25F);
Signal tone(double hz, size_t frames, double amplitude = 0.25, double sample_rate = rate);
/// With 10 ms fades, so that its own ends measure as no click.
Signal faded(Signal signal);
Signal impulse(size_t frames, size_t at);
/// A different tone in each channel.
Audio tones(size_t channels, size_t frames, double sample_rate = rate);
double tone_hz(size_t channel);

Direction direction(double azimuth_degrees, double elevation_degrees);
/// Where a head with this pose hears a source, by three plain rotations.
Direction heard_at(Direction source, double yaw, double pitch, double roll);
double degrees_between(Direction a, Direction b);
/// ACN/SN3D, from the definition.
std::vector<double> harmonics(size_t order, Direction towards);
Audio plane_wave(const Signal& signal, size_t order, Direction from);
/// By the active intensity of the first four channels.
Direction direction_of(const Audio& field);

Audio joined(Audio first, const Audio& second);
Audio channels(const Audio& audio, size_t first, size_t count);
Signal slice(const Signal& signal, size_t first, size_t count);
Audio slice(const Audio& audio, size_t first, size_t count);
Signal interleave(const Audio& audio);
Audio deinterleave(const Signal& samples, size_t channel_count);

double level_db(const Signal& signal);
/// The difference, relative to `wanted`. +1000 if their shapes differ or either has a NaN.
double error_db(const Audio& got, const Audio& wanted);
double amplitude_at(const Signal& signal, double hz, double sample_rate = rate);
size_t peak_index(const Signal& signal);
/// How many frames later `signal` is than `reference`.
int lag(const Signal& signal, const Signal& reference, int reach = 400);
/// The peak of the fourth difference: next to nothing for low tones, and large at a click.
double worst_click(const Signal& signal);

Audio read_sound(const std::filesystem::path& path);
/// `format` is libsndfile's; 0 is float WAV.
void write_sound(const std::filesystem::path& path, const Audio& audio, int sample_rate = rate,
                 int format = 0);

}  // namespace support
