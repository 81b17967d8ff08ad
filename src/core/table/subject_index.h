// The PDUs of one large router, cut into slices and indexed by subject, so that
// a change costs only the subjects of the slices that differ.
//
//   PDU -> its slices <-> the subjects that they mention -> a leaf of routes

#ifndef FLEXLS_SRC_CORE_TABLE_SUBJECT_INDEX_H_
#define FLEXLS_SRC_CORE_TABLE_SUBJECT_INDEX_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/inlined_vector.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/block_tree.h"
#include "src/core/table/change_log.h"
#include "src/core/table/subject.h"
#include "src/core/table/translator.h"

namespace flexls::table {

class SubjectIndex {
 public:
  SubjectIndex(Router& router, IgpInstance instance, Translator& translator,
               ChangeLog& log);

  bool empty() const { return pdus_.empty(); }
  Bytes Find(const pdu::PduKey& key) const;
  // The PDUs that mention `subject`, or else the router's first, if it has any.
  std::vector<pdu::Pdu> PdusOf(const SubjectState& subject) const;

  // As RouteTable::Replace. Keeps the slices that are unchanged, and marks the
  // subjects of those that are gone dirty.
  void Replace(const pdu::Pdu& pdu);
  // Reads the slices that Replace has added, logs their findings and marks
  // their subjects dirty. It is a step of its own so that a copy which is
  // replaced again before Settle reports nothing. It takes each new subject off
  // `room`. If none is left, it leaves the other slices for the next call, and
  // returns false.
  bool IndexNewSlices(size_t& room);

  SubjectState* FindSubject(const Subject& subject);
  std::vector<SubjectState*> SubjectsThatGiveProperties(uint32_t area);
  std::span<SubjectState* const> dirty() const { return dirty_; }
  void MarkDirty(SubjectState& subject);
  void MarkAllDirty();
  // The node in `area`, and the subjects that the LSAs of `area` mention.
  void MarkAreaDirty(uint32_t area);

  // Has the translator read the slices of `subjects`, once each and in order.
  void Read(std::span<SubjectState* const> subjects, Reading reading);

  // The locators over a SID are found by trying each length that a locator of
  // this router has ever had. A new length marks every subject dirty.
  std::span<const uint8_t> locator_lengths() const { return locator_lengths_; }
  void AddLocatorLength(uint8_t length);

  void SetRoutes(const SubjectState& subject, bgpls::RouteBlock routes);
  // Once every dirty subject has been derived: drops those that no slice
  // mentions any more, and returns all the router's routes.
  bgpls::RouteBlock JoinRoutes();

 private:
  using Slices = absl::InlinedVector<std::unique_ptr<PduSlice>, 1>;

  struct SlicedPdu {
    pdu::Pdu pdu;
    Slices slices;
  };

  SubjectState& FindOrAdd(const Subject& subject);
  // A node may have a route, or a fault, though no slice mentions it.
  bool IsNeededNode(const Subject& subject) const;
  // Whether a slice with equal bytes means the same in `pdu` as it did in
  // `held`.
  bool CanKeepSlices(const SlicedPdu& held, const pdu::Pdu& pdu,
                     Bytes common_fields) const;
  // Lines the old slices up with the new ones, so that a TLV which was added or
  // removed does not make those after it seem changed.
  void LineUp(Slices& slices);
  void Drop(std::unique_ptr<PduSlice>& slice);
  void DropAll(Slices& slices);

  Router& router_;
  IgpInstance instance_;
  Translator& translator_;
  ChangeLog& log_;
  std::map<pdu::PduKey, SlicedPdu> pdus_;
  std::map<Subject, SubjectState> subjects_;
  absl::btree_set<PduSlice*, PduSlice::Before> new_slices_;
  std::vector<SubjectState*> dirty_;
  std::vector<uint8_t> locator_lengths_;
  BlockTree routes_;

  // Scratch space, kept for its capacity.
  std::vector<Bytes> cut_;  // The slices of the PDU that Replace was given.
  std::vector<const PduSlice*> to_read_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_SUBJECT_INDEX_H_
