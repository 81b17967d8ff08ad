// The PDUs of one large router, cut into pieces and filed by subject, so that
// a change costs only the subjects of the pieces that differ.

#ifndef FLEXLS_SRC_CORE_TABLE_PIECE_INDEX_H_
#define FLEXLS_SRC_CORE_TABLE_PIECE_INDEX_H_

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/block_tree.h"
#include "src/core/table/ledger.h"
#include "src/core/table/subject.h"
#include "src/core/table/translator.h"
#include "src/core/table/unit.h"

namespace flexls::table {

struct Part;

struct Piece {
  const pdu::Pdu* pdu = nullptr;
  uint16_t offset = 0;
  uint16_t size = 0;
  bool voids_pdu = false;  // Then it is the PDU's only piece.
  Notes notes;             // Of reading it.
  absl::InlinedVector<Part*, 1> parts;

  Bytes bytes() const { return pdu->bytes.subspan(offset, size); }

  struct Before {
    bool operator()(const Piece* a, const Piece* b) const {
      return a->pdu == b->pdu ? a->offset < b->offset
                              : a->pdu->key < b->pdu->key;
    }
  };
};

using Sid = std::array<uint8_t, 16>;

// One subject, and the pieces that mention it.
struct Part : Unit {
  const Subject* subject = nullptr;
  absl::btree_set<const Piece*, Piece::Before> pieces;
  std::vector<Sid> sids;  // Those whose locators its routes depend on.
  std::unique_ptr<Memo> memo;
  uint32_t slot = 0;
  bool dirty = false;
};

class PieceIndex {
 public:
  PieceIndex(Igp igp, Origin& origin, Ledger& ledger);

  Bytes Find(const pdu::PduKey& key) const;
  // The router's first PDU, if any.
  std::span<const pdu::Pdu> front() const;

  // Keeps the pieces that are unchanged. The old bytes must still be valid.
  void Replace(const pdu::PduKey& key, Bytes bytes,
               const Translator& translator);
  // Visits each new piece, for the visitor to File.
  void ForEachNewPiece(absl::FunctionRef<void(Piece&)> visit);
  void File(Piece& piece, const Subject& subject);

  void MarkDirty(Part& part);
  void MarkAllDirty();
  std::span<Part* const> dirty_parts() const { return dirty_; }
  Part* FindPart(const Subject& subject);
  // Those of the subjects that give facts.
  std::vector<Part*> FactParts();

  // Visits the pieces of `parts` once each, in order.
  void ForEachPiece(std::span<Part* const> parts,
                    absl::FunctionRef<void(const Piece&)> visit);

  // Call when a locator among the claims of `part`, or its verdict, changes.
  void NoteLocator(const Part& part);
  // Visits the parts that may claim a locator that covers `sid`.
  void ForEachPartOver(Bytes sid,
                       absl::FunctionRef<void(const Part&)> visit) const;

  // Ends the derivation of `part`.
  void SetRoutes(Part& part, bgpls::RouteBlock routes,
                 std::span<const Sid> sids);
  // Forgets the parts that nothing mentions any more. None may be dirty.
  bgpls::RouteBlock JoinRoutes();

 private:
  using Pieces = absl::InlinedVector<std::unique_ptr<Piece>, 1>;

  struct CutPdu {
    pdu::Pdu pdu;
    Pieces pieces;
  };

  Part& FindOrAdd(const Subject& subject);
  void Match(CutPdu& held, const pdu::Pdu& pdu);
  void Drop(std::unique_ptr<Piece>& piece);

  Igp igp_;
  Origin& origin_;
  Ledger& ledger_;
  std::map<pdu::PduKey, CutPdu> pdus_;
  std::map<Subject, Part> parts_;
  absl::btree_set<Piece*, Piece::Before> unfiled_;
  std::vector<Part*> dirty_;
  BlockTree routes_;
  std::bitset<129> locator_lengths_;  // All that were ever seen.
  absl::btree_set<std::pair<Sid, Part*>> sid_users_;

  // Scratch space, kept for its capacity.
  std::vector<Bytes> cut_;
  std::vector<const Piece*> gathered_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_PIECE_INDEX_H_
