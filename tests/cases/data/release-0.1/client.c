// Makes every call of release 0.1, through that release's header. Prints what it finds.
#include "meniscus.h"

static PetscReal Disc(const PetscReal x[3], PetscReal t, const PetscReal normal[3], void *radius) {
  (void)t, (void)normal;
  return hypot(x[0] - 0.5, x[1] - 0.6) - *(PetscReal *)radius;
}

static PetscErrorCode StopAtStep3(Meniscus simulation, void *context) {
  PetscReal step;

  PetscFunctionBeginUser;
  (void)context;
  PetscCall(MeniscusGetMeasure(simulation, "step", &step));
  if (step == 3) PetscCall(MeniscusStop(simulation));
  PetscFunctionReturn(0);
}

static PetscErrorCode Report(Meniscus simulation) {
  PetscReal step, volume, deepest;
  MeniscusStatus status;
  Vec solution, level_set;
  KSP outer, inner;
  KSPType type;
  PetscInt dim;
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(MeniscusView(simulation, NULL));
  PetscCall(MeniscusGetStatus(simulation, &status));
  PetscCall(MeniscusGetMeasure(simulation, "step", &step));
  PetscCall(MeniscusGetMeasure(simulation, "volume", &volume));
  PetscCall(MeniscusGetDM(simulation, &dm));
  PetscCall(DMGetDimension(dm, &dim));
  PetscCall(MeniscusGetFields(simulation, &solution, &level_set));
  PetscCall(VecMin(level_set, NULL, &deepest));
  PetscCall(MeniscusGetSolvers(simulation, &outer, &inner));
  PetscCall(KSPGetType(inner, &type));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "found: %s %d %d %s %.6f %.6f\n",
                        status == MENISCUS_STOPPED ? "stopped" : "not-stopped", (int)step, (int)dim,
                        type, volume, deepest));
  PetscFunctionReturn(0);
}

// The arguments are those of `meniscus`; the case runs a second time with another interface.
int main(int argc, char **argv) {
  PetscReal radius = 0.3;
  Meniscus command, own;
  PetscOptions options;

  PetscCall(MeniscusInitialize(argc, argv, &command));
  PetscCall(MeniscusStep(command));
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsSetValue(options, "-own_output", "own"));
  PetscCall(MeniscusCreate(PETSC_COMM_WORLD, &own));
  PetscCall(MeniscusSetOptions(own, options, "own_"));
  PetscCall(MeniscusLoadCase(own, argv[1]));
  PetscCall(MeniscusSetFunction(own, "interface", Disc, &radius));
  PetscCall(MeniscusSetFromOptions(own));
  PetscCall(MeniscusSetMonitor(own, StopAtStep3, NULL));
  PetscCall(MeniscusSetUp(own));
  PetscCall(MeniscusRun(own));
  PetscCall(Report(own));
  PetscCall(MeniscusDestroy(&own));
  PetscCall(PetscOptionsDestroy(&options));
  return (int)MeniscusFinalize(&command);
}
