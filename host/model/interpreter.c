#include "host/model/interpreter.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"

qreact_status qr_interpreter_create(const qr_limits *limits, qr_interpreter *interpreter) {
  *interpreter = (qr_interpreter){.limits = *limits};
  for (unsigned engine = 0; engine < limits->engines; engine++) {
    qr_engine_image *image = &interpreter->images[engine];
    image->rows = limits->rows;
    image->edges = calloc((size_t)limits->rows * QR_ROW_STRIDE, sizeof *image->edges);
    if (!image->edges) return qr_out_of_memory();
    QR_TRY(qr_engine_create(limits, image, &interpreter->engines[engine]));
  }
  return QREACT_OK;
}

void qr_interpreter_free(qr_interpreter *interpreter) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_engine_free(interpreter->engines[engine]);
    free(interpreter->images[engine].edges);
  }
}

static unsigned field(uint32_t command, unsigned lsb, unsigned bits) {
  return command >> lsb & ((1u << bits) - 1);
}

static uint32_t *register_at(qr_interpreter *interpreter, uint32_t address) {
  if (address < QR_BLOCK_ROWS) {
    const unsigned offset = address - QR_BLOCK_ENGINES;
    return &interpreter->images[offset / QR_ENGINE_STRIDE].settings[offset % QR_ENGINE_STRIDE];
  }
  const unsigned offset = address - QR_BLOCK_ROWS, size = interpreter->limits.rows * QR_ROW_STRIDE;
  return &interpreter->images[offset / size].edges[offset % size];
}

static void take_layer(qr_interpreter *interpreter, uint32_t command, const uint32_t *events,
                       unsigned count) {
  qr_engine *engine =
      interpreter->engines[field(command, QR_LAYER_ENGINE_LSB, QR_LAYER_ENGINE_BITS)];
  qr_engine_take_words(engine, events, count, field(command, QR_LAYER_ROW_LSB, QR_LAYER_ROW_BITS),
                       field(command, QR_LAYER_PATCH_LSB, QR_PATCH_BITS));
  if (field(command, QR_LAYER_MORE_BIT, 1)) return;

  const qr_correction correction =
      qr_engine_end_layer(engine, interpreter->request, field(command, QR_LAYER_CLOSE_BIT, 1));
  interpreter->request = (qr_request){0};
  interpreter->gathered.observables ^= correction.observables;
  interpreter->gathered.flags |= correction.flags;
  if (!interpreter->reads_out) return;
  interpreter->outcome = interpreter->gathered;
  interpreter->gathered = (qr_correction){0};
  interpreter->reads_out = false;
}

void qr_interpreter_run(qr_interpreter *interpreter, const uint32_t *words, size_t count) {
  static const uint32_t no_events[QR_COMMAND_MAX_COUNT];
  for (const uint32_t *const end = words + count; words < end;) {
    const uint32_t command = *words++;
    const unsigned data = field(command, 0, QR_COMMAND_COUNT_BITS);
    switch (command >> QR_COMMAND_OPCODE_LSB) {
      case QR_COMMAND_WRITE:
        memcpy(register_at(interpreter, field(command, QR_ADDRESS_LSB, QR_ADDRESS_BITS)), words,
               data * sizeof *words);
        words += data;
        break;
      case QR_COMMAND_LAYER:
        take_layer(interpreter, command, words, data);
        words += data;
        break;
      case QR_COMMAND_QUIET:
        take_layer(interpreter, command, no_events, data);
        break;
      case QR_COMMAND_REQUEST:
        interpreter->request = (qr_request){(uint8_t)(command >> QR_REQUEST_OPENS_LSB),
                                            (uint8_t)(command >> QR_REQUEST_ASKS_LSB),
                                            (uint8_t)(command >> QR_REQUEST_SEALS_LSB)};
        break;
      case QR_COMMAND_OUTCOME:
        interpreter->gathered.observables ^= (uint8_t)(command >> QR_OUTCOME_RAW_LSB);
        interpreter->reads_out = true;
        break;
      default:  // the rest only wait
        break;
    }
  }
}
