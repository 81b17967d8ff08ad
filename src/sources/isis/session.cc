#include "src/sources/isis/session.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/text.h"
#include "src/sources/isis/timers.h"

namespace flexls::isis_feed {
namespace {

using pdu::IsisHeader;
using pdu::IsisType;

// Why a PDU of a known type cannot be used (RFC 3719 section 3), if it cannot.
std::string HeaderFault(const IsisHeader& header) {
  if (!header.IsKnown()) return "a PDU whose system IDs are not 6 bytes";
  if (header.max_areas != 0 && header.max_areas != 3) {
    return absl::StrCat("a PDU that allows ", header.max_areas,
                        " area addresses, where 3 is needed");
  }
  return header.IsWhole() ? "" : "a PDU whose lengths do not fit it";
}

std::string NameOf(const IsisHeader& header) {
  if (header.is_hello()) return "a hello";
  return absl::StrCat("a level ", header.level,
                      header.type == IsisType::kLsp ? " LSP" : " SNP");
}

}  // namespace

Session::Session(Config config, lsdb::LiveSink& sink, os::Log& log)
    : config_(std::move(config)),
      log_(log),
      warnings_(log),
      feed_({.igp = Igp::kIsis}, sink),
      adjacency_(config_.net, config_.levels, interface_),
      own_lsps_{OwnLsp(1, config_.net.system), OwnLsp(2, config_.net.system)},
      restart_detector_(config_.net.system),
      fragment_hold_(feed_),
      attachment_(config_.net.system) {}

void Session::SetInterface(absl::StatusOr<Interface> interface, os::Time now) {
  const bool was_up = std::exchange(interface_is_up_, interface.ok());
  if (!interface.ok()) {
    adjacency_.GoDown(wire::Printable(interface.status().message()));
    return;
  }
  interface_ = *std::move(interface);
  if (!was_up) adjacency_.Listen(now);
}

void Session::Receive(Bytes pdu, os::Time now) {
  const IsisHeader header = pdu::ReadIsisHeader(pdu).value_or(IsisHeader());
  if (!interface_is_up_ || !refusal_.ok() ||
      header.type == IsisType::kUnknown || !header.is_version_1) {
    return;
  }
  if (const std::string fault = HeaderFault(header); !fault.empty()) {
    warnings_.Warn("dropped " + fault, now);
    adjacency_.NoteWhyDown("dropped " + fault);
  } else if (pdu::IsisInstanceIn(header.tlvs) != 0) {
    return;
  } else if (header.type == IsisType::kLanHello) {
    adjacency_.NoteLanHello(ReadHello(header), now);
  } else if (header.is_hello()) {
    ReceiveHello(header, now);
  } else if (header.type == IsisType::kLsp) {
    ReceiveLsp(header, now);
  } else {
    ReceiveSnp(header, now);
  }
}

bool Session::Authenticate(const IsisHeader& header, bool adopt_key,
                           os::Time now) {
  const absl::Status status =
      config_.keys[header.level].Verify(header, adopt_key);
  if (status.ok()) return true;
  const std::string fault = absl::StrCat(NameOf(header), " ", status.message());
  if (header.is_hello())
    adjacency_.NoteWhyDown("the key does not fit: " + fault);
  if (header.type == IsisType::kLsp) last_lsp_fault_ = fault;
  feed_.CountAuthenticationFailure();
  warnings_.Warn(fault, now,
                 absl::StrCat("; PDUs dropped for failing authentication: ",
                              feed_.condition().authentication_failures));
  return false;
}

void Session::ReceiveHello(const IsisHeader& header, os::Time now) {
  if (!Authenticate(header, /*adopt_key=*/true, now)) return;
  Hello hello = ReadHello(header);
  if (hello.malformed) {
    warnings_.Warn("dropped a malformed hello", now);
  } else if (adjacency_.IsOwn(hello)) {
    warnings_.Warn("dropped the listener's own hello; the link may be looped",
                   now);
  } else if (hello.source == config_.net.system) {
    Refuse("a hello on this link has it");
  } else {
    for (const size_t level : {1U, 2U})
      config_.keys[level].BorrowKey(config_.keys[0]);
    // Only authentication that the listener lacks can explain a failure.
    hello.has_authentication &= !config_.keys[0].enabled();
    adjacency_.Receive(hello, now);
    FollowAdjacency(now);
  }
}

void Session::ReceiveLsp(const IsisHeader& header, os::Time now) {
  const auto database = databases_.find(header.level);
  if (!adjacency_.floods() || database == databases_.end()) return;
  const LspEntry entry = ReadLspEntry(header);
  if (!Authenticate(header, ShowsRoutersKey(entry, header.level), now))
    return database->second.NoteRejected(entry, now);
  const std::variant<pdu::Pdu, Diagnostic> parsed =
      pdu::ParsePdu(Igp::kIsis, header.level, header.bytes, false);
  const pdu::Pdu* lsp = std::get_if<pdu::Pdu>(&parsed);
  if (lsp == nullptr) {
    // Dropped, never purged (RFC 3719 section 8).
    log_.Report(*std::get_if<Diagnostic>(&parsed));
    last_lsp_fault_ = absl::StrCat(NameOf(header), " is corrupt");
    database->second.NoteRejected(entry, now);
    return;
  }
  if (lsp->key.router == config_.net.system &&
      !pdu::VersionOf(Igp::kIsis, lsp->bytes).removed() &&
      (lsp->key.id != 0 || !IsListenerLsp(lsp->bytes))) {
    Refuse(absl::StrCat("a router's level ", header.level, " LSP has it"));
    return;
  }
  const bool had_its_lsps = RouterHasItsLsps();
  if (database->second.ReceiveLsp(IdOf(lsp->key), lsp->bytes, now))
    pace_.NoteNews();
  // A router that purges its own LSP is shutting down or restarting. It then
  // reaches nothing, but the network is still there.
  if (synced_ && had_its_lsps && !RouterHasItsLsps()) {
    EndSync();
    BeginSync(now);
  }
}

// During a key change, other routers' LSPs come with either key, and so do
// those that the router made earlier. Its SNPs show which key it uses now, and
// so does an LSP that it has just made. Without either, its first LSP must do.
bool Session::ShowsRoutersKey(const LspEntry& lsp, uint32_t level) const {
  if (SystemOf(lsp.id) != router_ || lsp.version.removed()) return false;
  const Database::Lsp* held = databases_.at(level).Find(lsp.id);
  if (held != nullptr) return lsp.version.sequence > held->version.sequence;
  return !heard_snp_[level - 1] && lsp.id == FirstLspOf(router_);
}

void Session::ReceiveSnp(const IsisHeader& header, os::Time now) {
  const Snp snp = ReadSnp(header);
  if (snp.malformed) {
    warnings_.Warn("dropped a malformed SNP", now);
    return;
  }
  if (snp.source != adjacency_.neighbor() ||
      (adjacency_.levels() & header.level) == 0 ||
      !Authenticate(header, /*adopt_key=*/true, now)) {
    return;
  }
  adjacency_.ReceiveSnpFrom(snp.source, now);
  FollowAdjacency(now);
  heard_snp_[header.level - 1U] = true;
  // A PSNP could only ask for LSPs, which the listener never gives.
  if (adjacency_.floods() && snp.range.has_value())
    databases_.at(header.level).ReceiveCsnp(snp, now);
}

void Session::FollowAdjacency(os::Time now) {
  if (!databases_.empty() &&
      (!adjacency_.floods() || generation_ != adjacency_.generation())) {
    fragment_hold_.Tick(databases_, router_, now);
    EndSync();
  }
  if (databases_.empty() && adjacency_.floods()) BeginSync(now);
}

void Session::EndSync() {
  fragment_hold_.Abandon(databases_);
  if (synced_) restart_detector_.Remember(databases_, router_);
  databases_.clear();
}

void Session::BeginSync(os::Time now) {
  generation_ = adjacency_.generation();
  router_ = adjacency_.neighbor();
  up_since_ = now;
  last_lsp_fault_.clear();
  heard_snp_ = {};
  synced_ = false;
  may_have_restarted_ = now >= changes_levels_until_;
  pace_.NoteExchange(now);
  restart_detector_.OnNewAdjacency();
  for (OwnLsp& own_lsp : own_lsps_) own_lsp.OnNewAdjacency();
  for (const uint32_t level : {1U, 2U}) {
    if ((adjacency_.levels() & level) == 0) continue;
    // First of all, whether the system ID is in use.
    databases_.try_emplace(level, level, router_, now)
        .first->second.Request(FirstLspOf(config_.net.system));
  }
  log_.Inform(absl::StrCat(
      "adjacent to ", wire::SystemIdText(router_), " at level ",
      adjacency_.levels() == kBothLevels ? "1 and 2"
                                         : absl::StrCat(adjacency_.levels())));
  for (const std::string& warning : adjacency_.Warnings())
    warnings_.Warn(warning, now);
  feed_.BeginSync("fetching the router's database");
  config_.whole_database ? feed_.DropRoot() : feed_.SetRoot(router_);
}

void Session::Tick(os::Time now) {
  if (!refusal_.ok()) return;
  adjacency_.Tick(now);
  FollowAttachment(now);
  FollowAdjacency(now);
  if (pace_.MaySend(now)) Send(now);
  if (!refusal_.ok()) return;
  if (!adjacency_.floods()) {
    if (now < changes_levels_until_) return;
    // A source that was never up may wait a moment for the router's hello.
    if (!adjacency_.why_down().empty()) {
      SetStale("no adjacency: " + adjacency_.why_down());
    } else if (!feed_.stale()) {
      feed_.SetSyncing(adjacency_.is_listening_first()
                           ? "listening for another system on the link"
                           : "waiting for the router's hello");
    }
    return;
  }
  if (!synced_ && adjacency_.neighbor_is_starting())
    restart_detector_.NoteRestart();
  fragment_hold_.Tick(databases_, router_, now);
  CheckCompleteness(now);
}

void Session::Send(os::Time now) {
  for (Hello& hello : adjacency_.TakeHellos(now)) SendHello(std::move(hello));
  if (adjacency_.floods()) {
    OriginateOwnLsps(now);
    if (refusal_.ok()) SendSnps(now);
  }
  if (!outgoing_.empty()) pace_.NoteRound(now);
}

void Session::FollowAttachment(os::Time now) {
  if (!adjacency_.floods() || adjacency_.neighbor_is_starting()) return;
  attachment_.Tick(databases_, router_, now);
  const bool shuns = attachment_.shuns_level_2();
  if (shuns == adjacency_.shuns_level_2()) return;
  fragment_hold_.Tick(databases_, router_, now);
  fragment_hold_.Flush(databases_);
  if (synced_) changes_levels_until_ = now + timers::kHelloOverdue;
  const bool is_restarting = !synced_ && restart_detector_.suspects_restart();
  awaits_level_2_until_ =
      shuns && is_restarting ? now + timers::kLongestRestart : now;
  adjacency_.ShunLevel2(shuns, now);
}

void Session::OriginateOwnLsps(os::Time now) {
  const auto has_checked_id = [&](const Databases::value_type& level) {
    return level.second.Holds(LspsOf(config_.net.system));
  };
  // A router that has no topology in common with the listener may say nothing.
  const bool has_waited = now - up_since_ >= timers::kSilentLevelWait;
  if (!std::ranges::all_of(databases_, [&](const Databases::value_type& level) {
        return has_checked_id(level) ||
               (has_waited && level.second.is_silent());
      })) {
    return;
  }
  adjacency_.EndProbation(now);
  for (Databases::value_type& each : databases_) {
    if (!has_checked_id(each)) continue;
    auto& [level, database] = each;
    OwnLsp& own_lsp = own_lsps_[level - 1];
    absl::StatusOr<Octets> lsp =
        own_lsp.Tick(adjacency_, config_.keys[level], database, now);
    if (!lsp.ok()) {
      Refuse(lsp.status().message());
      return;
    }
    if (!lsp->empty()) outgoing_.push_back(*std::move(lsp));
  }
}

bool Session::RouterHasItsLsps() const {
  return std::ranges::all_of(databases_, [&](const auto& level) {
    const Database::Lsp* lsp = level.second.Find(FirstLspOf(router_));
    return lsp != nullptr && !lsp->removed();
  });
}

void Session::CheckCompleteness(os::Time now) {
  // After the sync, an LSP that is on its way does not count as missing.
  if (std::ranges::any_of(databases_, [&](const Databases::value_type& level) {
        return synced_ && feed_.complete() ? level.second.has_overdue()
                                           : !level.second.Holds(Range());
      })) {
    return ReportMissingLsps(now);
  }
  if (!synced_) {
    bool awaits_own_lsp = false;
    for (const auto& [level, database] : databases_) {
      const OwnLsp& own_lsp = own_lsps_[level - 1];
      awaits_own_lsp |= !own_lsp.IsAccepted(database) &&
                        own_lsp.unaccepted_for(now) < timers::kOwnLspWait;
    }
    const bool had_own_lsp =
        std::ranges::any_of(own_lsps_, &OwnLsp::was_at_router);
    if (awaits_own_lsp || adjacency_.neighbor_is_starting() ||
        fragment_hold_.Awaits(router_) || now < awaits_level_2_until_ ||
        (may_have_restarted_ && !restart_detector_.HasSettled(
                                    databases_, router_, had_own_lsp, now))) {
      if (restart_detector_.suspects_restart())
        feed_.SetSyncing(
            "the router may have restarted; waiting for it to settle");
      return;
    }
    fragment_hold_.Flush(databases_);
    last_lsp_fault_.clear();
    changes_levels_until_ = {};
    synced_ = true;
  }
  if (!feed_.complete()) {
    size_t count = 0;
    for (const auto& [level, database] : databases_)
      count += database.lsps().size();
    log_.Inform(absl::StrCat("in step with ", wire::SystemIdText(router_),
                             ": complete with ", count, " LSPs"));
    if (!config_.whole_database && RouterHasItsLsps()) feed_.SetRoot(router_);
  }
  const std::string caveat = Caveat(now);
  if (!caveat.empty()) warnings_.Warn(caveat, now);
  feed_.SetComplete(caveat);
}

void Session::ReportMissingLsps(os::Time now) {
  os::Time last_growth;
  size_t missing = 0;
  bool has_any = false;
  std::string cause = last_lsp_fault_;
  for (const auto& [level, database] : databases_) {
    last_growth = std::max(last_growth, database.last_growth());
    missing += database.missing();
    has_any |= !database.lsps().empty();
    if (database.overflowed()) cause = "there are too many";
  }
  if (feed_.waiting() && now - last_growth < timers::kSyncStalled) return;
  const std::string reason = absl::StrCat(
      missing == 0 ? "some" : absl::StrCat(missing),
      " of the router's LSPs do not arrive: ",
      cause.empty()
          ? "they may be larger than the MTU, or it expects a key on SNPs"
          : cause);
  if (!has_any) return SetStale(reason);
  warnings_.Warn("the database is incomplete", now, ": " + reason);
  // Without its own LSP the router would seem to reach nothing.
  if (!RouterHasItsLsps()) feed_.SetRoot(std::nullopt);
  feed_.StopWaiting();
  feed_.SetSyncing(reason);
  if (!synced_ && now - up_since_ >= timers::kLongestSync) {
    fragment_hold_.Flush(databases_);
    feed_.EndSnapshot();
    synced_ = true;
  }
}

std::string Session::Caveat(os::Time now) const {
  for (const auto& [level, database] : databases_) {
    const char* advice = config_.keys[level].enabled()
                             ? "; does it expect another key?"
                             : "; does it expect a key? See --isis-lsp-auth";
    if (database.IgnoresAcknowledgements(now)) {
      return absl::StrCat("the router ignores the listener's level ", level,
                          " acknowledgements, and repeats its LSPs", advice);
    }
    if (own_lsps_[level - 1].unaccepted_for(now) >= timers::kOwnLspOverdue) {
      return absl::StrCat("the router does not accept the listener's level ",
                          level, " LSP", advice);
    }
  }
  if (adjacency_.shuns_level_2() && !databases_.contains(2)) {
    return "the router has no other level 2 neighbor, so the listener follows "
           "only level 1";
  }
  return "";
}

void Session::SetStale(const std::string& reason) {
  if (reason != feed_.condition().reason) log_.Warn(reason);
  feed_.SetStale(reason);
}

void Session::SendHello(Hello hello) {
  const Authenticator& keys = config_.keys[0];
  hello.padded_size -= std::min(hello.padded_size, keys.overhead());
  outgoing_.push_back(keys.Sign(WriteHello(hello)));
}

void Session::SendSnps(os::Time now) {
  // A restarting router waits for a complete set of CSNPs, and then for every
  // LSP in it (RFC 8706 section 3.4). The listener gives none, so it lists
  // none.
  const bool requested = adjacency_.TakeCsnpRequest();
  for (auto& [level, database] : databases_) {
    Authenticator& keys = config_.keys[level];
    // A router that sends nothing unasked does not show which key it expects.
    os::Time& key_tried = keys_tried_[level - 1];
    if (database.is_silent() && key_tried >= up_since_ &&
        now - key_tried >= timers::kKeyTrial) {
      keys.TryNextKey();
      key_tried = {};
    }
    const size_t room =
        adjacency_.max_pdu() - std::min(adjacency_.max_pdu(), keys.overhead());
    std::vector<Snp> snps = database.Tick(SnpCapacity(room), now);
    if (requested) snps.insert(snps.begin(), {.range = Range()});
    if (!snps.empty() && key_tried < up_since_) key_tried = now;
    for (Snp& snp : snps) {
      snp.source = config_.net.system;
      outgoing_.push_back(keys.Sign(WriteSnp(level, snp)));
    }
  }
}

void Session::Refuse(absl::string_view evidence) {
  constexpr int kFinalHellos = 3;  // In case of loss.
  refusal_ = absl::AlreadyExistsError(
      absl::StrCat("system ID ", wire::SystemIdText(config_.net.system),
                   " is in use: ", evidence, "; choose another"));
  outgoing_.clear();
  if (const std::optional<Hello> hello = adjacency_.FinalHello()) {
    for (int i = 0; i < kFinalHellos; ++i) SendHello(*hello);
  }
}

std::vector<Octets> Session::TakePackets() {
  return std::exchange(outgoing_, {});
}

}  // namespace flexls::isis_feed
