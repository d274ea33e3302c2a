#include "physics/scalar/advect.h"
#include "physics/scalar/regular.h"

// value + gradient . x, from the centre of a cell.
typedef Plane Profile;

// Of one SweptPart.
typedef struct {
  Profile profile;
  PetscReal value, spread; // the new value, and how much the profile varies over the cell
} Update;

// With phase change a fluid's volume errs at the interface, so that error goes with the mean value
// there.
typedef struct {
  PetscReal area, integral;
} AtInterface;

// Over the swept parts of one body.
typedef struct {
  PetscReal defect, volume_defect; // the sum of the fluxes less the new content; the same for 1
  PetscReal content, volume;
  PetscReal room[2]; // for taking away, and for adding
  AtInterface interface;
} BodySums;

// Through the sides of the box, and through the interface.
typedef struct {
  PetscReal volume, content, crossed; // the last is the part of the volume that changes its phase
  AtInterface interface;
} Leaving;

typedef struct {
  const Motion *motion;
  const Grid *grid;
  Advection *advection;
  PartField field;
  Moments old[2];
  PetscReal *carried[FACES];    // fields, for each cell's major fluid
  PetscReal (*by_minor)[FACES]; // for each cell that was irregular
  Update *updates;
  BodySums *sums;   // for no body, and then for each
  Leaving *leaving; // for each fluid
} Work;

static PetscReal ProfileAt(const Profile *profile, const PetscReal x[3]) {
  return profile->value + Dot(profile->gradient, x);
}

static Profile OwnProfile(const Work *work, Side side, PetscInt node) {
  const Part *part = PartAt(work->motion->before, side, node);
  Profile profile = {.value = *ValueAt(work->motion->before, work->field, side, node)};
  if (work->advection->is_rate) return profile;
  PartGradient(work->grid, part, work->field, node, profile.value, profile.gradient);
  profile.value -= Dot(profile.gradient, part->centroid);
  return profile;
}

// A new part takes the mean of its neighbours' profiles, most of all those that share a face with
// it. With none, it takes its fluid's mean.
static Profile BorrowedProfile(const Work *work, const SweptPart *swept) {
  const Grid *grid = work->grid;
  const Box around = BoxGrow(CellBox(swept->at), grid->dim, 1);
  const Moments *old = &work->old[swept->side];
  Profile mean = {0};
  PetscReal weights = 0;
  FOR_EACH_NODE (at, around) {
    const PetscInt n = GridOffset(grid, at);
    const Part *part = PartAt(work->motion->before, swept->side, n);
    PetscReal centre[3], cells = 1e-2;
    if (part->fraction == 0) continue;
    for (PetscInt d = 0; d < 3; d++) {
      centre[d] = (PetscReal)(swept->at[d] - at[d]) * grid->h[d];
      cells += PetscSqr((centre[d] + swept->departure[d] - part->centroid[d]) / grid->h[d]);
    }
    const Profile profile = OwnProfile(work, swept->side, n);
    const PetscReal weight = part->fraction / PetscSqr(cells);
    mean.value += weight * ProfileAt(&profile, centre);
    for (PetscInt d = 0; d < 3; d++) mean.gradient[d] += weight * profile.gradient[d];
    weights += weight;
  }
  if (weights == 0)
    return (Profile){.value = old->reference + (old->volume > 0 ? old->first / old->volume : 0)};
  mean.value /= weights;
  for (PetscInt d = 0; d < 3; d++) mean.gradient[d] /= weights;
  return mean;
}

// Where the value is kept that a part of the old geometry carries out through a face.
static PetscReal *Carried(const Work *work, Side side, PetscInt node, PetscInt face) {
  const Parts *before = work->motion->before;
  return MajorSide(before, node) == side ? work->carried[face] + node
                                         : &work->by_minor[(PetscInt)before->kind[node]][face];
}

static void SetProfile(const Work *work, const SweptPart *swept, Update *update) {
  if (swept->before->fraction == 0) {
    if (swept->is_own) update->profile = BorrowedProfile(work, swept);
    return;
  }
  update->profile = OwnProfile(work, swept->side, swept->node);
  for (PetscInt face = 0; face < 2 * work->grid->dim && !work->advection->is_rate; face++)
    *Carried(work, swept->side, swept->node, face) =
        Confine(work->advection->bounds, ProfileAt(&update->profile, swept->origin[face]));
}

