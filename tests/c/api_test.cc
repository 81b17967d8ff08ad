#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "flexls/flexls.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr unsigned kSnapshot = FLEXLS_BEGIN_SNAPSHOT | FLEXLS_END_SNAPSHOT;

Change Named(uint64_t router, const std::string& name) {
  return Lsp{.router = router}(Isis(137, Text(name)));
}

// RFC 9552 sections 5.3.1.1 and 5.3.1.3.
Hex AttributeOf(const std::string& name) {
  return Ls(1024, "00") + Ls(1026, Text(name));
}

void Keep(void* table, const uint8_t* nlri, size_t nlri_size,
          const uint8_t* attribute, size_t attribute_size) {
  (*static_cast<Table*>(table))[ToHex({nlri, nlri_size})] =
      ToHex({attribute, attribute_size});
}

void Drop(void* table, const uint8_t* nlri, size_t size) {
  EXPECT_EQ(static_cast<Table*>(table)->erase(ToHex({nlri, size})), 1);
}

void Note(void* text, const flexls_diagnostic* d) {
  *static_cast<std::string*>(text) +=
      std::string(d->code) + "|" + std::to_string(d->protocol) + "|" +
      d->router + "|" + d->pdu + "|" + d->tlv_path + "|" +
      std::to_string(d->offset);
  EXPECT_NE(std::string(d->text).find(std::string(d->found) + "; " + d->action),
            std::string::npos);
}

// Its `user` is a std::function.
void Invoke(void* function, const uint8_t*, size_t, const uint8_t*, size_t) {
  (*static_cast<std::function<void()>*>(function))();
}

class CApi : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(flexls_options_new(&options, &error), FLEXLS_OK);
    ASSERT_EQ(flexls_source_new("isisd", FLEXLS_IGP_ISIS, &source, &error),
              FLEXLS_OK);
    ASSERT_EQ(Restart(), FLEXLS_OK);
  }

  void TearDown() override {
    flexls_originator_free(originator);
    flexls_source_free(source);
    flexls_options_free(options);
  }

  // A new originator, with the options as they are now.
  flexls_code Restart() {
    flexls_originator_free(originator);
    table.clear();
    const flexls_code code =
        flexls_originator_new(options, &originator, &error);
    flexls_originator_on_routes(originator, Keep, Drop, &table, nullptr);
    flexls_originator_on_diagnostic(originator, Note, &notes, nullptr);
    return code;
  }

  flexls_code Apply(const std::vector<Change>& changes, unsigned flags = 0) {
    std::vector<flexls_update> updates;
    updates.reserve(changes.size());
    for (const Change& change : changes) {
      updates.push_back({static_cast<flexls_update_kind>(change.kind),
                         change.scope.has_value(),
                         change.scope.value_or(99),
                         {change.bytes.data(), change.bytes.size()}});
    }
    return flexls_originator_apply(originator, source, updates.data(),
                                   updates.size(), flags, &error);
  }

  // The result in hex, or the code.
  std::string Translate(const std::vector<Hex>& parts, size_t size = 64) {
    std::vector<std::vector<uint8_t>> storage;
    std::vector<flexls_bytes> views;
    for (const Hex& part : parts) {
      storage.push_back(FromHex(part));
      views.push_back({storage.back().data(), storage.back().size()});
    }
    std::vector<uint8_t> buffer(size);
    const flexls_code code =
        views.size() == 1
            ? flexls_translate_tlv(FLEXLS_PROTOCOL_ISIS_L2, views[0].data,
                                   views[0].size, options, buffer.data(), &size,
                                   Note, &notes, &error)
            : flexls_translate_definition(FLEXLS_PROTOCOL_ISIS_L2, views.data(),
                                          views.size(), nullptr, buffer.data(),
                                          &size, nullptr, nullptr, &error);
    return ToHex({buffer.data(), size}) +
           (code == FLEXLS_OK ? "" : "code " + std::to_string(code));
  }

  flexls_options* options = nullptr;
  flexls_source* source = nullptr;
  flexls_originator* originator = nullptr;
  flexls_error error = {};
  Table table;
  std::string notes;
};

