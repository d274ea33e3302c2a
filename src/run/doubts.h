// Watches a run's measures for reasons to doubt its result.
#pragma once

#include "flow/measures.h"
#include "text/line.h"

typedef enum {
  DOUBT_ENERGY,
  DOUBT_THIN,
  DOUBT_LOST,
  DOUBT_RESTORED,
  DOUBT_DRAG,
  DOUBT_UNSTABLE,
  DOUBT_COARSE_STEP,
  DOUBTS
} Doubt;

// All but the last measures go into checkpoints.
typedef struct {
  PetscReal size[DOUBTS], time[DOUBTS]; // when each arose; the size is 0 until then
  PetscReal first_energy, least_energy; // since fluid last crossed a side
  PetscReal released;                   // the most kinetic or spent energy since then
  PetscReal lost,
      restored;       // the net loss of volume, and its corrections, while none crossed a side
  PetscReal drift[3]; // of the inside fluid through the outside one
  PetscBool has_last;
  Measures last;
  PetscReal last_time;
} Watch;

// Takes the measures at time t, after `steps` steps. The first call only notes them.
void WatchUpdate(const Grid *grid, const Case *problem, PetscInt steps, PetscReal t,
                 const Measures *now, Watch *watch);

// What was seen, and the remedy.
Line DoubtText(const Watch *watch, Doubt doubt);
