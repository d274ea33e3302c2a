// Checks of a run's history that give warnings. docs/output.md has their thresholds.
#pragma once

#include "diagnostics/measures.h"
#include "text/line.h"

typedef enum {
  CHECK_ENERGY,      // mechanical energy has grown without a source
  CHECK_THIN,        // a film or a body is thinner than the grid resolves
  CHECK_LOST,        // a fluid's volume has changed
  CHECK_RESTORED,    // the volume correction has been large
  CHECK_DRAG,        // the boundary layer around a body is unresolved
  CHECK_UNSTABLE,    // a given -dt is past the explicit capillary limit
  CHECK_COARSE_STEP, // a given -dt is too long for the interface's motion
  CHECK_MOMENTUM,    // the momentum has changed along an axis on which nothing acts
  CHECK_DAMPING,     // waves have run for long, with their viscous layer unresolved
  RESULT_CHECKS
} ResultCheck;

// Where and how often something was seen, until its warning.
typedef struct {
  PetscReal steps, share, x[3]; // the share is of the scarcer fluid
} Incidence;

// All but the last measures go into checkpoints.
typedef struct {
  PetscReal size[RESULT_CHECKS], time[RESULT_CHECKS]; // when each arose; the size is 0 until then
  PetscReal first_energy, least_energy;               // since fluid last crossed a side
  PetscReal released;                                 // the most kinetic or spent energy since then
  PetscReal lost;               // the net loss of volume, while no fluid crossed a side
  PetscReal restored;           // the sum of the volume corrections, over `throughput`
  PetscReal drift[3];           // of the inside fluid through the outside one
  PetscReal momentum_change[3]; // since the first step
  PetscReal most_kinetic_energy;
  PetscReal periods;    // of such waves
  PetscReal throughput; // the inside fluid's first volume, and all that it has grown by
  Incidence thin, corrected;
  PetscBool has_last;
  Measures last;
  PetscReal last_time;
} ResultChecks;

// Takes the measures at time t, after `steps` steps. The first call only notes them.
void ResultChecksUpdate(const Grid *grid, const Case *problem, PetscInt steps, PetscReal t,
                        const Measures *now, ResultChecks *checks);

// What was seen, and the remedy.
Line ResultCheckText(const ResultChecks *checks, ResultCheck check, PetscInt dim);