// RFC 9351 sections 3, 3.1, 3.2 and 3.6.
TEST_F(CApi, TranslatesOneTlvOrAWholeDefinition) {
  const Hex first = Isis(26, "80010064" + Isis(1, "00000004"));
  EXPECT_EQ(Translate({first, Isis(26, "80010064" + Isis(2, "00000001"))}),
            H("040f 0014 80010064 0410 0004 00000004 0411 0004 00000001"));
  EXPECT_EQ(Translate({Isis(26, "80010064" + Isis(200, "aa"))}),
            H("040f 000a 80010064 0416 0002 02c8"));
  EXPECT_EQ(notes, "unsupported-sub-tlv|2|||26/200|6");
  EXPECT_EQ(Translate({first}, 15), "code 2");
  EXPECT_EQ(Translate({Isis(137, "41")}), "code 1");
  ASSERT_EQ(flexls_options_disable_tlvs(options, 1040, 1041, &error),
            FLEXLS_OK);
  EXPECT_EQ(Translate({first}), H("040f 000a 80010064 0416 0002 0201"));
}

TEST_F(CApi, BatchesAndSnapshotsChangeTheTable) {
  const Table both = {{IsisNode(1).Nlri(), AttributeOf("a")},
                      {IsisNode(2).Nlri(), AttributeOf("b")}};
  ASSERT_EQ(Apply({Named(1, "a"), Named(3, "c")}), FLEXLS_OK);
  const Table before = table;
  ASSERT_EQ(Apply({Named(1, "a")}, FLEXLS_BEGIN_SNAPSHOT), FLEXLS_OK);
  EXPECT_EQ(table, before);
  ASSERT_EQ(Apply({Named(2, "b")}, FLEXLS_END_SNAPSHOT), FLEXLS_OK);
  EXPECT_EQ(table, both);

  ASSERT_EQ(Apply({Removal(Named(2, "b"))}), FLEXLS_OK);
  EXPECT_EQ(table.size(), 1);
  ASSERT_EQ(Apply({Named(2, "b")}, FLEXLS_BEGIN_SNAPSHOT), FLEXLS_OK);
  ASSERT_EQ(flexls_originator_abandon_snapshot(originator, source, &error),
            FLEXLS_OK);
  EXPECT_EQ(table, both);

  Change mark = {.kind = Update::Kind::kUnreachable, .bytes = FromHex(N(2, 6))};
  ASSERT_EQ(Apply({mark}), FLEXLS_OK);
  EXPECT_EQ(table.size(), 1);
  mark.kind = Update::Kind::kReachable;
  ASSERT_EQ(Apply({mark}), FLEXLS_OK);
  mark.kind = Update::Kind::kRoot;
  ASSERT_EQ(Apply({mark}), FLEXLS_OK);
  EXPECT_EQ(table.size(), 1);
  mark.bytes.clear();
  ASSERT_EQ(Apply({mark}), FLEXLS_OK);
  Table walked;
  ASSERT_EQ(flexls_originator_walk(originator, Keep, &walked, &error),
            FLEXLS_OK);
  EXPECT_EQ(walked, both);
  ASSERT_EQ(flexls_originator_remove_source(originator, source, &error),
            FLEXLS_OK);
  EXPECT_TRUE(table.empty());
}

TEST_F(CApi, ReportsDiagnosticsAndStatistics) {
  const Change lsp = Lsp{}(Isis(134, "01") + Isis(251, "00"));
  ASSERT_EQ(Apply({lsp}), FLEXLS_OK);
  EXPECT_EQ(notes,
            "bad-length|2|0000.0000.0001|LSP 0000.0000.0001.00-00|134|27");
  using Counts = std::map<std::string, uint64_t>;
  Counts counts;
  const auto count = [](void* user, const char* name, const char* label,
                        uint64_t value) {
    (*static_cast<Counts*>(user))[std::string(name) + ":" + label] = value;
  };
  ASSERT_EQ(flexls_originator_statistics(originator, count, &counts, &error),
            FLEXLS_OK);
  EXPECT_EQ(counts, (Counts{{"sources:", 1},
                            {"pdus:", 1},
                            {"pdu_bytes:", 33},
                            {"routes:", 1},
                            {"incomplete_definitions:", 0},
                            {"untranslated_tlvs:isis 251", 1},
                            {"updates:", 1},
                            {"diagnostics:bad-length", 1}}));
}

