#include "shape/survey.h"

enum { SURVEY_SPAN = 64 };
_Static_assert((int)SURVEY_SPAN <= (int)LONGEST_BLOCK, "it is read as one block");

// An image is grey or labelled if this share of its voxels has a third value. Smoothed edges in a
// drawing stay below it.
static const double mixed_share = 0.1;

// Narrow gaps and walls get a warning beyond this share of the runs of like voxels.
static const double narrow_share = 0.005;

static int64_t SurveyBlocks(const Survey *image, int d) {
  return (image->shape->size[d] + SURVEY_SPAN - 1) / SURVEY_SPAN;
}

static Block SurveyBlock(const Survey *image, int64_t index) {
  Block block;
  for (int d = 0; d < 3; index /= SurveyBlocks(image, d++)) {
    block.first[d] = (int)(index % SurveyBlocks(image, d)) * SURVEY_SPAN;
    block.count[d] = PetscMin(SURVEY_SPAN, image->shape->size[d] - block.first[d]);
  }
  return block;
}

static PetscBool IsShortRun(const uint8_t *w, int stride, uint8_t side) {
  return *w == side && w[-stride] != side && (w[stride] != side || w[2 * stride] != side);
}

// Counts the voxels at the starts of runs along the axes, and those among them whose run is shorter
// than 3 at a place where its two neighbours' are too. A round tip has short runs, but not so wide.
static void CountNarrow(const uint8_t *within, const int count[3], int dim, uint64_t *ends,
                        uint64_t *narrow) {
  const int stride[3] = {1, count[0], count[0] * count[1]};
  for (int d = 0; d < dim; d++) {
    const int s = stride[d], across = stride[(d + 1) % dim];
    int low[3] = {0, 0, 0}, high[3] = {count[0], count[1], count[2]};
    low[d] = low[(d + 1) % dim] = 1;
    high[d] -= 2;
    high[(d + 1) % dim] -= 1;
    for (int k = low[2]; k < high[2]; k++)
      for (int j = low[1]; j < high[1]; j++)
        for (int i = low[0]; i < high[0]; i++) {
          const uint8_t *w = within + i + j * stride[1] + k * stride[2];
          if (*w == w[-s]) continue;
          ++*ends;
          *narrow += IsShortRun(w, s, *w) && IsShortRun(w - across, s, *w) &&
                     IsShortRun(w + across, s, *w);
        }
  }
}

// The default suits two values only, one on each side of it.
static void Judge(const Survey *image, double share, VoxelValues values, Line *fault) {
  const char *unit = image->shape->dim == 3 ? "voxel" : "pixel";
  Line advice = {""};
  if (values.least < values.most)
    LineAppend(&advice,
               "; its values run from %g to %g, so say which are within, as in -within_%s 'value > "
               "%g'",
               values.least, values.most, image->name, (values.least + values.most) / 2);
  if (share == 0)
    ShapeRefuse(fault, "is empty: no %s is %s%s", unit,
                image->by_default ? image->by_default : "within by the given rule", advice.text);
  else if (share == 1 && *advice.text)
    ShapeRefuse(fault, "has no surface: every %s is %s%s", unit,
                image->by_default ? image->by_default : "within by the given rule", advice.text);
  else if (image->by_default && values.mixed > mixed_share)
    LineAppend(&image->shape->warning,
               "is grey or labelled, and %.3g%% of it is taken as within for being %s%s",
               100 * share, image->by_default, advice.text);
  for (int d = 0; d < image->shape->dim; d++)
    LineAppend(&image->shape->description, "%s%d", d ? " x " : "", image->shape->size[d]);
  LineAppend(&image->shape->description, " %ss with values from %g to %g, %.3g%% within", unit,
             values.least, values.most, 100 * share);
}

// The ranks share one reading of the whole, so that no damage is met later. Their hashes are
// summed, which no rank count changes.
PetscErrorCode SurveyImage(const Survey *image, MPI_Comm comm, Line *fault) {
  enum { HASH, WITHIN, ENDS, NARROW, FAULTS, SUMS };
  Shape *shape = image->shape;
  const int64_t blocks = SurveyBlocks(image, 0) * SurveyBlocks(image, 1) * SurveyBlocks(image, 2);
  uint64_t sum[SUMS] = {0};
  PetscMPIInt rank, ranks;
  VoxelValues values;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  for (int64_t i = blocks * rank / ranks; i < blocks * (rank + 1) / ranks && !sum[FAULTS]; i++) {
    const Block block = SurveyBlock(image, i);
    const size_t size = (size_t)block.count[0] * block.count[1] * block.count[2];
    VoxelsRead(image->voxels, block, image->block, fault);
    sum[HASH] += HashBytes((uint64_t)i, image->block, size);
    for (size_t n = 0; n < size; n++) sum[WITHIN] += image->block[n];
    CountNarrow(image->block, block.count, shape->dim, &sum[ENDS], &sum[NARROW]);
    sum[FAULTS] += HasFault(fault);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, SUMS, MPI_UINT64_T, MPI_SUM, comm));
  PetscCall(VoxelsGatherValues(image->voxels, comm, &values));
  if (!sum[FAULTS])
    Judge(image,
          (double)sum[WITHIN] /
              ((double)image->shape->size[0] * image->shape->size[1] * image->shape->size[2]),
          values, fault);
  if (!*shape->warning.text && (double)sum[NARROW] > narrow_share * (double)sum[ENDS])
    LineAppend(&shape->warning,
               "has gaps or walls narrower than 3 %s along %.2g%% of its surface, so the flow "
               "and the entry pressure there may be off by more than 5%%; use a finer image",
               shape->dim == 3 ? "voxels" : "pixels",
               200.0 * (double)sum[NARROW] / (double)sum[ENDS]);
  shape->hash = HashBytes(sum[HASH], image->shape->size, 3 * sizeof *shape->size);
  PetscFunctionReturn(PETSC_SUCCESS);
}
