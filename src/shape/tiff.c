// TIFF files: a picture, or a stack whose pages are the layers along z. A page is a piece.
#include "shape/image.h"
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

enum { LARGEST_BUFFER = 1 << 30 };

typedef struct {
  uint32_t width, height;
  uint16_t depth, channels, format, photometric, orientation;
} Layout;

typedef struct {
  TIFF *file;
  Layout layout; // of every page
  int pages;
  uint64_t offset[LONGEST_SIDE + 1]; // of each
  double values[LONGEST_SIDE];
  uint8_t is_dark[LONGEST_SIDE];
} Stack;

// libtiff's handlers are global, and carry no context before its release 4.5.
static Line *current_fault;

static void Fail(const char *module PETSC_UNUSED, const char *format, va_list arguments) {
  char cause[200];
  vsnprintf(cause, sizeof cause, format, arguments);
  ShapeRefuse(current_fault, "is damaged, cut short or of a kind that libtiff cannot read: %s",
              cause);
}

typedef struct {
  TIFFErrorHandler error, warning;
} Handlers;

static Handlers Listen(Line *fault) {
  current_fault = fault;
  return (Handlers){TIFFSetErrorHandler(Fail), TIFFSetWarningHandler(NULL)};
}

static void Restore(Handlers handlers) {
  TIFFSetErrorHandler(handlers.error);
  TIFFSetWarningHandler(handlers.warning);
  current_fault = NULL;
}

// A sample of grey, or an index. libtiff has put its bytes in this machine's order.
static double ReadSample(const Layout *layout, const uint8_t *row, size_t i) {
  union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
    float f32;
    double f64;
  } sample;
  const unsigned depth = layout->depth;
  if (depth < 8) return row[i * depth / 8] >> (8 - depth - i * depth % 8) & ((1u << depth) - 1);
  memcpy(&sample, row + i * (depth / 8), depth / 8);
  if (layout->format == SAMPLEFORMAT_IEEEFP) return depth == 32 ? sample.f32 : sample.f64;
  const PetscBool is_signed = layout->format == SAMPLEFORMAT_INT;
  if (depth == 8) return is_signed ? (int8_t)sample.u8 : sample.u8;
  if (depth == 16) return is_signed ? (int16_t)sample.u16 : sample.u16;
  if (depth == 32) return is_signed ? (double)(int32_t)sample.u32 : sample.u32;
  return is_signed ? (double)(int64_t)sample.u64 : (double)sample.u64;
}

// White is 1 for reals, and else the largest integer.
static void StoreSamples(Stack *stack, const uint8_t *row, const int at[3], int count,
                         Voxels *voxels) {
  const Layout *layout = &stack->layout;
  const double grey = layout->format == SAMPLEFORMAT_IEEEFP
                          ? 0.5
                          : ldexp(0.5, layout->depth - (layout->format == SAMPLEFORMAT_INT));
  uint16_t *red = NULL, *green = NULL, *blue = NULL;
  if (layout->photometric == PHOTOMETRIC_PALETTE)
    TIFFGetField(stack->file, TIFFTAG_COLORMAP, &red, &green, &blue);
  for (int i = 0; i < count; i++) {
    const double value = stack->values[i] = ReadSample(layout, row, (size_t)i);
    if (!isfinite(value)) ShapeRefuse(current_fault, "has a pixel that is not finite");
    stack->is_dark[i] =
        red ? IsDark(red[(int)value] >> 8, green[(int)value] >> 8, blue[(int)value] >> 8)
            : (value < grey) != (layout->photometric == PHOTOMETRIC_MINISWHITE);
  }
  const int y =
      layout->orientation == ORIENTATION_BOTLEFT ? at[1] : (int)layout->height - 1 - at[1];
  VoxelsStore(voxels, (int[]){at[0], y, at[2]}, 1, count, stack->values, stack->is_dark);
}