// RFC 9552 section 5.2.
TEST_F(CApi, OptionsAndSourceFieldsReachTheNlri) {
  flexls_options_set(options, FLEXLS_OPTION_ASN, 64496, &error);
  flexls_options_set(options, FLEXLS_OPTION_INSTANCE_ID, 7, &error);
  flexls_options_set(options, FLEXLS_OPTION_BGP_LS_ID, 9, &error);
  flexls_options_add_root(options, "0000.0000.0001", &error);
  ASSERT_EQ(Restart(), FLEXLS_OK);
  const auto nlri = [](uint64_t instance) {
    return Ls(1, "02" + N(instance, 8) +
                     Ls(256, Ls(512, "0000fbf0") + Ls(513, "00000009") +
                                 Ls(515, N(1, 6))));
  };
  Change unchecked = Named(1, "a");
  unchecked.bytes.back() = 'b';
  flexls_source_set(source, FLEXLS_SOURCE_SKIP_CHECKSUMS, 1, &error);
  ASSERT_EQ(Apply({unchecked, Named(2, "far")}), FLEXLS_OK);
  flexls_source_set(source, FLEXLS_SOURCE_INSTANCE_ID, 1ULL << 40, &error);
  ASSERT_EQ(Apply({Named(1, "a")}), FLEXLS_OK);
  EXPECT_EQ(table, (Table{{nlri(7), AttributeOf("b")},
                          {nlri(1ULL << 40), AttributeOf("a")}}));
  flexls_source_set(source, FLEXLS_SOURCE_IGP_INSTANCE, 5, &error);
  EXPECT_EQ(Apply({}), FLEXLS_INVALID_ARGUMENT);
  EXPECT_NE(std::string(error.message).find("already stands"),
            std::string::npos);
}

TEST_F(CApi, EachLimitIsItsNamesake) {
  for (const auto& [option, name] : std::map<flexls_option, std::string>{
           {FLEXLS_OPTION_MAX_UPDATE_SIZE, "max_update_size"},
           {FLEXLS_OPTION_UPDATE_RESERVE, "update_reserve"},
           {FLEXLS_OPTION_MAX_BATCH_UPDATES, "max_batch_updates"},
           {FLEXLS_OPTION_MAX_SOURCE_PDUS, "max_source_pdus"},
           {FLEXLS_OPTION_MAX_SOURCE_BYTES, "max_source_bytes"},
           {FLEXLS_OPTION_MAX_ROUTES, "max_routes"},
           {FLEXLS_OPTION_MAX_SOURCES, "max_sources"}}) {
    flexls_options_free(options);
    flexls_options_new(&options, &error);
    flexls_options_set(options, option, 0, &error);
    if (Restart() == FLEXLS_OK) {
      EXPECT_EQ(Apply({Named(1, "a")}, kSnapshot), FLEXLS_LIMIT_EXCEEDED);
    }
    EXPECT_NE(std::string(error.message).find(name), std::string::npos)
        << error.message;
    EXPECT_TRUE(table.empty());
  }
}

