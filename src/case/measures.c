// What a case asks to have measured.
#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

static PetscErrorCode ReadProbe(Reader *reader, const char *option) {
  Case *problem = reader->problem;
  const char *name = option + strlen("probe_");
  PetscInt count;
  PetscFunctionBeginUser;
  if (!*name || name[NameLength(name)] || strlen(name) > MAX_PROBE_NAME)
    Refuse(reader, option, "a name is 1 to %d letters, digits or underscores", MAX_PROBE_NAME);
  if (problem->probe_count == MAX_PROBES)
    Refuse(reader, option, "is past the limit of %d probes", MAX_PROBES);
  if (Refused(reader)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!problem->probes) PetscCall(PetscCalloc1(MAX_PROBES, &problem->probes));
  Probe *probe = &problem->probes[problem->probe_count++];
  PetscCall(PetscStrncpy(probe->name, name, sizeof probe->name));
  PetscCall(ReadList(reader, option, 3, probe->x, &count));
  CheckEntryCount(reader, option, count, problem->dim);
  for (PetscInt d = 0; d < problem->dim; d++)
    if (!problem->follows[d] &&
        (probe->x[d] < problem->lower[d] || probe->x[d] > problem->upper[d]))
      Refuse(reader, option, "%c = %g lies outside -domain, which runs from %g to %g", "xyz"[d],
             (double)probe -> x[d], (double)problem -> lower[d], (double)problem -> upper[d]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareNames(const void *a, const void *b) {
  return strcmp(((const Probe *)a)->name, ((const Probe *)b)->name);
}

PetscErrorCode ReadMeasures(Reader *reader) {
  Case *problem = reader->problem;
  PetscFunctionBeginUser;
  PetscCall(ReadFlag(reader, "forces", &problem->forces));
  PetscCall(VisitFamily(reader, "probe_", ReadProbe));
  if (problem->probes)
    qsort(problem->probes, (size_t)problem->probe_count, sizeof(Probe), CompareNames);
  PetscFunctionReturn(PETSC_SUCCESS);
}
