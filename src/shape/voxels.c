#include "shape/voxels.h"
#include <stdlib.h>
#include <string.h>

enum { CACHE_BYTES = 128 << 20, LEAST_PIECE = 1 << 18, BINS = 4096 };

// A value that has been met, and the rule's answer for it.
typedef struct {
  double value;
  uint8_t is_within;
} Answer;

struct Voxels {
  VoxelSource source;
  ShapeSettings settings;
  int side[3], pieces[3]; // of a piece, and the number of them
  uint8_t **piece;        // null unless it is held
  int *held, room, next;  // those that are, as a ring
  Block open;             // the piece that is being decoded
  uint8_t *bits;
  double least, most, histogram[BINS]; // by a hash of the value
  Answer answer[BINS];
};

void VoxelsTakeSize(const double size[3], VoxelSource *source, Line *fault) {
  for (int d = 0; d < 3; d++) {
    source->size[d] = (int)PetscMin(size[d], LONGEST_SIDE);
    if (size[d] > LONGEST_SIDE)
      ShapeRefuse(fault, "has more voxels to a side than the limit of %d", LONGEST_SIDE);
  }
  if (size[0] * size[1] * size[2] == 0) ShapeRefuse(fault, "is empty: it has no voxels");
  if (size[0] * size[1] * size[2] > pow(LONGEST_CUBE_SIDE, 3))
    ShapeRefuse(fault, "has more voxels than the limit of %d^3", LONGEST_CUBE_SIDE);
}

static size_t Volume(const int count[3]) {
  return (size_t)count[0] * (size_t)count[1] * (size_t)count[2];
}

// Small pieces are joined, along their shortest side first.
static void ChoosePieces(Voxels *voxels) {
  const int *size = voxels->source.size;
  int *side = voxels->side;
  for (int d = 0; d < 3; d++) side[d] = PetscClipInterval(voxels->source.piece[d], 1, size[d]);
  while (Volume(side) < PetscMin(LEAST_PIECE, Volume(size))) {
    int shortest = -1;
    for (int d = 0; d < 3; d++)
      if (side[d] < size[d] && (shortest < 0 || side[d] < side[shortest])) shortest = d;
    side[shortest] = PetscMin(2 * side[shortest], size[shortest]);
  }
  for (int d = 0; d < 3; d++) voxels->pieces[d] = (size[d] + side[d] - 1) / side[d];
}

// The cache holds at least the pieces of one block, or each block would decode them all again.
Voxels *VoxelsCreate(const VoxelSource *source, const ShapeSettings *settings) {
  Voxels *voxels = TextAllocate(sizeof *voxels);
  int touched[3];
  voxels->source = *source;
  voxels->settings = *settings;
  ChoosePieces(voxels);
  for (int d = 0; d < 3; d++)
    touched[d] = PetscMin(LONGEST_BLOCK / voxels->side[d] + 2, voxels->pieces[d]);
  voxels->room = (int)PetscMax(Volume(touched), 8 * (size_t)CACHE_BYTES / Volume(voxels->side));
  voxels->room = (int)PetscMin((size_t)voxels->room, Volume(voxels->pieces));
  voxels->piece = TextAllocate(Volume(voxels->pieces) * sizeof *voxels->piece);
  voxels->held = TextAllocate((size_t)voxels->room * sizeof *voxels->held);
  for (int i = 0; i < voxels->room; i++) voxels->held[i] = -1;
  for (int bin = 0; bin < BINS; bin++) voxels->answer[bin].value = NAN;
  voxels->least = INFINITY;
  voxels->most = -INFINITY;
  return voxels;
}

void VoxelsDestroy(Voxels *voxels) {
  voxels->source.close(voxels->source.context);
  for (size_t i = 0; i < Volume(voxels->pieces); i++) free(voxels->piece[i]);
  free(voxels->piece);
  free(voxels->held);
  free(voxels);
}