TEST_F(CApi, NullPointersAndBadEnumsAreErrorsWithAMessage) {
  const std::vector<uint8_t> fad = FromHex("1a04 80000064");
  std::array<uint8_t, 64> buffer = {};
  size_t size = 0;
  const auto tlv = [&](int protocol, const uint8_t* in, uint8_t* out,
                       size_t* out_size) {
    size = buffer.size();
    return flexls_translate_tlv(static_cast<flexls_protocol>(protocol), in,
                                fad.size(), nullptr, out, out_size, nullptr,
                                nullptr, &error);
  };
  const auto parts = [&](const flexls_bytes* in) {
    return flexls_translate_definition(FLEXLS_PROTOCOL_ISIS_L2, in, 1, nullptr,
                                       buffer.data(), &size, nullptr, nullptr,
                                       &error);
  };
  const auto update = [&](flexls_update one) {
    return flexls_originator_apply(originator, source, &one, 1, 0, &error);
  };
  const auto refused = [&](flexls_code code, const char* message) {
    EXPECT_EQ(code, FLEXLS_INVALID_ARGUMENT) << message;
    EXPECT_STREQ(error.message, message);
    error = {};
  };
  const flexls_bytes missing = {nullptr, 1};
  flexls_source* none = source;

  EXPECT_EQ(tlv(2, fad.data(), buffer.data(), &size), FLEXLS_OK);
  refused(tlv(4, fad.data(), buffer.data(), &size), "unknown protocol 4");
  refused(tlv(258, fad.data(), buffer.data(), &size), "unknown protocol 258");
  refused(tlv(2, nullptr, buffer.data(), &size), "tlv is NULL");
  refused(tlv(2, fad.data(), nullptr, &size), "buffer is NULL");
  refused(tlv(2, fad.data(), buffer.data(), nullptr), "size is NULL");
  refused(parts(nullptr), "parts is NULL");
  refused(parts(&missing), "a part's data is NULL");
  refused(flexls_options_new(nullptr, &error), "options is NULL");
  refused(flexls_options_set(nullptr, FLEXLS_OPTION_ASN, 1, &error),
          "options is NULL");
  refused(flexls_options_set(options, flexls_option{-1}, 1, &error),
          "unknown option -1");
  refused(flexls_options_set(options, FLEXLS_OPTION_ASN, 1ULL << 32, &error),
          "the value 4294967296 is above 4294967295");
  refused(flexls_options_disable_tlvs(nullptr, 1, 2, &error),
          "options is NULL");
  refused(flexls_options_disable_tlvs(options, 2, 1, &error),
          "first is above last");
  refused(flexls_options_add_root(nullptr, "", &error), "options is NULL");
  refused(flexls_options_add_root(options, nullptr, &error), "root is NULL");
  refused(flexls_source_new("", FLEXLS_IGP_ISIS, nullptr, &error),
          "source is NULL");
  refused(flexls_source_new(nullptr, FLEXLS_IGP_ISIS, &none, &error),
          "name is NULL");
  refused(flexls_source_new("", flexls_igp{257}, &none, &error),
          "unknown IGP 257");
  EXPECT_EQ(none, nullptr);
  refused(flexls_source_set(nullptr, FLEXLS_SOURCE_INSTANCE_ID, 1, &error),
          "source is NULL");
  refused(flexls_source_set(source, flexls_source_field{0}, 1, &error),
          "unknown field 0");
  refused(flexls_originator_new(options, nullptr, &error),
          "originator is NULL");
  refused(flexls_originator_on_routes(nullptr, Keep, Drop, nullptr, &error),
          "originator is NULL");
  refused(flexls_originator_apply(originator, nullptr, nullptr, 0, 0, &error),
          "source is NULL");
  refused(flexls_originator_apply(originator, source, nullptr, 1, 0, &error),
          "updates is NULL");
  refused(Apply({}, 4), "unknown flags 4");
  refused(update({.kind = flexls_update_kind{256}}),
          "unknown kind of update 256");
  refused(update({.bytes = missing}), "an update's data is NULL");
  refused(flexls_originator_abandon_snapshot(originator, nullptr, &error),
          "source is NULL");
  refused(flexls_originator_remove_source(originator, nullptr, &error),
          "source is NULL");
  refused(flexls_originator_walk(originator, nullptr, nullptr, &error),
          "visit is NULL");
  refused(flexls_originator_statistics(originator, nullptr, nullptr, &error),
          "visit is NULL");
  EXPECT_EQ(flexls_options_new(nullptr, nullptr), FLEXLS_INVALID_ARGUMENT);
}

TEST_F(CApi, ARefusedBatchDiscardsTheOpenSnapshot) {
  ASSERT_EQ(Apply({Named(1, "a"), Named(2, "b")}), FLEXLS_OK);
  const Table before = table;
  const flexls_update no_data = {.bytes = {nullptr, 1}};
  std::function<void()> busy = [&] { EXPECT_EQ(Apply({}), FLEXLS_BUSY); };
  for (const std::function<void()>& refused :
       std::vector<std::function<void()>>{
           [&] { Apply({}, 4); }, [&] { Apply({{.kind = Update::Kind{9}}}); },
           [&] {
             flexls_originator_apply(originator, source, &no_data, 1, 0,
                                     &error);
           },
           [&] {
             flexls_originator_walk(originator, Invoke, &busy, &error);
           }}) {
    ASSERT_EQ(Apply({Named(1, "c")}, FLEXLS_BEGIN_SNAPSHOT), FLEXLS_OK);
    refused();
    EXPECT_EQ(Apply({}, FLEXLS_END_SNAPSHOT), FLEXLS_INVALID_ARGUMENT);
    EXPECT_EQ(table, before);
  }
  EXPECT_EQ(Apply({Named(1, "a")}, kSnapshot), FLEXLS_OK);
  EXPECT_EQ(table.size(), 1);
}

TEST_F(CApi, RenumberingASourceInUseIsReported) {
  const auto apply_as = [&](uint64_t instance) {
    flexls_source_set(source, FLEXLS_SOURCE_INSTANCE_ID, instance, &error);
    EXPECT_EQ(Apply({Named(1, "a")}), FLEXLS_OK);
    return std::exchange(notes, "");
  };
  EXPECT_EQ(apply_as(1), "");
  EXPECT_EQ(apply_as(1), "");
  flexls_originator_remove_source(originator, source, &error);
  EXPECT_EQ(apply_as(2), "");
  EXPECT_EQ(apply_as(3), "duplicate|2||||0");
  EXPECT_EQ(apply_as(3), "");
}

