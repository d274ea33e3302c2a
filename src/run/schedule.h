// The end of each step. Steps end exactly on each output time and on the end time, and the last two
// before one share what is left, so that neither is very short.
#pragma once

#include "case/case.h"

// The end of the step from `t`, which is at most `dt` long but for round-off.
PetscReal ScheduleStepEnd(const Case *problem, PetscReal t, PetscReal dt);

// Whether a multiple of `interval` lies in (from, to], allowing for round-off. An interval of 0 has
// none.
PetscBool ScheduleIsDue(PetscReal interval, PetscReal from, PetscReal to);

PetscBool ScheduleIsOver(const Case *problem, PetscInt step, PetscReal t);

// The fraction of the run that is done, or NaN if only -stop_when ends it.
PetscReal ScheduleFraction(const Case *problem, PetscInt step, PetscReal t);

// Whether the step from t is one of the last three before an output time or the end time.
PetscBool ScheduleNearsOutput(const Case *problem, PetscReal t, PetscReal dt);