// Fibonacci hashing.
static int BinOf(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return (int)((bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 52);
}

static const Answer *Classify(Voxels *voxels, double value) {
  const ShapeSettings *rule = &voxels->settings;
  const int bin = BinOf(value);
  Answer *answer = &voxels->answer[bin];
  voxels->histogram[bin]++;
  if (answer->value == value) return answer;
  *answer = (Answer){value, rule->is_within && rule->is_within(value, rule->context)};
  voxels->least = fmin(voxels->least, value);
  voxels->most = fmax(voxels->most, value);
  return answer;
}

static size_t BitOf(const Block *block, int i, int j, int k) {
  return (size_t)(i - block->first[0]) +
         (size_t)block->count[0] * ((size_t)(j - block->first[1]) +
                                    (size_t)block->count[1] * (size_t)(k - block->first[2]));
}

void VoxelsStore(Voxels *voxels, const int at[3], int step, int count, const double *values,
                 const uint8_t *by_default) {
  size_t n = BitOf(&voxels->open, at[0], at[1], at[2]);
  for (int i = 0; i < count; i++, n += (size_t)step) {
    if (isnan(values[i])) continue;
    const Answer *answer = Classify(voxels, values[i]);
    voxels->bits[n / 8] |=
        (uint8_t)((voxels->settings.is_within ? answer->is_within : by_default[i]) << n % 8);
  }
}

// Once the cache is full, the oldest piece gives way.
static const uint8_t *FindPiece(Voxels *voxels, const int at[3], Block *block, Line *fault) {
  const int index = at[0] + voxels->pieces[0] * (at[1] + voxels->pieces[1] * at[2]);
  for (int d = 0; d < 3; d++) {
    block->first[d] = at[d] * voxels->side[d];
    block->count[d] = PetscMin(voxels->side[d], voxels->source.size[d] - block->first[d]);
  }
  if (voxels->piece[index]) return voxels->piece[index];
  voxels->open = *block;
  voxels->bits = TextAllocate(Volume(block->count) / 8 + 1);
  voxels->source.decode(voxels->source.context, *block, voxels, fault);
  if (HasFault(fault)) {
    free(voxels->bits);
    return NULL;
  }
  int *slot = &voxels->held[voxels->next];
  voxels->next = (voxels->next + 1) % voxels->room;
  if (*slot >= 0) {
    free(voxels->piece[*slot]);
    voxels->piece[*slot] = NULL;
  }
  *slot = index;
  return voxels->piece[index] = voxels->bits;
}

static void CopyOverlap(const Block *from, const uint8_t *bits, const Block *to, uint8_t *within) {
  int low[3], high[3];
  for (int d = 0; d < 3; d++) {
    low[d] = PetscMax(from->first[d], to->first[d]);
    high[d] = PetscMin(from->first[d] + from->count[d], to->first[d] + to->count[d]);
  }
  for (int k = low[2]; k < high[2]; k++)
    for (int j = low[1]; j < high[1]; j++) {
      uint8_t *out = within + BitOf(to, low[0], j, k);
      for (size_t n = BitOf(from, low[0], j, k), end = n + (size_t)(high[0] - low[0]); n < end; n++)
        *out++ = bits[n / 8] >> n % 8 & 1;
    }
}

void VoxelsRead(Voxels *voxels, Block block, uint8_t *within, Line *fault) {
  int first[3], last[3], at[3];
  Block piece;
  for (int d = 0; d < 3; d++) {
    first[d] = block.first[d] / voxels->side[d];
    last[d] = (block.first[d] + block.count[d] - 1) / voxels->side[d];
  }
  for (at[2] = first[2]; at[2] <= last[2]; at[2]++)
    for (at[1] = first[1]; at[1] <= last[1]; at[1]++)
      for (at[0] = first[0]; at[0] <= last[0]; at[0]++) {
        const uint8_t *bits = FindPiece(voxels, at, &piece, fault);
        if (!bits) return;
        CopyOverlap(&piece, bits, &block, within);
      }
}

PetscErrorCode VoxelsGatherValues(const Voxels *voxels, MPI_Comm comm, VoxelValues *values) {
  double ends[2] = {-voxels->least, voxels->most}, histogram[BINS], top[2] = {0, 0}, total = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 2, MPI_DOUBLE, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(voxels->histogram, histogram, BINS, MPI_DOUBLE, MPI_SUM, comm));
  for (int bin = 0; bin < BINS; bin++) {
    total += histogram[bin];
    top[1] = fmax(top[1], fmin(top[0], histogram[bin]));
    top[0] = fmax(top[0], histogram[bin]);
  }
  *values = (VoxelValues){-ends[0], ends[1], total > 0 ? 1 - (top[0] + top[1]) / total : 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