TEST_F(CApi, HeldChangesComeInPortions) {
  ASSERT_EQ(flexls_originator_hold_changes(originator, &error), FLEXLS_OK);
  ASSERT_EQ(Apply({Named(1, "a"), Named(2, "b"), Named(3, "c")}), FLEXLS_OK);
  EXPECT_TRUE(table.empty());
  int more = 0;
  for (const size_t expected : {2U, 3U}) {
    ASSERT_EQ(flexls_originator_take_changes(originator, 2, &more, &error),
              FLEXLS_OK);
    EXPECT_EQ(table.size(), expected);
    EXPECT_EQ(more, expected < 3);
  }
  EXPECT_EQ(flexls_originator_take_changes(originator, 2, nullptr, &error),
            FLEXLS_INVALID_ARGUMENT);
}

// tests/speaker/exporter_test.cc has each quirk. These show that they apply.
class CAdapter : public testing::Test {
 protected:
  void TearDown() override { flexls_adapter_free(adapter); }

  flexls_code Start(flexls_quirks quirks) {
    flexls_adapter_free(adapter);
    table.clear();
    return flexls_adapter_new(quirks, Keep, Drop, &table, &adapter, nullptr);
  }
  void Announce(const Hex& nlri, const Hex& attribute) {
    const std::vector<uint8_t> key = FromHex(nlri);
    const std::vector<uint8_t> value = FromHex(attribute);
    EXPECT_EQ(flexls_adapter_announce(adapter, key.data(), key.size(),
                                      value.data(), value.size(), nullptr),
              FLEXLS_OK);
  }
  void Withdraw(const Hex& nlri) {
    const std::vector<uint8_t> key = FromHex(nlri);
    EXPECT_EQ(flexls_adapter_withdraw(adapter, key.data(), key.size(), nullptr),
              FLEXLS_OK);
  }
  static Hex Link(unsigned level, const Hex& descriptors = "") {
    return IsisNode(1, level).Link(IsisNode(2, level), descriptors);
  }

  flexls_adapter* adapter = nullptr;
  Table table;
};

TEST_F(CAdapter, EachReceiverGetsItsOwnForm) {
  const Hex srlgs = Ls(1096, N(0, 260));
  const Hex no_number = Ls(1089, "7fc00000");
  const Hex attribute = Ls(1027, "") + no_number + srlgs;
  for (const auto& [quirks, expected] : std::map<flexls_quirks, Table>{
           {FLEXLS_QUIRKS_NONE, {{Link(2), attribute}}},
           {FLEXLS_QUIRKS_FRR, {{Link(2, Ls(263, "0000")), no_number}}},
           {FLEXLS_QUIRKS_GOBGP, {{Link(2), srlgs}}},
           {FLEXLS_QUIRKS_GOBGP4, {{Link(2), srlgs}}}}) {
    ASSERT_EQ(Start(quirks), FLEXLS_OK);
    Announce(Link(2), attribute);
    EXPECT_EQ(table, expected) << quirks;
    Withdraw(Link(2));
    EXPECT_TRUE(table.empty());
  }
  EXPECT_EQ(Start(flexls_quirks{4}), FLEXLS_INVALID_ARGUMENT);
}

TEST_F(CAdapter, OldGobgpGetsOneOfTheRoutesThatItCannotTellApart) {
  ASSERT_EQ(Start(FLEXLS_QUIRKS_GOBGP), FLEXLS_OK);
  Announce(Link(2), Ls(1095, "000002"));
  Announce(Link(1), Ls(1095, "000001"));
  Announce(Link(2, Ls(263, "0002")), "");
  EXPECT_EQ(table, (Table{{Link(2), Ls(1095, "000002")}}));
  Withdraw(Link(2));
  EXPECT_EQ(table, (Table{{Link(1), Ls(1095, "000001")}}));
}

TEST_F(CApi, ALongMessageIsCutToFit) {
  flexls_options_add_root(options, std::string(1000, 'x').c_str(), &error);
  EXPECT_EQ(Restart(), FLEXLS_INVALID_ARGUMENT);
  EXPECT_EQ(originator, nullptr);
  EXPECT_EQ(std::string(error.message).size(), sizeof error.message - 1);
}

TEST_F(CApi, ACallbackCannotCallItsOriginatorButMayFreeIt) {
  int calls = 0;
  std::function<void()> callback = [&] {
    ++calls;
    EXPECT_EQ(Apply({}), FLEXLS_BUSY);
    flexls_originator_free(originator);
  };
  flexls_originator_on_routes(originator, Invoke, nullptr, &callback, &error);
  EXPECT_EQ(Apply({Named(1, "a"), Named(2, "b")}), FLEXLS_OK);
  originator = nullptr;
  EXPECT_EQ(calls, 1);
}

}  // namespace
}  // namespace flexls::test