// What a side holds, or else what the fluid started with.
static PetscReal EnteringValue(const Work *work, const SweptPart *swept, PetscInt face) {
  const ScalarCase *scalar = work->advection->scalar;
  const Formula *formula =
      scalar->wall_value[face] ? scalar->wall_value[face] : scalar->initial[swept->side];
  const Step *step = &work->motion->step;
  PetscReal x[3];
  CentroidOf(work->grid, swept->at, swept->after, x);
  x[face / 2] = GridEnd(work->grid, face / 2, face % 2);
  for (PetscInt d = 0; d < 3; d++) x[d] -= 0.5 * step->dt * work->grid->place->velocity[d];
  return FormulaEvaluate(formula, x, step->t + 0.5 * step->dt, NULL) / scalar->scale[swept->side];
}

// Fluid enters with no rate. BDF2 then gives it half a step less of diffusion and sources in all,
// which is the mean time that it spent beyond the side, and an inlet delivers exactly its flux.
static PetscReal FaceValue(const Work *work, const SweptPart *swept, const Profile *own,
                           PetscInt face) {
  const PetscBool leaves = swept->outflow[face] > 0,
                  is_side = IsOnSide(work->grid, swept->at, face);
  const PetscInt next = Across(work->grid, swept->node, face);
  if (work->advection->is_rate && leaves) return own->value;
  if (work->advection->is_rate)
    return is_side ? 0 : *ValueAt(work->motion->before, work->field, swept->side, next);
  if (leaves) return *Carried(work, swept->side, swept->node, face);
  return is_side ? EnteringValue(work, swept, face) : *Carried(work, swept->side, next, face ^ 1);
}

// Mass that changes its phase has the saturation, or else the value of the part's profile at the
// interface.
static PetscReal CrossingValue(const Work *work, const SweptPart *swept, const Profile *profile) {
  const ScalarCase *scalar = work->advection->scalar;
  const IrregularCell *cell = IrregularAt(work->motion->after, swept->node);
  const Step *step = &work->motion->step;
  PetscReal x[3];
  if (scalar->saturation && !work->advection->is_rate) {
    GridPosition(work->grid, CENTRE, swept->at, x);
    return FormulaEvaluate(scalar->saturation, x, step->t + 0.5 * step->dt, NULL) /
           scalar->scale[OUTSIDE];
  }
  for (PetscInt d = 0; d < 3; d++)
    x[d] = swept->departure[d] +
           (swept->side == INSIDE ? 1 : -1) * swept->after->depth * cell->normal[d];
  return Confine(work->advection->bounds, ProfileAt(profile, x));
}

static void AddToInterface(PetscReal area, PetscReal value, AtInterface *sums) {
  sums->area += area;
  sums->integral += area * value;
}

static PetscReal ValueOfVolumeError(const AtInterface *sums, PetscReal mean) {
  return sums->area > 0 ? sums->integral / sums->area : mean;
}

static void UpdatePart(const Work *work, const SweptPart *swept, Update *update, Bounds *entered) {
  const Grid *grid = work->grid;
  const Profile *profile = &update->profile;
  Advection *advection = work->advection;
  const PetscReal cell = work->motion->after->metrics->volume[swept->node];
  const PetscReal reference = work->old[swept->side].reference,
                  volume = swept->after->fraction * cell;
  PetscReal kept = swept->before->fraction * cell, inflow = 0, difference = 0;
  PetscReal content = kept * (ProfileAt(profile, swept->before->centroid) - reference);
  Bounds bounds = advection->bounds;
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    const PetscReal outflow = swept->outflow[face];
    if (outflow == 0) continue;
    const PetscReal value = FaceValue(work, swept, profile, face);
    kept -= outflow;
    content -= outflow * (value - reference);
    if (IsOnSide(grid, swept->at, face)) {
      advection->outflow[face] += advection->scalar->capacity[swept->side] * outflow * value;
      work->leaving[swept->side].volume += outflow;
      work->leaving[swept->side].content += outflow * (value - reference);
      Widen(&bounds, value);
      Widen(entered, value);
    }
    if (outflow > 0) continue;
    inflow -= outflow;
    difference -= outflow * (value - ProfileAt(profile, swept->origin[face]));
  }
  BodySums *sums = &work->sums[1 + swept->body];
  const IrregularCell *cut =
      work->motion->change ? IrregularAt(work->motion->after, swept->node) : NULL;
  if (cut && cut->area > 0) {
    const PetscReal value = CrossingValue(work, swept, profile) - reference;
    Leaving *leaving = &work->leaving[swept->side];
    kept -= swept->crossing;
    content -= swept->crossing * value;
    leaving->volume += swept->crossing;
    leaving->crossed += swept->crossing;
    leaving->content += swept->crossing * value;
    AddToInterface(cut->area, value, &leaving->interface);
    AddToInterface(cut->area, value, &sums->interface);
  }
  update->value = Confine(bounds, ProfileAt(profile, swept->departure) +
                                      (inflow > 0 ? difference / PetscMax(volume, inflow) : 0));
  update->spread = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    update->spread += fabs(profile->gradient[d]) * grid->h[d];
  sums->defect += content - volume * (update->value - reference);
  sums->volume_defect += kept - volume;
  sums->content += volume * (update->value - reference);
  sums->volume += volume;
}

