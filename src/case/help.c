// The text of -help.
#include "case/reader.h"
#include "text/line.h"
#include <string.h>

// The names and the argument, then the meaning and the default: beside them if there is room.
static PetscErrorCode ViewOption(const Option *option, PetscViewer viewer) {
  enum { COLUMN = 29, WIDTH = 98 };
  Line line = {""};
  OptionName name;
  PetscFunctionBeginUser;
  for (PetscInt i = 0; OptionNameAt(option, i, &name); i++) {
    if (i) LineAppend(&line, ",");
    if (strlen(line.text) + strlen(name.text) > WIDTH) {
      PetscCall(PetscViewerASCIIPrintf(viewer, " %s\n", line.text));
      line = (Line){""};
    }
    LineAppend(&line, " -%s", name.text);
  }
  LineAppend(&line, " %s", option->argument);
  if (strlen(line.text) > COLUMN) {
    PetscCall(PetscViewerASCIIPrintf(viewer, " %s\n", line.text));
    line = (Line){""};
  }
  const char *standard = option->standard ? option->standard : option->absent;
  PetscCall(PetscViewerASCIIPrintf(viewer, " %-*s %s [%s%s]\n", COLUMN, line.text, option->meaning,
                                   strcmp(standard, "required") ? "default: " : "", standard));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseViewHelp(PetscViewer viewer) {
  static const char opening[] =
      "Usage: meniscus [CASE] [options]\n"
      "Two immiscible incompressible fluids with a sharp interface:\n"
      "  rho Du/Dt = mu lap u - grad p + rho g + f,  div u = 0,  [u] = 0,\n"
      "  [sigma n] = beta kappa n - grad_s beta + G,  with n pointing outside.\n"
      "CASE is a file of options, plain or YAML; the command line overrides it.\n"
      "F is a number or a formula in x, y, z, t, pi and defined names. Any consistent units do.\n";
  static const char closing[] =
      "\nPETSc\n"
      "  -jump_ksp_*, -saddle_*       the outer solver, and the inner one\n"
      "  -scalar_ksp_*, -scalar_pc_*  the solver of diffusion\n"
      "  -stag_ranks_{x,y,z} count    ranks along an axis of the grid; -dm_view shows its DMStag\n"
      "  -options_file FILE           more options, read like CASE\n"
      "  -help                        this text; with a case it runs and lists the solvers' "
      "options\n"
      "  -version, -citations         the release; the papers to cite\n"
      "  -log_view, -options_left     these and all others work as in any PETSc program\n";
  PetscFunctionBeginUser;
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s", opening));
  for (const Option *option = Options; option->pattern; option++) {
    if (option->group) PetscCall(PetscViewerASCIIPrintf(viewer, "\n%s\n", option->group));
    if (option->meaning) PetscCall(ViewOption(option, viewer));
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s", closing));
  PetscFunctionReturn(PETSC_SUCCESS);
}
