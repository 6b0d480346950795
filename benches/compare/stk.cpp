// Prints the nanoseconds that STK's BandedWG takes for one voice and one sample: sixteen bowed
// Tibetan bowls (preset 3, twelve modes) at 48 kHz, in blocks of 128 samples.

#include <stk/BandedWG.h>

#include <array>
#include <chrono>
#include <cmath>
#include <iostream>
#include <vector>

namespace {

constexpr int kVoices = 16;
constexpr int kBlock = 128;
constexpr int kBlocks = 200;

double play(std::vector<stk::BandedWG>& voices) {
  double energy = 0.0;
  for (int block = 0; block < kBlocks; ++block) {
    std::array<double, kBlock> mix{};
    for (stk::BandedWG& voice : voices) {
      for (double& sample : mix) {
        sample += voice.tick();
      }
    }
    energy += mix.back() * mix.back();
  }
  return energy;
}

}  // namespace

int main() {
  stk::Stk::setSampleRate(48000.0);
  std::vector<stk::BandedWG> voices(kVoices);
  int key = 52;
  for (stk::BandedWG& voice : voices) {
    voice.setPreset(3);
    voice.controlChange(2, 64.0);
    voice.noteOn(440.0 * std::exp2((key++ - 69) / 12.0), 0.8);
  }
  play(voices);
  const auto began = std::chrono::steady_clock::now();
  const double energy = play(voices);
  const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - began;
  std::cout << took.count() / (kVoices * kBlock * kBlocks) << '\n';
  // A silent run would be no fair comparison.
  return energy > 0.0 ? 0 : 1;
}
