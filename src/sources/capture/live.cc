#include "src/sources/capture/live.h"

#include <poll.h>

#include <chrono>
#include <optional>

#include "src/core/wire/status.h"
#include "src/os/clock.h"
#include "src/sources/capture/decoder.h"
#include "src/sources/capture/flooding.h"
#include "src/sources/capture/interface.h"
#include "src/sources/capture/live_sources.h"

namespace flexls::capture {

absl::Status FollowInterfaces(const LiveOptions& options, lsdb::LiveSink& sink,
                              os::Log& log,
                              absl::FunctionRef<void()> on_start) {
  constexpr int kTickMilliseconds = 250;
  std::vector<Interface> interfaces;
  for (const std::string& name : options.interfaces)
    FLEXLS_RETURN_IF_ERROR(
        interfaces.emplace_back(name, options.filter, log).Start());
  LiveSources sources(sink, log, options.complete_after);
  Flooding flooding(sources, Flooding::Mode::kLive);
  Decoder decoder(flooding, log, options.max_fragments,
                  {.use_overlays = !options.filter.empty()});
  os::Micros now = 0;
  decoder.OnHello([&](const Hello& hello) { sources.Hear(hello, now); });
  on_start();
  // Not the wall clock, whose steps would age the whole database out.
  const os::Time start = os::Clock::now();
  std::vector<pollfd> waits(interfaces.size(), {.fd = -1});
  std::vector<InterfaceHealth> health(interfaces.size());
  for (os::Micros next_tick = 0, next_ageing = 0;;) {
    poll(waits.data(), waits.size(), now == 0 ? 0 : kTickMilliseconds);
    now = std::chrono::ceil<std::chrono::microseconds>(os::Clock::now() - start)
              .count();
    const bool tick = now >= next_tick;
    for (size_t i = 0; i < interfaces.size(); ++i) {
      sources.SelectInterface(i);
      FLEXLS_RETURN_IF_ERROR(interfaces[i].Drain(decoder, now));
      if (tick) health[i] = interfaces[i].Check();
      waits[i] = {interfaces[i].descriptor(), POLLIN};
    }
    if (!tick) continue;
    next_tick = now + os::kSecond * kTickMilliseconds / 1000;
    sources.SelectInterface(std::nullopt);
    sources.UpdateConditions(health, flooding, now);
    if (now < next_ageing) continue;
    next_ageing = now + os::kSecond;
    FLEXLS_RETURN_IF_ERROR(flooding.Age(now));
  }
}

}  // namespace flexls::capture
