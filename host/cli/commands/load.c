#include "driver/failure.h"
#include "driver/link.h"
#include "host/cli/backend.h"
#include "host/cli/fragments_input.h"
#include "host/fragments/routines.h"
#include "qreact/program.h"
#include "sim/simulator.h"

static const qr_flag flags[] = {
    {"--packets", QR_FLAG_SWITCH, .help = "only lists the measurements in each patch's packets"},
    {"--program", QR_FLAG_INPUT, "FILE",
     .help = "the controller's listing for one shot; each shot's results are printed"},
    {"--shots", QR_FLAG_VALUE, "N", .help = "how often the program runs", .fallback = "1"},
    {0}};

typedef struct loading {
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qr_fragment_tables tables;
  qreact_program *program;
  qreact_device *device;
} loading;

static void list_packets(const loading *self) {
  puts("fragment patch measurements");
  for (size_t i = 1; i < self->file.fragments.count; i++) {
    const qr_fragment *fragment = &self->file.fragments.items[i];
    for (unsigned patch = 0; patch < self->file.patch_count; patch++) {
      if (!qr_has_patch(fragment, patch)) continue;
      const qr_span packet = self->tables.packets[i][patch];
      printf("%s %u", fragment->name.text, patch);
      for (uint32_t bit = 0; bit < packet.count; bit++) {
        printf(" %u", self->tables.records.items[packet.first + bit]);
      }
      putchar('\n');
    }
  }
}

static qreact_status print_shot(void *context, const qreact_shot *shot) {
  for (unsigned bit = qreact_program_bits(context); bit-- > 0;) putchar('0' + shot->bits[bit]);
  puts(shot->flagged ? " flagged" : "");
  return fflush(stdout) == 0 ? QREACT_OK
                             : qr_fail(QREACT_ERROR_IO, "cannot write to standard output");
}

static qreact_status load(loading *self, const qr_arguments *arguments) {
  const bool lists = qr_argument_given(arguments, "--packets");
  uint64_t shots = 1;
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &shots));
  QR_TRY(qr_read_choices(arguments, &self->program));
  QR_TRY(qr_backend_open(arguments, &self->device));
  if (!lists && (!self->device || qr_is_sim(self->device))) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "only a board has a link: give --backend usb, or simulate one with `qreact "
                   "play --physical`");
  }
  const qr_limits limits =
      self->device ? *qr_device_limits(self->device) : (qr_limits)QR_BUILT_LIMITS;
  QR_TRY(qr_read_fragments(arguments, NULL, &self->file, &self->stages));
  QR_TRY(qr_fragment_graph_compile(&self->stages, &limits, &self->graph));
  QR_TRY(qr_fragment_tables_compile(&self->graph, &self->tables));
  if (lists) {
    list_packets(self);
    return QREACT_OK;
  }
  QR_TRY(qr_fragment_graph_load(&self->graph, self->device));
  QR_TRY(qr_tables_load(self->device, &self->tables.tables));
  QR_TRY(qr_link_arm(self->device, QR_NO_DEADLINE));
  fputs("Armed.\n", stderr);
  if (!self->program) return QREACT_OK;
  const qreact_run_handlers handlers = {.shot = print_shot, .context = self->program};
  return qreact_program_run(self->program, self->device, shots, &handlers);
}

static qreact_status run(const qr_arguments *arguments) {
  loading self = {0};
  const qreact_status status = load(&self, arguments);
  qreact_device_close(self.device);
  qreact_program_free(self.program);
  qr_fragment_tables_free(&self.tables);
  qr_fragment_graph_free(&self.graph);
  qr_stages_free(&self.stages);
  qr_fragments_free(&self.file);
  return status;
}

const qr_command qr_command_load = {
    .name = "load",
    .summary = "load a board to run fragments from its direct link",
    .description =
        "Loads the fragments' graph and detector tables, and arms the link. In every round the "
        "control electronics then send one packet for each patch, in the order of PATCHES. Its "
        "header says when the patch leaves a WAIT or a LOOP.",
    .examples =
        "qreact load merge.fragments --packets\n"
        "qreact load merge.fragments --backend usb --program choices.qr --shots 1000\n",
    .flags = {qr_fragments_flags, flags, qr_buffer_flags, qr_backend_flags},
    .run = run,
};
