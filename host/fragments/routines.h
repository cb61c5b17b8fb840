// Fragments compiled for the detector former: a routine and a state for each stage.
#pragma once

#include "driver/packet.h"
#include "host/detectors/tables.h"
#include "host/fragments/conductor.h"
#include "host/fragments/graph.h"

typedef struct qr_fragment_tables {
  qr_tables tables;
  // A patch's packet holds those of its fragment's measurements that it needs, in their order.
  qr_span packets[QR_MAX_FRAGMENTS][QR_MAX_PATCHES];
  QR_ARRAY(uint32_t) records;
} qr_fragment_tables;

// Runs Stim. Free the tables even after a failure.
qreact_status qr_fragment_tables_compile(const qr_fragment_graph *graph,
                                         qr_fragment_tables *tables);
void qr_fragment_tables_free(qr_fragment_tables *tables);

// `measurements` are those of the stage's fragment, one to a byte.
qr_packet qr_fragment_packet(const qr_fragment_tables *tables, const qr_stage *stage, bool leaves,
                             const uint8_t *measurements);
