// What the checks of a result say.
#include "diagnostics/result_checks.h"

// A checkpoint of release 0.3 has neither the place nor the count.
static void AppendIncidence(const Incidence *incidence, PetscInt dim, Line *line) {
  if (incidence->steps == 0) return;
  LineAppend(line, " (in %.0f step%s so far, now near", incidence->steps,
             incidence->steps > 1 ? "s" : "");
  for (PetscInt d = 0; d < dim; d++)
    LineAppend(line, "%s %c = %.3g", d ? "," : "", "xyz"[d], incidence -> x[d]);
  LineAppend(line, ")");
}

Line ResultCheckText(const ResultChecks *checks, ResultCheck check, PetscInt dim) {
  const PetscReal size = checks->size[check], t = checks->time[check];
  Line line = {""};
  switch (check) {
  case CHECK_ENERGY:
    LineAppend(&line,
               "energy has appeared that no force or boundary supplied: %.0f%% of what the flow "
               "had released by t = %.3g; use more -cells or a smaller -max_dt",
               100 * size, t);
    break;
  case CHECK_THIN:
    LineAppend(&line, "a body or film is too thin for the grid to hold at t = %.3g", t);
    AppendIncidence(&checks->thin, dim, &line);
    if (checks->thin.steps > 0)
      LineAppend(&line, ", with %.0f%% of the interface and %.3g%% of the scarcer fluid",
                 100 * size, 100 * checks->thin.share);
    LineAppend(&line,
               ", so the grid decides when it breaks, merges or vanishes; use more -cells, and "
               "trust what does not change");
    break;
  case CHECK_LOST:
    LineAppend(&line,
               "volume was lost: %.2g%% of a fluid by t = %.3g; use more -cells, and keep "
               "-conserve_volume on",
               100 * size, t);
    break;
  case CHECK_RESTORED:
    LineAppend(&line, "much volume was restored: %.0f%% of the inside fluid by t = %.3g",
               100 * size, t);
    AppendIncidence(&checks->corrected, dim, &line);
    LineAppend(&line, ", which the interface's motion had lost or gained; use more -cells");
    break;
  case CHECK_DRAG:
    LineAppend(&line,
               "the viscous layer that sets the drag on a drop or bubble is unresolved: %.2g cells "
               "thick at t = %.3g, so its speed may be off by a tenth or more; use more -cells, "
               "until the layer has three",
               1 / size, t);
    break;
  case CHECK_UNSTABLE:
    LineAppend(&line,
               "-dt is %.3g times the limit of explicit surface tension at t = %.3g, so the "
               "interface may be unstable; use a smaller -dt, or -order 2 with -implicit_tension",
               size, t);
    break;
  case CHECK_COARSE_STEP:
    LineAppend(&line,
               "-dt is too long for the interface's motion: a step errs by about %.0f%% of its "
               "travel at t = %.3g; use a smaller -dt, or the automatic step",
               100 * size, t);
    break;
  case CHECK_MOMENTUM:
    LineAppend(&line,
               "momentum has changed along a periodic axis on which nothing acts: by %.2g%% at "
               "t = %.3g; use more -cells",
               100 * size, t);
    break;
  case CHECK_DAMPING:
    LineAppend(&line,
               "waves or eddies have run for %.0f periods by t = %.3g with their viscous layer "
               "unresolved, so their energy may be off by 5%% or more; use more -cells, and trust "
               "what does not change",
               size, t);
    break;
  case RESULT_CHECKS:
    break;
  }
  return line;
}