// A page is stored in tiles, or in strips, which are as wide as it is.
static void DecodeGrey(Stack *stack, int page, Voxels *voxels, Line *fault) {
  TIFF *file = stack->file;
  const Layout *layout = &stack->layout;
  const int is_tiled = TIFFIsTiled(file);
  uint32_t wide = layout->width, high = 1;
  if (is_tiled) TIFFGetField(file, TIFFTAG_TILEWIDTH, &wide);
  if (is_tiled) TIFFGetField(file, TIFFTAG_TILELENGTH, &high);
  const size_t pitch = ((size_t)wide * layout->depth + 7) / 8;
  const size_t size = (size_t)(is_tiled ? TIFFTileSize(file) : TIFFScanlineSize(file));
  if (size == 0 || size > LARGEST_BUFFER || size != pitch * high) {
    ShapeRefuse(fault, "is damaged: page %d has tiles of no usable size", page + 1);
    return;
  }
  uint8_t *buffer = TextAllocate(size);
  for (uint32_t top = 0; top < layout->height && !HasFault(fault); top += high)
    for (uint32_t left = 0; left < layout->width && !HasFault(fault); left += wide) {
      if ((is_tiled ? TIFFReadTile(file, buffer, left, top, 0, 0)
                    : TIFFReadScanline(file, buffer, top, 0)) < 0)
        ShapeRefuse(fault, "is damaged or cut short on page %d", page + 1);
      for (uint32_t j = 0; j < PetscMin(high, layout->height - top); j++)
        StoreSamples(stack, buffer + j * pitch, (int[]){(int)left, (int)(top + j), page},
                     (int)PetscMin(wide, layout->width - left), voxels);
    }
  free(buffer);
}

// libtiff turns every kind of colour into four bytes, with the bottom row first.
static void DecodeColour(Stack *stack, int page, Voxels *voxels, Line *fault) {
  const uint32_t width = stack->layout.width, height = stack->layout.height;
  uint32_t *pixels = TextAllocate((size_t)width * height * sizeof *pixels);
  if (!TIFFReadRGBAImage(stack->file, width, height, pixels, 1))
    ShapeRefuse(fault, "has colours that libtiff cannot read; save it in grey");
  for (uint32_t j = 0; j < height; j++) {
    for (uint32_t i = 0; i < width; i++) {
      const uint32_t pixel = pixels[(size_t)j * width + i];
      const unsigned red = TIFFGetR(pixel), green = TIFFGetG(pixel), blue = TIFFGetB(pixel);
      stack->values[i] = TIFFGetA(pixel) < 128 ? NAN : Luma(red, green, blue);
      stack->is_dark[i] = IsDark(red, green, blue);
    }
    VoxelsStore(voxels, (int[]){0, (int)j, page}, 1, (int)width, stack->values, stack->is_dark);
  }
  free(pixels);
}

static void Decode(void *context, Block block, Voxels *voxels, Line *fault) {
  Stack *stack = context;
  const Handlers handlers = Listen(fault);
  for (int page = block.first[2]; page < block.first[2] + block.count[2] && !HasFault(fault);
       page++)
    if (!TIFFSetSubDirectory(stack->file, stack->offset[page]))
      ShapeRefuse(fault, "is damaged on page %d", page + 1);
    else if (stack->layout.channels > 1) DecodeColour(stack, page, voxels, fault);
    else DecodeGrey(stack, page, voxels, fault);
  Restore(handlers);
}