// How far a new value may be lowered or raised: by what the field varies there, within its bounds.
static PetscReal Room(const Work *work, const Update *update, PetscBool is_upward) {
  const Bounds *bounds = &work->advection->bounds;
  return PetscClipInterval(is_upward ? bounds->most - update->value : update->value - bounds->least,
                           0, update->spread);
}

// The error of a body's volume goes with the mean value of its irregular parts.
static PetscErrorCode RepairBodies(const Work *work) {
  const Motion *motion = work->motion;
  const PetscInt count = 1 + motion->bodies->list.count;

  PetscFunctionBeginUser;
  FOR_EACH (const SweptPart, swept, motion->swept)
    for (PetscInt way = 0; way < 2 && swept->body >= 0; way++)
      work->sums[1 + swept->body].room[way] +=
          swept->after->fraction * motion->after->metrics->volume[swept->node] *
          Room(work, &work->updates[swept - motion->swept.item], way == 1);
  PetscCall(GridReduce(work->grid, MPI_SUM,
                       count * (PetscInt)(sizeof(BodySums) / sizeof(PetscReal)),
                       (PetscReal *)work->sums));
  FOR_EACH (const SweptPart, swept, motion->swept) {
    const BodySums *sums = &work->sums[1 + swept->body];
    if (swept->body < 0 || sums->volume == 0) continue;
    Update *update = &work->updates[swept - motion->swept.item];
    const PetscReal deficit =
        sums->defect -
        sums->volume_defect * ValueOfVolumeError(&sums->interface, sums->content / sums->volume);
    const PetscReal room = sums->room[deficit > 0];
    if (room > 0)
      update->value += deficit / PetscMax(room, fabs(deficit)) * Room(work, update, deficit > 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Mass that changes its phase has one temperature, but each fluid has extrapolated its own. This is
// what the better conductor's has more, in the mean.
static PetscReal CrossingMismatch(const Work *work, Side side) {
  const ScalarCase *scalar = work->advection->scalar;
  const Side better =
      scalar->conductivity[INSIDE] > scalar->conductivity[OUTSIDE] ? INSIDE : OUTSIDE;
  if (!scalar->is_heat || work->advection->is_rate) return 0;
  return ValueOfVolumeError(&work->leaving[better].interface, 0) -
         ValueOfVolumeError(&work->leaving[side].interface, 0);
}

// Returns to each fluid what its bodies had no room for, what went with a body that vanished, and
// what the velocity's residual divergence has moved. The error of a fluid's volume goes with its
// mean value; but with the least value where the flow keeps that volume, so that an amount is kept
// exactly.
static PetscErrorCode RepairFluids(const Work *work) {
  const Motion *motion = work->motion;
  Advection *advection = work->advection;
  Moments now[2];

  PetscFunctionBeginUser;
  PetscCall(MeasureMoments(motion->after, work->field, work->old[INSIDE].reference, now));
  if (motion->is_open[INSIDE] || motion->is_open[OUTSIDE] || motion->change)
    PetscCall(GridReduce(work->grid, MPI_SUM, 2 * sizeof(Leaving) / sizeof(PetscReal),
                         (PetscReal *)work->leaving));
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    const Moments *old = &work->old[side];
    const PetscBool is_kept = advection->keeps_volumes && !motion->is_open[side];
    if (advection->scalar->capacity[side] == 0 || old->volume == 0) continue;
    const Leaving *leaving = &work->leaving[side];
    const PetscReal error = old->volume - leaving->volume - now[side].volume;
    const PetscReal deficit =
        old->first - leaving->content - now[side].first -
        (is_kept ? 0 : ValueOfVolumeError(&leaving->interface, old->first / old->volume) * error) -
        CrossingMismatch(work, side) * (leaving->crossed + error);
    if (advection->is_rate) advection->lost += advection->scalar->capacity[side] * deficit;
    else
      RepairTotal(motion->after, (PetscReal[2]){side == INSIDE, side == OUTSIDE}, now, deficit,
                  work->field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureCarried(const Work *work) {
  Advection *advection = work->advection;
  PetscReal through_sides = 0;
  Moments now[2];

  PetscFunctionBeginUser;
  for (PetscInt wall = 0; wall < WALLS; wall++) through_sides += advection->outflow[wall];
  PetscCall(GridReduce(work->grid, MPI_SUM, 1, &through_sides));
  PetscCall(MeasureMoments(work->motion->after, work->field, 0, now));
  advection->carried = -through_sides;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    advection->carried +=
        advection->scalar->capacity[side] * (Excess(&work->old[side], 0) - now[side].first);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Counts(const Work *work, const SweptPart *swept) {
  return work->advection->scalar->capacity[swept->side] > 0;
}

static PetscErrorCode UpdateSweptParts(const Work *work) {
  const Motion *motion = work->motion;
  Bounds entered = work->advection->bounds;

  PetscFunctionBeginUser;
  FOR_EACH (const SweptPart, swept, motion->swept)
    if (Counts(work, swept)) SetProfile(work, swept, &work->updates[swept - motion->swept.item]);
  FOR_EACH (const SweptPart, swept, motion->swept)
    if (Counts(work, swept) && swept->is_own)
      UpdatePart(work, swept, &work->updates[swept - motion->swept.item], &entered);
  if (work->advection->is_rate) PetscFunctionReturn(PETSC_SUCCESS);
  if (motion->is_open[INSIDE] || motion->is_open[OUTSIDE])
    PetscCall(BoundsReduce(work->grid, &entered));
  work->advection->bounds = entered;
  PetscCall(RepairBodies(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A rate carries its cell's value through all faces, so one copy serves them all.
PetscErrorCode Advect(const Motion *motion, Advection *advection, PartField field) {
  const Grid *grid = motion->after->grid;
  const PetscInt copies = advection->is_rate ? 1 : 2 * grid->dim;
  Work work = {motion, grid, advection, .field = field, .leaving = (Leaving[2]){{0}}};

  PetscFunctionBeginUser;
  PetscCall(MeasureMoments(motion->before, field, advection->is_rate ? 0 : advection->bounds.least,
                           work.old));
  PetscCall(FieldsGet(grid, copies, work.carried));
  PetscCall(PetscMalloc1(motion->before->cells.count, &work.by_minor));
  PetscCall(
      PetscCalloc2(motion->swept.count, &work.updates, 1 + motion->bodies->list.count, &work.sums));
  for (PetscInt face = copies; face < FACES; face++) work.carried[face] = work.carried[0];
  if (advection->is_rate) PetscCall(PetscArraycpy(work.carried[0], field.major, grid->size));
  else ReconstructFaces(motion, field.major, work.carried);
  PetscCall(UpdateSweptParts(&work));
  UpdateRegularCells(motion, work.carried, field.major);
  FOR_EACH (const SweptPart, swept, motion->swept)
    if (swept->is_own && swept->after->fraction > 0)
      *ValueAt(motion->after, field, swept->side, swept->node) =
          work.updates[swept - motion->swept.item].value;
  PetscCall(RepairFluids(&work));
  if (motion->change) PetscCall(MeasureCarried(&work));
  PetscCall(PetscFree2(work.updates, work.sums));
  PetscCall(PetscFree(work.by_minor));
  PetscCall(FieldsRestore(grid, copies, work.carried));
  PetscFunctionReturn(PETSC_SUCCESS);
}
