// Changes of the interface, with all that must follow them: its extension into the walls, the
// narrow band, the bodies and their volumes, the geometry, and the models' fields.
#pragma once

#include "flow/flow.h"

// Advects the interface over a step. `guess` is the velocity at its end.
PetscErrorCode FlowMoveInterface(Flow *flow, const Step *step, PetscReal *const guess[3]);

// Adds a small change to phi at the end of a step that has been accepted. Cells that change sides
// take the pressure of their new fluid. The models' `advect` reads the rollback copies, so this
// must come before RollbackEnd. The cuts are not rebuilt.
PetscErrorCode FlowDisplaceInterface(Flow *flow, const Step *step, const PetscReal *change);

// After phi has changed on the rank's cells. See BodiesUpdate.
PetscErrorCode FlowUpdateInterface(Flow *flow, PetscBool corrects_volumes, Instant now);

// After the state has been read or rolled back: derives the band, the geometry and the cut cells.
PetscErrorCode FlowRestoreInterface(Flow *flow);