static Layout ReadLayout(TIFF *file, Line *fault) {
  Layout layout = {.photometric = PHOTOMETRIC_MINISBLACK};
  uint32_t layers = 1;
  TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &layout.width);
  TIFFGetField(file, TIFFTAG_IMAGELENGTH, &layout.height);
  TIFFGetField(file, TIFFTAG_IMAGEDEPTH, &layers);
  TIFFGetField(file, TIFFTAG_PHOTOMETRIC, &layout.photometric);
  TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &layout.depth);
  TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &layout.channels);
  TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &layout.format);
  TIFFGetFieldDefaulted(file, TIFFTAG_ORIENTATION, &layout.orientation);
  const unsigned depth = layout.depth, format = layout.format;
  if (depth == 0 || depth > 64 || (depth & (depth - 1)) || format > SAMPLEFORMAT_VOID ||
      layers != 1 || (format == SAMPLEFORMAT_IEEEFP && depth < 32) ||
      (layout.photometric == PHOTOMETRIC_PALETTE && (depth > 16 || format != SAMPLEFORMAT_UINT)))
    ShapeRefuse(fault,
                "has samples of a kind that is not read; save it as 8-bit or 16-bit grey pages");
  if (layout.orientation != ORIENTATION_TOPLEFT && layout.orientation != ORIENTATION_BOTLEFT)
    ShapeRefuse(fault, "is marked as turned or mirrored; save it upright");
  if (layout.channels > 1 && 4.0 * layout.width * layout.height > LARGEST_BUFFER)
    ShapeRefuse(fault, "has colour pages beyond the limit of 16384^2 pixels; save it in grey");
  return layout;
}

static PetscBool IsSameLayout(const Layout *a, const Layout *b) {
  return a->width == b->width && a->height == b->height && a->depth == b->depth &&
         a->channels == b->channels && a->format == b->format && a->photometric == b->photometric &&
         a->orientation == b->orientation;
}

// A count in the description that ImageJ writes, or 0.
static long DescribedCount(TIFF *file, const char *key) {
  const char *text = NULL;
  if (!TIFFGetField(file, TIFFTAG_IMAGEDESCRIPTION, &text) || !TextStartsWith(text, "ImageJ="))
    return 0;
  return strstr(text, key) ? strtol(strstr(text, key) + strlen(key), NULL, 10) : 0;
}

// Thumbnails are passed over. ImageJ lists only the first page of a stack beyond 4 GiB.
static void ListPages(Stack *stack, Line *fault) {
  const long images = DescribedCount(stack->file, "\nimages=");
  if (DescribedCount(stack->file, "\nchannels=") > 1)
    ShapeRefuse(fault, "holds several channels as pages; save one of them alone");
  do {
    uint32_t kind = 0;
    TIFFGetField(stack->file, TIFFTAG_SUBFILETYPE, &kind);
    if (kind & FILETYPE_REDUCEDIMAGE) continue;
    const Layout layout = ReadLayout(stack->file, fault);
    if (stack->pages == 0) stack->layout = layout;
    else if (!IsSameLayout(&layout, &stack->layout))
      ShapeRefuse(fault, "has a page %d of another size or kind than the first", stack->pages + 1);
    stack->offset[stack->pages++] = TIFFCurrentDirOffset(stack->file);
  } while (!HasFault(fault) && stack->pages <= LONGEST_SIDE && TIFFReadDirectory(stack->file));
  if (images > stack->pages)
    ShapeRefuse(fault, "lists %d of its %ld pages; save it as raw voxels or as BigTIFF",
                stack->pages, images);
}

static void CloseStack(void *context) {
  Stack *stack = context;
  if (stack->file) TIFFClose(stack->file);
  free(stack);
}

Shape *ReadTiff(const char *path, const ShapeSettings *settings, Line *fault) {
  Stack *stack = TextAllocate(sizeof *stack);
  VoxelSource source = {
      .decode = Decode, .close = CloseStack, .context = stack, .by_default = "dark"};
  const Handlers handlers = Listen(fault);
  if ((stack->file = TIFFOpen(path, "rm"))) ListPages(stack, fault); // m: never mapped into memory
  else ShapeRefuse(fault, "is not a TIFF file");
  Restore(handlers);
  VoxelsTakeSize((double[]){stack->layout.width, stack->layout.height, stack->pages}, &source,
                 fault);
  source.dim = stack->pages > 1 ? 3 : 2;
  memcpy(source.piece, (int[]){source.size[0], source.size[1], 1}, sizeof source.piece);
  return ImageCreate(&source, settings, fault);
}
